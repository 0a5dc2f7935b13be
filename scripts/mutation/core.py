"""The share of faults in src/numerics that its own tests detect.

A mutant changes one operator. Each of a seeded sample is a copy of its function behind a switch,
and meets the tests that reach that function.
"""

import hashlib
import json
import os
import re
import resource
import subprocess
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .copy import COPY, ROOT, TARGET, copy_crate

# The files of tests/theory that test the core directly. Its unit tests run too.
TESTS = [
    "certified_gap",
    "containment",
    "enclosure",
    "estimate",
    "formulas",
    "operators",
    "secular",
    "states",
    "testing",
]
# rustfmt puts spaces around binary operators, and not around generics or dereferences.
OPERATORS = ["+ -", "* /", "+= -=", "*= /=", "< >", "<= >=", "== !=", "&& ||", "<< >>"]
PAIRS = [[f" {operator} " for operator in pair.split()] for pair in OPERATORS]
PAIRS += [[".min(", ".max("], [".lower()", ".upper()"]]
SWAPS = {old: new for pair in PAIRS for old, new in (pair, pair[::-1])}
SITE = re.compile(r'//.*|"(?:\\.|[^"\\])*"|' + "|".join(map(re.escape, SWAPS)))
FUNCTION = re.compile(r"(?ms)^( *)(?:pub\S* )?fn .*?\{\n(.*?)^\1\}")


@dataclass(frozen=True)
class Mutant:
    file: Path
    name: str
    start: int  # of its function's body
    body: str


def all_mutants() -> Iterator[Mutant]:
    for path in sorted((ROOT / "src/numerics").rglob("*.rs")):
        text, file = path.read_text().split("#[cfg(test)]")[0], path.relative_to(ROOT)
        for function in FUNCTION.finditer(text):
            start, end = function.span(2)
            for site in SITE.finditer(text, start, end):
                if new := SWAPS.get(site[0]):
                    lines = text[: site.start() + 1].split("\n")
                    name = (
                        f"{file}:{len(lines)}:{len(lines[-1])}: {site[0].strip()} to {new.strip()}"
                    )
                    body = text[start : site.start()] + new + text[site.end() : end]
                    yield Mutant(file, name, start, body)


def move_tests_inside() -> None:
    """Makes the tests a module of the library, so that they and its unit tests are one binary."""
    theory = (COPY / "tests/theory").rename(COPY / "src/theory")
    (theory / "mod.rs").write_text("".join(f"mod {name};\n" for name in [*TESTS, "support"]))
    for path in theory.iterdir():
        path.write_text(path.read_text().replace("crate::support", "super::support"))
    with (COPY / "src/lib.rs").open("a") as library:
        library.write("extern crate self as lpqaoa;\nmod theory;\n")


def plant(sample: dict[int, Mutant], files: set[Path]) -> dict[tuple[Path, int], int]:
    """Writes the mutants into the copy, and returns the one that each added line belongs to."""
    owners: dict[tuple[Path, int], int] = {}
    for file in files:
        text, written, done = (ROOT / file).read_text(), "", 0
        for number, mutant in sorted(sample.items(), key=lambda item: item[1].start):
            if mutant.file == file:
                written, done = written + text[done : mutant.start], mutant.start
                first = written.count("\n") + 1
                written += f"if crate::mutant({number}) {{ return {{\n{mutant.body}}}; }}\n"
                owners |= {(file, line): number for line in range(first, written.count("\n") + 1)}
        (COPY / file).write_text(written + text[done:])
    return owners


def build(sample: dict[int, Mutant]) -> str:
    """Removes from `sample` those that do not compile, and returns the test binary."""
    files = {mutant.file for mutant in sample.values()}
    command = ["cargo", "test", "--lib", "--no-run", "--features=testing", "--message-format=json"]
    while True:
        owners = plant(sample, files)
        built = subprocess.run(
            [*command, f"--target-dir={TARGET}"], cwd=COPY, stdout=subprocess.PIPE, text=True
        )
        lines = [json.loads(line) for line in built.stdout.splitlines()]
        if built.returncode == 0:
            return next(str(line["executable"]) for line in lines if line.get("executable"))
        errors = [line["message"] for line in lines if "message" in line]
        errors = [error for error in errors if error["level"] == "error"]
        spans = [span for error in errors for span in error["spans"]]
        places = [(Path(span["file_name"]), span["line_start"]) for span in spans]
        broken = {owners[place] for place in places if place in owners}
        if not broken:
            raise SystemExit("".join(error["rendered"] for error in errors))
        for number in sorted(broken & sample.keys()):
            print("does not compile:", sample.pop(number).name, flush=True)


def run(binary: str, test: str, mutant: str, seconds: int) -> subprocess.CompletedProcess[str]:
    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))

    settings = {"MUTANT": mutant, "PROPTEST_MAX_SHRINK_ITERS": "0", "RAYON_NUM_THREADS": "1"}
    return subprocess.run(
        [binary, "--exact", "--nocapture", test],
        cwd=COPY,
        env=os.environ | settings,
        preexec_fn=limit,
        capture_output=True,
        text=True,
    )


def baseline(binary: str) -> Iterator[tuple[float, str, set[int]]]:
    """Each test, with its processor time and the mutants that it reaches."""
    listed = subprocess.check_output([binary, "--list"], text=True)
    for test in re.findall(r"(?m)^((?:numerics|theory)::\S+): test$", listed):
        # Shrinking is switched off here, to save time.
        if "shrink" in test:
            continue
        before = os.times().children_user
        done = run(binary, test, "", 600)
        if done.returncode != 0:
            raise SystemExit(f"{test} fails without a mutant:\n{done.stderr}")
        reached = set(map(int, re.findall(r"reached (\d+)", done.stderr)))
        yield os.times().children_user - before, test, reached


def outcome(binary: str, tests: list[tuple[float, str, set[int]]], number: int) -> str:
    for usual, test, reached in tests:
        if number in reached:
            status = run(binary, test, str(number), int(3 * usual) + 3).returncode
            if status != 0:
                return "caught" if status > 0 else "out of time or memory"
    return "missed"


def score(size: int, seed: int) -> None:
    def rank(mutant: Mutant) -> bytes:
        return hashlib.sha256(f"{seed} {mutant.name}".encode()).digest()

    mutants = sorted(all_mutants(), key=rank)
    sample = dict(enumerate(mutants[:size]))
    drawn = len(sample)
    copy_crate(drawn)
    move_tests_inside()
    binary = build(sample)
    tests, counts = sorted(baseline(binary)), Counter[str]()
    for number, mutant in sample.items():
        counts[found := outcome(binary, tests, number)] += 1
        if found != "caught":
            print(f"{found}: {mutant.name}", flush=True)
    print(f"{drawn} of {len(mutants)} mutants drawn; {len(sample)} compile: {dict(counts)}")
    print(f"{len(tests)} tests detect {len(sample) - counts['missed']} of {len(sample)}")
