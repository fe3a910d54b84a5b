"""Proofs that two parts meet, where one of them is known only through enclosures.

Bounds on a distance never reach zero, so these are topological: a point is deep inside a convex set, or a curve passes
from one side of something to the other. A contact that no small push would undo is found, unless it is at a joint.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from operator import add

from exactgeo.algebra.reals.interval import Interval
from exactgeo.polytopes.polytope import Polytope, hull_of
from exactgeo.polytopes.vectors import Vector, dot, negated
from exactgeo.queries.distance.cells import Cell, approach, norm_above
from exactgeo.queries.distance.parts import Box, Hull, Part, Place

_NARROWINGS = 48


def _lies_deep(cells: tuple[Cell, Cell], clouds: list[list[Vector]], margin: int, axes: Sequence[int]) -> bool:
    """Whether two convex sets meet, given clouds of points that are near them by `margin` in all.

    They do if the clouds' hulls meet however far the first is pushed, up to more than that margin.
    """
    grows = [cell.deepest(cell.aim((1,) * len(cloud[0]))) is not None for cell, cloud in zip(cells, clouds)]
    if all(grows):
        return _lies_deep_in_difference(cells, clouds, margin)
    side = int(grows[0])  # Push the one that has no more points to offer.
    for axis, sign in product(axes, (1, -1)):
        push = [sign * 2 * margin * len(axes) * (k == axis) for k in range(len(clouds[0][0]))]
        pushed = list(clouds)
        pushed[side] = [tuple(map(add, point, push)) for point in clouds[side]]
        if any(approach(cells, pushed, grows, 0, 24 * any(grows)).vector):
            return False
    return cells[0].radius + cells[1].radius < 2 * margin  # A user's set may since have answered less accurately.


def _lies_deep_in_difference(cells: tuple[Cell, Cell], clouds: list[list[Vector]], margin: int) -> bool:
    difference = _Difference(cells, clouds)
    origin = [(0,) * len(clouds[0][0])]
    return _lies_deep((Cell(origin, 0, origin), difference), [origin, difference.core], margin, range(len(origin[0])))


class _Difference(Cell):
    """The first round set minus the second."""

    __slots__ = ("_cells",)

    def __init__(self, cells: tuple[Cell, Cell], clouds: list[list[Vector]]) -> None:
        points = [tuple(map(add, p, negated(q))) for p, q in product(*clouds)]
        super().__init__(points, 0, points)
        self._cells = cells

    def aim(self, direction: Vector) -> Vector:
        return self._cells[0].aim(direction)

    def deepest(self, direction: Vector) -> Vector:
        ours, theirs = self._cells[0].deepest(direction) or (), self._cells[1].deepest(negated(direction)) or ()
        self.radius = self._cells[0].radius + self._cells[1].radius
        return tuple(map(add, ours, negated(theirs)))


class Contact:
    """The tests for one pair of parts.

    `axes` are the coordinates left when those that are one constant on both parts are dropped.
    """

    def __init__(self, parts: tuple[Part, Part], bits: int) -> None:
        self.parts, self.bits = parts, bits
        constants = list(zip(parts[0].constants(), parts[1].constants()))
        self.axes = [k for k, (a, b) in enumerate(constants) if a is None or a != b]
        self._wall = None
        for part in parts:
            if isinstance(part, Hull) and self.axes:
                hull = hull_of(Polytope([[vertex[k] for k in self.axes] for vertex in part.vertices]))
                self._wall = hull if len(hull.equations) == 1 else None
        self._applies = self._wall is not None or (len(self.axes) == 2 and parts[0].axes == parts[1].axes == 1)

    def meeting(self, regions: Sequence[tuple[Box, Cell]], nearest: tuple[Place, Place]) -> tuple[Place, Place] | None:
        """Return places that hold a common point, if one is proved in or around two cells with these nearest places."""
        boxes, cells = [box for box, _ in regions], []
        for part, (box, cell), place in zip(self.parts, regions, nearest):
            if box:  # On a line a curve holds all between its ends. Elsewhere only its own points count.
                places = [place] if len(self.axes) > 1 or len(box) > 1 else [[end] for end in box[0]]
                points, radii = zip(*(part.spot(each, self.bits) for each in places))
                cell = Cell(list(points), max(radii), list(points))
            cells.append(cell)
        clouds = [[self._lifted([point[k] for k in self.axes], cell) for point in cell.core] for cell in cells]
        is_deep = _lies_deep((cells[0], cells[1]), clouds, cells[0].radius + cells[1].radius, self.axes)
        if is_deep and len(self.axes) > 1:
            return nearest
        return self._passage(boxes) or (_as_intervals(boxes) if is_deep else None)

    def _passage(self, boxes: Sequence[Box]) -> tuple[Place, Place] | None:
        """Return narrow `Interval`s of parameters that hold a crossing, if one is proved around the boxes."""
        # A crossing on a box's edge is inside one that is twice as wide.
        wide = [
            tuple((max((3 * a - b) / 2, Fraction(0)), min((3 * b - a) / 2, Fraction(1))) for a, b in x) for x in boxes
        ]
        if not self._applies or not self.crosses([p.cell(box, self.bits) for p, box in zip(self.parts, wide)]):
            return None
        for _ in range(_NARROWINGS):
            sides = [
                [(half, p.cell(half, self.bits)) for half in _overlapping(box)] for p, box in zip(self.parts, wide)
            ]
            crossing = next((pair for pair in product(*sides) if self.crosses([pair[0][1], pair[1][1]])), None)
            if crossing is None:
                break
            wide = [box for box, _ in crossing]
        return _as_intervals(wide)

    def crosses(self, cells: Sequence[Cell]) -> bool:
        if not self._applies:
            return False
        if self._wall is None:
            return self._straddles(cells[0], cells[1]) and self._straddles(cells[1], cells[0])
        curve = cells[isinstance(self.parts[0], Hull)]
        (constant, *normal), facets = self._wall.equations[0], self._wall.facets
        level = -constant << self.bits
        is_within = all(curve.lowest(self._lifted(row[1:], curve)) >= -row[0] << self.bits for row in facets)
        return is_within and _ends_beyond(curve, self._lifted(normal, curve), level, level)

    def _straddles(self, strip: Cell, curve: Cell) -> bool:
        """Whether a curve's ends are on opposite sides of the strip that holds the other.

        If that is so both ways round, they meet, by the theorem of Poincaré and Miranda.
        """
        x, y = (strip.core[1][k] - strip.core[0][k] for k in self.axes)
        normal = self._lifted((-y, x), curve)
        return any(normal) and _ends_beyond(curve, normal, strip.lowest(normal), -strip.lowest(negated(normal)))

    def _lifted(self, vector: Sequence[int], cell: Cell) -> Vector:
        entries = dict(zip(self.axes, vector))
        return tuple(entries.get(k, 0) for k in range(len(cell.core[0])))


def _as_intervals(boxes: Sequence[Box]) -> tuple[Place, Place]:
    first, second = (tuple(Interval(*ends) for ends in box) for box in boxes)
    return first, second


def _ends_beyond(curve: Cell, normal: Vector, low: int, high: int) -> bool:
    heights, margin = [dot(normal, end) for end in curve.core], curve.radius * norm_above(normal)
    return min(heights) + margin < low and max(heights) - margin > high


def _overlapping(box: Box) -> list[Box]:
    if not box:
        return [box]
    ((a, b),) = box
    return [((a + (b - a) * k / 4, a + (b - a) * (k + 2) / 4),) for k in (1, 0, 2)]
