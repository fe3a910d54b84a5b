"""Polynomials in s and t where s is a `Root`. A `Fibre` lists the coefficients of t's powers, each a `Line` in s."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from itertools import islice, zip_longest

from ..fields import require
from . import univariate
from .polynomials import Poly, degree
from .roots import Line, Root, chain, changes, plus, primitive, product, quotient, trimmed

Fibre = list[Line]


def fibre(p: Poly) -> Fibre:
    rows = range(degree(p, 1) + 1) if p else ()
    return primitive(*(trimmed(p.get((i, j), 0) for i in range(degree(p, 0) + 1)) for j in rows))


def at_height(f: Fibre, t: Fraction | int) -> Line:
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


def vanishes_at(system: list[Fibre], s: Root, t: Root) -> bool:
    common = common_factor([*system, [trimmed([coefficient]) for coefficient in t.polynomial]], s)
    return count_roots(common, s, t.lower, t.upper) > 0


def transposed(f: Fibre) -> Fibre:
    return [trimmed(column) for column in zip_longest(*f, fillvalue=0)]


def eliminant(system: list[Fibre]) -> Line:
    """Return a polynomial in s that vanishes below every common zero. It is zero if none is found."""
    require(any(system), "the shape meets the point at every parameter")
    first, *rest = filter(None, system)
    columns = list(zip_longest(*rest, fillvalue=[]))
    others = (trimmed(at_height(list(column), k) for column in columns) for k in range(100))
    resultants = filter(None, (resultant(first, other) for other in others if other))
    multiples = [f[0] for f in system if len(f) == 1] or list(islice(resultants, min(len(rest), 2)))
    return reduce(lambda p, q: chain(p, q)[-1], multiples, [])


def turns(curve: Fibre, ends: tuple[Fraction, Fraction]) -> Iterator[Line]:
    """Yield polynomials in s, away from whose roots the number of the curve's points between the ends cannot change."""
    yield resultant(curve, rate(curve)) if len(curve) > 1 else at_height(curve, 0)
    yield from (at_height(curve, end) for end in ends)


def split_off_gcd(system: list[Fibre]) -> tuple[Fibre, list[Fibre]]:
    """Return the gcd in both variables of integer polynomials that are not zero, and each over it."""
    common: Fibre = []
    for g in system:
        while g:
            g = _without_content(g)
            common, g = g, _pseudo_remainder(common, g)
    content = univariate.common_factor(*(coefficient for f in system for coefficient in f))
    common = [product(content, coefficient) for coefficient in common]
    return common, [_exact_quotient(f, common) for f in system]


def _without_content(f: Fibre) -> Fibre:
    content = univariate.common_factor(*f)
    return primitive(*(quotient(coefficient, content) for coefficient in f))


def _pseudo_remainder(f: Fibre, g: Fibre) -> Fibre:
    while len(f) >= len(g):
        pairs = zip(f, [trimmed([])] * (len(f) - len(g)) + g)
        f = trimmed(plus(product(g[-1], a), product(b, f[-1]), -1) for a, b in pairs)
    return f


def _exact_quotient(f: Fibre, g: Fibre) -> Fibre:
    rest, result = list(f), []
    for shift in range(len(f) - len(g), -1, -1):
        result.append(factor := quotient(rest[shift + len(g) - 1], g[-1]))
        rest[shift : shift + len(g)] = [plus(a, product(factor, b), -1) for a, b in zip(rest[shift:], g)]
    require(not any(rest), "a common factor does not divide")
    return result[::-1]
