"""Balls in doubles hold the exact result, wherever in their balls the operands are."""

import operator
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from exactgeo.algebra.reals.ball_arrays import Balls, hypot, quartic_roots


@pytest.fixture(autouse=True)
def _quietly():
    with np.errstate(all="ignore"):
        yield


def some_balls(seed, spread):
    middles = np.random.default_rng(seed).normal(size=60)
    return Balls.around(middles, abs(middles) * spread)


def ends(balls, k):
    middle, radius = Fraction(balls.middle[k]), Fraction(balls.radius[k])
    return middle - radius, middle + radius


@pytest.mark.parametrize("spread", [0, 1e-15, 0.5])
@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_arithmetic(operation, spread):
    a, b = some_balls(1, spread), some_balls(2, spread)
    found = operation(a, b)
    for k in range(60):
        lower, upper = ends(found, k)
        assert all(lower <= operation(x, y) <= upper for x, y in product(ends(a, k), ends(b, k)))


@pytest.mark.parametrize("spread", [0, 1e-15, 0.5])
def test_square_roots(spread):
    a, b = some_balls(1, spread), some_balls(2, spread)
    sizes = Balls.around(abs(a.middle), a.radius)
    lengths, roots = hypot(a, b), sizes.sqrt()
    for k in range(60):
        lower, upper = ends(lengths, k)
        assert all(max(lower, 0) ** 2 <= x * x + y * y <= upper**2 for x, y in product(ends(a, k), ends(b, k)))
        lower, upper = ends(roots, k)
        assert all(max(lower, 0) ** 2 <= x <= upper**2 for x in ends(sizes, k))


@pytest.mark.parametrize("spread", [0, 1e-9])
@pytest.mark.parametrize("gap", [1, 1e-3, 1e-6, 1e-8, 0])
def test_the_roots_of_quartics(gap, spread):
    """The roots are a, a + gap, and a real or a complex pair; or the first two are a ± i gap."""
    random = np.random.default_rng(3)
    rows = []
    for k, (a, b, c) in enumerate(random.normal(size=(80, 3))):
        first = [a, a + gap] if k % 2 else [a + gap * 1j, a - gap * 1j]
        rows.append(np.poly(first + ([b, c] if k % 4 < 2 else [b + c * 1j, b - c * 1j])).real[:0:-1])
    coefficients = [Balls.around(column, abs(column) * spread) for column in np.transpose(rows)]
    roots, are_real, is_proved = quartic_roots(coefficients)
    assert is_proved.all() if gap == 1 else gap or not is_proved.any()
    for k, way in product(np.flatnonzero(is_proved), (0, 1)):
        exact = [ends(each, k)[way] for each in coefficients] + [1]
        boxes = [ends(root, k) for root, is_real in zip(roots, are_real) if is_real[k]]
        assert boxes == sorted(boxes)
        for box in boxes:
            first, last = (sum(c * t**n for n, c in enumerate(exact)) for t in box)
            assert first * last < 0
        assert len(boxes) == 2 * (k % 2) + 2 * (k % 4 < 2)
