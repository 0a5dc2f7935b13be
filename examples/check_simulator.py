"""Tests a simulator of your own: here a few lines of NumPy, with a slip that `compare` names."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import lpqaoa


def my_simulator(file: dict[str, Any], mixer_factor: float) -> NDArray[np.complex128]:
    """One stage of standard QAOA."""
    qubits, stage = file["space"]["qubits"], file["stages"][0]
    index = np.arange(2**qubits)
    x = (index[:, None] >> np.arange(qubits)) & 1
    cost = sum(
        term["weight"] * x[:, term.get("x", [])].prod(1) * (1 - 2 * x[:, term.get("z", [])]).prod(1)
        for term in file["costs"][stage["phases"][0]]["terms"]
    )
    state = np.full(2**qubits, 2 ** (-qubits / 2), dtype=np.complex128)
    for gamma, beta in zip(stage["gamma"], stage["beta"], strict=True):
        state = state * np.exp(-1j * gamma * cost)
        angle = mixer_factor * beta
        for qubit in range(qubits):
            state = np.cos(angle) * state - 1j * np.sin(angle) * state[index ^ (1 << qubit)]
    return state


with tempfile.TemporaryDirectory() as folder:
    lpqaoa.vectors(folder)
    for name in ["bit-order", "ising", "high-degree"]:
        protocol = lpqaoa.Protocol.read(Path(folder) / f"{name}.toml")
        comparison = lpqaoa.compare(protocol, state=my_simulator(protocol.to_dict(), 1.0))
        print(f"{name}: {comparison.verdict}, at a distance of {comparison.distance:.1e}")
        assert comparison

# The usual slip: a rotation gate halves its angle.
slipped = lpqaoa.compare(protocol, state=my_simulator(protocol.to_dict(), 0.5))
print(f"\n{slipped}")
assert slipped.explanations == (("beta-halved",),)
