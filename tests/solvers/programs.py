"""Small random programs, with every kind of bound and row."""

import itertools
import math
from dataclasses import dataclass, field
from random import Random
from typing import Literal, TypeAlias

INF = math.inf
# From the numbers of no, one or two variables to the weight of their product.
Terms: TypeAlias = dict[tuple[int, ...], float]
Kind: TypeAlias = Literal["binary", "integer", "continuous", "semi-continuous"]


@dataclass
class Variable:
    kind: Kind
    lower: float
    upper: float
    # What a search must try. A slack has nothing here, since its row gives its value.
    values: list[float]


@dataclass
class Row:
    terms: Terms
    lower: float
    upper: float
    slack: int | None = None


def value(terms: Terms, point: list[float]) -> float:
    return sum(weight * math.prod(point[v] for v in own) for own, weight in terms.items())


def is_linear(terms: Terms) -> bool:
    return all(len(own) < 2 for own in terms)


@dataclass
class Program:
    maximizes: bool
    variables: list[Variable] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    objective: Terms = field(default_factory=dict)
    features: set[str] = field(default_factory=set)

    def optimum(self) -> float | None:
        """By trying every point, with no file and no solver. `None` if none is feasible."""
        points = itertools.product(*(variable.values or [0.0] for variable in self.variables))
        found = [value(self.objective, p) for p in map(list, points) if self._completes(p)]
        return (max if self.maximizes else min)(found, default=None)

    def _completes(self, point: list[float]) -> bool:
        """Fills in the slacks, and tells whether the point is feasible."""
        for row in self.rows:
            total, lower, upper = value(row.terms, point), row.lower, row.upper
            if row.slack is not None:
                total = point[row.slack] = (lower - total) / row.terms[(row.slack,)]
                lower, upper = self.variables[row.slack].lower, self.variables[row.slack].upper
            # The solvers' tolerance. Rounded weights move a sum by less, and any step by more.
            if not lower - 1e-6 < total < upper + 1e-6:
                return False
        return True


class Draw:
    """A program around a planted point, which meets all rows but the rare `missed` one."""

    def __init__(self, random: Random) -> None:
        self.random, self.program = random, Program(random.random() < 0.5)
        self.planted: list[float] = []
        self.program.features.add("maximize" if self.program.maximizes else "minimize")
        self.is_quadratic = random.random() < 0.25
        self.add(Variable("binary", 0, 1, [0, 1]))
        for _ in range(random.randint(1, 4)):
            self.add_variable()
        # Past 8 bits, a row is no longer handled by its table of values.
        for _ in range(random.choice([0, 0, 5])):
            self.add(Variable("binary", 0, 1, [0, 1]))
        chosen = len(self.planted)
        for _ in range(random.randint(0, 4)):
            self.add_row(chosen)
        unit = random.choice([1, 1, 0.1, 0.25, 1 / 3])
        self.program.objective = self.terms(len(self.planted), unit, "objective")
        if self.pick("constant", no=1, yes=1) == "yes":
            self.program.objective[()] = random.randint(-9, 9) * unit
        if self.pick("unused column", no=6, yes=1) == "yes":
            lower, upper = random.choice([(0, INF), (-INF, INF), (2, 5), (-INF, -1)])
            kind: Kind = "integer" if random.random() < 0.5 else "continuous"
            self.add(Variable(kind, lower, upper, [min(max(0, lower), upper)]))

    def pick(self, what: str, **odds: int) -> str:
        [choice] = self.random.choices(list(odds), list(odds.values()))
        self.program.features.add(f"{what}: {choice}")
        return choice

    def add(self, variable: Variable) -> int:
        self.program.variables.append(variable)
        self.planted.append(self.random.choice(variable.values or [0]))
        return len(self.planted) - 1

    def add_variable(self) -> None:
        odds = {"binary": 60, "fixed_binary": 10, "boxed": 30, "fractional": 10, "fixed": 10}
        kind = self.pick("bound", **odds, no_lower=10, no_upper=10, free=10, semi=1)
        low = self.random.randint(-4, 2)
        high = low + self.random.randint(0, 3)
        values: list[float] = list(range(low, high + 1))
        if kind == "binary":
            self.add(Variable("binary", 0, 1, [0, 1]))
        elif kind == "fixed_binary":
            self.add(Variable("binary", low % 2, low % 2, [low % 2]))
        elif kind == "fixed":
            self.add(Variable("continuous", low / 2, low / 2, [low / 2]))
        elif kind == "semi":
            self.add(Variable("semi-continuous", 2, 2, [0, 2]))
        elif kind == "fractional":
            play = self.random.choice([0.5, -1e-9])
            self.add(Variable("integer", low - play, high + abs(play), values))
        else:
            lower = -INF if kind in ("no_lower", "free") else low
            upper = INF if kind in ("no_upper", "free") else high
            own = self.add(Variable("integer", lower, upper, values))
            if (lower, upper) != (low, high):
                # Whatever the first bit is, this row leaves just the variable's values.
                unit = self.random.choice([1, 0.1, 1 / 3])
                terms: Terms = {(0,): unit, (own,): 3 * unit}
                self.program.rows.append(Row(terms, 3 * low * unit, (3 * high + 1) * unit))

    def terms(self, count: int, unit: float, owner: str) -> Terms:
        def weight() -> float:
            return self.random.choice([-1, 1, 1]) * self.random.randint(1, 6) * unit

        density = self.random.choice([0.5, 1])
        terms: Terms = {(v,): weight() for v in range(count) if self.random.random() < density}
        if self.is_quadratic and self.pick(owner, linear=1, quadratic=2) == "quadratic":
            factors = [v for v in range(count) if self.program.variables[v].values]
            for _ in range(self.random.randint(1, 3)):
                terms[tuple(sorted(self.random.choices(factors, k=2)))] = weight()
        return terms

    def add_row(self, count: int) -> None:
        units = {"whole": 1, "tenths": 0.1, "thirds": 1 / 3, "small": 1 / 70, "large": 100 / 3}
        units |= {"rounded": 1 / 7, "real": self.random.uniform(0.1, 3)}
        numbers = self.pick("numbers", **dict.fromkeys(units, 1))
        unit = units[numbers]
        terms = self.terms(count, unit, "row")
        at = value(terms, self.planted)
        if numbers == "rounded":
            terms = {own: round(weight, 9) for own, weight in terms.items()}
        low, high = (at + side * self.random.choice([0, 0, 1, 3]) * unit for side in (-1, 1))
        kind = self.pick("row", at_most=6, at_least=6, equal=6, range=6, slack=6, free=2, missed=1)
        sides = {"at_most": (-INF, high), "at_least": (low, INF), "range": (low, high)}
        sides |= {"free": (-INF, INF), "missed": (at + unit, at + unit), "slack": (high, high)}
        row = Row(terms, *sides.get(kind, (at, at)))
        if kind == "slack":
            row.slack = self.add(Variable("continuous", 0, self.random.choice([INF, 3]), []))
            terms[(row.slack,)] = self.random.choice([1, 2]) * unit
        self.program.rows.append(row)


def draw(seed: int, number: int) -> Program:
    return Draw(Random(f"{seed} {number}")).program
