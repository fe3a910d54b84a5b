import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.kernels.records import BOUNDED
from exactgeo.queries.distance import doubles
from exactgeo.queries.distance.bodies import read_pair
from tests.queries.distance.scenes import (
    CIRCLE,
    FLOOR,
    TINY,
    WAVE,
    assert_holds,
    assert_is_on,
    cup,
    formula,
    lifted,
    moved,
    pairs,
    quarter,
)
from tests.support import cases, curves, fractions, patches, shared_file, vectors

OCTANT = eg.BezierPatch(
    [[(r * x, r * y, z) for x, y in ((1, 0), (1, 1), (0, 1))] for r, z in ((1, 0), (1, 1), (0, 1))],
    [[a * b for a in (1, 1, 2)] for b in (1, 1, 2)],
)


@pytest.mark.parametrize("case", cases("proximity"), ids=lambda case: case["name"])
@pytest.mark.parametrize(("tol", "method"), [("1e-10", "auto"), ("1e-30", "auto"), ("1e-10", "ellipsoid")])
def test_known_distances(case, tol, method):
    found = eg.distance(eg.from_json(case["a"]), eg.from_json(case["b"]), tol=tol, method=method)
    assert_holds(found, Fraction(case["distance"]), tol, slack=Fraction("1e-29"))


@given(pairs, st.sampled_from(["1e-2", "1e-10", "1e-18"]))
def test_the_checker_confirms_both_bounds(pair, tol):
    found = eg.distance(*pair, tol=tol)
    assert_holds(found, found.upper, tol)
    for place in zip(pair, found.points, found.parameters, found.indices):
        assert_is_on(*place)
    assert eg.check(found.certificate())


@given(curves(2, (1, 7)), vectors(2, fractions), st.sampled_from(["1e-13", "1e-40"]))
def test_a_point_agrees_with_exact_algebra(curve, point, tol):
    found = eg.distance(point, curve, tol=tol)
    assert found.lower**2 <= eg.nearest(curve, point).squared_distance <= found.upper**2


@pytest.mark.parametrize("scale", [TINY**2, Fraction(1, 10**40), 1, 10**200, 10**400])
@pytest.mark.parametrize("shift", [0, 10**9, Fraction(10**40, 3)])
def test_any_scale_and_origin_stay_in_the_kernel(scale, shift, monkeypatch):
    monkeypatch.setattr("exactgeo.queries.distance.queries.enclose", None)
    point, tol = [(x + shift) * scale for x in (3, 4)], Fraction(scale) / 10**12
    assert_holds(eg.distance(moved(quarter(1), scale, shift * scale), point, tol=tol), 4 * scale, tol)


def test_the_kernel_gives_the_same_bits_everywhere():
    found = eg.distance(WAVE, eg.Polytope([(1, 2), (3, 3), (0, 4)]))
    assert (float(found.lower).hex(), float(found.upper).hex()) == ("0x1.48a658f74b09cp+0", "0x1.48a658f799e6fp+0")


def test_what_the_kernel_declines_is_searched(monkeypatch):
    monkeypatch.setattr(doubles, "run", lambda *_: [doubles.DECLINED])
    assert_holds(eg.distance(cup(2), FLOOR), 2)


@pytest.mark.parametrize(
    ("a", "b", "value", "tol"),
    [
        (cup(TINY), FLOOR, TINY, TINY / 1000),
        (quarter(1), quarter(3), 2, TINY),
        (quarter(1), (0, 0), 1, TINY),
        (lifted(WAVE, 0), lifted(WAVE, 1), 1, "1e-40"),
        (lifted(quarter(1), 0), eg.Polytope([(0, 0, -1), (0, 0, 1), (-1, -1, 0)]), 1, "1e-40"),
        (OCTANT, (0, 0, 0), 1, "1e-40"),
        (CIRCLE, ("1e-12", 0), 1 - Fraction("1e-12"), "1e-30"),
        (formula("cos(t), sin(t)", (0, 1)), quarter(2), 1, "1e-10"),
        (formula("cos(t), sin(t), t", (0, 12)), eg.Polytope([(0, 0, -1), (0, 0, 20)]), 1, "1e-20"),
        (formula("cos(t), sin(t), 0", (0, 6)), eg.Polytope([(-5, -5, 1), (5, -5, 1), (0, 9, 1)]), 1, "1e-30"),
    ],
)
def test_even_stretches_end_within_the_budget(a, b, value, tol):
    assert_holds(eg.distance(a, b, tol=tol), value, tol)


@pytest.mark.parametrize(
    ("text", "domain", "point", "value"),
    [
        ("t, sqrt(t)", (0, 1), (-1, 0), 1),
        ("t, sqrt(1 - t^2)", (0, 1), (4, -4), 5),
        ("t, t^(1/3)", (0, 1), (-3, -4), 5),
        ("t - pi, sqrt(sin(t))", (2, "pi"), (3, -4), 5),
        ("t, acos(t)", (0, 1), (4, -4), 5),
        ("t, cosh(t) + tanh(t)^2", (-1, 2), (0, -1), 2),
        ("t, exp(t) - log(1 + t) + atan(t)^2", ("-1/2", 2), (0, -1), 2),
        ("t, 1/(1 + 100*t^2)", (-1, 2), (0, 3), 2),
        ("10^30 + cos(t), sin(t)", (0, 2), (10**30 + 3, 4), 4),
    ],
)
@pytest.mark.parametrize("tol", ["1e-10", "1e-20"])
def test_formulas(text, domain, point, value, tol):
    assert_holds(eg.distance(formula(text, domain), point, tol=tol), value, tol)


def test_a_formulas_parameter_is_in_its_domain_and_gives_its_point():
    curve = formula("cos(t), sin(t)", ("-pi/2", "pi/2"))
    for point in ((3, 4), (-1, 5), (-1, -5)):
        found = eg.distance(curve, point)
        assert all(abs(x - box.midpoint) < 1e-29 for x, box in zip(found.points[0], curve(found.parameters[0])))


def test_parameters_are_the_shapes_own():
    spline = eg.NURBS(2, [3, 3, 3, 5, 9, 9, 9], [(0, 0), (2, 4), (4, 0), (6, 2)], [1, 2, 1, 3])
    path = eg.Path([WAVE, spline, formula("t, 1/(1 + t^2)", (8, 11))])
    for shape in (spline, path):
        for point in ((2, 5), (5, -1), (9, 3), (1, -2)):
            found = eg.distance([(99, 99), shape], point)
            assert found.indices == (1, None)
            assert found.points[0] == shape(found.parameters[0])
    found = eg.distance(eg.Path([WAVE, CIRCLE]), (-3, 0))
    assert abs(found.parameters[0] - Fraction(3, 2)) < 1e-5


def test_a_path_is_not_solid_and_a_polytope_is():
    corners = [(0, 0), (4, 0), (4, 4), (0, 4)]
    outline = eg.Path([eg.Bezier(ends) for ends in zip(corners, corners[1:] + corners[:1])])
    assert_holds(eg.distance(outline, (1, 2)), 1)
    assert_holds(eg.distance(eg.Polytope(corners), (1, 2)), 0)


@given(patches(), vectors(3))
def test_patches(patch, point):
    found = eg.distance(patch, point, tol="1e-6")
    assert found.points[0] == patch(*found.parameters[0])
    assert eg.check(found.certificate())


def test_a_nurbs_surface():
    points = [[(i, j, i * j % 3) for j in range(4)] for i in range(4)]
    surface = eg.NURBSSurface((2, 2), ([0, 0, 0, 1, 3, 3, 3], [2, 2, 2, 4, 5, 5, 5]), points)
    found = eg.distance((2, 2, 4), surface, tol="1e-15")
    assert found.points[1] == surface(*found.parameters[1])
    assert eg.check(found.certificate())


def test_the_teapot():
    teapot = list(eg.read(shared_file("files/teapot.bpt")).shapes.values())
    assert_holds(eg.distance(teapot, (0, 0, 5)), Fraction("1.85"))


def test_results_are_values():
    found = eg.distance([WAVE, CIRCLE], np.array([3, 4]))
    copy = pickle.loads(pickle.dumps(found))
    assert (copy, hash(copy), copy.points) == (found, hash(found), found.points)
    assert found != eg.distance([WAVE, CIRCLE], (3, 5))
    with pytest.raises(AttributeError):
        found.lower = 0


def test_a_spent_budget_gives_the_bounds():
    with pytest.raises(eg.UndecidedError, match="budget of 10 steps") as caught:
        eg.distance(CIRCLE, (3, 4), tol="1e-30", budget=10)
    assert 4 in caught.value.bounds
    assert_holds(eg.distance(quarter(1), (3, 4), tol="1e-30", budget=0), 4, "1e-30")


@pytest.mark.parametrize(
    ("a", "b", "options", "message"),
    [
        (WAVE, (1, 2, 3), {}, "a has 2 coordinates, but b has 3"),
        ([WAVE, (1, 2, 3)], (0, 0), {}, r"a\[1\] has 3 coordinates"),
        (WAVE, (0, 0), {"tol": 0}, "tol must be positive"),
        (WAVE, (0, 0), {"tol": "1e-99999"}, "PRECISION_BITS"),
        (WAVE, (0, 0), {"method": "gjk"}, "method must be"),
        (WAVE, (0, 0), {"budget": -1}, "budget must be"),
        (WAVE, (0, float("nan")), {}, "b: nan is not a finite number"),
        (WAVE, [], {}, "b is empty"),
        (eg.Polytope([], dimension=2), WAVE, {}, "a is empty"),
        (WAVE, "0,0", {}, "b must be a point"),
        (eg.Bezier([(0, 0), (*eg.symbols("p q"),)]), (0, 0), {}, "symbols p, q are left"),
        (eg.Parametric(["t", "t"]), (0, 0), {}, "unbounded"),
        (formula("t, 1/(t^2 - 2)", (0, 2)), (0, 0), {}, "pole at t = 1.414"),
        (formula("t, tan(t)", (0, 2)), (0, 0), {}, "pole or an undefined value near t = 1.5708"),
        (formula("t, sin(t)/t", (-1, 2)), (0, 0), {}, "near t = 0"),
        (formula("t, log(t)", (0, 1)), (0, 0), {}, "not defined at an end"),
        (formula("t, sqrt(t)", ("-1e-60", 1)), (0, 0), {}, "not defined at an end"),
        (formula("t, sqrt(t^2 - 1e-50)", (-1, 2)), (0, 0), {}, "not defined near"),
    ],
)
def test_bad_input(a, b, options, message):
    with pytest.raises(eg.InputError, match=message):
        eg.distance(a, b, **options)


@pytest.mark.parametrize("method", ["auto", "ellipsoid"])
def test_values_too_small_to_write_out(method):
    spike = formula("t, exp(-10^12*t^2)", (-1, 2))
    assert_holds(eg.distance(spike, (0, 5), method=method), 4)
    assert_holds(eg.distance(spike, (1, -3), tol="1e-20", method=method), 3, "1e-20")


def test_values_too_large_to_write_out():
    with pytest.raises(eg.InputError, match=r"passes 2\^65536"):
        eg.distance(formula("t, exp(exp(t))", (0, 100)), (0, 0))


def test_a_repeating_pattern_stays_in_the_kernel():
    below = eg.Path([eg.Bezier([(i, 0), (i + 0.5, 1), (i + 1, 0)]) for i in range(400)])
    above = eg.Path([eg.Bezier([(i, 3), (i + 0.3, 2), (i + 1, 3)]) for i in range(400)])
    assert doubles.attempt(*read_pair(below, above), Fraction("1e-10"), Fraction(0))[0] == BOUNDED
