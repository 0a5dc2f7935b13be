"""Claims of your own."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import _native
from ._checks import _report, _saved
from ._reports import Report


@dataclass(frozen=True)
class Claim:
    """A statement, with a function that draws one case from a `Trial` and records comparisons.

    The check must take all its randomness from the trial, so that a case can be shrunk and
    replayed. `twin` says what is wrong in the variant that `Trial.stated` selects.
    """

    id: str
    statement: str
    check: Callable[[_native.Trial], None]
    twin: str | None = None

    def verify(
        self,
        *,
        cases: int | None = None,
        seed: int = 0,
        falsified: bool = False,
        case: int | None = None,
        effort: int | None = None,
        replay: dict[str, Any] | None = None,
    ) -> Report:
        """Checks seeded random cases, searches on from the tightest, and shrinks what fails.

        `effort` is the most cases that the search checks: 10,000 by default, and 0 turns it off.
        `replay` checks only the `saved` entry of a counterexample or of the tightest case, and
        `case` only the random case of that number. `falsified` runs the wrong twin.
        An exception in a random case reaches the caller. The search passes over those it meets.
        """
        if falsified and self.twin is None:
            raise ValueError(f"`{self.id}` has no falsified twin")
        if sum(option is not None for option in (cases, case, replay)) > 1:
            raise TypeError("give at most one of `cases`, `case` and `replay`")
        options = cases, seed, falsified, case, effort
        return _report(*_native.verify_own(self.id, self.check, *options, _saved(replay)))
