"""Times lpqaoa beside other simulators on spin glasses at depth 4, and checks that all agree.

Run it through benches/peers. It prints a Markdown table, and exits with 1 on any disagreement.
"""

import argparse
import itertools
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

GAMMA, BETA = [0.05, 0.11, 0.17, 0.23], [-0.45, -0.35, -0.25, -0.12]
# Plain sums of 2^24 terms of size up to 70 can lose 1e-9 of their value.
TOLERANCE = 1e-9
SINGLE_LOSS_TOLERANCE = 1e-4


def timed(function: Callable[[Any], Any], angles: Any) -> tuple[Any, float]:
    """The result, and the least time of three runs or of as many as begin within five seconds."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 5:
        began = time.perf_counter()
        result = function(angles)
        times.append(time.perf_counter() - began)
    return result, min(times)


def ours(
    qubits: int, couplings: list[tuple[float, tuple[int, ...]]], variants: list[str]
) -> list[Any]:
    protocol = {
        "format": 1,
        "space": {"qubits": qubits},
        "costs": {
            "energy": {"terms": [{"weight": weight, "z": support} for weight, support in couplings]}
        },
        "stages": [
            {"mixer": "x", "phases": ["energy"], "loss": "energy", "gamma": GAMMA, "beta": BETA}
        ],
    }
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(protocol, file)
        file.flush()
        pairs = [word for variant in variants for word in (variant, file.name)]
        lines = subprocess.check_output(
            ["cargo", "bench", "--quiet", "--bench", "timer", "--", *pairs]
        )
    return [json.loads(line) for line in lines.splitlines()]


def compare(qubits: int, has_field: bool, names: list[str], with_gradient: list[str]) -> bool:
    """Prints the rows of one problem, and says whether all agreed."""
    import numpy as np
    from adapters import ADAPTERS, Ising

    def glass(size: int) -> Ising:
        supports: list[tuple[int, ...]] = list(itertools.combinations(range(size), 2))
        supports += [(qubit,) for qubit in range(size) if has_field]
        weights = np.random.default_rng(1).integers(0, 2, len(supports)) - 0.5
        return Ising(size, list(zip(weights.tolist(), supports, strict=True)))

    problem, angles, agreed = glass(qubits), np.array(GAMMA + BETA), True
    best, single = ours(qubits, problem.couplings, ["auto", "f32"])

    def row(
        name: str, loss_seconds: float, gradient_seconds: float | None, error: float, allowed: float
    ) -> bool:
        cells = [str(qubits), "yes" if has_field else "no", name]
        for seconds, key in (
            (loss_seconds, "loss_seconds"),
            (gradient_seconds, "gradient_seconds"),
        ):
            cells += (
                ["", ""] if seconds is None else [f"{seconds:.3g} s", f"{seconds / best[key]:.3g}"]
            )
        print(
            "|",
            " | ".join([*cells, f"{error:.0e}" + ("" if error <= allowed else " DISAGREES")]),
            "|",
            flush=True,
        )
        return error <= allowed

    row("lpqaoa", best["loss_seconds"], best["gradient_seconds"], 0, 0)
    error = abs(single["loss"] - best["loss"])
    agreed &= row(
        "lpqaoa, f32",
        single["loss_seconds"],
        single["gradient_seconds"],
        error,
        SINGLE_LOSS_TOLERANCE,
    )
    for name in names:
        for warm_up in filter(None, ADAPTERS[name](glass(6))):
            warm_up(angles)
        loss, gradient = ADAPTERS[name](problem)
        value, loss_seconds = timed(loss, angles)
        found, expected, gradient_seconds = [value], [best["loss"]], None
        if gradient is not None and name in with_gradient:
            (value, slopes), gradient_seconds = timed(gradient, angles)
            found, expected = [*found, value, *slopes], [*expected, best["loss"], *best["gradient"]]
        error = float(np.max(np.abs(np.subtract(found, expected)) / (1 + np.abs(expected))))
        agreed &= row(f"{name} {version(name)}", loss_seconds, gradient_seconds, error, TOLERANCE)
    return agreed


def main() -> int:
    everyone = ["numba", "prism-q", "qokit", "pennylane-lightning", "qiskit-aer", "qulacs"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--qubits", type=int, nargs="+", default=[22, 24])
    parser.add_argument("--field", choices=["yes", "no"], nargs="+", default=["yes", "no"])
    parser.add_argument("--peers", choices=everyone, nargs="+", default=everyone)
    parser.add_argument(
        "--gradients", choices=everyone, nargs="*", default=everyone, help="whose gradient to time"
    )
    parser.add_argument("--threads", type=int, default=2)
    arguments = parser.parse_args()
    # Each library reads its limit when it is first imported.
    for library in ("OMP", "OPENBLAS", "NUMBA", "QULACS", "RAYON"):
        os.environ[f"{library}_NUM_THREADS"] = str(arguments.threads)
    print("| N | Field | Simulator | Loss | Ratio | Loss and gradient | Ratio | Difference |")
    print("|---|---|---|---|---|---|---|---|")
    cases = itertools.product(arguments.qubits, arguments.field)
    verdicts = [
        compare(qubits, field == "yes", arguments.peers, arguments.gradients)
        for qubits, field in cases
    ]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
