"""Expressions on Arb's power series and on its balls."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from operator import add, mul
from typing import Any, overload

from flint import arb, arb_series

from exactgeo.algebra.expressions.trees import HALF, PI, Tree, constant_value, write
from exactgeo.algebra.reals.balls import ARB_NAMES, ball, value_of
from exactgeo.errors import InputError, quote

RANGE_BITS = 2**16
LARGEST, _SMALLEST = arb((1, RANGE_BITS)), arb((1, -RANGE_BITS))


def coefficients(value: arb | arb_series, length: int) -> list[arb]:
    """Return the first coefficients of a series or a constant, with any zeros at the end."""
    given = value.coeffs() if isinstance(value, arb_series) else [value]
    return [*given, *[arb(0)] * (length - len(given))][:length]


def exact(value: arb) -> Fraction:
    """Return a finite ball's midpoint."""
    mantissa, exponent = map(int, value.mid().man_exp())
    return Fraction(mantissa << exponent) if exponent >= 0 else Fraction(mantissa, 1 << -exponent)


def flushed(value: arb) -> Fraction:
    """Return a ball's midpoint, or zero in place of one below 2**-`RANGE_BITS`."""
    return Fraction(0) if abs(value.mid()) < _SMALLEST else exact(value)


def is_in_range(value: arb) -> bool:
    """Whether all of a ball is below 2**`RANGE_BITS`. Arb's own exponents have no limit, but memory has."""
    return bool(abs(value) < LARGEST)


class Program:
    """Several trees as one list of steps, in which a common subtree is computed once."""

    def __init__(self, trees: Sequence[Tree]) -> None:
        self._steps: list[tuple[Tree, list[int], Fraction | None]] = []
        places: dict[Tree, int] = {}

        def visit(tree: Tree) -> int:
            if tree not in places:
                operands = [visit(operand) for operand in tree[1:]] if isinstance(tree, tuple) else []
                is_power = isinstance(tree, tuple) and tree[0] in ("^", "sqrt")
                exponent = (constant_value(tree[2]) if len(operands) > 1 else HALF) if is_power else None  # type: ignore[index]
                places[tree] = len(self._steps)
                self._steps.append((tree, operands, exponent))
            return places[tree]

        self._outputs = [visit(tree) for tree in trees]

    def __call__(self, variable: Any) -> list[Any] | None:
        """Return the trees' values at a series or a ball, or `None` if they cannot be bounded there.

        Several variables come as a dict by name. Roots and inverse sines of a ball are enclosed on the part of it where
        they are defined. An argument that is certainly outside its function's domain raises `InputError`.
        """
        values: list[Any] = []
        for tree, operands, exponent in self._steps:
            if isinstance(tree, tuple):
                value = _step(tree, [values[k] for k in operands], exponent)
            else:
                is_variable = isinstance(tree, str) and tree != PI
                value = (
                    (variable[tree] if isinstance(variable, dict) else variable)
                    if is_variable
                    else ball(value_of(tree))
                )
            # Arb's sine of an undefined value is [-1, 1], so stop at the first.
            if value is None or not _head(value).is_finite():
                return None
            values.append(value)
        return [values[k] for k in self._outputs]


def _head(value: arb | arb_series) -> arb:
    head: arb = value[0] if isinstance(value, arb_series) else value
    return head


def _step(tree: tuple[Any, ...], values: list[arb | arb_series], exponent: Fraction | None) -> arb | arb_series | None:
    first = values[0]
    head = _head(first)
    match tree[0]:
        case "+":
            return reduce(add, values)
        case "-":
            return -first
        case "*":
            return reduce(mul, values)
        case "/":
            return _inverse(first)
        case "^" if exponent is not None and exponent.denominator == 1:
            power = whole_power(first, abs(exponent.numerator))
            return power if exponent >= 0 else _inverse(power)
        case "^" | "sqrt":
            _require(not head < 0, tree)
            return _power(first, ball(HALF) if tree[0] == "sqrt" else values[1], exponent == HALF)
        case "log":
            _require(not head <= 0, tree)
            return first.log() if head > 0 else None
        case "asin" | "acos":
            _require(not abs(head) > 1, tree)
            if abs(head) < 1:
                return first.asin() if tree[0] == "asin" else first.acos()
            if isinstance(first, arb_series):
                return None
            function = arb.asin if tree[0] == "asin" else arb.acos
            low, high = (function(min(max(end, arb(-1)), arb(1))) for end in (head.lower(), head.upper()))
            return low.union(high)
        case "sinh" | "cosh" | "tanh" if isinstance(first, arb_series):
            return _hyperbolic(tree[0], first)
    found: arb | arb_series = getattr(first, ARB_NAMES.get(tree[0], tree[0]))()
    return found


def _require(is_possible: bool, tree: Tree) -> None:
    if not is_possible:
        raise InputError(f"{quote(write(tree))} is not a real number")


def _inverse(value: arb | arb_series) -> arb | arb_series | None:
    return 1 / value if _head(value) > 0 or _head(value) < 0 else None


@overload
def whole_power(base: arb, exponent: int) -> arb: ...
@overload
def whole_power(base: arb_series, exponent: int) -> arb | arb_series: ...
def whole_power(base: arb | arb_series, exponent: int) -> arb | arb_series:
    """Arb's own power of a ball around zero is undefined."""
    if exponent < 2:
        return base if exponent else arb(1)
    root = whole_power(base, exponent // 2)
    return root * root * base if exponent % 2 else root * root


def _power(base: arb | arb_series, exponent: arb | arb_series, is_root: bool) -> arb | arb_series | None:
    if _head(base) > 0:
        return base.sqrt() if is_root else (base.log() * exponent).exp()
    if isinstance(base, arb_series) or isinstance(exponent, arb_series) or not exponent > 0:
        return None
    return arb(0).union((base.upper().log() * exponent).exp()) if base.upper() > 0 else arb(0)


def _hyperbolic(name: str, series: arb_series) -> arb | arb_series | None:
    if name == "tanh":
        inverse = _inverse((2 * series).exp() + 1)
        return None if inverse is None else 1 - 2 * inverse
    rising, falling = series.exp(), (-series).exp()
    return (rising + falling if name == "cosh" else rising - falling) * ball(HALF)
