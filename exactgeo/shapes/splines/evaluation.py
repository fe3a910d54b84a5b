"""A short cut for evaluating one curve many times."""

from __future__ import annotations

import math
from bisect import bisect_left
from fractions import Fraction
from operator import mul

from exactgeo.algebra.numbers import over_common_denominator, ratio
from exactgeo.shapes.splines.grid import Grid, Point


class Evaluator:
    """It keeps the integer Bézier form of each span that is visited again, once the calls have paid for that."""

    __slots__ = ("_calls", "_forms", "_grid", "_keys")

    def __init__(self, grid: Grid) -> None:
        self._grid, self._calls = grid, 0
        self._keys: list[int] = []
        self._forms: dict[int, tuple[list[int], int, list[list[int]]] | None] = {}

    def at(self, t: Fraction) -> Point | None:
        """Return the point, or `None` to leave it to the general way, as at knots and outside the domain."""
        basis = self._grid.bases[0]
        if not self._keys:
            self._calls += 1
            if self._grid.symbolic or self._calls < 4 + len(basis.knots) // 16:
                return None
            self._keys = [(knot.numerator << 64) // knot.denominator for knot in basis.knots]
        # Where these floors differ, the numbers differ the same way.
        p, q = t.as_integer_ratio()
        span = bisect_left(self._keys, key := (p << 64) // q) - 1
        if not basis.degree <= span < basis.size or self._keys[span + 1] == key:
            return None
        if span not in self._forms:
            self._forms[span] = None
            return None
        (lower, upper), scale, columns = self._forms[span] or self._form(span)
        since, until, degree = p * scale - lower * q, upper * q - p * scale, basis.degree
        powers = [since**i * until ** (degree - i) for i in range(degree + 1)]
        *numerators, denominator = [sum(map(mul, powers, column)) for column in columns]
        return tuple([ratio(numerator, denominator) for numerator in numerators])

    def _form(self, span: int) -> tuple[list[int], int, list[list[int]]]:
        cell = self._grid.cell([span]).homogeneous()
        (basis,), size = cell.bases, len(cell.points[0])
        values, _ = over_common_denominator(x for point in cell.points for x in point)
        columns = [[math.comb(basis.degree, i) * x for i, x in enumerate(values[k::size])] for k in range(size)]
        self._forms[span] = form = (*over_common_denominator(basis.domain), columns)
        return form
