"""The error bounds themselves: the true value must lie within each stage's bound of its estimate."""

import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactgeo.algebra.polynomials import rings
from exactgeo.kernels import horner
from exactgeo.kernels.errorfree import product_error, split, two_sum
from exactgeo.queries.implicit.frames import program_around
from tests.kernels.worst_case import Worst, with_largest_errors, worst_array
from tests.support import exactly

moderate = st.floats(-1e100, 1e100).filter(lambda x: not 0 < abs(x) < 1e-100)
scales = st.sampled_from([0, 0, 0, 20, -20, 90, -90, 330, -330, -1060]).map(lambda e: Fraction(2) ** e)
coordinates = st.builds(lambda n, scale: Fraction(n, 10**17) * scale, st.integers(-(10**18), 10**18), scales)


@given(moderate, moderate)
def test_errors_of_sums_and_products_are_exact(a, b):
    assert sum(map(Fraction, two_sum(a, b))) == Fraction(a) + Fraction(b)
    assert Fraction(a * b) + Fraction(product_error(a, b, a * b)) == Fraction(a) * Fraction(b)


@given(exactly(3, coordinates), exactly(3, coordinates), st.integers(1, 7), st.integers(-(2**90), 2**90), st.booleans())
def test_the_true_value_is_within_the_bound(centre, offset, degree, factor, double_double):
    x, y, z = rings.integer_ring(3).gens()
    polynomial = (3 * x - y + 7) ** degree * (x * z + factor) - z ** (degree + 1)
    program = program_around(polynomial, [centre])
    point = [c + d for c, d in zip(centre, offset)]
    high, low = zip((0.0, 0.0), *(split(*v.as_integer_ratio()) for v in point))
    value, bound = horner.estimate(program, high, low, double_double)

    # The program holds the moved polynomial with coprime coefficients, over the power of two above the largest.
    frame = [(Fraction(c), Fraction(s)) for c, s in zip(program.centres[1:], program.scales[1:])]
    ring = rings.rational_ring(3)
    moved = [
        ring.constant(c.numerator) / c.denominator + g * s.denominator / s.numerator
        for (c, s), g in zip(frame, ring.gens())
    ]
    (local,) = rings.clear_denominators([rings.over_rationals(polynomial).compose(*moved)])
    at = [(v - c) * s for v, (c, s) in zip(point, frame)]
    true = sum(c * math.prod(map(pow, at, e)) for e, c in rings.integer_terms(local).items())
    true /= 2 ** rings.coefficient_bits(local)
    if math.isfinite(value) and math.isfinite(bound):
        assert abs(Fraction(value) - true) <= Fraction(bound) + abs(Fraction(value)) / 2**53
    else:
        assert horner.proved_sign(value, bound) == 0


def power_program(degree, centre=0.0):
    """A program in one variable that is nearly 0.9 w**degree, so that no partial sum is much below its size."""
    table = [x for c in [0.9] + [1e-12] * degree for x in horner.coefficient(*c.as_integer_ratio())]
    return horner.Program(degree, [0.0, 0.0, 0.0, centre], [1.0] * 4, [1, 1, 1, degree + 1], table)


@pytest.mark.parametrize("degree", [1, 5, 200])
def test_the_bound_in_doubles_covers_the_worst_roundings(degree):
    program, zero, w = power_program(degree), (0.0, 0.0, 0.0), 0.99
    y = Worst(w, w * Worst.unit), 0.0, w  # Its low part is dropped.
    value, _, _ = horner.in_doubles(program.counts, worst_array(program.table, 2), zero, zero, zero, y)
    assert horner.estimate(program, [0, 0, 0, w], [0] * 4, False)[1] >= value.error


def test_the_bound_in_double_doubles_covers_the_worst_roundings(monkeypatch):
    degree, w, u = 1000, 0.999, Worst.unit
    _, bound = horner.estimate(power_program(degree), [0, 0, 0, w], [0] * 4, True)
    with_largest_errors(monkeypatch, horner)
    total, dropped = (0.9, Worst(1.8 * u, 3.6 * u * u), 0.9), 0.0
    for _ in range(degree):
        dropped = dropped * w + total[1].value * w * u
        total = horner.double_double_step(total, (w, Worst(w * u), w), (1e-12, 1e-28, 1e-12))
    assert bound >= total[1].error + dropped


@pytest.mark.parametrize("degree", [1, 7])
def test_the_bound_covers_a_point_that_is_off_by_all_that_is_allowed(degree):
    centre = 2.0**24
    program = power_program(degree, centre)
    value, bound = horner.estimate(program, [0, 0, 0, centre + 1], [0] * 4, True)
    # The input is off by 2**-100 of itself, and `localize` may round by 3u² of it.
    moved = 1 + Fraction(centre + 1) * 67 / 2**106
    assert bound >= Fraction(0.9) * (moved**degree - 1)
    assert value == pytest.approx(0.9)


def test_the_bound_covers_underflow():
    program = power_program(1)._replace(table=[*horner.coefficient(1, 1), *horner.coefficient(0, 1)])
    assert horner.estimate(program, [0] * 4, [0] * 4, True)[1] >= 2.0**-600
    assert horner.coefficient(1, 2**1100)[2] * 2.0**-210 >= 50 * 2.0**-1022
