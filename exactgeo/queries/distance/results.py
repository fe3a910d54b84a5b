"""What `distance`, `separated` and `collide` return. Points and parameters are worked out when they are first read."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exactgeo.algebra.numbers import floor_log2, to_text
from exactgeo.algebra.reals.interval import Interval
from exactgeo.polytopes.vectors import squared_distance
from exactgeo.queries.distance.bodies import Body
from exactgeo.queries.distance.doubles import Location
from exactgeo.queries.distance.fitted import Fitted
from exactgeo.queries.distance.hulls import Ellipsoid
from exactgeo.queries.distance.numerals import decimal_bounds, words
from exactgeo.queries.distance.search import scene_size
from exactgeo.results import Json, Result, Verdict, exact_json


class PointPair(Result):
    """A point on each of two shapes, at most `reach` apart."""

    __slots__ = ("_bodies", "_found", "_points", "_upper")

    def __init__(self, bodies: tuple[Body, Body], reach: Fraction, found: Location | Callable[[], Any]) -> None:
        self._bodies, self._found = bodies, found
        self._upper: Fraction | float = reach
        self._points: Any = None

    @property
    def points(self) -> tuple[tuple[Any, ...], tuple[Any, ...]]:
        """The two points. On a rational shape they are exact."""
        if self._points is None:
            self._points = self._find_points()
        return self._points  # type: ignore[no-any-return]

    @property
    def parameters(self) -> tuple[Any, Any]:
        """Each point's parameter: a pair on a surface, and `None` on a point or a convex set."""
        first, second = (part.parameter(place) for part, place in self._parts())
        return first, second

    @property
    def indices(self) -> tuple[int | None, int | None]:
        """For an argument that is a list, which of its items the point is on."""
        first, second = (body.items and body.items[k] for body, (k, _) in zip(self._bodies, self._location))
        return first, second  # type: ignore[return-value]

    @property
    def inputs(self) -> tuple[Any, ...]:
        return self._bodies[0].given, self._bodies[1].given

    def to_json(self) -> Json:
        return {"points": exact_json(self.points), "parameters": exact_json(self.parameters)}

    @property
    def _reach(self) -> Fraction:
        self._upper = exact = _exactly(self._upper)
        return exact

    @property
    def _location(self) -> Location:
        if callable(self._found):
            self._found = self._found()
        return self._found

    def _parts(self) -> list[tuple[Any, Any]]:
        return [(body.parts[k], place) for body, (k, place) in zip(self._bodies, self._location)]

    def _find_points(self) -> tuple[object, object]:
        parts = self._parts()
        if all(part.is_rational for part, _ in parts):
            if self._reach:
                return tuple(part.point(place, 0) for part, place in parts)
            fitted = [each for each in parts if isinstance(each[0], Fitted)]
            part, place = min(fitted or parts, key=lambda each: each[0].axes != 1 and len(each[0].landmarks()))
            return (part.point(place, 0),) * 2
        bits = max(140 - floor_log2(min(self._reach or Fraction(1), scene_size(self._bodies))), 0)
        if not self._reach:
            return (_box_around(*max(parts, key=lambda each: (each[0].axes, not each[0].is_rational)), bits),) * 2
        for more in (0, bits + 64, 4 * bits + 1024):
            p, q = (part.point(place, bits + more) for part, place in parts)
            if not all(isinstance(x, Fraction) for x in p + q) or squared_distance(p, q) <= self._reach**2:
                break
        return p, q

    def _identity(self) -> tuple[object, ...]:
        return self._reach, self._bodies[0].source, self._bodies[1].source, self.parameters, self.indices

    def __eq__(self, other: object) -> bool:
        return self._identity() == other._identity() if isinstance(other, PointPair) else NotImplemented

    def __hash__(self) -> int:
        return hash((self._reach, self.parameters))

    def __reduce__(self) -> tuple[object, ...]:
        return PointPair, (self._bodies, self._reach, self._location)

    def __repr__(self) -> str:
        return f"PointPair(points={words(self.points)}, parameters={words(self.parameters)})"


def _exactly(bound: Fraction | float) -> Fraction:
    """The kernel's bounds stay doubles until they are read."""
    return Fraction(*bound.as_integer_ratio()) if isinstance(bound, float) else bound


def _box_around(part: Any, place: Any, bits: int) -> tuple[Interval, ...]:
    if part.axes and isinstance(place[0], Interval):
        low, high = part.cell(((place[0].lower, place[0].upper),), bits).bounds()
    else:
        point, radius = part.spot(place, bits)
        low, high = [x - radius for x in point], [x + radius for x in point]
    return tuple(Interval(Fraction(a, 1 << bits), Fraction(b, 1 << bits)) for a, b in zip(low, high))


def assumptions_of(bodies: Sequence[Body]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(part.assumption for body in bodies for part in body.parts if part.assumption))


class Distance(PointPair):
    """Proved bounds on a distance, and two points that are at most `upper` apart.

    - `lower`, `upper`: Proved bounds, as `Fraction`s, at most `tol` apart.
    - `points`: One on each shape, at most `upper` apart. They are exact on a rational shape, and rounded far below
      `tol` on another.
    - `parameters`: Each point's own: a pair on a surface, `None` on a point or a polytope. At the end of a path's
      contour, the path itself evaluates to the start of the next.
    - `indices`: For a list, which item holds the point.
    """

    __slots__ = ("_history", "_hulls", "_lower")

    def __init__(
        self,
        bodies: tuple[Body, Body],
        lower: Fraction | float,
        upper: Fraction | float,
        found: Location | Callable[[], Any],
        history: tuple[Interval, ...] = (),
        hulls: tuple[Ellipsoid, ...] = (),
    ) -> None:
        self._bodies, self._upper, self._found, self._points = bodies, upper, found, None
        self._lower, self._history, self._hulls = lower, history, hulls

    @property
    def lower(self) -> Fraction:
        self._lower = exact = _exactly(self._lower)
        return exact

    @property
    def upper(self) -> Fraction:
        return self._reach

    @property
    def history(self) -> tuple[Interval, ...]:
        """With `method="ellipsoid"`, the bounds at the start and after each step."""
        return self._history

    @property
    def hulls(self) -> tuple[Ellipsoid, ...]:
        """With `method="ellipsoid"`, the ellipsoids into which the curves were cut."""
        return self._hulls

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What the bounds take on trust from a `CustomCurve` or a `ConvexSet`."""
        return assumptions_of(self._bodies)

    def to_json(self) -> Json:
        history = {"history": [[to_text(x.lower), to_text(x.upper)] for x in self._history]} if self._history else {}
        return {"lower": to_text(self.lower), "upper": to_text(self.upper), **super().to_json(), **history}

    def certificate(self) -> Json:
        """Return a proof of both bounds, for `exactgeo.check`."""
        from exactgeo.queries.distance.evidence import distance_certificate

        return distance_certificate(self._bodies, self.lower, self._reach, self._location)

    def _widened(self, below: Fraction, above: Fraction) -> Distance:
        history = tuple(Interval(max(each.lower - below, Fraction(0)), each.upper + above) for each in self._history)
        return Distance(
            self._bodies, max(self.lower - below, Fraction(0)), self.upper + above, self._found, history, self._hulls
        )

    def _identity(self) -> tuple[object, ...]:
        return self.lower, *super()._identity()

    def __reduce__(self) -> tuple[object, ...]:
        return Distance, (self._bodies, self.lower, self._reach, self._location, self._history, self._hulls)

    def __repr__(self) -> str:
        lower, upper = decimal_bounds(self.lower, self._reach)
        return f"Distance(lower={lower!r}, upper={upper!r}{_assuming(self.assumptions)})"


def _assuming(assumptions: tuple[str, ...]) -> str:
    return f", assumptions={assumptions!r}" if assumptions else ""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Clearance(Verdict):
    """The verdict of `separated` or `collide`. Its witness, if the shapes are too near, is a pair of points.

    `history`, `hulls` and `assumptions` are those of a `Distance`.
    """

    history: tuple[Interval, ...] = field(default=(), kw_only=True)
    hulls: tuple[Ellipsoid, ...] = field(default=(), kw_only=True)
    assumptions: tuple[str, ...] = field(default=(), kw_only=True)

    def __repr__(self) -> str:
        return Verdict.__repr__(self)[:-1] + _assuming(self.assumptions) + ")"
