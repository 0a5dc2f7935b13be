"""The minimum gap of a protocol's stage."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal

from . import _native
from ._certified import Enclosure


@dataclass(frozen=True)
class EnclosedGap:
    """A projector stage's minimum gap lies in [lower, upper], near `s`.

    With simulated `weights` this rests on the simulator's error bounds, which are tested and not
    proved. `ideal` holds the ideal reference's gap, if there is one.
    """

    lower: Decimal
    upper: Decimal
    s: Decimal
    formula: Decimal
    weights: Literal["counted", "simulated"]
    ideal: Enclosure | None
    data: dict[str, Any] = field(repr=False)


@dataclass(frozen=True)
class MeasuredGap:
    """The least gap that Lanczos iteration found for an X or XY stage. Nothing is guaranteed."""

    gap: float
    s: float
    data: dict[str, Any] = field(repr=False)


def stage_gap(
    protocol: _native.Protocol, stage: int, *, seed: int = 0
) -> EnclosedGap | MeasuredGap:
    """The minimum gap of a stage, counted from 1. The stages up to its reference are run first."""

    def ends(report: dict[str, Any]) -> tuple[Decimal, Decimal]:
        return Decimal(report["gap"]["lower"]), Decimal(report["gap"]["upper"])

    data = _native.stage_gap(protocol, stage, seed)
    if data["status"] == "measured":
        return MeasuredGap(data["measured_gap"], data["s"], data)
    ideal = Enclosure(*ends(data["ideal"])) if data["ideal"] else None
    s, formula = Decimal(data["s"]), Decimal(data["formula"])
    return EnclosedGap(*ends(data), s, formula, data["weights"], ideal, data)
