"""What NURBS curves and surfaces share."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING, Any, ClassVar, Self

from exactgeo.algebra.expressions.parser import substitutions
from exactgeo.algebra.numbers import Coordinates, Rows, to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.rational_function import simplest
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.errors import InputError, quote
from exactgeo.shapes.control_points import MIXED, are_fractions, near_rational, nest, read_points, read_weights
from exactgeo.shapes.geometry import Mapped, Range, transformed
from exactgeo.shapes.rational_map import RationalMap
from exactgeo.shapes.shape import Shape, derivative_orders, require_parameter_count
from exactgeo.shapes.splines.grid import Grid, require_size
from exactgeo.shapes.splines.knots import Basis
from exactgeo.shapes.splines.ordering import (
    Knot,
)
from exactgeo.shapes.splines.univariate import GridHolder
from exactgeo.shapes.tensor import TensorBezier, is_rational_net

if TYPE_CHECKING:
    from exactgeo.shapes.nurbs import NURBS
    from exactgeo.shapes.nurbs_surface import NURBSSurface
    from exactgeo.shapes.piecewise.pieces import Piece


class TensorSpline(GridHolder, Mapped):
    """Control points with weights, over one knot vector or two."""

    __slots__ = ("_grid",)
    _PIECE: ClassVar[type[TensorBezier]]

    def _read(self, degrees: Sequence[Any], knots: Sequence[Any], points: Any, weights: Any) -> None:
        lasts, flat = read_points(points, "points", len(degrees), algebraic=True)
        suffixes = ["[0]", "[1]"] if len(degrees) > 1 else [""]
        bases = tuple(
            Basis.read(d, k, last + 1, s, symbolic=True) for d, k, last, s in zip(degrees, knots, lasts, suffixes)
        )
        grid = Grid(bases, flat, None if weights is None else read_weights(weights, lasts), True)
        self._grid = grid.as_given()

    @property
    def points(self) -> tuple[Any, ...]:
        return nest(self._grid.points, [basis.size - 1 for basis in self._grid.bases])

    @property
    def weights(self) -> tuple[Any, ...] | None:
        return self._grid.weights and nest(self._grid.weights, [basis.size - 1 for basis in self._grid.bases])

    @property
    def dimension(self) -> int:
        return len(self._grid.points[0])

    @property
    def symbols(self) -> tuple[str, ...]:
        return self._grid.symbols() if self._grid.symbolic else ()

    def __call__(self, *parameters: Any) -> tuple[Any, ...]:
        """Return the point at parameters of the domain, which may be `Algebraic`, or symbols along a single span."""
        exact = self._check_parameters(parameters, symbolic=True)
        if Knot in (kinds := set(map(type, exact))):
            if Algebraic in kinds or self._grid.is_irrational:
                raise InputError(MIXED)
            return self._grid.at_symbols(exact)
        if Algebraic in kinds:
            piece, local = self._pieces_at(exact)[-1]
            return piece(*local)
        point = self._grid.at(exact)
        return tuple(map(simplest, point)) if self._grid.symbolic else point

    def pieces(self) -> tuple[Any, ...]:
        """Return the Bézier pieces, each on [0, 1]. A surface's come in order of u, then of v."""
        return tuple(piece for piece, _ in self._spans())

    def derivative(self, *orders: int) -> Self:
        """Return the derivative as a shape of the same kind. Give one order a parameter; a curve's is 1."""
        grid, wanted = self._grid, derivative_orders(orders, len(self._grid.bases))
        if grid.weights and any(wanted):
            return self._of(self._rational_derivative(wanted))
        for axis, order in enumerate(wanted):
            for _ in range(min(order, grid.bases[axis].degree + 1)):
                grid = grid.derivative(axis)
        return self._of(grid)

    def transform(self, matrix: Rows | None = None, offset: Coordinates | None = None) -> Self:
        points = transformed(self._grid.points, matrix, offset)
        return self._of(self._grid._replace(points=points, symbolic=self._grid.symbolic or not are_fractions(points)))

    def subs(self, /, *pairs: object, **values: object) -> Self:
        """Replace symbols by numbers, polynomials or quotients. It also takes a dict."""
        return self._of(self._grid.substituted(substitutions(pairs, values, self.symbols)))

    def _rational_derivative(self, orders: Sequence[int]) -> Grid:
        """Differentiate the pieces, which puts each over the same power of the denominator, and join them."""
        old, cells = self._grid.bases, self._spans()
        bases = require_size(
            [
                Basis.clamped(b.degree * (sum(orders) + 1), b.domain, {t: k - order for t, k in b.smoothness().items()})
                for b, order in zip(old, orders)
            ]
        )
        rows = {}
        for cell, (piece, box) in zip(product(*(range(len(basis.spans())) for basis in old)), cells):
            scale = math.prod((1 / (upper - lower)) ** order for (lower, upper), order in zip(box, orders))
            slope = piece.derivative(*orders)
            indices = product(*(range(i * (d + 1), (i + 1) * (d + 1)) for i, d in zip(cell, slope._degrees)))
            for index, point, weight in zip(indices, slope._points, slope._weights or ()):
                rows[index] = tuple(x * scale for x in point), weight
        points, weights = zip(*(rows[index] for index in sorted(rows)))
        pieces = tuple(Basis.clamped(b.degree, b.domain, dict.fromkeys(a.smoothness(), -1)) for a, b in zip(old, bases))
        return Grid(pieces, points, weights, self._grid.symbolic).converted(bases)

    def _piece(self, spans: Sequence[int]) -> tuple[TensorBezier, tuple[tuple[Fraction, Fraction], ...]]:
        cell = self._grid.cell(spans)
        degrees = [basis.degree for basis in cell.bases]
        if cell.symbolic:
            piece = self._PIECE(nest(cell.points, degrees), cell.weights and nest(cell.weights, degrees))
        else:
            piece = self._PIECE._of(tuple(degrees), cell.points, cell.weights)
        return piece, tuple(self._plain(basis.domain) for basis in cell.bases)

    def _spans(self) -> list[tuple[Any, tuple[tuple[Fraction, Fraction], ...]]]:
        """Return each Bézier piece with its range in each of this shape's parameters."""
        return [self._piece(spans) for spans in product(*(basis.spans() for basis in self._grid.bases))]

    def _pieces(self) -> list[Piece]:
        return [piece._as_piece(box) for piece, box in self._spans()]

    def _checked_range(self, axis: int, ends: Sequence[object], names: Sequence[str]) -> Range:
        if not (basis := self._grid.bases[axis]).has_symbols:
            return super()._checked_range(axis, ends, names)
        given = zip(ends, names, basis.domain)
        lower, upper = (default if t is None else basis.check(t, name, symbolic=True) for t, name, default in given)
        if lower >= upper:
            raise InputError(f"{names[0]} ({lower}) must be below {names[1]} ({upper})")
        return lower, upper

    def _restricted(self, box: Sequence[Range]) -> Mapped:
        ends: list[Any] = [t for pair in box for t in pair]
        if any(isinstance(t, Algebraic) for t in ends):
            return super()._restricted(box)
        bases = [basis.restricted(a, b) for basis, a, b in zip(self._grid.bases, ends[::2], ends[1::2])]
        return self._of(self._grid.converted(bases))

    def _pieces_at(self, parameters: Sequence[Any]) -> list[tuple[Shape, list[Any]]]:
        around = [
            sorted({basis.span_at(t), bisect_left(basis.knots, t) - 1 if t > basis.domain[0] else basis.span_at(t)})
            for basis, t in zip(self._grid.bases, parameters)
        ]
        cells = map(self._piece, product(*around))
        return [(piece, [(t - a) / (b - a) for t, (a, b) in zip(parameters, box)]) for piece, box in cells]

    def _rational_map(self) -> RationalMap:
        self._require_numbers()
        if (number := math.prod(len(basis.spans()) for basis in self._grid.bases)) > 1:
            raise InputError(f"one formula is needed, but the shape has {number} pieces; use pieces() or --piece")
        ((piece, box),) = self._spans()
        ring = rings.rational_ring(len(box))
        local = [(t - to_fmpq(a)) / to_fmpq(b - a) for t, (a, b) in zip(ring.gens(), box)]
        return RationalMap.reduce([rings.over_rationals(c).compose(*local) for c in piece._rational_map().components])

    def _inner_box(self) -> list[tuple[Fraction, Fraction]]:
        return [self._plain(basis.domain) for basis in self._grid.bases]

    def _check_symbolic_parameters(self, parameters: Sequence[object]) -> list[Any]:
        return self._check_parameters(parameters, symbolic=True)

    def _landmarks(self) -> Sequence[Any]:
        points = self._grid.points
        return [tuple(map(near_rational, point)) for point in points] if self._grid.symbolic else points

    def _check_parameters(self, parameters: Sequence[object], *, symbolic: bool = False) -> list[Any]:
        names = self._PIECE._PARAMETERS
        require_parameter_count(len(parameters), len(names))
        given = zip(self._grid.bases, parameters, names)
        return [basis.check(t, name, algebraic=True, symbolic=symbolic) for basis, t, name in given]


def as_spline(shape: TensorBezier | TensorSpline) -> TensorSpline:
    """Return a Bézier curve or patch as a NURBS on the same parameters, and a NURBS as it is."""
    if isinstance(shape, TensorSpline):
        return shape
    bases = tuple(Basis.clamped(degree, (Fraction(0), Fraction(1)), {}) for degree in shape._degrees)
    return from_grid(Grid(bases, shape._points, shape._weights, not is_rational_net(shape)))


def from_grid(grid: Grid) -> NURBS | NURBSSurface:
    """Return the `NURBS` or `NURBSSurface` of a grid that needs no check."""
    from exactgeo.shapes.nurbs import NURBS
    from exactgeo.shapes.nurbs_surface import NURBSSurface

    return NURBS._of(grid) if len(grid.bases) == 1 else NURBSSurface._of(grid)


def grid_of(shape: object, name: str = "shape") -> Grid:
    """Return the knots, control points and weights of an argument that must have them."""
    holder = as_spline(shape) if isinstance(shape, TensorBezier) else shape
    if not isinstance(holder, GridHolder):
        raise InputError(f"{name} must be a spline, or a Bézier or NURBS curve or surface, not {quote(shape)}")
    return holder._grid
