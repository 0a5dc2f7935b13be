"""A copy of the crate in which each fault stands behind a switch, so that one build serves all."""

import os
import re
import shutil
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
COPY = TARGET / "mutants"
SWITCH = """
/// Whether this mutant is on. Without any, it tells which are reached.
fn mutant(number: usize) -> bool {
    use std::sync::{LazyLock, Once};
    static ON: LazyLock<Option<usize>> =
        LazyLock::new(|| std::env::var("MUTANT").ok()?.parse().ok());
    static TOLD: [Once; COUNT] = [const { Once::new() }; COUNT];
    if ON.is_none() {
        TOLD[number].call_once(|| eprintln!("reached {number}"));
    }
    *ON == Some(number)
}
"""


def copy_crate(count: int) -> None:
    """With a switch for so many mutants, and under a name that leaves real builds alone."""
    shutil.rmtree(COPY, ignore_errors=True)
    shutil.copytree(ROOT, COPY, ignore=shutil.ignore_patterns(".*", "target", TARGET.name))
    manifest = (
        (ROOT / "Cargo.toml").read_text().replace('name = "lpqaoa"', 'name = "lpqaoa-mutants"')
    )
    manifest = manifest.replace(
        "[[bin]]", '[lib]\nname = "lpqaoa"\n\n[[bin]]\npath = "src/main.rs"'
    )
    (COPY / "Cargo.toml").write_text(re.sub(r"(?m)^lpqaoa = .*", "", manifest))
    with (COPY / "src/lib.rs").open("a") as library:
        library.write(SWITCH.replace("COUNT", str(count)))
