"""The determinant of x0*M0 + x1*M1 + ..., for integer matrices, from characteristic polynomials modulo primes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, pairwise, repeat
from operator import itemgetter, le, sub
from random import Random
from typing import NamedTuple

from flint import fmpz, fmpz_mat, fmpz_mpoly, nmod, nmod_mat, nmod_poly

from exactgeo import limits
from exactgeo.algebra.polynomials import modular, rings
from exactgeo.algebra.polynomials.rings import Exponents
from exactgeo.errors import LimitError
from exactgeo.progress import counted


class TermsError(LimitError):
    """The determinant could have too many terms. The equation, which is one of its factors, may still be small."""


def combination(matrices: Sequence[fmpz_mat], weights: Sequence[int]) -> fmpz_mat:
    return rings.pairwise_sum([matrix * weight for matrix, weight in zip(matrices, weights)])


def maximal_minor(matrices: Sequence[fmpz_mat], random: Random) -> list[fmpz_mat]:
    """Return a square, regular part of the pencil. It is a largest one, unless a random point is unlucky."""
    prime = next(modular.primes())
    generic = nmod_mat(combination(matrices, [random.randrange(prime) for _ in matrices]), prime)
    columns, rows = modular.pivots(generic), modular.pivots(generic.transpose())
    # A rank modulo a prime is quick, and a minor's is at least the matrix's less the rows and columns that it lacks.
    if _count_terms([len(rows)] * (len(matrices) - 2), len(rows)) > limits.IMPLICIT_TERMS:
        lacks = generic.nrows() + generic.ncols() - 2 * len(rows)
        require_terms([max(nmod_mat(matrix, prime).rank() - lacks, 0) for matrix in matrices], len(rows))
    tables = [matrix.tolist() for matrix in matrices]
    # Each row's content would only lengthen the determinant.
    joined = [[table[i][j] for table in tables for j in columns] for i in rows]
    joined = [[entry // content for entry in row] for row in joined for content in [math.gcd(*row)]]
    size = len(rows)
    return [fmpz_mat([row[k * size : (k + 1) * size] for row in joined]) for k in range(len(matrices))]


class Determinant:
    """A regular pencil's determinant.

    One variable, the lead, has an invertible matrix, so that one characteristic polynomial gives the determinant
    along a whole line. Another is 1, since the determinant is homogeneous. The rest run over a grid.
    """

    def __init__(self, matrices: Sequence[fmpz_mat], random: Random) -> None:
        self.size, self.matrices = matrices[0].nrows(), list(matrices)
        ranks = list(map(_rank, matrices))  # Each bounds the degree in its variable.
        self.terms = require_terms(ranks, self.size)
        *self.grid_axes, self.base, self.lead = sorted(range(len(matrices)), key=ranks.__getitem__)
        self.shear = [0] * len(matrices)
        spread = 1
        while (_rank(self.matrices[self.lead]) if any(self.shear) else ranks[self.lead]) < self.size:
            self.shear = [random.randint(-spread, spread) * (i != self.lead) for i in range(len(matrices))]
            self.matrices[self.lead] = matrices[self.lead] + combination(matrices, self.shear)
            spread += 1
        self.caps = [ranks[axis] for axis in self.grid_axes]

    def candidates(self) -> Iterator[fmpz_mpoly]:
        """Yield polynomials that are probably the determinant. The last one certainly is."""
        # On the unit torus Hadamard's inequality bounds the determinant, and so each of its coefficients.
        rows = zip(*(matrix.tolist() for matrix in self.matrices))
        squares = (sum(x * x for part in row for x in part) * len(self.matrices) for row in rows)
        bits = sum(square.bit_length() for square in squares) // 2 + 2
        limits.require("IMPLICIT_BITS", bits, "the number of bits that the resultant's coefficients could have")
        limits.require("POLYNOMIAL_BITS", bits * self.terms, "the number of bits that the resultant could have")
        grid = _grid(self.caps, self.size)
        lift = modular.Lift(self.terms)
        for prime in counted(modular.primes(), "primes"):
            residues = self._modulo(prime, grid)
            if residues is not None:
                lift.add(residues, prime)
                certain = lift.modulus.bit_length() > bits + 1
                if certain or lift.looks_complete():
                    yield self._assemble(grid, lift.integers())
                if certain:
                    return

    def _modulo(self, prime: int, grid: _Grid) -> nmod_poly | None:
        lead = nmod_mat(self.matrices[self.lead], prime)
        scale = lead.det()
        if not int(scale):
            return None
        inverse = -lead.inv()
        base, *steps = (inverse * nmod_mat(self.matrices[i], prime) for i in (self.base, *self.grid_axes))
        values = list(map(nmod_mat.charpoly, _walk(base, steps, self.caps, self.size)))
        return _joined(_interpolate(values, grid, scale), grid.starts)

    def _assemble(self, grid: _Grid, coefficients: Sequence[fmpz]) -> fmpz_mpoly:
        axes = (*self.grid_axes, self.base, self.lead)
        in_order = itemgetter(*(axes.index(axis) for axis in range(len(axes))))
        lefts = ((node, self.size - sum(node)) for node in grid.nodes)
        exponents = [in_order((*node, left - k, k)) for node, left in lefts for k in range(left + 1)]
        form = rings.integer_ring(len(axes)).from_dict(dict(zip(exponents, coefficients)))
        x = form.context().gens()
        return form.compose(*(v - shear * x[self.lead] for v, shear in zip(x, self.shear))) if any(self.shear) else form


def _rank(matrix: fmpz_mat) -> int:
    """Exact elimination is slow on long entries, and a prime usually shows that no line but a zero one is dependent."""
    least = nmod_mat(matrix, next(modular.primes())).rank()
    return least if least == matrix.nrows() or least == sum(map(any, matrix.tolist())) else matrix.rank()


def _joined(parts: list[nmod_poly], starts: list[int]) -> nmod_poly:
    """Lay the parts' coefficients end to end, without taking them out of FLINT."""
    while len(parts) > 1:
        pairs = zip(parts[::2], parts[1::2], starts[::2], starts[1::2])
        parts, starts = [a + b.left_shift(j - i) for a, b, i, j in pairs] + parts[len(parts) & ~1 :], starts[::2]
    return parts[0]


def require_terms(ranks: Sequence[int], size: int) -> int:
    """Return how many terms the determinant of matrices with these ranks could have, or raise `LimitError`."""
    terms = _count_terms(sorted(ranks)[:-2], size)
    try:
        limits.require("IMPLICIT_TERMS", terms, "the number of terms that the resultant could have")
    except LimitError as error:
        raise TermsError(*error.args) from None
    return terms


def _count_terms(caps: Sequence[int], degree: int) -> int:
    """Count the monomials of at most this degree, in one variable more than those whose degrees are capped."""
    counts = list(range(1, degree + 2))
    for cap in caps:
        sums = [0, *accumulate(counts)]
        counts = [sums[d + 1] - sums[max(d - cap, 0)] for d in range(degree + 1)]
    return counts[degree]


class _Grid(NamedTuple):
    """A staircase of nodes in lexicographic order, and its lines along each axis in turn, as indices."""

    nodes: list[Exponents]
    lines: list[list[int]]
    factorials: list[int]  # For each node, the product of its coordinates' factorials.
    starts: list[int]  # And where its coefficients start among all.


def _grid(caps: Sequence[int], degree: int) -> _Grid:
    nodes = [node for node in rings.simplex(len(caps), degree) if all(map(le, node, caps))]
    lines: dict[tuple[int, Exponents], list[int]] = {}
    for axis in range(len(caps)):
        for index, node in enumerate(nodes):
            lines.setdefault((axis, node[:axis] + node[axis + 1 :]), []).append(index)
    starts = list(accumulate((degree - sum(node) + 1 for node in nodes), initial=0))
    return _Grid(nodes, list(lines.values()), [math.prod(map(math.factorial, node)) for node in nodes], starts)


def _walk(matrix: nmod_mat, steps: Sequence[nmod_mat], caps: Sequence[int], budget: int) -> Iterator[nmod_mat]:
    """Yield matrix + node · steps at each node of the grid."""
    line = accumulate(repeat(steps[0], min(caps[0], budget)), initial=matrix)
    if len(steps) == 1:
        return line
    return chain.from_iterable(_walk(start, steps[1:], caps[1:], budget - k) for k, start in enumerate(line))


def _interpolate(values: list[nmod_poly], grid: _Grid, scale: nmod) -> list[nmod_poly]:
    """Return `scale` times the coefficients of the polynomial with these values on the grid.

    Both steps (to Newton's basis, and from it to powers) are triangular along each axis, so on a staircase they
    never need a missing node, provided that the first is done on all axes before the second.
    """
    for line in grid.lines:
        row = [values[index] for index in line]
        for index in line[1:]:
            row = list(map(sub, row[1:], row))
            values[index] = row[0]
    prime = scale.modulus()
    scales = {factorial: scale / (factorial % prime) for factorial in set(grid.factorials)}
    values = [value * scales[factorial] for value, factorial in zip(values, grid.factorials)]
    places = [nmod(k, prime) for k in range(max(map(len, grid.lines)))]
    for line in grid.lines:
        for k in range(len(line) - 2, 0, -1):
            for index, following in pairwise(line[k:]):
                values[index] -= values[following] * places[k] if k > 1 else values[following]
    return values
