//! The default training of a fixed mixer: each depth starts from the angles of the one before,
//! interpolated (INTERP; Zhou, Wang, Choi, Pichler and Lukin, Phys. Rev. X 10, 021067).
//!
//! A rung depends on the rungs below it alone, so one ladder serves every depth.

use std::sync::{Mutex, PoisonError};

use super::lbfgs::Manner;
use super::search::Descent;
use super::trainer::Trainer;
use super::{TrainError, Training};
use crate::model::{Angles, Method, ModelError};

/// Up to here every depth is a rung, and beyond it each rung is a quarter deeper than the last.
const EVERY_DEPTH: usize = 20;
/// The shares of the loss's spread within which a descent ends. Further starts need only show their basin.
const FINE: f64 = 1e-10;
const COARSE: f64 = 1e-3;
/// A start helps if it gains this share of the loss's spread.
const GAIN: f64 = 1e-6;
/// Further starts are given up when they have not helped for so many rungs.
const PATIENCE: usize = 2;

#[derive(Clone)]
struct Rung {
    /// Plain INTERP from a ramp. It is always kept, as a better rung can lead to worse ones.
    smooth: Descent,
    /// Its training is that of the whole ladder so far.
    best: Descent,
    /// The rungs since a further start helped.
    fruitless: usize,
}

/// The rungs that have been trained, for one stage on one input with one seed.
#[derive(Default)]
pub struct Ladder(Mutex<Vec<Rung>>);

/// The depths on the way to this one.
pub fn depths(depth: usize) -> impl Iterator<Item = usize> {
    let next = |&rung: &usize| Some(rung + if rung < EVERY_DEPTH { 1 } else { rung / 4 });
    std::iter::successors(Some(1), next).take_while(move |&rung| rung < depth).chain([depth])
}

/// About how many evaluations a rung takes.
pub fn expected_evaluations(depth: usize) -> u64 {
    if depth <= PATIENCE { 60 } else { 10 + 3 * depth as u64 }
}

/// The same schedule on more layers.
pub(super) fn interpolated(angles: &Angles, depth: usize) -> Result<Angles, ModelError> {
    let (last, phases) = (angles.depth() - 1, angles.phases());
    let at = |layer: usize, value: &dyn Fn(usize) -> f64| {
        let (below, rest) = (layer * last / (depth - 1), layer * last % (depth - 1));
        let share = rest as f64 / (depth - 1) as f64;
        (1.0 - share) * value(below) + share * value((below + 1).min(last))
    };
    let gamma = (0..depth * phases)
        .map(|i| at(i / phases, &|layer| angles.gamma()[layer * phases + i % phases]));
    let beta = (0..depth).map(|layer| at(layer, &|layer| angles.beta()[layer]));
    Angles::new(&gamma.collect::<Vec<_>>(), &beta.collect::<Vec<_>>())
}

/// The same probabilities from more layers, which do not mix. They repeat the last `γ`, as with none the
/// gradient would vanish.
fn padded(angles: &Angles, depth: usize) -> Result<Angles, ModelError> {
    let (added, last) = (depth - angles.depth(), (angles.depth() - 1) * angles.phases());
    let gamma = [angles.gamma(), &angles.gamma()[last..].repeat(added)].concat();
    Angles::new(&gamma, &[angles.beta(), &vec![0.0; added]].concat())
}

impl Rung {
    fn train(trainer: &Trainer, below: Option<&Self>, depth: usize) -> Result<Self, TrainError> {
        let (units, gain) =
            (&trainer.units, (GAIN * trainer.units.loss).max(2.0 * trainer.rounding()));
        let manner = |share: f64| Manner {
            longest_first_step: 0.25,
            floor: trainer.rounding().max(share * units.loss),
            ..trainer.manner()
        };
        // What the rungs below have not used is left for this one. With one phase, the ladder to depth
        // 12 stays within 1,500 evaluations.
        let parameters = units.parameters(depth).count();
        let allowance = 120 + parameters * (4 * depth).max(57);
        let mut all = below.map_or_else(Training::default, |below| below.best.training.clone());
        // Every descent but the smooth one leaves half of what it could take.
        let refine = |start: Angles, part: usize, all: &mut Training| {
            let budget = allowance.saturating_sub(all.evaluations()).min(100 + 15 * parameters);
            trainer
                .lbfgs(start, (budget / part).max(1), manner(FINE))
                .inspect(|descent| all.append(&descent.training))
        };
        let start =
            |index| units.start(Method::Lbfgs, depth, index, &mut trainer.stream(index, depth - 1));
        let smooth =
            below.map_or_else(|| start(0), |below| interpolated(&below.smooth.angles, depth));
        let smooth = refine(smooth?, 1, &mut all)?;
        let mut best = smooth.clone();
        if let Some(below) = below.filter(|below| below.best.loss < below.smooth.loss) {
            let other = refine(interpolated(&below.best.angles, depth)?, 2, &mut all)?;
            best = if other.loss < best.loss - gain { other } else { best };
        }

        let mut fruitless = below.map_or(0, |below| below.fruitless) + 1;
        let (first, count) = if depth == 1 { (1, 7) } else { (2, 4) };
        let each = (100 + allowance / 2).saturating_sub(all.evaluations()) / count;
        if fruitless <= PATIENCE && each >= 10 {
            let explore = |index: usize| trainer.lbfgs(start(first + index)?, each, manner(COARSE));
            let mut found = None::<Descent>;
            trainer.side_by_side(count, &explore, &mut |descent| {
                all.append(&descent.training);
                if descent.loss < found.as_ref().unwrap_or(&best).loss - gain {
                    found = Some(descent);
                }
            })?;
            if let Some(found) = found {
                (best, fruitless) = (refine(found.angles, 2, &mut all)?, 0);
            }
        }
        if let Some(below) = below.filter(|below| below.best.loss < best.loss) {
            best = refine(padded(&below.best.angles, depth)?, 2, &mut all)?;
        }
        best.training = all.ended(best.training.converged());
        Ok(Self { smooth, best, fruitless })
    }
}

impl Ladder {
    /// Trains the rungs up to `depth` that are still missing.
    pub(super) fn climb(&self, trainer: &Trainer, depth: usize) -> Result<Descent, TrainError> {
        let (mut top, mut done) = (None::<Rung>, 0);
        for ((place, own), common) in depths(depth).enumerate().zip(depths(usize::MAX)) {
            top = Some(if own == common {
                // Another depth of a sweep waits here, and then finds the rung done.
                let mut rungs = self.0.lock().unwrap_or_else(PoisonError::into_inner);
                if rungs.len() == place {
                    let rung = Rung::train(trainer, top.as_ref(), own)?;
                    // A rung that was cancelled on its way must not be kept.
                    trainer.reach(done)?;
                    rungs.push(rung);
                }
                rungs[place].clone()
            } else {
                Rung::train(trainer, top.as_ref(), own)?
            });
            done += expected_evaluations(own);
            trainer.reach(done)?;
        }
        Ok(top.expect("a depth is at least 1").best)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolation_is_the_formula_of_interp_for_each_phase() {
        let two = Angles::new(&[1.0, 10.0, 3.0, 30.0], &[8.0, 4.0]).unwrap();
        let three = interpolated(&two, 3).unwrap();
        assert_eq!(three.parameters(), [1.0, 10.0, 2.0, 20.0, 3.0, 30.0, 8.0, 6.0, 4.0]);
        assert_eq!(Vec::from_iter(depths(40).skip(18)), [19, 20, 25, 31, 38, 40]);
    }
}
