from fractions import Fraction

import pytest
from hypothesis import given

import exactgeo as eg
from tests.queries.curves import grid_paths, polygon, polyline
from tests.support import assert_is_a_value, unit

ARC = eg.Parametric(["cos(t)", "sin(t)"], domain=(0, "pi"))
SPLINE = eg.NURBS(1, [2, 2, 3, 6, 6], [(1, 0), (1, 1), (4, 1)])


def test_contours_start_after_a_closing_or_a_gap():
    path = polyline((0, 0), (1, 0), (0, 0), (0, 1))
    assert (path.starts, path.is_closed) == ((0, 2), False)
    assert eg.Path([*path.segments, SPLINE]).starts == (0, 2, 3)
    assert [len(contour.segments) for contour in eg.Path(path.segments, [1]).contours()] == [1, 2]


def test_each_segment_covers_a_unit_of_the_parameter():
    path = eg.Path([eg.Bezier([(0, 0), (1, 0)]), SPLINE])
    assert [path(t) for t in ("1/2", 1, "5/4", 2)] == [(0.5, 0), (1, 0), (1, 1), (4, 1)]
    assert eg.locate(path, (2, 1)) == [(Fraction(3, 2),)]
    assert eg.check(eg.locate(path, (2, 1)).certificate())


def test_irrational_segments_join_where_their_constants_do():
    half_disc = eg.Path([ARC, eg.Bezier([(-1, 0), (1, 0)])])
    assert (half_disc.starts, half_disc.is_closed) == ((0,), True)
    assert 1 in half_disc("1/2")[1]
    assert half_disc.reverse().is_closed
    assert_is_a_value(half_disc)


@given(path=grid_paths(), share=unit)
def test_paths_reverse_split_and_survive_copying(path, share):
    t = share * len(path.segments)
    assert_is_a_value(path)
    assert eg.from_json(path.to_json()) == path == path.reverse().reverse()
    if t.denominator > 1:
        before, after = path.split(t)
        assert path.reverse()(len(path.segments) - t) == path(t) == before(len(before.segments)) == after(0)
        assert len(before.starts) + len(after.starts) == len(path.starts) + 1


def test_the_signed_area_of_a_symbolic_path():
    a, b = eg.symbols("a b")
    triangle = polygon((0, 0), (a, 0), (0, b))
    assert triangle.signed_area() == a * b / 2 == -triangle.reverse().signed_area()
    assert triangle.subs(a=2, b=3).signed_area() == 3


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: eg.Path([]), "segments is empty"),
        (lambda: eg.Path([SPLINE, (0, 0)]), r"segments\[1\] must be a Bezier"),
        (lambda: eg.Path([SPLINE, eg.Bezier([(0, 0, 0)])]), r"segments\[1\] has 3 coordinates"),
        (lambda: eg.Path([eg.Parametric(["t", "t"])]), "unbounded"),
        (lambda: eg.Path([SPLINE, SPLINE], [0]), "add 1 to starts"),
        (lambda: eg.Path([SPLINE], [1]), "starts must ascend"),
        (lambda: eg.Path([SPLINE])(2), "outside the domain"),
        (lambda: eg.Path([SPLINE]).signed_area(), "the path is open"),
        (lambda: eg.Path([eg.Bezier([(0, 0), (1, 0), (0, 1), (0, 0)], [1, 2, 1, 1])]).signed_area(), "polynomial"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(eg.InputError, match=words):
        make()
