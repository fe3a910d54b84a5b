"""Lengths and swept areas along formulas: in closed form on an ellipse, and else by Taylor's series."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import TypeVar

from flint import acb, acb_poly, arb, arb_poly, arb_series, ctx

from exactgeo.algebra.expressions.trees import Tree, constant_value, differentiate, has_leaf, names_in, walk
from exactgeo.algebra.reals import constants
from exactgeo.algebra.reals.balls import ball, tree_ball
from exactgeo.algebra.reals.constants import constant
from exactgeo.algebra.reals.integrals import Integrand, integral
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real
from exactgeo.algebra.reals.series import Program, coefficients, whole_power
from exactgeo.algebra.vectors import dot
from exactgeo.errors import InputError
from exactgeo.queries.measures.portions import Form, Rectifiable
from exactgeo.shapes.endpoint_arcs import Chord
from exactgeo.shapes.parametric import Parametric, bounded_domain, expression_trees
from exactgeo.shapes.piecewise.ellipses import Waves, ellipse_trees

Jet = TypeVar("Jet", arb, arb_series)
Scalar = TypeVar("Scalar", arb, Form)

# The difference of an ellipse's axes over their sum. Below this, Fourier's series is quicker than Legendre's integral.
_FLATTEST = 0.5
_GUARD = 32


def formula_portion(trees: Sequence[Tree], name: str, ends: tuple[Tree, Tree]) -> FormulaPortion:
    """Return a formula's part from one constant to another."""
    waves = ellipse_trees(trees, name)
    return FormulaPortion(trees, name, ends) if waves is None else EllipsePortion(trees, name, ends, waves)


class FormulaPortion(Rectifiable):
    """A *share* runs from 0 to 1 as the variable runs between the `ends`."""

    is_always_bounded = False

    def __init__(self, trees: Sequence[Tree], name: str, ends: tuple[Tree, Tree]) -> None:
        self.trees, self.name, self.ends = trees, name, ends
        self._end_balls: dict[int, list[arb]] = {}

    def length(self) -> arb:
        return integral(_Speed(self))

    def swept(self) -> arb:
        return integral(_Swept(self))

    def length_form(self) -> Form | None:
        """A straight segment, traced at a constant speed, has one."""
        if not self.is_straight or any(isinstance(x, Real) for tree in (*self.ends, *self.trees) for x in walk(tree)):
            return None
        width = constant(self.ends[1]) - constant(self.ends[0])
        steps = [constant(slope) * width for slope in self._slopes]
        return constants.sqrt(constants.without_squared_sines(sum((x * x for x in steps), Fraction(0))))

    @property
    def is_straight(self) -> bool:
        return not any(map(names_in, self._slopes))

    def is_bounded(self, lower: Fraction = Fraction(0), upper: Fraction = Fraction(1)) -> bool:
        """Whether balls soon show that there is no pole between two shares."""
        with working(96):
            if self.point(ball(lower).union(ball(upper))) is not None:
                return True
        halves = pairwise([lower, (lower + upper) / 2, upper])
        return upper - lower > 2**-40 and all(self.is_bounded(*half) for half in halves)

    def end_balls(self) -> list[arb]:
        if ctx.prec not in self._end_balls:
            self._end_balls[ctx.prec] = list(map(tree_ball, self.ends))
        return self._end_balls[ctx.prec]

    def point(self, share: arb) -> list[arb] | None:
        return self._program(self._own(share))

    def jet(self, middle: arb, half: arb, offset: arb) -> list[arb_series] | None:
        """Return the point at the share middle + half x, in powers of x - offset."""
        point = self._program(self._own(arb_series([middle + half * offset, half], prec=ctx.cap)))
        return point and [x if isinstance(x, arb_series) else arb_series([x], prec=ctx.cap) for x in point]

    def step(self, lower: arb, upper: arb) -> list[arb] | None:
        """Return balls that hold each coordinate's change, and are as far from 0 as the total of its ups and downs."""
        where, (a, b) = self._own(lower.union(upper)), self.end_balls()
        first, last, width = self.point(lower), self.point(upper), (b - a) * (upper - lower)
        if first is None or last is None or self._program(where) is None:
            return None
        steps = []
        for slope, start, end in zip(self._slopes, first, last):
            if (step := _variation(slope, where, width)) is None:
                return None
            bounded, has_others = step  # The rest of the change, end - start - bounded, is made in one direction.
            steps.append(arb(0, (abs(end - start) + 2 * abs(bounded)).upper()) if has_others else bounded)
        return steps

    def _own(self, share: Jet) -> Jet:
        first, last = self.end_balls()
        return share * (last - first) + first

    @cached_property
    def _program(self) -> Program:
        return Program(self.trees)

    @cached_property
    def _slopes(self) -> list[Tree]:
        return [differentiate(tree, self.name) for tree in self.trees]


class EllipsePortion(FormulaPortion):
    """An arc of centre + u cos(t) + v sin(t)."""

    is_always_bounded = True

    def __init__(self, trees: Sequence[Tree], name: str, ends: tuple[Tree, Tree], waves: list[Waves]) -> None:
        super().__init__(trees, name, ends)
        self.waves = waves

    def length(self) -> arb:
        with working(ctx.prec + _GUARD):
            u, v = ([tree_ball(row[k]) for row in self.waves] for k in (1, 2))
            found = _ellipse_length(_square(u), _square(v), dot(u, v), *self.end_balls())
        return super().length() if found is None else found

    def length_form(self) -> Form | None:
        if (exact := self._exact()) is None:
            return None
        rows, a, b = exact
        uu, vv, uv = (sum((row[i] * row[j] for row in rows), Fraction(0)) for i, j in ((1, 1), (2, 2), (1, 2)))
        return constants.sqrt(uu) * (b - a) * int(constants.sign(b - a)) if uu == vv and uv == 0 else None

    def swept(self) -> arb:
        with working(ctx.prec + 24):
            (a, b), rows = self.end_balls(), [list(map(tree_ball, row)) for row in self.waves]
            return _swept_by_ellipse(rows, b - a, (a.cos(), a.sin()), (b.cos(), b.sin()))

    def swept_form(self) -> Form | None:
        if (exact := self._exact()) is None:
            return None
        rows, a, b = exact
        return _swept_by_ellipse(rows, b - a, constants.cos_sin(a), constants.cos_sin(b))

    def _exact(self) -> tuple[list[list[Form]], Form, Form] | None:
        if has_leaf(Real, *self.ends, *self.trees):
            return None
        return [list(map(constant, row)) for row in self.waves], constant(self.ends[0]), constant(self.ends[1])


class ChordPortion(Rectifiable):
    """An arc of SVG's. Its length comes sooner from the file's numbers than from the formula that they made."""

    def __init__(self, curve: Parametric, chord: Chord) -> None:
        self._curve, self._chord = curve, chord

    def length(self) -> arb:
        half, across, square, is_obtuse = self._chord
        with working(ctx.prec + _GUARD):
            u, v, sine = list(map(tree_ball, across)), list(map(tree_ball, half)), tree_ball(square).sqrt()
            angle = arb.pi() - sine.asin() if is_obtuse else sine.asin()
            if (found := _ellipse_length(dot(u, u), dot(v, v), dot(u, v), -angle, angle)) is not None:
                return found / sine
        return self._formula.length()

    def length_form(self) -> Form | None:
        return self._formula.length_form()

    def swept(self) -> arb:
        return self._formula.swept()

    @cached_property
    def _formula(self) -> FormulaPortion:
        return formula_portion(expression_trees(self._curve), "t", bounded_domain(self._curve)[0])


def _ellipse_length(uu: arb, vv: arb, uv: arb, a: arb, b: arb) -> arb | None:
    """Return the length from a to b, given the axes' scalar products, unless the ellipse is too flat for Arb's E.

    The squared speed is mean + swing cos(2t - phase), whose root has Legendre's E as its integral.
    """
    mean, along = (uu + vv) / 2, (vv - uu) / 2
    if not (swing := (along * along + uv * uv).nonnegative_part().sqrt()) > mean * arb((1, 24 - ctx.prec)):
        return (mean + arb(0, 1) * swing).nonnegative_part().sqrt() * abs(b - a)
    # The phase is off the cut of the arctangent, one way or the other.
    phase = arb.atan2(-uv, along) if not along < 0 else arb.atan2(uv, -along) + arb.pi()
    major, minor = (mean + swing).sqrt(), (mean - swing).sqrt()
    if (ratio := (major - minor) / (major + minor)) < _FLATTEST and ctx.prec < 512:
        return abs(_by_fourier(ratio, 2 * a - phase, 2 * b - phase)) * (major + minor) / 4
    first, last = (acb.elliptic_e_inc(acb(t - phase / 2), acb(2 * swing / (mean + swing))).real for t in (a, b))
    found: arb = abs(last - first) * major
    return found if found.rad() < abs(found) * arb((1, 8 + _GUARD - ctx.prec)) else None


def _by_fourier(ratio: arb, lower: arb, upper: arb) -> arb:
    """Integrate |1 + ratio z| over the angle of z on the unit circle, for a ratio from 0 to 1/2.

    It is |r|² for the root r of 1 + ratio z. Term k of r's series is below ratio**k, and each partial sum is below 2
    in size. So n terms leave out less than 2 ratio**n of r, and 8 ratio**n of |r|².
    """
    count = int((ctx.prec - 24) / -math.log2(float(ratio) + 2.0**-60)) + 1
    root = (_root_series(count, ctx.prec)(arb_poly([0, ratio])).coeffs() + [0] * count)[:count]
    level, *waves = (arb_poly(root) * arb_poly(root[::-1])).right_shift(count - 1).coeffs()
    primitive = acb_poly(arb_poly(waves).integral())
    swings = primitive(acb(0, upper).exp()) - primitive(acb(0, lower).exp())
    found: arb = (level + arb(0, 8 * ratio.upper() ** count)) * (upper - lower) + 2 * swings.imag
    return found


@lru_cache(maxsize=256)
def _root_series(count: int, bits: int) -> arb_poly:
    """Return the first terms of the root of 1 + x."""
    with working(bits, count):
        return arb_poly(arb_series([1, 1]).sqrt().coeffs())


def _swept_by_ellipse(
    rows: Sequence[Sequence[Scalar]], sweep: Scalar, first: tuple[Scalar, Scalar], last: tuple[Scalar, Scalar]
) -> Scalar:
    """x dy is the mean of d(xy) and x dy - y dx. `first` and `last` are the cosines and sines at the ends."""
    (cx, ux, vx), (cy, uy, vy) = rows[:2]
    (x0, y0), (x1, y1) = ((cx + ux * c + vx * s, cy + uy * c + vy * s) for c, s in (first, last))
    return (x1 * y1 - x0 * y0 + cx * (y1 - y0) - cy * (x1 - x0) + (ux * vy - uy * vx) * sweep) / 2


def _variation(slope: Tree, where: arb, width: arb) -> tuple[arb, bool] | None:
    """Return the integral of a derivative's bounded terms, and whether it has others. Those must share one sign."""
    bounded, signs, pending = arb(0), set(), [(slope, 1)]
    while pending:
        tree, side = pending.pop()
        if (value := Program([tree])(where)) is not None:
            bounded += value[0] * width * side
        elif isinstance(tree, tuple) and tree[0] in ("+", "-"):
            pending += [(term, side if tree[0] == "+" else -side) for term in tree[1:]]
        else:
            signs.add(_weak_sign(tree, where) * side)
    return None if 0 in signs or len(signs) > 1 else (bounded, bool(signs))


def _weak_sign(tree: Tree, where: arb) -> int:
    """Return 1 if a tree is not negative wherever it is defined on a ball, -1 if it is not positive, or else 0."""
    if (value := Program([tree])(where)) is not None and (value[0] > 0 or value[0] < 0):
        return 1 if value[0] > 0 else -1
    match tree:
        case ("sqrt", _):
            return 1
        case ("^", _, exponent) if (power := constant_value(exponent)) is not None and power % 2 != 1:
            return 1
        case ("/", operand):
            return _weak_sign(operand, where)
        case ("-", operand):
            return -_weak_sign(operand, where)
        case ("*", first, *rest):
            return _weak_sign(first, where) * (_weak_sign(("*", *rest), where) if rest else 1)
    return 0


class _Speed(Integrand):
    def __init__(self, curve: FormulaPortion) -> None:
        self.curve = curve

    def series(self, middle: arb, half: arb, offset: arb) -> arb_series | None:
        if (point := self.curve.jet(middle, half, offset)) is None:
            return None
        square = _square([x.derivative() for x in point])
        return square.sqrt() if square[0] > 0 else None if square.length() else square

    def crude(self, lower: arb, upper: arb) -> arb | None:
        step = self.curve.step(lower, upper)
        return None if step is None else arb(0).union(sum(map(abs, step), arb(0)))

    def near_zero(self, middle: arb, half: arb, degree: int, allowed: arb) -> arb | None:
        """Near a cusp the velocity is y**m w(y), but for low terms, whose size bounds what they change in the speed.

        By Taylor's theorem, the coefficients of w anywhere are means of those of the velocity, m places further on.
        """
        if (place := self._cusp(middle, half)) is None:
            return None
        a, b = -1 - place, 1 - place
        centred, everywhere = (self._velocity(middle, half, x) for x in (place, place.union(arb(0, 1))))
        if centred is None or everywhere is None:
            return None
        sizes = [sum((abs(row[k]) for row in centred), arb(0)) * 4 ** (k + 1) for k in range(5)]
        if not (order := next((k for k, size in enumerate(sizes) if not size < allowed), 0)):
            return None
        count = degree - order - order % 2
        squares = [
            _square([arb_series(coefficients(row, degree + 1)[order:], prec=count + 1) for row in rows])
            for rows in (centred, everywhere)
        ]
        if not (squares[0][0] > 0 and squares[1][0] > 0):
            return None
        last = squares[1].sqrt()[count]
        primitive = arb_poly([0] * order + coefficients(squares[0].sqrt(), count)).integral()
        found = arb(0, sum(sizes[:order], arb(0)).upper())
        for end, sense in ((b, 1), (a, -1)):  # The integral from 0 to each end.
            part = primitive(end) + last * whole_power(end, order + count + 1) / (order + count + 1)
            found += part * sense * (end.sgn() if order % 2 else 1)
        return found if found.rad() < 16 * allowed else None

    def _velocity(self, middle: arb, half: arb, offset: arb) -> list[arb_series] | None:
        try:
            point = self.curve.jet(middle, half, offset)
        except InputError:  # A guess may be outside the domain.
            return None
        return point and [x.derivative() for x in point]

    def _cusp(self, middle: arb, half: arb) -> arb | None:
        """Guess where the velocity vanishes: at an end of the cell, or where Gauss and Newton's method leads."""
        place, tiny = arb(0), arb(2) ** (12 - ctx.prec) / half
        with working(ctx.prec, 3):
            for _ in range(2 * ctx.prec.bit_length()):
                if (rows := self._velocity(middle, half, place)) is None:
                    return None
                step = (sum((row[0] * row[1] for row in rows), arb(0)) / _square([row[1] for row in rows])).mid()
                if not abs(place := (place - step).mid()) < 3:
                    return None
                if abs(step) < tiny:
                    return place
        return arb(round(float(place)))


class _Swept(Integrand):
    def __init__(self, curve: FormulaPortion) -> None:
        self.curve = curve

    def series(self, middle: arb, half: arb, offset: arb) -> arb_series | None:
        point = self.curve.jet(middle, half, offset)
        return None if point is None else point[0] * point[1].derivative()

    def crude(self, lower: arb, upper: arb) -> arb | None:
        step, point = self.curve.step(lower, upper), self.curve.point(lower.union(upper))
        return None if step is None or point is None else point[0] * step[1]


def _square(vector: Sequence[Jet]) -> Jet:
    return sum((x * x for x in vector[1:]), vector[0] * vector[0])
