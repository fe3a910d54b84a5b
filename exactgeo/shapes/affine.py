"""The affine maps that place a drawing's parts. Their entries may be irrational."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactgeo import limits
from exactgeo.algebra.expressions.trees import ONE, ZERO
from exactgeo.algebra.reals.constants import PI, RealForm, bits, cos_sin
from exactgeo.shapes.arcs import Ellipse, Vector

_PLANE = (ONE, ZERO), (ZERO, ONE)


@dataclass(frozen=True, slots=True)
class Affine:
    """The map from p to rows p + shift. `a @ b` applies b first.

    >>> Affine.rotation(Fraction(20), 2) @ Affine.rotation(Fraction(-20), 2) == Affine.identity(2)
    True
    """

    rows: tuple[Vector, ...]
    shift: Vector

    @classmethod
    def identity(cls, dimension: int) -> Affine:
        return cls.scaling([ONE] * dimension)

    @classmethod
    def translation(cls, shift: Sequence[RealForm]) -> Affine:
        return cls(cls.identity(len(shift)).rows, tuple(shift))

    @classmethod
    def scaling(cls, factors: Sequence[RealForm]) -> Affine:
        axes = range(len(factors))
        return cls(tuple(tuple(factors[i] if i == j else ZERO for j in axes) for i in axes), (ZERO,) * len(axes))

    @classmethod
    def rotation(cls, degrees: Fraction, dimension: int) -> Affine:
        """Turn the x axis towards the y axis."""
        c, s = cos_sin(radians(degrees))
        rows = (c, -s, ZERO), (s, c, ZERO), (ZERO, ZERO, ONE)
        return cls(tuple(row[:dimension] for row in rows[:dimension]), (ZERO,) * dimension)

    def __call__(self, point: Vector) -> Vector:
        if self.rows == _PLANE:
            (x, y), (dx, dy) = point, self.shift
            return x + dx if dx else x, y + dy if dy else y
        return tuple([_combine(row, point, offset) for row, offset in zip(self.rows, self.shift)])

    def linear(self, direction: Vector) -> Vector:
        return direction if self.rows == _PLANE else tuple([_combine(row, direction, ZERO) for row in self.rows])

    def of_ellipse(self, ellipse: Ellipse) -> Ellipse:
        return Ellipse(self(ellipse.centre), self.linear(ellipse.u), self.linear(ellipse.v))

    def __matmul__(self, inner: Affine) -> Affine:
        product = Affine(tuple(zip(*map(self.linear, zip(*inner.rows)))), self(inner.shift))
        longest = max(bits(entry) for row in (*product.rows, product.shift) for entry in row)
        limits.require("PRECISION_BITS", longest, "the number of bits in an entry of a transform")
        return product

    def onto(self, axes: slice) -> Affine:
        """Keep only some coordinates of the image."""
        return Affine(self.rows[axes], self.shift[axes])


def radians(degrees: Fraction) -> RealForm:
    return PI * (degrees / 180)


def _combine(row: Vector, point: Vector, total: RealForm) -> RealForm:
    """Most entries are 0 or 1, and testing for those is cheaper than arithmetic on fractions."""
    for factor, x in zip(row, point):
        if factor:
            term = x if factor == 1 else factor * x
            total = total + term if total else term
    return total
