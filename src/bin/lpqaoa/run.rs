//! `lpqaoa run`: evaluates or trains a protocol file.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::Context;
use lpqaoa::certify::Certifier;
use lpqaoa::formats::{
    certified_to_json, outcome_to_json, protocol_to_json, protocol_to_toml, read_protocol,
    run_for_report, run_to_json, write_atomically, write_state,
};
use lpqaoa::model::Protocol;
use lpqaoa::plot::run_figure;
use lpqaoa::sim::{Engine, Precision, Settings, State};
use lpqaoa::train::{self, Run, RunOptions};
use serde_json::json;

use crate::shell::{self, Options, Status};
use crate::{paths, run_text};

/// Beyond so many distinct samples, only their counts are listed. Each cost is an exact sum.
const MOST_JUDGED: usize = 20_000;

/// How a protocol is simulated.
#[derive(Clone, Copy, clap::Args)]
pub struct Simulation {
    /// Which code evolves the state
    #[arg(long, value_enum, default_value_t)]
    pub engine: Engine,
    /// The numbers that hold amplitudes
    #[arg(long, value_enum, default_value_t)]
    pub precision: Precision,
}

impl Simulation {
    pub fn settings(self) -> Settings {
        Settings::default().with_engine(self.engine).with_precision(self.precision)
    }
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The protocol, in TOML or JSON
    file: PathBuf,
    #[command(flatten)]
    simulation: Simulation,
    /// Write the final state as complex128, in ascending order of basis index
    #[arg(long, value_name = "OUT.npy")]
    state: Option<PathBuf>,
    /// Write the protocol with every stage fixed at its final angles
    #[arg(long, value_name = "OUT.toml")]
    trained: Option<PathBuf>,
    /// Draw the distribution of the cost after each stage, the angles, and the loss during training
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    /// How many of the most likely bitstrings to list
    #[arg(long, value_name = "K", default_value_t = 5, value_parser = clap::value_parser!(u32).range(..=100_000))]
    top: u32,
    /// Measure the final state this many times
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    shots: Option<u32>,
    /// Also enclose each loss and the success probability rigorously, to 1e-30
    #[arg(long)]
    certify: bool,
}

pub fn load(file: &Path) -> anyhow::Result<Protocol> {
    read_protocol(file).with_context(|| file.display().to_string())
}

/// Runs the protocol under a progress bar.
pub fn simulate(
    protocol: &Protocol,
    simulation: Simulation,
    options: &Options,
) -> anyhow::Result<Run> {
    let (bar, stages) = (shell::progress_bar(1), protocol.stages().len());
    bar.set_message("planning");
    let shown = bar.clone();
    let observer = move |progress: train::Progress| {
        if progress.done == 0 {
            shown.set_message(format!("stage {} of {stages}", progress.stage));
            shown.set_length(progress.total);
            shown.reset();
        }
        shown.set_position(progress.done);
        ControlFlow::Continue(())
    };
    let settings = simulation.settings();
    let run = run_for_report(
        protocol,
        RunOptions::default()
            .with_seed(options.seed)
            .with_settings(settings)
            .with_observer(observer),
    );
    bar.finish_and_clear();
    Ok(run?)
}

pub fn execute(arguments: Arguments, options: &Options) -> anyhow::Result<Status> {
    let protocol = load(&arguments.file)?;
    let file = || arguments.file.display().to_string();
    if arguments.state.is_some() {
        State::uniform(protocol.space())
            .context("--state lists every amplitude")
            .with_context(file)?;
    }
    let certifier =
        arguments.certify.then(|| Certifier::new(&protocol)).transpose().with_context(file)?;
    let run = simulate(&protocol, arguments.simulation, options).with_context(file)?;
    // A refusal at the trained angles is reported last, so that it does not lose the training.
    let certified =
        certifier.map(|certifier| certifier.at(run.stages().iter().map(|stage| stage.angles())));
    let enclosures = certified.iter().flatten().next().map(certified_to_json);
    let samples = arguments
        .shots
        .map(|shots| run.state().sample(shots as usize, options.seed))
        .transpose()?;
    let mut report = run_to_json(&run, arguments.top as usize);
    report["seed"] = options.seed.into();
    report["engine"] = json!(arguments.simulation.engine);
    report["precision"] = json!(arguments.simulation.precision);
    if let Some(samples) = samples {
        let sample = |&(index, count): &(u128, usize)| {
            let mut outcome = match samples.len() <= MOST_JUDGED {
                true => outcome_to_json(&protocol, index),
                false => json!({ "bitstring": protocol.space().bitstring(index) }),
            };
            outcome["count"] = count.into();
            outcome
        };
        report["samples"] = samples.iter().map(sample).collect();
    }
    if let Some(enclosures) = enclosures {
        report["certified"] = enclosures;
    }
    if options.json {
        shell::print_json(&report)?;
    } else {
        shell::print(&run_text::describe(run.protocol(), &report))?;
    }
    // The result is printed first, so that a full disk does not lose the training.
    if let Some(path) = &arguments.trained {
        write_atomically(path, |file| match paths::is_json(path) {
            true => writeln!(file, "{}", protocol_to_json(run.protocol())),
            false => file.write_all(protocol_to_toml(run.protocol()).as_bytes()),
        })?;
    }
    if let Some(path) = &arguments.state {
        write_state(path, run.state())?;
    }
    if let Some(path) = &arguments.plot {
        run_figure(&run, arguments.simulation.settings()).context("cannot plot")?.save(path)?;
    }
    certified.transpose().with_context(file)?;
    Ok(Status::Done)
}
