//! The transverse field.

use crate::formats::qasm::gate::{Axis, Gate};

/// `exp(−iβ Σ X)` over these qubits.
pub fn layer(gate: &mut Gate, qubits: impl IntoIterator<Item = usize>, beta: f64) {
    qubits.into_iter().for_each(|qubit| gate.rotate(Axis::X, 2.0 * beta, qubit));
}
