"""IGES's surfaces that are made from other entities, or from polynomials: types 114 to 122, and 190 to 198."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise, product
from operator import sub
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import fmpz_poly

from exactgeo.algebra.expressions.trees import ONE, ZERO, add, multiply, negate
from exactgeo.algebra.polynomials.bernstein import Net
from exactgeo.algebra.reals.angles import PI
from exactgeo.algebra.reals.lazy_arithmetic import exact_value, read_value
from exactgeo.algebra.vectors import cross, dot
from exactgeo.errors import InputError, UnreadError
from exactgeo.io import notes
from exactgeo.io.elementary import bounded
from exactgeo.io.iges.geometry import MAKERS, Cursor, Made, Motion, circle_and_end
from exactgeo.io.iges.syntax import Entry
from exactgeo.io.splines import Point, spline
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.conics import Formula
from exactgeo.shapes.elementary.surfaces import Cone, Cylinder, Plane, Sphere, Torus
from exactgeo.shapes.elementary.swept import Extrusion, Revolution, curve_formula
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.path import Path
from exactgeo.shapes.piecewise.pieces import all_pieces, rational_pieces
from exactgeo.shapes.splines.knots import Basis

if TYPE_CHECKING:
    from exactgeo.shapes.nurbs import NURBS
    from exactgeo.shapes.nurbs_surface import NURBSSurface

_ARC, _COMPOSITE, _LINE, _POINT, _DIRECTION, _SPLINE = 100, 102, 110, 116, 123, 126
_CURVES = (_ARC, 104, 106, _LINE, _SPLINE)
# How far the rounding of a rotation's entries may take its rows from being orthonormal.
_NEARLY_RIGID = Fraction(1, 10**4)


class Part(NamedTuple):
    """An entity that another points to, with its own matrices."""

    entry: Entry
    cursor: Cursor
    motion: Motion


class Context(NamedTuple):
    """What a surface is read with: how to follow a pointer, all that moves it, its form, and whether it may round."""

    part: Callable[[int], Part]
    motion: Motion
    form: int
    approximate: bool

    def triple(self, number: int, kind: int) -> Point:
        """Return a point or a direction, moved."""
        entry, cursor, motion = self.part(number)
        if entry.type != kind:
            raise InputError(f"entity {number} should be of type {kind}, but is of type {entry.type}")
        motion = self.motion.after(motion)
        return (motion.point if kind == _POINT else motion.vector)(cursor.reals(3))

    def curve(self, number: int) -> tuple[Curve, bool]:
        """Return a curve, moved, and whether it was rounded."""
        entry, cursor, motion = self.part(number)
        motion = self.motion.after(motion)
        if entry.type in _CURVES:
            return MAKERS[entry.type](cursor, motion, entry.form, self.approximate)  # type: ignore[return-value]
        if entry.type != _COMPOSITE:
            raise UnreadError(f"it is made from entity {number}, of type {entry.type}, which is not read as a curve")
        members = [each for each in cursor.wholes(*cursor.wholes(1)) if self.part(each).entry.type != _POINT]
        parts = list(map(self._replace(motion=motion).curve, members))
        segments = [piece for curve, _ in parts for piece in getattr(curve, "segments", [curve])]
        return Path(segments), any(is_rounded for _, is_rounded in parts)


def _reflects(cursor: Cursor, motion: Motion) -> bool:
    """Whether a motion that must be rigid is a reflection."""
    rows = motion.rows
    products = [dot(rows[i], rows[j]) - (i == j) for i in range(3) for j in range(i + 1)]
    if max(map(abs, products)) > _NEARLY_RIGID:
        raise UnreadError("its matrix is not a rotation or a reflection, and so would not keep it round")
    if any(products):
        cursor.notes.append(notes.RIGID)
    return dot(cross(rows[0], rows[1]), rows[2]) < 0


def _elementary(kind: int) -> Callable[[Cursor, Context], Made]:
    def make(cursor: Cursor, context: Context) -> Made:
        def direction(default: Point | None = None) -> Sequence[Fraction]:
            if default is not None and not context.form:
                return context.motion.vector(default)
            return context.triple(cursor.wholes(1)[0], _DIRECTION)

        origin, reflects = context.triple(cursor.wholes(1)[0], _POINT), _reflects(cursor, context.motion)
        if kind == 196:
            sizes, axis = cursor.reals(1), direction((ZERO, ZERO, ONE))
        else:
            axis, sizes = direction(), cursor.reals({190: 0, 192: 1}.get(kind, 2))
        frame: dict[str, Any] = {"reference": direction() if context.form else None}
        if kind == 190:
            return Plane(origin, [-x for x in axis] if reflects else axis, **frame), False
        if not all(sizes[kind == 194 :]):
            raise UnreadError("its half-angle is zero" if kind == 194 else "a radius is not positive")
        frame["left_handed"] = reflects
        if kind == 194:
            return Cone(origin, axis, sizes[0], PI * sizes[1] / 180, **frame), False
        if kind == 196:
            return Sphere(origin, *sizes, axis=axis, **frame), False
        return (Cylinder if kind == 192 else Torus)(origin, axis, *sizes, **frame), False

    return make


def _revolution(cursor: Cursor, context: Context) -> Made:
    (line, profile), angles = cursor.wholes(2), cursor.reals(2)
    if context.part(line).entry.type != _LINE:
        raise InputError(f"its axis, entity {line}, is not a line")
    axis, (curve, is_rounded) = context.curve(line)[0], context.curve(profile)
    start, end = (axis.end, axis.start) if _reflects(cursor, context.motion) else (axis.start, axis.end)
    return bounded(Revolution(curve, start, list(map(sub, end, start))), angles, None), is_rounded


def _tabulated_cylinder(cursor: Cursor, context: Context) -> Made:
    (curve, is_rounded), (end,) = context.curve(*cursor.wholes(1)), cursor.points(1, context.motion)
    start = list(map(exact_value, Extrusion(curve, (0, 0, 1)).curve_at(read_value(curve.domain[0]))[0]))
    if not all(isinstance(x, Fraction) for x in start):
        raise UnreadError("its curve starts at an irrational point, so its direction is irrational; use approximate")
    return Extrusion(curve, list(map(sub, end, start))).restrict(v=(0, 1)), is_rounded


def _ruled(cursor: Cursor, context: Context) -> Made:
    """Join the points that are equal shares of the way along two curves: by arc length in form 0, else by parameter."""
    *numbers, is_reversed = cursor.wholes(3)
    kinds = [context.part(number).entry.type for number in numbers]
    if not set(kinds) <= ({_LINE, _ARC, _POINT, _SPLINE} if context.form else {_LINE, _ARC, _POINT}):
        raise UnreadError("ruled surfaces are read between lines, circular arcs and points, and in form 1 B-splines")
    first, second = (_rail(context, number) for number in numbers)
    second = second.reverse() if is_reversed else second
    return (_ruled_formula if _ARC in kinds else _ruled_spline)(first, second), False


def _rail(context: Context, number: int) -> Curve:
    """Return a curve with the parameter that IGES gives it."""
    entry, cursor, motion = context.part(number)
    if entry.type == _POINT:
        return Bezier([context.triple(number, _POINT)] * 2)
    if entry.type != _ARC:
        return context.curve(number)[0]
    conic, last = circle_and_end(cursor, context.motion.after(motion))
    return conic.in_radians((ONE, ZERO), last)


def _ruled_formula(first: Curve, second: Curve) -> Parametric:
    if len(all_pieces(first)) > 1 or len(all_pieces(second)) > 1:
        raise UnreadError("a ruled surface between an arc and a spline of several spans is not read")
    ours, theirs = (curve_formula(all_pieces(curve)[0], "u", local=True) for curve in (first, second))
    trees = [add(multiply(add(ONE, negate("v")), a), multiply("v", b)) for a, b in zip(ours, theirs)]
    return Parametric(list(map(Formula, trees)), ("u", "v"), [(0, 1), (0, 1)])


def _ruled_spline(first: Curve, second: Curve) -> NURBS | NURBSSurface:
    """On each span of both curves, put them over the product of their denominators."""
    shares = {_share(curve, end) for curve in (first, second) for p in rational_pieces(curve) for end in p.ranges[0]}
    cuts, spans = sorted(shares), []
    for ends in pairwise(cuts):
        (*a, w), (*b, x) = (_components(curve, ends) for curve in (first, second))
        spans.append([[*(p * x for p in a), w * x], [*(p * w for p in b), w * x]])
    degree = max(1, *(p.degree() for span in spans for rail in span for p in rail))
    rows = []
    for span in spans:
        rails = [list(zip(*(_bernstein(list(map(int, p.coeffs())), degree) for p in rail))) for rail in span]
        scale = rails[0][0][-1]
        rows += [([x / each[-1] for x in each[:-1]], each[-1] / scale) for pair in zip(*rails) for each in pair]
    points, weights = [tuple(point) for point, _ in rows], [weight for _, weight in rows]
    bases = [_in_pieces(degree, cuts), _in_pieces(1, [ZERO, ONE])]
    return spline(bases, points, None if set(weights) == {1} else weights)


def _share(curve: Curve, t: object) -> Fraction:
    lower, upper = curve.domain
    return Fraction(t - lower) / Fraction(upper - lower)


def _components(curve: Curve, shares: Sequence[Fraction]) -> list[fmpz_poly]:
    lower, upper = curve.domain
    box = [(lower + (upper - lower) * shares[0], lower + (upper - lower) * shares[1])]
    span: Any = next(part for piece in rational_pieces(curve) if (part := piece.clipped(box)) is not None)
    return [*span.numerators, span.denominator]


def _bernstein(powers: Sequence[Fraction | int], degree: int) -> list[Fraction]:
    return list(Net((degree,), [*map(Fraction, powers), *[ZERO] * (degree + 1 - len(powers))]).from_power().values)


def _in_pieces(degree: int, cuts: Sequence[Fraction]) -> Basis:
    """Return the basis whose spans are independent, since rounded coefficients leave gaps between them."""
    return Basis.read(degree, [cut for cut in cuts for _ in range(degree + 1)], (degree + 1) * (len(cuts) - 1))


def _bicubic(cursor: Cursor, context: Context) -> Made:
    """Each patch has 16 coefficients a coordinate, of the powers of u and v from its corner, with u's fastest."""
    _, _, rows, columns = cursor.wholes(4)
    if min(rows, columns) < 1:
        raise InputError("it has no patch")
    us, vs = cursor.reals(rows + 1), cursor.reals(columns + 1)
    if any(a >= b for cuts in (us, vs) for a, b in pairwise(cuts)):
        raise InputError("its breakpoints do not ascend")
    points: dict[tuple[int, int], Point] = {}
    for i, (a, b) in enumerate(pairwise(us)):
        cursor.take(48 if i else 0)  # Each row ends with a patch that only holds a place.
        for j, (c, d) in enumerate(pairwise(vs)):
            places = list(product(range(4), repeat=2))
            nets = (
                Net((3, 3), [each[m + 4 * n] * (b - a) ** m * (d - c) ** n for m, n in places]).from_power().values
                for each in [cursor.reals(16) for _ in range(3)]
            )
            points |= {(4 * i + m, 4 * j + n): context.motion.point(p) for (m, n), p in zip(places, zip(*nets))}
    return spline([_in_pieces(3, us), _in_pieces(3, vs)], [points[place] for place in sorted(points)]), False


SURFACE_MAKERS: dict[int, Callable[[Cursor, Context], Made]] = {
    114: _bicubic,
    118: _ruled,
    120: _revolution,
    122: _tabulated_cylinder,
    **{kind: _elementary(kind) for kind in (190, 192, 194, 196, 198)},
}
