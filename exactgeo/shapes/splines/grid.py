"""The data of a spline over one parameter or two, and the linear operations on them. Nothing is checked here."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import product
from operator import mul
from typing import Any, NamedTuple

from exactgeo import limits
from exactgeo.algebra.numbers import over_common_denominator, ratio
from exactgeo.algebra.rational_function import (
    divided,
    simplest,
)
from exactgeo.errors import InputError
from exactgeo.shapes.control_points import (
    MIXED,
    are_fractions,
    has_irrationals,
    over_one_field,
    substitute,
    symbols_in,
    weight,
)
from exactgeo.shapes.splines.knots import Basis, Blends
from exactgeo.shapes.splines.ordering import (
    Knot,
    ascending,
    cleared,
)

Point = tuple[Any, ...]


def mean(masses: Sequence[int], points: Sequence[Point], symbolic: bool) -> Point:
    total = sum(masses)
    if symbolic:
        return tuple(divided(sum(map(mul, masses, column)), total) for column in zip(*points))
    size = len(points[0])
    values, common = over_common_denominator([x for point in points for x in point])
    return tuple([ratio(sum(map(mul, masses, values[i::size])), total * common) for i in range(size)])


class Grid(NamedTuple):
    """Cartesian control points and any weights, flat, with the last index running fastest.

    `symbolic` is set if the points, the weights or the knots may have symbols, or irrational numbers.
    """

    bases: tuple[Basis, ...]
    points: tuple[Point, ...]
    weights: tuple[Fraction, ...] | None
    symbolic: bool

    def at(self, parameters: Sequence[Fraction]) -> Point:
        start, masses = self.bases[0].at(parameters[0])
        places: Sequence[int] = range(start, start + len(masses))
        for basis, t in zip(self.bases[1:], parameters[1:]):
            start, factors = basis.at(t)
            places = [i * basis.size + j for i in places for j in range(start, start + len(factors))]
            masses = [a * b for a in masses for b in factors]
        if weights := self.weights:
            masses = list(map(mul, masses, cleared([weights[i] for i in places])[0]))
        return mean(masses, [self.points[i] for i in places], self.symbolic)

    def at_symbols(self, parameters: Sequence[Any]) -> Point:
        """Return the point at parameters of which some are `Knot`s."""
        return self._with_symbols().at(parameters)

    def _with_symbols(self) -> Grid:
        if self.is_irrational:
            raise InputError(MIXED)
        return self._replace(symbolic=True)

    def symbols(self) -> tuple[str, ...]:
        return symbols_in(self._rows())

    def _rows(self) -> Sequence[Sequence[Any]]:
        return (*self.points, self.weights or (), *(basis.knots for basis in self.bases))

    @property
    def is_irrational(self) -> bool:
        return self.symbolic and has_irrationals(self._rows())

    def as_given(self) -> Grid:
        """Return a user's grid with `symbolic` set, and any irrational numbers in one field."""
        if are_fractions(rows := self._rows()):
            return self._replace(symbolic=False)
        if not has_irrationals(rows):
            return self._replace(symbolic=True)
        held = over_one_field(rows)
        return Grid(self.bases, tuple(held[: len(self.points)]), held[len(self.points)] or None, True)

    def settled(self) -> Grid:
        """Return the grid with each value in its simplest type, and its knots in no order but their own."""
        if are_fractions(self._rows()):
            return self._replace(symbolic=False)
        bases = tuple(Basis(degree, ascending(knots)) for degree, knots in self.bases)
        points = tuple([tuple(map(simplest, point)) for point in self.points])
        grid = Grid(bases, points, self.weights and tuple([weight(w, "each weight") for w in self.weights]), True)
        return grid._replace(symbolic=not are_fractions(grid._rows()))

    def substituted(self, values: Mapping[str, object]) -> Grid:
        """Replace symbols, and check that the knots still ascend."""
        vectors = substitute(tuple(basis.knots for basis in self.bases), values)
        bases = tuple(Basis.read(b.degree, knots, b.size, symbolic=True) for b, knots in zip(self.bases, vectors))
        *points, weights = substitute((*self.points, self.weights or ()), values)
        return Grid(bases, tuple(points), weights or None, True)  # type: ignore[arg-type]

    def along(self, axis: int, basis: Basis, transform: Callable[[Grid], Grid]) -> Grid:
        """Transform every curve that runs along `axis` into one on `basis`."""
        if len(self.bases) == 1:
            return transform(self)
        old, columns = self.bases[axis], self.bases[1].size
        if axis == 0:
            cuts = [slice(j, None, columns) for j in range(columns)]
        else:
            cuts = [slice(i, i + columns) for i in range(0, len(self.points), columns)]
        curves = [
            transform(Grid((old,), self.points[cut], self.weights and self.weights[cut], self.symbolic)) for cut in cuts
        ]

        def joined(rows: Sequence[Any]) -> tuple[Any, ...]:
            return tuple(item for row in (rows if axis else zip(*rows)) for item in row)

        bases = (self.bases[0], basis) if axis else (basis, self.bases[1])
        weights = self.weights and joined([curve.weights for curve in curves])
        return Grid(bases, joined([curve.points for curve in curves]), weights, self.symbolic)

    def blended(self, axis: int, basis: Basis, blends: Blends) -> Grid:
        def transform(curve: Grid) -> Grid:
            old, old_weights = curve.points, curve.weights
            points, weights = [], []
            for blend in blends:
                if isinstance(blend, int):
                    points.append(old[blend])
                    if old_weights:
                        weights.append(old_weights[blend])
                    continue
                start, masses = blend
                stop = start + len(masses)
                if old_weights:
                    factors, common = cleared(old_weights[start:stop])
                    total, masses = sum(masses), list(map(mul, masses, factors))
                    weights.append((divided if self.symbolic else ratio)(sum(masses), total * common))
                points.append(mean(masses, old[start:stop], self.symbolic))
            return Grid((basis,), tuple(points), tuple(weights) or None, self.symbolic)

        return self.along(axis, basis, transform)

    def converted(self, bases: Sequence[Basis]) -> Grid:
        """Return the same homogeneous function in other bases, which must hold it."""
        grid = self
        for axis, (old, new) in enumerate(zip(self.bases, bases)):
            if old != new:
                grid = grid.blended(axis, new, old.blends_to(new))
        return grid

    def refined(self, axis: int, knots: Sequence[Fraction]) -> Grid:
        if not knots:
            return self
        sizes = [basis.size + len(knots) * (i == axis) for i, basis in enumerate(self.bases)]
        limits.require("CONTROL_POINTS", math.prod(sizes), "the number of control points")
        grid = self._with_symbols() if Knot in map(type, knots) else self
        (lower, upper), degree, inner = self.bases[axis].domain, self.bases[axis].degree, sorted(knots)
        batches = [inner]
        if inner[0] == lower or inner[-1] == upper:
            # At an end, each copy moves the points beyond the domain, until there are as many as the order.
            batches = [[t for t in inner if t not in (lower, upper)]]
            for copies in ([t for t in inner if t == end] for end in (lower, upper)):
                batches += [*([t] for t in copies[: degree + 1]), copies[degree + 1 :]]
        for batch in filter(None, batches):
            grid = grid.blended(axis, *grid.bases[axis].refined(batch))
        return grid

    def elevated(self, by: Sequence[int]) -> Grid:
        bases = [
            Basis.clamped(basis.degree + more, basis.domain, basis.smoothness()) if more else basis
            for basis, more in zip(self.bases, by)
        ]
        return self.converted(require_size(bases))

    def split(self, axis: int, t: Fraction) -> list[Grid]:
        basis = self.bases[axis]
        halves = basis.restricted(basis.domain[0], t), basis.restricted(t, basis.domain[1])
        grid = self._with_symbols() if isinstance(t, Knot) else self
        return [grid.blended(axis, half, basis.blends_to(half)) for half in halves]

    def reversed(self, axis: int) -> Grid:
        return self.blended(axis, self.bases[axis].mirrored(), range(self.bases[axis].size)[::-1])

    def derivative(self, axis: int) -> Grid:
        """Differentiate a grid that has no weights. Functions with all their knots equal are left out."""
        degree, knots = old = self.bases[axis]
        if not degree:
            return Grid(self.bases, ((Fraction(0),) * len(self.points[0]),) * len(self.points), None, self.symbolic)
        kept = [j for j in range(1, old.size) if knots[j] != knots[j + degree]]
        basis = Basis(degree - 1, (*(knots[j] for j in kept), *knots[kept[-1] + 1 : kept[-1] + degree + 1]))
        scales = [degree / (knots[j + degree] - knots[j]) for j in kept]

        def transform(curve: Grid) -> Grid:
            rows = curve.points
            steps = [tuple(simplest((b - a) * s) for a, b in zip(rows[j - 1], rows[j])) for j, s in zip(kept, scales)]
            return Grid((basis,), tuple(steps), None, self.symbolic)

        return self.along(axis, basis, transform)

    def cell(self, spans: Sequence[int]) -> Grid:
        """Return the Bézier form of the piece over one span of each basis."""
        windows = [range(span - basis.degree, span + 1) for basis, span in zip(self.bases, spans)]
        places = [index[0] * self.bases[1].size + index[1] if index[1:] else index[0] for index in product(*windows)]
        ends = [basis.knots[span : span + 2] for basis, span in zip(self.bases, spans)]
        bases = tuple(Basis.clamped(basis.degree, pair, {}) for basis, pair in zip(self.bases, ends))
        weights = self.weights and tuple(self.weights[i] for i in places)
        grid = Grid(bases, tuple(self.points[i] for i in places), weights, self.symbolic)
        for axis, span in enumerate(spans):
            grid = grid.blended(axis, bases[axis], [(0, row) for row in self.bases[axis].extraction(span)])
        return grid

    def homogeneous(self) -> Grid:
        """Return the grid without weights whose points are (w x, w y, ..., w)."""
        weights = self.weights or (Fraction(1),) * len(self.points)
        points = tuple((*(x * w for x in point), w) for point, w in zip(self.points, weights))
        return Grid(self.bases, points, None, self.symbolic)

    def projected(self) -> Grid:
        """Undo `homogeneous`."""
        points = tuple(tuple(x / point[-1] for x in point[:-1]) for point in self.points)
        return Grid(self.bases, points, tuple(point[-1] for point in self.points), self.symbolic)


def require_size(bases: Sequence[Basis]) -> Sequence[Basis]:
    limits.require("CONTROL_POINTS", math.prod(basis.size for basis in bases), "the number of control points")
    return bases
