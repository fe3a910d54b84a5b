"""Every point of a rational curve that is nearest to a given one."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from flint import fmpz_poly

from exactgeo.algebra.numbers import over_common_denominator, rational, to_text
from exactgeo.algebra.numbers import point as exact_point
from exactgeo.algebra.reals.algebraic import Algebraic, compare, unit_roots
from exactgeo.algebra.reals.lazy import deferred_image
from exactgeo.algebra.reals.separation import root_in_interval
from exactgeo.queries.intersection.results import brief
from exactgeo.results import Json, Result, envelope, exact_json
from exactgeo.shapes.piecewise.piecewise import END, START, Course, Span, Stretch, course_of

Point = tuple[Fraction, ...]


@dataclass(frozen=True, slots=True, repr=False)
class Nearest(Result):
    """The isolated minimisers, ascending, with their `points`, and the maximal `intervals` (lower, upper) of others."""

    parameters: tuple[Algebraic, ...]
    intervals: tuple[Stretch, ...]
    squared_distance: Algebraic
    points: tuple[tuple[Algebraic, ...], ...]
    _inputs: tuple[Any, Point] = field(compare=False)

    def __repr__(self) -> str:
        intervals = ", ".join(f"({to_text(lower)}, {to_text(upper)})" for lower, upper in self.intervals)
        parameters = ", ".join(map(brief, self.parameters))
        least = brief(self.squared_distance)
        return f"Nearest(parameters=[{parameters}], intervals=[{intervals}], squared_distance={least})"

    def to_json(self) -> Json:
        numbers = {name: exact_json(getattr(self, name)) for name in ("squared_distance", "parameters", "points")}
        return {**numbers, "intervals": [list(map(to_text, ends)) for ends in self.intervals]}

    def certificate(self) -> Json:
        """Return a proof that this is the least squared distance, and that it is reached nowhere else."""
        curve, point = self._inputs
        whole = _nearest(course_of(curve, "curve", seams=False), curve, point)
        claim = {
            "squared_distance": root_in_interval(whole.squared_distance),
            "parameters": list(map(root_in_interval, dict.fromkeys(whole.parameters))),
            "intervals": [list(map(to_text, ends)) for ends in whole.intervals],
        }
        inputs = [curve.to_json(), {"type": "point", "coordinates": list(map(to_text, point))}]
        return envelope("nearest", inputs, claim, {})


def nearest(curve: Any, point: Any) -> Nearest:
    """Return every parameter at which a rational curve or path is nearest to a point, and the squared distance.

    >>> from exactgeo import Bezier
    >>> nearest(Bezier([(-2, 4), (0, -4), (2, 4)]), (0, 2))
    Nearest(parameters=[~0.193813782152103, ~0.806186217847897], intervals=[], squared_distance=7/4)
    >>> nearest(Bezier([(1, 0), (1, 1), (0, 1)], weights=[1, 1, 2]), (0, 0))
    Nearest(parameters=[], intervals=[(0, 1)], squared_distance=1)
    """
    course = course_of(curve, "curve")
    return _nearest(course, curve, exact_point(point, course.dimension))


def _nearest(course: Course, curve: Any, point: Point) -> Nearest:
    least, best = None, list[tuple[int, Algebraic | None]]()
    for bound, index in sorted((_box_distance(span, point), i) for i, span in enumerate(course.spans)):
        if least is not None and least < bound:
            break
        for u, value in _candidates(course.spans[index], point):
            order = -1 if least is None else compare(value, least)
            if order < 0:
                least, best = value, []
            if order <= 0:
                best.append((index, u))
    assert least is not None
    level = {index for index, u in best if u is None}
    intervals, parameters, points = [course.rests[index] for index in level], list[Algebraic](), list[Any]()
    for site in sorted({course.site(index, u) for index, u in best if u is not None}):
        is_absorbed = any(index in level for index, _ in course.sides(site))
        for lower, upper in course.stretches(site):
            if lower != upper:
                intervals.append((rational(lower), rational(upper)))
            elif not is_absorbed:
                foot = course.spans[site[0]].point(site[1])
                if (parameters[-1:], points[-1:]) != ([lower], [foot]):  # Two contours may share both.
                    parameters.append(lower)
                    points.append(foot)
    return Nearest(tuple(parameters), _merged(intervals), least, tuple(points), (curve, point))


def _box_distance(span: Span, point: Point) -> Fraction:
    return sum((max(low - x, x - high, Fraction(0)) ** 2 for (low, high), x in zip(span.box, point)), Fraction(0))


def _candidates(span: Span, point: Point) -> list[tuple[Algebraic | None, Algebraic]]:
    """Return the ends and the critical parameters, with the squared distance. `None` is the whole span."""
    numerators, scale = over_common_denominator(point)
    *tops, weight = span.components
    numerator = sum(((x * scale - weight * p) ** 2 for x, p in zip(tops, numerators)), fmpz_poly())
    slope, denominator = numerator.derivative() * weight - 2 * numerator * weight.derivative(), (weight * scale) ** 2
    if slope.is_zero():
        return [(None, deferred_image(START, numerator, denominator))]
    inner = [u for u, _ in unit_roots(slope) if u not in (START, END)]
    return [(u, deferred_image(u, numerator, denominator)) for u in (START, END, *inner)]


def _merged(intervals: list[tuple[Fraction, Fraction]]) -> tuple[Stretch, ...]:
    merged: list[Stretch] = []
    for lower, upper in sorted(intervals):
        if merged and lower <= merged[-1].upper:
            lower, upper = merged[-1].lower, max(merged.pop().upper, upper)
        merged.append(Stretch(lower, upper))
    return tuple(merged)
