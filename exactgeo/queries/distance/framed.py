"""Distances from an elementary or a swept surface that need no search: to a point, and to a parallel or coaxial one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any, NoReturn

from exactgeo.algebra.numbers import Coordinates, Sign
from exactgeo.algebra.reals.lazy_arithmetic import Number, Value, as_real, bounds, sign, sqrt, value
from exactgeo.algebra.vectors import dot
from exactgeo.errors import InputError, UndecidedError
from exactgeo.queries.distance.nearest import Nearest
from exactgeo.queries.distance.results import Clearance, Distance, PointPair
from exactgeo.queries.framed.cores import core_bounds
from exactgeo.queries.framed.feet import (
    Foot,
    contenders,
    distance_bounds,
    foot_point,
    has_feet,
    nearest_feet,
    possible_feet,
    side_at_feet,
)
from exactgeo.queries.framed.places import Pair
from exactgeo.queries.intersection.framed import intersect_with_framed
from exactgeo.results import Json
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.frames import Vector
from exactgeo.shapes.elementary.surfaces import ElementarySurface, lazy_point
from exactgeo.shapes.geometry import Curve

_ZERO = Fraction(0)


class FramedDistance(Distance):
    """A `Distance` from an elementary or a swept surface whose points and parameters are exact.

    `points` is needed unless each source is such a surface or a point.
    """

    __slots__ = ("_at", "_indices", "_sources")

    def __init__(
        self,
        sources: tuple[Any, ...],
        lower: Fraction,
        upper: Fraction,
        at: tuple[Any, ...],
        points: tuple[tuple[Value, ...], ...] | None = None,
        indices: tuple[int | None, int | None] = (None, None),
    ) -> None:
        super().__init__((), lower, upper, ())  # type: ignore[arg-type]
        self._sources, self._at, self._points, self._indices = sources, at, points, indices

    @property
    def parameters(self) -> tuple[Any, Any]:
        return self._at[0], self._at[1]

    @property
    def indices(self) -> tuple[int | None, int | None]:
        return self._indices

    @property
    def inputs(self) -> tuple[Any, ...]:
        return self._sources

    def certificate(self) -> Json:
        _refuse_certificate()

    def _find_points(self) -> tuple[object, object]:
        def on(each: Any, at: Any, other: Any) -> Any:
            if not isinstance(each, FramedSurface):
                return each
            if isinstance(other, FramedSurface):
                return tuple(map(value, each.framed.point_at(*at)))
            return tuple(map(value, foot_point(each.framed, lazy_point(other), at)))

        first, second = map(on, self._sources, self._at, self._sources[::-1])
        return first, second

    def _identity(self) -> tuple[object, ...]:
        return self.lower, self.upper, self._sources

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self._sources, self.lower, self.upper, self._at, self.points, self._indices)


class FramedWitness(FramedDistance):
    """Two exact points that are at most `upper` apart."""

    __slots__ = ()

    def to_json(self) -> Json:
        return PointPair.to_json(self)

    def __repr__(self) -> str:
        return PointPair.__repr__(self)


def _refuse_certificate() -> NoReturn:
    raise InputError("a distance from an elementary or a swept surface has no certificate")


def framed_distance(a: Any, b: Any, tol: Fraction) -> FramedDistance | None:
    """Measure from an elementary or a swept surface, if that has a closed form."""
    if is_closed_form(a, b):
        sources, surface, point, order = _with_point(a, b)
        lower, upper, foot = distance_bounds(possible_feet(surface, point), tol)
        return FramedDistance(sources, lower, upper, (foot.at, None)[::order])
    with suppress(UndecidedError):
        for least, places in _core_bounds(a, b):
            lower = max(bounds(least, tol / 4)[0], _ZERO)
            for at in places:
                if (upper := bounds(sqrt(_squared_gap(a, b, at)), tol / 4)[1]) - lower <= tol:
                    return FramedDistance((a, b), lower, upper, at)
    return None


def framed_clearance(a: Any, b: Any, by: Fraction, negate: bool) -> Clearance | None:
    """Say whether such a surface and a shape are more than `by` apart, or with `negate` are not; if that is direct."""

    def verdict(witness: FramedWitness | None, sources: tuple[object, ...] = (a, b)) -> Clearance:
        return Clearance((witness is None) != negate, witness, certify=_refuse_certificate, _inputs=sources)

    if is_closed_form(a, b):
        sources, surface, point, order = _with_point(a, b)
        foot = foot_within(surface, point, by)
        return verdict(foot and FramedWitness(sources, _ZERO, by, (foot.at, None)[::order]), sources)
    if not by and (isinstance(a, Curve) or isinstance(b, Curve)):
        with suppress(InputError, UndecidedError):  # Then the curve is not rational, or the general route says why not.
            return verdict(_common_point(a, b))
    with suppress(UndecidedError):
        for least, places in _core_bounds(a, b):
            if sign(least - by) > 0:
                return verdict(None)
            for at in places:
                if sign(_squared_gap(a, b, at) - by * by) <= 0:
                    return verdict(FramedWitness((a, b), _ZERO, by, at))
    return None


def foot_within(surface: FramedSurface, point: Vector, reach: Fraction) -> Foot | None:
    feet = contenders(possible_feet(surface, point))
    return next((foot for foot in feet if sign(foot.squared_distance - reach * reach) <= 0), None)


def _common_point(a: Any, b: Any) -> FramedWitness | None:
    """Return a point of both a rational curve and a surface, in either order."""
    order = 1 if isinstance(a, FramedSurface) else -1
    surface, curve = (a, b)[::order]
    crossings, overlaps = intersect_with_framed(curve, surface)
    places = [(each.t, each.s) for each in crossings] + [(each.t[0], each.s[0]) for each in overlaps]
    if not places:
        return None
    point = crossings[0].point if crossings else tuple(map(value, surface.framed.point_at(*places[0][0])))
    return FramedWitness((a, b), _ZERO, _ZERO, places[0][::order], (point, point))


def _core_bounds(a: object, b: object) -> Iterable[tuple[Number, Iterator[tuple[Pair, Pair]]]]:
    first, second = (each.framed if isinstance(each, FramedSurface) else None for each in (a, b))
    is_elementary = isinstance(first, ElementarySurface) and isinstance(second, ElementarySurface)
    return core_bounds(first, second) if is_elementary else ()  # type: ignore[arg-type]


def _squared_gap(a: FramedSurface, b: FramedSurface, at: tuple[Pair, Pair]) -> Number:
    gap = [p - q for p, q in zip(a.framed.point_at(*at[0]), b.framed.point_at(*at[1]))]
    return dot(gap, gap)


def is_closed_form(a: object, b: object) -> bool:
    """Whether one is a point, and the other an elementary surface or the sweep of a rational curve."""
    surface, other = (a, b) if isinstance(a, FramedSurface) else (b, a)
    return _is_point(other) and isinstance(surface, FramedSurface) and has_feet(surface)


def _is_point(given: object) -> bool:
    """Whether an argument of `distance` is a point, and neither a shape nor a list."""
    if not hasattr(given, "__len__") or not hasattr(given, "__iter__") or isinstance(given, str | bytes):
        return False
    first = next(iter(given), ())
    return isinstance(first, str) or (hasattr(first, "__float__") and not getattr(first, "shape", ()))


def _with_point(a: Any, b: Any) -> tuple[tuple[Any, ...], FramedSurface, Vector, int]:
    """Return the exact arguments, the plain surface, the point, and 1 if the surface is first or else -1."""
    surface, point, order = (a, lazy_point(b, "b"), 1) if isinstance(a, FramedSurface) else (b, lazy_point(a, "a"), -1)
    return (surface, tuple(map(value, point)))[::order], surface.framed, point, order


def framed_nearest(surface: FramedSurface, given: Coordinates) -> Nearest:
    plain, point = surface.framed, lazy_point(given)
    feet = nearest_feet(plain, possible_feet(plain, point))
    parameters = tuple(tuple(map(as_real, foot.at)) for foot in feet)
    points: Any = tuple(tuple(as_real(value(x)) for x in foot_point(plain, point, foot.at)) for foot in feet)
    least: Any = as_real(value(feet[0].squared_distance))
    inputs: Any = surface, tuple(map(value, point))
    return Nearest(parameters, (), least, points, inputs, any(foot.is_sample for foot in feet))


def signed_bounds(
    surface: FramedSurface, given: Coordinates, tol: Fraction
) -> tuple[Sign | None, Fraction, Fraction, Pair, tuple[Value, ...]]:
    """Return the fields of a signed distance, and the exact point."""
    plain, point = surface.framed, lazy_point(given)
    feet = possible_feet(plain, point)
    side, (lower, upper, foot) = side_at_feet(plain, point, feet), distance_bounds(feet, tol)
    return None if side is None else Sign(side), lower, upper, foot.at, tuple(map(value, point))
