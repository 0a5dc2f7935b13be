//! How long jobs take: a guess from their sizes, which the clock corrects as they finish.

use std::collections::HashMap;

use super::job::{Job, Task};
use crate::model::{Mixer, Stage};
use crate::sim::Precision;
use crate::train::forecast::layers;
use crate::train::growth;

/// Seconds of one core for a layer of a loss and gradient, for each amplitude or site.
const FIXED_MIXER_PACE: f64 = 14e-9;
const PROJECTOR_PACE: f64 = 4e-9;
/// Seconds for each state to prepare a stage and find the target.
const SETUP_PACE: f64 = 1e-7;
/// A guess counts as confirmed by this much work, so that the overhead of a tiny job does not scale a large one.
const TRUSTED_SECONDS: f64 = 1.0;

/// The seconds of a job's training, and of the rest of it.
pub type Parts = [f64; 2];

impl Job {
    /// A rough guess at the time on one core, without the shared stages.
    pub fn seconds(&self) -> f64 {
        self.parts().iter().sum()
    }

    pub(super) fn parts(&self) -> Parts {
        let states = self.protocol.space().dimension() as f64;
        let stage = |(place, stage): (usize, &Stage)| {
            let layer = match stage.mixer() {
                Mixer::Projector => PROJECTOR_PACE * self.sites.unwrap_or(states.min(1e3)),
                _ if self.settings.precision == Precision::F32 => {
                    0.55 * FIXED_MIXER_PACE * self.sites.unwrap_or(states)
                }
                _ => FIXED_MIXER_PACE * self.sites.unwrap_or(states),
            };
            layer
                * match &self.task {
                    Task::Gradients(points) => 3.0 * (points.len() * stage.depth()) as f64,
                    Task::Grow => growth::layers(stage.depth()),
                    // SPSA needs no gradients.
                    Task::Spsa(..) => 0.33 * layers(stage, 0),
                    _ => layers(stage, if place == 0 { self.climbed } else { 0 }),
                }
        };
        // A large space of free variables is usually counted, and one of blocks streamed several times.
        let is_streamed = (1e7..1e9).contains(&states) && !self.protocol.space().is_unconstrained();
        let visited = if is_streamed { 10.0 * states } else { states.min(1e7) };
        let own = self.protocol.stages()[self.shared..].iter().enumerate();
        [own.map(stage).sum(), SETUP_PACE * visited]
    }

    /// Jobs of one kind should miss their guesses by the same factor.
    pub(super) fn kind(&self) -> String {
        let own = self.protocol.stages()[self.shared..].iter();
        let shapes = Vec::from_iter(own.map(|stage| (stage.mixer(), stage.phases().len())));
        format!("{:?}", (self.protocol.space().dimension(), self.sites, self.settings, shapes))
    }
}

#[derive(Clone, Copy, Default)]
struct Account {
    /// The guesses for the work that is left and for the jobs that have finished, and what those took.
    left: f64,
    guessed: f64,
    measured: f64,
}

/// The work of some jobs, by their kind and part.
#[derive(Default)]
pub struct Forecast(HashMap<String, [Account; 2]>);

impl Forecast {
    /// Adds to the work that is left, or with a negative `share` takes from it.
    pub fn plan(&mut self, kind: &str, parts: Parts, share: f64) {
        let accounts = self.0.entry(kind.into()).or_default();
        accounts.iter_mut().zip(parts).for_each(|(account, part)| account.left += share * part);
    }

    pub fn measure(&mut self, kind: &str, guessed: Parts, measured: Parts) {
        for (part, account) in self.0.entry(kind.into()).or_default().iter_mut().enumerate() {
            // The latest jobs are the most like the next.
            account.guessed = 0.75 * account.guessed + guessed[part];
            account.measured = 0.75 * account.measured + measured[part];
        }
    }

    /// The seconds that are left for one worker, once a job has finished. A kind of which none has is
    /// corrected as all the others are together.
    pub fn seconds_left(&self) -> Option<f64> {
        let part = |part: usize| {
            let accounts = || self.0.values().map(|accounts| accounts[part]);
            let [guessed, measured] =
                accounts().fold([0.0; 2], |sum, a| [sum[0] + a.guessed, sum[1] + a.measured]);
            let factor = |own: Account| match own.guessed {
                0.0 => (measured + TRUSTED_SECONDS) / (guessed + TRUSTED_SECONDS),
                _ => own.measured / own.guessed,
            };
            accounts().map(|own| own.left.max(0.0) * factor(own)).sum::<f64>()
        };
        self.0.values().any(|accounts| accounts[1].guessed > 0.0).then(|| part(0) + part(1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_finished_job_corrects_each_part_of_its_own_kind_first() {
        let mut forecast = Forecast::default();
        forecast.plan("reduced", [800.0, 2.0], 1.0);
        forecast.plan("dense", [10.0, 1.0], 1.0);
        assert_eq!(forecast.seconds_left(), None);
        forecast.measure("reduced", [64.0, 1.0], [1.0, 3.0]);
        let training = 800.0 / 64.0 + 10.0 * (2.0 / 65.0);
        assert_eq!(forecast.seconds_left(), Some(training + 8.0));
        forecast.measure("dense", [1.0, 1.0], [2.0, 1.0]);
        assert_eq!(forecast.seconds_left(), Some(800.0 / 64.0 + 6.0 + 21.0));
    }
}
