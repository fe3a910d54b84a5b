"""Whether a curve or an outline meets itself."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, product, zip_longest
from typing import Any, cast

import numpy as np

from exactgeo.algebra.numbers import over_common_denominator, to_double
from exactgeo.algebra.reals.precision import working
from exactgeo.audit import subdivision
from exactgeo.audit.curves import AuditedCurve, SpanOrFormula
from exactgeo.audit.findings import PROVED, REFUTED, UNDECIDED, Finding
from exactgeo.audit.formulas import BITS, Formula
from exactgeo.audit.joints import is_still, meet
from exactgeo.audit.witnesses import MOST_WITNESSES, and_others, near, place, witness
from exactgeo.kernels.oriented_tree import OrientedTree
from exactgeo.polytopes.vectors import dot
from exactgeo.progress import counted
from exactgeo.queries.intersection.queries import intersect, self_intersections
from exactgeo.results import Json
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.piecewise.rational import Span

_WORDS = {"crossing": "crosses itself", "contact": "meets itself", "overlap": "runs over itself"}


def check_simple(name: str, curve: AuditedCurve) -> Finding:
    if _always_advances(curve.shape):
        found, total, is_complete = [], 0, True
    elif curve.is_rational:
        result = self_intersections(curve.shape)
        total, is_complete = len(result.crossings) + len(result.overlaps), True
        found = [_of_crossing(each, each.s, each.t) for each in result.crossings[:MOST_WITNESSES]]
        found += [_of_overlap(curve, each.s, each.t) for each in result.overlaps[:MOST_WITNESSES]]
    else:
        with working(BITS):
            outcomes = list(_pairwise(curve))
        found = [each for each in outcomes if each]
        total, is_complete = len(found), None not in outcomes
    if found:
        message = f"it {_WORDS[found[0]['kind']]} {place(found[0])}{and_others(total)}"
        return Finding("simple", (name,), REFUTED, message, tuple(found[:MOST_WITNESSES]))
    if not is_complete:
        message = "bounds cannot tell whether irrational parts touch; reading with `approximate` decides a rounded copy"
        return Finding("simple", (name,), UNDECIDED, message)
    return Finding("simple", (name,), PROVED, "it does not meet itself")


def _always_advances(segment: object) -> bool:
    """Whether each control point is further along the chord than the last. Then so is each point of the curve.

    Most edges of a solid are like that, and their audit need not load the compiled filter.
    """
    if not isinstance(segment, NURBS | Bezier) or not segment.degree:
        return False
    values, _ = over_common_denominator(x for point in segment.points for x in point)
    points = [values[i : i + segment.dimension] for i in range(0, len(values), segment.dimension)]
    chord = [b - a for a, b in zip(points[0], points[-1])]
    return all(a < b for a, b in pairwise(dot(chord, point) for point in points))


def _of_crossing(crossing: Any, s: Any, t: Any) -> Json:
    return witness("crossing" if crossing.tangent is False else "contact", (s, t), crossing.point)


def _of_overlap(curve: AuditedCurve, s: Sequence[Any], t: Sequence[Any]) -> Json:
    return witness("overlap", (*s, *t), curve.point((near(s[0]) + near(s[1])) / 2))


def _pairwise(curve: AuditedCurve) -> Iterator[Json | None]:
    """Yield witnesses for an outline with irrational parts, and `None` for a pair of parts that stays undecided."""
    parts, joined = _without_constant_spans(curve)
    balls = [part if isinstance(part, Formula) else subdivision.SpanInBalls(part) for part in parts]
    plane = _plane(parts, curve.shape.dimension)
    for i, j in counted(_candidates(parts), "pairs of parts"):
        a, b = parts[i], parts[j]
        joints = [(1, 0)] * ((i, j) in joined and i != j) + [(0, 1)] * ((j, i) in joined)
        if isinstance(a, Span) and isinstance(b, Span):
            yield from _exactly(curve, a, b, joints)
            continue
        crossing, is_complete = subdivision.search(balls[i], balls[j], joints, plane)
        if crossing:
            s, t = crossing
            yield witness("crossing", (balls[i].parameter(s), balls[j].parameter(t)), balls[i].point(s))
        elif not is_complete:
            yield None


def _candidates(parts: Sequence[SpanOrFormula]) -> list[tuple[int, int]]:
    """Return, ascending, pairs i <= j among which are all of parts that meet."""
    hulls = [
        list(product(*_box(part))) if isinstance(part, Formula) else [tuple(map(to_double, p)) for p in part.points]
        for part in parts
    ]
    if not hulls:
        return []
    tree = OrientedTree(np.concatenate(hulls), np.cumsum([0, *map(len, hulls)]))
    return sorted(pair for i, j in tree.candidates(tree) for pair in zip(i.tolist(), j.tolist()))


def _without_constant_spans(curve: AuditedCurve) -> tuple[list[SpanOrFormula], set[tuple[int, int]]]:
    """Return the parts and the joints (i, j), where part i ends and part j starts.

    As for `self_intersections`, a span of no length only widens a joint, and a contour may start where the last ends.
    """
    parts: list[SpanOrFormula] = []
    closings = []
    for contour in curve.contours():
        first = len(parts)
        for part, later in zip_longest(contour, contour[1:]):
            if not (is_still(part) and ((parts and meet(parts[-1], part)) or (later and meet(part, later)))):
                parts.append(part)
        if len(parts) > first:
            closings.append((len(parts) - 1, first))
    return parts, {(i, j) for i, j in (*pairwise(range(len(parts))), *closings) if meet(parts[i], parts[j])}


def _exactly(curve: AuditedCurve, a: Span, b: Span, joints: Sequence[tuple[Any, Any]]) -> Iterator[Json]:
    first, second = cast(Bezier, a.shape), cast(Bezier, b.shape)
    result = self_intersections(first) if a is b else intersect(first, second)
    for each in result.crossings:
        if (each.s, each.t) not in joints:
            yield _of_crossing(each, a.parameter(each.s), b.parameter(each.t))
    for overlap in result.overlaps:
        yield _of_overlap(curve, list(map(a.parameter, overlap.s)), list(map(b.parameter, overlap.t)))


def _plane(parts: Sequence[SpanOrFormula], dimension: int) -> list[int] | None:
    """Return the axes along which the parts vary, if there are two."""

    def level(part: SpanOrFormula, axis: int) -> object:
        if isinstance(part, Formula):
            return part.constant_value(axis)
        return None if part.velocity()[axis] else Fraction(int(part.numerators[axis][0]), int(part.denominator[0]))

    levels = [{level(part, axis) for part in parts} for axis in range(dimension)]
    axes = [axis for axis, values in enumerate(levels) if len(values) > 1 or None in values]
    return axes if len(axes) == 2 else None


def _box(part: subdivision.Enclosable) -> list[tuple[float, float]]:
    """Rounding keeps order, so boxes that meet still do."""
    sides = subdivision.box(part, (0.0, 1.0))
    return [(float(x.lower()), float(x.upper())) if x.is_finite() else (-math.inf, math.inf) for x in sides]
