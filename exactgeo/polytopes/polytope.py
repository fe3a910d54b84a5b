"""Convex polytopes with rational vertices."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, NoReturn

from exactgeo import limits
from exactgeo.algebra.numbers import (
    Coordinates,
    RationalLike,
    argument,
    count,
    ratio,
    sequence,
    to_brief,
    to_literal,
    to_text,
)
from exactgeo.algebra.reals.algebraic import Algebraic, real
from exactgeo.display_hooks import Shown
from exactgeo.errors import InputError, blame, quote
from exactgeo.polytopes.faces import FaceLattice
from exactgeo.polytopes.hull import Face, Hull, of_halfspaces, of_points
from exactgeo.polytopes.lattice_points import lattice_points
from exactgeo.polytopes.linear_programs import Optimum
from exactgeo.polytopes.vectors import (
    Point,
    Vector,
    cartesian,
    dot,
    homogeneous,
    primitive,
    read_halfspaces,
    read_point,
    require_dimension,
)
from exactgeo.results import Json

# Only a facet about this near to an irrational point needs algebraic arithmetic.
FILTER_WIDTH = Fraction(1, 2**128)


class Hyperplane(NamedTuple):
    """The points x with `normal` · x = `offset`. The normal's entries are coprime integers."""

    normal: Vector
    offset: Fraction


class Polytope(Shown):
    """The solid, closed convex hull of `points`. With no points, give the space's `dimension`.

    `p & q` is the intersection and `p + q` the Minkowski sum. A facet's normal is coprime `int`s, and `facets[i]` holds
    `faces(affine_dimension - 1)[i]`. Polytopes are equal when they are the same set, and then all their members agree.
    A flat polytope's equations each give one coordinate in terms of earlier ones, and its facets do not use those
    coordinates.

    >>> triangle = Polytope([(0, 0), (2, 0), (0, 1), ("1/2", "1/2")])
    >>> triangle
    Polytope([(0, 0), (0, 1), (2, 0)])
    >>> triangle.volume, (1, "1/2") in triangle
    (Fraction(1, 1), True)
    """

    _hull: Hull

    def __init__(self, points: Iterable[Coordinates], *, dimension: int | None = None) -> None:
        rows = sequence(points, "points")
        if dimension is not None:
            dimension = count(dimension, "dimension", 1)
        elif rows:
            dimension = len(sequence(rows[0], "points[0]"))
        else:
            raise InputError("points is empty; for an empty polytope, give its space's dimension too")
        require_dimension(dimension)
        vectors = [read_point(row, dimension, f"points[{index}]") for index, row in enumerate(rows)]
        self.__dict__["_hull"] = of_points(vectors, dimension)

    @staticmethod
    def from_halfspaces(A: Iterable[Coordinates], b: Coordinates) -> Polytope:
        """Return the points x with A x ≤ b. An unbounded region raises `InputError`, naming a way out of it.

        >>> Polytope.from_halfspaces([[-1, 0], [0, -1], [2, 3]], [0, 0, 1])
        Polytope([(0, 0), (0, '1/3'), ('1/2', 0)])
        """
        rows = read_halfspaces(A, b)
        return from_hull(of_halfspaces(rows, len(rows[0]) - 1))

    @property
    def dimension(self) -> int:
        """The dimension of the space around the polytope."""
        return self._hull.dimension

    @property
    def affine_dimension(self) -> int:
        """The polytope's own dimension: 1 for a segment, 0 for a point and -1 if it is empty."""
        return self._hull.affine_dimension

    @property
    def is_empty(self) -> bool:
        return not self._hull.vertices

    @cached_property
    def vertices(self) -> tuple[Point, ...]:
        """The extreme points, in lexicographic order."""
        return tuple(map(cartesian, self._hull.vertices))

    @cached_property
    def facets(self) -> tuple[Hyperplane, ...]:
        """The inequality normal · x ≤ offset of each facet. With `equations`, they define the polytope."""
        return tuple(map(_hyperplane, self._hull.facets))

    @cached_property
    def equations(self) -> tuple[Hyperplane, ...]:
        """Independent equations of the affine hull: none for a solid polytope, 0 = 1 for an empty one."""
        return tuple(map(_hyperplane, self._hull.equations))

    @property
    def edges(self) -> tuple[Face, ...]:
        """The edges, as ascending pairs of indices into `vertices`."""
        return self._faces.of_dimension(1)

    def faces(self, dimension: int) -> tuple[Face, ...]:
        """Return the faces of one dimension in ascending order, as ascending indices into `vertices`."""
        return self._faces.of_dimension(count(dimension, "dimension", -1))

    def face_lattice(self) -> dict[Face, tuple[Face, ...]]:
        """Map every face, from the empty one up to the whole polytope, to its own facets.

        >>> Polytope([[0], [1]]).face_lattice()
        {(): (), (0,): ((),), (1,): ((),), (0, 1): ((0,), (1,))}
        """
        size = self.affine_dimension + 1
        limits.require(
            "POLYTOPE_FACES", math.comb(size, size // 2), "the least number of faces of the middle dimension"
        )
        levels = [(k, self.faces(k)) for k in range(-1, self.affine_dimension + 1)]
        return {face: self._faces.boundary(face, k) for k, faces in levels for face in faces}

    def triangulation(self) -> tuple[Face, ...]:
        """Return simplices of the polytope's own dimension that tile it, as indices into `vertices`."""
        return tuple(self._faces.triangulation())

    @cached_property
    def volume(self) -> Fraction:
        """The measure in the surrounding space, which is zero for a flat polytope."""
        return self._faces.volume()

    def lattice_points(self) -> tuple[Vector, ...]:
        """Return the integer points in lexicographic order, or raise `LimitError` if they are too many."""
        return tuple(lattice_points(self._hull))

    def minimize(self, objective: Coordinates) -> Optimum:
        """Return the least value of objective · x, and the first vertex that has it."""
        return self._optimum(objective, -1)

    def maximize(self, objective: Coordinates) -> Optimum:
        """Return the greatest value of objective · x, and the first vertex that has it."""
        return self._optimum(objective, 1)

    def intersection(self, other: Polytope) -> Polytope:
        """Return the points in both polytopes. `a & b` is the same."""
        self._require_same_space(other)
        return from_hull(of_halfspaces(self._hull.halfspaces + other._hull.halfspaces, self.dimension))

    def translate(self, offset: Coordinates) -> Polytope:
        shift = read_point(offset, self.dimension, "offset")
        return self._spanned_by(_sum(vertex, shift) for vertex in self._hull.vertices)

    def scale(self, factor: RationalLike) -> Polytope:
        """Return the polytope with every coordinate multiplied by `factor`."""
        above, below = argument(factor, "factor").as_integer_ratio()
        return self._spanned_by(
            primitive([below * weight, *(above * x for x in rest)]) for weight, *rest in self._hull.vertices
        )

    def shrink(self, factor: RationalLike) -> Polytope:
        """Return the hull of the lattice points in a copy scaled by `factor`, which is between 0 and 1.

        The copy keeps the lowest corner of the bounding box, so no exponent becomes negative.

        >>> Polytope([(0, 0), (4, 0), (0, 5)]).shrink("1/2")
        Polytope([(0, 0), (0, 2), (2, 0)])
        """
        factor = argument(factor, "factor")
        if not 0 < factor <= 1:
            raise InputError(f"factor must be above 0 and at most 1, not {to_brief(factor)}")
        if self.is_empty:
            return self
        copy = self.scale(factor).translate([min(axis) * (1 - factor) for axis in zip(*self.vertices)])
        if all(vertex[0] == 1 for vertex in copy._hull.vertices):
            return copy
        return self._spanned_by((1, *each) for each in copy.lattice_points())

    def remove_vertices(self, vertices: Iterable[Coordinates], *, keep_lattice_points: bool = False) -> Polytope:
        """Return the hull of the other vertices and, on request, of all the other lattice points too."""
        kept, removed = set(self._hull.vertices), set()
        for index, vertex in enumerate(sequence(vertices, "vertices")):
            removed.add(vector := read_point(vertex, self.dimension, f"vertices[{index}]"))
            if vector not in kept:
                raise InputError(f"vertices[{index}] is not a vertex of the polytope")
        if keep_lattice_points:
            kept.update((1, *each) for each in self.lattice_points())
        return self._spanned_by(kept - removed)

    def to_json(self) -> Json:
        data: Json = {"type": "polytope", "vertices": [list(map(to_text, v)) for v in self.vertices]}
        return {**data, "dimension": self.dimension} if self.is_empty else data

    def __contains__(self, item: Coordinates | Polytope) -> bool:
        """Say whether a point, whose coordinates may be `Algebraic`, or a whole polytope lies in this one."""
        if isinstance(item, Polytope):
            self._require_same_space(item)
            vectors: Sequence[Vector] = item._hull.vertices
        else:
            coordinates = sequence(item, "point")
            if len(coordinates) == self.dimension and any(isinstance(x, Algebraic) for x in coordinates):
                with blame("point"):
                    return _satisfies(self._hull.halfspaces, [Algebraic(real(x)) for x in coordinates])
            vectors = [read_point(coordinates, self.dimension, "point")]
        return all(dot(row, vector) >= 0 for row in self._hull.halfspaces for vector in vectors)

    def __add__(self, other: Polytope) -> Polytope:
        """Return the Minkowski sum."""
        if not isinstance(other, Polytope):
            return NotImplemented
        self._require_same_space(other)
        ours, theirs = self._hull.vertices, other._hull.vertices
        limits.require("POLYTOPE_FACES", len(ours) * len(theirs), "the number of pairs of vertices to add")
        return self._spanned_by(_sum(p, q) for p in ours for q in theirs)

    def __and__(self, other: Polytope) -> Polytope:
        return self.intersection(other) if isinstance(other, Polytope) else NotImplemented

    def __eq__(self, other: object) -> bool:
        return self._hull == other._hull if isinstance(other, Polytope) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.dimension, self._hull.vertices))

    def __repr__(self) -> str:
        if self.is_empty:
            return f"Polytope([], dimension={self.dimension})"
        end = ",)" if self.dimension == 1 else ")"
        return f"Polytope([{', '.join('(' + ', '.join(map(to_literal, v)) + end for v in self.vertices)}])"

    def __reduce__(self) -> tuple[Callable[[Hull], Polytope], tuple[Hull]]:
        return from_hull, (self._hull,)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Polytope cannot be changed")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Polytope cannot be changed")

    @cached_property
    def _faces(self) -> FaceLattice:
        return FaceLattice(self._hull)

    def _spanned_by(self, points: Iterable[Vector]) -> Polytope:
        return from_hull(of_points(points, self.dimension))

    def _require_same_space(self, other: Polytope) -> None:
        if hull_of(other, "other").dimension != self.dimension:
            raise InputError(f"the polytopes lie in spaces of dimension {self.dimension} and {other.dimension}")

    def _optimum(self, objective: Coordinates, sign: int) -> Optimum:
        denominator, *costs = read_point(objective, self.dimension, "objective")
        if self.is_empty:
            raise InputError("the polytope is empty, so the objective has no value on it")
        row = (0, *(sign * cost for cost in costs))
        best = self._hull.vertices[0]
        highest = dot(row, best)
        for vertex in self._hull.vertices:
            if (value := dot(row, vertex)) * best[0] > highest * vertex[0]:
                best, highest = vertex, value
        return Optimum(ratio(sign * highest, denominator * best[0]), cartesian(best))


def from_hull(hull: Hull) -> Polytope:
    polytope = object.__new__(Polytope)
    polytope.__dict__["_hull"] = hull
    return polytope


def hull_of(polytope: Polytope, name: str = "polytope") -> Hull:
    """Return the integer form of an argument that has to be a polytope."""
    if not isinstance(polytope, Polytope):
        raise InputError(f"{name} must be a Polytope, not {quote(polytope)}")
    return polytope._hull


def _hyperplane(row: Vector) -> Hyperplane:
    common = math.gcd(*row[1:]) or 1
    return Hyperplane(tuple([-x // common for x in row[1:]]), ratio(row[0], common))


def _sum(p: Vector, q: Vector) -> Vector:
    return primitive([p[0] * q[0], *[x * q[0] + y * p[0] for x, y in zip(p[1:], q[1:])]])


def _satisfies(rows: Iterable[Vector], coordinates: Sequence[Algebraic]) -> bool:
    """Test an algebraic point against half-spaces: by a small box around it, and exactly where that fails."""
    corner = homogeneous(x.enclose(FILTER_WIDTH).lower for x in coordinates)
    close = []
    for row in rows:
        value, margin = dot(row, corner), FILTER_WIDTH * corner[0] * sum(map(abs, row[1:]))
        if value < -margin:
            return False
        if value < margin:
            close.append(row)
    for constant, *factors in close:
        # Comparing with the last term, instead of adding it, spares the largest minimal polynomial.
        *terms, last = [x * factor for x, factor in zip(coordinates, factors) if factor]
        if sum(terms, Algebraic(constant)) < -last:
            return False
    return True


def simplices_of(polytope: Polytope) -> Iterator[Face]:
    """Yield a triangulation one simplex at a time, with no limit on their number."""
    return polytope._faces.simplices()
