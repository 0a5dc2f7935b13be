"""Standard QAOA on an Ising cost in other simulators, each set up in its fastest known way.

An adapter does its untimed set-up and returns the loss and the loss with its gradient, both as
functions of the gammas followed by the betas. A simulator with no gradient of its own returns None
for the second. The choice of each set-up, and the method of the numba kernel, follow the survey of
these simulators that was made when the project was planned.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray
from qokit_loader import load_qokit
from workloads import Coupling, spin_glass

Array = NDArray[Any]
Loss = Callable[[Array], float]
Gradient = Callable[[Array], tuple[float, Array]]
Function = TypeVar("Function", bound=Callable[..., Any])
Adapter = tuple[Loss, Gradient | None]


def diagonal_of(qubits: list[int], couplings: list[Coupling]) -> Array:
    """The couplings' sum on every state of `qubits`, the first of which is the lowest bit."""
    values = np.zeros(1 << len(qubits))
    for weight, support in couplings:
        values[sum(1 << qubits.index(qubit) for qubit in support)] += weight
    for bit in range(len(qubits)):
        low, high = values.reshape(-1, 2, 1 << bit).swapaxes(0, 1)
        low[:], high[:] = low + high, low - high
    return values


@dataclass
class Ising:
    """A sum of weights times one or two Z's."""

    qubits: int
    couplings: list[Coupling]

    @cached_property
    def diagonal(self) -> Array:
        return diagonal_of(list(range(self.qubits)), self.couplings)

    def thirds(self) -> list[tuple[list[int], Array]]:
        """Three diagonal gates that make up the cost, each leaving out a third of the qubits."""
        shares: list[list[Coupling]] = [[], [], []]
        for coupling in self.couplings:
            shares[min({0, 1, 2} - {3 * qubit // self.qubits for qubit in coupling[1]})].append(
                coupling
            )
        spans = [
            [q for q in range(self.qubits) if 3 * q // self.qubits != absent] for absent in range(3)
        ]
        return [(span, diagonal_of(span, share)) for span, share in zip(spans, shares, strict=True)]

    def expectation(self, state: Array) -> float:
        return float(diagonal_element(state, self.diagonal, state).real)

    def gates(self, angles: Array) -> Iterator[tuple[str, tuple[int, ...], float]]:
        """Each rotation exp(-i t P / 2) as its Pauli letter, its qubits and t."""
        for gamma, beta in angles.reshape(2, -1).T:
            yield from (("Z", support, 2 * gamma * weight) for weight, support in self.couplings)
            yield from (("X", (qubit,), 2 * beta) for qubit in range(self.qubits))

    def by_layer(self, by_gate: Any) -> Array:
        """Derivatives by the t of each gate, as derivatives by gamma and beta."""
        table = 2 * np.reshape(by_gate, (-1, len(self.couplings) + self.qubits))
        weights = [weight for weight, _ in self.couplings]
        return np.append(table[:, : -self.qubits] @ weights, table[:, -self.qubits :].sum(axis=1))


def kernel(function: Function) -> Function:
    return cast(Function, numba.njit(parallel=True, fastmath=True)(function))


@kernel
def diagonal_element(bra: Array, diagonal: Array, ket: Array) -> complex:
    element = 0j
    for index in numba.prange(len(ket)):
        element += diagonal[index] * bra[index].conjugate() * ket[index]
    return element


@kernel
def field_element(bra: Array, qubits: int, ket: Array) -> complex:
    element = 0j
    for index in numba.prange(len(ket)):
        neighbours = 0j
        for qubit in range(qubits):
            neighbours += ket[np.int64(index) ^ (1 << qubit)]
        element += bra[index].conjugate() * neighbours
    return element


@kernel
def multiply_by_level(state: Array, levels: Array, factors: Array) -> None:
    for index in numba.prange(len(state)):
        state[index] *= factors[levels[index]]


@kernel
def rotate_qubit(state: Array, mask: int, keep: float, swap: complex) -> None:
    for pair in numba.prange(len(state) // 2):
        first = 2 * np.int64(pair) - (np.int64(pair) & (mask - 1))
        zero, one = state[first], state[first + mask]
        state[first], state[first + mask] = keep * zero + swap * one, keep * one + swap * zero


def numba_kernel(problem: Ising) -> Adapter:
    """No package: what a researcher would write, with a table of phases and an adjoint gradient."""
    values, inverse = np.unique(problem.diagonal, return_inverse=True)
    levels = inverse.astype(np.uint16)

    def turn(state: Array, gamma: float) -> None:
        multiply_by_level(state, levels, np.exp(-1j * gamma * values))

    def mix(state: Array, beta: float) -> None:
        for qubit in range(problem.qubits):
            rotate_qubit(state, 1 << qubit, np.cos(beta), -1j * np.sin(beta))

    def output(angles: Array) -> Array:
        state = np.full(len(levels), len(levels) ** -0.5, dtype=complex)
        for gamma, beta in angles.reshape(2, -1).T:
            turn(state, gamma)
            mix(state, beta)
        return state

    def gradient(angles: Array) -> tuple[float, Array]:
        state = output(angles)
        loss, adjoint, slopes = problem.expectation(state), problem.diagonal * state, []
        for gamma, beta in angles.reshape(2, -1).T[::-1]:
            by_beta = field_element(adjoint, problem.qubits, state).imag
            for vector in (state, adjoint):
                mix(vector, -beta)
            slopes.append((diagonal_element(adjoint, problem.diagonal, state).imag, by_beta))
            for vector in (state, adjoint):
                turn(vector, -gamma)
        return loss, 2 * np.array(slopes[::-1]).T.ravel()

    return lambda angles: problem.expectation(output(angles)), gradient


def prism_q(problem: Ising) -> Adapter:
    """Rotations, which it fuses itself."""
    import prism_q as prism

    observable = [
        (weight, [(qubit, "Z") for qubit in support]) for weight, support in problem.couplings
    ]

    def prepare(angles: Array) -> tuple[Any, Any]:
        circuit = prism.CircuitBuilder(problem.qubits)
        for qubit in range(problem.qubits):
            circuit.h(qubit)
        for slot, (pauli, qubits, angle) in enumerate(problem.gates(angles)):
            getattr(circuit, "r" + pauli.lower() * len(qubits))(angle, *qubits).param(slot)
        simulation = prism.simulate(circuit.build()).backend(prism.BackendKind.statevector())
        return simulation.seed(0), circuit.parameter_links()

    def gradient(angles: Array) -> tuple[float, Array]:
        simulation, links = prepare(angles)
        loss, by_gate = simulation.expectation_gradient(observable, links)
        return loss, problem.by_layer(by_gate)

    return lambda angles: problem.expectation(prepare(angles)[0].state_vector()), gradient


def lightning(problem: Ising) -> Adapter:
    """The device itself, without a QNode, and the cost as a sparse observable."""
    import pennylane as qml
    from scipy.sparse import diags

    wires = list(range(problem.qubits))[::-1]  # Its first wire is the highest bit.
    device = qml.device("lightning.qubit", wires=problem.qubits)
    cost = qml.SparseHamiltonian(diags(problem.diagonal + 0j, format="csr"), wires=wires[::-1])
    adjoint = device.setup_execution_config(qml.devices.ExecutionConfig(gradient_method="adjoint"))
    kinds = {"Z": qml.RZ, "ZZ": qml.IsingZZ, "X": qml.RX}

    def script(angles: Array, measurement: Any) -> Any:
        gates = [
            kinds[p * len(qubits)](t, [wires[q] for q in qubits])
            for p, qubits, t in problem.gates(angles)
        ]
        start = [qml.Hadamard(wire) for wire in wires]
        return qml.tape.QuantumScript(
            start + gates, [measurement], trainable_params=range(len(gates))
        )

    def gradient(angles: Array) -> tuple[float, Array]:
        (loss,), (by_gate,) = device.execute_and_compute_derivatives(
            [script(angles, qml.expval(cost))], adjoint
        )
        return float(loss), problem.by_layer(by_gate)

    return lambda angles: problem.expectation(
        device.execute([script(angles, qml.state())])[0]
    ), gradient


def aer(problem: Ising) -> Adapter:
    """Three diagonal gates a layer, with its fusion off, which is faster here."""
    from qiskit import QuantumCircuit
    from qiskit.circuit.library import DiagonalGate
    from qiskit_aer import AerSimulator

    backend, thirds = AerSimulator(method="statevector", fusion_enable=False), problem.thirds()

    def loss(angles: Array) -> float:
        circuit = QuantumCircuit(problem.qubits)
        circuit.h(range(problem.qubits))
        for gamma, beta in angles.reshape(2, -1).T:
            for span, values in thirds:
                circuit.append(
                    DiagonalGate(np.exp(-1j * gamma * values).tolist()), span, copy=False
                )
            circuit.rx(2 * beta, range(problem.qubits))
        circuit.save_statevector()
        return problem.expectation(
            np.asarray(backend.run(circuit, shots=1).result().get_statevector())
        )

    return loss, None


def qulacs(problem: Ising) -> Adapter:
    """Diagonal gates, and rotations for the gradient. Its angles have the other sign."""
    from qulacs import ParametricQuantumCircuit, QuantumState, gate

    register: Any = QuantumState(problem.qubits)
    thirds = problem.thirds()
    uniform = np.full(len(problem.diagonal), len(problem.diagonal) ** -0.5, dtype=complex)

    def output(angles: Array) -> Any:
        register.load(uniform)
        for gamma, beta in angles.reshape(2, -1).T:
            phases = [
                gate.DiagonalMatrix(span, np.exp(-1j * gamma * values)) for span, values in thirds
            ]
            for step in phases + [gate.RX(qubit, -2 * beta) for qubit in range(problem.qubits)]:
                step.update_quantum_state(register)
        return register.get_vector()

    def gradient(angles: Array) -> tuple[float, Array]:
        circuit, state = ParametricQuantumCircuit(problem.qubits), output(angles)
        for qubit in range(problem.qubits):
            circuit.add_H_gate(qubit)
        for pauli, qubits, angle in problem.gates(angles):
            if pauli == "X":
                circuit.add_parametric_RX_gate(qubits[0], -angle)
            else:
                circuit.add_parametric_multi_Pauli_rotation_gate(
                    list(qubits), [3] * len(qubits), -angle
                )
        register.load(-2 * problem.diagonal * state)
        return problem.expectation(state), problem.by_layer(
            circuit.backprop_inner_product(register)
        )

    return lambda angles: problem.expectation(output(angles)), gradient


def qokit(problem: Ising) -> Adapter:
    """Its C simulator, whose phase is exp(-i gamma C / 2)."""
    load_qokit()
    from qokit.fur import choose_simulator

    simulator = choose_simulator("c")(problem.qubits, costs=problem.diagonal)

    def loss(angles: Array) -> float:
        gamma, beta = angles.reshape(2, -1)
        return float(simulator.get_expectation(simulator.simulate_qaoa(2 * gamma, beta)))

    return loss, None


ADAPTERS: dict[str, Callable[[Ising], Adapter]] = {
    "numba": numba_kernel,
    "prism-q": prism_q,
    "qokit": qokit,
    "pennylane-lightning": lightning,
    "qiskit-aer": aer,
    "qulacs": qulacs,
}


def warmed_up(name: str) -> Callable[[Ising], Adapter]:
    """An adapter that has done its imports and its compiling."""
    for function in filter(None, ADAPTERS[name](Ising(6, spin_glass(6)))):
        function(np.ones(4))
    return ADAPTERS[name]
