"""The nearest points of a curve that need not be rational, to a point that need not be algebraic."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from operator import add
from typing import NamedTuple

from flint import arb

from exactgeo.algebra.reals.lazy_arithmetic import Value, lazy
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of
from exactgeo.algebra.reals.series import exact, whole_power
from exactgeo.algebra.solvers.analytic import BITS, Analytic, common_zeros
from exactgeo.algebra.vectors import dot, minus
from exactgeo.shapes.piecewise.general import GeneralSpan, are_equal, plain_real
from exactgeo.shapes.piecewise.general_curve import GeneralCurve

_SAMPLES = 8


class CurveFoot(NamedTuple):
    """A local parameter on span `index`. A sample stands for a whole span that is equally near."""

    index: int  # type: ignore[assignment]
    u: Real
    squared_distance: Real
    is_sample: bool


def general_feet(curve: GeneralCurve, point: Sequence[Value]) -> list[CurveFoot]:
    """Return the nearest places."""
    with working(BITS):
        at = list(map(ball_of, point))
        gaps = sorted((exact(_square(span.box, at).lower()), k) for k, span in enumerate(curve.spans))
    limit, near = None, []
    for gap, index in gaps:
        if limit is not None and gap > limit:
            break
        span = curve.spans[index]
        with working(BITS):
            samples = (_square(span.on(span.share((Fraction(k, _SAMPLES),) * 2)), at) for k in range(_SAMPLES + 1))
            reached = min(exact(each.upper()) for each in samples if each.is_finite())
        limit = reached if limit is None else min(limit, reached)
        near.append((gap, index))
    assert limit is not None
    feet = [foot for gap, index in near if gap <= limit for foot in _feet(curve, index, point, limit)]
    level = {foot.index for foot in feet if foot.is_sample}
    feet = [f for f in feet if f.is_sample or not any(k in level for k, _ in curve.sides((f.index, f.u)))]  # type: ignore[arg-type]
    with working(BITS):
        balls = [ball_of(foot.squared_distance) for foot in feet]
        ceiling = min(each.upper() for each in balls if each.is_finite())
        best, *rest = (foot for foot, each in zip(feet, balls) if not each > ceiling)
    found = [best]
    for foot in rest:
        if are_equal(foot.squared_distance, found[0].squared_distance):
            found.append(foot)
        elif foot.squared_distance < found[0].squared_distance:
            found = [foot]
    return found


def _square(box: Sequence[arb], point: Sequence[arb]) -> arb:
    gaps = [x - y for x, y in zip(box, point)]
    least, most = (sum((whole_power(size(x), 2) for x in gaps), arb(0)) for size in (arb.abs_lower, arb.abs_upper))
    return least.union(most) if all(x.is_finite() for x in gaps) else arb.nan()


def _feet(curve: GeneralCurve, index: int, point: Sequence[Value], limit: Fraction) -> Iterator[CurveFoot]:
    """Yield a span's stationary places and its start; and its end, unless another span starts there."""
    span = curve.spans[index]
    (*numerators, weight), constants = span.functions(*point)
    offsets = [x - weight * c for x, c in zip(numerators, constants)]
    square, below = reduce(add, (x * x for x in offsets)), weight * weight
    slope = square.derivative() * weight - square * (weight + weight).derivative()
    if span.is_point:
        zeros = None
    elif isinstance(slope, Analytic) and isinstance(square, Analytic) and isinstance(below, Analytic):
        zeros = common_zeros([slope], span.start, span.end, unwanted=square - below * Analytic(limit))
    else:
        zeros = span.zeros([slope])
    if zeros is None:
        yield CurveFoot(index, span.start, span.quotient(square, below, _inside(span)), True)
        return
    inner = [u for u, _ in zeros if u is not span.start and u is not span.end]
    for u in (span.start, *inner, *[span.end] * (curve.following[index] is None)):
        if (end := span.plain_end(u)) is None:
            yield CurveFoot(index, u, span.quotient(square, below, u), False)
        else:
            gap = minus(map(lazy, end), map(lazy, point))
            yield CurveFoot(index, u, plain_real(dot(gap, gap)), False)


def _inside(span: GeneralSpan) -> Real:
    """Return a place at which values have plain forms: a short rational, unless the span is a formula's."""
    if span.chart.kind == "linear":
        return span.start
    with working(BITS):
        return Real(exact(span.share((Fraction(1, 2),) * 2)).limit_denominator(1 << 32))
