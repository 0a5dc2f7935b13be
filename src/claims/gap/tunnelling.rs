//! What the localization argument assumes: the coupling of two distant solutions under a local mixer.

use rand::Rng;

use super::ensembles::{levels, near_threshold, triples};
use super::path_sum::Barrier;
use super::solver::solve;
use crate::claims::engine::{Entry, Ladder};
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::numerics::CertifiedGap;
use crate::problems::ec3::{Ec3, Ec3Error};

/// The solutions of an instance among which a distant pair is looked for.
const SOLUTIONS: usize = 8;

pub fn path_sum_claim() -> Claim {
    let ladder = Ladder {
        sizes: &[(20, 6), (40, 6), (60, 6), (80, 6), (100, 6), (120, 6)],
        larger: &[(140, 8), (160, 8), (180, 8), (200, 8)],
        quantity: "base A of the path sum",
        variable: "l",
        is_power_law: true,
    };
    Entry {
        id: "path-sum",
        statement: "Two distant solutions that are `ℓ` moves of a local mixer apart are coupled by \
                    `(Aλ)^ℓ` at leading order, with `A` of order 1",
        place: "Section S4.3, an assumption",
        method: "Uniform instances at the satisfiability threshold, and two solutions that differ in \
                 `N / 4` variables or more with none between them. The paths are summed over subsets, \
                 or sampled to 0.1% of `A` where over 18 factors are left without the leaves.",
        twin: None,
        status: Status::Measured,
    }
    .on_ladder(ladder, measure_base)
}

pub fn crossover_claim() -> Claim {
    let ladder = Ladder {
        sizes: &[(20, 4), (30, 4), (40, 4), (50, 4), (60, 4)],
        larger: &[(70, 4), (80, 4), (90, 4), (100, 4), (110, 4), (120, 4)],
        quantity: "crossover λ",
        variable: "N",
        is_power_law: true,
    };
    Entry {
        id: "crossover",
        statement: "At a crossing with `λ ≤ N^−a`, that coupling falls under the projector's gap once \
                    `N` is large",
        place: "Section S4.3, a heuristic",
        method: "On such pairs, the `λ` at which `(Aλ)^ℓ` equals the certified search-sector gap of \
                 the projector on the same instance. Where the levels really cross is not measured.",
        twin: None,
        status: Status::Measured,
    }
    .on_ladder(ladder, measure_crossover)
}

fn measure_base(trial: &mut Trial, variables: usize) -> Result<(), ClaimError> {
    let (instance, _, differing) = distant_pair(variables, &mut trial.rng)?;
    for (mixer, barrier) in barriers(&instance, &differing) {
        let base = barrier.base(&mut trial.rng);
        trial.plot(mixer, barrier.factors, base);
    }
    Ok(())
}

fn measure_crossover(trial: &mut Trial, variables: usize) -> Result<(), ClaimError> {
    let (instance, _, differing) = distant_pair(variables, &mut trial.rng)?;
    let gap = CertifiedGap::new(&levels(&instance)?, 16).gap().to_f64();
    for (mixer, barrier) in barriers(&instance, &differing) {
        let lambda = gap.powf((barrier.factors as f64).recip()) / barrier.base(&mut trial.rng);
        trial.plot(mixer, variables, lambda);
    }
    Ok(())
}

fn barriers(instance: &Ec3, differing: &[usize]) -> [(&'static str, Barrier); 2] {
    [("transverse field", Vec::new()), ("block-XY", triples(instance))]
        .map(|(mixer, triples)| (mixer, Barrier::new(instance.clauses(), differing, &triples)))
}

/// An instance at the threshold, a solution, and the variables in which another differs from it. The
/// clauses connect these, so that no solution lies between the two. Instances are drawn until they are a
/// quarter of all variables.
pub(super) fn distant_pair(
    variables: usize,
    rng: &mut impl Rng,
) -> Result<(Ec3, Vec<bool>, Vec<usize>), Ec3Error> {
    loop {
        let instance = near_threshold(variables, rng)?;
        let clauses = instance.clauses();
        let found: Vec<_> =
            (0..SOLUTIONS).filter_map(|_| solve(variables, clauses, None, rng)).collect();
        let pairs = crate::problems::pairs(found.len());
        let differences = pairs.map(|(a, b)| (a, largest_part(clauses, &found[a], &found[b])));
        if let Some((start, differing)) = differences.max_by_key(|(_, part)| part.len())
            && 4 * differing.len() >= variables
        {
            return Ok((instance, found[start].clone(), differing));
        }
    }
}

/// The largest connected set of variables in which two solutions differ. Changing it alone gives a
/// solution too.
fn largest_part(clauses: &[[usize; 3]], x: &[bool], y: &[bool]) -> Vec<usize> {
    let mut is_left: Vec<bool> = x.iter().zip(y).map(|(x, y)| x != y).collect();
    let part_of = |first: usize| {
        let (mut part, mut pending) = (Vec::new(), vec![first]);
        while let Some(variable) = pending.pop() {
            if std::mem::take(&mut is_left[variable]) {
                part.push(variable);
                pending
                    .extend(clauses.iter().filter(|clause| clause.contains(&variable)).flatten());
            }
        }
        part
    };
    (0..x.len()).map(part_of).max_by_key(Vec::len).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn at_the_crossover_the_coupling_is_the_projectors_gap() {
        let fresh = Trial::new("test", 0, 0, false);
        let (mut bases, mut crossovers, mut rng) =
            (fresh.clone(), fresh.clone(), fresh.rng.clone());
        measure_base(&mut bases, 20).unwrap();
        measure_crossover(&mut crossovers, 20).unwrap();
        let table = levels(&distant_pair(20, &mut rng).unwrap().0).unwrap();
        let gap = crate::numerics::SecularSolver::new(&table).unwrap().minimum_gap().gap;
        for mixer in ["transverse field", "block-XY"] {
            let ((length, base), (_, lambda)) =
                (bases.plotted(mixer)[0], crossovers.plotted(mixer)[0]);
            // The gap is enclosed to 16 bits.
            assert!(((base * lambda).powf(length) / gap - 1.0).abs() < 0.5f64.powi(16), "{mixer}");
        }
    }
}
