"""A bounded curve or surface, piece by piece, in the form that `algebra.systems` solves."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpz_mpoly

from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.solvers import Box, Zero
from exactgeo.errors import InputError
from exactgeo.shapes.shape import Shape, require_shape


class Piece(NamedTuple):
    """Components in two variables, on a box. A curve gains a second variable, which `constraints` holds at zero."""

    components: Sequence[fmpz_mpoly]
    constraints: Sequence[fmpz_mpoly]
    box: Box

    def offsets(self, point: Sequence[Fraction]) -> list[fmpz_mpoly]:
        """Return the numerators of shape - point, each times its coordinate's denominator."""
        return [top * x.denominator - self.components[-1] * x.numerator for top, x in zip(self.components, point)]

    def parameters(self, solution: Zero) -> tuple[Algebraic, ...]:
        return solution.coordinates[: 2 - len(self.constraints)]


def pieces_of(shape: Shape) -> list[Piece]:
    """Return the pieces, each in the whole shape's parameters."""
    ring, pieces = rings.rational_ring(2), []
    for piece, ranges in require_shape(shape)._spans():
        if len(ranges) > 2:
            raise InputError(f"this query needs a curve or a surface, not a shape with {len(ranges)} parameters")
        local = [
            (t - to_fmpq(lower)) * to_fmpq((b - a) / (upper - lower)) + to_fmpq(a)
            for t, (a, b), (lower, upper) in zip(ring.gens(), piece._inner_box(), ranges)
        ]
        components = [rings.over_rationals(c).compose(*local, ctx=ring) for c in piece._rational_map().components]
        constraints, box = rings.integer_ring(2).gens()[len(ranges) :], [*ranges, (Fraction(0), Fraction(1))][:2]
        pieces.append(Piece(rings.clear_denominators(components), constraints, box))
    return pieces
