"""Offsets, and their use in other queries."""

import pickle
from fractions import Fraction

import pytest
import sympy

import exactgeo as eg
from tests.queries.curves import T, formula

ARCH = eg.Bezier([(0, 0), (1, 2), (2, 0)])
SPLINE = eg.NURBS(2, [1, 1, 1, 2, 5, 5, 5], [(0, 0), (2, 4), ("4.123456789012345", 0), (6, 2)], [1, 2, 1, 1])
ROOT = eg.Algebraic(2).sqrt()
STADIUM = "M0 -1 h2 a1 1 0 0 1 0 2 h-2 a1 1 0 0 1 0 -2"


def doubles(point):
    return [float(getattr(x, "midpoint", x)) for x in point]


def test_points_are_exact_against_sympy():
    curve = eg.Bezier([(0, 0), (1, 3), (4, 2), (5, -1)], [1, 2, 1, 3])
    numerators, weight = formula(curve, T)
    x, y = (each / weight for each in numerators)
    dx, dy, at = x.diff(T), y.diff(T), {T: sympy.Rational(2, 7)}
    expected = [(p - n / 3 / sympy.sqrt(dx**2 + dy**2)).subs(at) for p, n in ((x, dy), (y, -dx))]
    assert eg.offset(curve, "-1/3")("2/7") == tuple(map(eg.Algebraic, expected))


@pytest.mark.parametrize(
    "curve",
    [
        SPLINE,
        SPLINE.restrict(ROOT, 4).reverse(),
        eg.Bezier([(0, 0), (0, 0), (1, 2), (3, 1)]).reverse(),
        eg.Parametric(["t", "sin(t)"], domain=(0, "pi")),
        eg.Parametric(["t", "sin(t)"], domain=(0, 3)).restrict(ROOT, 3).reverse(),
        eg.Parametric(["s^3", "1/(1 + s^2)"], ["s"], domain=(-2, "-1/2")),
        eg.Path.from_svg(STADIUM),
    ],
)
def test_it_keeps_the_parameters_and_is_an_ordinary_shape(curve):
    found, t = eg.offset(curve, "1/8"), Fraction(-1) if curve.domain[0] == -2 else Fraction(9, 10)
    t = t if curve.domain[0] <= t else Fraction(5, 2)
    expected = [x + n / 8 for x, n in zip(doubles(curve(t)), doubles(eg.normal(curve, t)))]
    assert (found.domain, doubles(found(t))) == (curve.domain, pytest.approx(expected))
    assert (
        found
        == eg.from_json(found.to_json())
        == pickle.loads(pickle.dumps(found))
        == eval(repr(found), vars(eg) | {name: getattr(eg, name) for name in eg.__all__})
    )
    assert doubles(found.reverse().start) == pytest.approx(doubles(found.end))
    moved = found.transform([[2, 0], [1, 1]], [1, 0]).transform([[0, 1], [1, 0], [0, 0]], [0, 0, 3])
    assert doubles(moved(t)) == pytest.approx([sum(expected), 2 * expected[0] + 1, 3])


def test_it_serves_in_distance_and_hausdorff():
    found = eg.offset(ARCH, "-1/4")
    gap = eg.distance(found, (1, 3), tol="1e-12")
    assert gap.lower <= Fraction(7, 4) <= gap.upper
    strays = eg.hausdorff(found, ARCH, tol="1e-6")
    assert strays.lower <= Fraction(1, 4) <= strays.upper


def test_it_serves_in_intersect():
    (crossing,) = eg.intersect(eg.offset(SPLINE, "-1/4"), eg.Bezier([(5, -9), (5, 9)])).crossings
    foot, normal = (doubles(each) for each in (SPLINE(float(crossing.s)), eg.normal(SPLINE, float(crossing.s))))
    assert foot[0] - normal[0] / 4 == pytest.approx(5)
    inner = eg.offset(ARCH, "3/5")
    (loop,) = eg.intersect(inner.restrict(0, "0.4"), inner.restrict("0.6", 1)).crossings
    assert float(loop.point[0]) == 1


def test_offsets_of_lines_and_circles_stay_exact():
    wider = eg.offset(eg.Path.from_svg(STADIUM), "1/2")
    assert eg.area(wider) == 6 + eg.Real("9*pi/4")
    assert eg.intersect(wider, eg.Bezier([("7/2", -1), ("7/2", 1)])).crossings[0].tangent
    assert eg.length(eg.offset(eg.Parametric(["2*cos(t)", "2*sin(t)"], domain=(0, 1)), "sqrt(2)")) == 2 + ROOT


def test_steiners_formulas_hold_for_a_convex_curve():
    oval = eg.Parametric(["3*cos(t + pi/9)", "2*sin(t + pi/9)"], domain=(0, "2*pi"))
    wider, pi = eg.offset(oval, 1), eg.Real("pi")
    assert float(eg.area(wider)) == pytest.approx(float(eg.area(oval) + eg.length(oval) + pi), abs=1e-13)


@pytest.mark.parametrize(
    ("curve", "words"),
    [
        (eg.Bezier([(0, 0), (12, 12), (0, 12), (12, 0)]), "cusp at t = 1/2"),
        (eg.Parametric(["t - sin(t)", "1 - cos(t)"], domain=(-1, 1)), "cusp at t = 0"),
        (eg.Path.from_svg("M0 0 h1 l1 1e-30"), "corner at t = 1"),
        (eg.Path.from_svg("M0 0 h2 h-1"), "cusp at t = 1"),
        (eg.Path.from_svg("M0 0 c3 2 -3 2 0 0"), "corner at t = 0"),
        (eg.NURBS(1, [0, 0, 2, 3, 3], [(0, 0), (1, 0), (1, 1)]), "corner at t = 2"),
        (eg.Bezier([(1, 1), (1, 1)]), "no length"),
        (eg.Bezier([(0, 0, 0), (1, 1, 1)]), "in the plane"),
    ],
)
def test_a_curve_with_no_normal_is_refused(curve, words):
    with pytest.raises(eg.InputError, match=words):
        eg.offset(curve, 1)
