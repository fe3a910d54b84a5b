"""The winding number of any closed plane curve about any real point, from balls.

A part whose box misses the point can be moved onto its chord. So only the parts to the point's right count, each by the
change in whether its ends are above the point. An end whose ball cannot tell counts as low: both parts that meet there
are then on one side of the point, so a mistake cancels.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import arb

from exactgeo.algebra.reals.balls import precisions
from exactgeo.algebra.reals.lazy_arithmetic import Value
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import ball_of
from exactgeo.algebra.solvers.analytic import WHOLE, parts
from exactgeo.errors import UndecidedError
from exactgeo.shapes.piecewise.general import GeneralSpan
from exactgeo.shapes.piecewise.general_curve import GeneralCurve


def general_winding(curve: GeneralCurve, point: Sequence[Value]) -> int | None:
    """Return `None` on the curve."""
    tested: set[int] = set()
    for bits in precisions():
        with working(bits):
            total, stuck = _attempt(curve, ball_of(point[0]), ball_of(point[1]), Fraction(1, 1 << (bits // 2)))
        if stuck is None:
            return total
        if stuck not in tested and curve.spans[stuck].parameters_at(point):
            return None
        tested.add(stuck)
    raise UndecidedError("cannot tell on which side of the path the point is; it is too near")


def _attempt(curve: GeneralCurve, x: arb, y: arb, narrowest: Fraction) -> tuple[int, int | None]:
    """Return the winding number, or the index of a span that is too near the point."""
    left, right, low, high = (float(end) for ball in (x, y) for end in (ball.lower(), ball.upper()))
    heights: dict[int, bool] = {}

    def starts_high(index: int) -> bool:
        if index not in heights:
            own = curve.spans[index]
            heights[index] = own.bounds[1][0] > high or own.on(own.end_ball(0))[1] > y
        return heights[index]

    total = 0
    for index, span in enumerate(curve.spans):
        (x0, x1), (y0, y1) = span.bounds  # They are wide enough for the rounding of the point too.
        if x1 < left or y1 < low:
            continue
        later = curve.following[index]
        if y0 > high and (later is None or curve.spans[later].bounds[1][0] > high):
            continue
        ends = starts_high(index), starts_high(index if later is None else later)
        if x0 > right:
            total += ends[1] - ends[0]
        elif (change := _change(span, ends, x, y, narrowest)) is None:
            return 0, index
        else:
            total += change
    return total, None


def _change(span: GeneralSpan, ends: tuple[bool, bool], x: arb, y: arb, narrowest: Fraction) -> int | None:
    total, pending = 0, [(WHOLE, *ends)]
    while pending:
        share, starts_high, ends_high = pending.pop()
        across, up = span.on(span.share(share))
        if across > x:
            total += ends_high - starts_high
        elif not (across < x or up < y or (up > y and starts_high and ends_high)):
            if share[1] - share[0] < narrowest:
                return None
            before, after = parts(share)
            is_high = span.on(span.share((after[0], after[0])))[1] > y
            pending += [(before, starts_high, is_high), (after, is_high, ends_high)]
    return total
