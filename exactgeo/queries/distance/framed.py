"""`nearest` and `distance` between a point and an elementary or a swept surface."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from exactgeo.algebra.numbers import Coordinates, Sign
from exactgeo.algebra.reals.lazy_arithmetic import Value, as_real, sign, value
from exactgeo.errors import InputError
from exactgeo.queries.distance.nearest import Nearest
from exactgeo.queries.distance.results import Clearance, Distance
from exactgeo.queries.framed.feet import (
    contenders,
    distance_bounds,
    has_feet,
    nearest_feet,
    possible_feet,
    side_at_feet,
)
from exactgeo.queries.framed.places import Pair
from exactgeo.results import Json
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.surfaces import lazy_point


class FramedDistance(Distance):
    """The `Distance` between a point and an elementary or a swept surface. Its points and parameters are exact."""

    __slots__ = ("_at", "_sources")

    def __init__(self, sources: tuple[Any, Any], lower: Fraction, upper: Fraction, at: Pair) -> None:
        super().__init__((), lower, upper, ())  # type: ignore[arg-type]
        self._sources, self._at = sources, at

    @property
    def parameters(self) -> tuple[Any, Any]:
        return (self._at, None) if isinstance(self._sources[0], FramedSurface) else (None, self._at)

    @property
    def indices(self) -> tuple[None, None]:
        return None, None

    @property
    def inputs(self) -> tuple[Any, ...]:
        return self._sources

    def certificate(self) -> Json:
        raise InputError("a distance from an elementary or a swept surface has no certificate")

    def _find_points(self) -> tuple[Any, Any]:
        first, second = (
            tuple(map(value, each.framed.point_at(*self._at))) if isinstance(each, FramedSurface) else each
            for each in self._sources
        )
        return first, second

    def _identity(self) -> tuple[Any, ...]:
        return self.lower, self.upper, self._sources

    def __reduce__(self) -> tuple[Any, ...]:
        return FramedDistance, (self._sources, self.lower, self.upper, self._at)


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


def point_distance(a: Any, b: Any, tol: Fraction) -> FramedDistance:
    """Measure between a point and an elementary or a swept surface, in either order."""
    is_first = isinstance(a, FramedSurface)
    surface, point = (a, lazy_point(b, "b")) if is_first else (b, lazy_point(a, "a"))
    lower, upper, foot = distance_bounds(possible_feet(surface.framed, point), tol)
    exact = tuple(map(value, point))
    return FramedDistance((surface, exact) if is_first else (exact, surface), lower, upper, foot.at)


def point_clearance(a: Any, b: Any, by: Fraction, negate: bool) -> Clearance:
    """Say whether a point and an elementary or a swept surface are more than `by` apart, or with `negate` are not."""
    is_first = isinstance(a, FramedSurface)
    surface, point = (a, lazy_point(b, "b")) if is_first else (b, lazy_point(a, "a"))
    exact = tuple(map(value, point))
    sources = (surface, exact) if is_first else (exact, surface)
    near = (
        foot for foot in contenders(possible_feet(surface.framed, point)) if sign(foot.squared_distance - by**2) <= 0
    )
    witness = None if (foot := next(near, None)) is None else FramedDistance(sources, Fraction(0), by, foot.at)
    return Clearance((witness is None) != negate, witness, _inputs=sources)


def framed_nearest(surface: FramedSurface, given: Coordinates) -> Nearest:
    plain, point = surface.framed, lazy_point(given)
    feet = nearest_feet(plain, possible_feet(plain, point))
    parameters = tuple(tuple(map(as_real, foot.at)) for foot in feet)
    points: Any = tuple(tuple(as_real(value(x)) for x in plain.point_at(*foot.at)) for foot in feet)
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
