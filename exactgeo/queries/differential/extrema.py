"""`extrema`: where a coordinate of a curve turns back."""

from __future__ import annotations

from collections import defaultdict
from itertools import groupby

from exactgeo.algebra.reals.algebraic import unit_roots
from exactgeo.algebra.reals.lazy_arithmetic import as_real, sign
from exactgeo.algebra.reals.real import Real
from exactgeo.results import Answers, Json, exact_json
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.piecewise.general import GeneralSpan
from exactgeo.shapes.piecewise.general_curve import general_curve
from exactgeo.shapes.piecewise.rational import Span


class TurningPoints(Answers[Real]):
    """The parameters that `extrema` finds, ascending."""

    __slots__ = ()

    def to_json(self) -> Json:
        return {"extrema": exact_json(self)}


def extrema(curve: Curve) -> TurningPoints:
    """Return the inner parameters, ascending, where a coordinate's derivative changes sign, at a corner too.

    If the change is across a stretch on which that coordinate is constant, the stretch's start stands for it. So these
    points and the ends of the contours have the curve's bounding box.

    >>> from exactgeo import Bezier, Parametric
    >>> extrema(Bezier([(0, 0), (1, 2), (2, 0)])), extrema(Parametric(["cos(t)", "sin(t)"], domain=(0, 4)))
    ([Algebraic('1/2')], [Real('1/2*pi'), Real('pi')])
    """
    general = general_curve(curve, "curve", seams=False)
    turns: dict[int, list[Real]] = defaultdict(list)
    for contour in general.contours:
        for axis in range(general.dimension):
            last = None  # The last span on which the coordinate moves, and its sense at the end of that.
            for index in contour:
                span = general.spans[index]
                sense, inner = _senses(span.rational, axis) if span.rational else _general_senses(span, axis)
                if sense:
                    if last and last[1] != sense:
                        turns[last[0]].append(general.spans[last[0]].end)
                    turns[index] += inner
                    last = index, sense * (-1) ** len(inner)
    found = (general.spans[k].parameter(u) for k in sorted(turns) for u, _ in groupby(sorted(turns[k])))
    return TurningPoints(map(as_real, found), (curve,))


def _senses(span: Span, axis: int) -> tuple[int, list[Real]]:
    """Return the sign of a coordinate's derivative just after the start, and the places inside where that changes."""
    if not (rate := span.derivative_numerators[axis]):
        return 0, []
    flips = [u for u, times in unit_roots(rate) if times % 2 and u > 0]
    sense = (1 if next(c for c in rate.coeffs() if c) > 0 else -1) * (-1) ** sum(u <= span.start for u in flips)
    return sense, [u for u in flips if span.start < u < span.end]


def _general_senses(span: GeneralSpan, axis: int) -> tuple[int, list[Real]]:
    if (zeros := span.zeros(rate := [span.velocity[axis]])) is None:
        return 0, []
    flips = [u for u, order in zeros if order % 2 and u is not span.start and u is not span.end]
    return sign(span.heading(rate, 1)[0]), flips
