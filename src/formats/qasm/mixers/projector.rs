//! The projector on the output of a circuit.

use crate::formats::qasm::gate::{Gate, GateId};
use crate::formats::qasm::library::Library;

/// With `|φ⟩ = U|0⟩`, `exp(−iβ(I − |φ⟩⟨φ|)) = e^{−iβ} U exp(iβ|0⟩⟨0|) U†`. `U` is the gates of
/// `circuit` in turn, on these qubits.
pub fn layer(
    gate: &mut Gate,
    library: &mut Library,
    circuit: &[GateId],
    qubits: &[usize],
    beta: f64,
) {
    let (size, all) = (qubits.len(), || qubits.iter().copied());
    let negate =
        library.define(&format!("negate_{size}"), size, "Flips every qubit.", |gate, _| {
            (0..size).for_each(|qubit| gate.x(qubit));
        });
    circuit.iter().rev().for_each(|&part| gate.call(library.inverse(part), all()));
    gate.call(negate, all());
    gate.phase(beta, qubits);
    gate.call(negate, all());
    gate.phase(-beta, &[]);
    circuit.iter().for_each(|&part| gate.call(part, all()));
}

/// How much the layer changes if `φ` is off by `reference_error`: the stability bound.
pub fn error(reference_error: f64, beta: f64) -> f64 {
    2.0 * (beta / 2.0).sin().abs() * reference_error
}
