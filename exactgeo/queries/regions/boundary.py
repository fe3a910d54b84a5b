"""The stretches of a closed path that have the inside on one side only."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import count, groupby
from typing import Any, NamedTuple

from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal
from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of
from exactgeo.algebra.reals.separation import rational_between
from exactgeo.algebra.reals.series import exact
from exactgeo.errors import UndecidedError
from exactgeo.progress import counted
from exactgeo.queries.intersection.queries import meet
from exactgeo.queries.regions.winding import changes
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.piecewise.general import GeneralSpan
from exactgeo.shapes.piecewise.general_curve import general_curve
from exactgeo.shapes.piecewise.piecewise import PiecewiseCurve
from exactgeo.shapes.piecewise.rational import Span

Rule = Callable[[Any], Any]

_SAMPLE_BITS = (128, 128, 128, 512, 4096)


class Part(NamedTuple):
    """A `Span` or a `GeneralSpan`, between two local parameters."""

    span: Any
    start: Any
    end: Any


# A stretch between the places where the path meets itself. It has the same regions on its sides throughout.
Run = list[Part]


def boundary(curve: PiecewiseCurve, is_inside: Rule) -> Iterator[tuple[Fraction, Run]]:
    """Yield runs with their shares: 1 if only the left is inside, or -1 if only the right is, over the number of runs
    that coincide there. Level runs, on which dy is zero, may be left out.
    """
    runs = [run for run in _runs(curve) if run]
    if curve.is_rational:
        levels = {point[1] for span in curve.spans for point in (span.first_point, span.last_point)}
        shares = (_share(curve, run, levels, is_inside) for run in runs)
    else:
        lines = _LevelLines(curve, runs, is_inside)
        shares = (lines.share(index) for index in range(len(runs)))
    return ((share, run) for run, share in zip(counted(runs, "runs of spans"), shares) if share)


def rational_span(span: Span | GeneralSpan) -> Span | None:
    return span if isinstance(span, Span) else span.rational


def _runs(curve: PiecewiseCurve) -> Iterator[Run]:
    crossings, overlaps = meet(curve, None)
    cuts = sorted([x for c in crossings for x in (c.s, c.t)] + [x for o in overlaps for x in (*o.s, *o.t)])
    for contour in curve.contours:
        run: Run = []
        for index in contour:
            span = curve.spans[index]
            first, last = bisect_right(cuts, span.lower), bisect_left(cuts, span.upper)
            if first and cuts[first - 1] >= curve.extents[index][0]:
                yield run
                run = []
            start = span.start
            for cut, _ in groupby(cuts[first:last]):
                end = _local(span, cut)
                yield [*run, Part(span, start, end)]
                run, start = [], end
            run.append(Part(span, start, span.end))
        yield run


def _local(span: Span | GeneralSpan, t: Real) -> Any:
    rational = rational_span(span)
    return rational.local(t) if rational and isinstance(t, Algebraic) else span.local(t)  # type: ignore[arg-type]


def _share_of_passes(east: int, passes: Sequence[int], is_inside: Rule) -> Fraction:
    """Return the share of a run that rises, from the winding number to the east and the changes on the run."""
    return Fraction(is_inside(east + sum(passes)) - is_inside(east), len(passes))


def _share(curve: PiecewiseCurve, run: Run, levels: set[ExactReal], is_inside: Rule) -> Fraction:
    """Follow a ray from a rational point of the run."""
    sloped = next((part for part in run if not part.span.derivative_numerators[1].is_zero()), None)
    if sloped is None:
        return Fraction(0)
    span, start, end = sloped
    lower = rational_between(start, end)
    upper = rational_between(lower, end)
    for k in count(1):
        u = lower + (upper - lower) / k
        if (rise := span.derivative_numerators[1](to_fmpq(u))) and (point := span.shape(u))[1] not in levels:
            break
    met = list(changes(curve, point))
    east, passes = sum(change for side, change in met if side > 0), [change for side, change in met if not side]
    return _share_of_passes(east, passes, is_inside) * (1 if rise > 0 else -1)


class _LevelLines:
    """A curve that is not rational may have no rational point. A level line gives the shares of the runs it cuts."""

    def __init__(self, curve: PiecewiseCurve, runs: Sequence[Run], is_inside: Rule) -> None:
        self._curve, self._runs, self._is_inside = curve, runs, is_inside
        self._shares: dict[int, Fraction] = {}
        self._lowers = [span.lower for span in curve.spans]
        self._parts = defaultdict(list)
        for index, run in enumerate(runs):
            for part in run:
                self._parts[id(part.span)].append((index, part))
        left, right = (Fraction(end(span.bounds[0][k] for span in curve.spans)) for k, end in enumerate((min, max)))
        self._ends = left - (right - left) / 7, right + (right - left) / 5

    def share(self, index: int) -> Fraction:
        for attempt, bits in enumerate(_SAMPLE_BITS):
            if index in self._shares:
                break
            with working(bits):
                level = next((y for part in self._runs[index] if (y := _level(part, attempt)) is not None), None)
            if level is not None:
                self._shares |= self._along(level)
            elif all(_is_level(part.span) for part in self._runs[index]):
                return Fraction(0)
        if index not in self._shares:
            raise UndecidedError("cannot tell on which side of a stretch of the path the inside is")
        return self._shares[index]

    def _along(self, level: Fraction) -> dict[int, Fraction]:
        """Return nothing unless the line crosses the path only inside parts, and there transversally."""
        line = general_curve(Bezier([(x, level) for x in self._ends]), "line")
        crossings, overlaps = meet(line, self._curve)
        shares, east = dict[int, Fraction](), 0
        for _, place in groupby(reversed(crossings), lambda crossing: crossing.s):
            passes = [self._pass(crossing.t) for crossing in place]
            if overlaps or not all(rise for _, rise in passes):
                return {}
            share = _share_of_passes(east, rises := [rise for _, rise in passes], self._is_inside)
            shares |= {index: share * rise for index, rise in passes}
            east += sum(rises)
        return shares

    def _pass(self, t: Real) -> tuple[int, int]:
        """Return the run at a parameter, and the sign of dy there: 0 if balls do not show both."""
        span: Any = self._curve.spans[bisect_right(self._lowers, t) - 1]
        u = _local(span, t)
        for bits in _SAMPLE_BITS[2:]:
            with working(bits):
                rise = span.slopes(around := ball_of(u))[1]
                for index, part in self._parts[id(span)]:
                    if (rise > 0 or rise < 0) and ball_of(part.start) < around < ball_of(part.end):
                        return index, 1 if rise > 0 else -1
        return 0, 0


def _level(part: Part, attempt: int) -> Fraction | None:
    """Return a short height between those of two points of a part, if balls tell them apart."""
    first, last = ball_of(part.start), ball_of(part.end)
    shares = (Fraction(k + 37 * attempt, 1009) for k in (211, 617))
    low, high = sorted((part.span.on(first + (last - first) * ball(k))[1] for k in shares), key=lambda y: y.mid())
    if not (high - low).rel_accuracy_bits() > 20 or not low < high:
        return None
    return exact(low + (high - low) * 0.4142).limit_denominator(1 + int(2**16 / exact(high - low)))


def _is_level(span: GeneralSpan) -> bool:
    return span.level(1) is not None or span.is_zero(span.velocity[1])
