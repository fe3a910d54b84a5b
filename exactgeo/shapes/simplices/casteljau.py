"""De Casteljau's algorithm on a simplex, without division.

Coefficients are a flat list, by multi-index in descending lexicographic order. Adding 1 to one entry of every
multi-index keeps that order, so Goodman and Peters' shift E_i only picks out the items whose entry i is not zero.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import compress, repeat
from operator import add, lshift, mul, sub
from typing import Any, NamedTuple

from exactgeo import limits
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.bernstein import Row

Index = tuple[int, ...]


class Lattice(NamedTuple):
    """The multi-indices of one degree on a simplex of one dimension."""

    dimension: int
    degree: int

    @property
    def size(self) -> int:
        return math.comb(self.degree + self.dimension, self.dimension)

    @property
    def indices(self) -> tuple[Index, ...]:
        return _indices(self)

    @property
    def places(self) -> dict[Index, int]:
        return _places(self)

    @property
    def multinomials(self) -> list[int]:
        return _multinomials(self)

    @property
    def corners(self) -> list[int]:
        """The places of the coefficients that are the values at the vertices."""
        return [self.size - math.comb(self.degree + rest, rest) for rest in range(self.dimension, -1, -1)]

    def within_limits(self) -> Lattice:
        limits.require("SHAPE_DEGREE", self.degree, "the degree of a shape")
        limits.require("CONTROL_POINTS", self.size, "the number of coefficients on a simplex")
        return self

    def require_bits(self, bits: int, copies: int = 1) -> None:
        """Refuse so many lists of coefficients of that length."""
        limits.require("NUMBER_BITS", bits, "the number of bits in a coefficient")
        limits.require("POLYNOMIAL_BITS", bits * self.size * copies, "the number of bits in all the coefficients")

    def lower(self, by: int = 1) -> Lattice:
        return Lattice(self.dimension, self.degree - by)

    def step(self, values: Row, weights: Sequence[Any]) -> Row:
        """Fix one argument of the blossom: apply the sum of weights[i] E_i."""
        total: Iterable[Any] | None = None
        for weight, mask in zip(weights, _masks(*self)):
            if not weight:
                continue
            term: Iterable[Any] = compress(values, mask)
            if total is not None and weight == -1:
                total = map(sub, total, term)
            else:
                term = term if weight == 1 else map(mul, term, repeat(weight))
                total = term if total is None else map(add, total, term)
        return [0] * self.lower().size if total is None else list(total)

    def move(self, values: Row, vertex: int, weights: Sequence[int]) -> Row:
        """Move a vertex to the point with those barycentric weights. The result is sum(weights)**degree too large."""
        total = sum(weights)
        self.require_bits(self.degree * sum(map(abs, weights)).bit_length())
        layers: Row = []
        for left in range(self.degree, -1, -1):
            layer = compress(values, _faces(self.dimension, left)[vertex])
            layers += layer if total == 1 else map(mul, layer, repeat(total**left))
            values = Lattice(self.dimension, left).step(values, weights) if left else values
        return list(map(layers.__getitem__, _unlayered(self, vertex)))

    def bisect(self, values: list[int], i: int, j: int) -> tuple[list[int], list[int]]:
        """Move vertex i, or else vertex j, to the middle of their edge. The results are 2**degree too large."""
        first: list[int] = []
        second: list[int] = []
        for left in range(self.degree, 0, -1):
            masks, faces = _masks(self.dimension, left), _faces(self.dimension, left)
            first += map(lshift, compress(values, faces[i]), repeat(left))
            second += map(lshift, compress(values, faces[j]), repeat(left))
            values = list(map(add, compress(values, masks[i]), compress(values, masks[j])))
        first += values
        second += values
        return list(map(first.__getitem__, _unlayered(self, i))), list(map(second.__getitem__, _unlayered(self, j)))

    def face(self, values: Row, vertices: Index) -> Row:
        """Return the coefficients on some or all of the vertices, in the order given."""
        return list(map(values.__getitem__, _on_face(self, vertices)))


@lru_cache(maxsize=64)
def _indices(lattice: Lattice) -> tuple[Index, ...]:
    return tuple([(*head, lattice.degree - sum(head)) for head in rings.simplex(*lattice)][::-1])


@lru_cache(maxsize=64)
def _places(lattice: Lattice) -> dict[Index, int]:
    return {index: place for place, index in enumerate(lattice.indices)}


@lru_cache(maxsize=64)
def _multinomials(lattice: Lattice) -> list[int]:
    factorials = [math.factorial(n) for n in range(lattice.degree + 1)]
    return [factorials[-1] // math.prod(map(factorials.__getitem__, index)) for index in lattice.indices]


@lru_cache(maxsize=4096)
def _masks(dimension: int, degree: int) -> tuple[bytes, ...]:
    """For each vertex, a byte for each multi-index: whether that entry is not zero."""
    if not dimension:
        return (bytes([degree > 0]),)
    blocks = [_masks(dimension - 1, rest) for rest in range(degree + 1)]
    first = b"\1" * math.comb(degree - 1 + dimension, dimension) + bytes(len(blocks[-1][0]))
    return (first, *map(b"".join, zip(*blocks)))


@lru_cache(maxsize=4096)
def _faces(dimension: int, degree: int) -> tuple[bytes, ...]:
    """The opposite of `_masks`."""
    return tuple(mask.translate(bytes.maketrans(b"\0\1", b"\1\0")) for mask in _masks(dimension, degree))


@lru_cache(maxsize=256)
def _unlayered(lattice: Lattice, vertex: int) -> list[int]:
    """Where each multi-index stands once they are sorted, stably, by one entry."""
    entries = [index[vertex] for index in lattice.indices]
    layered = sorted(range(len(entries)), key=entries.__getitem__)
    return sorted(range(len(entries)), key=layered.__getitem__)


@lru_cache(maxsize=256)
def _on_face(lattice: Lattice, vertices: Index) -> list[int]:
    sources = [vertices.index(v) if v in vertices else -1 for v in range(lattice.dimension + 1)]
    padded = ((*index, 0) for index in Lattice(len(vertices) - 1, lattice.degree).indices)
    return [lattice.places[tuple(map(index.__getitem__, sources))] for index in padded]
