"""A shape's pieces as blocks of coefficients, which are cut and converted to other bases."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from exactgeo.algebra.polynomial import from_terms, to_flint
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.bernstein import Net, Row
from exactgeo.algebra.solvers import solve
from exactgeo.errors import InputError, quote
from exactgeo.shapes.geometry import Mapped, numeric_shape
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.piecewise.pieces import rational_pieces
from exactgeo.shapes.piecewise.rational import RationalPiece
from exactgeo.shapes.spline import Spline

Box = tuple[tuple[Fraction, Fraction], ...]


class Block(NamedTuple):
    """The shape over `box` of its own parameters. With `weights`, the coordinates are homogeneous."""

    box: Box
    coordinates: list[Net]
    weights: Net | None

    @property
    def degrees(self) -> tuple[int, ...]:
        return self.coordinates[0].degrees

    @property
    def nets(self) -> list[Net]:
        return [*self.coordinates, *([self.weights] if self.weights else [])]

    def split(self, axis: int, t: Fraction) -> tuple[Block, Block]:
        lower, upper = self.box[axis]
        cut, size = lower + t * (upper - lower), len(self.coordinates)
        halves = zip(((lower, cut), (cut, upper)), zip(*(net.split(axis, t) for net in self.nets)))
        first, second = (
            Block((*self.box[:axis], ends, *self.box[axis + 1 :]), list(nets[:size]), self.weights and nets[size])
            for ends, nets in halves
        )
        return first, second

    def divide(self, parts: int, axis: int = 0) -> Iterator[Block]:
        """Yield `parts` equal parts along every axis, with the last running fastest."""
        if axis == len(self.box):
            yield self
            return
        rest = self
        for left in range(parts, 1, -1):
            part, rest = rest.split(axis, Fraction(1, left))
            yield from part.divide(parts, axis + 1)
        yield from rest.divide(parts, axis + 1)

    def least_weight(self) -> Fraction:
        return Fraction(min(self.weights.values) if self.weights else 1)

    def halve(self) -> tuple[Block, Block]:
        """Cut across the axis along which the weights change most."""
        assert self.weights is not None
        weights = self.weights
        if min(_corners(weights)) <= 0:
            raise InputError(_POLE)
        # Ratios suit weights of many magnitudes. But cutting a row that crosses zero never shrinks its ratio.
        steps = _relative_steps if self.least_weight() > 0 else _steps
        changes = [max(weights.along(axis, steps).values) for axis in range(len(self.box))]
        axis = max(range(len(self.box)), key=lambda k: (changes[k], self.box[k][1] - self.box[k][0]))
        return self.split(axis, Fraction(1, 2))

    def require_no_pole(self) -> None:
        """Decide by algebra, since halving may never land on a zero at which the denominator keeps its sign."""
        assert self.weights is not None
        terms = dict(zip(self.weights.indices(), self.weights.to_power().values))
        denominator = from_terms(terms, ("u", "v")[: len(self.box)])
        if len(self.box) == 1:
            has_pole = bool(denominator.roots(0, 1))
        else:
            system, square = rings.clear_denominators([to_flint(denominator)]), [(Fraction(0), Fraction(1))] * 2
            has_pole = bool(solve(system, square).points)
        if has_pole:
            raise InputError(_POLE)


_POLE = "the denominator is zero somewhere in the domain; give a domain without a pole"


def _corners(net: Net) -> list[Fraction]:
    """Return the values at the corners of the box."""
    values = dict(zip(net.indices(), net.values))
    return [values[corner] for corner in product(*((0, degree) for degree in net.degrees))]


def _steps(row: Row) -> Row:
    return [max(row) - min(row)]


def _relative_steps(row: Row) -> Row:
    return [1 - min(row) / max(row)]


def spans(shape: object) -> list[Block]:
    """Return one block for each formula of the shape. That of an irrational trim reaches slightly beyond it."""
    if isinstance(shape, Spline):
        shape = NURBS(shape.degree, shape.knots, [[c] for c in shape.coefficients])
    if not isinstance(shape, Mapped):
        raise InputError(f"expected a polynomial or rational curve or surface, got {quote(shape)}")
    pieces = map(_covering, rational_pieces(numeric_shape(shape), whole=True))
    return [Block(piece.ranges, *piece.homogeneous) for piece in pieces]  # type: ignore[arg-type]


def _covering(piece: RationalPiece) -> RationalPiece:
    if not piece.is_trimmed:
        return piece
    if not (cover := piece.outer(64)):
        raise InputError("the parameters are shifted by an irrational amount; enclose the curve's basis or segments")
    return cover
