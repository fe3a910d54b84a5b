"""How a curve turns, span by span: its directions, its corners, and the sign of its curvature or torsion.

In a convex domain's spans the last coordinate is the factor of a free control point d in the others.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import combinations
from typing import Any, TypeVar

from flint import fmpq_poly, fmpz_poly

from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import sign_at
from exactgeo.algebra.reals.lazy import deferred_image
from exactgeo.errors import InputError, blame, quote
from exactgeo.polytopes.vectors import Vector, dot, primitive
from exactgeo.shapes.geometry import Curve, RangeLike, numeric_shape, read_range, require_curve
from exactgeo.shapes.piecewise.rational import Span

Ends = tuple[Any, Any]
Shaped = TypeVar("Shaped", bound=Curve)


def read_curve(curve: Shaped, dimensions: Sequence[int], query: str) -> Shaped:
    """Return an argument that must be a curve without symbols, in a space of one of these dimensions, if any."""
    numeric_shape(require_curve(curve))
    if dimensions and curve.dimension not in dimensions:
        wanted = " or ".join(map(str, dimensions))
        raise InputError(f"{query} needs a curve with {wanted} coordinates, not {curve.dimension}")
    return curve


def over_interval(curve: Curve, interval: RangeLike | None) -> Curve:
    """Return the part of a curve that a query's `interval` names."""
    with blame("interval"):
        return curve if interval is None else curve.restrict(*read_range(interval, "interval"))


def invariant(span: Span, dimension: int) -> list[fmpz_poly]:
    """Return the row whose product with (1, d) has the sign of curvature or torsion; with no d, its first entry.

    That product is the Wronskian of the homogeneous coordinates. It is linear in each, and zero where two are
    both the factor of d, so it is affine in d.
    """
    moving = any(span.numerators[dimension:])
    rows = [[span.denominator, *span.numerators[: dimension + moving]]]
    for _ in range(dimension):
        rows.append([entry.derivative() for entry in rows[-1]])
    if span.denominator.degree() == 0:
        rows = [row[1:] for row in rows[1:]]
    minors, last = rings.maximal_minors(rows), len(rows)
    row = [minors[tuple(range(last))]]
    for axis in range(last - dimension, last) if moving else ():
        row.append(minors[tuple(c for c in range(last + 1) if c != axis)] * (-1) ** (last - 1 - axis))
    return row


def extend_stretches(stretches: list[Ends], span: Any) -> None:
    """Add a span's parameters, as part of the last stretch if that ends where they start."""
    lower = stretches.pop()[0] if stretches and stretches[-1][1] == span.lower else span.lower
    stretches.append((lower, span.upper))


def read_sign(sign: int) -> int:
    if isinstance(sign, bool | str) or sign not in (1, -1):
        raise InputError(f"sign must be 1 or -1, not {quote(sign)}")
    return int(sign)


def common_factor(polynomials: Sequence[fmpz_poly]) -> fmpz_poly:
    return reduce(fmpz_poly.gcd, polynomials)


def heading(polynomials: Sequence[fmpz_poly], s: Fraction | int, side: int) -> Vector:
    """Return the direction of a vector of polynomials just after s (side 1) or just before it (side -1)."""
    at = int(s) if s.denominator == 1 else to_fmpq(s)
    while not any(values := [polynomial(at) for polynomial in polynomials]) and any(polynomials):
        polynomials = [polynomial.derivative() * side for polynomial in polynomials]
    scale = math.lcm(*(int(value.denominator) for value in values))
    return primitive([int(value * scale) for value in values])


def heading_at_end(polynomials: Sequence[fmpz_poly], span: Span, side: int) -> tuple[Any, ...]:
    """Return the direction just inside a span's start (side 1) or its end (side -1)."""
    u = span.trim[0][side < 0]
    if isinstance(u, Fraction):
        return heading(polynomials, u, side)
    while any(polynomials) and not any(sign_at(fmpq_poly(p), u) for p in polynomials):
        polynomials = [p.derivative() * side for p in polynomials]
    return tuple(deferred_image(u, p, p**0) for p in polynomials)


def is_joined(before: Span, after: Span) -> bool:
    """Whether a span carries on from the one before it, in one contour."""
    return not after.starts_contour and before.meets(after)


def are_opposite(a: Vector, b: Vector) -> bool:
    return dot(a, b) < 0 and all(p * s == q * r for (p, q), (r, s) in combinations(zip(a, b), 2))


def joints(spans: Sequence[Span]) -> Iterator[tuple[Fraction, Vector, Vector]]:
    """Yield each parameter where the curve passes from a span to a later one, with its directions in and out.

    Spans where it stands still are passed over, and a jump is no joint.
    """
    arriving = None
    for i, span in enumerate(spans):
        if i and not is_joined(spans[i - 1], span):
            arriving = None
        velocity = span.velocity()
        if any(leaving := heading_at_end(velocity, span, 1)):
            if arriving:
                yield span.lower, arriving, leaving
            arriving = heading_at_end(velocity, span, -1)


def corners(spans: Sequence[Span], sign: int) -> Iterator[tuple[Fraction, Vector]]:
    """Yield each corner of a plane curve, with the row whose product with (1, d) is its turn towards `sign`."""
    for t, arriving, leaving in joints(spans):
        (x, y, a), (u, v, b) = (*arriving, 0)[:3], (*leaving, 0)[:3]
        if any(row := [sign * (x * v - y * u), sign * (a * v - b * y), sign * (b * x - a * u)]):
            yield t, primitive(row) if all(type(x) is int for x in row) else tuple(row)
