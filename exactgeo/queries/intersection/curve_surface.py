"""Where a curve or path meets a surface."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, combinations

from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.number_field import AlgebraicPoint
from exactgeo.algebra.reals.real import Real
from exactgeo.errors import InputError, quote
from exactgeo.progress import counted
from exactgeo.queries.intersection.curve_curve_exact import Pair
from exactgeo.queries.intersection.curve_surface_exact import Hit, Lying, patch_contacts
from exactgeo.queries.intersection.curve_surface_filter import Declined, Screened, screen_spans
from exactgeo.queries.intersection.results import Crossing, Meetings, Overlap
from exactgeo.shapes.geometry import Curve, Surface
from exactgeo.shapes.piecewise.pieces import all_pieces
from exactgeo.shapes.piecewise.piecewise import (
    Piecewise,
    PiecewiseCurve,
    Site,
    is_rational,
    piecewise_curve,
    piecewise_surface,
)
from exactgeo.shapes.piecewise.rational import Patch, Span

# Whether a crossing is tangent, and its multiplicity.
Kind = tuple[bool | None, int | None]


def intersect_with_surface(a: object, b: object, budget: int) -> Meetings:
    """Intersect a curve and a surface, in either order. The budget is for shapes that are not rational."""
    (curve, surface), name = ((a, b), "a") if isinstance(a, Curve) else ((b, a), "b")
    if (
        isinstance(curve, Curve)
        and isinstance(surface, Surface)
        and surface.dimension == 3
        and not (is_rational(curve, name) and all(isinstance(each, Patch) for each in all_pieces(surface)))
    ):
        from exactgeo.queries.intersection.curve_surface_balls import ball_meetings

        found = ball_meetings(curve, surface, budget)
        return found if curve is a else swapped(found)
    if isinstance(a, Curve):
        return surface_meetings(piecewise_curve(a, "a"), b, "b")
    return swapped(surface_meetings(piecewise_curve(b, "b"), a, "a"))


def swapped(meetings: Meetings) -> Meetings:
    """Return the meetings of two shapes as those of the same two in the other order."""
    crossings = [Crossing((c.t, c.s, c.point), c.tangent, c.multiplicity) for c in meetings[0]]
    turned = [Overlap(o.t, o.s) if o.t[0] <= o.t[1] else Overlap(o.t[::-1], o.s[::-1]) for o in meetings[1]]
    return tuple(sorted(crossings, key=Crossing._located)), tuple(sorted(turned, key=lambda o: (o.s, o.t)))


def surface_meetings(piecewise: PiecewiseCurve, surface: object, name: str) -> Meetings:
    """Return the crossings and overlaps, in order along the curve. `name` is the surface's, for an error."""
    if not isinstance(surface, Surface):
        raise InputError(f"{name} must be a curve, a path, a patch or a NURBS surface, not {quote(surface)}")
    if surface.dimension != 3:
        raise InputError(f"a curve and a surface must have 3 coordinates to be intersected, not {surface.dimension}")
    patches = piecewise_surface(surface, name)
    screened = screen_spans(surface, piecewise.spans) or [([], _near(span, patches)) for span in piecewise.spans]
    crossings, overlaps = zip(*(_of_contour(piecewise, contour, screened) for contour in piecewise.contours))
    return tuple(sorted(chain(*crossings), key=Crossing._located)), tuple(chain(*overlaps))


def _contacts(span: Span, screened: Screened) -> Iterator[tuple[Patch, list[Hit], list[Lying]]]:
    proved, declined = screened
    for each in proved:
        if (found := each.coordinates()) is not None:
            yield each.hit.patch, [Hit(found[2], (found[0], found[1]), True, 1)], []
    for _, patch in counted(declined, "patches"):
        yield patch, *patch_contacts(span, patch)


def _of_contour(
    piecewise: PiecewiseCurve, contour: range, screened: list[Screened]
) -> tuple[list[Crossing], list[Overlap]]:
    inner, at_ends, stretches = [], defaultdict(list), []
    contacts = ((index, each) for index in contour for each in _contacts(piecewise.spans[index], screened[index]))
    for index, (patch, hits, lying) in contacts:
        for hit in hits:
            site, at = piecewise.site(index, hit.s), _whole(patch, hit.at)
            # Only a place on an edge or at an end can be found twice.
            if any(x in ends for x, ends in zip((hit.s, *hit.at), (*piecewise.spans[index].trim, *patch.trim))):
                at_ends[site, at].append((patch, hit))
            else:
                inner.append(((site, at), [(patch, hit)]))
        for (start, first), (end, last) in lying:
            s = piecewise.stretch(index, start).lower, piecewise.stretch(index, end).upper
            stretches.append(Overlap(s, (_whole(patch, first), _whole(patch, last))))
    places = [(site, at, partial(_kind, piecewise, site, found)) for (site, at), found in [*inner, *at_ends.items()]]
    return along_contour(piecewise, places, stretches)


def along_contour(
    piecewise: PiecewiseCurve,
    places: Iterable[tuple[Site, tuple[Real, ...], Callable[[], Kind]]],
    stretches: list[Overlap],
) -> tuple[list[Crossing], list[Overlap]]:
    """Return a contour's crossings and joined overlaps.

    Each place is a site on the curve, the other shape's parameters, and what finds the kind of a crossing there.
    """
    crossings = []
    for site, at, kind in places:
        names = [piecewise.stretch(*side) for side in piecewise.sides(site)]
        if any(each.s[0] <= name.upper and name.lower <= each.s[1] for each in stretches for name in names):
            continue
        for s in piecewise.stretches(site):
            if s.lower == s.upper:
                place = s.lower, at, piecewise.spans[site[0]].point(site[1])
                crossings.append(Crossing(place, *kind()))
            else:
                stretches.append(Overlap(tuple(s), (at, at)))
    return crossings, _joined(stretches)


def _near(span: Span, patches: Piecewise[Patch]) -> list[Declined]:
    return [
        Declined(0.0, patch)
        for patch in map(patches.pieces.__getitem__, patches.meeting(span.bounds))
        if all(a <= d and c <= b for (a, b), (c, d) in zip(span.bounds, patch.bounds))
    ]


def _whole(patch: Patch, at: Pair) -> Pair:
    u, v = map(Algebraic, patch.parameters(at))
    return u, v


def _kind(piecewise: PiecewiseCurve, site: Site, found: list[tuple[Patch, Hit]]) -> Kind:
    (patch, hit), multiplicities = found[0], {hit.multiplicity for _, hit in found}
    is_singular = not hit.is_transversal and (
        piecewise.spans[site[0]].stops_at(site[1]) or AlgebraicPoint(hit.at).vanishes(*patch.normal)
    )
    is_smooth = (
        not is_singular and not piecewise.has_corner(site) and all(_agree(patch, hit, *other) for other in found[1:])
    )
    return not hit.is_transversal if is_smooth else None, hit.multiplicity if len(multiplicities) == 1 else None


def _agree(patch: Patch, hit: Hit, other: Patch, other_hit: Hit) -> bool:
    """Whether the second patch has a tangent plane there, and it is the first's."""
    if AlgebraicPoint(other_hit.at).vanishes(*other.normal):
        return False
    ring = rings.integer_ring(4)
    ours, theirs = (
        [p.compose(*ring.gens()[k : k + 2], ctx=ring) for p in c.normal] for k, c in ((0, patch), (2, other))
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
