"""Places on patches, and offsets of curves, whose control points or weights are irrational."""

import math
from fractions import Fraction

import pytest

import exactgeo as eg

W = "sqrt(2)/2"
QUARTER = eg.Bezier([(1, 0), (1, 1), (0, 1)], weights=[1, W, 1])
CYLINDER = eg.BezierPatch([[(x, y, 0), (x, y, 1)] for x, y in QUARTER.points], weights=[[1, 1], [W, W], [1, 1]])
TURN = [["cos(pi/9)", "-sin(pi/9)"], ["sin(pi/9)", "cos(pi/9)"]]


def test_nearest_on_a_cylinder_with_the_textbook_weights():
    found = eg.nearest(CYLINDER, (3, 4, "1/2"))
    assert (found.squared_distance, found.points) == (16, ((Fraction(3, 5), Fraction(4, 5), Fraction(1, 2)),))
    on_axis = eg.nearest(CYLINDER, (0, 0, "1/2"))
    assert (on_axis.squared_distance, on_axis.is_finite) == (1, False)


def test_locate_on_it_and_on_a_part():
    assert eg.locate(CYLINDER, (W, W, "1/3")) == [(Fraction(1, 2), Fraction(1, 3))]
    assert not eg.locate(CYLINDER, ("0.7071067811865475", W, "1/3"))
    assert not eg.locate(CYLINDER.restrict(u=(0, eg.Algebraic("1/5").sqrt())), (W, W, "1/3"))


def test_the_offset_of_the_textbook_quarter_is_a_circle():
    assert len(eg.intersect(eg.offset(QUARTER, "1/2"), QUARTER.transform([["3/2", 0], [0, "3/2"]])).overlaps) == 1
    assert eg.length(eg.offset(QUARTER, -1)) == 0
    assert float(eg.length(eg.offset(QUARTER.transform(TURN), 1))) == math.pi


def test_an_offset_takes_an_irrational_map():
    moved = eg.offset(eg.Bezier([(0, 0), (1, 2), (2, 0)]), "1/4").transform([["sqrt(2)", 0], [0, 1]], [0, "sqrt(3)"])
    assert eg.from_json(moved.to_json())("1/2") == (eg.Real("sqrt(2)"), eg.Real("3/4 + sqrt(3)"))
    x, _ = moved.transform([["sqrt(2) + sqrt(3) + sqrt(5)", 0], [0, 1]])("1/2")
    assert float(x) == pytest.approx(2 + 6**0.5 + 10**0.5)


def test_the_audit_finds_the_continuity_of_the_textbook_circle():
    corners = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0)]
    for knots, words in (([1, 1, 2, 2, 2], "C1 G2 at 1 knot"), ([1, 1, 3, 3, 3], "C0 G2 at 1 knot")):
        half = eg.NURBS(2, [0, 0, 0, *knots], corners, [1, W, 1, W, 1]).transform(TURN)
        (found,) = (f for f in eg.audit_model(eg.Model({"half": half})).findings if f.check == "continuity")
        assert (found.status, found.message) == ("proved", words)
