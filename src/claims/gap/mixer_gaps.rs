//! The minimum gaps of three mixers on the same EC3 instances.

use super::ensembles::{levels, triples};
use super::interpolation::Interpolation;
use crate::claims::engine::{Entry, Ladder};
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::numerics::CertifiedGap;

const LADDER: Ladder = Ladder {
    sizes: &[(8, 6), (10, 6), (12, 6), (14, 4), (16, 2), (18, 4), (20, 3)],
    larger: &[(16, 4), (18, 2), (20, 3), (22, 4), (24, 2), (26, 2)],
    quantity: "minimum gap",
    variable: "N",
    is_power_law: false,
};
/// The transverse field needs all `2^N` states, so it stops here.
const LARGEST_HYPERCUBE: usize = 16;

pub fn claim() -> Claim {
    Entry {
        id: "mixer-gaps",
        statement: "On EC3, the minimum gaps of the block-XY and transverse-field mixers are expected \
                    to close like `exp(−cN log N)`, faster than the projector's `1 / √L`",
        place: "Section S4.3, a heuristic",
        method: "Planted instances with one solution. The projector's gap is certified. The others, \
                 at unit hopping, come from Lanczos, with `s` refined until concavity excludes a gap \
                 5% lower anywhere. A solve that does not converge is an error.",
        twin: None,
        status: Status::Measured,
    }
    .on_ladder(LADDER, measure)
}

fn measure(trial: &mut Trial, variables: usize) -> Result<(), ClaimError> {
    let instance = trial.ec3("instance", variables)?;
    let hypercube = (variables <= LARGEST_HYPERCUBE).then_some(("transverse field", Vec::new()));
    for (mixer, triples) in hypercube.into_iter().chain([("block-XY", triples(&instance))]) {
        let gap = Interpolation::new(&instance, &triples).minimum(&mut trial.rng)?.gap;
        trial.plot(mixer, variables, gap);
    }
    trial.plot("projector", variables, CertifiedGap::new(&levels(&instance)?, 30).gap().to_f64());
    Ok(())
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::claims::engine::seeded;
    use crate::claims::gap::interpolation::{SLACK, TOLERANCE};
    use crate::numerics::{Hermitian, Matrix, SecularSolver};
    use crate::problems::ec3::Ec3;

    fn dense_minimum(interpolation: &Interpolation) -> f64 {
        (0..=100)
            .map(|k| dense_gap(interpolation, f64::from(k) / 100.0))
            .fold(f64::INFINITY, f64::min)
    }

    fn dense_gap(interpolation: &Interpolation, s: f64) -> f64 {
        let mut matrix: Matrix =
            Hermitian::diagonal(&interpolation.costs).unwrap().matrix().scale(s);
        for (state, row) in interpolation.graph.rows().enumerate() {
            row.iter().for_each(|&other| matrix[(state, other as usize)] -= 1.0 - s);
        }
        let values = Hermitian::new(matrix).unwrap().eigenvalues();
        values[1].value() - values[0].value()
    }

    #[test]
    fn each_mixer_gets_the_gap_of_its_own_interpolation() {
        let trial = &mut Trial::new("test", 3, 0, false);
        let instance = trial.clone().ec3("", 6).unwrap();
        measure(trial, 6).unwrap();
        let table = levels(&instance).unwrap();
        for (mixer, expected) in [
            ("transverse field", dense_minimum(&Interpolation::new(&instance, &[]))),
            ("block-XY", dense_minimum(&Interpolation::new(&instance, &triples(&instance)))),
            ("projector", SecularSolver::new(&table).unwrap().minimum_gap().gap),
        ] {
            // Each is the gap at some `s`, and neither search is coarser than the slack.
            let found = trial.plotted(mixer)[0].1;
            assert!((found - expected).abs() <= SLACK * found + 3.0 * TOLERANCE, "{mixer}");
        }
    }

    #[test]
    fn sparse_gaps_agree_with_a_dense_eigensolver() {
        let rng = &mut seeded("test", 0, 0);
        for (variables, blocks) in [(6, 0), (6, 1), (7, 1)] {
            let instance = Ec3::with_unique_solution(variables, rng.random()).unwrap();
            let mut interpolation = Interpolation::new(&instance, &instance.clauses()[..blocks]);
            for s in [0.1, 0.5, 0.9] {
                let error =
                    interpolation.sample(s, rng).unwrap().gap - dense_gap(&interpolation, s);
                assert!(error.abs() <= 2.0 * TOLERANCE, "{error} at s = {s}");
            }
        }
    }
}
