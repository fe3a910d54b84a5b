"""Curves and convex sets that a user gives as functions. Every answer about one rests on what those return."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import isqrt
from numbers import Rational
from operator import sub
from typing import Any

from exactgeo.algebra.numbers import argument, count, sequence, to_brief
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import InputError, quote
from exactgeo.polytopes.vectors import Point, Vector, dot, negated
from exactgeo.queries.distance.cells import Cell, EllipsoidCell, Spot, bounds_by_axes, fixed, norm_above, shortened
from exactgeo.queries.distance.parts import Box, Part, Place, along

# A float from a user's function is taken to be right to this share of the point's largest coordinate.
FLOAT_ERROR = Fraction(1, 2**50)


@dataclass(frozen=True, slots=True)
class CustomCurve:
    """The curve `function(t)` on `domain`, whose arc from a to b is no longer than `length_bound(a, b)`.

    Both get `Fraction`s, or floats if an end of the domain is a float. They may return numbers or `Interval`s.

    A result's `assumptions` say that it rests on these functions, and it has no certificate. Floats that they, or a
    `ConvexSet`'s, return are taken to be right to 2⁻⁵⁰ of the point's largest coordinate, which limits `tol` to about
    1e-12 of it. Return rationals or `Interval`s to go further.

    >>> from exactgeo.queries.distance import distance
    >>> line = CustomCurve(lambda t: (3 * t, 4 * t), lambda a, b: 5 * (b - a), (0, 1))
    >>> found = distance(line, (4, -3))
    >>> found.lower <= 5 <= found.upper, found.assumptions
    (True, ('the curve is its function, and no arc is longer than its length_bound',))
    """

    function: Callable[[Any], Any]
    length_bound: Callable[[Any, Any], Any]
    domain: tuple[Any, Any]

    def __post_init__(self) -> None:
        _require_functions(function=self.function, length_bound=self.length_bound)
        ends = sequence(self.domain, "domain")
        if len(ends) != 2 or argument(ends[0], "domain") >= argument(ends[1], "domain"):
            raise InputError("domain must be a (lower, upper) pair, with lower below upper")
        object.__setattr__(self, "domain", tuple(ends))


@dataclass(frozen=True, slots=True)
class ConvexSet:
    """The compact convex set of which `support(direction)` returns a point that is furthest in that direction.

    The direction is a tuple of floats, not of unit length. The point may hold numbers or `Interval`s.
    """

    support: Callable[[tuple[float, ...]], Any]
    dimension: int

    def __post_init__(self) -> None:
        _require_functions(support=self.support)
        object.__setattr__(self, "dimension", count(self.dimension, "dimension", 1))


def _require_functions(**named: object) -> None:
    for name, function in named.items():
        if not callable(function):
            raise InputError(f"{name} must be a function, not {quote(function)}")


def _read(values: object, name: str, dimension: int | None = None) -> tuple[Point, Fraction]:
    """Return a point that a user's function returned, and how far off it may be."""
    given = sequence(values, name)
    if not given or dimension not in (None, len(given)):
        raise InputError(f"{name} has {len(given)} coordinates, but the space has {dimension or 'at least 1'}")
    point = tuple(x.midpoint if isinstance(x, Interval) else argument(x, name) for x in given)
    error = sum((x.width / 2 for x in given if isinstance(x, Interval)), Fraction(0))
    is_rounded = not all(isinstance(x, Rational | Interval | str) for x in given)
    return point, error + is_rounded * FLOAT_ERROR * max(map(abs, point))


def _spot(point: Point, error: Fraction, bits: int) -> Spot:
    return fixed(point, bits), fixed([error], bits)[0] + len(point) + 1


class Traced(Part):
    """A `CustomCurve` as a part."""

    axes = 1
    assumption = "the curve is its function, and no arc is longer than its length_bound"

    def __init__(self, curve: CustomCurve) -> None:
        self.curve = curve
        self._ends = argument(curve.domain[0], "domain"), argument(curve.domain[1], "domain")
        self._takes_floats = any(isinstance(end, float) for end in curve.domain)
        self._dimension: int | None = None
        self._samples = []
        for share in (0, Fraction(1, 7), Fraction(3, 5), 1):
            self._samples.append(self.at(share)[0])
            self._dimension = len(self._samples[0])

    def _argument(self, share: Fraction) -> Any:
        t = along(self._ends, Fraction(share))
        return float(t) if self._takes_floats else t

    def at(self, share: Any) -> tuple[Point, Fraction]:
        return _read(self.curve.function(self._argument(share)), "the function's point", self._dimension)

    def cell(self, box: Box, bits: int) -> Cell:
        (first, off), (last, other) = (self.spot([end], bits) for end in box[0])
        ends = list(map(self._argument, box[0]))
        (length,), error = _read([self.curve.length_bound(*ends)], "length_bound")
        major = fixed([length + error], bits)[0] + 1 + off + other
        chord = tuple(map(sub, first, last))
        # A formula for a short arc cancels in floats, so only what no rounding explains is refused.
        if length < 0 or isqrt(dot(chord, chord)) > major + (off + other << 20):
            where = " to ".join(to_brief(Fraction(end)) for end in ends)
            raise InputError(f"length_bound from {where} is less than the distance between the arc's ends")
        return EllipsoidCell([], max(off, other), [first, last], max(major, norm_above(chord) + off + other))

    def spot(self, place: Place, bits: int) -> Spot:
        return _spot(*self.at(place[0]), bits)

    def parameter(self, place: Place) -> Any:
        (share,) = place
        if isinstance(share, Interval):
            return Interval(self._argument(share.lower), self._argument(share.upper))
        return Fraction(self._argument(share))

    def landmarks(self) -> Sequence[Point]:
        return self._samples


class Supported(Part):
    """A `ConvexSet` as a part. A place on it is a point, with how far off that may be."""

    axes = 0
    assumption = "the set is convex, and its support function is right"

    def __init__(self, region: ConvexSet) -> None:
        self.region = region
        axes = [tuple(int(i == k) for i in range(region.dimension)) for k in range(region.dimension)]
        self._samples = [self.furthest(way) for axis in axes for way in (axis, negated(axis))]
        self.error = max(error for _, error in self._samples)  # The most that any answer so far may be off.

    def furthest(self, direction: Vector) -> tuple[Point, Fraction]:
        scale = 1 << max(map(abs, direction)).bit_length()
        given = self.region.support(tuple(x / scale for x in direction))
        return _read(given, "the support function's point", self.region.dimension)

    def cell(self, box: Box, bits: int) -> Cell:
        points = [fixed(point, bits) for point, _ in self._samples]
        return _SupportedCell(self, bits, points)

    def place(self, box: Box, core: Sequence[Vector], picks: Sequence[int], shares: Sequence[int], bits: int) -> Place:
        columns = zip(*(core[pick] for pick in picks))
        point = tuple(Fraction(dot(shares, column), sum(shares) << bits) for column in columns)
        return point, self.error + Fraction(len(point), 1 << bits)

    def spot(self, place: Place, bits: int) -> Spot:
        return _spot(place[0], place[1], bits)

    def point(self, place: Place, bits: int) -> tuple[Any, ...]:
        return tuple(place[0])

    def landmarks(self) -> Sequence[Point]:
        return [point for point, _ in self._samples]


class _SupportedCell(Cell):
    __slots__ = ("_bits", "_part")

    def __init__(self, part: Supported, bits: int, points: list[Vector]) -> None:
        super().__init__(points, _spot(part.landmarks()[0], part.error, bits)[1], points)
        self._part, self._bits = part, bits

    def aim(self, direction: Vector) -> Vector:
        return shortened(direction, 52)  # So that floats hold it exactly.

    def deepest(self, direction: Vector) -> Vector:
        point, error = self._part.furthest(negated(direction))
        self._part.error = max(self._part.error, error)
        rounded, self.radius = _spot(point, self._part.error, self._bits)
        return rounded

    def lowest(self, direction: Vector) -> int:
        return dot(direction, self.deepest(direction)) - self.radius * norm_above(direction)

    def bounds(self) -> tuple[Vector, Vector]:
        return bounds_by_axes(self)
