"""Where a surface meets itself: the search of the surface against itself, with each pair of places kept once.

The search finds every curve twice, as (p, q) and as its *mirror* (q, p). It passes over the cells on which the surface
is one to one, which covers the diagonal and the seams, and over the caps round the poles.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import product

import numpy as np

from exactgeo.algebra.numbers import RationalLike
from exactgeo.algebra.reals.lazy_arithmetic import Value, bounds, lazy, value
from exactgeo.errors import InputError
from exactgeo.kernels.box_tree import Boxes, BoxTree
from exactgeo.kernels.branches import CELL, ENTRY, EXIT
from exactgeo.queries.intersection.surfaces import cones, profiles
from exactgeo.queries.intersection.surfaces.arcs import Arc, Chain
from exactgeo.queries.intersection.surfaces.charts import Chart, Ends, Scale
from exactgeo.queries.intersection.surfaces.places import Place
from exactgeo.queries.intersection.surfaces.poles import caps_of
from exactgeo.queries.intersection.surfaces.queries import chart_of, in_order, parameter_boxes, read_options
from exactgeo.queries.intersection.surfaces.results import Branch, Contact, SurfaceIntersection
from exactgeo.queries.intersection.surfaces.search import Box, Budget, Search, hull
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.geometry import Surface

# Each piece is searched against its neighbours, so the default budget grows by so many steps for each.
STEPS_A_PIECE = 500

_SAMPLES = 8


def surface_self_intersections(surface: Surface, tol: RationalLike, budget: int | None) -> SurfaceIntersection:
    width, steps = read_options(tol, budget)
    if isinstance(surface, FramedSurface):
        if profiles.has_simple_profile(surface.framed):
            return SurfaceIntersection((), _at_waists(surface.framed), (), (), width, (surface,), steps)
        if not surface.is_bounded:
            raise InputError("the extrusion meets itself without end; bound it with restrict(v=(lower, upper))")
    chart = chart_of(surface, "the surface")
    if _is_plain(surface, chart):
        return SurfaceIntersection((), (), (), (), width, (surface,), steps)
    steps += STEPS_A_PIECE * len(chart.indices) * (budget is None)
    search = Search((chart, chart), width, Budget(steps), caps=caps_of(chart))
    chains, boxes = search.chains()
    kept, doubts = _without_mirrors(chains, boxes, chart.scales * 2)
    branches = in_order([_branch(chain) for chain in kept])
    unresolved = parameter_boxes((chart, chart), [*boxes, *doubts])
    return SurfaceIntersection(branches, _points(search.touches), (), unresolved, width, (surface,), steps)


def _branch(chain: Chain) -> Branch:
    """A closed one starts at an exact vertex too, which is a witness that the surface meets itself."""
    nodes = Chain(chain.arcs, is_closed=False).nodes()
    return Branch(nodes[:-1] if chain.is_closed else nodes, chain.is_closed)


def _at_waists(surface: FramedSurface) -> tuple[Contact, ...]:
    """A whole circle of parameters has that point, and two of them stand for all."""
    found = []
    for v in profiles.waists(surface):
        lower, upper = surface.ends(0)
        middle = value((lazy(lower) + lazy(upper)) / 2)
        found.append(Contact(tuple(map(value, surface.point_at(lower, v))), ((lower, v), (middle, v))))
    return tuple(found)


def _is_plain(surface: Surface, chart: Chart) -> bool:
    """The filter takes rounded control points, so it serves a chart that is rounded too."""
    return not isinstance(surface, FramedSurface) and cones.is_plain(cones.control_nets(surface, chart))


def _points(touches: Iterable[Place]) -> tuple[Contact, ...]:
    found: list[Contact] = []
    for place in touches:
        contact = Contact(place.point, tuple(sorted(place.parameters)))
        if all(contact.parameters != other.parameters for other in found):
            found.append(contact)
    return tuple(found)


def _without_mirrors(
    chains: Sequence[Chain], boxes: Sequence[Box], scales: Sequence[Scale]
) -> tuple[list[Chain], list[Box]]:
    """Return chains that hold every zero or its mirror, but for the boxes; and more boxes where that is in doubt.

    Each zero is in the cell of an arc, or in a box. So if the mirror of a point of one chain meets the cells of only
    one other, and no box, it is on that. A chain with no loose end is a whole curve, and then holds the mirror of all
    the first. Chains with loose ends are dropped as long as no zero can be on one of them and its mirror on another.
    """
    if not chains:
        return [], []
    cells = [[arc.window.box(arc.row[CELL : CELL + 8]) for arc in chain.arcs] for chain in chains]
    index = _Index([*cells, boxes], scales)
    is_whole = [not chain.loose_ends() for chain in chains]
    kept: dict[int, Chain] = {}
    dropped: set[int] = set()
    doubts = []
    for i in sorted(range(len(chains)), key=lambda i: (not is_whole[i], _start(chains[i]))):
        samples = _samples(chains[i])
        owners = (index.owners([_mirror(sample)]) for sample in samples)
        partners = [min(each) for each in owners if len(each) == 1 and len(chains) not in each]
        partner = next((j for j in partners if j in kept), partners[0] if partners else None)
        if partner is None and is_whole[i]:
            partner = next((j for j in kept if is_whole[j] and _have_mirrored_ends(chains[i], chains[j])), None)
        if partner in kept and (is_whole[partner] or not index.owners(map(_mirror, cells[i])) & {i, *dropped}):
            dropped.add(i)
            continue
        if partner is None and not boxes and not _has_mirror(chains[i], chains):
            doubts.append(hull(samples))
        kept[i] = chains[i]
    return list(kept.values()), [*doubts]


def _start(chain: Chain) -> tuple[bool, list[Ends]]:
    """Prefer the chain whose first place comes before its second."""
    box = chain.arcs[0].window.box(chain.arcs[0].around(ENTRY))
    return box[:2] > box[2:], box


def _mirror(box: Box) -> Box:
    return [*box[2:], *box[:2]]


def _samples(chain: Chain) -> list[Box]:
    """Return small boxes that each hold a point of the chain."""
    step = len(chain.arcs) // _SAMPLES + 1
    return [*(_around(arc, ENTRY) for arc in chain.arcs[::step]), _around(chain.arcs[-1], EXIT)]


def _around(arc: Arc, at: int) -> Box:
    if (clipped := arc.start if at == ENTRY else arc.end) is None:
        return arc.window.box(arc.around(at))
    return [bounds(lazy(x), width / 2**64) for x, width in zip(clipped.coordinates, arc.window.widths)]


def _ends(chain: Chain) -> list[tuple[tuple[Value, ...], ...]]:
    return [] if chain.is_closed else [chain.arcs[0].place(ENTRY).parameters, chain.arcs[-1].place(EXIT).parameters]


def _have_mirrored_ends(a: Chain, b: Chain) -> bool:
    """Parts of one clipped arc share a cell, which does not tell them apart. Their ends are algebraic."""
    if not all(chain.arcs[0].start and not chain.is_closed for chain in (a, b)):
        return False
    return _ends(a)[0][::-1] in _ends(b)


def _has_mirror(chain: Chain, chains: Sequence[Chain]) -> bool:
    return any(_have_mirrored_ends(chain, other) for other in chains)


class _Index:
    """Groups of boxes of grid coordinates, in which a closed direction repeats."""

    def __init__(self, groups: Sequence[Sequence[Box]], scales: Sequence[Scale]) -> None:
        self._boxes = [(owner, box) for owner, group in enumerate(groups) for box in group]
        self._tree = BoxTree(_rounded([box for _, box in self._boxes]))
        self._shifts = list(product(*((0, -s.count, s.count) if s.repeats else (0,) for s in scales)))

    def owners(self, boxes: Iterable[Box]) -> set[int]:
        """Return the groups that any of the boxes meet."""
        moved = [[(a + x, b + x) for (a, b), x in zip(box, shift)] for box in boxes for shift in self._shifts]
        found = set()
        for i, j in zip(*BoxTree(_rounded(moved)).pairs(self._tree)):
            owner, box = self._boxes[j]
            if owner not in found and all(a <= d and c <= b for (a, b), (c, d) in zip(moved[i], box)):
                found.add(owner)
        return found


def _rounded(boxes: Sequence[Sequence[tuple[Fraction, Fraction]]]) -> Boxes:
    return np.array(boxes, float).transpose(0, 2, 1)
