//! The commands of the tutorial print what its page shows.

use std::process::Command;

/// Word for word. A shown word that ends in `...` need only begin the printed one.
fn agrees(shown: &str, printed: &str) -> bool {
    let [shown, printed] = [shown, printed].map(|line| Vec::from_iter(line.split_whitespace()));
    let same = |(shown, printed): (&&str, &&str)| match shown.strip_suffix("...") {
        Some(start) => printed.starts_with(start),
        None => shown == printed,
    };
    shown.len() == printed.len() && shown.iter().zip(&printed).all(same)
}

#[test]
fn the_tutorial_shows_real_output() {
    let (page, model) =
        (include_str!("../../docs/tutorial.md"), include_str!("../../examples/jobs.lp"));
    assert!(page.contains(model));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("jobs.lp"), model).unwrap();
    let blocks = page.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    for step in blocks.flat_map(|block| block.split("\n$ lpqaoa ").skip(1)) {
        let (arguments, shown) = step.split_once('\n').unwrap_or((step, ""));
        let mut command = Command::new(env!("CARGO_BIN_EXE_lpqaoa"));
        let output = command.current_dir(&folder).args(arguments.split(' ')).output().unwrap();
        let printed = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
        assert!(output.status.success(), "{arguments}: {printed}");
        let mut lines = printed.lines();
        for line in shown.lines().filter(|line| !["", "..."].contains(line)) {
            assert!(lines.any(|own| agrees(line, own)), "{arguments} lacks {line}:\n{printed}");
        }
    }
    assert!(folder.path().join("jobs.qasm").exists());
}
