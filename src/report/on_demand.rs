//! Single questions about a run, answered however long that takes.

use crate::model::ModelError;
use crate::sim::{SimError, State};
use crate::train::{self, Run, RunOptions, TrainError};

/// The output of a stage counted from 1, or the initial state for 0. If the run has not kept it, it is
/// worked out again, and the observer of the options hears of that.
///
/// # Errors
/// If there is no such stage, or the simulator refuses.
pub fn state_after(run: &Run, stage: usize, options: RunOptions) -> Result<State, TrainError> {
    ModelError::check_range("the stage", stage, 0, run.stages().len())?;
    if let Some(state) = run.state_after(stage) {
        return Ok(state.clone());
    }
    let options = RunOptions { skips_gradients: true, ..options.with_settings(run.settings) };
    Ok(train::run(&run.protocol().prefix(stage), &options)?.state().clone())
}

/// The [approximation ratio](super::RunReport::approximation_ratio) of the final state, if there is a
/// target.
///
/// # Errors
/// If the state can be neither counted nor visited.
pub fn approximation_ratio(run: &Run) -> Result<Option<f64>, SimError> {
    let Some((target, set)) = run.protocol().target().zip(run.target()) else { return Ok(None) };
    let tally = run.state().tally(target.constraints(), Some((target.objective(), set.span)))?;
    Ok(Some((tally.take)()?.score))
}
