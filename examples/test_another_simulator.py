"""Holds another simulator to ours, here Qiskit's. Run it with pytest."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

import lpqaoa


def their_state(run: lpqaoa.Run) -> Statevector:
    file, stage = run.protocol.to_dict(), run.stages[0]
    circuit = QuantumCircuit(run.protocol.variables)
    circuit.h(circuit.qubits)
    for (gamma,), beta in zip(stage.gamma, stage.beta, strict=True):
        for term in file["costs"]["ising"]["terms"]:
            circuit.rzz(2 * gamma * term["weight"], *term["z"])
        circuit.rx(2 * beta, circuit.qubits)
    state = Statevector(circuit)
    state.seed(0)
    return state


@pytest.fixture(params=range(3))
def run(request: pytest.FixtureRequest) -> lpqaoa.Run:
    """Two trained layers on a ring of ten spins with random couplings."""
    weights = np.random.default_rng(request.param).normal(size=10)
    terms = [{"weight": weight, "z": [i, (i + 1) % 10]} for i, weight in enumerate(weights)]
    stage = {"mixer": "x", "phases": ["ising"], "loss": "ising", "depth": 2}
    file = {"format": 1, "space": {"qubits": 10}, "costs": {"ising": {"terms": terms}}}
    return lpqaoa.run(lpqaoa.Protocol.from_dict(file | {"stages": [stage]}))


def test_the_state(run: lpqaoa.Run) -> None:
    comparison = lpqaoa.compare(run, state=their_state(run).data)
    assert comparison, str(comparison)


def test_the_shots(run: lpqaoa.Run) -> None:
    counts = their_state(run).sample_counts(2000)
    # Qiskit prints variable 0 last.
    assert ("bits-reversed",) in lpqaoa.compare(run, counts=counts).explanations
    comparison = lpqaoa.compare(run, counts={bits[::-1]: n for bits, n in counts.items()})
    assert comparison, str(comparison)
