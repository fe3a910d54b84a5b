import math
from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.algebra.reals.constants import atan2
from exactgeo.shapes.arcs import Ellipse, bezier, vector
from tests.support import fractions

CIRCLE = Ellipse.of((1, 2), (5, 0), (0, 5))
SAMPLES = [Fraction(k, 4) for k in range(5)]


def on_circle(u):
    return 1 + 5 * (1 - u * u) / (1 + u * u), 2 + 10 * u / (1 + u * u)


def swept(curves):
    points = [complex(x - 1, y - 2) for curve in curves for x, y in map(curve, SAMPLES)]
    return sum(math.atan2((b / a).imag, (b / a).real) for a, b in pairwise(points))


@given(fractions, fractions)
@example(Fraction(2), Fraction(1, 2))
def test_an_arc_between_rational_points_is_rational(a, b):
    curves, rounded = CIRCLE.arc(*(atan2(y - 2, x - 1) for x, y in map(on_circle, (a, b))))
    assert (curves[0](0), curves[-1](1), rounded) == (on_circle(a), on_circle(b), False)
    assert all((x - 1) ** 2 + (y - 2) ** 2 == 25 for curve in curves for x, y in map(curve, SAMPLES))
    assert swept(curves) == pytest.approx((2 * math.atan(b) - 2 * math.atan(a)) % math.tau or math.tau)


def test_a_circle_in_a_slanted_plane_is_rational_though_its_axis_is_not():
    curves, _ = Ellipse.of((0, 0, 0), (1, -1, 0), ["1/sqrt(3)", "1/sqrt(3)", "-2/sqrt(3)"]).arc()
    assert curves[0](0) == curves[-1](1) == (1, -1, 0)
    assert all(sum(p) == 0 and sum(x * x for x in p) == 2 for curve in curves for p in map(curve, SAMPLES))
    assert curves[0](1)[2] < 0


def test_an_irrational_arc_keeps_its_angles():
    (curve,), rounded = CIRCLE.arc("11*pi/6", "pi/9")
    assert (curve, rounded) == (eg.Parametric(["1 + 5*cos(t)", "2 + 5*sin(t)"], domain=("11/6*pi", "19/9*pi")), False)


@given(st.integers(1, 359).filter(lambda degrees: degrees % 90))
def test_a_rounded_arc_is_close_and_smooth_and_keeps_a_rational_end(degrees):
    curves, rounded = CIRCLE.arc(0, f"{degrees}*pi/180", approximate=True)
    assert rounded
    assert curves[0](0) == (6, 2)
    assert swept(curves) == pytest.approx(math.radians(degrees), abs=1e-13)
    assert all(abs((x - 1) ** 2 + (y - 2) ** 2 - 25) < 1e-13 for curve in curves for x, y in map(curve, SAMPLES))
    assert all(a(1) == b(0) and a.derivative()(1) == b.derivative()(0) for a, b in pairwise(curves))


def test_a_whole_rounded_ellipse_closes():
    curves, _ = Ellipse.of(("sqrt(2)", 0), (2, "pi"), (0, 1)).arc(approximate=True)
    assert curves[-1](1) == curves[0](0)


def test_irrational_weights_give_a_true_circle():
    points, weights = [vector(p) for p in ((1, 0), (1, 1), (0, 1))], vector([1, "sqrt(1/2)", 1])
    (curve,), _ = bezier(points, weights)
    assert all(x.lower**2 <= Fraction(1, 2) <= x.upper**2 for x in curve("1/2"))
    assert bezier(points, weights, approximate=True) == ((eg.Bezier(points, [1, 0.5**0.5, 1]),), True)
