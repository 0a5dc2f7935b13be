//! The XY mixer on all pairs of a block, in the circuit that the user chose.

use super::{exact_xy, swaps};
use crate::formats::qasm::gate::{Gate, shortest_angle};
use crate::formats::qasm::library::Library;
use crate::formats::qasm::{ExportError, MAX_EXACT_STATES};
use crate::model::{Constraint, Factor};

/// Trotter steps leave blocks of up to this many qubits exact.
const ALWAYS_EXACT_SIZE: usize = 6;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum XyCircuit {
    #[default]
    Exact,
    /// This many symmetric steps of second order.
    Trotter(usize),
    /// One gate a pair.
    Ordered,
}

impl XyCircuit {
    /// The circuit and the number of ones, if the factor is a block with `ones` and several states.
    fn of(self, factor: &Factor) -> Option<(Self, usize)> {
        let Constraint::Ones(ones) = factor.constraint else { return None };
        let is_small = matches!(self, Self::Trotter(_)) && factor.size <= ALWAYS_EXACT_SIZE;
        (factor.dimension() > 1).then_some((if is_small { Self::Exact } else { self }, ones))
    }
}

fn all_pairs(factor: &Factor) -> Vec<[usize; 2]> {
    let end = factor.first + factor.size;
    (factor.first..end).flat_map(|a| (a + 1..end).map(move |b| [a, b])).collect()
}

pub fn check(factor: &Factor, circuit: XyCircuit) -> Result<(), ExportError> {
    match (circuit.of(factor), factor.dimension()) {
        (Some((XyCircuit::Exact, ones)), states) if states > MAX_EXACT_STATES => {
            Err(ExportError::LargeBlock { size: factor.size, ones, states })
        }
        _ => Ok(()),
    }
}

/// The exact blocks share one change of basis, so all blocks are written together.
pub fn layer(
    gate: &mut Gate,
    library: &mut Library,
    blocks: &[&Factor],
    circuit: XyCircuit,
    beta: f64,
) {
    // The eigenvalues are integers, and a shorter angle has the smaller error.
    let (beta, mut exact) = (shortest_angle(beta), Vec::new());
    for &block @ &Factor { first, size, .. } in blocks {
        match circuit.of(block) {
            None => {}
            Some((XyCircuit::Exact, ones)) => exact.push(exact_xy::Sector { first, size, ones }),
            Some((circuit, _)) => swaps::layer(gate, library, &all_pairs(block), circuit, beta),
        }
    }
    exact_xy::layer(gate, library, &exact, beta);
}

pub fn error(factor: &Factor, circuit: XyCircuit, beta: f64) -> f64 {
    match circuit.of(factor) {
        None | Some((XyCircuit::Exact, _)) => 0.0,
        Some((circuit, _)) => swaps::error(&all_pairs(factor), circuit, shortest_angle(beta)),
    }
}
