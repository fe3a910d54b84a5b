"""A `Parametric` curve that is not rational, or has an irrational end, as a part."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import arb

from exactgeo.algebra.expressions.trees import (
    Tree,
    constant_value,
    negate,
    substitute,
    write,
)
from exactgeo.algebra.numbers import floor_log2
from exactgeo.algebra.reals import balls
from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.series import LARGEST, RANGE_BITS, Program, exact, flushed, is_in_range
from exactgeo.errors import InputError, blame
from exactgeo.polytopes.vectors import Point
from exactgeo.queries.distance.cells import Cell, PaddedCell, Spot, spot_of, spread, units_above
from exactgeo.queries.distance.numerals import decimal
from exactgeo.queries.distance.parts import (
    UNIT,
    Box,
    Place,
    Range,
    Smooth,
    StandIn,
    along,
    bezier_part,
    bits_above,
)
from exactgeo.queries.distance.taylor import Expansion, expand
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.piecewise.analytic import AnalyticPiece

PIECE_DEGREE = 16
_PIECE_BITS = 50  # A piece's remainder is this far below the curve's size.
_MOST_PIECES = 4096
_DEEPEST = 128  # Halvings towards a point where there is no series.
_MOST_PROBES = 20_000


def _depth(ends: Range) -> int:
    return -floor_log2(ends[1] - ends[0])


def _halves(ends: Range) -> list[Range]:
    middle = (ends[0] + ends[1]) / 2
    return [(ends[0], middle), (middle, ends[1])]


def own_parameters(piece: AnalyticPiece, shares: Sequence[Fraction], guard: int = 64) -> tuple[Any, ...]:
    """Return the whole shape's parameters at local ones, which may be `Interval`s."""
    return tuple(_between(ends, share, guard) for ends, share in zip(piece.ranges or piece.ends, shares))


def _between(ends: Sequence[Any], share: Any, guard: int) -> Any:
    """Return a rational parameter. Where an end is irrational, it is within 1e-40 of the true one, and inside."""
    if all(isinstance(end, Fraction) for end in ends):
        return along(ends, share)  # type: ignore[arg-type]
    bits = 2 * (share.width if isinstance(share, Interval) else share).denominator.bit_length() + 140
    lower, upper = (balls.enclose(end, Fraction(1, 1 << (bits + guard))) for end in ends)
    if isinstance(share, Interval):
        return Interval(along((lower.lower, upper.lower), share.lower), along((lower.upper, upper.upper), share.upper))
    return along((lower.upper, upper.lower), share)


class Formula(Smooth):
    """The curve, with its domain mapped onto [0, 1]. Making one refuses a pole or an undefined value."""

    axes = 1

    def __init__(self, piece: AnalyticPiece) -> None:
        self.piece, (self._name,), (self._ends,) = piece, piece.names, piece.ends
        self._guard = 64
        self._samples, self._size = self._survey()
        for end in self._ends:
            self._check_end(end)
        self._overall = self._bounded_everywhere()
        self._pieces = self._cut()

    def values(self, variable: object) -> list[Any] | None:
        return self.piece.values(variable)

    def slopes(self, where: arb) -> list[arb] | None:
        return self.piece.slopes(0, where)

    def precision(self, bits: int) -> int:
        return max(bits + floor_log2(self._size), 0) + self._guard

    def cell(self, box: Box, bits: int) -> Cell:
        with working(self.precision(bits) + 2 * _depth(box[0])):
            stand_in = self._stand_in(box[0], 3)
            points, radii = zip(*(spot_of(point, bits) for point in stand_in.control_points()))
            return PaddedCell(list(points), tuple(max(radii) + units_above(error, bits) for error in stand_in.errors))

    def spot(self, place: Place, bits: int) -> Spot:
        # A root of a zero in disguise keeps only a share of the bits.
        for factor in (1, 4, 16):
            with working(self.precision(bits) * factor, 1):
                spot = spot_of(self._at(ball(place[0])) or self._overall, bits)
            if spot[1] <= 4 * len(spot[0]):
                break
        return spot

    def parameter(self, place: Place) -> Any:
        return own_parameters(self.piece, place, self._guard)[0]

    def landmarks(self) -> Sequence[Point]:
        return self._samples

    def stand_ins(self) -> Sequence[StandIn]:
        return self._pieces

    def constants(self) -> list[Fraction | None]:
        return [constant_value(tree) for tree in self.piece.trees]

    def end_trees(self, end: int) -> list[Tree]:
        return [substitute(tree, {self._name: self._ends[end]}) for tree in self.piece.trees]

    @cached_property
    def exact_points(self) -> list[tuple[Fraction, Point]]:
        """Those of a few likely places at which every coordinate is plainly rational, each with its point."""
        places = {Fraction(0): self._ends[0], Fraction(1): self._ends[1]}
        lower, upper = self._ends
        if isinstance(lower, Fraction) and isinstance(upper, Fraction):
            likely = [t for t in (Fraction(0), Fraction(1), (lower + upper) / 2) if lower < t < upper]
            places |= {(t - lower) / (upper - lower): t for t in likely}
        elif write(lower) == write(negate(upper)):
            places[Fraction(1, 2)] = Fraction(0)
        found = []
        for share, t in places.items():
            point: list[Any] = [balls.plain_value(substitute(tree, {self._name: t})) for tree in self.piece.trees]
            found += [] if None in point else [(share, tuple(point))]
        return found

    def _at(self, where: arb) -> list[arb] | None:
        try:
            point = self.values(where)
        except InputError as error:
            raise InputError(f"the curve is not defined {self._near(exact(where))}: {error}") from None
        if point is None or all(map(is_in_range, point)):
            return point
        if any(abs(x) >= LARGEST for x in point):
            raise InputError(f"the curve passes 2^{RANGE_BITS} {self._near(exact(where))}; shorten the domain")
        return None

    def _over(self, ends: Range) -> list[arb] | None:
        return self._at(ball(ends[0]).union(ball(ends[1])))

    def _near(self, share: Fraction) -> str:
        lower, t, upper = (_between(self._ends, x, self._guard) for x in (UNIT[0], share, UNIT[1]))
        step = Fraction(10) ** (floor_log2(abs(upper - lower)) * 3 // 10 - 5)
        return f"near {self._name} = {decimal(round(t / step) * step, 30)}"

    def _unbounded(self, share: Fraction) -> InputError:
        return InputError(
            f"the curve has a pole or an undefined value {self._near(share)}; leave that out of the domain"
        )

    def _survey(self) -> tuple[list[Point], Fraction]:
        """Sample the curve, raising the precision until rounding is far below its size."""
        shares = [Fraction(k * k + 7 * k + 3, 131) for k in range(8)]
        while True:
            with working(self._guard + 64, 1):
                samples = [self._at(ball(share)) for share in shares]
            if found := [sample for sample in samples if sample is not None]:
                points = [tuple(map(flushed, sample)) for sample in found]
                noise = max(flushed(x.rad()) for sample in found for x in sample)
                size: Any = spread(points)  # type: ignore[arg-type]
                if len(found) == len(samples) and (noise * 2**100 <= size or self._guard > 4000):
                    return points, size or Fraction(2) ** (bits_above(points) - 64)
            if self._guard > 4000:
                raise self._unbounded(shares[samples.index(None)])
            self._guard *= 2

    def _check_end(self, end: Tree) -> None:
        """Catch a domain that overshoots a function's own by less than the pieces could show."""
        with blame("the curve is not defined at an end of its domain"), working(self._guard + 4096, 1):
            self.piece.program((Program([end])(None) or [arb.nan()])[0])

    def _bounded_everywhere(self) -> list[arb]:
        """Return a box that holds the curve, having halved until Arb bounds each stretch."""
        pending = [UNIT]
        found: list[arb] = []
        for _ in range(_MOST_PROBES):
            ends = pending.pop()
            with working(self._guard + 64 + 2 * _depth(ends), 1):
                if (box := self._over(ends)) is not None:
                    found = [a.union(b) for a, b in zip(found or box, box)]
                elif _depth(ends) > 4 * _DEEPEST:
                    raise self._unbounded(ends[0] if ends[1] < 1 else ends[1])
                else:
                    pending += reversed(_halves(ends))
            if not pending:
                return found
        raise InputError(f"the curve has a pole {self._near(ends[0])}, or comes too close to one to be bounded")

    def _stand_in(self, ends: Range, degree: int) -> Expansion:
        """Return Taylor's polynomial, or one box where that is tighter."""
        box = self._over(ends) or self._overall
        constant, expansion = Expansion([[x.mid()] for x in box], [x.rad() for x in box]), expand(self, ends, degree)
        return expansion if expansion is not None and expansion.remainder < constant.remainder else constant

    def _cut(self) -> list[StandIn]:
        """Halve until each stretch is a polynomial to within what doubles show."""
        bits = _PIECE_BITS + 10 - floor_log2(self._size)
        pending = deque([UNIT])
        pieces: list[StandIn] = []
        while pending:
            ends = pending.popleft()
            with working(self.precision(bits) + 2 * _depth(ends)):
                stand_in = self._stand_in(ends, PIECE_DEGREE)
                is_close = stand_in.remainder * 2**_PIECE_BITS < ball(self._size)
                # Where there is no series, go on looking for a gap in a function's domain.
                is_close = is_close and (len(stand_in.rows[0]) > 1 or expand(self, ends, 0) is not None)
                if not (is_close or _depth(ends) >= _DEEPEST or len(pending) + len(pieces) >= _MOST_PIECES):
                    pending += _halves(ends)
                    continue
                controls = stand_in.control_points()
                remainder = stand_in.remainder + max(
                    sum((x.rad() for x in point), arb(0)).upper() for point in controls
                )
                radius = math.nextafter(float(remainder.upper()), math.inf)  # The step covers what is flushed.
            pieces.append(StandIn(bezier_part(Bezier([list(map(flushed, point)) for point in controls])), radius, ends))
        return sorted(pieces, key=lambda piece: piece.range)
