"""The test vectors against dense matrices, as their user would check them."""

from functools import reduce
from itertools import combinations

import numpy as np
from scipy.linalg import expm

PAULI = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Y": np.array([[0, -1j], [1j, 0]])}


def pauli(letter, support, qubits):
    return reduce(np.kron, [PAULI[letter if i in support else "I"] for i in range(qubits)[::-1]])


def fixed_mixer(space, qubits, basis):
    mixer, first = np.zeros((2**qubits, 2**qubits), complex), 0
    for block in space.get("blocks", [{"size": qubits}]):
        own = range(first, first := first + block["size"])
        if "ones" in block:
            mixer += sum(pauli(p, pair, qubits) / 2 for pair in combinations(own, 2) for p in "XY")
        else:
            mixer += sum(pauli("X", [i], qubits) for i in own)
    return mixer[np.ix_(basis, basis)]


def values(cost, x):
    return sum(
        term["weight"] * x[:, term.get("x", [])].prod(1) * (1 - 2 * x[:, term.get("z", [])]).prod(1)
        for term in cost["terms"]
    )


def observable(loss, costs, state):
    """Values whose mean is the loss, near this state."""
    if isinstance(loss, str):
        return costs[loss]
    if "infeasibility" in loss:
        return 1.0 * (costs[loss["infeasibility"]] != 0)
    cost, order = costs[loss["cvar"]], np.argsort(costs[loss["cvar"]])
    quantile = cost[order][np.searchsorted(np.cumsum(abs(state[order]) ** 2), loss["alpha"])]
    return quantile + np.minimum(cost - quantile, 0) / loss["alpha"]


def test_states_losses_and_gradients_are_within_their_stated_tolerances(vectors):
    for name, (protocol, expected) in vectors.items():
        file, basis = protocol.to_dict(), np.array(expected["basis"])
        x = (basis[:, None] >> np.arange(protocol.variables)) & 1
        costs = {name: values(cost, x) for name, cost in file["costs"].items()}
        states = [np.full(len(basis), len(basis) ** -0.5, complex)]
        for stage, result in zip(file["stages"], expected["stages"], strict=True):
            if stage["mixer"] == "projector":
                phi = states[stage.get("reference", -1)]
                mixer = np.eye(len(basis)) - np.outer(phi, phi.conj())
            else:
                mixer = fixed_mixer(file["space"], protocol.variables, basis)
            generators = [np.diag(costs[phase]) for phase in stage["phases"]]
            generators.append(stage.get("mixer_scale", 1) * mixer)
            # Column 0 is the state, and each later column its derivative by one angle.
            columns = states[-1][:, None]
            for row in np.column_stack([stage["gamma"], stage["beta"]]):
                for angle, generator in zip(row, generators, strict=True):
                    columns = expm(-1j * angle * generator) @ columns
                    columns = np.column_stack([columns, -1j * generator @ columns[:, 0]])
            states.append(columns[:, 0])
            image = observable(stage["loss"], costs, states[-1]) * states[-1]
            loss, *halves = (image.conj() @ columns).real

            tolerance, by = result["tolerance"]["f64"], result["gradient"]
            gradient = np.column_stack([by["gamma"], by["beta"]]).ravel()
            state = np.array(result["state"]) @ [1, 1j]
            assert np.linalg.norm(states[-1] - state) <= tolerance["state"] < 1e-10, name
            assert abs(loss - result["loss"]) <= tolerance["loss"], name
            assert abs(2 * np.array(halves) - gradient).max() <= tolerance["gradient"], name
