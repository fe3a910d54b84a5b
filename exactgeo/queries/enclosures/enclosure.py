"""Polytopes whose union holds a curve or a surface."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise, product
from typing import NamedTuple

from exactgeo import limits
from exactgeo.algebra.numbers import count, from_fmpq, to_text
from exactgeo.algebra.polynomials.bernstein import Net, Row
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import InputError
from exactgeo.polytopes.polytope import Polytope
from exactgeo.polytopes.vectors import Point, require_dimension
from exactgeo.queries.enclosures import slefe
from exactgeo.queries.enclosures.basis import to_matrix
from exactgeo.queries.enclosures.cells import Block, Box, spans
from exactgeo.queries.enclosures.conversion import converted, named, read_name
from exactgeo.queries.enclosures.measures import Measures, measure
from exactgeo.results import Answers, Json, envelope
from exactgeo.shapes.geometry import Curve, Surface
from exactgeo.shapes.shape import Shape

BASES = ("minvo", "bernstein", "bspline", "slefe")

# So many halvings settle most denominators, far more cheaply than algebra does.
_HALVINGS_BEFORE_ALGEBRA = 12


class _Cover(NamedTuple):
    """One cell: its coefficients in the basis, and the boxes that it is cut into, each with its points."""

    cell: Block
    parts: list[tuple[Box, tuple[Point, ...]]]


class Enclosure(Answers[Polytope]):
    """Polytopes, by parameter. Polytope i is the hull of `points[i]`, and holds the shape over `domains[i]`."""

    __slots__ = ("_basis", "_breakpoints", "_covers", "_shape")

    def __init__(self, shape: Shape, basis: str, breakpoints: int | None, covers: list[_Cover]) -> None:
        self._shape, self._basis, self._breakpoints, self._covers = shape, basis, breakpoints, covers
        super().__init__(map(Polytope, self.points), (shape,))

    @property
    def shape(self) -> Shape:
        return self._shape

    @property
    def basis(self) -> str:
        return self._basis

    @property
    def points(self) -> tuple[tuple[Point, ...], ...]:
        """Each polytope's control points in the order of the basis, or the corners of its SLEFE boxes."""
        return tuple(points for cover in self._covers for _, points in cover.parts)

    @property
    def domains(self) -> tuple[tuple[Interval, ...], ...]:
        """For each polytope, one interval a parameter."""
        return tuple(tuple(Interval(*ends) for ends in box) for cover in self._covers for box, _ in cover.parts)

    def hull(self) -> Polytope:
        """Return the convex hull of all the polytopes."""
        return Polytope([vertex for polytope in self for vertex in polytope.vertices])

    def measures(self) -> Measures:
        """Return the exact areas, counts of vertices and width of an enclosure in the plane.

        `width` is the greatest, over the polygons, of the shorter side of the rectangle of least area round one.
        """
        if (dimension := self[0].dimension) != 2:
            raise InputError(f"these measures are for the plane, not {dimension} dimensions; use hull().volume")
        return measure(self, self.hull(), len({point for points in self.points for point in points}))

    def to_json(self) -> Json:
        domains = [[[to_text(side.lower), to_text(side.upper)] for side in box] for box in self.domains]
        return {"basis": self._basis, "polytopes": [polytope.to_json() for polytope in self], "domains": domains}

    def certificate(self) -> Json:
        """Return a proof that the shape lies in the union of the hulls of `points`."""
        degrees = sorted({degree for cover in self._covers for degree in cover.cell.degrees})
        cells = [
            {"box": _texts(cell.box), "degrees": list(cell.degrees), "net": _texts(zip(*_homogeneous(cell)))}
            for cell, _ in self._covers
        ]
        if self._basis == "slefe":
            evidence = {"tables": [_table_json(n, _breakpoints(self._breakpoints, n)) for n in degrees]}
        else:
            proofs = (named(self._basis, degree)._feasibility() for degree in degrees)
            evidence = {"bases": [{**claim, **roots} for claim, roots in proofs]}
        claim = {"hulls": list(map(_texts, self.points))}
        return envelope("enclosure", [self._shape.to_json()], claim, {**evidence, "cells": cells})


def enclose(
    shape: Curve | Surface, *, basis: str = "minvo", pieces: int = 1, breakpoints: int | None = None
) -> Enclosure:
    """Return polytopes whose union holds a polynomial or rational curve, path, spline or surface.

    `basis` is "minvo", "bernstein", "bspline" or "slefe". Every span is cut into `pieces` equal parts along each
    parameter, and a rational part is then halved until its weights in the basis are positive. A SLEFE has
    `breakpoints` along each parameter of each part, by default one more than the degree.

    A SLEFE gives one polytope between each two breakpoints (for a surface, each four). It is narrower than MINVO when
    it has many, but has more vertices and is not linear in the control points. Its tables are computed exactly, on
    demand.

    Exact MINVO numbers grow with `bits` times the square of the degree. Above degree 50 or so, `enclose` and a basis's
    `matrix` and `inverse` are slow and their results are large; `batch.enclose` stays small. It is also slow from about
    ten dimensions on if the degree is far above the dimension, since it finds every facet of each polytope.

    >>> from exactgeo import Bezier
    >>> curve = Bezier([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)])
    >>> (simplex,) = enclose(curve)
    >>> curve("1/3") in simplex, round(float(enclose(curve, basis="bernstein")[0].volume / simplex.volume), 2)
    (True, 2.36)
    """
    basis, pieces = read_name(basis, BASES, "basis"), count(pieces, "pieces", 1)
    if breakpoints is not None:
        if basis != "slefe":
            raise InputError(f"breakpoints are for the basis slefe, not {basis}")
        breakpoints = count(breakpoints, "breakpoints", 2)
        limits.require("SLEFE_BREAKPOINTS", breakpoints, "the number of breakpoints")
    cells = spans(shape)
    require_dimension(len(cells[0].coordinates))
    limits.require("BASIS_DEGREE", max(max(cell.degrees) for cell in cells), "the degree of a shape to enclose")
    planned = sum(pieces ** len(cell.box) * _polytopes_a_cell(cell, basis, breakpoints) for cell in cells)
    limits.require("ENCLOSURE_PIECES", planned, "the number of polytopes")
    cover = partial(_by_slefe, breakpoints) if basis == "slefe" else partial(_by_control_points, basis)
    covers, total = [], 0
    for each in _refined(cells, pieces, cover):
        covers.append(each)
        total += len(each.parts)
        limits.require("ENCLOSURE_PIECES", total, "the number of polytopes that positive weights need")
    return Enclosure(shape, basis, breakpoints, sorted(covers, key=lambda each: [lower for lower, _ in each.cell.box]))


def _breakpoints(chosen: int | None, degree: int) -> int:
    return chosen or max(degree + 1, 2)


def _polytopes_a_cell(cell: Block, basis: str, breakpoints: int | None) -> int:
    return math.prod(_breakpoints(breakpoints, degree) - 1 for degree in cell.degrees) if basis == "slefe" else 1


def _refined(cells: Sequence[Block], pieces: int, cover: Callable[[Block], _Cover | None]) -> Iterator[_Cover]:
    """Halve each part that `cover` declines. Without a pole that ends, since weights become nearly constant."""
    for whole in cells:
        pending, may_have_pole = [(part, 0) for part in whole.divide(pieces)], True
        while pending:
            cell, depth = pending.pop()
            if found := cover(cell):
                yield found
                continue
            if may_have_pole and depth >= _HALVINGS_BEFORE_ALGEBRA and cell.least_weight() <= 0:
                whole.require_no_pole()
                may_have_pole = False
            limits.require("ENCLOSURE_HALVINGS", depth + 1, "the number of halvings towards a tiny denominator")
            # The worse half goes first, so that a pole is found before its surroundings are tiled.
            pending += [(half, depth + 1) for half in sorted(cell.halve(), key=Block.least_weight, reverse=True)]


def _by_control_points(basis: str, cell: Block) -> _Cover | None:
    weights = cell.weights and _in_basis(basis, [cell.weights])[0]
    if weights and min(weights.values) <= 0:
        return None
    result = Block(cell.box, _in_basis(basis, cell.coordinates), weights)
    points = zip(*(net.values for net in result.nets))
    return _Cover(result, [(cell.box, tuple(map(_projected, points) if weights else points))])


def _in_basis(basis: str, nets: list[Net]) -> list[Net]:
    """Convert from Bernstein form, with one solve an axis for all the rows of all the nets."""
    for axis, degree in enumerate(nets[0].degrees):
        rows: list[Row] = []
        for net in nets:
            net.along(axis, partial(_noted, rows))
        result = converted(to_matrix(rows), named("bernstein", degree), named(basis, degree))
        replacements = iter(result.tolist())
        nets = [net.along(axis, partial(_replaced, replacements)) for net in nets]
    return nets


def _noted(rows: list[Row], row: Row) -> Row:
    rows.append(row)
    return row


def _replaced(replacements: Iterator[Row], _: Row) -> Row:
    return list(map(from_fmpq, next(replacements)))


def _by_slefe(breakpoints: int | None, cell: Block) -> _Cover | None:
    """Between breakpoints the shape is in a blend of their boxes, so in their hull. A projection keeps that."""
    counts = [_breakpoints(breakpoints, degree) for degree in cell.degrees]
    limits.require("SLEFE_DIMENSION", len(cell.nets), "the dimension of a SLEFE's boxes, with any weight,")
    bounds = [slefe.bounds(net, counts) for net in cell.nets]
    if cell.weights and min(bounds[-1][0].values) <= 0:
        return None
    corners = {}
    for at, index in enumerate(bounds[0][0].indices()):
        box = product(*(sorted({lower.values[at], upper.values[at]}) for lower, upper in bounds))
        corners[index] = list(map(_projected, box) if cell.weights else box)
    cuts = [[a + (b - a) * i / (n - 1) for i in range(n)] for (a, b), n in zip(cell.box, counts)]
    boxes, steps = product(*map(pairwise, cuts)), product(*(pairwise(range(n)) for n in counts))
    points = (tuple(dict.fromkeys(p for index in product(*step) for p in corners[index])) for step in steps)
    return _Cover(cell, list(zip(boxes, points)))


def _projected(homogeneous: Sequence[Fraction]) -> Point:
    return tuple(x / homogeneous[-1] for x in homogeneous[:-1])


def _homogeneous(cell: Block) -> list[Row]:
    return [net.values for net in (*cell.coordinates, cell.weights or Net.ones(cell.degrees))]


def _texts(rows: Iterable[Iterable[Fraction]]) -> list[list[str]]:
    return [list(map(to_text, row)) for row in rows]


def _table_json(degree: int, breakpoints: int) -> Json:
    tables = slefe.tables(degree, breakpoints)
    lower, tangents = _texts(table.lower for table in tables), _texts(table.tangents for table in tables)
    return {"degree": degree, "breakpoints": breakpoints, "lower": lower, "tangents": tangents}
