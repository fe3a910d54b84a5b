"""The classical predicates. Each is an ordinary `Predicate`, and docs/predicates.md states its sign."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

from exactgeo.algebra.vectors import cross, dot, minus
from exactgeo.predicates.predicate import Predicate
from exactgeo.predicates.terms import Term, det

Point: TypeAlias = Sequence[Term]


def _of_points(formula: Callable[..., Term], axes: str, points: str) -> Predicate:
    """Name the variables after the points and the axes: ax, ay, bx and so on."""
    size = len(axes)
    return Predicate(
        lambda *numbers: formula(*(numbers[at : at + size] for at in range(0, len(numbers), size))),
        [[point + axis for axis in axes] for point in points],
    )


def _normal(a: Point, b: Point, c: Point) -> Point:
    return cross(minus(b, a), minus(c, a))


def _orientation(*points: Point) -> Term:
    return det(*zip(*(minus(point, points[-1]) for point in points[:-1])))  # type: ignore[no-any-return]


def _lifted(*points: Point) -> Term:
    """Expand along the lifted column, so that the cofactors share their minors. A last coordinate may be a weight."""
    dimension = len(points) - 2
    rows = [minus(point, points[-1]) for point in points[:-1]]
    squares = [dot(row[:dimension], row[:dimension]) for row in rows]
    lifts = [square - row[-1] if len(row) > dimension else square for square, row in zip(squares, rows)]
    columns = list(zip(*rows))[:dimension]
    # Moving the lifts to the front changes the sign in space, and reversing the three axes changes it back.
    return det([lifts, *(columns if dimension == 2 else columns[::-1])])  # type: ignore[no-any-return]


def _farther(p: Point, a: Point, b: Point) -> Term:
    first, second = minus(a, p), minus(b, p)
    return dot(first, first) - dot(second, second)


def _line_plane(p: Point, q: Point, a: Point, b: Point, c: Point, d: Point, e: Point, f: Point) -> Term:
    cut, tested, direction = _normal(a, b, c), _normal(d, e, f), minus(q, p)
    slope = dot(cut, direction)
    return (dot(tested, minus(d, p)) * slope - dot(cut, minus(a, p)) * dot(tested, direction)) / slope


def _three_planes(*points: Point) -> Term:
    """By Cramer's rule, with the origin at a point of the last plane."""
    *normals, tested = (_normal(*points[at : at + 3]) for at in (0, 3, 6, 9))
    offsets = [dot(normal, minus(points[9], points[3 * i])) for i, normal in enumerate(normals)]
    edges = [cross(normals[i - 2], normals[i - 1]) for i in range(3)]
    return dot(offsets, [dot(tested, edge) for edge in edges]) / dot(normals[0], edges[0])


orient2d = _of_points(_orientation, "xy", "abc")
orient3d = _of_points(_orientation, "xyz", "abcd")
incircle = _of_points(_lifted, "xy", "abcd")
insphere = _of_points(_lifted, "xyz", "abcde")
weighted_incircle = _of_points(_lifted, "xyw", "abcd")
weighted_insphere = _of_points(_lifted, "xyzw", "abcde")
compare_distances2d = _of_points(_farther, "xy", "pab")
compare_distances3d = _of_points(_farther, "xyz", "pab")
line_plane_side = _of_points(_line_plane, "xyz", "pqabcdef")
three_planes_side = _of_points(_three_planes, "xyz", "abcdefghijkl")
