//! The paper's figures and its authors' results by instance, attached to rows as comparisons.

use serde_json::Value;

use crate::experiments::batch::design::{Experiment, Row};

const TABLES: &str = include_str!("tables.csv");
const INSTANCES: &str = include_str!("instances.json");

pub fn attach(experiment: &mut Experiment) {
    let instances: Value = serde_json::from_str(INSTANCES).expect("the embedded file is JSON");
    let envelopes = experiment.envelopes.iter_mut().map(|envelope| &mut envelope.row);
    for row in experiment.rows.iter_mut().chain(envelopes) {
        let prefix = format!("{},{},{},{},", experiment.name, row.group, row.method, row.depth);
        let entries = TABLES.lines().filter_map(|line| line.strip_prefix(&prefix)?.split_once(','));
        row.published = entries
            .map(|(name, value)| (name, value.parse().expect("the embedded table holds numbers")))
            .collect();
        row.published_by_instance =
            by_instance(&instances, &experiment.name, row).unwrap_or_default();
    }
}

fn by_instance(all: &Value, experiment: &str, row: &Row) -> Option<Vec<(String, f64)>> {
    let at_depth =
        |entry: &Value| (entry["depth"] == row.depth).then(|| entry["success_probability"].clone());
    let (names, values) = match (experiment, row.method.as_str()) {
        ("bcst" | "bcst-depth", method) => {
            (&all["bcst"]["realizations"], at_depth(&all["bcst"][method])?)
        }
        ("two-level", "lp") => {
            let entry = &all["two_level_lp"][row.group.replace('=', "")];
            (&entry["seeds"], at_depth(entry)?)
        }
        ("sbm" | "sbm-mismatch", method) => {
            let column = match method {
                "lp" => "lp_qaoa_p4_1".into(),
                "stage1" => "stage1_only_p4".into(),
                "warm" => "warm_start_qaoa_p4_1".into(),
                "standard" => format!("standard_qaoa_p{}", row.depth),
                _ => return None,
            };
            (&all["sbm"]["graphs"], all["sbm"][column].clone())
        }
        _ => return None,
    };
    names
        .as_array()?
        .iter()
        .zip(values.as_array()?)
        .map(|(name, value)| Some((name.to_string(), value.as_f64()?)))
        .collect()
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, HashMap};

    use crate::experiments::batch::job::Outcome;
    use crate::experiments::batch::metric::*;
    use crate::experiments::batch::summary::{Summary, summarize};
    use crate::experiments::paper::{EXPERIMENTS, experiment};

    /// The summaries of SBM, had we found the authors' own probability on the graphs that are `kept`.
    fn with_the_authors_results(kept: fn(&str) -> bool) -> Vec<Summary> {
        let sbm =
            experiment(EXPERIMENTS.iter().find(|entry| entry.name == "sbm").unwrap()).unwrap();
        let mut outcomes = HashMap::new();
        for row in &sbm.rows {
            let theirs: BTreeMap<String, f64> = row.published_by_instance.iter().cloned().collect();
            for trial in row.trials.iter().filter(|trial| kept(&trial.instance)) {
                let values = [(PROBABILITY.into(), theirs[&trial.instance])].into();
                outcomes.insert(trial.job.key().into(), Outcome { values, stages: Vec::new() });
            }
        }
        summarize(&sbm, &outcomes, 0)
    }

    #[test]
    fn the_authors_results_give_the_papers_table_and_its_envelope() {
        let rows = with_the_authors_results(|_| true);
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
    fn a_few_instances_are_compared_with_the_same_instances() {
        for row in with_the_authors_results(|graph| graph < "102") {
            assert_eq!([PROBABILITY, COST].map(|name| row.estimates[name].ratio), [Some(1.0); 2]);
            assert!(row.estimates.get(COST_WINS).is_none_or(|wins| wins.paper.is_none()));
        }
    }
}
