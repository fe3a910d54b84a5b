"""Chaining loose curves."""

import pickle
from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from tests.support import shared_file

GAP = Fraction(1, 1000)


def line(a, b):
    return eg.Bezier([a, b])


@given(st.randoms(), st.integers(3, 9), st.booleans(), st.booleans())
def test_a_shuffled_and_turned_chain_comes_back(draw, size, is_closed, has_gaps):
    corners = [(k, k * k) for k in range(size)] + [(0, 0)] * is_closed
    lifts = [GAP * (has_gaps and draw.random() < 0.5) for _ in corners[1:]]
    sides = [line((x, y + lift), b) for ((x, y), b), lift in zip(pairwise(corners), lifts)]
    loose = [side.reverse() if draw.random() < 0.5 else side for side in draw.sample(sides, len(sides))]
    path = eg.join(loose, tol=GAP)
    assert path == eg.Path(path.segments)  # Which checks every joint.
    assert (path.starts, path.is_closed, loose[0] in path.segments) == ((0,), is_closed, True)
    assert len(path.bridges) == sum(map(bool, lifts[not is_closed :])) == len(path.segments) - len(sides)
    assert all(side in path.segments or side.reverse() in path.segments for side in sides)
    assert pickle.loads(pickle.dumps(path)).bridges == path.bridges


def test_tol_is_compared_exactly():
    apart = [line((-1, 0), (0, 0)), line((3, 4), (9, 9))]
    assert [len(eg.join(apart, tol=tol).starts) for tol in (5, 5 - Fraction(1, 10**40))] == [1, 2]


def test_irrational_ends_join_and_are_bridged():
    first, second = (eg.Parametric(["cos(t)", "sin(t)"], domain=ends) for ends in [(0, "pi/9"), ("pi/9", "pi/3")])
    radii = [line((0, 0), (1, 0)), line((0, 0), ("0.5", "0.866025"))]
    sector = eg.join([second, *radii, first.reverse()], tol="1e-6")
    assert (sector.is_closed, len(sector.bridges)) == (True, 1)
    assert float(eg.length(sector.bridges[0])) == pytest.approx(0.75**0.5 - 0.866025)


def test_closed_curves_and_the_contours_of_paths_are_kept():
    path = eg.Path.from_svg("M0 0 h2 v2 z M0 0 l-1 0 l0 -1")
    assert eg.join({"a": path, "b": line((0, 0), (-1, -1))}).starts == (0, 3)


@pytest.mark.parametrize(("second", "third"), [(0, 0), (0, GAP), (-GAP, GAP)])
def test_a_branching_is_refused_with_its_place(second, third):
    spokes = {"a": line((0, 0), (7, 0)), "b": line((7, second), (9, 5)), "c": line((9, -5), (7, third))}
    with pytest.raises(eg.InputError, match=r"branch at \(7, .*the end of 'a', the start of 'b' and the end of 'c'"):
        eg.join(spokes, tol=GAP)


def test_a_curve_shorter_than_tol_is_no_branch():
    corners = [(0, 0), (5, 0), (5, GAP)]
    path = eg.join([*(line(*side) for side in pairwise(corners)), line((5, 2 * GAP), (9, 9))], tol="0.01")
    assert path.bridges == (line((5, GAP), (5, 2 * GAP)),)


@pytest.mark.parametrize(
    ("curves", "tol", "words"),
    [
        ([], 0, "empty"),
        ([line((0, 0), (1, 1))], -1, "negative"),
        ([line((0, 0), (1, 1)), line((0, 0, 0), (1, 1, 1))], 0, r"curves\[1\] has 3"),
        ([eg.Parametric(["t", "t"])], 0, r"curves\[0\].*unbounded"),
        ([line((0, 0), (eg.symbols("a"), 1))], 0, "symbols"),
        ([(1, 2)], 0, "must be"),
    ],
)
def test_bad_input_is_refused(curves, tol, words):
    with pytest.raises(eg.InputError, match=words):
        eg.join(curves, tol=tol)


def test_the_entities_of_a_real_drawing_close():
    shapes = eg.read(shared_file("files/trimesh_spline.dxf")).shapes
    assert eg.join(shapes, tol="1e-6").is_closed
