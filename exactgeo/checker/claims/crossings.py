"""The kind "crossings": every pair of parameters at which two curves are at one point.

The checker solves the problem again. The meetings of all pairs of pieces form a graph, whose edges are monotone arcs.
An overlap is a maximal chain of arcs that run one way, and a crossing is a vertex that is on no arc.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ..arithmetic.roots import Numbers, Root, rational_root, read_root
from ..arithmetic.univariate import value
from ..fields import items, record, require
from ..geometry.curves import CurvePiece, curve_pieces
from ..geometry.meetings import Meeting, are_tangent, meetings, near_pairs
from ..geometry.turning import point_the_same_way


class Visit(NamedTuple):
    """A maximal interval of parameters, most often a single one, over which a curve stays at one point.

    It names its contour, since the parameter at which one ends and the next starts stands for two places.
    """

    contour: int
    lower: Root
    upper: Root


Vertex = tuple[Visit, Visit]
Overlap = tuple[Root, Root, Root, Root]  # The ends in s, and then t at the same two ends.


def check_crossings(claim: object, evidence: object) -> str:
    claim = record(claim, "claim", ("inputs", "crossings", "overlaps"))
    record(evidence, "evidence", ())
    inputs, numbers = items(claim["inputs"], "inputs"), Numbers()
    require(len(inputs) in (1, 2), "inputs are neither one curve nor two")
    crossings = [_read_crossing(each, numbers) for each in items(claim["crossings"], "crossings")]
    overlaps = [_read_overlap(each, numbers) for each in items(claim["overlaps"], "overlaps")]
    curves = [_Curve(curve_pieces(shape), numbers) for shape in inputs]
    graph = _Graph(curves[0], curves[-1])
    _check_overlaps(graph, overlaps)
    _check_crossings(graph, crossings)
    subject = "the curves meet" if len(inputs) == 2 else "the curve and its copy meet"
    places = f"at the {len(crossings)} listed pair(s) of parameters and along {len(overlaps)} overlap(s)"
    return f"{subject} {places}, and nowhere else"


def _read_crossing(given: object, numbers: Numbers) -> tuple[Meeting, bool | None]:
    given = record(given, "a crossing", ("s", "t", "tangent"))
    require(given["tangent"] is None or type(given["tangent"]) is bool, "tangent is none of true, false and null")
    return (numbers.add(read_root(given["s"], "s")), numbers.add(read_root(given["t"], "t"))), given["tangent"]


def _read_overlap(given: object, numbers: Numbers) -> Overlap:
    given = record(given, "an overlap", ("s", "t"))
    s0, s1, t0, t1 = (numbers.add(read_root(end, name)) for name in "st" for end in items(given[name], name, 2))
    return s0, s1, t0, t1


def _contours(pieces: list[CurvePiece]) -> list[list[CurvePiece]]:
    """Group the pieces between jumps and starts. A contour that only stays where the last one ended is part of that."""
    starts = [0, *(i for i in range(1, len(pieces)) if not pieces[i].continues(pieces[i - 1]))]
    contours: list[list[CurvePiece]] = []
    for run in (pieces[first:last] for first, last in pairwise([*starts, len(pieces)])):
        t = run[0].lower
        if contours and all(piece.is_constant for piece in run) and contours[-1][-1].at(t) == run[0].at(t):
            contours[-1] += run
        else:
            contours.append(run)
    return contours


class _Curve:
    """A curve's pieces, and the visits at their ends."""

    def __init__(self, pieces: list[CurvePiece], numbers: Numbers) -> None:
        self.pieces, self._numbers = pieces, numbers
        self._visits: list[Visit] = []  # Those at the ends of piece i have the indices 2i and 2i + 1.
        for number, contour in enumerate(_contours(pieces)):
            since, waiting = contour[0].lower, 0  # Where the current visit began, and how many ends it has passed.
            for piece in (*contour, None):
                if piece and piece.is_constant:
                    waiting += 2
                    continue
                until = piece.lower if piece else contour[-1].upper
                visit = Visit(number, *(numbers.add(rational_root(t)) for t in (since, until)))
                self._visits += [visit] * (waiting + bool(piece))
                since, waiting = piece.upper if piece else until, 1

    def visit(self, i: int, t: Root) -> Visit:
        """Return the visit at a parameter of piece i."""
        for k, end in enumerate(self.pieces[i].ends):
            if not t.side(end):
                return self._visits[2 * i + k]
        t = self._numbers.add(t)
        return Visit(self._visits[2 * i].contour, t, t)


class _Graph:
    """All the meetings of two curves. At most one arc leaves a vertex with t rising, and one with t falling."""

    def __init__(self, a: _Curve, b: _Curve) -> None:
        require(len(a.pieces[0].numerators) == len(b.pieces[0].numerators), "the curves are in different spaces")
        self.a, self.b = a, b
        self.vertices: dict[Vertex, set[tuple[int, int]]] = defaultdict(set)  # And the pieces that meet there.
        self.arcs: dict[tuple[Vertex, bool], Vertex] = {}  # From its start, and whether t rises, to its end.
        for i, j in near_pairs(a.pieces, b.pieces):
            if a is not b or i <= j:
                points, arcs = meetings(a.pieces[i], b.pieces[j])
                for s, t in points:
                    self._add_vertex(i, j, (a.visit(i, s), b.visit(j, t)))
                for start, end in arcs:
                    first, last = ((a.visit(i, s), b.visit(j, t)) for s, t in (start, end))
                    self._add_arc(first, last, start[1] < end[1])

    def _add_vertex(self, i: int, j: int, vertex: Vertex) -> None:
        self.vertices[vertex].add((i, j))
        if self.a is self.b:
            self.vertices[vertex[::-1]].add((j, i))

    def _add_arc(self, first: Vertex, last: Vertex, rises: bool) -> None:
        mirror = (first[::-1], last[::-1]) if rises else (last[::-1], first[::-1])
        for start, end in [(first, last), mirror] if self.a is self.b else [(first, last)]:
            require(self.arcs.setdefault((start, rises), end) == end, "two shared arcs leave one place the same way")

    def chains(self) -> Iterator[Overlap]:
        """Yield each maximal chain of arcs. It takes in the whole of the visits at its ends."""
        continued = {(end, rises) for (_, rises), end in self.arcs.items()}
        for (start, rises), end in self.arcs.items():
            if (start, rises) not in continued:
                while (end, rises) in self.arcs:
                    end = self.arcs[end, rises]
                t = (start[1].lower, end[1].upper) if rises else (start[1].upper, end[1].lower)
                yield start[0].lower, end[0].upper, *t

    def isolated(self) -> list[Vertex]:
        on_arcs = {start for start, _ in self.arcs} | set(self.arcs.values())
        return [vertex for vertex in self.vertices if vertex not in on_arcs]


def _is_single(vertex: Vertex) -> bool:
    return all(visit.lower is visit.upper for visit in vertex)


def _check_overlaps(graph: _Graph, listed: list[Overlap]) -> None:
    """Where a curve stays at a point that the other visits, that too is an overlap, and t may run either way."""
    pauses = Counter((s.lower, s.upper, t.lower, t.upper) for s, t in graph.isolated() if not _is_single((s, t)))
    found = Counter(graph.chains()) + pauses
    turned = {(s0, s1, t1, t0): (s0, s1, t0, t1) for s0, s1, t0, t1 in pauses}
    claimed = Counter(turned.get(each, each) for each in listed)
    require(
        claimed.keys() <= found.keys(), "a listed overlap is not one connected, monotone and maximal shared stretch"
    )
    require(claimed <= found, "an overlap is repeated")
    require(claimed.keys() == found.keys(), "an overlap is not listed")


def _check_crossings(graph: _Graph, listed: list[tuple[Meeting, bool | None]]) -> None:
    found: dict[Meeting, list[Vertex]] = defaultdict(list)
    for vertex in filter(_is_single, graph.isolated()):
        found[vertex[0].lower, vertex[1].lower].append(vertex)
    claimed = dict(listed)
    require(len(claimed) == len(listed), "a crossing is repeated")
    require(claimed.keys() <= found.keys(), "the curves do not meet at a listed crossing, or it is on an overlap")
    require(claimed.keys() == found.keys(), "a crossing is not listed")
    for (s, t), tangent in listed:
        for vertex in found[s, t] if tangent is not None else ():
            pairs = graph.vertices[vertex]
            ours, theirs = ([c.pieces[i] for i in sorted(set(own))] for c, own in zip((graph.a, graph.b), zip(*pairs)))
            is_right = (
                _is_smooth(ours, s) and _is_smooth(theirs, t) and are_tangent(ours[0], theirs[0], s, t) is tangent
            )
            require(is_right, "a crossing's tangents are not as listed")


def _is_smooth(pieces: list[CurvePiece], t: Root) -> bool:
    """Whether the pieces that hold a parameter all move there, and in one direction."""
    if not all(any(map(t.sign, piece.velocity())) for piece in pieces):
        return False
    directions = ([[value(x, p.upper) for x in each.velocity()] for each in (p, q)] for p, q in pairwise(pieces))
    return all(point_the_same_way(*pair) for pair in directions)
