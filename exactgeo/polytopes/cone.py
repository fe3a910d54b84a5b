"""The double description method: a cone's extreme rays, kept up to date as half-spaces cut it.

Vertex enumeration and convex hulls are both this one computation. A cut costs time in proportion to what it
changes, not to the size of the cone, because the cone keeps its edges and its history. A new ray is a
positive combination of the two ends of an edge, so a half-space that excludes it excludes one of these
parents too. Descending from the first rays through excluded ones therefore meets a present ray that is cut
off, if there is any, and the edges lead to the others.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from operator import mul

from exactgeo import limits
from exactgeo.polytopes.adjacency import adjacent_pairs
from exactgeo.polytopes.vectors import Vector, arithmetic_for, dot, negated, require_minors
from exactgeo.progress import counted, progress

CHECK_EVERY_RAYS = 500
FORECAST_FROM_RAYS = 5000
FORECAST_MARGIN = 16


def most_facets(vertices: int, dimension: int) -> int:
    """Return McMullen's upper bound, which cyclic polytopes attain. By duality it also bounds vertices by facets."""
    down, up = dimension // 2, (dimension + 1) // 2
    return math.comb(vertices - up, down) + math.comb(vertices - down - 1, up - 1)


class Ray:
    """An extreme ray, present or cut off. `tight` indexes those of `Cone.rows` that it lies on."""

    __slots__ = ("children", "neighbours", "tight", "vector")

    def __init__(self, vector: Vector, tight: set[int]) -> None:
        self.vector = vector
        self.tight = tight
        self.neighbours: set[Ray] = set()
        self.children: list[Ray] = []


class Cone:
    """The vectors v with row · v ≥ 0 for every row, as the span of `lines` plus the cone of `rays`.

    `lines` is the reduced echelon basis of the rows' kernel, up to scale, and the rays are zero in its free
    columns, so neither depends on the order of the rows. `rows` keeps those that cut something off when their
    turn came. Entries may be gmpy2's integers: pass them through `int` on the way out.
    """

    def __init__(self, rows: Sequence[Vector]) -> None:
        size = len(rows[0])
        self._integer, self._gcd = arithmetic_for(rows)
        if self._integer is not int:
            require_minors(rows, size * min(size, len(rows)))
        self.rows: list[Vector] = []
        self.lines: list[Vector] = [(0,) * i + (1,) + (0,) * (size - i - 1) for i in range(size)]
        self._first: list[Ray] = []
        # In sorted order a history is as deep as it is long. In random order its depth is logarithmic.
        shuffled = list(rows)
        if len(shuffled) > 2 * size:
            random.Random(0).shuffle(shuffled)
        later = [row for row in counted(shuffled, "rows") if not (self.lines and self._halve_a_line(row))]
        for ray in self._first:
            ray.neighbours = set(self._first) - {ray}
        self.rays = set(self._first)
        self._rays_made = len(self.rays)
        with progress(len(later), "cuts") as advance:
            for done, row in enumerate(later, 1):
                self._cut(row)
                advance(1)
                if len(self.rays) > FORECAST_FROM_RAYS:
                    self._forecast(len(self._first) + done, len(self._first) + len(later))

    def cut(self, row: Vector) -> None:
        """Intersect with row · v ≥ 0. The row must vanish on `lines`, as any does for a bounded polytope."""
        if self._integer is int:  # A short start, such as a box, may be followed by long rows.
            self._integer, self._gcd = arithmetic_for([row])
        self._cut(row)

    def is_cut_by(self, row: Vector) -> bool:
        return self._find_excluded(row, {}) is not None

    def deepest(self, row: Vector) -> Vector | None:
        """Return a vertex that `row` cuts off by the most, or `None` if it cuts none. Weights must be positive."""
        values: dict[Ray, int] = {}
        best, climbing = self._find_excluded(row, values), True
        while best and climbing:
            climbing = False
            for other in best.neighbours:
                if other not in values:
                    values[other] = sum(map(mul, row, other.vector))
                if values[other] * best.vector[0] < values[best] * other.vector[0]:
                    best, climbing = other, True
        return best.vector if best else None

    def _forecast(self, done: int, total: int) -> None:
        """Refuse early if the rays are growing as fast as they can, and are headed far past the limit.

        The rows come in random order, so the next are like those so far. The forecast looks no further than twice
        as many rows, and only at a cone with at least half the rays that any could have.
        """
        dimension = len(self._first) - 1
        most = most_facets(done, dimension)
        if 2 * len(self.rays) >= most:
            expected = most_facets(min(total, 2 * done), dimension) * len(self.rays) // most
            if expected > FORECAST_MARGIN * limits.POLYTOPE_FACES:
                limits.require("POLYTOPE_FACES", expected, "the number of vertices or facets, at this rate of growth,")

    def _cut(self, row: Vector) -> None:
        fast = row if self._integer is int else tuple(map(self._integer, row))
        values: dict[Ray, int] = {}
        start = self._find_excluded(fast, values)
        if start is None:
            return

        excluded, on_plane = [start], []
        seen, due = {start}, 1 if len(self.rays) > CHECK_EVERY_RAYS else CHECK_EVERY_RAYS
        for ray in excluded:
            for other in ray.neighbours:
                value = values.get(other)
                if value is None:
                    value = values[other] = sum(map(mul, fast, other.vector))
                if value > 0:
                    on_plane.append(self._split_edge(ray, values[ray], other, value))
                elif other not in seen:
                    seen.add(other)
                    (excluded if value else on_plane).append(other)
            if len(on_plane) >= due:
                self._require_memory(len(on_plane), on_plane[-1].vector)
                due += CHECK_EVERY_RAYS
        for ray in excluded:
            for other in ray.neighbours:
                other.neighbours.discard(ray)
            ray.neighbours.clear()
            ray.tight.clear()
        self.rays.difference_update(excluded)
        self.rays.update(on_plane)
        limits.require("POLYTOPE_FACES", len(self.rays), "the number of vertices or facets")

        for i, j in adjacent_pairs([ray.tight for ray in on_plane], len(self._first) - 2):
            on_plane[i].neighbours.add(on_plane[j])
            on_plane[j].neighbours.add(on_plane[i])
        position = len(self.rows)
        self.rows.append(row)
        for ray in on_plane:
            ray.tight.add(position)

    def _require_memory(self, new: int, sample: Vector) -> None:
        """A ray takes about 400 bytes a coordinate, mostly in its sets. One that is cut off keeps only its vector."""
        bits, size = max(map(abs, sample)).bit_length(), len(sample)
        present, made = len(self.rays) + new, self._rays_made
        overhead = 48 + 352 * present // made
        limits.require_memory(made * size, bits, "the polytope's vertices or facets", overhead=overhead)

    def _halve_a_line(self, row: Vector) -> bool:
        """If `row` crosses a line, keep half of it as a ray, and shear all else onto the row's plane."""
        values = [dot(row, line) for line in self.lines]
        pivot = next((i for i, value in enumerate(values) if value), None)
        if pivot is None:
            return False
        half, height = tuple(map(self._integer, self.lines.pop(pivot))), values.pop(pivot)
        if height < 0:
            half, height = negated(half), -height
        self.lines = [self._on_plane(*pair, half, height) for pair in zip(self.lines, values)]
        for ray in self._first:
            ray.vector = self._on_plane(ray.vector, dot(row, ray.vector), half, height)
            ray.tight.add(len(self.rows))
        self._first.append(Ray(half, set(range(len(self.rows)))))
        self.rows.append(row)
        return True

    def _find_excluded(self, row: Vector, values: dict[Ray, int]) -> Ray | None:
        """Return a present ray with row · ray < 0, noting in `values` every product taken on the way."""
        pending = self._first.copy()
        while pending:
            ray = pending.pop()
            if ray not in values:
                value = values[ray] = sum(map(mul, row, ray.vector))
                if value < 0:
                    if ray in self.rays:
                        return ray
                    pending += ray.children
        return None

    def _split_edge(self, outside: Ray, below: int, inside: Ray, above: int) -> Ray:
        ray = Ray(self._on_plane(outside.vector, below, inside.vector, above), outside.tight & inside.tight)
        self._rays_made += 1
        ray.neighbours.add(inside)
        inside.neighbours.add(ray)
        inside.children.append(ray)
        outside.children.append(ray)
        return ray

    def _on_plane(self, vector: Vector, value: int, inside: Vector, height: int) -> Vector:
        """Move `vector` along `inside` until a row, which is `value` and `height` on them, is zero."""
        if not value:
            return vector
        moved = [height * x - value * y for x, y in zip(vector, inside)]
        common = self._gcd(*moved)
        return tuple(moved) if common == 1 else tuple([x // common for x in moved])
