"""Surfaces with more nearly equal distances than the kernel has room for: it is given their halves in turn.

That happens along a rim or a screw's thread, where the work grows as tol**-1/2 but need not be held at once. Where two
pieces keep exactly one distance, level sets end it.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import Any, cast

from exactgeo.algebra.numbers import floor_log2
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import UndecidedError
from exactgeo.kernels.records import BOUNDED, FULL
from exactgeo.polytopes.vectors import squared_distance
from exactgeo.progress import progress
from exactgeo.queries.distance.bodies import Body
from exactgeo.queries.distance.deciding import Decision, Outcome
from exactgeo.queries.distance.descent import polished
from exactgeo.queries.distance.doubles import WIDE_ROOMS, Location, attempt
from exactgeo.queries.distance.enclosing import enclose, spent, undecided
from exactgeo.queries.distance.level_sets import LevelSets
from exactgeo.queries.distance.parts import UNIT, Box, Part, Place
from exactgeo.queries.distance.point_search import root_bounds
from exactgeo.queries.distance.search import scene_size
from exactgeo.queries.distance.sections import Section

_STEPS_A_RUN = 8  # What a run of the kernel that fills its room counts for.
_Answer = tuple[int, Any, Any, Any]


def is_divisible(bodies: tuple[Body, Body]) -> bool:
    """Whether there is a surface, all parts are rational, and neither body is just points, which algebra handles."""
    return (bodies[0].has_surface or bodies[1].has_surface) and all(
        all(p.is_rational for p in b.parts) and any(p.axes or len(p.landmarks()) > 1 for p in b.parts) for b in bodies
    )


def divided_distance(
    bodies: tuple[Body, Body], tol: Fraction, budget: int, answer: _Answer
) -> tuple[Interval, Location] | None:
    """Go on from the kernel's `answer`, which ran out of room. Return `None` if doubles cannot reach `tol`."""
    with suppress(UndecidedError):
        if steps := _short_budget(bodies, budget):
            return enclose(bodies, tol, steps, None)
    return Division(bodies, tol, Fraction(0), budget).run(answer)


def divided_decision(bodies: tuple[Body, Body], by: Fraction, budget: int, answer: _Answer) -> Outcome | None:
    """Do the same for a threshold."""
    with suppress(UndecidedError):
        if steps := _short_budget(bodies, budget):
            return Outcome(Decision(bodies, by, steps, None).location())
    if (found := Division(bodies, None, by, budget).run(answer)) is None:
        return None
    bounds, location = found
    return Outcome(location if bounds.upper <= by else None)


def _short_budget(bodies: tuple[Body, Body], budget: int) -> int:
    """Return enough steps for the exact search to settle a few pieces that keep a constant distance; for many, none."""
    count = len(bodies[0].parts) + len(bodies[1].parts)
    return min(20 + 12 * count, budget) if count <= 64 else 0


class _Share:
    """A run of a body's parts, or one part over a box."""

    def __init__(self, whole: Body, run: range, box: Box | None = None) -> None:
        self._whole, self.run, self._box = whole, run, box
        self.part = cast(Any, whole.parts[run[0]])
        self._section = Section.of(self.part, box)
        parts: list[Part] = [whole.parts[k] for k in run] if box is None else [self._section.part]
        self.body = whole if box is None and len(run) == len(whole.parts) else Body(None, parts, whole.dimension)

    @property
    def box(self) -> Box:
        return self._box or (UNIT,) * self.part.axes

    @cached_property
    def cell(self) -> Any:
        return self.part.cell(self.box, max(40 - floor_log2(self.size[1]), 0))

    @cached_property
    def halves(self) -> list[_Share]:
        if middle := len(self.run) // 2:
            return [_Share(self._whole, run) for run in (self.run[:middle], self.run[middle:])]
        axis, box = self.cell.axis, self.box
        a, b = box[axis]
        boxes = ((*box[:axis], half, *box[axis + 1 :]) for half in ((a, (a + b) / 2), ((a + b) / 2, b)))
        return [_Share(self._whole, self.run, each) for each in boxes]

    @cached_property
    def size(self) -> tuple[int, Fraction]:
        """The share with the greater size is halved."""
        return len(self.run), scene_size((self.body,) * 2) if len(self.run) == 1 and self.part.axes else Fraction(0)

    def on_whole(self, index: int, place: Place) -> tuple[int, Place]:
        return self.run[index], self._section.on_whole(place)


class Division:
    """The search for bounds `tol` apart or, with no `tol`, for bounds on one side of `by`. All parts are rational."""

    def __init__(self, bodies: tuple[Body, Body], tol: Fraction | None, by: Fraction, budget: int) -> None:
        self._bodies, self._tol, self._by, self._budget = bodies, tol, by, budget
        self._size = size = scene_size(bodies)
        self._bits = max(64 - floor_log2(size), 0)
        self._level_sets = LevelSets(max(self._bits, 64))
        self._queue: list[tuple[Fraction, int, int, tuple[_Share, _Share]]] = []
        self._order = count()
        self._floor: Any = math.inf  # The least lower bound of the pairs that are settled.
        self._upper: Any = math.inf
        self._location: Any = None

    def run(self, answer: _Answer) -> tuple[Interval, Any] | None:
        """Go on from the kernel's `answer` for the whole. Return `None` if doubles cannot settle the question."""
        first, second = (_Share(body, range(len(body.parts))) for body in self._bodies)
        self._take((first, second), 0, Fraction(0), answer)
        with progress(None, "steps") as advance:
            for steps in count(0, _STEPS_A_RUN):
                advance(_STEPS_A_RUN)
                if self._is_answered():
                    return self._bounds(), self._location
                if not self._queue or self._is_a_tie():
                    break
                if steps >= self._budget:
                    if self._tol is None or self._location is None:
                        break
                    raise undecided("the distance to tol", self._bounds(), spent(self._budget))
                lower, _, depth, (first, second) = heapq.heappop(self._queue)
                is_first = first.size >= second.size
                if not max(first.size, second.size)[1] and len(first.run) == len(second.run) == 1:
                    break
                for half in (first if is_first else second).halves:
                    pair = (half, second) if is_first else (first, half)
                    known = self._by if self._tol is None or self._location is None else self._upper
                    answer = attempt(pair[0].body, pair[1].body, self._tol, known, WIDE_ROOMS[-1:])
                    if answer[0] not in (BOUNDED, FULL):
                        return None
                    self._take(pair, depth + (len(first.run) == len(second.run) == 1), lower, answer)
        return None

    def _is_answered(self) -> bool:
        if self._tol is None:
            return bool(self._upper <= self._by) or not self._queue
        return bool(self._location and self._upper - self._bounds().lower <= self._tol)

    def _is_a_tie(self) -> bool:
        return self._tol is None and self._upper <= self._by + self._size / 2**44

    def _bounds(self) -> Interval:
        lower = min([self._floor, self._upper, *(each[0] for each in self._queue[:1])])
        return Interval(lower, lower if self._location is None else self._upper)

    def _take(self, pair: tuple[_Share, _Share], depth: int, known: Fraction, answer: _Answer) -> None:
        status, lower, upper, locate = answer
        if upper < self._upper:
            self._upper, self._location = Fraction(upper), _on_whole(pair, locate)
        lower = max(known, Fraction(lower))
        is_single = len(pair[0].run) == len(pair[1].run) == 1
        if status == FULL and is_single and depth % 4 == 0 and (raised := self._separated(pair)) is not None:
            status, lower = BOUNDED, raised
        if status == FULL:
            heapq.heappush(self._queue, (lower, next(self._order), depth, pair))
        else:
            self._floor = min(self._floor, lower)

    def _separated(self, pair: tuple[_Share, _Share]) -> Fraction | None:
        """Return a lower bound that settles a pair of pieces, if level sets prove one."""
        parts, boxes = [each.part for each in pair], [each.box for each in pair]
        rough = attempt(pair[0].body, pair[1].body, max(each.size[1] for each in pair) / 512, Fraction(0), WIDE_ROOMS)
        if rough[0] != BOUNDED:
            return None
        places = polished(parts, [place for _, place in _on_whole(pair, rough[3])], self._bits, boxes)
        square = squared_distance(*(part.point(place, 0) for part, place in zip(parts, places)))
        if (upper := root_bounds(square, self._bits)[1]) < self._upper:
            self._upper, self._location = upper, ((pair[0].run[0], places[0]), (pair[1].run[0], places[1]))
        aim = self._by if self._tol is None else max(self._upper - self._tol * Fraction(7, 8), Fraction(0))
        return aim if self._level_sets.separate(parts, boxes, places, aim) else None


def _on_whole(pair: tuple[_Share, _Share], locate: Callable[[], Location]) -> Location:
    here, there = locate()
    return pair[0].on_whole(*here), pair[1].on_whole(*there)
