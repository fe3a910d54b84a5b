"""Where one rational piece is at a point, by exact algebra."""

from __future__ import annotations

from collections.abc import Sequence

from exactgeo.algebra.reals.algebraic import Algebraic, RealPoint
from exactgeo.algebra.solvers import solve
from exactgeo.shapes.piecewise.extrema import zeros_on_piece
from exactgeo.shapes.piecewise.rational import RationalPiece, Span


def places_at(piece: RationalPiece, point: RealPoint) -> tuple[list[Sequence[Algebraic]], bool]:
    """Return the local parameters at which a piece is at the point, and whether they are finitely many."""
    if piece.has_positive_weights:
        if any(x < lower or x > upper for x, (lower, upper) in zip(point, piece.bounds)):
            return [], True
        if isinstance(piece, Span) and not piece.is_point:
            return list(zip(piece.parameters_at(point))), True
    offsets, denominator, constants = piece.offsets_from(point)
    if piece.is_trimmed:
        found = [each for each in zeros_on_piece(piece, offsets, constants) if not each.at.vanishes(denominator)]
        return [each.at.coordinates[: len(piece.trim)] for each in found], not any(each.is_sample for each in found)
    zeros, is_finite = solve(offsets, constants=constants, nonzero=None if piece.has_positive_weights else denominator)
    return [zero.coordinates[: len(piece.trim)] for zero in zeros], is_finite
