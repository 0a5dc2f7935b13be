//! The minimum gaps of three mixers on the same EC3 instances.

use rand::RngExt;
use rand_pcg::Pcg64;

use super::ensembles::{levels, triples};
use super::graph::HoppingGraph;
use crate::claims::engine::{Entry, Ladder};
use crate::claims::lanczos::lowest;
use crate::claims::{Claim, ClaimError, Status, Trial};
use crate::numerics::CertifiedGap;
use crate::problems::ec3::Ec3;

const LADDER: Ladder = Ladder {
    sizes: &[(8, 6), (10, 6), (12, 6), (14, 4), (16, 2), (18, 4), (20, 3)],
    larger: &[(16, 4), (18, 2), (20, 3), (22, 4), (24, 2), (26, 2)],
    quantity: "minimum gap",
    variable: "N",
    is_power_law: false,
};
/// The transverse field needs all `2^N` states, so it stops here.
const LARGEST_HYPERCUBE: usize = 16;
/// The residual of each eigenpair, which bounds the error of its eigenvalue.
const TOLERANCE: f64 = 1e-3;
/// The search ends when no gap can be lower than the least found by more than this share.
const SLACK: f64 = 0.05;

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
        let gap = Interpolation::new(&instance, &triples).minimum_gap(&mut trial.rng)?;
        trial.plot(mixer, variables, gap);
    }
    trial.plot("projector", variables, CertifiedGap::new(&levels(&instance)?, 30).gap().to_f64());
    Ok(())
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

    fn sample(&mut self, s: f64, rng: &mut Pcg64) -> Result<LowestLevels, ClaimError> {
        let [mut ground, mut excited] = std::mem::take(&mut self.vectors);
        let apply = |vector: &[f64]| {
            let terms = self.graph.hopped(vector).zip(&self.costs).zip(vector);
            terms.map(|((hop, cost), entry)| s * cost * entry - (1.0 - s) * hop).collect()
        };
        // Noise lets a level of another symmetry be found when it has crossed below the last one.
        let noise = (excited.len() as f64).sqrt().recip();
        excited.iter_mut().for_each(|entry| *entry += noise * rng.random_range(-1.0..1.0));
        // The ground state is positive, so it overlaps this start wherever it has moved.
        ground.iter_mut().for_each(|entry| *entry = entry.abs() + 0.1 * noise);
        let ground = lowest(&apply, ground, None, TOLERANCE);
        let excited = lowest(&apply, excited, Some(&ground.vector), TOLERANCE);
        let residual = ground.residual.max(excited.residual);
        if residual > TOLERANCE {
            let what = format!("the gap at s = {s} on {} states", self.costs.len());
            return Err(ClaimError::NotConverged { what, residual });
        }
        let terms = self.graph.hopped(&ground.vector).zip(&self.costs).zip(&ground.vector);
        let slope = terms.map(|((hop, cost), entry)| (hop + cost * entry) * entry).sum();
        self.vectors = [ground.vector, excited.vector];
        Ok(LowestLevels { s, ground: ground.value, slope, gap: excited.value - ground.value })
    }

    fn minimum_gap(mut self, rng: &mut Pcg64) -> Result<f64, ClaimError> {
        let mut samples = [0.0, 0.25, 0.5, 0.75, 1.0]
            .into_iter()
            .map(|s| self.sample(s, rng))
            .collect::<Result<Vec<_>, _>>()?;
        loop {
            let least = samples.iter().fold(f64::INFINITY, |least, sample| sample.gap.min(least));
            let floors = samples.windows(2).map(|pair| pair[0].floor_until(&pair[1]));
            let (place, floor) = floors
                .enumerate()
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .expect("there are five samples");
            if floor >= (1.0 - SLACK) * least - TOLERANCE {
                return Ok(least);
            }
            let middle = 0.5 * (samples[place].s + samples[place + 1].s);
            samples.insert(place + 1, self.sample(middle, rng)?);
        }
    }
}

/// The bottom of the spectrum at one `s`.
struct LowestLevels {
    s: f64,
    /// The lowest eigenvalue, and its derivative in `s`.
    ground: f64,
    slope: f64,
    gap: f64,
}

impl LowestLevels {
    /// A bound on the gap between two samples. `E₀` is concave, so it lies below both tangents, and `E₀ + E₁`
    /// is concave, so it lies above its chord. Their difference is least where the tangents meet.
    fn floor_until(&self, next: &Self) -> f64 {
        let width = next.s - self.s;
        let rise = (next.ground - self.ground) / width;
        let (above, below) = ((self.slope - rise).max(0.0), (rise - next.slope).max(0.0));
        let share = below / (above + below).max(f64::MIN_POSITIVE);
        (self.gap + share * (next.gap - self.gap) - 2.0 * above * share * width)
            .min(self.gap)
            .min(next.gap)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claims::engine::seeded;
    use crate::numerics::{Hermitian, Matrix, SecularSolver};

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

    /// Two levels that cross at `s = 0.3137` with a coupling of 1e-4, which a grid would step over.
    #[test]
    fn the_floor_lies_below_a_narrow_crossing_and_closes_in_on_it() {
        let sample = |s: f64| {
            let half = (s - 0.3137).hypot(1e-4);
            LowestLevels { s, ground: -half, slope: -(s - 0.3137) / half, gap: 2.0 * half }
        };
        assert!(sample(0.25).floor_until(&sample(0.5)) <= 2e-4);
        assert!((1.9e-4..=2e-4).contains(&sample(0.31369).floor_until(&sample(0.31371))));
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
