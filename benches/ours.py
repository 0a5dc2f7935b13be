"""Clocks for this project's own programs."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from rounds import Clock

Protocol = dict[str, Any]
FOLDER = tempfile.TemporaryDirectory()
# A child's peak memory starts from its parent's, so a small process stands in between.
LAUNCHER = """
import os, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - began, usage.ru_maxrss)
sys.exit(status != 0)
"""


@cache
def built(name: str) -> str:
    """The path of `lpqaoa` or of `timer`, in the release profile."""
    command = "cargo build --release --bin lpqaoa --bench timer --message-format=json"
    messages = map(json.loads, subprocess.check_output(command.split()).splitlines())
    paths = (message.get("executable") for message in messages)
    return next(str(path) for path in paths if path and Path(path).name.split("-")[0] == name)


def saved(content: Protocol | str, suffix: str = ".json") -> str:
    with tempfile.NamedTemporaryFile("w", suffix=suffix, dir=FOLDER.name, delete=False) as file:
        file.write(content if isinstance(content, str) else json.dumps(content))
    return file.name


class Command:
    """A clock for a whole process, which keeps its output and its peak memory."""

    def __init__(self, words: Sequence[str]) -> None:
        self.words, self.output, self.mebibytes = words, "", 0.0

    def __call__(self) -> float:
        printed = subprocess.check_output([sys.executable, "-Sc", LAUNCHER, *self.words], text=True)
        self.output, _, usage = printed.rstrip().rpartition("\n")
        seconds, kibibytes = map(float, usage.split())
        self.mebibytes = max(self.mebibytes, kibibytes / 1024)
        return seconds

    def report(self) -> Any:
        return json.loads(self.output)


def whole_run(protocol: Protocol) -> Command:
    return Command([built("lpqaoa"), "run", saved(protocol), "--json"])


class Timer:
    """A protocol's last stage, set up once in timer.rs. The process ends with this object."""

    def __init__(self, protocol: Protocol, variant: str = "auto") -> None:
        command = [built("timer"), variant, saved(protocol)]
        self.child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.stage = self.answer()

    def answer(self) -> Any:
        assert self.child.stdout
        return json.loads(self.child.stdout.readline())

    def clock(self, work: str = "gradient") -> Clock:
        def read() -> float:
            assert self.child.stdin
            os.write(self.child.stdin.fileno(), f"{work}\n".encode())
            return float(self.answer())

        return read

    def __del__(self) -> None:
        self.child.communicate()
