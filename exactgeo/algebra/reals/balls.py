"""Values of constant expressions: exact while they are rational, and in Arb's balls from there on."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from flint import arb, fmpz

from exactgeo import limits
from exactgeo.algebra.expressions.trees import HALF, Tree, combine, write
from exactgeo.algebra.numbers import Sign, floor_log2, to_fmpq
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.precision import working
from exactgeo.errors import InputError, UndecidedError, quote

ARB_NAMES = {"fresnels": "fresnel_s", "fresnelc": "fresnel_c"}

# Whether an argument is certainly outside a function's domain. A ball on the edge is not.
_UNDEFINED: dict[str, Callable[[Fraction | arb], bool]] = {
    "log": lambda x: x <= 0,
    "asin": lambda x: x > 1 or x < -1,
    "acos": lambda x: x > 1 or x < -1,
}


def precisions(start: int = 64) -> Iterator[int]:
    """Yield working precisions, doubling up to the limit."""
    while start < limits.PRECISION_BITS:
        yield start
        start *= 2
    yield limits.PRECISION_BITS


def enclose(tree: Tree, tol: Fraction) -> Interval:
    """Return an interval no wider than `tol` that holds the value of a tree with no variables."""
    places = 2 - floor_log2(tol)
    limits.require("PRECISION_BITS", places + 64, "the number of bits that tol asks for")
    for precision in precisions(max(places, 0) + 64):
        with working(precision):
            value = value_of(tree)
            if isinstance(value, Fraction):
                return Interval(value, value)
            scaled = value * arb(2) ** places
            if scaled.is_finite() and scaled.rad() < 1 and abs(scaled) < arb(2) ** (precision - 2):
                ends = scaled.lower().floor(), scaled.upper().ceil()
                return Interval(*(int(end.fmpz()) / Fraction(2) ** places for end in ends))
    raise _undecided("bound", tree)


def sign(tree: Tree) -> Sign:
    """Return the sign of a tree with no variables. A zero in disguise, like sin(pi), is undecided."""
    for precision in precisions():
        with working(precision):
            value = value_of(tree)
            if isinstance(value, Fraction) or value > 0 or value < 0:
                return Sign.of(value)
    raise _undecided("find the sign of", tree)


def plain_value(tree: Tree) -> Fraction | None:
    """Return the value of a tree with no variables if it is plainly rational, as cos(0) is and cos(pi) is not."""
    with working(64):
        value = value_of(tree)
    return value if isinstance(value, Fraction) else None


def _undecided(verb: str, tree: Tree) -> UndecidedError:
    return UndecidedError(
        f"cannot {verb} {quote(write(tree))} with {limits.PRECISION_BITS:,} bits; "
        "it may be huge, or on a zero, a pole or the edge of a function's domain"
    )


def ball(value: Fraction | arb) -> arb:
    return arb(to_fmpq(value)) if isinstance(value, Fraction) else value


def value_of(tree: Tree) -> Fraction | arb:
    """Return the value of a tree with no variables: exact if it is plainly rational, and else at Arb's precision."""
    if not isinstance(tree, tuple):
        return tree if isinstance(tree, Fraction) else arb.pi() if isinstance(tree, str) else tree._ball()
    values = [value_of(operand) for operand in tree[1:]]
    rationals = [value for value in values if isinstance(value, Fraction)]
    if len(rationals) == len(values) and (exact := combine(tree[0], rationals)) is not None:
        return exact
    result = _apply(tree, values)
    if isinstance(result, arb) and result.is_integer() and abs(result) < 2**64:
        return Fraction(int(result.fmpz()))
    return result


def tree_ball(tree: Any) -> arb:
    """Enclose the value of a tree with no variables. This is several times quicker than `value_of`."""
    found = _plain_ball(tree)
    return found if found.is_finite() else ball(value_of(tree))


def _plain_ball(tree: Tree) -> arb:
    if type(tree) is Fraction:
        return arb(tree.numerator) / tree.denominator
    if type(tree) is not tuple:
        return ball(value_of(tree))
    operator, first = tree[0], _plain_ball(tree[1])
    if operator == "*":
        return math.prod(map(_plain_ball, tree[2:]), start=first)
    if operator == "+":
        return sum(map(_plain_ball, tree[2:]), first)
    if operator in ("sqrt", "asin", "atan", "tan", "cos", "sin") and first.is_finite():
        return getattr(first, operator)()  # type: ignore[no-any-return]
    return -first if operator == "-" else 1 / first if operator == "/" else ball(value_of(tree))


def _apply(tree: tuple[Any, ...], values: list[Fraction | arb]) -> Fraction | arb:
    balls = [ball(value) for value in values]
    if not all(ball.is_finite() for ball in balls):
        return arb.nan()  # Arb's sine of an undefined value is [-1, 1].
    match tree[0]:
        case "+":
            return sum(balls, arb(0))
        case "-":
            return -balls[0]
        case "*":
            return math.prod(balls, start=arb(1))
        case "/":
            return 1 / balls[0]
        case "^" | "sqrt":
            result = _power(values[0], values[1] if tree[0] == "^" else HALF)
        case name:
            undefined = name in _UNDEFINED and _UNDEFINED[name](values[0])
            result = None if undefined else getattr(balls[0], ARB_NAMES.get(name, name))()
    if result is None:
        raise InputError(f"{quote(write(tree))} is not a real number")
    return result


def _power(base: Fraction | arb, exponent: Fraction | arb) -> Fraction | arb | None:
    """Return the real power, or `None` if there certainly is none."""
    if isinstance(exponent, Fraction) and exponent.denominator == 1:
        limits.require("NUMBER_BITS", abs(exponent.numerator), "an exponent")
        return ball(base) ** exponent.numerator
    if isinstance(base, Fraction) and not base:
        return base if exponent > 0 else None if exponent < 0 else arb.nan()
    if base < 0:
        return None if isinstance(exponent, Fraction) or not exponent.contains_integer() else arb.nan()
    if isinstance(base, Fraction) and isinstance(exponent, Fraction) and exponent.denominator < 64:
        root = Fraction(*(int(fmpz(part).root(exponent.denominator)) for part in base.as_integer_ratio()))
        if root**exponent.denominator == base:
            return combine("^", [root, Fraction(exponent.numerator)])
    return ball(base) ** ball(exponent) if base > 0 else arb.nan()
