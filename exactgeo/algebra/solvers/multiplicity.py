"""The multiplicity of an isolated common zero of polynomials."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from operator import add

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mpoly

from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.number_field import AlgebraicPoint

# Taylor coefficients that are not zero, by their exponents, as elements of the point's field.
_Series = dict[tuple[int, ...], fmpq_poly]


def multiplicity(polynomials: Sequence[fmpz_mpoly], point: AlgebraicPoint) -> int:
    """Return the dimension of the local ring at a common zero that is isolated among the complex ones.

    Modulo the terms of degree N and more, it grows with N until it has the full value (Nakayama's lemma).
    """
    gradients = [[p.derivative(axis) for p in polynomials] for axis in range(len(point.coordinates))]
    if not point.vanishes(*rings.maximal_minors(gradients).values()):
        return 1
    series, last = [_taylor_series(p, point) for p in polynomials], 1
    for degree in count(1):
        if (dimension := _truncated_dimension(series, degree, point)) == last:
            break
        last = dimension
    return last


def _taylor_series(polynomial: fmpz_mpoly, point: AlgebraicPoint) -> _Series:
    field, elements = point.embedding
    ring = rings.rational_ring(len(elements) + 1)
    *steps, generator = ring.gens()
    moved = [sum((c * generator**k for k, c in enumerate(x.coeffs())), step) for x, step in zip(elements, steps)]
    sums: _Series = defaultdict(fmpq_poly)
    for (*exponents, power), c in rings.over_rationals(polynomial).compose(*moved, ctx=ring).terms():
        sums[tuple(map(int, exponents))] += fmpq_poly([c]).left_shift(power)
    return {exponents: rest for exponents, total in sums.items() if not (rest := total % field.modulus).is_zero()}


def _truncated_dimension(series: Sequence[_Series], degree: int, point: AlgebraicPoint) -> int:
    modulus, variables = point.embedding[0].modulus, len(point.coordinates)
    size = modulus.degree()
    columns = {exponents: i * size for i, exponents in enumerate(rings.simplex(variables, degree))}
    rows = []
    for terms in series:
        for power in range(size):
            turned = {e: (c.left_shift(power) % modulus).coeffs() for e, c in terms.items() if sum(e) <= degree}
            for shift in rings.simplex(variables, degree - 1):
                row = [fmpq()] * (len(columns) * size)
                for exponents, values in turned.items():
                    if (start := columns.get(tuple(map(add, exponents, shift)))) is not None:
                        row[start : start + len(values)] = values
                rows.append(row)
    return len(columns) - int(fmpq_mat(rows).rank()) // size
