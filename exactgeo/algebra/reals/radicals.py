"""Algebraic numbers from expressions: radicals, cosines of rational multiples of pi, and SymPy's roots."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING

from flint import fmpz_poly

from exactgeo import limits
from exactgeo.algebra.expressions.parser import is_sympy, to_tree
from exactgeo.algebra.expressions.trees import HALF, Tree, constant_value, walk
from exactgeo.algebra.numbers import rational
from exactgeo.algebra.reals.algebraic import Algebraic, minimal_polynomial, real_roots
from exactgeo.algebra.reals.constants import PI, Constant, constant, tree_of
from exactgeo.algebra.reals.real import Real
from exactgeo.errors import InputError

if TYPE_CHECKING:
    from sympy import Expr

_ALGEBRAIC_OPERATORS = {"+", "-", "*", "/", "^", "sqrt", "sin", "cos"}


class _NotAlgebraicError(Exception):
    """An expression is not algebraic in its form."""


def algebraic_or_none(value: object) -> Algebraic | None:
    """Return a number, text or a SymPy expression as an `Algebraic`, unless its form does not show it to be one.

    >>> algebraic_or_none("2^(1/3)"), algebraic_or_none("pi")
    (Algebraic('x**3 - 2', 0), None)
    """
    if isinstance(value, Real):
        return value if isinstance(value, Algebraic) else None
    try:
        if is_sympy(value):
            return _of_sympy(value)
        tree = tree_of(value if isinstance(value, Constant) else constant(to_tree(value)))
        if any(isinstance(node, tuple) and node[0] not in _ALGEBRAIC_OPERATORS for node in walk(tree)):
            return None
        return _of_tree(tree)
    except _NotAlgebraicError:
        return None


def _of_sympy(value: Expr) -> Algebraic:
    kind = type(value).__name__
    if kind == "ComplexRootOf" and value.is_real:  # The real roots come first, ascending, each as often as it repeats.
        roots = real_roots(fmpz_poly([int(c) for c in reversed(value.poly.all_coeffs())]))
        return [root for root, times in roots for _ in range(times)][int(value.index)]
    if kind == "AlgebraicNumber":
        return _of_sympy(value.as_expr())
    if kind in ("GoldenRatio", "TribonacciConstant"):
        return _of_sympy(value.expand(func=True))
    if kind in ("Add", "Mul"):
        first, *rest = map(_of_sympy, value.args)
        return sum(rest, first) if kind == "Add" else math.prod(rest, start=first)
    if kind == "Pow" and value.exp.is_Rational:
        return fractional_power(_of_sympy(value.base), rational(value.exp))
    return _of_tree(tree_of(constant(to_tree(value))))


@lru_cache(maxsize=256)
def _of_tree(tree: Tree) -> Algebraic:
    if isinstance(tree, Fraction):
        return Algebraic(tree)
    if isinstance(tree, str):
        raise _NotAlgebraicError
    match tree:
        case ("+", first, *rest):
            return sum(map(_of_tree, rest), _of_tree(first))
        case ("*", first, *rest):
            return math.prod(map(_of_tree, rest), start=_of_tree(first))
        case ("-", operand):
            return -_of_tree(operand)
        case ("/", operand):
            return fractional_power(_of_tree(operand), Fraction(-1))
        case ("sqrt", operand):
            return _of_tree(operand).sqrt()
        case ("^", base, exponent) if (power := constant_value(exponent)) is not None:
            return fractional_power(_of_tree(base), power)
        case ("sin" | "cos" as name, angle) if isinstance(half_turns := constant(angle) / PI, Fraction):
            return cosine(half_turns if name == "cos" else HALF - half_turns)
    raise _NotAlgebraicError


def fractional_power(base: Algebraic, exponent: Fraction) -> Algebraic:
    if not base and exponent < 0:
        raise InputError("division by zero")
    if (order := exponent.denominator) > 1 and base:
        if base < 0:
            raise InputError("a fractional power of a negative number is not a real number")
        minimal = minimal_polynomial(base)
        limits.require("ALGEBRAIC_DEGREE", order * minimal.degree(), "the degree of an algebraic number")
        above = sum(root > base for root, _ in real_roots(minimal))  # A power keeps the order of positive numbers.
        base = real_roots(minimal.inflate(order))[-1 - above][0]
    return base**exponent.numerator


def cosine(half_turns: Fraction) -> Algebraic:
    """The conjugates of 2 cos(2 pi k / n) are those with k prime to n, and they fall as k rises to n / 2."""
    k, n = (abs((half_turns + 1) % 2 - 1) / 2).as_integer_ratio()
    limits.require("ALGEBRAIC_DEGREE", n // 8, "the degree of an algebraic number")
    return real_roots(fmpz_poly.cos_minpoly(n))[-1 - sum(math.gcd(j, n) == 1 for j in range(k))][0] / 2
