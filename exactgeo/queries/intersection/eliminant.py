"""A polynomial whose roots hold every parameter at which a rational curve is on a patch, from Dixon's matrix."""

from __future__ import annotations

import math
from collections.abc import Sequence

from flint import fmpz_mat, fmpz_poly, nmod_mat

from exactgeo import limits
from exactgeo.algebra.polynomials import modular
from exactgeo.progress import counted
from exactgeo.queries.implicit.pencil import combination
from exactgeo.queries.implicit.resultant import bezoutian
from exactgeo.shapes.piecewise.rational import Patch
from exactgeo.shapes.shape import derived

# Parameters at which to look for a regular matrix. A curve that is on the surface at all of them is left to others.
_SHIFTS = (-1, 2, -2, 3)


def eliminant_along(patch: Patch, components: Sequence[fmpz_poly]) -> fmpz_poly:
    """Take a curve's numerators and denominator. Return zero if the patch has base points, or holds the curve.

    The matrix is linear in a point, and at the patch's point (u, v) the powers of u and v are in its kernel.
    """
    planes, count = fmpz_mat([net.values for net in patch.nets]).transpose().nullspace()
    if count:
        return sum((planes[k, 0] * p for k, p in enumerate(components)), fmpz_poly())
    pencil = derived(patch.shape, bezoutian, lambda: bezoutian(patch.polynomials))
    size, degree = pencil[0].nrows(), max(p.degree() for p in components)
    m, n = (max(int(p.degrees()[k]) for p in patch.polynomials) for k in (0, 1))
    if not size == pencil[0].ncols() == 2 * m * n > 0 or degree < 1:
        return fmpz_poly()
    limits.require("ALGEBRAIC_DEGREE", size * degree, "the degree of a crossing's parameter")
    for shift in _SHIFTS:  # In powers of 1 / (s - shift), the leading matrix is the one at s = shift.
        moved = [p(fmpz_poly([shift, 1])) for p in components]
        matrices = [combination(pencil, [int(p[k]) for p in moved]) for k in range(degree + 1)]
        if nmod_mat(matrices[0], next(modular.primes())).det():
            return _determinant(matrices)(fmpz_poly([-shift, 1]))
    return fmpz_poly()


def _determinant(matrices: Sequence[fmpz_mat]) -> fmpz_poly:
    """Return det(M0 + x M1 + ...), where M0 is regular, from the block companion matrix modulo primes.

    On the unit circle, and so in each coefficient, it is at most Hadamard's bound for the sums of the entries' sizes.
    """
    size, degree, tables = matrices[0].nrows(), len(matrices) - 1, [matrix.tolist() for matrix in matrices]
    contents = [math.gcd(*(int(x) for table in tables for x in table[i])) for i in range(size)]
    rows = [[int(x) // content for table in tables for x in table[i]] for i, content in enumerate(contents)]
    squares = (sum(sum(map(abs, row[j::size])) ** 2 for j in range(size)) for row in rows)
    bits, order = sum(square.bit_length() for square in squares) // 2 + 3, size * degree
    limits.require_memory(order, bits, "a crossing's polynomial")
    lead, rest = fmpz_mat([row[:size] for row in rows]), -fmpz_mat([row[size:] for row in rows])
    on_top = fmpz_mat([[int(i == j) for j in range(size)] for i in range(order)])
    below = fmpz_mat([[int(i == j + size) for j in range(order)] for i in range(order)])
    lift, primes = modular.Lift(order + 1), modular.primes()
    for _ in counted(range(bits // 59 + 1), "primes"):
        prime, scale = next((p, d) for p in primes if (d := nmod_mat(lead, p).det()))
        solved = nmod_mat(lead, prime).solve(nmod_mat(rest, prime))
        companion = solved if degree == 1 else nmod_mat(on_top, prime) * solved + nmod_mat(below, prime)
        lift.add(companion.charpoly() * scale, prime)
    return fmpz_poly(lift.integers()[::-1])
