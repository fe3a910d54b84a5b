"""Identities between rational functions, lists of them and shapes, for all values of their symbols."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from typing import Any

from exactgeo.algebra.expressions.parser import to_tree
from exactgeo.algebra.expressions.trees import in_order, names_in
from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.polynomial import Polynomial, to_flint, wrap
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.quotients import expand
from exactgeo.errors import InputError, blame
from exactgeo.shapes.comparison import same_curve
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.path import Path
from exactgeo.shapes.shape import Shape, inner_box
from exactgeo.shapes.simplex import BezierSimplex, frame_of
from exactgeo.shapes.spline import Spline
from exactgeo.theorems.outcome import Outcome, refuted, upheld

Witness = dict[str, Any]
Ranges = dict[str, tuple[Fraction, Fraction]]


def identity(left: Any, right: Any) -> Outcome:
    """Decide whether two sides are equal for all values of their symbols. If not, the witness gives values.

    A side is a number, text, a `Polynomial`, a SymPy expression, a list of those, or a shape. Quotients are compared
    as rational functions, and shapes as maps.

    >>> identity("1/(1 - x) - 1", "x/(1 - x)")
    <proved for all values of the symbols>
    >>> identity(["a + b", "a*b"], ["b + a", "a + b"])
    <refuted by item = 1, a = 1, b = 1>
    """
    witness = difference(left, right)
    return upheld("proved", "for all values of the symbols") if witness is None else refuted(witness)


def difference(left: Any, right: Any, **place: Any) -> Witness | None:
    """Return where the sides differ, after the facts in `place`; or `None` if they never do."""
    return next((place | witness for witness in _differences(left, right)), None)


def _differences(left: Any, right: Any) -> Iterator[Witness]:
    if isinstance(left, Shape | Spline) or isinstance(right, Shape | Spline):
        yield from _shape_differences(left, right)
    elif isinstance(left, list | tuple) or isinstance(right, list | tuple):
        if not (isinstance(left, list | tuple) and isinstance(right, list | tuple) and len(left) == len(right)):
            raise InputError("the sides must be lists of one length, or neither be a list")
        for item, pair in enumerate(zip(left, right)):
            yield from (_within("item", item, witness) for witness in _differences(*pair))
    else:
        yield from _scalar_differences(left, right, {})


def _scalar_differences(left: Any, right: Any, ranges: Ranges) -> Iterator[Witness]:
    (a, b), (c, d) = _quotient(left, "left"), _quotient(right, "right")
    if gap := a * d - c * b:
        yield _nonzero_at(gap * b * d, ranges)


def _within(key: str, value: Any, witness: Witness) -> Witness:
    """Put a place in front of a witness, under a key that is no symbol's name nor an inner place's."""
    while key in witness:
        key = f"outer {key}"
    return {key: value} | witness


def _shape_differences(left: Any, right: Any) -> Iterator[Witness]:
    if isinstance(left, Path) and isinstance(right, Path):
        if left.domain != right.domain:
            yield {"parameter": max(left.domain[1], right.domain[1])}
        else:
            yield from _differences(*(list(map(_on_unit_interval, path.segments)) for path in (left, right)))
    elif isinstance(left, BezierSimplex) and isinstance(right, BezierSimplex):
        if left.domain != right.domain:
            raise InputError("the polynomials are on different simplices; bring one over with on(vertices)")
        # The values at the net's points determine a polynomial.
        net = left.elevate(max(right.degree - left.degree, 0)).graph().coefficients.values()
        for point in (corner[: frame_of(left).space] for corner in net):
            yield from (_within("point", point, witness) for witness in _differences(left(*point), right(*point)))
    elif isinstance(left, Parametric) and isinstance(right, Parametric):
        if (left.parameters, left.domain) != (right.parameters, right.domain):
            raise InputError("the formulas must have the same parameters and domain")
        ranges = dict(zip(left.parameters, inner_box(left))) if left.domain else {}
        if left.dimension != right.dimension:
            raise InputError(f"left has {left.dimension} coordinates, but right has {right.dimension}")
        for item, pair in enumerate(zip(left.coordinates, right.coordinates)):
            yield from (_within("item", item, witness) for witness in _scalar_differences(*pair, ranges))
    elif not (verdict := same_curve(left, right)):
        at = verdict.witness if isinstance(verdict.witness, tuple) else (verdict.witness,)
        try:
            values = [value if isinstance(value := side(*at), tuple) else (value,) for side in (left, right)]
        except InputError:  # Only one of them is defined there.
            yield {"parameter": verdict.witness}
        else:
            yield from (_within("parameter", verdict.witness, witness) for witness in _differences(*values))


def _on_unit_interval(segment: Any) -> Any:
    """Return a segment as its path runs along it."""
    if isinstance(segment, NURBS):
        lower, upper = segment.domain
        knots = [(knot - lower) / (upper - lower) for knot in segment.knots]
        return NURBS(segment.degree, knots, segment.points, segment.weights)
    return segment


def _quotient(side: Any, name: str) -> tuple[Polynomial, Polynomial]:
    if isinstance(side, Polynomial):
        return side, Polynomial(1)
    with blame(name):
        if getattr(side, "is_commutative", True) is False:
            raise InputError("its symbols do not commute, and here all are numbers")
        tree = to_tree(side)
        names = in_order(names_in(tree))
        ring = rings.rational_ring(len(names))
        quotient = expand(tree, ring, dict(zip(names, ring.gens())))
    return wrap(quotient.numerator, names), wrap(quotient.denominator, names)


def _nonzero_at(polynomial: Polynomial, ranges: Ranges) -> Witness:
    """Return values at which a polynomial is not zero: positive integers, or fractions of a variable's range."""
    witness, flint = {}, to_flint(polynomial)
    for axis, name in enumerate(polynomial.variables):
        values: Iterator[Fraction] = map(Fraction, count(1))
        if name in ranges:
            lower, upper = ranges[name]
            values = (lower + (upper - lower) / k for k in count(1))
        witness[name], flint = next((x, rest) for x in values if not (rest := flint.subs({axis: to_fmpq(x)})).is_zero())
    return witness
