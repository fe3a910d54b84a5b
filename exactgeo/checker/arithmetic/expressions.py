"""Expressions in text, as polynomials over a common denominator."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from math import gcd, lcm
from operator import or_
from typing import TypeAlias

from ..errors import Rejected, TooLarge
from ..fields import DECIMAL, number, require
from ..work import foresee
from .polynomials import Poly, constant, degree, power, scaled, times, total, variable

# A number, a name, or an operator and its operands.
Tree: TypeAlias = Fraction | str | tuple[str, *tuple["Tree", ...]]

TRIGONOMETRIC = ("sin", "cos", "tan")
NAME = re.compile(r"[^\W\d]\w*(?:\[-?[0-9]+(?:, -?[0-9]+)*\])?")

# A numerator, and the factors of the denominator. Kept apart, equal factors can be shared without a gcd.
Factors = Counter[frozenset[tuple[tuple[int, ...], Fraction | int]]]
Quotient = tuple[Poly, Factors]


def parse(text: object, functions: Sequence[str] = TRIGONOMETRIC) -> Tree:
    """Return a tree: a number, a name, or a tuple of an operator and its operands."""
    if not isinstance(text, str):
        raise Rejected("an expression is not text")
    tokens = ["", *reversed(re.findall(rf"{DECIMAL}|{NAME.pattern}|\*\*|\S", text))]

    def take(*choices: str) -> str:
        return str(tokens.pop()) if tokens[-1] in choices else ""

    def expression() -> Tree:
        terms = [term()]
        while sign := take("+", "-"):
            terms.append(term() if sign == "+" else ("*", Fraction(-1), term()))
        return ("+", *terms)

    def term() -> Tree:
        factors = [factor()]
        while operator := take("*", "/"):
            factors.append(factor() if operator == "*" else ("^", factor(), Fraction(-1)))
        return ("*", *factors)

    def factor() -> Tree:
        if sign := take("+", "-"):
            return ("*", Fraction(int(sign + "1")), factor())
        base = atom()
        return ("^", base, factor()) if take("**", "^") else base

    def atom() -> Tree:
        function = take(*functions)
        if take("("):
            inner = expression()
            require(take(")"), "an expression lacks a )")
            return (function, inner) if function else inner
        require(tokens[-1] and not function, "an expression is cut short")
        token = tokens.pop()
        return token if NAME.fullmatch(token) else number(token, f"{token[:40]!r} in an expression")

    tree = expression()
    require(len(tokens) == 1, "an expression has an unknown function, or lacks an operator")
    return tree


def polynomial(tree: Tree, names: Sequence[str]) -> Poly:
    top, factors = _expand(tree, names, [Fraction(0)] * len(names))
    require(not factors, "an expression is not a polynomial")
    return top


def fraction(tree: Tree, names: Sequence[str]) -> tuple[Poly, Poly]:
    """Return a numerator and a denominator. The denominator is not zero wherever every divisor in the tree is not."""
    top, factors = _expand(tree, names, [Fraction(0)] * len(names))
    return top, _product(factors, len(names))


def homogeneous(trees: Sequence[Tree], names: Sequence[str]) -> list[Poly]:
    """Return the numerators and then their common denominator.

    A parameter t in a sine, cosine or tangent gives way to tan(g*t/2), where all its multiples are whole multiples
    of g. That is one to one on an interval, so the same polynomials vanish on the image as before.
    """
    forms = [_linear_form(argument, names) for tree in trees for argument in _angles(tree)]
    units = [
        Fraction(gcd(*(form[j].numerator for form in forms)), lcm(*(form[j].denominator for form in forms)))
        for j in range(len(names))
    ]
    quotients = [_expand(tree, names, units) for tree in trees]
    numerators, factors = _over_common_denominator(quotients, len(names))
    return [*numerators, _product(factors, len(names))]


def _angles(tree: object) -> Iterator[Tree]:
    if isinstance(tree, tuple):
        for operand in tree[1:]:
            yield from [operand] if tree[0] in TRIGONOMETRIC else _angles(operand)


def _linear_form(tree: Tree, names: Sequence[str]) -> list[Fraction]:
    form = polynomial(tree, names)
    require(all(sum(exponents) == 1 for exponents in form), "an angle is not a sum of multiples of parameters")
    return [Fraction(form.get(next(iter(variable(j, len(names)))), 0)) for j in range(len(names))]


def _expand(tree: Tree, names: Sequence[str], units: Sequence[Fraction]) -> Quotient:
    count = len(names)
    if isinstance(tree, Fraction):
        return constant(tree.numerator if tree.denominator == 1 else tree, count), Counter()
    if isinstance(tree, str):
        require(tree in names, f"{tree[:40]!r} is not among the variables")
        require(not units[names.index(tree)], f"{tree[:40]!r} is both inside and outside a sine or cosine")
        return variable(names.index(tree), count), Counter()
    if tree[0] in TRIGONOMETRIC:
        return _trigonometric(tree[0], _linear_form(tree[-1], names), units)
    operands = [_expand(operand, names, units) for operand in tree[1:]]
    if tree[0] == "+":
        numerators, factors = _over_common_denominator(operands, count)
        return total(numerators), factors
    if tree[0] == "*":
        return reduce(times, (numerator for numerator, _ in operands)), sum(
            (factors for _, factors in operands), Counter()
        )
    (numerator, factors), (exponents, below) = operands
    exponent = sum(exponents.values())
    require(not below and not degree(exponents) and exponent % 1 == 0, "an exponent is not an integer")
    if abs(exponent) > 10**7:
        raise TooLarge("an exponent is too large to check")
    if exponent < 0:
        numerator, factors = _divided(_product(factors, count), numerator)
    size = abs(int(exponent))
    return power(numerator, size, count), +Counter({factor: k * size for factor, k in factors.items()})


def _divided(numerator: Poly, denominator: Poly) -> Quotient:
    require(denominator, "an expression divides by zero")
    if not degree(denominator):
        return scaled(numerator, 1 / Fraction(sum(denominator.values()))), Counter()
    return numerator, Counter([frozenset(denominator.items())])


def _product(factors: Factors, count: int) -> Poly:
    return reduce(times, (power(dict(factor), k, count) for factor, k in factors.items()), constant(1, count))


def _over_common_denominator(quotients: Sequence[Quotient], count: int) -> tuple[list[Poly], Factors]:
    common = reduce(or_, (factors for _, factors in quotients))
    return [times(top, _product(common - factors, count)) for top, factors in quotients], common


def _trigonometric(function: str, form: Sequence[Fraction], units: Sequence[Fraction]) -> Quotient:
    """With u = tan(t/2), cos(kt) + i sin(kt) = (1 + iu)**2k / (1 + u²)**k."""
    count = len(units)
    cosine, sine = constant(1, count), constant(0, count)
    factors: Factors = Counter()
    for j, (multiple, unit) in enumerate(zip(form, units)):
        if multiple:
            require(unit and abs(multiple / unit) <= 1000, "an angle is nested, or too large to check")
            turns, u = abs(int(multiple / unit)), scaled(variable(j, count), 1 if multiple > 0 else -1)
            factors[frozenset(total([constant(1, count), times(u, u)]).items())] = turns
            foresee(4000 * len(cosine) * turns**2, "a multiple angle")
            for _ in range(2 * turns):
                cosine, sine = total([cosine, scaled(times(sine, u), -1)]), total([sine, times(cosine, u)])
    return _divided(sine, cosine) if function == "tan" else (sine if function == "sin" else cosine, factors)
