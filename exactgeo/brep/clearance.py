"""`distance`, `separated` and `collide` between solids, their faces, or lists of them.

Each boundary is cut into smooth *strata*: the spans of its edges, with their tubes' radii; patches that cover its
faces; and their ends, knot lines and apexes. Three rounds of subdivision pair tubes with tubes, tubes with faces, and
faces with faces. If the boundaries are apart, one point of each connected part is then classified against the other
solid.

A nearest point that is in no tube is a critical point of its stratum, so pairs of cells with no critical pair are
dropped. And once no tube is within L of the other side, a path of pairs of points that stay nearer than L cannot leave
a face, since it would cross a tube. So one trimming test settles a whole pair of cells, and none is cut along an edge.

Cells are bounded along a direction, and in the half-plane of an axis that they turn about. That settles parallel
planes, and coaxial circles, cylinders, cones and tori, without cutting them fine; also where the file gives them as
splines. The error bounds are derived at the top of `cell_pairs` in `exactgeo/kernels`.

Where boundaries meet, an overlap is sought beside every face, and by Newton's method from the places where faces and
edges meet. An exact touch or tie is settled if two points can be shown for it, as between plane faces that mate
exactly.

**Limits.**

- There is no certificate.
- Between solids the work is in doubles. Rounding leaves the bounds about 10⁻¹³ of the largest coordinate apart, and a
  `tol` below that raises `UndecidedError`.
- Where boundaries meet, an overlap is not sought if it is thinner than about 10⁻⁸ of the largest coordinate. Any
  other is sought from samples, and can be missed.
- Free-form faces that keep a nearly constant clearance over an area need many cells, and may be undecided at a `tol`
  below about 10⁻⁶ of their size. A step of `budget` is 200 pairs of cells; the cells take at most about 2 GB.
- Two faces that cross get bounds from 0, but `collide` may not settle them unless one is plane.
- The other argument cannot be a curve or an untrimmed surface.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from exactgeo.algebra.numbers import double_above, double_below
from exactgeo.brep import point_clearance
from exactgeo.brep.classification import classifier_of
from exactgeo.brep.overlaps import overlap, pair_within
from exactgeo.brep.pair_results import (
    Argument,
    Finding,
    Place,
    SolidPairDistance,
    members,
    question_of,
    undecided,
    verdict,
)
from exactgeo.brep.separation import Bounds, bounds_between, box_gap
from exactgeo.brep.solid import Solid
from exactgeo.brep.strata import PlacedStrata, strata_of
from exactgeo.errors import InputError, UndecidedError
from exactgeo.kernels.box_tree import BoxTree
from exactgeo.queries.distance.results import Clearance
from exactgeo.shapes.elementary.frames import Vector

# Rounding alone may leave the bounds this many of a stratum's errors apart.
_ROUNDINGS = 256
# `separated` starts with this share of the size for its tolerance, and refines that by the same share.
_COARSE = 2.0**-10
_FARTHEST = Fraction(2**200)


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

    def finding(self, found: Bounds) -> Finding:
        assert found.places is not None
        return Finding(Fraction(found.lower), Fraction(found.upper), found.places, self.indices, found.is_nested)

    def overlapping(self, found: Bounds) -> Finding | None:
        """Return a finding with a point that is inside both, if the boundaries are not apart and one is found."""
        if not found.lower and (point := overlap(self.a, self.b, found)) is not None:
            return self.exactly(Fraction(0), (point, point))._replace(overlaps=True)
        return self.finding(found) if found.is_nested else None

    def exactly(self, upper: Fraction, points: tuple[Vector, Vector], lower: float = 0.0) -> Finding:
        return Finding(Fraction(lower), upper, (Place(points[0]), Place(points[1])), self.indices)


def distance_between(a: Argument, b: Argument, tol: Fraction, budget: int, *, is_tol_given: bool) -> SolidPairDistance:
    if point_clearance.has_point(a, b):
        return SolidPairDistance((a, b), point_clearance.nearest(a, b, tol, budget))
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
    upper, tubes = (math.inf, 0.0) if best is None else (best[1].upper, best[1].tubes)
    is_wide = upper - lower > width + 3 * tubes
    if best is None or (is_wide and stopped):
        raise undecided(f"the distance between {(stopped or pairs[0]).names}", lower, upper, "raise budget or tol")
    if is_wide and is_tol_given and width < best[0].rounding:
        raise undecided(f"the distance between {best[0].names}", lower, upper, "tol is below the rounding of doubles")
    return SolidPairDistance((a, b), best[0].finding(best[1]._replace(lower=lower)))


def clearance_between(a: Argument, b: Argument, by: Fraction, budget: int, *, negate: bool) -> Clearance:
    if point_clearance.has_point(a, b):
        return verdict((a, b), point_clearance.witness(a, b, by, budget), negate=negate)
    doubt = None
    for pair in (pair for pair in _pairs(a, b) if pair.gap <= by):
        try:
            if (witness := _witness(pair, by, budget)) is not None:
                return verdict((a, b), witness, negate=negate)
        except UndecidedError as error:
            doubt = doubt or error
    if doubt is not None:
        raise doubt
    return verdict((a, b), None, negate=negate)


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
        finest = finest._replace(lower=max(finest.lower, float(found.lower)))  # It may have stopped at a coarser tol.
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


def _witness(pair: _Pair, by: Fraction, budget: int) -> Finding | None:
    *_, found = _refinements(pair, by, budget)
    if found.lower > by:
        return None
    if overlapping := pair.overlapping(found):
        return overlapping
    if found.upper <= by:
        return pair.finding(found)
    if (points := pair_within(pair.a, pair.b, found, by)) is not None:
        return pair.exactly(by, points, found.lower)
    reason = "their gaps, or rounding, leave that open" if found.is_complete else "raise budget"
    raise undecided(question_of(pair.names, by), found.lower, found.upper, reason)


def _pairs(a: Argument, b: Argument) -> list[_Pair]:
    """Return the pairs of members, in order of their boxes' distance."""
    pairs = product(*([(k, strata_of(each)) for k, each in members(*named)] for named in ((a, "a"), (b, "b"))))
    return sorted((_Pair(box_gap(p.box, q.box), p, q, (i, j)) for (i, p), (j, q) in pairs), key=lambda pair: pair.gap)
