"""Tests a conjecture, and finds its best constant.

The guess: p projector layers raise a state's probability from P0 to at most 0.8 (2p + 1)^2 P0.
"""

import numpy as np

import lpqaoa


def amplification(trial: lpqaoa.Trial) -> None:
    depth = trial.integer("p", 1, 3)
    stage = {"mixer": "projector", "phases": ["cost"], "loss": "cost"}
    angles = {name: trial.reals(name, depth, -np.pi, np.pi) for name in ["gamma", "beta"]}
    file = {
        "format": 1,
        "space": {"qubits": 3},
        "initial": {"amplitudes": trial.state("initial", 8)},
        "costs": {"cost": {"values": trial.reals("cost", 8, -1, 1)}},
        "stages": [stage | angles],
    }
    run = lpqaoa.run(lpqaoa.Protocol.from_dict(file))
    before, after = (run.expectation(np.eye(8)[0], stage=number) for number in [0, 1])
    trial.at_most("P and its bound", after, 0.8 * (2 * depth + 1) ** 2 * before)


claim = lpqaoa.Claim("amplification", "P <= 0.8 (2p + 1)^2 P0", amplification)
report = claim.verify(effort=3000).claims[0]
assert report.search and report.tightness and report.counterexample
print(f"random cases need the constant {0.8 * report.search['tightness_before']:.3f}")
print(f"the search needs {0.8 * report.tightness:.3f}, so the guess is {report.verdict}:")
print(report.counterexample["reason"], *report.counterexample["instance"], sep="\n    ")

# This is plain JSON. Store it, and it is a regression test for the next guess.
saved = report.counterexample["saved"]
assert claim.verify(replay=saved).verdict == "violated"
assert 0.95 < 0.8 * report.tightness <= 1
