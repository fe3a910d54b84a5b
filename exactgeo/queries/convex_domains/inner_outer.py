"""Polytopes on both sides of a convex domain, and their refinement.

On a cell of parameters, the Bernstein coefficients of a family's row are half-spaces. The first and last are values
of the row, so the domain lies within them: they cut the outer polytope. A place within all of them is in the domain,
so they cut the inner one. A cell that cannot cut the outer polytope can never matter again, and is dropped.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from operator import add

from exactgeo import limits
from exactgeo.algebra.numbers import rational
from exactgeo.polytopes.cone import Cone
from exactgeo.polytopes.hull import Hull, empty, of_cone
from exactgeo.polytopes.vectors import Vector, dot, primitive
from exactgeo.queries.convex_domains.conditions import Conditions, Family, Sample, sample_at
from exactgeo.queries.differential import unit_interval


@dataclass(slots=True)
class Segment:
    """The parameters from `position` to `position` + 1, over 2**depth, of a family.

    When last graded, `rows` cut about 2**-grade of the way from the outer polytope's boundary to its middle.
    """

    family: Family
    rows: list[Vector]
    depth: int = 0
    position: int = 0
    grade: int = 0

    def halves(self) -> tuple[Segment, Segment]:
        """De Casteljau's algorithm without its divisions, so both halves are 2**degree times too large."""
        left, right, rows = [], [], self.rows
        for shift in reversed(range(len(rows))):
            left.append(tuple([x << shift for x in rows[0]]))
            right.append(tuple([x << shift for x in rows[-1]]))
            rows = [tuple(map(add, a, b)) for a, b in pairwise(rows)]
        depth, position = self.depth + 1, 2 * self.position
        return Segment(self.family, left, depth, position), Segment(self.family, right[::-1], depth, position + 1)


class InnerOuter:
    """The outer polytope, as a cone, and the cells that could still cut it. `degree` is that of the cells' rows."""

    def __init__(self, conditions: Conditions, degree: int | None = None) -> None:
        self.conditions = conditions
        self.outer = Cone([(1,) + (0,) * conditions.dimension, *conditions.walls()])
        self.samples: dict[Vector, list[Sample]] = {}
        self.cells: list[Segment] = []
        # Where a forced factor changes sign, so must the rest of the row. That holds the point to a plane.
        self.is_pinned = False
        if conditions.blocked:
            self.take(conditions.blocked)
        for _, row in conditions.corners:
            self.outer.cut(row)
        for family in conditions.moving:
            if pins := unit_interval.crossings(family.forced):
                self.is_pinned = True
                for sample in (Sample(family, rational(s), side) for s in pins if s.is_rational for side in (1, -1)):
                    self.take(sample)
            else:
                self.cells.append(cell := Segment(family, family.net(degree)))
                self.take(Sample(family, Fraction(0), 1), cell.rows[0])
                self.take(Sample(family, Fraction(1), -1), cell.rows[-1])

    def take(self, sample: Sample, row: Vector | None = None) -> None:
        """Cut the outer polytope by a sample, whose row may be known already."""
        row = sample.row() if row is None else primitive(row)
        self.samples.setdefault(row, []).append(sample)
        self.outer.cut(row)

    def is_solid(self) -> bool:
        """Whether the domain could still have an interior."""
        tight = [ray.tight for ray in self.outer.rays]
        return bool(tight) and not self.is_pinned and not set.intersection(*tight)

    def split(self, cell: Segment) -> tuple[Segment, Segment]:
        left, right = cell.halves()
        self.take(Sample(cell.family, Fraction(right.position, 1 << right.depth), 1), right.rows[0])
        return left, right

    def refine(self, grade: int) -> bool:
        """Halve each cell that is below `grade`, and return whether any was."""
        middle, cells, halved = self._middle(), [], False
        for cell in self.cells:
            if cell.grade >= grade:
                cells.append(cell)
            elif (found := min(self._grades(cell, middle), default=None)) is None:
                continue
            elif found >= grade:
                cell.grade = found
                cells.append(cell)
            else:
                cells += self.split(cell)
                halved = True
        self._keep(cells)
        return halved

    def refine_all(self) -> None:
        self._keep([half for cell in self.cells if self._can_cut(cell) for half in self.split(cell)])

    def inner(self) -> Hull:
        if not self.is_solid():
            return empty(self.conditions.dimension)
        rows = [primitive(row) for cell in self.cells for row in cell.rows[1:-1] if self.outer.is_cut_by(row)]
        return of_cone(Cone(self.outer.rows + rows) if rows else self.outer, self.conditions.dimension)

    def exclude(self, place: Vector) -> bool:
        """Take the samples that a place fails at rational parameters, and return whether there are any."""
        faults = [(family, s) for family in self.conditions.moving for s in family.faults(place)]
        samples = [sample_at(family, rational(s)) for family, s in faults if getattr(s, "is_rational", True)]
        for sample in samples:
            self.take(sample)
        return bool(samples)

    def _keep(self, cells: list[Segment]) -> None:
        limits.require("DOMAIN_CELLS", len(cells), "the number of parts that the spans must be cut into")
        self.cells = cells

    def _can_cut(self, cell: Segment) -> bool:
        return any(map(self.outer.is_cut_by, cell.rows[1:-1]))

    def _middle(self) -> Vector:
        """Return the mean of the outer polytope's vertices, rounded. It steers the refinement, and proves nothing."""
        vertices = [ray.vector for ray in self.outer.rays]
        shift = 32 + max(vertex[0].bit_length() for vertex in vertices)
        return tuple(map(sum, zip(*([(x << shift) // vertex[0] for x in vertex] for vertex in vertices))))

    def _grades(self, cell: Segment, middle: Sequence[int]) -> Iterator[int]:
        for row in cell.rows[1:-1]:
            if vertex := self.outer.deepest(row):
                yield (max(dot(row, middle), 0) * vertex[0] // (-dot(row, vertex) * middle[0])).bit_length()
