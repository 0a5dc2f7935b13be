"""Claims of your own."""

from collections.abc import Callable
from dataclasses import dataclass

from . import _native
from ._checks import _report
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
    ) -> Report:
        """Checks seeded random cases, and shrinks the first that fails.

        `case` replays the one that a counterexample names, and `falsified` runs the wrong twin.
        An exception of the check ends the run, and reaches the caller.
        """
        if falsified and self.twin is None:
            raise ValueError(f"`{self.id}` has no falsified twin")
        if cases is not None and case is not None:
            raise TypeError("give at most one of `cases` and `case`")
        return _report(*_native.verify_own(self.id, self.check, cases, seed, falsified, case))
