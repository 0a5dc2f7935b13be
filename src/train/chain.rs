//! The frozen-stage loop.

use std::sync::Arc;

use super::ladder::{self, Ladder};
use super::options::Keeping;
use super::resonance::resonance;
use super::trainer::Trainer;
use super::{Progress, RunOptions, TrainError, Training, forecast};
use crate::model::{Angles, Mixer, Optimizer, Protocol, Space, repetitions_to_solution};
use crate::numerics::Estimate;
use crate::sim::{
    Evaluation, Needs, Plan, Precision, Reduction, Settings, Simulator, State, TargetSet,
};

/// A stage at its final angles.
#[derive(Clone, Debug)]
pub struct StageResult {
    angles: Angles,
    repeat: u64,
    evaluation: Evaluation,
    loss_error: f64,
    gradient_errors: Vec<f64>,
    pub(crate) engine: &'static str,
    pub(crate) precision: Precision,
    reduction: Reduction,
    dimension: usize,
    training: Training,
}

impl StageResult {
    /// The given or trained angles.
    pub fn angles(&self) -> &Angles {
        &self.angles
    }

    /// How many times those layers are applied.
    pub fn repeat(&self) -> u64 {
        self.repeat
    }

    /// The loss at those angles.
    pub fn loss(&self) -> f64 {
        self.evaluation.loss()
    }

    /// A bound on its rounding error, of the kind of [`State::error`].
    pub fn loss_error(&self) -> f64 {
        self.loss_error
    }

    /// Its gradient there: the rows of `γ`, then `β`.
    pub fn gradient(&self) -> &[f64] {
        self.evaluation.gradient()
    }

    /// Bounds on the rounding errors of that gradient, as by [`Simulator::gradient_errors`].
    pub fn gradient_errors(&self) -> &[f64] {
        &self.gradient_errors
    }

    /// The reduction taken at those angles.
    pub fn reduction(&self) -> Reduction {
        self.reduction
    }

    /// How many amplitudes were evolved.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The evaluations that training made over all starts; 0 for given angles.
    pub fn evaluations(&self) -> usize {
        self.training.evaluations()
    }

    /// How the training went.
    pub fn training(&self) -> &Training {
        &self.training
    }
}

/// A protocol that has been run.
#[derive(Clone, Debug)]
pub struct Run {
    protocol: Protocol,
    stages: Vec<StageResult>,
    /// The initial state and each stage's output. Invariant: the last is present.
    states: Vec<Option<State>>,
    success_probability: Option<Estimate>,
    target: Option<Arc<TargetSet>>,
    pub(crate) settings: Settings,
    /// What it was foretold to take, on one core.
    pub(crate) seconds: f64,
}

impl Run {
    /// The protocol with every stage fixed at its final angles.
    pub fn protocol(&self) -> &Protocol {
        &self.protocol
    }

    /// Each stage's result.
    pub fn stages(&self) -> &[StageResult] {
        &self.stages
    }

    /// The final state.
    pub fn state(&self) -> &State {
        self.state_after(self.stages.len()).expect("the last state is always kept")
    }

    /// The output of a stage counted from 1, or the initial state for 0. Earlier ones are certain to be
    /// there only after [`RunOptions::keeping_states`].
    pub fn state_after(&self, stage: usize) -> Option<&State> {
        self.states.get(stage)?.as_ref()
    }

    /// The probability of the protocol's target, if it has one.
    pub fn success_probability(&self) -> Option<f64> {
        self.success_probability.map(|probability| probability.value())
    }

    /// A bound on its rounding error, of the kind of [`State::error`]. Where levels are counted, the
    /// bound falls with the probability, however small that is.
    pub fn success_probability_error(&self) -> Option<f64> {
        self.success_estimate().map(Estimate::error)
    }

    pub(crate) fn success_estimate(&self) -> Option<Estimate> {
        self.success_probability
    }

    /// The states of the protocol's target, if it has one.
    pub fn target(&self) -> Option<&TargetSet> {
        self.target.as_deref()
    }

    /// Puts back the records of the training that found its angles, for a run that was stored as its
    /// [protocol](Self::protocol) and has been evaluated again.
    #[must_use]
    pub fn with_training(mut self, records: Vec<Training>) -> Self {
        self.stages.iter_mut().zip(records).for_each(|(stage, record)| stage.training = record);
        self
    }

    /// RTS99 times the resource units of a shot, if both are defined.
    pub fn total_cost(&self) -> Option<f64> {
        Some(
            repetitions_to_solution(self.success_probability()?)
                * self.protocol.resource_units()? as f64,
        )
    }
}

/// Evaluates or trains each stage in turn.
///
/// A protocol that would not fit in memory, or whose target is empty, is refused before any training.
pub fn run(protocol: &Protocol, options: &RunOptions) -> Result<Run, TrainError> {
    resume(protocol, options, None)
}

/// The same, taking the first stages from `prefix`: a run of them that kept its states.
pub(crate) fn resume(
    protocol: &Protocol,
    options: &RunOptions,
    prefix: Option<&Run>,
) -> Result<Run, TrainError> {
    let (mut stages, mut states) =
        prefix.map_or_else(Default::default, |run| (run.stages.clone(), run.states.clone()));
    let done =
        Vec::from_iter(states.iter().map(|state| state.as_ref().expect("it kept its states")));
    let (space, plan) = (protocol.space(), Plan::new(protocol, options.settings, &done)?);
    let has_projector = protocol.stages().iter().any(|stage| stage.mixer() == Mixer::Projector);
    let is_read =
        protocol.target().is_some_and(|target| has_projector || !target.constraints().is_empty());
    let keeps = options.keeping == Keeping::All
        || options.keeping == Keeping::AllIfTheyFit && is_read && plan.check_memory(true).is_ok();
    plan.check_memory(keeps)?;
    let first = stages.len();
    let own = protocol.stages()[first..].iter().zip(&plan.stages);
    let mut seconds =
        Vec::from_iter(own.map(|(stage, plan)| forecast::seconds(stage, plan.needs())));
    let target_seconds = plan.target.as_ref().map_or(0.0, |target| target.seconds);
    let foretell = |seconds: f64| options.forecast.iter().for_each(|listener| listener(seconds));
    foretell(target_seconds + seconds.iter().sum::<f64>());
    let target = plan.target.map(|target| target.find()).transpose()?;
    if states.is_empty() {
        states.push(Some(State::initial(protocol)?));
    }
    for (place, stage_plan) in plan.stages.into_iter().enumerate() {
        let (earlier, stage) = (first + place, &protocol.stages()[first + place]);
        options.report(Progress { stage: earlier + 1, done: 0, total: 1 })?;
        let state =
            |index: usize| states[index].as_ref().expect("a state lives until its last use");
        let mut simulator =
            Simulator::planned(stage_plan, state(earlier), state(stage.source(earlier)))?;
        if stage.is_resonant() {
            let found = resonance(&simulator.levels())
                .map_err(|error| error.at(format!("stage {}", earlier + 1)))?;
            let chosen = stage.clone().frozen_at(found.0)?.with_repeat(found.1)?;
            simulator = Simulator::new(&chosen, state(earlier), options.settings)?;
        }
        let stage = simulator.stage();
        let left = forecast::seconds(stage, Needs { set_up_seconds: 0.0, ..simulator.needs });
        foretell(left + seconds[place + 1..].iter().sum::<f64>());
        seconds[place] = left + simulator.needs.set_up_seconds;
        let (angles, training) = match stage.optimizer() {
            Some(optimizer) => train(&simulator, space, optimizer, earlier + 1, options)?,
            None => (stage.starts()[0].clone(), Training::default()),
        };
        let evaluation = match options.skips_gradients {
            true => Evaluation { loss: simulator.loss(&angles)?, gradient: Vec::new() },
            false => simulator.evaluate(&angles)?,
        };
        let (reduction, dimension) = simulator.reduction(&angles)?;
        states.push(Some(simulator.state(&angles)?));
        stages.push(StageResult {
            loss_error: simulator.loss_error(&angles)?,
            gradient_errors: simulator.gradient_errors(&angles)?,
            engine: simulator.engine_name(),
            precision: simulator.precision(),
            repeat: stage.repeat(),
            angles,
            evaluation,
            reduction,
            dimension,
            training,
        });
        for (state, &last_use) in states.iter_mut().zip(&plan.last_uses) {
            state.take_if(|_| last_use <= earlier + 1 && !keeps);
        }
    }
    let frozen = protocol.stages().iter().zip(&stages).map(|(stage, result)| {
        stage.clone().frozen_at(result.angles.clone())?.with_repeat(result.repeat)
    });
    let protocol = protocol.clone().with_stages(frozen.collect::<Result<Vec<_>, _>>()?)?;
    let last = states[stages.len()].as_ref().expect("the last state is always kept");
    let success = target.as_ref().map(|(set, weighing)| set.estimate(last, weighing.as_ref()));
    Ok(Run {
        protocol,
        stages,
        success_probability: success.transpose()?,
        states,
        target: target.map(|(set, _)| Arc::new(set)),
        settings: options.settings,
        seconds: target_seconds + seconds.iter().sum::<f64>(),
    })
}

/// The trained angles of a stage, which is counted from 1.
fn train(
    simulator: &Simulator,
    space: &Space,
    optimizer: Optimizer,
    number: usize,
    options: &RunOptions,
) -> Result<(Angles, Training), TrainError> {
    let stage = simulator.stage();
    let total = match stage.grows_in_depth() {
        true => ladder::depths(stage.depth()).map(ladder::expected_evaluations).sum(),
        false => {
            optimizer.starts().max(stage.starts().len()) as u64 * optimizer.evaluations() as u64
        }
    };
    let trainer = Trainer::new(simulator, space, (number, total), options);
    let best = match &options.ladder {
        _ if !stage.grows_in_depth() => trainer.best_of_starts(optimizer),
        Some((swept, shared)) if *swept == number => shared.climb(&trainer, stage.depth()),
        _ => Ladder::default().climb(&trainer, stage.depth()),
    }?;
    trainer.reach(total)?;
    Ok((best.angles, best.training.shifted(simulator.loss_constant())))
}
