"""The Bernstein, B-spline, power and Lagrange bases."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise

from flint import fmpq, fmpq_poly

from exactgeo import limits
from exactgeo.algebra.numbers import RationalLike, count, height_bits, point, to_fmpq, to_text
from exactgeo.algebra.reals.interval import Interval, ends_of
from exactgeo.errors import InputError, blame
from exactgeo.queries.enclosures.basis import Basis

STANDARD = Interval(-1, 1)
T, ONE = fmpq_poly([0, 1]), fmpq_poly([1])


def read_degree(degree: object, least: int = 1) -> int:
    number = count(degree, "degree", least)
    limits.require("BASIS_DEGREE", number, "the degree of a basis")
    return number


def read_interval(given: object, degree: int) -> Interval:
    pair = ends_of(given, "interval")
    if len(pair) != 2:
        raise InputError("interval must be a (lower, upper) pair")
    with blame("interval"):
        interval = Interval(*pair)
    if not interval.width:
        raise InputError("interval is a single point; its lower end must be below its upper end")
    _require_size(degree, (interval.lower, interval.upper))
    return interval


def _require_size(degree: int, places: Sequence[Fraction]) -> None:
    bits = (degree + 1) ** 3 * max(map(height_bits, places))
    limits.require("POLYNOMIAL_BITS", bits, "the number of bits in a basis with such long ends or knots")


def classical_rows(name: str, degree: int, interval: Interval) -> list[fmpq_poly]:
    lower, width = to_fmpq(interval.lower), to_fmpq(interval.width)
    if name == "power":
        return [T**k for k in range(degree, -1, -1)]
    if name == "bernstein":
        u = (T - lower) / width
        return [math.comb(degree, i) * u**i * (1 - u) ** (degree - i) for i in range(degree + 1)]
    if name == "bspline":
        return _span_rows([lower + k * width for k in range(1 - degree, degree + 1)])
    nodes = [lower + width * k / max(degree, 1) for k in range(degree + 1)]
    whole = math.prod((T - node for node in nodes), start=ONE)
    return [(others := whole // (T - node)) / others(node) for node in nodes]


def _span_rows(knots: Sequence[fmpq]) -> list[fmpq_poly]:
    """Return the B-splines over the middle span of 2 * degree knots, by the recurrence of Cox and de Boor."""
    degree, rows = len(knots) // 2, [ONE]
    for order in range(1, degree + 1):
        supports = zip(knots[degree - order : degree], knots[degree:])
        rising = [row * (T - start) / (end - start) for row, (start, end) in zip(rows, supports)]
        falling = [row - part for row, part in zip(rows, rising)]
        rows = [a + b for a, b in zip([0 * ONE, *rising], [*falling, 0 * ONE])]
    return rows


def span_basis(degree: int, knots: Iterable[RationalLike], span: int) -> Basis:
    """Return the B-splines that are not zero from `knots[span]` to `knots[span + 1]`, on that interval.

    They belong to the control points from `span - degree` to `span`.

    >>> span_basis(2, [0, 0, 0, 1, 3, 3, 3], 3)(2)
    (Fraction(1, 6), Fraction(7, 12), Fraction(1, 4))
    """
    degree, exact, span = read_degree(degree), point(knots, name="knots"), count(span, "span")
    if any(a > b for a, b in pairwise(exact)):
        raise InputError("knots must not descend")
    if len(exact) < 2 * degree + 2:
        raise InputError(f"a spline of degree {degree} needs {2 * degree + 2} knots or more, not {len(exact)}")
    if not degree <= span <= len(exact) - degree - 2:
        raise InputError(f"span must be from {degree} to {len(exact) - degree - 2} for these knots, not {span}")
    if exact[span] == exact[span + 1]:
        raise InputError(f"span {span} is empty, since knots[{span}] and knots[{span + 1}] are equal")
    _require_size(degree, near := exact[span - degree + 1 : span + degree + 1])
    rows = _span_rows(list(map(to_fmpq, near)))
    recipe = span_basis, (degree, tuple(map(_literal, exact)), span), ()
    return Basis("bspline", Interval(exact[span], exact[span + 1]), [fmpq(1)] * len(rows), rows, recipe)


def _literal(value: Fraction) -> int | str:
    return int(value) if value.denominator == 1 and abs(value) < 2**64 else to_text(value)
