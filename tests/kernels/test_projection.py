"""The bounds of the kernel for distances from many points, on its plain Python functions."""

from fractions import Fraction

import numpy as np
import pytest

from exactgeo import Bezier, nearest
from exactgeo.batch.tables import tables_of
from exactgeo.kernels import projection
from exactgeo.queries.distance.parts import StandIn, bezier_part
from tests.kernels.worst_case import Worst, calls_of, with_largest_errors, worst_array, worst_error

U = Worst.unit
ARCH = Bezier([(0, 0), (1, 2), ("7/3", 0)], [1, "4/3", 1])


def tables(curve, radius=0.0):
    return tables_of([StandIn(bezier_part(curve), radius)])


def bounds(curve, point, *, tol=1.0, low=(), radius=0.0):
    lowers, uppers = np.full((2, 1), np.nan)
    projection._project(tuple(tables(curve, radius)), np.array([point], float), np.array(low), tol, lowers, uppers)
    return Fraction(lowers[0]), Fraction(uppers[0])


def test_a_point_may_be_off_by_more_than_a_decimal_is():
    far = 2**70
    lower, upper = bounds(Bezier([(far, 0), (far, 1)]), (far, 0.5), low=[(0.25, 0)])
    error = Fraction(far * (64 + 3), 2**106)
    assert lower <= Fraction(1, 4) - error
    assert upper >= Fraction(1, 4) + error


def test_the_true_curve_may_be_anywhere_within_the_radius():
    lower, upper = bounds(Bezier([(0, 0), (1, 0)]), (0.5, 1), radius=2.0**-10)
    assert lower <= 1 - 2.0**-10
    assert upper >= 1 + 2.0**-10


@pytest.mark.parametrize("tol", [1e-3, 1e-7, 1e-15])
def test_the_bounds_hold_wherever_newton_stops(tol):
    for point in np.random.default_rng(0).uniform(-1, 3, (25, 2)).tolist():
        lower, upper = bounds(ARCH, point, tol=tol)
        assert lower**2 <= nearest(ARCH, point).squared_distance <= upper**2


@pytest.mark.parametrize(("size", "levels"), [(2, 1), (4, 4), (30, 6)])
def test_boxes_and_slopes_are_within_their_errors_under_the_worst_roundings(size, levels):
    rows = worst_array(np.full((1 << levels, size), 0.99), roundings=2)
    projection._subdivide(rows, 0, 1, 1 << levels, size)
    # A coefficient of g then takes a product and a difference, and a gap is between two quotients.
    assert projection._slope_roundings(1, levels, size) * U >= worst_error(rows * 0.99 - 1e-9)
    assert projection._box_error(levels, size, 1, 1.0) >= 2 * worst_error(rows / rows - 1e-9)


@pytest.mark.parametrize("size", [2, 12])
def test_the_loss_at_a_root_covers_the_errors_of_the_slope(size):
    unit, steepness = 2.0**-20, 0.5
    # On a parabola, f exceeds its least by g² / g'. An evaluation costs 3N + 6 units.
    assert (
        projection._root_loss(3 * unit, 50 * unit, unit, size, steepness) >= ((3 * size + 56) * unit) ** 2 / steepness
    )
    assert projection._root_loss(1.0, 0.0, 0.0, size, np.inf) >= 2 * 3 * U


@pytest.mark.parametrize("size", [2, 10, 60])
def test_a_distance_is_within_its_error_under_the_worst_roundings(size, monkeypatch):
    with_largest_errors(monkeypatch, projection)
    nets = np.empty((1, 1, size, 2), object)
    nets[0, 0] = [(c, Worst(2 * U * c, 4 * U * U * c)) for c in [1e-12] * (size - 1) + [0.9]]
    high, low = projection._horner(nets, 0, 0, size, 0.999, False)
    # The quotient of two such, and its low part, which `_distance` divides by the weight's high part alone.
    assert projection._distance_error(size, 1, 1.0) >= 2 * (low.error / high + (low.value / high) ** 2)


def test_the_bounds_leave_room_for_the_error_of_the_distance():
    gap, segment = Fraction(1, 2**70), Bezier([(0, 0), (-1, 0)])
    lower, upper = bounds(segment, (gap, 0))
    assert min(gap - lower, upper - gap) * Fraction(tables(segment).scale) >= projection._distance_error(2, 2, 2.0)


def test_a_root_is_given_the_errors_of_its_slope(monkeypatch):
    calls, frame = calls_of(monkeypatch, projection, "_root_loss"), tables(ARCH)
    bounds(ARCH, (1, 3))
    factors = [*np.abs((np.array([1, 3]) - frame.origin) * frame.scale), 1]
    ((_, error, unit, size, _),) = calls
    assert unit >= U * np.abs(frame.slopes[0]).max(axis=1) @ factors
    assert error >= projection._slope_roundings(2, 4, size) * unit


def test_a_box_holds_all_within_the_radius():
    frame = tables(Bezier([(0, 0), (1, 0)]), radius=2.0**-10)
    _, boxes, _ = projection._plant(frame.sizes, frame.reals, frame.nets, frame.slopes, 1)
    assert min(-boxes[1, 0, 1], boxes[1, 1, 1]) >= 2.0**-10 * frame.scale


def test_a_piece_is_not_dropped_because_doubles_cannot_tell_it_from_another():
    step, lowers, uppers = Fraction(1, 2**60), *np.full((2, 1), np.nan)
    for heights in (1 - step, 1 - 9 * step), (1 - 9 * step, 1 - step):
        frame = tables_of([StandIn(bezier_part(Bezier([(-1, y), (1, y)]))) for y in (-1, *heights)])
        projection._project(tuple(frame), np.array([[0.3, 1 - 2.0**-50]]), np.array(()), 1.0, lowers, uppers)
        assert Fraction(lowers[0]) <= Fraction(1, 2**50) - 9 * step <= Fraction(uppers[0])


@pytest.mark.parametrize(("error", "pieces"), [(0.26, {0, 1}), (0.24, {0})])
def test_a_box_is_dropped_only_beyond_its_error(error, pieces, monkeypatch):
    frame = tables_of([StandIn(bezier_part(Bezier([(-1, y), (1, y)]))) for y in (1, "-1.25")])
    monkeypatch.setattr(projection, "_box_error", lambda *_: error * frame.scale)
    calls = calls_of(monkeypatch, projection, "_distance")
    projection._project(tuple(frame), np.array([[0.1, 0.0]]), np.array(()), 1.0, *np.empty((2, 1)))
    assert {piece for _, piece, *_ in calls} == pieces
