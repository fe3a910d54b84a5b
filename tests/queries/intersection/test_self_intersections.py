"""A surface against itself, and its regularity, on surfaces whose double curves and singular points are known."""

import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.queries.intersection.surfaces import cones
from exactgeo.queries.intersection.surfaces.poles import caps_of
from exactgeo.queries.intersection.surfaces.queries import chart_of
from tests.support import exactly

LOOP = eg.Bezier([(0, 0, 0), (3, 2, 0), (-1, 2, 0), (2, 0, 0)])
ORIGIN, UP, EAST = (0, 0, 0), (0, 0, 1), (1, 0, 0)
SQUARE = [(1, 0), (0, 1), (-1, 0), (0, -1)]


def formula(x, y, z, u=(-1, 1), v=(-1, 1)):
    return eg.Parametric([x, y, z], ["u", "v"], [u, v])


def ruled(first, second):
    """The surface between two polylines."""
    knots = [0, *range(len(first)), len(first) - 1]
    return eg.NURBSSurface((1, 1), (knots, [0, 0, 1, 1]), list(zip(first, second)))


def wall(corners):
    return ruled([(*p, 0) for p in corners], [(*p, 1) for p in corners])


def fan(rim):
    return ruled([ORIGIN] * len(rim), rim)


def counts(found):
    closed = sum(branch.is_closed for branch in found.branches)
    return len(found.branches) - closed, closed, len(found.points), found.is_complete


RIBBON = formula("u^2", "u^3 - u/4", "v")
KNOWN = {
    "a ribbon": (RIBBON, (1, 0, 0, True)),
    "a ribbon trimmed at a root": (RIBBON.restrict(u=(-eg.Algebraic(2).sqrt() / 2, 1)), (1, 0, 0, True)),
    "a border that lies on the other sheet": (RIBBON.restrict(u=("-1/2", 1)), (1, 0, 0, True)),
    "a border that stops 1e-30 short": (RIBBON.restrict(u=(Fraction(1, 10**30) - Fraction(1, 2), 1)), (0, 0, 0, True)),
    "corners that touch": (formula("u^2", "u^3 - u/4", "v + u", v=(0, 1)), (0, 0, 1, True)),
    "Enneper's": (formula("u - u^3/3 + u*v^2", "v - v^3/3 + v*u^2", "u^2 - v^2", (-2, 2), (-2, 2)), (2, 0, 0, True)),
    "Whitney's umbrella": (formula("u", "u*v", "v^2"), (1, 0, 0, False)),
    "a closed wall": (wall([*SQUARE, SQUARE[0]]), (0, 0, 0, True)),
    "a bow tie": (wall([(0, 0), (2, 2), (2, 0), (0, 2), (0, 0)]), (1, 0, 0, True)),
    "a pentagram": (wall([(0, 10), (6, -8), (-9, 3), (9, 3), (-6, -8), (0, 10)]), (5, 0, 0, True)),
    "a pyramid": (fan([(*p, 1) for p in [*SQUARE, SQUARE[0]]]), (0, 0, 0, True)),
    "nearly all of a cone": (formula("v*(1 - u^2)", "2*u*v", "v*(1 + u^2)", (-9, 9), (0, 1)), (0, 0, 0, True)),
    "an extruded loop": (eg.Extrusion(LOOP, (0, 1, 3)).restrict(v=(0, 1)), (1, 0, 0, True)),
    "a revolved loop, with poles": (eg.Revolution(LOOP, ORIGIN, EAST), (0, 1, 0, True)),
    "a third of a revolved loop": (eg.Revolution(LOOP, (0, -1, 0), EAST).restrict(u=(0, 2)), (1, 0, 0, True)),
    "an hourglass": (eg.Revolution(eg.Bezier([(-1, 0, -1), (2, 0, 2)]), ORIGIN, UP), (0, 0, 1, True)),
    "a spindle": (eg.Torus(ORIGIN, UP, 3, 5), (0, 0, 2, True)),
    "a horn": (eg.Torus(ORIGIN, UP, 3, 3), (0, 0, 1, True)),
    "the outside of a spindle": (eg.Torus(ORIGIN, UP, 3, 5).restrict(v=(-2, 2)), (0, 0, 0, True)),
    "an apple": (eg.Torus(ORIGIN, UP, 3, 5, sheet="outer"), (0, 0, 0, True)),
    "a sphere": (eg.Sphere(ORIGIN, 1), (0, 0, 0, True)),
    "a whole cone": (eg.Cone(ORIGIN, UP, 0, "pi/6"), (0, 0, 0, True)),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_surfaces(name):
    surface, expected = KNOWN[name]
    found = eg.self_intersections(surface, tol="1e-4")
    assert counts(found) == expected
    assert bool(found) == any(expected[:3])
    for branch in found.branches:
        middle = len(branch) // 2
        first, second = branch.parameters[middle]
        assert first != second
        for at in (first, second):
            assert np.linalg.norm(np.array(surface(*at), float) - np.asarray(branch)[middle]) <= 1e-4
    for point, (first, second) in found.points:
        assert first != second
        assert np.allclose(np.array([surface(*first), surface(*second)], float), np.array(point, float))


def test_ends_are_exact_where_a_border_crosses_the_other_sheet():
    surface = KNOWN["Enneper's"][0]
    found = eg.self_intersections(surface, tol="1e-2")
    for point, (first, second) in (end for branch in found.branches for end in branch.ends):
        assert surface(*first) == surface(*second) == point
        assert sorted(t * t for t in first) == [Fraction(1, 3), 4]
    assert len(json.loads(json.dumps(found.to_json()))["branches"]) == 2
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize("depth", [Fraction(1, 100), Fraction(1, 10**20), -Fraction(1, 10**20)])
def test_a_dent_through_the_other_sheet_is_one_loop_at_any_size(depth):
    """The sheets u > 0 and u < 0 lie over each other, and are 2 u (v² + (u² - 1/2)² - depth) apart."""
    surface = formula("u^2", "v", f"u * (v^2 + (u^2 - 1/2)^2 - ({depth}))")
    found = eg.self_intersections(surface)
    assert counts(found) == (0, depth > 0, 0, True)
    for branch in found.branches:
        (u, v), (s, t) = branch.parameters[0]
        assert (float(s), float(t)) == (-float(u), float(v))
        assert float(max(y for _, y, _ in branch.points[1:-1])) == pytest.approx(float(depth) ** 0.5, rel=0.5)


def test_a_curve_between_two_pinch_points_is_listed_once_and_their_boxes_stay_small():
    found = eg.self_intersections(formula("u^2 + v/3", "u^3 - u*(1/4 - v^2)", "v + u/7 * (u^2 + v^2 - 1/4)"))
    assert len(found.branches) == 1
    assert max(side.width for box in found.unresolved for side in box.first) < 0.02


small = st.integers(-3, 3)


@settings(max_examples=12)
@given(exactly(5, st.tuples(small, small)), st.fractions(0, 1, max_denominator=5))
def test_a_leaning_wall_crosses_itself_where_its_curve_does(points, lean):
    curve = eg.Bezier(points)
    crossings = eg.self_intersections(curve)
    surface = eg.BezierPatch([[(x + lean * z, y, z) for z in (0, 1)] for x, y in points])
    assert eg.is_regular(surface) == bool(eg.is_regular(curve))
    if eg.is_regular(curve) and not crossings.overlaps and all(c.tangent is False for c in crossings.crossings):
        found = eg.self_intersections(surface, tol=1)
        places = [sorted(float(at[0]) for at in branch.parameters[0]) for branch in found.branches]
        assert found.is_complete
        assert sorted(places) == [[float(c.s), float(c.t)] for c in crossings.crossings]


@settings(max_examples=60)
@given(st.lists(st.tuples(small, small), min_size=2, max_size=7), st.booleans())
@example([(2, 0), (0, 1), (-1, 0), (0, -1), (1, 0), (0, 2), (-2, 0), (0, -2)], True)
@example([(1, 0), (0, 1), (-1, 0), (0, -1), (2, 0), (0, 1)], False)
def test_no_cap_is_proved_round_the_apex_of_a_fan_that_meets_itself(rim, is_closed):
    rim = rim + rim[:is_closed]
    outline = eg.NURBS(1, [0, *range(len(rim)), len(rim) - 1], rim)
    if len(caps_of(chart_of(fan([(*p, 2) for p in rim]), "fan"))):
        assert not eg.self_intersections(outline)
        assert eg.is_regular(outline)


@settings(max_examples=60)
@given(exactly(9, st.tuples(small, small)), exactly(9, st.integers(1, 3)), st.integers(1, 12))
def test_the_control_points_prove_only_what_the_normal_confirms(shifts, weights, spacing):
    points = [(k // 3 * spacing + x, k % 3 * spacing + y, 0) for k, (x, y) in enumerate(shifts)]
    patch = eg.BezierPatch([points[k : k + 3] for k in (0, 3, 6)], [weights[k : k + 3] for k in (0, 3, 6)])
    along_u, along_v = patch.derivative(1, 0), patch.derivative(0, 1)
    places = [(Fraction(i, 3), Fraction(j, 3)) for i in range(4) for j in range(4)]
    jacobians = [a[0] * b[1] - a[1] * b[0] for a, b in ((along_u(*at), along_v(*at)) for at in places)]
    if min(jacobians) <= 0 <= max(jacobians):
        assert not cones.is_plain(cones.control_nets(patch, chart_of(patch, "patch")))


@pytest.mark.parametrize("shift", [0, 10**6, Fraction(10**9, 7)])
def test_the_filter_declines_what_rounding_alone_makes_regular(shift):
    """The corner's angle is just over 180 degrees, but the nearest doubles may make it just under."""
    for k in range(1, 60):
        x = Fraction(k, 61)
        corner = shift + x - Fraction(1, 10**40), shift + 1 - x, 0
        patch = eg.BezierPatch([[(shift, shift, 0), (shift, shift + 1, 0)], [(shift + 1, shift, 0), corner]])
        assert not cones.is_plain(cones.control_nets(patch, chart_of(patch, "patch")))


@given(st.fractions(-2, 2, max_denominator=4), st.fractions(-2, 2, max_denominator=4), st.sampled_from([-1, 0, 1]))
def test_a_pinch_point_is_found_if_it_is_in_the_domain(a, b, side):
    a += Fraction(side, 10**30)
    found = eg.is_regular(formula(f"u - ({a})", f"(u - ({a})) * (v - ({b}))", f"(v - ({b}))^2"))
    assert found.witness == ((a, b) if abs(a) <= 1 and abs(b) <= 1 else None)


def test_a_crease_is_regular_and_a_fold_is_not():
    assert eg.is_regular(wall([(0, 0), (1, 0), (0, "1e-40")]))
    assert eg.is_regular(wall([(0, 0), (1, 0), (0, 0)])).witness[0] == 1
    twisted = ruled([(0, 0, 0), (1, 0, 0), (0, -1, 0)], [(0, 0, 1), (1, 0, 1), (0, 2, 1)])
    assert eg.is_regular(twisted).witness == (1, Fraction(1, 3))


def test_a_pole_is_no_fault_but_a_zero_beside_it_is():
    assert eg.is_regular(formula("u*v^2", "v^2", "0", v=(0, 1)))
    assert not eg.is_regular(formula("u*v", "v * (v - 1e-30)^3", "0", v=(0, 1)))
    assert not eg.is_regular(formula("u*v", "v", "0"))


def test_regularity_of_sweeps_and_trims():
    cusp = eg.Bezier([(1, 0, 0), (2, 0, 1), (1, 0, 1), (2, 0, 0)])
    assert eg.is_regular(eg.Revolution(cusp, ORIGIN, UP)).witness == (0, Fraction(1, 2))
    assert eg.is_regular(eg.Revolution(cusp, ORIGIN, UP).restrict(v=(0, "0.49")))
    assert eg.is_regular(eg.Revolution(LOOP, ORIGIN, EAST))
    assert eg.is_regular(eg.Extrusion(eg.Bezier([(0, 0, 0), (1, 0, 1), (0, 0, 2)]), UP)).witness == (Fraction(1, 2), 0)
    assert not eg.is_regular(KNOWN["an hourglass"][0])
    umbrella, root = KNOWN["Whitney's umbrella"][0], eg.Algebraic(2).sqrt() / 100
    assert eg.is_regular(umbrella.restrict(u=(root, 1)))
    assert eg.is_regular(umbrella.restrict(u=(-root, 1))).witness == (0, 0)


def test_sheets_that_coincide_are_not_guessed():
    with pytest.raises(eg.UndecidedError):
        bool(eg.self_intersections(formula("u^2", "v", "0"), budget=2000))


@pytest.mark.parametrize(
    ("query", "shape", "words"),
    [
        (eg.self_intersections, eg.Extrusion(LOOP, UP), "restrict"),
        (eg.self_intersections, eg.BezierPatch([[(0, 0), (0, 1)], [(1, 0), (1, 1)]]), "3 coordinates"),
        (eg.is_regular, formula("u", "v", "sin(u)"), "rational"),
        (eg.is_regular, ruled([ORIGIN, EAST], [UP, (1, 0, eg.Algebraic(2).sqrt())]), "rational"),
        (eg.is_regular, (1, 2), "a curve or a surface"),
    ],
)
def test_bad_input(query, shape, words):
    with pytest.raises(eg.InputError, match=words):
        query(shape)
