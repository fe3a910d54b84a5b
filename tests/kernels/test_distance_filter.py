"""The bounds of the kernel for distances between pieces, on its plain Python functions."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

from exactgeo.kernels import distance
from exactgeo.kernels.records import BOUNDED, HULL, MEET, POLYNOMIAL, RATIONAL
from exactgeo.queries.distance import doubles
from tests.kernels.worst_case import Worst, calls_of, worst_array, worst_error

U = Worst.unit


def search(first, second, dimension, roundoff=U, goal=1.0):
    records = np.array([first], float), np.array(second, float)
    status, lower, upper = distance.SEARCH.interpreted(*records, dimension, roundoff, goal, 0.0, 0.0, 64)[0, :3]
    return status, lower, upper


def point(*coordinates, radius=0.0):
    return [1, 1, HULL, radius, 0, *coordinates]


def segment(*coordinates, radius=0.0):
    return [2, 1, POLYNOMIAL, radius, 0, *coordinates]


def net(rows, columns, kind):
    """Return the tables of one node on a line, whose points are all nearly as far out as they may be."""
    nodes, reals = np.zeros((3, 8), int), np.zeros((3, 8))
    nodes[0, [distance.NODE_ROWS, distance.NODE_COLUMNS, distance.NODE_KIND]] = rows, columns, kind
    reals[0, distance.NODE_REACH] = 0.9
    return nodes, reals, worst_array([[0.9, 0.7 if kind == RATIONAL else 1.0]] * (3 * rows * columns))


@pytest.mark.parametrize("kind", [POLYNOMIAL, RATIONAL])
@pytest.mark.parametrize("size", [2, 9])
def test_halving_is_within_its_error_under_the_worst_roundings(kind, size):
    nodes, reals, pool = net(size, 1, kind)
    distance.halve_node(0, 1, size, nodes, reals, pool)
    assert reals[1:, distance.NODE_ERROR].min() * 1.001 >= worst_error(pool[size:, 0])


@pytest.mark.parametrize(
    ("rows", "columns", "kind"), [(1, 1, HULL), (2, 1, RATIONAL), (30, 1, RATIONAL), (4, 4, RATIONAL)]
)
def test_a_point_is_within_its_error_under_the_worst_roundings(rows, columns, kind):
    nodes, _, pool = net(rows, columns, kind)
    work, picks = np.empty((1, 3), object), np.array([[0, 0] if kind == HULL else [0, 3 if columns > 1 else 1]])
    roundings = distance._blend(0, 0, 2, picks, [0.999, 0.001], nodes, pool, work)
    # The Bernstein coefficients are plain doubles here. Each takes 4 roundings a degree, above and below.
    assert roundings * U * 0.9 >= work[0, 0].error + 8 * (rows + columns - 2) * U * 0.9


def test_the_move_to_the_frame_and_the_weights_are_counted():
    nodes, reals, _ = net(1, 1, RATIONAL)
    distance._load(np.array([1, 1, RATIONAL, 0, 0, 0.9, 0.7]), 4, 1.0, 0, 0, nodes, reals, np.empty((1, 2)))
    assert reals[0, distance.NODE_ERROR] >= 3 * U * 0.9


@pytest.mark.parametrize(("radius", "roundoff"), [(2.0**-10, 0.0), (0.0, 2.0**-12)])
def test_the_bounds_allow_for_the_radius_and_the_roundoff(radius, roundoff):
    status, lower, upper = search(point(4, radius=radius), point(5), 1, roundoff)
    assert (status, lower <= 1 - 2.0**-10, upper >= 1 + 2.0**-10) == (BOUNDED, True, True)


@pytest.mark.parametrize("dimension", [1, 3, 12])
def test_the_bounds_leave_room_for_their_own_roundings(dimension):
    """Each node's error is 3u of its reach, which is the distance here. The rest is as the module derives it."""
    _, lower, upper = search(segment(*[0] * dimension, *[0] * dimension), point(1, *[0] * (dimension - 1)), dimension)
    assert lower <= 1 - (dimension + 6) * U
    assert upper >= 1 + (1 + 3 + 10 + dimension + 4) * U
    # Here the boxes touch, so that the lower bound comes from a direction.
    ends = [0, 0, *[0] * (dimension - 1)], [4, 3, *[0] * (dimension - 1)]
    _, lower, _ = search(segment(*ends[0], *ends[1]), point(0, 3, *[0] * (dimension - 1)), dimension + 1)
    assert lower <= Fraction(12, 5) - (3 + 2 * (dimension + 1) + 6) * (5 + 3) * Fraction(U)


def test_bounds_hold_the_exact_distance_of_a_point_from_a_segment():
    draw = random.Random(0)
    for _ in range(200):
        a, b, c, d = (Fraction(draw.randint(1, 999), 7) for _ in range(4))
        x, y = (a + c) / 2 + (d - b) / 10**9, (b + d) / 2 - (c - a) / 10**9
        _, lower, upper = search(segment(a, b, c, d), point(x, y), 2)
        assert Fraction(lower) ** 2 <= ((c - a) ** 2 + (d - b) ** 2) / 10**18 <= Fraction(upper) ** 2


@pytest.mark.parametrize(("depth", "meets"), [(0.99, False), (1.2, True)])
def test_no_meeting_is_claimed_that_the_radius_could_undo(depth, meets):
    radius = 2.0**-10
    stem = segment(0, -depth * radius, 0, 1, radius=radius)
    assert (search(stem, segment(-1, 0, 1, 0), 2, goal=0.0)[0] == MEET) == meets
    interval = [2, 1, HULL, 0, 2, 0, 1, 0, 1, 1, -1]
    assert (search(point(depth * radius, radius=radius), interval, 1, goal=0.0)[0] == MEET) == meets


def test_a_facet_allows_for_its_own_roundings():
    nodes, record = np.array([[0, 1, 1, HULL, 0, 0, 0, 0]]), np.array([1, 1, HULL, 0, 1, 0, -1, 1.0])
    constant, slope = worst_array([-1, 1], roundings=1)
    just_inside = np.array([[1 + 2 * U * math.ceil((constant + slope * Worst(1, U)).error / (2 * U)), 0, 0]])
    assert not distance._is_inside(record, 5, 1.0, 0, nodes, just_inside, 0, 0.0)


def test_aims_are_rounded_away_from_the_truth():
    for value in (Fraction(k, 997) * Fraction(2) ** e for k in range(1, 40) for e in (0, -1070, -995, 995, 1070)):
        assert doubles.at_most(value) <= value <= doubles.at_least(value)


def test_a_crossing_allows_for_the_roundings_of_its_heights(monkeypatch):
    calls = calls_of(monkeypatch, distance, "_straddles")
    distance._search(np.array([segment(0, 0, 0, 0.9)]), np.array(segment(-0.9, 0.5, 0.9, 0.5)), 2, 0, 0, 0, 0, 64)
    # The origin is the first point. Loading takes 3 roundings, a point of a segment 18, and two heights 3.
    reach, own = 0.9 + math.hypot(0.9, 0.5), 1.4 * U
    assert calls[0][2] >= own + (3 + 18 + 3) * U * reach
