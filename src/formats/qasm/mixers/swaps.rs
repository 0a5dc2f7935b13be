//! The XY mixer on a list of pairs, as gates in order or as Trotter steps.

use super::{XyCircuit, hops};
use crate::formats::qasm::ExportError;
use crate::formats::qasm::gate::Gate;
use crate::formats::qasm::library::Library;

/// For each qubit, the number of pairs that hold it.
fn degrees(pairs: &[[usize; 2]]) -> [f64; 128] {
    let mut degrees = [0.0; 128];
    pairs.iter().flatten().for_each(|&qubit| degrees[qubit] += 1.0);
    degrees
}

/// How many times two pairs share a qubit. The others commute.
fn meetings(pairs: &[[usize; 2]]) -> f64 {
    degrees(pairs).iter().map(|degree| degree * (degree - 1.0) / 2.0).sum()
}

pub fn check(pairs: &[[usize; 2]], circuit: XyCircuit, stage: usize) -> Result<(), ExportError> {
    if circuit != XyCircuit::Exact || meetings(pairs) == 0.0 {
        return Ok(());
    }
    let what = "the exact mixer on chosen pairs; set `ordered = true`, or ask for one gate a pair or for \
                Trotter steps";
    Err(ExportError::NoCircuit { place: format!("stage {stage}"), what: what.into() })
}

pub fn layer(
    gate: &mut Gate,
    library: &mut Library,
    pairs: &[[usize; 2]],
    circuit: XyCircuit,
    beta: f64,
) {
    let steps = match circuit {
        XyCircuit::Trotter(steps) if meetings(pairs) > 0.0 => steps,
        _ => return hops::layer(gate, library, pairs.iter().copied(), beta),
    };
    let mut qubits = pairs.as_flattened().to_vec();
    qubits.sort_unstable();
    qubits.dedup();
    let local: Vec<[usize; 2]> = pairs
        .iter()
        .map(|pair| pair.map(|qubit| qubits.partition_point(|&other| other < qubit)))
        .collect();
    let shape = local.as_flattened().iter().map(|&qubit| qubit as f64);
    let name = library.name("trotter_step", &Vec::from_iter(shape.chain([beta])));
    let comment = format!("One of {steps} second-order steps of an XY mixer.");
    let step = library.define(&name, qubits.len(), &comment, |gate, library| {
        let there_and_back = local.iter().chain(local.iter().rev()).copied();
        hops::layer(gate, library, there_and_back, 0.5 * beta / steps as f64);
    });
    (0..steps).for_each(|_| gate.call(step, qubits.iter().copied()));
}

/// Two hops that share a qubit have a commutator of norm 1. One gate a pair errs by at most `β² / 2`
/// for each such meeting.
///
/// A symmetric step of length `t` errs by at most `t³ Σ (‖[B,[B,h]]‖ / 12 + ‖[h,[h,B]]‖ / 24)`, where
/// `h` runs over the hops and `B` is the sum of those after it. A commutator lies on three qubits,
/// which at most `3d − 2` hops touch at the largest degree `d`, and a further commutator at most
/// doubles a norm.
pub fn error(pairs: &[[usize; 2]], circuit: XyCircuit, beta: f64) -> f64 {
    let touching = 3.0 * degrees(pairs).into_iter().fold(1.0, f64::max) - 2.0;
    meetings(pairs)
        * match circuit {
            XyCircuit::Exact | XyCircuit::Ordered => beta * beta / 2.0,
            XyCircuit::Trotter(steps) => {
                (2.0 * touching / 12.0 + 2.0 / 24.0) * beta.abs().powi(3) / (steps as f64).powi(2)
            }
        }
        .min(f64::MAX)
}
