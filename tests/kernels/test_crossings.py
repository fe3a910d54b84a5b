"""The bounds of the filter for pairs of spans, on its plain Python functions."""

import random
from fractions import Fraction

import numpy as np
import pytest

from exactgeo import Bezier
from exactgeo.kernels import crossings
from tests.kernels.worst_case import Worst, calls_of, worst_array, worst_error

ERROR = 2.0**-20
ALMOST = 0.999 * ERROR


@pytest.fixture
def any_rounding(monkeypatch):
    monkeypatch.setattr(Worst, "unit", 2.0**-52)


def cell(*points):
    return np.array([[x, y, 0, 1] for x, y in points], float), len(points)


@pytest.mark.parametrize("size", [1, 2, 4, 20])
def test_a_cell_is_within_the_error_under_the_worst_roundings(size, any_rounding):
    curve, part = np.empty((2, size, 4), object)
    crossings._load(worst_array([0.999, 0.999, 0.999, 0.7] * size, roundings=1), 0, size, 1.0, curve)
    crossings._restrict(curve, size, 0.1, 0.3, part)
    # Each of the two passes also rounds 1 - t, in every round, of the numerator and of the weight.
    assert crossings._error(size) >= worst_error(part[:, :3]) + 4 * (size - 1) * Worst.unit


def test_the_margin_covers_the_worst_roundings_of_a_side(any_rounding):
    direction, points = (0.9, 0.003, 0.003), worst_array([[0.999] * 3, [-0.999] * 3])
    heights = [crossings._shadow(points[k:], 1, *direction)[0] for k in range(2)]
    assert crossings._margin(*direction, 0.0) >= (heights[0] - heights[1]).error
    assert crossings._margin(0.0, 0.0, 0.0, 0.0) >= 2.0**-1000


@pytest.mark.parametrize(("gap", "is_proved"), [(ALMOST, False), (1.1 * ERROR, True)])
def test_no_test_on_a_cell_passes_what_the_error_could_undo(gap, is_proved):
    assert crossings._separates(*cell((0, 0)), *cell((gap, gap)), 1.0, 1.0, 0.0, ERROR) == is_proved
    assert crossings._advance_together(*cell((0, 0), (2 * gap, 0)), *cell((0, 0), (1, 0)), ERROR) == is_proved
    assert crossings._advance_together(*cell((0, 0), (1, 0)), *cell((0, 0), (2 * gap, 0)), ERROR) == is_proved
    assert crossings._transversal(*cell((0, 0), (1, 0)), *cell((0, 0), (1, 4 * gap)), ERROR) == is_proved
    for ends in [(-gap, 0), (1, 0)], [(-1, 0), (gap, 0)]:
        assert crossings._straddles(*cell(*ends), *cell((0, -1), (0, 1)), 1.0, 0.0, ERROR) == is_proved


def test_the_slack_of_a_turn_covers_its_worst_roundings(any_rounding):
    a, b = worst_array([[0.9, 0.9], [0.9, 0.9]], roundings=1)
    assert not crossings._transversal(
        *cell((0, 0), (0.9, 0.9)), *cell((0, 0), (0.9, 0.9 + (a[0] * b[1] - a[1] * b[0]).error)), 0.0
    )


def test_a_box_must_clear_where_the_cell_really_starts():
    for box in (0.5 + 2.0**-52, 0.6, 0.55, 0.6), (0.55, 0.6, 0.5 + 2.0**-52, 0.6):
        assert not crossings._is_inside(box, (0.5, 1, 0.5, 1))


@pytest.mark.parametrize("seed", range(40))
def test_a_known_meeting_is_declined_or_in_a_box(seed):
    draw = random.Random(seed)

    def curve():
        size = draw.randint(2, 3)
        points = [[Fraction(draw.randint(-99, 99), 7) for _ in "xy"] for _ in range(size)]
        return points, [Fraction(draw.randint(1, 9), 3) for _ in range(size)]

    a, b = curve(), curve()
    s, t = Fraction(draw.randint(1, 10), 11), Fraction(draw.choice([0, 3, 7]), 7)
    step = [p - q for p, q in zip(Bezier(*a)(s), Bezier(*b)(t))]
    b = [[x + d for x, d in zip(point, step)] for point in b[0]], b[1]
    flat = np.array([[x + 1000, y, 0, w] for net in (a, b) for (x, y), w in zip(*net)], float).ravel()
    rows = crossings.SCREEN.interpreted(flat, *crossings._one_pair(len(a[0]), len(flat) // 4), True).tolist()
    assert any(row[1] < 0 or (row[1] <= s <= row[2] and row[3] <= t <= row[4]) for row in rows)


def test_every_test_on_a_cell_is_given_the_errors_of_both_spans(monkeypatch):
    calls = [calls_of(monkeypatch, crossings, name) for name in ("_margin", "_transversal")]
    flat = np.concatenate([cell((0, 0), (3, 2))[0], cell((0, 2), (1, 1), (3, 0))[0]]).ravel()
    assert crossings.SCREEN.interpreted(flat, *crossings._one_pair(2, 5), True)[0, 1] > 0
    assert all(min(call[-1] for call in each) >= crossings._error(2) + crossings._error(3) for each in calls)
