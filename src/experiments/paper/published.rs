//! The paper's figures and its authors' results by instance, attached to rows as comparisons.

use serde_json::Value;

use crate::experiments::design::{Experiment, Row};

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
