"""Times the warm-start mixer against the transverse field, and a ring of XY gates against peers.

Run it as `benches/peers mixers`. Each ratio is the median of interleaved rounds.
"""

import itertools
import json
import statistics
import subprocess
import sys
import tempfile
from typing import Any

import numpy as np
from portfolio import RINGS, Portfolio

from compare import BETA, GAMMA, TOLERANCE, timed

ROUNDS = 5


def ours(protocol: dict[str, Any]) -> Any:
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(protocol, file)
        file.flush()
        command = ["cargo", "bench", "--quiet", "--bench", "timer", "--", "auto", file.name]
        return json.loads(subprocess.check_output(command))


def row(work: str, against: str, times: list[tuple[float, float]]) -> None:
    ratios = sorted(first / second for first, second in times)
    first, second = (statistics.median(column) for column in zip(*times, strict=True))
    spread = f"{statistics.median(ratios):.3g} ({ratios[0]:.3g} to {ratios[-1]:.3g})"
    print(f"| {work} | {first:.3g} s | {against} | {second:.3g} s | {spread} |", flush=True)


def spin_glass(qubits: int, mixer: str = "x") -> dict[str, Any]:
    random = np.random.default_rng(1)
    supports = [*itertools.combinations(range(qubits), 2), *((qubit,) for qubit in range(qubits))]
    terms = [{"weight": int(random.integers(2)) - 0.5, "z": support} for support in supports]
    stages = [{"mixer": mixer, "phases": ["c"], "loss": "c", "gamma": GAMMA, "beta": BETA}]
    costs = {"c": {"terms": terms}}
    return {"format": 1, "space": {"qubits": qubits}, "costs": costs, "stages": stages}


def warm_start(qubits: int) -> None:
    initial = {"bias": np.random.default_rng(2).uniform(0.1, 0.9, qubits).tolist()}
    protocols = spin_glass(qubits, "local-projector") | {"initial": initial}, spin_glass(qubits)
    rounds = [[ours(protocol)["gradient_seconds"] for protocol in protocols] for _ in range(ROUNDS)]
    row(f"Warm start, N = {qubits}, gradient", "transverse field", [(a, b) for a, b in rounds])


def ring(assets: int, budget: int) -> bool:
    portfolio, agreed = Portfolio.random(assets, budget), True
    for name, adapter in RINGS.items():
        circuit, times = adapter(portfolio), []
        for _ in range(ROUNDS):
            (loss, _), seconds = timed(lambda run: run(GAMMA, BETA), circuit)
            own = ours(portfolio.protocol(GAMMA, BETA))
            agreed &= abs(loss - own["loss"]) <= TOLERANCE
            times.append((seconds, own["loss_seconds"]))
        row(f"{name}, ordered ring, {budget} ones in {assets}, loss", "lpqaoa", times)
    return agreed


if __name__ == "__main__":
    print("| Work | Time | Against | Time | Ratio |\n|---|---|---|---|---|")
    warm_start(24)
    sys.exit(0 if ring(20, 10) else "a peer's loss disagrees with ours")
