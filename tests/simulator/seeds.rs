//! What a seed gives. The values are those of version 0.1.0: if one changes, users' seeds have changed.

use serde_json::Value;

use crate::support::{data, json, lpqaoa};

fn run(last_lines: &str, options: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let protocol = format!(
        "format = 1\n[space]\nqubits = 3\n\
         [costs.c]\nterms = [{{ weight = 1, z = [0, 1] }}, {{ weight = 0.5, x = [2] }}]\n\
         [[stages]]\nmixer = \"x\"\nphases = [\"c\"]\nloss = \"c\"\n{last_lines}"
    );
    std::fs::write(folder.path().join("p.toml"), protocol).unwrap();
    json(&lpqaoa(folder.path(), &format!("run p.toml --seed 7 --json{options}")))
}

#[test]
fn instances() {
    let new = |arguments: &str| {
        String::from_utf8(lpqaoa(&data(""), &format!("new {arguments} --seed 7")).stdout).unwrap()
    };
    assert!(new("ec3 --variables 6 --clauses 3").contains("# 1 2 5 0\n# 1 3 5 0\n# 1 2 5 0\n"));
    assert!(
        new("ec3 --variables 6")
            .contains("# 1 2 5 0\n# 1 3 5 0\n# 1 2 6 0\n# 3 5 6 0\n# 2 4 6 0\n")
    );
    let graph = lpqaoa::problems::Graph::random(4, 0.5, 7).unwrap();
    assert_eq!(graph.edges(), [(1, 2, 1.0), (1, 3, 1.0)]);
}

#[test]
fn shots() {
    let report = run("gamma = [0.4]\nbeta = [0.3]", " --shots 40");
    let count =
        |sample: &Value| format!("{}:{}", sample["bitstring"].as_str().unwrap(), sample["count"]);
    let counts: Vec<String> = report["samples"].as_array().unwrap().iter().map(count).collect();
    assert_eq!(counts.join(" "), "000:8 100:2 010:1 110:8 001:14 101:1 111:6");
}

/// With one evaluation, the result is the best of the starts themselves.
#[test]
fn random_starts_and_the_signs_of_spsa() {
    for (optimizer, expected) in [
        ("method = \"adam\", evaluations = 1, starts = 30", [0.7566830672033142, 0.34608421721686]),
        (
            "method = \"lbfgs\", evaluations = 1, starts = 30",
            [0.9125941160467902, 0.34608421721686],
        ),
        ("method = \"spsa\", evaluations = 30", [0.26105794120443454, -0.2]),
    ] {
        let report = run(&format!("depth = 2\noptimizer = {{ {optimizer} }}"), "");
        let stage = &report["stages"][0];
        for (found, expected) in [&stage["gamma"][0][0], &stage["beta"][1]].iter().zip(expected) {
            // Six steps on differences of losses keep rounding below 1e-12; another draw moves by 0.1.
            assert!((found.as_f64().unwrap() - expected).abs() < 1e-12, "{optimizer}: {found}");
        }
    }
}
