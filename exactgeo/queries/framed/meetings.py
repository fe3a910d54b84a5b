"""Where a ray, or a span of a rational curve, meets an elementary or a swept surface."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cmp_to_key, reduce
from typing import Any, NamedTuple

from flint import fmpq_mpoly, fmpq_poly, fmpz_mpoly

from exactgeo.algebra.numbers import from_fmpq, to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.angles import cos_sin
from exactgeo.algebra.reals.lazy_arithmetic import Number, Value, lazy, sign
from exactgeo.algebra.solvers import UNIT_SQUARE, Box, isolated_zeros, multiplicity, solve, special_points
from exactgeo.algebra.vectors import cross, dot
from exactgeo.errors import InputError
from exactgeo.queries.framed.places import Borders, Pair, Places, in_order, places_at, places_on_equation
from exactgeo.queries.framed.profiles import Profile, ProfileSpan, Track, lifted, profile_of, settled
from exactgeo.queries.framed.roots import Forms, ascending_groups, between, compare, quotient_at
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.frames import Point
from exactgeo.shapes.elementary.surfaces import Cone, Cylinder, ElementarySurface, Plane, RoundSurface, Sphere, Torus
from exactgeo.shapes.elementary.swept import Extrusion, SweptSurface
from exactgeo.shapes.piecewise.rational import Span

_ZERO, _ONE = Fraction(0), Fraction(1)


class Meeting(NamedTuple):
    """A curve is on the surface at t. `multiplicity` is `None` at the end of a stretch, or where pieces disagree."""

    t: Value
    places: Places
    multiplicity: int | None = None


class Meetings(NamedTuple):
    """The isolated meetings, ascending; and the ends of the stretches that lie in the surface. A ray's may not end."""

    points: list[Meeting]
    stretches: list[tuple[Meeting, Meeting | None]]


def ray_meetings(surface: FramedSurface, origin: Point, direction: Point) -> Meetings:
    line = [fmpq_poly([to_fmpq(p), to_fmpq(d)]) for p, d in zip(origin, direction)]
    return _meetings(surface, Track(surface.frame, [*line, fmpq_poly([1])], _ZERO, None))


def span_meetings(surface: FramedSurface, span: Span) -> Meetings:
    return _meetings(surface, Track(surface.frame, span.components, span.start, span.end))


def offset_meetings(surface: ElementarySurface, span: Span, offset: Fraction) -> list[Value] | None:
    """Return where a span is `offset` along a normal of the whole surface, either way; or `None` if it all is."""
    track, found = Track(surface.frame, span.components, span.start, span.end), list[Value]()
    for signed in {offset, -offset}:
        forms = Forms()
        if forms.is_zero(equation := _equation(surface, forms, track, signed)):
            return None
        found += track.kept(t for t, _ in forms.roots(equation))
    return sorted(found, key=cmp_to_key(compare))


def is_smooth(surface: FramedSurface, meeting: Meeting, at: Pair) -> bool:
    """Whether the surface has one tangent plane at a place of a meeting."""
    if isinstance(surface, SweptSurface):
        axis = surface.CURVE_AXIS
        points, rates = surface.curve_at(at[axis]), surface.curve_at(at[axis], 1)
        normals = [surface.normal_term([point, rate], 0) for point, rate in zip(points, rates)]
        is_creased = len(normals) > 1 and (sign(dot(*normals)) <= 0 or any(map(sign, cross(*normals))))
        return not is_creased and any(map(sign, normals[0]))
    return meeting.places.is_finite or isinstance(surface, Sphere)


def _meetings(surface: FramedSurface, track: Track) -> Meetings:
    if isinstance(surface, SweptSurface):
        return _with_swept(profile_of(surface), track)
    assert isinstance(surface, ElementarySurface)
    forms = Forms()
    if forms.is_zero(equation := _equation(surface, forms, track)):
        return _along(
            track,
            list(_border_crossings(surface, track)),
            lambda t, on: places_on_equation(surface, track.local(t), on),
        )
    found = (
        Meeting(t, places_on_equation(surface, track.local(t)), times)
        for t, times in forms.roots(equation, on_ray=track.end is None)
        if track.kept([t])
    )
    return Meetings([each for each in found if each.places.pairs], [])


def _equation(surface: ElementarySurface, forms: Forms, track: Track, offset: Fraction = _ZERO) -> fmpq_mpoly:
    """Return the equation of the surface, or of its offset, on a curve. It holds both nappes, or both sheets."""
    axis, height, weight = surface.frame.directions[2], track.along[2], track.weight
    if isinstance(surface, Plane):
        return forms.of(height) - forms.of(weight) * forms.constant(offset * surface.frame.lengths[2])
    squared = dot(track.offset, track.offset)
    if isinstance(surface, Sphere):
        return forms.of(squared - (weight * to_fmpq(surface.radius + offset)) ** 2)
    spread = squared - height * height / dot(axis, axis)
    if isinstance(surface, Torus):
        major, minor = weight * to_fmpq(surface.major), weight * to_fmpq(surface.minor + offset)
        return forms.of((squared + major**2 - minor**2) ** 2 - spread * major**2 * 4)
    assert isinstance(surface, Cylinder | Cone)
    growth = settled(offset / cos_sin(surface.angle)[0]) if offset and isinstance(surface, Cone) else offset
    radius = forms.of(weight) * forms.constant(surface.radius + growth)
    if isinstance(surface, Cone):
        radius += forms.of(height) * forms.constant(settled(surface.slope / surface.frame.lengths[2]))
    return forms.of(spread) - radius * radius


def _border_crossings(surface: ElementarySurface, track: Track) -> Iterator[tuple[Value, Borders]]:
    """Yield where a curve that satisfies the equation crosses a plane through a border, or the axis."""
    (x, y, z), lengths, on_ray = track.along, surface.frame.lengths, track.end is None
    for axis in (0, 1):
        for end in surface.ranges[axis] if surface.is_cut(axis) and not surface.wraps(axis) else ():
            if end is None:
                continue
            forms = Forms()
            if not isinstance(surface, RoundSurface):
                level = forms.constant(settled(lazy(end) * lengths[axis]))
                plane = forms.of(track.along[axis]) - forms.of(track.weight) * level
            elif axis:
                level = forms.constant(settled(surface.meridian(end)[1] * lengths[2]))
                plane = forms.of(z) - forms.of(track.weight) * level
            else:
                cosine, sine = cos_sin(end)
                slope = forms.constant(settled(sine * lengths[1] / (cosine * lengths[0]))) if sign(cosine) else None
                plane = forms.of(x) if slope is None else forms.of(y) - forms.of(x) * slope
            if not forms.is_zero(plane):
                yield from ((t, [(axis, end)]) for t, _ in forms.roots(plane, on_ray=on_ray))
    if isinstance(surface, RoundSurface) and not (common := x.gcd(y)).is_zero():
        yield from ((t, []) for t, _ in Forms().roots(Forms().of(common), on_ray=on_ray))


def _along(track: Track, cuts: Sequence[tuple[Value, Borders]], places: Callable[[Value, Borders], Places]) -> Meetings:
    """Return the meetings of a curve that can enter or leave the surface only at the cuts."""
    ends = [(t, ()) for t in (track.start, track.end) if t is not None]
    groups = ascending_groups([*ends, *(cut for cut in cuts if track.kept([cut[0]]))], lambda cut: cut[0])
    # An algebraic number names a cut better than a transcendental form of the same.
    stops = [min((t for t, _ in group), key=lambda t: not isinstance(t, Fraction | Algebraic)) for group in groups]
    found, entry = Meetings([], []), None
    for t, group, later in zip(stops, groups, [*stops[1:], None]):
        goes_on = (later is not None or track.end is None) and bool(places(between(t, later), ()).pairs)
        if entry is None or not goes_on:
            here = Meeting(t, places(t, [border for _, borders in group for border in borders]))
            if entry is not None:
                found.stretches.append((entry, here))
            elif not goes_on and here.places.pairs:
                found.points.append(here)
            entry = here if goes_on else None
    if entry is not None:
        found.stretches.append((entry, None))
    return found


def _with_swept(profile: Profile, track: Track) -> Meetings:
    """Solve for the pairs of a point of the curve and a point of the profile that are on one orbit."""
    surface = profile.surface
    if isinstance(surface, Extrusion) and profile.invariants_are_constant(track):
        return _along_ruling(surface, profile, track)
    box = (_ZERO, _ONE if track.end is not None else _reach(profile, track)), UNIT_SQUARE[1]
    found: list[Meeting] = []
    cuts: list[Value] = []
    for span in profile.spans:
        if span.span.is_point and len(profile.spans) > 1:
            continue
        equations = _on_one_orbit(profile, track, span)
        if (common := reduce(fmpz_mpoly.gcd, equations)).is_constant():
            zeros = solve(equations, box).points
        else:
            zeros = isolated_zeros(equations, box)[0]
            cuts += _cuts_of_family(profile, track, span, common, box)
        for zero in zeros:
            t, own = zero.coordinates
            if track.kept([t]) and span.kept([own]):
                at, is_alone = profile.place_of_zero(track, span, zero)
                if at is not None:
                    times = zero.multiplicity if common.is_constant() else None
                    if times is None and (common.is_constant() or not zero.vanishes(common)):
                        times = multiplicity([p / common for p in equations], zero)
                    found.append(Meeting(t, Places([at], is_alone), times))
    points = [_merged(surface, group) for group in ascending_groups(found, lambda each: each.t)]
    if not cuts:
        return Meetings(points, [])
    stops = [(t, ()) for t in (*cuts, *(each.t for each in points))]
    others, stretches = _along(track, stops, lambda t, _: places_at(surface, track.point(t)))
    return Meetings([next((p for p in points if not compare(p.t, q.t)), q) for q in others], stretches)


def _merged(surface: FramedSurface, meetings: Sequence[Meeting]) -> Meeting:
    pairs = in_order(surface, [pair for each in meetings for pair in each.places.pairs])
    places = Places(pairs, all(each.places.is_finite for each in meetings))
    times = {each.multiplicity for each in meetings}
    return Meeting(meetings[0].t, places, times.pop() if len(times) == 1 else None)


def _on_one_orbit(profile: Profile, track: Track, span: Track) -> list[fmpz_mpoly]:
    pairs = zip(profile.invariants(track.offset), profile.invariants(span.offset))
    return [
        _integral(lifted(p, 0) * lifted(span.weight**k, 1) - lifted(q, 1) * lifted(track.weight**k, 0))
        for (p, k), (q, _) in pairs
    ]


def _cuts_of_family(profile: Profile, track: Track, span: ProfileSpan, common: fmpz_mpoly, box: Box) -> list[Value]:
    """Return where a curve may enter or leave a piece, if it is on the piece's orbits wherever `common` vanishes."""
    surface, axis = profile.surface, profile.sweep_axis
    borders = [lifted(fmpq_poly([-to_fmpq(_rational(lazy(end))), 1]), 1) for end in (span.start, span.end)]
    first, second = profile.sweep_forms(track, span)
    for end in surface.ranges[axis] if surface.is_cut(axis) and not surface.wraps(axis) else ():
        if end is not None and isinstance(surface, Extrusion):
            size = lazy(end) * surface.stretch * dot(surface.direction, profile.frame.directions[2])
            borders.append(first - second * to_fmpq(_rational(size)))
        elif end is not None:
            cosine, sine = cos_sin(end)
            slope = _rational(sine / (cosine * profile.frame.lengths[2])) if sign(cosine) else None
            borders += [first, second] if slope is None else [first, second, second - first * to_fmpq(slope)]
    others = [_integral(p) for p in borders if not p.is_zero()]
    curves = [] if common.is_zero() else [curve for curve, _ in rings.factors(common)]
    if common.is_zero() and surface.is_cut(axis):
        profile.places_on_orbit(span)
    cuts: list[Value] = [zero.coordinates[0] for curve in curves for zero in special_points(curve, box, *others)]
    return [*cuts, track.start] if cuts or common.is_zero() else []


def _along_ruling(surface: Extrusion, profile: Profile, track: Track) -> Meetings:
    """Return the meetings of a curve that stays on one line along the direction."""
    bases = []
    for span in profile.spans:
        forms = Forms()
        roots = forms.common_roots(*profile.orbit_equations(forms, span, track.point(_ZERO)))
        bases += [(span, t) for t in (profile.places_on_orbit(span) if roots is None else span.kept(roots))]
    cuts: list[tuple[Value, Borders]] = []
    unit = surface.stretch * dot(surface.direction, profile.frame.directions[2])
    for index, (span, own) in enumerate(bases):
        for end in (end for end in surface.ranges[1] if end is not None):
            forms = Forms()
            level = forms.constant(settled(quotient_at(span.along[2], span.weight, own) + lazy(end) * unit))
            if not forms.is_zero(plane := forms.of(track.along[2]) - forms.of(track.weight) * level):
                cuts += [(t, [(index, end)]) for t, _ in forms.roots(plane, on_ray=track.end is None)]

    def places(t: Value, borders: Borders) -> Places:
        known, point = dict(borders), track.point(t)
        pairs = (
            profile.pair(span, own, known[index] if index in known else profile.sweep(span, own, point))
            for index, (span, own) in enumerate(bases)
        )
        return Places(in_order(surface, [pair for pair in pairs if pair]))

    return _along(track, cuts, places)


def _reach(profile: Profile, ray: Track) -> Fraction:
    """Return a t beyond which a ray is too far from the origin, or from the line through it, to meet any orbit."""
    start, step = ([from_fmpq(p[k]) for p in ray.offset] for k in (0, 1))
    corners: list[Any] = [profile.frame.offset(point) for span in profile.spans for point in span.span.points]
    if not profile.turns:
        start, step, *corners = (list(cross(each, profile.frame.directions[2])) for each in (start, step, *corners))
    far = sum(map(abs, start)) + max(sum(map(abs, corner)) for corner in corners)
    return Fraction(2 ** (int(far / max(map(abs, step))) + 1).bit_length())


def _rational(number: Number) -> Fraction:
    if not isinstance(found := settled(number), Fraction):
        raise InputError(
            "the curve runs along a swept surface that has an irrational border, and where it leaves is not worked "
            "out; ask about the surface before it was restricted"
        )
    return found


def _integral(polynomial: fmpq_mpoly) -> fmpz_mpoly:
    return rings.clear_denominators([polynomial])[0]
