"""Pieces that are not rational, or whose ends are not, and their values on Arb's balls."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from flint import arb

from exactgeo.algebra.expressions.trees import (
    Tree,
    add,
    differentiate,
    has_leaf,
    multiply,
    negate,
    substitute,
    write,
)
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal, simplest_type
from exactgeo.algebra.reals.lazy import share_of
from exactgeo.algebra.reals.series import Program
from exactgeo.errors import InputError
from exactgeo.shapes.geometry import Range
from exactgeo.shapes.parametric import KnownParameter, Parametric
from exactgeo.shapes.piecewise.pieces import Piece, common_part
from exactgeo.shapes.shape import Shape


class AnalyticPiece(Piece):
    """The formula `shape`, whose parameters run between the constants `ends` as the local ones run over [0, 1].

    `ranges` is empty where the whole shape's parameters are the formula's own, whose ends need not be algebraic.
    """

    def __init__(self, shape: Parametric, ends: Sequence[tuple[Tree, Tree]], ranges: Sequence[Range] = ()) -> None:
        self.shape, self.ends, self.ranges = shape, tuple(ends), tuple(ranges)
        self.names, self.trees = shape.parameters, shape._trees

    @cached_property
    def local_trees(self) -> list[Tree]:
        """The coordinates, with each name standing for its local parameter."""
        stretches = {name: _between(name, *ends) for name, ends in zip(self.names, self.ends)}
        return [substitute(tree, stretches) for tree in self.trees]

    @cached_property
    def program(self) -> Program:
        """The coordinates in the formula's own parameters."""
        return Program(self.trees)

    def values(self, *local: Any) -> list[Any] | None:
        """Return the coordinates at a ball or a series for each local parameter, or `None` if they are unbounded."""
        ends = self._ends(None) or [arb.nan()] * 2 * len(self.ends)
        return self.program({n: x * (b - a) + a for n, x, a, b in zip(self.names, local, ends[::2], ends[1::2])})

    def slopes(self, axis: int, *local: arb) -> list[Any] | None:
        """Return the derivative along a local parameter on a box of balls, or `None` if it is unbounded there."""
        return self._derivatives[axis](dict(zip(self.names, local)))

    def formula(self) -> Shape:
        return self.shape

    def on_formula(self, parameters: Sequence[ExactReal]) -> list[Any]:
        return list(map(KnownParameter, self._trees_at(parameters)))

    def _trees_at(self, parameters: Sequence[ExactReal]) -> list[Any]:
        if not self.ranges or self.ranges == self.ends:
            return list(parameters)
        shares = (simplest_type(share_of(t, *ends)) for t, ends in zip(parameters, self.ranges))
        return [ends[int(x)] if x in (0, 1) else _between(x, *ends) for x, ends in zip(shares, self.ends)]  # type: ignore[arg-type]

    def as_shape(self) -> Shape:
        if has_leaf(Algebraic, *self.trees):
            raise InputError("a piece's formula has numbers with no closed form, so it is no shape of its own")
        if any(has_leaf(Algebraic, *ends) for ends in self.ends):
            from exactgeo.shapes.trimmed import trimmed

            if any(isinstance(end, tuple | str) for ends in self.ends for end in ends):
                raise InputError("a piece that is cut at an irrational share of its transcendental domain is no shape")
            return trimmed(self.shape, self.ends[0] if len(self.ends) == 1 else self.ends)
        return Parametric(self.shape.coordinates, self.names, [list(map(write, ends)) for ends in self.ends])

    def clipped(self, box: Sequence[Range]) -> AnalyticPiece | None:
        if not self.ranges:
            return AnalyticPiece(self.shape, box, box)  # type: ignore[arg-type]
        if (part := common_part(self.ranges, box)) is None:
            return None
        found = AnalyticPiece(self.shape, list(zip(*map(self._trees_at, zip(*part)))), part)
        found.starts_contour = self.starts_contour
        return found

    def placed(self, lower: ExactReal, upper: ExactReal, *, starts_contour: bool = False) -> AnalyticPiece:
        found = AnalyticPiece(self.shape, self.ends, [(lower, upper)])
        found.starts_contour = starts_contour
        return found

    def reversed(self) -> AnalyticPiece:
        return AnalyticPiece(self.shape, [self.ends[0][::-1]], self.ranges)

    @cached_property
    def _ends(self) -> Program:
        return Program([end for ends in self.ends for end in ends])

    @cached_property
    def _derivatives(self) -> list[Program]:
        return [Program([differentiate(tree, name) for tree in self.local_trees]) for name in self.names]


def _between(share: Tree, lower: Tree, upper: Tree) -> Tree:
    return add(lower, multiply(add(upper, negate(lower)), share))
