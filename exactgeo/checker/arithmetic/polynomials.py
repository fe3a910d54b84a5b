"""Polynomials in several variables, as dictionaries from exponents to coefficients that are not zero."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache
from math import lcm, prod
from operator import add, mul, sub
from typing import Any

from ..errors import TooLarge
from ..work import multiplication, spend

Poly = dict[tuple[int, ...], Any]


def constant(value: Fraction | int, count: int) -> Poly:
    return {(0,) * count: value} if value else {}


def variable(index: int, count: int) -> Poly:
    return {tuple(int(i == index) for i in range(count)): 1}


def linear(coefficients: Sequence[Fraction | int], offset: Fraction | int) -> Poly:
    count = len(coefficients)
    return total([constant(offset, count), *(scaled(variable(i, count), c) for i, c in enumerate(coefficients))])


def total(terms: Iterable[Poly]) -> Poly:
    result: Poly = {}
    for term in terms:
        for exponents, coefficient in term.items():
            result[exponents] = result.get(exponents, 0) + coefficient
    return {exponents: coefficient for exponents, coefficient in result.items() if coefficient}


def scaled(p: Poly, factor: Fraction | int) -> Poly:
    return {exponents: coefficient * factor for exponents, coefficient in p.items() if factor}


def times(p: Poly, q: Poly) -> Poly:
    bits = _height(p), _height(q)
    pairs = len(p) * len(q)
    if pairs * (sum(bits) + 1000) > 10**10 or sum(bits) > 10**7 or degree(p) + degree(q) > 10**5:
        raise TooLarge("a polynomial is too large to check")
    spend(5000 + pairs * (700 + multiplication(*bits)), "a product of polynomials")
    return total({tuple(map(add, e, f)): c * d for f, d in q.items()} for e, c in p.items())


def _height(p: Poly) -> int:
    """Return the most bits that a coefficient takes."""
    return max((c.numerator.bit_length() + c.denominator.bit_length() for c in p.values()), default=0)


def power(p: Poly, exponent: int, count: int) -> Poly:
    if exponent < 2:
        return p if exponent else constant(1, count)
    return times(power(times(p, p), exponent // 2, count), power(p, exponent % 2, count))


def compose(p: Poly, values: Sequence[Poly], count: int) -> Poly:
    """Replace the variables by polynomials in `count` others, by Horner's rule."""
    if not values:
        return constant(sum(p.values()), count)
    layers: dict[int, Poly] = {}
    for exponents, coefficient in p.items():
        layers.setdefault(exponents[0], {})[exponents[1:]] = coefficient
    result: Poly = {}
    for k in range(max(layers, default=0), -1, -1):
        result = total([times(result, values[0]), compose(layers[k], values[1:], count) if k in layers else {}])
    return result


def divide(p: Poly, q: Poly) -> tuple[Poly, Poly]:
    """Return quotient and remainder, for a q that divides p, or for polynomials in one variable."""
    lead, quotient = max(q), {}
    while p and min(shift := tuple(map(sub, max(p), lead)), default=0) >= 0:
        spend(500 * len(p), "a division")
        quotient[shift] = Fraction(p[max(p)]) / q[lead]
        p = total([p, times(q, {shift: -quotient[shift]})])
    return quotient, p


def evaluate(p: Poly, point: Sequence[Fraction]) -> Fraction:
    bits = degree(p) * max((x.numerator.bit_length() + x.denominator.bit_length() for x in point), default=0)
    spend(len(p) * (5000 + (bits / 60) ** 2), "a polynomial's value")
    return sum((c * prod(map(pow, point, e)) for e, c in p.items()), Fraction(0))


def degree(p: Poly, axis: int | None = None) -> int:
    """Return the total degree, or the degree in one variable."""
    return max((sum(e) if axis is None else e[axis] for e in p), default=0)


def derivative(p: Poly, axis: int) -> Poly:
    return {(*e[:axis], e[axis] - 1, *e[axis + 1 :]): c * e[axis] for e, c in p.items() if e[axis]}


def integral(polynomials: Sequence[Poly]) -> list[Poly]:
    """Scale all by one positive number, to integer coefficients."""
    scale = lcm(*(c.denominator for p in polynomials for c in p.values()))
    return [{e: int(c * scale) for e, c in p.items()} for p in polynomials]


def homogeneous(p: Poly) -> Poly:
    """Return an integral, positive multiple of w**degree * p(x / w), with w as the first variable."""
    top = degree(p)
    return integral([{(top - sum(e), *e): c for e, c in p.items()}])[0]


def evaluation_work(p: Poly, bits: Sequence[int]) -> float:
    """Return the work of one call of p's `evaluator`, if the coordinates and then w have so many bits."""
    longest: dict[tuple[int, ...], int] = {}
    for exponents in p:
        for axis, exponent in enumerate(exponents):
            longest[exponents[:axis]] = max(longest.get(exponents[:axis], 0), exponent + 1)
    top = degree(p)
    size = _height(p) + max((sum(map(mul, (*e, top - sum(e)), bits)) for e in p), default=0) / 2
    return 3000 + sum(steps * (100 + multiplication(size, bits[len(outer)])) for outer, steps in longest.items())


def evaluator(p: Poly) -> Callable[[Sequence[int], int], int]:
    """Return the function (x, w) -> w**degree * p(x / w), for an integral p, by Horner's rule."""
    top = degree(p)
    tree: dict[int, Any] = {}
    for exponents, coefficient in p.items():
        node = tree
        for exponent in exponents[:-1]:
            node = node.setdefault(exponent, {})
        node[exponents[-1]] = coefficient

    def horner(node: dict[int, Any], x: Sequence[int], left: int, powers: Callable[[int], int]) -> int:
        value, first, rest = 0, x[0], x[1:]
        for k in range(max(node, default=0), -1, -1):
            value *= first
            if k in node:
                value += horner(node[k], rest, left - k, powers) if rest else node[k] * powers(left - k)
        return value

    return lambda x, w: horner(tree, x, top, cache(w.__pow__))
