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

/// At depth 4 the authors give only the mean over all 40 runs, and at depth 11 each run.
#[test]
fn a_figure_marks_a_partial_row_and_compares_only_the_same_runs() {
    let shows = |choice: &str| {
        let folder = tempfile::tempdir().unwrap();
        let command = format!("reproduce bcst-depth --only lp --replay {choice} --out . --json");
        json(&lpqaoa(folder.path(), &command));
        let figure = std::fs::read_to_string(folder.path().join("bcst-depth.svg")).unwrap();
        ["lp (partial)", "paper (hollow)"].map(|legend| figure.contains(legend))
    };
    assert_eq!(shows("--depths 4 --runs 1"), [true, false]);
    assert_eq!(shows("--depths 11 --runs 1"), [true, true]);
    assert_eq!(shows("--depths 4"), [false, true]);
}

#[test]
fn the_page_gives_the_shipped_results() {
    let page = std::fs::read_to_string(data("../../docs/reproduction.md")).unwrap();
    let assert_on_the_page = |line: String| assert!(page.contains(&line), "the page lacks {line}");
    let rows = reproduce("all --reuse --core-minutes 0");
    let runs = |row: &Value| ["runs", "runs_planned"].map(|name| row[name].as_u64().unwrap());
    let probability = |row: &Value, name| row["estimates"]["success_probability"][name].as_f64();
    for rows in rows.chunk_by(|a, b| a["experiment"] == b["experiment"]) {
        let name = rows[0]["experiment"].as_str().unwrap();
        let method = |row: &Value| row["method"].as_str().unwrap().to_owned();
        let rows = Vec::from_iter(rows.iter().filter(|row| !method(row).ends_with("envelope")));
        let count = |keep: fn([u64; 2]) -> bool| rows.iter().filter(|row| keep(runs(row))).count();
        assert_eq!(count(|[done, planned]| done == 1 || done == planned), rows.len(), "{name}");
        let ratios = || rows.iter().filter_map(|row| probability(row, "ratio"));
        let range = ratios().reduce(f64::min).zip(ratios().reduce(f64::max));
        assert_on_the_page(format!(
            "| `{name}` | {} | {} | {} | {} |",
            rows.len(),
            count(|[done, planned]| done == planned),
            count(|[done, planned]| done == 1 && planned > 1),
            range.map_or(String::new(), |(low, high)| format!("{low:.3} to {high:.3}")),
        ));
        for row in rows.iter().filter(|_| matches!(name, "bcst" | "sbm")) {
            let [ours, theirs, ratio] =
                ["value", "paper", "ratio"].map(|name| probability(row, name).unwrap());
            let ([done, planned], method, depth) = (runs(row), method(row), &row["depth"]);
            assert_on_the_page(format!(
                "| `{method}` | {depth} | {done} of {planned} | {ours:.3e} | {theirs:.3e} | {ratio:.3} |"
            ));
        }
    }
}
