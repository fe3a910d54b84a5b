"""A bounded shape in JSON, as a function that is polynomial in homogeneous coordinates between its breaks."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import product
from math import prod
from typing import Any, NamedTuple

from ..arithmetic.polynomials import Poly, degree
from . import splines
from .shapes import spans

Row = list[Fraction]


class Piecewise(NamedTuple):
    """`breaks` and `degrees` have one item a parameter. Off the breaks, `at` gives a point with its weight last."""

    breaks: list[Row]
    degrees: list[int]
    at: Callable[[Sequence[Fraction]], Row]


def read(shape: Any) -> Piecewise:
    if isinstance(shape, dict) and shape.get("type") == "parametric":
        return _parametric(shape)
    if isinstance(shape, dict) and shape.get("type") == "path":
        return _path(shape)
    degrees, knots, net = spline = splines.read(shape)

    def at(parameters: Sequence[Fraction]) -> Row:
        terms = product(*(_functions(*each).items() for each in zip(degrees, knots, parameters)))
        return blend([(prod(value for _, value in term), net[tuple(i for i, _ in term)]) for term in terms])

    return Piecewise(spline.breaks(), degrees, at)


def _functions(n: int, knots: Row, t: Fraction) -> dict[int, Fraction]:
    """Return the B-splines that are not zero at t, by index."""
    values = {bisect_right(knots, t) - 1: Fraction(1)}
    for order in range(1, n + 1):
        rising = {i: value * (t - knots[i]) / (knots[i + order] - knots[i]) for i, value in values.items()}
        falling = {i - 1: values[i] - rising[i] for i in values}
        values = {i: rising.get(i, Fraction(0)) + falling.get(i, 0) for i in {*rising, *falling}}
    return values


def blend(terms: Sequence[tuple[Fraction | int, Row]]) -> Row:
    return [sum((factor * point[k] for factor, point in terms), Fraction(0)) for k in range(len(terms[0][1]))]


def _parametric(shape: dict[str, Any]) -> Piecewise:
    ((polynomials, box),) = spans(shape)
    degrees = [max(degree(p, axis) for p in polynomials) for axis in range(len(box))]
    return Piecewise(list(map(list, box)), degrees, partial(_values, polynomials))


def _path(shape: dict[str, Any]) -> Piecewise:
    pieces = spans(shape)
    breaks = [Fraction(0), *(upper for _, ((_, upper),) in pieces)]
    highest = max(degree(p, 0) for polynomials, _ in pieces for p in polynomials)
    return Piecewise([breaks], [highest], lambda at: _values(pieces[bisect_right(breaks, at[0]) - 1][0], at))


def _values(polynomials: list[Poly], parameters: Sequence[Fraction]) -> Row:
    return [sum((c * prod(map(pow, parameters, e)) for e, c in p.items()), Fraction(0)) for p in polynomials]
