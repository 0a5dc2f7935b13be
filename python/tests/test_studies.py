"""What a whole study needs: sweeps, measurements after any stage, counts, and progress."""

import math
import multiprocessing
import pickle
from collections import Counter

import numpy as np
import pandas as pd
import pulp
import pytest
from support import DATA

import lpqaoa

STAGED = lpqaoa.Protocol.read(DATA / "exchange" / "staged.toml")


def swept(_=None):
    instances = {f"g{seed}": lpqaoa.new.maxcut(vertices=6, seed=seed) for seed in range(2)}
    return lpqaoa.sweep(instances, depths=np.array([2, 1]), seeds=range(2))


def test_a_sweep_gives_the_runs_of_run_as_tables():
    result = swept()
    runs, rows = pd.DataFrame(result.runs), pd.DataFrame(result.rows)
    assert (len(runs), list(rows.depth), list(rows.runs)) == (8, [1, 2], [4, 4])
    alone = lpqaoa.run(lpqaoa.new.maxcut(vertices=6, seed=1, depth=2), seed=1)
    (row,) = runs.query("instance == 'g1' and depth == 2 and start == 1").itertuples()
    assert (row.success_probability, row.total_cost) == (
        alone.success_probability,
        alone.total_cost,
    )
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply(swept) == result
    with pytest.raises(ValueError, match="the swept stage is 3"):
        lpqaoa.sweep(STAGED, stage=3)


@pytest.mark.parametrize("stage", [0, 1, 2])
def test_any_cost_is_measured_after_any_stage(stage):
    run, file = lpqaoa.run(STAGED), STAGED.to_dict()
    prefix = lpqaoa.Protocol.from_dict(file | {"stages": file["stages"][: stage or 1]})
    masses = abs(lpqaoa.run(prefix).state()) ** 2
    masses = masses if stage else np.full(STAGED.states, 1 / STAGED.states)
    x = (STAGED.basis()[:, None].astype(int) >> np.arange(8)) & 1
    tenths = 70 + x[:, 0] + 2 * x[:, 5] + 3 * x[:, 7]
    weights = [(7, []), (0.1, [0]), (0.2, [5]), (0.3, [7])]
    terms = {"terms": [{"weight": weight, "x": variables} for weight, variables in weights]}
    for cost in [terms, tenths / 10]:
        mean, found = run.expectation(cost, stage=stage), run.distribution(cost, stage=stage)
        # The reference sums have errors like ours.
        assert abs(mean.value - masses @ tenths / 10) <= 2 * mean.error < 1e-9
        assert list(np.round(10 * found["value"])) == list(range(70, 77))
        expected = np.bincount(tenths - 70, masses)
        assert all(abs(found["probability"] - expected) <= 2 * found["probability_error"])


def test_a_named_cost_gives_the_loss_and_bad_requests_say_why():
    run = lpqaoa.run(lpqaoa.new.maxcut(vertices=6, depth=1))
    last, name = run.stages[-1], run.protocol.to_dict()["stages"][0]["loss"]
    assert run.expectation(name).agrees_with(lpqaoa.Estimate(last.loss, last.loss_error))
    assert run.approximation_ratio == run.to_dict()["approximation_ratio"]
    for cost, stage, cause in [("none", 1, "`none`"), (name, 2, "stage is 2"), ([1, 2], 1, "64")]:
        with pytest.raises(ValueError, match=cause):
            run.distribution(cost, stage=stage)


def test_a_counted_state_has_distributions_and_means():
    terms = [{"weight": 1, "x": [i]} for i in range(100)]
    stage = {"mixer": "projector", "phases": ["c"], "loss": "c", "gamma": [0.1], "beta": [0.7]}
    file = {"format": 1, "space": {"qubits": 100}, "costs": {"c": {"terms": terms}}}
    run = lpqaoa.run(lpqaoa.Protocol.from_dict(file | {"stages": [stage]}))
    ones = np.arange(101)
    before = np.array([math.comb(100, k) / 2**100 for k in range(101)])
    phases = np.exp(-0.1j * ones)
    after = before * abs(phases + (np.exp(0.7j) - 1) * (before @ phases)) ** 2
    for number, expected in enumerate([before, after]):
        found = run.distribution("c", stage=number)
        assert list(found["value"]) == list(ones)
        assert all(abs(found["probability"] - expected) <= found["probability_error"])
    # By symmetry each variable has a hundredth of the mean.
    uneven = {"terms": [{"weight": math.pi, "x": [3]}, {"weight": 1, "x": [64]}]}
    mean = run.expectation(uneven)
    assert abs(mean.value - (math.pi + 1) * (after @ ones) / 100) <= mean.error < 1e-6


def test_a_run_stands_for_its_protocol():
    run = lpqaoa.run(lpqaoa.new.maxcut(vertices=5, depth=1), seed=3)
    assert lpqaoa.export(run).qasm == lpqaoa.export(run.protocol).qasm
    assert lpqaoa.certify(run).losses == lpqaoa.certify(run.protocol).losses
    assert lpqaoa.compare(run, state=pickle.loads(pickle.dumps(run)).state())


def test_counts_are_judged():
    counts = lpqaoa.run(STAGED).sample(5000)
    found = lpqaoa.compare(STAGED, counts={bits: np.int64(n) for bits, n in counts.items()})
    assert found and abs(found.fidelity[0] - 1) < 4 * found.fidelity[1]
    backwards = Counter({bits[::-1]: count for bits, count in counts.items()})
    assert lpqaoa.compare(STAGED, counts=backwards).explanations == (("bits-reversed",),)
    with pytest.raises(ValueError, match="whole number"):
        lpqaoa.compare(STAGED, counts={"00110011": 0.5})


def test_a_pulp_model_has_the_optimum_that_enumeration_finds():
    model = pulp.LpProblem("pack", pulp.LpMaximize)
    a, b = (model.add_variable(name, cat="Binary") for name in "ab")
    n = model.add_variable("n", 1, cat="Integer")
    model += 3 * a + 2 * b + 1.5 * n + 4
    model += 2 * a + b + n <= 4, "room"
    model += a + b == 1
    model += n - a >= 0
    values = [3 * x + 2 * (1 - x) + 1.5 * k + 4 for x in (0, 1) for k in range(1, 4 - x)]
    protocol = lpqaoa.new.program(model, flat=True, depth=1)
    assert lpqaoa.run(protocol).to_dict()["target"]["objective"] == max(values)
    model.sos1["set"] = {a: 1, b: 2}
    with pytest.raises(ValueError, match="SOS"):
        lpqaoa.new.program(model)


def test_a_bar_is_drawn_on_request_and_cleared(capsys):
    claim = lpqaoa.Claim("mine", "", lambda trial: trial.identical("", 0, 0))
    claim.verify()
    assert capsys.readouterr().err == ""
    lpqaoa.set_progress(True)
    try:
        claim.verify()
    finally:
        lpqaoa.set_progress(None)
    shown = capsys.readouterr().err
    assert shown.startswith("\rmine [") and shown.endswith(" \r")
