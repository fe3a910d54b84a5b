"""Branch and bound to any precision: what the kernel does, in long integers, with algebra where halving cannot end."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from math import isqrt
from operator import sub
from typing import Any

from exactgeo.algebra.numbers import floor_log2
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.precision import working
from exactgeo.polytopes.nearest import nearest_blend
from exactgeo.polytopes.vectors import Vector, dot
from exactgeo.queries.distance import critical, taylor
from exactgeo.queries.distance.bodies import Body
from exactgeo.queries.distance.cells import (
    Cell,
    EllipsoidCell,
    approach,
    fixed,
    gap_along,
    norm_above,
    shortened,
    spread,
    units_below,
)
from exactgeo.queries.distance.custom import Supported
from exactgeo.queries.distance.descent import polished
from exactgeo.queries.distance.doubles import Location
from exactgeo.queries.distance.ellipsoids import ellipsoid_cell
from exactgeo.queries.distance.level_sets import LevelSets, Separation
from exactgeo.queries.distance.parts import UNIT, BezierPart, Box, Hull, Mix, Part, Place, Smooth, along

# Near an isolated minimum a few pairs of each size are halved. This many means a stretch of nearly equal distances.
FLOOD = 16
STALL = 256  # And this many, that nothing short of algebra will end it.
# The product of two degrees up to which resultants are quicker than Taylor's bounds.
ALGEBRA_PAYS = 25
_STEPS_A_TAYLOR_BOUND = 4


class Region:
    """A run of a body's parts, or one part over a box. `cell` is `None` for a run."""

    __slots__ = ("_bounds", "_halves", "box", "cell", "part", "parts", "search", "side")

    def __init__(self, search: Search, side: int, parts: range, box: Box | None = None) -> None:
        self.search, self.side, self.parts = search, side, parts
        self.part: Any = search.bodies[side].parts[parts[0]]
        self.box = (UNIT,) * self.part.axes if box is None else box
        self.cell: Any = search.cell(self.part, self.box) if len(parts) == 1 else None
        self._halves: list[Region] | None = None
        self._bounds: tuple[Vector, Vector] | None = None

    def halves(self) -> list[Region]:
        if self._halves is None and self.cell is None:
            middle = len(self.parts) // 2
            self._halves = [Region(self.search, self.side, run) for run in (self.parts[:middle], self.parts[middle:])]
        elif self._halves is None:
            axis, box = self.cell.axis, self.box
            a, b = box[axis]
            middle = (a + b) / 2
            boxes = ((*box[:axis], half, *box[axis + 1 :]) for half in ((a, middle), (middle, b)))
            self._halves = [Region(self.search, self.side, self.parts, each) for each in boxes]
        return self._halves

    def leaves(self) -> Iterator[Region]:
        pending = [self]
        while pending:
            region = pending.pop()
            pending += reversed(region._halves or ())
            if region._halves is None:
                yield region

    def bounds(self) -> tuple[Vector, Vector]:
        if self._bounds is None and self.cell is None:
            (a, b), (c, d) = (half.bounds() for half in self.halves())
            self._bounds = tuple(map(min, a, c)), tuple(map(max, b, d))
        elif self._bounds is None:
            self._bounds = self.cell.bounds()
        return self._bounds


class Pair:
    """A node of the subdivision. `direction` gave `lower`, unless `is_sharpened`."""

    __slots__ = (
        "children",
        "depth",
        "direction",
        "follows_sharpened",
        "halved",
        "is_sharpened",
        "lower",
        "places",
        "regions",
        "separation",
    )

    def __init__(self, regions: tuple[Region, Region], depth: int) -> None:
        self.regions, self.depth = regions, depth
        self.lower, self.is_sharpened, self.follows_sharpened = 0, False, False
        self.direction: Vector = ()
        self.places: Any = None
        self.separation: Separation | None = None
        self.halved: Region | None = None
        self.children: list[Pair] = []

    @property
    def is_of_parts(self) -> bool:
        return self.regions[0].cell is not None and self.regions[1].cell is not None

    @property
    def key(self) -> tuple[int, int]:
        return self.regions[0].parts[0], self.regions[1].parts[0]

    @property
    def parts(self) -> tuple[Any, Any]:
        return self.regions[0].part, self.regions[1].part

    @property
    def is_rational(self) -> bool:
        return all(part.is_rational for part in self.parts)

    @property
    def is_wide(self) -> bool:
        return self.is_of_parts and critical.is_wide(*self.parts)

    @property
    def size(self) -> int:
        return int(max(self.regions[0].cell.size, self.regions[1].cell.size))


def scene_size(bodies: tuple[Body, Body]) -> Fraction:
    points: Any = [point for body in bodies for part in body.parts for point in part.landmarks()]
    return Fraction(spread(points)) or Fraction(1)


class Search:
    """The queue of pairs, the best upper bound, and the steps that improve them. Its users say when to stop.

    Bounds resolve about `resolution`. `settled` holds the lower bounds of pairs of parts that need no more halving.
    """

    def __init__(self, bodies: tuple[Body, Body], resolution: Fraction, *, ellipsoids: bool = False) -> None:
        self.bodies, self.ellipsoids = bodies, ellipsoids
        scene = scene_size(bodies)
        self.accuracy = max(floor_log2(scene / resolution), 0) + 16
        # An ellipsoid's minor axis is a square root, which halves the bits.
        is_round = ellipsoids or any(part.assumption for body in bodies for part in body.parts)
        self.bits = max((1 + is_round) * self.accuracy - floor_log2(scene), 0)
        self.scene = fixed([scene], self.bits)[0]
        self._by_bend = not is_round and any(
            one.has_surface and any(len(part.landmarks()) > 1 for part in other.parts)
            for one, other in (bodies, bodies[::-1])
        )
        self._level_sets = LevelSets(max(self.bits, self.accuracy) + 8)
        self.upper: int | None = None
        self.location: Location | None = None
        self.settled: dict[tuple[int, int], int] = {}
        self.steps = 0
        self._queue: list[tuple[int, int, int, Pair]] = []
        self._order = count()
        self._visits: Counter[tuple[tuple[int, int], int]] = Counter()
        self._flooded: set[tuple[int, int]] = set()
        self._luck: Counter[tuple[tuple[int, int], int]] = Counter()
        first, second = (Region(self, side, range(len(body.parts))) for side, body in enumerate(bodies))
        self.root = self._add((first, second), 0, 0)

    def cell(self, part: Part, box: Box) -> Cell:
        if self.ellipsoids and isinstance(part, Smooth) and part.axes == 1:
            return ellipsoid_cell(part, box, self.bits)
        cell = part.cell(box, self.bits)
        if self._by_bend and isinstance(part, BezierPart):
            cell.measure_bend(part.piece.degrees[1] + 1 if part.axes == 2 else 1)
        return cell

    def units(self, length: Fraction) -> Fraction:
        return length * (1 << self.bits)

    def top(self) -> Pair | None:
        """Return the pair with the least lower bound, and of those the coarsest."""
        while self._queue and self._queue[0][-1].is_of_parts and self._queue[0][-1].key in self.settled:
            heapq.heappop(self._queue)
        return self._queue[0][-1] if self._queue else None

    @property
    def lower(self) -> int:
        top = self.top()
        return min([*self.settled.values(), *([] if top is None else [top.lower])])

    def bounds(self) -> Interval:
        while self.upper is None:  # So far only runs of parts were weighed.
            self.halve(self._queue[0][-1])
        return Interval(Fraction(self.lower, 1 << self.bits), Fraction(self.upper, 1 << self.bits))

    def is_flooded(self, pair: Pair) -> bool:
        return pair.is_of_parts and pair.key in self._flooded

    def is_stalled(self, pair: Pair) -> bool:
        return self._visits[pair.key, pair.depth] > STALL

    def algebra_pays(self, pair: Pair) -> bool:
        """Whether a pair is better solved than halved. A patch has no bound of high order."""
        if pair.is_wide:
            return False
        has_patch = any(part.axes == 2 for part in pair.parts)
        return pair.is_rational and (has_patch or critical.cost(*pair.parts) <= ALGEBRA_PAYS or self.is_stalled(pair))

    def halve(self, pair: Pair) -> None:
        """Replace the top pair by two, halving a run of parts or else the larger cell."""
        heapq.heappop(self._queue)
        self.steps += 1
        first, second = pair.regions
        if pair.is_of_parts:
            pair.halved = max(pair.regions, key=lambda region: (region.cell.bend, region.cell.size))
            self._visits[pair.key, pair.depth] += 1
            if self._visits[pair.key, pair.depth] > FLOOD:
                self._flooded.add(pair.key)
            if pair.key in self._flooded and not pair.is_rational and all(part.axes < 2 for part in pair.parts):
                pair.halved = max(pair.regions, key=self._doubt)
        else:
            pair.halved = first if len(first.parts) >= len(second.parts) else second
        for half in pair.halved.halves():
            regions = (half, second) if pair.halved is first else (first, half)
            pair.children.append(self._add(regions, pair.depth + pair.is_of_parts, pair.lower))
            pair.children[-1].follows_sharpened = pair.is_sharpened or pair.follows_sharpened

    def _doubt(self, region: Region) -> tuple[int, int]:
        """Estimate what a cell costs a bound: about the square of its size, but at a cusp the size itself."""
        cell = region.cell
        return cell.size and cell.size**2 // self.scene + cell.thickness(), cell.size

    def _add(self, regions: tuple[Region, Region], depth: int, known: int) -> Pair:
        pair = Pair(regions, depth)
        if pair.is_of_parts:
            self._weigh(pair)
        else:
            (low, high), (other_low, other_high) = (region.bounds() for region in regions)
            pair.direction = tuple(
                max(a - d, 0) + min(b - c, 0) for a, b, c, d in zip(low, high, other_low, other_high)
            )
            pair.lower = isqrt(dot(pair.direction, pair.direction))
        pair.lower = max(pair.lower, known)
        heapq.heappush(self._queue, (pair.lower, depth, next(self._order), pair))
        return pair

    def _weigh(self, pair: Pair) -> None:
        cells = pair.regions[0].cell, pair.regions[1].cell
        clouds, grows = [cell.core for cell in cells], [isinstance(part, Supported) for part in pair.parts]
        slack = pair.size**2 // self.scene >> 6
        blend = approach(cells, clouds, grows, slack + cells[0].radius + cells[1].radius, 200 * any(grows))
        for cell, cloud in zip(cells, clouds):
            cell.core = cloud
        pair.places = tuple(
            region.part.place(region.box, cloud, picks, blend.shares, self.bits)
            for region, cloud, picks in zip(pair.regions, clouds, zip(*blend.pairs))
        )
        vectors = [blend.vector]
        if any(is_round := [isinstance(cell, EllipsoidCell) for cell in cells]):
            vectors.append(approach(cells, clouds, is_round, slack, 3).vector)
        directions = (cells[1].aim(cells[0].aim(shortened(each, self.scene.bit_length() + 8))) for each in vectors)
        pair.lower, pair.direction = max((gap_along(each, *cells), each) for each in directions)
        if self.upper is None or pair.lower < self.upper:
            self.sample(pair.key, pair.places)

    def sample(self, key: tuple[int, int], places: tuple[Place, Place]) -> int:
        """Bound the distance between two places from below, and keep them if they are the best."""
        (p, off), (q, other) = (b.parts[k].spot(at, self.bits) for b, k, at in zip(self.bodies, key, places))
        length = norm_above(tuple(map(sub, p, q)))
        if self.upper is None or length + off + other < self.upper:
            self.upper, self.location = length + off + other, ((key[0], places[0]), (key[1], places[1]))
        return length - 2 - off - other

    def solve(self, pair: Pair) -> None:
        """Settle a pair of rational parts by their critical points."""
        places = critical.candidates(*pair.parts, Fraction(1, 1 << self.bits))
        self.settled[pair.key] = max(min(self.sample(pair.key, each) for each in places) - 1, 0)

    def sharpen(self, pair: Pair) -> bool:
        """Try a bound of high order on the top pair, if that is promising. Say whether it replaced the pair's own."""
        level = pair.key, pair.depth
        is_crowded = pair.follows_sharpened or max(self._visits[level], self._visits[pair.key, pair.depth - 1]) > FLOOD
        is_hopeless = self._luck[level] < -2 - self._visits[level] // 16
        if pair.is_sharpened or self.upper is None or is_hopeless or not is_crowded:
            return False
        gap = self.upper - pair.lower
        if not all(isinstance(part, Smooth | Hull) for part in pair.parts):
            return False
        self.steps += _STEPS_A_TAYLOR_BOUND
        lower = self._taylor_bound(pair)
        self._luck[level] += 1 if 4 * (self.upper - lower) <= gap else -1
        if lower <= pair.lower:
            return False
        self.raise_top(pair, lower)
        return True

    def is_promising(self, pair: Pair) -> bool:
        """Whether a pair is worth Newton's method and level sets: now and then, and as long as those succeed."""
        level = pair.key, pair.depth
        visits, luck = self._visits[level], self._luck[level]
        is_due = luck >= -visits // FLOOD if pair.depth % 4 == 0 else luck > 0 or visits % FLOOD == FLOOD - 1
        return pair.is_rational and not pair.is_sharpened and not self.ellipsoids and is_due

    def polish(self, pair: Pair) -> None:
        """Move a rational pair's places to where the distance is locally least."""
        pair.places = polished(pair.parts, pair.places, self.bits, [region.box for region in pair.regions])
        self.sample(pair.key, pair.places)

    def separate(self, pair: Pair, lower: int) -> bool:
        """Try to raise the top pair's bound to `lower` by level sets. Its places must be polished."""
        self.steps += _STEPS_A_TAYLOR_BOUND
        boxes, by = [region.box for region in pair.regions], Fraction(lower, 1 << self.bits)
        pair.separation = self._level_sets.separate(pair.parts, boxes, pair.places, by) if lower > pair.lower else None
        self._luck[pair.key, pair.depth] += -1 if pair.separation is None else 1
        if pair.separation is not None:
            self.raise_top(pair, lower)
        return pair.separation is not None

    def raise_top(self, pair: Pair, lower: int) -> None:
        """Give the top pair a better bound than its direction shows."""
        pair.lower, pair.is_sharpened = lower, True
        heapq.heapreplace(self._queue, (lower, pair.depth, next(self._order), pair))

    def _taylor_bound(self, pair: Pair) -> int:
        curves = [region for region in pair.regions if region.part.axes]
        degree = min(max(self.accuracy // 4, 14), 32)
        with working(max(region.part.precision(self.bits) for region in curves) + pair.depth):
            expansions: list[Any] = [taylor.expand(region.part, region.box[0], degree) for region in curves]
            if None in expansions:
                return 0
            if len(curves) == 1:
                (hull,) = (region for region in pair.regions if not region.part.axes)
                middle = tuple(units_below(row[0], self.bits) for row in expansions[0].rows)
                blend = nearest_blend([middle], hull.cell.core)
                picks = [k for _, k in blend.pairs]
                places = [(along(curves[0].box[0], Fraction(1, 2)),), Mix.of(picks, blend.shares)]
                self.sample(pair.key, (places[curves[0].side], places[hull.side]))
                face = [hull.part.vertices[k] for k in picks]
                bound = taylor.from_hull(expansions[0], hull.part.vertices, face)
            else:
                bound, *feet = taylor.from_curve(*expansions)
                s, t = (min(max(along(r.box[0], (x + 1) / 2), UNIT[0]), UNIT[1]) for r, x in zip(curves, feet))
                self.sample(pair.key, ((s,), (t,)))
            return units_below(bound.lower(), self.bits) if bound > 0 else 0
