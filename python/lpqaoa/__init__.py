"""Learned-projector QAOA: simulate protocols, export circuits, and check the paper's theorems.

Variable i is bit i of a basis index, z = 1 - 2x, and a layer is exp(-i beta M) exp(-i gamma C).
Bad input raises ValueError, a refused size MemoryError, and trouble with a file OSError.
"""

from . import _native, new
from ._certified import Certified, Enclosure, certify, level_counts
from ._checks import compare, gap, verify
from ._claims import Claim
from ._design import Design, design
from ._native import (
    VERSION,
    Circuit,
    Estimate,
    Inequality,
    Objective,
    Protocol,
    Run,
    StageResult,
    Trial,
    budget,
    duhamel_layers,
    export,
    grover_moments,
    phase_distance,
    projector_distance,
    recurrence_bounds,
    run,
    set_threads,
    vectors,
)
from ._progress import set_progress
from ._reports import ClaimReport, Comparison, GapReport, Report
from ._stage_gap import EnclosedGap, MeasuredGap, stage_gap
from ._sweep import Sweep, sweep

__version__ = VERSION
del VERSION

__all__ = [
    "Certified",
    "Circuit",
    "Claim",
    "ClaimReport",
    "Comparison",
    "Design",
    "EnclosedGap",
    "Enclosure",
    "Estimate",
    "GapReport",
    "Inequality",
    "MeasuredGap",
    "Objective",
    "Protocol",
    "Report",
    "Run",
    "StageResult",
    "Sweep",
    "Trial",
    "budget",
    "certify",
    "compare",
    "design",
    "duhamel_layers",
    "export",
    "gap",
    "grover_moments",
    "level_counts",
    "new",
    "phase_distance",
    "projector_distance",
    "recurrence_bounds",
    "run",
    "set_progress",
    "set_threads",
    "stage_gap",
    "sweep",
    "vectors",
    "verify",
]


def _unpickle(text: str) -> Protocol:
    return Protocol.parse(text)


def _unpickle_run(protocol: Protocol, engine: str, precision: str, records: str) -> Run:
    return _native.restore(protocol, engine, precision, records)
