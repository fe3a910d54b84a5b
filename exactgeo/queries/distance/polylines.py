"""Proved distances between polylines of many thousands of segments, in NumPy's doubles; and curves as such polylines.

`hausdorff` matches curves span by span in exact arithmetic, which is too slow for these. Here the caller scales space
so that no coordinate is above 1. A distance from a point to a segment is then that to a point of the segment, which
is within 64 roundings of the nearest, and has fewer than 32 roundings of its own. `SLACK` is 2**9 roundings, which
also pays for the points that are put on segments, and for the sums of bounds. Squares that underflow are far below it.

A segment whose ends are within d of two points of one target segment is within d of that all along. If those *feet*
are on neighbouring segments, it is within d + e, where e is how far the vertex between them is from their chord.
Any other segment is within half its length of one of its ends, and is halved if that is not enough.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactgeo import limits
from exactgeo.algebra.reals.ball_arrays import EPS, Doubles
from exactgeo.errors import LimitError
from exactgeo.kernels.box_tree import Boxes, BoxTree, Indices
from exactgeo.queries.distance.bodies import Body
from exactgeo.queries.distance.parts import BezierPart

SLACK = 2.0**9 * EPS

_POINTS_AT_ONCE = 2048
_MOST_ROUNDS = 48
_MOST_SEGMENTS = 400_000


class Feet(NamedTuple):
    """For each of some points: about the nearest point of the polylines, its segment, and its distance."""

    points: Doubles
    segments: Indices
    distances: Doubles


class Polylines:
    """Segments in space, of the shape (segments, 2, 3). One whose ends are equal is a point."""

    def __init__(self, segments: Doubles) -> None:
        self.segments = segments

    @classmethod
    def through(cls, vertices: Doubles) -> Polylines:
        return cls(np.stack([vertices[:-1], vertices[1:]] if len(vertices) > 1 else [vertices] * 2, axis=1))

    @classmethod
    def union(cls, parts: Sequence[Polylines]) -> Polylines:
        return cls(np.concatenate([np.zeros((0, 2, 3)), *(part.segments for part in parts)]))

    @cached_property
    def tree(self) -> BoxTree:
        return BoxTree(np.sort(self.segments, axis=1))

    def feet(self, points: Doubles) -> Feet:
        parts = (self._feet(points[i : i + _POINTS_AT_ONCE]) for i in range(0, len(points), _POINTS_AT_ONCE))
        return Feet(*map(np.concatenate, zip(*parts)))

    def _feet(self, points: Doubles) -> Feet:
        """Descend the tree, and drop each node that is further than a vertex under another one."""
        order, levels = self.tree.layout
        asked: Indices = np.arange(len(points))
        nodes: Indices = np.zeros(len(points), np.intp)
        for depth, boxes in enumerate(levels[1:], 1):
            asked, nodes = np.repeat(asked, 2), np.stack([2 * nodes, 2 * nodes + 1], axis=1).ravel()
            first = order[nodes << len(levels) - 1 - depth]  # Spare leaves are sorted last.
            is_used = first < len(self.segments)
            asked, nodes, at = asked[is_used], nodes[is_used], points[asked[is_used]]
            reach = _least(_lengths(at - self.segments[first[is_used], 0]), asked)
            is_near = _to_boxes(at, boxes[nodes]) <= reach + SLACK
            asked, nodes = asked[is_near], nodes[is_near]
        feet = _on_segments(points[asked], self.segments[order[nodes]])
        distances = _lengths(feet - points[asked])
        best = np.flatnonzero(distances == _least(distances, asked))
        best = best[np.unique(asked[best], return_index=True)[1]]
        return Feet(feet[best], order[nodes[best]], distances[best])

    def straying(self, target: Polylines, width: float, rtol: float, doubts: Boxes) -> tuple[float, float, Doubles]:
        """Bound how far a point of these can be from the target, to about `width` or `rtol`, and say where.

        The lower bound holds for the distance of that point from the target and the boxes `doubts` together.
        """
        shares, owners = np.tile([0.0, 1.0], (len(self.segments), 1)), np.arange(len(self.segments))
        lower, seen, upper, worst = 0.0, 0.0, 0.0, self.segments[0, 0]
        for rounds in range(_MOST_ROUNDS, -1, -1):
            starts, ends = self.segments[owners, :1], self.segments[owners, 1:]
            points = (starts + shares[..., None] * (ends - starts)).reshape(-1, 3)
            distances, reach = target._reach(points)
            sure = np.minimum(distances, _from_boxes(points, doubts))
            if sure.max() > lower:
                lower, worst = float(sure.max()), points[sure.argmax()]
            seen = max(seen, float(distances.max()))
            is_open = (reach > seen * (1 + rtol) + width) & (rounds > 0 and len(owners) < _MOST_SEGMENTS)
            upper = max(upper, float(reach[~is_open].max(initial=0)))
            if not is_open.any():
                break
            (first, last), owners = shares[is_open].T, np.tile(owners[is_open], 2)
            shares = np.concatenate([[first, (first + last) / 2], [(first + last) / 2, last]], axis=1).T
        return max(lower - SLACK, 0.0), upper + SLACK, worst

    def _reach(self, ends: Doubles) -> tuple[Doubles, Doubles]:
        """Return the distance of each point, and a bound on that of the segment between each two of them."""
        if not len(self.segments):
            return np.full(len(ends), np.inf), np.full(len(ends) // 2, np.inf)
        feet = self.feet(ends)
        a, b, (i, j), (d, e) = ends[::2], ends[1::2], feet.segments.reshape(-1, 2).T, feet.distances.reshape(-1, 2).T
        reach, chords = (d + e + _lengths(b - a)) / 2, feet.points.reshape(-1, 2, 3)
        for own, far, segment in ((d, b, i), (e, a, j)):
            reach = np.minimum(reach, np.maximum(own, _lengths(_on_segments(far, self.segments[segment]) - far)))
        for before, after in ((i, j), (j, i)):
            joint = self.segments[before, 1]
            bound = np.maximum(d, e) + _lengths(_on_segments(joint, chords) - joint)
            reach = np.where((joint == self.segments[after, 0]).all(axis=1), np.minimum(reach, bound), reach)
        return feet.distances, reach

    def may_meet(self, boxes: Boxes, within: float) -> bool:
        """Whether the box of a segment is so near to one of some boxes along every axis."""
        return bool(len(boxes) and len(BoxTree(_widened(boxes, within)).pairs(self.tree)[0]))

    def gaps(self, other: Polylines, within: float) -> Iterator[tuple[Doubles, Doubles]]:
        """Yield lower and upper bounds on the distances of pairs of segments. The other pairs are beyond `within`.

        The lower bound is the width of a slab between two segments, across their nearest points or across both.
        """
        for start in range(0, len(self.segments) if len(other.segments) else 0, _POINTS_AT_ONCE):
            own = self.segments[start : start + _POINTS_AT_ONCE]
            i, j = BoxTree(_widened(np.sort(own, axis=1), within)).pairs(other.tree)
            if len(i):
                yield _between_segments(own[i], other.segments[j])


def _widened(boxes: Boxes, margin: float) -> Boxes:
    return np.stack([boxes[:, 0] - (margin + SLACK), boxes[:, 1] + (margin + SLACK)], axis=1)


def _lengths(vectors: Doubles) -> Doubles:
    return np.sqrt(_dots(vectors, vectors))


def _dots(a: Doubles, b: Doubles) -> Doubles:
    total: Doubles = a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1] + a[..., 2] * b[..., 2]
    return total


def _share(top: Doubles, bottom: Doubles) -> Doubles:
    return (top / np.maximum(bottom, 2.0**-400))[..., None]


def _least(values: Doubles, groups: Indices) -> Doubles:
    """Return, for each value, the least in its group. The groups ascend from 0, and none is empty."""
    return np.minimum.reduceat(values, np.flatnonzero(np.diff(groups, prepend=-1)))[groups]


def _to_boxes(points: Doubles, boxes: Boxes) -> Doubles:
    return _lengths(np.maximum(np.maximum(boxes[..., 0, :] - points, points - boxes[..., 1, :]), 0))


def _from_boxes(points: Doubles, boxes: Boxes) -> Doubles:
    found = np.full(len(points), np.inf)
    for box in boxes:
        found = np.minimum(found, _to_boxes(points, box))
    return found


def _on_segments(points: Doubles, segments: Doubles) -> Doubles:
    start, step = segments[..., 0, :], segments[..., 1, :] - segments[..., 0, :]
    return start + np.clip(_share(_dots(points - start, step), _dots(step, step)), 0, 1) * step


def _between_segments(a: Doubles, b: Doubles) -> tuple[Doubles, Doubles]:
    along, other = a[:, 1] - a[:, 0], b[:, 1] - b[:, 0]
    normal = np.cross(along, other)
    share = _share(_dots(np.cross(b[:, 0] - a[:, 0], other), normal), _dots(normal, normal))
    theirs = _on_segments(a[:, 0] + np.clip(share, 0, 1) * along, b)
    gap = theirs - _on_segments(theirs, a)
    # A short gap's direction is mostly rounding, which a long segment would magnify unless it is taken out.
    slabs = [gap, normal, *(gap - _share(_dots(gap, step), _dots(step, step)) * step for step in (along, other))]
    lower = np.zeros(len(a))
    for across in slabs:
        unit = (across * _share(np.ones(len(a)), _lengths(across)) * (_lengths(across) > 2.0**-300)[:, None])[:, None]
        ours, far = _dots(a, unit), _dots(b, unit)
        lower = np.maximum(lower, np.maximum(far.min(axis=1) - ours.max(axis=1), ours.min(axis=1) - far.max(axis=1)))
    return lower - SLACK, _lengths(gap) + SLACK


def flattened(body: Body, unit: Fraction, width: float) -> tuple[Polylines, float]:
    """Return chords of a body's spans, in multiples of `unit`, and a bound on their Hausdorff distance.

    A span is halved until its control points are within `width` of its chord. A halving takes as many roundings as the
    degree, each of a convex combination with positive weights, so a control point moves by under 4 times so many.
    """
    found, error = [], 0.0
    for part in body.parts:
        assert isinstance(part, BezierPart)
        points, weights = part.piece.points, part.piece.weights or [Fraction(1)] * len(part.piece.points)
        net = [
            [*(float(x / unit * w / max(weights)) for x in p), float(w / max(weights))] for p, w in zip(points, weights)
        ]
        if min(row[3] for row in net) < 2.0**-300:
            raise LimitError("the weights of a span differ by a factor above 2**300, which doubles cannot follow")
        chords, halvings = _chords(np.array([net]), width)
        found.append(Polylines(chords))
        error = max(error, 8 * (halvings + 1) * len(net) * EPS)
    return Polylines.union(found), width + error + SLACK + float(body.slack / unit)


def _chords(nets: Doubles, width: float) -> tuple[Doubles, int]:
    """The parts stay in order, and neighbours share their ends exactly."""
    halvings = 0
    while True:
        points = nets[..., :3] / nets[..., 3:]
        chords = points[:, [0, -1]]
        is_bent: NDArray[np.bool_] = _lengths(_on_segments(points, chords[:, None]) - points).max(axis=1) > width
        if not is_bent.any():
            return chords, halvings
        limits.require("POLYLINE_POINTS", len(nets), "at this tol, the number of points on a curve")
        level, first, second = nets[is_bent], [], []
        while level.shape[1]:
            first.append(level[:, 0])
            second.append(level[:, -1])
            level = (level[:, :-1] + level[:, 1:]) / 2
        places = (np.cumsum(1 + is_bent) - 2)[is_bent]
        nets, halvings = np.repeat(nets, 1 + is_bent, axis=0), halvings + 1
        nets[places], nets[places + 1] = np.stack(first, axis=1), np.stack(second[::-1], axis=1)
