"""The inflections and cusps of a curve that need not be rational."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

from exactgeo.algebra.reals.lazy_arithmetic import Number, as_real
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real
from exactgeo.algebra.solvers.analytic import BITS, is_nonzero
from exactgeo.queries.differential.turning import Ends, extend_stretches
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.piecewise.general import GeneralSpan, are_equal, are_parallel, dot_sign
from exactgeo.shapes.piecewise.general_curve import general_spans_of


def general_inflections(curve: Curve) -> tuple[list[Real], list[Ends]]:
    """Return the inflections, ascending, and the straight stretches."""
    found: list[Real] = []
    straight: list[Ends] = []
    last = None
    for span, carries_on, reverses in _in_order(general_spans_of(curve)):
        if reverses or not carries_on:
            last = None
        velocity = span.velocity
        binormal = [p * q.derivative() - q * p.derivative() for p, q in combinations(velocity, 2)]
        if (zeros := span.zeros(binormal)) is None:
            extend_stretches(straight, span)
            continue
        if last and _are_opposite(last[0].heading(last[1], -1), span.heading(binormal, 1)):
            found.append(as_real(last[0].upper))
        flips = [u for u, order in zeros if order % 2 and u is not span.start and u is not span.end]
        turns = [u for u, order in span.zeros(velocity) or () if order % 2] if flips else []
        found += [span.parameter(u) for u in flips if not any(are_equal(u, turn) for turn in turns)]
        last = span, binormal
    return found, straight


def general_cusps(curve: Curve) -> tuple[list[Real], list[Ends]]:
    """Return the parameters of the cusps, ascending, and the stretches on which the curve is constant."""
    found: list[Real] = []
    stretches: list[Ends] = []
    for span, _, reverses in _in_order(general_spans_of(curve)):
        if span.is_point:
            extend_stretches(stretches, span)
            continue
        _ = span.bounds  # A formula that has a pole is refused, though its derivative may have no zero.
        stops = [] if span.always_moves else span.zeros(span.velocity) or []
        for t in (*[as_real(span.lower)] * reverses, *(span.parameter(u) for u, _ in stops)):
            found += [t] * (not found or not are_equal(found[-1], t))
    return [t for t in found if not any(are_equal(t, end) for ends in stretches for end in ends)], stretches


def _in_order(spans: Sequence[GeneralSpan]) -> Iterator[tuple[GeneralSpan, bool, bool]]:
    """Yield each span, whether it carries on from the last, and whether it turns back on the last that moved."""
    moved: GeneralSpan | None = None
    for before, span in zip([None, *spans], spans):
        carries_on = before is not None and not span.starts_contour and (span.is_joined or before.meets(span))
        moved = moved if carries_on else None
        yield span, carries_on, not span.is_point and moved is not None and _turns_back(moved, span)
        moved = moved if span.is_point else span


def _turns_back(before: GeneralSpan, after: GeneralSpan) -> bool:
    with working(BITS):
        a, b = before.slopes(before.end_ball(1)), after.slopes(after.end_ball(0))
        if any(x * y > 0 for x, y in zip(a, b)) or any(
            is_nonzero(p * s - q * r) for (p, q), (r, s) in combinations(zip(a, b), 2)
        ):
            return False
    return _are_opposite(before.heading(before.velocity, -1), after.heading(after.velocity, 1))


def _are_opposite(a: Sequence[Number], b: Sequence[Number]) -> bool:
    return dot_sign(a, b) < 0 and are_parallel(a, b)
