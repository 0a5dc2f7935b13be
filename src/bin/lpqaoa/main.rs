//! The `lpqaoa` command line.

mod plot;
mod shell;
mod theory;

use std::process::ExitCode;

use clap::Parser;

use shell::{Options, Status};

/// Learned-projector QAOA: simulate protocols and check the paper's theorems.
#[derive(Parser)]
#[command(name = "lpqaoa", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

#[derive(clap::Subcommand)]
enum Command {
    #[command(flatten)]
    Theory(theory::Command),
}

fn execute(Arguments { command, options }: Arguments) -> anyhow::Result<Status> {
    if let Some(threads) = options.threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads.get()).build_global()?;
    }
    match command {
        Command::Theory(command) => command.execute(&options),
    }
}

fn main() -> ExitCode {
    let status = execute(Arguments::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        Status::BadInput
    });
    ExitCode::from(status as u8)
}
