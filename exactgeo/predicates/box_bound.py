"""How far a formula in doubles can be from its true value, anywhere in a box.

`propagation` derives what each operation inherits. This adds the sizes, and the roundings, for IEEE doubles that are
rounded to nearest and underflow gradually.

Sizes
    Each node has an interval that holds all its versions. It is the exact range of the operation on its operands'
    intervals, with the ends rounded outward to doubles. Rounding is monotone, so the rounded result is in it too. An
    end beyond the largest double, a divisor's interval that holds 0 and a radicand's that goes below 0 are refused.

One rounding
    Let s be the size, and 2**e < s <= 2**(e + 1). Doubles up to 2**(e + 1) are at most 2**(e - 52) apart, or 2**-1074
    if that is more, so rounding moves the result by half of that. A constant's error is known exactly. Scaling by a
    power of two is exact unless it underflows, which costs 2**-1075.

Powers
    x**n may be any chain of products, or a correctly rounded `pow`. Written out as a tree, a chain has n - 1
    products. Each multiplies the result by a factor within 1 ± u, u = 2**-53, or adds at most 2**-1075 in an
    underflow, which happens only if |x| < 1, where later products do not enlarge it beyond those same factors. So the
    chain is within ((1 + u)**(n - 1) - 1) s**n + (n - 1) (1 + u)**(n - 1) 2**-1075 of the exact power, as is `pow`.
    What the power inherits is that of n - 1 exact products.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from exactgeo.algebra.numbers import double_above, double_below, floor_log2, nearest_double, rational
from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.series import exact
from exactgeo.errors import InputError
from exactgeo.predicates import propagation
from exactgeo.predicates.graph import Graph, evaluate, power_by_squaring
from exactgeo.predicates.propagation import Bounds

_U = Fraction(1, 2**53)
_UNDERFLOW = Fraction(1, 2**1075)
_HALVING_NODES = 20_000
_HALVINGS_AN_AXIS = 24


class _Value(NamedTuple):
    lower: Fraction
    upper: Fraction
    error: arb

    @property
    def size(self) -> Fraction:
        return max(-self.lower, self.upper)

    @property
    def least(self) -> Fraction:
        return max(self.lower, -self.upper, Fraction(0))

    @property
    def bounds(self) -> Bounds:
        return Bounds(ball(self.size), self.error, ball(self.least))

    @property
    def is_power_of_two(self) -> bool:
        return self.lower == self.upper != 0 and self.size == Fraction(2) ** floor_log2(self.size)


def error_bound(graph: Graph, box: Sequence[tuple[Fraction, Fraction]]) -> Fraction:
    """Return the bound. Intervals overestimate, so a box that they refuse is halved, a limited number of times."""
    used = sorted({int(node.number) for node in graph.nodes if node.operation == "variable"})
    axes = [axis for axis in used if box[axis][0] < box[axis][1]]
    bound, halvings, pending = Fraction(0), _HALVING_NODES // len(graph.nodes), [(list(box), 0)]
    while pending:
        part, depth = pending.pop()
        try:
            with working(propagation.PRECISION):
                found = evaluate(graph, [_outward(ends, arb(0)) for ends in part], _constant, _OPERATIONS)
                bound = max(bound, exact(found.error))
        except InputError:
            if (halvings := halvings - 1) < 0 or depth >= _HALVINGS_AN_AXIS * len(axes):
                raise
            lower, upper = part[axis := axes[depth % len(axes)]]
            halves = (lower, (lower + upper) / 2), ((lower + upper) / 2, upper)
            pending += [([*part[:axis], half, *part[axis + 1 :]], depth + 1) for half in halves]
    return rational(double_above(bound)) if _UNDERFLOW * 2**53 < bound < 2**1023 else bound


def _outward(ends: Sequence[Fraction], error: arb) -> _Value:
    lower, upper = double_below(min(ends)), double_above(max(ends))
    if math.isinf(lower) or math.isinf(upper):
        raise InputError("a term of the formula may overflow in this box, so no bound is proved; take a smaller box")
    return _Value(rational(lower), rational(upper), error.upper())


def _half_spacing(size: Fraction) -> Fraction:
    if not size:
        return size
    below = Fraction(2) ** floor_log2(size)
    return max((below if below < size else below / 2) * _U, _UNDERFLOW)


def _rounded(ends: Sequence[Fraction], inherited: Bounds, rounding: Fraction | None = None) -> _Value:
    value = _outward(ends, inherited.error)
    if rounding is None:
        rounding = _half_spacing(value.size)
    return value if value.lower == value.upper else value._replace(error=(value.error + ball(rounding)).upper())


def _constant(number: Fraction) -> _Value:
    value = _outward([number], arb(0))
    return value._replace(error=ball(abs(nearest_double(number) - number)).upper())


def _sum(a: _Value, b: _Value) -> _Value:
    return _rounded([a.lower + b.lower, a.upper + b.upper], propagation.of_sum(a.bounds, b.bounds))


def _negative(a: _Value) -> _Value:
    return _Value(-a.upper, -a.lower, a.error)


def _product(a: _Value, b: _Value) -> _Value:
    ends = [a.least**2, a.size**2] if a is b else [x * y for x in a[:2] for y in b[:2]]
    scales = [each.size for each in (a, b) if each.is_power_of_two]
    rounding = _UNDERFLOW * (max(scales) < 1) if scales else None
    return _rounded(ends, propagation.of_product(a.bounds, b.bounds), rounding)


def _quotient(a: _Value, b: _Value) -> _Value:
    if not b.least:
        raise InputError("a divisor may be zero in this box, so no bound is proved; take a box that avoids its zeros")
    inherited = propagation.of_product(a.bounds, propagation.of_reciprocal(b.bounds))
    return _rounded([x / y for x in a[:2] for y in b[:2]], inherited, _UNDERFLOW if b.is_power_of_two else None)


def _root(a: _Value) -> _Value:
    if a.lower < 0:
        raise InputError("a number under sqrt may be negative in this box, so no bound is proved; take a smaller box")
    ends = [exact(arb(float(a.lower)).sqrt().lower()), exact(arb(float(a.upper)).sqrt().upper())]
    return _rounded(ends, propagation.of_root(a.bounds))


def _power(a: _Value, exponent: int) -> _Value:
    if exponent == 2:
        return _product(a, a)
    inherited = power_by_squaring(a.bounds, exponent, propagation.of_product)
    growth = (1 + ball(_U)) ** (exponent - 1)
    underflow = (exponent - 1) * growth * ball(_UNDERFLOW)
    ends = []
    for end in a[:2] if exponent % 2 else (a.least, a.size):
        power = ball(abs(end)) ** exponent if end else arb(0)
        most = exact(min((power * growth + underflow).upper(), arb(2) ** 1024))
        least = exact(min(max((power * (2 - growth) - underflow).lower(), arb(0)), arb(2) ** 1024))
        ends += [most, least] if end > 0 else [-most, -least] if end else [end]
    return _outward(ends, inherited.error + (growth - 1) * inherited.size + underflow)


_OPERATIONS: dict[str, Callable[..., _Value]] = {
    "+": _sum,
    "-": lambda a, b: _sum(a, _negative(b)),
    "*": _product,
    "/": _quotient,
    "negate": _negative,
    "abs": lambda a: _Value(a.least, a.size, a.error),
    "sqrt": _root,
    "power": _power,
}
