"""A bounded curve or surface, piece by piece, in the form that `algebra.systems` solves."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpz_mpoly

from exactgeo.algebra import rings
from exactgeo.algebra.algebraic import Algebraic
from exactgeo.algebra.systems import Box, Solution
from exactgeo.errors import InputError
from exactgeo.shapes.shape import Shape, require_shape


class Piece(NamedTuple):
    """Components in two variables, on a box. A curve gains a second variable, which `constraints` holds at zero."""

    components: Sequence[fmpz_mpoly]
    constraints: Sequence[fmpz_mpoly]
    box: Box
    ranges: Box  # Of the whole shape's parameters.

    def offsets(self, point: Sequence[Fraction]) -> list[fmpz_mpoly]:
        """Return the numerators of shape - point, each times its coordinate's denominator."""
        return [top * x.denominator - self.components[-1] * x.numerator for top, x in zip(self.components, point)]

    def parameters(self, solution: Solution) -> tuple[Algebraic, ...]:
        return tuple(
            value if (a, b) == (lower, upper) else (value - a) * ((upper - lower) / (b - a)) + lower
            for value, (a, b), (lower, upper) in zip((solution.s, solution.t), self.box, self.ranges)
        )


def pieces_of(shape: Shape) -> list[Piece]:
    ring, pieces = rings.integer_ring(2), []
    for piece, ranges in require_shape(shape)._spans():
        if len(ranges) > 2:
            raise InputError(f"this query needs a curve or a surface, not a shape with {len(ranges)} parameters")
        components = [c.compose(*ring.gens()[: len(ranges)], ctx=ring) for c in piece._rational_map().components]
        box = [*piece._inner_box(), (Fraction(0), Fraction(1))][:2]
        pieces.append(Piece(components, ring.gens()[len(ranges) :], box, ranges))
    return pieces
