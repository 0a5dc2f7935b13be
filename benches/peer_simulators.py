"""One loss, and one loss and gradient, beside other simulators."""

import itertools
from importlib.metadata import version

import numpy as np
from adapters import ADAPTERS, Ising, warmed_up
from ours import Timer
from rounds import Call, Clock, Table, Times, interleaved, require_agreement
from workloads import BETA, GAMMA, glass_stage, spin_glass

# Some hundred roundings of 6e-8 on each amplitude, in a loss whose terms reach 70.
SINGLE_TOLERANCE = 1e-4
WORKS = ("loss", "gradient")


def race(
    qubits: int, has_field: bool, peers: list[str], rounds: int
) -> dict[tuple[str, str], Times]:
    """By simulator and work, for those that a simulator can do."""
    protocol, angles = glass_stage(qubits, has_field), np.array(GAMMA + BETA)
    timers = {"lpqaoa": Timer(protocol), "f32": Timer(protocol, "f32")}
    problem = Ising(qubits, spin_glass(qubits, has_field))
    calls = {
        (peer, work): Call(function, angles)
        for peer in peers
        for work, function in zip(WORKS, warmed_up(peer)(problem), strict=True)
        if function
    }
    clocks: dict[tuple[str, str], Clock] = {
        (name, work): timer.clock(work) for name, timer in timers.items() for work in WORKS
    }
    times, ours = interleaved({**clocks, **calls}, rounds), timers["lpqaoa"].stage
    require_agreement("f32", timers["f32"].stage["loss"], ours["loss"], SINGLE_TOLERANCE)
    expected = {"loss": ours["loss"], "gradient": [ours["loss"], *ours["gradient"]]}
    for (peer, work), call in calls.items():
        found = call.result if work == "loss" else np.append(*call.result)
        require_agreement(peer, found, expected[work])
    return times


def beside_all() -> Table:
    times = race(20, True, list(ADAPTERS), rounds=3)
    table = [["Simulator", "Loss", "Over ours", "Loss and gradient", "Over ours"]]
    for name in ["lpqaoa", *ADAPTERS]:
        row = [name if name == "lpqaoa" else f"{name} {version(name)}"]
        for work in WORKS:
            own = times.get((name, work))
            ratio = own.over(times["lpqaoa", work]) if own and name != "lpqaoa" else ""
            row += [str(own or ""), ratio]
        table.append(row)
    return table


def beside_numba() -> Table:
    table = [["N", "Field", "Loss", "Loss and gradient", "numba over ours", "f64 over f32"]]
    for qubits, has_field in itertools.product((22, 24), (True, False)):
        times = race(qubits, has_field, ["numba"], rounds=5)
        ours, numba, single = (times[name, "gradient"] for name in ("lpqaoa", "numba", "f32"))
        case = [str(qubits), "yes" if has_field else "no", str(times["lpqaoa", "loss"])]
        table.append([*case, str(ours), numba.over(ours), ours.over(single)])
    return table
