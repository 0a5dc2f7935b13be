//! How a state's probability is shared among the values of an objective and of constraints.

use num_complex::Complex64;

use super::State;
use crate::model::{Cost, Loss};
use crate::parallel;
use crate::sim::SimError;
use crate::sim::axes::axes;
use crate::sim::census::Keys;
use crate::sim::cost::diagonal::Diagonal;
use crate::sim::kernels::ValueSource;

const BINS: usize = 256;
/// The tiles are cut into this many shares, whatever the threads.
const SHARES: usize = 64;
/// The most amplitudes that are visited, which takes minutes.
const MOST_VISITED: u128 = 1 << 32;

/// An objective, with its lowest and highest feasible values apart from its constant term.
#[derive(Clone, Copy)]
pub struct Ranking<'a> {
    pub objective: &'a Cost,
    pub span: [f64; 2],
    /// Whether the bins are wanted. For an objective that is not evenly spaced they take a visit to every state.
    pub is_binned: bool,
}

#[derive(Clone)]
pub struct Tally {
    /// The probability that each constraint is zero.
    pub met: Vec<f64>,
    /// The probability that all are.
    pub feasible: f64,
    /// The mean of a score that falls linearly from 1 at the lowest feasible value to 0 at the highest.
    /// It is 1 if those two are equal. An infeasible state scores 0.
    pub score: f64,
    /// Equal parts of the span, each with its feasible probability and the highest value that has any.
    /// They mean nothing unless the ranking asks for them.
    pub bins: Vec<(f64, f64)>,
    /// The lowest value, and one over the span or else 0.
    scale: (f64, f64),
}

impl Tally {
    fn new(constraints: usize, [lowest, highest]: [f64; 2]) -> Self {
        let scale =
            (lowest, Some((highest - lowest).recip()).filter(|x| x.is_finite()).unwrap_or(0.0));
        let bins = vec![(0.0, f64::NEG_INFINITY); BINS];
        Self { met: vec![0.0; constraints], feasible: 0.0, score: 0.0, bins, scale }
    }

    /// Adds the states with these `values` and `masses`. `violations` says of each constraint in turn
    /// whether each state violates it.
    fn add(
        &mut self,
        masses: &mut [f64],
        violations: impl Iterator<Item = Vec<f64>>,
        values: &[f64],
    ) {
        let all = masses.to_vec();
        for (met, violated) in self.met.iter_mut().zip(violations) {
            *met += all.iter().zip(&violated).map(|(mass, no)| mass * (1.0 - no)).sum::<f64>();
            masses.iter_mut().zip(&violated).for_each(|(mass, no)| *mass *= 1.0 - no);
        }
        let (mut feasible, mut score) = (0.0, 0.0);
        for (&mass, &value) in masses.iter().zip(values).filter(|(mass, _)| **mass > 0.0) {
            let share = ((value - self.scale.0) * self.scale.1).clamp(0.0, 1.0);
            let bin = &mut self.bins[((share * BINS as f64) as usize).min(BINS - 1)];
            *bin = (bin.0 + mass, bin.1.max(value));
            (feasible, score) = (feasible + mass, score + mass * (1.0 - share));
        }
        (self.feasible, self.score) = (self.feasible + feasible, self.score + score);
    }

    fn merged(mut self, other: Self) -> Self {
        self.met.iter_mut().zip(other.met).for_each(|(own, other)| *own += other);
        for (own, other) in self.bins.iter_mut().zip(other.bins) {
            *own = (own.0 + other.0, own.1.max(other.1));
        }
        Self { feasible: self.feasible + other.feasible, score: self.score + other.score, ..self }
    }
}

impl State {
    /// One pass over the state's levels if it has them, and otherwise over its amplitudes. Without a
    /// `ranking`, every state has the value 0.
    pub(crate) fn tally(
        &self,
        constraints: &[Cost],
        ranking: Option<Ranking>,
    ) -> Result<Tally, SimError> {
        let objective = ranking.map(|ranking| ranking.objective.without_constant());
        let mut empty = Tally::new(constraints.len(), ranking.map_or([0.0; 2], |own| own.span));
        let is_structured =
            self.form.is_some() || self.outline.chances.is_some() && self.dimension > 1 << 22;
        let keyed = objective.as_ref().filter(|_| ranking.is_some_and(|own| own.is_binned));
        // The score is linear, so the mean on each level serves for an objective that is no key.
        let averaged = objective.as_ref().filter(|_| keyed.is_none());
        if let Some(form) = is_structured.then(|| self.form())
            && let Some(keys) = Keys::default().with(constraints.iter().chain(keyed))
        {
            let is_known = averaged.is_some_and(|cost| form.keys.contains(cost));
            let (keys, averaged) = match keys.clone().with(averaged).filter(|_| is_known) {
                Some(more) => (more, None),
                None => (keys, averaged),
            };
            if let Some(shares) = form.distribution(&self.space, &keys, averaged)? {
                let violated = |cost| {
                    let is_zero = keys.zero_test(cost);
                    shares.keys().map(|&level| f64::from(!is_zero(level))).collect()
                };
                let values = match objective.as_ref().filter(|_| averaged.is_none()) {
                    Some(cost) => Vec::from_iter(shares.keys().copied().map(keys.value_of(cost))),
                    None => shares.values().map(|(mass, moment)| moment / mass).collect(),
                };
                let mut masses = Vec::from_iter(shares.values().map(|share| share.0));
                empty.add(&mut masses, constraints.iter().map(violated), &values);
                return Ok(empty);
            }
        }
        if self.space.dimension() > MOST_VISITED {
            return Err(SimError::too_wide("measuring the state", &self.space, None));
        }
        let axes = axes(&self.space);
        let violated = |cost| Diagonal::of_loss(&axes, &Loss::infeasibility(cost));
        let violations: Vec<Diagonal> = constraints.iter().map(violated).collect();
        let values = Diagonal::of_cost(&axes, &objective.map_or_else(|| Cost::new([]), Ok)?);
        let (length, tiles) = (values.tile_length(), values.len() / values.tile_length());
        let shares = parallel::map_chunks(tiles, tiles.div_ceil(SHARES), |tiles| {
            let (mut own, mut amplitudes) = (empty.clone(), vec![Complex64::ZERO; length]);
            for tile in tiles {
                self.read(tile * length, &mut amplitudes);
                let mut masses: Vec<f64> = amplitudes.iter().map(Complex64::norm_sqr).collect();
                own.add(
                    &mut masses,
                    violations.iter().map(|cost| cost.tile(tile)),
                    &values.tile(tile),
                );
            }
            own
        });
        Ok(shares.into_iter().fold(empty, Tally::merged))
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::model::{Angles, Block, Mixer, Protocol, Space, Stage, Target, Term};
    use crate::sim::{Engine, Reduction, Settings, cost_values};
    use crate::train::{RunOptions, run};

    #[test]
    fn tallies_of_streamed_excesses_agree_with_plain_sums_over_the_reference_state() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(0);
        let space = Space::new([Block::with_ones(4, 2).unwrap(), Block::free(5).unwrap()]).unwrap();
        let ways = [
            Settings { treats_as_large: true, ..Settings::default() },
            Settings::default().with_engine(Engine::Dense),
        ];
        for _ in 0..30 {
            // Each is negative at the state with variables 0 and 1 alone, so that one is feasible.
            let mut linear = || {
                let weight = |x| Term::new(f64::from(random.random_range(-6..9)) / 2.0, &[x], &[]);
                Cost::new((2..9).map(weight).chain([Term::new(-1.0, &[], &[])]).flatten()).unwrap()
            };
            let [a, b, c] = [(); 3].map(|()| Cost::excess(&linear()).unwrap());
            let objective = Cost::sum([(1.0, &linear()), (-2.0, &c)]).unwrap();
            let stages = [&a, &objective].map(|cost| {
                let angles = Angles::new(&[0.7], &[1.9]).unwrap();
                Stage::new(Mixer::Projector, [cost], cost, 1).unwrap().with_angles(angles).unwrap()
            });
            let target = Target::minimize(&objective).subject_to(&a).subject_to(&b);
            let protocol =
                Protocol::new(space.clone(), stages).unwrap().with_target(target).unwrap();
            let runs =
                ways.map(|way| run(&protocol, &RunOptions::default().with_settings(way)).unwrap());
            assert_eq!(runs[0].stages()[1].reduction(), Reduction::Streamed);

            let [over_a, over_b, values] = [&a, &b, &objective.without_constant()]
                .map(|cost| cost_values(&space, cost).unwrap());
            let masses = Vec::from_iter(runs[1].state().to_vec().iter().map(Complex64::norm_sqr));
            let feasible = || (0..masses.len()).filter(|&i| over_a[i] + over_b[i] == 0.0);
            let [low, high] = [f64::min, f64::max]
                .map(|pick| feasible().map(|i| values[i]).reduce(pick).unwrap());
            let met = |over: &[f64]| {
                (0..masses.len()).filter(|&i| over[i] == 0.0).map(|i| masses[i]).sum()
            };
            let merit = |value| if value == low { 1.0 } else { (high - value) / (high - low) };
            let score = feasible().map(|i| masses[i] * merit(values[i])).sum();
            let all = feasible().map(|i| masses[i]).sum();
            for own in &runs {
                let span = own.optimum().unwrap().span;
                assert_eq!(span, [low, high]);
                let ranking = Some(Ranking { objective: &objective, span, is_binned: true });
                let tally = own.state().tally(&[a.clone(), b.clone()], ranking).unwrap();
                let binned = tally.bins.iter().map(|bin| bin.0).sum();
                let found = [tally.met[0], tally.met[1], tally.feasible, binned, tally.score];
                // Each is the mean of an observable of norm at most 1.
                let allowed = 2.0 * (own.state().error() + runs[1].state().error());
                for (found, expected) in
                    found.into_iter().zip::<[f64; 5]>([met(&over_a), met(&over_b), all, all, score])
                {
                    assert!((found - expected).abs() <= allowed, "{found} {expected}");
                }
            }
        }
    }

    #[test]
    fn the_counted_score_of_real_weights_agrees_with_a_visit_to_the_reference_state() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        let ways = [
            Settings { treats_as_large: true, ..Settings::default() },
            Settings::default().with_engine(Engine::Dense),
        ];
        let clashes = Cost::new((0..9).flat_map(|a| Term::new(1.0, &[a, a + 1], &[]))).unwrap();
        for case in 0..10 {
            let weight = |a| Term::new(random.random_range(-1.0..1.0), &[a], &[(a + 1) % 10]);
            let objective = Cost::new((0..10).flat_map(weight)).unwrap();
            // With one stage the state has no grid.
            let stages = [&clashes, &objective].into_iter().take(1 + case % 2).map(|cost| {
                let angles = Angles::new(&[0.7], &[1.9]).unwrap();
                Stage::new(Mixer::Projector, [cost], cost, 1).unwrap().with_angles(angles).unwrap()
            });
            let protocol = Protocol::new(Space::qubits(10).unwrap(), stages).unwrap();
            let protocol =
                protocol.with_target(Target::minimize(&objective).subject_to(&clashes)).unwrap();
            let [counted, dense] = ways.map(|way| {
                let own = run(&protocol, &RunOptions::default().with_settings(way)).unwrap();
                let span = own.optimum().unwrap().span;
                let ranking = Some(Ranking { objective: &objective, span, is_binned: false });
                let tally = own.state().tally(std::slice::from_ref(&clashes), ranking).unwrap();
                (span, tally.score, own.state().error(), own.stages()[0].reduction())
            });
            assert_eq!(counted.3, Reduction::Counted);
            // Each end is a sum of ten weights below 1.
            let slack = 100.0 * crate::numerics::EPS;
            assert!((0..2).all(|end| (counted.0[end] - dense.0[end]).abs() <= slack));
            assert!((counted.1 - dense.1).abs() <= 2.0 * (counted.2 + dense.2) + slack, "{case}");
        }
    }
}
