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

    bars = [[point(), point()] for _ in range(150)]
    stems = [[between(*bar, Fraction(draw.randint(0, 7), 7)), point()] for bar in bars]
    assert {(k, k) for k in range(150)} <= set(near(tree(bars), tree(stems)))
    assert {(k, 150 + k) for k in range(150)} <= set(near(both := tree(bars + stems), both))
    for k in range(0, 150, 10):
        assert k in tree(bars).along_ray(list(map(float, stems[k][0])))[0]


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
