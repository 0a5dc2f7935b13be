//! The dimension and the parts of the Lie algebra that a Grover mixer and a cost generate.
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

pub fn decomposition_claim() -> Claim {
    Entry {
        id: "grover-decomposition",
        statement: "That algebra is `u(d)` on that span, plus the multiples of `C` outside it; its \
                    commutators span `su(d)`",
        place: "Theorem S5.3",
        method: "The Lie closure, the stated sum and their union must have one rank modulo a 61-bit prime. \
                 So must the closure's commutators and the traceless matrices on the span.",
        twin: Some("the second summand has the identity in place of `C`"),
        status: Status::Tested,
    }
    .checked_by(check_decomposition)
}

/// The diagonal of `C`, and `ξ`.
fn draw(trial: &mut Trial) -> (Vec<u64>, Vec<u64>) {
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
    (costs, reference)
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let (costs, reference) = draw(trial);
    let touched = touched(&costs, &reference);
    // A level holds one state of the span at most; any other state of it lies outside.
    let states_at = |cost: u64| costs.iter().filter(|&&other| other == cost).count();
    let acts_outside = costs
        .iter()
        .any(|&cost| cost > 0 && states_at(cost) > usize::from(touched.contains(&cost)));

    let identity_weight = trial.stated(0, PRIME - reference.iter().map(|x| x * x).sum::<u64>());
    let shift = diagonal(&vec![identity_weight; costs.len()]);
    let mixer = outer(&reference, &reference).into_iter().zip(shift).map(|(x, y)| (x + y) % PRIME);
    let dimension = closure(costs.len(), &[mixer.collect(), diagonal(&costs)]).len();
    trial.identical("the dimension", dimension, touched.len().pow(2) + usize::from(acts_outside));
    Ok(())
}

fn check_decomposition(trial: &mut Trial) -> Result<(), ClaimError> {
    let (costs, reference) = draw(trial);
    let (n, generators) = (costs.len(), [outer(&reference, &reference), diagonal(&costs)]);
    let algebra = closure(n, &generators);
    let on_level =
        |level: u64| Vec::from_iter((0..n).map(|i| reference[i] * u64::from(costs[i] == level)));
    let parts = Vec::from_iter(touched(&costs, &reference).into_iter().map(on_level));
    let on_span = Vec::from_iter(parts.iter().flat_map(|a| parts.iter().map(|b| outer(a, b))));
    // Both C and the identity keep the span, so beside u(d) each stands for its part outside.
    let outside = diagonal(&trial.stated(costs, vec![1; n]));
    let commutators = |some: &[Vec<u64>], all: &[Vec<u64>]| {
        Vec::from_iter(some.iter().flat_map(|a| all.iter().map(move |b| commutator(n, a, b))))
    };
    // The commutators with the generators span those of the whole algebra, by Jacobi's identity.
    let (derived, traceless) =
        (commutators(&generators, &algebra), commutators(&on_span[..parts.len()], &on_span));
    trial.identical("the dimension of su(d)", rank(&derived), parts.len().pow(2) - 1);
    for (what, found, stated) in [
        ("the algebra", algebra, [on_span, vec![outside]].concat()),
        ("its commutators", derived, traceless),
    ] {
        let ranks = [rank(&found), rank(&stated)];
        let together = rank(&[found, stated].concat());
        ranks.into_iter().for_each(|own| trial.identical(what, own, together));
    }
    Ok(())
}

fn touched(costs: &[u64], reference: &[u64]) -> BTreeSet<u64> {
    costs
        .iter()
        .zip(reference)
        .filter(|(_, amplitude)| **amplitude > 0)
        .map(|(&cost, _)| cost)
        .collect()
}

fn outer(a: &[u64], b: &[u64]) -> Vec<u64> {
    a.iter().flat_map(|x| b.iter().map(move |y| x * y)).collect()
}

fn diagonal(entries: &[u64]) -> Vec<u64> {
    let n = entries.len();
    (0..n * n).map(|k| if k / n == k % n { entries[k / n] } else { 0 }).collect()
}

/// Independent matrices, each with the place of an entry that is zero in all later ones.
type Basis = Vec<(usize, Vec<u64>)>;

/// Adds a matrix to the basis unless that spans it, and returns what was added.
fn insert(basis: &mut Basis, mut matrix: Vec<u64>) -> Option<&[u64]> {
    for (pivot, known) in &*basis {
        let (keep, remove) = (known[*pivot], matrix[*pivot]);
        matrix.iter_mut().zip(known).for_each(|(x, &y)| *x = cross(*x, keep, y, remove));
    }
    basis.push((matrix.iter().position(|&entry| entry != 0)?, matrix));
    basis.last().map(|(_, matrix)| &matrix[..])
}

fn rank(matrices: &[Vec<u64>]) -> usize {
    let mut basis = Basis::new();
    matrices.iter().filter(|&matrix| insert(&mut basis, matrix.clone()).is_some()).count()
}

/// A basis of the algebra. Commutators of the generators with what was found so far reach all of it.
fn closure(n: usize, generators: &[Vec<u64>]) -> Vec<Vec<u64>> {
    let (mut basis, mut candidates) = (Basis::new(), generators.to_vec());
    while let Some(matrix) = candidates.pop() {
        if let Some(added) = insert(&mut basis, matrix) {
            candidates.extend(generators.iter().map(|generator| commutator(n, generator, added)));
        }
    }
    basis.into_iter().map(|(_, matrix)| matrix).collect()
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
