"""The progress bar of long calls. It is one line of text, which terminals and notebooks redraw."""

import sys
import time

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.2
_WIDTH = 30
_shown: bool | None = None


def set_progress(shown: bool | None) -> None:
    """Whether later calls draw a bar on standard error.

    With the default, `None`, those that take over a second do, in a terminal or a notebook.
    """
    global _shown
    _shown = shown


class Bar:
    def __init__(self) -> None:
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._is_shown = is_watched if _shown is None else _shown
        self._due = time.monotonic() + (0 if _shown else _QUIET_SECONDS)
        self._length = 0

    def show(self, label: str, share: float) -> None:
        if self._is_shown and time.monotonic() >= self._due:
            self._due = time.monotonic() + _REDRAW_SECONDS
            line = f"{label} [{'#' * int(_WIDTH * share):<{_WIDTH}}] {share:.0%}"
            self._length = max(self._length, len(line))
            print(f"\r{line:<{self._length}}", end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._length:
            print(f"\r{'':<{self._length}}\r", end="", file=sys.stderr, flush=True)
