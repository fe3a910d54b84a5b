"""Polynomials in s and t where s is a `Root`. A `Fibre` lists the coefficients of t's powers, each a `Line` in s."""

from __future__ import annotations

from fractions import Fraction
from functools import reduce

from .polynomials import Poly, degree
from .roots import Line, Root, changes, plus, primitive, product, quotient, trimmed

Fibre = list[Line]


def fibre(p: Poly) -> Fibre:
    rows = range(degree(p, 1) + 1) if p else ()
    return primitive(*(trimmed(p.get((i, j), 0) for i in range(degree(p, 0) + 1)) for j in rows))


def at_height(f: Fibre, t: Fraction) -> Line:
    return reduce(lambda total, coefficient: plus(coefficient, total, t), reversed(f), [])


def rate(f: Fibre) -> Fibre:
    return [plus([], coefficient, k) for k, coefficient in enumerate(f)][1:]


def resultant(f: Fibre, g: Fibre) -> Line:
    """Return Sylvester's determinant, up to sign, by Bareiss's elimination. It vanishes below every common zero."""
    zero: Line = []
    rows = [[zero] * i + a + [zero] * (len(b) - 2 - i) for a, b in ((f, g), (g, f)) for i in range(len(b) - 1)]
    divisor = trimmed([1])
    while rows:
        rows.sort(key=lambda row: not row[0])
        (lead, *first), *rest = rows
        if not lead:
            return []
        crossed = ([plus(product(lead, a), product(row[0], b), -1) for a, b in zip(row[1:], first)] for row in rest)
        rows, divisor = [[quotient(entry, divisor) for entry in row] for row in crossed], lead
    return divisor


def _reduced(f: Fibre, s: Root) -> Fibre:
    """Return a positive multiple of f at s, with a leading coefficient that is not zero there."""
    while f and not s.sign(f[-1]):
        f = f[:-1]
    if len(s.polynomial) == 2 and f:  # At a rational, numbers are shorter than polynomials.
        x = Fraction(-s.polynomial[0], s.polynomial[1])
        f = [trimmed([sum(c * x**k for k, c in enumerate(coefficient))]) for coefficient in f]
    return primitive(*f)


def _chain(f: Fibre, g: Fibre, s: Root) -> list[Fibre]:
    """Return the signed remainders at s, each up to a positive factor."""
    result, g = [_reduced(f, s)], _reduced(g, s)
    while g:
        f, lead_sign = result[-1], s.sign(g[-1])
        while len(f) >= len(g):
            pairs = zip(f[:-1], [trimmed([])] * (len(f) - len(g)) + g)
            f = [plus([], plus(product(g[-1], a), product(b, f[-1]), -1), lead_sign) for a, b in pairs]
        result.append(g)
        g = _reduced([plus([], coefficient, -1) for coefficient in f], s)
    return result


def common_factor(fibres: list[Fibre], s: Root) -> Fibre:
    return reduce(lambda f, g: _chain(f, g, s)[-1], fibres, [])


def count_roots(f: Fibre, s: Root, lower: Fraction, upper: Fraction) -> int:
    """Count the distinct t from lower to upper, ends included, at which f is zero. It is not zero at every t."""
    at_ends = 0
    for end in (lower, upper):
        at_ends += not s.sign(at_height(f, end))
        while not s.sign(at_height(f, end)):
            f = [at_height(f[k:], end) for k in range(1, len(f))]  # Divided by t - end.
    sequence = _chain(f, rate(f), s)
    below, above = (changes(s.sign(at_height(each, end)) for each in sequence) for end in (lower, upper))
    return at_ends + below - above
