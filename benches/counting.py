"""Whole runs that count or stream their levels, and a tensor contraction of the same counts."""

from typing import Any

import numpy as np
from ours import Command, Protocol, Timer, built, saved, whole_run
from rounds import Call, Clock, Table, interleaved, require_agreement
from workloads import (
    BETA,
    GAMMA,
    Coupling,
    at_fixed_angles,
    cubic_graph,
    glass_stage,
    new,
    one_stage,
    planted_ec3,
    spin_glass,
)


def projector_stage(qubits: int, couplings: list[Coupling]) -> Protocol:
    return one_stage(qubits, couplings, mixer="projector") | {"target": {"minimize": "c"}}


def gap(file: str) -> Command:
    return Command([built("lpqaoa"), "gap", file, "--json"])


def contracted_shares(vertices: int) -> Any:
    """The share of the states with each number of uncut edges, from the sums at roots of unity."""
    import cotengra
    import quimb.tensor

    edges = [edge for _, edge in cubic_graph(vertices)]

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


def loss_from(shares: Any) -> float:
    """A Fourier transform is accurate only in absolute terms, so shares are compared in a loss."""
    costs, state = np.arange(len(shares)) - (len(shares) - 1) / 2, np.ones(len(shares), complex)
    for gamma, beta in zip(GAMMA, BETA, strict=True):
        state *= np.exp(-1j * gamma * costs)
        state = np.exp(-1j * beta) * state + (1 - np.exp(-1j * beta)) * (shares @ state)
    return float(shares @ (costs * np.abs(state) ** 2))


def table() -> Table:
    contracted_shares(10)
    large, contraction = (
        whole_run(projector_stage(100, cubic_graph(100))),
        Call(contracted_shares, 100),
    )
    ec3 = {variables: saved(planted_ec3(variables), ".ec3") for variables in (100, 150)}
    clocks: dict[str, Clock] = {
        "U": Timer(glass_stage(24)).clock(),
        "Projector stage, 3-regular graph, N = 30": whole_run(projector_stage(30, cubic_graph(30))),
        "The same, N = 100": large,
        "Its level weights alone, by quimb with cotengra": contraction,
        "`gap`, planted EC3 with 0.62 N clauses, N = 100": gap(ec3[100]),
        "The same, N = 150": gap(ec3[150]),
        "Two stages on that N = 100 instance, trained at depths 4 and 100": whole_run(
            new("ec3", ec3[100], "--depth", "4,100")
        ),
        "Projector stage, all-pairs spin glass, N = 32": whole_run(
            projector_stage(32, spin_glass(32, False))
        ),
    }
    for sites in (6, 7):
        bcst = new("bcst", "--sites", str(sites))
        clocks[f"BCST, {sites} sites, three stages at fixed angles"] = whole_run(
            at_fixed_angles(bcst, 3)
        )
        first = Timer(at_fixed_angles(bcst, 1))
        work = f"One gradient of its first stage, on {first.stage['dimension']:,} cells"
        clocks[work] = first.clock()
    times = interleaved(clocks, 3)
    require_agreement("quimb", loss_from(contraction.result), large.report()["stages"][0]["loss"])
    rows = [["Work", "Time", "In U", "Memory"]]
    for work, clock in clocks.items():
        memory = f"{clock.mebibytes:,.0f} MiB" if isinstance(clock, Command) else ""
        rows.append([work, str(times[work]), times[work].over(times["U"]), memory])
    return rows
