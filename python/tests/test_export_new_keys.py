"""Circuits for initial states, listed words, chosen pairs and local projectors, run in Qiskit."""

import json

import numpy as np
import pytest
from qiskit import qasm3
from qiskit.quantum_info import Statevector
from support import full_state

import lpqaoa

# As in test_export.py.
TOLERANCE = 1e-9
REFUSED = {"amplitudes": "`amplitudes`", "ring": "chosen pairs", "pairs": "chosen pairs"}
REFUSED["excess"] = "an excess"


def distance(protocol, circuit):
    return np.linalg.norm(Statevector(qasm3.loads(circuit.qasm)).data - full_state(protocol))


def test_each_further_vector_has_an_exact_circuit_or_is_refused_by_name(tmp_path):
    for case in lpqaoa.vectors(tmp_path)["more_cases"]:
        protocol = lpqaoa.Protocol.read(tmp_path / case["toml"])
        certified = json.loads((tmp_path / case["expected"]).read_text())["certified"]
        run = lpqaoa.run(protocol)
        assert np.linalg.norm(run.state() - np.array(certified["state"]) @ [1, 1j]) < TOLERANCE
        if case["name"] in REFUSED:
            with pytest.raises(ValueError, match=REFUSED[case["name"]]):
                lpqaoa.export(protocol)
        else:
            assert distance(protocol, lpqaoa.export(protocol)) < TOLERANCE, case["name"]


def protocol(initial, *stages):
    blocks = [
        {"size": 4, "ones": 2},
        {"size": 3, "words": ["110", "011", "000", "101"]},
        {"size": 1},
    ]
    common = {"phases": ["c"], "loss": "c", "gamma": [1.3, 0.6], "beta": [0.2, -0.1]}
    file = {
        "format": 1,
        "space": {"blocks": blocks},
        "costs": {"c": {"terms": [{"weight": 0.3 * i, "z": [i, (i + 3) % 8]} for i in range(8)]}},
        "stages": [common | stage for stage in stages],
    }
    return lpqaoa.Protocol.from_dict(file).with_initial(**initial)


@pytest.mark.parametrize(
    "initial",
    [{}, {"bitstring": "01010111"}, {"bias": [0.9, 1, 0.3, 1e-9, 0.2, 0.6, 0.7, 0.1]}],
)
def test_every_mixer_from_every_product_state(initial):
    mixers = ["xy", "local-projector", "projector"]
    staged = protocol(initial, *({"mixer": mixer, "beta": [7.0, -0.4]} for mixer in mixers))
    assert distance(staged, lpqaoa.export(staged)) < TOLERANCE


def test_an_exact_ring_is_approximated_within_the_stated_error():
    ring = protocol({}, {"mixer": "xy", "pairs": "ring"})
    for circuit in (lpqaoa.export(ring, trotter=2), lpqaoa.export(ring, ordered=True)):
        assert 1e-6 < distance(ring, circuit) <= circuit.trotter_error <= 0.11
