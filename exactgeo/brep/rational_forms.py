"""A solid's edges as Bézier spans, and its splines and swept surfaces as grids of Bézier patches.

Rational geometry is exact. A conic with irrational axes or ends, and what it sweeps, is exactly rational but for the
numbers in its net; these are rounded to `SPARE_BITS` more than the caller works with. The pieces of one edge or face
are the same at every precision, in number and in parameters.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain, pairwise, product
from typing import Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np
from flint import arb
from numpy.typing import NDArray

from exactgeo.algebra.expressions.trees import ZERO, Tree, differentiate, names_in, substitute
from exactgeo.algebra.numbers import over_common_denominator, to_double
from exactgeo.algebra.polynomials.bernstein import Net
from exactgeo.algebra.reals.balls import ball, value_of
from exactgeo.algebra.reals.constants import tree_of
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.series import exact
from exactgeo.algebra.vectors import cross, dot
from exactgeo.brep.edge_curves import Levels, Line, Sector
from exactgeo.brep.topology import Edge, FaceSurface
from exactgeo.errors import InputError
from exactgeo.shapes.elementary.frames import Point
from exactgeo.shapes.elementary.swept import Extrusion, Revolution, SweptSurface
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.open_conics import OpenConic
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.pieces import pieces_of
from exactgeo.shapes.piecewise.rational import Patch, RationalPiece, Span
from exactgeo.shapes.shape import derived
from exactgeo.shapes.splines.tensor import grid_of

SPARE_BITS = 96

# A control point, times its weight, and then the weight.
Weighted: TypeAlias = Sequence[Fraction | int]
Item = TypeVar("Item")
_QUARTERS = ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0))


class Grid(NamedTuple):
    """Patches in order of u and then of v; how many there are along each; and the end of v that is cut at an apex."""

    patches: Sequence[RationalPiece]
    counts: tuple[int, int]
    apex: int | None = None

    def side(self, axis: int, end: int) -> list[list[Weighted]]:
        """Return the control points of each span of the side on which u (axis 0) or v is least (end 0) or greatest."""
        patches = _side_of(self.patches, self.counts[1], axis, end)
        return [_side_of(_weighted(patch), patch.degrees[1] + 1, axis, end) for patch in patches]


class _Conic(NamedTuple):
    """The points centre + x cos t + y sin t; or with cosh and sinh; or with t² and t."""

    kind: Literal["ellipse", "hyperbola", "parabola"]
    centre: Sequence[arb]
    x: Sequence[arb]
    y: Sequence[arb]

    def at(self, s: arb, t: arb) -> list[arb]:
        """Return the blossom: the weighted point where the tangents at two parameters meet."""
        middle, half = (s + t) / 2, (t - s) / 2
        if self.kind == "parabola":
            a, b, weight = s * t, middle, arb(1)
        elif self.kind == "ellipse":
            (b, a), weight = middle.sin_cos(), half.cos()
        else:
            (b, a), weight = middle.sinh_cosh(), half.cosh()
        return [*(c * weight + x * a + y * b for c, x, y in zip(self.centre, self.x, self.y)), weight]

    def spans(self, lower: arb, upper: arb) -> list[RationalPiece]:
        count = 1 if self.kind == "parabola" else max(math.ceil(float(upper - lower) / 1.6), 1)
        cuts = [lower + (upper - lower) * k / count for k in range(count + 1)]
        ends = [list(map(exact, self.at(t, t))) for t in cuts]
        if all(x.is_zero() for x in self.x):
            return [span_through(ends)]
        middles = (list(map(exact, self.at(s, t))) for s, t in pairwise(cuts))
        return [span_through([a, middle, b]) for (a, b), middle in zip(pairwise(ends), middles)]


def span_through(points: Sequence[Weighted]) -> RationalPiece:
    *coordinates, weights = (Net((len(points) - 1,), list(column)) for column in zip(*points))
    return Span((coordinates, weights))


def edge_spans(edge: Edge, bits: int) -> list[RationalPiece]:
    """Return an edge's spans in the direction of its basis, which is its own if `edge.sense`."""
    basis, extent = edge.basis, edge.extent
    if isinstance(extent, Sector):
        with working(bits + SPARE_BITS):
            return _sector_spans(extent)
    if isinstance(extent, Levels):
        assert isinstance(basis, OpenConic)
        with working(bits + SPARE_BITS):
            centre, x, y, levels = ([_ball(tree_of(c)) for c in each] for each in (*basis[:3], extent[1:]))
            if basis.is_hyperbola:
                return _Conic("hyperbola", centre, x, y).spans(levels[0].asinh(), levels[1].asinh())
            return _Conic("parabola", centre, [c / 4 for c in x], y).spans(*levels)
    if isinstance(basis, Line):
        return [span_through([(*basis.at(t), 1) for t in (extent.first, extent.last)])]
    assert isinstance(basis, NURBS)
    return _spline_spans(basis, extent.runs(basis)) or [span_through([(*basis(extent.first), 1)])]


def patch_grid(surface: FaceSurface, around: Sequence[Point], bits: int) -> Grid:
    """Return a spline's or a swept surface's patches, with its normal. An endless one is cut beyond some points."""
    if not isinstance(surface, SweptSurface):
        return derived(surface, Grid, lambda: _spline_grid(surface))
    with working(bits + SPARE_BITS):
        spans, apex = _profile(surface, around)
        profile = list(map(_weighted, spans))
        if isinstance(surface, Revolution):
            return Grid(_turned(surface, profile), (4, len(profile)), apex)
    assert isinstance(surface, Extrusion)
    step = surface.direction
    own = [Fraction(dot(point, step), point[3]) for span in profile for point in span]
    wanted = [dot(point, step) for point in around]
    lower, upper = (Fraction(to_double(x / dot(step, step))) for x in (min(wanted) - max(own), max(wanted) - min(own)))
    ends = lower - (upper - lower) / 16, upper + (upper - lower) / 16
    nets = (
        [(*(x + w * v * d for x, d in zip(point, step)), w) for *point, w in span for v in ends] for span in profile
    )
    return Grid([_patch(net, 1) for net in nets], (len(profile), 1))


def _whole_net(spline: NURBS | FaceSurface) -> NDArray[np.object_]:
    """Return a multiple of the homogeneous control points in integers, with their coordinates along the first axis."""
    grid = grid_of(spline)
    values, scale = over_common_denominator(chain.from_iterable(grid.points))
    weights = over_common_denominator(grid.weights)[0] if grid.weights else [1] * len(grid.points)
    rows = np.array([values[0::3], values[1::3], values[2::3], [scale] * len(weights)], object)
    return np.reshape(rows * np.array(weights, object), (4, *(basis.size for basis in grid.bases)))


def _piece(kind: type[Span | Patch], degrees: tuple[int, ...], rows: NDArray[np.object_]) -> RationalPiece:
    nets = [Net(degrees, each.ravel().tolist()) for each in rows]
    piece = kind((nets[:3], nets[3]))
    piece.nets = nets
    return piece


def _spline_spans(curve: NURBS, runs: Sequence[tuple[Fraction, Fraction]]) -> list[RationalPiece]:
    (basis,), whole, spans = grid_of(curve).bases, _whole_net(curve), []
    for (lower, upper), span in product(runs, basis.spans()):
        ends = max(lower, basis.knots[span]), min(upper, basis.knots[span + 1])
        if ends[0] < ends[1]:
            rows = whole[:, span - basis.degree : span + 1] @ np.array(basis.extraction(span, ends), object).T
            spans.append(_piece(Span, (basis.degree,), rows))
    return spans


def _spline_grid(surface: FaceSurface) -> Grid:
    """Insert the knots in integers, a strip at a time. That is ten times quicker than `pieces_of`, which reduces."""
    (across, along), whole, patches = grid_of(surface).bases, _whole_net(surface), []
    columns = [(span, np.array(along.extraction(span), object).T) for span in along.spans()]
    for span in across.spans():
        strip = np.array(across.extraction(span), object) @ whole[:, span - across.degree : span + 1]
        for other, matrix in columns:
            rows = strip[..., other - along.degree : other + 1] @ matrix
            patches.append(_piece(Patch, (across.degree, along.degree), rows))
    return Grid(patches, (len(patches) // len(columns), len(columns)))


def _weighted(piece: RationalPiece) -> list[Weighted]:
    return list(zip(*(net.values for net in piece.nets)))


def _side_of(flat: Sequence[Item], columns: int, axis: int, end: int) -> list[Item]:
    return list(flat[end * (columns - 1) :: columns] if axis else flat[-columns:] if end else flat[:columns])


def _ball(tree: Tree) -> arb:
    return ball(value_of(tree))


def _sector_spans(sector: Sector) -> list[RationalPiece]:
    (p, q), (r, s), conic = sector.first, sector.last, sector.conic
    a, b, turn, along = ball(conic.m).sqrt(), ball(conic.n).sqrt(), p * s - q * r, p * r * conic.m + q * s * conic.n
    start = arb.atan2(ball(q) * b, ball(p) * a)
    if turn:
        angle = arb.atan2(ball(turn) * a * b, ball(along)) + 2 * arb.pi() * (turn < 0)
    else:
        angle = arb.pi() * (2 if along > 0 else 1)
    x, y = [ball(c) / a for c in conic.x], [ball(c) / b for c in conic.y]
    return _Conic("ellipse", list(map(ball, conic.centre)), x, y).spans(start, start + angle)


def _patch(points: Sequence[Weighted], degree: int) -> Patch:
    degrees = len(points) // (degree + 1) - 1, degree
    *coordinates, weights = (Net(degrees, list(column)) for column in zip(*points))
    return Patch((coordinates, weights))


def _turned(surface: Revolution, profile: Sequence[Sequence[Weighted]]) -> list[RationalPiece]:
    """Return each span's patch in the first quarter of the turn, then in the second, and so on."""
    axis = surface.frame.directions[2]
    square = dot(axis, axis)
    shrink = exact(1 / arb(square).sqrt())

    def circle(point: Weighted) -> list[Weighted]:
        *own, w = point
        offset = [x - w * c for x, c in zip(own, surface.origin)]
        height = dot(offset, axis) / square
        radial = [x - height * z for x, z in zip(offset, axis)]
        parts = [(x - r, r, shrink * y) for x, r, y in zip(own, radial, cross(axis, radial))]
        numbers, scale = over_common_denominator([*chain.from_iterable(parts), w])
        rows = list(zip(*[iter(numbers)] * 3))
        return [[*(Fraction(c + cosine * r + sine * y, scale) for c, r, y in rows), w] for cosine, sine in _QUARTERS]

    circles = [list(map(circle, span)) for span in profile]
    return [
        _patch(
            [[2 * x for x in each[k]] if k == last else each[k] for k in (last - 2, last - 1, last) for each in span],
            len(span) - 1,
        )
        for last in (2, 4, 6, 8)
        for span in circles
    ]


def _profile(surface: SweptSurface, around: Sequence[Point]) -> tuple[list[RationalPiece], int | None]:
    curve = surface.curve
    if isinstance(curve, Parametric) and curve.domain is None:
        conic = _recognised(AnalyticPiece(curve, ()))
        end, apex = _range_in_use(surface, conic, around)
        ends = [arb(-end), arb(end)]
        if apex is not None:
            offset = [x - ball(c) for x, c in zip(conic.centre, surface.frame.origin)]
            p, d = (cross(each, surface.frame.directions[2]) for each in (offset, conic.y))
            ends[apex] = -dot(p, d) / dot(d, d)
        return conic.spans(*ends), apex
    spans: list[RationalPiece] = []
    for piece in pieces_of(curve):
        if isinstance(piece, AnalyticPiece):
            spans += _recognised(piece).spans(*map(_ball, piece.ends[0]))
        elif isinstance(piece, RationalPiece) and not piece.is_point:  # type: ignore[attr-defined]
            spans.append(piece.outer(64) or piece if piece.is_trimmed else piece)
    return spans, None


def _recognised(piece: AnalyticPiece) -> _Conic:
    """Return the conic, or the line, that a formula is."""
    (name,) = piece.names

    def renamed(tree: Tree, calls: Sequence[str]) -> Tree:
        if not isinstance(tree, tuple):
            return tree
        return (
            f"_{tree[0]}" if tree[0] in calls and tree[1] == name else (tree[0], *(renamed(x, calls) for x in tree[1:]))
        )

    for kind, calls in (("ellipse", ("cos", "sin")), ("hyperbola", ("cosh", "sinh"))):
        trees = [renamed(tree, calls) for tree in piece.trees]
        axes = [[differentiate(tree, f"_{call}") for tree in trees] for call in calls]
        if not any(name in names_in(tree) for tree in trees) and not any(map(names_in, axes[0] + axes[1])):
            centre = [substitute(tree, {f"_{call}": ZERO for call in calls}) for tree in trees]
            return _Conic(kind, *(list(map(_ball, each)) for each in (centre, *axes)))  # type: ignore[arg-type]
    rates = [differentiate(tree, name) for tree in piece.trees]
    bends = [differentiate(tree, name) for tree in rates]
    if any(map(names_in, bends)):
        raise InputError("its surface is swept by a curve that is neither rational nor a conic in its own parameter")
    start, y = ([_ball(substitute(tree, {name: ZERO})) for tree in each] for each in (piece.trees, rates))
    return _Conic("parabola", start, [_ball(tree) / 2 for tree in bends], y)


def _range_in_use(surface: SweptSurface, conic: _Conic, around: Sequence[Point]) -> tuple[float, int | None]:
    """Return a parameter beyond which, either way, an endless profile sweeps past every point.

    A cone keeps to the nappe that has the points, so also return the end that is at its apex instead.
    """
    axis, turns = list(map(to_double, surface.frame.axis)), isinstance(surface, Revolution)

    def at(t: float) -> list[float]:
        return list(map(float, conic.at(arb(t), arb(t))[:3]))

    def reach(point: Sequence[float]) -> float:
        offset = [x - c for x, c in zip(point, origin)]
        return math.hypot(*(offset if turns else cross(offset, axis)))

    origin = list(map(to_double, surface.frame.origin)) if turns else at(0)
    points = [list(map(to_double, point)) for point in around]
    far, end = 1.25 * max(map(reach, [*points, at(0)])), 2.0**-20
    while min(reach(at(end)), reach(at(-end))) <= far and end < 2.0**100:
        end *= 2
    if not turns or not all(x.is_zero() for x in conic.x):
        return end, None
    step, start = list(map(float, conic.y)), [x - c for x, c in zip(at(0), origin)]
    p, d = cross(start, axis), cross(step, axis)
    apex = -dot(p, d) / dot(d, d) if dot(d, d) else math.inf
    if abs(apex) >= end or math.hypot(*(x + apex * y for x, y in zip(p, d))) > 1e-9 * far * math.hypot(*axis):
        return end, None
    rise = sum(dot([x - c for x, c in zip(point, at(apex))], axis) for point in points) * dot(step, axis)
    is_flat = abs(dot(step, axis)) <= 1e-9 * math.hypot(*step) * math.hypot(*axis)
    return end, int(apex > 0 if is_flat else rise < 0)
