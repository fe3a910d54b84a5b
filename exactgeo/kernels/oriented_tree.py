"""The box tree with an oriented box at each node too, for long slanting pieces, and the derivation of its margin.

A piece lies in the hull of its control points. A node has a frame F, whose first row follows its longest piece, and
along each row the interval m ± h that its points cover (Gottschalk, Lin and Manocha, "OBBTree").

Margin
    Let u = 2**-53, d be the dimension, and M the largest sum of magnitudes of a node's point. A frame is used only if
    the computed FᵀF is within 16u of I in each entry, so the true one is within δ = d (d + 17) u in norm. The points'
    own rounding, their products with a row, and m and h, cost (d + 3) u M at each end of an interval.

    Let G, m', h' and M' be another node's, and C = F Gᵀ. As x = Gᵀ G x + (I - Gᵀ G) x, its points lie along row k
    within Σ |C_kl| h'_l + δ M' of Σ C_kl m'_l. The errors of its intervals add d (d + 3) u M', those of C add d² u M',
    and the two sums as much again. Three differences cost u (M + d M') each. So the gap along a row is off by at most
    (4d² + 23d) u (M + M'), to first order. `_margin` is twice that, which also covers the axis-aligned gaps.

    The gaps along the rows are those of F (x - x'), which is at most 1 + δ times as long as x - x'. Their norm is
    rounded by (d + 2) u. `_FLOOR` covers underflow, even of the squares. Beyond `_CEILING` the margin is infinite.

Only sums, products, quotients and square roots are used, so every machine finds the same pairs in the same order.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactgeo.kernels.box_tree import Boxes, BoxTree, Indices, span_boxes, unions
from exactgeo.kernels.errorfree import U

Doubles: TypeAlias = NDArray[np.float64]

_FLOOR, _CEILING = 2.0**-500, 2.0**400
# Pairs of nodes that are weighed at once. Memory is this times the depth.
_BATCH = 8192
# With more pairs of axis-aligned boxes than this for each piece, the frames pay.
_CROWDED = 12
_LEVELS_A_STEP = 4


class Nodes(NamedTuple):
    """Bounds, with the node as each array's last axis."""

    frames: Doubles
    middles: Doubles
    radii: Doubles
    boxes: Doubles
    margins: Doubles

    def at(self, indices: Indices) -> Nodes:
        return Nodes(*(each.take(indices, axis=-1) for each in self))


class OrientedTree(BoxTree):
    """The tree of the pieces whose control points are the rows from each start to the next, rounded to nearest.

    The leaves are in the given `order`, or else in one that keeps parallel pieces apart.

    >>> tree = OrientedTree(np.array([[0, 0], [9, 9], [1, 0], [9, 8], [0, 9], [4, 4.0]]), np.array([0, 2, 4, 6]))
    >>> [(i.tolist(), j.tolist()) for i, j, _ in tree.near_pairs(tree, lambda: 0.0)]
    [([0, 0, 1, 2], [0, 2, 1, 2])]
    """

    def __init__(self, points: Doubles, starts: NDArray[np.int64], order: Indices | None = None) -> None:
        super().__init__(span_boxes(points, starts))
        self._points, self._starts, self._order = points, starts, order

    def candidates(self, other: OrientedTree) -> Iterator[tuple[Indices, Indices]]:
        """Yield, in batches, indices i and j among which are all of pieces that meet. Against itself, i <= j."""
        if (few := self.pairs_up_to(other, _CROWDED * (len(self.boxes) + len(other.boxes)))) is None:
            yield from ((i, j) for i, j, _ in self.near_pairs(other, lambda: 0.0))
        else:
            i, j = few
            yield (i[i <= j], j[i <= j]) if other is self else few

    def near_pairs(self, other: OrientedTree, reach: Callable[[], float]) -> Iterator[tuple[Indices, Indices, Doubles]]:
        """Yield batches of i, j and a lower bound on their distance, with every pair that is within `reach()`.

        The reach may shrink meanwhile, and near pairs tend to come first. Against itself, i <= j.
        """
        (first_order, first), (second_order, second) = self.oriented, other.oriented
        last, root = max(len(first), len(second)) - 1, np.zeros(1, np.intp)
        pending = [(0, root, root, _gaps(first[0], second[0]))]
        while pending:
            depth, i, j, gaps = pending.pop()
            if not (kept := gaps <= reach()).any():
                continue
            i, j, depth = i[kept], j[kept], depth + 1
            if depth > last:
                i, j = first_order[i], second_order[j]
                i, j = (np.minimum(i, j), np.maximum(i, j)) if other is self else (i, j)
                order = np.lexsort((j, i))
                yield i[order], j[order], gaps[kept][order]
                continue
            if depth < len(first):
                i, j = np.concatenate([2 * i, 2 * i + 1]), np.tile(j, 2)
            if depth < len(second):
                i, j = np.tile(i, 2), np.concatenate([2 * j, 2 * j + 1])
            ours, theirs = first[min(depth, len(first) - 1)], second[min(depth, len(second) - 1)]
            kept = (i < len(ours.margins)) & (j < len(theirs.margins)) & ((i <= j) | (other is not self))
            i, j = i[kept], j[kept]
            gaps = _gaps(ours.at(i), theirs.at(j))
            order = np.argsort(gaps, kind="stable")[: np.count_nonzero(gaps <= reach())]
            batches = (order[start : start + _BATCH] for start in range(0, len(order), _BATCH))
            pending += [(depth, i[batch], j[batch], gaps[batch]) for batch in batches][::-1]

    def along_ray(self, point: list[float]) -> tuple[list[int], list[tuple[int, int]]]:
        """Sort the leaves that may meet the ray from a rounded point along the first axis.

        Return the pieces that may hold the point, and the first and last pieces of runs of leaves whose hull does not.
        """
        order, levels = self.oriented
        at, nodes, depth = np.array(point), np.zeros(1, np.intp), 0
        runs: list[tuple[int, int]] = []
        while depth < len(levels) - 1:
            step = min(_LEVELS_A_STEP, len(levels) - 1 - depth)
            depth, nodes = depth + step, ((nodes[:, None] << step) + np.arange(1 << step)).ravel()
            nodes = nodes[nodes < len(levels[depth].margins)]
            least, greatest = levels[depth].boxes[:, :, nodes]
            nodes = nodes[(at[:, None] <= greatest).all(axis=0) & (least[1:] <= at[1:, None]).all(axis=0)]
            is_missed, below = _misses(levels[depth].at(nodes), at), len(levels) - 1 - depth
            ends = np.minimum((nodes[is_missed] + 1) << below, len(order)) - 1
            runs += zip(order[nodes[is_missed] << below].tolist(), order[ends].tolist())
            nodes = nodes[~is_missed]
        return order[nodes].tolist(), runs

    @cached_property
    def oriented(self) -> tuple[Indices, list[Nodes]]:
        """The pieces' order among the leaves, and each level's nodes from the root down."""
        count, starts = len(self.boxes), self._starts[:-1]
        points = np.ascontiguousarray(np.clip(self._points, -2 * _CEILING, 2 * _CEILING).T)
        owners = np.repeat(np.arange(count), np.diff(self._starts))
        chords, lengths = _longest(points - points[:, starts[owners]], starts)
        upright = [end.reduceat(points, starts, axis=1) for end in (np.minimum, np.maximum)]
        sizes = np.maximum.reduceat(sum(np.abs(points)), starts)
        margins = np.where(sizes < _CEILING, _margin(len(points), sizes), np.inf)
        order, places, levels = np.arange(count) if self._order is None else self._order, np.empty(count, np.intp), []
        for below in range((count - 1).bit_length(), -1, -1):
            firsts, nodes = np.arange(0, count, 1 << below), np.arange(count) >> below
            frames = _frames(chords[:, order[_first_greatest(lengths[order], firsts)]])
            places[order] = nodes
            heights = _times(frames.take(places[owners], axis=-1), points)
            lows, highs = (end.reduceat(heights, starts, axis=1)[:, order] for end in (np.minimum, np.maximum))
            low, high = np.minimum.reduceat(lows, firsts, axis=1), np.maximum.reduceat(highs, firsts, axis=1)
            levels.append((frames, (low + high) / 2, (high - low) / 2, np.maximum.reduceat(margins[order], firsts)))
            if below and self._order is None:
                lows, highs = (np.vstack([own, end[:, order]]) for own, end in zip((lows, highs), upright))
                order = order[np.lexsort((_split_keys(lows, highs, firsts, nodes), nodes))]
        boxes: list[Boxes] = unions(self.boxes[order])
        return order, [
            Nodes(frames, middles, radii, np.moveaxis(box[: len(margin)], 0, -1).copy(), margin)
            for (frames, middles, radii, margin), box in zip(levels, boxes)
        ]


def point_margin(dimension: int) -> float:
    """Return a point's margin for each unit in the sum of its coordinates' magnitudes."""
    return (8 * dimension + 46) * dimension * U


def _margin(dimension: int, sizes: Doubles) -> Doubles:
    return point_margin(dimension) * sizes + _FLOOR


def _times(matrices: Doubles, vectors: Doubles) -> Doubles:
    """NumPy's own products may fuse or reorder operations."""
    return np.asarray(sum(matrices[:, k] * vectors[k] for k in range(len(vectors))))


def _first_greatest(values: Doubles, starts: Indices) -> Indices:
    """Return where each run of values, from one start to the next, is first greatest."""
    greatest = np.repeat(np.maximum.reduceat(values, starts), np.diff(starts, append=len(values)))
    return np.minimum.reduceat(np.where(values == greatest, np.arange(len(values)), len(values)), starts)


def _longest(vectors: Doubles, starts: Indices) -> tuple[Doubles, Doubles]:
    squares = np.asarray(sum(vectors * vectors))
    picks = _first_greatest(squares, starts)
    return vectors[:, picks], squares[picks]


def _frames(chords: Doubles) -> Doubles:
    """Return Householder's reflections that take the first axis to each chord, or the axes where that fails."""
    identity = np.eye(len(chords))[:, :, None]
    with np.errstate(all="ignore"):
        normals = chords + identity[0] * np.copysign(np.sqrt(sum(chords * chords)), chords[0])
        frames = identity - 2 * normals[:, None] * normals[None] / sum(normals * normals)
        defects = np.abs(sum(row[:, None] * row[None] for row in frames) - identity)
        return np.where((defects <= 16 * U).all(axis=(0, 1)), frames, identity)


def _split_keys(lows: Doubles, highs: Doubles, firsts: Indices, nodes: Indices) -> Doubles:
    """Return each piece's middle along that direction in which its node's pieces are most spread, for their size."""
    middles = lows + highs
    spreads = np.maximum.reduceat(middles, firsts, axis=1) - np.minimum.reduceat(middles, firsts, axis=1)
    widths = np.array([np.bincount(nodes, row) for row in highs - lows]) / np.bincount(nodes)
    return np.asarray(middles[np.argmax(spreads - 8 * widths, axis=0)[nodes], np.arange(len(nodes))])


def _gaps(a: Nodes, b: Nodes) -> Doubles:
    """Return a lower bound on the distance between the hulls of each two nodes."""
    dimension, margins = len(a.frames), a.margins + b.margins
    cosines = np.stack([_times(b.frames, row) for row in a.frames])
    with np.errstate(all="ignore"):
        by_frame = [np.maximum(a.boxes[0] - b.boxes[1], b.boxes[0] - a.boxes[1])] + [
            np.abs(p.middles - _times(turn, q.middles)) - p.radii - _times(np.abs(turn), q.radii)
            for p, q, turn in ((a, b, cosines), (b, a, cosines.swapaxes(0, 1)))
        ]
        squares = np.max([sum(np.fmax(gaps - margins, 0.0) ** 2) for gaps in by_frame], axis=0)
    return np.asarray(np.maximum(np.sqrt(squares) * (1 - (dimension + 10) ** 2 * U) - _FLOOR, 0.0))


def _misses(nodes: Nodes, point: Doubles) -> NDArray[np.bool_]:
    """Whether a rounded point is outside each node's hull."""
    with np.errstate(all="ignore"):
        gaps = np.abs(_times(nodes.frames, point) - nodes.middles) - nodes.radii
        is_beside = (gaps > nodes.margins + _margin(len(point), np.abs(point).sum())).any(axis=0)
    return np.asarray(is_beside | (point[0] < nodes.boxes[0, 0]))
