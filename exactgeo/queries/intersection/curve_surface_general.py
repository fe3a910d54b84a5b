"""Where a curve that need not be rational meets a hypersurface or an elementary surface: the zeros of its equation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial, reduce
from itertools import chain
from operator import add, mul
from typing import cast

from flint import fmpz_mpoly

from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.lazy_arithmetic import as_real, lazy, sign
from exactgeo.algebra.reals.real import Real
from exactgeo.errors import InputError, UndecidedError
from exactgeo.queries.framed.places import places_on_equation
from exactgeo.queries.implicit.elementary import equation_of
from exactgeo.queries.intersection.curve_surface import Kind, along_contour
from exactgeo.queries.intersection.results import Crossing, Meetings, Overlap
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.surfaces import Cone, ElementarySurface
from exactgeo.shapes.piecewise.general import Function, GeneralSpan
from exactgeo.shapes.piecewise.general_curve import GeneralCurve
from exactgeo.shapes.piecewise.piecewise import Site

# The surface's parameters at a point that satisfies its equation.
Inversion = Callable[[Sequence[Real]], Sequence[tuple[Real, ...]]]


def elementary_meetings(curve: GeneralCurve, surface: FramedSurface) -> Meetings:
    if not isinstance(surface, ElementarySurface):
        raise InputError("a swept surface can be intersected only with a rational curve")

    def invert(point: Sequence[Real]) -> list[tuple[Real, ...]]:
        local = surface.frame.components(surface.frame.offset(tuple(map(lazy, point))))
        return [tuple(map(as_real, pair)) for pair in places_on_equation(surface, local).pairs]

    is_whole = not isinstance(surface, Cone) and all(surface.wraps(k) or not surface.is_cut(k) for k in (0, 1))
    return equation_meetings(curve, equation_of(surface), invert, is_whole=is_whole)


def equation_meetings(curve: GeneralCurve, equation: fmpz_mpoly, invert: Inversion, *, is_whole: bool) -> Meetings:
    """Return the crossings and overlaps, in order along the curve. A surface that `is_whole` has all the zeros."""
    crossings, overlaps = zip(*(_of_contour(curve, contour, equation, invert, is_whole) for contour in curve.contours))
    return tuple(sorted(chain(*crossings), key=lambda each: each.s)), tuple(chain(*overlaps))


def _of_contour(
    curve: GeneralCurve, contour: range, equation: fmpz_mpoly, invert: Inversion, is_whole: bool
) -> tuple[list[Crossing], list[Overlap]]:
    inner, at_ends, stretches = list[tuple[Site, set[int]]](), defaultdict[Site, set[int]](set), list[Overlap]()
    for index in contour:
        span = curve.spans[index]
        start, end = cast(tuple[Algebraic, Algebraic], (span.start, span.end))
        if (zeros := span.zeros([_along(equation, span)])) is None:
            if not is_whole:
                raise UndecidedError("cannot follow a curve that is not rational along a surface that has a border")
            s = curve.stretch(index, start).lower, curve.stretch(index, end).upper
            stretches.append(Overlap(s, (invert(span.first_point)[0], invert(span.last_point)[0])))
        for u, order in cast(list[tuple[Algebraic, int]], zeros or []):
            if u is start or u is end:  # Only these can be found twice.
                at_ends[curve.site(index, u)].add(order)
            else:
                inner.append(((index, u), {order}))
    places = [
        (site, at, partial(_kind, curve, site, equation, orders))
        for site, orders in (*inner, *at_ends.items())
        for at in invert(curve.spans[site[0]].point(site[1]))
    ]
    return along_contour(curve, places, stretches)


def _along(polynomial: fmpz_mpoly, span: GeneralSpan) -> Function:
    """Return the numerator of a polynomial in the coordinates, as one of the span's functions."""
    terms, degree = list(polynomial.terms()), int(polynomial.total_degree())
    coordinates, (zero, *coefficients) = span.functions(Fraction(0), *(Fraction(int(c)) for _, c in terms))
    factors = ([x for x, k in zip(coordinates, (*e, degree - sum(e))) for _ in range(k)] for e, _ in terms)
    return reduce(add, (reduce(mul, each, c) for each, c in zip(factors, coefficients)), zero)


def _kind(curve: GeneralCurve, site: tuple[int, Real], equation: fmpz_mpoly, orders: set[int]) -> Kind:
    span, u, is_multiple = curve.spans[site[0]], site[1], orders != {1}
    gradient = (span.value(_along(equation.derivative(axis), span), u) for axis in range(curve.dimension))
    is_singular = is_multiple and (span.stops_at(u) or not any(map(sign, gradient)))
    return None if is_singular or curve.has_corner(site) else is_multiple, min(orders) if len(orders) == 1 else None
