"""The kernel for lengths, on its plain Python functions."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import arb

import exactgeo as eg
from exactgeo.algebra.reals.precision import working
from exactgeo.kernels import lengths
from exactgeo.queries.measures import length
from exactgeo.queries.measures.portions import SpanPortion
from exactgeo.shapes.piecewise.rational import Span

CURVES = [
    eg.Bezier([(0, 0), (12, 12), (0, 12), (12, 0)]),
    eg.Bezier([(0, 0), (12, 12), (0, 12), (12, "0.001")]),
    eg.Bezier([(0, 0), (0, 0), (3, 1), (4, 7)]),
    eg.Bezier([(0, 0, 1), (1, 5, 2), (2, 0, -1)], weights=["1/3", 900, 1]),
    eg.Bezier([(10**15 + Fraction(k * k, 7), Fraction(k**3 % 5, 3)) for k in range(6)]),
    eg.Bezier([(1,), (4,), (0,)]),
    eg.Bezier([(2, 2), (2, 2)]),
]


@pytest.mark.parametrize("curve", CURVES)
def test_the_ball_holds_the_length(curve):
    found, declined = length._filtered([curve])
    with working(160):
        assert not declined
        assert found.contains(SpanPortion(Span(curve)).length())


@pytest.mark.parametrize("scale", [Fraction(1, 10**200), 10**200, 10**400])
def test_a_size_out_of_range_is_declined(scale):
    assert length._filtered([eg.Bezier([(0, 0), (1, 2 * scale), (scale, 0)]).transform([[scale, 0], [0, 1]])])[1]


def test_the_constant_of_truncation_is_trefethens():
    rho = 2 + math.sqrt(3)
    assert 7 * 64 / 15 * rho ** (2 - 2 * lengths.NODES) / (rho**2 - 1) <= lengths._TRUNCATION


@pytest.mark.parametrize("degree", [1, 3, 9])
def test_the_noise_leaves_room_over_the_real_errors_of_a_speed(degree):
    draw = random.Random(degree)
    xs = [Fraction((-1) ** k * draw.randint(9000, 9999), 10007) for k in range(degree + 1)]
    points = np.array([[*length.split(*x.as_integer_ratio()), 0, 0, 0, 0, 1, 0] for x in xs])
    table, rate = np.empty((7, 18, 2)), eg.Bezier([(x,) for x in xs]).derivative()
    lengths._to_powers(points, degree, 0, table)
    for t in (0.7, 0.9, 0.99):
        error = sum(map(Fraction, lengths._speed(table, 1, degree, 1, t, 0.0))) - abs(rate(t)[0])
        assert lengths._noise(degree, 1.0, 1.0) >= 1000 * abs(error)


def test_the_spread_bounds_a_polynomial_on_a_disc():
    table = np.zeros((7, 18, 2))
    table[4, :4, 0] = 0.1, 0.7, 0.3, 0.9
    norm, moved, error = lengths._spread(table, 4, 1, 4, 0.5, 1.0, np.empty((3, 18)))
    with working(128):
        at = [sum(arb(c) * arb(t) ** k for k, c in enumerate(table[4, :4, 0])) for t in (0.5, 1.5)]
        assert abs(at[0] - norm) + abs(at[1] - at[0] - moved) < error / 8
