"""Beside the two plain NumPy programs against which the project's targets were set."""

import json
import subprocess
import sys
from pathlib import Path

import tomli_w
from counting import gap
from ours import Command, Timer, saved
from rounds import Table, interleaved, require_agreement
from workloads import block_xy, planted_ec3


def dense(folder: Path) -> list[str]:
    protocol = block_xy()
    timer, file = Timer(protocol), saved(tomli_w.dumps(protocol), ".toml")

    def oracle() -> float:
        command = [sys.executable, str(folder / "oracle.py"), file, "--repeat", "3"]
        report = json.loads(subprocess.check_output(command))
        require_agreement("oracle.py", report["stages"][0]["loss"], timer.stage["loss"])
        return float(report["seconds_per_evaluation"])

    ours, theirs = interleaved({"ours": timer.clock(), "theirs": oracle}, 5).values()
    work = "Block-XY on BCST, loss and gradient"
    return [work, str(ours), "`oracle.py`", str(theirs), theirs.over(ours)]


def counted(folder: Path, variables: int) -> list[str]:
    file = saved(planted_ec3(variables), ".ec3")
    exact, plain = gap(file), Command([sys.executable, str(folder / "count_oracle.py"), file])
    ours, theirs = interleaved({"ours": exact, "theirs": plain}, 3).values()
    counts = [float(line.split(",")[1]) for line in plain.output.splitlines()[1:]]
    levels = exact.report()["levels"]
    require_agreement("count_oracle.py", counts, [float(count) for _, count in levels])
    work = f"EC3, N = {variables}: our exact counts and certified gap, its counts in doubles"
    return [work, str(ours), "`count_oracle.py`", str(theirs), theirs.over(ours)]


def table(folder: Path) -> Table:
    header = ["Work", "lpqaoa", "Baseline", "Time", "Over ours"]
    return [header, dense(folder), counted(folder, 100), counted(folder, 150)]
