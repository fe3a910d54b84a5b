from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from tests.shapes.spline_strategies import curves, surfaces


@settings(max_examples=25)
@given(curves(), st.data())
def test_rewritings_are_the_same_and_a_nudge_is_seen(curve, data):
    other = curve.elevate().insert_knot("1/2")
    assert "same point" in eg.check(eg.same_curve(curve, other).certificate())
    live = [i for i, (a, b) in enumerate(zip(other.knots, other.knots[other.degree + 1 :])) if a < b]
    points, i = list(other.points), data.draw(st.sampled_from(live))
    points[i] = points[i][0] + Fraction(1, 2**200), points[i][1]
    nudged = eg.NURBS(other.degree, other.knots, points, other.weights)
    verdict = eg.same_curve(curve, nudged)
    assert not verdict
    assert curve(verdict.witness) != nudged(verdict.witness)
    assert "differ" in eg.check(verdict.certificate())


def test_a_common_factor_does_not_count_but_the_parameters_do():
    line = eg.Bezier([(0, 0), (3, 3)])
    assert eg.same_curve(line, eg.Bezier([(0, 0), (1, 1), (3, 3)], [2, 3, 4]))
    assert not eg.same_curve(line, eg.Bezier(line.points, [1, 2]))
    longer = eg.same_curve(line, eg.NURBS(1, [0, 0, 2, 2], [(0, 0), (6, 6)]))
    assert (bool(longer), longer.witness) == (False, 2)
    assert "differ" in eg.check(longer.certificate())


@settings(max_examples=5)
@given(surfaces())
def test_surfaces(surface):
    assert eg.same_curve(surface, surface.insert_knot(u="1/2"))
    assert len(eg.same_curve(surface, surface.transform(offset=(0, 0, 1))).witness) == 2


def test_other_things_are_refused():
    with pytest.raises(eg.InputError, match="b must be a spline"):
        eg.same_curve(eg.Bezier([(0, 0)]), (0, 0))
    with pytest.raises(eg.InputError, match="2 coordinates, but b has 3"):
        eg.same_curve(eg.Bezier([(0, 0)]), eg.Bezier([(0, 0, 0)]))
