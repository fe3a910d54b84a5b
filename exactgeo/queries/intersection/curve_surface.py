"""Where a curve or path meets a surface."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, combinations, product
from typing import Any

from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.lazy import stretched
from exactgeo.algebra.reals.number_field import AlgebraicPoint
from exactgeo.errors import InputError, blame, quote
from exactgeo.progress import counted
from exactgeo.queries.intersection.curve_curve_exact import Pair
from exactgeo.queries.intersection.curve_surface_exact import Cell, Hit, patch_contacts
from exactgeo.queries.intersection.results import Crossing, Meetings, Overlap
from exactgeo.shapes.bezier import BezierPatch
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.piecewise.piecewise import END, START, Course, Site, course_of, is_curve

_MOST_PARTS = 400


def pierce(a: Any, b: Any) -> Meetings:
    """Intersect a curve and a surface, in either order."""
    if is_curve(a):
        return _pierce(course_of(a, "a"), _cells(b, "b"))
    crossings, overlaps = _pierce(course_of(b, "b"), _cells(a, "a"))
    swapped = [Crossing((c.t, c.s, c.point), c.tangent, c.multiplicity) for c in crossings]
    turned = [Overlap(o.t, o.s) if o.t[0] <= o.t[1] else Overlap(o.t[::-1], o.s[::-1]) for o in overlaps]
    return tuple(sorted(swapped, key=Crossing._located)), tuple(sorted(turned, key=lambda o: (o.s, o.t)))


def _cells(surface: Any, name: str) -> list[Cell]:
    is_surface = isinstance(surface, BezierPatch | NURBSSurface | Parametric) and len(surface._inner_box()) == 2
    if not is_surface:
        raise InputError(f"{name} must be a curve, a path, a patch or a NURBS surface, not {quote(surface)}")
    if surface.dimension != 3:
        raise InputError(f"a curve and a surface must have 3 coordinates to be intersected, not {surface.dimension}")
    with blame(name):
        surface._require_numbers()
        spans: Any = surface._spans()
        return list(_halved(surface, spans[0][1])) if isinstance(surface, Parametric) else [Cell(*s) for s in spans]


def _halved(surface: Parametric, box: Any) -> Iterator[Cell]:
    """Cut a formula's domain until each part has positive weights."""
    pending = [box]
    for _ in range(_MOST_PARTS):
        if not pending:
            return
        ranges = pending.pop()
        nets, weights = Parametric(surface.coordinates, surface.parameters, ranges)._bernstein_nets()
        if weights is None or min(weights.values) > 0:
            yield Cell(BezierPatch._from_nets(nets, weights), ranges)
        else:
            pending += product(*(((a, (a + b) / 2), ((a + b) / 2, b)) for a, b in ranges))
    raise InputError("the surface has a pole in its domain, or very near it; give a domain that leaves the pole out")


def _pierce(course: Course, cells: list[Cell]) -> Meetings:
    crossings, overlaps = zip(*(_pierce_contour(course, contour, cells) for contour in course.contours))
    return tuple(sorted(chain(*crossings), key=Crossing._located)), tuple(chain(*overlaps))


def _pierce_contour(course: Course, contour: range, cells: list[Cell]) -> tuple[list[Crossing], list[Overlap]]:
    inner, at_ends, stretches = [], defaultdict(list), []
    for index, cell in counted(list(_near(course, contour, cells)), "patches"):
        hits, lying = patch_contacts(course.spans[index], cell)
        for hit in hits:
            site, at = course.site(index, hit.s), _whole(cell, hit.at)
            # Only a place on an edge or at an end can be found twice.
            if any(x in (START, END) for x in (hit.s, *hit.at)):
                at_ends[site, at].append((cell, hit))
            else:
                inner.append(((site, at), [(cell, hit)]))
        for (start, first), (end, last) in lying:
            s = course.stretch(index, start).lower, course.stretch(index, end).upper
            stretches.append(Overlap(s, (_whole(cell, first), _whole(cell, last))))
    crossings = []
    for (site, at), found in [*inner, *at_ends.items()]:
        names = [course.stretch(*side) for side in course.sides(site)]
        if any(each.s[0] <= name.upper and name.lower <= each.s[1] for each in stretches for name in names):
            continue
        for s in course.stretches(site):
            if s.lower == s.upper:
                place = s.lower, at, course.spans[site[0]].point(site[1])
                crossings.append(Crossing(place, *_kind(course, site, found)))
            else:
                stretches.append(Overlap(tuple(s), (at, at)))
    return crossings, _joined(stretches)


def _near(course: Course, contour: range, cells: list[Cell]) -> Iterator[tuple[int, Cell]]:
    for index, cell in product(contour, cells):
        if all(a <= d and c <= b for (a, b), (c, d) in zip(course.spans[index].box, cell.box)):
            yield index, cell


def _whole(cell: Cell, at: Pair) -> Pair:
    return stretched(at[0], *cell.ranges[0]), stretched(at[1], *cell.ranges[1])


def _kind(course: Course, site: Site, found: list[tuple[Cell, Hit]]) -> tuple[bool | None, int | None]:
    (cell, hit), multiplicities = found[0], {hit.multiplicity for _, hit in found}
    is_singular = not hit.is_transversal and (
        course.spans[site[0]].stops_at(site[1]) or AlgebraicPoint(hit.at).vanishes(*cell.normal)
    )
    is_smooth = (
        not is_singular and not course.has_corner(site) and all(_agree(cell, hit, *other) for other in found[1:])
    )
    return not hit.is_transversal if is_smooth else None, hit.multiplicity if len(multiplicities) == 1 else None


def _agree(cell: Cell, hit: Hit, other: Cell, other_hit: Hit) -> bool:
    """Whether the second cell has a tangent plane there, and it is the first's."""
    if AlgebraicPoint(other_hit.at).vanishes(*other.normal):
        return False
    ring = rings.integer_ring(4)
    ours, theirs = (
        [p.compose(*ring.gens()[k : k + 2], ctx=ring) for p in c.normal] for k, c in ((0, cell), (2, other))
    )
    return AlgebraicPoint((*hit.at, *other_hit.at)).vanishes(
        *(a * d - b * c for (a, b), (c, d) in combinations(zip(ours, theirs), 2))
    )


def _joined(stretches: list[Overlap]) -> list[Overlap]:
    joined: list[Overlap] = []
    for each in sorted(stretches, key=lambda o: (o.s, o.t)):
        if not joined or joined[-1].s[1] < each.s[0]:
            joined.append(each)
        else:  # Of the sheets through an end, the least parameters stand for all.
            last = joined.pop()
            start, end = min((o.s[0], o.t[0]) for o in (last, each)), max(last.s[1], each.s[1])
            joined.append(Overlap((start[0], end), (start[1], min(o.t[1] for o in (last, each) if o.s[1] == end))))
    return joined
