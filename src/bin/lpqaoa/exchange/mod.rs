//! The commands that exchange problems, circuits and numbers with other tools.

use crate::shell::{Options, Status};

#[derive(clap::Subcommand)]
pub enum Command {}

impl Command {
    pub fn execute(self, _options: &Options) -> anyhow::Result<Status> {
        match self {}
    }
}
