//! A sample of the paper's experiments at their shipped angles, as a regression test of the simulator.

use serde_json::Value;

use crate::support::{data, json, lpqaoa, messages};

fn reproduce(arguments: &str) -> Vec<Value> {
    let output = lpqaoa(&data(""), &format!("reproduce {arguments} --json"));
    assert!(!messages(&output).contains("Running"), "{}", messages(&output));
    json(&output)["rows"].as_array().unwrap().clone()
}

/// A mismatch would be exit status 1.
#[test]
fn a_run_of_each_kind_gives_its_stored_result() {
    for choice in ["bcst", "bcst-standard --depths 0,4", "two-level-budget", "sbm --only lp,stage1"]
    {
        let rows = reproduce(&format!("{choice} --replay --runs 1"));
        assert!(rows.iter().all(|row| row["runs"] != 0), "{choice}");
    }
}

#[test]
fn the_authors_spsa_angles_give_the_papers_ratios() {
    let rows = reproduce("two-level-spsa --replay --only lp,warm-xy,xy-combined");
    let theirs = rows.iter().filter(|row| row["group"] == "N=30 authors' angles").skip(1);
    let ratio =
        |row: &Value| format!("{:.2}", row["estimates"]["cost_ratio"]["value"].as_f64().unwrap());
    assert_eq!(theirs.map(ratio).collect::<Vec<_>>(), ["1.98", "3.14"]);
}

#[test]
fn shipped_runs_are_not_done_again_on_request() {
    assert_eq!(reproduce("bcst --only lp --reuse --full")[0]["runs"], 40);
}
