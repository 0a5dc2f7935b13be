"""Learned-projector QAOA: simulate protocols, export circuits, and check the paper's theorems.

Variable i is bit i of a basis index, z = 1 - 2x, and a layer is exp(-i beta M) exp(-i gamma C).
Bad input raises ValueError, a refused size MemoryError, and trouble with a file OSError.
"""

from . import _native, new
from ._certified import Certified, Enclosure, certify, level_counts
from ._checks import compare, gap, verify
from ._claims import Claim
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
from ._reports import ClaimReport, Comparison, GapReport, Report
from ._stage_gap import EnclosedGap, MeasuredGap, stage_gap

__version__ = VERSION
del VERSION

__all__ = [
    "Certified",
    "Circuit",
    "Claim",
    "ClaimReport",
    "Comparison",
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
    "Trial",
    "budget",
    "certify",
    "compare",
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
    "set_threads",
    "stage_gap",
    "vectors",
    "verify",
]


def _unpickle(text: str) -> Protocol:
    return Protocol.parse(text)


def _unpickle_run(protocol: Protocol, engine: str, precision: str, records: str) -> Run:
    return _native.restore(protocol, engine, precision, records)
