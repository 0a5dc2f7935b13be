"""The time to a trained answer, for MaxCut on a 3-regular graph at depth 8 and for BCST."""

from importlib.metadata import version

import numpy as np
from adapters import Gradient, Ising, warmed_up
from ours import Command, Protocol, whole_run
from rounds import Call, Table, interleaved
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits
from workloads import cubic_graph, new, one_stage

DEPTH = 8
HEADER = ["Program", "Loss", "Evaluations", "Time", "Over ours"]


def untrained(qubits: int) -> Protocol:
    return one_stage(qubits, cubic_graph(qubits), depth=DEPTH, gamma=None, beta=None)


def interp(gradient: Gradient) -> tuple[float, int]:
    """The loss and the evaluations of SciPy's L-BFGS-B, from each depth's angles to the next's."""
    angles, evaluations = np.array([[0.5], [-0.4]]), 0
    for depth in range(1, DEPTH + 1):
        new, old = np.linspace(0, 1, depth), np.linspace(0, 1, angles.shape[1])
        start = np.ravel([np.interp(new, old, row) for row in angles])
        # SciPy's idle threads would spin on the cores that the simulator needs.
        with threadpool_limits(1, user_api="blas"):
            found = minimize(gradient, start, jac=True, method="L-BFGS-B")
        angles, evaluations = found.x.reshape(2, -1), evaluations + found.nfev
    return found.fun, evaluations


def race(contestants: dict[str, Command | Call]) -> Table:
    times, table = interleaved(contestants, 3), [HEADER]
    for name, contestant in contestants.items():
        if isinstance(contestant, Command):
            (stage,) = contestant.report()["stages"]
            loss, evaluations = stage["loss"], stage["evaluations"]
        else:
            loss, evaluations = contestant.result
        ratio = "" if name == "lpqaoa" else times[name].over(times["lpqaoa"])
        table.append([name, f"{loss:.6f}", f"{evaluations:,}", str(times[name]), ratio])
    return table


def alone() -> Table:
    return [row[:-1] for row in race({"lpqaoa": whole_run(untrained(20))})]


def beside_peers() -> Table:
    contestants: dict[str, Command | Call] = {"lpqaoa": whole_run(untrained(16))}
    for name in ("numba", "prism-q", "pennylane-lightning"):
        _, gradient = warmed_up(name)(Ising(16, cubic_graph(16)))
        contestants[f"{name} {version(name)}"] = Call(interp, gradient)
    return race(contestants)


def losses() -> Table:
    """The default training of all of `new bcst`, with each loss on its last stage."""
    bcst = new("bcst")
    *earlier, last = bcst["stages"]
    tails = {f"CVaR, {alpha}": {"cvar": last["loss"], "alpha": alpha} for alpha in (0.5, 0.1, 0.01)}
    runs = {
        name: whole_run(bcst | {"stages": [*earlier, last | {"loss": loss}]})
        for name, loss in ({"Mean": last["loss"]} | tails).items()
    }
    times, table = interleaved(runs, 5), [["Last loss", "Its evaluations", "Time", "Over the mean"]]
    for name, run in runs.items():
        evaluations = run.report()["stages"][-1]["evaluations"]
        ratio = "" if name == "Mean" else times[name].over(times["Mean"])
        table.append([name, f"{evaluations:,}", str(times[name]), ratio])
    return table
