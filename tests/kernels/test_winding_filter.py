"""The bounds of the filter for winding numbers, on its plain Python functions."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactgeo import Bezier, classify
from exactgeo.kernels import winding
from exactgeo.queries.regions.winding import closed_curve
from tests.kernels.worst_case import Worst, calls_of, worst_array, worst_error
from tests.queries.toolpaths import among_strips, polyline, strips


@pytest.mark.parametrize("size", [1, 2, 6])
def test_the_slack_is_twice_the_worst_roundings(size, monkeypatch):
    monkeypatch.setattr(Worst, "unit", 2.0**-52)
    stack, ends = np.empty((winding._DEPTH + 2, size, 3), object), np.zeros((winding._DEPTH + 2, 3))
    rows = worst_array([[0.9, 0.9, 0.7]] * size, roundings=1)
    assert winding._span(rows, 0, size, 0.9, 0.9, stack, ends) == winding.DECLINED
    for level in range(winding._DEPTH + 1):
        error = worst_error(stack[level, :, 0] * (1.0 / stack[level, :, 2]))
        assert winding._slack(0.9, (size - 1) * int(ends[level, 0]), 0.0, 0.0) >= 2 * error


def test_the_slack_covers_the_point_and_underflow():
    assert min(winding._slack(0.0, 0, 1.0, 0.0), winding._slack(0.0, 0, 0.0, -1.0)) >= 2 * 2.0**-52
    # A numerator may lose 2**-1022 in each of a million roundings, and its weight may be 2**-100.
    assert winding._slack(0.0, 0, 0.0, 0.0) >= 2.0**-902


def test_a_point_on_the_path_is_declined_though_it_is_an_ulp_off():
    points, weights = [(10**6, 0), (10**6 + 3, 2), (10**6 + Fraction(1, 3), 3), (10**6, 0)], [1, 3, 7, 1]
    rows, starts = np.array([[*point, w] for point, w in zip(points, weights)], float), np.array([0, 4])
    on = np.array([Bezier(points, weights)(Fraction(k, 13)) for k in range(13)], float)
    queries, found = np.vstack([np.nextafter(on, -np.inf), [[10**6 + 1, 2]]]), np.zeros(14, np.int64)
    winding._wind(rows, starts, winding._tree(rows, starts, np.array([0])), queries, found)
    assert found.tolist() == [winding.DECLINED] * 13 + [1]


def filtered(path, points, has_strips):
    rows, starts = (piecewise := closed_curve(path)).doubles
    homes = starts[[contour[0] for contour in piecewise.contours for _ in contour]]
    found = np.zeros(len(points), np.int64)
    winding._wind(rows, starts, winding._tree(rows, starts, homes, has_strips), np.array(points, float), found)
    return found.tolist()


def test_strips_spare_nearly_all_the_spans_of_a_hatching(monkeypatch):
    path, points = strips(400), among_strips(400, 30)
    calls = calls_of(monkeypatch, winding, "_span")
    assert filtered(path, points, True) == [int((x - y) % 1 < 0.5) for x, y in points]
    assert len(calls) < len(points)


@given(st.lists(st.lists(st.tuples(*[st.integers(-4, 4)] * 2), min_size=3, max_size=7), min_size=1, max_size=4))
def test_strips_change_no_winding_number(contours):
    """Thirds are rounded, so a point on the path is beside it as a double, and only the margins decline it."""
    third, grid = Fraction(1, 3), [(x, y) for x in range(-4, 5) for y in range(-4, 5, 2)]
    path = polyline(*([(1000 + x * third, y * third) for x, y in (*each, each[0])] for each in contours))
    points = [(1000 + x * third, y * third) for x, y in grid]
    for point, found in zip(points, filtered(path, points, True)):
        assert found == winding.DECLINED or found == classify(path, point).winding
