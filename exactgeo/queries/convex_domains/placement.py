"""Where to put a control point within its inner polytope."""

from __future__ import annotations

import math
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx, fmpq_poly, fmpz_poly

from exactgeo import limits
from exactgeo.algebra.numbers import floor_log2, from_fmpq, to_brief, to_fmpq
from exactgeo.algebra.polynomials.rings import pairwise_sum
from exactgeo.algebra.reals.precision import working
from exactgeo.errors import InputError
from exactgeo.polytopes.polytope import Polytope, hull_of
from exactgeo.polytopes.projection import nearest_point
from exactgeo.polytopes.vectors import Point, cartesian, dot, homogeneous
from exactgeo.queries.convex_domains.conditions import Conditions, spans_with_free_point
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.nurbs import NURBS


class Placement(NamedTuple):
    """A place that is `margin` or more inside the inner polytope, the `move` to it, and the `curve` after the move."""

    point: Point
    move: Point
    margin: Fraction
    curve: Bezier | NURBS


def place_near(conditions: Conditions, inner: Polytope, target: Point, margin: Fraction) -> Placement:
    if inner.affine_dimension < inner.dimension:
        raise InputError("the domain has no interior within the box, so no place keeps a margin")
    rows, scale = [], margin.denominator << 64
    for constant, *normal in hull_of(inner).facets:
        length = math.isqrt((dot(normal, normal) << 128) - 1) + 1  # Rounded up, so the margin is never short.
        rows.append((constant * scale - margin.numerator * length, *(x * scale for x in normal)))
    if (found := nearest_point(homogeneous(target), rows)) is None:
        raise InputError(f"no place is {to_brief(margin)} inside the inner polytope; give a smaller margin")
    place, old, points = cartesian(found), conditions.curve, list(conditions.curve.points)
    points[conditions.index] = place
    is_bezier = isinstance(conditions.given, Bezier)
    curve = Bezier(points, old.weights) if is_bezier else NURBS(old.degree, old.knots, points, old.weights)
    return Placement(place, tuple(b - a for a, b in zip(conditions.place, place)), margin, curve)


def least_bending(conditions: Conditions, tol: Fraction) -> Point:
    """Return the place, anywhere, with the least ∫|C''|² dt: exactly, or with weights to `tol` in each coordinate.

    With C = S + N d, that is A|d|² + 2 B·d + constant, where A = ∫N''² and B = ∫N''S''. So it is least at -B/A,
    and grows with the distance from there alone.
    """
    curve, integrands = conditions.curve, []
    support = curve.knots[conditions.index], curve.knots[conditions.index + curve.degree + 1]
    for span in spans_with_free_point(curve, support, conditions.index):
        bends = [v.derivative() * span.denominator - 2 * v * span.denominator.derivative() for v in span.velocity()]
        integrands.append(
            ([bend * bends[-1] for bend in bends], span.denominator, to_fmpq(span.upper - span.lower) ** 3)
        )
    if not any(numerators[-1] for numerators, _, _ in integrands):
        return conditions.place
    if all(weight.degree() == 0 for _, weight, _ in integrands):
        terms = (
            [fmpq_poly(numerator).integral()(1) / (w[0] ** 6 * cube) for numerator in numerators]
            for numerators, w, cube in integrands
        )
        *others, own = map(pairwise_sum, zip(*terms))
        return tuple(from_fmpq(-other / own) for other in others)
    step = Fraction(2) ** floor_log2(tol)
    for bits in (max(128, 64 - floor_log2(tol)) << k for k in count()):
        limits.require("ENERGY_BITS", bits, "the precision that the bending energy needs at this margin")
        with working(bits):
            *others, own = map(
                sum,
                zip(
                    *(
                        [_integral(numerator, w) / cube for numerator in numerators]
                        for numerators, w, cube in integrands
                    )
                ),
            )
            # An offset of a third keeps the short rationals, which symmetry produces, away from the rounding's ties.
            cells = [(-other / own / arb(to_fmpq(step)) + arb(1) / 3).floor().unique_fmpz() for other in others]
        if None not in cells:
            return tuple(int(cell) * step for cell in cells if cell is not None)
    raise AssertionError


def _integral(top: fmpz_poly, weight: fmpz_poly) -> arb:
    above, below = acb_poly(top), acb_poly(weight)
    scale = arb(weight[0]) ** 6
    return acb.integral(lambda s, _: above(s) / below(s) ** 6, 0, 1, abs_tol=arb(2) ** -ctx.prec / scale).real
