"""The commands that return a report."""

import json
import os
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._reports import ClaimReport, Comparison, GapReport, Report, Verdict


def verify(
    *claims: str,
    cases: int | None = None,
    seed: int = 0,
    protocol: _native.Protocol | _native.Run | None = None,
    falsified: bool = False,
    quick: bool = False,
    full: bool = False,
    effort: int | None = None,
    replay: dict[str, Any] | None = None,
) -> Report:
    """Checks the named claims of the paper, or all of them, on seeded random cases.

    With `protocol`, trains it and checks the stability theorem on it instead. `falsified` runs each
    claim's deliberately wrong twin, and `quick` leaves out the paper's trained experiments.
    `full` takes the claims that follow a quantity over sizes to their largest, in minutes.
    `effort` and `replay` are as for `Claim.verify`.
    """
    if replay is not None and protocol is not None:
        raise TypeError("give at most one of `protocol` and `replay`")
    options = cases, seed, protocol, falsified, quick, full, effort
    return _report(*_native.verify(claims, *options, _saved(replay)))


def _saved(case: dict[str, Any] | None) -> str | None:
    return None if case is None else json.dumps(case)


def _report(data: dict[str, Any], verdict: Verdict, holds: bool) -> Report:
    reports = tuple(
        ClaimReport(c["id"], c["verdict"], c["cases"], c["violations"], c["tightness"], c)
        for c in data["claims"]
    )
    return Report(holds, verdict, reports, data)


def gap(
    instance: str | os.PathLike[str] | Mapping[int | float | str | Decimal, int | float | Decimal],
    *,
    disjoint: Sequence[int] | None = None,
) -> GapReport:
    """Certifies the minimum gap for an EC3 file, a CSV of levels, or a mapping of energy to count.

    An energy is the decimal that it prints as. A mapping with any float or Decimal for a count
    holds weights. `disjoint` lists clauses, counted from 1.
    """
    if isinstance(instance, Mapping):
        rows = "".join(f"{energy}\t{count}\n" for energy, count in instance.items())
        is_weighted = any(isinstance(count, float | Decimal) for count in instance.values())
        header = "energy\tweight\n" if is_weighted else "energy\tcount\n"
        data = _native.gap(None, header + rows, disjoint)
    else:
        data = _native.gap(instance, "", disjoint)
    values = data["gap"]["lower"], data["gap"]["upper"], data["s"], data["formula"]
    lower, upper, s, formula = map(Decimal, values)
    return GapReport(lower, upper, s, formula, data)


def compare(
    protocol: _native.Protocol | _native.Run,
    *,
    state: ArrayLike | None = None,
    probabilities: ArrayLike | None = None,
    loss: float | str | None = None,
    counts: Mapping[str, int] | None = None,
    precision: Literal["f64", "f32"] | None = None,
    tolerance: float | None = None,
    certify: bool = False,
) -> Comparison:
    """Checks another program's state, probabilities, loss or counts, and explains a mismatch.

    An array covers the space or the full basis. A loss given as text may be off by half a unit in
    its last digit. The default tolerance is what rounding at the other's precision can explain.
    With `certify`, our side is the certified one. The bitstrings of `counts` have variable 0 first.
    """
    shots = None if counts is None else json.dumps(dict(counts), default=float)
    offered = {"state": state, "probabilities": probabilities, "loss": loss, "counts": shots}
    given = [(quantity, value) for quantity, value in offered.items() if value is not None]
    if len(given) != 1:
        raise TypeError("give exactly one of `state`, `probabilities`, `loss` and `counts`")
    if precision is None and loss is not None and np.asarray(loss).dtype == np.float32:
        precision = "f32"
    data, text = _native.compare(protocol, *given[0], precision, tolerance, certify)
    explanations = tuple(tuple(found["conventions"]) for found in data["explanations"])
    return Comparison(
        data["verdict"], data["distance"], data["tolerance"], explanations, data, text
    )
