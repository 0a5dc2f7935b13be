//! A stage's descents, from one start or from many.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rand_pcg::Pcg64;
use rayon::prelude::*;

use super::curvature::Curvature;
use super::lbfgs::{self, Manner};
use super::search::{Descent, Search};
use super::starts::{self, Units};
use super::{Progress, RunOptions, TrainError, Training, adam, spsa};
use crate::model::{Angles, Method, Optimizer, Space};
use crate::sim::{self, Simulator};

/// The share of its fall within which a projector's default training ends a descent. The loss's spread is
/// no guide there, as a rare target moves it by far less.
const SHARE: f64 = 1e-9;

#[derive(Clone)]
pub struct Trainer<'a> {
    pub simulator: &'a Simulator,
    pub units: Units,
    /// Counted from 1.
    stage: usize,
    options: &'a RunOptions,
    done: Arc<AtomicU64>,
    total: u64,
}

impl<'a> Trainer<'a> {
    /// `total` is the budget that progress is measured against.
    pub fn new(
        simulator: &'a Simulator,
        space: &Space,
        (stage, total): (usize, u64),
        options: &'a RunOptions,
    ) -> Self {
        let (units, done) = (Units::new(space, simulator.stage()), Arc::default());
        Self { simulator, units, stage, options, done, total }
    }

    /// The same on another simulator of the stage.
    pub fn on<'b>(&'b self, simulator: &'b Simulator) -> Trainer<'b> {
        Trainer { simulator, ..self.clone() }
    }

    /// The loss before any layer.
    pub fn input_loss(&self) -> Result<f64, TrainError> {
        let idle = Angles::new(&vec![0.0; self.simulator.stage().phases().len()], &[0.0])?;
        Ok(self.simulator.varying_loss(&idle)?)
    }

    /// Says that so much of the budget is behind, and asks whether to go on: a line search swallows errors.
    pub fn reach(&self, done: u64) -> Result<(), TrainError> {
        self.report(self.done.fetch_max(done, Relaxed).max(done))
    }

    fn report(&self, done: u64) -> Result<(), TrainError> {
        let Self { stage, total, .. } = *self;
        self.options.report(Progress { stage, done: done.min(total), total })
    }

    pub fn stream(&self, index: usize, below: usize) -> Pcg64 {
        starts::stream(self.options.seed, self.stage, index, below)
    }

    /// A few roundings of the loss.
    pub fn rounding(&self) -> f64 {
        16.0 * self.simulator.precision().epsilon() * self.units.loss
    }

    fn descend(
        &self,
        start: Angles,
        budget: usize,
        method: impl FnOnce(&mut Search) -> Result<Option<bool>, TrainError>,
    ) -> Result<Descent, TrainError> {
        let tick = || self.report(self.done.fetch_add(1, Relaxed));
        let mut search = Search::new(self.simulator, start, budget, &tick);
        let converged = method(&mut search)?;
        Ok(search.finish(converged))
    }

    /// The manner of the default training, to within rounding.
    pub fn manner(&self) -> Manner {
        Manner { memory: 64, floor: self.rounding(), ..Manner::THOROUGH }
    }

    pub fn lbfgs(
        &self,
        start: Angles,
        budget: usize,
        manner: Manner,
    ) -> Result<Descent, TrainError> {
        self.lbfgs_knowing((start, Curvature::default()), budget, manner)
    }

    /// The same from a start whose curvature is roughly known.
    pub fn lbfgs_knowing(
        &self,
        (start, curvature): (Angles, Curvature),
        budget: usize,
        manner: Manner,
    ) -> Result<Descent, TrainError> {
        self.descend(start, budget, |search| {
            search.curvature = curvature;
            lbfgs::minimize(search, &self.units, manner).map(Some)
        })
    }

    /// The descents of so many starts, side by side as far as the memory allows.
    pub fn side_by_side(
        &self,
        starts: usize,
        descend: &(dyn Fn(usize) -> Result<Descent, TrainError> + Sync),
        take: &mut dyn FnMut(Descent),
    ) -> Result<(), TrainError> {
        // A large state has the threads to itself, which also bounds the memory.
        let together = sim::concurrent_evaluations(self.simulator.needs.working).min(256);
        for first in (0..starts).step_by(together) {
            let batch = (first..starts.min(first + together)).into_par_iter().with_max_len(1);
            batch.map(descend).collect::<Result<Vec<_>, _>>()?.into_iter().for_each(&mut *take);
        }
        Ok(())
    }

    /// The best of the optimizer's starts, the earliest winning a tie, with the evaluations of all.
    pub fn best_of_starts(&self, optimizer: Optimizer) -> Result<Descent, TrainError> {
        let (stage, method) = (self.simulator.stage(), optimizer.method());
        let (given, budget) = (stage.starts(), optimizer.evaluations());
        let manner = if stage.has_default_training() {
            Manner { share: SHARE, ..self.manner() }
        } else {
            Manner::THOROUGH
        };
        let descend = |index: usize| {
            let (random, rate) = (&mut self.stream(index, 0), optimizer.rate().unwrap_or(0.0));
            let start = match given.get(index) {
                Some(angles) => angles.clone(),
                None => self.units.start(method, stage.depth(), index - given.len(), random)?,
            };
            let descent = match method {
                Method::Lbfgs | Method::Resonance => self.lbfgs(start, budget, manner),
                Method::Adam => self
                    .descend(start, budget, |search| adam::minimize(search, rate).map(|()| None)),
                Method::Spsa => self.descend(start, budget, |search| {
                    spsa::minimize(search, rate, random).map(|()| None)
                }),
            }?;
            self.done.fetch_add((budget - descent.training.evaluations()) as u64, Relaxed);
            Ok(descent)
        };
        let (mut best, mut all) = (None::<Descent>, Training::default());
        self.side_by_side(optimizer.starts().max(given.len()), &descend, &mut |descent| {
            all.append(&descent.training);
            best = best.take().filter(|best| best.loss <= descent.loss).or(Some(descent));
        })?;
        let best = best.expect("there is at least one start");
        Ok(Descent { training: all.ended(best.training.converged()), ..best })
    }
}
