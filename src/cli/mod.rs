//! The `lpqaoa` command line.
//!
//! It prints messages with anstream's `eprintln!`, since the standard one panics once a pipe's reader has left.

mod batch;
mod design;
mod exchange;
mod paths;
mod run;
mod run_text;
mod shell;
mod theory;

use std::process::ExitCode;

use anstream::eprintln;
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser};
use shell::{Options, Status};

const MAX_THREADS: usize = 4096;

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
    /// Evaluate or train a protocol file
    Run(run::Arguments),
    /// Find the cheapest protocol for a problem, and say whether staging pays
    Design(design::Arguments),
    /// Run protocol files over depths and seeds, resumably
    Sweep(batch::sweep::Arguments),
    /// Regenerate the paper's experiments, and compare with its figures
    Reproduce(batch::reproduce::Arguments),
    /// Add finished runs to those that ship with lpqaoa; for its maintainers
    #[command(hide = true)]
    Ship(batch::shipped::Arguments),
    #[command(flatten)]
    Theory(theory::Command),
    #[command(flatten)]
    Exchange(exchange::Command),
}

fn execute(matches: &ArgMatches) -> anyhow::Result<Status> {
    let Arguments { command, mut options } = Arguments::from_arg_matches(matches)?;
    options.files = paths::check(Arguments::command(), matches)?;
    if let Some(threads) = options.threads {
        anyhow::ensure!(
            threads.get() <= MAX_THREADS,
            "--threads is {threads}; it must be at most {MAX_THREADS}"
        );
        rayon::ThreadPoolBuilder::new().num_threads(threads.get()).build_global()?;
    }
    crate::memory::set_limit(options.memory);
    match command {
        Command::Design(arguments) => design::execute(arguments, &options),
        Command::Sweep(arguments) => batch::sweep::execute(arguments, &options),
        Command::Reproduce(arguments) => batch::reproduce::execute(arguments, &options),
        Command::Ship(arguments) => batch::shipped::execute(arguments),
        Command::Exchange(command) => command.execute(&options),
        Command::Run(arguments) => {
            shell::show_set_ups();
            run::execute(arguments, &options)
        }
        Command::Theory(command) => command.execute(&options),
    }
}

/// Does what the `lpqaoa` program does with this process's arguments.
pub fn command_line() -> ExitCode {
    let status = execute(&Arguments::command().get_matches()).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        Status::BadInput
    });
    ExitCode::from(status as u8)
}
