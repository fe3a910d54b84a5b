"""Arcs and Bézier curves whose numbers may be irrational: rational if that is exact, else `Parametric` or rounded."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain, pairwise
from typing import Any, NamedTuple, TypeAlias

from exactgeo import limits
from exactgeo.algebra.expressions.trees import ONE, ZERO, Tree, add, multiply, power, write
from exactgeo.algebra.numbers import RationalLike, height_bits
from exactgeo.algebra.reals.constants import (
    PI,
    Constant,
    RealForm,
    constant,
    cos_sin,
    rounded,
    separated,
    sign,
    tree_of,
)
from exactgeo.errors import InputError
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.parametric import Parametric

Vector: TypeAlias = tuple[RealForm, ...]
ConstantLike: TypeAlias = RealForm | Tree | RationalLike

TURN = 2 * PI
_QUARTERS = (ONE, ZERO), (ZERO, ONE), (-ONE, ZERO), (ZERO, -ONE)


class Segments(NamedTuple):
    """Curves that follow one another, and whether they had to be rounded."""

    curves: tuple[Bezier | Parametric, ...]
    rounded: bool = False


def vector(values: Iterable[ConstantLike]) -> Vector:
    """Read numbers, or constants as text or trees."""
    return tuple(map(constant, values))


def is_rational(*vectors: Iterable[RealForm]) -> bool:
    return Constant not in map(type, chain(*vectors))


def require_short(*values: Fraction) -> None:
    """Refuse numbers from a file on which the algebra of an arc would take minutes."""
    limits.require("PRECISION_BITS", sum(map(height_bits, values)), "the number of bits in an arc's numbers")


def bezier(points: Sequence[Vector], weights: Vector | None = None, *, approximate: bool = False) -> Segments:
    """Return the Bézier curve on [0, 1] with these control points, and positive weights.

    >>> bezier([vector([0, 0]), vector([1, "sqrt(2)"])]).curves
    (Parametric(['t', 'sqrt(2)*t'], domain=(0, 1)),)
    """
    if is_rational(*points, weights or ()):
        exact: Any = tuple(points)
        return Segments((Bezier(exact, weights) if weights else Bezier._of((len(exact) - 1,), exact),))
    if approximate:
        return Segments((Bezier([_round(p) for p in points], weights and _round(weights)),), rounded=True)
    if weights is None:
        coordinates = [_bernstein_sum(column) for column in zip(*points)]
    else:
        below = ("/", _bernstein_sum(weights))
        coordinates = [multiply(_bernstein_sum([x * w for x, w in zip(c, weights)]), below) for c in zip(*points)]
    return Segments((Parametric(list(map(write, coordinates)), domain=(0, 1)),))


class Ellipse(NamedTuple):
    """The points centre + u cos(t) + v sin(t), in any dimension. The axes need not be orthogonal.

    >>> circle = Ellipse.of((0, 0), (5, 0), (0, 5))
    >>> circle.arc(0, "asin(4/5)").curves
    (Bezier([[5, 0], [5, '5/2'], [3, 4]], weights=[1, 1, '5/4']),)
    >>> circle.arc(0, "pi/9").curves
    (Parametric(['5*cos(t)', '5*sin(t)'], domain=(0, '1/9*pi')),)
    """

    centre: Vector
    u: Vector
    v: Vector

    @classmethod
    def of(cls, centre: Iterable[ConstantLike], u: Iterable[ConstantLike], v: Iterable[ConstantLike]) -> Ellipse:
        return cls(vector(centre), vector(u), vector(v))

    def at(self, cosine: RealForm, sine: RealForm) -> Vector:
        point = self.centre
        for axis, factor in ((self.u, cosine), (self.v, sine)):
            if factor:  # Most are 0 or 1, and testing for those is cheaper than arithmetic on fractions.
                point = tuple(map(operator.add, point, axis if factor == 1 else [x * factor for x in axis]))
        return point

    def arc(self, start: ConstantLike = 0, end: ConstantLike = TURN, *, approximate: bool = False) -> Segments:
        """Return the arc from `start` onward to `end`, in radians, modulo a turn. Equal angles give the whole.

        It runs from u towards v: negate v and the angles to go the other way. A rounded arc keeps its rational ends.
        """
        start = constant(start)
        sweep = _within_a_turn(constant(end) - start)
        if is_rational(self.centre) and (exact := self._turned(start)._rational_arc(sweep)):
            return Segments(exact)
        if approximate:
            return Segments(self._rounded_arc(start, sweep), rounded=True)
        coordinates = [write(tree) for tree in self._trees("t")]
        return Segments((Parametric(coordinates, domain=[write(tree_of(a)) for a in (start, start + sweep)]),))

    def rational_arc_to(self, cosine: Fraction, sine: Fraction) -> tuple[Bezier, ...] | None:
        """Return `arc` from 0 to the angle, short of a turn, that has this cosine and sine, if it is rational."""
        past_half = 2 if cosine < 0 and 2 * sine > -1 else 3 + (2 * cosine > 1)
        count = 1 + (2 * cosine < -1) if sine >= 0 else past_half  # As `_piece_count` has it.
        return self._through([*_QUARTERS[:count], (cosine, sine)])

    def _turned(self, angle: RealForm) -> Ellipse:
        """Return the same ellipse, with its parameter counted from `angle`."""
        (cosine, sine), axes = cos_sin(angle), self._replace(centre=(ZERO,) * len(self.centre))
        return Ellipse(self.centre, axes.at(cosine, sine), axes.at(-sine, cosine))

    def _trees(self, angle: Tree, stretch: Tree = ONE) -> list[Tree]:
        cosine, sine = multiply(stretch, ("cos", angle)), multiply(stretch, ("sin", angle))
        return [add(tree_of(c), multiply(tree_of(u), cosine), multiply(tree_of(v), sine)) for c, u, v in zip(*self)]

    def _rational_arc(self, sweep: RealForm) -> tuple[Bezier, ...] | None:
        """Return the arc from 0 in pieces of about a quarter turn, if their numbers are all rational."""
        if not is_rational(self.u):
            return None
        # A rational ellipse may have v = sqrt(k) * (a rational vector). Its rational points then have
        # tan(t/2) = sqrt(k) * (a rational), and one of those near 1 stands in for the quarter turn.
        tangent = next((x for x in self.v if not isinstance(x, Fraction)), ONE)
        if not isinstance(square := tangent * tangent, Fraction):
            return None
        tangent = tangent / Fraction(math.isqrt(64 * square.numerator * square.denominator), 8 * square.denominator)
        c, s = (1 - tangent * tangent) / (1 + tangent * tangent), 2 * tangent / (1 + tangent * tangent)
        s = s * int(sign(s))
        quarters = [(ONE, ZERO), (c, s), (-ONE, ZERO), (c, -s)]
        return self._through([*quarters[: _piece_count(sweep)], cos_sin(sweep)])

    def _through(self, directions: Sequence[tuple[RealForm, RealForm]]) -> tuple[Bezier, ...] | None:
        """Return the quadratics between the points with these cosines and sines, if they are rational."""
        pieces = []
        for (c0, s0), (c1, s1) in pairwise(directions):
            if not isinstance(rise := 1 + c0 * c1 + s0 * s1, Fraction):
                return None
            points = self.at(c0, s0), self.at((c0 + c1) / rise, (s0 + s1) / rise), self.at(c1, s1)
            if not is_rational(*points):
                return None
            pieces.append(Bezier._of((2,), points, (ONE, ONE, 2 / rise)))  # type: ignore[arg-type]
        return tuple(pieces)

    def _rounded_arc(self, start: RealForm, sweep: RealForm) -> tuple[Bezier, ...]:
        """Cut into equal pieces. Each joint is the midpoint of its neighbours, so that it is exactly smooth."""
        count = _piece_count(sweep)
        step = sweep / (2 * count)
        weight = ("cos", tree_of(step))
        corners = [_round(self._trees(tree_of(start + (2 * i + 1) * step), ("/", weight))) for i in range(count)]
        joints = [tuple((x + y) / 2 for x, y in zip(a, b)) for a, b in pairwise([corners[-1], *corners])]
        first, last = self.at(*cos_sin(start)), self.at(*cos_sin(start + sweep))
        ends = [joints[0]] * 2 if sweep == TURN and not is_rational(first) else [_round(first), _round(last)]
        spans, weights = pairwise([ends[0], *joints[1:], ends[1]]), (1, rounded(weight), 1)
        return tuple(Bezier((a, corner, b), weights) for (a, b), corner in zip(spans, corners))


def _round(values: Iterable[RealForm | Tree]) -> tuple[Fraction, ...]:
    return tuple(map(rounded, values))


def _bernstein_sum(values: Sequence[RealForm]) -> Tree:
    """Write each constant once, times a rational polynomial in t."""
    degree, terms = len(values) - 1, []
    for factor, differences in separated(values):
        powers = []
        for k in range(degree + 1):
            powers.append(multiply(math.comb(degree, k) * differences[0], power("t", Fraction(k))))
            differences = [b - a for a, b in pairwise(differences)]
        terms.append(multiply(factor, add(*powers)))
    return add(*terms)


def _within_a_turn(angle: RealForm) -> RealForm:
    """Return the angle in (0, 2*pi] that differs by whole turns."""
    angle = angle - TURN * math.floor(rounded(angle / TURN))
    if sign(angle) <= 0:
        angle = angle + TURN
    if sign(angle) <= 0 or sign(angle - TURN) > 0:
        raise InputError("the arc's angles are too many turns apart")
    return angle


def _piece_count(sweep: RealForm) -> int:
    """Count quarter turns. A remainder of under 30 degrees joins the last, rather than be a sliver."""
    return max(1, math.ceil(4 * rounded(sweep / TURN) - Fraction(1, 3)))
