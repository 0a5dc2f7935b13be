//! No output replaces an input or another output, and a reader that leaves is no error.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use lpqaoa::formats::{read_protocol, write_vectors};
use tempfile::TempDir;

use crate::support::{STAGED, assert_refused};

/// Inputs, and other names for them and for files that do not exist yet.
fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    for (name, text) in [
        ("p.toml", STAGED),
        ("sweep.json", STAGED),
        ("m.lp", include_str!("../../examples/jobs.lp")),
        ("levels", "energy,count\n0,1\n1,7\n"),
        ("edges", "0 1\n1 2\n"),
    ] {
        fs::write(at(name), text).unwrap();
    }
    fs::create_dir_all(at("a/b")).unwrap();
    fs::hard_link(at("p.toml"), at("hard")).unwrap();
    for (link, target) in [
        ("soft", "p.toml"),
        ("deep", "a/b"),
        ("dangling", "a/b/new"),
        ("loop", "loop"),
        ("a/report.html", "../p.toml"),
        ("a/b/sbm.csv", "sbm.json"),
        ("a/b/manifest.json", "ising.json"),
    ] {
        symlink(target, at(link)).unwrap();
    }
    folder
}

fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lpqaoa"));
    command.current_dir(folder).args(arguments.split(' '));
    command
}

fn contents(folder: &Path) -> Vec<(PathBuf, Option<Vec<u8>>)> {
    let mut all = Vec::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        all.push((entry.path(), fs::read(entry.path()).ok()));
        if entry.file_type().unwrap().is_dir() {
            all.extend(contents(&entry.path()));
        }
    }
    all.sort();
    all
}

/// Each is refused before it prints a result or touches a file.
fn assert_all_refused(cause: &str, lines: &[&str]) {
    let folder = folder();
    let before = contents(folder.path());
    for line in lines {
        let line = line.replace("HERE", folder.path().to_str().unwrap());
        let output = command(folder.path(), &line).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(cause), "{line}: {message}");
        assert!(output.stdout.is_empty() && contents(folder.path()) == before, "{line}");
    }
}

#[test]
fn no_output_replaces_an_input() {
    assert_all_refused(
        "would replace the input",
        &[
            "new program m.lp --out m.lp",
            "new --out ./m.lp program m.lp",
            "new maxcut edges --out HERE/edges",
            "run p.toml --trained p.toml",
            "run p.toml --state soft",
            "run soft --plot hard",
            "run p.toml --trained deep/../../p.toml",
            "export hard --out p.toml",
            "gap levels --certificate levels",
            "gap levels --plot a/../levels",
            "sweep sweep.json --out .",
            "sweep sweep.json --out missing/..",
            "sweep p.toml --out a --shard 1/2",
        ],
    );
}

#[test]
fn no_output_replaces_another() {
    assert_all_refused(
        "would replace another output",
        &[
            "run p.toml --state x --trained x",
            "run p.toml --state a/b/x --plot deep/x",
            "run p.toml --state dangling --trained deep/new",
            "run sweep.json --state hard --trained soft",
            "gap levels --plot x --certificate HERE/x",
            "reproduce sbm --out deep",
            "reproduce sbm --replay --out deep",
            "vectors --out deep",
        ],
    );
    let folder = folder();
    assert_refused(write_vectors(folder.path().join("deep"), 0), "would replace another output");
    let log = fs::File::create(folder.path().join("log")).unwrap();
    let output = command(folder.path(), "run p.toml --trained log").stdout(log).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("takes standard output"));
    let discarded =
        command(folder.path(), "run p.toml --state /dev/null --plot /dev/null").output();
    assert!(discarded.unwrap().status.success());
}

#[test]
fn a_path_that_cannot_be_right_is_refused_before_the_work() {
    let figures = ["run p.toml --plot f.png", "gap levels --plot f.PDF", "verify --plot f.png"];
    assert_all_refused("end it in .svg", &figures);
    assert_all_refused("end it in .npy", &["run p.toml --state s.csv"]);
    assert_all_refused("no folder c", &["verify --plot c/f.svg", "export p.toml --out c/p.qasm"]);
    assert_all_refused("it is a folder", &["gap levels --certificate deep"]);
    assert_all_refused("a value is required", &["sweep p.toml --out="]);
    assert_all_refused("links form a loop", &["new bcst --out loop"]);
}

#[test]
fn a_protocol_that_is_named_json_is_json() {
    let folder = folder();
    for line in ["new program m.lp --out o.json", "run p.toml --trained o.json"] {
        assert!(command(folder.path(), line).output().unwrap().status.success());
        let path = folder.path().join("o.json");
        let value: serde_json::Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        assert!(value["format"] == 1 && read_protocol(&path).is_ok());
    }
}

#[test]
fn a_replaced_file_keeps_its_mode_and_a_link_stays_a_link() {
    let folder = folder();
    let path = folder.path().join("a/b/new");
    let write = || command(folder.path(), "new maxcut --out dangling").output().unwrap();
    assert!(write().status.success());
    for mode in [0o600, 0o664] {
        fs::write(&path, "earlier").unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(mode)).unwrap();
        assert!(write().status.success() && read_protocol(&path).is_ok());
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, mode);
    }
    assert!(folder.path().join("dangling").is_symlink());
}

#[test]
fn a_closed_pipe_changes_neither_the_status_nor_the_files() {
    let folder = folder();
    for (line, status) in [
        ("new bcst", 0),
        ("new maxcut --out /dev/stdout", 0),
        ("run p.toml --trained t.toml", 0),
        ("export p.toml", 0),
        ("gap levels --certificate c.v", 0),
        ("sweep p.toml --out o", 0),
        ("verify --list", 0),
        ("--help", 0),
        ("run missing.toml", 2),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = command(folder.path(), line);
        command.stdin(Stdio::null()).stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(command.status().unwrap().code(), Some(status), "{line}");
    }
    assert!(["t.toml", "c.v", "o/sweep.csv"].iter().all(|name| folder.path().join(name).exists()));
}
