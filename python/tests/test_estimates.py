"""`Estimate` as a number, against mpmath."""

import operator
import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from lpqaoa import Estimate, Inequality

# Doubles span 2,098 bits, so a ball's ends are exact, and the results err far below any radius.
BITS = 2400
EPS, TINY, LARGEST = 2.0**-52, 5e-324, np.finfo(float).max


def balls(seed, count=150):
    """From the subnormals to the largest doubles, with no error, a small one and a large one."""
    random = np.random.default_rng(seed)
    exponents = [*random.integers(-1074, 1024, count), *random.integers(-8, 11, count)]
    values = [float(np.ldexp(random.uniform(-1, 1), exponent)) for exponent in exponents]
    edges = [0.0, TINY, 1.0, 1 + EPS, np.pi, np.pi / 2, 709.78, 709.79, -745.1, -746.5, 1.79e308]
    for value in [*edges, *values]:
        for share in (0, 1e-17, 1e-9, 0.5):
            yield Estimate(value, share * abs(value))


def points(ball):
    return [mpmath.mpf(ball.value) + side * mpmath.mpf(ball.error) for side in (-1, 0, 1)]


def contains(ball, exact):
    return abs(mpmath.mpf(ball.value) - exact) <= ball.error


@pytest.mark.parametrize("name", ["exp", "log", "sin", "cos"])
def test_a_function_contains_the_true_value_at_all_scales_and_is_sharp(name):
    with mpmath.workprec(BITS):
        for ball in balls(0):
            result = getattr(ball, name)()
            if result.error == np.inf:
                overflows = ball.value + ball.error > (709.78 if name == "exp" else LARGEST)
                assert overflows or (name == "log" and ball.value - ball.error <= 0), ball
                continue
            assert all(contains(result, getattr(mpmath, name)(x)) for x in points(ball)), ball
            assert ball.error or result.error <= 2 * (EPS * abs(result.value) + TINY), ball


@pytest.mark.parametrize("exponent", [0, 1, 2, 7, -3, 0.5, -1.25, Fraction(1, 3), Estimate(2, 0.1)])
def test_a_power_contains_the_true_value_at_all_scales(exponent):
    known = 0
    with mpmath.workprec(BITS):
        for ball in balls(1, 40):
            result = ball**exponent
            if result.error < np.inf:
                known += 1
                powers = [x**y for x in points(ball) for y in points(as_ball(exponent))]
                assert all(contains(result, power) for power in powers), ball
    assert known > 100


def as_ball(number):
    return number if isinstance(number, Estimate) else Estimate(number)


def test_the_operators_and_numpy_reach_the_functions():
    x = Estimate(-0.5, 1e-3)
    assert (-x, abs(x), +x) == (Estimate(0.5, 1e-3), Estimate(0.5, 1e-3), x)
    assert (2 ** Estimate(0.5)).agrees_with(Estimate(2).sqrt())
    assert (np.exp(x), np.sin(x)) == (x.exp(), x.sin())
    assert (x**0.5).error == np.inf
    with pytest.raises(TypeError):
        pow(x, 2, 3)
    with pytest.raises(TypeError):
        operator.pow(x, "2")


def test_equality_is_that_of_value_and_error_and_survives_a_pickle():
    for ball in [Estimate(0.1, TINY), Estimate(3), Estimate(1, np.inf)]:
        copy = pickle.loads(pickle.dumps(ball))
        assert copy == ball and hash(copy) == hash(ball)
    assert Estimate(3) == 3 and len({Estimate(3), 3}) == 1
    assert Estimate(3, 1) != 3 and Estimate(3, 1) != Estimate(3, 2) and Estimate(3) != "3"
    assert Estimate(1 / 3) != Fraction(1, 3)


def test_a_decimal_of_any_length_or_size_is_valid():
    for tiny in [Decimal("1e-5000"), Decimal("-1e-999999999"), Fraction(1, 10**5000)]:
        assert Estimate(tiny) == Estimate(0, TINY)
        assert Inequality(tiny, 0).decide() == "too-close"
    long = Decimal("0." + "3" * 5000)
    assert abs(Fraction(Estimate(long).value) - Fraction(long)) <= Estimate(long).error < EPS
