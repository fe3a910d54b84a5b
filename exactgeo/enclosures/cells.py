"""A shape cut into cells, on each of which it has one Bernstein form."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from exactgeo.algebra.polynomial import from_terms
from exactgeo.errors import InputError, quote
from exactgeo.shapes.bernstein import Net, Row
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.spline import Spline
from exactgeo.shapes.tensor import TensorBezier
from exactgeo.shapes.tensor_spline import TensorSpline

Box = tuple[tuple[Fraction, Fraction], ...]


class Cell(NamedTuple):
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

    def split(self, axis: int, t: Fraction) -> tuple[Cell, Cell]:
        lower, upper = self.box[axis]
        cut, size = lower + t * (upper - lower), len(self.coordinates)
        halves = zip(((lower, cut), (cut, upper)), zip(*(net.split(axis, t) for net in self.nets)))
        first, second = (
            Cell((*self.box[:axis], ends, *self.box[axis + 1 :]), list(nets[:size]), self.weights and nets[size])
            for ends, nets in halves
        )
        return first, second

    def divide(self, parts: int, axis: int = 0) -> Iterator[Cell]:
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

    def halve(self) -> tuple[Cell, Cell]:
        """Cut across the axis along which the weights change most."""
        assert self.weights is not None
        weights = self.weights
        if min(_corners(weights)) <= 0:
            raise InputError(_POLE)
        changes = [max(weights.along(axis, _relative_steps).values) for axis in range(len(self.box))]
        axis = max(range(len(self.box)), key=lambda k: (changes[k], self.box[k][1] - self.box[k][0]))
        return self.split(axis, Fraction(1, 2))


_POLE = "the denominator is zero somewhere in the domain; give a domain without a pole"


def _corners(net: Net) -> list[Fraction]:
    """Return the values at the corners of the box."""
    values = dict(zip(net.indices(), net.values))
    return [values[corner] for corner in product(*((0, degree) for degree in net.degrees))]


def _relative_steps(row: Row) -> Row:
    return [(max(row) - min(row)) / (max(map(abs, row)) or 1)]


def spans(shape: Any) -> list[Cell]:
    """Return one cell for each formula of the shape."""
    if isinstance(shape, Parametric):
        return [_of_formulas(shape)]
    if isinstance(shape, Spline):
        shape = NURBS(shape.degree, shape.knots, [[c] for c in shape.coefficients])
    if not isinstance(shape, TensorBezier | TensorSpline):
        raise InputError(f"expected a polynomial or rational curve or surface, got {quote(shape)}")
    shape._require_numbers()
    pieces = shape._spans() if isinstance(shape, TensorSpline) else [(shape, shape._inner_box())]
    return [Cell(tuple(box), *piece._nets()) for piece, box in pieces]


def _of_formulas(shape: Parametric) -> Cell:
    nets, weights = shape._bernstein_nets()
    if weights is not None and len(weights.degrees) == 1:
        # Halving would never land on a double root that is irrational.
        denominator = from_terms(dict(zip(weights.indices(), weights.to_power().values)), ("t",))
        if denominator.roots(0, 1):
            raise InputError(_POLE)
    return Cell(tuple(shape._inner_box()), nets, weights)
