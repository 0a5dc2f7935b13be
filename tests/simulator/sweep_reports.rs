//! What a sweep averages, shows and keeps.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::command_line::PROTOCOL;
use crate::support::{json, lpqaoa, messages};

/// The edit that makes another instance of [`PROTOCOL`].
const OTHER_INSTANCE: (&str, &str) = ("weight = 1.5", "weight = 2.5");

/// Files `0.toml`, `1.toml` and so on, each [`PROTOCOL`] with its edits.
fn variants(all: &[&[(&str, &str)]]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let edit = |text: String, (old, new): &(&str, &str)| {
        assert!(text.contains(old), "{old}");
        text.replacen(old, new, 1)
    };
    for (number, edits) in all.iter().enumerate() {
        let text = edits.iter().fold(PROTOCOL.into(), edit);
        fs::write(folder.path().join(format!("{number}.toml")), text).unwrap();
    }
    folder
}

/// Each row's method and number of runs.
fn rows(folder: &Path, arguments: &str) -> Vec<String> {
    let report = json(&lpqaoa(folder, &format!("sweep {arguments} --json")));
    let row =
        |row: &serde_json::Value| format!("{}: {}", row["method"].as_str().unwrap(), row["runs"]);
    report["rows"].as_array().unwrap().iter().map(row).collect()
}

#[test]
fn only_instances_of_one_method_are_averaged() {
    for edit in [
        ("mixer = \"projector\"", "mixer = \"xy\""),
        ("mixer = \"xy\"", "mixer = \"xy\"\npairs = \"ring\"\nordered = true"),
        ("mixer = \"xy\"", "mixer = \"xy\"\nmixer_scale = 2"),
        ("depth = 2", "depth = 2\nreference = 0"),
        ("gamma = [0.1, 0.2]\nbeta = [0.3, 0.4]", "gamma = [0.1]\nbeta = [0.3]"),
        ("beta = [0.3, 0.4]", "beta = [0.3, 0.5]"),
        ("phases = [\"b\"]", "phases = [\"a\"]"),
        ("loss = \"a\"", "loss = \"b\""),
        ("evaluations = 30", "evaluations = 3"),
        ("minimize = \"a\"", "minimize = \"a\"\nbest = 2"),
        ("[target]", "[initial]\nbitstring = \"10000\"\n[target]"),
    ] {
        let folder = variants(&[&[], &[OTHER_INSTANCE], &[edit, ("weight = 0.3", "weight = 0.7")]]);
        let found = rows(folder.path(), "0.toml 1.toml 2.toml");
        assert_eq!(found, ["0.toml and 1 more: 2", "2.toml: 1"], "{edit:?}");
    }
    let folder = variants(&[&[], &[OTHER_INSTANCE, ("depth = 2", "depth = 3")]]);
    assert_eq!(rows(folder.path(), "0.toml 1.toml --depths 1"), ["protocol: 2"]);
}

#[test]
fn two_weightings_of_one_instance_are_not_averaged() {
    let folder = variants(&[&[], &[("sum = { a = 2 }", "sum = { a = 3 }")]]);
    assert_eq!(rows(folder.path(), "0.toml 1.toml"), ["0.toml: 1", "1.toml: 1"]);
}

#[test]
fn the_figure_has_one_curve_for_each_method() {
    let folder = variants(&[&[], &[("mixer = \"projector\"", "mixer = \"xy\"")]]);
    assert_eq!(rows(folder.path(), "0.toml 1.toml --depths 1-6 --out o").len(), 12);
    let figure = fs::read_to_string(folder.path().join("o/sweep.svg")).unwrap();
    // Each of the three panels names it once in its legend, and joins its six points.
    for name in ["0.toml", "1.toml"] {
        assert_eq!(figure.lines().filter(|line| *line == name).count(), 3);
    }
    let corners = figure.lines().filter_map(|line| line.split_once("points=\""));
    assert_eq!(corners.filter(|(_, points)| points.matches(',').count() == 6).count(), 6);
}

#[test]
fn a_table_is_replaced_only_by_one_that_has_all_its_runs() {
    let folder = variants(&[&[], &[OTHER_INSTANCE]]);
    let out = folder.path().join("o");
    fs::create_dir(&out).unwrap();
    fs::write(out.join("sweep-3.csv"), "my notes").unwrap();
    for (arguments, name, runs) in [
        ("0.toml --depths 1", "sweep", 1),
        ("1.toml --depths 1", "sweep-2", 1),
        ("1.toml --depths 1-2", "sweep-2", 2),
        ("0.toml --depths 1-3", "sweep", 3),
        ("0.toml --depths 2", "sweep-4", 1),
        ("0.toml --depths 2", "sweep-4", 1),
    ] {
        let output = lpqaoa(folder.path(), &format!("sweep {arguments} --out o"));
        let table = fs::read_to_string(out.join(format!("{name}.csv"))).unwrap();
        assert_eq!(table.matches(&arguments[..6]).count(), runs, "{arguments}");
        assert_eq!(messages(&output).contains(&format!("{name}.csv")), name != "sweep");
    }
    let lines = |name| fs::read_to_string(out.join(name)).unwrap().lines().count();
    assert_eq!(["sweep.csv", "sweep-2.csv", "sweep-3.csv"].map(lines), [4, 3, 1]);
    assert!(!out.join("sweep-5.csv").exists());
}

#[test]
fn a_row_of_the_paper_keeps_digits_within_its_rounding_error_and_says_so() {
    let line = "reproduce bcst-depth --only xy-combined --depths 32 --runs 1 --replay";
    let shown = String::from_utf8(lpqaoa(Path::new("."), line).stdout).unwrap();
    assert!(shown.contains(" 2.49") && shown.contains("the probability is below "), "{shown}");
}

#[test]
fn a_probability_within_its_rounding_error_is_below_as_in_run() {
    // A quarter turn takes the qubit from its target, 0, to 1, which costs nothing in the loss.
    let protocol = |beta: f64| {
        format!(
            "format = 1\nspace.qubits = 1\ninitial.bitstring = \"0\"\ntarget.minimize = \"c\"\n\
             costs.c.terms = [{{ weight = 1, x = [0] }}]\ncosts.d.terms = [{{ weight = 1 }}, {{ weight = -1, x = [0] }}]\n\
             stages = [{{ mixer = \"x\", phases = [\"c\"], loss = \"d\", gamma = [0], beta = [{beta}] }}]"
        )
    };
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("lost.toml"), protocol(std::f64::consts::FRAC_PI_2)).unwrap();
    fs::write(folder.path().join("kept.toml"), protocol(std::f64::consts::FRAC_PI_4)).unwrap();
    let text = |line: &str| String::from_utf8(lpqaoa(folder.path(), line).stdout).unwrap();
    let bound = |text: &str| text.split_once("below ").unwrap().1[..5].to_owned();
    // The second time, the runs come from the store.
    for _ in 0..2 {
        let swept = text("sweep lost.toml kept.toml --seeds 0-1 --out o");
        assert_eq!(bound(&swept), bound(&text("run lost.toml")), "{swept}");
        assert!(swept.matches("below").count() == 1 && swept.contains(" 0.5000 "), "{swept}");
    }
    let read = |name: &str| fs::read_to_string(folder.path().join("o").join(name)).unwrap();
    assert_eq!(read("report.html").matches(">below ").count(), 2);
    assert!(read("sweep.csv").contains("success_probability_error"));
    // Only the panel of the loss has a curve for it.
    assert_eq!(read("sweep.svg").lines().filter(|line| *line == "lost.toml").count(), 1);
}
