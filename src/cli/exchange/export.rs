//! `lpqaoa export`.

use std::path::PathBuf;

use anstream::eprintln;
use anyhow::Context;
use serde_json::json;

use crate::cli::run::{self, Simulation};
use crate::cli::shell::{Options, Status};
use crate::formats::{ExportError, Exporter};

#[derive(clap::Args)]
pub struct Arguments {
    /// The protocol, in TOML or JSON. Stages without fixed angles are trained first
    file: PathBuf,
    /// The version of OpenQASM: 2 has only the standard gates, and 3 keeps the global phase
    #[arg(long, value_name = "2|3", default_value_t = 3)]
    qasm: u8,
    /// In OpenQASM 2, define each stage as a gate even if the circuit is small
    #[arg(long)]
    definitions: bool,
    /// Write the XY mixer of every block as one gate a pair: far cheaper, and only approximate
    #[arg(long, conflicts_with = "trotter")]
    ordered: bool,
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
    let exporter = arguments.trotter.into_iter().try_fold(
        Exporter::default().with_qasm_version(arguments.qasm)?,
        Exporter::with_trotter_steps,
    )?;
    let exporter = if arguments.definitions { exporter.with_definitions() } else { exporter };
    let exporter = if arguments.ordered { exporter.with_ordered_xy() } else { exporter };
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
            anyhow::bail!("{}: {error}, with --ordered or --trotter STEPS", place())
        }
        circuit => circuit,
    };
    let circuit = circuit.with_context(place)?;
    match circuit.trotter_error() {
        0.0 => {}
        2.0.. => {
            eprintln!("warning: the XY mixer is approximate, and its error has no useful bound")
        }
        error => eprintln!("Trotterized: the state is within {error:e} of the protocol's"),
    }
    let units = protocol.resource_units();
    eprintln!(
        "One shot has {} two-qubit gates, counted as CX. By the paper's count it takes {} resource units.",
        circuit.cx_gates().map_or("over 2^64".into(), |count| count.to_string()),
        units.map_or("an undefined number of".into(), |units| units.to_string())
    );
    let json = || {
        json!({
            "format": 1,
            "version": crate::VERSION,
            "qasm": circuit.qasm(),
            "trotter_error": circuit.trotter_error(),
            "cx_gates": circuit.cx_gates(),
            "resource_units": units,
        })
    };
    super::deliver(circuit.qasm(), json, arguments.out.as_deref(), options)
}
