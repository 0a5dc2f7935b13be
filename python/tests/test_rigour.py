"""Conversions that round, and certified runs."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import lpqaoa

BIG = 2**53 + 1


def contains(estimate, exact):
    return abs(Fraction(estimate.value) - exact) <= Fraction(estimate.error)


@pytest.mark.parametrize(
    "number", [BIG, np.int64(BIG), np.array(BIG), Fraction(1, 3), Decimal("0.1"), 10**200]
)
def test_a_number_that_is_no_double_keeps_its_rounding(number):
    exact = Fraction(number.item() if hasattr(number, "item") else number)
    assert contains(lpqaoa.Estimate(number), exact)
    assert contains(lpqaoa.Estimate(0.0) + number, exact)
    assert lpqaoa.Inequality(number, float(number)).decide() == "too-close"


def test_numbers_that_are_doubles_stay_exact():
    assert lpqaoa.Inequality(2**53, Fraction(2**53)).decide() == "holds"
    assert lpqaoa.phase_distance([1, 2, 3e20], np.array([5, 10, 15e20])).error == 0


@pytest.mark.parametrize("wrap", [list, np.array])
def test_rounded_arrays_widen_every_bound(wrap):
    near = lpqaoa.projector_distance(wrap([BIG, BIG - 1]), [1, 1])
    assert near.value - near.error <= 2**-54 <= near.value + near.error
    assert contains(lpqaoa.budget(wrap([BIG])), BIG)
    mean, variance = lpqaoa.grover_moments(wrap([BIG, BIG - 1]), [1, 1])
    assert contains(mean, BIG - Fraction(1, 2)) and contains(variance, Fraction(1, 12))
    sides = lpqaoa.duhamel_layers(wrap([[BIG]]), wrap([[BIG - 1]]), [[0]], [0], [0.5])
    assert contains(sides.right, Fraction(1, 2))


def test_a_run_brings_its_error_and_lies_within_it_of_the_certified_one():
    protocol = lpqaoa.Protocol.from_costs(np.sin(np.arange(64)), depth=2, mixer="local-projector")
    protocol = protocol.with_initial(bias=np.linspace(0.1, 0.9, 6))
    run = lpqaoa.run(protocol)
    exact = lpqaoa.certify(run.protocol)
    assert exact.losses[0].upper - exact.losses[0].lower < Decimal("1e-28")
    assert abs(run.stages[0].loss - float(exact.losses[0])) <= run.stages[0].loss_error < 1e-10
    success = float(exact.success_probability)
    assert abs(run.success_probability - success) <= run.success_probability_error < 1e-10
    distance = lpqaoa.phase_distance(run, exact.state)
    assert distance.agrees_with(0) and distance.error >= run.state_error > 0
    assert lpqaoa.compare(run.protocol, state=run.state(), certify=True).data["certified"]
    assert lpqaoa.certify(protocol).losses == exact.losses


def test_an_initial_state_may_be_a_numpy_array():
    amplitudes = np.exp(1j * np.arange(4)) * np.arange(4)
    stage = {"mixer": "x", "phases": ["c"], "loss": "c", "gamma": [0], "beta": [0]}
    file = {"format": 1, "space": {"qubits": 2}, "costs": {"c": {"terms": []}}, "stages": [stage]}
    for protocol in (
        lpqaoa.Protocol.from_dict(file).with_initial(amplitudes=amplitudes),
        lpqaoa.Protocol.from_dict(file | {"initial": {"amplitudes": amplitudes}}),
    ):
        run = lpqaoa.run(protocol)
        assert np.linalg.norm(run.state() - amplitudes / np.sqrt(14)) <= run.state_error


def test_the_levels_of_a_long_chain_are_binomial():
    terms = [{"weight": 0.5, "z": [i, i + 1]} for i in range(99)]
    stage = {"mixer": "projector", "phases": ["c"], "loss": "c", "gamma": [0.1], "beta": [0.2]}
    file = {"format": 1, "space": {"qubits": 100}, "costs": {"c": {"terms": terms}}}
    protocol = lpqaoa.Protocol.from_dict(file | {"stages": [stage]})
    expected = {Fraction(2 * k - 99, 2): 2 * math.comb(99, k) for k in range(100)}
    assert lpqaoa.level_counts(protocol) == lpqaoa.level_counts(protocol, "c") == expected
    assert lpqaoa.run(protocol).stages[0].reduction == "counted"
