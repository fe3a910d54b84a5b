"""`distance`, `separated` and `collide` between solids, their faces, or lists of them. See docs/clearances.md."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from exactgeo.algebra.numbers import double_above, double_below, to_text
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy_arithmetic import value
from exactgeo.brep.classification import classifier_of
from exactgeo.brep.overlaps import overlap, pair_within
from exactgeo.brep.separation import Bounds, Place, bounds_between, box_gap
from exactgeo.brep.solid import Solid, SolidFace
from exactgeo.brep.strata import PlacedStrata, strata_of
from exactgeo.errors import InputError, UndecidedError
from exactgeo.kernels.box_tree import BoxTree
from exactgeo.queries.distance.numerals import decimal_bounds
from exactgeo.queries.distance.results import Clearance, Distance
from exactgeo.results import Json, exact_json
from exactgeo.shapes.elementary.frames import Vector

Solids: TypeAlias = Solid | SolidFace | Sequence[Solid | SolidFace]

_NO_CERTIFICATE = "a distance between solids has no certificate"
# Rounding alone may leave the bounds this many of a stratum's errors apart.
_ROUNDINGS = 256
# `separated` starts with this share of the size for its tolerance, and refines that by the same share.
_COARSE = 2.0**-10
_FARTHEST = Fraction(2**200)


class _Finding(NamedTuple):
    lower: Fraction
    upper: Fraction
    places: tuple[Place, Place]
    indices: tuple[int | None, int | None]
    overlaps: bool = False


class SolidPairDistance(Distance):
    """Proved bounds on the distance between two solids or faces. It is zero if one is within the other.

    `points` are at most `upper` apart, and within rounding of the `faces` or the `edges` that are named. If `overlaps`,
    they are one point that is proved to be inside. Otherwise, a `lower` of zero says that the two touch to within
    `upper`, and that no overlap was found.
    """

    __slots__ = ("_finding", "_given")

    def __init__(self, given: tuple[Solids, Solids], finding: _Finding) -> None:
        self._given, self._finding, self._history, self._hulls = given, finding, (), ()
        self._lower, self._upper = finding.lower, finding.upper

    @property
    def points(self) -> tuple[tuple[Any, ...], tuple[Any, ...]]:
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
    def inputs(self) -> tuple[Any, ...]:
        return self._given

    @property
    def assumptions(self) -> tuple[str, ...]:
        return ()

    def to_json(self) -> Json:
        names = {"faces": list(self.faces), "edges": list(self.edges), "overlaps": self.overlaps}
        return {"lower": to_text(self.lower), "upper": to_text(self.upper), "points": exact_json(self.points), **names}

    def certificate(self) -> Json:
        raise InputError(_NO_CERTIFICATE)

    def _identity(self) -> tuple[Any, ...]:
        return self._given, self._finding[:2], self.points, self.indices

    def __reduce__(self) -> tuple[Any, ...]:
        places = tuple(place._replace(point=point) for place, point in zip(self._finding.places, self.points))
        return SolidPairDistance, (self._given, self._finding._replace(places=places))  # type: ignore[arg-type]

    def __repr__(self) -> str:
        lower, upper = decimal_bounds(self.lower, self.upper)
        return f"SolidPairDistance(lower={lower!r}, upper={upper!r}{', overlaps=True' * self.overlaps})"


class _Pair(NamedTuple):
    gap: float
    a: PlacedStrata
    b: PlacedStrata
    indices: tuple[int | None, int | None]

    @property
    def rounding(self) -> float:
        return _ROUNDINGS * (self.a.error + self.b.error)

    @property
    def names(self) -> str:
        return f"{self.a.name} and {self.b.name}"

    def finding(self, found: Bounds) -> _Finding:
        assert found.places is not None
        return _Finding(Fraction(found.lower), Fraction(found.upper), found.places, self.indices, found.is_nested)

    def overlapping(self, found: Bounds) -> _Finding | None:
        """Return a finding with a point that is inside both, if the boundaries are not apart and one is found."""
        if not found.lower and (point := overlap(self.a, self.b, found)) is not None:
            return self.exactly(Fraction(0), (point, point))._replace(overlaps=True)
        return self.finding(found) if found.is_nested else None

    def exactly(self, upper: Fraction, points: tuple[Vector, Vector], lower: float = 0.0) -> _Finding:
        return _Finding(Fraction(lower), upper, (Place(points[0]), Place(points[1])), self.indices)


def distance_between(a: Solids, b: Solids, tol: Fraction, budget: int, *, is_tol_given: bool) -> SolidPairDistance:
    pairs, width = _pairs(a, b), double_below(min(tol, _FARTHEST))
    if not pairs:
        raise InputError(f"{'b' if a else 'a'} is empty, so there is no distance")
    lower, best, stopped = math.inf, None, None
    for pair in pairs:
        if best is not None and pair.gap > best[1].upper:
            break
        found = bounds_between(pair.a, pair.b, width, budget, math.inf if best is None else 2 * best[1].upper + width)
        if overlapping := pair.overlapping(found):
            return SolidPairDistance((a, b), overlapping)
        lower, stopped = min(lower, found.lower), stopped if found.is_complete else pair
        if found.places is not None and (best is None or found.upper < best[1].upper):
            best = pair, found
    bounds = _interval(lower, math.inf if best is None else best[1].upper)
    if best is None or (stopped and best[1].upper - lower > width + 3 * best[1].tubes):
        raise _undecided(f"the distance between {(stopped or pairs[0]).names}", bounds, "raise budget or tol")
    if is_tol_given and width < best[0].rounding and best[1].upper - lower > width + 3 * best[1].tubes:
        raise _undecided(
            f"the distance between {best[0].names}", bounds, "between solids, tol cannot go below rounding"
        )
    return SolidPairDistance((a, b), best[0].finding(best[1]._replace(lower=lower)))


def clearance_between(a: Solids, b: Solids, by: Fraction, budget: int, *, negate: bool) -> Clearance:
    witness, undecided = None, None
    for pair in _pairs(a, b):
        if witness is not None or pair.gap > by:
            break
        try:
            witness = _witness(pair, by, budget)
        except UndecidedError as error:
            undecided = undecided or error
    if witness is None and undecided is not None:
        raise undecided
    return Clearance(
        (witness is None) != negate, witness and SolidPairDistance((a, b), witness), certify=_refuse, _inputs=(a, b)
    )


def candidate_pairs(solids: Mapping[str, Solid], by: Fraction) -> list[tuple[str, str]]:
    """Return the pairs of names whose boxes may be within a distance."""
    names, boxes = list(solids), np.array([classifier_of(solid).placed_box for solid in solids.values()])
    boxes[:, 3:] = np.nextafter(boxes[:, 3:] + double_above(min(by, _FARTHEST)), np.inf)
    return [(names[i], names[j]) for i, j in BoxTree(boxes.reshape(-1, 2, 3)).own_pairs()]


def close_distance(a: Solid, b: Solid, by: Fraction, tol: Fraction, budget: int) -> SolidPairDistance | None:
    """Return the distance, unless it is proved to be more than `by`."""
    (pair,) = _pairs(a, b)
    if pair.gap > by or next(_refinements(pair, by, budget)).lower > by:
        return None
    found = distance_between(a, b, tol, budget, is_tol_given=False)
    if found.lower <= by < found.upper and found.lower:
        *_, finest = _refinements(pair, by, budget)
        if finest.lower > by or finest.upper <= by:
            return None if finest.lower > by else SolidPairDistance((a, b), pair.finding(finest))
        if (points := pair_within(pair.a, pair.b, finest, by)) is not None:
            return SolidPairDistance((a, b), pair.exactly(by, points, finest.lower))
    return None if found.lower > by else found


def _refinements(pair: _Pair, by: Fraction, budget: int) -> Iterator[Bounds]:
    """Yield ever narrower bounds, until they leave out `by` or only tubes and rounding part them."""
    size = min(math.dist(each.box[:3], each.box[3:]) for each in (pair.a, pair.b))
    threshold = double_above(min(by, _FARTHEST))
    tol, cap = _COARSE * size, threshold * (1 + _COARSE) + size / 64 + 2 * (pair.a.widest + pair.b.widest)
    while True:
        yield (found := bounds_between(pair.a, pair.b, tol, budget, cap))
        is_finest = tol < pair.a.error + pair.b.error or not found.is_complete
        if found.lower > by or found.upper <= by or is_finest:
            return
        tol *= _COARSE


def _witness(pair: _Pair, by: Fraction, budget: int) -> _Finding | None:
    *_, found = _refinements(pair, by, budget)
    if found.lower > by:
        return None
    if found.upper <= by and not found.is_nested:
        return pair.finding(found)
    if overlapping := pair.overlapping(found):
        return overlapping
    if (points := pair_within(pair.a, pair.b, found, by)) is not None:
        return pair.exactly(by, points, found.lower)
    question = f"whether {pair.names} are more than {float(by):g} apart" if by else f"whether {pair.names} touch"
    reason = "their gaps, or rounding, leave that open" if found.is_complete else "raise budget"
    raise _undecided(question, _interval(found.lower, found.upper), reason)


def _pairs(a: Solids, b: Solids) -> list[_Pair]:
    """Return the pairs of members, in order of their boxes' distance."""
    pairs = product(_members(a, "a"), _members(b, "b"))
    return sorted((_Pair(box_gap(p.box, q.box), p, q, (i, j)) for (i, p), (j, q) in pairs), key=lambda pair: pair.gap)


def _members(given: Solids, name: str) -> list[tuple[int | None, PlacedStrata]]:
    if isinstance(given, Solid | SolidFace):
        return [(None, strata_of(given))]
    if not isinstance(given, list | tuple) or not all(isinstance(each, Solid | SolidFace) for each in given):
        raise InputError(
            f"{name} must be a solid, a face of one, or a list of those, since the other argument is; "
            "for an untrimmed surface, take face.surface on both sides"
        )
    return [(k, strata_of(each)) for k, each in enumerate(given)]


def _interval(lower: float, upper: float) -> Interval | tuple[Fraction, float]:
    return Interval(lower, upper) if upper < math.inf else (Fraction(lower), upper)


def _undecided(question: str, bounds: Interval | tuple[Fraction, float], reason: str) -> UndecidedError:
    known = (
        " to ".join(decimal_bounds(bounds.lower, bounds.upper))
        if isinstance(bounds, Interval)
        else f"{float(bounds[0]):g}"
    )
    return UndecidedError(f"cannot settle {question}: the distance is from {known}; {reason}", bounds)


def _refuse() -> Json:
    raise InputError(_NO_CERTIFICATE)
