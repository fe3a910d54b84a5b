"""How smoothly one part of a curve runs into the next."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

from flint import arb, fmpq, fmpq_poly

from exactgeo.algebra.numbers import from_fmpq, to_fmpq
from exactgeo.algebra.reals.constants import Real
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.vectors import dot
from exactgeo.audit.curves import SpanOrFormula
from exactgeo.audit.formulas import BITS, ZERO_TEST_BITS, Formula, ball_of, is_zero, sign_of
from exactgeo.audit.witnesses import degrees_between
from exactgeo.shapes.piecewise.rational import Span

# Two formulas may agree to every order, which no count of derivatives shows.
FORMULA_ORDERS = 3


class Joint(NamedTuple):
    """The orders of continuity: -1 at a gap, and `parametric` is infinite where one formula holds on both sides.

    `geometric` stops at 2. Unless `is_decided`, both are only lower bounds.
    """

    parametric: float
    geometric: int
    degrees: float | None = None
    is_decided: bool = True
    may_be_smoother: bool = False


def joint(before: SpanOrFormula, after: SpanOrFormula) -> Joint:
    if _is_periodic(before, after):
        return Joint(math.inf, 2)
    if isinstance(before, Formula) or isinstance(after, Formula):
        return _of_constants(before, after)
    left, right = _germ(before, 1), _germ(after, 0)
    order = min(valuation(a * right[0] - b * left[0]) for a, b in zip(left[1:], right[1:])) - 1
    if order < 0:
        return Joint(-1, -1)
    arriving, leaving = _velocity(left), _velocity(right)
    if not any(arriving) or not any(leaving):
        return Joint(order, 0)
    if order >= 2 and any(v[0] for v in leaving):
        return Joint(order, 2)
    a, b = _heading(arriving, -1), _heading(leaving, 1)
    if any(_minors(a, b)) or dot(a, b) < 0:
        return Joint(order, 0, degrees_between(a, b))
    ours, theirs = _curvature(left[0], arriving), _curvature(right[0], leaving)
    return Joint(order, 2 if ours is not None and ours == theirs else 1)


def end_point(part: SpanOrFormula, end: int) -> list[Real]:
    return _derivatives(part, end, 0)[0]


def meet(before: SpanOrFormula, after: SpanOrFormula) -> bool | None:
    if isinstance(before, Span) and isinstance(after, Span):
        return before.meets(after)
    if isinstance(before, Formula) and isinstance(after, Formula):  # Balls are quicker than exact constants.
        with working(BITS):
            if not all(map(arb.overlaps, before.point(arb(1)), after.point(arb(0)))):
                return False
    return _is_periodic(before, after) or is_zero(a - b for a, b in zip(end_point(before, 1), end_point(after, 0)))


def is_still(part: SpanOrFormula) -> bool:
    return isinstance(part, Span) and not any(part.velocity())


def valuation(polynomial: fmpq_poly) -> float:
    return next((k for k in range(polynomial.length()) if polynomial[k]), math.inf)


def _is_periodic(before: SpanOrFormula, after: SpanOrFormula) -> bool:
    if before is not after or not isinstance(after, Formula) or not after.is_one_period:
        return False
    with working(BITS):  # Only a formula whose slope is bounded around the joint is analytic there: not acos(cos(t)).
        around = arb(0, 2.0**-64)
        return after.moves(around) and all(v.is_finite() for v in after.slope(around))


def _germ(span: Span, end: int) -> list[fmpq_poly]:
    """Return the denominator and the numerators in h, the curve's parameter less its value at that end."""
    s = fmpq_poly([end, 1 / to_fmpq(span.upper - span.lower)])
    return [fmpq_poly(polynomial)(s) for polynomial in (span.denominator, *span.numerators)]


def _velocity(germ: Sequence[fmpq_poly]) -> list[fmpq_poly]:
    slope = germ[0].derivative()
    return [p.derivative() * germ[0] - p * slope for p in germ[1:]]


def _heading(velocity: Sequence[fmpq_poly], side: int) -> list[fmpq]:
    order = int(min(map(valuation, velocity)))
    return [v[order] * side**order for v in velocity]


def _curvature(weight: fmpq_poly, velocity: Sequence[fmpq_poly]) -> list[fmpq] | None:
    """Return the limit of the curvature vector at h = 0, if it has one. `velocity` is times the weight squared."""
    numerators, speed = _bending(velocity, [v.derivative() for v in velocity]), dot(velocity, velocity)
    order = int(valuation(speed))
    if min(map(valuation, numerators)) < 2 * order:
        return None
    return [numerator[2 * order] * (weight[0] / speed[order]) ** 2 for numerator in numerators]


def _of_constants(before: SpanOrFormula, after: SpanOrFormula) -> Joint:
    if not (meets := meet(before, after)):
        return Joint(-1, -1, is_decided=meets is False)
    left, right = _derivatives(before, 1, FORMULA_ORDERS), _derivatives(after, 0, FORMULA_ORDERS)
    equal = [is_zero(x - y for x, y in zip(a, b)) for a, b in zip(left[1:], right[1:])]
    order = next((k for k, same in enumerate(equal) if not same), FORMULA_ORDERS)
    if is_still(before) or is_still(after):  # It has no tangent.
        return Joint(order, 0, None, None not in equal[: order + 1], order == FORMULA_ORDERS)
    geometric, is_decided = _geometric_order(left[1:3], right[1:3])
    with working(ZERO_TEST_BITS):
        a, b = ([ball_of(x) for x in each[1]] for each in (left, right))
        angle = degrees_between(a, b) if is_decided and not geometric else None
    return Joint(order, geometric, angle, is_decided and None not in equal[: order + 1], order == FORMULA_ORDERS)


def _geometric_order(left: Sequence[list[Real]], right: Sequence[list[Real]]) -> tuple[int, bool]:
    """Return the order that first and second derivatives prove, and whether it is the true one."""
    a, b = left[0], right[0]
    parallel, along = is_zero(_minors(a, b)), sign_of(dot(a, b))
    if parallel is False or along == -1:
        return 0, True
    if not parallel or not along:
        return 0, False
    ours, theirs = dot(a, a), dot(b, b)
    same = is_zero(x * theirs * theirs - y * ours * ours for x, y in zip(_bending(*left), _bending(*right)))
    return 2 if same else 1, same is not None


def _derivatives(part: SpanOrFormula, end: int, last: int) -> list[list[Real]]:
    if isinstance(part, Formula):
        return [part.derivative_at(end, order) for order in range(last + 1)]
    weight, *numerators = _germ(part, end)
    series: list[list[fmpq]] = []
    for k in range(last + 1):
        known = [sum(series[j][axis] * weight[k - j] for j in range(k)) for axis in range(len(numerators))]
        series.append([(numerator[k] - each) / weight[0] for numerator, each in zip(numerators, known)])
    return [[from_fmpq(x) * math.factorial(k) for x in row] for k, row in enumerate(series)]


def _bending(velocity: Sequence[Any], acceleration: Sequence[Any]) -> list[Any]:
    """Return the curvature vector times the fourth power of the speed."""
    speed, along = dot(velocity, velocity), dot(velocity, acceleration)
    return [a * speed - v * along for v, a in zip(velocity, acceleration)]


def _minors(a: Sequence[Any], b: Sequence[Any]) -> list[Any]:
    return [p * s - q * r for (p, q), (r, s) in combinations(zip(a, b), 2)]
