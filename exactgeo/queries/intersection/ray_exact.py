"""Where a ray meets one rational piece, in any dimension, by exact algebra."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from flint import fmpz_mpoly

from exactgeo.algebra.numbers import over_common_denominator
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.number_field import AlgebraicPoint
from exactgeo.algebra.reals.separation import rational_between
from exactgeo.algebra.solvers import UNIT_SQUARE, Zero, solve, special_points
from exactgeo.errors import InputError
from exactgeo.queries.intersection.location_exact import places_at
from exactgeo.shapes.piecewise.extrema import critical_places, zeros_on_piece
from exactgeo.shapes.piecewise.rational import RationalPiece

Point = tuple[Fraction, ...]
# The ray's t, and the whole shape's parameters.
Place = tuple[Algebraic, tuple[Algebraic, ...]]


class LineEquations(NamedTuple):
    """In a piece's local parameters: it is on a ray's line where all of `on_line` vanish, and t is `along / below`."""

    on_line: list[fmpz_mpoly]
    along: fmpz_mpoly
    below: fmpz_mpoly


def line_equations(piece: RationalPiece, origin: Point, direction: Point) -> LineEquations:
    offsets, denominator, _ = piece.offsets_from(origin)
    steps, scale = over_common_denominator(direction)
    axis = max(range(len(steps)), key=lambda k: abs(steps[k]))
    on_line = [p * steps[axis] - offsets[axis] * step for k, (p, step) in enumerate(zip(offsets, steps)) if k != axis]
    return LineEquations(on_line or [denominator * 0], offsets[axis] * scale, denominator * steps[axis])


def piece_hits(piece: RationalPiece, origin: Point, direction: Point) -> tuple[list[Place], bool]:
    """Return the hits, and whether those of the whole line are finitely many.

    If they are not, the list holds the first and the last hit of each connected part, and perhaps others.
    """
    on_line, along, below = line_equations(piece, origin, direction)
    nonzero = None if piece.has_positive_weights else below
    zeros, is_finite = solve(on_line, nonzero=nonzero)
    candidates: list[AlgebraicPoint] = list(zeros)
    if not is_finite:
        if nonzero is not None and solve([nonzero]).points:
            raise InputError("the ray runs along a shape that has a pole in its domain; leave the pole out")
        # Unless the origin is on the piece, t keeps its sign on each connected part, and is least at an extreme.
        candidates += [each.at for each in zeros_on_piece(piece, [*on_line, along])]
        if all(p.is_zero() for p in on_line):
            candidates += [each.at for each in critical_places(piece, along, below)]
        else:
            slopes = [along.derivative(j) * below - along * below.derivative(j) for j in range(2)]
            candidates += _extremes(on_line, slopes)
            candidates += [each.at for each in zeros_on_piece(piece, on_line)] if piece.is_trimmed else []
    return [
        (t, tuple(map(Algebraic, piece.parameters(candidate.coordinates))))
        for candidate in candidates
        if piece.keeps(candidate.coordinates) and (t := candidate.value(along, below)) >= 0
    ], is_finite


def stretches_on(
    piece: RationalPiece, origin: Point, direction: Point, places: Sequence[Place]
) -> Iterator[tuple[Algebraic, Algebraic]]:
    """Yield ranges of t over which the ray lies in a piece. Between `piece_hits`' places it is wholly on or off."""
    for lower, upper in pairwise(sorted(t for t, _ in places)):
        if lower != upper:
            t = rational_between(lower, upper)
            if places_at(piece, tuple(a + t * b for a, b in zip(origin, direction)))[0]:
                yield lower, upper


def _extremes(equations: Sequence[fmpz_mpoly], slopes: Sequence[fmpz_mpoly]) -> list[Zero]:
    """Return places on the equations' curves of zeros, among which a function with this gradient is least on each."""
    curves = (curve for curve, _ in rings.factors(reduce(fmpz_mpoly.gcd, equations)))
    return [
        point
        for curve in curves
        for point in special_points(
            curve, UNIT_SQUARE, curve.derivative(0) * slopes[1] - curve.derivative(1) * slopes[0]
        )
    ]
