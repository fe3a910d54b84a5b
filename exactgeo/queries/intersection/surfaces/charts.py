"""A surface as a grid of rational patches, in *grid coordinates*: piece (i, j) covers [i, i + 1] × [j, j + 1]."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property, partial
from itertools import pairwise, product
from typing import TypeAlias

import numpy as np
from flint import arb
from numpy.lib.stride_tricks import sliding_window_view

from exactgeo.algebra.numbers import floor_log2
from exactgeo.algebra.polynomials.bernstein import Net
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.lazy import along, stretched
from exactgeo.algebra.reals.lazy_arithmetic import Number, Value, bounds, lazy, value
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import ball_of, enclosed
from exactgeo.algebra.reals.series import exact
from exactgeo.errors import InputError
from exactgeo.kernels.box_tree import Boxes
from exactgeo.kernels.patch_cells import LARGEST
from exactgeo.queries.intersection.patch_tables import PieceTables, piece_tables
from exactgeo.shapes.bezier import Bezier, BezierPatch
from exactgeo.shapes.control_points import nest
from exactgeo.shapes.geometry import Surface
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.piecewise.pieces import rational_pieces
from exactgeo.shapes.piecewise.rational import Patch, RationalPiece, Span
from exactgeo.shapes.splines.tensor import grid_of

Index: TypeAlias = tuple[int, int]
Ends: TypeAlias = tuple[Fraction, Fraction]
# Homogeneous control points (w x, w y, w z, w), by row and column.
LazyNet: TypeAlias = Sequence[Sequence[Sequence[Number]]]

# An irrational net is rounded to so many bits, or more. The kernel's range of sizes then costs `LOST_BITS` of them.
BITS, LOST_BITS = 768, 400
_TINY = 2.0**-64


class Scale:
    """How a grid coordinate gives a parameter: it is `breaks[i]` at i, and linear in between."""

    def __init__(self, breaks: Sequence[Value], repeats: bool = False) -> None:
        self.breaks, self.count, self.repeats = breaks, len(breaks) - 1, repeats
        self._inners: dict[tuple[int, int], Ends] = {}

    def split(self, x: Fraction | Algebraic) -> tuple[int, Fraction | Algebraic]:
        """Return the piece that holds a coordinate, and the local parameter on it."""
        if isinstance(x, Fraction):
            index = math.floor(x)
        else:
            with working(64):
                index = round(exact(ball_of(x)))
            index -= (self.repeats or 0 < index < self.count) and x < index
        index = index if self.repeats else min(max(index, 0), self.count - 1)
        local = x - index if isinstance(x, Fraction) else stretched(x, Fraction(-index), Fraction(1 - index))
        return index % self.count, local

    def parts(self, x: arb) -> Iterable[tuple[int, arb]]:
        """Yield the pieces that a narrow ball may be on, each with its local parameter."""
        first, last = math.floor(exact(x.lower())), math.floor(exact(x.upper()))
        kept = {i if self.repeats else min(max(i, 0), self.count - 1) for i in range(first, last + 1)}
        return [(i % self.count, x - i) for i in sorted(kept)]

    def at(self, x: Value) -> Value:
        """Return the exact parameter."""
        if isinstance(x, Fraction | Algebraic):
            return self._exact(*self.split(x))
        return enclosed(partial(self._ball_at, x))

    def near(self, index: int, local: Fraction, bits: int = 0) -> Fraction:
        """Return a rational parameter in the domain: the exact one, or one within 2**-bits of the piece from it."""
        lower, upper = self._inner(index, bits)
        return lower + local * (upper - lower)

    def around(self, index: int, lower: Fraction, upper: Fraction) -> Ends:
        """Return rational bounds on the parameters between two local ones."""
        first, last = self._inner(index, 0)
        width = (upper - lower) / 2**20 * min(last - first, Fraction(1)) or Fraction(1, 2**64)
        return bounds(lazy(self._exact(index, lower)), width)[0], bounds(lazy(self._exact(index, upper)), width)[1]

    def _inner(self, index: int, bits: int) -> Ends:
        """Return rationals inside a piece, whose distances from its ends are far below 2**-bits of its width."""
        if (key := (index, bits // 64)) not in self._inners:
            width = share = Fraction(1, 2 ** (64 * key[1] + 128))
            while True:
                (_, lower), (upper, _) = (bounds(lazy(end), width) for end in self.breaks[index : index + 2])
                if width <= (upper - lower) * share * 2**32:
                    break
                width /= 2**64
            self._inners[key] = lower, upper
        return self._inners[key]

    def _exact(self, index: int, local: Fraction | Algebraic) -> Value:
        lower, upper = self.breaks[index : index + 2]
        if isinstance(local, Fraction) and local in (0, 1):
            return upper if local else lower
        if isinstance(lower, Fraction) and isinstance(upper, Fraction):
            return along(local, lower, upper)
        return value(lazy(lower) + lazy(local) * (lazy(upper) - lazy(lower)))

    def ball(self, index: int, local: arb) -> arb:
        lower, upper = map(ball_of, self.breaks[index : index + 2])
        return lower + local * (upper - lower)

    def _ball_at(self, x: Value) -> arb:
        """Where a ball holds the seam, go on beyond the last piece, so that the enclosures converge."""
        parts = list(self.parts(ball_of(x)))
        balls = [self.ball(*part) for part in parts]
        if len(parts) > 1 and parts[-1][0] == 0:
            balls[-1] += ball_of(self.breaks[-1]) - ball_of(self.breaks[0])
        return balls[0].union(balls[-1])


class Chart(ABC):
    """The patches of a surface, each made when it is first needed. They join continuously."""

    # Whether the patches are exact. If not, they are rounded from irrational control points.
    is_rational = True

    def __init__(self, scales: Sequence[Scale]) -> None:
        self.scales = tuple(scales)
        self._patches: dict[tuple[Index, int], Patch] = {}
        self._tables: dict[Index, PieceTables] = {}

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_patches": {}, "_tables": {}}

    @abstractmethod
    def _build(self, index: Index, bits: int) -> Patch: ...

    @property
    def indices(self) -> list[Index]:
        return list(product(range(self.scales[0].count), range(self.scales[1].count)))

    def patch(self, index: Index, bits: int = BITS) -> Patch:
        """Return a piece, untrimmed. If it is irrational, its net is right to so many bits."""
        key = index, 0 if self.is_rational else -(-bits // BITS) * BITS
        if key not in self._patches:
            self._patches[key] = self._build(*key)
        return self._patches[key]

    def tables(self, index: Index) -> PieceTables:
        if index not in self._tables:
            self._tables[index] = require_tables([self.patch(index)])
        return self._tables[index]

    @cached_property
    def boxes(self) -> Boxes:
        """A box round each piece, in the order of `indices`. Each end is exact or the nearest double."""
        return np.concatenate([self.tables(index).boxes for index in self.indices]).reshape(-1, 2, 3)

    @cached_property
    def zoom(self) -> int:
        """The bits by which a tiny surface must be enlarged to be of about unit size, or 0 for any other."""
        if abs(self.boxes).max() > _TINY:
            return 0
        size = max(abs(x) for index in self.indices for point in self.patch(index).points for x in point)
        return -floor_log2(size) if size > (0 if self.is_rational else Fraction(1, 2**LOST_BITS)) else 0

    def curve(self, axis: int, level: Fraction, piece: int) -> Span:
        """Return the span, on one piece of the other axis, along which a coordinate is constant."""
        own, local = self.scales[axis].split(level)
        patch = self.patch((piece, own) if axis else (own, piece))
        if local in (0, 1):
            return patch.edge(axis, int(local))
        *coordinates, weights = (
            Net(
                (patch.degrees[1 - axis],),
                part.values[:: part.degrees[1] + 1] if axis else part.values[: part.degrees[1] + 1],
            )
            for part in (net.restricted([(local, local) if k == axis else _UNIT for k in (0, 1)]) for net in patch.nets)  # type: ignore[misc]
        )
        points = [[Fraction(x, w) for x in row] for *row, w in zip(*(net.values for net in (*coordinates, weights)))]
        return Span(Bezier(points, weights.values))

    def parameters(self, at: Sequence[Value], point: Sequence[Value]) -> tuple[Value, ...]:
        """Return the surface's exact parameters at grid coordinates, where it is at `point`."""
        return tuple(scale.at(x) for scale, x in zip(self.scales, at))

    def near_parameters(self, at: Sequence[Fraction], point: Sequence[Fraction]) -> tuple[Fraction, ...]:
        """Return rational parameters in the domain for a vertex of a polyline."""
        places = (scale.split(x) for scale, x in zip(self.scales, at))
        bits = max(x.denominator for x in at).bit_length()
        return tuple(scale.near(i, min(max(x, _UNIT[0]), _UNIT[1]), bits) for scale, (i, x) in zip(self.scales, places))  # type: ignore[arg-type]

    def parameter_boxes(self, box: Sequence[Ends]) -> list[tuple[Ends, ...]]:
        """Return boxes of parameters that hold a box of grid coordinates. A seam cuts it."""
        return list(product(*(_ranges(scale, *ends) for scale, ends in zip(self.scales, box))))


_UNIT = Fraction(0), Fraction(1)


def _ranges(scale: Scale, lower: Fraction, upper: Fraction) -> list[Ends]:
    count, found = scale.count, []
    for shift in (0, count) if scale.repeats else (0,):
        first, last = max(lower - shift, Fraction(0)), min(upper - shift, Fraction(count))
        if first <= last:
            i, j = min(math.floor(first), count - 1), max(math.ceil(last) - 1, 0)
            j = max(i, j)
            start = scale.around(i, first - i, min(last - i, _UNIT[1]))[0]
            found.append((start, scale.around(j, max(first - j, _UNIT[0]), last - j)[1]))
    return found


def require_tables(patches: Sequence[Patch]) -> PieceTables:
    if (tables := piece_tables(patches)) is None:
        raise InputError("a surface's coordinates pass 2**199, or its weights' ratio 2**100; scale it with transform")
    return tables


def patch_of(net: LazyNet, bits: int) -> Patch:
    """Return the patch of a net: exactly if `bits` is 0, and else with its entries rounded to so many places."""
    degrees, rows = (len(net) - 1, len(net[0]) - 1), [point for row in net for point in row]
    if not bits:
        points = [[x / row[3] for x in row[:3]] for row in rows]
        return Patch(BezierPatch(nest(points, degrees), nest([row[3] for row in rows], degrees)))
    step = Fraction(1, 1 << bits)
    *coordinates, weights = (
        Net(degrees, [bounds(x / rows[0][3], step)[0] // step for x in column]) for column in zip(*rows)
    )
    return Patch((coordinates, weights))


def lazy_rows(piece: RationalPiece) -> list[list[Number]]:
    return [
        [*(x * w for x in point), w] for point, w in zip(piece.points, piece.weights or [_UNIT[1]] * len(piece.points))
    ]


def lazy_part(rows: Sequence[Sequence[Number]], lower: Number, upper: Number) -> list[list[Number]]:
    """Return a curve's control points between two parameters: the blossom's values there."""
    found = []
    for uppers in range(len(rows)):
        level = [list(row) for row in rows]
        for t in [lower] * (len(rows) - 1 - uppers) + [upper] * uppers:
            level = [[x * (1 - t) + y * t for x, y in zip(a, b)] for a, b in pairwise(level)]
        found.append(level[0])
    return found


def are_one_curve(a: Span, b: Span) -> bool:
    """Whether two spans are at the same point for every parameter."""
    return all(p * b.denominator == q * a.denominator for p, q in zip(a.numerators, b.numerators))


class _JoinedChart(Chart):
    """A chart that finds its seams, and refuses a jump, by comparing the patches' edges."""

    def _join(self, suspects: Sequence[Iterable[int]], may_close: Sequence[bool] = (True, True)) -> None:
        for axis, scale in enumerate(self.scales):
            for line in suspects[axis]:
                if not self._is_joined(axis, line - 1, line):
                    place = f"{'uv'[axis]} = {scale.breaks[line]}"
                    raise InputError(f"the surface jumps at {place}; split it there, and take each part")
            scale.repeats = may_close[axis] and self._is_joined(axis, scale.count - 1, 0)

    def _is_joined(self, axis: int, before: int, after: int) -> bool:
        for other in range(self.scales[1 - axis].count):
            first, second = (self._whole((other, own) if axis else (own, other)) for own in (before, after))
            corners = first.points[first.degrees[1] * axis + (1 - axis) * (-1 - first.degrees[1])], second.points[0]
            if corners[0] != corners[1] or not are_one_curve(first.edge(axis, 1), second.edge(axis, 0)):
                return False
        return True

    def _whole(self, index: Index) -> Patch:
        return self.patch(index)


class SplineChart(_JoinedChart):
    """A `NURBSSurface`. Its boxes come from the spline's own control points, so far spans are never extracted."""

    def __init__(self, surface: NURBSSurface) -> None:
        self._grid = grid_of(surface)
        self._spans = [basis.spans() for basis in self._grid.bases]
        super().__init__([Scale(basis.breaks()) for basis in self._grid.bases])
        orders = (basis.smoothness().values() for basis in self._grid.bases)
        self._join([[line for line, order in enumerate(each, 1) if order < 0] for each in orders])

    def _build(self, index: Index, bits: int) -> Patch:
        cell = self._grid.cell([spans[i] for spans, i in zip(self._spans, index)])
        degrees = [basis.degree for basis in cell.bases]
        return Patch(BezierPatch(nest(cell.points, degrees), cell.weights and nest(cell.weights, degrees)))

    @cached_property
    def boxes(self) -> Boxes:
        bases = self._grid.bases
        try:
            points = np.array([x.numerator / x.denominator for point in self._grid.points for x in point])
        except OverflowError:
            points = np.array([math.inf])
        if abs(points).max() > LARGEST / 2:
            return super().boxes
        corners = []
        for extreme in (np.min, np.max):
            corner = points.reshape(bases[0].size, bases[1].size, 3)
            for axis, (basis, spans) in enumerate(zip(bases, self._spans)):
                windows = sliding_window_view(corner, basis.degree + 1, axis)
                corner = extreme(windows, axis=-1).take(np.array(spans) - basis.degree, axis)
            corners.append(corner.reshape(-1, 3))
        return np.stack(corners, axis=1)


class PieceChart(_JoinedChart):
    """Any other rational surface. Its pieces are cut along each other's edges, so that they make a grid."""

    def __init__(self, surface: Surface) -> None:
        self._surface, pieces = surface, rational_pieces(surface)
        sides = [[t for piece in pieces for t in piece.ranges[axis]] for axis in (0, 1)]
        super().__init__([Scale(sorted(set(side)) if len(pieces) > 1 else side) for side in sides])
        self.is_rational = all(isinstance(t, Fraction) for piece in pieces for ends in piece.trim for t in ends)
        may_close = [all(piece.trim[axis] == _UNIT for piece in pieces) for axis in (0, 1)]
        self._join([range(1, scale.count) for scale in self.scales], may_close)

    def _whole(self, index: Index) -> Patch:
        pieces: Sequence[Patch] = rational_pieces(self._surface)  # type: ignore[assignment]
        if len(pieces) == self.scales[0].count * self.scales[1].count:
            piece = pieces[index[0] * self.scales[1].count + index[1]]
            if piece.ranges == tuple(tuple(s.breaks[i : i + 2]) for s, i in zip(self.scales, index)):
                return piece
        box = [(scale.breaks[i], scale.breaks[i + 1]) for scale, i in zip(self.scales, index)]
        return next(filter(None, (piece.clipped(box) for piece in pieces)))  # type: ignore[arg-type,return-value]

    def _build(self, index: Index, bits: int) -> Patch:
        piece = self._whole(index)
        if self.is_rational:
            return piece if not piece.is_trimmed else Patch(piece.shape)
        rows, step = lazy_rows(piece), piece.degrees[1] + 1
        (a, b), (c, d) = ([lazy(t) for t in ends] for ends in piece.trim)
        lines = [lazy_part(rows[first : first + step], c, d) for first in range(0, len(rows), step)]
        return patch_of(list(zip(*(lazy_part(column, a, b) for column in zip(*lines)))), bits)
