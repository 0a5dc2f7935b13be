//! The phase of the state in which `n` qubits are all 1, from gates on one and two, with no ancilla.
//!
//! A few qubits go by parities: `x₁ ⋯ xₙ = 2¹⁻ⁿ Σ_S (−1)^(|S|−1) ⊕_S x`, in `2ⁿ − 2` CX gates.
//!
//! More go by counting. Take the qubits as a number `v`, turn the phase by `−αv`, add one, turn it by
//! `αv` and subtract one. Every state gains `α`, but the one that overflows gains `α − 2ⁿα`. Adding is
//! a row of phases between Fourier transforms, so this takes `4n(n − 1)` CX gates.

use std::f64::consts::PI;

use super::gate::Gate;

/// Up to here parities are the cheaper.
const MOST_BY_PARITIES: usize = 7;

pub fn cx_gates(qubits: usize) -> u64 {
    let n = qubits as u64;
    if qubits <= MOST_BY_PARITIES { (1 << n) - 2 } else { 4 * n * (n - 1) }
}

/// A walk through all subsets of `count` items and back to the empty one, one change at a time (a Gray
/// code). Gives each subset's members as bits, and the item that changes next.
pub fn subsets(count: usize) -> impl Iterator<Item = (usize, Option<usize>)> {
    (0..1usize << count).map(move |k| {
        let change = count.checked_sub(1).map(|last| ((k + 1).trailing_zeros() as usize).min(last));
        (k ^ k >> 1, change)
    })
}

/// One step of a decomposition of the phase `θ`.
pub enum Piece {
    H(usize),
    Cx(usize, usize),
    /// The phase of a qubit, by this multiple of `θ`.
    Share(f64, usize),
    /// The phase of one or two qubits, by a fixed angle.
    Fixed(f64, Vec<usize>),
}

/// Exact by parities, and up to a global phase by counting.
pub fn pieces(qubits: usize) -> Vec<Piece> {
    let (mut pieces, half) = (Vec::new(), |times: usize| 0.5f64.powi(times as i32));
    if qubits <= MOST_BY_PARITIES {
        for last in 0..qubits {
            for (others, change) in subsets(last) {
                let sign = if others.count_ones() % 2 == 0 { 1.0 } else { -1.0 };
                pieces.push(Piece::Share(sign * half(qubits - 1), last));
                pieces.extend(change.map(|control| Piece::Cx(control, last)));
            }
        }
        return pieces;
    }
    let fourier = |sign: f64| {
        (0..qubits).rev().flat_map(move |high| {
            let turns = (0..high)
                .map(move |low| Piece::Fixed(sign * PI * half(high - low), vec![low, high]));
            std::iter::once(Piece::H(high)).chain(turns)
        })
    };
    for sign in [1.0, -1.0] {
        pieces.extend((0..qubits).map(|bit| Piece::Share(sign * half(qubits - bit), bit)));
        pieces.extend(fourier(1.0));
        pieces.extend((0..qubits).map(|bit| Piece::Fixed(sign * PI * half(bit), vec![bit])));
        pieces.extend(fourier(-1.0).rev());
    }
    pieces
}

/// The phase `angle` on `qubits` qubits, up to a global one, as a gate of those pieces.
pub fn written_out(qubits: usize, angle: f64) -> Gate {
    let mut gate = Gate::default();
    for piece in pieces(qubits) {
        match piece {
            Piece::H(qubit) => gate.h(qubit),
            Piece::Cx(control, target) => gate.cx(control, target),
            Piece::Share(share, qubit) => gate.phase(share * angle, &[qubit]),
            Piece::Fixed(angle, ones) => gate.phase(angle, &ones),
        }
    }
    gate
}
