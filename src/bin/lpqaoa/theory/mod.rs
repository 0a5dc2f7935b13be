//! The commands that check the paper's mathematics.

mod gap;
mod gap_plot;

use crate::shell::{Options, Status};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Enclose the minimum gap of an EC3 instance or a table of levels, rigorously
    Gap(gap::Arguments),
}

impl Command {
    pub fn execute(self, options: &Options) -> anyhow::Result<Status> {
        match self {
            Self::Gap(arguments) => gap::execute(arguments, options),
        }
    }
}
