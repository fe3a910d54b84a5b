"""The data of a spline over one parameter or two, and the linear operations on them. Nothing is checked here."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import product
from operator import mul
from typing import Any, NamedTuple

from exactgeo import limits
from exactgeo.algebra.numbers import over_common_denominator, ratio, rational
from exactgeo.algebra.polynomial import scalar
from exactgeo.algebra.polynomials.bernstein import Net, scaled_basis
from exactgeo.errors import InputError
from exactgeo.shapes.splines.knots import Basis, Blends

Point = tuple[Any, ...]


def mean(masses: Sequence[int], points: Sequence[Point], symbolic: bool) -> Point:
    total = sum(masses)
    if symbolic:
        return tuple(scalar(sum(map(mul, masses, column)) * Fraction(1, total)) for column in zip(*points))
    size = len(points[0])
    values, common = over_common_denominator([x for point in points for x in point])
    return tuple([ratio(sum(map(mul, masses, values[i::size])), total * common) for i in range(size)])


class Grid(NamedTuple):
    """Cartesian control points and any weights, flat, with the last index running fastest."""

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
            masses = list(map(mul, masses, over_common_denominator([weights[i] for i in places])[0]))
        return mean(masses, [self.points[i] for i in places], self.symbolic)

    def at_symbols(self, parameters: Sequence[Any]) -> Point:
        """Return the point at rationals and polynomials. Along a polynomial there must be one span."""
        spans = [b.span_at(t if isinstance(t, Fraction) else b.domain[0]) for b, t in zip(self.bases, parameters)]
        cell = self.cell(spans)
        if cell.weights and len(set(cell.weights)) > 1:
            raise InputError(
                "at a symbolic parameter, a shape with weights is no polynomial; use pieces() and to_power"
            )
        degrees, domains = zip(*((basis.degree, basis.domain) for basis in cell.bases))
        rows = [scaled_basis(degree, (t - a) / (b - a)) for degree, t, (a, b) in zip(degrees, parameters, domains)]
        total = rational(math.prod(map(sum, rows)))
        return tuple(scalar(Net(degrees, list(column)).at(rows) / total) for column in zip(*cell.points))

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
                    factors, common = over_common_denominator(old_weights[start:stop])
                    total, masses = sum(masses), list(map(mul, masses, factors))
                    weights.append(ratio(sum(masses), total * common))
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
        return self.blended(axis, *self.bases[axis].refined(sorted(knots)))

    def elevated(self, by: Sequence[int]) -> Grid:
        bases = [
            Basis.clamped(basis.degree + more, basis.domain, basis.smoothness()) if more else basis
            for basis, more in zip(self.bases, by)
        ]
        return self.converted(require_size(bases))

    def split(self, axis: int, t: Fraction) -> list[Grid]:
        basis = self.bases[axis]
        halves = basis.restricted(basis.domain[0], t), basis.restricted(t, basis.domain[1])
        return [self.blended(axis, half, basis.blends_to(half)) for half in halves]

    def reversed(self, axis: int) -> Grid:
        return self.blended(axis, self.bases[axis].mirrored(), range(self.bases[axis].size)[::-1])

    def derivative(self, axis: int) -> Grid:
        """Differentiate a grid that has no weights. Functions with all their knots equal are left out."""
        degree, knots = old = self.bases[axis]
        if not degree:
            return Grid(self.bases, ((Fraction(0),) * len(self.points[0]),) * len(self.points), None, False)
        kept = [j for j in range(1, old.size) if knots[j] != knots[j + degree]]
        basis = Basis(degree - 1, (*(knots[j] for j in kept), *knots[kept[-1] + 1 : kept[-1] + degree + 1]))
        scales = [degree / (knots[j + degree] - knots[j]) for j in kept]

        def transform(curve: Grid) -> Grid:
            rows = curve.points
            steps = [tuple(scalar((b - a) * s) for a, b in zip(rows[j - 1], rows[j])) for j, s in zip(kept, scales)]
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
