"""A rational curve or path as the queries see it: Bézier spans that move, and how they are joined."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property, lru_cache, reduce
from itertools import chain, combinations
from operator import mul
from typing import Any, NamedTuple

from flint import fmpq_poly, fmpz_poly

from exactgeo.algebra.numbers import over_common_denominator, to_double, to_fmpq
from exactgeo.algebra.polynomials.subresultants import divides
from exactgeo.algebra.reals.algebraic import Algebraic, minimal_polynomial, of_rational, unit_roots
from exactgeo.algebra.reals.lazy import deferred_image, stretched
from exactgeo.errors import InputError, blame, quote
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.path import Path
from exactgeo.shapes.shape import Shape

START, END = Algebraic(0), Algebraic(1)
_ZERO, _ONE, _UNITY = Fraction(0), Fraction(1), fmpq_poly([1])

# A span's index, and a parameter in [0, 1] on it.
Site = tuple[int, Algebraic]


class Stretch(NamedTuple):
    """The parameters from `lower` to `upper`, both included."""

    lower: Any
    upper: Any

    def __repr__(self) -> str:
        return repr(tuple(self))


class Span:
    """A Bézier piece, which covers the curve's parameters from `lower` to `upper`."""

    def __init__(self, piece: Bezier, lower: Fraction = _ZERO, upper: Fraction = _ONE) -> None:
        self.piece, self.lower, self.upper = piece, lower, upper
        self.points: tuple[tuple[Any, ...], ...] = piece._points
        self.is_point = self.points[0] == self.points[-1] and self.points.count(self.points[0]) == len(self.points)

    @cached_property
    def components(self) -> list[fmpz_poly]:
        """The numerators and then the denominator, in lowest terms. The denominator is positive on [0, 1]."""
        weights, step = self.piece._weights, len(self.points[0])
        if not weights:
            integers, scale = over_common_denominator(chain.from_iterable(self.points))
            return [*(_in_powers(integers[axis::step]) for axis in range(step)), fmpz_poly([scale])]
        integers, _ = over_common_denominator(x * w for point, w in zip(self.points, weights) for x in (*point, 1))
        full = [_in_powers(integers[axis :: step + 1]) for axis in range(step + 1)]
        common = reduce(fmpz_poly.gcd, full)
        return [each / (common if common[0] > 0 else -common) for each in full]

    @cached_property
    def derivative_numerators(self) -> list[fmpz_poly]:
        """The derivative times the denominator's square, or times the denominator where that is constant."""
        *numerators, denominator = self.components
        if denominator.degree() == 0:
            return [numerator.derivative() for numerator in numerators]
        return [numerator.derivative() * denominator - numerator * denominator.derivative() for numerator in numerators]

    @cached_property
    def stationary(self) -> fmpz_poly:
        """The polynomial whose roots are where the derivative is zero."""
        return reduce(fmpz_poly.gcd, self.derivative_numerators)

    @cached_property
    def box(self) -> list[tuple[Fraction, Fraction]]:
        return [(min(column), max(column)) for column in zip(*self.points)]

    def stops_at(self, u: Algebraic) -> bool:
        return self.stationary.degree() != 0 and divides(minimal_polynomial(u), self.stationary)

    def offsets(self, point: tuple[Fraction, ...]) -> list[fmpz_poly]:
        """Return positive multiples of the coordinates of span - point."""
        denominator = self.components[-1]
        return [numerator * x.denominator - denominator * x.numerator for numerator, x in zip(self.components, point)]

    def parameters_at(self, point: tuple[Fraction, ...]) -> list[Algebraic]:
        """Return where the span is at a point. A span that is that point is there at its start."""
        common = reduce(fmpz_poly.gcd, self.offsets(point))
        return [START] if common.is_zero() else [u for u, _ in unit_roots(common)]

    def parameter(self, u: Algebraic) -> Algebraic:
        """Return the whole curve's parameter."""
        return stretched(u, self.lower, self.upper)

    def point(self, u: Algebraic) -> tuple[Algebraic, ...]:
        return tuple(deferred_image(u, top, self.components[-1]) for top in self.components[:-1])


class Course:
    """The spans of a curve. One that stays at a point is left out, and widens the joint, unless it is a whole contour.

    `following[i]` is the span that continues span i, or `None`. With `seams`, a closed contour's first span follows
    its last. `rests[i]` holds the parameters from which the curve waits at span i's start, and until which at its end.
    """

    def __init__(self, curve: Shape, *, seams: bool) -> None:
        self.dimension = curve.dimension
        self.spans: list[Span] = []
        self.following: list[int | None] = []
        self.rests: list[tuple[Fraction, Fraction]] = []
        self.contours: list[range] = []
        for contour in _contours(curve):
            first, moving = len(self.spans), [span for span in contour if not span.is_point]
            moving = moving or [Span(contour[0].piece, contour[0].lower, contour[0].lower)]
            self.spans += moving
            self.contours.append(range(first, len(self.spans)))
            closes = seams and moving[0].points[0] == moving[-1].points[-1] and not moving[0].is_point
            self.following += [*range(first + 1, len(self.spans)), first if closes else None]
            since, until = (
                [contour[0].lower, *(s.upper for s in moving)],
                [*(s.lower for s in moving), contour[-1].upper],
            )
            self.rests += zip(since, until[1:])
        self.preceding = {later: i for i, later in enumerate(self.following) if later is not None}

    @property
    def is_brisk(self) -> bool:
        """Whether no contour waits at its start or at its end."""
        ends = (index for contour in self.contours for index in (contour[0], contour[-1]))
        return all(self.rests[index] == (self.spans[index].lower, self.spans[index].upper) for index in ends)

    def site(self, index: int, u: Algebraic, *, across_seams: bool = True) -> Site:
        """Return a place's one name: a joint belongs to the span that starts there."""
        later = self.following[index]
        if later is not None and (across_seams or later > index) and u == END:
            return later, START
        return index, u

    def sides(self, site: Site) -> list[Site]:
        """Return every name of a place."""
        index, u = site
        return [site, (self.preceding[index], END)] if index in self.preceding and u == START else [site]

    def stretch(self, index: int, u: Algebraic) -> Stretch:
        """Return the parameters for which the curve stays at a place."""
        span, (since, until) = self.spans[index], self.rests[index]
        if u == START:
            lower, upper = since, until if span.is_point else span.lower
        elif u == END:
            lower, upper = span.upper, until
        else:
            return Stretch(at := span.parameter(u), at)
        at = of_rational(to_fmpq(lower))
        return Stretch(at, at if lower == upper else Algebraic(upper))

    def stretches(self, site: Site) -> list[Stretch]:
        """Return `stretch`; at a seam, those on either side that have a length, if any has."""
        found = [self.stretch(*side) for side in self.sides(site) if side is site or side[0] >= site[0]]
        return [each for each in found if each.lower != each.upper] or found[:1]

    def has_corner(self, site: Site) -> bool:
        """Whether the spans that are joined here leave in different directions, or one of them stops."""
        if len(sides := self.sides(site)) == 1:
            return False
        after, before = ([rate(int(u)) for rate in self.spans[index].derivative_numerators] for index, u in sides)
        pairs = combinations(zip(before, after), 2)
        return sum(a * b for a, b in zip(before, after)) <= 0 or any(a * d != b * c for (a, b), (c, d) in pairs)

    @cached_property
    def level(self) -> dict[int, Fraction]:
        """The coordinates that never change."""
        points = [point for span in self.spans for point in span.points]
        return {k: x for k, x in enumerate(points[0]) if all(point[k] == x for point in points)}

    @cached_property
    def doubles(self) -> tuple[Any, Any]:
        """The rounded control points, each with its weight last, and the row at which each span starts."""
        import numpy as np

        flat = [x for span in self.spans for point in span.points for x in point]
        weights = [to_double(w) for span in self.spans for w in span.piece._weights or [_ONE] * len(span.points)]
        rows = np.column_stack([np.reshape(list(map(to_double, flat)), (-1, self.dimension)), weights])
        return rows, np.cumsum([0, *(len(span.points) for span in self.spans)], dtype=np.int64)

    @cached_property
    def boxes(self) -> Any:
        from exactgeo.kernels.box_pairs import span_boxes

        return span_boxes(*self.doubles)


def _in_powers(coefficients: list[int]) -> fmpz_poly:
    """Return the polynomial that has these Bernstein coefficients."""
    return fmpz_poly([sum(map(mul, row, coefficients)) for row in _power_matrix(len(coefficients) - 1)])


@lru_cache(maxsize=32)
def _power_matrix(n: int) -> list[list[int]]:
    return [[(-1) ** (k - i) * math.comb(n, k) * math.comb(k, i) for i in range(k + 1)] for k in range(n + 1)]


def is_curve(shape: object) -> bool:
    return isinstance(shape, Bezier | NURBS | Path) or (isinstance(shape, Parametric) and len(shape.parameters) == 1)


def course_of(curve: Any, name: str, *, seams: bool | None = None) -> Course:
    """Return the course of an argument. By default, only a `Path` has seams."""
    if not is_curve(curve):
        raise InputError(f"{name} must be a Bezier, NURBS or Parametric curve, or a Path, not {quote(curve)}")
    with blame(name):
        curve._require_numbers()
        if not isinstance(curve, Path) or seams is False:
            return Course(curve, seams=bool(seams))
        if curve._prepared is None:
            curve._prepared = Course(curve, seams=True)
        return curve._prepared  # type: ignore[no-any-return]


def _contours(curve: Shape) -> list[list[Span]]:
    """Group the spans. Besides a path's own starts, a spline's jump begins a contour."""
    if isinstance(curve, Bezier):
        return [[Span(curve)]]
    pieces = curve._spans()
    starts = set(curve.starts) if isinstance(curve, Path) else set()
    contours: list[list[Span]] = []
    for piece, ((lower, upper),) in pieces:
        for span in bezier_spans(piece, lower, upper):
            if (
                not contours
                or (span.lower.denominator == 1 and span.lower.numerator in starts)
                or contours[-1][-1].points[-1] != span.points[0]
            ):
                contours.append([])
            contours[-1].append(span)
    return _with_pauses_joined(contours)


def _with_pauses_joined(contours: list[list[Span]]) -> list[list[Span]]:
    """A contour that only stays where the last one ended is part of it, as a closing segment of no length is."""
    joined = contours[:1]
    for contour in contours[1:]:
        if all(span.is_point for span in contour) and contour[0].points[0] == joined[-1][-1].points[-1]:
            joined[-1] += contour
        else:
            joined.append(contour)
    return joined


def bezier_spans(piece: Any, lower: Fraction, upper: Fraction) -> Iterator[Span]:
    """Halve a rational formula until its weights are positive, which ends as it has no pole."""
    if isinstance(piece, Bezier):
        yield Span(piece, lower, upper)
        return
    nets, weights = piece._bernstein_nets()
    if weights and unit_roots(fmpq_poly(list(map(to_fmpq, weights.to_power().values))).numer()):
        raise InputError("the curve has a pole in its domain; split the domain, and leave the pole out")
    pending = [(nets, weights, lower, upper)]
    while pending:
        nets, weights, lower, upper = pending.pop()
        if weights is None or min(weights.values) > 0:
            yield Span(Bezier._from_nets(nets, weights), lower, upper)
        else:
            middle = (lower + upper) / 2
            (*first, before), (*second, after) = zip(*(net.split(0, Fraction(1, 2)) for net in (*nets, weights)))
            pending += [(second, after, middle, upper), (first, before, lower, middle)]
