//! For each value of a run's cost, the probability of a feasible state that is at least as good.

use super::{Budget, Found};
use crate::model::Target;
use crate::sim::{Plan, State, TargetSet};
use crate::train::{self, Run, RunOptions, TrainError};

/// The most seconds of one core for all curves together.
const BUDGET: f64 = 600.0;

/// A curve for the initial state, and one for each stage's output. It has none without a cost.
pub struct Distribution(pub Vec<Found<Curve>>);

/// Costs, each with the probability of a feasible state that is as good. A probability within its
/// rounding error has no place on a logarithmic axis, and is left out.
pub struct Curve {
    /// The target, with the success probability.
    pub start: Option<(f64, f64)>,
    /// The end of each bin that holds more than the target.
    pub rest: Vec<(f64, f64)>,
}

impl Distribution {
    /// States that the run did not keep are worked out again. Without a target, it is about the lowest
    /// states of the last loss's cost.
    pub fn new(run: &Run) -> Result<Self, TrainError> {
        let (protocol, stages) = (run.protocol(), 0..=run.stages().len());
        let Some(cost) = protocol.final_cost() else { return Ok(Self(Vec::new())) };
        let is_kept = stages.clone().all(|stage| run.state_after(stage).is_some());
        let options = RunOptions::default().with_settings(run.settings).keeping_states();
        let again = (!is_kept).then(|| train::run(protocol, &options)).transpose()?;
        let states = Vec::from_iter(
            stages.filter_map(|stage| again.as_ref().unwrap_or(run).state_after(stage)),
        );
        let target = protocol.target().cloned().unwrap_or_else(|| Target::minimize(cost));
        let aimed = protocol.clone().with_target(target.clone())?;
        let find =
            || Ok(Plan::new(&aimed, run.settings, &states)?.target.expect("it has one").find()?.0);
        let (set, mut budget): (Found<TargetSet>, _) =
            (run.target().cloned().map_or_else(find, Ok), Budget(BUDGET));
        let curve = |state: &&State| {
            Curve::new(state, &target, set.as_ref().map_err(Clone::clone)?, &mut budget)
        };
        Ok(Self(states.iter().map(curve).collect()))
    }
}

impl Curve {
    fn new(state: &State, target: &Target, set: &TargetSet, budget: &mut Budget) -> Found<Self> {
        let bins =
            budget.spend(state.histogram(target.constraints(), (target.objective(), set.span)))?;
        let success = set.estimate(state, None)?;
        let (constant, mut sum) = (target.objective().constant_and_terms().0, 0.0);
        let ends = bins.iter().filter(|bin| bin.0 > 0.0).map(|&(mass, value)| {
            sum += mass;
            (value + constant, sum, state.probability_with_error(sum).error() + success.error())
        });
        let ends = Vec::from_iter(ends);
        // A target of several values ends in the bin that completes its probability.
        let last = ends.iter().find(|(_, sum, _)| sum + 2.0 * success.error() >= success.value());
        let cost = last.filter(|_| target.best() > 1).map_or(set.value(), |end| end.0);
        let rest = ends.iter().filter(|(_, sum, error)| sum - error > success.value());
        let mut rest = Vec::from_iter(rest.map(|&(cost, sum, _)| (cost, sum)));
        let start = (success.value() > success.error()).then_some((cost, success.value()));
        // A curve that never rises above its start still runs to the last value that has any weight.
        if let (Some((_, level)), Some(end), true) = (start, ends.last(), rest.is_empty()) {
            rest.push((end.0, level));
        }
        Ok(Self { start, rest })
    }
}
