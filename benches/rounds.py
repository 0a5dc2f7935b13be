"""Times in interleaved rounds, so that a change in the host's speed meets all contestants alike."""

import statistics
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

# Does some work, and returns the seconds that it takes once.
Clock = Callable[[], float]
# A header, and then the rows.
Table = list[list[str]]
Key = TypeVar("Key")
# As in timer.rs.
LEAST_SECONDS = 0.3
# Plain sums of 2^24 terms of size up to 70 can lose 1e-9 of their value.
TOLERANCE = 1e-9


def digits(value: float, count: int = 2) -> str:
    """`count` significant digits, or all whole ones."""
    decimals = count - 1 - int(f"{value:.{count - 1}e}".split("e")[1])
    return f"{value:,.{max(0, decimals)}f}"


def duration(seconds: float) -> str:
    units = [(0.1, 1.0, "s"), (1e-4, 1e3, "ms"), (0.0, 1e6, "µs")]
    return next(f"{digits(seconds * scale)} {unit}" for low, scale, unit in units if seconds >= low)


@dataclass(frozen=True)
class Times:
    """The seconds of each round."""

    seconds: Sequence[float]

    def median(self) -> float:
        return statistics.median(self.seconds)

    def __str__(self) -> str:
        spread = (max(self.seconds) - min(self.seconds)) / (2 * self.median())
        return f"{duration(self.median())} ± {spread:.0%}"

    def times(self, factor: float) -> "Times":
        return Times([factor * seconds for seconds in self.seconds])

    def over(self, other: "Times") -> str:
        """The median and the range of the ratios within a round."""
        ratios = sorted(a / b for a, b in zip(self.seconds, other.seconds, strict=True))
        middle, low, high = map(digits, (statistics.median(ratios), ratios[0], ratios[-1]))
        return f"{middle} ({low}\N{EN DASH}{high})"


def interleaved(clocks: Mapping[Key, Clock], rounds: int) -> dict[Key, Times]:
    readings = [{key: clock() for key, clock in clocks.items()} for _ in range(rounds)]
    return {key: Times([reading[key] for reading in readings]) for key in clocks}


class Call:
    """A clock for a Python call, which keeps its last result."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.function, self.arguments = function, arguments
        self.result: Any = None

    def __call__(self) -> float:
        began, count = time.perf_counter(), 0
        while (seconds := time.perf_counter() - began) < LEAST_SECONDS or count == 0:
            self.result, count = self.function(*self.arguments), count + 1
        return seconds / count


def require_agreement(who: str, found: Any, ours: Any, tolerance: float = TOLERANCE) -> None:
    error = np.max(np.abs(np.subtract(found, ours)) / (1 + np.abs(ours)))
    if not error <= tolerance:
        raise SystemExit(f"{who} differs from lpqaoa by {error:.1e}")
