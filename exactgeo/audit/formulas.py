"""Curves that are not rational: exact constants at their ends, and Arb's balls between them."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

from flint import arb

from exactgeo.algebra.expressions.trees import Tree, differentiate, substitute, walk
from exactgeo.algebra.reals import balls, constants
from exactgeo.algebra.reals.constants import Real
from exactgeo.algebra.reals.precision import working
from exactgeo.shapes.piecewise.analytic import AnalyticPiece

BITS = 128
ZERO_TEST_BITS = 1024


class Formula:
    """A `Parametric` curve in a parameter s that runs over [0, 1]. As segment `index` of a path, it is at index + s.

    Its balls are for use within `working(BITS)`.
    """

    def __init__(self, piece: AnalyticPiece, index: int | None = None) -> None:
        (self._name,), (self._domain,), self.index = piece.names, piece.ends, index
        self._piece, self._orders = piece, [list(piece.trees)]

    def derivative_at(self, end: int, order: int) -> list[Real]:
        """Return a derivative at s = 0 or 1, with respect to the path's parameter or else the curve's own."""
        values = [constants.constant(substitute(tree, {self._name: self._domain[end]})) for tree in self._trees(order)]
        for _ in range(0 if self.index is None else order):
            values = [value * self._length for value in values]
        return values

    @cached_property
    def is_one_period(self) -> bool:
        """Whether it is plainly a function of cos(t) and sin(t) over one turn, as a whole ellipse is."""
        nodes = [node for tree in self._orders[0] for node in walk(tree)]
        in_waves = nodes.count(("cos", self._name)) + nodes.count(("sin", self._name))
        return nodes.count(self._name) == in_waves and self._length == constants.PI * 2

    def moves(self, s: arb) -> bool:
        """Whether bounds show that the curve is defined, and its derivative not zero, throughout a ball."""
        return any(v > 0 or v < 0 for v in self.slope(s)) and all(x.is_finite() for x in self.point(s))

    def point(self, s: arb) -> list[arb]:
        return self._piece.values(s) or [arb.nan()] * len(self._orders[0])

    def slope(self, s: arb) -> list[arb]:
        return self._piece.slopes(0, s) or [arb.nan()] * len(self._orders[0])

    @cached_property
    def _length(self) -> Real:
        return constants.constant(self._domain[1]) - constants.constant(self._domain[0])

    def _trees(self, order: int) -> list[Tree]:
        while len(self._orders) <= order:
            self._orders.append([differentiate(tree, self._name) for tree in self._orders[-1]])
        return self._orders[order]


def ball_of(value: Real) -> arb:
    return balls.ball(balls.value_of(constants.tree_of(value)))


def sign_of(value: Real) -> int | None:
    """Return the sign, or `None` for what may be a zero in disguise."""
    with working(ZERO_TEST_BITS):
        number = value if isinstance(value, Fraction) else ball_of(value)
        return 1 if number > 0 else -1 if number < 0 else 0 if number == 0 else None


def is_zero(vector: Iterable[Real]) -> bool | None:
    signs = set(map(sign_of, vector))
    return False if signs & {1, -1} else None if None in signs else True
