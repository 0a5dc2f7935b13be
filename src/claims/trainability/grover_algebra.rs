//! The dimension of the Lie algebra that a Grover mixer and a cost generate.
//!
//! A diagonal unitary makes the reference real and leaves the cost alone. The algebra then has the
//! dimension of the one that the integer matrices `ξξᵀ` and `C` generate, and no rank needs a
//! threshold.

use std::collections::BTreeSet;

use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};

/// Ranks are taken modulo this prime. That can lower a rank only if the prime divides all of its
/// minors, which would show as a violation.
const PRIME: u64 = (1 << 61) - 1;

pub fn claim() -> Claim {
    Entry {
        id: "grover-algebra",
        statement: "If `ξ` touches `d ≥ 2` levels, `|ξ⟩⟨ξ|` and `C` generate an algebra of dimension \
                    `d² + 1`, or `d²` when `C` vanishes outside the span of the levels' parts of `ξ`",
        place: "Theorem S5.3",
        method: "The Lie closure by nested commutators and elimination modulo a 61-bit prime, with \
                 repeated levels, untouched levels and zero levels.",
        twin: Some("the generator is `I − |ξ⟩⟨ξ|`"),
        status: Status::Tested,
    }
    .checked_by(check)
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let n = trial.integer("dimension", 2..=6);
    // The first two states make sure of two touched levels.
    let mut costs = vec![0, trial.choose(1..=5) as u64];
    let mut reference = vec![trial.choose(1..=9) as u64, trial.choose(1..=9) as u64];
    for _ in 2..n {
        costs.push(trial.choose(0..=7).saturating_sub(2) as u64);
        reference.push(trial.choose(0..=4) as u64);
    }
    let shift = trial.choose(0..=3) as u64 / 3;
    costs.iter_mut().for_each(|cost| *cost += shift);
    trial.note_list("costs", &costs);
    trial.note_list("ξ, not normalized", &reference);

    let touched: BTreeSet<u64> = (0..n).filter(|&i| reference[i] > 0).map(|i| costs[i]).collect();
    // A level holds one state of the span at most; any other state of it lies outside.
    let states_at = |cost: u64| costs.iter().filter(|&&other| other == cost).count();
    let acts_outside = costs
        .iter()
        .any(|&cost| cost > 0 && states_at(cost) > usize::from(touched.contains(&cost)));

    let identity_weight = trial.stated(0, PRIME - reference.iter().map(|x| x * x).sum::<u64>());
    let entries = || (0..n * n).map(|k| (k / n, k % n, u64::from(k / n == k % n)));
    let mixer =
        entries().map(|(i, j, one)| (reference[i] * reference[j] + one * identity_weight) % PRIME);
    let cost = entries().map(|(i, _, one)| one * costs[i]);
    let dimension = closure_dimension(n, &[mixer.collect(), cost.collect()]);
    trial.identical("the dimension", dimension, touched.len().pow(2) + usize::from(acts_outside));
    Ok(())
}

/// Commutators of the generators with what was found so far reach the whole algebra.
fn closure_dimension(n: usize, generators: &[Vec<u64>]) -> usize {
    let mut basis: Vec<(usize, Vec<u64>)> = Vec::new();
    let mut candidates = generators.to_vec();
    while let Some(mut matrix) = candidates.pop() {
        for (pivot, known) in &basis {
            let (keep, remove) = (known[*pivot], matrix[*pivot]);
            matrix.iter_mut().zip(known).for_each(|(x, &y)| *x = cross(*x, keep, y, remove));
        }
        if let Some(pivot) = matrix.iter().position(|&entry| entry != 0) {
            candidates.extend(generators.iter().map(|generator| commutator(n, generator, &matrix)));
            basis.push((pivot, matrix));
        }
    }
    basis.len()
}

fn commutator(n: usize, a: &[u64], b: &[u64]) -> Vec<u64> {
    let term = |i: usize, j: usize, k: usize| {
        cross(a[i * n + k], b[k * n + j], b[i * n + k], a[k * n + j])
    };
    let entry =
        |place: usize| (0..n).fold(0, |sum, k| (sum + term(place / n, place % n, k)) % PRIME);
    (0..n * n).map(entry).collect()
}

/// `a b − c d` modulo the prime.
fn cross(a: u64, b: u64, c: u64, d: u64) -> u64 {
    let wide = u128::from(a) * u128::from(b) + u128::from(PRIME - c) * u128::from(d);
    // 2⁶¹ is one, modulo the prime.
    ((wide >> 61) as u64 + (wide as u64 & PRIME)) % PRIME
}
