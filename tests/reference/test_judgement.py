"""Judging a kernel's curves. The true branches are lines and circles, so every distance is known."""

import json
import math
import pickle
import runpy
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.queries.distance.polylines import Polylines
from tests.support import ROOT

FLOOR = eg.Plane((0, 0, 0), (0, 0, 1))
NO_BOXES = np.zeros((0, 2, 3))


def graph(height):
    return eg.Parametric(["u", "v", height], ["u", "v"], [(-1, 1), (-1, 1)])


def circle(radius):
    return eg.Parametric([f"{radius} * cos(t)", f"{radius} * sin(t)", "0"], ["t"], (0, "2*pi"))


def statuses(found):
    return [[each.status for each in side] for side in (found.curves, found.branches)]


BOWL, RAMP = graph("u^2 + v^2 - 1/4"), graph("u")


@pytest.mark.parametrize(
    ("share", "expected"), [("0", "within"), ("0.9", "within"), ("0.98", "within"), ("1.02", None), ("500", None)]
)
def test_a_circle_of_the_wrong_radius(share, expected):
    tol = Fraction(1, 10**4)
    found = eg.judge_intersection(BOWL, FLOOR, [circle(Fraction(1, 2) + Fraction(share) * tol)], tol=tol)
    assert statuses(found) == [[expected or "spurious"], [expected or "missed"]]
    assert bool(found) == bool(expected)
    for each in (*found.curves, *found.branches):
        assert Fraction(share) * tol in each.distance
        assert each.distance.width < tol / 4 + each.distance.upper / 50


def test_a_polygon_strays_between_its_vertices_by_the_sagitta():
    angles = np.linspace(0, 2 * math.pi, 101)
    polygon = np.stack([np.cos(angles) / 2, np.sin(angles) / 2, 0 * angles], axis=1)
    found = eg.judge_intersection(BOWL, FLOOR, [polygon], tol="1e-6")
    assert statuses(found) == [["strays"], ["strays"]]
    assert (1 - math.cos(math.pi / 100)) / 2 in found.deviation
    assert (found.missed, found.spurious, bool(found)) == ((), (), False)


def test_cuts_and_directions_do_not_matter_but_a_gap_does():
    whole = [[(0, 1, 0), (0, "1/3", 0)], eg.Bezier([(0, -1, 0), (0, 0, 0), (0, "1/3", 0)], [1, 5, 2])]
    assert eg.judge_intersection(RAMP, FLOOR, whole, tol="1e-9")
    found = eg.judge_intersection(
        RAMP, FLOOR, [[(0, 1, 0), (0, "0.3", 0)], [(0, -1, 0), (0, "0.29999", 0)]], tol="1e-9"
    )
    assert statuses(found) == [["within", "within"], ["strays"]]
    assert "5e-6" in found.branches[0].distance
    assert found.branches[0].point[1] == pytest.approx(0.299995, abs=1e-6)
    assert pickle.loads(pickle.dumps(found)) == found
    assert json.loads(json.dumps(found.to_json()))["status"] == "wrong"


def test_a_curve_that_only_crosses_the_branch_is_not_spurious():
    for height, status in (("0.9e-9", "strays"), ("1.1e-9", "spurious")):
        found = eg.judge_intersection(RAMP, FLOOR, [[(-1, "0.1", height), (1, "0.3", height)]], tol="1e-9")
        assert found.curves[0].status == status


def test_empty_sides():
    assert eg.judge_intersection(graph("1"), FLOOR, [], tol=1e-6)
    assert eg.judge_intersection(graph("1"), FLOOR, [(0, 0, 0)], tol=1e-6).spurious == (0,)
    found = eg.judge_intersection(graph("u^2 + v^2 - 1e-20"), FLOOR, [], tol=1e-6)
    assert (found.missed, found.deviation, bool(found)) == (found.intersection.branches, None, False)
    assert len(found.missed) == 1


def test_a_curve_is_not_condemned_where_the_surfaces_are_tangent():
    a, b = graph("u^3 + (u - v^2/2)^2"), graph("u^3")
    on_it = eg.Parametric(["t^2/2", "t", "t^6/8"], ["t"], (-1, 1))
    found = eg.judge_intersection(a, b, [on_it], tol="1e-4", budget=300)
    assert statuses(found) == [["undecided"], []]
    with pytest.raises(eg.UndecidedError):
        bool(found)
    assert eg.judge_intersection(a, b, [on_it.transform(offset=(0, 0, 9))], tol="1e-4", budget=300).spurious == (0,)


def test_isolated_points_and_overlaps():
    ball = eg.Sphere((0, 0, 1), 1)
    assert eg.judge_intersection(ball, FLOOR, [(0, 0, "1e-8")], tol="1e-7")
    assert eg.judge_intersection(ball, FLOOR, [], tol="1e-7").missed[0].point == (0, 0, 0)
    found = eg.judge_intersection(RAMP, RAMP, [[(0, 0, 0), (1, 0, 1)], (9, 9, 9)], tol="1e-4")
    assert statuses(found) == [["undecided", "spurious"], []]


lines = st.lists(st.tuples(*[st.integers(-3, 3).map(lambda x: Fraction(x, 3))] * 3), min_size=1, max_size=5)


@settings(max_examples=30)
@given(lines, lines)
def test_polylines_agree_with_the_exact_searches(ours, theirs):
    shapes = [[eg.Bezier(pair) for pair in zip(line, line[1:] or line)] for line in (ours, theirs)]
    a, b = (Polylines.through(np.array(line, float)) for line in (ours, theirs))
    lower, upper, _ = a.straying(b, 1e-3, 0, NO_BOXES)
    exact = eg.hausdorff(*shapes, directed=True, tol="1e-9")
    assert lower <= exact.upper
    assert exact.lower <= upper <= lower + 2e-3
    ((least, most),), near = a.gaps(b, 4), eg.distance(*shapes, tol="1e-20")
    assert least.min() <= near.upper
    assert near.lower <= most.min() < least.min() + 1e-9


def test_the_bounds_allow_for_rounding():
    for k in range(1, 40):
        point, ends = (Fraction(k, 41), Fraction(1, 7), 0), [(0, Fraction(1, 7 + k), 0), (1, Fraction(1, 7 + k), 0)]
        a, b = (Polylines.through(np.array(each, float)) for each in ([point], ends))
        (lower, upper, _), ((least, most),) = a.straying(b, 0, 0, NO_BOXES), a.gaps(b, 1)
        assert max(lower, float(least[0])) <= point[1] - ends[0][1] <= min(upper, float(most[0]))


@pytest.mark.parametrize(
    ("curves", "tol", "words"),
    [
        (circle(1), 1, "in brackets"),
        ([eg.Bezier([(0, 0), (1, 1)])], 1, r"curves\[0\] must have 3 coordinates"),
        ([[(0, 0, 0), (1, 1)]], 1, r"curves\[0\].*3 coordinates"),
        ([np.array([[0, 0, math.nan]])], 1, "finite"),
        ([[]], 1, r"curves\[0\]"),
        ([RAMP], 1, "must be a curve"),
        ([eg.Parametric(["t", "t", "t"], ["t"])], 1, "unbounded"),
        ([], 0, "tol must be positive"),
        ([(10**9, 0, 0)], "1e-6", "raise tol"),
    ],
)
def test_bad_input(curves, tol, words):
    with pytest.raises(eg.InputError, match=words):
        eg.judge_intersection(RAMP, FLOOR, curves, tol=tol)


def test_the_example_judges_opencascade():
    pytest.importorskip("OCP")
    example = runpy.run_path(str(ROOT / "examples" / "judge_opencascade.py"))
    a, b = example["bowl_and_sheet"](1)
    found = eg.judge_intersection(a, b, example["opencascade_curves"](a, b, 1e-4), tol=1e-4)
    assert (bool(found), len(found.branches)) == (True, 1)
