"""Both descriptions of a polytope, in canonical form, from either one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from exactgeo.algebra.numbers import to_brief
from exactgeo.errors import InputError
from exactgeo.polytopes.adjacency import transpose
from exactgeo.polytopes.cone import Cone
from exactgeo.polytopes.vectors import Vector, arithmetic_for, cartesian, in_lexicographic_order, negated, primitive

Face = tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Hull:
    """A polytope in primitive homogeneous integers. Equal polytopes have equal fields.

    `vertices` ascend lexicographically. `incidence[i]` lists the vertices on `facets[i]`, and these lists
    ascend too. Each of the `equations` gives one coordinate in terms of earlier ones, and no facet uses it.
    """

    dimension: int
    vertices: tuple[Vector, ...]
    facets: tuple[Vector, ...]
    incidence: tuple[Face, ...]
    equations: tuple[Vector, ...]

    @property
    def affine_dimension(self) -> int:
        return self.dimension - len(self.equations) if self.vertices else -1

    @property
    def halfspaces(self) -> list[Vector]:
        """Rows that define the polytope, with each equation as two."""
        return [*self.facets, *self.equations, *map(negated, self.equations)]


def empty(dimension: int) -> Hull:
    """Return the polytope whose one equation is 0 = 1."""
    return Hull(dimension, (), (), (), ((1,) + (0,) * dimension,))


def of_points(points: Iterable[Vector], dimension: int) -> Hull:
    """Return the convex hull of primitive homogeneous points."""
    ordered = in_lexicographic_order(set(points))
    if not ordered:
        return empty(dimension)
    if dimension == 2 and (polygon := _polygon(ordered)):
        return polygon
    # The inequalities that hold at all the points form a cone, whose extreme rays are the facets.
    cone = Cone(ordered)
    equations = [_integers(line) for line in cone.lines]
    if len(ordered) == 1:
        return _assemble(dimension, ordered, [], equations)
    rays = list(cone.rays)
    extreme = {cone.rows[row]: row for row in _irredundant([ray.tight for ray in rays])}
    vertices = [point for point in ordered if point in extreme]
    place = {extreme[vertex]: index for index, vertex in enumerate(vertices)}
    facets = [([place[row] for row in ray.tight if row in place], _integers(ray.vector)) for ray in rays]
    return _assemble(dimension, vertices, facets, equations)


def of_halfspaces(rows: Iterable[Vector], dimension: int) -> Hull:
    """Return the region of primitive rows, or raise `InputError` if it is unbounded."""
    return of_cone(Cone([(1,) + (0,) * dimension, *rows]), dimension)


def of_cone(cone: Cone, dimension: int) -> Hull:
    """Return the section at weight 1 of a cone with no negative weights. The cone is left as it is."""
    tight_at = {_integers(ray.vector): ray.tight for ray in cone.rays}
    if not any(vector[0] for vector in tight_at):
        return empty(dimension)
    if directions := [*map(_integers, cone.lines), *(vector for vector in tight_at if not vector[0])]:
        shown = ", ".join(map(to_brief, cartesian((1, *min(directions)[1:]))))
        raise InputError(f"the region is unbounded in the direction ({shown}); add a half-space that stops it")
    vertices = in_lexicographic_order(tight_at)
    tight = [tight_at[vertex] for vertex in vertices]
    if set.intersection(*tight):
        # The polytope is flat, so many rows stand for each facet and none need be the canonical one.
        return of_points(vertices, dimension)
    return _assemble(dimension, vertices, [(on, cone.rows[row]) for row, on in _irredundant(tight).items()], [])


def _irredundant(tight: Sequence[set[int]]) -> dict[int, set[int]]:
    """Map each row that is a facet of a solid cone to its rays. No other row is tight on all of those."""
    return {
        row: rays for row, rays in transpose(tight).items() if len(set.intersection(*[tight[ray] for ray in rays])) == 1
    }


def _polygon(ordered: list[Vector]) -> Hull | None:
    """Return the hull of sorted points in the plane by Andrew's monotone chain, unless they are collinear."""
    number, _ = arithmetic_for(ordered)
    quick = ordered if number is int else [tuple(map(number, point)) for point in ordered]
    boundary = _left_turns(quick)[:-1] + _left_turns(quick[::-1])[:-1]
    if len(boundary) < 3:
        return None
    corners = set(boundary)
    place = {vertex: index for index, vertex in enumerate(point for point in ordered if point in corners)}
    sides = zip(boundary, boundary[1:] + boundary[:1])
    return _assemble(2, list(place), [((place[p], place[q]), primitive(_integers(_line(p, q)))) for p, q in sides], [])


def _left_turns(ordered: list[Vector]) -> list[Vector]:
    chain: list[Vector] = []
    for point in ordered:
        while len(chain) > 1:
            a, b, c = _line(chain[-2], chain[-1])
            if a * point[0] + b * point[1] + c * point[2] > 0:
                break
            chain.pop()
        chain.append(point)
    return chain


def _line(p: Vector, q: Vector) -> Vector:
    """Return the row that is positive to the left of the line from p to q."""
    return p[1] * q[2] - p[2] * q[1], p[2] * q[0] - p[0] * q[2], p[0] * q[1] - p[1] * q[0]


def _integers(vector: Vector) -> Vector:
    return tuple(map(int, vector))


def _assemble(
    dimension: int,
    vertices: Sequence[Vector],
    facets: Iterable[tuple[Iterable[int], Vector]],
    equations: Sequence[Vector],
) -> Hull:
    ordered = sorted([(tuple(sorted(face)), row) for face, row in facets])
    rows, incidence = tuple([row for _, row in ordered]), tuple([face for face, _ in ordered])
    # A cone's lines are positive in their own column, and a row's normal is minus its tail.
    return Hull(dimension, tuple(vertices), rows, incidence, tuple(map(negated, equations)))
