"""Isolating and narrowing the real roots of an irreducible integer polynomial of degree 2 or more.

Such a polynomial has no rational root, so no end of an interval is ever a root. `unit_cells` needs only simple roots.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import count
from operator import lshift, ne

from flint import fmpq, fmpz, fmpz_poly

from exactgeo import limits

Bracket = tuple[fmpq, fmpq]

_HALVINGS_BEFORE_NEWTON = 2
_X, _X_PLUS_ONE = fmpz_poly([0, 1]), fmpz_poly([1, 1])


def isolate(polynomial: fmpz_poly) -> list[Bracket]:
    """Return disjoint open intervals, ascending, with one real root in each."""
    return list(_isolated(tuple(polynomial.coeffs())))


@lru_cache(maxsize=8)  # Conjugate numbers are mostly asked for together.
def _isolated(key: tuple[fmpz, ...]) -> list[Bracket]:
    coefficients = list(key)
    mirrored = [-c if i % 2 else c for i, c in enumerate(coefficients)]
    negative = [(-upper, -lower) for lower, upper in _positive_roots(mirrored)]
    return sorted(negative + _positive_roots(coefficients))


def may_vanish_in_unit_interval(polynomial: fmpz_poly) -> bool:
    """Whether Descartes' rule allows a root between 0 and 1."""
    return _unit_variations(polynomial.coeffs()) > 0


def _variations(coefficients: list[fmpz]) -> int:
    signs = [c > 0 for c in coefficients if c]
    return sum(map(ne, signs, signs[1:]))


def _unit_variations(coefficients: list[fmpz]) -> int:
    reversal = fmpz_poly(coefficients[::-1])
    # The shift is done by long products, whose transforms take many times the space of their factors.
    limits.require_memory(16 * len(coefficients), reversal.height_bits(), "the search for roots")
    return _variations(reversal(_X_PLUS_ONE).coeffs())


def _root_bound_exponent(coefficients: list[fmpz]) -> int:
    """Return a k with every |root| < 2**k. By Fujiwara, |root| <= 2 max |a[n-i] / a[n]|**(1/i)."""
    top = coefficients[-1].bit_length() - 1
    return 1 + max(-((top - c.bit_length()) // i) for i, c in enumerate(coefficients[::-1]) if i and c)


def stretch(coefficients: list[fmpz], exponent: int) -> list[fmpz]:
    """Return a positive multiple of p(2**exponent * x)."""
    limits.require_memory(4 * len(coefficients), abs(exponent) * len(coefficients), "the search for roots")
    offset = max(-exponent, 0) * (len(coefficients) - 1)
    return list(map(lshift, coefficients, count(offset, exponent)))


def _positive_roots(coefficients: list[fmpz]) -> list[Bracket]:
    variations = _variations(coefficients)
    if not variations:
        return []
    exponent = _root_bound_exponent(coefficients)
    if variations == 1:
        return [(fmpq(2) ** -_root_bound_exponent(coefficients[::-1]), fmpq(2) ** exponent)]
    scaled, unit = fmpz_poly(stretch(coefficients, exponent)), fmpq(2) ** exponent
    cells = unit_cells(scaled // scaled.content())
    return [(unit * index / (1 << depth), unit * (index + 1) / (1 << depth)) for _, index, depth in cells]


def unit_cells(polynomial: fmpz_poly) -> Iterator[tuple[fmpz_poly, int, int]]:
    """Yield (local, index, depth) for each root in [0, 1) of a square-free polynomial, by Descartes' rule.

    The root is (index + x) / 2**depth, where x is the only root of `local` in [0, 1).

    Halving gains one bit a step on a cluster, so Newton's step for a multiple root proposes a finer cell, as in
    Sagraloff's "When Newton meets Descartes". The variations of a cell's parts, with the roots at the cuts, sum to at
    most its own. So a part that has them all has all the roots.
    """
    if not polynomial[0]:
        yield _X, 0, 0
        polynomial = polynomial.right_shift(1)
    coefficients = polynomial.coeffs()
    pending = [(coefficients, 0, 0, _unit_variations(coefficients), 0)]
    while pending:
        local, index, depth, variations, idle_halvings = pending.pop()
        bits = 2 if idle_halvings >= _HALVINGS_BEFORE_NEWTON and variations > 1 else 0
        while bits > 1 and local[1]:
            part = min(max(int((-variations * local[0] << bits) // local[1]), 0), (1 << bits) - 1)
            finer = fmpz_poly(stretch(local, -bits))(fmpz_poly([part, 1])).coeffs()
            if _unit_variations(finer) == variations:
                local, index, depth, bits = finer, (index << bits) + part, depth + bits, 2 * bits
            else:
                bits, idle_halvings = bits // 4, 0
        if variations == 1:
            yield fmpz_poly(local), index, depth
        if variations < 2:
            continue
        left = stretch(local, -1)
        if on_left := _unit_variations(left):
            pending.append((left, 2 * index, depth + 1, on_left, (idle_halvings + 1) * (on_left == variations)))
        if on_left < variations:
            right, rest = fmpz_poly(left)(_X_PLUS_ONE).coeffs(), variations - on_left
            if not right[0]:
                yield _X, 2 * index + 1, depth + 1
                right, rest = right[1:], rest - 1
            # What the parts lose is even, so a last single variation is certain.
            if on_right := rest if rest < 2 else _unit_variations(right):
                pending.append(
                    (right, 2 * index + 1, depth + 1, on_right, (idle_halvings + 1) * (on_right == variations))
                )


def narrow(polynomial: fmpz_poly, bracket: Bracket, width: fmpq) -> Bracket:
    """Shrink an isolating interval to at most `width`, by Abbott's quadratic interval refinement.

    The secant proposes one cell of a grid, and exact signs at the cell's ends accept or refuse it.
    """
    lower, upper = bracket
    if upper - lower <= width:
        return bracket
    at_lower, at_upper = polynomial(lower), polynomial(upper)
    # An interval that is already narrow for its place has probably converged, and need not start slowly again.
    bits = max((abs(lower) / (upper - lower)).floor().bit_length() // 2, 2)
    while upper - lower > width:
        bits = min(bits, ((upper - lower) / width).ceil().bit_length())
        step = (upper - lower) / (fmpz(1) << bits)
        ours, theirs = at_lower.p * at_upper.q, at_upper.p * at_lower.q  # Integers, to spare a long gcd.
        start = lower + step * ((ours << bits) // (ours - theirs))
        for cut in (start, start + step):
            if lower < cut < upper:
                value = polynomial(cut)
                if (value > 0) == (at_lower > 0):
                    lower, at_lower = cut, value
                else:
                    upper, at_upper = cut, value
        bits = 2 * bits if upper - lower == step else max(bits // 2, 1)
    return lower, upper
