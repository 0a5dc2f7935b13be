//! The minimum gap between a local mixer and a cost, measured by Lanczos iteration.

use rand::RngExt;
use rand_pcg::Pcg64;

use super::graph::HoppingGraph;
use crate::claims::ClaimError;
use crate::claims::lanczos::lowest;
use crate::problems::ec3::Ec3;

/// The residual of each eigenpair, which bounds the error of its eigenvalue.
pub(super) const TOLERANCE: f64 = 1e-3;
/// The search ends when no gap can be lower than the least found by more than this share.
pub(super) const SLACK: f64 = 0.05;

/// `H(s) = s C − (1 − s) B`, where `B` is the adjacency matrix of a hopping graph.
pub(super) struct Interpolation {
    pub graph: HoppingGraph,
    pub costs: Vec<f64>,
    /// The two lowest eigenvectors at the last `s`, from which the next solve starts.
    vectors: [Vec<f64>; 2],
}

impl Interpolation {
    pub fn new(instance: &Ec3, triples: &[[usize; 3]]) -> Self {
        let graph = HoppingGraph::new(instance.variables(), triples);
        let cost = |word: &u128| instance.cost(|variable| word >> variable & 1 == 1) as f64;
        let costs = graph.words.iter().map(cost).collect();
        Self::on(graph, costs)
    }

    /// With one cost for each word.
    pub fn on(graph: HoppingGraph, costs: Vec<f64>) -> Self {
        Self { vectors: [vec![1.0; costs.len()], vec![0.0; costs.len()]], graph, costs }
    }

    pub fn sample(&mut self, s: f64, rng: &mut Pcg64) -> Result<LowestLevels, ClaimError> {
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

    /// The sample with the least gap.
    pub fn minimum(mut self, rng: &mut Pcg64) -> Result<LowestLevels, ClaimError> {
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
                let least = samples.into_iter().min_by(|a, b| a.gap.total_cmp(&b.gap));
                return Ok(least.expect("there are five samples"));
            }
            let middle = 0.5 * (samples[place].s + samples[place + 1].s);
            samples.insert(place + 1, self.sample(middle, rng)?);
        }
    }
}

/// The bottom of the spectrum at one `s`.
pub(super) struct LowestLevels {
    pub s: f64,
    /// The lowest eigenvalue, and its derivative in `s`.
    ground: f64,
    slope: f64,
    pub gap: f64,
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
}
