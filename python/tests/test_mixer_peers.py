"""A ring of XY gates against QOKit, and a warm start against Qiskit, both run for real."""

import sys
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

import lpqaoa

sys.path.append(str(Path(__file__).parents[2] / "benches"))
from portfolio import Portfolio, qokit_ring

GAMMA, BETA = [0.4, 0.9], [0.7, 0.25]


def test_qokits_ring_xy_portfolio_circuit():
    portfolio = Portfolio.random(assets=8, budget=3)
    protocol = lpqaoa.Protocol.from_dict(portfolio.protocol(GAMMA, BETA))
    loss, state = qokit_ring(portfolio)(GAMMA, BETA)
    assert lpqaoa.compare(protocol, state=state(), tolerance=1e-12)
    assert lpqaoa.compare(protocol, loss=loss, tolerance=1e-12)


def test_qiskits_warm_start_circuit():
    """The mixer of Egger, Mareček and Woerner, which is ours at twice their angle."""
    chances, couplings = [0.9, 0.2, 0.5, 0.35], [(0.8, [0, 1]), (-0.5, [1, 3]), (1.1, [2, 3])]
    tilts = 2 * np.arcsin(np.sqrt(chances))
    circuit = QuantumCircuit(len(chances))
    for qubit, tilt in enumerate(tilts):
        circuit.ry(tilt, qubit)
    for gamma, beta in zip(GAMMA, BETA, strict=True):
        for weight, pair in couplings:
            circuit.rzz(2 * gamma * weight, *pair)
        for qubit, tilt in enumerate(tilts):
            circuit.ry(-tilt, qubit)
            circuit.rz(-2 * beta, qubit)
            circuit.ry(tilt, qubit)
    stage = {"mixer": "local-projector", "phases": ["c"], "loss": "c"}
    protocol = {
        "format": 1,
        "space": {"qubits": len(chances)},
        "initial": {"bias": chances},
        "costs": {"c": {"terms": [{"weight": weight, "z": pair} for weight, pair in couplings]}},
        "stages": [stage | {"gamma": GAMMA, "beta": 2 * np.array(BETA)}],
    }
    theirs = Statevector(circuit).data
    assert lpqaoa.compare(lpqaoa.Protocol.from_dict(protocol), state=theirs, tolerance=1e-12)
