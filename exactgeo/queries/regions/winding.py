"""The winding number of a closed plane path about a point.

A place on the path is high if it is strictly above the point. The winding number counts the changes from low to
high, less those back, that happen to the point's right. So a ray through a joint or along a side needs no special case.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from flint import fmpq_poly

from exactgeo.algebra.numbers import point as exact_point
from exactgeo.algebra.numbers import to_brief, to_double, to_text
from exactgeo.algebra.reals.algebraic import sign_at, unit_roots
from exactgeo.errors import InputError, quote
from exactgeo.results import Json, Result, envelope
from exactgeo.shapes.piecewise.piecewise import END, START, Course, Span, course_of

Point = tuple[Fraction, ...]

_LONG_PATH = 300
_RULES: dict[str, Callable[[Any], Any]] = {"nonzero": lambda w: w != 0, "evenodd": lambda w: w % 2 == 1}


@dataclass(frozen=True, slots=True)
class Classification(Result):
    """`location` is "inside", "outside" or "boundary". `winding` is `None` on the boundary."""

    location: str
    winding: int | None
    _inputs: tuple[Any, Point] = field(repr=False, compare=False)
    _rule: str = field(repr=False, compare=False)

    def to_json(self) -> Json:
        return {"location": self.location, "winding": self.winding}

    def certificate(self) -> Json:
        """Return a proof of the winding number and the location."""
        (path, point), rule = self._inputs, self._rule
        inputs = [path.to_json(), {"type": "point", "coordinates": list(map(to_text, point))}]
        return envelope("winding", inputs, {"rule": rule, "location": self.location, "winding": self.winding}, {})


def classify(path: Any, point: Any, *, rule: str = "nonzero") -> Classification:
    """Place a point against a closed, rational path or curve in the plane, by the rule "nonzero" or "evenodd".

    >>> from exactgeo import Bezier, Path
    >>> cap = Path([Bezier([(8, 0), (4, 8), (0, 0)]), Bezier([(0, 0), (8, 0)])])
    >>> classify(cap, (3, "3.75")), classify(cap, (3, "3.74999999999999999999"))
    (Classification(location='boundary', winding=None), Classification(location='inside', winding=1))
    """
    name, course = rule_name(rule), closed_course(path)
    at = exact_point(point, 2)
    turns = winding(course, at)
    location = "boundary" if turns is None else "inside" if fills(name)(turns) else "outside"
    return Classification(location, turns, (path, at), name)


def rule_name(rule: object) -> str:
    name = rule.replace("-", "").replace("_", "") if isinstance(rule, str) else ""
    if name not in _RULES:
        raise InputError(f'rule must be "nonzero" or "evenodd", not {quote(rule)}')
    return name


def fills(rule: object) -> Callable[[Any], Any]:
    """Return the test of a winding number, or an array of them, for being inside."""
    return _RULES[rule_name(rule)]


def closed_course(path: Any) -> Course:
    course = course_of(path, "path", seams=True)
    if course.dimension != 2:
        raise InputError(f"the path must be in the plane, but it has {course.dimension} coordinates")
    for contour in course.contours:
        first, last = course.spans[contour[0]], course.spans[contour[-1]]
        if first.points[0] != last.points[-1]:
            start, end = (", ".join(map(to_brief, point)) for point in (first.points[0], last.points[-1]))
            raise InputError(f"the path is open: a contour starts at ({start}) and ends at ({end}); close it")
    return course


def winding(course: Course, point: Point) -> int | None:
    total = 0
    for side, change in changes(course, point):
        if not side:
            return None
        total += change * (side > 0)
    return total


def changes(course: Course, point: Point) -> Iterator[tuple[int, int]]:
    """Yield (side, change) for the meetings with the point's level: side is 0 at the point, and 1 to its right.

    Those to its left may be left out, and those to its right summed.
    """
    x, y = point
    for span in _spans_near_ray(course, point):
        (left, right), (low, high) = span.box
        if low <= y <= high and x <= right:
            if x < left:
                yield 1, (span.points[-1][1] > y) - (span.points[0][1] > y)
            else:
                yield from _span_changes(span, point)


def _spans_near_ray(course: Course, point: Point) -> list[Span]:
    """Leave out, from a long path, spans whose boxes miss the ray. Rounding keeps the order, so none is lost."""
    if len(course.spans) < _LONG_PATH:
        return course.spans
    (x, y), boxes = map(to_double, point), course.boxes
    near = (boxes[:, 0, 1] <= y) & (y <= boxes[:, 1, 1]) & (x <= boxes[:, 1, 0])
    return [course.spans[index] for index in near.nonzero()[0]]


def _span_changes(span: Span, point: Point) -> Iterator[tuple[int, int]]:
    across, height = span.offsets(point)
    if height.is_zero():
        yield from [(0, 0)] * len(span.parameters_at(point))
        return
    is_high = next(c for c in height.coeffs() if c) > 0  # Just after the start.
    for u, times in unit_roots(height):
        was_high = is_high and u != START
        if times % 2 and u != START:
            is_high = not is_high
        yield sign_at(fmpq_poly(across), u), (is_high and u != END) - was_high
