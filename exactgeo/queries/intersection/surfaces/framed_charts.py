"""The charts of elementary and swept surfaces. A circle's arcs are rational, though their control points may not be."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from flint import arb

from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.angles import QUARTER_TURN, angle_of, cos_sin, first_from
from exactgeo.algebra.reals.lazy_arithmetic import Number, Value, ball, bounds, lazy, sign, value
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import ball_of, enclosed
from exactgeo.algebra.reals.series import exact
from exactgeo.algebra.vectors import cross, dot
from exactgeo.errors import InputError, UndecidedError, blame
from exactgeo.kernels.box_tree import Boxes
from exactgeo.queries.framed.places import places_on_equation
from exactgeo.queries.intersection.surfaces.charts import Chart, Ends, Index, Scale, lazy_part, lazy_rows, patch_of
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.frames import Vector
from exactgeo.shapes.elementary.surfaces import Plane, RoundSurface, Sphere, Torus
from exactgeo.shapes.elementary.swept import Extrusion, Revolution, SweptSurface
from exactgeo.shapes.piecewise.piecewise import spans_of
from exactgeo.shapes.piecewise.rational import Patch

_ZERO, _ONE = Fraction(0), Fraction(1)
# A rational rotation, whose poles no plane or axis of an ordinary part passes through.
_TILTED_AXIS, _TILTED_REFERENCE = (58, -22, 61), (29, 82, 2)

Rows = list[list[Number]]


class AngleScale(Scale):
    """On a piece the angle is θ + 2 atan(τ T), where τ is the local parameter and T the tangent of half the piece."""

    def __init__(self, lower: Value, upper: Value, repeats: bool) -> None:
        first, last = float(lower) / (math.pi / 2), float(upper) / (math.pi / 2)
        quarters = range(math.ceil(first + 0.2), math.floor(last - 0.2) + 1)
        super().__init__([lower, *(QUARTER_TURN * k if k else _ZERO for k in quarters), upper], repeats)
        self._directions = [cos_sin(angle) for angle in self.breaks]
        if repeats:
            self._directions[-1] = self._directions[0]
        self._tangents = [(c * t - s * d) / (1 + c * d + s * t) for (c, s), (d, t) in pairwise(self._directions)]

    def arc(self, index: int) -> Rows:
        """Return the homogeneous control points of a piece of the unit circle."""
        (c, s), (d, t), tangent = *self._directions[index : index + 2], self._tangents[index]
        weight = 1 + tangent * tangent
        return [[c, s, _ONE], [c - tangent * s, s + tangent * c, _ONE], [d * weight, t * weight, weight]]

    def ball(self, index: int, local: arb) -> arb:
        return ball_of(self.breaks[index]) + 2 * (local * ball(self._tangents[index])).atan()

    def near(self, index: int, local: Fraction, bits: int = 0) -> Fraction:
        bits = max(bits, local.denominator.bit_length()) + 16
        lower, upper = self._inner(index, bits)
        with working(bits + 80):
            start = ball_of(lower) + 2 * (ball_of(local) * ball(self._tangents[index])).atan()
        return min(max(Fraction(round(exact(start) * (1 << bits + 48)), 1 << bits + 48), lower), upper)

    def around(self, index: int, lower: Fraction, upper: Fraction) -> Ends:
        with working(max(lower.denominator, upper.denominator).bit_length() + 96):
            return exact(self.ball(index, ball_of(lower)).lower()), exact(self.ball(index, ball_of(upper)).upper())

    def _exact(self, index: int, local: Fraction | Algebraic) -> Value:
        if isinstance(local, Fraction) and local in (0, 1):
            return self.breaks[index + int(local)]
        (c, s), t = self._directions[index], lazy(local) * self._tangents[index]
        return first_from(angle_of(c * (1 - t * t) - 2 * s * t, s * (1 - t * t) + 2 * c * t), self.breaks[index])


class _Profile(NamedTuple):
    """A curve in space as a scale, and each piece's homogeneous control points."""

    scale: Scale
    pieces: list[Rows]


class NetChart(Chart):
    """A chart that is given by the exact control points of all its pieces."""

    def __init__(self, scales: Sequence[Scale], nets: dict[Index, list[Rows]]) -> None:
        super().__init__(scales)
        self._nets = nets
        self.is_rational = all(isinstance(x, Fraction) for net in nets.values() for row in net for p in row for x in p)

    def _build(self, index: Index, bits: int) -> Patch:
        return patch_of(self._nets[index], bits)


class TiltedSphereChart(NetChart):
    """A whole sphere, charted about an axis of our own, so that a branch may pass through the sphere's poles."""

    def __init__(self, sphere: Sphere) -> None:
        self._sphere = sphere
        own = Sphere(
            sphere.centre, sphere.radius, axis=_TILTED_AXIS, reference=_TILTED_REFERENCE, left_handed=sphere.left_handed
        )
        super().__init__(*_turned(own, _meridian(own, None)))

    def parameters(self, at: Sequence[Value], point: Sequence[Value]) -> tuple[Value, ...]:
        if not all(isinstance(x, Fraction | Algebraic) for x in point):
            # Such a point may be on the seam or the equator, and no enclosure would show it.
            with working(256):
                x, y, _ = map(ball, self._in_frame(point))
            if abs(x) > 0 or abs(y) > 0:
                is_early = x > 0 and not y < 0
                return tuple(enclosed(partial(self._angle, tuple(point), axis, is_early)) for axis in (0, 1))
            raise UndecidedError("an end is at a pole of the sphere, or too near to tell; give the sphere another axis")
        return places_on_equation(self._sphere, self._in_frame(point)).pairs[0]

    def _angle(self, point: Sequence[Value], axis: int, is_early: bool) -> arb:
        """A longitude that `is_early` is in the first quarter turn, or too near the seam to tell."""
        x, y, z = map(ball, self._in_frame(point))
        if axis:
            return arb.atan2(z, (x * x + y * y).sqrt())
        return arb.atan2(y, x) if is_early else arb.pi() + arb.atan2(-y, -x)

    def near_parameters(self, at: Sequence[Fraction], point: Sequence[Fraction]) -> tuple[Fraction, ...]:
        bits = max(x.denominator for x in at).bit_length() + 64
        with working(bits + 64):
            x, y, z = (ball(each).mid() for each in self._in_frame(point))
            u, v = arb.pi() + arb.atan2(-y, -x), arb.atan2(z, (x * x + y * y).sqrt().mid())
        shrunk = (1 << bits) - 4  # That keeps the latitude in its range.
        return Fraction(max(int(exact(u) * shrunk), 0), 1 << bits), Fraction(int(exact(v) * shrunk), 1 << bits)

    def parameter_boxes(self, box: Sequence[Ends]) -> list[tuple[Ends, ...]]:
        with working(max(x.denominator for ends in box for x in ends).bit_length() + 96):
            found: list[tuple[Ends, ...]] = []
            for ranges in Chart.parameter_boxes(self, box):
                u, v = (ball_of(lower).union(ball_of(upper)) for lower, upper in ranges)
                own = Sphere(
                    (0, 0, 0), 1, axis=_TILTED_AXIS, reference=_TILTED_REFERENCE, left_handed=self._sphere.left_handed
                )
                axes = [self._sphere.frame.components(own.frame.vector(unit)) for unit in _UNITS]
                shares = v.cos() * u.cos(), v.cos() * u.sin(), v.sin()
                x, y, z = (dot(shares, list(map(ball, column))) for column in zip(*axes))
                heights = [
                    _ends(each.max(arb(-1)).min(arb(1)).asin())
                    if abs(each) < 1
                    else _ends(arb.pi() / 2 * (1 if each > 0 else -1))
                    for each in (z.lower(), z.upper())
                ]
                found += [(around, (heights[0][0], heights[1][1])) for around in _longitudes(x, y)]
        return found

    def _in_frame(self, point: Sequence[Value]) -> Vector:
        return self._sphere.frame.components(self._sphere.frame.offset(list(map(lazy, point))))


_UNITS = (_ONE, _ZERO, _ZERO), (_ZERO, _ONE, _ZERO), (_ZERO, _ZERO, _ONE)


def _ends(around: arb) -> Ends:
    return exact(around.lower()), exact(around.upper())


def _longitudes(x: arb, y: arb) -> list[Ends]:
    turn = _ends(2 * arb.pi())
    if x < 0 or y < 0 or y > 0:
        return [_ends(arb.pi() + arb.atan2(-y, -x))]
    if not x > 0:
        return [(_ZERO, turn[1])]
    lower, upper = _ends((y / x).atan())
    return [(_ZERO, upper), (lower + turn[0], turn[1])]


def framed_chart(surface: FramedSurface, others: Boxes | None) -> Chart:
    """Return the chart. An unbounded surface gets the part that may meet some boxes, and a margin."""
    if isinstance(surface, Sphere) and not (surface.is_cut(0) or surface.is_cut(1)):
        return TiltedSphereChart(surface)
    if isinstance(surface, Plane):
        return _plane_chart(surface, others)
    if isinstance(surface, Extrusion):
        return _extruded(surface, others)
    if isinstance(surface, Revolution):
        return NetChart(*_turned(surface, _swept_curve(surface)))
    assert isinstance(surface, RoundSurface)
    return NetChart(*_turned(surface, _meridian(surface, others)))


def _reach(others: Boxes | None, origin: Sequence[Fraction], direction: Sequence[Fraction | int]) -> Ends:
    """Return a range of (x - origin) · direction / |direction|² with all the boxes well inside it."""
    if others is None:
        return _ZERO, _ONE
    corners = [list(map(Fraction, each.tolist())) for each in (others[:, 0].min(axis=0), others[:, 1].max(axis=0))]
    size = max(b - a for a, b in zip(*corners)) + max(map(abs, corners[0] + corners[1])) / 2**40 or _ONE
    middle = dot([(a + b) / 2 - c for a, b, c in zip(*corners, origin)], direction)
    radius = sum((b - a) / 2 * abs(d) for a, b, d in zip(*corners, direction)) + size / 16 * max(
        abs(Fraction(d)) for d in direction
    )
    norm = dot(direction, direction)
    step = Fraction(2) ** ((radius / norm).numerator.bit_length() - (radius / norm).denominator.bit_length() - 4)
    return (middle - radius) / norm // step * step, -((-middle - radius) / norm // step) * step


def _line(ends: Sequence[Value | None], reach: Ends, unit: Number) -> tuple[Scale, list[Number]]:
    """Return the scale of a length, and its ends as multiples of `unit`. `reach` stands in for missing ones."""
    lower, upper = (None if end is None else lazy(end) / unit for end in ends)
    width = reach[1] - reach[0]
    if lower is None:
        lower = reach[0] if upper is None else min(reach[0], bounds(upper, width)[0] - width)
    if upper is None:
        upper = max(reach[1], bounds(lower, width)[1] + width / 2)
    return Scale([value(x * unit) if end is None else end for x, end in zip((lower, upper), ends)]), [lower, upper]


def _plane_chart(plane: Plane, others: Boxes | None) -> Chart:
    frame = plane.frame
    (across, us), (up, vs) = (
        _line(plane.ranges[axis], _reach(others, frame.origin, frame.directions[axis]), frame.lengths[axis])
        for axis in (0, 1)
    )
    net = [
        [[*(c + u * x + v * y for c, x, y in zip(frame.origin, *frame.directions[:2])), _ONE] for v in vs] for u in us
    ]
    return NetChart([across, up], {(0, 0): net})


def _extruded(surface: Extrusion, others: Boxes | None) -> Chart:
    profile, direction = _swept_curve(surface), surface.direction
    lower, upper = _reach(others, (_ZERO,) * 3, direction)
    heights = [
        end
        for rows in profile.pieces
        for row in rows
        for end in bounds(dot(row, direction) / row[3] / dot(direction, direction), upper - lower)
    ]
    scale, shifts = _line(surface.ranges[1], (lower - max(heights), upper - min(heights)), 1 / surface.stretch)
    nets = {
        (i, 0): [[[*(x + v * d * row[3] for x, d in zip(row, direction)), row[3]] for v in shifts] for row in rows]
        for i, rows in enumerate(profile.pieces)
    }
    return NetChart([profile.scale, scale], nets)


def _meridian(surface: RoundSurface, others: Boxes | None) -> _Profile:
    """Return the curve at u = 0."""
    frame, flat = surface.frame, []
    if isinstance(surface, Sphere | Torus):
        scale: Scale = AngleScale(*surface.ends(1), surface.wraps(1))
        assert isinstance(scale, AngleScale)
        major, minor = (surface.major, surface.minor) if isinstance(surface, Torus) else (_ZERO, surface.radius)
        flat = [[(major * w + minor * c, minor * s, w) for c, s, w in scale.arc(i)] for i in range(scale.count)]
    else:
        scale, _ = _line(surface.ranges[1], _reach(others, frame.origin, frame.directions[2]), frame.lengths[2])
        flat = [[(*surface.meridian(v), _ONE) for v in scale.breaks]]
    pieces = [
        [[*(x + c * w for x, c in zip(frame.vector((r, _ZERO, h)), frame.origin)), w] for r, h, w in rows]
        for rows in flat
    ]
    return _Profile(scale, pieces)


def _swept_curve(surface: SweptSurface) -> _Profile:
    first, last = surface.ranges[surface.CURVE_AXIS]
    if first is None or last is None or surface.curve.domain is None:
        raise InputError("the swept curve is unbounded; bound it with restrict")
    breaks: list[Value] = []
    pieces = []
    with blame("the swept curve"):
        spans = spans_of(surface.curve)
    for span in spans:
        lower, upper = span.lower if span.lower >= first else first, span.upper if span.upper <= last else last
        if lower < upper:
            start, end = map(lazy, span.trim[0])
            shares = ((lazy(t) - lazy(span.lower)) / (lazy(span.upper) - lazy(span.lower)) for t in (lower, upper))
            pieces.append(lazy_part(lazy_rows(span), *(start + share * (end - start) for share in shares)))
            breaks[-1:] = lower, upper
            if len(pieces) > 1 and not _coincide(pieces[-2][-1], pieces[-1][0]):
                raise InputError(f"the swept curve jumps at {lower}; restrict the surface to each side")
    return _Profile(Scale(breaks, _coincide(pieces[-1][-1], pieces[0][0])), pieces)


def _coincide(a: Sequence[Number], b: Sequence[Number]) -> bool:
    return not any(sign(x * b[3] - y * a[3]) for x, y in zip(a, b))


def _turned(surface: FramedSurface, profile: _Profile) -> tuple[list[Scale], dict[Index, list[Rows]]]:
    frame, around = surface.frame, AngleScale(*surface.ends(0), surface.wraps(0))
    axis, nets = frame.directions[2], {}
    for j, rows in enumerate(profile.pieces):
        circles = []
        for *point, w in rows:
            offset = [x - c * w for x, c in zip(point, frame.origin)]
            share = dot(offset, axis) / dot(axis, axis)
            out = [x - share * z for x, z in zip(offset, axis)]
            side = [x / frame.lengths[2] * (-1 if frame.left_handed else 1) for x in cross(axis, out)]
            circles.append(([x - y for x, y in zip(point, out)], out, side, w))
        for i in range(around.count):
            nets[i, j] = [
                [[*(z * m + x * c + y * s for z, x, y in zip(*vectors)), w * m] for *vectors, w in circles]
                for c, s, m in around.arc(i)
            ]
    return [around, profile.scale], nets
