//! `new`, `export`, `compare` and `vectors`, as a user runs them.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

/// Runs the command in `folder`, checks its exit status, and returns its two streams.
#[track_caller]
fn lpqaoa(folder: &Path, arguments: &str, status: i32) -> (String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lpqaoa"));
    let output = command.current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let [out, error] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{arguments}: {out}{error}");
    (out, error)
}

#[track_caller]
fn json(folder: &Path, arguments: &str, status: i32) -> Value {
    serde_json::from_str(&lpqaoa(folder, &format!("{arguments} --json"), status).0).unwrap()
}

fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

#[test]
fn every_new_protocol_runs_and_finds_the_known_optimum() {
    let folder = folder_with(&[
        ("path.txt", "0 1\n1 2\n"),
        ("q.csv", "-1,3,0\n0,-2,0\n0,0,1\n"),
        ("one.ec3", "p ec3 4 3\n1 2 3\n1 2 4\n1 3 4\n"),
    ]);
    for (problem, states, optima) in [
        ("maxcut path.txt", 8, &["010", "101"][..]),
        ("qubo q.csv", 8, &["010"]),
        ("ec3 one.ec3", 16, &["1000"]),
        ("bcst path.txt --cardinalities 1 --quotas 1,2 --depth 3", 8, &["011001"]),
        ("maxcut --vertices 6 --seed 3", 64, &[]),
        ("ec3 --variables 7 --depth 1,2", 128, &[]),
        ("ec3 --variables 7 --clauses 4 --depth 1", 128, &[]),
        ("sbm --groups 2 --group-size 3", 64, &[]),
        ("sbm path.txt --group-size 2", 8, &[]),
        ("bcst --sites 4 --labels 3 --cardinalities 1,2,1,1 --depth 2", 81, &[]),
    ] {
        assert_eq!(lpqaoa(folder.path(), &format!("new {problem} --out p.toml"), 0).0, "");
        let run = json(folder.path(), "run p.toml", 0);
        assert_eq!(run["states"], states, "{problem}");
        assert!(
            run["success_probability"].as_f64().unwrap() > 1.0 / f64::from(states),
            "{problem}"
        );
        let likeliest = run["most_likely"][0]["bitstring"].as_str().unwrap();
        assert!(optima.is_empty() || optima.contains(&likeliest), "{problem}: {likeliest}");
    }
}

#[test]
fn new_depends_on_its_seed_and_says_what_is_wrong() {
    let folder = folder_with(&[]);
    let new = |arguments: &str, status| lpqaoa(folder.path(), &format!("new {arguments}"), status);
    assert_eq!(new("maxcut --seed 1", 0), new("maxcut --seed 1 --threads 1", 0));
    assert_ne!(json(folder.path(), "new maxcut --seed 1", 0), json(folder.path(), "new maxcut", 0));
    assert!(
        new("bcst --sites 3 --labels 2 --cardinalities 1", 0).1.contains("0 satisfy `subject_to`")
    );
    assert!(new("maxcut --vertices 100", 0).1.contains("is too large"));
    // The stage does not fit, although the space alone is not refused.
    assert!(new("maxcut --vertices 44", 0).1.contains("`run` will refuse"));
    assert_eq!(new("ec3", 0).1, "the protocol has 12 variables and 2 stages\n");
    assert!(new("sbm --depth 1,2,3", 2).1.contains("needs 2"));
    assert!(new("bcst --quotas 1,1,1", 2).1.contains("the sum of the quotas is 3"));
    assert!(new("qubo missing.csv", 2).1.contains("cannot read missing.csv"));
}

#[test]
fn export_trains_as_run_does() {
    let folder = folder_with(&[]);
    lpqaoa(folder.path(), "new ec3 --variables 6 --depth 1 --out p.toml", 0);
    lpqaoa(folder.path(), "run p.toml --seed 5 --trained t.toml", 0);
    let circuit = lpqaoa(folder.path(), "export p.toml --seed 5 --measure", 0).0;
    assert!(circuit.starts_with("OPENQASM 3.0;") && circuit.ends_with("c = measure q;\n"));
    assert_eq!(json(folder.path(), "export t.toml --measure", 0)["qasm"], circuit);
}

#[test]
fn vectors_are_repeatable_and_compare_reports_by_its_exit_status() {
    let folder = folder_with(&[]);
    let (here, read) =
        (folder.path(), |name: &str| std::fs::read(folder.path().join(name)).unwrap());
    let manifest = json(here, "vectors --out a", 0);
    lpqaoa(here, "vectors --out b --threads 1", 0);
    lpqaoa(here, "vectors --out c --seed 1", 0);
    for case in manifest["cases"].as_array().unwrap() {
        let [toml, as_json, expected, state] =
            ["toml", "json", "expected", "state"].map(|key| case[key].as_str().unwrap());
        assert_eq!(read(&format!("a/{expected}")), read(&format!("b/{expected}")));
        lpqaoa(here, &format!("compare a/{as_json} --state a/{state}"), 0);
        assert_ne!(read(&format!("a/{toml}")), read(&format!("c/{toml}")));
    }
    let (text, _) = lpqaoa(here, "compare a/ising.toml --state c/ising.npy", 1);
    assert!(text.starts_with("mismatch") && text.contains("None of"), "{text}");
    let loss = json(here, "run a/ising.toml", 0)["stages"][0]["loss"].as_f64().unwrap();
    let negated = json(here, &format!("compare a/ising.toml --loss {:e}", -loss), 1);
    assert_eq!(negated["explanations"][0]["conventions"][0], "loss-negated");
    lpqaoa(here, &format!("compare a/ising.toml --loss {loss:.0}"), 3);
    lpqaoa(here, "compare a/ising.toml --state a/one-qubit.npy", 2);
    lpqaoa(here, "compare a/ising.toml", 2);
}

#[test]
fn a_run_answers_in_the_terms_of_the_program() {
    let program =
        "max\n 2 a + 3 b + 2 c + 1\nst\n left: a + b <= 1\n right: b + c <= 1\nbin\n a b c\nend";
    let folder = folder_with(&[("path.lp", program)]);
    let path = folder.path();
    lpqaoa(path, "new program path.lp --flat --depth 1 --out flat.toml", 0);
    // At zero angles the state is uniform. The feasible sets are worth 1, 3, 4, 3 and 5.
    let text = std::fs::read_to_string(path.join("flat.toml")).unwrap();
    std::fs::write(
        path.join("still.toml"),
        text.replace("\ndepth = 1", "\ngamma = [[0, 0, 0]]\nbeta = [0]"),
    )
    .unwrap();
    let report = json(path, "run still.toml --top 8 --shots 9", 0);
    let (stage, error) = (&report["stages"][0], 2.0 * report["state_error"].as_f64().unwrap());
    for (found, expected) in [
        (&report["target"]["value"], -5.0),
        (&report["target"]["objective"], 5.0),
        (&report["target"]["chance"], 0.125),
        (&report["approximation_ratio"], (0.5 + 0.75 + 0.5 + 1.0) / 8.0),
        (&stage["constraints"][1]["probability"], 0.75),
        (&stage["feasible"]["probability"], 0.625),
    ] {
        assert!((found.as_f64().unwrap() - expected).abs() <= error, "{found} {expected}");
    }
    let outcome = &report["most_likely"][3];
    assert_eq!(outcome["variables"], serde_json::json!({ "a": 1.0, "b": 1.0, "c": 0.0 }));
    assert!(
        outcome["objective"] == 6.0
            && outcome["feasible"] == false
            && outcome["violates"][0] == "left"
    );
    assert!(report["samples"][0]["feasible"].is_boolean() && stage["converged"].is_null());
    let shown = lpqaoa(path, "run still.toml", 0).0;
    assert!(
        shown.contains("highest objective    5\n") && shown.contains("no: left  a b\n"),
        "{shown}"
    );

    std::fs::write(
        path.join("short.toml"),
        text.replace("\ndepth = 1", "\ndepth = 3\noptimizer = { evaluations = 3 }"),
    )
    .unwrap();
    assert!(lpqaoa(path, "run short.toml", 0).0.contains("stage 1 stopped without converging"));
    lpqaoa(path, "new program path.lp --stage right --out staged.toml", 0);
    let report = json(path, "run staged.toml --plot run.svg", 0);
    assert_eq!(report["stages"][0]["constraints"][0]["name"], "right");
    let rows = json(path, "sweep flat.toml staged.toml --depths 1", 0)["rows"].take();
    assert_eq!([&rows[0]["method"], &rows[1]["method"]], ["flat", "staged"]);
    let figure = std::fs::read_to_string(path.join("run.svg")).unwrap();
    for title in ["Distribution of the cost", "Angles of stage 2", "Training of stage 1"] {
        assert!(figure.contains(title), "{title}");
    }
}

#[test]
fn a_listed_bitstring_has_its_own_entry_of_a_table() {
    let values = Vec::from_iter((0..36).map(f64::from));
    let protocol = format!(
        "format = 1\nspace.blocks = [{{ size = 4, ones = 2 }}, {{ size = 1 }}, {{ size = 2, words = [\"00\", \"10\", \"01\"] }}]\n\
         costs.c.values = {values:?}\nstages = [{{ mixer = \"xy\", phases = [\"c\"], loss = \"c\", gamma = [0], beta = [0] }}]"
    );
    let folder = folder_with(&[("table.toml", &protocol)]);
    // Ties are listed in the order of the states.
    let report = json(folder.path(), "run table.toml --top 36 --plot run.svg", 0);
    let costs =
        report["most_likely"].as_array().unwrap().iter().map(|own| own["cost"].as_f64().unwrap());
    assert_eq!(costs.collect::<Vec<_>>(), values);
}

#[test]
fn a_counted_probability_far_below_rounding_keeps_its_digits() {
    let ones = Vec::from_iter((0..100).map(|i| format!("{{ weight = 1, x = [{i}] }}"))).join(", ");
    let protocol = format!(
        "format = 1\nspace.qubits = 100\ncosts.ones.terms = [{ones}]\n\
         target = {{ minimize = \"ones\", subject_to = [\"ones\"] }}\n\
         stages = [{{ mixer = \"projector\", phases = [\"ones\"], loss = \"ones\", gamma = [0], beta = [1] }}]"
    );
    let folder = folder_with(&[("rare.toml", &protocol)]);
    // The state stays uniform, so each of the three is 2⁻¹⁰⁰.
    let report = json(folder.path(), "run rare.toml --top 1", 0);
    for (entry, key) in [
        (&report, "success_probability"),
        (&report["most_likely"][0], "probability"),
        (&report["stages"][0]["constraints"][0], "probability"),
    ] {
        let [found, error] = [key, &format!("{key}_error")].map(|key| entry[key].as_f64().unwrap());
        assert!((found - 0.5f64.powi(100)).abs() <= error && error < 1e-6 * found, "{entry}");
    }
    let shown = lpqaoa(folder.path(), "run rare.toml --top 1 --plot run.svg", 0).0;
    // The one feasible state is optimal, so the approximation ratio is a fourth. The fifth is beside the ceiling.
    assert_eq!(shown.matches("7.8886").count(), 5, "{shown}");
    assert!(shown.contains("RTS99                5.83775e30"), "{shown}");
    assert!(!shown.contains("below"), "{shown}");
}
