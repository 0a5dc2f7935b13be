"""Portfolio selection under a ring of XY gates, as a protocol and in other simulators."""

import importlib
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qokit_loader import load_qokit

Array = NDArray[Any]
# From the gammas and betas to the loss, and a way to the final state on the full basis.
Circuit = Callable[[Sequence[float], Sequence[float]], tuple[float, Callable[[], Array]]]


@dataclass
class Portfolio:
    """Chooses `budget` assets at the least risk less return."""

    assets: int
    budget: int
    terms: list[tuple[float, tuple[int, ...]]]

    @staticmethod
    def random(assets: int, budget: int) -> "Portfolio":
        random = np.random.default_rng(1)
        risk = np.cov(random.normal(size=(assets, 2 * assets)))
        pairs = itertools.combinations(range(assets), 2)
        terms: list[tuple[float, tuple[int, ...]]] = [(risk[a, b], (a, b)) for a, b in pairs]
        terms += [(risk[a, a] / 2 - random.random(), (a,)) for a in range(assets)]
        return Portfolio(assets, budget, terms)

    def ring(self) -> list[tuple[int, int]]:
        """In QOKit's order: the even pairs, the odd pairs, and the pair that closes the ring."""
        starts = [*range(0, self.assets - 1, 2), *range(1, self.assets - 1, 2)]
        return [*((a, a + 1) for a in starts), (0, self.assets - 1)]

    def protocol(self, gamma: Sequence[float], beta: Sequence[float]) -> dict[str, Any]:
        mixer = {"mixer": "xy", "pairs": self.ring(), "ordered": True}
        return {
            "format": 1,
            "space": {"blocks": [{"size": self.assets, "ones": self.budget}]},
            "costs": {"c": {"terms": [{"weight": weight, "x": x} for weight, x in self.terms]}},
            "stages": [mixer | {"phases": ["c"], "loss": "c", "gamma": gamma, "beta": beta}],
        }

    def costs_and_start(self) -> tuple[Array, Array]:
        """On the full basis."""
        bits = [np.arange(1 << self.assets) >> asset & 1 == 1 for asset in range(self.assets)]
        costs = np.zeros(1 << self.assets)
        for weight, support in self.terms:
            costs += weight * (bits[support[0]] & bits[support[-1]])
        inside = np.sum(bits, axis=0) == self.budget
        return costs, inside / np.sqrt(complex(inside.sum()))


def qokit_ring(portfolio: Portfolio) -> Circuit:
    """Its C simulator halves gamma."""
    load_qokit()
    from qokit.fur import choose_simulator_xyring

    costs, start = portfolio.costs_and_start()
    simulator = choose_simulator_xyring("c")(portfolio.assets, costs=costs)

    def run(gamma: Sequence[float], beta: Sequence[float]) -> tuple[float, Callable[[], Array]]:
        result = simulator.simulate_qaoa(2 * np.array(gamma), np.array(beta), sv0=start)
        return float(simulator.get_expectation(result)), result.get_complex

    return run


def qulacs_ring(portfolio: Portfolio) -> Circuit:
    """Dense two-qubit gates, and the phase as one diagonal gate."""
    # Its stubs ask for lists, where arrays are faster.
    qulacs: Any = importlib.import_module("qulacs")
    costs, start = portfolio.costs_and_start()
    state = qulacs.QuantumState(portfolio.assets)

    def run(gamma: Sequence[float], beta: Sequence[float]) -> tuple[float, Callable[[], Array]]:
        state.load(start)
        for phase, angle in zip(gamma, beta, strict=True):
            diagonal = np.exp(-1j * phase * costs)
            qulacs.gate.DiagonalMatrix(range(portfolio.assets), diagonal).update_quantum_state(
                state
            )
            hop = np.eye(4, dtype=complex)
            hop[1:3, 1:3] = np.cos(angle) * np.eye(2) - 1j * np.sin(angle) * np.eye(2)[::-1]
            for pair in portfolio.ring():
                qulacs.gate.DenseMatrix(pair, hop).update_quantum_state(state)
        return float(costs @ np.abs(state.get_vector()) ** 2), state.get_vector

    return run


def lightning_ring(portfolio: Portfolio) -> Circuit:
    """Its compiled state vector and `IsingXY` kernel, with the phase applied in place by NumPy."""
    from pennylane_lightning.lightning_qubit_ops import StateVectorC128

    costs, start = portfolio.costs_and_start()
    state, last = StateVectorC128(portfolio.assets), portfolio.assets - 1

    def run(gamma: Sequence[float], beta: Sequence[float]) -> tuple[float, Callable[[], Array]]:
        amplitudes = start.copy()
        for phase, angle in zip(gamma, beta, strict=True):
            state.updateData(amplitudes * np.exp(-1j * phase * costs))
            for a, b in portfolio.ring():
                state.IsingXY([last - a, last - b], False, [-2 * angle])
            state.getState(amplitudes)
        return float(costs @ np.abs(amplitudes) ** 2), amplitudes.copy

    return run


RINGS = {"qokit": qokit_ring, "qulacs": qulacs_ring, "pennylane-lightning": lightning_ring}
