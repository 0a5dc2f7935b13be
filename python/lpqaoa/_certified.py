"""Exact and rigorous results: enclosures of a run, and counts of levels."""

from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native


@dataclass(frozen=True)
class Enclosure:
    """An interval that is certain to contain the exact value."""

    lower: Decimal
    upper: Decimal

    def __float__(self) -> float:
        return float(self.lower)


@dataclass(frozen=True, eq=False)
class Certified:
    """Each stage's loss and the success probability.

    `state` is exact but for its last rounding. It is empty where levels were counted, not listed.
    """

    losses: tuple[Enclosure, ...]
    success_probability: Enclosure | None
    state: NDArray[np.complex128] = field(repr=False)
    data: dict[str, Any] = field(repr=False)


def certify(protocol: _native.Protocol | _native.Run, *, seed: int = 0) -> Certified:
    """Encloses what exact arithmetic gives. Stages without fixed angles are trained first."""

    def enclosure(ends: dict[str, str]) -> Enclosure:
        return Enclosure(Decimal(ends["lower"]), Decimal(ends["upper"]))

    data, state = _native.certify(protocol, seed)
    success = data.get("success_probability")
    losses = tuple(enclosure(stage["loss"]) for stage in data["stages"])
    return Certified(losses, enclosure(success) if success else None, state, data)


def level_counts(
    protocol: _native.Protocol | _native.Run, cost: str | None = None
) -> dict[Fraction, int]:
    """Each value of a cost on the protocol's space, ascending, with its exact number of states.

    `cost` names a phase, a loss or a cost of the target. The default is the target's objective, or
    else the first phase.
    """
    return {Fraction(value): int(count) for value, count in _native.level_counts(protocol, cost)}
