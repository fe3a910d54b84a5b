"""The determinant of x0*M0 + x1*M1 + ..., for integer matrices, from characteristic polynomials modulo primes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from random import Random
from typing import Any

from flint import fmpz_mat, fmpz_mpoly, nmod_mat, nmod_poly

from exactgeo import limits
from exactgeo.algebra import modular, rings
from exactgeo.algebra.rings import Exponents


def combination(matrices: Sequence[Any], weights: Sequence[int]) -> Any:
    return rings.pairwise_sum([matrix * weight for matrix, weight in zip(matrices, weights)])


def maximal_minor(matrices: Sequence[fmpz_mat], random: Random) -> list[fmpz_mat]:
    """Return a square, regular part of the pencil. It is a largest one, unless a random point is unlucky."""
    prime = next(modular.primes())
    generic = nmod_mat(combination(matrices, [random.randrange(prime) for _ in matrices]), prime)
    columns, rows = modular.pivots(generic), modular.pivots(generic.transpose())
    tables = [matrix.tolist() for matrix in matrices]
    # Each row's content would only lengthen the determinant.
    joined = [[table[i][j] for table in tables for j in columns] for i in rows]
    joined = [[entry // content for entry in row] for row in joined for content in [math.gcd(*row)]]
    size = len(rows)
    return [fmpz_mat([row[k * size : (k + 1) * size] for row in joined]) for k in range(len(matrices))]


class Determinant:
    """A regular pencil's determinant, with the last variable set to 1.

    One variable, the lead, has an invertible matrix, so that one characteristic polynomial gives the determinant
    along a whole line. Another is 1, since the determinant is homogeneous. The rest run over a grid.
    """

    def __init__(self, matrices: Sequence[fmpz_mat], random: Random) -> None:
        self.size, self.matrices = matrices[0].nrows(), list(matrices)
        ranks = [matrix.rank() for matrix in matrices]  # Each bounds the degree in its variable.
        *self.grid_axes, self.base, self.lead = sorted(range(len(matrices)), key=ranks.__getitem__)
        self.shear = [0] * len(matrices)
        spread = 1
        while (self.matrices[self.lead].rank() if any(self.shear) else ranks[self.lead]) < self.size:
            self.shear = [random.randint(-spread, spread) * (i != self.lead) for i in range(len(matrices))]
            self.matrices[self.lead] = matrices[self.lead] + combination(matrices, self.shear)
            spread += 1
        self.caps = [ranks[axis] for axis in self.grid_axes]
        self.terms = _count_terms(self.caps, self.size)

    def candidates(self) -> Iterator[fmpz_mpoly]:
        """Yield polynomials that are probably the determinant. The last one certainly is."""
        limits.require("IMPLICIT_TERMS", self.terms, "the number of terms that the resultant could have")
        # On the unit torus Hadamard's inequality bounds the determinant, and so each of its coefficients.
        rows = zip(*(matrix.tolist() for matrix in self.matrices))
        bits = sum(sum(sum(map(abs, entries)) ** 2 for entries in zip(*row)).bit_length() for row in rows) // 2 + 2
        limits.require("IMPLICIT_BITS", bits, "the number of bits that the resultant's coefficients could have")
        limits.require("POLYNOMIAL_BITS", bits * self.terms, "the number of bits that the resultant could have")
        nodes = [n for n in rings.simplex(len(self.caps), self.size) if all(map(int.__le__, n, self.caps))]
        lift = modular.Lift()
        for prime in modular.primes():
            residues = self._modulo(prime, nodes)
            if residues is not None:
                lift.add(residues, prime)
                certain = lift.modulus.bit_length() > bits + 1
                if certain or lift.looks_complete():
                    yield self._assemble(nodes, lift.integers())
                if certain:
                    return

    def _modulo(self, prime: int, nodes: list[Exponents]) -> list[int] | None:
        lead = nmod_mat(self.matrices[self.lead], prime)
        scale = lead.det()
        if not int(scale):
            return None
        inverse = -lead.inv()
        base, *steps = (inverse * nmod_mat(self.matrices[i], prime) for i in (self.base, *self.grid_axes))
        values = {}
        for node, matrix in _walk(base, steps, self.caps, self.size):
            values[node] = matrix.charpoly()
        _interpolate(values, prime)
        residues: list[int] = []
        for node in nodes:
            coefficients = (values[node] * scale).truncate(length := self.size - sum(node) + 1).coeffs()
            residues += map(int, coefficients)
            residues += [0] * (length - len(coefficients))
        return residues

    def _assemble(self, nodes: list[Exponents], coefficients: Sequence[Any]) -> fmpz_mpoly:
        axes = (*self.grid_axes, self.base, self.lead)
        variables = len(axes) - 1
        order = [axes.index(axis) for axis in range(variables + 1)]
        exponents = ((*node, self.size - sum(node) - k, k) for node in nodes for k in range(self.size - sum(node) + 1))
        ring = rings.integer_ring(variables)
        if not any(self.shear):
            return ring.from_dict({tuple(e[i] for i in order[:-1]): c for e, c in zip(exponents, coefficients) if c})
        terms = {tuple(e[i] for i in order): c for e, c in zip(exponents, coefficients) if c}
        x = [*ring.gens(), ring.constant(1)]
        unsheared = [x[i] - shear * x[self.lead] for i, shear in enumerate(self.shear)]
        return rings.integer_ring(variables + 1).from_dict(terms).compose(*unsheared, ctx=ring)


def _count_terms(caps: Sequence[int], degree: int) -> int:
    if not caps:
        return degree + 1
    return sum(_count_terms(caps[1:], degree - k) for k in range(min(caps[0], degree) + 1))


def _walk(
    matrix: nmod_mat, steps: Sequence[nmod_mat], caps: Sequence[int], budget: int
) -> Iterator[tuple[Exponents, nmod_mat]]:
    """Yield matrix + node · steps at each node of the grid, in lexicographic order."""
    if not steps:
        yield (), matrix
        return
    for k in range(min(caps[0], budget) + 1):
        for node, value in _walk(matrix, steps[1:], caps[1:], budget - k):
            yield (k, *node), value
        matrix = matrix + steps[0]


def _interpolate(values: dict[Exponents, nmod_poly], prime: int) -> None:
    """Turn values on a staircase grid into coefficients, in place.

    Both steps (to Newton's basis, and from it to powers) are triangular along each axis, so on a staircase they
    never need a missing node, provided that the first is done on all axes before the second.
    """
    lines: list[list[Exponents]] = []
    for axis in range(len(next(iter(values)))):
        parallel: dict[Exponents, list[Exponents]] = {}
        for node in values:
            parallel.setdefault(node[:axis] + node[axis + 1 :], []).append(node)
        lines += parallel.values()
    inverse_factorials = [1]
    for k in range(1, max(map(len, lines))):
        inverse_factorials.append(inverse_factorials[-1] * pow(k, -1, prime) % prime)
    for line in lines:
        row = [values[node] for node in line]
        for node, scale in zip(line, inverse_factorials):
            values[node] = row[0] * scale
            row = list(map(nmod_poly.__sub__, row[1:], row))
    for line in lines:
        row = [values[node] for node in line]
        for k in range(len(row) - 2, 0, -1):
            for j in range(k, len(row) - 1):
                row[j] -= row[j + 1] * k
        values.update(zip(line, row))
