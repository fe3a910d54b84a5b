"""Multiples of the implicit polynomial, by resultants."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations

from flint import fmpz_mat, fmpz_mpoly

from exactgeo import limits
from exactgeo.algebra.polynomials import rings


def bezoutian(components: Sequence[fmpz_mpoly]) -> list[fmpz_mat]:
    """Return one matrix a component: together Bézout's pencil for a curve, and Dixon's for a surface.

    Replace the parameters t by new ones a, one at a time, and stack the divided differences of the components
    under the point (x, y, ..., 1). The determinant is linear in the point and vanishes, whatever a is, when the
    point is the shape's at t. So its matrix of coefficients, monomials in t by monomials in a, loses rank there.
    """
    count = components[0].context().nvars()
    rows_at_most = math.factorial(count) * math.prod(rings.degrees(*components))
    entries = min(rows_at_most**2, rows_at_most * math.prod(sorted(map(len, components))[1:]))
    bits = sum(sorted(map(rings.coefficient_bits, components))[1:])
    # Each entry is held several times over: in the polynomials, in the matrices, and in their minor.
    limits.require_memory(4 * len(components) * entries, bits, "the resultant's matrix")
    ring = rings.integer_ring(2 * count)
    old, new = ring.gens()[:count], ring.gens()[count:]
    levels = [[c.compose(*new[:k], *old[k:], ctx=ring) for c in components] for k in range(count + 1)]
    rows = [[(p - q) / (old[k] - new[k]) for p, q in zip(levels[k], levels[k + 1])] for k in range(count)]
    cofactors = [dict(zip(rings.monomials(c), c.coeffs())) for c in rings.cross_product([*rows, levels[0]])]
    row_of, column_of = (
        {monomial: i for i, monomial in enumerate(sorted({e[part] for terms in cofactors for e in terms}))}
        for part in (slice(count), slice(count, None))
    )
    matrices = [fmpz_mat(len(row_of), len(column_of)) for _ in cofactors]
    for matrix, terms in zip(matrices, cofactors):
        for exponents, coefficient in terms.items():
            matrix[row_of[exponents[:count]], column_of[exponents[count:]]] = coefficient
    return matrices


def bezout_ranks(components: Sequence[fmpz_mpoly]) -> list[int]:
    """Return the ranks of a plane curve's three matrices, without building them."""
    pairs = [(a, b) for a, b in combinations(components, 2) if a and b]
    return [int(max(a.total_degree(), b.total_degree()) - a.gcd(b).total_degree()) for a, b in pairs]


def sylvester(components: Sequence[fmpz_mpoly]) -> fmpz_mpoly:
    """Return FLINT's own resultant for a plane curve: a power of the implicit polynomial."""
    ring = rings.integer_ring(3)
    x, y, t = ring.gens()
    top_x, top_y, denominator = (component.compose(t, ctx=ring) for component in components)
    first, second = (
        (numerator - v * denominator) / numerator.gcd(denominator) for numerator, v in ((top_x, x), (top_y, y))
    )
    return first.resultant(second, 2).project_to_context(rings.integer_ring(2))


def sylvester_is_quick(components: Sequence[fmpz_mpoly]) -> bool:
    """Whether the curve is so small or sparse that FLINT's resultant beats setting up a pencil."""
    terms, bits = sum(map(len, components)), max(map(rings.coefficient_bits, components))
    return bits < 256 and (terms <= 5 or rings.degrees(*components)[0] <= 6)
