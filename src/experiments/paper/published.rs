//! The paper's figures and its authors' results run by run, attached to rows as comparisons.

use std::sync::LazyLock;

use serde::Deserialize;

use crate::experiments::batch::design::Experiment;
use crate::experiments::batch::metric::PROBABILITY;

const TABLES: &str = include_str!("tables.csv");

static AUTHORS: LazyLock<Authors> = LazyLock::new(|| {
    serde_json::from_str(include_str!("authors.json")).expect("the embedded file has this shape")
});

#[derive(Deserialize)]
struct Authors {
    rows: Vec<Runs>,
    means: Vec<Mean>,
}

#[derive(Deserialize)]
struct Runs {
    experiments: Vec<String>,
    method: String,
    depth: usize,
    instances: Vec<u64>,
    /// By instance, then by start.
    probability: Vec<Vec<f64>>,
    #[serde(default)]
    angles: Vec<Vec<f64>>,
}

#[derive(Deserialize)]
struct Mean {
    method: String,
    depth: usize,
    probability: f64,
}

/// The authors' runs that hold this instance, and its place among them.
fn find(
    experiment: &str,
    method: &str,
    depth: usize,
    instance: u64,
) -> Option<(&'static Runs, usize)> {
    let is_row = |runs: &&Runs| {
        runs.method == method
            && runs.depth == depth
            && runs.experiments.iter().any(|e| e == experiment)
    };
    let place =
        |runs: &'static Runs| Some((runs, runs.instances.iter().position(|&i| i == instance)?));
    AUTHORS.rows.iter().filter(is_row).find_map(place)
}

/// The angles at which the authors' SPSA ended: the `γ`, then the `β`.
pub fn spsa_angles(method: &str, depth: usize, instance: u64) -> Option<&'static [f64]> {
    let (runs, place) = find("two-level-spsa", method, depth, instance)?;
    runs.angles.get(place).map(Vec::as_slice)
}

pub fn attach(experiment: &mut Experiment) {
    let envelopes = experiment.envelopes.iter_mut().map(|envelope| &mut envelope.row);
    for row in experiment.rows.iter_mut().chain(envelopes) {
        let prefix = format!("{},{},{},{},", experiment.name, row.group, row.method, row.depth);
        let entries = TABLES.lines().filter_map(|line| line.strip_prefix(&prefix)?.split_once(','));
        row.published = entries
            .map(|(name, value)| (name, value.parse().expect("the embedded table holds numbers")))
            .collect();
        if experiment.name == "bcst-depth"
            && row.published.iter().all(|entry| entry.0 != PROBABILITY)
        {
            let mean =
                AUTHORS.means.iter().find(|m| m.method == row.method && m.depth == row.depth);
            row.published.extend(mean.map(|mean| (PROBABILITY, mean.probability)));
        }
        let theirs = row.trials.iter().map(|trial| {
            let (runs, place) =
                find(&experiment.name, &row.method, row.depth, trial.instance.parse().ok()?)?;
            runs.probability[place].get(trial.start.unwrap_or(0) as usize).copied()
        });
        row.published_by_trial = theirs.collect::<Option<_>>().unwrap_or_default();
    }
}

#[cfg(test)]
mod tests {
    use crate::experiments::batch::design::Trial;
    use crate::experiments::batch::job::Outcome;
    use crate::experiments::batch::metric::*;
    use crate::experiments::batch::summary::{Summary, summarize};
    use crate::experiments::paper::{EXPERIMENTS, experiment};

    /// The summaries, had we found the authors' own probability in the runs that are `kept`.
    fn with_the_authors_results(name: &str, kept: fn(&Trial) -> bool) -> Vec<Summary> {
        let whole =
            experiment(EXPERIMENTS.iter().find(|entry| entry.name == name).unwrap()).unwrap();
        let runs = whole.rows.iter().flat_map(|row| row.trials.iter().zip(&row.published_by_trial));
        let outcomes = runs.filter(|(trial, _)| kept(trial)).map(|(trial, &probability)| {
            let values = [(PROBABILITY.into(), probability)].into();
            (trial.job.key().into(), Outcome { values, stages: Vec::new(), version: String::new() })
        });
        summarize(&whole, &outcomes.collect(), 0)
    }

    #[test]
    fn the_authors_results_give_the_papers_table_and_its_envelope() {
        let rows = with_the_authors_results("sbm", |_| true);
        assert_eq!((rows[6].method.as_str(), rows[6].runs), ("standard-envelope", 27));
        for row in &rows {
            for (&name, &stated) in row.paper.iter().filter(|(name, _)| **name != "resource_units")
            {
                // Half a unit of the last digit that the table prints.
                let allowed = if name == PROBABILITY { 5e-5 } else { 0.5 };
                assert!(
                    (row.estimates[name].value - stated).abs() <= allowed,
                    "{} {name}",
                    row.method
                );
            }
        }
    }

    #[test]
    fn a_few_runs_are_compared_with_the_same_runs() {
        let graphs = with_the_authors_results("sbm", |trial| trial.instance.as_str() < "102");
        let starts = with_the_authors_results("bcst", |trial| trial.start == Some(1));
        for row in graphs.iter().chain(&starts) {
            assert!(row.estimates.len() >= 2);
            for (name, estimate) in &row.estimates {
                assert_eq!(estimate.paper, Some(estimate.value), "{} {name}", row.method);
            }
        }
    }
}
