//! `lpqaoa verify` and `lpqaoa gap`, as a user runs them.
#![cfg(feature = "cli")]

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::support::gap_data;

/// The exit status, standard output and standard error.
fn lpqaoa(folder: &Path, arguments: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lpqaoa"));
    let output = command.current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let [out, errors] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, errors)
}

fn in_data(arguments: &str) -> (i32, String, String) {
    lpqaoa(&gap_data(""), arguments)
}

fn json(arguments: &str) -> (i32, Value) {
    let (status, out, _) = in_data(&format!("{arguments} --json"));
    (status, serde_json::from_str(&out).unwrap())
}

#[test]
fn verify_gives_the_fixed_fields_and_exit_statuses() {
    let (status, report) = json("verify duhamel secular --cases 5");
    let claims = report["claims"].as_array().unwrap();
    assert_eq!((status, claims.len()), (0, 2));
    for claim in claims {
        assert!(claim["verdict"] == "holds" && claim["cases"] == 5 && claim["violations"] == 0);
        assert_eq!(claim["tightness"].is_null(), claim["id"] == "secular");
    }
    let (status, twins) = json("verify --falsified --cases 20 --effort 0");
    let twins = twins["claims"].as_array().unwrap();
    assert!(
        status == 1 && twins.len() > 20 && twins.iter().all(|twin| twin["verdict"] == "violated")
    );
    assert_eq!(
        [
            "verify nonsense",
            "verify --cases 0",
            "verify duhamel --plot x.svg",
            "verify --full --quick"
        ]
        .map(|line| in_data(line).0),
        [2; 4]
    );
}

#[test]
fn gap_takes_a_stage_and_says_what_its_answer_rests_on() {
    let file = "gap ../protocols/small-0-x.toml";
    let (status, _, errors) = in_data(file);
    assert!(status == 2 && errors.contains("--stage"), "{errors}");
    assert_eq!(in_data(&format!("{file} --stage 9")).0, 2);
    let learned = "gap ../protocols/bcst-lp-start0.toml --stage 2";
    let (status, report) = json(learned);
    assert!(status == 0 && report["weights"] == "simulated" && report["s"].is_string());
    assert!(report["gap"]["lower"].is_string() && report["ideal"]["gap"]["upper"].is_string());
    assert!(in_data(learned).1.contains("tested, not proved"));
}

#[test]
fn the_printed_command_replays_a_violation() {
    let failure = |text: String| text[text.find("duhamel is violated").unwrap()..].to_owned();
    let first = failure(in_data("verify duhamel --falsified --seed 7").1);
    let (status, replayed, _) = in_data(first.split_once("Replay: lpqaoa ").unwrap().1.trim());
    assert!(first.contains("dimension = 2") && first.contains("layers = 1"), "{first}");
    assert_eq!((status, failure(replayed)), (1, first));
}

#[test]
fn a_saved_case_replays_and_the_effort_is_an_option() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line| lpqaoa(folder.path(), line);
    let (status, out, _) = run("verify duhamel --falsified --save case.json");
    let (again, replayed, _) = run("verify --replay case.json --falsified");
    let failure =
        |text: &str| Some(text.split_once("is violated")?.1.split_once("Replay")?.0.to_owned());
    assert!(out.contains("The tightest of all is") && failure(&out).is_some(), "{out}");
    assert_eq!((status, again, failure(&replayed)), (1, 1, failure(&out)));
    assert_eq!(run("verify --replay case.json").0, 0);
    assert_eq!(run("verify secular --cases 1 --save none.json").0, 2);

    let search = |line| json(line).1["claims"][0]["search"].clone();
    assert_eq!(search("verify duhamel --effort 500")["effort"], 500);
    assert!(search("verify duhamel --effort 0").is_null());
    assert!(search("verify engines --cases 1 --effort 500").is_null());
}

#[test]
fn the_list_gives_statements_and_places() {
    assert!(
        in_data("verify --list").1.contains("duhamel (Lemma S3.2; proved)\n    ‖U(R) − U(R′)‖")
    );
    assert_eq!(json("verify --list stability").1["claims"][0]["place"], "Theorem S3.1");
}

#[test]
fn a_users_protocol_gets_a_row_for_each_stage() {
    let folder = tempfile::tempdir().unwrap();
    let protocol =
        lpqaoa::problems::ec3::Ec3::with_unique_solution(6, 0).unwrap().protocol([1, 1]).unwrap();
    std::fs::write(folder.path().join("p.toml"), lpqaoa::formats::protocol_to_toml(&protocol))
        .unwrap();
    let (status, out, _) = lpqaoa(folder.path(), "verify --protocol p.toml");
    let table: Vec<&str> = out.lines().skip_while(|line| *line != "stability on p.toml").collect();
    assert_eq!((status, table.len()), (0, 5), "{out}");
    assert!(table[2].contains("(by construction)"), "{out}");
    assert!(
        table[1]
            .split_whitespace()
            .eq("stage e epsilon B bound sharp B sharp bound condition growth estimate".split(' '))
    );
    let (_, out, _) = lpqaoa(folder.path(), "verify stability --protocol p.toml --json");
    let report: Value = serde_json::from_str(&out).unwrap();
    let second = &report["claims"][0]["protocols"][0]["stages"][1];
    let [condition, budget] = ["condition", "budget"].map(|name| second[name].as_f64().unwrap());
    assert!(0.0 < condition && condition <= 1.0 + budget, "{second}");
    assert_eq!(lpqaoa(folder.path(), "verify duhamel --protocol p.toml").0, 2);
    let (status, out, _) = lpqaoa(folder.path(), "verify --protocol p.toml --falsified");
    assert!(status == 1 && out.contains("At stage 2 of p.toml, the growth"), "{out}");
}

#[test]
fn states_of_rounding_noise_give_no_verdict_and_no_digits() {
    let folder = tempfile::tempdir().unwrap();
    let stage = |gamma| {
        format!(
            "[[stages]]\nmixer = 'x'\nphases = ['c']\nloss = 'c'\ngamma = [{gamma}]\nbeta = [0.4]\n"
        )
    };
    let cost = "[costs.c]\nterms = [{ weight = 0.1, z = [0, 1] }, { weight = 0.7, z = [1] }]\n";
    let text = format!("format = 1\n[space]\nqubits = 2\n{cost}{}{}", stage("1e17"), stage("0.3"));
    std::fs::write(folder.path().join("noise.toml"), text).unwrap();
    for twin in ["", " --falsified"] {
        let (status, out, _) =
            lpqaoa(folder.path(), &format!("verify stability --protocol noise.toml{twin}"));
        let row = out.lines().find(|line| line.starts_with("1 ")).unwrap();
        assert!(status == 3 && row.split_whitespace().take(3).eq(["1", "0", "±"]), "{out}");
    }
}

#[test]
fn gap_prints_decimal_strings_and_draws_four_panels() {
    let (status, report) = json("gap planted-12.ec3 --disjoint 2");
    assert_eq!((status, &report["states"], &report["disjoint"][0]), (0, &"1536".into(), &2.into()));
    let number = |value: &Value| value.as_str().unwrap().parse::<f64>().unwrap();
    assert_eq!(number(&report["gap"]["lower"]) as f32, number(&report["gap"]["upper"]) as f32);
    assert!(
        (number(&report["formula"]) / number(&report["gap"]["upper"]) - 1.0).abs() < 0.01
            && number(&report["s"]) < 1.0
    );

    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(gap_data("three-solutions.csv"), folder.path().join("t.csv")).unwrap();
    assert!(lpqaoa(folder.path(), "gap t.csv --plot t.svg").1.contains("search-sector gap"));
    let svg = std::fs::read_to_string(folder.path().join("t.svg")).unwrap();
    assert_eq!(svg.lines().filter(|line| line.starts_with("The ")).count(), 4);
}

#[test]
fn gap_says_why_there_is_none() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("p ec3 4 4\n1 2 3\n1 2 4\n1 3 4\n2 3 4\n", "there is no solution"),
        ("p ec3 3 1\n1 2 3\n", "there is no excited level"),
    ];
    for (text, cause) in files {
        std::fs::write(folder.path().join("input"), text).unwrap();
        let (status, out, errors) = lpqaoa(folder.path(), "gap input");
        assert!(status == 2 && out.is_empty() && errors.contains(cause), "{errors}");
    }
    assert!(in_data("gap binomial-8.csv --disjoint 1").2.contains("no clauses to choose from"));
}
