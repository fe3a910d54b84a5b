"""Integer polynomials in s and t, and their zeros above an algebraic s, by subresultants and Sturm's theorem.

A `Fibre` lists the coefficients of the powers of t, each a polynomial in s.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import count, islice, zip_longest

from ..fields import require
from ..work import foresee, multiplication
from . import univariate
from .polynomials import Poly, degree
from .roots import Root, changes, enclosure, real_roots
from .univariate import Dense, height, plus, primitive, product, quotient, raised, remainders, scaled_value, trimmed

Fibre = list[Dense]
Ends = tuple[Fraction, Fraction]


def fibre(p: Poly) -> Fibre:
    """Return a positive multiple of a polynomial in two variables."""
    columns, rows = range(degree(p, 0) + 1), range(degree(p, 1) + 1 if p else 0)
    foresee(200 * len(columns) * len(rows), "a polynomial in two variables")
    return primitive(*(trimmed(p.get((i, j), 0) for i in columns) for j in rows))


def transposed(f: Fibre) -> Fibre:
    """Exchange s and t."""
    return [trimmed(column) for column in zip_longest(*f, fillvalue=0)]


def at_height(f: Fibre, t: Fraction | int) -> Dense:
    """Return the polynomial in s at a rational t, times t's denominator to the degree in t."""
    return trimmed(scaled_value(list(column), t) for column in zip_longest(*f, fillvalue=0))


def derivative_in_t(f: Fibre) -> Fibre:
    return [plus([], coefficient, k) for k, coefficient in enumerate(f)][1:]


def resultant(f: Fibre, g: Fibre) -> Dense:
    """Return a polynomial in s that vanishes below every common zero. It is zero if f and g share a factor with t."""
    last = _last_subresultant(f, g)
    return last[0] if len(last) == 1 else []


def _last_subresultant(f: Fibre, g: Fibre) -> Fibre:
    f, g = (f, g) if len(f) >= len(g) else (g, f)
    return next(filter(None, reversed([f, g, *(r for r, _ in _subresultants(f, g))])), [])


def _subresultants(f: Fibre, g: Fibre) -> list[tuple[Fibre, Dense]]:
    """Return the pseudo-remainders that follow f and g, each over a known factor, and that factor (Collins, Brown).

    Each is a combination of f and g. They serve for every s, so the last few sequences are kept.
    """
    return _cached_subresultants(tuple(map(tuple, f)), tuple(map(tuple, g))) if len(g) > 1 else []


@lru_cache(maxsize=16)
def _cached_subresultants(*pair: tuple[tuple[int, ...], ...]) -> list[tuple[Fibre, Dense]]:
    f, g = (list(map(list, each)) for each in pair)
    # The last subresultant's terms and bits, counting only the terms that are there, so as to err low.
    terms, bits = (
        sum((len(a) - 1) * sum(map(size, b)) / len(b) for a, b in ((f, g), (g, f)))
        for size in (lambda p: len(p) - p.count(0), height)
    )
    foresee((len(g) * terms) ** 2 * multiplication(bits, bits) / 10, "a resultant")
    result, lead, principal = [], [1], [1]
    while len(g) > 1:
        drop = len(f) - len(g)
        divisor = product(lead, raised(principal, drop))
        f, g = g, [quotient(coefficient, divisor) for coefficient in _pseudo_remainder(f, g)]
        result.append((g, divisor))
        lead = f[-1]
        principal = quotient(raised(lead, drop), raised(principal, drop - 1)) if drop else principal
    return result


def _pseudo_remainder(f: Fibre, g: Fibre) -> Fibre:
    """Return the remainder times g's leading coefficient to the power of one more than the degrees' difference."""
    while len(f) >= len(g):
        pairs = zip(f[:-1], [trimmed([])] * (len(f) - len(g)) + g)
        f = [plus(product(a, g[-1]), product(b, f[-1]), -1) for a, b in pairs]
    return trimmed(f)


def _reduced(f: Fibre, s: Root) -> Fibre:
    """Return a positive multiple of f at s, modulo s's polynomial, with a leading coefficient that is not zero."""
    while f and not s.sign(f[-1]):
        f = f[:-1]
    return primitive(*remainders(f, s.polynomial))


def _chain(f: Fibre, g: Fibre, s: Root) -> list[Fibre]:
    """Return Sturm's chain at s, each member up to a positive factor. Both are reduced, and g is no longer than f.

    Subresultants are multiples of its members until a leading coefficient vanishes at s. There they start again.
    """
    result = [f]
    while g:
        sequence, signs, following = [result[-1], g], [1, 1], trimmed([])
        result.append(g)
        for r, divisor in _subresultants(*sequence):
            before, last = sequence[-2:]
            signs.append(-signs[-2] * s.sign(divisor) * s.sign(last[-1]) ** (len(before) - len(last) + 1))
            sequence.append(r)
            member = [plus([], coefficient, signs[-1]) for coefficient in r]
            if not r or not s.sign(r[-1]):
                following = _reduced(member[:-1], s)
                break
            result.append(member)
        g = following
    return result


def common_factor(system: list[Fibre], s: Root) -> Fibre:
    """Return the gcd at s. It is empty if they all vanish there for every t."""
    result: Fibre = []
    for f in system:
        if len(result) != 1:
            longer, shorter = sorted((result, _reduced(f, s)), key=len, reverse=True)
            result = _reduced(_chain(longer, shorter, s)[-1], s)
    return result


def count_roots(f: Fibre, s: Root, lower: Fraction, upper: Fraction) -> int:
    """Count the distinct t from lower to upper, ends included, at which f is zero. It is not zero at every t."""
    f, at_ends = _reduced(f, s), 0
    require(f, "a polynomial that should have isolated roots is zero")
    for end in (lower, upper):
        at_ends += not s.sign(at_height(f, end))
        while not s.sign(at_height(f, end)):  # Divide by t - end.
            f = [plus([], at_height(f[k:], end), end.denominator**k) for k in range(1, len(f))]
    sequence = _chain(f, derivative_in_t(f), s)
    below, above = (changes(s.sign(at_height(each, end)) for each in sequence) for end in (lower, upper))
    return at_ends + below - above


def _may_vanish(system: list[Fibre], s: Root, t: Root) -> bool:
    """Whether no polynomial's enclosure over a small box round (s, t) excludes zero."""
    bits = 64
    x, y = s.ball(bits), t.ball(bits)
    balls = (enclosure([enclosure([(c << bits, 0) for c in p], x, bits) for p in f], y, bits) for f in system)
    return all(abs(centre) <= radius for centre, radius in balls)


def vanishes_at(system: list[Fibre], s: Root, t: Root) -> bool:
    if not _may_vanish(system, s, t):
        return False
    common = common_factor([*system, [trimmed([coefficient]) for coefficient in t.polynomial]], s)
    return count_roots(common, s, t.lower, t.upper) > 0


def eliminant(system: list[Fibre]) -> Dense:
    """Return a polynomial in s that vanishes below every common zero. It is zero if none is found."""
    require(any(system), "the shape meets the point at every parameter")
    first, *rest = filter(None, system)
    columns = list(zip_longest(*rest, fillvalue=[]))
    others = (trimmed(at_height(list(column), k) for column in columns) for k in range(100))
    resultants = filter(None, (resultant(first, other) for other in others if other))
    return univariate.common_factor(*([f[0] for f in system if len(f) == 1] or islice(resultants, min(len(rest), 2))))


def common_zeros(system: list[Fibre], s_ends: Ends, t_ends: Ends) -> list[tuple[Root, Root]]:
    """Return the zeros in a closed box, in order of s and then t, of polynomials that have no common factor."""
    result, heights = [], None
    for s in real_roots(eliminant(system), *s_ends):
        if s.is_rational:
            above = real_roots(univariate.common_factor(*(at_height(transposed(f), s.lower) for f in system)), *t_ends)
        else:
            if heights is None:
                heights = real_roots(eliminant(list(map(transposed, system))), *t_ends)
            # Every zero is at one of these heights, so one that is in a height's interval is at that height.
            near = [t for t in heights if _may_vanish(system, s, t)]
            common = common_factor(system, s) if near else []
            above = [t for t in near if count_roots(common, s, t.lower, t.upper)]
        result += [(s, t) for t in above]
    return result


def turns(curve: Fibre, ends: Ends) -> Iterator[Dense]:
    """Yield polynomials in s, away from whose roots the number of the curve's points between the ends cannot change."""
    yield resultant(curve, derivative_in_t(curve)) if len(curve) > 1 else at_height(curve, 0)
    yield from (at_height(curve, end) for end in ends)


def split_off_gcd(system: list[Fibre]) -> tuple[Fibre, list[Fibre]]:
    """Return the gcd in both variables of polynomials that are not all zero, and each over it."""
    nonzero = [f for f in system if f]
    # Where a leading coefficient is not zero, the gcd keeps its degree in t. So one value of s may show that it is 0.
    s = next(s for s in count(1009) if scaled_value(nonzero[0][-1], s))
    common: Fibre = [[1]]
    if len(univariate.common_factor(*(at_height(transposed(f), s) for f in nonzero))) > 1:
        common = reduce(lambda f, g: _without_content(_last_subresultant(f, g)), nonzero, [])
    content = univariate.common_factor(*(coefficient for f in system for coefficient in f))
    common = [product(content, coefficient) for coefficient in common]
    return common, [_exact_quotient(f, common) for f in system]


def _without_content(f: Fibre) -> Fibre:
    content = univariate.common_factor(*f)
    return primitive(*(quotient(coefficient, content) for coefficient in f))


def _exact_quotient(f: Fibre, g: Fibre) -> Fibre:
    rest, result = list(f), []
    for shift in range(len(f) - len(g), -1, -1):
        result.append(factor := quotient(rest[shift + len(g) - 1], g[-1]))
        rest[shift : shift + len(g)] = [plus(a, product(factor, b), -1) for a, b in zip(rest[shift:], g)]
    require(not any(rest), "a common factor does not divide")
    return result[::-1]
