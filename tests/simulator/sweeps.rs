//! `lpqaoa sweep` and `lpqaoa reproduce`: storing, resuming, sharding and reporting.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use serde_json::Value;
use tempfile::TempDir;

use crate::command_line::PROTOCOL;
use crate::support::{command, data, json, lpqaoa, messages};

const SWEEP: &str = "sweep p.toml --depths 1-3 --seeds 0-3 --json";

fn folder_with(protocol: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.toml"), protocol).unwrap();
    folder
}

fn stored(out: &Path) -> Vec<PathBuf> {
    let files =
        fs::read_dir(out.join("runs")).into_iter().flatten().map(|entry| entry.unwrap().path());
    files.filter(|path| path.extension().is_some_and(|extension| extension == "json")).collect()
}

#[test]
fn a_sweep_gives_what_run_gives() {
    let folder = folder_with(PROTOCOL);
    let swept = json(&lpqaoa(folder.path(), "sweep p.toml --depths 1,2 --seeds 4 --json"));
    assert_eq!(
        swept["rows"][1]["success_probability"],
        json(&lpqaoa(folder.path(), "run p.toml --seed 4 --json"))["success_probability"]
    );
}

#[test]
fn shards_threads_and_resumption_change_no_result() {
    let folder = folder_with(PROTOCOL);
    let sweep = |more: &str| lpqaoa(folder.path(), &format!("{SWEEP} {more}"));
    let whole = json(&sweep("--threads 1 --out whole"));
    for (shard, runs) in [("0/3", 4), ("1/3", 8), ("2/3", 12)] {
        json(&sweep(&format!("--threads 7 --out parts --shard {shard}")));
        assert_eq!(stored(&folder.path().join("parts")).len(), runs);
    }
    let merged = sweep("--out parts");
    assert!(json(&merged) == whole && !messages(&merged).contains("Running"));
    for file in ["sweep.json", "sweep.csv", "sweep.svg", "report.html"] {
        assert_eq!(
            fs::read(folder.path().join("whole").join(file)).unwrap(),
            fs::read(folder.path().join("parts").join(file)).unwrap()
        );
    }
}

#[test]
fn damaged_runs_are_done_again_and_other_settings_are_kept_apart() {
    let folder = folder_with(PROTOCOL);
    let sweep = |more: &str| lpqaoa(folder.path(), &format!("{SWEEP} --out o{more}"));
    let whole = json(&sweep(""));
    let files = stored(&folder.path().join("o"));
    let text = |index: usize| fs::read_to_string(&files[index]).unwrap();
    fs::write(&files[0], &text(0)[..100]).unwrap();
    fs::write(&files[1], text(2)).unwrap();
    fs::write(
        &files[3],
        text(3).replacen("\"success_probability\":0.", "\"success_probability\":0.0", 1),
    )
    .unwrap();
    let repaired = sweep("");
    assert!(json(&repaired) == whole && messages(&repaired).contains("Running 3 runs"));

    assert!(messages(&sweep(" --engine dense")).contains("Running 12 runs"));
    for (old, new) in [
        ("1.5", "1.5000000001"),
        ("= 30", "= 31"),
        ("0.4]", "0.5]"),
        ("minimize = \"a\"", "minimize = \"a\"\nbest = 3"),
    ] {
        fs::write(folder.path().join("p.toml"), PROTOCOL.replacen(old, new, 1)).unwrap();
        assert!(messages(&sweep("")).contains("Running 12 runs"), "{new}");
    }
    fs::write(folder.path().join("p.toml"), PROTOCOL).unwrap();
    let newer = text(0).replacen("\"format\":1", "\"format\":2", 1);
    fs::write(&files[0], &newer).unwrap();
    assert!(sweep("").status.code() == Some(2) && text(0) == newer);
}

#[test]
fn a_kill_loses_only_unfinished_runs() {
    let folder = folder_with(&PROTOCOL.replace("evaluations = 30", "evaluations = 8000"));
    let (arguments, out) = (format!("{SWEEP} --threads 1 --out o"), folder.path().join("o"));
    let mut child = command(folder.path(), &arguments)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while stored(&out).len() < 2 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let left = 12 - stored(&out).len();
    let resumed = lpqaoa(folder.path(), &arguments);
    assert!(
        left <= 10 && (left == 0 || messages(&resumed).contains(&format!("Running {left} runs")))
    );
    assert_eq!(json(&resumed), json(&lpqaoa(folder.path(), SWEEP)));
}

/// A limit on file size fails a write part of the way through, as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_loses_only_unfinished_runs() {
    let folder = folder_with(PROTOCOL);
    let arguments = "sweep p.toml --depths 1,60 --seeds 0-1 --threads 1 --json --out o";
    let script = format!("trap '' XFSZ; ulimit -f 2; exec \"$0\" {arguments}");
    let full = std::process::Command::new("sh")
        .args(["-c", &script, env!("CARGO_BIN_EXE_lpqaoa")])
        .current_dir(folder.path())
        .output()
        .unwrap();
    assert!(
        full.status.code() == Some(2) && messages(&full).contains("cannot write"),
        "{}",
        messages(&full)
    );
    assert_eq!(fs::read_dir(folder.path().join("o/runs")).unwrap().count(), 2);
    assert!(messages(&lpqaoa(folder.path(), arguments)).contains("Running 2 runs"));
}

/// If this fails, a change has cut users off from their stored runs.
#[test]
fn a_stored_run_of_format_1_is_still_found() {
    let folder = folder_with(PROTOCOL);
    fs::create_dir_all(folder.path().join("o/runs")).unwrap();
    let [file] = &stored(&data("store-1"))[..] else { panic!("one stored run") };
    fs::copy(file, folder.path().join("o/runs").join(file.file_name().unwrap())).unwrap();
    let output = lpqaoa(folder.path(), "sweep p.toml --json --out o");
    let record: Value = serde_json::from_slice(&fs::read(file).unwrap()).unwrap();
    assert_eq!(
        json(&output)["rows"][0]["success_probability"],
        record["outcome"]["values"]["success_probability"]
    );
    assert!(!messages(&output).contains("Running"));
}

#[cfg(unix)]
#[test]
fn names_stay_text() {
    let (folder, name) = (tempfile::tempdir().unwrap(), "=1+1,\"<script>&.toml");
    fs::write(folder.path().join(name), PROTOCOL).unwrap();
    json(&lpqaoa(folder.path(), &format!("sweep {name} --json --out o")));
    let read = |file: &str| fs::read_to_string(folder.path().join("o").join(file)).unwrap();
    assert!(
        ["report.html", "sweep.svg"]
            .map(read)
            .iter()
            .all(|text| !text.contains("<script") && text.contains("&lt;script&gt;&amp;"))
    );
    assert!(read("sweep.csv").contains("\"'=1+1,\"\"<script>&.toml\""));
}

/// The authors trained these in double precision, and 800 steps of Adam magnify rounding to about 1e-9.
#[test]
fn two_level_lp_gives_the_authors_probabilities() {
    let report = json(&lpqaoa(&data(""), "reproduce two-level --only lp --depths 16 --json"));
    let row = &report["rows"][0];
    assert_eq!([&row["runs"], &row["runs_in_paper"], &row["resource_units"]], [5, 5, 98_651]);
    assert!(
        (row["estimates"]["success_probability"]["ratio"].as_f64().unwrap() - 1.0).abs() < 1e-9
    );
}

#[test]
fn what_is_left_out_is_said() {
    let output = lpqaoa(&data(""), "reproduce sbm --only standard --core-minutes 0 --json");
    assert_eq!(json(&output)["rows"][0]["runs"], 0);
    assert!(
        messages(&output).contains("Left out 27 of 27 runs")
            && messages(&output).contains("--full")
    );
    assert_eq!(lpqaoa(&data(""), "reproduce sbm --only nothing").status.code(), Some(2));
}

fn trained_by_default() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(data("store-1-default/maxcut.toml"), folder.path().join("p.toml")).unwrap();
    folder
}

#[test]
fn depths_that_share_their_training_give_what_run_gives() {
    let folder = trained_by_default();
    let swept = json(&lpqaoa(folder.path(), "sweep p.toml --depths 1,3,22,26 --json"));
    let text = fs::read_to_string(folder.path().join("p.toml")).unwrap();
    for (row, depth) in [1, 3, 22, 26].into_iter().enumerate() {
        fs::write(
            folder.path().join("q.toml"),
            text.replace("depth = 2", &format!("depth = {depth}")),
        )
        .unwrap();
        let alone = json(&lpqaoa(folder.path(), "run q.toml --json"));
        assert_eq!(swept["rows"][row]["success_probability"], alone["success_probability"]);
    }
}

#[test]
fn a_default_training_that_the_release_stored_is_used_and_named() {
    let folder = trained_by_default();
    fs::create_dir_all(folder.path().join("o/runs")).unwrap();
    for file in stored(&data("store-1-default")) {
        fs::copy(&file, folder.path().join("o/runs").join(file.file_name().unwrap())).unwrap();
    }
    let output = lpqaoa(folder.path(), "sweep p.toml --depths 2,3 --out o --json");
    assert!(messages(&output).contains("Running 1 runs"));
    assert_eq!(
        json(&output)["runs_by_version"],
        serde_json::json!({ "0.1.0": 1, lpqaoa::VERSION: 1 })
    );
    let page = fs::read_to_string(folder.path().join("o/report.html")).unwrap();
    assert!(page.contains("1 from 0.1.0"));
}
