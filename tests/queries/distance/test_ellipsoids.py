import math
from fractions import Fraction
from itertools import pairwise

import pytest
import sympy
from hypothesis import assume, given

import exactgeo as eg
from tests.queries.distance.scenes import CIRCLE, FLOOR, WAVE, assert_holds, cup, formula
from tests.support import curves, exactly, unit

RING = eg.CustomCurve(lambda t: (math.cos(t), math.sin(t)), lambda a, b: b - a, (0, 2 * math.pi))


def disc(x, y):
    return eg.ConvexSet(lambda d: (x + d[0] / math.hypot(*d), y + d[1] / math.hypot(*d)), 2)


@pytest.mark.parametrize("text", ["2*cos(t), sin(t)", "t**3 + t, t", "1/(t + 1), t", "t, t**(3/2)"])
def test_the_bounds_of_the_papers_table(text):
    t = sympy.Symbol("t", positive=True)
    speed = sum(sympy.sympify(each, {"t": t}).diff(t) ** 2 for each in text.split(","))
    value = sympy.sqrt(sympy.integrate(sympy.expand(speed), (t, 0, sympy.Rational(3, 4))) * 3 / 4).evalf(80)
    bound = eg.arc_length_bound(formula(text, (0, 1)), (0, "3/4"))
    assert str(value) in bound
    assert bound.width < 1e-17


def test_a_splines_bound_is_in_its_own_parameter():
    # The speeds are 3 for one unit of time, and 2 for two.
    corner = eg.NURBS(1, [0, 0, 1, 3, 3], [(0, 0), (3, 0), (3, 4)])
    assert eg.Algebraic(3 * (9 + 2 * 4)).sqrt() in eg.arc_length_bound(corner)
    assert 1 in eg.arc_length_bound(corner, (2, "5/2"))


@given(curves(3), exactly(3, unit))
def test_the_hull_holds_the_arc(curve, parameters):
    a, t, b = sorted(parameters)
    assume(a < b)
    hull = eg.ellipsoid_hull(curve, (a, b))
    assert hull.foci == (curve(a), curve(b))
    assert curve(t) in hull


def test_the_minor_axis_does_not_cancel():
    hull = eg.ellipsoid_hull(WAVE, (0, "1e-20"))
    assert WAVE("5e-21") in hull
    assert 0 < hull.squared_minor_axis < 1e-58
    assert (0, "1e-25") not in hull


def test_an_infinite_bound_is_refused_but_has_a_hull():
    root = formula("t, sqrt(t)", (0, 1))
    with pytest.raises(eg.InputError, match="u may be infinite"):
        eg.arc_length_bound(root)
    assert all((s * s, s) in eg.ellipsoid_hull(root, (0, "1/100")) for s in (0, Fraction(1, 50), Fraction(1, 10)))
    assert_holds(eg.distance(root, (-3, -4), method="ellipsoid", tol="1e-6"), 5, "1e-6")


def test_bad_hulls():
    with pytest.raises(eg.InputError, match="jumps at 1"):
        eg.ellipsoid_hull(eg.Path([WAVE, WAVE]))
    with pytest.raises(eg.InputError, match="outside the domain"):
        eg.ellipsoid_hull(CIRCLE, (0, 7))
    with pytest.raises(eg.InputError, match="must be below upper"):
        eg.arc_length_bound(WAVE, (1, 0))


def test_the_history_closes_in_and_the_hulls_cover_the_curve():
    found = eg.distance(cup(2), FLOOR, method="ellipsoid")
    assert all(later in earlier for earlier, later in pairwise(found.history))
    assert found.history[0].width > 1
    assert found.history[-1] == eg.Interval(found.lower, found.upper)
    assert all(any(cup(2)(Fraction(k, 20)) in hull for hull in found.hulls) for k in range(21))
    verdict = eg.separated(cup(2), FLOOR, 1.9, method="ellipsoid")
    assert verdict.history[-1].lower > 1.9 >= verdict.history[-2].lower
    assert not eg.distance(cup(2), FLOOR).history


@pytest.mark.parametrize(
    ("a", "b", "value"),
    [
        (RING, (3, 4), 4),
        (RING, disc(3, 4), 3),
        (disc(0, 0), disc(3, 4), 3),
        (FLOOR, disc(0, 4), 3),
        (disc(0, -3), cup(0), 2),
    ],
)
def test_users_functions_are_assumptions(a, b, value):
    found = eg.distance(a, b)
    assert_holds(found, value)
    assert found.assumptions
    verdict = eg.separated(a, b, value - 0.001)
    assert verdict
    assert found.assumptions[0] in repr(verdict)
    with pytest.raises(eg.InputError, match="cannot hold a function"):
        found.certificate()


@pytest.mark.parametrize(
    ("a", "b"), [(RING, WAVE), (RING, disc(1, 1)), (disc(0, 0), disc(1, 1)), (disc(1, 0.5), FLOOR)]
)
def test_users_shapes_collide(a, b):
    assert eg.collide(a, b)


def test_exact_functions_reach_any_tolerance_and_floats_do_not():
    parabola = eg.CustomCurve(lambda t: (t, t * t), lambda a, b: (b - a) * speed(max(-a, b)), (-1, 2))

    def speed(t):
        return 1 + 2 * t * t

    assert_holds(eg.distance(parabola, (0, -1), tol="1e-25"), 1, "1e-25")
    with pytest.raises(eg.UndecidedError):
        eg.collide(disc(0, 0), disc(2, 0))
    with pytest.raises(eg.UndecidedError, match="no more accurate"):
        eg.distance(disc(0, 0), (3, 4), tol="1e-20")


def test_bad_functions():
    with pytest.raises(eg.InputError, match="less than the distance between the arc's ends"):
        eg.distance(eg.CustomCurve(lambda t: (t, t), lambda a, b: b - a, (0, 1)), (5, 0))
    with pytest.raises(eg.InputError, match="has 1 coordinates, but the space has 2"):
        eg.distance(eg.ConvexSet(lambda d: (1,), 2), (5, 0))
    with pytest.raises(eg.InputError, match="must be a function"):
        eg.ConvexSet([(0, 0)], 2)
    with pytest.raises(eg.InputError, match="lower below upper"):
        eg.CustomCurve(abs, max, (1, 1))
