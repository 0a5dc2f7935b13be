"""Qiskit loads each exported circuit, and its simulation gives our state with its global phase."""

import numpy as np
import pytest
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Statevector
from support import DATA, full_state

import lpqaoa

# The promise of docs/export.md. A million gates, each good to a few 1e-16, stay below it.
TOLERANCE = 1e-9
SMALL = ["0-x", "1-xy", "2-mixed", "3-x", "4-xy", "5-mixed"]


def distance(protocol, circuit):
    return np.linalg.norm(Statevector(qasm3.loads(circuit.qasm)).data - full_state(protocol))


def one_block(size, ones, *later_stages, beta=(0.7, -0.4), scale=1.0):
    """Unequal fields spread the state over every eigenspace of the mixer."""
    fields = [{"weight": np.sqrt(2 + i), "x": [i]} for i in range(size)]
    pairs = [{"weight": 0.3 * i, "z": [i, i + 1]} for i in range(size - 1)]
    common = {"phases": ["cost"], "loss": "cost", "gamma": [1.3, 0.6]}
    stages = [{"mixer": "xy", "beta": beta, "mixer_scale": scale}, *later_stages]
    return lpqaoa.Protocol.from_dict(
        {
            "format": 1,
            "space": {"blocks": [{"size": size, "ones": ones}]},
            "costs": {"cost": {"terms": fields + pairs}},
            "stages": [common | stage for stage in stages],
        }
    )


@pytest.mark.parametrize("name", SMALL)
def test_reference_protocols(name):
    protocol = lpqaoa.Protocol.read(DATA / "protocols" / f"small-{name}.toml")
    assert distance(protocol, lpqaoa.export(protocol)) < TOLERANCE


def test_every_test_vector(vectors):
    for name, (protocol, _) in vectors.items():
        assert distance(protocol, lpqaoa.export(protocol)) < TOLERANCE, name


@pytest.mark.parametrize(
    ("size", "ones"),
    [(size, ones) for size in range(1, 7) for ones in range(size + 1)] + [(7, 3), (9, 4), (12, 1)],
)
def test_the_xy_mixer_is_exact(size, ones):
    protocol = one_block(size, ones)
    circuit = lpqaoa.export(protocol)
    assert circuit.trotter_error == 0
    assert distance(protocol, circuit) < TOLERANCE


@pytest.mark.parametrize("later", [[], [{"mixer": "projector", "beta": [0.0, 2.0]}]])
def test_trotter_error_is_of_second_order_and_within_its_bound(later):
    # The scale takes the second angle past 2 pi, where it must be wrapped.
    protocol = one_block(7, 3, *later, beta=(0.03, 3.16), scale=2.0)
    circuits = [lpqaoa.export(protocol, trotter=steps) for steps in (2, 4)]
    coarse, fine = (distance(protocol, circuit) for circuit in circuits)
    assert coarse <= circuits[0].trotter_error < 0.1
    assert fine <= circuits[1].trotter_error
    # The next order is smaller by about (step length times the 10 hops that touch a hop) squared.
    assert coarse / fine == pytest.approx(4, rel=0.1)


def test_one_gate_a_pair_errs_in_second_order_and_within_its_bound():
    protocols = [one_block(5, 2, beta=(beta, 0.0)) for beta in (0.01, 0.005)]
    circuits = [lpqaoa.export(protocol, ordered=True) for protocol in protocols]
    coarse, fine = map(distance, protocols, circuits)
    assert coarse <= circuits[0].trotter_error < 0.01
    # The next order is smaller by about the angle times the 6 hops that touch a hop.
    assert coarse / fine == pytest.approx(4, rel=0.06)
    with pytest.raises(ValueError, match="choose one"):
        lpqaoa.export(protocols[0], ordered=True, trotter=2)


def test_version_2_defines_gates_only_on_request():
    protocol = one_block(4, 2, {"mixer": "projector", "beta": [0.3, 2.0]})
    plain, defined = (lpqaoa.export(protocol, qasm=2, definitions=d).qasm for d in (False, True))
    assert "\ngate " in defined and "\ngate " not in plain
    theirs = Statevector(qasm2.loads(defined, strict=True)).data
    assert lpqaoa.phase_distance(theirs, full_state(protocol)).value < TOLERANCE


def test_version_2_gives_the_state_up_to_a_phase():
    protocol = one_block(4, 2, {"mixer": "projector", "beta": [0.3, 2.0]})
    theirs = Statevector(qasm2.loads(lpqaoa.export(protocol, qasm=2).qasm, strict=True)).data
    assert lpqaoa.phase_distance(theirs, full_state(protocol)).value < TOLERANCE


def test_untrained_stages_are_trained_first():
    description = one_block(3, 1).to_dict()
    description["stages"].append(
        {"mixer": "projector", "phases": ["cost"], "loss": "cost", "depth": 1}
    )
    protocol = lpqaoa.Protocol.from_dict(description)
    trained = lpqaoa.run(protocol, seed=3).protocol
    assert distance(trained, lpqaoa.export(protocol, seed=3)) < TOLERANCE


def test_the_papers_circuit_loads_with_its_measurements():
    protocol = lpqaoa.Protocol.read(DATA / "protocols" / "sbm-100.toml")
    circuit = qasm3.loads(lpqaoa.export(protocol, measure=True).qasm)
    assert dict(circuit.count_ops()) == {"prepare": 1, "stage_1": 1, "stage_2": 1, "measure": 24}


def test_a_table_has_no_circuit():
    with pytest.raises(ValueError, match="holds a table of values"):
        lpqaoa.export(lpqaoa.Protocol.from_costs([0, 1], depth=1))
