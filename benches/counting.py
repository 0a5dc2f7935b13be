"""Times whole runs that count or stream their levels, and a tensor contraction of the same counts.

Run it as `benches/peers counting`. `U` is one gradient of the 24-qubit spin glass with a field.
"""

import itertools
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import tomllib
from mixers import ours, spin_glass

from compare import BETA, GAMMA

Protocol = dict[str, Any]
Edges = list[tuple[int, int]]
BINARY = Path(os.environ.get("CARGO_TARGET_DIR", "target")) / "release" / "lpqaoa"


def cubic_graph(vertices: int) -> Edges:
    """By the pairing model."""
    random = np.random.default_rng(1)
    while True:
        ends = np.sort((random.permutation(3 * vertices) // 3).reshape(-1, 2)).tolist()
        edges = sorted({(a, b) for a, b in ends if a != b})
        if len(edges) == len(ends):
            return edges


def projector_stage(qubits: int, terms: list[dict[str, Any]]) -> Protocol:
    stage = {"mixer": "projector", "phases": ["c"], "loss": "c", "gamma": GAMMA, "beta": BETA}
    parts = {"costs": {"c": {"terms": terms}}, "stages": [stage], "target": {"minimize": "c"}}
    return {"format": 1, "space": {"qubits": qubits}} | parts


def on_cubic_graph(vertices: int) -> Protocol:
    return projector_stage(vertices, [{"weight": 0.5, "z": edge} for edge in cubic_graph(vertices)])


def new(arguments: str) -> Protocol:
    made = subprocess.run([BINARY, "new", *arguments.split()], capture_output=True, check=True)
    return tomllib.loads(made.stdout.decode())


def at_fixed_angles(protocol: Protocol, stages: int) -> Protocol:
    def fixed(stage: dict[str, Any]) -> dict[str, Any]:
        ramp = np.linspace(0.1, 0.9, stage["depth"])
        return stage | {"gamma": ramp.tolist(), "beta": (0.2 * ramp[::-1]).tolist()}

    return protocol | {"stages": [fixed(stage) for stage in protocol["stages"][:stages]]}


def whole_run(work: str, protocol: Protocol, unit: float) -> Any:
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file, tempfile.TemporaryFile() as out:
        json.dump(protocol, file)
        file.flush()
        start = time.perf_counter()
        child = subprocess.Popen([BINARY, "run", file.name, "--json"], stdout=out)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        if status != 0:
            raise RuntimeError(f"`lpqaoa run` failed on: {work}")
        out.seek(0)
        report = json.load(out)
    ways = ", ".join(f"{stage['reduction']} ({stage['dimension']})" for stage in report["stages"])
    figures = f"{seconds:.3g} s | {seconds / unit:.2g} U | {usage.ru_maxrss / 1024:.0f} MiB"
    print(f"| {work} | {ways} | {figures} |", flush=True)
    return report


def contracted_shares(vertices: int) -> Any:
    """The share of the states with each number of uncut edges, from the sums at roots of unity."""
    import cotengra
    import quimb.tensor

    edges = cubic_graph(vertices)

    def network(root: complex) -> Any:
        edge = np.array([[root, 1], [1, root]], dtype=complex)
        return quimb.tensor.TensorNetwork(
            quimb.tensor.Tensor(edge, inds=(f"v{a}", f"v{b}")) for a, b in edges
        )

    search = cotengra.RandomGreedyOptimizer(max_repeats=128, seed=0, parallel=False)
    tree = network(1).contraction_tree(optimize=search, output_inds=())
    # The polynomial is real, so half of the roots suffice.
    roots = np.exp(-2j * np.pi * np.fft.rfftfreq(len(edges) + 1))
    sums = [network(root).contract(optimize=tree, output_inds=()) for root in roots]
    return np.fft.irfft(np.array(sums) / 2.0**vertices, len(edges) + 1)


def beside_quimb(vertices: int, unit: float) -> None:
    contracted_shares(10)
    start = time.perf_counter()
    shares = contracted_shares(vertices)
    seconds, edges = time.perf_counter() - start, 3 * vertices // 2
    # A Fourier transform is accurate only in absolute terms, so the two are compared in a loss.
    costs, state = np.arange(edges + 1) - edges / 2, np.ones(edges + 1, dtype=complex)
    for gamma, beta in zip(GAMMA, BETA, strict=True):
        state *= np.exp(-1j * gamma * costs)
        state = np.exp(-1j * beta) * state + (1 - np.exp(-1j * beta)) * (shares @ state)
    report = whole_run(
        f"Projector stage, 3-regular, N = {vertices}", on_cubic_graph(vertices), unit
    )
    difference = abs(shares @ (costs * np.abs(state) ** 2) - report["stages"][0]["loss"])
    work = f"Its level weights alone, by quimb and cotengra | the loss agrees to {difference:.0e}"
    print(f"| {work} | {seconds:.3g} s | {seconds / unit:.2g} U | |", flush=True)


def main() -> None:
    unit = ours(spin_glass(24))["gradient_seconds"]
    print(
        f"U = {unit:.3g} s\n\n| Work | Reductions | Time | In U | Memory |\n|---|---|---|---|---|"
    )
    whole_run("Projector stage, 3-regular, N = 30", on_cubic_graph(30), unit)
    trained = new("ec3 --variables 100 --clauses 62 --depth 4,100")
    whole_run("EC3, N = 100, trained at depths 4 and 100", trained, unit)
    signs = np.random.default_rng(1).choice([-0.5, 0.5], size=(32, 32))
    terms = [{"weight": signs[pair], "z": pair} for pair in itertools.combinations(range(32), 2)]
    whole_run("Projector stage, all pairs, N = 32", projector_stage(32, terms), unit)
    for sites in (6, 7):
        protocol = at_fixed_angles(new(f"bcst --sites {sites}"), 3)
        whole_run(f"BCST, {sites} sites, fixed angles", protocol, unit)
    timing = ours(at_fixed_angles(new("bcst --sites 6"), 1))["gradient_seconds"]
    print(f"| BCST, 6 sites, a gradient of stage 1 | | {timing:.3g} s | {timing / unit:.2g} U | |")
    # Last, since a child's peak memory starts from that of this process.
    beside_quimb(100, unit)


if __name__ == "__main__":
    main()
