//! `lpqaoa run`, as a user meets it.

use std::fs;

use crate::support::{json, lpqaoa, messages};

pub const PROTOCOL: &str = r#"format = 1
[space]
blocks = [{ size = 3, ones = 1 }, { size = 2 }]
[costs.a]
terms = [{ weight = 1.5, x = [0, 3] }, { weight = -1, z = [1, 4] }, { weight = 0.3, x = [3] }]
[costs.b]
sum = { a = 2 }
[[stages]]
mixer = "xy"
phases = ["a"]
loss = "b"
gamma = [0.1, 0.2]
beta = [0.3, 0.4]
[[stages]]
mixer = "projector"
phases = ["b"]
loss = "a"
depth = 2
optimizer = { method = "adam", evaluations = 30, starts = 3 }
[target]
minimize = "a"
"#;

#[test]
fn a_trained_protocol_replays_and_its_state_is_written() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.toml"), PROTOCOL).unwrap();
    let first =
        json(&lpqaoa(folder.path(), "run p.toml --json --trained t.toml --state s.npy --shots 9"));
    let again = json(&lpqaoa(folder.path(), "run t.toml --json"));
    assert_eq!(first["version"], lpqaoa::VERSION);
    assert_eq!([&first["stages"][1]["evaluations"], &again["stages"][1]["evaluations"]], [90, 0]);
    assert_eq!(first["success_probability"], again["success_probability"]);
    assert_eq!(
        first["samples"]
            .as_array()
            .unwrap()
            .iter()
            .map(|s| s["count"].as_u64().unwrap())
            .sum::<u64>(),
        9
    );
    let bytes = fs::read(folder.path().join("s.npy")).unwrap();
    let parts = bytes[128..].as_chunks().0.iter().map(|&part| f64::from_le_bytes(part));
    assert!(
        bytes.len() == 128 + 12 * 16
            && (parts.map(|part| part * part).sum::<f64>() - 1.0).abs() < 1e-14
    );
}

#[test]
fn bad_input_exits_2_and_names_the_place_and_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    for (good, bad, words) in [
        ("weight = 1.5", "weight = nan", ["costs.a, term 1", "NaN"]),
        ("beta = [0.3, 0.4]", "beta = [0.3, inf]", ["stage 1", "beta is inf"]),
        ("z = [1, 4]", "z = [1, 5]", ["costs.a, term 2", "variable is 5"]),
        ("depth = 2", "dept = 2", ["line 18", "unknown field `dept`"]),
        ("loss = \"b\"", "loss = \"c\"", ["stage 1, `loss`", "unknown cost `c`"]),
        ("sum = { a = 2 }", "sum = { b = 2 }", ["costs.b", "cycle: b -> b"]),
        ("gamma = [0.1, 0.2]", "gamma = [0.1]", ["stage 1", "`gamma` has 1 values, but needs 2"]),
        ("gamma = [0.1, 0.2]", "gamma = [[0.1], [0.2, 0.3]]", ["row 2", "one a phase"]),
        ("mixer = \"xy\"", "mixer = \"x\"", ["stage 1", "fixed number of ones"]),
        ("depth = 2", "depth = 2\nreference = 2", ["stage 2", "`reference` is 2"]),
        ("ones = 1", "ones = 4", ["block 1", "`ones` is 4"]),
        ("starts = 3", "starts = 0", ["stage 2", "`starts` is 0"]),
        ("format = 1", "format = 2", ["format = 2", "reads format 1"]),
        ("{ size = 2 }", "{ size = 50, ones = 25 }", ["needs ", "is available"]),
        ("minimize = \"a\"", "minimize = \"a\"\nbest = 13", ["target", "13 states, but 12"]),
    ] {
        fs::write(folder.path().join("p.toml"), PROTOCOL.replacen(good, bad, 1)).unwrap();
        let output = lpqaoa(folder.path(), "run p.toml --json");
        assert!(output.status.code() == Some(2) && output.stdout.is_empty(), "{bad}");
        assert!(
            words.iter().all(|word| messages(&output).contains(word)),
            "{bad}: {}",
            messages(&output)
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_process_limit_is_met_with_both_numbers() {
    let file = crate::support::data("protocols/spin-glass-24.toml");
    for flag in ["-v", "-d"] {
        let script =
            format!("ulimit {flag} 400000; exec \"$0\" run \"$1\" --engine unreduced --threads 2");
        let output = std::process::Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_lpqaoa")])
            .arg(&file)
            .output()
            .unwrap();
        let text = messages(&output);
        assert!(
            output.status.code() == Some(2)
                && text.contains("needs 5")
                && text.contains("MiB is available (the process's"),
            "{text}"
        );
    }
}
