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


def hidden_or_built(folder: str, names: list[str]) -> list[str]:
    """Cargo tags its build folders. By name alone, `src/sim/target` would be taken for one."""
    return [own for own in names if own[0] == "." or Path(folder, own, "CACHEDIR.TAG").exists()]


def copy_crate(count: int) -> None:
    """With a switch for so many mutants, and under a name that leaves real builds alone."""
    shutil.rmtree(COPY, ignore_errors=True)
    shutil.copytree(ROOT, COPY, ignore=hidden_or_built)
    manifest = (
        (ROOT / "Cargo.toml").read_text().replace('name = "lpqaoa"', 'name = "lpqaoa-mutants"')
    )
    manifest = manifest.replace("[lib]", '[lib]\nname = "lpqaoa"')
    manifest = manifest.replace("[[bin]]", '[[bin]]\npath = "src/main.rs"')
    (COPY / "Cargo.toml").write_text(re.sub(r"(?m)^lpqaoa = .*", "", manifest))
    with (COPY / "src/lib.rs").open("a") as library:
        library.write(SWITCH.replace("COUNT", str(count)))
