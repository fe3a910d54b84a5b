"""The tree's candidates and its margin, against exact rationals."""

import math
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from exactgeo.kernels import oriented_tree
from tests.kernels.worst_case import Worst, worst_array


def tree(pieces):
    return oriented_tree.OrientedTree(np.array([p for each in pieces for p in each], float), starts(pieces))


def starts(pieces):
    return np.cumsum([0, *map(len, pieces)])


def near(a, b, reach=0.0):
    batches = a.near_pairs(b, lambda: reach)
    return {(i, j): gap for batch in batches for i, j, gap in zip(*(each.tolist() for each in batch))}


def between(p, q, share):
    return [a + (b - a) * share for a, b in zip(p, q)]


@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
@pytest.mark.parametrize("exponent", [0, -560, -1060, 380, 420, 1000])
def test_segments_that_just_touch_are_never_cut(dimension, exponent):
    draw, scale = random.Random(dimension), Fraction(2) ** exponent

    def point():
        return [Fraction(draw.randint(-(10**6), 10**6), 999_983) * scale for _ in range(dimension)]

    bars = [[point(), point()] for _ in range(70)]
    stems = [[between(*bar, Fraction(draw.randint(0, 7), 7)), point()] for bar in bars]
    alone, both = tree(bars), tree(bars + stems)
    assert {(k, k) for k in range(70)} <= set(near(alone, tree(stems)))
    assert {(k, 70 + k) for k in range(70)} <= set(near(both, both))
    assert all(k in alone.along_ray(list(map(float, stem[0])))[0] for k, stem in enumerate(stems))


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_gap_is_below_the_distance_and_close_to_it(dimension):
    draw = random.Random(0)
    points = [[Fraction(draw.randint(-99, 99), 7) for _ in range(dimension)] for _ in range(60)]
    found = near(tree([[p] for p in points[:23]]), tree([[p] for p in points[23:]]), math.inf)
    for i, j in product(range(23), range(37)):
        square = sum((a - b) ** 2 for a, b in zip(points[i], points[23 + j]))
        assert square - Fraction(1, 10**9) < Fraction(found[i, j]) ** 2 <= square


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_the_margin_is_twice_what_the_worst_roundings_and_the_worst_frame_cost(dimension):
    (node,) = tree([[[0] * dimension, [0.5, 0.3, 0.2][:dimension]]]).oriented[1]
    frame, point = worst_array(node.frames), worst_array([[0.5], [0.3], [0.2]][:dimension], roundings=1)
    heights = oriented_tree._times(frame, point)
    cosines = np.stack([oriented_tree._times(frame, row) for row in frame])
    (size,), gaps = sum(point), heights - oriented_tree._times(cosines, heights)
    skew = dimension * (dimension + 17) * Worst.unit * size.value
    assert node.margins[0] >= 2 * (max(gap.error for (gap,) in gaps) + skew)


def test_a_gap_allows_for_underflow_and_for_the_rounding_of_its_norm(monkeypatch):
    assert oriented_tree._margin(2, np.zeros(1))[0] >= 2.0**-1000
    monkeypatch.setattr(oriented_tree, "_margin", lambda dimension, sizes: 0 * sizes)
    origin, tiny = tree([[(0, 0)]]), 0.99 * 2.0**-537  # Its square is rounded up.
    assert near(origin, tree([[(tiny, 0)]]), 1.0)[0, 0] <= tiny
    assert near(origin, tree([[(1, 0)]]), 1.0)[0, 0] <= 1 - (2 * (2 + 17) + 2 + 2) * Worst.unit


def test_a_point_brings_a_margin_of_its_own():
    (node,) = tree([[(0, 0), (0, 1)]]).oriented[1]
    assert not oriented_tree._misses(node, np.array([1.9 * node.margins[0], 1]))[0]
    assert oriented_tree._misses(node, np.array([2.1 * node.margins[0], 1]))[0]


def test_frames_are_orthogonal_as_the_margin_assumes():
    chords = np.random.default_rng(0).normal(size=(3, 200)) * np.logspace(-170, 100, 200)
    for frame in np.moveaxis(oriented_tree._frames(chords), -1, 0):
        exact = np.vectorize(Fraction)(frame)
        assert np.abs(exact.T @ exact - np.eye(3, dtype=int)).max() <= Fraction(20, 2**53)


def turned(points):
    return np.asarray(points, float) @ [[0.8, 0.6], [-0.6, 0.8]]


SIZE = 3000
STEPS = np.arange(SIZE)
ENDS = np.random.default_rng(0).random((2, SIZE)) * SIZE
SPIRAL = turned(np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)] * (SIZE // 4)) * STEPS[:, None])
SPOKES = np.c_[np.cos(STEPS / 500), np.sin(STEPS / 500)]
PATTERNS = {
    "ragged hatching": [turned(np.c_[STEPS, end]) for end in ENDS],
    "spiral": [SPIRAL[:-1], SPIRAL[1:]],
    "fan": [SPOKES, 9 * SPOKES],
    "crossed layers": [
        np.c_[STEPS % 100 + end, (STEPS % 100 - end) * (-1) ** (STEPS // 100), STEPS // 100 / 5] for end in (0, 100)
    ],
}


@pytest.mark.parametrize("name", PATTERNS)
def test_the_work_on_a_toolpath_is_near_linear(name, monkeypatch):
    weighed, gaps = [], oriented_tree._gaps
    monkeypatch.setattr(oriented_tree, "_gaps", lambda a, b: weighed.append(len(a.margins)) or gaps(a, b))
    lines = tree(np.stack(PATTERNS[name], 1))
    assert sum(len(i) for i, _ in lines.candidates(lines)) <= 2 * SIZE
    assert 0 < sum(weighed) < 100 * SIZE


def test_pairs_come_in_batches_of_bounded_size():
    across, down = (tree([[(k, -1)[::way], (k, 400)[::way]] for k in range(400)]) for way in (1, -1))
    sizes = [len(i) for i, _ in across.candidates(down)]
    assert sum(sizes) == 400**2
    assert max(sizes) < 10_000
