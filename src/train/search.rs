//! One start's view of the loss: it counts evaluations and keeps the best point.
//!
//! It leaves out the constant of the loss's cost, which therefore changes no step. Beyond the angles that
//! the stage was planned for it shows a rising wall, so that no step costs more time or memory than foretold.

use super::curvature::Curvature;
use super::{TrainError, Training};
use crate::model::Angles;
use crate::sim::{Evaluation, Simulator};

/// Called before each evaluation.
pub type Tick<'a> = &'a (dyn Fn() -> Result<(), TrainError> + Sync);

/// Where a descent ended, and what it took.
#[derive(Clone)]
pub struct Descent {
    pub loss: f64,
    pub angles: Angles,
    pub curvature: Curvature,
    pub training: Training,
}

pub struct Search<'a> {
    simulator: &'a Simulator,
    before_evaluation: Tick<'a>,
    pub budget: usize,
    pub used: usize,
    /// The lowest loss so far, and the earliest point that had it.
    pub best: (f64, Angles),
    pub curvature: Curvature,
    training: Training,
}

impl<'a> Search<'a> {
    pub fn new(
        simulator: &'a Simulator,
        start: Angles,
        budget: usize,
        before_evaluation: Tick<'a>,
    ) -> Self {
        let overreach = simulator.overreach(&start);
        let narrowed = Vec::from_iter(start.gamma().iter().map(|gamma| 0.5 * gamma / overreach));
        let narrowed = Angles::new(&narrowed, start.beta()).ok().filter(|_| overreach > 1.0);
        let (best, training) = ((f64::INFINITY, narrowed.unwrap_or(start)), Training::default());
        Self {
            simulator,
            before_evaluation,
            budget,
            used: 0,
            best,
            curvature: Curvature::default(),
            training,
        }
    }

    pub fn finish(self, converged: Option<bool>) -> Descent {
        let Self { best: (loss, angles), curvature, training, .. } = self;
        Descent { loss, angles, curvature, training: training.ended(converged) }
    }

    /// The start, before any evaluation; later, the best point.
    pub fn point(&self) -> Vec<f64> {
        self.best.1.parameters().to_vec()
    }

    pub fn evaluate(&mut self, point: &[f64]) -> Result<Evaluation, TrainError> {
        let angles = self.begin(point)?;
        let evaluation =
            self.wall(&angles).map_or_else(|| self.simulator.evaluate_varying(&angles), Ok)?;
        self.record(evaluation.loss, angles);
        Ok(evaluation)
    }

    pub fn loss(&mut self, point: &[f64]) -> Result<f64, TrainError> {
        let angles = self.begin(point)?;
        let loss = self
            .wall(&angles)
            .map_or_else(|| self.simulator.varying_loss(&angles), |wall| Ok(wall.loss))?;
        self.record(loss, angles);
        Ok(loss)
    }

    /// Higher than any loss, and in proportion to `γ`. Only its slope along `γ` is given.
    fn wall(&self, angles: &Angles) -> Option<Evaluation> {
        let overreach = Some(self.simulator.overreach(angles)).filter(|&own| own > 1.0)?;
        let loss = overreach * (2.0 * self.simulator.loss_size() + f64::MIN_POSITIVE);
        let norm = angles.gamma().iter().fold(0.0, |norm, &gamma| f64::hypot(norm, gamma));
        let slopes = angles.gamma().iter().map(|gamma| loss / norm * (gamma / norm));
        Some(Evaluation { loss, gradient: slopes.chain(vec![0.0; angles.depth()]).collect() })
    }

    fn begin(&mut self, point: &[f64]) -> Result<Angles, TrainError> {
        (self.before_evaluation)()?;
        self.used += 1;

        Ok(Angles::from_parameters(self.best.1.depth(), self.best.1.phases(), point)?)
    }

    fn record(&mut self, loss: f64, angles: Angles) {
        self.training.record(loss);
        if loss < self.best.0 {
            self.best = (loss, angles);
        }
    }
}
