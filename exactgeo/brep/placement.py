"""The exact map from a part's own coordinates to the model's.

A file's directions are not of unit length, so the map may hold square roots. It is kept as the rational steps that
make it, and its entries are lazy numbers, each a `Fraction` where it is plainly rational.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeAlias, cast

from exactgeo.algebra.numbers import floor_log2, to_double
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy_arithmetic import Number, bounds, sqrt
from exactgeo.algebra.vectors import cross, dot
from exactgeo.errors import InputError
from exactgeo.shapes.elementary.frames import Frame, Point, Vector

Matrix: TypeAlias = tuple[Vector, ...]
_ZERO, _ONE = Fraction(0), Fraction(1)
ORIGIN = (_ZERO, _ZERO, _ZERO)
_IDENTITY = tuple(tuple(_ONE if i == j else _ZERO for j in range(3)) for i in range(3))


class Linear(NamedTuple):
    """The invertible map x -> rows x + shift."""

    rows: tuple[Point, ...]
    shift: Point = ORIGIN

    @classmethod
    def checked(cls, rows: Sequence[Sequence[object]], shift: Sequence[object]) -> Linear:
        if len(rows) != 3 or not all(isinstance(x, Fraction) for row in (*rows, shift) for x in row):
            raise InputError("a solid stays in space: give a 3 by 3 matrix and an offset, of rational numbers")
        if not dot(cross(rows[0], rows[1]), rows[2]):
            raise InputError("matrix is singular, and would flatten the solid")
        return cls(cast("tuple[Point, ...]", tuple(map(tuple, rows))), cast("Point", tuple(shift)))

    @classmethod
    def scaling(cls, factor: Fraction) -> Linear:
        return cls(tuple(tuple(factor * x for x in row) for row in _IDENTITY))


class Axes(NamedTuple):
    """The rigid motion that takes the coordinate axes to a `Frame`'s; or, if `inverse`, the frame's to them."""

    origin: Point
    axis: Point
    reference: Point | None = None
    inverse: bool = False


Step: TypeAlias = Linear | Axes


@dataclass(frozen=True)
class Placement:
    """An invertible affine map: its `steps`, of which the first is applied first.

    A file gives a similarity. `Solid.transform` may give any map, such as a rotation that was rounded to doubles; so
    a length in the part is multiplied by some factor in `stretch`.

    >>> turn = Placement((Axes((0, 0, 1), (0, 0, 1), (3, 4, 0)),))
    >>> turn((5, 0, 0)), turn.to_part(turn((5, 0, 0))) == (5, 0, 0), turn.scale
    ((Fraction(3, 1), Fraction(4, 1), Fraction(1, 1)), True, Fraction(1, 1))
    """

    steps: tuple[Step, ...] = ()

    def then(self, *steps: Step) -> Placement:
        """Return this map followed by further steps."""
        return Placement((*self.steps, *(step for step in steps if not Placement((step,)).is_identity)))

    @property
    def rows(self) -> Matrix:
        return self._affine[0]

    @property
    def shift(self) -> Vector:
        return self._affine[1]

    @cached_property
    def inverse_rows(self) -> Matrix:
        a, b, c = self.rows
        columns = cross(b, c), cross(c, a), cross(a, b)
        return tuple(tuple(x / self.determinant for x in row) for row in zip(*columns))

    @cached_property
    def determinant(self) -> Fraction:
        (a, b, c), _ = _composed([step for step in self.steps if isinstance(step, Linear)])
        return Fraction(dot(cross(a, b), c))  # type: ignore[arg-type]

    @property
    def reflects(self) -> bool:
        return self.determinant < 0

    @cached_property
    def is_rational(self) -> bool:
        """Whether every entry of `rows` and `shift` is a `Fraction`."""
        return all(isinstance(x, Fraction) for row in (*self.rows, self.shift) for x in row)

    @cached_property
    def is_identity(self) -> bool:
        return self.is_rational and self._affine == (_IDENTITY, ORIGIN)

    @cached_property
    def stretch(self) -> tuple[Fraction, Fraction]:
        """The least and the greatest factor by which a length may be multiplied. They are equal for a similarity."""
        least = greatest = _ONE
        for step in self.steps:
            if isinstance(step, Linear):
                inverse = cast("Sequence[Point]", Placement((step,)).inverse_rows)
                least, greatest = least / _norm(inverse), greatest * _norm(step.rows)
        return least, greatest

    @property
    def scale(self) -> Fraction | None:
        """The factor by which every length is multiplied, if each step is a similarity."""
        least, greatest = self.stretch
        return least if least == greatest else None

    @cached_property
    def rounded(self) -> list[list[float]]:
        """The three `rows` and then the `shift`, as doubles."""
        fine = Fraction(2) ** (floor_log2(self.stretch[0]) - 80)
        return [[to_double(bounds(x, fine)[0]) for x in row] for row in (*self.rows, self.shift)]

    def stretched(self, length: Interval) -> Interval:
        """Return bounds in the model on a distance in the part."""
        return Interval(length.lower * self.stretch[0], length.upper * self.stretch[1])

    def __call__(self, point: Sequence[Number]) -> Vector:
        """Return the model's coordinates of a point of the part."""
        return tuple(x + step for x, step in zip(self.vector(point), self.shift))

    def vector(self, vector: Sequence[Number]) -> Vector:
        return tuple(dot(row, vector) for row in self.rows)

    def to_part(self, point: Sequence[Number]) -> Vector:
        """Return the part's coordinates of a point of the model."""
        return self.vector_to_part([x - step for x, step in zip(point, self.shift)])

    def vector_to_part(self, vector: Sequence[Number]) -> Vector:
        return tuple(dot(row, vector) for row in self.inverse_rows)

    def __reduce__(self) -> tuple[object, ...]:
        return Placement, (self.steps,)

    @cached_property
    def _affine(self) -> tuple[Matrix, Vector]:
        return _composed(self.steps)


def _composed(steps: Sequence[Step]) -> tuple[Matrix, Vector]:
    rows: Matrix = _IDENTITY
    shift: Vector = ORIGIN
    for outer, offset in map(_affine, steps):
        rows = tuple(tuple(dot(row, column) for column in zip(*rows)) for row in outer)
        shift = tuple(dot(row, shift) + step for row, step in zip(outer, offset))
    return rows, shift


def _affine(step: Step) -> tuple[Matrix, Vector]:
    if isinstance(step, Linear):
        return step.rows, step.shift
    frame = Frame(step.origin, step.axis, step.reference)
    axes = tuple(tuple(Fraction(x) / length for x in each) for each, length in zip(frame.directions, frame.lengths))
    return (axes, tuple(-dot(row, frame.origin) for row in axes)) if step.inverse else (tuple(zip(*axes)), frame.origin)


def _norm(rows: Sequence[Point]) -> Fraction:
    """Bound a rational matrix's greatest singular value, by Gershgorin's theorem on its product with its transpose."""
    square = max(sum((abs(dot(row, other)) for other in rows), _ZERO) for row in rows)
    return bounds(sqrt(square), Fraction(2) ** (floor_log2(square) // 2 - 80))[1]
