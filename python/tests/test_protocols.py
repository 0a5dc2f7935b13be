"""Protocols, runs and objectives."""

import json
import pickle

import numpy as np
import pytest
from scipy.optimize import minimize
from support import DATA

import lpqaoa

FILE = DATA / "protocols" / "small-5-mixed.toml"


@pytest.mark.parametrize("engine", ["auto", "dense"])
def test_a_run_agrees_with_the_independent_results(engine):
    protocol = lpqaoa.Protocol.read(FILE)
    run = lpqaoa.run(protocol, engine=engine)
    expected = json.loads(FILE.with_suffix(".expected.json").read_text())
    # A gradient is a loss times one more cost or mixer, and the weights here sum to less than 100.
    tolerance = 100 * lpqaoa.compare(protocol, loss=0.0).tolerance
    for stage, known in zip(run.stages, expected["stages"], strict=True):
        gradient = [*np.ravel(known["gradient"]["gamma"]), *known["gradient"]["beta"]]
        assert [stage.loss, *stage.gradient] == pytest.approx(
            [known["loss"], *gradient], abs=tolerance
        )
    assert run.success_probability == pytest.approx(expected["success_probability"], abs=tolerance)
    assert run.stages[-2].gamma.tolist() == run.to_dict()["stages"][-2]["gamma"]


def test_every_form_of_a_protocol_is_the_same():
    protocol = lpqaoa.Protocol.read(str(FILE))
    with_arrays = protocol.to_dict()
    for stage in with_arrays["stages"]:
        stage["gamma"], stage["depth"] = np.array(stage["gamma"]), np.int32(stage["depth"])
    for other in [
        lpqaoa.Protocol.parse(FILE.read_text()),
        lpqaoa.Protocol.from_dict(with_arrays),
        pickle.loads(pickle.dumps(protocol)),
    ]:
        assert other.to_toml() == protocol.to_toml()


def test_a_cost_array_is_trained_towards_its_minimum_and_bitstrings_show_variable_0_first():
    costs = np.ones(16, dtype=int)[::2]
    costs[0b011] = 0
    run = lpqaoa.run(lpqaoa.Protocol.from_costs(costs, depth=2, mixer="projector"))
    # Two Grover steps find one state of eight with certainty, at the right angles.
    assert run.most_likely(1) == [("110", pytest.approx(1))]
    assert run.sample(10) == {"110": 10}
    assert np.argmax(abs(run.state())) == 0b011


def test_scipy_finds_the_known_optimum_of_a_ring():
    edges = [{"weight": 1, "z": [i, (i + 1) % 8]} for i in range(8)]
    stage = {"mixer": "x", "phases": ["ring"], "loss": "ring", "depth": 2}
    file = {"format": 1, "space": {"qubits": 8}, "costs": {"ring": {"terms": edges}}}
    objective = lpqaoa.Objective(lpqaoa.Protocol.from_dict(file | {"stages": [stage]}))
    result = minimize(objective, [0.2, 0.4, -0.4, -0.2], jac=True, method="BFGS")
    # Depth p leaves -p / (p + 1) on each edge. BFGS stops at a slope of 1e-5, so about its square.
    assert result.fun == pytest.approx(-8 * 2 / 3, abs=1e-9)
    assert lpqaoa.run(objective.frozen_at(result.x)).stages[0].loss == result.fun


def test_an_objective_is_its_stage_of_the_run():
    protocol = lpqaoa.Protocol.read(FILE)
    run = lpqaoa.run(protocol)
    for number, stage in enumerate(run.stages, 1):
        objective = lpqaoa.Objective(protocol, number)
        loss, gradient = objective(stage.parameters)
        assert (loss, gradient.tolist()) == (stage.loss, stage.gradient.tolist())
        assert lpqaoa.compare(objective.frozen_at(stage.parameters), state=run.state())
    assert lpqaoa.compare(protocol, loss=objective.loss(stage.parameters))
    assert np.array_equal(objective.state(stage.parameters), run.state())


def too_large():
    text = lpqaoa.Protocol.read(DATA / "protocols" / "sbm-100.toml").to_toml()
    return lpqaoa.run(lpqaoa.Protocol.parse(text.replace("qubits = 24", "qubits = 60")))


def tiny():
    return lpqaoa.Protocol.from_costs([0, 1], depth=1)


@pytest.mark.parametrize(
    ("call", "kind", "cause"),
    [
        (lambda: lpqaoa.Protocol.read("missing.toml"), FileNotFoundError, "missing.toml"),
        (lambda: lpqaoa.Protocol.parse("format = 2"), ValueError, "reads format 1"),
        (lambda: lpqaoa.Protocol.from_dict({"format": {1}}), ValueError, "of type set"),
        (lambda: lpqaoa.Protocol.from_costs([0, 1, 2], depth=1), ValueError, "a power of two"),
        (lambda: lpqaoa.Protocol.from_costs([0, np.nan], depth=1), ValueError, "NaN"),
        (lambda: lpqaoa.Protocol.from_costs([0, 1j], depth=1), TypeError, "complex128"),
        (lambda: lpqaoa.Protocol.from_costs(np.eye(2), depth=1), ValueError, "one axis"),
        (lambda: lpqaoa.run(tiny(), engine="fast"), ValueError, "`fast`, expected one of"),
        (lambda: lpqaoa.Objective(tiny(), 2), ValueError, "the stage is 2"),
        (lambda: lpqaoa.Objective(tiny())([0.1]), ValueError, "has 1 values, but needs 2"),
        (too_large, MemoryError, "too large"),
    ],
)
def test_errors_are_python_exceptions(call, kind, cause):
    with pytest.raises(kind, match=cause):
        call()
