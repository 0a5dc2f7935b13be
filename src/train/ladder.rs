//! The default training of a fixed mixer: each depth starts from the angles and the curvature of the one
//! before, interpolated.
//!
//! A rung depends on the rungs below it alone, so one ladder serves every depth.

use std::sync::{Mutex, PoisonError};

use super::rung::{PATIENCE, Rung};
use super::search::Descent;
use super::trainer::Trainer;
use super::{TrainError, Training};
use crate::sim::Simulator;

/// Up to here every depth is a rung, and beyond it each rung is a quarter deeper than the last.
const EVERY_DEPTH: usize = 20;
/// Single precision serves while each rung gains this share of the loss's spread. A rung's tolerance is then
/// some eighty roundings of that spread, or more.
const GAIN_IN_SINGLE: f64 = 1e-2;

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
    if depth <= PATIENCE { 60 } else { 5 + 2 * depth as u64 }
}

/// The rung above these. `single` is the stage in single precision, which is freed as soon as it is of no use.
fn next_rung(
    trainer: &Trainer,
    single: &mut Option<Simulator>,
    rungs: &[Rung],
    depth: usize,
) -> Result<Rung, TrainError> {
    let is_steep = |rung: &Rung| rung.gain >= GAIN_IN_SINGLE * trainer.units.loss;
    let mut all = rungs.last().map_or_else(Training::default, |below| below.best.training.clone());
    if rungs.iter().all(is_steep) {
        if single.is_none() {
            *single = trainer.simulator.in_single_precision()?;
        }
        if let Some(single) = single {
            let rung = Rung::train(&trainer.on(single), rungs.last(), depth, all.clone())?;
            if is_steep(&rung) {
                return Ok(rung);
            }
            all = all.counting_to(rung.best.training.evaluations());
        }
    }
    *single = None;
    Rung::train(trainer, rungs.last(), depth, all)
}

impl Ladder {
    /// Trains the rungs up to `depth` that are still missing, and finishes the last.
    pub(super) fn climb(&self, trainer: &Trainer, depth: usize) -> Result<Descent, TrainError> {
        let (mut rungs, mut single, mut done) = (Vec::new(), None, 0);
        for ((place, own), common) in depths(depth).enumerate().zip(depths(usize::MAX)) {
            let rung = if own == common {
                // Another depth of a sweep waits here, and then finds the rung done.
                let mut shared = self.0.lock().unwrap_or_else(PoisonError::into_inner);
                if shared.len() == place {
                    let rung = next_rung(trainer, &mut single, &rungs, own)?;
                    // A rung that was cancelled on its way must not be kept.
                    trainer.reach(done)?;
                    shared.push(rung);
                }
                shared[place].clone()
            } else {
                next_rung(trainer, &mut single, &rungs, own)?
            };
            rungs.push(rung);
            done += expected_evaluations(own);
            trainer.reach(done)?;
        }
        drop(single);
        let mut all = rungs[rungs.len() - 1].best.training.clone();
        let best = Rung::finish(trainer, &rungs, &mut all)?;
        Ok(Descent { training: all.down_to(best.loss).ended(best.training.converged()), ..best })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn deep_rungs_lie_a_quarter_apart() {
        assert_eq!(Vec::from_iter(super::depths(40).skip(18)), [19, 20, 25, 31, 38, 40]);
    }
}
