"""Bézier pieces whose control points or weights are irrational. To the queries on balls they are formulas."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from exactgeo.algebra.expressions.trees import Tree, add, multiply, power
from exactgeo.algebra.polynomials.bernstein import Net
from exactgeo.algebra.reals.algebraic import ExactReal, simplest_type
from exactgeo.algebra.reals.field_numbers import tree_or_leaf
from exactgeo.algebra.reals.lazy import along, share_of
from exactgeo.shapes.geometry import Range
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.pieces import UNIT, common_part
from exactgeo.shapes.shape import Shape, derived
from exactgeo.shapes.tensor import TensorBezier


class AlgebraicPiece(AnalyticPiece):
    """The part of the Bézier curve or patch `shape` between the numbers `ends`, which ascend."""

    shape: Any
    ends: Any

    def __init__(self, shape: TensorBezier, ranges: Sequence[Range], ends: Sequence[Range] | None = None) -> None:
        self.shape, self.ranges, self.names, self.degrees = shape, tuple(ranges), shape._PARAMETERS, shape._degrees
        self.ends = (UNIT,) * len(ranges) if ends is None else tuple(ends)

    @property
    def powers(self) -> list[Net]:
        """The coefficients of the powers in the numerators, and then in the denominator."""

        def build() -> list[Net]:
            coordinates, weights = self.shape._nets()
            nets = (net.to_power() for net in (*coordinates, weights or Net.ones(self.degrees)))
            return [Net(net.degrees, list(map(simplest_type, net.values))) for net in nets]

        return derived(self.shape, "powers", build)

    @cached_property
    def homogeneous_trees(self) -> list[Tree]:
        return [add(*(self._term(c, k) for c, k in zip(net.values, net.indices()) if c)) for net in self.powers]

    @cached_property
    def trees(self) -> tuple[Tree, ...]:  # type: ignore[override]
        *numerators, denominator = self.homogeneous_trees
        return tuple(multiply(each, ("/", denominator)) if self.shape.weights else each for each in numerators)

    def on_formula(self, parameters: Sequence[ExactReal]) -> list[Any]:
        if self.ranges == self.ends:
            return list(parameters)
        shares = (simplest_type(share_of(t, *ends)) for t, ends in zip(parameters, self.ranges))
        return [ends[int(x)] if x in (0, 1) else along(x, *ends) for x, ends in zip(shares, self.ends)]

    def as_shape(self) -> Shape:
        return self.shape if all(ends == UNIT for ends in self.ends) else self.shape._restricted(self.ends)  # type: ignore[no-any-return]

    def clipped(self, box: Sequence[Range]) -> AlgebraicPiece | None:
        if (part := common_part(self.ranges, box)) is None:
            return None
        found = AlgebraicPiece(self.shape, part, list(zip(*map(self.on_formula, zip(*part)))))
        found.starts_contour = self.starts_contour
        return found

    def placed(self, lower: ExactReal, upper: ExactReal, *, starts_contour: bool = False) -> AlgebraicPiece:
        found = AlgebraicPiece(self.shape, [(lower, upper)], self.ends)
        found.starts_contour = starts_contour
        return found

    def reversed(self) -> AlgebraicPiece:
        ((lower, upper),) = self.ends
        return AlgebraicPiece(self.shape.reverse(), self.ranges, [(1 - upper, 1 - lower)])

    def _term(self, coefficient: ExactReal, index: Sequence[int]) -> Tree:
        return multiply(tree_or_leaf(coefficient), *(power(name, Fraction(k)) for name, k in zip(self.names, index)))
