"""Simplices with ordered vertices, and barycentric coordinates on them."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import Any

from flint import fmpq_mat

from exactgeo.algebra.numbers import from_fmpq, over_common_denominator, point, ratio, sequence, to_fmpq
from exactgeo.errors import InputError
from exactgeo.polytopes.vectors import Point, dot, require_dimension


class Frame:
    """Affinely independent points. Vectors are homogeneous: (1, *x) is a point, and (0, *v) a direction."""

    def __init__(self, vertices: Sequence[Point]) -> None:
        self.vertices = tuple(vertices)
        self.dimension, self.space = len(vertices) - 1, len(vertices[0])

    @classmethod
    def read(cls, vertices: Any) -> Frame:
        """Check a user's vertices."""
        rows = sequence(vertices, "vertices")
        if len(rows) < 2:
            raise InputError(f"a simplex needs at least 2 vertices, not {len(rows)}")
        space = len(sequence(rows[0], "vertices[0]"))
        require_dimension(space)
        if len(rows) > space + 1:
            raise InputError(
                f"the simplex is degenerate: in {space} dimensions it can have {space + 1} vertices at most"
            )
        frame = cls([point(row, space, f"vertices[{i}]") for i, row in enumerate(rows)])
        if len(frame.pivots) < len(rows):
            flat = next(i for i in range(len(rows)) if len(cls(frame.vertices[: i + 1]).pivots) <= i)
            raise InputError(f"the simplex is degenerate: vertices[{flat}] is in the affine hull of those before it")
        return frame

    @cached_property
    def pivots(self) -> list[int]:
        """The first homogeneous coordinates that determine the others on the affine hull."""
        echelon, rank = fmpq_mat([[1, *map(to_fmpq, vertex)] for vertex in self.vertices]).rref()
        return [next(j for j, entry in enumerate(row) if entry) for row in echelon.tolist()[:rank]]

    @cached_property
    def rows(self) -> list[list[Fraction]]:
        """For each vertex, the homogeneous linear form that is its barycentric coordinate on the affine hull."""
        inverse = fmpq_mat([[to_fmpq(v[j - 1]) if j else 1 for v in self.vertices] for j in self.pivots]).inv()
        entries = (dict(zip(self.pivots, map(from_fmpq, row))) for row in inverse.tolist())
        return [[row.get(j, Fraction(0)) for j in range(self.space + 1)] for row in entries]

    def coordinates(self, vector: Sequence[Any], name: str = "the point") -> list[Any]:
        """Return the barycentric coordinates of a vector whose entries are numbers, `Algebraic`s or polynomials."""
        weights = [sum((vector[j] * row[j] for j in self.pivots if row[j]), Fraction(0)) for row in self.rows]
        for j in range(1, self.space + 1):
            if j not in self.pivots:
                # Combining the rational rows first keeps sums of algebraic numbers short.
                row = [sum(map(mul, column, (v[j - 1] for v in self.vertices))) for column in zip(*self.rows)]
                if sum(x * c for x, c in zip(vector, row) if c) != vector[j]:
                    raise InputError(f"{name} is not {'in' if vector[0] else 'parallel to'} the simplex's affine hull")
        return weights

    def lattice_point(self, index: Sequence[int]) -> Point:
        """Return the mean of the vertices, each counted as often as the multi-index says."""
        return tuple([ratio(dot(index, column), sum(index) * scale) for column, scale in self._columns])

    @cached_property
    def _columns(self) -> list[tuple[list[int], int]]:
        return list(map(over_common_denominator, zip(*self.vertices)))
