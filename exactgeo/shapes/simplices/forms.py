"""Between Bézier coefficients and homogeneous polynomials in the barycentric coordinates, where FLINT multiplies.

The variables of such a form are the coordinates, and then any symbols.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq_mpoly

from exactgeo.algebra.numbers import from_fmpq, to_fmpq
from exactgeo.algebra.polynomial import Polynomial, Scalar, from_terms, scalar
from exactgeo.algebra.polynomials import rings
from exactgeo.shapes.simplices.barycentric import Frame
from exactgeo.shapes.simplices.casteljau import Index, Lattice


def to_form(lattice: Lattice, values: Sequence[Scalar], symbols: tuple[str, ...]) -> fmpq_mpoly:
    terms: Any = {}
    for index, multinomial, value in zip(lattice.indices, lattice.multinomials, values):
        parts: Any = Polynomial(value, symbols).terms if symbols else {(): value}
        terms.update({index + powers: to_fmpq(part) * multinomial for powers, part in parts.items()})
    return rings.rational_ring(lattice.dimension + 1 + len(symbols)).from_dict(terms)


def from_form(lattice: Lattice, form: fmpq_mpoly, symbols: tuple[str, ...]) -> list[Scalar]:
    values: list[Scalar] = [Fraction(0)] * lattice.size
    parts: dict[int, dict[Index, Fraction]] = defaultdict(dict)
    places, multinomials, cut = lattice.places, lattice.multinomials, lattice.dimension + 1
    for exponents, coefficient in zip(rings.monomials(form), form.coeffs()):
        place = places[exponents[:cut]]
        parts[place][exponents[cut:]] = from_fmpq(coefficient / multinomials[place])
    for place, terms in parts.items():
        values[place] = scalar(from_terms(terms, symbols)) if symbols else terms[()]
    return values


def form_on(frame: Frame, polynomial: fmpq_mpoly, degree: int) -> fmpq_mpoly:
    """Return the form of a polynomial in the coordinates of the frame's space, and then symbols."""
    count = polynomial.context().nvars()
    terms = {(degree - sum(e[: frame.space]), *e): c for e, c in polynomial.terms()}
    ring = rings.rational_ring(frame.dimension + 1 + count - frame.space)
    columns = [[Fraction(1)] * len(frame.vertices), *zip(*frame.vertices)]
    linear = [rings.pairwise_sum([to_fmpq(x) * u for x, u in zip(column, ring.gens())]) for column in columns]
    Lattice(frame.dimension, degree).require_bits(degree * max(map(rings.coefficient_bits, linear)))
    return rings.rational_ring(count + 1).from_dict(terms).compose(*linear, *ring.gens()[frame.dimension + 1 :])


def polynomial_of(frame: Frame, form: fmpq_mpoly) -> fmpq_mpoly:
    """Undo `form_on`, using only the first coordinates that are independent on the frame's affine hull."""
    ring = rings.rational_ring(frame.space + form.context().nvars() - frame.dimension - 1)
    homogeneous = (ring.constant(1), *ring.gens())
    linear = [rings.pairwise_sum([to_fmpq(c) * x for c, x in zip(row, homogeneous)]) for row in frame.rows]
    degree = max((sum(e[: frame.dimension + 1]) for e in rings.monomials(form)), default=0)
    Lattice(frame.dimension, degree).require_bits(degree * max(map(rings.coefficient_bits, linear)))
    return form.compose(*linear, *ring.gens()[frame.space :])
