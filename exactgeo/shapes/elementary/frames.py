"""Orthogonal frames. Their directions are integer vectors, and a length is divided out only inside exact formulas."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

from exactgeo.algebra.expressions.trees import Tree, add, multiply
from exactgeo.algebra.numbers import Coordinates, over_common_denominator, point
from exactgeo.algebra.reals.lazy_arithmetic import Number, sqrt
from exactgeo.algebra.vectors import cross, dot
from exactgeo.errors import InputError
from exactgeo.shapes.conics import over_root

Point: TypeAlias = tuple[Fraction, ...]
Direction: TypeAlias = tuple[int, ...]
Vector: TypeAlias = tuple[Number, ...]


def unit(vector: Sequence[Number]) -> Vector:
    length = sqrt(dot(vector, vector))
    return tuple(x / length for x in vector)


class Frame:
    """An origin and three orthogonal directions: z along `axis`, x towards `reference`, and y = z × x.

    In a left-handed frame y is x × z. By default `reference` is the first coordinate axis that is not parallel to z.

    >>> Frame((0, 0, 0), (1, 1, 0)).directions
    ((1, -1, 0), (0, 0, -1), (1, 1, 0))
    """

    def __init__(
        self,
        origin: Coordinates,
        axis: Coordinates,
        reference: Coordinates | None = None,
        left_handed: bool = False,
        names: tuple[str, str] = ("origin", "axis"),
    ) -> None:
        self.origin, self.axis = point(origin, 3, names[0]), point(axis, 3, names[1])
        if not any(self.axis):
            raise InputError(f"{names[1]} is zero; give a direction")
        if not isinstance(left_handed, bool):
            raise InputError("left_handed must be true or false")
        self.left_handed, z = left_handed, _primitive(self.axis)
        default = _upright((1, 0, 0) if z[1] or z[2] else (0, 1, 0), z)
        x = default if reference is None else _upright(_primitive(point(reference, 3, "reference")), z)
        if not any(x):
            raise InputError(f"reference is zero, or parallel to the {names[1]}; give a direction across it")
        self.has_default_reference = x == default
        self.directions: tuple[Direction, ...] = (x, _primitive(cross(x, z) if left_handed else cross(z, x)), z)

    @cached_property
    def lengths(self) -> Vector:
        """The lengths of `directions`."""
        return tuple(sqrt(Fraction(dot(each, each))) for each in self.directions)

    def offset(self, place: Sequence[Number]) -> Vector:
        return tuple(x - c for x, c in zip(place, self.origin))

    def components(self, vector: Sequence[Number]) -> Vector:
        """Return a vector's components along the three unit directions."""
        return tuple(dot(vector, each) / length for each, length in zip(self.directions, self.lengths))

    def vector(self, components: Sequence[Number]) -> Vector:
        """Undo `components`."""
        shares = [x / length for x, length in zip(components, self.lengths)]
        return tuple(dot(shares, column) for column in zip(*self.directions))

    def place(self, components: Sequence[Number]) -> Vector:
        return tuple(x + c for x, c in zip(self.vector(components), self.origin))

    def formula(self, components: Sequence[Tree]) -> list[Tree]:
        """Return `place` of expressions."""
        scales = [over_root(Fraction(dot(each, each))) for each in self.directions]
        return [
            add(c, *map(multiply, map(Fraction, column), components, scales))
            for c, column in zip(self.origin, zip(*self.directions))
        ]


def _primitive(vector: Sequence[Fraction | int]) -> Direction:
    integers, _ = over_common_denominator(vector)
    common = math.gcd(*integers) or 1
    return tuple([x // common for x in integers])


def _upright(vector: Direction, axis: Direction) -> Direction:
    """Return the direction of a vector's part across the axis."""
    norm, along = dot(axis, axis), dot(vector, axis)
    return _primitive([x * norm - along * z for x, z in zip(vector, axis)]) if along else vector
