"""Polynomials near one algebraic point: whether they vanish, and the multiplicity of an isolated common zero."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import count
from operator import add
from typing import Any

from flint import arb, fmpq_mat, fmpq_poly, fmpz_mpoly

from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import BALL_BITS, Algebraic
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.primitive_element import common_field

Series = dict[tuple[int, ...], fmpq_poly]


def ball_at(polynomial: fmpz_mpoly, balls: Sequence[arb]) -> arb:
    return sum((math.prod((x**k for x, k in zip(balls, e) if k), start=arb(c)) for e, c in polynomial.terms()), arb(0))


class Germ:
    """The neighbourhood of a real algebraic point. Its number field is built only if balls cannot answer."""

    def __init__(self, point: Sequence[Algebraic]) -> None:
        self._point = point

    def vanishes(self, *polynomials: fmpz_mpoly) -> bool:
        """Whether all are zero at the point."""
        for bits in (*BALL_BITS, 4 * BALL_BITS[-1]):
            with working(bits):
                balls = [x._ball() for x in self._point]
                if any(abs(ball_at(p, balls)) > 0 for p in polynomials):
                    return False
            if all(not x._recipe and x.is_rational for x in self._point):
                break
        return not any(self._series(p, expand=False) for p in polynomials)

    def multiplicity(self, polynomials: Sequence[fmpz_mpoly]) -> int:
        """Return the dimension of the local ring at a common zero that is isolated among the complex ones.

        Modulo the terms of degree N and more, it grows with N until it has the full value (Nakayama's lemma).
        """
        gradients = [[p.derivative(axis) for p in polynomials] for axis in range(len(self._point))]
        if not self.vanishes(*rings.maximal_minors(gradients).values()):
            return 1
        series, last = [self._series(p) for p in polynomials], 1
        for degree in count(1):
            if (dimension := self._truncated_dimension(series, degree)) == last:
                break
            last = dimension
        return last

    @cached_property
    def _field(self) -> tuple[fmpq_poly, list[fmpq_poly]]:
        theta, elements = common_field(self._point)
        return fmpq_poly(theta._minimal), elements

    def _series(self, polynomial: fmpz_mpoly, *, expand: bool = True) -> Series:
        """Return the Taylor coefficients that are not zero, or only the value, as elements of the field."""
        modulus, elements = self._field
        ring = rings.rational_ring(len(elements) + 1)
        *steps, theta = ring.gens()
        moved = [
            sum((c * theta**k for k, c in enumerate(element.coeffs())), step * int(expand))
            for element, step in zip(elements, steps)
        ]
        sums: Series = defaultdict(fmpq_poly)
        for (*exponents, power), c in rings.over_rationals(polynomial).compose(*moved, ctx=ring).terms():
            sums[tuple(map(int, exponents))] += fmpq_poly([c]).left_shift(power)
        return {exponents: rest for exponents, total in sums.items() if not (rest := total % modulus).is_zero()}

    def _truncated_dimension(self, series: Sequence[Series], degree: int) -> int:
        modulus = self._field[0]
        size = modulus.degree()
        columns = {exponents: i * size for i, exponents in enumerate(rings.simplex(len(self._point), degree))}
        rows = []
        for terms in series:
            for power in range(size):
                turned = {e: (c.left_shift(power) % modulus).coeffs() for e, c in terms.items() if sum(e) <= degree}
                for shift in rings.simplex(len(self._point), degree - 1):
                    row: list[Any] = [0] * (len(columns) * size)
                    for exponents, values in turned.items():
                        if (start := columns.get(tuple(map(add, exponents, shift)))) is not None:
                            row[start : start + len(values)] = values
                    rows.append(row)
        return len(columns) - int(fmpq_mat(rows).rank()) // size
