"""Lower bounds for parts that keep a constant distance: parallel planes, coaxial tubes and cones, concentric spheres.

Halving takes about 1 / tol steps on those. But if F changes by at most L a unit of length, and F <= a on one part and
F >= b on the other, then they are (b - a) / L apart, and each inequality concerns one part alone.

Take a point o and a vector w. Let z = w · (x - o) and r = |w × (x - o)|, so that x -> (r, z) stretches no length by
more than |w|. F is then αr + βz, whose level sets are planes, cylinders and cones; or the distance from (r, z) to
(R, 0), whose level sets are spheres and tori. Either way F <= l says that c r <= h or that h <= c r, for a polynomial h
and a constant c >= 0. The Bernstein coefficients of h and of h² - c²r² show that on a cell.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import isqrt
from typing import Any, NamedTuple

from flint import arb

from exactgeo.algebra.numbers import to_fmpq, to_text
from exactgeo.algebra.polynomials import rings, tensors
from exactgeo.algebra.vectors import cross, dot, minus
from exactgeo.polytopes.vectors import Point, squared_distance
from exactgeo.queries.distance.parts import BezierPart, Box, Hull, Place
from exactgeo.results import Json

_MOST_CELLS = 160
_ROUND_TO = Fraction(1, 2**16)  # How near to a circle a curve must be, for its axis to be worth a try.
_SAMPLES = [Fraction(k, 8) for k in (1, 4, 7, 6)]
_NUDGE = Fraction(1, 2**14)
_ZERO = Fraction(0)


class Gauge(NamedTuple):
    """F, with `slope` (α, β) or else with `ring` R."""

    origin: Point
    axis: Point
    slope: tuple[Fraction, Fraction] | None = None
    ring: Fraction = _ZERO

    def meridian(self, point: Point, bits: int) -> tuple[Fraction, Fraction]:
        """Return about (r, z)."""
        offset = minus(point, self.origin)
        z = dot(self.axis, offset)
        return _root(dot(self.axis, self.axis) * dot(offset, offset) - z * z, bits), z

    def around(self, r: Fraction, z: Fraction) -> Gauge:
        """Return the distance from a point of the meridian plane, which may be beyond the axis."""
        lift = z / dot(self.axis, self.axis)
        return Gauge(tuple(o + lift * w for o, w in zip(self.origin, self.axis)), self.axis, None, r)

    def near(self, point: Point, bits: int) -> Fraction:
        """Return about F."""
        r, z = self.meridian(point, bits)
        return dot(self.slope, (r, z)) if self.slope else _root((r - self.ring) ** 2 + z * z, bits)

    def steepness(self, bits: int) -> Fraction:
        """Return a bound above L."""
        square = dot(self.axis, self.axis) * (dot(self.slope, self.slope) if self.slope else 1)
        return _root(square, bits) + Fraction(1, 1 << bits)

    def conditions(self, homogeneous: Sequence[Any], level: Fraction) -> list[Any]:
        """Return h and, unless c is zero, h² - c²r²; each times a power of the weight."""
        *numerators, weight = homogeneous
        offset = [x - weight * to_fmpq(o) for x, o in zip(numerators, self.origin)]
        axis = list(map(to_fmpq, self.axis))
        z = dot(offset, axis)
        if self.slope and not self.slope[0]:
            return [weight * to_fmpq(level) - z * to_fmpq(self.slope[1])]
        square = dot(offset, offset) * dot(axis, axis)
        if self.slope:
            h = weight * to_fmpq(level) - z * to_fmpq(self.slope[1])
            return [h, h * h - (square - z * z) * to_fmpq(self.slope[0] ** 2)]
        h = (square + weight * weight * to_fmpq(self.ring**2 - level**2)) * (-1 if self.ring < 0 else 1)
        return [h, h * h - (square - z * z) * weight * weight * to_fmpq(4 * self.ring**2)] if self.ring else [h]


class Separation(NamedTuple):
    """F is at most `levels[0]` on the side `inner`, and at least `levels[1]` on the other.

    `halvings` has each side's cells, a cell before its halves: the parameter that was halved, or `None`.
    """

    gauge: Gauge
    inner: int
    levels: tuple[Fraction, Fraction]
    halvings: list[list[int | None]]

    def to_json(self) -> Json:
        origin, axis, slope, ring = self.gauge
        return {
            "origin": list(map(to_text, origin)),
            "axis": list(map(to_text, axis)),
            **({"slope": list(map(to_text, slope))} if slope else {"ring": to_text(ring)}),
            "inner": "ab"[self.inner],
            "levels": list(map(to_text, self.levels)),
            "halvings": self.halvings,
        }


class LevelSets:
    """Separates pairs of parts, in numbers with so many binary places. It keeps the axes that it has found."""

    def __init__(self, bits: int) -> None:
        self._bits = bits
        self._axes: dict[Hull | BezierPart, list[Gauge]] = {}

    def separate(
        self, parts: Sequence[Hull | BezierPart], boxes: Sequence[Box], nearest: Sequence[Place], by: Fraction
    ) -> Separation | None:
        """Prove that the parts over the boxes are more than `by` apart, given about where they are nearest."""
        points = list(map(self._point, parts, nearest))
        if (square := squared_distance(*points)) <= by * by:
            return None
        bits, probes = 2 * self._bits, list(map(self._probes, parts, boxes))
        for gauge in self._gauges(parts, nearest, points, _root(square, bits)):
            values = [gauge.near(point, bits) for point in points]
            inner, needed = int(values[1] < values[0]), by * gauge.steepness(bits)
            spare = (abs(values[0] - values[1]) - needed) * Fraction(15, 32)
            low, high = self._rounded((min(values) + spare, max(values) - spare))
            if spare <= 0 or high - low <= needed or (low < 0 and not gauge.slope):
                continue
            if any(gauge.near(x, bits) > low for x in probes[inner]):
                continue
            if any(gauge.near(x, bits) < high for x in probes[1 - inner]):
                continue
            halvings = []
            for side, (part, box) in enumerate(zip(parts, boxes)):
                if (found := _halvings(gauge, part, box, low if side == inner else high, side == inner)) is None:
                    break
                halvings.append(found)
            else:
                return Separation(gauge, inner, (low, high), halvings)
        return None

    def _point(self, part: Hull | BezierPart, place: Place) -> Point:
        return self._rounded(part.shape(*place) if isinstance(part, BezierPart) else part.point(place, 0))

    def _probes(self, part: Hull | BezierPart, box: Box) -> list[Point]:
        """Return a few points of a part, which show up most gauges that cannot serve."""
        places = [*product(*box), tuple((a + b) / 2 for a, b in box)] if box else []
        return [self._point(part, place) for place in places]

    def _gauges(
        self, parts: Sequence[Hull | BezierPart], places: Sequence[Place], points: list[Point], gap: Fraction
    ) -> Iterator[Gauge]:
        """Yield those whose level sets are about square to the line between the points."""
        yield Gauge(points[1], self._rounded([x / gap for x in minus(*points)]), (_ZERO, Fraction(1)))
        for part in parts:
            if part not in self._axes:
                self._axes[part] = list(map(self._shortened, _symmetries(part, self._bits)))
        known = [each for part in parts for each in self._axes[part]]
        yield from (gauge for gauge in known if gauge.slope is None)
        for gauge in (gauge for gauge in known if gauge.slope is not None):
            first, second = (gauge.meridian(point, 2 * self._bits) for point in points)
            dr, dz = minus(first, second)
            alpha, beta = self._rounded((abs(dr) / gap, (dz if dr > 0 else -dz) / gap))
            if alpha:
                yield gauge._replace(slope=(alpha, beta))
            # Two profiles that bend the same way have no line between them, but a circle.
            middle, step = tuple((a + b) / 2 for a, b in zip(first, second)), (dr, dz)
            bends = [self._bend(gauge, *each, middle, step) for each in zip(parts, places)] if dr or dz else [_ZERO] * 2
            if bends[0] * bends[1] > 0:
                gentler, sharper = sorted(map(abs, bends))
                bend = min((gentler + sharper) / 2, 2 * gentler) * (1 if bends[0] > 0 else -1)
                yield self._shortened(gauge.around(*(x + dx / bend for x, dx in zip(middle, step))))

    def _bend(self, gauge: Gauge, part: Hull | BezierPart, place: Place, middle: Point, step: Point) -> Fraction:
        """Return k for which middle + step / k is the centre of curvature of the part's profile, in (r, z).

        A profile that ends at the place, and is not square to the step there, is its own centre.
        """
        here, centre = gauge.meridian(self._point(part, place), 2 * self._bits), None
        neighbours = []
        for axis in range(part.axes):
            nudge = _NUDGE if 2 * place[axis] < 1 else -_NUDGE
            nudged = ((*place[:axis], place[axis] + k * nudge, *place[axis + 1 :]) for k in (1, 2))
            neighbours.append([minus(gauge.meridian(self._point(part, at), 2 * self._bits), here) for at in nudged])
        if neighbours:
            near, far = max(neighbours, key=lambda pair: dot(pair[0], pair[0]))
            if dot(near, step) ** 2 * 2**16 < dot(near, near) * dot(step, step):
                # The circle through the three points has its centre so many steps from here.
                rise = dot(far, step) - 2 * dot(near, step)
                if not rise:
                    return _ZERO
                centre = dot(near, near) / rise
        along = dot(minus(here, middle), step) / dot(step, step) + (centre or 0)
        return 1 / along if along else _ZERO

    def _shortened(self, gauge: Gauge) -> Gauge:
        return Gauge(self._rounded(gauge.origin), self._rounded(gauge.axis), gauge.slope, *self._rounded([gauge.ring]))

    def _rounded(self, numbers: Sequence[Fraction]) -> Point:
        return tuple(Fraction((x.numerator << self._bits) // x.denominator, 1 << self._bits) for x in numbers)


def _halvings(
    gauge: Gauge, part: Hull | BezierPart, box: Box, level: Fraction, is_inner: bool
) -> list[int | None] | None:
    """Prove that F is at most the level on an inner part, or at least that on the other."""
    is_above = is_inner == (gauge.slope is not None or gauge.ring < 0)  # Whether that says h >= c r.
    if isinstance(part, Hull):
        # The vertices speak for their hull only where the region is convex.
        is_convex = (is_inner and gauge.ring <= 0) or (gauge.slope is not None and not gauge.slope[0])
        values = (gauge.conditions([*map(to_fmpq, vertex), 1], level) for vertex in part.vertices)
        return [] if (is_convex or len(part.vertices) == 1) and all(_holds(v, is_above) for v in values) else None
    conditions = gauge.conditions(list(map(rings.over_rationals, part.piece.powers)), level)
    factor = 1 if gauge.slope else 2
    pending = [
        [
            tensors.restricted(
                tensors.of_polynomials(rings.clear_denominators([p]), [k * factor * n for n in part.piece.degrees]), box
            )
            for k, p in enumerate(conditions, 1)
        ]
    ]
    steps: list[int | None] = []
    while pending:
        cell = pending.pop()
        if _holds([each.min() if is_above else each.max() for each in cell], is_above):
            steps.append(None)
            continue
        corners = zip(*(each[0][tuple(slice(None, None, max(n - 1, 1)) for n in each.shape[1:])].flat for each in cell))
        if len(steps) > _MOST_CELLS or not all(_holds(corner, is_above) for corner in corners):
            return None
        steps.append(axis := tensors.most_bent_axis(cell[0 if is_above and cell[0].min() < 0 else -1][0]))
        pending += reversed(list(map(list, zip(*(tensors.halves(each, axis) for each in cell)))))
    return steps


def _holds(values: Sequence[arb], is_above: bool) -> bool:
    return all(x >= 0 for x in values) if is_above else any(x <= 0 for x in values)


def _symmetries(part: Hull | BezierPart, bits: int) -> Iterator[Gauge]:
    """Yield the axis of each family of parameter lines that are circles, with a slope to be filled in.

    If both families are, also yield the sphere or the tori that the patch may lie on.
    """
    if isinstance(part, Hull) or part.shape.dimension != 3:
        return
    lines: list[list[Point]] = [[(t,) for t in _SAMPLES]]
    if part.axes == 2:
        lines = [[(t, _SAMPLES[1])[::order] for t in _SAMPLES] for order in (1, -1)]
    circles = [circle for line in lines if (circle := _circle([part.shape(*at) for at in line])) is not None]
    for circle, other in zip(circles, reversed(circles)):
        yield circle._replace(slope=(_ZERO, _ZERO))
        if other is not circle:
            r, z = circle.meridian(other.origin, bits)
            is_sphere = r * r <= _ROUND_TO**4 * squared_distance(part.shape(*lines[0][0]), other.origin)
            yield circle.around(_ZERO if is_sphere else r, z)


def _circle(points: list[Point]) -> Gauge | None:
    """Return the centre and a normal of the circle through three points, if the fourth is near it."""
    a, b = minus(points[0], points[1]), minus(points[2], points[1])
    normal = cross(a, b)
    if (area := dot(normal, normal)) <= _ROUND_TO**3 * dot(a, a) * dot(b, b):
        return None
    radius = [x / (2 * area) for x in cross([dot(a, a) * y - dot(b, b) * x for x, y in zip(a, b)], normal)]
    centre = tuple(p + x for p, x in zip(points[1], radius))
    if abs(squared_distance(points[3], centre) - dot(radius, radius)) > _ROUND_TO * dot(a, a):
        return None
    longest = max(map(abs, normal))
    return Gauge(centre, tuple(x / longest for x in normal))


def _root(square: Fraction, bits: int) -> Fraction:
    return Fraction(isqrt((square.numerator << 2 * bits) // square.denominator), 1 << bits)
