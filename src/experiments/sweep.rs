//! `lpqaoa sweep` for a program: the same runs and tables, in memory.

use std::collections::{BTreeSet, HashMap};
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

use serde_json::{Value, json};

use super::batch::{listing, runner, schedule, summary, sweep};
use crate::model::Protocol;
use crate::sim::Settings;
use crate::train::TrainError;

/// What a [`sweep()`] varies. The default runs each protocol once as it is, with seed 0.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SweepOptions {
    /// The depths at which the swept stage is trained.
    pub depths: BTreeSet<usize>,
    /// The swept stage, counted from 1; by default the last.
    pub stage: Option<usize>,
    /// The seeds of the runs; with none, `seed`.
    pub seeds: BTreeSet<u64>,
    /// The seed of the bootstrap intervals.
    pub seed: u64,
    /// The simulator's settings.
    pub settings: Settings,
}

/// Runs each named protocol at each depth and seed. The result has the `rows` and the `runs` of the
/// `sweep.json` that `lpqaoa sweep` writes.
///
/// `progress` hears the share that is done whenever a run ends, and `Break` cancels the rest.
///
/// ```
/// use lpqaoa::experiments::{SweepOptions, sweep};
/// use lpqaoa::problems::{Graph, maxcut};
///
/// let instances = [("ring".into(), maxcut::protocol(&Graph::ring(6)?, 1)?)];
/// let mut options = SweepOptions::default();
/// options.depths = [1, 2].into();
/// let tables = sweep(&instances, &options, |_| std::ops::ControlFlow::Continue(()))?;
/// assert_eq!(tables["rows"][1]["depth"], 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If a protocol lacks the swept stage, there are no runs or too many, or a run is refused.
pub fn sweep(
    instances: &[(String, Protocol)],
    options: &SweepOptions,
    progress: impl Fn(f64) -> ControlFlow<()> + Sync,
) -> Result<Value, TrainError> {
    let depths = Vec::from_iter(options.depths.iter().copied());
    let mut seeds = Vec::from_iter(options.seeds.iter().copied());
    seeds.extend(seeds.is_empty().then_some(options.seed));
    let experiment =
        sweep::plan_sweep(instances, options.stage, &depths, &seeds, options.settings)?;
    let trials = experiment.rows.iter().flat_map(|row| &row.trials);
    let jobs = schedule::distinct(trials.map(|trial| &trial.job));
    let outcomes = Mutex::new(HashMap::new());
    runner::execute(&jobs, drop, |job, outcome| {
        let mut outcomes = outcomes.lock().unwrap_or_else(PoisonError::into_inner);
        outcomes.insert(job.key().to_owned(), outcome);
        let flow = progress(outcomes.len() as f64 / jobs.len() as f64);
        flow.continue_value().ok_or(TrainError::Cancelled)
    })?;
    let outcomes = outcomes.into_inner().unwrap_or_else(PoisonError::into_inner);
    let rows = summary::summarize(&experiment, &outcomes, options.seed);
    let runs = listing::runs(&experiment, &outcomes);
    Ok(json!({ "format": listing::FORMAT, "version": crate::VERSION, "rows": rows, "runs": runs }))
}
