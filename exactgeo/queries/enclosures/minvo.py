"""The MINVO basis (Tordesillas and How), with rational coefficients and exactly feasible."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_mat, fmpz_poly, nmod_mat

from exactgeo import limits
from exactgeo.algebra.numbers import count, from_fmpq, to_fmpq
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import InputError, quote
from exactgeo.queries.enclosures.basis import Basis
from exactgeo.queries.enclosures.classical import STANDARD, T, read_degree, read_interval
from exactgeo.queries.enclosures.optimum import model_roots, optimal_roots
from exactgeo.queries.enclosures.pattern import Roots, ends
from exactgeo.queries.enclosures.proof import FEASIBLE, Proof, prove
from exactgeo.shapes.geometry import RangeLike

BITS = 32
_PRIME = 2**61 - 1


def minvo_basis(degree: int, *, interval: RangeLike = (-1, 1), bits: int = BITS, model: bool = False) -> MinvoBasis:
    """Return the basis whose control points span the smallest simplex round a polynomial curve.

    Its polynomials are rational, exactly non-negative on `interval`, and add up to exactly one. Their roots are the
    optimum's, rounded to `bits` binary places on [-1, 1]. With `model`, they come from the paper's Eq. 4 instead.

    Eq. 4 is infeasible first at degree 105.

    >>> basis = minvo_basis(3)
    >>> sum(basis.polynomials) == 1, round(float(basis.determinant), 12), basis.optimality
    (True, 0.331882886755, 'proved global')
    """
    degree, bits = read_degree(degree), count(bits, "bits", 1)
    interval = read_interval(interval, degree)
    limits.require("MINVO_BITS", max(degree, 16) ** 2 * bits, "bits, times the square of the degree (or of 16),")
    if not isinstance(model, bool):
        raise InputError(f"model must be True or False, not {quote(model)}")
    return _placed(degree, interval, bits, model)


class MinvoBasis(Basis):
    """A `Basis` that also has its `roots`, and says what is proved of its `optimality`."""

    bits: int
    _solution: _Solution

    def __init__(self, degree: int, interval: Interval, bits: int, model: bool) -> None:
        solution = _solve(degree, bits, model)
        inner = (T - to_fmpq(interval.midpoint)) * to_fmpq(2 / interval.width)
        rows = [fmpq_poly(row) if interval == STANDARD else fmpq_poly(row)(inner) for row in solution.rows]
        options = ("interval", interval, STANDARD), ("bits", bits, BITS), ("model", model, False)
        changed = tuple((name, value) for name, value, default in options if value != default)
        super().__init__("minvo", interval, solution.scales, rows, (minvo_basis, (degree,), changed))
        self.__dict__.update(bits=bits, _solution=solution)

    @cached_property
    def roots(self) -> tuple[tuple[Fraction, ...], ...]:
        """Each polynomial's roots, ascending. Those inside the interval are double, and its ends are simple."""
        rows = enumerate(self._solution.roots)
        return tuple(self._moved(sorted([*row, *map(Fraction, ends(self.degree, i))])) for i, row in rows)

    @property
    def optimality(self) -> str:
        """What is proved. The proof runs when this or `gap` is first read.

        "proved global": no feasible basis, of any form, has a determinant above (1 + `gap`) times this one's.
        "proved local": a strict local maximum among all feasible bases has roots within 2**-bits of these (on
        [-1, 1]), and a determinant at most (1 + `gap`) times this one's.
        "feasible": neither is proved with a `gap` of 1e-12 or less.
        """
        return self._proof.status

    @property
    def gap(self) -> Fraction | None:
        """The bound in `optimality`, a power of ten. It is `None` for a basis that is only feasible."""
        return self._proof.gap

    @property
    def _proof(self) -> Proof:
        return Proof(FEASIBLE) if self._solution.is_model else _prove(self.degree, self.bits)

    @cached_property
    def determinant(self) -> Fraction:
        """The absolute value of the determinant of `matrix`. An enclosing simplex's volume is inverse to it."""
        n, pairs = self.degree, (self.degree + 1) // 2
        # The sums and differences of mirror images are even and odd, which splits the matrix in two.
        rest = math.prod((_determinant(part) for part in _parts(self._solution.rows)), start=fmpq(2) ** pairs)
        rest *= to_fmpq(2 / self.interval.width) ** (n * (n + 1) // 2) * (1 if n % 2 else self._scales[pairs])
        return from_fmpq(abs(_product(self._scales[:pairs]) ** 2 * rest))

    def _in_rows(self, coefficients: fmpq_mat) -> list[list[fmpq]]:
        """Solve for the even and the odd part apart. At high degrees that is many times quicker."""
        polynomials = [fmpq_poly(row[::-1]) for row in coefficients.tolist()]
        if self.interval != STANDARD:
            inner = T * to_fmpq(self.interval.width / 2) + to_fmpq(self.interval.midpoint)
            polynomials = [polynomial(inner) for polynomial in polynomials]
        even, odd = (
            _solve_rows(part, [[p[k] for p in polynomials] for k in range(parity, self.degree + 1, 2)])
            for parity, part in enumerate(_parts(self._solution.rows))
        )
        return list(map(_unfolded, even, odd))

    def _double_roots(self) -> Sequence[Sequence[Fraction]]:
        return list(map(self._moved, self._solution.roots))

    def _moved(self, roots: Sequence[Fraction]) -> tuple[Fraction, ...]:
        return tuple(self.interval.midpoint + root * self.interval.width / 2 for root in roots)


class _Solution(NamedTuple):
    """A basis on [-1, 1]."""

    roots: Roots
    scales: Sequence[fmpq]
    rows: Sequence[fmpz_poly]
    is_model: bool


_placed = lru_cache(maxsize=32)(MinvoBasis)


@lru_cache(maxsize=32)
def _solve(degree: int, bits: int, model: bool) -> _Solution:
    """Round the roots, and then solve for the scales exactly. That makes the sum one, whatever the roots are."""
    roots = (model_roots if model else optimal_roots)(degree, bits)
    rows = [_with_roots(ends(degree, i), row) for i, row in enumerate(roots)]
    even, odd = _parts(rows)
    scales = None
    if all(abs(root) < 1 for row in roots for root in row) and _is_regular(even) and _is_regular(odd):
        (sums,) = _solve_rows(even, [[fmpq(int(k == 0))] for k in range(len(even))])
        scales = _unfolded(sums, [fmpq(0)] * len(odd))
    if scales is None or min(scale.p for scale in scales) <= 0:
        source, mend = ("the model", "use the optimum, or more bits") if model else ("the optimum", "use more bits")
        raise InputError(f"at degree {degree}, the roots of {source} with {bits} bits give no feasible basis; {mend}")
    return _Solution(roots, scales, rows, model)


@lru_cache(maxsize=256)
def _prove(degree: int, bits: int) -> Proof:
    return prove(_solve(degree, bits, False).roots, bits)


def _with_roots(simple: Sequence[int], double: Sequence[Fraction]) -> fmpz_poly:
    half = math.prod((fmpz_poly([-root.numerator, root.denominator]) for root in double), start=fmpz_poly([1]))
    return math.prod((fmpz_poly([1, -end]) for end in simple), start=half * half)


def _parts(rows: Sequence[fmpz_poly]) -> list[list[list[fmpz]]]:
    """Return the even and the odd coefficients of the first half of the rows, one power a row."""
    parities = range(0, len(rows), 2), range(1, len(rows), 2)
    return [[[row[k] for row in rows[: len(powers)]] for k in powers] for powers in parities]


def _without_contents(matrix: list[list[fmpz]]) -> tuple[fmpz_mat, list[fmpz]]:
    """Divide each row by its gcd. Dyadic roots make that about half of all the digits."""
    contents = [fmpz_poly(row).content() or fmpz(1) for row in matrix]
    return fmpz_mat([[entry // content for entry in row] for row, content in zip(matrix, contents)]), contents


def _is_regular(matrix: list[list[fmpz]]) -> bool:
    return bool(nmod_mat(matrix, _PRIME).det() or _determinant(matrix))


def _determinant(matrix: list[list[fmpz]]) -> fmpz:
    reduced, contents = _without_contents(matrix)
    return math.prod(contents, start=reduced.det())


def _solve_rows(matrix: list[list[fmpz]], right: Sequence[Sequence[fmpq]]) -> list[list[fmpq]]:
    """Return one solution for each column of `right`."""
    reduced, contents = _without_contents(matrix)
    sides = fmpq_mat([[value / content for value in row] for row, content in zip(right, contents)])
    return fmpq_mat(reduced).solve(sides).transpose().tolist()


def _unfolded(sums: list[fmpq], differences: list[fmpq]) -> list[fmpq]:
    """Return all the factors of the rows, from the sums and differences of those of mirror images."""
    pairs = list(zip(sums, differences))
    return [*((a + b) / 2 for a, b in pairs), *sums[len(pairs) :], *((a - b) / 2 for a, b in pairs[::-1])]


def _product(values: Sequence[fmpq]) -> fmpq:
    middle = len(values) // 2
    return _product(values[:middle]) * _product(values[middle:]) if middle else values[0]
