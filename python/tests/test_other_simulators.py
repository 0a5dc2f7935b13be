"""`compare` on what Qiskit, Qulacs and PennyLane really return."""

import numpy as np
import pennylane as qml
import pytest
import qulacs
from qiskit import QuantumCircuit
from qiskit.circuit.library import qaoa_ansatz
from qiskit.quantum_info import SparsePauliOp, Statevector

import lpqaoa

QUBITS = 5
TERMS = [(0.8, [0, 1]), (-0.5, [1, 3]), (1.1, [2, 4]), (0.6, [0, 3]), (0.3, [2]), (-0.9, [0])]
OFFSET = 1.5
GAMMA, BETA = [0.4, 0.9], [0.7, 0.25]
PROTOCOL = lpqaoa.Protocol.from_dict(
    {
        "format": 1,
        "space": {"qubits": QUBITS},
        "costs": {"c": {"terms": [{"weight": OFFSET}] + [{"weight": w, "z": z} for w, z in TERMS]}},
        "stages": [{"mixer": "x", "phases": ["c"], "loss": "c", "gamma": GAMMA, "beta": BETA}],
    }
)
LAYERS = list(zip(GAMMA, BETA, strict=True))
HAMILTONIAN = SparsePauliOp.from_sparse_list([("Z" * len(z), z, w) for w, z in TERMS], QUBITS)


def explained(**theirs):
    comparison = lpqaoa.compare(PROTOCOL, **theirs)
    assert comparison.verdict == "mismatch"
    assert not comparison
    return comparison.explanations


def qiskit_gates(factor):
    circuit = QuantumCircuit(QUBITS)
    circuit.h(range(QUBITS))
    for gamma, beta in LAYERS:
        for weight, z in TERMS:
            (circuit.rzz if len(z) == 2 else circuit.rz)(factor * gamma * weight, *z)
        circuit.rx(factor * beta, range(QUBITS))
    return Statevector(circuit)


def qiskit_ansatz(parameters):
    return Statevector(qaoa_ansatz(HAMILTONIAN, reps=2).assign_parameters(parameters))


def qulacs_state(factor):
    circuit, state = qulacs.QuantumCircuit(QUBITS), qulacs.QuantumState(QUBITS)
    for qubit in range(QUBITS):
        circuit.add_H_gate(qubit)
    for gamma, beta in LAYERS:
        for weight, z in TERMS:
            circuit.add_multi_Pauli_rotation_gate(z, [3] * len(z), factor * gamma * weight)
        for qubit in range(QUBITS):
            circuit.add_RX_gate(qubit, factor * beta)
    circuit.update_quantum_state(state)
    return state.get_vector()


def pennylane(measure, device):
    cost = qml.Hamiltonian([w for w, _ in TERMS], [qml.prod(*map(qml.Z, z)) for _, z in TERMS])

    @qml.qnode(device)
    def circuit():
        for wire in range(QUBITS):
            qml.Hadamard(wire)
        for gamma, beta in LAYERS:
            qml.qaoa.cost_layer(gamma, cost)
            qml.qaoa.mixer_layer(beta, qml.qaoa.x_mixer(range(QUBITS)))
        return measure()

    return circuit()


def test_qiskit_matches_once_its_rotations_are_doubled():
    state = qiskit_gates(2)
    assert lpqaoa.compare(PROTOCOL, state=state)
    assert lpqaoa.compare(PROTOCOL, probabilities=state.probabilities())
    assert lpqaoa.compare(PROTOCOL, loss=state.expectation_value(HAMILTONIAN).real + OFFSET)
    assert explained(state=qiskit_gates(1)) == (("gamma-halved", "beta-halved"),)


def test_qiskits_ansatz_takes_beta_first_and_has_no_offset():
    assert lpqaoa.compare(PROTOCOL, state=qiskit_ansatz(BETA + GAMMA))
    assert explained(state=qiskit_ansatz(GAMMA + BETA)) == (("angles-swapped",),)
    energy = qiskit_ansatz(BETA + GAMMA).expectation_value(HAMILTONIAN).real
    assert explained(loss=energy) == (("offset-dropped",),)


def test_qulacs_rotates_the_other_way():
    assert lpqaoa.compare(PROTOCOL, state=qulacs_state(-2))
    assert explained(state=qulacs_state(2)) == (("gamma-negated", "beta-negated"),)
    # That state is the conjugate of ours, which probabilities cannot show.
    assert lpqaoa.compare(PROTOCOL, probabilities=abs(qulacs_state(2)) ** 2)
    all_four = ("gamma-negated", "gamma-halved", "beta-negated", "beta-halved")
    assert explained(state=qulacs_state(1)) == (all_four,)


def test_pennylane_puts_wire_0_first():
    device = qml.device("default.qubit", wires=QUBITS)
    assert explained(state=pennylane(qml.state, device)) == (("bits-reversed",),)
    assert explained(probabilities=pennylane(qml.probs, device)) == (("bits-reversed",),)
    backwards = qml.device("default.qubit", wires=range(QUBITS)[::-1])
    assert lpqaoa.compare(PROTOCOL, state=pennylane(qml.state, backwards))


def test_pennylane_in_single_precision():
    device = qml.device("lightning.qubit", wires=QUBITS, c_dtype=np.complex64)
    state = pennylane(qml.state, device)
    assert explained(state=state) == (("bits-reversed",),)
    comparison = lpqaoa.compare(PROTOCOL, state=state.reshape([2] * QUBITS).T)
    assert comparison
    assert comparison.data["precision"] == "f32"


def test_compare_takes_one_result_of_the_right_kind():
    with pytest.raises(TypeError, match="exactly one"):
        lpqaoa.compare(PROTOCOL)
    with pytest.raises(TypeError, match="complex128"):
        lpqaoa.compare(PROTOCOL, probabilities=qulacs_state(-2))
