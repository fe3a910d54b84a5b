"""Linear programs over half-spaces, solved without listing any vertices."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from exactgeo.algebra.numbers import RationalLike, over_common_denominator, point
from exactgeo.errors import InputError
from exactgeo.polytopes.simplex import Tableau
from exactgeo.polytopes.vectors import Point, negated, read_halfspaces


class Optimum(NamedTuple):
    """The best `value` of a linear objective, and the lexicographically first `point` that attains it."""

    value: Fraction
    point: Point


def linear_program(
    objective: Iterable[RationalLike],
    A: Iterable[Iterable[RationalLike]],
    b: Iterable[RationalLike],
    *,
    maximize: bool = False,
) -> Optimum | None:
    """Minimise objective · x subject to A x ≤ b, or maximise it. Return `None` if no x is feasible.

    The region may be unbounded, but an unbounded objective raises `InputError`. Among optimal points each
    coordinate in turn is made least or, if it has no least value, as near to zero as it can be.

    >>> linear_program([1, 1], [[-1, -2], [-2, -1]], [-1, -1])
    Optimum(value=Fraction(2, 3), point=(Fraction(1, 3), Fraction(1, 3)))
    """
    costs = point(objective, name="objective")
    rows = read_halfspaces(A, b, len(costs))
    tableau = Tableau(rows, [None] * len(rows), len(costs))
    if not tableau.make_feasible():
        return None
    scaled, denominator = over_common_denominator(costs)
    gains = scaled if maximize else negated(scaled)
    best = tableau.maximize(gains)
    if best is None:
        side = "above" if maximize else "below"
        raise InputError(f"the objective is unbounded {side} on this region; add a half-space that stops it")
    tableau.keep_optimal(gains)
    for axis in range(len(costs)):
        _settle(tableau, axis)
    return Optimum((best if maximize else -best) / denominator, tuple(map(tableau.value, range(len(costs)))))


def _settle(tableau: Tableau, axis: int) -> None:
    up, down = (0,) * axis + (1,), (0,) * axis + (-1,)
    if tableau.maximize(down) is not None:
        tableau.keep_optimal(down)
    elif (highest := tableau.maximize(up)) is not None and highest < 0:
        tableau.keep_optimal(up)
    else:
        tableau.fix(axis, 0)
