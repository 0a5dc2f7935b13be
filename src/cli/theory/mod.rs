//! The commands that check the paper's mathematics.

mod gap;
mod gap_plot;
mod gap_stage;
mod verify;
mod verify_plot;
mod verify_text;

use crate::cli::shell::{Options, Status};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Check the paper's theorems on random instances and on its trained experiments
    Verify(verify::Arguments),
    /// Enclose the minimum gap of an EC3 instance, a table of levels or a protocol's stage
    Gap(gap::Arguments),
}

impl Command {
    pub fn execute(self, options: &Options) -> anyhow::Result<Status> {
        match self {
            Self::Verify(arguments) => verify::execute(arguments, options),
            Self::Gap(arguments) => gap::execute(arguments, options),
        }
    }
}
