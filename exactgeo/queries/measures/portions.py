"""The part of a piece between two local parameters, with its length and the integral of x dy along it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from flint import acb, arb, arb_poly, arb_series, ctx, fmpq_poly, fmpz_poly

from exactgeo.algebra.expressions.trees import Tree, constant_value, differentiate, walk
from exactgeo.algebra.numbers import from_fmpq
from exactgeo.algebra.reals import constants
from exactgeo.algebra.reals.algebraic import unit_roots
from exactgeo.algebra.reals.balls import ball, value_of
from exactgeo.algebra.reals.constants import Constant, constant
from exactgeo.algebra.reals.integrals import Integrand, integral
from exactgeo.algebra.reals.lazy_arithmetic import Value
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of
from exactgeo.algebra.reals.series import Program, coefficients, whole_power
from exactgeo.errors import InputError, UndecidedError
from exactgeo.queries.distance.formulas import Formula
from exactgeo.queries.measures.quotients import over_quadratic, over_quadratic_form, quadrature
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.ellipses import Waves, ellipse_trees
from exactgeo.shapes.piecewise.pieces import Piece
from exactgeo.shapes.piecewise.rational import Span

Form = Constant | Fraction


class Portion(ABC):
    """Balls are at Arb's working precision. A closed form is `None` unless one is known."""

    def __init__(self, lower: Value, upper: Value) -> None:
        self.lower, self.upper = lower, upper

    @abstractmethod
    def length(self) -> arb: ...

    @abstractmethod
    def swept(self) -> arb:
        """Enclose the integral of x dy."""

    def length_form(self) -> Form | None:
        return None

    def swept_form(self) -> Form | None:
        return None

    def require_length(self) -> None:  # noqa: B027
        """Raise if the length cannot be bounded, so that a number is never returned that cannot be read."""

    @property
    def rational_ends(self) -> tuple[Fraction, Fraction] | None:
        ends = self.lower, self.upper
        return ends if isinstance(ends[0], Fraction) and isinstance(ends[1], Fraction) else None  # type: ignore[return-value]


def portion(piece: Piece, lower: Value | None = None, upper: Value | None = None) -> Portion:
    """Return a curve's piece between local parameters, which by default are its ends."""
    if isinstance(piece, Span):
        ((start, end),) = piece.trim
        return _OfSpan(piece, start if lower is None else lower, end if upper is None else upper)
    assert isinstance(piece, AnalyticPiece)
    ends = Fraction(0) if lower is None else lower, Fraction(1) if upper is None else upper
    waves = ellipse_trees(piece.trees, piece.names[0])
    return _OfFormula(piece, *ends) if waves is None else _OfEllipse(waves, piece.ends[0], *ends)


class _OfSpan(Portion):
    def __init__(self, span: Span, lower: Value, upper: Value) -> None:
        super().__init__(lower, upper)
        self.span = span

    @cached_property
    def velocity(self) -> tuple[fmpz_poly, list[fmpz_poly], fmpz_poly]:
        """The derivative as a factor, times a vector that is never zero, over a positive denominator."""
        factor, weight = self.span.stationary, self.span.components[-1]
        rates = [each / factor for each in self.span.derivative_numerators]
        return factor, rates, weight * weight if weight.degree() else weight

    @cached_property
    def stretches(self) -> list[tuple[Value, Value]]:
        """The parts between the places where the curve turns back."""
        factor = self.velocity[0]
        turns = [u for u, times in unit_roots(factor) if times % 2] if factor.degree() > 0 else []
        inner = [Fraction(*u.as_integer_ratio()) if u.is_rational else u for u in turns if self.lower < u < self.upper]
        return list(pairwise([self.lower, *inner, self.upper]))

    def length(self) -> arb:
        if self.span.is_point:
            return arb(0)
        factor, rates, below = self.velocity
        with working(ctx.prec + 2 * self.span.degrees[0]):
            if all(rate.degree() < 1 for rate in rates) and below.degree() < 1:
                primitive = arb_poly(factor).integral()
                steps = (abs(primitive(ball_of(b)) - primitive(ball_of(a))) for a, b in self.stretches)
                return sum(steps, arb(0)) * _norm([arb(rate[0]) for rate in rates]) / below[0]  # type: ignore[no-any-return]
            return sum((abs(quadrature(factor, below, rates, *map(ball_of, ends))) for ends in self.stretches), arb(0))

    def length_form(self) -> Form | None:
        """There is one if the speed is a rational function times a constant, as on lines and circles."""
        if self.span.is_point:
            return Fraction(0)
        factor, rates, below = self.velocity
        scale, parts = sum((rate * rate for rate in rates), fmpz_poly()).factor_squarefree()
        if any(times % 2 for _, times in parts) or any(isinstance(x, Real) for ends in self.stretches for x in ends):
            return None
        for part, times in parts:
            factor *= part ** (times // 2)
        steps = [over_quadratic_form(fmpq_poly(factor), fmpq_poly(below), *ends) for ends in self.stretches]  # type: ignore[arg-type]
        if None in steps:
            return None
        return constants.sqrt(from_fmpq(scale)) * sum(step * int(constants.sign(step)) for step in steps)  # type: ignore[arg-type,operator]

    @cached_property
    def _x_dy(self) -> tuple[fmpq_poly, fmpq_poly]:
        x, weight = self.span.components[0], self.span.components[-1]
        return fmpq_poly(x * self.span.derivative_numerators[1]), fmpq_poly(weight ** (3 if weight.degree() else 2))

    def swept(self) -> arb:
        with working(ctx.prec + 6 * self.span.degrees[0]):
            ends = ball_of(self.lower), ball_of(self.upper)
            quick = over_quadratic(*self._x_dy, *ends)
            return quadrature(*self._x_dy, [], *ends) if quick is None else quick

    def swept_form(self) -> Form | None:
        return over_quadratic_form(*self._x_dy, *ends) if (ends := self.rational_ends) else None


class _OfEllipse(Portion):
    """An arc of centre + u cos(t) + v sin(t)."""

    def __init__(self, waves: list[Waves], angles: tuple[Tree, Tree], lower: Value, upper: Value) -> None:
        super().__init__(lower, upper)
        self.waves, self.angles = waves, angles

    def _ends(self) -> tuple[arb, arb]:
        first, last = (ball(value_of(end)) for end in self.angles)
        return first + (last - first) * ball_of(self.lower), first + (last - first) * ball_of(self.upper)

    def _exact(self) -> tuple[list[list[Form]], Form, Form] | None:
        if (ends := self.rational_ends) is None or any(isinstance(x, Real) for t in self.angles for x in walk(t)):
            return None
        first, last = map(constant, self.angles)
        rows = [list(map(constant, row)) for row in self.waves]
        return rows, first + (last - first) * ends[0], first + (last - first) * ends[1]

    def length(self) -> arb:
        """The squared speed is mean + swing cos(2t - phase), whose root has Legendre's E as its integral."""
        with working(ctx.prec + 24):
            (a, b), (u, v) = self._ends(), ([ball(value_of(row[k])) for row in self.waves] for k in (1, 2))
            uu, vv, uv = _square(u), _square(v), sum((x * y for x, y in zip(u, v)), arb(0))
            mean, along = (uu + vv) / 2, (vv - uu) / 2
            swing = _norm([along, uv])
            if not swing > mean * arb(2) ** (20 - ctx.prec):
                return (mean + arb(0, 1) * swing).nonnegative_part().sqrt() * abs(b - a)  # type: ignore[no-any-return]
        with working(ctx.prec + 24):
            # The phase is off the cut of the arctangent, one way or the other.
            phase = arb.atan2(-uv, along) if not along < 0 else arb.atan2(uv, -along) + arb.pi()
            m = 2 * swing / (mean + swing)
            first, last = (acb.elliptic_e_inc(acb(t - phase / 2), acb(m)).real for t in (a, b))
            found: arb = abs(last - first) * (mean + swing).sqrt()
        if found.rad() < abs(found) * arb(2) ** (8 - ctx.prec):
            return found
        return integral(_Speed(self))  # Arb's E is loose on a flat ellipse, and next to the end of an axis.

    def length_form(self) -> Form | None:
        if (exact := self._exact()) is None:
            return None
        rows, a, b = exact
        uu, vv, uv = (sum((row[i] * row[j] for row in rows), Fraction(0)) for i, j in ((1, 1), (2, 2), (1, 2)))
        return constants.sqrt(uu) * (b - a) * int(constants.sign(b - a)) if uu == vv and uv == 0 else None

    def swept(self) -> arb:
        with working(ctx.prec + 24):
            (a, b), rows = self._ends(), [[ball(value_of(tree)) for tree in row] for row in self.waves]
            return _swept_by_ellipse(rows, b - a, (a.cos(), a.sin()), (b.cos(), b.sin()))

    def swept_form(self) -> Form | None:
        if (exact := self._exact()) is None:
            return None
        rows, a, b = exact
        return _swept_by_ellipse(rows, b - a, constants.cos_sin(a), constants.cos_sin(b))

    def values(self, share: arb_series) -> list[arb_series]:
        a, b = self._ends()
        sine, cosine = (share * (b - a) + a).sin_cos()
        return [cosine * ball(value_of(u)) + sine * ball(value_of(v)) for _, u, v in self.waves]

    def step(self, lower: arb, upper: arb) -> list[arb]:
        a, b = self._ends()
        t = lower.union(upper) * (b - a) + a
        rates = (t.cos() * ball(value_of(v)) - t.sin() * ball(value_of(u)) for _, u, v in self.waves)
        return [rate * (b - a) * (upper - lower) for rate in rates]


def _swept_by_ellipse(rows, sweep, first, last):  # type: ignore[no-untyped-def]
    """One formula for balls and for forms: x dy is half of d(xy) and of x dy - y dx."""
    (cx, ux, vx), (cy, uy, vy) = rows[:2]
    (x0, y0), (x1, y1) = ((cx + ux * c + vx * s, cy + uy * c + vy * s) for c, s in (first, last))
    return (x1 * y1 - x0 * y0 + cx * (y1 - y0) - cy * (x1 - x0) + (ux * vy - uy * vx) * sweep) / 2


class _OfFormula(Portion):
    def __init__(self, piece: AnalyticPiece, lower: Value, upper: Value) -> None:
        super().__init__(lower, upper)
        self.piece = piece

    def _local(self, share: arb | arb_series) -> arb | arb_series:
        lower = ball_of(self.lower)
        return share * (ball_of(self.upper) - lower) + lower

    def values(self, share: arb | arb_series) -> list[arb | arb_series] | None:
        return self.piece.values(self._local(share))

    def step(self, lower: arb, upper: arb) -> list[arb] | None:
        """Return balls that hold both each coordinate's change and, up to sign, the total of its ups and downs."""
        where = self._local(lower.union(upper))
        if (slopes := self.piece.slopes(0, where)) is not None:
            return [slope * (self._local(upper) - self._local(lower)) for slope in slopes]
        first, last, (name,), own = self.values(lower), self.values(upper), self.piece.names, self.piece.own_parameter
        if first is None or last is None or self.values(lower.union(upper)) is None:
            return None
        steps, width = [], own(self._local(upper)) - own(self._local(lower))
        for tree, a, b in zip(self.piece.trees, first, last):
            slope = differentiate(tree, name)
            if (step := _variation(slope, own(where), width)) is None:
                return None
            bounded, is_monotone = step
            # The rest of the change, b - a - bounded, is made in one direction.
            steps.append(arb(0, (abs(b - a) + 2 * abs(bounded)).upper()) if is_monotone else bounded)
        return steps

    def length(self) -> arb:
        return integral(_Speed(self))

    def swept(self) -> arb:
        return integral(_Swept(self))

    def require_length(self) -> None:
        with working(16):
            if self._is_bounded(arb(0), arb(1), 40) and self.length().is_finite():
                return
        Formula(self.piece)  # It refuses a pole, and says where.
        with working(64):
            if not self.length().is_finite():
                raise UndecidedError("cannot bound the length near a place where the derivative has no bound")

    def _is_bounded(self, lower: arb, upper: arb, halvings: int) -> bool:
        with working(96):
            if self.values(lower.union(upper)) is not None:
                return True
            halves = pairwise([lower, (lower + upper) / 2, upper])
        return halvings > 0 and all(self._is_bounded(*half, halvings - 1) for half in halves)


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
    def __init__(self, curve: _OfFormula | _OfEllipse) -> None:
        self.curve = curve

    def series(self, middle: arb, half: arb, offset: arb) -> arb_series | None:
        if (point := _jet(self.curve, middle, half, offset)) is None:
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
        point = _jet(self.curve, middle, half, offset)
        return point and [x.derivative() for x in point]

    def _cusp(self, middle: arb, half: arb) -> arb | None:
        """Guess where the velocity vanishes: at an end of the cell, or where Gauss and Newton's method leads."""
        place, tiny = arb(0), arb(2) ** (12 - ctx.prec) / half
        with working(ctx.prec, 3):
            for _ in range(2 * ctx.prec.bit_length()):
                if (rows := self._velocity(middle, half, place)) is None:
                    return None
                step = (sum(row[0] * row[1] for row in rows) / _square([row[1] for row in rows])).mid()
                if not abs(place := (place - step).mid()) < 3:
                    return None
                if abs(step) < tiny:
                    return place
        return arb(round(float(place)))


class _Swept(Integrand):
    def __init__(self, curve: _OfFormula) -> None:
        self.curve = curve

    def series(self, middle: arb, half: arb, offset: arb) -> arb_series | None:
        point = _jet(self.curve, middle, half, offset)
        return None if point is None else point[0] * point[1].derivative()

    def crude(self, lower: arb, upper: arb) -> arb | None:
        step, point = self.curve.step(lower, upper), self.curve.values(lower.union(upper))
        return None if step is None or point is None else point[0] * step[1]


def _jet(curve: _OfFormula | _OfEllipse, middle: arb, half: arb, offset: arb) -> list[arb_series] | None:
    point = curve.values(arb_series([middle + half * offset, half], prec=ctx.cap))
    return point and [x if isinstance(x, arb_series) else arb_series([x], prec=ctx.cap) for x in point]  # type: ignore[return-value]


def _square(vector: Sequence[arb | arb_series]) -> arb | arb_series:
    return sum((x * x for x in vector[1:]), vector[0] * vector[0])


def _norm(vector: Sequence[arb]) -> arb:
    return _square(vector).nonnegative_part().sqrt()  # type: ignore[no-any-return]
