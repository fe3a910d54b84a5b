"""The pieces of a rational curve or path, as polynomials in the curve's own parameter."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.roots import Root, real_roots
from ..arithmetic.univariate import (
    Dense,
    common_factor,
    dense,
    plus,
    primitive,
    product,
    quotient,
    sign_at,
    slope,
    value,
)
from ..fields import require
from . import nets, shapes
from .nets import Ends, Net
from .pieces import Piece, span_pieces, with_positive_weights


class CurvePiece(NamedTuple):
    """From `lower` to `upper` the curve is `numerators` / `denominator`: in lowest terms, with a positive denominator.

    It lies in the hulls of the Bézier `nets`, and so in the box `bounds`.
    """

    numerators: list[Dense]
    denominator: Dense
    lower: Fraction
    upper: Fraction
    starts_contour: bool
    nets: list[Net]
    bounds: list[Ends]

    @classmethod
    def of(cls, piece: Piece) -> CurvePiece:
        require(len(piece.box) == 1, "a shape is no curve")
        positive = [part.net for part in with_positive_weights(piece)]
        bounds = [(min(a for a, _ in axis), max(b for _, b in axis)) for axis in zip(*map(nets.bounds, positive))]
        (lower, upper), polynomials = piece.box[0], list(map(dense, piece.polynomials()))
        common = common_factor(*reversed(polynomials))
        common = plus([], common, sign_at(common, lower))
        *numerators, denominator = (quotient(p, common) for p in polynomials)
        return cls(numerators, denominator, lower, upper, piece.starts_contour, positive, bounds)

    @property
    def ends(self) -> Ends:
        return self.lower, self.upper

    @property
    def is_constant(self) -> bool:
        return all(len(p) < 2 for p in (*self.numerators, self.denominator))

    def at(self, t: Fraction) -> list[Fraction]:
        weight = value(self.denominator, t)
        return [value(numerator, t) / weight for numerator in self.numerators]

    def continues(self, before: CurvePiece) -> bool:
        """Whether the curve passes to this piece from the one before it with no jump, and within one contour."""
        return not self.starts_contour and before.at(before.upper) == self.at(self.lower)

    def roots(self, p: Dense) -> list[Root]:
        return real_roots(p, self.lower, self.upper)

    def velocity(self) -> list[Dense]:
        """Return the numerators of the derivative, whose denominator is the square of the piece's."""
        w = self.denominator
        return [plus(product(slope(x), w), product(x, slope(w)), -1) for x in self.numerators]

    def offsets(self, point: list[Fraction]) -> list[Dense]:
        """Return integer numerators of the curve less the point, and then their denominator, which is positive."""
        return primitive(*(plus(x, self.denominator, -p) for x, p in zip(self.numerators, point)), self.denominator)

    def parameters_at(self, point: list[Fraction]) -> list[Root]:
        """Return where the piece is at a point. A constant piece gives its first parameter alone."""
        if not all(lower <= x <= upper for x, (lower, upper) in zip(point, self.bounds)):
            return []
        return self.roots(common_factor(*self.offsets(point)[:-1]) or [-self.lower, 1])


def curve_pieces(shape: object) -> list[CurvePiece]:
    return list(map(CurvePiece.of, span_pieces(shape)))


def curve_and_point(inputs: list[object]) -> tuple[list[CurvePiece], list[Fraction]]:
    pieces = curve_pieces(inputs[0])
    return pieces, shapes.read_point(inputs[1], len(pieces[0].numerators))
