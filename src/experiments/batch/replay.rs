//! A finished job again, at its trained angles: a check of the simulation, not of the training.

use super::job::{Job, Outcome, Task};
use super::metric;
use crate::model::{Angles, ModelError, Stage};
use crate::sim::Precision;

/// How far two runs in double precision may differ in their states. A layer rounds phases of up to 1e3
/// radians, so by 1e-13; there are up to 100 layers; and a projector may magnify the error of its
/// reference 100 times.
const DOUBLE_DISTANCE: f64 = 1e-9;
/// The same for each layer in single precision, which in each run rounds an amplitude about 32 times.
const SINGLE_DISTANCE: f64 = 64.0 / (1 << 24) as f64;
/// A normalized gradient moves with the state, times the norm of the mixer or less.
const GRADIENT_SENSITIVITY: f64 = 100.0;

/// A number of an outcome that a replay found again.
pub struct Deviation {
    pub name: String,
    pub stored: f64,
    pub replayed: f64,
    /// The most that rounding explains.
    pub allowed: f64,
}

impl Deviation {
    /// Above 1 if the two disagree.
    pub fn share(&self) -> f64 {
        let share = (self.replayed - self.stored).abs() / self.allowed;
        if share.is_nan() { f64::INFINITY } else { share }
    }
}

impl Job {
    /// The job that evaluates the angles of `stored`. Gradients at random angles train nothing, so
    /// they are computed again.
    pub fn replay(&self, stored: &Outcome) -> Result<Self, ModelError> {
        let mut stages = self.protocol.stages().to_vec();
        let trained =
            if matches!(self.task, Task::Gradients(_)) { self.shared } else { stages.len() };
        ModelError::check_length(
            "the stored run",
            stored.stages.len(),
            trained as u128,
            "it has one entry a stage",
        )?;
        for (stage, result) in stages.iter_mut().zip(&stored.stages) {
            *stage = stage.clone().frozen_at(Angles::new(&result.gamma.concat(), &result.beta)?)?;
        }
        let task = if let Task::Spsa(..) | Task::Grow = self.task {
            Task::Train
        } else {
            self.task.clone()
        };
        let mut job = Self::new(self.protocol.clone().with_stages(stages)?, self.shared);
        (job.settings, job.shared_settings) = (self.settings, self.shared_settings);
        Ok(job.with_task(task).with_sites(self.sites))
    }

    /// Each stored value and loss beside the replayed one.
    pub fn deviations(&self, stored: &Outcome, replayed: &Outcome) -> Vec<Deviation> {
        let stages = self.protocol.stages();
        // The distance between the two runs' states after so many stages.
        let distance = |count: usize| {
            let layers: usize =
                stages[..count].iter().skip(self.shared).map(|s| s.depth() + 1).sum();
            let is_single = self.settings.precision == Precision::F32;
            DOUBLE_DISTANCE + if is_single { layers as f64 * SINGLE_DISTANCE } else { 0.0 }
        };
        let last = distance(stages.len());
        let is_compared = |name: &str| name != metric::LOSS && !metric::is_error(name);
        let values =
            stored.values.iter().filter(|(name, _)| is_compared(name)).map(|(name, &stored)| {
                let allowed = match self.task {
                    Task::Gradients(_) => GRADIENT_SENSITIVITY * last,
                    // The root of a probability is the norm of a part of the state.
                    _ => last * (2.0 * stored.abs().sqrt() + last),
                };
                let replayed = replayed.values.get(name).copied().unwrap_or(f64::NAN);
                Deviation { name: name.clone(), stored, replayed, allowed }
            });
        let losses = stored.stages.iter().zip(&replayed.stages).zip(stages).zip(1..);
        let losses = losses.map(|(((stored, replayed), stage), number)| Deviation {
            name: format!("the loss of stage {number}"),
            stored: stored.loss,
            replayed: replayed.loss,
            allowed: 2.0 * distance(number) * loss_bound(stage),
        });
        values.chain(losses).collect()
    }
}

/// No state's loss is larger in size. The paper's costs are polynomials.
fn loss_bound(stage: &Stage) -> f64 {
    let terms = stage.loss().cost().terms().into_iter().flatten();
    terms.map(|term| term.weight().abs()).sum::<f64>().max(1.0)
}
