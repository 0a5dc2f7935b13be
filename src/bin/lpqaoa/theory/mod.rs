//! The commands that check the paper's mathematics.

use crate::shell::{Options, Status};

#[derive(clap::Subcommand)]
pub enum Command {}

impl Command {
    pub fn execute(self, _options: &Options) -> anyhow::Result<Status> {
        match self {}
    }
}
