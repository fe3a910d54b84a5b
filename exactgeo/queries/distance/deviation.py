"""The search for how far curves stray from a body: the directed Hausdorff distance.

The distance of any one point is a lower bound. An upper one is a match of every stretch with points of the body. The
stretch with the highest bound is always taken next, and either its coefficients are tightened or its match is.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from decimal import localcontext
from fractions import Fraction
from itertools import count, pairwise
from typing import Any, NamedTuple

from exactgeo.algebra.numbers import floor_log2, ratio
from exactgeo.algebra.polynomials import tensors
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import UndecidedError
from exactgeo.progress import progress
from exactgeo.queries.distance.bodies import Body
from exactgeo.queries.distance.descent import context_for
from exactgeo.queries.distance.enclosing import spent, undecided
from exactgeo.queries.distance.matching import Cover, Match, Matcher, Path, squared_gap
from exactgeo.queries.distance.parts import UNIT, BezierPart, Hull, Mix, Place, Range
from exactgeo.queries.distance.point_search import root_bounds
from exactgeo.queries.distance.queries import measure
from exactgeo.queries.distance.results import Distance

_ZERO = Fraction(0)
_QUICK_BITS = 36  # The kernel measures a point to so many bits of the scene's size in microseconds.


class Sample(NamedTuple):
    """The distance from one place on a part to the body."""

    part: int
    place: Place
    found: Distance

    @property
    def foot(self) -> tuple[int, Place]:
        return self.found._location[1]


class _Cell:
    """A range over which the squared distance between matched points is at most `square`."""

    __slots__ = ("ends", "halves", "square", "tensor")

    def __init__(self, ends: Range, tensor: tensors.Tensor) -> None:
        self.ends, self.tensor, self.halves = ends, tensor, list[_Cell]()
        self.square = -tensors.least_ratio(-tensor[0], tensor[1])

    def higher_end(self) -> tuple[Fraction, Fraction]:
        """Return the squared distance at the end where it is greater, and that end."""
        return max((ratio(*self.tensor[:, k]), self.ends[k]) for k in (0, -1))

    def steps(self) -> Iterator[int | None]:
        yield 0 if self.halves else None
        for half in self.halves:
            yield from half.steps()


class Stretch:
    """A range of the curve `index`, matched by `path` with the body's part `onto`, starting from the sample `seed`."""

    def __init__(self, seed: Sample, ends: Range, path: Path, tensor: tensors.Tensor, *, is_rough: bool) -> None:
        self.seed, self.ends, self.path, self.is_rough = seed, ends, path, is_rough
        self.index, self.onto, self.root = seed.part, seed.foot[0], _Cell(ends, tensor)
        self._cells = [(-self.root.square, ends, self.root)]

    @property
    def top(self) -> _Cell:
        return self._cells[0][-1]

    def halve_top(self) -> None:
        cell = heapq.heappop(self._cells)[-1]
        lower, upper = cell.ends
        cell.halves = list(map(_Cell, pairwise((lower, (lower + upper) / 2, upper)), tensors.halves(cell.tensor, 0)))
        for half in cell.halves:
            heapq.heappush(self._cells, (-half.square, half.ends, half))


class Deviation:
    """How far the curves and points of `source` stray from `target`. Both are rational, and any slack is ignored.

    `best` is the farthest sample. `known` is a deviation that the caller has from elsewhere, below which none matters.
    """

    def __init__(self, source: Body, target: Body, tol: Fraction, size: Fraction, budget: int) -> None:
        self._parts: list[Any] = list(source.parts)
        self._target, self._tol, self._budget = target.without_slack(), tol, budget
        self._size, self._rough = size, max(tol / 8, size / 2**_QUICK_BITS)
        self._bits = max(12 - floor_log2(min(tol, size)), 0)
        self._context = context_for(self._bits + max(floor_log2(size), 0) + 16, self._parts + list(target.parts))
        self._matcher = Matcher(size, min(tol, size) / 64)
        self._samples: dict[tuple[int, Place], tuple[Fraction, Sample]] = {}
        self._queue: list[tuple[Fraction, int, Stretch]] = []
        self._order, self._steps, self.known = count(), 0, _ZERO
        self.best: Any = None
        self.points: list[Sample] = []
        with localcontext(self._context):
            for index, part in enumerate(self._parts):
                if isinstance(part, Hull):
                    self.points.append(self._sample(index, Mix.of([0], [1]), tol / 8))
                else:
                    self._add(index, UNIT, is_rough=True)

    @property
    def lower(self) -> Fraction:
        return max(self.known, self.best.found.lower)

    @property
    def upper(self) -> Fraction:
        tops = [self._root(stretch.top.square) for _, _, stretch in self._queue[:1]]
        return max(tops + [sample.found.upper for sample in self.points])

    def run(self) -> None:
        """Bring the bounds within `tol`."""
        with localcontext(self._context), progress(None, "steps") as advance:
            while self._queue and (upper := self._root(self._queue[0][-1].top.square)) - self.lower > self._tol:
                advance(1)
                self._improve(self._queue[0][-1], upper)

    def nearest_to_best(self) -> Sample:
        """Return the farthest sample's point, measured finely."""
        return self._sample(self.best.part, self.best.place, self._tol / 8)

    def cover(self) -> Cover:
        """Return the matches, in order, for each part."""
        found: Cover = [[] for _ in self._parts]
        for sample in self.points:
            onto, place = sample.foot
            path = tuple((x,) for x in place) if self._target.parts[onto].axes else ()
            found[sample.part].append(Match(UNIT[1], onto, path, [None]))
        for each in sorted((stretch for _, _, stretch in self._queue), key=lambda stretch: stretch.ends):
            found[each.index].append(Match(each.ends[1], each.onto, each.path, list(each.root.steps())))
        return found

    def _improve(self, stretch: Stretch, upper: Fraction) -> None:
        square, t = stretch.top.higher_end()
        reached, farther = self._root(square), None
        if 2 * reached >= upper + self.lower:
            farther = self._sample(stretch.index, (t,), max(self._tol / 8, min(self._rough, (upper - self.lower) / 16)))
            if upper - self.lower <= self._tol:
                return
        if farther is None or 2 * reached < upper + self.lower:
            stretch.halve_top()
            heapq.heapreplace(self._queue, (-stretch.top.square, next(self._order), stretch))
            return
        if farther.found.upper - farther.found.lower > max(self._tol, upper - self.lower) / 8:
            return  # The lower bound rose so much that the sample is now too coarse to judge by.
        # The matched point is much farther than the nearest one is.
        if self._steps >= self._budget:
            raise undecided("the deviation to tol", Interval(self.lower, self.upper), spent(self._budget))
        heapq.heappop(self._queue)
        if stretch.is_rough:
            self._add(stretch.index, stretch.ends, upper - self.lower)
            return
        self._steps += 1
        (lower, higher), seeds = stretch.ends, (stretch.seed, farther)
        targets: Any = [self._target.parts[each.foot[0]] for each in seeds]
        jump = self._matcher.jump(
            self._parts[stretch.index], (stretch.seed.place[0], t), targets, [each.foot[1] for each in seeds]
        )
        cuts = {lower, higher, (lower + higher) / 2, *([jump] if jump is not None and lower < jump < higher else [])}
        for ends in pairwise(sorted(cuts)):
            self._add(stretch.index, ends, upper - self.lower)

    def _add(self, index: int, ends: Range, gap: Fraction | None = None, *, is_rough: bool = False) -> None:
        """Match a range. A rough match is with one point, which is all that a stretch needs if it strays little."""
        width = self._rough if gap is None else max(self._tol / 8, min(self._rough, gap / 16))
        seed, curve = self._sample(index, ((ends[0] + ends[1]) / 2,), width), self._parts[index]
        target: Any = self._target.parts[seed.foot[0]]
        if is_rough or not isinstance(target, BezierPart):
            reached, path = ends, self._matcher.constant(target, seed.foot[1])
        else:
            reached, path = self._matcher.match(curve, ends, target, seed.foot[1])
        tensor = squared_gap(curve, reached, target, path, 2 * (self._bits + max(floor_log2(self._size), 0)))
        stretch = Stretch(seed, reached, path, tensor, is_rough=is_rough)
        heapq.heappush(self._queue, (-stretch.top.square, next(self._order), stretch))
        for rest in ((ends[0], reached[0]), (reached[1], ends[1])):
            if rest[0] < rest[1]:
                self._steps += 1
                self._add(index, rest, gap, is_rough=True)

    def _sample(self, index: int, place: Place, width: Fraction) -> Sample:
        """Measure one point to within `width`, unless that was done, and keep it if it is the farthest."""
        if (index, place) not in self._samples or self._samples[index, place][0] > width:
            part = self._parts[index]
            point = part.vertices[0] if isinstance(part, Hull) else part.shape(*place)
            try:
                found = measure((Body(point, [Hull(point)], len(point)), self._target), width, None, self._budget)
            except UndecidedError as error:  # Its bounds are about one point.
                raise UndecidedError(f"at one point of the curve, {error}") from None
            self._samples[index, place] = width, (sample := Sample(index, place, found))
            if self.best is None or found.lower > self.best.found.lower:
                self.best = sample
        return self._samples[index, place][1]

    def _root(self, square: Fraction) -> Fraction:
        return root_bounds(square, self._bits)[1]
