"""The arcs that the kernel proved, and their chains. Two arcs are joined where they are proved to share a point."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from exactgeo.kernels.branches import ENTRY, EXIT, FACE, GAIN, HULL, RADII, TIES
from exactgeo.kernels.patch_cells import Table
from exactgeo.queries.intersection.surfaces.places import Passage, Place, Tube
from exactgeo.queries.intersection.surfaces.windows import Window


class Run(NamedTuple):
    """Vertices of a polyline, as the kernel gave them in a window."""

    window: Window
    vertices: Table

    def reversed(self) -> Run:
        return Run(self.window, self.vertices[::-1])


Node: TypeAlias = Run | Place


@dataclass(slots=True, eq=False)
class Arc:
    """The curve in one cell, from the kernel's `row`. Clipping may give it an exact `start` or `end`."""

    window: Window
    row: Sequence[float]
    vertices: Table
    start: Place | None = None
    end: Place | None = None

    @property
    def tube(self) -> Tube:
        return Tube(self.window.charts, self.window.box(self.row[HULL:]), Fraction(self.row[GAIN]) * self.window.gain)

    def is_on_cut(self, at: int) -> bool:
        """Whether the end at `ENTRY` or `EXIT` is on a face that the subdivision made, so that the curve goes on."""
        if (self.start if at == ENTRY else self.end) is not None:
            return False
        axis = int(self.row[at + FACE])
        return self.row[at + axis] not in self.window.borders[axis]

    def around(self, at: int) -> list[float]:
        """Return a small box that holds the point where the curve crosses a face."""
        a, b, c, d, p, q, r, s = self.row[at : at + RADII + 4]
        return [a - p, a + p, b - q, b + q, c - r, c + r, d - s, d + s]

    def place(self, at: int) -> Place:
        if (clipped := self.start if at == ENTRY else self.end) is not None:
            return clipped
        window, axis, ties = self.window, int(self.row[at + FACE]), int(self.row[at + TIES])
        guess = [window.coordinate(j, self.row[at + j]) for j in range(4)]
        others = [bit for bit in range(8) if ties >> bit & 1 and bit // 2 != axis]
        faces = [
            (axis, guess[axis]),
            *((bit // 2, Fraction(bit % 2 * window.scales[bit // 2].count)) for bit in others),
        ]
        return Passage(
            self.tube, faces, guess, window.doubles(self.vertices[[0 if at == ENTRY else -1], 4:])[0].tolist()
        )


class Chain(NamedTuple):
    """Arcs in order. An open chain's end is *loose* if the curve goes on from it into what is unresolved."""

    arcs: list[Arc]
    is_closed: bool

    def loose_ends(self) -> list[tuple[Arc, int]]:
        ends = () if self.is_closed else ((self.arcs[0], ENTRY), (self.arcs[-1], EXIT))
        return [(arc, at) for arc, at in ends if arc.is_on_cut(at)]

    def nodes(self) -> list[Node]:
        """Return the polyline. An open one has a `Place` at each end, and a closed one has its start once."""
        runs = [Run(arc.window, arc.vertices[1:]) for arc in self.arcs]
        if self.is_closed:
            return [*runs]
        first, last = self.arcs[0], self.arcs[-1]
        return [first.place(ENTRY), *runs[:-1], Run(last.window, last.vertices[1:-1]), last.place(EXIT)]


def chains(arcs: Sequence[Arc]) -> list[Chain]:
    following = dict(_links(arcs))
    followers, found, seen = set(following.values()), [], set()
    for first in sorted(arcs, key=followers.__contains__):
        chain: list[Arc] = []
        arc: Arc | None = first
        while arc is not None and arc not in seen:
            seen.add(arc)
            chain.append(arc)
            arc = following.get(arc)
        if chain:
            found.append(Chain(chain, arc is first))
    return found


def _links(arcs: Iterable[Arc]) -> Iterator[tuple[Arc, Arc]]:
    """Pair each exit with the entry on the same level that is proved to be the same zero."""
    entries, exits = defaultdict(list), []
    for arc in arcs:
        if arc.is_on_cut(ENTRY):
            entries[_level(arc, ENTRY)].append(arc)
        if arc.is_on_cut(EXIT):
            exits.append(arc)
    for arc in exits:
        level = _level(arc, EXIT)
        for other in sorted(entries[level], key=lambda each: each.window is not arc.window):
            if _is_inside(arc, EXIT, other, level[0]) or _is_inside(other, ENTRY, arc, level[0]):
                entries[level].remove(other)
                yield arc, other
                break


def _level(arc: Arc, at: int) -> tuple[int, float | Fraction]:
    axis, window = int(arc.row[at + FACE]), arc.window
    level = window.coordinate(axis, arc.row[at + axis]) if window.level else arc.row[at + axis]
    return axis, level % window.scales[axis].count


def _is_inside(arc: Arc, at: int, other: Arc, axis: int) -> bool:
    """Whether a crossing is in the other's hull, which has one zero on that level."""
    inner, outer = arc.around(at), other.row[HULL : HULL + 8]
    if arc.window is other.window:
        return all(j == 2 * axis or (outer[j] <= inner[j] and inner[j + 1] <= outer[j + 1]) for j in (0, 2, 4, 6))
    boxes = zip(arc.window.box(inner), other.window.box(outer))
    return all(j == axis or (b[0] <= a[0] and a[1] <= b[1]) for j, (a, b) in enumerate(boxes))
