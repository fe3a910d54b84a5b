"""The face lattice of a polytope, and the triangulation and volume that follow from it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

from flint import fmpq, fmpz_mat

from exactgeo import limits
from exactgeo.algebra.numbers import from_fmpq
from exactgeo.algebra.polynomials.rings import pairwise_sum
from exactgeo.polytopes.adjacency import adjacent_pairs
from exactgeo.polytopes.hull import Face, Hull
from exactgeo.progress import counted


class FaceLattice:
    """A polytope's faces, each as the ascending indices of its vertices. They are found when asked for."""

    def __init__(self, hull: Hull) -> None:
        self.hull = hull
        self.whole: Face = tuple(range(len(hull.vertices)))
        self.facets_at: list[set[int]] = [set() for _ in self.whole]
        for facet, face in enumerate(hull.incidence):
            for vertex in face:
                self.facets_at[vertex].add(facet)
        self._boundaries: dict[Face, tuple[Face, ...]] = {}
        self._levels: dict[int, tuple[Face, ...]] = {}

    def of_dimension(self, dimension: int) -> tuple[Face, ...]:
        if dimension not in self._levels:
            self._levels[dimension] = tuple(sorted(self._find(dimension)))
        return self._levels[dimension]

    def _find(self, dimension: int) -> set[Face]:
        top = self.hull.affine_dimension
        if dimension >= top:
            return {self.whole} if dimension == top else set()
        if dimension <= 0:
            return set(combinations(self.whole, dimension + 1))
        if dimension == top - 1:
            return set(self.hull.incidence)
        if dimension == 1:
            return {(min(pair), max(pair)) for pair in adjacent_pairs(self.facets_at, top)}
        if len(self.whole) == top + 1:
            limits.require("POLYTOPE_FACES", math.comb(top + 1, dimension + 1), "the number of faces")
            return set(combinations(self.whole, dimension + 1))
        # Faces are found from the top down, and no polytope has fewer of any dimension than a simplex.
        fewest = math.comb(top + 1, max(dimension + 1, (top + 1) // 2))
        limits.require("POLYTOPE_FACES", fewest, "the least number of faces on the way to this dimension")
        found: set[Face] = set()
        for face in counted(self.of_dimension(dimension + 1), "faces"):
            found.update(self.boundary(face, dimension + 1))
            limits.require("POLYTOPE_FACES", len(found), "the number of faces")
        return found

    def boundary(self, face: Face, dimension: int) -> tuple[Face, ...]:
        """Return the facets of a face of that dimension, in ascending order."""
        if len(face) == dimension + 1:
            return tuple(combinations(face, dimension)) if face else ()
        if face == self.whole:
            return self.hull.incidence
        if face not in self._boundaries:
            # They are the largest of its proper intersections with the polytope's facets.
            meets = defaultdict(list)
            for vertex in face:
                for facet in self.facets_at[vertex]:
                    meets[facet].append(vertex)
            candidates = {frozenset(meet) for meet in meets.values() if dimension <= len(meet) < len(face)}
            if dimension > 3:  # Below that, smaller faces have too few vertices to be candidates.
                candidates = {meet for meet in candidates if not any(meet < other for other in candidates)}
            self._boundaries[face] = tuple(sorted(tuple(sorted(meet)) for meet in candidates))
        return self._boundaries[face]

    def triangulation(self) -> list[Face]:
        """Return simplices on the vertices that tile the polytope face to face, within its affine hull."""
        simplices = []
        for simplex in counted(self.simplices(), "simplices"):
            simplices.append(simplex)
            limits.require("POLYTOPE_FACES", len(simplices), "the number of simplices in a triangulation")
        return simplices

    def simplices(self) -> Iterator[Face]:
        """Yield the triangulation one simplex at a time, however many there are."""
        return self._pull(self.whole, self.hull.affine_dimension) if self.whole else iter(())

    def _pull(self, face: Face, dimension: int) -> Iterator[Face]:
        """Join the face's first vertex to a triangulation of each of its facets that does not hold it."""
        if len(face) == dimension + 1:
            yield face
            return
        for facet in self.boundary(face, dimension):
            if facet[0] != face[0]:
                for simplex in self._pull(facet, dimension - 1):
                    yield (face[0], *simplex)

    def volume(self) -> Fraction:
        if self.hull.equations:
            return Fraction(0)
        # The sum's denominator can be as long as all the vertices' together.
        return from_fmpq(pairwise_sum([fmpq(*pair) for pair in self._simplex_volumes()]))

    def volume_bounds(self, bits: int) -> tuple[Fraction, Fraction]:
        """Return short numbers around the volume, about 2**-bits of it apart."""
        if self.hull.equations:
            return Fraction(0), Fraction(0)
        pairs = self._simplex_volumes()
        shift = max(bits + len(pairs).bit_length() - max(a.bit_length() - b.bit_length() for a, b in pairs), 0)
        total = sum((above << shift) // below for above, below in pairs)
        return Fraction(total, 1 << shift), Fraction(total + len(pairs), 1 << shift)

    def _simplex_volumes(self) -> list[tuple[int, int]]:
        """Return a numerator and a denominator for each simplex of the triangulation."""
        simplices = ([self.hull.vertices[vertex] for vertex in simplex] for simplex in self.triangulation())
        scale = math.factorial(self.hull.dimension)
        return [(int(abs(fmpz_mat(rows).det())), scale * math.prod(row[0] for row in rows)) for rows in simplices]
