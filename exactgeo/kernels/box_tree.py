"""The tree of axis-aligned boxes that every query uses to find candidates. It only compares, so it rounds nothing.

Rounding to the nearest double keeps the order of numbers, so boxes that meet exactly still meet once they are rounded.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Of the shape (boxes, 2, axes): the least corner of each, and the greatest.
Boxes: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]

# Below this many pairs, to compare them all is quicker than to build the trees.
_ALL_PAIRS = 4096


class BoxTree:
    """A k-d tree of closed boxes, which is built when it first pays.

    >>> tree = BoxTree([[[0], [1]], [[3], [4]], [[1], [3]]])
    >>> tree.own_pairs(), tree.meeting([2], [3])
    ([(0, 2), (1, 2)], [1, 2])
    """

    def __init__(self, boxes: ArrayLike) -> None:
        self.boxes: Boxes = np.asarray(boxes, np.float64)

    @cached_property
    def layout(self) -> tuple[Indices, list[Boxes]]:
        """The boxes' order among the leaves, and each level's boxes from the root down. Spare leaves are NaN."""
        return _tree(self.boxes)

    def pairs(self, other: BoxTree) -> tuple[Indices, Indices]:
        """Return the indices i and j, in order, for which box i here meets box j of the other tree."""
        return cast(tuple[Indices, Indices], self.pairs_up_to(other, math.inf))

    def pairs_up_to(self, other: BoxTree, most: float) -> tuple[Indices, Indices] | None:
        """Return `pairs`, or `None` as soon as more than `most` pairs of nodes meet on one level."""
        if len(self.boxes) * len(other.boxes) <= _ALL_PAIRS or min(len(self.boxes), len(other.boxes)) == 1:
            i, j = _meet(self.boxes[:, None], other.boxes[None, :]).nonzero()
            return i, j
        (first_order, first), (second_order, second) = self.layout, other.layout
        i = j = np.zeros(1, np.intp)
        for depth in range(1, max(len(first), len(second))):
            if depth < len(first):
                i, j = np.concatenate([2 * i, 2 * i + 1]), np.tile(j, 2)
            if depth < len(second):
                i, j = np.tile(i, 2), np.concatenate([2 * j, 2 * j + 1])
            kept = _meet(first[min(depth, len(first) - 1)][i], second[min(depth, len(second) - 1)][j])
            i, j = i[kept], j[kept]
            if len(i) > most:
                return None
        i, j = first_order[i], second_order[j]
        order = np.lexsort((j, i))
        return i[order], j[order]

    def own_pairs(self) -> list[tuple[int, int]]:
        """Return the pairs (i, j), with i below j, of the tree's own boxes that meet, ascending."""
        i, j = self.pairs(self) if len(self.boxes) else (np.zeros(0, np.intp),) * 2
        return list(zip(i[i < j].tolist(), j[i < j].tolist()))

    def meeting(self, least: ArrayLike, greatest: ArrayLike) -> list[int]:
        """Return the boxes, ascending, that meet the one with these corners."""
        return list(map(int, self.pairs(BoxTree(np.array([[least, greatest]])))[0]))

    def nearest_guess(self, point: list[float]) -> int:
        """Return a box that is about the nearest to a point."""
        with np.errstate(all="ignore"):
            gaps = np.maximum(np.maximum(self.boxes[:, 0] - point, point - self.boxes[:, 1]), 0)
            return int(np.argmin(gaps.max(axis=1)))


def span_boxes(points: NDArray[np.float64], starts: NDArray[np.int64]) -> Boxes:
    """Return the box of each run of rows, from one start to the next."""
    return np.stack([end.reduceat(points, starts[:-1]) for end in (np.minimum, np.maximum)], axis=1)


def _meet(a: Boxes, b: Boxes) -> NDArray[np.bool_]:
    return np.asarray(((a[..., 0, :] <= b[..., 1, :]) & (b[..., 0, :] <= a[..., 1, :])).all(axis=-1))


def _tree(boxes: Boxes) -> tuple[Indices, list[Boxes]]:
    depth = (len(boxes) - 1).bit_length()
    padded = np.concatenate([boxes, np.full((2**depth - len(boxes), *boxes.shape[1:]), np.nan)])
    order = np.arange(2**depth)
    with np.errstate(all="ignore"):
        centres = padded[:, 0] / 2 + padded[:, 1] / 2
        for level in range(depth):
            nodes = centres[order].reshape(2**level, -1, boxes.shape[2])
            widest = np.argmax(np.nan_to_num(np.fmax.reduce(nodes, axis=1) - np.fmin.reduce(nodes, axis=1)), axis=1)
            keys = nodes[np.arange(2**level), :, widest]
            order = np.take_along_axis(order.reshape(keys.shape), np.argsort(keys, axis=1), axis=1).ravel()
    return order, unions(padded[order])


def unions(leaves: Boxes) -> list[Boxes]:
    """Return each level's boxes from the root down, over these leaves. Spare ones are NaN."""
    spare = 2 ** (len(leaves) - 1).bit_length() - len(leaves)
    levels = [np.concatenate([leaves, np.full((spare, *leaves.shape[1:]), np.nan)])]
    while len(below := levels[-1]) > 1:
        levels.append(
            np.stack([np.fmin(below[::2, 0], below[1::2, 0]), np.fmax(below[::2, 1], below[1::2, 1])], axis=1)
        )
    return levels[::-1]
