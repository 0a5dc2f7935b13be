"""Reports. Each keeps in `data` all that its command prints with `--json`."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal

Verdict = Literal["holds", "violated", "inconclusive", "measured"]


@dataclass(frozen=True)
class ClaimReport:
    """What was found for one claim. `tightness` is the largest left side over right side."""

    id: str
    verdict: Verdict
    cases: int
    violations: int
    tightness: float | None
    data: dict[str, Any] = field(repr=False)

    @property
    def counterexample(self) -> dict[str, Any] | None:
        """The first failure, shrunk: its `case`, `reason`, `instance` and `saved` draws."""
        found: dict[str, Any] | None = self.data["counterexample"]
        return found

    @property
    def search(self) -> dict[str, Any] | None:
        """Its `evaluations`, `tightness_before`, `tightness_after`, and the `tightest` case."""
        found: dict[str, Any] | None = self.data.get("search")
        return found


@dataclass(frozen=True)
class Report:
    """The result of `verify`. It is true if no claim was violated or left inconclusive."""

    holds: bool
    verdict: Verdict
    claims: tuple[ClaimReport, ...]
    data: dict[str, Any] = field(repr=False)

    def __bool__(self) -> bool:
        return self.holds


@dataclass(frozen=True)
class GapReport:
    """The minimum gap lies in [lower, upper], near `s`. `formula` is the paper's value for it."""

    lower: Decimal
    upper: Decimal
    s: Decimal
    formula: Decimal
    data: dict[str, Any] = field(repr=False)


@dataclass(frozen=True)
class Comparison:
    """The result of `compare`. It is true for a match, and prints as the command does.

    Each of `explanations` is a smallest set of conventions that would turn a mismatch into a match.
    """

    verdict: Literal["match", "mismatch", "inconclusive"]
    distance: float
    tolerance: float
    explanations: tuple[tuple[str, ...], ...]
    data: dict[str, Any] = field(repr=False)
    _text: str = field(repr=False)

    @property
    def fidelity(self) -> tuple[float, float] | None:
        """For counts, the estimate of the fidelity and its standard error."""
        found = self.data.get("shots", {}).get("fidelity")
        return (found["value"], found["standard_error"]) if found else None

    def __bool__(self) -> bool:
        return self.verdict == "match"

    def __str__(self) -> str:
        return self._text
