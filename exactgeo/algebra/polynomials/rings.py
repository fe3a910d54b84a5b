"""FLINT's polynomial rings, and arithmetic in them that checks the size of a result first."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache, reduce
from itertools import starmap
from operator import add, mul
from random import Random
from typing import Any, TypeVar

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpz, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

from exactgeo import limits
from exactgeo.algebra.polynomials import modular

Exponents = tuple[int, ...]
Element = TypeVar("Element")

# Below these, a result cannot be much larger than what it is made from, and a check would cost more than the work.
_FEW_TERMS = 100
_LOW_DEGREE = 16
# Above this, FLINT's factorization in several variables takes far longer than a test for irreducibility.
_HIGH_DEGREE = 100


@cache
def rational_ring(variables: int) -> fmpq_mpoly_ctx:
    """Return Q[v0, v1, ...], in lexicographic order. Users' names are kept apart from it."""
    limits.require("VARIABLES", variables, "the number of variables")
    return fmpq_mpoly_ctx.get(("v", variables), "lex")


@cache
def integer_ring(variables: int) -> fmpz_mpoly_ctx:
    return fmpz_mpoly_ctx.get(("v", variables), "lex")


def monomials(polynomial: fmpq_mpoly | fmpz_mpoly) -> list[Exponents]:
    """Return the exponents as Python integers, first term first."""
    return [tuple(map(int, exponents)) for exponents in polynomial.monoms()]


def integer_terms(polynomial: fmpz_mpoly) -> dict[Exponents, int]:
    return dict(zip(monomials(polynomial), map(int, polynomial.coeffs())))


def degrees(*polynomials: fmpq_mpoly | fmpz_mpoly) -> list[int]:
    """Return the highest power of each variable in any of the polynomials."""
    return [int(max(0, *column)) for column in zip(*(p.degrees() for p in polynomials))]


def simplex(variables: int, degree: int) -> Iterator[Exponents]:
    """Yield the exponents of total degree at most `degree`, in lexicographic order."""
    if not variables:
        yield ()
        return
    for first in range(degree + 1):
        for rest in simplex(variables - 1, degree - first):
            yield (first, *rest)


def clear_denominators(polynomials: Sequence[fmpq_mpoly]) -> list[fmpz_mpoly]:
    """Scale all by one positive number, so that their coefficients are integers with no common factor."""
    coefficients = [c for polynomial in polynomials for c in polynomial.coeffs()]
    scale = math.lcm(*(int(c.denominator) for c in coefficients))
    content = math.gcd(*(int(c.numerator) for c in coefficients)) or 1
    ring = integer_ring(polynomials[0].context().nvars())
    return [ring.from_dict({e: c.numerator for e, c in (p * scale / content).terms()}) for p in polynomials]


def over_rationals(polynomial: fmpz_mpoly) -> fmpq_mpoly:
    return rational_ring(polynomial.context().nvars()).from_dict(polynomial.to_dict())


def require_root_degree(polynomial: fmpz_poly) -> None:
    """Refuse a polynomial whose roots would need too long a factorization, which nothing can interrupt."""
    if polynomial.degree() > limits.ROOT_DEGREE:
        degree = max(factor.degree() for factor, _ in polynomial.factor_squarefree()[1])
        limits.require("ROOT_DEGREE", degree, "the degree of a polynomial whose roots are sought")


def factors(polynomial: fmpz_mpoly) -> list[tuple[fmpz_mpoly, int]]:
    """Return the irreducible factors that are not constant, each primitive with a positive first term, and powers."""
    if polynomial.total_degree() > _HIGH_DEGREE and is_plainly_irreducible(polynomial):
        primitive = polynomial.primitive()[1]
        return [(primitive if primitive.leading_coefficient() > 0 else -primitive, 1)]
    if len(polynomial) > 2 and polynomial.total_degree() > _HIGH_DEGREE:
        # FLINT lifts factors from a line, on which it has shifted the other variables: that fills in every term.
        *_, second, first = sorted([0, *degrees(polynomial / polynomial.term_content())])
        bits = coefficient_bits(polynomial) + first
        limits.require_memory(4 * first * second, bits, "the factorization of a polynomial")
    try:
        return polynomial.factor()[1]
    except OverflowError:  # python-flint 0.9 fails to sort integer factors whose coefficients pass 31 bits.
        return [(clear_denominators([factor])[0], times) for factor, times in over_rationals(polynomial).factor()[1]]


def is_plainly_irreducible(polynomial: fmpz_mpoly) -> bool:
    """Whether lines along the axes prove it irreducible, which is far quicker to see than its factors.

    If it keeps its degree and is irreducible along the variable of least degree, any second factor is free of that
    variable. Such a factor would be common to two lines along another axis, on which only that variable differs.
    """
    each = [int(degree) for degree in polynomial.degrees()]
    used = sorted((axis for axis, degree in enumerate(each) if degree > 0), key=each.__getitem__)

    def along(axis: int, step: int = 0) -> fmpz_poly:
        at: dict[str | int, int] = {i: i + 2 + step * (i == used[0]) for i in range(len(each)) if i != axis}
        on_line = {int(e[axis]): c for e, c in polynomial.subs(at).terms()}
        return fmpz_poly([on_line.get(k, 0) for k in range(each[axis] + 1)])

    if not used or [factor.degree() for factor, _ in along(used[0]).factor()[1]] != [each[used[0]]]:
        return False
    return each[used[0]] == polynomial.total_degree() or all(
        (line := along(axis)).degree() == each[axis] and line.gcd(along(axis, 1)).degree() == 0 for axis in used[1:]
    )


def coefficient_bits(polynomial: fmpq_mpoly | fmpz_mpoly) -> int:
    return max((c.height_bits() for c in polynomial.coeffs()), default=0)


def dense_terms(degree: int, each: Sequence[int]) -> int:
    """Bound the number of terms from the total degree and the degree in each variable."""
    used = [d + 1 for d in each if d > 0]
    return min(math.prod(used), math.comb(max(degree, 0) + len(used), len(used)))


def require_size(degree: int, each: Sequence[int], terms: int, bits: int) -> None:
    """Refuse a polynomial that is too large. `each` holds its degrees; `terms` and `bits` are bounds."""
    limits.require("DEGREE", degree, "the degree of a polynomial")
    limits.require("NUMBER_BITS", bits, "the number of bits in a coefficient")
    terms = min(terms, dense_terms(degree, each))
    limits.require("TERMS", terms, "the number of terms that a polynomial could have")
    limits.require("POLYNOMIAL_BITS", terms * bits, "the number of bits that a polynomial could have")
    # Every term has an exponent for every variable: a byte in FLINT, and more once it is read.
    limits.require_memory(terms, bits, "a polynomial", overhead=16 + 8 * len(each))


def _denominator_bits(*polynomials: fmpq_mpoly) -> int:
    """Return the length of the common denominator. FLINT stores every coefficient over it."""
    return reduce(fmpz.lcm, (c.denominator for p in polynomials for c in p.coeffs()), fmpz(1)).bit_length() - 1


def total(a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
    if (terms := len(a) + len(b)) > _FEW_TERMS:
        limits.require_memory(terms, _denominator_bits(a, b), "a sum of polynomials")
    return a + b


def cancel(a: fmpq_mpoly, b: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """Divide both by their gcd, and by the number that makes the second monic."""
    if min(len(a), len(b)) > 1 and max(a.total_degree(), b.total_degree()) > _LOW_DEGREE:
        _require_cofactors(a, b)
    common = a.gcd(b) * b.leading_coefficient()
    return a / common, b / common


def _require_cofactors(a: fmpq_mpoly, b: fmpq_mpoly) -> None:
    """A sparse polynomial can have a dense cofactor, as x**n - 1 has. Lines modulo a prime show the gcd's degrees."""
    shared = [axis for axis, pair in enumerate(zip(degrees(a), degrees(b))) if min(pair) and max(pair) > _LOW_DEGREE]

    def terms(common: dict[int, int]) -> int:
        spans = ((len(p), [max(degrees(p)[axis] - d, 0) + 1 for axis, d in common.items()]) for p in (a, b))
        bounds = (length * math.prod(sizes) for length, sizes in spans)
        return max(min(bound, dense_terms(int(p.total_degree()), degrees(p))) for bound, p in zip(bounds, (a, b)))

    if terms(dict.fromkeys(shared, 0)) > limits.TERMS:
        prime, random = next(modular.primes()), Random(0)
        first, second = modular.reduced([clear_denominators([p])[0] for p in (a, b)], prime)
        at = [random.randrange(prime) for _ in a.degrees()]
        common = {axis: modular.along(first, axis, at).gcd(modular.along(second, axis, at)).degree() for axis in shared}
        size = terms({axis: degree for axis, degree in common.items() if degree > 0})
        limits.require("TERMS", size, "the number of terms that a quotient of polynomials could have")


def product(a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
    if a.is_one() or b.is_one():
        return b if a.is_one() else a
    each = [int(i + j) for i, j in zip(a.degrees(), b.degrees())]
    bits = coefficient_bits(a) + coefficient_bits(b)
    require_size(int(a.total_degree() + b.total_degree()), each, len(a) * len(b), bits)
    if len(a) * len(b) * (len(a) + len(b)) * bits > limits.POLYNOMIAL_BITS:
        terms = min(len(a) * len(b), dense_terms(sum(each), each))
        limits.require_memory(terms, _denominator_bits(a) + _denominator_bits(b), "a product of polynomials")
    return a * b


def power(base: fmpq_mpoly, exponent: int) -> fmpq_mpoly:
    if base.is_one():
        return base
    degree = max(int(base.total_degree()), 0) * exponent
    limits.require("DEGREE", degree, "the degree of a polynomial")
    bits = exponent * (coefficient_bits(base) + max(len(base) - 1, 0).bit_length() + base.is_zero())
    terms = math.comb(exponent + len(base) - 1, exponent) if len(base) > 1 else 1
    each = [d * exponent for d in degrees(base)]
    require_size(degree, each, terms, bits)
    if terms > 1:
        limits.require_memory(min(terms, dense_terms(degree, each)), exponent * _denominator_bits(base), "a power")
    return base**exponent


def composed(polynomial: fmpq_mpoly, values: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
    """Substitute a polynomial for each variable. A change of coordinates fills in a sparse polynomial."""
    if (degree := int(polynomial.total_degree())) > _LOW_DEGREE:
        powers = [(power, value) for power, value in zip(degrees(polynomial), values) if power and value]
        sparse = len(polynomial) * math.prod(math.comb(power + len(value) - 1, power) for power, value in powers)
        each = [sum(power * degrees(value)[i] for power, value in powers) for i in range(values[0].context().nvars())]
        dense = dense_terms(degree * max(int(value.total_degree()) for value in values), each)
        bits = [(power, coefficient_bits(value) + len(value).bit_length()) for power, value in powers]
        longest = min(sum(starmap(mul, bits)), degree * max((length for _, length in bits), default=0))
        limits.require_memory(4 * min(sparse, dense), longest, "a polynomial in other coordinates")
    return polynomial.compose(*values)


def pairwise_sum(values: Sequence[Element]) -> Element:
    """Add in a balanced tree, which keeps a long sum of monomials from taking quadratic time."""
    level = list(values)
    while len(level) > 1:
        level = list(map(add, level[::2], level[1::2])) + level[len(level) & ~1 :]
    return level[0]


def maximal_minors(rows: Sequence[Sequence[Element]]) -> dict[tuple[int, ...], Element]:
    """Return, by their columns, the minors that use every row of a small matrix over any ring."""
    minors: dict[tuple[int, ...], Any] = {(column,): entry for column, entry in enumerate(rows[0])}
    rest: Sequence[Sequence[Any]] = rows[1:]
    for row in rest:
        larger: dict[tuple[int, ...], Any] = {}
        for columns, minor in minors.items():
            for column, entry in enumerate(row):
                if column not in columns:
                    term = minor * (-entry if sum(c > column for c in columns) % 2 else entry)
                    key = tuple(sorted((*columns, column)))
                    larger[key] = larger[key] + term if key in larger else term
        minors = larger
    return minors


def cross_product(rows: Sequence[Sequence[Element]]) -> list[Element]:
    """Return the vector n with n · x = det(x, *rows), for one row fewer than there are columns."""
    minors: dict[tuple[int, ...], Any] = maximal_minors(rows)
    columns = range(len(rows) + 1)
    return [minors[tuple(c for c in columns if c != i)] * (-1 if i % 2 else 1) for i in columns]


def lifted(polynomial: fmpz_poly, axis: int, variables: int = 2) -> fmpz_mpoly:
    """Return a polynomial in one of several variables."""
    before, after = (0,) * axis, (0,) * (variables - axis - 1)
    return integer_ring(variables).from_dict({(*before, k, *after): c for k, c in enumerate(polynomial.coeffs())})
