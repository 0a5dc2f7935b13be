"""Has HiGHS and SCIP write random programs as LP and MPS files, and compares their optima."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import solvers
from programs import Program, draw
from solvers import Answer

WRITERS = {"highs": solvers.write_by_highs, "scip": solvers.write_by_scip}
SOLVERS = {"highs": solvers.solve_by_highs, "scip": solvers.solve_by_scip}
# A solver's optimum is off by its tolerance of 1e-6 times the weights, and two values of an
# objective are at least 1/40 apart.
SAME_OPTIMUM = 1e-3
FAILED = "FAILED"


def agree(a: Answer, b: Answer) -> bool:
    if isinstance(a, float | int) and isinstance(b, float | int):
        return abs(a - b) < SAME_OPTIMUM
    return a is None and b is None


def verdict(program: Program, ours: Answer, theirs: dict[str, Answer], writer: str) -> str:
    answers = [answer for answer in theirs.values() if not isinstance(answer, str)]
    if isinstance(ours, str):
        if "bound: semi" in program.features and "not supported" in ours:
            return "refused, for a semi-continuous variable"
        # SCIP writes the products of a free row to MPS, but not the row.
        if theirs[writer] == solvers.UNREADABLE and "is not among the `ROWS`" in ours:
            return "refused, as by the solver that wrote it"
        return f"{FAILED}: refused"
    if answers and all(agree(ours, answer) for answer in answers):
        found = "infeasible" if ours is None else "the same optimum"
        return f"{found}, by {'both solvers' if len(answers) == 2 else 'the one that answers'}"
    if not agree(ours, program.optimum()):
        return f"{FAILED}: wrong"
    if any(agree(ours, answer) for answer in answers):
        return "the solvers differ, and a full search confirms ours"
    return "no solver confirms ours, but a full search does"


def check(seed: int, number: int) -> list[str]:
    """A verdict for each of the program's four files."""
    program, verdicts = draw(seed, number), []
    with TemporaryDirectory() as folder:
        for writer, write in WRITERS.items():
            paths = [Path(folder, f"{writer}.{suffix}") for suffix in ("lp", "mps")]
            if not write(program, paths):
                verdicts += [f"not written, as {writer} lacks a feature"] * len(paths)
                continue
            for path in paths:
                ours = solvers.solve_by_lpqaoa(path)
                theirs = {name: solve(path) for name, solve in SOLVERS.items()}
                verdicts.append(verdict(program, ours, theirs, writer))
                if verdicts[-1].startswith(FAILED) or "full search" in verdicts[-1]:
                    text = f"\n{path.read_text()}" if verdicts[-1].startswith(FAILED) else ""
                    answers = {"lpqaoa": ours} | theirs
                    report = f"program {number}, {path.name}: {verdicts[-1]}: {answers}{text}"
                    print(report, file=sys.stderr)
    return verdicts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=int, default=3000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    numbers = range(arguments.programs)
    with ProcessPoolExecutor() as pool:
        verdicts = Counter(
            own for four in pool.map(partial(check, arguments.seed), numbers) for own in four
        )
    features = Counter(own for n in numbers for own in draw(arguments.seed, n).features)
    for heading, counts in [("Programs with", features), ("Files", verdicts)]:
        print(heading, *(f"{n:7}  {name}" for name, n in sorted(counts.items())), sep="\n")
    is_compared = any(own.startswith("the same optimum") for own in verdicts)
    return int(not is_compared or any(own.startswith(FAILED) for own in verdicts))


if __name__ == "__main__":
    sys.exit(main())
