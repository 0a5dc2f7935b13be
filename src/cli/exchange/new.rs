//! `lpqaoa new`.

use std::ops::ControlFlow;
use std::path::PathBuf;

use anstream::eprintln;
use anyhow::ensure;

use crate::cli::shell::{Options, Status};
use crate::formats::template::{Problem, Template};
use crate::formats::{MAX_TEXT_BYTES, protocol_to_commented_toml, protocol_to_json};
use crate::model::Protocol;
use crate::train::{self, RunOptions, TrainError};

/// The target of a space up to this size is found at once, to warn if it is empty.
const QUICK_STATES: u128 = 1 << 20;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    problem: Problem,
    /// The layers of each stage, or one number for all [default: 12,14,11 for bcst, 4,1 for sbm, 10 for a projector on a program, else 4]
    #[arg(long, global = true, value_name = "P,...", value_delimiter = ',')]
    depth: Vec<usize>,
    /// Write the protocol to a file instead of printing it
    #[arg(long, global = true, value_name = "OUT.toml")]
    out: Option<PathBuf>,
}

/// Starts a run and stops it before its first stage, by when it has made all its refusals.
fn rehearse(protocol: &Protocol) -> anyhow::Result<()> {
    let untargeted = Protocol::new(protocol.space().clone(), protocol.stages().iter().cloned())?;
    let is_quick = protocol.space().dimension() <= QUICK_STATES;
    let options = RunOptions::default().with_observer(|_| ControlFlow::Break(()));
    match train::run(if is_quick { protocol } else { &untargeted }, &options) {
        Ok(_) | Err(TrainError::Cancelled) => Ok(()),
        Err(obstacle) => Err(obstacle.into()),
    }
}

pub fn execute(arguments: Arguments, options: &Options) -> anyhow::Result<Status> {
    let Template { protocol, description, account } =
        arguments.problem.template(&arguments.depth, options.seed, None)?;
    account.lines().for_each(|line| eprintln!("{line}"));
    let description = format!("{}\nTrain it with `lpqaoa run FILE`.", description.trim_end());
    let text = protocol_to_commented_toml(&protocol, &description);
    ensure!(
        text.len() as u64 <= MAX_TEXT_BYTES,
        "the protocol would take {} MiB, and the limit for a file is {} MiB",
        text.len().div_ceil(1 << 20),
        MAX_TEXT_BYTES >> 20
    );
    let (space, stages) = (protocol.space(), protocol.stages().len());
    eprintln!(
        "the protocol has {} variables and {stages} stage{}",
        space.variables(),
        if stages == 1 { "" } else { "s" }
    );
    if let Err(obstacle) = rehearse(&protocol) {
        eprintln!("warning: `run` will refuse this protocol: {obstacle}");
    }
    super::deliver(&text, || protocol_to_json(&protocol), arguments.out.as_deref(), options)
}
