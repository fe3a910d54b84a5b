"""A case in space at an ordinary scale: its shapes, its lengths as answers, and its margin.

A margin is found by asking `separated` about powers of two. Those answers are exact, so no floating kernel can change
it. Below 2**-44 it is 0.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import cast

from exactgeo.algebra.numbers import floor_log2
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal
from exactgeo.algebra.reals.lazy import stretched
from exactgeo.algebra.vectors import cross, dot
from exactgeo.queries.distance.queries import Measurable, separated
from exactgeo.reference import inputs
from exactgeo.reference.reals import narrow
from exactgeo.results import Json
from exactgeo.shapes.geometry import Curve, Surface
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.piecewise.piecewise import piecewise_surface

LEAST_EXPONENT = -44
Point = Sequence[Fraction]

# A constructed distance may be just a power of two times the size, and a tie is slow to decide.
OFF_TIES = Fraction(1000003, 1000000)
_WINDOW = Fraction(1, 32)
_NARROWINGS, _NARROWING_BITS = 3, 3
NARROWING = 2**_NARROWING_BITS
_STEP = Fraction(1, 2**60)


class Scene:
    """The inputs are divided by a power of two, so that the filters take huge and tiny cases too."""

    def __init__(self, *shapes: Json) -> None:
        size = inputs.size(*shapes) or 1.0
        self.unit = Fraction(2) ** (math.frexp(size)[1] - 4)
        self.size = Fraction(size) / self.unit
        self._exponent = 0

    def shrunk(self, shape: Json) -> Json:
        return inputs.mapped(shape, lambda row: [Fraction(x) / self.unit for x in row])

    def point(self, shape: Json) -> Point:
        return inputs.rows(self.shrunk(shape))[0]

    def curve(self, shape: Json) -> Curve:
        curve: Curve = inputs.exact(self.shrunk(shape))
        return curve

    def surface(self, shape: Json) -> NURBSSurface:
        degrees, knots = zip(*inputs.bases(shape))
        return NURBSSurface(degrees, knots, self.shrunk(shape)["points"], shape.get("weights"))

    def length(self, value: Algebraic | Fraction) -> Json:
        """Return a length or a coordinate as an answer, at the case's own scale."""
        return narrow(stretched(Algebraic(value), Fraction(0), self.unit))

    @property
    def margin(self) -> float:
        return 0.0 if self.is_degenerate else math.ldexp(1, self._exponent)

    @property
    def is_degenerate(self) -> bool:
        return self._exponent < LEAST_EXPONENT

    def limit(self, length: Fraction | int) -> None:
        """Lower the margin to that of a length."""
        self._exponent = min(self._exponent, floor_log2(length / self.size) if length else LEAST_EXPONENT - 1)

    def keep_apart(self, a: Measurable, b: Measurable, beyond: Fraction = Fraction(0)) -> None:
        """Lower the margin to that of the distance between two shapes, less `beyond`."""
        self.limit_by(lambda length: not separated(a, b, beyond + length))

    def keep_apart_around(
        self,
        rest: Callable[[Fraction], Sequence[Curve | Surface]],
        other: Measurable,
        window: Fraction,
        order: int,
        beyond: Fraction = Fraction(0),
    ) -> None:
        """Do as `keep_apart` for the `rest` of a shape, outside windows around the places where it is `beyond` away.

        Near those the distance grows as the power `order` of the step. Where a narrower window shows it to be less
        than that, there is a near miss within the first one, and it counts in full.
        """
        if parts := rest(window):
            self.keep_apart(parts, other, beyond)
        for level in range(1, _NARROWINGS + 1):
            if (exponent := self._exponent - _NARROWING_BITS * level * order - 1) < LEAST_EXPONENT:
                break
            parts = rest(window / NARROWING**level)
            if parts and not separated(parts, other, beyond + self._length(exponent)):
                self.keep_apart(parts, other, beyond)

    def _length(self, exponent: int) -> Fraction:
        return self.size * OFF_TIES * Fraction(2) ** exponent

    def limit_by(self, is_too_long: Callable[[Fraction], bool]) -> None:
        """Lower the margin to that of a length that is not too long, while twice that is."""

        def is_within(exponent: int) -> bool:
            return is_too_long(self._length(exponent))

        # Most margins are wide, and the narrower a threshold is, the dearer.
        upper, step = self._exponent + 1, 1
        while upper > LEAST_EXPONENT and is_within(lower := max(upper - step, LEAST_EXPONENT)):
            upper, step = lower, 2 * step
        if upper <= LEAST_EXPONENT:
            self._exponent = LEAST_EXPONENT - 1
        else:
            self._exponent = lower + bisect_left(range(lower + 1, upper), True, key=is_within)

    def limit_by_crossings(self, curve: Curve, surface: NURBSSurface, places: Sequence[Sequence[ExactReal]]) -> None:
        """Lower the margin to the move that could make or unmake a crossing. Each place is (s, u, v).

        A crossing at an angle a merges with another after a move of about a² times the surface's width. Away from
        the crossings, the curve must keep off the surface; its ends must, and all of it must keep off the borders.
        """
        rounded = [nearby(place, [curve.domain, *surface.domain]) for place in places]
        for s, *at in rounded:
            heading, normal = slope(curve, [s], 0), normal_at(surface, at)
            lengths = dot(heading, heading) * dot(normal, normal)
            self.limit(lengths and dot(heading, normal) ** 2 / lengths * width(surface) / 8)
        self.keep_apart([curve.start, curve.end], surface)
        self.keep_apart(curve, list(borders(surface)))
        crossings = sorted({s for s, *_ in rounded})
        if between := [curve((a + b) / 2) for a, b in pairwise(crossings)]:
            self.keep_apart(between, surface)

        def rest(window: Fraction) -> list[Curve]:
            return [curve.restrict(*ends) for ends in outside_windows(curve.domain, crossings, window)]

        if crossings:
            self.keep_apart_around(rest, surface, _WINDOW, 1)
        else:
            self.keep_apart(curve, surface)


def nearby(parameters: Sequence[ExactReal], domains: Sequence[Point]) -> list[Fraction]:
    """Return the parameters, rounded to doubles within their domains."""
    return [min(max(Fraction(float(t)), lower), upper) for t, (lower, upper) in zip(parameters, domains)]


def width(surface: NURBSSurface) -> Fraction:
    """Return the longest side of the control points' box."""
    return Fraction(max(max(axis) - min(axis) for axis in zip(*(point for row in surface.points for point in row))))


def slope(shape: Curve | Surface, at: Point, *axes: int) -> Point:
    """Return a divided difference over steps so short that it stands for a derivative."""
    if not axes:
        return list(shape(*at))
    axis, *others = axes
    lower, upper = shape.domain if isinstance(shape, Curve) else shape.domain[axis]
    step = (upper - lower) * (_STEP if 2 * at[axis] < lower + upper else -_STEP)
    here, there = (slope(shape, [*at[:axis], t, *at[axis + 1 :]], *others) for t in (at[axis], at[axis] + step))
    return [(b - a) / step for a, b in zip(here, there)]


def normal_at(surface: Surface, at: Point) -> Point:
    return cross(slope(surface, at, 0), slope(surface, at, 1))


def borders(surface: NURBSSurface) -> Iterator[Curve]:
    """Yield the pieces of the four borders, and of the knot lines along which the surface may have a crease."""
    patches = piecewise_surface(surface, "the surface").pieces
    for axis, (degree, knots, (start, end)) in enumerate(zip(surface.degrees, surface.knots, surface.domain)):
        for patch in patches:
            lower, upper = patch.ranges[axis]
            ends = [0] * (lower == start) + [1] * (upper == end or knots.count(upper) >= degree)
            yield from (cast("Curve", patch.edge(axis, each).shape) for each in ends)


def outside_windows(domain: Point, parameters: Iterable[Fraction], share: Fraction) -> Iterator[tuple[Fraction, ...]]:
    """Yield the stretches of a domain that are outside the windows around the parameters."""
    start, end = domain
    for lower, upper in [*sorted(window_around(domain, t, share) for t in parameters), (end, end)]:
        if start < lower:
            yield start, lower
        start = upper


def window_around(domain: Point, t: Fraction, share: Fraction) -> tuple[Fraction, Fraction]:
    """Return the part of a domain within about a share of it from t. Its ends are short numbers."""
    start, end = domain
    step = (end - start) * share / 4
    middle = start + round((t - start) / step) * step
    return max(middle - 4 * step, start), min(middle + 4 * step, end)
