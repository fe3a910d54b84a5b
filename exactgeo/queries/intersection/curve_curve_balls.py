"""Where two spans meet if one is only a formula, by subdivision in balls.

A pair of parts has no meeting if their boxes, or their shadows on a normal, are apart. It has at most one if two
coordinates have a regular Jacobian throughout, and then Newton's method proves that one or rules it out. Parts that
leave a common end and advance along one direction meet only there. A meeting at a span's end is found exactly. Any
other contact is a tangency or an overlap, which stays undecided.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, cached_property, partial
from itertools import combinations, product
from typing import Any

from flint import arb

from exactgeo.algebra.expressions.trees import ZERO
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of
from exactgeo.algebra.solvers import contracted, newton_step
from exactgeo.algebra.solvers.analytic import (
    BITS,
    NARROWEST,
    WHOLE,
    Analytic,
    Share,
    enclosed_zero,
    is_nonzero,
    parts,
    plain_numbers,
    widened,
)
from exactgeo.algebra.vectors import dot
from exactgeo.errors import UndecidedError
from exactgeo.queries.intersection.curve_curve_exact import Contact, Contacts
from exactgeo.queries.intersection.curve_curve_field import Joint
from exactgeo.shapes.piecewise.general import FormulaSpan, GeneralSpan

# A part this short that still may meet the other span at its end has that end tested exactly.
_SHORT = Fraction(1, 32)


def ball_contacts(a: GeneralSpan, b: GeneralSpan | None, joints: Sequence[Joint], budget: int) -> Contacts:
    """Return the meetings of spans that are not points, but for those at the `joints`; of one span, with s below t."""
    if b is None and _is_monotone(a):
        return Contacts([], [])
    if b is not None and (shared := _on_one_formula(a, b, budget)) is not None:
        return shared
    with working(BITS):
        return Contacts(_Search(a, a if b is None else b, joints).contacts(budget), [])


def _on_one_formula(a: GeneralSpan, b: GeneralSpan, budget: int) -> Contacts | None:
    """Two parts of one formula share their common range, and else meet only where their union meets itself."""
    if not (isinstance(a, FormulaSpan) and isinstance(b, FormulaSpan)):
        return None
    if [x.tree for x in a.coordinates] != [x.tree for x in b.coordinates] or a.end < b.start or b.end < a.start:
        return None
    first, last = a if a.start <= b.start else b, a if a.end >= b.end else b
    union = FormulaSpan(a.formula._replace(ends=(first.ends[0], last.ends[1])), a.chart)
    low, high = ((a.kept(u), b.kept(u)) for u in (max(a.start, b.start), min(a.end, b.end)))
    pairs = [
        (a.kept(s), b.kept(t), k)
        for p, q, k in ball_contacts(union, None, (), budget).points
        for s, t in ((p, q), (q, p))
    ]
    points: list[Any] = [Contact(*each) for each in pairs if each[0] is not None and each[1] is not None]  # type: ignore[arg-type]
    return Contacts([*points, Contact(*low, None)], []) if low[0] is high[0] else Contacts(points, [(low, high)])  # type: ignore[arg-type, list-item]


def _is_monotone(span: GeneralSpan) -> bool:
    """Whether a coordinate only rises or only falls, though the span may stop, as a cycloid does."""
    for x in span.coordinates:
        with suppress(UndecidedError):
            zeros = span.zeros([x.derivative()])
            if zeros is not None and all(u is span.start or u is span.end or not k % 2 for u, k in zeros):
                return True
    return False


class _Part:
    def __init__(self, span: GeneralSpan, share: Share) -> None:
        self.span, self.share, self.u = span, share, span.share(share)

    @cached_property
    def box(self) -> list[arb]:
        return self.span.on(self.u)

    @cached_property
    def middle(self) -> list[arb]:
        return self.span.on(self.u.mid())

    @cached_property
    def slopes(self) -> list[arb]:
        """They are NaN unless the span is bounded here too."""
        is_bounded = all(x.is_finite() for x in self.box)
        return self.span.slopes(self.u) if is_bounded else [arb.nan()] * len(self.box)

    @cached_property
    def size(self) -> float:
        return sum(float(x.rad()) if x.is_finite() else float("inf") for x in self.box)

    def shadow(self, direction: Sequence[arb]) -> arb:
        return dot(direction, self.middle) + dot(direction, self.slopes) * arb(0, self.u.rad())

    def holds(self, u: Real) -> bool:
        if u is self.span.start or u is self.span.end:
            return self.share[u is self.span.end] == (u is self.span.end)
        return bool(self.u.contains(ball_of(u)))


class _Search:
    def __init__(self, a: GeneralSpan, b: GeneralSpan, joints: Sequence[Joint]) -> None:
        self._spans, self._joints, self._part = (a, b), list(joints), cache(_Part)
        self._found: list[Contact] = []
        self._known: list[tuple[Real, Real]] = [((a.start, a.end)[p], (b.start, b.end)[q]) for p, q in joints]
        self._tested: set[tuple[int, int]] = set()

    def contacts(self, budget: int) -> list[Contact]:
        (a, b), pending = self._spans, deque([(WHOLE, WHOLE)])
        for _ in range(budget):
            first, second = pending.popleft()
            ours, theirs = self._part(a, first), self._part(b, second)
            if not self._settles(ours, theirs):
                if a is b and first == second:
                    pending += [(p, q) for p, q in product(parts(first), repeat=2) if p <= q]
                elif min(first[1] - first[0], second[1] - second[0]) < NARROWEST:
                    break
                elif (ours.size, first[1] - first[0]) >= (theirs.size, second[1] - second[0]):
                    pending += [(p, second) for p in parts(first)]
                else:
                    pending += [(first, q) for q in parts(second)]
            if not pending:
                return self._found
        place = ", ".join(f"{float(x):.9g}" for x in ours.middle)
        raise UndecidedError(f"cannot tell how the curves meet near ({place}); they may touch or overlap there")

    def _settles(self, ours: _Part, theirs: _Part) -> bool:
        if ours.span is theirs.span and ours.share[1] >= theirs.share[0]:
            return _advance_together(ours.slopes, theirs.slopes)
        if _are_apart(ours, theirs):
            return True
        for side, part in enumerate((ours, theirs)):
            for end in (0, 1):
                if part.share[end] == end and part.share[1] - part.share[0] < _SHORT:
                    self._test_end(side, end, (ours, theirs))
        for p, q in self._joints:
            if ours.share[p] == p and theirs.share[q] == q:
                return _advance_together(ours.slopes, theirs.slopes if p != q else [-x for x in theirs.slopes])
        ours, theirs = (self._part(part.span, widened(part.share)) for part in (ours, theirs))
        axes = _regular_axes(ours.slopes, theirs.slopes)
        return axes is not None and self._settles_regular(ours, theirs, axes)

    def _settles_regular(self, ours: _Part, theirs: _Part, axes: tuple[int, int]) -> bool:
        """Here those two coordinates agree once at most."""
        if any(ours.holds(s) and theirs.holds(t) for s, t in self._known):
            return True
        box = [ours.u, theirs.u]
        jet = partial(gap_between, self._spans, axes)
        new = newton_step(jet, box)
        if any(is_nonzero(x - y) for x, y in zip(new, box)):
            return True
        if not all(2 * x.rad() < y.rad() and abs(x - y.mid()) < 0.99 * y.rad() for x, y in zip(new, box)):
            return False
        if any(ours.u.overlaps(ball_of(s)) and theirs.u.overlaps(ball_of(t)) for s, t in self._known):
            return False
        a, b = self._spans
        s, t = enclosed_crossing(self._spans, axes, box)
        if any(is_nonzero(x - y) for x, y in zip(a.on(ball_of(s)), b.on(ball_of(t)))):
            return True
        place = self._in_closed_form((s, t), (ours, theirs))
        others = (k for k in range(a.dimension) if k not in axes)
        if place is None and not all(a.level(k) is not None and a.level(k) == b.level(k) for k in others):
            raise UndecidedError("cannot tell whether curves that do not share a coordinate plane meet exactly")
        self._add(*(place or (s, t)), 1)
        return True

    def _in_closed_form(self, place: tuple[Real, Real], cell: tuple[_Part, _Part]) -> tuple[Real, Real] | None:
        """Return the only meeting in a cell, if one of its parameters is a plain number."""
        for side, (span, other) in enumerate((self._spans, self._spans[::-1])):
            for u in filter(cell[side].holds, plain_numbers(ball_of(place[side]))):
                with suppress(UndecidedError):
                    for v in filter(cell[1 - side].holds, other.parameters_at(span.point(u))):
                        return (v, u) if side else (u, v)
        return None

    def _test_end(self, side: int, end: int, cell: tuple[_Part, _Part]) -> None:
        """Add the meetings at one span's end, unless the cell can only be at a joint."""
        if (side, end) in self._tested or any(cell[0].share[p] == p and cell[1].share[q] == q for p, q in self._joints):
            return
        span, other = self._spans[side], self._spans[1 - side]
        u = (span.start, span.end)[end]
        if any(is_nonzero(x - y) for x, y in zip(span.on(ball_of(u)), cell[1 - side].box)):
            return
        if cell[1 - side].share[1] - cell[1 - side].share[0] >= _SHORT:
            return
        self._tested.add((side, end))
        for v in other.parameters_at(span.point(u)):
            s, t = (v, u) if side else (u, v)
            if (span is other and not s < t) or any(p is s and q is t for p, q in self._known):
                continue
            slopes = (each.slopes(ball_of(w)) for each, w in zip(self._spans, (s, t)))
            self._add(s, t, 1 if _regular_axes(*slopes) else None)
            if v is other.start or v is other.end:
                self._joints.append((int(s is self._spans[0].end), int(t is self._spans[1].end)))

    def _add(self, s: Real, t: Real, multiplicity: int | None) -> None:
        self._known.append((s, t))
        self._found.append(Contact(s, t, multiplicity))  # type: ignore[arg-type]


def enclosed_crossing(spans: Sequence[GeneralSpan], axes: Sequence[int], box: Sequence[arb]) -> list[Real]:
    """Return the only place where two coordinates agree in a box, on which Newton's method works."""
    a, b = spans
    columns = [[a.coordinates[k] for k in axes], [Analytic(ZERO) - b.coordinates[k] for k in axes]]
    return enclosed_zero(columns, contracted(partial(gap_between, spans, axes), box))


def gap_between(
    spans: Sequence[GeneralSpan], axes: Sequence[int], box: Sequence[arb]
) -> tuple[list[arb], list[list[arb]]]:
    """Return two coordinates of a(s) - b(t) at the box's middle, and their Jacobian on the whole box."""
    (here, ours), (there, theirs) = ((span.on(u.mid()), span.slopes(u)) for span, u in zip(spans, box))
    return [here[k] - there[k] for k in axes], [[ours[k], -theirs[k]] for k in axes]


def _are_apart(ours: _Part, theirs: _Part) -> bool:
    if any(is_nonzero(x - y) for x, y in zip(ours.box, theirs.box)):
        return True
    gap = [(x - y).mid() for x, y in zip(ours.middle, theirs.middle)]
    for part in (ours, theirs):
        tangent = [x.mid() for x in part.slopes]
        normal = [(g * dot(tangent, tangent) - x * dot(gap, tangent)).mid() for g, x in zip(gap, tangent)]
        if is_nonzero(ours.shadow(normal) - theirs.shadow(normal)):
            return True
    return False


def _advance_together(ours: Sequence[arb], theirs: Sequence[arb]) -> bool:
    if any(x * y > 0 for x, y in zip(ours, theirs)):
        return True
    units = [[v.mid() / sum((w.mid() ** 2 for w in slope), arb(0)).sqrt() for v in slope] for slope in (ours, theirs)]
    direction = [(x + y).mid() for x, y in zip(*units)]
    return all(dot(direction, slope) > 0 for slope in (ours, theirs))


def _regular_axes(ours: Sequence[arb], theirs: Sequence[arb]) -> tuple[int, int] | None:
    minors = (((i, j), ours[i] * theirs[j] - ours[j] * theirs[i]) for i, j in combinations(range(len(ours)), 2))
    return max((each for each in minors if is_nonzero(each[1])), key=lambda each: abs(each[1]).mid(), default=(None,))[
        0
    ]
