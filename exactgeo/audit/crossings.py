"""Whether a curve or an outline meets itself."""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise

from exactgeo.algebra.numbers import over_common_denominator
from exactgeo.audit.curves import AuditedCurve
from exactgeo.audit.findings import PROVED, REFUTED, UNDECIDED, Finding
from exactgeo.audit.witnesses import MOST_WITNESSES, and_others, near, place, witness
from exactgeo.errors import InputError, UndecidedError
from exactgeo.polytopes.vectors import dot
from exactgeo.queries.intersection.queries import self_intersections
from exactgeo.queries.intersection.results import Crossing, Overlap
from exactgeo.results import Json
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.control_points import has_irrationals
from exactgeo.shapes.nurbs import NURBS

BUDGET = 2_000

_WORDS = {"crossing": "crosses itself", "contact": "meets itself", "overlap": "runs over itself"}


def check_simple(name: str, curve: AuditedCurve) -> Finding:
    found, total = [], 0
    if not _always_advances(curve.shape):
        try:
            result = self_intersections(curve.shape, budget=BUDGET)
        except (UndecidedError, InputError) as error:
            if curve.is_rational:
                raise
            return Finding("simple", (name,), UNDECIDED, f"{error}; reading with `approximate` decides a rounded copy")
        total = len(result.crossings) + len(result.overlaps)
        found = list(map(_of_crossing, result.crossings[:MOST_WITNESSES]))
        found += [_of_overlap(curve, each) for each in result.overlaps[:MOST_WITNESSES]]
    if found:
        message = f"it {_WORDS[found[0]['kind']]} {place(found[0])}{and_others(total)}"
        return Finding("simple", (name,), REFUTED, message, tuple(found[:MOST_WITNESSES]))
    return Finding("simple", (name,), PROVED, "it does not meet itself")


def _always_advances(segment: object) -> bool:
    """Whether each control point is further along the chord than the last. Then so is each point of the curve.

    Most edges of a solid are like that, and their audit need not load the compiled filter.
    """
    if not isinstance(segment, NURBS | Bezier) or not segment.degree or has_irrationals(segment.points):
        return False
    values, _ = over_common_denominator(x for point in segment.points for x in point)
    points = [values[i : i + segment.dimension] for i in range(0, len(values), segment.dimension)]
    chord = [b - a for a, b in zip(points[0], points[-1])]
    return all(a < b for a, b in pairwise(dot(chord, point) for point in points))


def _of_crossing(crossing: Crossing) -> Json:
    return witness("crossing" if crossing.tangent is False else "contact", (crossing.s, crossing.t), crossing.point)


def _of_overlap(curve: AuditedCurve, overlap: Overlap) -> Json:
    return witness("overlap", (*overlap.s, *overlap.t), curve.point(sum(map(near, overlap.s), Fraction(0)) / 2))
