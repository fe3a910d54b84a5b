"""Irreducibility over the rationals, shown modulo a prime on a line. Lists run from the constant term up."""

from __future__ import annotations

from collections.abc import Sequence
from math import isqrt

from ..fields import integer, items, record, require
from ..work import spend
from .polynomials import Poly, degree


def check_irreducible(polynomial: Poly, dimension: int, evidence: object) -> None:
    """If the polynomial had two factors, both would keep their degrees on the line and modulo the prime."""
    evidence = record(evidence, "evidence", ("origin", "direction", "prime"))
    prime = integer(evidence["prime"], "prime")
    require(1 < prime < 2**40 and all(prime % k for k in range(2, isqrt(prime) + 1)), "prime is not a small prime")
    origin, direction = (
        [integer(each, key) for each in items(evidence[key], key, dimension)] for key in ("origin", "direction")
    )
    top = degree(polynomial)
    # Ben-Or's test takes top / 2 powers, each of log(prime) products and remainders.
    spend(100 * top**2 * (top * prime.bit_length() + len(polynomial) // 4), "the test of irreducibility")
    powers = [[[1]] for _ in range(dimension)]
    for table, a, b in zip(powers, origin, direction):
        for _ in range(top):
            table.append(_times(table[-1], [a, b], prime))
    on_line = [0] * (top + 1)
    for exponents, coefficient in polynomial.items():
        term = [coefficient]
        for table, exponent in zip(powers, exponents):
            term = _times(term, table[exponent], prime)
        for k, value in enumerate(term):
            on_line[k] = (on_line[k] + value) % prime
    require(on_line[top], "the polynomial loses degree on the line, modulo the prime")
    require(_is_irreducible(on_line, prime), "the polynomial factors on the line, modulo the prime")


def _is_irreducible(f: list[int], prime: int) -> bool:
    """Ben-Or's test: t**(prime**k) - t is the product of the irreducibles whose degrees divide k."""
    frobenius = [0, 1]
    for _ in range((len(f) - 1) // 2):
        base, frobenius = frobenius, [1]
        for bit in bin(prime)[2:]:
            frobenius = _remainder(_times(frobenius, frobenius, prime), f, prime)
            if bit == "1":
                frobenius = _remainder(_times(frobenius, base, prime), f, prime)
        a, b = f, _remainder([c - (k == 1) for k, c in enumerate([*frobenius, 0, 0])], f, prime)
        while b:
            a, b = b, _remainder(a, b, prime)
        if len(a) > 1:
            return False
    return True


def _times(a: Sequence[int], b: Sequence[int], prime: int) -> list[int]:
    result = [0] * (len(a) + len(b) - 1)
    for i, x in enumerate(a):
        for j, y in enumerate(b, i):
            result[j] += x * y
    return [value % prime for value in result]


def _remainder(a: Sequence[int], b: Sequence[int], prime: int) -> list[int]:
    """Return a modulo b, with no leading zero. The leading coefficient of b is not zero."""
    rest, inverse = [value % prime for value in a], pow(b[-1], -1, prime)
    while rest and (len(rest) >= len(b) or not rest[-1]):
        if factor := rest[-1] * inverse % prime:
            rest[-len(b) :] = [(x - factor * y) % prime for x, y in zip(rest[-len(b) :], b)]
        rest.pop()
    return rest
