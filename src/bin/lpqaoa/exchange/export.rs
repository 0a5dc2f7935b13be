//! `lpqaoa export`.

use std::path::PathBuf;

use anyhow::Context;
use lpqaoa::formats::{ExportError, Exporter};
use serde_json::json;

use crate::run::{self, Simulation};
use crate::shell::{Options, Status};

#[derive(clap::Args)]
pub struct Arguments {
    /// The protocol, in TOML or JSON. Stages without fixed angles are trained first
    file: PathBuf,
    /// Approximate the XY mixer of blocks of more than six qubits by this many second-order steps
    #[arg(long, value_name = "STEPS")]
    trotter: Option<usize>,
    /// End by measuring every qubit
    #[arg(long)]
    measure: bool,
    /// Write the circuit to a file instead of printing it
    #[arg(long, value_name = "OUT.qasm")]
    out: Option<PathBuf>,
}

pub fn execute(arguments: Arguments, options: &Options) -> anyhow::Result<Status> {
    let place = || arguments.file.display().to_string();
    let protocol = run::load(&arguments.file)?;
    let exporter = arguments
        .trotter
        .into_iter()
        .try_fold(Exporter::default(), Exporter::with_trotter_steps)?;
    let exporter = if arguments.measure { exporter.with_measurement() } else { exporter };
    let circuit = match exporter.export(&protocol) {
        Err(ExportError::Untrained { .. }) => {
            let simulation =
                Simulation { engine: Default::default(), precision: Default::default() };
            exporter.export(
                run::simulate(&protocol, simulation, options).with_context(place)?.protocol(),
            )
        }
        Err(error @ ExportError::LargeBlock { .. }) => {
            anyhow::bail!("{}: {error} with --trotter STEPS", place())
        }
        circuit => circuit,
    };
    let circuit = circuit.with_context(place)?;
    match circuit.trotter_error() {
        0.0 => {}
        2.0.. => eprintln!("warning: with so few Trotter steps, the error has no useful bound"),
        error => eprintln!("Trotterized: the state is within {error:e} of the protocol's"),
    }
    let json = || {
        json!({
            "format": 1,
            "version": lpqaoa::VERSION,
            "qasm": circuit.qasm(),
            "trotter_error": circuit.trotter_error(),
        })
    };
    super::deliver(circuit.qasm(), json, arguments.out.as_deref(), options)
}
