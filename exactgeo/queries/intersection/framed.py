"""`locate`, `hits` and `intersect` with an elementary or a swept surface."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import cast

from exactgeo.algebra.numbers import Coordinates
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.lazy_arithmetic import Value, as_real, lazy, value
from exactgeo.algebra.reals.real import Real
from exactgeo.errors import InputError
from exactgeo.progress import counted
from exactgeo.queries.framed.meetings import Meeting, is_smooth, ray_meetings, span_meetings
from exactgeo.queries.framed.places import Pair, places_at
from exactgeo.queries.framed.roots import ascending_groups, quotient_at
from exactgeo.queries.implicit.rays import read_ray
from exactgeo.queries.intersection.curve_surface import Kind, along_contour, swapped
from exactgeo.queries.intersection.rays import Along, Hit, RayHits
from exactgeo.queries.intersection.results import Crossing, Meetings, Overlap
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.surfaces import lazy_point
from exactgeo.shapes.geometry import Surface
from exactgeo.shapes.piecewise.piecewise import PiecewiseCurve, Site, any_curve


def framed_places(surface: FramedSurface, given: Coordinates) -> tuple[tuple[Value, ...], list[tuple[Real, ...]], bool]:
    """Return the exact point, its parameters on the surface, and whether those are all."""
    point = lazy_point(given)
    pairs, is_finite = places_at(surface.framed, point)
    return tuple(map(value, point)), list(map(_reals, pairs)), is_finite


def framed_hits(surface: FramedSurface, origin: Coordinates, direction: Coordinates) -> RayHits:
    start, step = read_ray(origin, direction, 3)
    points, stretches = ray_meetings(surface.framed, start, step)
    ends = [end for ends in stretches for end in ends if end is not None]
    # At the end of an overlap the least parameters stand for all.
    places = [(each.t, each.places.pairs) for each in points] + [(end.t, end.places.pairs[:1]) for end in ends]
    found = [
        Hit(as_real(t), tuple(as_real(value(lazy(t) * d + p)) for p, d in zip(start, step)), _reals(at))  # type: ignore[arg-type,misc]
        for ((t, pairs),) in ascending_groups(places, lambda each: each[0])
        for at in pairs
    ]
    overlaps = [(as_real(first.t), None if last is None else as_real(last.t)) for first, last in stretches]
    return RayHits(
        found, (surface, start, step), cast(list[Along], overlaps), all(each.places.is_finite for each in points)
    )


def intersect_with_framed(a: object, b: object) -> Meetings:
    """Intersect a curve and an elementary or a swept surface, in either order."""
    surface, curve, name = (b, a, "a") if isinstance(b, FramedSurface) else (a, b, "b")
    assert isinstance(surface, FramedSurface)
    if isinstance(curve, Surface):
        raise InputError("an elementary or a swept surface can be intersected with a curve, but not with a surface")
    piecewise = any_curve(curve, name)
    if piecewise.dimension != 3:
        raise InputError(
            f"the curve has {piecewise.dimension} coordinates, but the surface has 3; put both in one space"
        )
    if piecewise.is_rational:
        crossings, overlaps = zip(*(_of_contour(piecewise, contour, surface.framed) for contour in piecewise.contours))
        found = tuple(sorted(chain(*crossings), key=lambda each: each.s)), tuple(chain(*overlaps))
    else:
        from exactgeo.queries.intersection.curve_surface_general import elementary_meetings

        found = elementary_meetings(piecewise, surface.framed)  # type: ignore[arg-type]
    return found if name == "a" else swapped(found)


def _of_contour(
    piecewise: PiecewiseCurve, contour: range, surface: FramedSurface
) -> tuple[list[Crossing], list[Overlap]]:
    crossings, stretches = [], []
    inner: list[tuple[Site, list[Meeting]]] = []
    at_ends: dict[Site, list[Meeting]] = defaultdict(list)
    for index in counted(contour, "spans"):
        span = piecewise.spans[index]
        points, lying = span_meetings(surface, span)
        for meeting in points:
            if not isinstance(meeting.t, Fraction | Algebraic):
                crossings += _transcendental_crossings(piecewise, index, surface, meeting)
            elif (t := Algebraic(meeting.t)) in (span.start, span.end):
                at_ends[piecewise.site(index, t)].append(meeting)
            else:
                inner.append(((index, t), [meeting]))
        for first, last in lying:
            assert last is not None
            s = _stretch(piecewise, index, first.t)[0], _stretch(piecewise, index, last.t)[1]
            stretches.append(
                Overlap(
                    cast(tuple[Algebraic, Algebraic], s), (_reals(first.places.pairs[0]), _reals(last.places.pairs[0]))
                )
            )
    places = [
        (site, _reals(at), partial(_kind, piecewise, site, surface, meetings, at))
        for site, meetings in [*inner, *at_ends.items()]
        for at in meetings[0].places.pairs
    ]
    found, overlaps = along_contour(piecewise, places, stretches)
    return found + crossings, overlaps


def _transcendental_crossings(
    piecewise: PiecewiseCurve, index: int, surface: FramedSurface, meeting: Meeting
) -> list[Crossing]:
    """These are at no joint and no cusp of the curve, whose parameters are algebraic."""
    *numerators, weight = piecewise.spans[index].components
    point = tuple(as_real(value(quotient_at(p, weight, meeting.t))) for p in numerators)
    s, times = _stretch(piecewise, index, meeting.t)[0], meeting.multiplicity
    return [
        Crossing((s, _reals(at), point), times != 1 if is_smooth(surface, meeting, at) else None, times)
        for at in meeting.places.pairs
    ]


def _stretch(piecewise: PiecewiseCurve, index: int, t: Value) -> tuple[Value, Value]:
    if isinstance(t, Fraction | Algebraic):
        return piecewise.stretch(index, Algebraic(t))
    span = piecewise.spans[index]
    start, end, lower, upper = map(lazy, (span.start, span.end, span.lower, span.upper))
    s = value(lower + (lazy(t) - start) / (end - start) * (upper - lower))
    return s, s


def _kind(piecewise: PiecewiseCurve, site: Site, surface: FramedSurface, meetings: list[Meeting], at: Pair) -> Kind:
    times = {each.multiplicity for each in meetings}
    is_multiple = times != {1}
    is_regular = (
        not piecewise.has_corner(site)
        and not (is_multiple and piecewise.spans[site[0]].stops_at(site[1]))
        and is_smooth(surface, meetings[0], at)
    )
    return is_multiple if is_regular else None, times.pop() if len(times) == 1 else None


def _reals(at: Pair) -> tuple[Real, ...]:
    return tuple(map(as_real, at))
