"""The operations on knots that scalar splines and NURBS curves share."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any, Self

from exactgeo import limits
from exactgeo.algebra.numbers import Entry, RationalLike, argument, count, sequence
from exactgeo.algebra.rational_function import (
    simplest,
)
from exactgeo.errors import InputError, blame
from exactgeo.shapes.splines.evaluation import Evaluator
from exactgeo.shapes.splines.grid import Grid, Point
from exactgeo.shapes.splines.knot_removal import without_knot
from exactgeo.shapes.splines.knots import Basis
from exactgeo.shapes.splines.ordering import (
    between,
    brief,
)


class GridHolder:
    """An object whose data are one `Grid`."""

    __slots__ = ()
    _grid: Grid

    @classmethod
    def _of(cls, grid: Grid) -> Self:
        """Wrap a grid that needs no check. Symbols may have cancelled in it."""
        result = object.__new__(cls)
        result._grid = grid.settled() if grid.symbolic else grid  # type: ignore[misc]
        return result

    def _plain(self, knots: Iterable[Any]) -> tuple[Any, ...]:
        """Return knots as a user sees them."""
        return tuple(map(simplest, knots) if self._grid.symbolic else knots)


class UnivariateSpline(GridHolder):
    """A function of one parameter in B-spline form."""

    __slots__ = ()
    _evaluator: Evaluator

    def _quick_point(self, t: Any) -> Point | None:
        """Return the point at a rational parameter, if `Evaluator` can."""
        if type(t) not in (Fraction, float, int, str):
            return None
        if not hasattr(self, "_evaluator"):
            self._evaluator = Evaluator(self._grid)  # type: ignore[misc]
        return self._evaluator.at(argument(t, "t"))

    @property
    def degree(self) -> int:
        return self._grid.bases[0].degree

    @property
    def knots(self) -> tuple[Fraction, ...]:
        return self._plain(self._grid.bases[0].knots)

    @property
    def domain(self) -> tuple[Fraction, Fraction]:
        """The first and last parameter: the knots at `degree` from either end."""
        return self._plain(self._grid.bases[0].domain)

    @property
    def breaks(self) -> tuple[Fraction, ...]:
        """The distinct knots of the domain. Piece i runs from break i to break i + 1."""
        return self._plain(self._grid.bases[0].breaks())

    def greville(self) -> tuple[Fraction, ...]:
        """Return the parameter that belongs to each control point: the mean of its `degree` inner knots."""
        return self._grid.bases[0].greville()

    def insert_knot(self, t: RationalLike, times: int = 1) -> Self:
        """Return the same function with `t` among the knots so many more times."""
        return self._of(self._grid.refined(0, repeated_knot(self._grid.bases[0], t, "t", times)))

    def refine(self, knots: Iterable[RationalLike] | None = None) -> Self:
        """Insert many knots at once; by default the middle of every span."""
        return self._of(self._grid.refined(0, added_knots(self._grid.bases[0], knots, "knots")))

    def remove_knot(self, t: RationalLike) -> Self:
        """Return the same function with one copy of the knot fewer. If there is none, raise `InputError`."""
        return self._of(without_knot(self._grid, 0, removed_knot(self._grid.bases[0], t, "t")))

    def elevate(self, by: int = 1) -> Self:
        """Return the same function at a higher degree, on clamped knots."""
        return self._of(self._grid.elevated([count(by, "by")]))

    def split(self, t: RationalLike) -> tuple[Self, Self]:
        """Return the parts before and after `t`, on clamped knots. They keep their parameters."""
        before, after = self._grid.split(0, inner_parameter(self._grid.bases[0], t, "t"))
        return self._of(before), self._of(after)

    def reverse(self) -> Self:
        """Return the function run backwards over the same domain."""
        return self._of(self._grid.reversed(0))


def repeated_knot(basis: Basis, t: Entry, name: str, times: int) -> list[Fraction]:
    limits.require("CONTROL_POINTS", count(times, "times"), "the number of knots to insert")
    return [basis.check(t, name, symbolic=True)] * times


def added_knots(basis: Basis, knots: object, name: str) -> list[Fraction]:
    if knots is None:
        return [between(simplest((a + b) / 2), a, b) for a, b in pairwise(basis.breaks())]
    return [basis.check(t, f"{name}[{i}]", symbolic=True) for i, t in enumerate(sequence(knots, name))]


def removed_knot(basis: Basis, value: object, name: str) -> Fraction:
    with blame(name):
        t = simplest(value)
    if t not in basis.knots:
        raise InputError(f"{brief(t)} is not a knot")
    return basis.knots[basis.knots.index(t)]


def inner_parameter(basis: Basis, value: object, name: str) -> Fraction:
    t: Fraction = basis.check(value, name, symbolic=True)
    if t in basis.domain:
        raise InputError(f"{name} is {brief(t)}, an end of the domain, so one part would be empty")
    return t
