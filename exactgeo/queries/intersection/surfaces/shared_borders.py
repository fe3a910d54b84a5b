"""Borders and corners that two rational surfaces share exactly. Near those the search needs no regular Jacobian."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from exactgeo.algebra.numbers import double_above, double_below
from exactgeo.algebra.polynomials import tensors
from exactgeo.algebra.reals.algebraic import simplest_type
from exactgeo.algebra.vectors import dot
from exactgeo.kernels.box_tree import BoxTree
from exactgeo.queries.intersection.surfaces.charts import Chart, Ends, are_one_curve
from exactgeo.queries.intersection.surfaces.known import End, Known, Part
from exactgeo.queries.intersection.surfaces.results import Contact
from exactgeo.queries.intersection.surfaces.stretches import Segment, stretch
from exactgeo.queries.intersection.surfaces.windows import SHARES, Charts
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.piecewise.rational import Span

_UNIT = Fraction(0), Fraction(1)


class _Edge(NamedTuple):
    """The span on one `piece` of a border: the lower (0) or the upper `side` of a chart's `axis`."""

    chart: Chart
    axis: int
    side: int
    piece: int

    @property
    def span(self) -> Span:
        return self.chart.curve(self.axis, Fraction(self.side * self.chart.scales[self.axis].count), self.piece)

    def segment(self, ends: Ends) -> Segment:
        level = Fraction(self.side * self.chart.scales[self.axis].count)
        start, end = ((level, self.piece + t)[:: -1 if self.axis else 1] for t in ends)
        return Segment(self.chart, start, end)


def shared_borders(charts: Charts, tol: Fraction) -> Known:
    known, runs = Known(charts), defaultdict(list)
    for first, second in _near_edges(charts) if all(chart.is_rational for chart in charts) else ():
        if (match := _shared(first, second)) is not None:
            (a, b), (c, d) = match
            span, lifts = _part(first.span, a, b), (first.segment((a, b)), second.segment((c, d)))
            start, end = (
                End(Contact(point, tuple(lift.parameters(t, point) for lift in lifts)), point)
                for t, point in zip(_UNIT, (span.points[0], span.points[-1]))
            )
            known.parts.append(Part(start, [stretch(span, lifts, *_UNIT, tol)], end))
            for own, other, (p, q), (r, s) in ((first, second, *match), (second, first, *match[::-1])):
                slope, scale = (q - p) / (s - r), own.chart.scales[1 - own.axis]
                offset = own.piece + p - slope * (other.piece + r)
                sides = own.axis + 2 * (own is second), own.side, other.axis + 2 * (other is second), other.side
                key = sides, offset % scale.count if scale.repeats else offset, slope
                runs[key].append((other.piece + min(r, s), other.piece + max(r, s)))
    scales = *charts[0].scales, *charts[1].scales
    for (sides, offset, slope), ranges in runs.items():
        own_scale, other_scale = scales[sides[0] ^ 1], scales[sides[2] ^ 1]
        for lower, upper in _merged(ranges):
            is_loop = (
                own_scale.repeats and other_scale.repeats and own_scale.count == other_scale.count == upper - lower
            )
            shared = (-math.inf, math.inf) if is_loop else (double_above(lower), double_below(upper))
            known.joints.append([*sides, *shared, float(offset), float(slope)])
    if not known.parts and all(chart.is_rational for chart in charts):
        _add_corners(known)
    return known


def _near_edges(charts: Charts) -> Iterator[tuple[_Edge, _Edge]]:
    edges, trees = [], []
    for chart in charts:
        own, boxes = [], chart.boxes.reshape(chart.scales[0].count, chart.scales[1].count, 2, 3)
        for axis, side in product((k for k in (0, 1) if not chart.scales[k].repeats), (0, 1)):
            own += [
                (_Edge(chart, axis, side, piece), box)
                for piece, box in enumerate(boxes[:, -side] if axis else boxes[-side])
            ]
        if not own:
            return
        edges.append([edge for edge, _ in own])
        trees.append(BoxTree([box for _, box in own]))
    for i, j in sorted(zip(*(each.tolist() for each in trees[0].pairs(trees[1])))):
        yield edges[0][i], edges[1][j]


def _shared(first: _Edge, second: _Edge) -> tuple[Ends, Ends] | None:
    """Return ranges, of which the first ascends, over which two spans are one curve at proportional speeds."""
    ours, theirs = first.span, second.span
    if ours.is_point or theirs.is_point or any(a > d or c > b for (a, b), (c, d) in zip(ours.bounds, theirs.bounds)):
        return None
    for ends in (_UNIT, _UNIT[::-1]):
        if are_one_curve(ours, _part(theirs, *ends)):
            return _UNIT, ends
    if any(edge.chart.scales[1 - edge.axis].repeats for edge in (first, second)):
        return None
    found = {(s, t) for s in _UNIT for t in _rational_places(theirs, ours.shape(s))}
    found |= {(s, t) for t in _UNIT for s in _rational_places(ours, theirs.shape(t))}
    for (a, c), (b, d) in product(sorted(found), repeat=2):
        if a < b and c != d and are_one_curve(_part(ours, a, b), _part(theirs, c, d)):
            return (a, b), (c, d)
    return None


def _rational_places(span: Span, point: Sequence[Fraction]) -> list[Fraction]:
    return [t for t in map(simplest_type, span.parameters_at(point)) if isinstance(t, Fraction)]  # type: ignore[arg-type]


def _part(span: Span, start: Fraction, end: Fraction) -> Span:
    if (start, end) == _UNIT:
        return span
    rows = list(zip(*tensors.restricted(tensors.of_nets(span.nets), [(min(start, end), max(start, end))]).tolist()))
    rows = rows if start < end else rows[::-1]
    return Span(
        Bezier([[Fraction(int(x), int(row[3])) for x in row[:3]] for row in rows], [int(row[3]) for row in rows])
    )


def _merged(ranges: Sequence[Ends]) -> list[Ends]:
    found: list[Ends] = []
    for lower, upper in sorted(ranges):
        found.append((found.pop()[0] if found and found[-1][1] == lower else lower, upper))
    return found


def _add_corners(known: Known) -> None:
    """Cut a hole round each common corner that a plane through it shows to be all that is common there."""
    scales = [scale for chart in known.charts for scale in chart.scales]
    for sides in product((0, 1), repeat=4) if not any(scale.repeats for scale in scales) else ():
        at = [Fraction(side * scale.count) for side, scale in zip(sides, scales)]
        pieces = [side * (scale.count - 1) for side, scale in zip(sides, scales)]
        patches = [chart.patch((pieces[k], pieces[k + 1])) for k, chart in zip((0, 2), known.charts)]
        point = patches[0].shape(*sides[:2])
        for level in range(1, 13, 2) if point == patches[1].shape(*sides[2:]) else ():
            widths = [Fraction(share) / 2**level for share in SHARES]
            box = [(1 - width, _UNIT[1]) if side else (_UNIT[0], width) for side, width in zip(sides, widths)]
            steps = []
            for k, patch in zip((0, 2), patches):
                for *row, w in zip(
                    *tensors.restricted(tensors.of_nets(patch.nets), box[k : k + 2]).reshape(4, -1).tolist()
                ):
                    steps.append([(Fraction(int(x), int(w)) - c) * (1 - k) for x, c in zip(row, point)])
            if _are_on_one_side([step for step in steps if any(step)]):
                known.holes.append([(i + lower, i + upper) for i, (lower, upper) in zip(pieces, box)])
                parameters = tuple(chart.parameters(at[k : k + 2], point) for k, chart in zip((0, 2), known.charts))
                known.points.append(End(Contact(point, parameters), point))
                break


def _are_on_one_side(vectors: Sequence[Sequence[Fraction]]) -> bool:
    """The perceptron proposes a direction, and exact products confirm it."""
    if not vectors:
        return False
    units = np.array([[x / max(abs(y) for y in vector) for x in vector] for vector in vectors], float)
    direction = units.mean(axis=0)
    for _ in range(200):
        heights = (units * direction).sum(axis=1)
        if heights.min() > 2.0**-30:
            return all(dot(vector, list(map(Fraction, direction.tolist()))) > 0 for vector in vectors)
        direction = direction + units[heights.argmin()]
    return False
