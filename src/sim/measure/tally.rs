//! How a state's probability is shared among the values of an objective and of constraints.

use super::{Measurement, Table, Weighing};
use crate::model::{Cost, Observable};
use crate::numerics::Estimate;
use crate::sim::{SimError, State};

const BINS: usize = 256;

pub struct Tally {
    /// The probability that each constraint is zero.
    pub met: Vec<Estimate>,
    /// The probability that all are.
    pub feasible: Estimate,
    /// The mean of a score that falls linearly from 1 at the lowest feasible value to 0 at the highest.
    /// It is 1 if those two are equal. An infeasible state scores 0.
    pub score: f64,
}

impl Table {
    /// The weights, with 0 where one of the first so many columns shows a violation.
    pub fn feasible(&self, constraints: usize) -> Vec<f64> {
        let mut weights = self.weights.clone();
        for violated in &self.columns[..constraints] {
            weights.iter_mut().zip(violated).for_each(|(weight, no)| *weight *= 1.0 - no);
        }
        weights
    }
}

/// How far a value lies along a span, from 0 to 1.
fn share_of([lowest, highest]: [f64; 2]) -> impl Fn(f64) -> f64 {
    let scale = Some((highest - lowest).recip()).filter(|x| x.is_finite()).unwrap_or(0.0);
    move |value| ((value - lowest) * scale).clamp(0.0, 1.0)
}

impl State {
    /// The objective comes with its lowest and highest feasible values, apart from its constant term.
    pub(crate) fn tally(
        &self,
        constraints: &[Cost],
        objective: Option<(&Cost, [f64; 2])>,
    ) -> Result<Measurement<'_, Tally>, SimError> {
        let (count, share) = (constraints.len(), share_of(objective.map_or([0.0; 2], |own| own.1)));
        let violations = constraints.iter().cloned().map(Observable::Violation).collect();
        // The score is linear, so the objective's mean on each level serves.
        let averaged = objective.map(|(cost, _)| cost.without_constant());
        let weighing = Weighing::new(self.space(), &self.structure, violations, averaged)?;
        let sums = move |table: &Table| {
            let met = |violated: &Vec<f64>| {
                table.weights.iter().zip(violated).map(|(w, no)| w * (1.0 - no)).sum()
            };
            let feasible = table.feasible(count);
            let values = table.columns.get(count).into_iter().flatten();
            let score =
                feasible.iter().zip(values).map(|(weight, &value)| weight * (1.0 - share(value)));
            let (score, all) = (score.sum(), feasible.iter().sum());
            table.columns[..count].iter().map(met).chain([all, score]).collect()
        };
        let seconds = weighing.seconds;
        let take = move || {
            let means = weighing.refined(self.space())?.means(self, &sums)?;
            Ok(Tally {
                met: means[..count].to_vec(),
                feasible: means[count],
                score: means[count + 1].value(),
            })
        };
        Ok(Measurement { seconds, take: Box::new(take) })
    }

    /// The mean of a function of a cost, with values from 0 to 1.
    pub(in crate::sim) fn mean(
        &self,
        cost: &Cost,
        function: &(dyn Fn(f64) -> f64 + Sync),
    ) -> Result<Estimate, SimError> {
        let weighing = Weighing::new(
            self.space(),
            &self.structure,
            vec![Observable::Value(cost.clone())],
            None,
        )?;
        let sum = |table: &Table| {
            vec![
                table
                    .weights
                    .iter()
                    .zip(&table.columns[0])
                    .map(|(weight, &value)| weight * function(value))
                    .sum(),
            ]
        };
        Ok(weighing.refined(self.space())?.means(self, &sum)?[0])
    }

    /// Equal parts of the objective's span, each with its feasible probability and the highest value that
    /// has any.
    pub(crate) fn histogram(
        &self,
        constraints: &[Cost],
        (objective, span): (&Cost, [f64; 2]),
    ) -> Result<Measurement<'_, Vec<(f64, f64)>>, SimError> {
        let (count, share) = (constraints.len(), share_of(span));
        let violations = constraints.iter().cloned().map(Observable::Violation);
        let observables =
            violations.chain([Observable::Value(objective.without_constant())]).collect();
        let weighing = Weighing::new(self.space(), &self.structure, observables, None)?;
        let put = |bin: &mut (f64, f64), (weight, value)| *bin = (bin.0 + weight, bin.1.max(value));
        let add = move |bins: &mut Vec<_>, table: &Table| {
            let rows = table.feasible(count).into_iter().zip(table.columns[count].iter().copied());
            for row in rows.filter(|row| row.0 > 0.0) {
                put(&mut bins[((share(row.1) * BINS as f64) as usize).min(BINS - 1)], row);
            }
        };
        let seconds = weighing.seconds;
        let take = move || {
            let mut bins = vec![(0.0, f64::NEG_INFINITY); BINS];
            for share in weighing.refined(self.space())?.fold(self, bins.clone(), &add)? {
                bins.iter_mut().zip(share).for_each(|(bin, part)| put(bin, part));
            }
            Ok(bins)
        };
        Ok(Measurement { seconds, take: Box::new(take) })
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;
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
                let span = own.target().unwrap().span;
                assert_eq!(span, [low, high]);
                let (state, constraints) = (own.state(), [a.clone(), b.clone()]);
                let tally =
                    (state.tally(&constraints, Some((&objective, span))).unwrap().take)().unwrap();
                let bins =
                    (state.histogram(&constraints, (&objective, span)).unwrap().take)().unwrap();
                let [a, b, feasible] =
                    [tally.met[0], tally.met[1], tally.feasible].map(Estimate::value);
                let found = [a, b, feasible, bins.iter().map(|bin| bin.0).sum(), tally.score];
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
                let span = own.target().unwrap().span;
                let tally =
                    own.state().tally(std::slice::from_ref(&clashes), Some((&objective, span)));
                let tally = (tally.unwrap().take)().unwrap();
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
