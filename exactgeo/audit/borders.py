"""A surface beside one of its knot lines, as a polynomial in s along the line and h across it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, product
from typing import Any, NamedTuple

from flint import fmpz_mat, fmpz_poly

from exactgeo.algebra.numbers import from_fmpq, over_common_denominator, to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.bernstein import power_matrix
from exactgeo.shapes.splines.grid import Grid
from exactgeo.shapes.splines.knots import Basis


class Border(NamedTuple):
    """One span of the line where parameter `axis` is `knot`, seen from the side where h has the sign `side`.

    s runs over [0, 1] as the other parameter goes from `lower` to `upper`, and h is the parameter less the knot.
    `jets[k]` holds the factors of h**k in the weight and in the coordinates times the weight.
    """

    axis: int
    knot: Fraction
    side: int
    lower: Fraction
    upper: Fraction
    jets: list[list[fmpz_poly]]

    def parameters(self, s: Any) -> tuple[Any, Any]:
        along = s * (self.upper - self.lower) + self.lower
        return (along, self.knot) if self.axis else (self.knot, along)

    def point(self, s: Fraction) -> list[Fraction]:
        weight, *numerators = (from_fmpq(polynomial(to_fmpq(s))) for polynomial in self.jets[0])
        return [numerator / weight for numerator in numerators]

    def is_collapsed(self) -> bool:
        weight, *numerators = self.jets[0]
        return all(numerator * weight[0] == weight * numerator[0] for numerator in numerators)

    def starts_regular(self) -> bool:
        """Whether the two derivatives span a plane at s = 0."""
        rows = [[polynomial[k] for polynomial in jet] for jet in self.jets[:2] for k in (0, 1)]
        return len(rows) > 2 and fmpz_mat(rows[:3]).rank() == 3

    def normal(self) -> list[fmpz_poly] | None:
        """Return the direction to which (along the line) × (into the surface) tends at the line, if it has one.

        That is the first term in h that is not zero, so rows of equal control points do no harm. Its entries are
        the minors of the two derivatives, which have a normal's angles and serve in any dimension.
        """
        last, planes = len(self.jets) - 1, list(combinations(range(1, len(self.jets[0])), 2))
        for order in range(3 * last):
            total = [fmpz_poly()] * len(planes)
            for a, b in product(range(min(order, last) + 1), repeat=2):
                if 1 <= (c := order - a - b + 1) <= last:
                    minors = rings.maximal_minors([self.jets[a], [p.derivative() for p in self.jets[b]], self.jets[c]])
                    total = [x + minors[0, i, j] * c for x, (i, j) in zip(total, planes)]
            if any(total):
                return [x * self.side ** (order + 1) for x in total]
        return None


class Surface:
    """A surface's homogeneous control net, in integers."""

    def __init__(self, grid: Grid) -> None:
        self.bases, self.dimension = grid.bases, len(grid.points[0])
        weights = grid.weights or (Fraction(1),) * len(grid.points)
        values, _ = over_common_denominator(x * w for point, w in zip(grid.points, weights) for x in (1, *point))
        size, columns = self.dimension + 1, grid.bases[1].size
        points = [values[i : i + size] for i in range(0, len(values), size)]
        rows = [points[i : i + columns] for i in range(0, len(points), columns)]
        self._nets = [[[x for point in line for x in point] for line in net] for net in (rows, zip(*rows))]
        self._powers = [
            {k: fmpz_mat(power_matrix(b.degree)) * fmpz_mat(b.extraction(k)) for k in b.spans()} for b in grid.bases
        ]

    def borders(self, axis: int, span: int, side: int) -> Iterator[Border]:
        """Yield the borders at the start (`side` 1) or at the end (-1) of a span."""
        across, along, size = self.bases[axis], self.bases[1 - axis], self.dimension + 1
        net = fmpz_mat(self._nets[axis][span - across.degree : span + 1])
        orders = (_taylor(across, span, side) * self._powers[axis][span] * net).tolist()
        for k, powers in self._powers[1 - axis].items():
            window = range(k - along.degree, k + 1)
            local = fmpz_mat([[x for row in orders for x in row[j * size : (j + 1) * size]] for j in window])
            columns = [fmpz_poly(column) for column in (powers * local).transpose().tolist()]
            jets = [columns[i : i + size] for i in range(0, len(columns), size)]
            yield Border(axis, across.knots[span + (side < 0)], side, along.knots[k], along.knots[k + 1], jets)

    def boundary(self) -> Iterator[Border]:
        for axis, basis in enumerate(self.bases):
            yield from self.borders(axis, basis.spans()[0], 1)
            yield from self.borders(axis, basis.spans()[-1], -1)


def _taylor(basis: Basis, span: int, side: int) -> fmpz_mat:
    """Return a multiple of the matrix from the powers of a span's own parameter to those of h at one of its ends."""
    n, end = basis.degree, int(side < 0)
    p, q = (basis.knots[span + 1] - basis.knots[span]).as_integer_ratio()
    return fmpz_mat(
        [[math.comb(m, k) * end ** abs(m - k) * q**k * p ** (n - k) for m in range(n + 1)] for k in range(n + 1)]
    )
