//! The commands that exchange problems, circuits and numbers with other tools.

mod compare;
mod export;
mod new;
mod vectors;

use std::path::Path;

use crate::cli::paths;
use crate::cli::shell::{self, Options, Status};
use crate::formats::write_atomically;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write a commented protocol for a problem, from a seed or from a file
    New(new::Arguments),
    /// Print a protocol's circuit as OpenQASM 2 or 3
    Export(export::Arguments),
    /// Check another program's state, probabilities or loss, and explain a mismatch
    Compare(compare::Arguments),
    /// Write small protocols with their expected results, for another program's tests
    Vectors(vectors::Arguments),
}

impl Command {
    pub fn execute(self, options: &Options) -> anyhow::Result<Status> {
        match self {
            Self::New(arguments) => new::execute(arguments, options),
            Self::Export(arguments) => export::execute(arguments, options),
            Self::Compare(arguments) => compare::execute(arguments, options),
            Self::Vectors(arguments) => vectors::execute(arguments, options),
        }
    }
}

/// Writes the file if there is one, in the format of its name, and prints what the options ask for.
fn deliver(
    text: &str,
    json: impl Fn() -> serde_json::Value,
    out: Option<&Path>,
    options: &Options,
) -> anyhow::Result<Status> {
    if let Some(path) = out {
        write_atomically(path, |file| match paths::is_json(path) {
            true => writeln!(file, "{}", json()),
            false => file.write_all(text.as_bytes()),
        })?;
    }
    if options.json {
        shell::print_json(&json())?;
    } else if out.is_none() {
        shell::print(text)?;
    }
    Ok(Status::Done)
}
