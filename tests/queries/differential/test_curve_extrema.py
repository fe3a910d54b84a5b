"""Where a coordinate of a curve turns back."""

from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from tests.queries.curves import T, formula

PI = eg.Real("pi")


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(-2, 2), st.integers(-2, 2), st.integers(1, 2)), min_size=2, max_size=5))
def test_a_rational_curve_against_sympy(rows):
    curve = eg.Bezier([row[:2] for row in rows], [row[2] for row in rows])
    numerators, weight = formula(curve, T)
    w, expected = sympy.Poly(weight, T), set()
    for x in (sympy.Poly(each, T) for each in numerators):
        if rate := x.diff() * w - x * w.diff():
            expected |= {eg.Algebraic(root) for root, times in rate.real_roots(multiple=False) if times % 2}
    assert eg.extrema(curve) == sorted(t for t in expected if 0 < t < 1)


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        (eg.Parametric(["t", "t^3"], domain=(-1, 1)), []),
        (eg.Parametric(["cos(t)", "sin(t)"], domain=(0, "2*pi")), [PI / 2, PI, 3 * PI / 2]),
        (eg.Parametric(["cos(t + pi/9)", "sin(t + pi/9)"], domain=(0, 3)), [7 * PI / 18, 8 * PI / 9]),
        (eg.Parametric(["cos(t)^3", "sin(t)^3"], domain=(0, 4)), [PI / 2, PI]),
        (eg.Parametric(["t - sin(t)", "1 - cos(t)", "t*exp(-t)"], domain=(-1, 4)), [0, 1, PI]),
        (eg.Path.from_svg("M0 0 l1 1 l1 -1 M5 5 l1 1"), [1]),
        (eg.Path.from_svg("M0 0 h1 v1 h-1 z"), [1, 2]),
        (eg.NURBS(2, [0, 0, 0, 3, 6, 6, 6], [(0, 0), (1, 2), (2, 2), (3, 0)]), [3]),
        (eg.Bezier([(0, 0), (1, 2), (2, 0)]).restrict(eg.Algebraic(2).sqrt() / 2, 1), []),
        (eg.Bezier([(0, 0), (1, 2), (2, 0)]).restrict(eg.Algebraic(2).sqrt() / 4, 1), [Fraction(1, 2)]),
    ],
)
def test_known_curves(curve, expected):
    assert eg.extrema(curve) == expected


def test_the_extrema_and_the_ends_have_the_bounding_box():
    path = eg.Path.from_svg("M1 0 a3 2 20 1 0 3 2 c1 4 2 -9 3 0")
    points = [path(t) for t in (0, *eg.extrema(path), len(path.segments))]
    for side, column in zip(path.bounding_box(), zip(*points)):
        values = [float(getattr(x, "midpoint", x)) for x in column]
        assert (min(values), max(values)) == pytest.approx((side.lower, side.upper), abs=1e-9)
