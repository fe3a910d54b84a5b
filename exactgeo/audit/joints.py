"""How smoothly one part of a curve runs into the next."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple, TypeVar, cast

from flint import arb, fmpq, fmpq_poly

from exactgeo.algebra.expressions.trees import Tree, substitute, walk
from exactgeo.algebra.numbers import from_fmpq, rational, to_fmpq
from exactgeo.algebra.reals.balls import tree_ball
from exactgeo.algebra.reals.constants import PI, Constant, constant, tree_of
from exactgeo.algebra.reals.field_numbers import exact_number, is_algebraic
from exactgeo.algebra.reals.field_sizes import is_past_limit
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of
from exactgeo.algebra.solvers.analytic import is_nonzero
from exactgeo.algebra.vectors import dot
from exactgeo.audit.curves import SpanOrFormula
from exactgeo.audit.witnesses import degrees_between, length
from exactgeo.errors import UndecidedError
from exactgeo.shapes.piecewise.algebraic_pieces import AlgebraicPiece
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.charts import number_of
from exactgeo.shapes.piecewise.general import Formula
from exactgeo.shapes.piecewise.rational import Span

# Two formulas may agree to every order, which no count of derivatives shows.
FORMULA_ORDERS = 3

_BITS, _ZERO_TEST_BITS = 128, 1024

# At one joint the numbers are all constants in closed form, or all `Real`s; they have one arithmetic either way.
Number = Fraction | Constant
Term = TypeVar("Term", Number, fmpq, fmpq_poly)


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
    if isinstance(before, AnalyticPiece) or isinstance(after, AnalyticPiece):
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


def gap(before: SpanOrFormula, after: SpanOrFormula) -> tuple[list[arb], float | None]:
    """Return where one part ends, and how far from there the other starts."""
    (a,), (b,) = _jets(before, after, 0)
    with working(_ZERO_TEST_BITS):
        return list(map(_ball, a)), length(_ball(x - y) for x, y in zip(a, b))


def meet(before: SpanOrFormula, after: SpanOrFormula) -> bool | None:
    if isinstance(before, Span) and isinstance(after, Span):
        return before.meets(after)
    if isinstance(before, AnalyticPiece) and isinstance(
        after, AnalyticPiece
    ):  # Balls are quicker than exact constants.
        with working(_BITS):
            if not all(map(arb.overlaps, before.values(arb(1)) or (), after.values(arb(0)) or ())):
                return False
    if _is_periodic(before, after):
        return True
    (a,), (b,) = _jets(before, after, 0)
    return _is_zero(x - y for x, y in zip(a, b))


def is_still(part: SpanOrFormula) -> bool:
    return isinstance(part, Span) and not any(part.velocity())


def valuation(polynomial: fmpq_poly) -> float:
    return next((k for k in range(polynomial.length()) if polynomial[k]), math.inf)


def _is_periodic(before: SpanOrFormula, after: SpanOrFormula) -> bool:
    """Whether both are one function of cos(t) and sin(t) over one turn, as a whole ellipse is."""
    if before is not after or type(after) is not AnalyticPiece:
        return False
    (name,), ((lower, upper),), nodes = after.names, after.ends, [node for tree in after.trees for node in walk(tree)]
    if nodes.count(name) != nodes.count(("cos", name)) + nodes.count(("sin", name)):
        return False
    with working(_BITS):  # Only a formula whose slope is bounded around the joint is analytic there: not acos(cos(t)).
        around = arb(0, 2.0**-64)
        moves = after.values(around) is not None and any(map(is_nonzero, after.slopes(0, around) or ()))
    return moves and constant(upper) - constant(lower) == PI * 2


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
    left, right = _jets(before, after, FORMULA_ORDERS)
    equal = [_is_zero(x - y for x, y in zip(a, b)) for a, b in zip(left[1:], right[1:])]
    order = next((k for k, same in enumerate(equal) if not same), FORMULA_ORDERS)
    if is_still(before) or is_still(after):  # It has no tangent.
        return Joint(order, 0, None, None not in equal[: order + 1], order == FORMULA_ORDERS)
    geometric, is_decided = _geometric_order(left[1:3], right[1:3])
    with working(_ZERO_TEST_BITS):
        a, b = ([_ball(x) for x in each[1]] for each in (left, right))
        angle = degrees_between(a, b) if is_decided and not geometric else None
    return Joint(order, geometric, angle, is_decided and None not in equal[: order + 1], order == FORMULA_ORDERS)


def _geometric_order(left: Sequence[list[Number]], right: Sequence[list[Number]]) -> tuple[int, bool]:
    """Return the order that first and second derivatives prove, and whether it is the true one."""
    a, b = left[0], right[0]
    parallel, along = _is_zero(_minors(a, b)), _sign(dot(a, b))
    if parallel is False or along == -1:
        return 0, True
    if not parallel or not along:
        return 0, False
    ours, theirs = dot(a, a), dot(b, b)
    same = _is_zero(x * theirs * theirs - y * ours * ours for x, y in zip(_bending(*left), _bending(*right)))
    return 2 if same else 1, same is not None


def _jets(before: SpanOrFormula, after: SpanOrFormula, last: int) -> list[list[list[Number]]]:
    """Return each side's point and derivatives up to an order, with respect to the whole curve's parameter."""
    in_field = isinstance(before, AlgebraicPiece) or isinstance(after, AlgebraicPiece)
    return [
        _of_span(part, end, last) if isinstance(part, Span) else _of_formula(part, end, last, in_field)
        for part, end in ((before, 1), (after, 0))
    ]


def _of_formula(piece: AnalyticPiece, end: int, last: int, in_field: bool) -> list[list[Number]]:
    def number(tree: Tree) -> Number:
        if not in_field:
            return constant(tree)
        is_quick = is_algebraic(tree) and not is_past_limit(tree)
        return cast("Number", exact_number(tree) if is_quick else number_of(tree))

    formulas = [Formula(piece.trees, piece.names[0], ends := piece.ends[0])]
    while len(formulas) <= last:
        formulas.append(formulas[-1].derivative())
    rate: Number = Fraction(1)
    for lower, upper in piece.ranges:
        rate = (number(ends[1]) - number(ends[0])) / rational(upper - lower)
    return [
        [math.prod([rate] * order, start=number(substitute(tree, {each.name: ends[end]}))) for tree in each.trees]
        for order, each in enumerate(formulas)
    ]


def _ball(value: Number) -> arb:
    return tree_ball(tree_of(value)) if isinstance(value, Constant) else ball_of(value)


def _sign(value: Number | Real) -> int | None:
    """Return the sign, or `None` for what may be a zero in disguise."""
    if isinstance(value, Constant):
        with working(_ZERO_TEST_BITS):
            return 1 if (around := _ball(value)) > 0 else -1 if around < 0 else 0 if around == 0 else None
    try:
        return (value > 0) - (value < 0)
    except UndecidedError:
        return None


def _is_zero(vector: Iterable[Number]) -> bool | None:
    signs = set(map(_sign, vector))
    return False if signs & {1, -1} else None if None in signs else True


def _of_span(part: Span, end: int, last: int) -> list[list[Number]]:
    weight, *numerators = _germ(part, end)
    series: list[list[fmpq]] = []
    for k in range(last + 1):
        known = [sum(series[j][axis] * weight[k - j] for j in range(k)) for axis in range(len(numerators))]
        series.append([(numerator[k] - each) / weight[0] for numerator, each in zip(numerators, known)])
    return [[from_fmpq(x) * math.factorial(k) for x in row] for k, row in enumerate(series)]


def _bending(velocity: Sequence[Term], acceleration: Sequence[Term]) -> list[Term]:
    """Return the curvature vector times the fourth power of the speed."""
    speed, along = dot(velocity, velocity), dot(velocity, acceleration)
    return [a * speed - v * along for v, a in zip(velocity, acceleration)]


def _minors(a: Sequence[Term], b: Sequence[Term]) -> list[Term]:
    return [p * s - q * r for (p, q), (r, s) in combinations(zip(a, b), 2)]
