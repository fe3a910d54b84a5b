"""Subdivision of rational pieces towards their nearest points to a given one, in exact Bernstein coefficients.

With X / W a piece and p the point, the squared distance is |X - pW|² / W². It lies between the least and the greatest
quotient of those two polynomials' coefficients, which close in on it with the square of a cell's size.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import count, product

from exactgeo.algebra.numbers import floor_log2, ratio
from exactgeo.algebra.polynomials import rings, tensors
from exactgeo.shapes.piecewise.pieces import UNIT
from exactgeo.shapes.piecewise.rational import RationalPiece

Box = tuple[tuple[Fraction, Fraction], ...]


class Node:
    """A box of one piece's local parameters, on which the squared distance is at least `lower`.

    Once it is halved it has `axis` and `children`.
    """

    __slots__ = ("axis", "box", "children", "index", "lower", "tensor")

    def __init__(self, index: int, box: Box, tensor: tensors.Tensor) -> None:
        self.index, self.box, self.tensor = index, box, tensor
        self.lower = tensors.least_ratio(tensor[0], tensor[1])
        self.axis, self.children = 0, list[Node]()


class PointSearch:
    """The leaves that can hold a nearest point, and the best corner so far: `upper` is its squared distance.

    `candidates` gives lower bounds and indices of pieces, ascending. A piece is opened only if it can matter.
    """

    def __init__(
        self, pieces: Sequence[RationalPiece], candidates: Iterable[tuple[Fraction, int]], point: Sequence[Fraction]
    ) -> None:
        self.pieces, self.point = pieces, tuple(point)
        self.roots: dict[int, Node] = {}
        self.upper: Fraction | float = math.inf
        self.best: tuple[int, tuple[Fraction, ...]] = 0, ()
        self._queue: list[tuple[Fraction, int, Node]] = []
        self._order, self._closed = count(), list(candidates)[::-1]
        self._open()

    @property
    def lower(self) -> Fraction:
        """A lower bound on the least squared distance."""
        return max(self._queue[0][0], Fraction(0))

    def top(self) -> Node:
        """Return the leaf with the least lower bound."""
        return self._queue[0][2]

    def leaves(self) -> Iterator[Node]:
        """Yield every leaf that can hold a nearest point."""
        self._open(self.upper)
        self._queue = [entry for entry in self._queue if not entry[2].children and entry[0] <= self.upper]
        heapq.heapify(self._queue)
        return iter([node for _, _, node in self._queue])

    def halve(self, node: Node, axis: int | None = None) -> None:
        """Replace a leaf by its halves, by default along the parameter that tightens its bound most."""
        if axis is None:
            axis = tensors.most_bent_axis(
                node.tensor[0] * node.lower.denominator - node.tensor[1] * node.lower.numerator
            )
        lower, upper = node.box[axis]
        node.axis, middle = axis, (lower + upper) / 2
        for ends, tensor in zip(((lower, middle), (middle, upper)), tensors.halves(node.tensor, axis)):
            node.children.append(self._add(Node(node.index, (*node.box[:axis], ends, *node.box[axis + 1 :]), tensor)))
        while self._queue[0][2].children:
            heapq.heappop(self._queue)
        self._open()

    def _open(self, reach: Fraction | float | None = None) -> None:
        """Open the pieces whose boxes are within reach, by default that of the least lower bound."""
        while self._closed and (
            not self._queue or self._closed[-1][0] <= (self._queue[0][0] if reach is None else reach)
        ):
            index = self._closed.pop()[1]
            offsets, denominator, _ = self.pieces[index].offsets_from(self.point, lowest_terms=False)
            square, degrees = rings.pairwise_sum([p * p for p in offsets]), [2 * n for n in self.pieces[index].degrees]
            tensor = tensors.of_polynomials([square, denominator * denominator], degrees)
            self.roots[index] = self._add(Node(index, (UNIT,) * len(degrees), tensor))

    def _add(self, node: Node) -> Node:
        for corner in product((0, -1), repeat=len(node.box)):
            numerator, denominator = node.tensor[0][corner], node.tensor[1][corner]
            if isinstance(self.upper, float) or numerator * self.upper.denominator < self.upper.numerator * denominator:
                self.upper = ratio(numerator, denominator)
                self.best = node.index, tuple(ends[k] for ends, k in zip(node.box, corner))
        heapq.heappush(self._queue, (node.lower, -next(self._order), node))
        return node


def root_bounds(square: Fraction, bits: int) -> tuple[Fraction, Fraction]:
    """Return bounds on a square root that are at most 2**-bits apart, and also 2**-64 of the root."""
    if square <= 0:
        return Fraction(0), Fraction(0)
    bits = max(bits, 65 - floor_log2(square) // 2, 0)
    below = math.isqrt((square.numerator << 2 * bits) // square.denominator)
    lower = Fraction(below, 1 << bits)
    return lower, lower if lower * lower == square else Fraction(below + 1, 1 << bits)
