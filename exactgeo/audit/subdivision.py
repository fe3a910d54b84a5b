"""Whether two parts of an irrational outline meet, by balls. Parts that touch without crossing stay undecided."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from flint import arb, arb_poly

from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.solvers import newton_step
from exactgeo.audit.formulas import Formula, enclosure
from exactgeo.shapes.piecewise.rational import Span

STEPS = 1_000

Stretch = tuple[float, float]  # Of [0, 1]. Its ends stay dyadic, and no shorter than doubles can halve.
_SHORTEST = 2.0**-45


class SpanInBalls:
    """A `Span`, with the methods of a `Formula`."""

    def __init__(self, span: Span) -> None:
        self._span, self._weight = span, arb_poly(span.denominator)
        self._numerators, self._velocity = list(map(arb_poly, span.numerators)), list(map(arb_poly, span.velocity()))

    def point(self, s: arb) -> list[arb]:
        return [p(s) / self._weight(s) for p in self._numerators]

    def slope(self, s: arb) -> list[arb]:
        weight = self._weight(s)
        return [v(s) / weight / weight for v in self._velocity]

    def parameter(self, s: arb) -> Interval:
        return enclosure(ball(self._span.lower) + s * ball(self._span.upper - self._span.lower))


Enclosable = Formula | SpanInBalls


class Search(NamedTuple):
    """`crossing` encloses both parameters of one. With none, `is_complete` says that there is none."""

    crossing: tuple[arb, arb] | None
    is_complete: bool


def box(part: Enclosable, stretch: Stretch) -> list[arb]:
    """Enclose a stretch, by the mean value theorem where the derivative is bounded."""
    s = _ball(stretch)
    centred = [x + v * (s - s.mid()) for x, v in zip(part.point(s.mid()), part.slope(s))]
    return [a.intersection(b) if a.is_finite() and b.is_finite() else a for a, b in zip(part.point(s), centred)]


def search(a: Enclosable, b: Enclosable, joints: Sequence[tuple[int, int]], plane: Sequence[int] | None) -> Search:
    """Look for a common point other than `joints`, the ends (of a, of b) that are proved equal. `a` may be `b`.

    A crossing can be proved only if all but the two axes `plane` have one constant value.
    """
    pending, is_complete = deque([((0.0, 1.0), (0.0, 1.0))]), True
    boxes, slopes = cache(box), cache(lambda part, stretch: part.slope(_ball(stretch)))
    for _ in range(STEPS):
        if not pending:
            return Search(None, is_complete)
        first, second = pending.popleft()
        is_joined = (a is b and first[1] >= second[0]) or any(first[p] == p and second[q] == q for p, q in joints)
        if is_joined:
            # Parts that both advance along one direction meet only at their joint.
            if _advance_together(slopes(a, first), slopes(b, second)):
                continue
        elif any(not x.overlaps(y) for x, y in zip(boxes(a, first), boxes(b, second))):
            continue
        elif plane and (crossing := _crossing(a, b, _widened(first), _widened(second), plane)):
            return Search(crossing, True)
        if first[1] - first[0] < _SHORTEST:
            is_complete = False
        else:
            pending += [(p, q) for p in _halves(first) for q in _halves(second) if a is not b or p <= q]
    return Search(None, False)


def _advance_together(ours: Sequence[arb], theirs: Sequence[arb]) -> bool:
    units = [[v.mid() / sum((w.mid() ** 2 for w in slope), arb(0)).sqrt() for v in slope] for slope in (ours, theirs)]
    direction = [(x + y).mid() for x, y in zip(*units)]
    return all(sum((d * v for d, v in zip(direction, slope)), arb(0)) > 0 for slope in (ours, theirs))


def _crossing(a: Enclosable, b: Enclosable, i: Stretch, j: Stretch, plane: Sequence[int]) -> tuple[arb, arb] | None:
    """Prove a zero of a(s) - b(t) strictly inside the stretches: Newton's operator maps them into themselves."""

    def jet(box: Sequence[arb]) -> tuple[list[arb], list[list[arb]]]:
        here, there, ours, theirs = a.point(box[0].mid()), b.point(box[1].mid()), a.slope(box[0]), b.slope(box[1])
        return [here[k] - there[k] for k in plane], [[ours[k], -theirs[k]] for k in plane]

    box = [_ball(i), _ball(j)]
    if (a is b and i[1] >= j[0]) or not all(x.is_finite() for x in (*a.point(box[0]), *b.point(box[1]))):
        return None
    new = newton_step(jet, box)
    if not all(lower < x < upper for x, (lower, upper) in zip(new, (i, j))):
        return None
    for _ in range(40):
        box = [x.intersection(y) for x, y in zip(box, new)]
        new = newton_step(jet, box)
        if not all(x.is_finite() for x in new) or max(x.rad() for x in box) < 2.0**-64:
            break
    return box[0], box[1]


def _ball(stretch: Stretch) -> arb:
    return arb((stretch[0] + stretch[1]) / 2, (stretch[1] - stretch[0]) / 2)


def _halves(stretch: Stretch) -> tuple[Stretch, Stretch]:
    middle = (stretch[0] + stretch[1]) / 2
    return (stretch[0], middle), (middle, stretch[1])


def _widened(stretch: Stretch) -> Stretch:
    """Reach past the ends, since a symmetric figure crosses itself exactly where it is halved."""
    margin = (stretch[1] - stretch[0]) / 4
    return max(stretch[0] - margin, 0.0), min(stretch[1] + margin, 1.0)
