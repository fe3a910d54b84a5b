"""The true optimum at degrees 1, 2 and 3, in algebraic numbers."""

from __future__ import annotations

from typing import NamedTuple

from exactgeo.algebra.numbers import count
from exactgeo.algebra.polynomial import Polynomial
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.errors import InputError
from exactgeo.queries.enclosures.pattern import ends, mirrored

Rows = tuple[tuple[Algebraic, ...], ...]


class ClosedForm(NamedTuple):
    """The fields mean what they do in a `MinvoBasis` on [-1, 1]."""

    matrix: Rows
    roots: Rows
    determinant: Algebraic


def minvo_closed_form(degree: int) -> ClosedForm:
    """Return the optimum that `minvo_basis` rounds, for a degree up to 3.

    >>> minvo_closed_form(2).determinant == 3 * Algebraic(3).sqrt() / 16
    True
    """
    if (degree := count(degree, "degree", 1)) > 3:
        raise InputError(f"closed forms are known for the degrees 1, 2 and 3, not {degree}; use minvo_basis")
    roots = mirrored(degree, _stationary_roots(degree))
    rows = [_expand(ends(degree, i), row) for i, row in enumerate(roots)]
    # The scales are orthogonal to every column but the constant one.
    scales = rings.cross_product(list(zip(*rows))[:-1])
    total = sum(scale * row[-1] for scale, row in zip(scales, rows))
    matrix = tuple(tuple(scale / total * c for c in row) for scale, row in zip(scales, rows))
    (determinant,) = rings.maximal_minors(matrix).values()
    every = tuple(tuple(sorted([*row, *map(Algebraic, ends(degree, i))])) for i, row in enumerate(roots))
    return ClosedForm(matrix, every, abs(determinant))


def _stationary_roots(degree: int) -> list[list[Algebraic]]:
    """Return the double roots of the first half of the basis, from the equations of a zero gradient."""
    if degree == 1:
        return [[]]
    if degree == 2:
        return [[1 / Algebraic(3).sqrt()], []]
    outer, _, inner = (root for root, _ in Polynomial("36*x^4 + 156*x^3 + 137*x^2 + 28*x - 1").roots(-1, 1))
    return [[inner], [-outer]]


def _expand(simple: tuple[int, ...], double: list[Algebraic]) -> list[Algebraic]:
    """Return the coefficients of the monic polynomial, highest power first."""
    row = [Algebraic(1)]
    for root in (*map(Algebraic, simple), *double, *double):
        row = [a - root * b for a, b in zip([*row, Algebraic(0)], [Algebraic(0), *row])]
    return row
