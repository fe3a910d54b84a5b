"""The exact facts that make a polynomial the implicit one: it is irreducible and vanishes on a hypersurface.

The closure of a rational map's image is irreducible. If it has codimension one, the polynomials that vanish on
it are the multiples of a single irreducible one. So however a candidate was found, these checks settle it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from operator import sub
from random import Random

from flint import fmpz, fmpz_mat, fmpz_mpoly, nmod_mat

from exactgeo import limits
from exactgeo.algebra.polynomials import modular, rings
from exactgeo.algebra.polynomials.rings import Exponents

Components = Sequence[fmpz_mpoly]

# Up to these sizes, the overhead on each term outweighs the arithmetic.
_PLAIN_DEGREE = 9
_PACKED_BITS = 400
_EXACT_VALUES_TERMS = 2000


def homogeneous(polynomial: fmpz_mpoly) -> fmpz_mpoly:
    """Return w**degree * polynomial(x/w, y/w, ...), with w as one more variable."""
    degree = int(polynomial.total_degree())
    ring = rings.integer_ring(polynomial.context().nvars() + 1)
    return ring.from_dict({(*e, degree - sum(e)): c for e, c in zip(rings.monomials(polynomial), polynomial.coeffs())})


def substitute(form: fmpz_mpoly, components: Components) -> fmpz_mpoly:
    """Return form(*components).

    Horner's rule multiplies long polynomials thousands of times. Halving the terms by their exponents, and
    taking the common monomial out of each half, leaves few long products, and those FLINT does by FFT.
    """
    degree = max(int(form.total_degree()), 0)
    bits = rings.coefficient_bits(form) + degree * max(map(rings.coefficient_bits, components))
    terms = math.prod(d * degree + 1 for d in rings.degrees(*components))
    if bits * terms > limits.POLYNOMIAL_BITS:  # Sparse components may still be within it.
        lengths = [max(len(component), 1) for component in components]
        terms = sum(math.prod(math.comb(k + n - 1, k) for k, n in zip(e, lengths)) for e in rings.monomials(form))
    limits.require("POLYNOMIAL_BITS", bits * terms, "the number of bits that the proof could need")
    if degree <= _PLAIN_DEGREE:
        return form.compose(*components)
    axes = range(len(components) - components[-1].is_constant())

    @cache
    def monomial(exponents: Exponents) -> fmpz_mpoly:
        axis = next((i for i, e in enumerate(exponents) if e), 0)
        if sum(exponents) == exponents[axis]:
            return components[axis] ** exponents[axis]
        return components[axis] ** exponents[axis] * monomial((0,) * (axis + 1) + exponents[axis + 1 :])

    def evaluate(terms: list[tuple[Exponents, fmpz]], taken: Exponents) -> fmpz_mpoly:
        """Return the terms' value, less the monomial that is already `taken` out."""
        columns = list(zip(*(exponents for exponents, _ in terms)))
        common = tuple(map(min, columns))
        if len(terms) <= 12:
            total = rings.pairwise_sum([monomial(tuple(map(sub, e, common))) * c for e, c in terms])
        else:
            axis = max(axes, key=lambda i: max(columns[i]) - common[i])
            middle = (max(columns[axis]) + common[axis]) // 2
            total = evaluate([term for term in terms if term[0][axis] <= middle], common)
            total.iadd(evaluate([term for term in terms if term[0][axis] > middle], common))
        return total if common == taken else total * monomial(tuple(map(sub, common, taken)))

    return evaluate(list(zip(rings.monomials(form), form.coeffs())), (0,) * len(components))


def vanishes(form: fmpz_mpoly, components: Components) -> bool:
    """Whether form(*components) is the zero polynomial."""
    ring, degree = components[0].context(), int(form.total_degree())
    if ring.nvars() == 2 and degree <= _PLAIN_DEGREE:
        # A polynomial with coefficients below 2**bits is zero if it is zero at 2**bits: look at its lowest term.
        size, largest = sum(map(abs, form.coeffs())), max(sum(map(abs, c.coeffs())) for c in components)
        if (bits := int(size * largest**degree).bit_length()) <= _PACKED_BITS:
            components = [component.subs({0: 1 << bits}) for component in components]
    return substitute(form, components).is_zero()


def vanishing_factor(form: fmpz_mpoly, components: Components, random: Random) -> fmpz_mpoly | None:
    """Return the irreducible factor of a form that vanishes on the shape, if there is one, with w set to 1."""
    space, form = len(components) - 1, form.primitive()[1]
    multiple = form.subs({space: 1}).project_to_context(rings.integer_ring(space))
    factors = [(multiple, form)]
    if not rings.is_plainly_irreducible(multiple):
        factors = [(factor, homogeneous(factor)) for factor, _ in rings.factors(multiple)]
    at = [random.randrange(2**20) for _ in range(components[0].context().nvars())]
    point = [component(*at) for component in components]
    return next((factor for factor, its in factors if its(*point) == 0 and vanishes(its, components)), None)


def tangent_rows(components: Components) -> list[list[fmpz_mpoly]]:
    """Return the components and their derivatives. The rank is one more than the image's dimension."""
    count = components[0].context().nvars()
    return [list(components), *([c.derivative(j) for c in components] for j in range(count))]


def _rank_at(rows: Sequence[Components], at: Sequence[int]) -> int:
    """Return the rank at a point, or a lower bound. FLINT holds all the terms' exact values at once."""
    if max(map(len, rows[0])) <= _EXACT_VALUES_TERMS:
        return fmpz_mat([[entry(*at) for entry in row] for row in rows]).rank()
    prime = next(modular.primes())
    return nmod_mat([[int(entry(*at)) for entry in modular.reduced(row, prime)] for row in rows], prime).rank()


def independent_parameters(components: Components, random: Random) -> list[int]:
    """Return as many parameters as the image has dimensions, with independent derivatives."""
    rows = tangent_rows(components)
    at = [random.randrange(2**20) for _ in rows[1:]]
    if _rank_at(rows, at) == len(rows):
        return list(range(len(at)))
    # A low rank at one point proves nothing, so eliminate over the polynomials (Bareiss).
    pending = dict(enumerate(([rings.over_rationals(entry) for entry in row] for row in rows), -1))
    chosen, divisor = [], rings.rational_ring(len(at)).constant(1)
    for parameter in list(pending):
        row = pending.pop(parameter)
        column = next((j for j in reversed(range(len(row))) if not row[j].is_zero()), None)
        if column is not None:
            for other in pending.values():
                lead = other[column]
                other[:] = [
                    (rings.product(row[column], a) - rings.product(lead, b)) / divisor for a, b in zip(other, row)
                ]
            chosen.append(parameter)
            divisor = row[column]
    return chosen[1:]
