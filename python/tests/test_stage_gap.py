"""The gap of a stage, and of a table with real weights."""

from decimal import Decimal

import pytest

import lpqaoa

SEARCH = """
format = 1
space = { qubits = 2 }
costs.miss.terms = [{ weight = 1 }, { weight = -1, x = [0, 1] }]
stages = [
    { mixer = "projector", phases = ["miss"], loss = "miss", gamma = [0.0], beta = [0.0] },
    { mixer = "x", phases = ["miss"], loss = "miss", gamma = [0.0], beta = [0.0] },
    { mixer = "projector", phases = ["miss"], loss = "miss", gamma = [0.0], beta = [0.0] },
]
"""


def test_a_search_among_four_states_has_the_gap_one_half():
    protocol = lpqaoa.Protocol.parse(SEARCH)
    counted, measured, simulated = (lpqaoa.stage_gap(protocol, stage) for stage in (1, 2, 3))
    assert (counted.weights, simulated.weights) == ("counted", "simulated")
    assert isinstance(measured, lpqaoa.MeasuredGap)
    assert simulated.ideal is None
    for found in counted, simulated, lpqaoa.gap({0: 0.25, 1: 0.75}):
        assert found.lower <= Decimal("0.5") <= found.upper
    with pytest.raises(ValueError, match="no stage 4"):
        lpqaoa.stage_gap(protocol, 4)
