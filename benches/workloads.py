"""The problems of the performance page, as protocols."""

import itertools
import json
import subprocess
from typing import Any

import numpy as np
from ours import Protocol, built

GAMMA, BETA = [0.05, 0.11, 0.17, 0.23], [-0.45, -0.35, -0.25, -0.12]
# A weight, and the qubits of its Z's.
Coupling = tuple[float, tuple[int, ...]]


def spin_glass(qubits: int, has_field: bool = True) -> list[Coupling]:
    supports: list[tuple[int, ...]] = list(itertools.combinations(range(qubits), 2))
    supports += [(qubit,) for qubit in range(qubits) if has_field]
    weights = np.random.default_rng(1).integers(0, 2, len(supports)) - 0.5
    return list(zip(weights.tolist(), supports, strict=True))


def cubic_graph(vertices: int) -> list[Coupling]:
    """MaxCut less a constant, on a graph of the pairing model."""
    random = np.random.default_rng(1)
    while True:
        ends = np.sort((random.permutation(3 * vertices) // 3).reshape(-1, 2)).tolist()
        edges = sorted({(a, b) for a, b in ends if a != b})
        if len(edges) == len(ends):
            return [(0.5, edge) for edge in edges]


def planted_ec3(variables: int) -> str:
    """A file of 0.62 N random clauses that the first third of the variables satisfies."""
    random, ones, count = np.random.default_rng(1), variables // 3, round(0.62 * variables)
    lines = [f"p ec3 {variables} {count}"]
    for _ in range(count):
        one, zeros = random.integers(ones), random.choice(variables - ones, 2, replace=False)
        lines.append(" ".join(str(variable + 1) for variable in (one, *sorted(ones + zeros))))
    return "\n".join(lines) + "\n"


def one_stage(qubits: int, couplings: list[Coupling], **changes: Any) -> Protocol:
    """Standard QAOA at depth 4, but for `changes` to the stage; None removes a key."""
    stage = {"mixer": "x", "phases": ["c"], "loss": "c", "gamma": GAMMA, "beta": BETA} | changes
    return {
        "format": 1,
        "space": {"qubits": qubits},
        "costs": {"c": {"terms": [{"weight": weight, "z": z} for weight, z in couplings]}},
        "stages": [{key: value for key, value in stage.items() if value is not None}],
    }


def glass_stage(qubits: int, has_field: bool = True, **changes: Any) -> Protocol:
    return one_stage(qubits, spin_glass(qubits, has_field), **changes)


def new(*arguments: str) -> Protocol:
    command = [built("lpqaoa"), "new", *arguments, "--json"]
    return dict(json.loads(subprocess.run(command, capture_output=True, check=True).stdout))


def at_fixed_angles(protocol: Protocol, stages: int) -> Protocol:
    def fixed(stage: dict[str, Any]) -> dict[str, Any]:
        ramp = np.linspace(0.1, 0.9, stage["depth"])
        kept = {key: value for key, value in stage.items() if key != "optimizer"}
        return kept | {"gamma": ramp.tolist(), "beta": (0.2 * ramp[::-1]).tolist()}

    return protocol | {"stages": [fixed(stage) for stage in protocol["stages"][:stages]]}


def block_xy() -> Protocol:
    """The XY mixer at depth 4 on the paper's first BCST objective, which no reduction shrinks."""
    protocol = new("bcst", "--seed", "2026091100")
    last = protocol["stages"][-1]
    stage = {"mixer": "xy", "phases": last["phases"], "loss": last["loss"]}
    return protocol | {"stages": [stage | {"gamma": GAMMA, "beta": BETA}]}
