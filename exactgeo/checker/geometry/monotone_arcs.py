"""Arcs along which no coordinate turns back, and where two of them meet.

Meetings at an arc's end are found exactly. The rest of a pair is subdivided: parts are apart, or their tangents are
never parallel, so that they meet once at most and Newton's method on intervals decides whether they do. Where that does
not end, as at a tangency, arcs that are quotients of polynomials meet only above the zeros of a resultant.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, cached_property, cmp_to_key
from itertools import combinations, pairwise, zip_longest
from typing import NamedTuple

from ..arithmetic import terms, towers
from ..arithmetic.bounds import Bounds, Unbounded
from ..arithmetic.terms import Quotient, Term
from ..arithmetic.towers import ONE, ZERO, Polynomial, minus, plus, times
from ..arithmetic.zeros import BITS, SHARE, Zero, zeros
from ..errors import Rejected
from ..fields import require
from ..work import spend
from .irrational_curves import Point, Span, are_equal

_CELLS_BEFORE_ALGEBRA, _MOST_CELLS = 150, 20_000
# In `Meeting.ends`, for each arc.
START, END, INSIDE = 0, 1, None


class Meeting(NamedTuple):
    """The bounds of the two arcs' variables, and which end of its arc each is."""

    box: tuple[Bounds, Bounds]
    ends: tuple[int | None, int | None]


class Arc:
    """A part of a span, on which each coordinate is constant or strictly monotone, by its sign in `senses`."""

    def __init__(self, span: Span, start: Term, end: Term) -> None:
        self.span, self.ends, self.points = span, (start, end), (span.point(start), span.point(end))
        self.senses = [(y - x).sign if slope.rational != 0 else 0 for x, y, slope in zip(*self.points, span.velocity)]
        self.limits = start.enclosure(BITS), end.enclosure(BITS)
        self.box = [x.enclosure(BITS).hull(y.enclosure(BITS)) for x, y in zip(*self.points)]

    def place_at(self, axis: int, level: Term) -> Term | None:
        """Return where a coordinate that is not constant has a value."""
        first, last = ((point[axis] - level).sign for point in self.points)
        if first * last < 0:
            return Zero(self.span.coordinates[axis] - level, *self.ends, last)
        return self.ends[0] if not first else self.ends[1] if not last else None

    def place_of(self, point: Point) -> Term | None:
        if any((side - x.enclosure(BITS)).sign for side, x in zip(self.box, point)):
            return None
        for end, own in zip(self.ends, self.points):
            if are_equal(own, point):
                return end
        axis = max((k for k, sense in enumerate(self.senses) if sense), key=lambda k: self.box[k].width)
        if (u := self.place_at(axis, point[axis])) is None or u in self.ends:
            return None
        others = [k for k in range(len(point)) if k != axis]
        return u if are_equal([self.span.point(u)[k] for k in others], [point[k] for k in others]) else None

    def end_at(self, u: Term) -> int | None:
        return self.ends.index(u) if u in self.ends else INSIDE


def monotone_arcs(span: Span) -> list[Arc]:
    """Cut a span at every zero of a coordinate's derivative. One that is a point has no arcs."""
    if span.is_point:
        return []
    turns = [u for x in span.velocity for u in zeros(x, span.start, span.end) or () if u not in (span.start, span.end)]
    turns.sort(key=cmp_to_key(lambda u, v: (u - v).sign))
    turns = [u for k, u in enumerate(turns) if not k or (u - turns[k - 1]).sign]
    return [Arc(span, *ends) for ends in pairwise([span.start, *turns, span.end])]


def meetings(a: Arc, b: Arc) -> list[Meeting]:
    """Return every meeting of two different arcs, each once."""
    spend(3000, "the number of pairs of arcs")
    if any((x - y).sign for x, y in zip(a.box, b.box)):
        return []
    places = [(s, b.place_of(point)) for s, point in zip(a.ends, a.points)]
    turned = [(a.place_of(point), t) for t, point in zip(b.ends, b.points) if all(t is not v for _, v in places)]
    known = [_meeting(a, b, s, t) for s, t in (*places, *turned) if s is not None and t is not None]
    for p, q in (each.ends for each in known):
        # If they leave a common end towards opposite sides, any other meeting is level with it, and so at an end.
        if INSIDE not in (p, q) and any(x != (y if p == q else -y) for x, y in zip(a.senses, b.senses)):
            return known
    is_rational = all(x.is_rational_function for arc in (a, b) for x in arc.span.coordinates)
    if (found := _subdivided(a, b, known, _CELLS_BEFORE_ALGEBRA if is_rational else _MOST_CELLS)) is not None:
        return found
    require(is_rational, "two curves are not shown to cross or to be apart")
    abscissas = zeros(terms.polynomial_at(_eliminant(a.span, b.span), terms.variable()), *a.ends) or []
    return [_meeting(a, b, s, t) for s in abscissas if (t := b.place_of(a.span.point(s))) is not None]


def _meeting(a: Arc, b: Arc, s: Term, t: Term) -> Meeting:
    return Meeting((s.enclosure(BITS), t.enclosure(BITS)), (a.end_at(s), b.end_at(t)))


class _Part:
    """An arc over an interval of its variable, which may reach past its ends by their bounds' widths."""

    def __init__(self, arc: Arc, u: Bounds) -> None:
        self.arc, self.u = arc, u

    @cached_property
    def middle(self) -> list[Bounds]:
        return [x.on(self.u.middle) for x in self.arc.span.coordinates]

    @cached_property
    def slopes(self) -> list[Bounds]:
        return [x.around(self.u) for x in self.arc.span.velocity]

    @cached_property
    def halves(self) -> list[_Part]:
        cut = self.u.lower + int(self.u.width * SHARE)
        return [_Part(self.arc, Bounds(*ends, BITS)) for ends in pairwise((self.u.lower, cut, self.u.upper))]

    @cached_property
    def widened(self) -> _Part:
        return _Part(self.arc, self.u.padded(self.u.width // 4).meet(Bounds.hull(*self.arc.limits)))

    def shadow(self, direction: Sequence[Bounds]) -> Bounds:
        return _dot(direction, self.middle) + _dot(direction, self.slopes) * (self.u - self.u.middle)


def _subdivided(a: Arc, b: Arc, known: list[Meeting], most: int) -> list[Meeting] | None:
    found, pending = list(known), deque([(_Part(a, Bounds.hull(*a.limits)), _Part(b, Bounds.hull(*b.limits)))])
    sizes = [max(x.width for x in arc.box) / Fraction(part.u.width) for arc, part in zip((a, b), pending[0])]
    for _ in range(most):
        ours, theirs = pending.popleft()
        is_settled = False
        with suppress(Unbounded):
            is_settled = _are_apart(ours, theirs) or _meet_once_at_most(ours.widened, theirs.widened, found)
        if not is_settled and ours.u.width * sizes[0] > theirs.u.width * sizes[1]:
            pending += [(half, theirs) for half in ours.halves]
        elif not is_settled:
            pending += [(ours, half) for half in theirs.halves]
        if not pending:
            return found
    return None


def _dot(a: Sequence[Bounds], b: Sequence[Bounds]) -> Bounds:
    return sum((x * y for x, y in zip(a, b)), Bounds(0, 0, BITS))


def _are_apart(ours: _Part, theirs: _Part) -> bool:
    """Try the line between the middles, and its parts that are normal to each tangent."""
    gap = [(x - y).middle for x, y in zip(ours.middle, theirs.middle)]
    tangents = ([x.middle for x in part.slopes] for part in (ours, theirs))
    normals = ([(g * _dot(v, v) - x * _dot(gap, v)).middle for g, x in zip(gap, v)] for v in tangents)
    return any((ours.shadow(each) - theirs.shadow(each)).sign for each in (gap, *normals))


def _meet_once_at_most(ours: _Part, theirs: _Part, found: list[Meeting]) -> bool:
    """Whether that meeting is among those found, to which it may be added, or is shown not to exist."""
    if not any((p * s - q * r).sign for (p, q), (r, s) in combinations(zip(ours.slopes, theirs.slopes), 2)):
        return False
    if any(ours.u.holds(s) and theirs.u.holds(t) for (s, t), _ in found):
        return True
    if len(ours.slopes) != 2:
        return False
    box = _newton_step(ours, theirs)
    if any((x - part.u).sign for x, part in zip(box, (ours, theirs))):
        return True
    if not all(part.u.padded(-1).holds(x) and 2 * x.width < part.u.width for x, part in zip(box, (ours, theirs))):
        return False
    for _ in range(12):
        s, t = _newton_step(_Part(ours.arc, box[0]), _Part(theirs.arc, box[1]))
        box = box[0].meet(s), box[1].meet(t)
    is_inside = all((x - end).sign for x, part in zip(box, (ours, theirs)) for end in part.arc.limits)
    is_new = all((box[0] - s).sign or (box[1] - t).sign for (s, t), _ in found)
    found += [Meeting(box, (INSIDE, INSIDE))] * (is_inside and is_new)
    return is_inside and is_new


def _newton_step(ours: _Part, theirs: _Part) -> tuple[Bounds, Bounds]:
    """Return a box that holds any meeting of two plane parts. If it is inside theirs, there is one."""
    (p, q), (r, s), (x, y) = ours.slopes, theirs.slopes, (u - v for u, v in zip(ours.middle, theirs.middle))
    size = p * s - q * r
    return ours.u.middle - (x * s - y * r) / size, theirs.u.middle - (x * q - y * p) / size


def _eliminant(a: Span, b: Span) -> Polynomial:
    """Return a polynomial, not zero, that vanishes at the s of every a(s) = b(t), unless s = t on a single span."""
    equations = []
    for (x, w), (y, v) in zip(_in_lowest_terms(a), _in_lowest_terms(b)):
        rows = [towers.trimmed(minus(times(x, [q]), times(w, [p]))) for p, q in zip_longest(y, v, fillvalue=ZERO)]
        if a is b:  # Divide by t - s.
            for k in range(len(rows) - 2, 0, -1):
                rows[k] = towers.trimmed(plus(rows[k], [ZERO, *rows[k + 1]]))
            del rows[0]
        if any(rows[:1]) and not any(rows[1:]):
            return rows[0]
        equations += [rows] * any(rows)
    for f, g in combinations(equations, 2):
        if found := towers.trimmed(_resultant(f, g)):
            return found
    raise Rejected("two curves may overlap, which the checker follows only on rational curves")


def _in_lowest_terms(span: Span) -> Iterator[Quotient]:
    for x in span.coordinates:
        assert x.quotient is not None
        common = towers.gcd(towers.monic(x.quotient[1]), x.quotient[0])
        numerator, denominator = (towers.trimmed(towers.divide(p, common)[0]) for p in x.quotient)
        yield numerator, denominator


def _resultant(f: Sequence[Polynomial], g: Sequence[Polynomial]) -> Polynomial:
    """Expand Sylvester's determinant by minors, which needs no division."""
    rows = [dict(enumerate(p, shift)) for p, other in ((f, g), (g, f)) for shift in range(len(other) - 1)]

    @cache
    def minor(columns: tuple[int, ...]) -> Polynomial:
        spend(20_000, "a resultant")
        total: Polynomial = [] if columns else [ONE]
        for k, column in enumerate(columns):
            if entry := rows[-len(columns)].get(column):
                total = (minus if k % 2 else plus)(total, times(entry, minor(columns[:k] + columns[k + 1 :])))
        return total

    return minor(tuple(range(len(rows))))
