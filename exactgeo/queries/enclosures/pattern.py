"""The form of a MINVO basis: which polynomial has which roots.

Polynomial i is a positive scale, times 1 + t or 1 - t for each of its `ends`, times the squares of t - r over its
double roots r. Polynomial n - i is its mirror image.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TypeVar

from exactgeo.algebra.reals.algebraic import Algebraic

Root = TypeVar("Root")
Roots = Sequence[Sequence[Fraction]]
Number = TypeVar("Number", Fraction, float, Algebraic)


def ends(degree: int, index: int) -> tuple[int, ...]:
    """Return a polynomial's simple roots."""
    if degree % 2:
        return (-1,) if index % 2 else (1,)
    return (-1, 1) if index % 2 else ()


def clustered(degree: int, place: Callable[[Fraction, Fraction], Root]) -> list[list[Root]]:
    """Deal out the double roots `place(cluster, rank)`, whose two indices are centred on zero.

    Each polynomial gets its roots in ascending order. Clusters overlap, so sorting all roots would deal them wrongly.
    """
    roots: list[list[Root]] = [[] for _ in range(degree + 1)]
    for j in range(degree):
        owners = [*range(j + 2, degree + 1, 2), *range((j + 1) % 2, j, 2)]
        for k, owner in enumerate(owners):
            roots[owner].append(place(Fraction(2 * j + 1 - degree, 2), Fraction(2 * k + 1 - len(owners), 2)))
    return roots


def mirrored(degree: int, rows: Sequence[Sequence[Number]]) -> list[list[Number]]:
    """Complete the first half of the roots, or of a gradient, by symmetry. Any second half is ignored."""
    half = [list(row) for row in rows[: degree // 2 + 1]]
    if degree % 2 == 0:
        half[-1] = [(a - b) / 2 for a, b in zip(half[-1], half[-1][::-1])]
    return half + [[-root for root in row[::-1]] for row in half[: (degree + 1) // 2][::-1]]
