"""What `distance`, `separated` and `collide` return for solids and their faces."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from exactgeo.algebra.numbers import Coordinates, to_brief, to_text
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy_arithmetic import Value, value
from exactgeo.brep.solid import Solid, SolidFace
from exactgeo.errors import InputError, UndecidedError
from exactgeo.queries.distance.numerals import decimal_bounds
from exactgeo.queries.distance.results import Clearance, Distance
from exactgeo.results import Json, exact_json
from exactgeo.shapes.elementary.frames import Vector

Solids: TypeAlias = Solid | SolidFace | Sequence[Solid | SolidFace]
Argument: TypeAlias = Solids | Coordinates

_NO_CERTIFICATE = "a distance from a solid or a trimmed face has no certificate"


class Place(NamedTuple):
    """A point, and the face or the edge that it is on, to within rounding."""

    point: Vector
    face: str | None = None
    edge: str | None = None


class Finding(NamedTuple):
    lower: Fraction
    upper: Fraction
    places: tuple[Place, Place]
    indices: tuple[int | None, int | None]
    overlaps: bool = False


class SolidPairDistance(Distance):
    """Proved bounds on the distance from a solid or a face to another, or to a point. A solid includes its inside.

    `points` are at most `upper` apart, and within rounding of the `faces` or the `edges` that are named. If `overlaps`,
    they are one point that is proved to be inside. Otherwise, a `lower` of zero says that the two come within `upper`:
    they may touch, or have an overlap that was not found.
    """

    __slots__ = ("_finding", "_given")

    def __init__(self, given: tuple[Argument, Argument], finding: Finding) -> None:
        self._given, self._finding, self._history, self._hulls = given, finding, (), ()
        self._lower, self._upper = finding.lower, finding.upper

    @property
    def points(self) -> tuple[tuple[Value, ...], tuple[Value, ...]]:
        first, second = (tuple(map(value, place.point)) for place in self._finding.places)
        return first, second

    @property
    def faces(self) -> tuple[str | None, ...]:
        """For each point, the name of the face that it is on, unless it is on an edge or inside."""
        return tuple(place.face for place in self._finding.places)

    @property
    def edges(self) -> tuple[str | None, ...]:
        """For each point, the name of the edge that it is on, if any."""
        return tuple(place.edge for place in self._finding.places)

    @property
    def overlaps(self) -> bool:
        """Whether the two are proved to overlap."""
        return self._finding.overlaps

    @property
    def parameters(self) -> tuple[None, None]:
        return None, None

    @property
    def indices(self) -> tuple[int | None, int | None]:
        return self._finding.indices

    @property
    def inputs(self) -> tuple[Argument, Argument]:
        return self._given

    @property
    def assumptions(self) -> tuple[str, ...]:
        return ()

    def to_json(self) -> Json:
        names = {"faces": list(self.faces), "edges": list(self.edges), "overlaps": self.overlaps}
        return {"lower": to_text(self.lower), "upper": to_text(self.upper), "points": exact_json(self.points), **names}

    def certificate(self) -> Json:
        raise InputError(_NO_CERTIFICATE)

    def _identity(self) -> tuple[object, ...]:
        return self._given, self._finding[:2], self.points, self.indices

    def __reduce__(self) -> tuple[object, ...]:
        places = tuple(place._replace(point=point) for place, point in zip(self._finding.places, self.points))  # type: ignore[arg-type]
        return SolidPairDistance, (self._given, self._finding._replace(places=places))  # type: ignore[arg-type]

    def __repr__(self) -> str:
        lower, upper = decimal_bounds(self.lower, self.upper)
        return f"SolidPairDistance(lower={lower!r}, upper={upper!r}{', overlaps=True' * self.overlaps})"


def verdict(given: tuple[Argument, Argument], witness: Finding | None, *, negate: bool) -> Clearance:
    pair = witness and SolidPairDistance(given, witness)
    return Clearance((witness is None) != negate, pair, certify=_refuse, _inputs=given)


def members(given: object, name: str) -> list[tuple[int | None, Solid | SolidFace]]:
    """Return an argument's solids and faces, each with its index if it is a list."""
    if isinstance(given, Solid | SolidFace):
        return [(None, given)]
    if not isinstance(given, list | tuple) or not all(isinstance(each, Solid | SolidFace) for each in given):
        raise InputError(
            f"{name} must be a solid, a face of one, a list of those, or one point, since the other argument has a "
            "solid; for an untrimmed surface, take face.surface on both sides"
        )
    return list(enumerate(given))


def undecided(question: str, lower: Fraction | float, upper: Fraction | float, reason: str) -> UndecidedError:
    if upper == float("inf"):
        message = f"cannot settle {question}: the distance is at least {float(lower):.3g}; {reason}"
        return UndecidedError(message, (Fraction(lower), upper))
    bounds = Interval(lower, upper)
    known = " to ".join(decimal_bounds(bounds.lower, bounds.upper))
    return UndecidedError(f"cannot settle {question}: the distance is from {known}; {reason}", bounds)


def question_of(names: str, by: Fraction) -> str:
    return f"whether {names} are more than {to_brief(by)} apart" if by else f"whether {names} touch or overlap"


def _refuse() -> Json:
    raise InputError(_NO_CERTIFICATE)
