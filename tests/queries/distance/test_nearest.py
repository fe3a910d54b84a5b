from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from tests.queries.curves import T, formula, grid_paths, inner, polygon, polyline
from tests.support import curves, vectors

QUARTER = eg.Bezier([(1, 0), (1, 1), (0, 1)], weights=[1, 1, 2])


@given(curve=curves(2, (1, 3)), point=vectors(2), cut=inner)
def test_the_least_distance_agrees_with_sympy(curve, point, cut):
    tops, bottom = formula(curve, T)
    square = sum((top / bottom - x) ** 2 for top, x in zip(tops, point))
    slope = sympy.Poly(sympy.numer(sympy.cancel(square.diff(T))), T)
    turning = slope.intervals(inf=0, sup=1, eps=sympy.Rational(1, 10**30)) if slope.degree() > 0 else []
    least = min(square.subs(T, t) for t in [0, 1, *(lower for (lower, _), _ in turning)])
    found = eg.nearest(curve, point)
    assert float(found.squared_distance) == pytest.approx(float(least), rel=1e-15, abs=1e-40)
    assert eg.nearest(curve.insert_knot(cut), point) == found
    assert eg.check(found.certificate())


@given(half=st.lists(vectors(3), min_size=2, max_size=3), height=st.integers(-9, 9), bits=st.integers(1, 600))
def test_a_mirror_makes_ties_that_the_least_step_breaks(half, height, bits):
    curve = eg.Bezier(half + [(-x, y, z) for x, y, z in reversed(half)])
    tied = eg.nearest(curve, (0, height, 1))
    assert [1 - t for t in reversed(tied.parameters)] == list(tied.parameters)
    assert all(x >= 0 for x, _, _ in eg.nearest(curve, (Fraction(1, 2**bits), height, 1)).points)


@given(path=grid_paths(), point=vectors(2, st.fractions(0, 3, max_denominator=2)))
def test_paths_are_certified(path, point):
    found = eg.nearest(path, point)
    assert found.squared_distance == min(eg.nearest(segment, point).squared_distance for segment in path.segments)
    assert eg.check(found.certificate())


def test_arcs_absorb_their_ends_and_stand_beside_points():
    path = eg.Path([eg.Bezier([(1, -1), (1, 0)]), *QUARTER.split("1/2"), eg.Bezier([(-1, 1), (-1, -1)])])
    found = eg.nearest(path, (0, 0))
    assert (found.intervals, found.parameters, found.points) == (((1, 3),), (Fraction(7, 2),), ((-1, 0),))
    assert eg.check(found.certificate())


def test_joints_and_seams_count_once():
    square = polygon((0, 0), (2, 0), (2, 2), (0, 2))
    assert [eg.nearest(square, point).parameters for point in ((-1, -1), (3, -1))] == [(0,), (1,)]
    assert eg.nearest(square, (1, 1)).parameters == (0.5, 1.5, 2.5, 3.5)
    assert eg.nearest(polyline((0, 0), (1, 0), (1, 0), (0, 1)), (2, 0)).intervals == ((1, 2),)


def test_mixed_dimensions_are_named():
    with pytest.raises(eg.InputError, match="point has 3 coordinates, but the space has 2"):
        eg.nearest(QUARTER, (0, 0, 0))


@pytest.mark.parametrize("turn", [lambda net: net, lambda net: list(zip(*net[::-1]))])
@pytest.mark.parametrize("u", [Fraction(1, 10**3), Fraction(1, 10**15)])
def test_a_foot_beside_a_pole_needs_no_elimination(turn, u, monkeypatch):
    net = [[(i * (3 - j) * 0.1, i * j * 0.1, i * (i + j % 2) * 0.01) for j in range(4)] for i in range(4)]
    point, patch = eg.BezierPatch(net)(u, "1/3"), eg.BezierPatch(turn(net))
    monkeypatch.setattr("exactgeo.algebra.solvers.front._in_the_plane", None)
    found = eg.nearest(patch, point)
    assert found.squared_distance == 0
    assert found.parameters in (((u, Fraction(1, 3)),), ((Fraction(1, 3), 1 - u),))
