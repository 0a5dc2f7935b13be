"""The search for the cheapest protocol."""

from dataclasses import dataclass, field
from typing import Any, Literal

from . import _native


@dataclass(frozen=True)
class Design:
    """The winner of `design`, with fixed angles. `data` has the candidates and the rivals.

    `verdict` says whether staging paid. `others` are the design, trained on each further problem.
    """

    protocol: _native.Protocol = field(repr=False)
    total_cost: float
    success_probability: float
    resource_units: int | None
    verdict: str
    others: tuple[_native.Protocol, ...] = field(repr=False)
    data: dict[str, Any] = field(repr=False)


def design(
    problem: _native.Protocol,
    *others: _native.Protocol,
    by: Literal["units", "cx"] = "units",
    effort: float = 1.0,
    seed: int = 0,
) -> Design:
    """Finds the cheapest stages for the space, the initial state and the target of `problem`."""
    (winner, *retrained), data = _native.design(problem, others, by, effort, seed)
    figures = (data[key] for key in ("total_cost", "success_probability", "resource_units"))
    cost, probability, units = figures
    return Design(winner, cost, probability, units, data["verdict"], tuple(retrained), data)
