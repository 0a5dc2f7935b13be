//! `lpqaoa run`: evaluates or trains a protocol file.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::Context;
use serde_json::json;

use crate::certify::{Certifier, certify};
use crate::cli::shell::{self, Options, Status};
use crate::cli::{paths, run_text};
use crate::formats::{
    certified_to_json, protocol_to_json, protocol_to_toml, read_protocol, report_to_json,
    write_atomically, write_state,
};
use crate::model::{Protocol, Stage};
use crate::plot::run_figure;
use crate::report::{Request, RunReport};
use crate::sim::{Engine, Precision, Settings, State};
use crate::train::{self, Run, RunOptions};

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
    /// How many of the most likely bitstrings to list [default: 5, unless that takes longer than the run]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(..=100_000))]
    top: Option<u32>,
    /// Find every figure of the report, even one that takes longer than the run
    #[arg(long)]
    complete: bool,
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

pub fn save_protocol(path: &Path, protocol: &Protocol) -> anyhow::Result<()> {
    Ok(write_atomically(path, |file| match paths::is_json(path) {
        true => writeln!(file, "{}", protocol_to_json(protocol)),
        false => file.write_all(protocol_to_toml(protocol).as_bytes()),
    })?)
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
    let options =
        RunOptions::default().with_seed(options.seed).with_settings(simulation.settings());
    let options =
        options.for_report().with_observer(observer).with_forecast(shell::long_run_notice());
    let run = train::run(protocol, &options);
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
        certifier.map(|certifier| match protocol.stages().iter().any(Stage::is_resonant) {
            true => certify(run.protocol()),
            false => certifier.at(run.stages().iter().map(|stage| stage.angles())),
        });
    let enclosures = certified.iter().flatten().next();
    let request = Request {
        likeliest: arguments.top.map(|count| count as usize),
        shots: arguments.shots.map(|shots| (shots as usize, options.seed)),
        is_complete: arguments.complete,
    };
    let report = RunReport::new(&run, request);
    if options.json {
        let mut json = report_to_json(&report);
        json["seed"] = options.seed.into();
        json["engine"] = json!(arguments.simulation.engine);
        json["precision"] = json!(arguments.simulation.precision);
        enclosures.inspect(|enclosures| json["certified"] = certified_to_json(enclosures));
        shell::print_json(&json)?;
    } else {
        shell::print(&run_text::describe(&report, enclosures))?;
    }
    // The result is printed first, so that a full disk does not lose the training.
    if let Some(path) = &arguments.trained {
        save_protocol(path, run.protocol())?;
    }
    if let Some(path) = &arguments.state {
        write_state(path, run.state())?;
    }
    if let Some(path) = &arguments.plot {
        run_figure(&run).context("cannot plot")?.save(path)?;
    }
    certified.transpose().with_context(file)?;
    report.samples.transpose().with_context(file)?;
    Ok(Status::Done)
}
