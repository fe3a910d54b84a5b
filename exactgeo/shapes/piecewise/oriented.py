"""A plane curve or a surface in space as a shape with two sides: its pieces' normals, and how the pieces are joined."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property

from flint import fmpz_mpoly

from exactgeo.algebra.polynomials import rings
from exactgeo.errors import InputError, quote
from exactgeo.shapes.geometry import Curve, Surface
from exactgeo.shapes.piecewise.piecewise import Piecewise, PiecewiseCurve, piecewise_curve, piecewise_surface
from exactgeo.shapes.piecewise.rational import RationalPiece
from exactgeo.shapes.shape import derived


class Oriented:
    """A piece's edges are numbered u = 0, u = 1, v = 0 and v = 1. Those of a curve's piece are its two ends."""

    def __init__(self, shape: Curve | Surface, piecewise: Piecewise[RationalPiece]) -> None:
        self.shape, self.piecewise, self.pieces = shape, piecewise, piecewise.pieces
        self.is_curve = isinstance(shape, Curve)
        self.is_trimmed = any(piece.is_trimmed for piece in self.pieces)
        self._normals: dict[int, list[fmpz_mpoly]] = {}

    def normal(self, index: int) -> list[fmpz_mpoly]:
        """Return a positive multiple of (y', -x') or Su × Sv. Where that vanishes on a whole edge, it is the limit."""
        if index not in self._normals:
            *numerators, weight = self.pieces[index].powers
            unknowns = weight.context().gens()
            rows = [
                [p.derivative(k) * weight - p * weight.derivative(k) for p in numerators] for k in range(len(unknowns))
            ]
            normal = [rows[0][1], -rows[0][0]] if self.is_curve else [p / weight for p in rings.cross_product(rows)]
            self._normals[index] = without_edge_factors(normal)
        return self._normals[index]

    @cached_property
    def neighbours(self) -> list[list[int]]:
        """For each piece, the one that is joined to each of its four edges, or -1. A closed shape's seam is a joint."""
        if not isinstance(self.piecewise, PiecewiseCurve):
            return patch_neighbours(self.pieces)
        across = [[-1] * 4 for _ in self.pieces]
        for later, earlier in self.piecewise.preceding.items():
            across[later][0], across[earlier][1] = earlier, later
        return across

    def is_collapsed(self, index: int, edge: int) -> bool:
        """Whether a patch's edge is a single point: a pole."""
        piece = self.pieces[index]
        return _is_untrimmed(piece, edge) and len(set(_row(piece, piece.points, edge))) == 1


def patch_neighbours(patches: Sequence[RationalPiece]) -> list[list[int]]:
    """For each patch of one surface, the one that is joined to each of its four edges, or -1."""
    across = [[-1] * 4 for _ in patches]
    for axis in (0, 1):
        first, last = min(p.ranges[axis][0] for p in patches), max(p.ranges[axis][1] for p in patches)
        starts = {(piece.ranges[axis][0], piece.ranges[1 - axis]): i for i, piece in enumerate(patches)}
        for earlier, piece in enumerate(patches):
            end = piece.ranges[axis][1]
            later = starts.get((first if end == last else end, piece.ranges[1 - axis]), -1)
            if later >= 0 and _are_joined(piece, patches[later], axis):
                across[later][2 * axis], across[earlier][2 * axis + 1] = earlier, later
    return across


def oriented(shape: object) -> Oriented:
    """Read an argument that must be a bounded, rational plane curve or surface in space."""
    if not isinstance(shape, Curve | Surface):
        raise InputError(f"shape must be a plane curve or a surface in space, not {quote(shape)}")
    kind, dimension = ("curve", 2) if isinstance(shape, Curve) else ("surface", 3)
    if shape.dimension != dimension:
        raise InputError(
            f"a {kind} with {shape.dimension} coordinates has no sides; give a plane curve or a surface in space"
        )
    pieces = (
        piecewise_curve(shape, "shape", seams=True) if isinstance(shape, Curve) else piecewise_surface(shape, "shape")
    )
    return derived(shape, Oriented, lambda: Oriented(shape, pieces))


def without_edge_factors(vector: list[fmpz_mpoly]) -> list[fmpz_mpoly]:
    """Return a positive multiple that vanishes on no whole edge, so that its value there is the direction's limit."""
    unknowns = vector[0].context().gens()
    for factor in (*unknowns, *(1 - x for x in unknowns)):
        while any(vector) and not any(p % factor for p in vector):
            vector = [p / factor for p in vector]
    return vector


def _is_untrimmed(patch: RationalPiece, edge: int) -> bool:
    return not patch.is_trimmed or patch.trim[edge // 2][edge % 2] == edge % 2


def _row(patch: RationalPiece, values: Sequence[Hashable], edge: int) -> Sequence[Hashable]:
    columns = patch.degrees[1] + 1
    return (values[:columns], values[-columns:], values[::columns], values[columns - 1 :: columns])[edge]


def _are_joined(earlier: RationalPiece, later: RationalPiece, axis: int) -> bool:
    """Whether the edges have the same control points, and weights in proportion."""
    sides = (earlier, 2 * axis + 1), (later, 2 * axis)
    ours, theirs = (_row(patch, patch.points, edge) for patch, edge in sides)
    if ours != theirs or not all(_is_untrimmed(*side) for side in sides):
        return False
    a, b = (_row(patch, patch.weights or [1] * len(patch.points), edge) for patch, edge in sides)
    return a == b or all(x * b[0] == y * a[0] for x, y in zip(a, b))  # type: ignore[operator]
