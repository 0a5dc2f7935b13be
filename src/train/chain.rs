//! The frozen-stage loop.

use std::sync::atomic::{AtomicU64, Ordering};

use rand::SeedableRng;
use rand_pcg::Pcg64;
use rayon::prelude::*;

use super::search::Search;
use super::starts::Units;
use super::{Progress, RunOptions, TrainError, adam, lbfgs, spsa};
use crate::model::{Angles, Method, Optimizer, Protocol, Space, repetitions_to_solution};
use crate::numerics::UBig;
use crate::sim::{self, Evaluation, Goal, Reduction, Simulator, State};

/// A stage at its final angles.
#[derive(Clone, Debug)]
pub struct StageResult {
    angles: Angles,
    evaluation: Evaluation,
    loss_error: f64,
    reduction: Reduction,
    dimension: usize,
    evaluations: usize,
}

impl StageResult {
    /// The given or trained angles.
    pub fn angles(&self) -> &Angles {
        &self.angles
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
        self.evaluations
    }
}

/// A protocol that has been run.
#[derive(Clone, Debug)]
pub struct Run {
    protocol: Protocol,
    stages: Vec<StageResult>,
    /// The initial state and each stage's output. Invariant: the last is present.
    states: Vec<Option<State>>,
    success_probability: Option<f64>,
    /// The target's lowest cost, and its number of states.
    optimum: Option<(f64, UBig)>,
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
        self.success_probability
    }

    /// The lowest cost among the states that meet the target's constraints, and the number of
    /// states in the target.
    pub(crate) fn optimum(&self) -> Option<&(f64, UBig)> {
        self.optimum.as_ref()
    }

    /// RTS99 times the resource units of a shot, if both are defined.
    pub fn total_cost(&self) -> Option<f64> {
        Some(
            repetitions_to_solution(self.success_probability?)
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
    let (space, target) =
        (protocol.space(), Goal::checked(protocol, options.settings, options.keep_states)?);
    let (mut stages, mut states) = match prefix {
        Some(prefix) => (prefix.stages.clone(), prefix.states.clone()),
        None => (Vec::new(), vec![Some(State::initial(protocol)?)]),
    };
    let last_uses = sim::last_uses(protocol);
    for (earlier, stage) in protocol.stages().iter().enumerate().skip(stages.len()) {
        options.report(Progress { stage: earlier + 1, done: 0, total: 1 })?;
        let state =
            |index: usize| states[index].as_ref().expect("a state lives until its last use");
        let reference = state(stage.source(earlier));
        let simulator =
            Simulator::with_reference(stage, state(earlier), reference, options.settings)?;
        let (angles, evaluations) = match stage.optimizer() {
            Some(optimizer) => train(&simulator, space, optimizer, earlier + 1, options)?,
            None => (stage.starts()[0].clone(), 0),
        };
        let (evaluation, (reduction, dimension)) =
            (simulator.evaluate(&angles)?, simulator.reduction(&angles)?);
        states.push(Some(simulator.state(&angles)?));
        let loss_error = simulator.loss_error(&angles)?;
        stages.push(StageResult {
            angles,
            evaluation,
            loss_error,
            reduction,
            dimension,
            evaluations,
        });
        for (state, &last_use) in states.iter_mut().zip(&last_uses) {
            state.take_if(|_| last_use <= earlier + 1 && !options.keep_states);
        }
    }
    let frozen = protocol
        .stages()
        .iter()
        .zip(&stages)
        .map(|(stage, result)| stage.clone().frozen_at(result.angles.clone()));
    let protocol = protocol.clone().with_stages(frozen.collect::<Result<Vec<_>, _>>()?)?;
    let optimum = target.as_ref().map(Goal::optimum);
    let mut run = Run { protocol, stages, states, success_probability: None, optimum };
    run.success_probability = target.map(|target| target.probability(run.state())).transpose()?;
    Ok(run)
}

/// The best angles over all starts, the earliest start winning a tie, and the evaluations made.
fn train(
    simulator: &Simulator,
    space: &Space,
    optimizer: Optimizer,
    stage: usize,
    options: &RunOptions,
) -> Result<(Angles, usize), TrainError> {
    let (given, units) = (simulator.stage().starts(), Units::new(space, simulator.stage()));
    let (starts, budget) = (optimizer.starts().max(given.len()), optimizer.evaluations());
    let (done, total) = (AtomicU64::new(0), starts as u64 * budget as u64);
    let tick =
        || options.report(Progress { stage, done: done.fetch_add(1, Ordering::Relaxed), total });
    let descend = |index: usize| {
        let mut key = [0; 32];
        key[..24].copy_from_slice(
            [options.seed, stage as u64, index as u64].map(u64::to_le_bytes).as_flattened(),
        );
        let mut random = Pcg64::from_seed(<sha2::Sha256 as sha2::Digest>::digest(key).into());
        let start = match given.get(index) {
            Some(angles) => angles.clone(),
            None => units.start(optimizer.method(), index - given.len(), &mut random)?,
        };
        let (mut search, rate) =
            (Search::new(simulator, start, budget, &tick), optimizer.rate().unwrap_or(0.0));
        match optimizer.method() {
            Method::Lbfgs => lbfgs::minimize(&mut search, &units),
            Method::Adam => adam::minimize(&mut search, rate),
            Method::Spsa => spsa::minimize(&mut search, rate, &mut random),
        }?;
        done.fetch_add((budget - search.used) as u64, Ordering::Relaxed);
        Ok::<_, TrainError>((search.best, search.used))
    };
    // A large state has the threads to itself, which also bounds the memory.
    let together = sim::concurrent_evaluations(simulator.working_bytes()).min(256);
    let (mut best, mut evaluations) = (None::<(f64, Angles)>, 0);
    for first in (0..starts).step_by(together) {
        let batch = (first..starts.min(first + together)).into_par_iter().with_max_len(1);
        for (found, used) in batch.map(descend).collect::<Result<Vec<_>, _>>()? {
            best = best.filter(|best| best.0 <= found.0).or(Some(found));
            evaluations += used;
        }
    }
    // A line search swallows errors, so ask once more whether to go on.
    options.report(Progress { stage, done: total, total })?;
    Ok((best.expect("there is at least one start").1, evaluations))
}
