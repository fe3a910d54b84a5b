"""The measures by which Tordesillas and How compare enclosures in the plane, computed exactly."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from exactgeo.algebra.numbers import rational
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.polytopes.polytope import Polytope

if TYPE_CHECKING:
    from gmpy2 import mpq

Spot = tuple["mpq", "mpq"]  # gmpy2's rationals, which are many times quicker here than Fractions.
Edge = tuple[Spot, Spot]


class Measures(NamedTuple):
    """`width` is the most, over the polygons, of the shorter side of the smallest rectangle round one.

    `raw_points` counts the distinct control points or corners. A flat polygon adds nothing to the union's measures.
    """

    union_area: Fraction
    hull_area: Fraction
    union_vertices: int
    hull_vertices: int
    raw_points: int
    width: Algebraic


def measure(polygons: Sequence[Polytope], hull: Polytope, raw_points: int) -> Measures:
    solid = [_edges(polygon) for polygon in dict.fromkeys(polygons) if polygon.affine_dimension == 2]
    boundary = list(_boundary(solid))
    area = rational(sum(_cross((0, 0), *edge) for edge in boundary)) / 2
    width = Algebraic(rational(max(map(_squared_width, solid), default=0))).sqrt()
    return Measures(area, hull.volume, _count_corners(boundary), len(hull.vertices), raw_points, width)


def _cross(origin: Spot, a: Spot, b: Spot) -> mpq:
    return (a[0] - origin[0]) * (b[1] - origin[1]) - (a[1] - origin[1]) * (b[0] - origin[0])


def _dot(origin: Spot, a: Spot, b: Spot) -> mpq:
    return (a[0] - origin[0]) * (b[0] - origin[0]) + (a[1] - origin[1]) * (b[1] - origin[1])


def _edges(polygon: Polytope) -> list[Edge]:
    """Return the edges, each with the polygon on its left."""
    from gmpy2 import mpq

    spots = [(mpq(x), mpq(y)) for x, y in polygon.vertices]
    inside = (sum(x for x, _ in spots) / len(spots), sum(y for _, y in spots) / len(spots))
    edges = ((spots[i], spots[j]) for i, j in polygon.edges)
    return [(a, b) if _cross(a, b, inside) > 0 else (b, a) for a, b in edges]


def _squared_width(edges: list[Edge]) -> mpq:
    """A rectangle of least area has a side along an edge. Of several, the narrowest counts."""
    rectangles = []
    for a, b in edges:
        along, height, unit = [_dot(a, b, p) for p, _ in edges], max(_cross(a, b, p) for p, _ in edges), _dot(a, b, b)
        length = max(along) - min(along)
        rectangles.append((length * height / unit, min(length, height) ** 2 / unit))
    return min(rectangles)[1]


def _boundary(polygons: list[list[Edge]]) -> Iterator[Edge]:
    """Yield the union's boundary: the parts of each edge that no other polygon covers."""
    boxes = [[(min(axis), max(axis)) for axis in zip(*(a for a, _ in edges))] for edges in polygons]
    for i, (edges, box) in enumerate(zip(polygons, boxes)):
        near = [j for j, other in enumerate(boxes) if all(a <= d and c <= b for (a, b), (c, d) in zip(box, other))]
        for a, b in edges:
            covered = (_covered(a, b, polygons[j], shares=j < i) for j in near if j != i)
            reached = 0
            for start, end in [*sorted(filter(None, covered)), (1, 1)]:
                if start > reached:
                    yield _between(a, b, reached), _between(a, b, start)
                reached = max(reached, end)


def _between(a: Spot, b: Spot, t: object) -> Spot:
    return a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])


def _covered(a: Spot, b: Spot, polygon: list[Edge], *, shares: bool) -> tuple[mpq | int, mpq | int] | None:
    """Return the range of an edge that the polygon hides. Of two edges that run together, one must be kept."""
    start, end = 0, 1
    for p, q in polygon:
        first, last = _cross(p, q, a), _cross(p, q, b)
        if first == last == 0:
            if (p < q) == (a < b) and not shares:
                return None
        elif first <= 0 and last <= 0:
            return None
        elif first < 0:
            start = max(start, first / (first - last))
        elif last < 0:
            end = min(end, first / (first - last))
    return (start, end) if start < end else None


def _count_corners(boundary: list[Edge]) -> int:
    """Count the points at which the boundary does anything but run straight on."""
    neighbours = defaultdict(list)
    for a, b in boundary:
        neighbours[a].append(b)
        neighbours[b].append(a)
    return sum(len(others) != 2 or _cross(spot, *others) != 0 for spot, others in neighbours.items())
