"""Patches with irrational control points or weights, as integer polynomials in their parameters and one constant."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import product

from flint import fmpq, fmpq_mpoly, fmpz_mpoly

from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal, RealPoint
from exactgeo.algebra.reals.field_numbers import embedded, field_of
from exactgeo.algebra.reals.lazy import rationals_around
from exactgeo.algebra.reals.number_field import AlgebraicPoint, NumberField
from exactgeo.errors import blame
from exactgeo.shapes.geometry import Surface
from exactgeo.shapes.piecewise.algebraic_pieces import AlgebraicPiece
from exactgeo.shapes.piecewise.pieces import UNIT, all_pieces, pieces_of
from exactgeo.shapes.piecewise.piecewise import Piecewise, piecewise_surface
from exactgeo.shapes.piecewise.rational import Patch
from exactgeo.shapes.shape import derived


class AlgebraicPatch(Patch):
    """It serves the exact search for places. Its `points` are only the corners of a box that holds it."""

    has_positive_weights = True

    def __init__(self, piece: AlgebraicPiece) -> None:
        self._piece, self.ranges, self.trim, self.weights = piece, piece.ranges, piece.ends, None
        self.is_trimmed = piece.ends != (UNIT, UNIT)

    @cached_property
    def points(self) -> tuple[tuple[Fraction, ...], ...]:
        columns = (
            [end for x in column for end in rationals_around(x, 128)] for column in zip(*self._piece.shape._points)
        )
        return tuple(product(*((min(column), max(column)) for column in columns)))

    def offsets_from(
        self, point: RealPoint, *, lowest_terms: bool = True
    ) -> tuple[list[fmpz_mpoly], fmpz_mpoly, list[Algebraic]]:
        """The one constant generates a field that holds the point too."""
        field = field_of(point, self._field)
        *numerators, weight = self._over(field)
        modulus = _lifted(field.modulus.coeffs(), (0, 0))
        offsets = [
            (p - weight * _lifted(embedded(x, field).coeffs(), (0, 0))) % modulus for p, x in zip(numerators, point)
        ]
        *integral, denominator = rings.clear_denominators([*offsets, weight])
        return integral, denominator, [field.generator]

    def point(self, local: AlgebraicPoint) -> tuple[Algebraic, ...]:
        at = AlgebraicPoint([*local.coordinates[:2], self._field.generator])
        *numerators, weight = self._over(self._field)
        return tuple(at.value(p, weight) for p in numerators)

    @cached_property
    def _field(self) -> NumberField:
        return field_of(c for net in self._piece.powers for c in net.values)

    def _over(self, field: NumberField) -> list[fmpq_mpoly]:
        def lifted(value: ExactReal, index: Sequence[int]) -> fmpq_mpoly:
            return _lifted(embedded(value, field).coeffs(), index)

        return [rings.pairwise_sum(list(map(lifted, net.values, net.indices()))) for net in self._piece.powers]


def exact_patches(surface: Surface, name: str) -> Piecewise[Patch]:
    """Return `piecewise_surface`, of a surface whose control points and weights may be irrational."""
    with blame(name):
        is_rational = not has_algebraic_patches(surface)
    if is_rational:
        return piecewise_surface(surface, name)

    def build() -> Piecewise[Patch]:
        pieces = pieces_of(surface)
        return Piecewise([AlgebraicPatch(p) if isinstance(p, AlgebraicPiece) else p for p in pieces])  # type: ignore[misc]

    return derived(surface, AlgebraicPatch, build)


def has_algebraic_patches(surface: Surface) -> bool:
    pieces = () if surface.symbols else all_pieces(surface)
    return any(isinstance(piece, AlgebraicPiece) for piece in pieces)


def _lifted(coefficients: Sequence[fmpq], index: Sequence[int]) -> fmpq_mpoly:
    """Return a polynomial in the constant, times powers of the parameters."""
    return rings.rational_ring(3).from_dict({(*index, k): c for k, c in enumerate(coefficients)})
