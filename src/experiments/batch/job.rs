//! One run of an experiment: a protocol, a seed, and what to measure.

use std::collections::BTreeMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::{Deserialize, Serialize};

use super::fingerprint::Fingerprint;
use super::{metric, philox};
use crate::experiments::statistics::{Sample, Statistic};
use crate::model::{Angles, Cost, ModelError, Protocol, Stage, Target};
use crate::sim::{Precision, Settings, Simulator, TargetSet};
use crate::train::spsa::{self, Schedule};
use crate::train::{
    GradientProbe, Progress, Run, RunOptions, StageResult, TrainError, growth, resume,
};

#[derive(Clone)]
pub(in crate::experiments) enum Task {
    /// Runs the protocol.
    Train,
    /// Trains its stages as a search for a design does.
    Grow,
    /// Also measures the best two and best eight states, and the feasible ones.
    TrainWithWiderTargets,
    /// Trains the last stage by SPSA from its starts, with the Philox signs of one key for each.
    Spsa(Schedule, Vec<u64>),
    /// Takes the medians of the last stage's gradient diagnostics over these points.
    Gradients(Vec<Angles>),
}

pub struct Job {
    pub(in crate::experiments) protocol: Protocol,
    pub(in crate::experiments) task: Task,
    pub(in crate::experiments) seed: u64,
    /// How many of the first stages other jobs may have too. They are trained once.
    pub(in crate::experiments) shared: usize,
    pub(in crate::experiments) shared_settings: Settings,
    pub(in crate::experiments) settings: Settings,
    /// About how many numbers the other stages evolve, if a reduction is expected.
    pub(in crate::experiments) sites: Option<f64>,
    /// The depth up to which other jobs grow its first own stage.
    pub(in crate::experiments) climbed: usize,
    key: OnceLock<String>,
}

/// What a job found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    /// By the names in [`metric`].
    pub values: BTreeMap<String, f64>,
    pub stages: Vec<TrainedStage>,
    /// Of the program that found it.
    #[serde(default)]
    pub version: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TrainedStage {
    pub(super) gamma: Vec<Vec<f64>>,
    pub(super) beta: Vec<f64>,
    pub(super) loss: f64,
}

impl Job {
    pub(in crate::experiments) fn new(protocol: Protocol, shared: usize) -> Self {
        let (settings, key) = (Settings::default(), OnceLock::new());
        Self {
            protocol,
            task: Task::Train,
            seed: 0,
            shared,
            shared_settings: settings,
            settings,
            sites: None,
            climbed: 0,
            key,
        }
    }

    pub(in crate::experiments) fn with_task(self, task: Task) -> Self {
        Self { task, ..self }
    }

    pub(in crate::experiments) fn with_sites(self, sites: Option<f64>) -> Self {
        Self { sites, ..self }
    }

    /// Runs the stages that are not shared in single precision.
    pub(in crate::experiments) fn in_f32(self) -> Self {
        Self { settings: self.settings.with_precision(Precision::F32), ..self }
    }

    pub(in crate::experiments) fn shared_key(&self) -> String {
        Fingerprint::default()
            .circuit(&self.protocol, self.shared)
            .settings(self.shared_settings)
            .words([self.seed])
            .finish()
    }

    /// The same for the jobs that differ only in the depth of their first own stage, or after it.
    pub(in crate::experiments) fn ladder_key(&self) -> Option<String> {
        let stage =
            self.protocol.stages().get(self.shared).filter(|stage| stage.grows_in_depth())?;
        let mut digest = Fingerprint::default();
        digest.stage(&stage.clone().with_depth(1).ok()?).settings(self.settings);
        Some(self.shared_key() + &digest.finish())
    }

    /// The digest of the job's full settings.
    pub fn key(&self) -> &str {
        self.key.get_or_init(|| match self.task {
            // Their last stage has no angles, but is not trained either.
            Task::Gradients(_) => self.digest(Fingerprint::former()),
            _ => self.digest(Fingerprint::default()),
        })
    }

    /// The key under which version 0.1 stored it, if that is another.
    pub fn former_key(&self) -> Option<String> {
        let has_default = self.protocol.stages().iter().any(Stage::has_default_training);
        has_default.then(|| self.digest(Fingerprint::former()))
    }

    fn digest(&self, mut digest: Fingerprint) -> String {
        digest.circuit(&self.protocol, self.protocol.stages().len()).target(&self.protocol);
        digest.settings(self.settings).settings(self.shared_settings).words([self.seed]);
        digest.words((self.settings != self.shared_settings).then_some(self.shared as u64));
        match &self.task {
            Task::Train => digest.words([0]),
            Task::TrainWithWiderTargets => digest.words([1]),
            Task::Grow => digest.words([5]),
            Task::Spsa(Schedule { rate, perturbation, longest_step, least_slope }, keys) => {
                let schedule = [rate, perturbation, longest_step, least_slope].map(|x| x.to_bits());
                digest.words([4]).words(schedule).words(keys.iter().copied())
            }
            Task::Gradients(points) => digest.words([3]).angles(points),
        }
        .finish()
    }

    pub fn resource_units(&self) -> Option<u64> {
        self.protocol.resource_units()
    }

    /// An outcome holds no gradient.
    fn options(&self, given: &RunOptions, settings: Settings) -> RunOptions {
        RunOptions { seed: self.seed, settings, skips_gradients: true, ..given.clone() }
    }

    pub(in crate::experiments) fn run_shared(
        &self,
        options: &RunOptions,
    ) -> Result<Run, TrainError> {
        let options = self.options(options, self.shared_settings).keeping_states();
        resume(&self.protocol.prefix(self.shared), &options, None)
    }

    pub(in crate::experiments) fn run(
        &self,
        shared: &Run,
        options: &RunOptions,
    ) -> Result<Outcome, TrainError> {
        let options = self.options(options, self.settings);
        let mut values = Vec::new();
        let run = match &self.task {
            Task::Train | Task::TrainWithWiderTargets => {
                resume(&self.protocol, &options, Some(shared))?
            }
            Task::Grow => resume(&growth::grown(&self.protocol, &options)?, &options, None)?,
            Task::Spsa(schedule, keys) => self.spsa(*schedule, keys, shared, &options)?,
            Task::Gradients(points) => {
                values.extend(self.gradients(points, shared, &options)?);
                shared.clone()
            }
        };
        if !matches!(self.task, Task::Gradients(_)) {
            values.extend(
                run.success_probability().map(|probability| (metric::PROBABILITY, probability)),
            );
            values.extend(run.stages().last().map(|last| (metric::LOSS, last.loss())));
            let errors = [
                (metric::PROBABILITY_ERROR, run.success_probability_error()),
                (metric::LOSS_ERROR, run.stages().last().map(StageResult::loss_error)),
            ];
            // A stored value must be finite.
            let finite = |(name, error): (_, Option<f64>)| Some((name, error?.min(f64::MAX)));
            values.extend(errors.into_iter().filter_map(finite));
        }
        if let (Task::TrainWithWiderTargets, Some(target)) = (&self.task, self.protocol.target()) {
            let feasible = target
                .constraints()
                .iter()
                .fold(Target::minimize(&Cost::new([])?), Target::subject_to);
            let (two, eight) = (target.clone().with_best(2)?, target.clone().with_best(8)?);
            for (name, target) in
                [(metric::BEST_TWO, two), (metric::BEST_EIGHT, eight), (metric::FEASIBLE, feasible)]
            {
                values.push((
                    name,
                    TargetSet::new(self.protocol.space(), &target)?.probability(run.state())?,
                ));
            }
        }
        let stages = run.stages().iter().map(|result| TrainedStage {
            gamma: result.angles().layers().map(|(row, _)| row.to_vec()).collect(),
            beta: result.angles().beta().to_vec(),
            loss: result.loss(),
        });
        Ok(Outcome {
            values: values.into_iter().map(|(name, value)| (name.into(), value)).collect(),
            stages: stages.collect(),
            version: crate::VERSION.into(),
        })
    }

    fn spsa(
        &self,
        schedule: Schedule,
        keys: &[u64],
        shared: &Run,
        options: &RunOptions,
    ) -> Result<Run, TrainError> {
        let mut stages = self.protocol.stages().to_vec();
        let last = &mut stages[self.shared];
        let budget = last.optimizer().map_or(1, |optimizer| optimizer.evaluations());
        let (done, total) = (AtomicU64::new(0), (budget * keys.len()) as u64);
        let best = spsa::best_of_starts(
            &Simulator::new(last, shared.state(), self.settings)?,
            last.starts(),
            (schedule, budget),
            |start, probe, parameter| philox::word(keys[start], parameter, probe) % 2 == 1,
            &|| {
                options.report(Progress {
                    stage: self.shared + 1,
                    done: done.fetch_add(1, Relaxed),
                    total,
                })
            },
        )?;
        *last = last.clone().frozen_at(best.expect("the recipe has starts"))?;
        resume(&self.protocol.clone().with_stages(stages)?, options, Some(shared))
    }

    fn gradients(
        &self,
        points: &[Angles],
        shared: &Run,
        options: &RunOptions,
    ) -> Result<Vec<(&'static str, f64)>, TrainError> {
        let (stage, input) = (&self.protocol.stages()[self.shared], shared.state());
        let target = self.protocol.target().ok_or(ModelError::out_of_range(
            "the target",
            "missing",
            "given",
        ))?;
        let probes = [
            GradientProbe::of_cost(stage, input, stage.loss().cost(), self.settings)?,
            GradientProbe::of_cost(stage, input, target.objective(), self.settings)?,
            GradientProbe::of_target(stage, input, target, self.settings)?,
        ];
        let mut found = Vec::new();
        for (done, point) in (0..).zip(points) {
            options.report(Progress {
                stage: self.shared + 1,
                done,
                total: points.len() as u64,
            })?;
            let [loss, objective, target] =
                probes.each_ref().map(|probe| probe.normalized_gradient(point));
            let loss = loss?;
            found.push([
                GradientProbe::rms(&loss),
                GradientProbe::rms(&objective?),
                GradientProbe::alignment(&loss, &target?),
            ]);
        }
        let median = |(index, name)| {
            Ok((name, Sample::new(found.iter().map(|row| row[index]))?.summary(Statistic::Median)))
        };
        (0..3)
            .zip([metric::LOSS_GRADIENT, metric::OBJECTIVE_GRADIENT, metric::ALIGNMENT])
            .map(median)
            .collect()
    }
}

impl Outcome {
    /// Every number in it, in a fixed order.
    pub fn numbers(&self) -> impl Iterator<Item = f64> + '_ {
        let stages = self
            .stages
            .iter()
            .flat_map(|stage| stage.gamma.iter().flatten().chain(&stage.beta).chain([&stage.loss]));
        self.values.values().chain(stages).copied()
    }
}
