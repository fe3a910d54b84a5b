"""The implicit equation of a curve or a surface over a number field, where that equation is rational.

At each degree, the polynomials that vanish on a piece are the kernel of a linear map. The least degree at which there
is one over the field is the equation's, and the equation is rational if there is also one over the rationals.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import count

from flint import fmpq_mat, fmpq_mpoly, fmpz_mat, fmpz_mpoly

from exactgeo import limits
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.field_numbers import embedded, field_of
from exactgeo.algebra.solvers.towers import RING, A, Ground, S, T
from exactgeo.errors import InputError
from exactgeo.shapes.geometry import Curve, Mapped
from exactgeo.shapes.piecewise.algebraic_pieces import AlgebraicPiece
from exactgeo.shapes.piecewise.algebraic_spans import AlgebraicSpan, ground_of
from exactgeo.shapes.piecewise.general_curve import general_spans_of
from exactgeo.shapes.piecewise.pieces import pieces_of
from exactgeo.shapes.piecewise.rational import RationalPiece

# Homogeneous coordinates in the towers' variables s and t, and the field of their coefficients.
_Map = tuple[Ground, list[fmpq_mpoly]]


def algebraic_equation(shape: Mapped) -> fmpz_mpoly | None:
    """Return the equation, or `None` if the shape is not rational over a number field."""
    if (maps := _maps(shape)) is None:
        return None
    parameters = 1 if isinstance(shape, Curve) else 2
    leading = next((each for each in maps if _is_immersed(each, parameters)), None)
    if leading is None or shape.dimension != parameters + 1:
        raise InputError("the shape's image does not have codimension one, so it has no single equation")
    for degree in count(1):
        support = list(rings.simplex(shape.dimension, degree))
        size = leading[0].field.modulus.degree()
        limits.require(
            "FIELD_COLUMNS", len(support) * size, "the number of unknowns in an equation over a number field"
        )
        images = _images(leading, support, degree)
        if _matrix([leading[0].reduced(p * RING.gen(A) ** k) for p in images for k in range(size)]).nullspace()[1]:
            break
    kernel, corank = _matrix(images).nullspace()
    if not corank:
        raise InputError(
            f"the shape's equation, of degree {degree}, has irrational coefficients, so it is no Hypersurface"
        )
    coefficients = [kernel[i, 0] for i in range(len(support))]
    for each in maps:
        if not sum((p * c for p, c in zip(_images(each, support, degree), coefficients)), RING.constant(0)).is_zero():
            raise InputError("the shape's pieces have different equations; take one with pieces() or --piece")
    polynomial = rings.integer_ring(shape.dimension).from_dict(dict(zip(support, coefficients)))
    return polynomial.primitive()[1]


def _maps(shape: Mapped) -> list[_Map] | None:
    if isinstance(shape, Curve):
        spans = general_spans_of(shape)
        grounds = [(ground_of(span.field), span) for span in spans if isinstance(span, AlgebraicSpan)]
        return [(g, [p.terms for p in span.over(g)]) for g, span in grounds] if len(grounds) == len(spans) else None
    maps = []
    for piece in pieces_of(shape):
        if not isinstance(piece, AlgebraicPiece | RationalPiece):
            return None
        nets = (piece if isinstance(piece, AlgebraicPiece) else AlgebraicPiece(piece.shape, piece.ranges)).powers
        field = field_of(c for net in nets for c in net.values)
        terms = (
            {(k, *e): c for e, x in zip(net.indices(), net.values) for k, c in enumerate(embedded(x, field).coeffs())}
            for net in nets
        )
        maps.append((ground_of(field), list(map(RING.from_dict, terms))))
    return maps


def _is_immersed(piece: _Map, parameters: int) -> bool:
    ground, components = piece
    rows = [components, *([p.derivative(axis) for p in components] for axis in (S, T)[:parameters])]
    return len(components) > parameters and not all(map(ground.vanishes, rings.maximal_minors(rows).values()))


def _images(piece: _Map, support: Sequence[tuple[int, ...]], degree: int) -> list[fmpq_mpoly]:
    """Return each monomial's value on the piece, times the denominator to the degree."""
    ground, components = piece
    powers = [[RING.constant(1)] for _ in components]
    for column, p in zip(powers, components):
        while len(column) <= degree:
            column.append(ground.reduced(column[-1] * p))
    exponents = ((*e, degree - sum(e)) for e in support)
    return [ground.reduced(math.prod(map(list.__getitem__, powers, e), start=RING.constant(1))) for e in exponents]


def _matrix(columns: Sequence[fmpq_mpoly]) -> fmpz_mat:
    terms = [each.to_dict() for each in columns]
    monomials = sorted({e for each in terms for e in each})
    return fmpq_mat([[each.get(e, 0) for each in terms] for e in monomials]).numer_denom()[0]
