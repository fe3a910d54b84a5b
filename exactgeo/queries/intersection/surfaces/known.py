"""What exact algebra knows before the search, and the branches that it makes together with the search's chains."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from exactgeo.kernels.branches import ENTRY, EXIT, FACE
from exactgeo.queries.intersection.surfaces.arcs import Arc, Chain, Run
from exactgeo.queries.intersection.surfaces.places import Place
from exactgeo.queries.intersection.surfaces.results import Branch, Contact
from exactgeo.queries.intersection.surfaces.search import Box
from exactgeo.queries.intersection.surfaces.stretches import Stretch
from exactgeo.queries.intersection.surfaces.windows import Charts


class End(NamedTuple):
    """An end of part of a branch. Those with the same `key` are one point. Nothing is joined at one with `None`."""

    node: Contact | Place
    key: Hashable = None


class Part(NamedTuple):
    start: End
    inner: Sequence[Run | Stretch]
    end: End

    def reversed(self) -> Part:
        return Part(self.end, [node.reversed() for node in self.inner[::-1]], self.start)


class Star(NamedTuple):
    """A hole in which every curve runs to one point. It is so small that a chord will do, unless there is no curve."""

    hole: Box
    centre: End
    has_arms: bool

    def is_reached(self, arc: Arc, at: int) -> bool:
        """Whether an arc's end is proved to be on a face of the hole."""
        axis, window = int(arc.row[at + FACE]), arc.window
        box = window.box(arc.around(at))
        box[axis] = (window.coordinate(axis, arc.row[at + axis]),) * 2
        return self.has_arms and all(
            any(
                lower <= first + shift and last + shift <= upper
                for shift in ((-scale.count, 0, scale.count) if scale.repeats else (0,))
            )
            for (first, last), (lower, upper), scale in zip(box, self.hole, window.scales)
        )


@dataclass
class Known:
    """All that is in `holes` or on `joints` is among `parts` and `points`. `doubts` counts what algebra gave up on.

    The `charts` may differ from the surfaces' own, but have the same common points, at the same parameters.
    """

    charts: Charts
    holes: list[Box] = field(default_factory=list)
    joints: list[list[float]] = field(default_factory=list)
    stars: list[Star] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    points: list[End] = field(default_factory=list)
    doubts: int = 0

    def star_at(self, arc: Arc, at: int) -> Star | None:
        return next((star for star in self.stars if arc.is_on_cut(at) and star.is_reached(arc, at)), None)

    def assembled(self, chains: Sequence[Chain], is_complete: bool) -> tuple[list[Branch], list[Contact], list[Box]]:
        """Return the branches, the isolated points, and the stars that are not known to be either."""
        branches = [Branch(chain.nodes(), True) for chain in chains if chain.is_closed]
        parts = [*self.parts, *(self._part(chain) for chain in chains if not chain.is_closed)]
        met = {end.key for part in parts for end in (part.start, part.end)}
        lonely = [star for star in self.stars if star.centre.key not in met]
        ends = [*self.points, *(star.centre for star in lonely if is_complete or not star.has_arms)]
        points = {end.key or k: end.node for k, end in enumerate(ends) if end.key is None or end.key not in met}
        return (
            [*branches, *_joined(parts)],
            [Contact(node.point, node.parameters) for node in points.values()],
            [star.hole for star in lonely if star.has_arms and not is_complete],
        )

    def _part(self, chain: Chain) -> Part:
        runs, ends = [Run(arc.window, arc.vertices[1:]) for arc in chain.arcs], []
        first, last = chain.arcs[0], chain.arcs[-1]
        for arc, at in ((first, ENTRY), (last, EXIT)):
            ends.append(End(arc.place(at)) if (star := self.star_at(arc, at)) is None else star.centre)
        if ends[1].key is None:
            runs[-1] = Run(last.window, last.vertices[1:-1])
        return Part(ends[0], [Run(first.window, first.vertices[: int(ends[0].key is not None)]), *runs], ends[1])


def _joined(parts: Sequence[Part]) -> Iterator[Branch]:
    """A branch goes on through a point where just two parts end."""
    meeting: dict[Hashable, list[int]] = defaultdict(list)
    for k, part in enumerate(parts):
        for end in (part.start, part.end):
            meeting[end.key].append(k)
    links, used = {key: pair for key, pair in meeting.items() if key is not None and len(pair) == 2}, set()
    for k in sorted(range(len(parts)), key=lambda k: parts[k].start.key in links and parts[k].end.key in links):
        if k in used:
            continue
        part = parts[k].reversed() if parts[k].start.key in links and parts[k].end.key not in links else parts[k]
        nodes = [part.start.node, *part.inner]
        used.add(k)
        while (following := next((i for i in links.get(part.end.key, ()) if i not in used), None)) is not None:
            used.add(following)
            part = parts[following] if parts[following].start.key == part.end.key else parts[following].reversed()
            nodes += [part.start.node, *part.inner]
        yield Branch(nodes, True) if part.end.key in links else Branch([*nodes, part.end.node], False)
