//! The XY mixer on all pairs of each block, in the circuit that the user chose.

use super::{exact_xy, hops, x};
use crate::formats::qasm::gate::{Gate, shortest_angle};
use crate::formats::qasm::library::Library;
use crate::formats::qasm::{ExportError, MAX_EXACT_STATES};
use crate::model::{Block, Space, binomial};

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
    /// The block's circuit and its number of ones, or `None` if it is free or has a single state.
    fn of(self, block: Block) -> Option<(Self, usize)> {
        let ones = block.ones().filter(|&ones| 0 < ones && ones < block.size())?;
        let is_small = matches!(self, Self::Trotter(_)) && block.size() <= ALWAYS_EXACT_SIZE;
        Some((if is_small { Self::Exact } else { self }, ones))
    }
}

pub fn check(space: &Space, circuit: XyCircuit) -> Result<(), ExportError> {
    for (_, block) in space.placed_blocks() {
        if let Some((XyCircuit::Exact, ones)) = circuit.of(block) {
            let (size, states) = (block.size(), binomial(block.size(), ones));
            if states > MAX_EXACT_STATES {
                return Err(ExportError::LargeBlock { size, ones, states });
            }
        }
    }
    Ok(())
}

pub fn layer(gate: &mut Gate, library: &mut Library, space: &Space, circuit: XyCircuit, beta: f64) {
    // The eigenvalues are integers, and a shorter angle has the smaller error.
    let (beta, mut exact) = (shortest_angle(beta), Vec::new());
    for (first, block) in space.placed_blocks() {
        let (size, qubits) = (block.size(), first..first + block.size());
        let pairs = || (0..size).flat_map(move |a| (a + 1..size).map(move |b| [a, b]));
        match circuit.of(block) {
            None if block.ones().is_none() => x::layer(gate, qubits, beta),
            None => {}
            Some((XyCircuit::Exact, ones)) => exact.push(exact_xy::Sector { first, size, ones }),
            Some((XyCircuit::Ordered, _)) => {
                hops::layer(gate, library, pairs().map(|pair| pair.map(|a| first + a)), beta);
            }
            Some((XyCircuit::Trotter(steps), _)) => {
                let name = library.name("trotter_step", &[size as f64, beta]);
                let comment = format!("One of {steps} second-order steps of an XY mixer.");
                let step = library.define(&name, size, &comment, |gate, library| {
                    let there_and_back = pairs().chain(pairs().rev());
                    hops::layer(gate, library, there_and_back, 0.5 * beta / steps as f64);
                });
                (0..steps).for_each(|_| gate.call(step, qubits.clone()));
            }
        }
    }
    exact_xy::layer(gate, library, &exact, beta);
}

/// Of the pairs of hops in a block of `n`, `n (n−1) (n−2) / 2` share a qubit, and their commutator has
/// norm 1. One gate a pair errs by at most `β² / 2` for each of them.
///
/// A symmetric step of length `t` errs by at most `t³ Σ (‖[B,[B,h]]‖ / 12 + ‖[h,[h,B]]‖ / 24)`, where
/// `h` runs over the hops and `B` is the sum of those after it. A commutator lies on three qubits,
/// which `3 (n−2)` hops touch, and a further commutator at most doubles a norm.
pub fn error(space: &Space, circuit: XyCircuit, beta: f64) -> f64 {
    let beta = shortest_angle(beta).abs();
    let of_block = |(_, block): (usize, Block)| {
        let n = block.size() as f64;
        let meetings = n * (n - 1.0) * (n - 2.0) / 2.0;
        match circuit.of(block) {
            None | Some((XyCircuit::Exact, _)) => 0.0,
            Some((XyCircuit::Ordered, _)) => meetings * beta * beta / 2.0,
            Some((XyCircuit::Trotter(steps), _)) => {
                meetings * (6.0 * (n - 2.0) / 12.0 + 2.0 / 24.0) * beta.powi(3)
                    / (steps as f64).powi(2)
            }
        }
    };
    space.placed_blocks().map(of_block).sum()
}
