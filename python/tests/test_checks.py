"""The numerical core, `verify` and `gap`."""

import json
from decimal import Decimal
from math import comb

import numpy as np
import pytest
from support import DATA

import lpqaoa


def test_distances_keep_their_digits_for_close_states():
    u, v = [1, 0], np.array([1, 1e-13]) * 1j
    for distance in [lpqaoa.phase_distance(u, v), lpqaoa.projector_distance(u, v)]:
        assert distance.agrees_with(1e-13)
        assert distance.error < 1e-26
    assert lpqaoa.phase_distance([1, 0], [0, 1]).agrees_with(lpqaoa.Estimate(2).sqrt())
    with pytest.raises(ValueError, match="differ: 2 and 3"):
        lpqaoa.phase_distance([1, 0], [1, 0, 0])


def test_an_inequality_is_true_only_beyond_its_errors():
    two = 1 + 2 * lpqaoa.Estimate(0.5, 0.1)
    results = [lpqaoa.Inequality(two, bound) for bound in (2.3, 2.1, 1.7)]
    assert [result.decide() for result in results] == ["holds", "too-close", "violated"]
    assert [bool(result) for result in results] == [True, False, False]
    assert [float(x) for x in (5 - two, two - 5, 1 / two, two / 1)] == [3, -3, 0.5, 2]


def test_the_bounds_have_their_closed_forms():
    # The two evolutions differ in one phase, by 0.5.
    bound = lpqaoa.duhamel_layers(np.diag([0, 1]), np.diag([0, 2]), np.eye(2), [0.3], [0.5])
    assert bound
    assert bound.left.agrees_with(2 * np.sin(0.25))
    assert bound.right.agrees_with(0.5)
    errors = lpqaoa.recurrence_bounds([(0.25, 0), (0.5, lpqaoa.budget([1, -2]))])
    assert [error.value for error in errors] == [0.25, 1.5]
    assert lpqaoa.budget([np.pi], chords=True).agrees_with(2)
    mean, variance = lpqaoa.grover_moments([0, 3, 3, 9], [1, 1, 1, 0])
    assert (mean.value, variance.value) == (1.5, 0.75)


def test_a_report_is_true_when_its_claims_hold():
    report = lpqaoa.verify("stability", "duhamel", cases=20, quick=True)
    assert report
    assert [(claim.id, claim.verdict, claim.cases) for claim in report.claims] == [
        ("stability", "holds", 20),
        ("duhamel", "holds", 20),
    ]
    twin = lpqaoa.verify("stability", falsified=True)
    assert not twin
    assert twin.verdict == "violated"
    with pytest.raises(ValueError, match="there is no claim `stable`"):
        lpqaoa.verify("stable")


def test_the_stability_theorem_is_checked_on_a_protocol():
    protocol = lpqaoa.Protocol.read(DATA / "exchange" / "staged.toml")
    report = lpqaoa.verify(protocol=protocol)
    assert report
    assert lpqaoa.verify(protocol=protocol, falsified=True).verdict == "violated"
    with pytest.raises(ValueError, match="`full` goes with neither"):
        lpqaoa.verify(protocol=protocol, full=True)
    assert [claim.id for claim in report.claims] == ["stability", "sharp-stability"]


def test_the_gap_encloses_the_independent_value():
    expected = json.loads((DATA / "gaps" / "binomial-8.expected.json").read_text())
    report = lpqaoa.gap(DATA / "gaps" / "binomial-8.csv")
    assert report.lower <= Decimal(expected["gap"]) <= report.upper
    assert report == lpqaoa.gap({energy: comb(8, energy) for energy in range(9)})
    clauses = lpqaoa.gap(DATA / "gaps" / "planted-12.ec3", disjoint=[2])
    assert clauses.data["disjoint"] == [2]
