//! One depth of a [ladder](super::ladder), trained only as far as a start for the next one needs.

use super::curvature::Curvature;
use super::lbfgs::{Manner, Promise};
use super::schedule::{interpolated, interpolated_curvature, padded};
use super::search::Descent;
use super::trainer::Trainer;
use super::{TrainError, Training};
use crate::model::{Angles, Method, ModelError};

/// A rung's descent ends when its next step promises less than this share of its gain over the rung below.
const ROUGH: f64 = 1e-3;
/// So a lead of this share of that gain is real.
const LEAD: f64 = 10.0 * ROUGH;
/// The shares of the loss's spread within which any descent ends. Further starts need only show their basin.
const FINE: f64 = 1e-10;
const COARSE: f64 = 1e-3;
/// The last descent also ends when its next step promises less than this share.
const LAST_PROMISE: f64 = 1e-13;
/// A start helps only if it leads by this share of the loss's spread.
const LEAST_LEAD: f64 = 1e-6;
/// Further starts are given up when they have not helped for so many rungs.
pub const PATIENCE: usize = 2;

#[derive(Clone)]
pub struct Rung {
    /// Plain INTERP from a ramp. It is always kept, as a better rung can lead to worse ones.
    smooth: Descent,
    /// Its training is that of the whole ladder so far.
    pub best: Descent,
    /// How far that loss is below the rung before, or below the input's.
    pub gain: f64,
    /// The rungs since a further start helped.
    fruitless: usize,
}

type Start = (Angles, Curvature);

fn deepened(below: &Descent, depth: usize) -> Result<Start, ModelError> {
    let curvature = interpolated_curvature(&below.curvature, &below.angles, depth);
    Ok((interpolated(&below.angles, depth)?, curvature))
}

fn manner(trainer: &Trainer, share: f64, promise: Option<Promise>) -> Manner {
    let floor = trainer.rounding().max(share * trainer.units.loss);
    Manner { longest_first_step: 0.25, floor, promise, ..trainer.manner() }
}

fn most_evaluations(start: &Start) -> usize {
    100 + 15 * start.0.parameters().len()
}

/// Descends to the bottom, and adds the evaluations to `all`.
fn polish(trainer: &Trainer, start: Start, all: &mut Training) -> Result<Descent, TrainError> {
    let promise = Promise {
        share: 0.0,
        rival: 0.0,
        floor: trainer.rounding().max(LAST_PROMISE * trainer.units.loss),
    };
    let (budget, manner) = (most_evaluations(&start), manner(trainer, FINE, Some(promise)));
    trainer.lbfgs_knowing(start, budget, manner).inspect(|descent| all.append(&descent.training))
}

impl Rung {
    /// `all` is the training so far.
    pub fn train(
        trainer: &Trainer,
        below: Option<&Self>,
        depth: usize,
        mut all: Training,
    ) -> Result<Self, TrainError> {
        let units = &trainer.units;
        // What the rungs below have not used is left for this one. With one phase, the ladder to depth
        // 12 stays within 1,500 evaluations.
        let allowance = 120 + units.parameters(depth).count() * (4 * depth).max(57);
        let [above_smooth, above_best] = match below {
            Some(below) => [below.smooth.loss, below.best.loss],
            None => [trainer.input_loss()?; 2],
        };
        // Every descent but the smooth one leaves half of what it could take.
        let refine = |start: Start, rival: f64, part: usize, all: &mut Training| {
            let budget = allowance.saturating_sub(all.evaluations()).min(most_evaluations(&start));
            let promise = Promise { share: ROUGH, rival, floor: trainer.rounding() };
            trainer
                .lbfgs_knowing(start, (budget / part).max(1), manner(trainer, FINE, Some(promise)))
                .inspect(|descent| all.append(&descent.training))
        };
        let lead = |over: &Descent| {
            let least = (LEAST_LEAD * units.loss).max(2.0 * trainer.rounding());
            least.max(LEAD * (above_best - over.loss))
        };
        let start =
            |index| units.start(Method::Lbfgs, depth, index, &mut trainer.stream(index, depth - 1));
        let smooth = match below {
            Some(below) => deepened(&below.smooth, depth)?,
            None => (start(0)?, Curvature::default()),
        };
        let smooth = refine(smooth, above_smooth, 1, &mut all)?;
        let mut best = smooth.clone();
        if let Some(below) = below.filter(|_| above_best < above_smooth) {
            let other = refine(deepened(&below.best, depth)?, above_best, 2, &mut all)?;
            best = if other.loss < best.loss - lead(&best) { other } else { best };
        }

        let mut fruitless = below.map_or(0, |below| below.fruitless) + 1;
        let (first, count) = if depth == 1 { (1, 7) } else { (2, 4) };
        let each = (100 + allowance / 2).saturating_sub(all.evaluations()) / count;
        if fruitless <= PATIENCE && each >= 10 {
            let manner = manner(trainer, COARSE, None);
            let explore = |index: usize| trainer.lbfgs(start(first + index)?, each, manner);
            let (mut found, lead) = (None::<Descent>, lead(&best));
            trainer.side_by_side(count, &explore, &mut |descent| {
                all.append(&descent.training);
                if descent.loss < found.as_ref().unwrap_or(&best).loss - lead {
                    found = Some(descent);
                }
            })?;
            if let Some(found) = found {
                best = refine((found.angles, found.curvature), above_best, 2, &mut all)?;
                fruitless = 0;
            }
        }
        if let Some(below) = below.filter(|_| above_best < best.loss) {
            let start = (padded(&below.best.angles, depth)?, Curvature::default());
            best = refine(start, above_best, 2, &mut all)?;
        }
        best.training = all;
        Ok(Self { smooth, gain: above_best - best.loss, best, fruitless })
    }

    /// The last of these rungs, trained to the end. It adds its evaluations to `all`.
    pub fn finish(
        trainer: &Trainer,
        rungs: &[Self],
        all: &mut Training,
    ) -> Result<Descent, TrainError> {
        let (top, lower) = rungs.split_last().expect("a depth is at least 1");
        let best = polish(trainer, (top.best.angles.clone(), top.best.curvature.clone()), all)?;
        // Where the depth has gained little, the rung below might end lower once it is finished too.
        let is_close = |below: &Self| below.best.loss - best.loss < 10.0 * LEAD * below.gain;
        if lower.last().is_some_and(is_close) {
            let below = Self::finish(trainer, lower, all)?;
            if below.loss < best.loss {
                let angles = padded(&below.angles, best.angles.depth())?;
                return polish(trainer, (angles, Curvature::default()), all);
            }
        }
        Ok(best)
    }
}
