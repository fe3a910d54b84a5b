"""A case in space at an ordinary scale: its shapes, its lengths as answers, and its margin.

A margin is found by asking `separated` about powers of two. Those answers are exact, so no floating kernel can change
it. Below 2**-44 it is 0.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from operator import mul, sub

from exactgeo.algebra.numbers import floor_log2
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.lazy import stretched
from exactgeo.queries.distance.queries import Measurable, separated
from exactgeo.reference import inputs
from exactgeo.reference.reals import narrow
from exactgeo.results import Json
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.geometry import Curve, Surface
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface

LEAST_EXPONENT = -44
Point = Sequence[Fraction]

# A constructed distance may be just a power of two times the size, and a tie is slow to decide.
_OFF_TIES = Fraction(1000003, 1000000)
_WINDOW = Fraction(1, 32)
_CHORD = Fraction(1, 2**60)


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

    def length(self, value: Algebraic) -> Json:
        """Return a length or a coordinate as an answer, at the case's own scale."""
        return narrow(stretched(value, Fraction(0), self.unit))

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

        def is_within(exponent: int) -> bool:
            return not separated(a, b, beyond + self.size * _OFF_TIES * Fraction(2) ** exponent)

        # Most margins are wide, and the narrower a threshold is, the dearer.
        upper, step = self._exponent + 1, 1
        while upper > LEAST_EXPONENT and is_within(lower := max(upper - step, LEAST_EXPONENT)):
            upper, step = lower, 2 * step
        if upper <= LEAST_EXPONENT:
            self._exponent = LEAST_EXPONENT - 1
        else:
            self._exponent = lower + bisect_left(range(lower + 1, upper), True, key=is_within)

    def limit_by_crossings(self, curve: Curve, surface: NURBSSurface, places: Sequence[Sequence[Algebraic]]) -> None:
        """Lower the margin to the move that could make or unmake a crossing. Each place is (s, u, v).

        A crossing at an angle a merges with another after a move of about a² times the surface's width. Away from
        the crossings, the curve must keep off the surface; its ends must, and all of it must keep off the borders.
        """
        rounded = [[Fraction(float(x)) for x in place] for place in places]
        for s, *at in rounded:
            heading, normal = chord(curve, [s], 0), normal_at(surface, at)
            lengths = dot(heading, heading) * dot(normal, normal)
            self.limit(lengths and dot(heading, normal) ** 2 / lengths * width(surface) / 8)
        self.keep_apart([curve.start, curve.end], surface)
        self.keep_apart(curve, list(borders(surface)))
        if rest := [curve.restrict(*ends) for ends in outside_windows(curve.domain, [s for s, *_ in rounded])]:
            self.keep_apart(rest, surface)


def dot(a: Point, b: Point) -> Fraction:
    return sum(map(mul, a, b), Fraction(0))


def width(surface: NURBSSurface) -> Fraction:
    """Return the longest side of the control points' box."""
    return Fraction(max(max(axis) - min(axis) for axis in zip(*(point for row in surface.points for point in row))))


def chord(shape: Curve | Surface, at: Point, axis: int) -> Point:
    """Return a chord so short that it stands for a derivative."""
    lower, upper = shape.domain if isinstance(shape, Curve) else shape.domain[axis]
    ends = (min(max(at[axis] + (upper - lower) * k * _CHORD, lower), upper) for k in (1, -1))
    return list(map(sub, *(shape(*at[:axis], t, *at[axis + 1 :]) for t in ends)))


def normal_at(surface: Surface, at: Point) -> Point:
    return list(rings.cross_product([list(chord(surface, at, axis)) for axis in (0, 1)]))


def borders(surface: NURBSSurface) -> Iterator[Bezier | NURBS]:
    """Yield the four borders, and the knot lines along which the surface may have a crease."""
    for axis, (degree, knots, ends) in enumerate(zip(surface.degrees, surface.knots, surface.domain)):
        for t in surface.breaks[axis]:
            if t in ends or knots.count(t) >= degree:
                yield surface.isocurve(**{"uv"[axis]: t})


def window(domain: Point, t: Fraction, share: Fraction = _WINDOW) -> tuple[Fraction, Fraction]:
    """Return short ends about a parameter, at about that share of the domain to either side."""
    lower, upper = domain
    step = (upper - lower) * share / 4
    middle = lower + round((t - lower) / step) * step
    return max(middle - 4 * step, lower), min(middle + 4 * step, upper)


def outside_windows(domain: Point, parameters: Iterable[Fraction]) -> Iterator[tuple[Fraction, Fraction]]:
    """Yield the stretches of a domain that are not near any of the parameters."""
    start, end = domain
    for lower, upper in [*sorted(window(domain, t) for t in parameters), (end, end)]:
        if start < lower:
            yield start, lower
        start = upper
