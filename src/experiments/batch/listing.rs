//! An experiment's runs as JSON.

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use super::design::Experiment;
use super::job::Outcome;
use super::metric;

/// The version of the JSON that is printed and written.
pub const FORMAT: u64 = 1;

/// Every finished run, with its labels, its values and its trained angles.
pub fn runs(
    experiment: &Experiment,
    outcomes: &HashMap<String, Outcome>,
) -> Vec<Map<String, Value>> {
    let trials =
        experiment.rows.iter().flat_map(|row| row.trials.iter().map(move |trial| (row, trial)));
    let runs = trials.filter_map(|(row, trial)| {
        let outcome = outcomes.get(trial.job.key())?;
        let labels = json!({
            "format": FORMAT, "group": row.group, "method": row.method, "depth": row.depth, "instance": trial.instance,
            "start": trial.start, "key": trial.job.key(), "resource_units": trial.job.resource_units(),
        });
        let mut run = labels.as_object()?.clone();
        run.extend(experiment.values(trial, outcome).into_iter().map(|(name, value)| (name.into(), value.into())));
        run.insert("version".into(), json!(outcome.version));
        let errors = outcome.values.iter().filter(|(name, _)| metric::is_error(name));
        run.extend(errors.map(|(name, &error)| (name.clone(), error.into())));
        run.insert("stages".into(), json!(outcome.stages));
        Some(run)
    });
    runs.collect()
}
