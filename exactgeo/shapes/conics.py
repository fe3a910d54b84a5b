"""The circles and ellipses of CAD files, whose axes are rational vectors over square roots.

A model has thousands, so their formulas are written directly. `arcs` serves the rational and the rounded ones.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from exactgeo.algebra.expressions.trees import HALF, ONE, PI, TWO, ZERO, Tree, add, multiply
from exactgeo.algebra.reals.constants import constant, sign
from exactgeo.errors import UnreadError
from exactgeo.shapes.arcs import TURN, Ellipse, Segments
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.path import Path

Vector = tuple[Fraction, ...]
# A curve, and whether it was rounded.
Curve = tuple[Bezier | Parametric | Path, bool]

ROUNDED = "it is irrational, so it became rational Bézier curves with control points and weights rounded to doubles"
_TURN = multiply(TWO, PI)


class Formula:
    """An expression tree that `Parametric` takes as it is, without printing and parsing it."""

    def __init__(self, tree: Tree) -> None:
        self._value = tree

    def _tree(self) -> Tree:
        return self._value


def root(square: Fraction) -> Tree:
    """Return the square root, as a fraction if it is one."""
    numerator, denominator = math.isqrt(square.numerator), math.isqrt(square.denominator)
    exact = numerator * numerator == square.numerator and denominator * denominator == square.denominator
    return Fraction(numerator, denominator) if exact else ("sqrt", square)


def over_root(square: Fraction) -> Tree:
    """Return the reciprocal of the square root."""
    length = root(square)
    return 1 / length if isinstance(length, Fraction) else ("/", length)


def one_curve(segments: Segments) -> Curve:
    """Return a lone segment as it is, and several as a `Path`."""
    curves = segments.curves
    return curves[0] if len(curves) == 1 else Path(curves, [0]), segments.rounded


class Conic(NamedTuple):
    """The points centre + x cos(t) / sqrt(m) + y sin(t) / sqrt(n). A ray (p, q) leaves the centre along p x + q y."""

    centre: Vector
    x: Vector
    y: Vector
    m: Fraction = ONE
    n: Fraction = ONE

    @classmethod
    def on_axes(cls, centre: Vector, x: Sequence[int], y: Sequence[int], a: Fraction, b: Fraction) -> Conic:
        """Return the ellipse with the radii a and b along two orthogonal directions of any length."""
        axes = (tuple([radius * each if each else ZERO for each in axis]) for axis, radius in ((x, a), (y, b)))
        return cls(centre, next(axes), next(axes), *(Fraction(sum([c * c for c in axis])) for axis in (x, y)))

    def reversed(self) -> Conic:
        return self._replace(y=tuple(-each for each in self.y))

    def whole(self, approximate: bool) -> Curve:
        a, b = over_root(self.m), over_root(self.n)
        if isinstance(a, Fraction) and isinstance(b, Fraction):
            return self._quarters(a, b), False
        return self._arc(ZERO, _TURN, True) if approximate else (self._formula(ZERO, _TURN), False)

    def between_angles(self, start: Fraction, end: Fraction, approximate: bool) -> Curve:
        """Return the arc onward from `start`. A turn or more, as a rounded 2*pi may be, is the whole."""
        if end > start and sign(TURN - (end - start)) < 0:
            return self.whole(approximate)
        return self._arc(start, end, approximate)

    def between_rays(self, first: Sequence[Fraction], last: Sequence[Fraction], approximate: bool) -> Curve:
        """Return the arc onward from one ray to another, or all the way round to the same."""
        (_, start), (_, end) = self._angle(*first), self._angle(*last)
        if approximate or all(isinstance(root(p * p * self.m + q * q * self.n), Fraction) for p, q in (first, last)):
            return self._arc(start, end, approximate)
        return self.in_radians(first, last), False

    def in_radians(self, first: Sequence[Fraction], last: Sequence[Fraction]) -> Parametric:
        """Return `between_rays` with the angle as its parameter, even if it is rational."""
        (before, start), (after, end) = self._angle(*first), self._angle(*last)
        return self._formula(start, end if after > before else add(end, _TURN))

    def coordinates(self, angle: str, *stretch: Tree) -> list[Tree]:
        """Return the formulas in the variable `angle`, with both axes multiplied by the factors `stretch`."""
        cosines = _terms(self.x, (*stretch, ("cos", angle)), over_root(self.m))
        sines = _terms(self.y, (*stretch, ("sin", angle)), over_root(self.n))
        return list(map(add, self.centre, cosines, sines))

    def _angle(self, p: Fraction, q: Fraction) -> tuple[tuple[int, Fraction], Tree]:
        """Return a key that sorts rays by their angle, from above -pi/2 up to 3*pi/2, and that angle."""
        if not p:
            if not q:
                raise UnreadError("an end of the arc is at its centre")
            return (1 if q > 0 else 3, ZERO), multiply(HALF if q > 0 else 3 * HALF, PI)
        slope = q / p
        angle: Tree = ("atan", multiply(slope, root(self.n / self.m))) if q else ZERO
        return ((0, slope), angle) if p > 0 else ((2, slope), add(angle, PI))

    def _formula(self, start: Tree, end: Tree) -> Parametric:
        return Parametric(list(map(Formula, self.coordinates("t"))), domain=(Formula(start), Formula(end)))

    def _arc(self, start: Tree, end: Tree, approximate: bool) -> Curve:
        a, b = constant(over_root(self.m)), constant(over_root(self.n))
        ellipse = Ellipse(self.centre, tuple(x * a for x in self.x), tuple(y * b for y in self.y))
        return one_curve(ellipse.arc(start, end, approximate=approximate))

    def _quarters(self, a: Fraction, b: Fraction) -> Path:
        points = list(zip(*(_around(c, x and x * a, y and y * b) for c, x, y in zip(self.centre, self.x, self.y))))
        points.append(points[0])
        return Path([Bezier(points[i : i + 3], (ONE, ONE, TWO)) for i in (0, 2, 4, 6)], [0])


def _terms(axis: Vector, factors: tuple[Tree, ...], scale: Tree) -> Iterator[Tree]:
    """Yield `multiply(x, *factors, scale)` for each coordinate, without its search for numbers among the factors."""
    rational = isinstance(scale, Fraction)
    for x in axis:
        size = abs(x * scale if isinstance(scale, Fraction) else x) if x else ZERO
        kept = (*([] if size == 1 else [size]), *factors, *([] if rational else [scale]))
        term = ("*", *kept) if len(kept) > 1 else kept[0]
        yield ZERO if not x else term if x.numerator > 0 else ("-", term)


def _around(c: Fraction, u: Fraction, v: Fraction) -> tuple[Fraction, ...]:
    """Return one coordinate of the sides' middles and the corners of the box around an ellipse."""
    right, left = (c + u, c - u) if u else (c, c)
    if not v:
        return right, right, c, left, left, left, c, right
    return right, right + v, c + v, left + v, left, left - v, c - v, right - v
