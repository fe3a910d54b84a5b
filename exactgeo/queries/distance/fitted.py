"""Formulas that are not rational, as polynomial pieces with a proved error: surfaces, and curves that meet surfaces.

A piece interpolates at Chebyshev's points. Along one parameter, on [-1, 1] and at degree n, that is off by at most
2**-n max |f⁽ⁿ⁺¹⁾| / (n + 1)!, which Arb's series bound. Along two, f - PQf = (f - Pf) + P(f - Qf), and P magnifies by
at most Lebesgue's constant, which is below 1 + (2 / π) log(n + 1) (Rivlin, "The Chebyshev polynomials").
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from math import comb
from typing import Any

from flint import arb, arb_mat, arb_series, ctx, fmpq

from exactgeo.algebra.numbers import floor_log2
from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.series import Program, coefficients, exact, flushed, is_in_range
from exactgeo.errors import InputError, UndecidedError
from exactgeo.polytopes.vectors import Point
from exactgeo.queries.distance.cells import spread, units_below
from exactgeo.queries.distance.formulas import own_parameters
from exactgeo.queries.distance.numerals import words
from exactgeo.queries.distance.parts import UNIT, BezierPart, Box, Place, along, bits_above
from exactgeo.shapes.bezier import Bezier, BezierPatch
from exactgeo.shapes.control_points import nest
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.rational import Patch, Span

_MOST_PIECES = 2048
_MOST_BITS = 400


class Fitted(BezierPart):
    """A polynomial that is within `error` of a formula over a box of its local parameters, at each of them.

    The searches see the polynomial, and results show the formula.
    """

    is_fitted = True

    def __init__(self, fit: _Fit, box: Box, shape: Bezier | BezierPatch, error: Fraction) -> None:
        super().__init__(Span(shape) if isinstance(shape, Bezier) else Patch(shape))
        self._fit, self.box, self.error = fit, box, error

    @property
    def formula(self) -> AnalyticPiece:
        return self._fit.piece

    def point(self, place: Place, bits: int) -> tuple[Any, ...]:
        local = list(map(along, self.box, place))
        with working(self._fit.precision + 128):
            if not isinstance(local[0], Interval):
                return tuple(map(flushed, self._fit.values([ball(x) for x in local]) or ()))
            values = self._fit.values([ball(x.lower).union(ball(x.upper)) for x in local])
            return tuple(Interval(exact(x.lower()), exact(x.upper())) for x in values or ())

    def parameter(self, place: Place) -> Any:
        own = own_parameters(self._fit.piece, list(map(along, self.box, place)))
        return own[0] if self.axes == 1 else own

    def around(self, place: Place) -> tuple[Fitted, Place]:
        """Return a piece that reaches across this one's joints near a place, and the place on that."""
        local = list(map(along, self.box, place))
        centres = (Fraction(round(x / (b - a) * 64), 64) * (b - a) for x, (a, b) in zip(local, self.box))
        box = tuple(
            (max(x - (b - a) / 4, UNIT[0]), min(x + (b - a) / 4, UNIT[1])) for x, (a, b) in zip(centres, self.box)
        )
        if isinstance(found := self._fit.over(box), int):
            return self, place
        return found, tuple((x - a) / (b - a) for x, (a, b) in zip(local, box))


def fitted_parts(piece: AnalyticPiece, bits: int) -> list[Fitted]:
    """Halve until each piece is within 2**-bits of the formula's size."""
    if bits > _MOST_BITS:
        raise UndecidedError(f"a formula that is not rational is followed to 2^-{_MOST_BITS} of its size at most here")
    fit, parts = _Fit(piece, bits), []
    # Boxes on which Arb has no bound go first, so that a pole is found before the pieces around it are made.
    unbounded: list[Box] = [(UNIT,) * len(piece.ends)]
    pending: list[Box] = []
    while unbounded or pending:
        box = (queue := unbounded or pending).pop()
        if queue is unbounded and fit.is_bounded(box):
            pending.append(box)
            continue
        if isinstance(found := fit.over(box), Fitted):
            parts.append(found)
            continue
        (lower, upper), is_full = box[found], len(parts) + len(pending) > _MOST_PIECES
        if is_full or upper - lower < Fraction(1, 1 << 4 * bits):
            where = words(own_parameters(piece, [(a + b) / 2 for a, b in box]))
            raise InputError(
                f"the formula has a pole, an undefined value or a crease near {where}, or too many waves; "
                "restrict it to where it is smooth"
            )
        middle = (lower + upper) / 2
        queue += [(*box[:found], half, *box[found + 1 :]) for half in ((lower, middle), (middle, upper))]
    return sorted(parts, key=lambda part: list(part.box))


class _Fit:
    """`aim` is the error allowed, and control points have `bits` binary places."""

    def __init__(self, piece: AnalyticPiece, bits: int) -> None:
        self.piece, self._highest = piece, 4 + bits // 4
        self._coordinates = [Program([tree]) for tree in piece.local_trees]
        shares = [Fraction(k, 131) for k in (5, 40, 77, 122)]
        with working(bits + 1024):
            places = product(map(ball, shares), repeat=len(piece.ends))
            samples: list[Point] = [tuple(map(flushed, found)) for at in places if (found := self.values(at))]
        size = Fraction(spread(samples)) if samples else Fraction(0)  # type: ignore[arg-type]
        self.aim = Fraction(2) ** (floor_log2(size or Fraction(1)) - bits)
        self.bits = max(8 - floor_log2(self.aim), 0)
        self.precision = self.bits + (bits_above(samples) if samples else 0) + 6 * self._highest + 64

    def values(self, at: Sequence[Any]) -> list[Any] | None:
        try:
            found = self.piece.values(*at)
        except InputError as error:
            where = words(own_parameters(self.piece, [exact(coefficients(x, 1)[0]) for x in at]))
            raise InputError(f"the formula is not defined near {where}: {error}") from None
        return found if found and all(is_in_range(coefficients(x, 1)[0]) for x in found) else None

    def is_bounded(self, box: Box) -> bool:
        with working(self.precision - 2 * floor_log2(min(upper - lower for lower, upper in box))):
            return self.values([ball(lower).union(ball(upper)) for lower, upper in box]) is not None

    def over(self, box: Box) -> Fitted | int:
        """Return the piece over a box, or else the parameter to halve."""
        widths = [upper - lower for lower, upper in box]
        with working(self.precision - 2 * floor_log2(min(widths)), self._highest + 2):
            middles, halves = [ball((a + b) / 2) for a, b in box], [ball(width / 2) for width in widths]
            whole = [middle + arb(0, 1) * half for middle, half in zip(middles, halves)]
            if (rough := self.values(whole)) is None:
                return widths.index(max(widths))
            choices = [self._degree(whole, axis, half, rough) for axis, half in enumerate(halves)]
            degrees, errors = [n for n, _ in choices], [error for _, error in choices]
            lebesgue = 1 + 2 * arb(degrees[0] + 1).log() / arb.pi()
            if not (error := errors[0] + lebesgue * sum(errors[1:], arb(0))) < ball(self.aim):
                return max(range(len(box)), key=lambda k: (errors[k].upper(), widths[k]))
            nodes = [[middle + half * x for x in _nodes(n)] for middle, half, n in zip(middles, halves, degrees)]
            samples = [self.values(at) for at in product(*nodes)]
            if None in samples:
                return widths.index(max(widths))
            columns = _interpolated(samples, degrees)
            error += sum((max(x.rad() for x in column) for column in columns), arb(0))
            if not error < 2 * ball(self.aim):
                return widths.index(max(widths))
            unit = Fraction(1, 1 << self.bits)
            points = [[units_below(x, self.bits) * unit for x in point] for point in zip(*columns)]
            # The last unit is for the rounding of the points that results show.
            bound = (units_below(error.upper(), self.bits) + len(columns) + 2) * unit
        return Fitted(self, box, (Bezier if len(box) == 1 else BezierPatch)(nest(points, degrees)), bound)

    def _degree(self, whole: list[arb], axis: int, half: arb, rough: list[arb]) -> tuple[int, arb]:
        """Return the least degree along a parameter that is near enough, or else the highest, and its error.

        A coordinate with no series is off by its radius times 1 + Lebesgue's constant, which is 5 or less here.
        """
        variables: dict[str, Any] = dict(zip(self.piece.names, whole))
        variables[self.piece.names[axis]] = arb_series([whole[axis], half], prec=ctx.cap)
        rows, rest = [], arb(0)
        for program, value in zip(self._coordinates, rough):
            row = coefficients(series[0], self._highest + 2) if (series := program(variables)) else [arb.nan()]
            if all(c.is_finite() for c in row):
                rows.append(row)
            else:
                rest += 5 * value.rad()
        for n in range(1, self._highest + 1):
            error = sum((row[n + 1].abs_upper() for row in rows), arb(0)) / 2**n
            if 16 * error < ball(self.aim):
                break
        return n, error + rest


def _nodes(degree: int) -> list[arb]:
    return [arb.cos_pi_fmpq(fmpq(2 * k + 1, 2 * degree + 2)) for k in range(degree + 1)]


def _interpolated(samples: list[Any], degrees: list[int]) -> list[list[arb]]:
    """Return each coordinate's Bernstein coefficients, from its values at the nodes."""
    inverses = []
    for n in degrees:
        rows = [[comb(n, i) * (1 + x) ** i * (1 - x) ** (n - i) / 2**n for i in range(n + 1)] for x in _nodes(n)]
        inverses.append(arb_mat(rows).inv())
    columns = []
    for values in zip(*samples):
        net = inverses[0] * arb_mat(degrees[0] + 1, len(values) // (degrees[0] + 1), values)
        columns.append((net * inverses[1].transpose() if len(degrees) == 2 else net).entries())
    return columns
