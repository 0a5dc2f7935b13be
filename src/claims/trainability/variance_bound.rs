//! The Grover-mixer variance of an integer local objective is at least an inverse polynomial.

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::claims::engine::Entry;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::numerics::rational::{exactly, to_f64};
use crate::numerics::{Enclosure, Estimate, GroverMoments, RBig, UnitVector};

pub fn claim() -> Claim {
    Entry {
        id: "variance-bound",
        statement: "For an integer objective of `s`-local terms up to `M` in size, the Grover-mixer \
                    variance of `C / ‖C‖` is at least `(s!)² / (12 M² N^(2s))`; for MaxCut, `1 / (3N⁴)`",
        place: "Section S5.2",
        method: "The variance in exact rationals from the levels of random objectives and graphs. A \
                 sum of bits with a reference on two adjacent levels attains the bound.",
        twin: Some("the constant is 11.5"),
        status: Status::Certified,
    }
    .checked_by(check)
}

fn check(trial: &mut Trial) -> Result<(), ClaimError> {
    let n = trial.integer("N", 3..=7);
    let family = trial.choose(0..=2);
    let (locality, size) =
        [(1, 1), (2, 1), (trial.choose(1..=3), trial.choose(1..=3) as i64)][family];
    trial.note("objective", ["the sum of the bits", "a cut", "random tables"][family]);
    let supports = (0..1usize << n).filter(|support| support.count_ones() as usize == locality);
    let mut costs = vec![0i64; 1 << n];
    for (term, support) in supports.enumerate() {
        // A term is a table over the bits of its support. The first is never constant.
        let is_edge = term == 0 || trial.rng.random();
        let mut table = vec![0; support + 1];
        for bits in (1..=support).filter(|bits| bits & !support == 0) {
            table[bits] = match family {
                0 => 1,
                1 => i64::from(is_edge && bits != support),
                _ => trial.rng.random_range(-size..=size),
            };
        }
        costs.iter_mut().enumerate().for_each(|(word, cost)| *cost += table[word & support]);
    }
    trial.note_list("costs", &costs);

    let mut levels = costs.clone();
    levels.sort_unstable();
    levels.dedup();
    let norm = levels[0].abs().max(levels[levels.len() - 1].abs());
    if levels.len() < 2 {
        // The theorem needs two levels: draw again.
        return check(trial);
    }
    if !trial.one_in(2) {
        let adjacent: Vec<&[i64]> = levels.windows(2).collect();
        levels = adjacent.choose(&mut trial.rng).map_or_else(Vec::new, |pair| pair.to_vec());
    }
    trial.note_list("levels that the reference touches", &levels);

    let variance = exact_variance(&levels);
    let amplitudes: Vec<f64> = costs.iter().map(|cost| f64::from(levels.contains(cost))).collect();
    let values: Vec<f64> = costs.iter().map(|&cost| cost as f64).collect();
    let library = GroverMoments::new(&values, &UnitVector::from_real(&amplitudes)?)?.variance();
    trial.confirm(
        "the variance in doubles and exactly",
        library,
        Estimate::rounded(to_f64(&variance), 1.0),
    )?;

    let bound = floor(n, locality, size) * RBig::from(12) / exactly(trial.stated(12.0, 11.5));
    let variance = Enclosure::exact(variance / RBig::from(norm * norm));
    trial.enclosed_at_most("the bound and the variance", &Enclosure::exact(bound), &variance);
    Ok(())
}

/// The Grover-mixer variance on these distinct levels.
pub(super) fn exact_variance(levels: &[i64]) -> RBig {
    // Σ (λ − λ̄)² is the sum of (λ − μ)² over ordered pairs, divided by 2d.
    let d = levels.len() as i64;
    let pairs: i64 = levels.iter().flat_map(|a| levels.iter().map(move |b| (a - b).pow(2))).sum();
    RBig::from(pairs) / RBig::from(2 * d * d * (d + 1))
}

/// `(s!)² / (12 M² N^(2s))`.
pub(super) fn floor(variables: usize, locality: usize, size: i64) -> RBig {
    let factorial = RBig::from((1..=locality).product::<usize>());
    (factorial / RBig::from(size * variables.pow(locality as u32) as i64)).sqr() / RBig::from(12)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// No generator presses on the bound for terms of several variables, so worked examples pin it.
    #[test]
    fn the_bound_matches_worked_examples() {
        assert_eq!(floor(10, 2, 1), RBig::ONE / RBig::from(30_000));
        assert_eq!(floor(10, 3, 5), RBig::from(3) / RBig::from(25_000_000));
    }
}
