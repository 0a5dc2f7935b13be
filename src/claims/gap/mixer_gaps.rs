//! The minimum gaps of three mixers on the same EC3 instances.

use rand::RngExt;
use rand_pcg::Pcg64;
use rayon::prelude::*;

use super::graph::HoppingGraph;
use super::lanczos::lowest;
use crate::claims::engine::{Entry, seeded};
use crate::claims::{Claim, ClaimError, Fit, Measurement, Status};
use crate::numerics::CertifiedGap;
use crate::problems::ec3::Ec3;

/// Numbers of variables, each with its number of instances.
const SIZES: [(usize, u64); 10] =
    [(8, 6), (10, 6), (12, 6), (14, 4), (16, 2), (18, 4), (20, 3), (22, 2), (24, 1), (26, 1)];
/// The transverse field needs all `2^N` states, so it stops here.
const LARGEST_HYPERCUBE: usize = 16;
/// The residual of each eigenpair, which bounds the error of its eigenvalue.
const TOLERANCE: f64 = 1e-3;

pub fn claim() -> Claim {
    Entry {
        id: "mixer-gaps",
        statement: "On EC3, the minimum gaps of the block-XY and transverse-field mixers are expected \
                    to close like `exp(−cN log N)`, faster than the projector's `1 / √L`",
        place: "Section S4.3, a heuristic",
        method: "Planted instances with one solution. The projector's gap is certified. The others, \
                 at unit hopping, come from Lanczos on a grid of `s` refined around its lowest point, \
                 so a narrow second dip could be missed.",
        twin: None,
        status: Status::Measured,
    }
    .measured_by(|seed| measure(&SIZES, seed))
}

fn measure(sizes: &[(usize, u64)], seed: u64) -> Result<Measurement, ClaimError> {
    // The largest come first, so that the threads finish together.
    let instances =
        sizes.iter().rev().flat_map(|&(n, count)| (0..count).rev().map(move |index| (n, index)));
    let rows: Vec<(usize, [Option<f64>; 3])> = (instances
        .collect::<Vec<_>>()
        .into_par_iter()
        .with_max_len(1))
    .map(|(n, index)| Ok((n, gaps(n, &mut seeded("mixer-gaps", seed, 100 * n as u64 + index))?)))
    .collect::<Result<_, ClaimError>>()?;
    let fit = |(mixer, name): (usize, &str)| {
        let points = rows.iter().rev().filter_map(|&(n, gaps)| Some((n as f64, gaps[mixer]?)));
        Fit::new(name, points.collect())
    };
    let fits =
        ["transverse field", "block-XY", "projector"].into_iter().enumerate().map(fit).collect();
    Ok(Measurement { quantity: "minimum gap".into(), fits })
}

/// The transverse-field, block-XY and projector gaps of one instance.
fn gaps(variables: usize, rng: &mut Pcg64) -> Result<[Option<f64>; 3], ClaimError> {
    let instance = Ec3::with_unique_solution(variables, rng.random())?;
    let disjoint = instance.disjoint_clauses();
    let triples: Vec<[usize; 3]> =
        disjoint.iter().map(|&clause| instance.clauses()[clause]).collect();
    let table = instance.feasible_set(&disjoint)?.levels(&|_| {})?;
    let mut local = |triples| Interpolation::new(&instance, triples).minimum_gap(rng);
    Ok([
        (variables <= LARGEST_HYPERCUBE).then(|| local(&[])).flatten(),
        local(&triples),
        Some(CertifiedGap::new(&table, 30).gap().to_f64()),
    ])
}

/// `H(s) = s C − (1 − s) B`, where `B` is the adjacency matrix of a hopping graph.
struct Interpolation {
    graph: HoppingGraph,
    costs: Vec<f64>,
    /// The two lowest eigenvectors at the last `s`, from which the next solve starts.
    vectors: [Vec<f64>; 2],
}

impl Interpolation {
    fn new(instance: &Ec3, triples: &[[usize; 3]]) -> Self {
        let graph = HoppingGraph::new(instance.variables(), triples);
        let cost = |word: &u64| instance.cost(|variable| word >> variable & 1 == 1) as f64;
        let costs: Vec<f64> = graph.words.iter().map(cost).collect();
        Self { vectors: [vec![1.0; costs.len()], vec![0.0; costs.len()]], graph, costs }
    }

    /// `None` if the eigensolver does not converge.
    fn gap(&mut self, s: f64, rng: &mut Pcg64) -> Option<f64> {
        let [ground, mut excited] = std::mem::take(&mut self.vectors);
        let apply = |vector: &[f64]| {
            let hop = |row: &[u32]| row.iter().map(|&other| vector[other as usize]).sum::<f64>();
            let rows = self.graph.rows().zip(&self.costs).zip(vector);
            rows.map(|((row, cost), entry)| s * cost * entry - (1.0 - s) * hop(row)).collect()
        };
        // Noise lets a level of another symmetry be found when it has crossed below the last one.
        let noise = (excited.len() as f64).sqrt().recip();
        excited.iter_mut().for_each(|entry| *entry += noise * rng.random_range(-1.0..1.0));
        let ground = lowest(&apply, ground, None, TOLERANCE);
        let excited = lowest(&apply, excited, Some(&ground.vector), TOLERANCE);
        self.vectors = [ground.vector, excited.vector];
        (ground.residual.max(excited.residual) <= TOLERANCE).then_some(excited.value - ground.value)
    }

    fn minimum_gap(mut self, rng: &mut Pcg64) -> Option<f64> {
        let (mut place, mut smallest) = (0.0, f64::INFINITY);
        let mut candidates: Vec<f64> = (2..10).map(|tenths| 0.1 * f64::from(tenths)).collect();
        for step in [0.05, 0.025, 0.0125, 0.0] {
            for s in candidates {
                let gap = self.gap(s, rng)?;
                if gap < smallest {
                    (place, smallest) = (s, gap);
                }
            }
            candidates = vec![place - step, place + step];
        }
        Some(smallest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::{Hermitian, Matrix, SecularSolver};

    /// Over the points that the search can reach.
    fn dense_minimum(interpolation: &Interpolation) -> f64 {
        (9..80).map(|k| dense_gap(interpolation, f64::from(k) / 80.0)).fold(f64::INFINITY, f64::min)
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
        let measured = measure(&[(6, 5), (7, 5)], 3).unwrap();
        assert!(measured.fits.iter().all(|fit| fit.points.len() == 10 && fit.points[9].0 == 7.0));
        let rng = &mut seeded("mixer-gaps", 3, 601);
        let instance = Ec3::with_unique_solution(6, rng.random()).unwrap();
        let disjoint = instance.disjoint_clauses();
        let triples: Vec<_> = disjoint.iter().map(|&clause| instance.clauses()[clause]).collect();
        let table = instance.feasible_set(&disjoint).unwrap().levels(&|_| {}).unwrap();
        let expected = [
            dense_minimum(&Interpolation::new(&instance, &[])),
            dense_minimum(&Interpolation::new(&instance, &triples)),
            SecularSolver::new(&table).unwrap().minimum_gap().gap,
        ];
        for (fit, expected) in measured.fits.iter().zip(expected) {
            assert!((fit.points[1].1 - expected).abs() <= 2.0 * TOLERANCE, "{}", fit.name);
        }
    }

    #[test]
    fn sparse_gaps_agree_with_a_dense_eigensolver() {
        let rng = &mut seeded("test", 0, 0);
        for (variables, blocks) in [(6, 0), (6, 1), (7, 1)] {
            let instance = Ec3::with_unique_solution(variables, rng.random()).unwrap();
            let mut interpolation = Interpolation::new(&instance, &instance.clauses()[..blocks]);
            for s in [0.1, 0.5, 0.9] {
                let error = interpolation.gap(s, rng).unwrap() - dense_gap(&interpolation, s);
                assert!(error.abs() <= 2.0 * TOLERANCE, "{error} at s = {s}");
            }
        }
    }
}
