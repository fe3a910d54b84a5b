"""Arithmetic modulo word-size primes, and the way back to integers and rationals."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count

from flint import fmpz, fmpz_mat, fmpz_mpoly, fmpz_poly, nmod, nmod_mat, nmod_mpoly, nmod_mpoly_ctx, nmod_poly

from exactgeo.progress import counted

# A residue this many bits shorter than its modulus is unlikely to be chance. Callers still prove their answers.
SPARE_BITS = 20
_LISTED_ENTRIES = 2**22


def primes() -> Iterator[int]:
    """Yield the primes below 2**60, descending. FLINT's dot products are quickest with some bits to spare."""
    return (n for n in count(2**60 - 93, -2) if fmpz(n).is_prime())


def reduced(polynomials: Sequence[fmpz_mpoly], prime: int) -> list[nmod_mpoly]:
    ring = nmod_mpoly_ctx.get(("v", polynomials[0].context().nvars()), modulus=prime)
    return [ring.from_dict({e: int(c % prime) for e, c in polynomial.terms()}) for polynomial in polynomials]


def along(polynomial: nmod_mpoly, axis: int, at: Sequence[int]) -> nmod_poly:
    """Restrict a polynomial to the line through a point along one axis."""
    line = polynomial.subs({i: x for i, x in enumerate(at) if i != axis})
    terms = {int(exponents[axis]): int(c) for exponents, c in line.terms()}
    return nmod_poly([terms.get(k, 0) for k in range(max(terms, default=0) + 1)], polynomial.context().modulus())


def matrix(height: int, width: int, rows: Iterable[Sequence[int | nmod]], prime: int) -> nmod_mat:
    """Return the matrix of these rows. A large one is filled row by row, as a list would take six times its memory."""
    if height * width <= _LISTED_ENTRIES:
        return nmod_mat(height, width, list(chain.from_iterable(rows)), prime)
    result = nmod_mat(height, width, prime)
    for i, row in enumerate(counted(rows, "rows")):
        for j, entry in enumerate(row):
            result[i, j] = entry
    return result


def pivots(matrix: nmod_mat) -> list[int]:
    """Return the lexicographically first columns that are a basis of the column space."""
    echelon, rank = matrix.rref()
    columns: list[int] = []
    for column in range(matrix.ncols()):
        if len(columns) < rank and int(echelon[len(columns), column]):
            columns.append(column)
    return columns


class Lift:
    """A vector known modulo a growing product of primes, by the Chinese remainder theorem."""

    def __init__(self, length: int) -> None:
        self.modulus = 1
        self._vector = fmpz_poly()
        self._length = length

    def add(self, residues: list[int] | nmod_poly, prime: int) -> None:
        # A polynomial serves as a vector, so that the arithmetic runs inside FLINT.
        known = nmod_poly(self._vector, prime)
        step = (nmod_poly(residues, prime) - known) * pow(self.modulus, -1, prime)
        half = prime // 2
        digits = [d - prime if d > half else d for d in map(int, step.coeffs())]
        self._vector += fmpz_poly(digits) * self.modulus
        self.modulus *= prime

    def integers(self) -> list[fmpz]:
        """Return the residues that are nearest to zero."""
        values = self._vector.coeffs()
        return values + [fmpz(0)] * (self._length - len(values))

    def looks_complete(self) -> bool:
        return self._vector.height_bits() + SPARE_BITS < self.modulus.bit_length()

    def direction(self) -> list[int] | None:
        """Return a short integer vector that is a multiple of this one, if the modulus shows one.

        Lattice reduction on several entries at once finds their common denominator from little more than half
        the bits that reconstructing one fraction needs.
        """
        values = [int(value) for value in self.integers()]
        nonzero = [value for value in values if value]
        sample = nonzero[:: max(len(nonzero) // 6, 1)][:7]
        rows = [[1, *sample]]
        rows += [[self.modulus * (i == j) for j in range(-1, len(sample))] for i in range(len(sample))]
        scale, half = int(fmpz_mat(rows).lll()[0, 0]), self.modulus // 2
        result = [(value * scale + half) % self.modulus - half for value in values]
        # The sample may share a factor that the rest lacks, so look for what is left of the denominator.
        for index in range(len(result)):
            if abs(result[index]) << SPARE_BITS > half:
                rest = _small_denominator(result[index], self.modulus)
                if rest is None:
                    return None
                scale *= rest
                result = [(value * rest + half) % self.modulus - half for value in result]
        fits = scale and max(map(abs, result)) << SPARE_BITS <= half and math.gcd(scale, self.modulus) == 1
        return result if fits else None


def _small_denominator(residue: int, modulus: int) -> int | None:
    """Return a q for which q times (q * residue, reduced) is far below the modulus, by Euclid's algorithm."""
    previous, current, before, factor = modulus, residue % modulus, 0, 1
    while current and abs(factor) * current << SPARE_BITS > modulus:
        quotient = previous // current
        previous, current = current, previous - quotient * current
        before, factor = factor, before - quotient * factor
    return abs(factor) if current else None
