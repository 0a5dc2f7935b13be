"""The share of the listed faults in the simulator that `lpqaoa verify` detects."""

import json
import os
import subprocess
from dataclasses import dataclass

import tomllib

from .copy import COPY, ROOT, TARGET, copy_crate


@dataclass(frozen=True)
class Fault:
    name: str
    file: str
    right: str
    wrong: str
    after: str = ""

    def start(self) -> int:
        text = (ROOT / self.file).read_text()
        anchor = text.find(self.after)
        start = text.find(self.right, anchor + len(self.after))
        if min(anchor, start) < 0:
            raise SystemExit(f"{self.file} no longer has the place where {self.name}")
        return start


def read_faults() -> list[Fault]:
    """Fails if the code has moved away from one of them."""
    listed = tomllib.loads((ROOT / "scripts/simulator-faults.toml").read_text())["fault"]
    faults = [Fault(**fields) for fields in listed]
    for fault in faults:
        fault.start()
    return faults


def plant(faults: list[Fault]) -> None:
    # From the end of each file, so that the places before stay where they are.
    for number, fault in sorted(enumerate(faults), key=lambda item: -item[1].start()):
        text, start = (COPY / fault.file).read_text(), fault.start()
        switched = f"(if crate::mutant({number}) {{ {fault.wrong} }} else {{ {fault.right} }})"
        (COPY / fault.file).write_text(text[:start] + switched + text[start + len(fault.right) :])


def verify(mutant: str, claims: list[str]) -> str | None:
    """How `verify` fails with this mutant on, if it does."""
    done = subprocess.run(
        [TARGET / "debug/lpqaoa-mutants", "verify", "--json", *claims],
        env=os.environ | {"MUTANT": mutant},
        capture_output=True,
        text=True,
    )
    if done.returncode == 0:
        return None
    if done.returncode not in (1, 3):
        return f"an error ({done.stderr.strip().splitlines()[-1]})"
    failed = [claim for claim in json.loads(done.stdout)["claims"] if claim["counterexample"]]
    return ", ".join(
        f"{claim['id']} {claim['verdict']} ({claim['violations']} of {claim['cases']})"
        for claim in failed
    )


def score() -> bool:
    faults = read_faults()
    copy_crate(len(faults))
    plant(faults)
    command = ["cargo", "build", "--quiet", f"--target-dir={TARGET}"]
    (COPY / "src/lib.rs").write_text("#![allow(warnings)]\n" + (COPY / "src/lib.rs").read_text())
    subprocess.run(command, cwd=COPY, check=True)
    if failure := verify("", []):
        raise SystemExit(f"`verify` fails without a fault: {failure}")
    caught = 0
    for number, fault in enumerate(faults):
        # A claim has the same cases alone as in the default run. This one fails soonest.
        failure = verify(str(number), ["engines"]) or verify(str(number), [])
        caught += failure is not None
        print(f"{fault.name}: {failure or 'MISSED'}", flush=True)
    print(f"`verify` detects {caught} of {len(faults)}")
    return caught == len(faults)
