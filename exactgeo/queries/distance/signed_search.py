"""The sign of a distance by exact subdivision, which is also its certificate.

A cell that can hold a nearest point is halved until the Bernstein coefficients of (p - S) · N have one sign on it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from exactgeo.algebra.numbers import floor_log2, to_text
from exactgeo.algebra.polynomials import rings, tensors
from exactgeo.errors import UndecidedError
from exactgeo.queries.distance.point_search import Node, PointSearch
from exactgeo.results import Json
from exactgeo.shapes.piecewise.oriented import Oriented
from exactgeo.shapes.piecewise.pieces import rational_pieces

# About eight halvings gain two bits of the distance, so these reach a point at 1e-40 of a surface's size.
_HALVINGS, _HALVINGS_FOR_A_CERTIFICATE = 1_500, 20_000
_A_ROUND, _DISPUTES, _STALLS = 64, 16, 8


class SignSearch(PointSearch):
    def __init__(self, shape: Oriented, point: Sequence[Fraction]) -> None:
        super().__init__(shape.pieces, shape.piecewise.by_distance(tuple(point)), point)
        self.shape = shape
        self._parents: dict[Node, Node] = {}
        self._heights: dict[Node, tensors.Tensor] = {}
        self._signs: dict[Node, int] = {}

    def halve(self, node: Node, axis: int | None = None) -> None:
        super().halve(node, axis)
        self._parents.update(dict.fromkeys(node.children, node))

    def sign_on(self, node: Node) -> int:
        """Return the sign that (p - S) · N is proved to have on a cell, or 0."""
        if node not in self._signs:
            inherited = self._signs.get(self._parents[node], 0) if node in self._parents else 0
            self._signs[node] = inherited or tensors.sign_of(self._height(node))
        return self._signs[node]

    def common_sign(self, halvings: int = _HALVINGS) -> int:
        """Return the one sign of all the cells that can hold a nearest point, or 0 if there seems to be none."""
        disputes = stalls = 0
        while self.upper and halvings > 0:
            leaves = list(self.leaves())
            signs = set(map(self.sign_on, leaves))
            if signs in ({1}, {-1}):
                return signs.pop()
            unsigned = [node for node in leaves if not self.sign_on(node)]
            disputes = disputes + 1 if {1, -1} <= signs else 0
            stalls += (self.upper - self.lower) * 2**64 < self.upper
            # These are the marks of a crease, a tie or a level point, which only algebra settles.
            if disputes > _DISPUTES or stalls > _STALLS:
                break
            halvings -= self.refine(unsigned or leaves)
        return 0

    def refine(self, leaves: Sequence[Node]) -> int:
        """Halve the best leaf, which lowers the upper bound, and those of these that still matter. Say how many."""
        chosen = dict.fromkeys([self.top(), *sorted(leaves, key=lambda node: node.lower)[:_A_ROUND]])
        for node in chosen:
            if node.lower <= self.upper:
                self.halve(node)
        return len(chosen)

    def _height(self, node: Node) -> tensors.Tensor:
        unknown = [node]
        while unknown[-1] not in self._heights and unknown[-1] in self._parents:
            unknown.append(self._parents[unknown[-1]])
        if unknown[-1] not in self._heights:
            offsets = self.pieces[node.index].offsets_from(self.point, lowest_terms=False)[0]
            height = -rings.pairwise_sum([x * n for x, n in zip(offsets, self.shape.normal(node.index))])
            self._heights[unknown[-1]] = tensors.of_polynomials([height])
        for parent in unknown[:0:-1]:
            self._heights.update(zip(parent.children, tensors.halves(self._heights[parent], parent.axis)))
        return self._heights[node]


def evidence(shape: Oriented, point: Sequence[Fraction], sign: int | None, bounds: Sequence[Fraction]) -> Json:
    """Return a subdivision that proves bounds which are not attained, and the sign if that can be done."""
    search, (least, most) = SignSearch(shape, point), (x * x for x in bounds)
    is_signed = sign is not None and (shape.is_curve or search.common_sign() == sign)

    def leaf(node: Node) -> str | None:
        if node.lower > search.upper:
            return "far"
        if least and node.lower < least:
            return None
        if not is_signed:
            return "near"
        return "sign" if search.sign_on(node) == sign else _joint(search, node)

    halvings = 0
    while (failing := [node for node in search.leaves() if leaf(node) is None]) or search.upper > most:
        halvings += search.refine(failing)
        if halvings > _HALVINGS_FOR_A_CERTIFICATE:
            raise UndecidedError("no certificate of a reasonable size was found; a larger tol may give one")
        if shape.is_curve and failing:  # A cell that stays without a sign holds a zero of the derivative.
            width = min(node.box[0][1] - node.box[0][0] for node in failing)
            is_signed &= floor_log2(width) > min(floor_log2(Fraction(search.upper)), 0) // 2 - 64

    def steps(node: Node) -> Iterator[str]:
        pending = [node]
        while pending:
            node = pending.pop()
            step = leaf(node)
            yield step or "uv"[node.axis]
            pending += [] if step else node.children[::-1]

    # The checker counts the spans of zero length too.
    ours = {id(piece): index for index, piece in enumerate(shape.pieces)}
    listed = [ours.get(id(piece)) for piece in rational_pieces(shape.shape)]
    trees = [["point"] if k is None else list(steps(search.roots[k])) if k in search.roots else ["box"] for k in listed]
    index, place = search.best
    nearest = shape.pieces[index].shape(*place)
    owner = next(
        i for i, p in enumerate(rational_pieces(shape.shape)) if listed[i] == index or _is_at(p.points, nearest)
    )
    return {"piece": owner, "parameters": list(map(to_text, place)), "subdivisions": trees, "signed": is_signed}


def _is_at(points: Sequence[tuple[Fraction, ...]], point: tuple[Fraction, ...]) -> bool:
    return all(each == point for each in points)


def _joint(search: SignSearch, node: Node) -> str | None:
    """Name the end of a span that is a joint, is as near as any point, and is nearer than the rest of the cell."""
    for end, name in enumerate(("start", "end") if search.shape.is_curve else ()):
        if node.box[0][end] == end and search.shape.neighbours[node.index][end] >= 0:
            squares, weights = (row[:: -1 if end else 1] for row in node.tensor)
            excess = squares * weights[0] - weights * squares[0]
            if excess.min() >= 0 and excess[-1] > 0 and node.lower == search.upper:
                return name
    return None
