"""Where a curve crosses a parametric surface if either is not rational, by subdivision in balls.

A cell of (s, u, v) has no meeting if the gap's shadow on an axis or on the normal misses zero. Newton's method proves
that a widened cell has one or none. A tangency, an overlap, and a meeting at a piece's end or border stay undecided.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import cast

from flint import arb, ctx

from exactgeo.algebra.reals.balls import ball, tree_ball
from exactgeo.algebra.reals.number_field import ball_at
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of, enclosed
from exactgeo.algebra.reals.series import exact
from exactgeo.algebra.solvers import contracted, newton_step
from exactgeo.algebra.solvers.analytic import BITS, WHOLE, Share, is_nonzero, parts, widened
from exactgeo.errors import UndecidedError
from exactgeo.queries.intersection.results import Crossing, Meetings
from exactgeo.shapes.geometry import Curve, Surface
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.general_curve import general_spans_of
from exactgeo.shapes.piecewise.pieces import pieces_of
from exactgeo.shapes.piecewise.rational import RationalPiece

Cell = tuple[Share, ...]
Vector = list[arb]

_NARROWEST = Fraction(1, 2**80)


def ball_meetings(curve: Curve, surface: Surface, budget: int) -> Meetings:
    """Return the crossings, in order along the curve. Each pair of pieces may take `budget` cells."""
    found = []
    for i, span in enumerate(general_spans_of(curve)):
        for j in range(len(pieces_of(surface))):
            pair = _Pair(curve, i, surface, j)
            with working(BITS):
                boxes = [[(exact(x.lower()), exact(x.upper())) for x in box] for box in pair.zeros(budget)]
            for box in boxes:
                s, u, v = (enclosed(partial(pair.parameter, box, axis)) for axis in range(3))
                found.append(Crossing((span.parameter(s), (u, v), span.point(s)), False, 1))
    return tuple(sorted(found, key=lambda each: each.s)), ()


class _Pair:
    """A span and a patch, each by its place in its shape. The unknowns are shares of their ranges."""

    def __init__(self, curve: Curve, i: int, surface: Surface, j: int) -> None:
        self._arguments, self._span = (curve, i, surface, j), general_spans_of(curve)[i]
        self._patch = cast(AnalyticPiece | RationalPiece, pieces_of(surface)[j])

    def __reduce__(self) -> tuple[object, ...]:
        return _Pair, self._arguments

    def parameter(self, box: Sequence[Share], axis: int) -> arb:
        """Enclose a zero's local parameter on the span, or one of those of the whole surface."""
        with working(max(ctx.prec, BITS)):
            share = contracted(self._jet, list(map(_ball, box)))[axis]
            own = self._patch.ends if isinstance(self._patch, AnalyticPiece) else ()
            return _between((self._span.ends, *(self._patch.ranges or own))[axis], share)

    def zeros(self, budget: int) -> list[Sequence[arb]]:
        found, pending = list[Sequence[arb]](), deque[Cell]([(WHOLE,) * 3])
        for _ in range(budget):
            gap, columns = self._gap(box := list(map(_ball, cell := pending.popleft())))
            if not _misses_zero(gap, columns, box) and not self._settles(cell, found):
                # Cut the side that is longest in space, but keep the others from lagging far behind it.
                widths = [float(b - a) for a, b in cell]
                sizes = [w * sum(float(abs(x).upper()) for x in column) for w, column in zip(widths, columns)]
                is_even = min(widths) > max(widths) / 4096 and sum(sizes) < float("inf")
                axis = sizes.index(max(sizes)) if is_even else widths.index(max(widths))
                if widths[axis] < _NARROWEST:
                    break
                pending += [(*cell[:axis], part, *cell[axis + 1 :]) for part in parts(cell[axis])]
            if not pending:
                return found
        place = ", ".join(f"{float(x):.9g}" for x in self._span.on(_between(self._span.ends, box[0].mid())))
        raise UndecidedError(
            f"cannot tell how the curve meets the surface near ({place}); it may touch there, or cross at a knot, an "
            "end or a border, which is decided only for rational shapes, elementary surfaces and hypersurfaces"
        )

    def _settles(self, cell: Cell, found: list[Sequence[arb]]) -> bool:
        """Whether the widened cell has no zero, or just one, which is then among those found."""
        new = newton_step(self._jet, box := [_ball(widened(share)) for share in cell])
        if any(is_nonzero(x - y) for x, y in zip(new, box)):
            return True
        if not all(2 * x.rad() < y.rad() and y.contains_interior(x) for x, y in zip(new, box)):
            return False
        if any(all(map(arb.contains, box, known)) for known in found):
            return True
        zero = contracted(self._jet, box)
        if not all(0 < x < 1 for x in zero) or any(all(map(arb.overlaps, zero, known)) for known in found):
            return False
        found.append(zero)
        return True

    def _jet(self, box: Sequence[arb]) -> tuple[Vector, list[Vector]]:
        gap, columns = self._gap(box)
        return gap, list(map(list, zip(*columns)))

    def _gap(self, box: Sequence[arb]) -> tuple[Vector, list[Vector]]:
        """Return the curve less the surface at a box's middle, and its three derivatives on the whole box."""
        (s, *at), span, patch = box, self._span, self._patch
        here, local = span.on(_between(span.ends, s.mid())), _between(span.ends, s)
        is_bounded = all(map(arb.is_finite, span.on(local)))
        rates = [x * (span.end_ball(1) - span.end_ball(0)) if is_bounded else arb.nan() for x in span.slopes(local)]
        there, *slopes = _on_formula(patch, at) if isinstance(patch, AnalyticPiece) else _on_patch(patch, at)
        return [x - y for x, y in zip(here, there)], [rates, *([-x for x in each] for each in slopes)]


def _on_formula(patch: AnalyticPiece, at: Sequence[arb]) -> list[Vector]:
    rows = [patch.values(*(x.mid() for x in at)), patch.slopes(0, *at), patch.slopes(1, *at)]
    return [list(map(arb, row)) if row and patch.values(*at) else [arb.nan()] * 3 for row in rows]


def _on_patch(patch: RationalPiece, at: Sequence[arb]) -> list[Vector]:
    local, (*numerators, weight) = [_between(ends, x) for ends, x in zip(patch.trim, at)], patch.polynomials
    middle, below = [_between(ends, x.mid()) for ends, x in zip(patch.trim, at)], ball_at(weight, local)
    rows = [[ball_at(p, middle) / ball_at(weight, middle) for p in numerators]]
    for axis, (a, b) in enumerate(patch.trim):
        rates = (p.derivative(axis) * weight - p * weight.derivative(axis) for p in numerators)
        rows.append([ball_at(rate, local) / below / below * (ball_of(b) - ball_of(a)) for rate in rates])
    return rows


def _misses_zero(gap: Vector, columns: Sequence[Vector], box: Sequence[arb]) -> bool:
    (a, b, c), (d, e, f) = ([x.mid() for x in column] for column in columns[1:])
    normal = [b * f - c * e, c * d - a * f, a * e - b * d]
    for direction in (*([arb(int(i == k)) for i in range(3)] for k in range(3)), normal):
        value, *rates = (sum((x * k for x, k in zip(row, direction)), arb(0)) for row in (gap, *columns))
        if is_nonzero(sum((rate * arb(0, x.rad()) for rate, x in zip(rates, box)), value)):
            return True
    return False


def _ball(share: Share) -> arb:
    return ball(share[0]).union(ball(share[1]))


def _between(ends: Sequence[Real | Fraction], share: arb) -> arb:
    first, last = map(tree_ball, ends)
    return first + share * (last - first)
