//! Under a limit on memory, a costly file ends in a refusal and never in an abort.

use std::path::Path;
use std::process::Command;

use crate::support::STAGED;

/// What the program printed on standard error; it must have exited with status 2.
fn refusal(arguments: &str, file: &Path, mebibytes: u32) -> String {
    let script =
        format!("ulimit -v {} && exec \"$0\" --threads 1 {arguments} \"$1\"", 1024 * mebibytes);
    let mut shell = Command::new("sh");
    let output =
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_lpqaoa")]).arg(file).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr).into_owned();
    assert_eq!(output.status.code(), Some(2), "under {mebibytes} MiB: {message}");
    message
}

/// Bisects to the least limit under which the text is not refused for its size, which is where an
/// estimate that is too low would end in an abort. Every text has a fault that is found last.
#[track_caller]
fn assert_never_aborts(arguments: &str, text: &str) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), text).unwrap();
    let is_too_large = |limit| refusal(arguments, file.path(), limit).contains("is too large");
    let (mut low, mut high) = (40, 2088);
    assert!(is_too_large(low) && !is_too_large(high), "{}", &text[..60]);
    while high - low > 4 {
        let middle = (low + high) / 2;
        *(if is_too_large(middle) { &mut low } else { &mut high }) = middle;
    }
}

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

#[test]
fn no_shape_of_toml_outgrows_its_estimate() {
    // Just past a power of two, a growing vector has the most room to spare.
    let list = |item: &str, count: usize| format!("a = [{}]", item.repeat(count + 1));
    for text in [
        list("1,", 1 << 19),
        list("[1],", 1 << 18),
        list("{a=1},", 1 << 17),
        list("{1.1=1},", 1 << 16),
        list("{weight=0.5,z=[1,2]},", 1 << 16),
        numbered(4000, |i| format!("k{i}{}=1\n", ".1".repeat(50))),
        numbered(50_000, |i| format!("[{i}.1]\n1.1=1\n")),
        "[[a]]\nb=1\n".repeat(1 << 17),
        "\n".repeat(1 << 21) + "a",
        "] ".repeat(1 << 19),
    ] {
        assert_never_aborts("run", &text);
    }
}

#[test]
fn no_shape_of_json_outgrows_its_estimate() {
    for text in [
        format!("{{\"stages\":[{{\"gamma\":[{}", "0,".repeat((1 << 21) + 1)),
        format!("{{\"stages\":[{{\"gamma\":[{}", "[0],".repeat((1 << 20) + 1)),
        format!(
            "{{\"costs\":{{{}",
            numbered(100_000, |i| format!("\"{i}\":{{\"sum\":{{\"\":1}}}},"))
        ),
    ] {
        assert_never_aborts("run", &text);
    }
}

#[test]
fn small_files_that_expand_are_refused_as_they_grow() {
    let terms = numbered(5000, |i| format!("{{weight=1,z=[{},{}]}},", i % 64, 64 + i / 64 % 64));
    let sums = numbered(300, |i| format!("[costs.c{i}]\nsum = {{ wide = 1 }}\n"));
    let faulty = STAGED.replace("size = 1 }", "size = 121 }").replace("\"xy\"", "\"x\"");
    assert_never_aborts("run", &format!("{faulty}[costs.wide]\nterms = [{terms}]\n{sums}"));
    assert_never_aborts("gap", &format!("energy,count\n{}x,1\n", "1,1e2000\n".repeat(60_000)));
}

#[test]
fn a_circuit_whose_text_would_not_fit_is_refused() {
    let angles = format!("gamma = {0:?}\nbeta = {0:?}", vec![1; 100_000]);
    let deep = STAGED
        .replace("size = 1 }", "size = 121 }")
        .replace("gamma = [0.6, 0.1]\nbeta = [1.2, 0.7]", &angles);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), deep).unwrap();
    assert!(refusal("export", file.path(), 400).contains("the circuit's text is too large"));
}

#[test]
fn a_line_as_long_as_the_limit_allows_is_refused() {
    for command in ["new maxcut", "gap", "run"] {
        assert_never_aborts(command, &format!("1,{}", "7".repeat((16 << 20) - 2)));
    }
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(1 << 40).unwrap();
    assert!(refusal("run", file.path(), 40).contains("larger than the limit of 16 MiB"));
}
