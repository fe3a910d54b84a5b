"""Parabolas and hyperbolas, whose axes may be irrational. An arc of either is one quadratic Bézier curve."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from exactgeo.algebra.expressions.trees import ONE, TWO, Tree, add, multiply, power
from exactgeo.algebra.reals.constants import RealForm, constant, sqrt, tree_of
from exactgeo.shapes.arcs import Vector, bezier
from exactgeo.shapes.conics import Curve, Formula, one_curve
from exactgeo.shapes.parametric import Parametric


class OpenConic(NamedTuple):
    """The parabola centre + x t^2 + 2 y t, or the hyperbola's branch centre + x cosh(t) + y sinh(t).

    A point's level is its multiple of y.

    >>> OpenConic((0, 0), (1, 0), (0, 1), True).between_levels(Fraction(0), Fraction(3, 4), False)[0]
    Bezier([[1, 0], [1, '1/3'], ['5/4', '3/4']], weights=[1, 1, '8/9'])
    """

    centre: Vector
    x: Vector
    y: Vector
    is_hyperbola: bool

    def whole(self) -> Parametric:
        a, b = (("cosh", "t"), ("sinh", "t")) if self.is_hyperbola else (power("t", TWO), multiply(TWO, "t"))
        trees: list[Tree] = [
            add(tree_of(c), multiply(tree_of(x), a), multiply(tree_of(y), b)) for c, x, y in zip(*self[:3])
        ]
        return Parametric(list(map(Formula, trees)))

    def level(self, t: Fraction) -> RealForm:
        return constant(("sinh", t)) if self.is_hyperbola else 2 * t

    def between_levels(self, first: RealForm, last: RealForm, approximate: bool) -> Curve:
        """Return the arc from one level to another. Its middle control point is where the ends' tangents meet."""
        if not self.is_hyperbola:
            pairs = (first, first), (first, last), (last, last)
            return one_curve(bezier([self._at(a * b / 4, (a + b) / 2) for a, b in pairs], approximate=approximate))
        start, end = (sqrt(1 + level * level) for level in (first, last))
        rise = 1 + start * end - first * last
        points = [self._at(start, first), self._at((start + end) / rise, (first + last) / rise), self._at(end, last)]
        return one_curve(bezier(points, (ONE, ONE, 2 / rise), approximate=approximate))

    def _at(self, a: RealForm, b: RealForm) -> Vector:
        return tuple(c + x * a + y * b for c, x, y in zip(*self[:3]))
