//! The circuit that takes `|0…0⟩` to the initial state.

use std::collections::BTreeMap;

use super::controls::{Condition, bits, cover, rotate_where};
use super::gate::{Axis, Gate, GateId};
use super::library::Library;
use super::{ExportError, MAX_EXACT_STATES};
use crate::model::{Constraint, Factor, Preparation, Protocol};
use crate::sim::factor_amplitudes;

pub fn check(protocol: &Protocol) -> Result<(), ExportError> {
    let no_circuit =
        |place: &str, what: String| Err(ExportError::NoCircuit { place: place.into(), what });
    if let Preparation::Amplitudes(_) = protocol.initial().0 {
        return no_circuit("initial", "a list of `amplitudes`".into());
    }
    let mut listed =
        protocol.space().factors().iter().filter(|f| matches!(f.constraint, Constraint::Words(_)));
    match listed.any(|factor| factor.dimension() > MAX_EXACT_STATES) {
        true => no_circuit("space", format!("a block of more than {MAX_EXACT_STATES} words")),
        false => Ok(()),
    }
}

pub fn preparation(library: &mut Library, protocol: &Protocol) -> GateId {
    let space = protocol.space();
    let chances = protocol.initial().chances(space).expect("amplitudes were refused");
    library.define("prepare", space.variables(), "The initial state.", |gate, library| {
        for factor in space.factors() {
            match factor.constraint {
                Constraint::Free if chances[factor.first] == 0.5 => gate.h(factor.first),
                _ => gate.call(factor_state(library, factor, &chances), bits(factor.mask())),
            }
        }
    })
}

/// A factor's part of the product state in which each variable has its chance of being 1.
pub fn factor_state(library: &mut Library, factor: &Factor, chances: &[f64]) -> GateId {
    let (size, own) = (factor.size, &chances[factor.first..][..factor.size]);
    let is_uniform = own.iter().all(|&chance| chance == 0.5);
    let name = match factor.constraint {
        Constraint::Ones(ones) if is_uniform => format!("uniform_{size}_{ones}"),
        _ => {
            format!("{}_{}", if is_uniform { "uniform_from" } else { "biased_from" }, factor.first)
        }
    };
    let comment = format!(
        "The {} state of a block of {size}.",
        if is_uniform { "uniform" } else { "biased" }
    );
    library.define(&name, size, &comment, |gate, library| match factor.constraint {
        _ if own.iter().all(|chance| chance.fract() == 0.0) => {
            (0..size).filter(|&qubit| own[qubit] == 1.0).for_each(|qubit| gate.x(qubit));
        }
        Constraint::Free => gate.rotate(Axis::Y, split_angle(1.0 - own[0], own[0]), 0),
        Constraint::Ones(ones) => dicke_state(gate, library, own, ones),
        Constraint::Words(ref words) => {
            listed_state(gate, library, size, words, &factor_amplitudes(factor, chances));
        }
    })
}

/// The angle about Y that keeps and moves probability in this proportion.
fn split_angle(kept: f64, moved: f64) -> f64 {
    2.0 * moved.sqrt().atan2(kept.sqrt())
}

/// The product state restricted to `ones` ones; with equal chances, the Dicke state.
///
/// The `m` undecided qubits hold their `l` ones at the top. The topmost keeps its one with its
/// conditional probability, and otherwise hands it to the first empty place below the others.
fn dicke_state(gate: &mut Gate, library: &mut Library, chances: &[f64], ones: usize) {
    // `masses[m][l]` is the logarithm of the chance of `l` ones among the lowest `m`.
    let mut masses = vec![vec![f64::NEG_INFINITY; ones + 1]; chances.len() + 1];
    masses[0][0] = 0.0;
    // The two ways to that, over the larger, and the logarithm of the larger.
    let ways = |below: &[f64], chance: f64, l: usize| {
        let set = l.checked_sub(1).map_or(f64::NEG_INFINITY, |less| below[less] + chance.ln());
        let clear = below[l] + (-chance).ln_1p();
        let larger = set.max(clear).max(f64::MIN);
        ((set - larger).exp(), (clear - larger).exp(), larger)
    };
    for (m, l) in (0..chances.len()).flat_map(|m| (0..=ones).map(move |l| (m, l))) {
        let (set, clear, larger) = ways(&masses[m], chances[m], l);
        masses[m + 1][l] = larger + (set + clear).ln();
    }
    let size = chances.len();
    (size - ones..size).for_each(|qubit| gate.x(qubit));
    for m in (2..=size).rev() {
        for l in ones.saturating_sub(size - m).max(1)..=ones.min(m - 1) {
            let (top, empty) = (m - 1, m - l - 1);
            let (set, clear, _) = ways(&masses[top], chances[top], l);
            let condition = Condition::default().and_one(top).and_one(m - l);
            gate.cx(empty, top);
            rotate_where(gate, library, condition, split_angle(set, clear), empty);
            gate.cx(empty, top);
        }
    }
}

/// Any real, positive amplitudes on a few words: each qubit is turned by its probability given those
/// before it.
fn listed_state(
    gate: &mut Gate,
    library: &mut Library,
    size: usize,
    words: &[u128],
    amplitudes: &[f64],
) {
    for qubit in 0..size {
        let mut masses = BTreeMap::<u128, [f64; 2]>::new();
        for (word, amplitude) in words.iter().zip(amplitudes) {
            masses.entry(word & ((1 << qubit) - 1)).or_default()[(word >> qubit & 1) as usize] +=
                amplitude * amplitude;
        }
        for (&head, &[clear, set]) in masses.iter().filter(|(_, [_, set])| *set > 0.0) {
            let others = masses.keys().copied().filter(|&other| other != head).collect();
            for condition in cover(vec![head], others) {
                rotate_where(gate, library, condition, split_angle(clear, set), qubit);
            }
        }
    }
}
