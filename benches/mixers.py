"""The warm-start mixer beside the transverse field, and a ring of XY gates beside peers."""

import numpy as np
from ours import Timer
from portfolio import RINGS, Portfolio
from rounds import Call, Table, interleaved, require_agreement
from workloads import BETA, GAMMA, glass_stage


def warm_start(qubits: int) -> Table:
    initial = {"bias": np.random.default_rng(2).uniform(0.1, 0.9, qubits).tolist()}
    protocols = {
        "warm": glass_stage(qubits, mixer="local-projector") | {"initial": initial},
        "plain": glass_stage(qubits),
    }
    warm, plain = interleaved({key: Timer(p).clock() for key, p in protocols.items()}, 5).values()
    work = f"Warm start, N = {qubits}, loss and gradient"
    return [[work, str(warm), "our transverse field", str(plain), warm.over(plain)]]


def ring(assets: int, budget: int) -> Table:
    portfolio = Portfolio.random(assets, budget)
    timer = Timer(portfolio.protocol(GAMMA, BETA))
    calls = {name: Call(adapter(portfolio), GAMMA, BETA) for name, adapter in RINGS.items()}
    times = interleaved({"lpqaoa": timer.clock("loss"), **calls}, 5)
    for name, call in calls.items():
        require_agreement(name, call.result[0], timer.stage["loss"])
    ours = times.pop("lpqaoa")
    return [
        [f"Ring in {name}, loss", str(theirs), "lpqaoa", str(ours), theirs.over(ours)]
        for name, theirs in times.items()
    ]


def table() -> Table:
    return [["Work", "Time", "Against", "Time", "Ratio"], *warm_start(24), *ring(20, 10)]
