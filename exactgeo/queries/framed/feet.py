"""The points of an elementary or a swept surface that are nearest to a given one, and the side that it is on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cmp_to_key, partial
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq_mpoly, fmpq_poly

from exactgeo.algebra.reals.angles import angle_of, cos_sin
from exactgeo.algebra.reals.lazy_arithmetic import Number, Value, bounds, lazy, sign, sign_by_balls, sqrt, value
from exactgeo.algebra.vectors import cross, dot
from exactgeo.errors import InputError, UndecidedError
from exactgeo.queries.framed.places import Pair, compare_pairs, first_u, places_at
from exactgeo.queries.framed.profiles import Profile, ProfileSpan, profile_of, settled
from exactgeo.queries.framed.roots import Forms, ascending_groups, between, quotient_at
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.frames import Vector, unit
from exactgeo.shapes.elementary.surfaces import Cone, Cylinder, RoundSurface, Sphere, Torus
from exactgeo.shapes.elementary.swept import Face, Revolution, SweptSurface
from exactgeo.shapes.piecewise.general import are_equal

_ZERO = Fraction(0)
# The faces that are joined at a point, each with how far the sweep has gone there.
Star = list[tuple[Value, Face]]


class Foot(NamedTuple):
    """A place on a surface, and its squared distance. A sample stands for infinitely many places that are as near."""

    at: Pair
    squared_distance: Number
    is_sample: bool = False


def has_feet(surface: FramedSurface) -> bool:
    """Whether `possible_feet` takes the surface: it does unless a swept curve is not rational, or is unbounded."""
    with suppress(InputError):
        return not isinstance(surface, SweptSurface) or bool(profile_of(surface))
    return False


def possible_feet(surface: FramedSurface, point: Vector) -> list[Foot]:
    """Return some places on the surface, among which is each nearest one, or a sample of its family."""
    if isinstance(surface, SweptSurface):
        profile = profile_of(surface)
        feet = [foot for span in profile.spans for foot in _on_swept(profile, span, point)]
    elif isinstance(surface, RoundSurface):
        feet = list(_on_round(surface, point))
    else:
        x, y, _ = surface.frame.components(surface.frame.offset(point))
        (u, across), (v, up) = _clamped(surface, 0, x), _clamped(surface, 1, y)
        axis = surface.frame.directions[2]
        height = dot(surface.frame.offset(point), axis)
        feet = [Foot((u, v), height * height / dot(axis, axis) + across * across + up * up)]
    if all(sign_by_balls(foot.squared_distance) for foot in feet):
        return feet
    with suppress(UndecidedError):  # Then bounds on the distance can still be had.
        if (places := places_at(surface, point)).pairs:
            return [Foot(pair, _ZERO, not places.is_finite) for pair in places.pairs]
    return feet


def nearest_feet(surface: FramedSurface, feet: Sequence[Foot]) -> list[Foot]:
    """Return the nearest of `possible_feet`, ascending."""
    best: list[Foot] = []
    for foot in contenders(feet):
        if twins := [k for k, other in enumerate(best) if _is_same_place(surface, foot, other)]:
            best[twins[0]] = best[twins[0]]._replace(is_sample=foot.is_sample or best[twins[0]].is_sample)
        elif not best or (order := sign(foot.squared_distance - best[0].squared_distance)) < 0:
            best = [foot]
        elif not order:
            best.append(foot)
    order_of = cmp_to_key(partial(compare_pairs, surface))
    return sorted(best, key=lambda foot: order_of(foot.at))


def contenders(feet: Sequence[Foot]) -> list[Foot]:
    """Return the feet that balls do not show to be farther than another."""
    least = min(feet, key=lambda foot: bounds(foot.squared_distance, Fraction(1, 2**64))[1]) if feet[1:] else feet[0]
    return [f for f in feet if f is least or sign_by_balls(f.squared_distance - least.squared_distance) <= 0]


def distance_bounds(feet: Sequence[Foot], tol: Fraction) -> tuple[Fraction, Fraction, Foot]:
    """Return bounds on the least distance, and a foot that is within the upper one. No tie needs to be settled."""
    found = [(*bounds(sqrt(foot.squared_distance), tol / 4), foot) for foot in contenders(feet)]
    _, upper, foot = min(found, key=lambda each: each[1])
    return max(min(lower for lower, *_ in found), _ZERO), upper, foot


def side_at_feet(surface: FramedSurface, point: Vector, feet: Sequence[Foot]) -> int | None:
    """Return the sign of (point - foot) · normal at the nearest feet: `None` if they disagree, or it is zero off it."""
    feet = contenders(feet)
    if any(not sign(foot.squared_distance) for foot in feet):
        return 0
    if len(feet) > 1:
        feet = nearest_feet(surface, feet)
    try:
        if isinstance(surface, SweptSurface):
            sides = {_side_of_star(surface, point, star) for star in _stars(surface, point, feet)}
        else:
            sides = {_side_at(surface, point, *foot.at) for foot in feet}
    except InputError:
        return None
    return (sides.pop() or None) if len(sides) == 1 else None


def foot_point(surface: FramedSurface, point: Vector, at: Pair) -> Vector:
    """Return the surface's point at a foot. Where a swept curve jumps, that is the nearer of two."""
    places = surface.points_at(*at) if isinstance(surface, SweptSurface) else [surface.point_at(*at)]
    is_first = len(places) > 1 and _are_apart(*places) and _order_by_distance(point, *places) < 0
    return places[0 if is_first else -1]


def _is_same_place(surface: FramedSurface, a: Foot, b: Foot) -> bool:
    """At a path's jump, the same parameters stand for two points."""
    return not compare_pairs(surface, a.at, b.at) and not sign_by_balls(a.squared_distance - b.squared_distance)


def _are_apart(a: Vector, b: Vector) -> bool:
    return any(sign(p - q) for p, q in zip(a, b))


def _order_by_distance(point: Vector, a: Vector, b: Vector) -> int:
    return sign(dot([p - q for p, q in zip(a, b)], [p + q - 2 * x for p, q, x in zip(a, b, point)]))


def _height(point: Vector, place: Vector, normal: Vector) -> Number:
    return dot([p - q for p, q in zip(point, place)], normal)


def _side_at(surface: FramedSurface, point: Vector, u: Value, v: Value) -> int:
    is_pole = isinstance(surface, RoundSurface) and not sign(surface.meridian(v)[0])
    normal = _round_the_axis(surface, surface.normal_at(_ZERO, v)) if is_pole else surface.normal_at(u, v)
    return sign(_height(point, surface.point_at(u, v), normal))


def _stars(surface: SweptSurface, point: Vector, feet: Sequence[Foot]) -> list[Star]:
    """Gather the faces that are joined at each nearest point: at a corner of the curve, or where a contour closes."""
    stars: list[Star] = []
    loose: list[tuple[Value, Face]] = []
    for foot in feet:
        (u, v), nearest = foot.at, foot_point(surface, point, foot.at)
        if isinstance(surface, Revolution) and not any(map(sign, cross(surface.frame.offset(nearest), surface.axis))):
            u = _ZERO
        amount = (u, v)[1 - surface.CURVE_AXIS]
        faces = surface.faces_at(u, v)
        if len(faces) == 2 and not _are_apart(faces[0].point, faces[1].point):
            stars.append([(amount, face) for face in faces])
            continue
        if len(surface.curve_at((u, v)[surface.CURVE_AXIS])) > 1:
            faces = [face for face in faces if not _order_by_distance(point, face.point, nearest)]
        loose += [(amount, face) for face in faces]
    while loose:
        last = loose.pop()
        index = max((k for k, other in enumerate(loose) if _are_joined(last, other)), default=None)
        stars.append([last] if index is None else [last, loose.pop(index)])
    return stars


def _are_joined(a: tuple[Value, Face], b: tuple[Value, Face]) -> bool:
    """Whether one face starts where the other ends, after the same sweep."""
    return a[1].side * b[1].side < 0 and not _are_apart(a[1].point, b[1].point) and are_equal(a[0], b[0])


def _side_of_star(surface: SweptSurface, point: Vector, star: Star) -> int:
    """Weigh each normal by its face's angle, where the faces disagree."""
    heights = []
    for _, face in star:
        is_pole = not any(map(sign, face.sweep))
        heights.append(_height(point, face.point, _round_the_axis(surface, face.normal) if is_pole else face.normal))
    if not {1, -1} <= (signs := set(map(sign, heights))):
        return sum(signs)
    first, second = (_angle(surface, amount, face) for amount, face in star)
    if not sign(first - second):
        return sign(heights[0] + heights[1])
    return sign(first * heights[0] + second * heights[1])


def _angle(surface: SweptSurface, amount: Value, face: Face) -> Number:
    """Return a multiple of a face's angle at its point, which is the same for all the faces there."""
    axis, heading = 1 - surface.CURVE_AXIS, unit(face.heading)
    if not any(map(sign, face.sweep)):
        across = cross(heading, surface.frame.directions[2])
        return sqrt(dot(across, across))
    for way, end in zip((1, -1), () if surface.wraps(axis) else surface.ranges[axis]):
        if end is not None and are_equal(amount, end):
            across = cross(heading, face.sweep)
            return lazy(angle_of(way * dot(heading, face.sweep), sqrt(dot(across, across))))
    return Fraction(1)


def _round_the_axis(surface: FramedSurface, normal: Vector) -> Vector:
    """Integrate the normal that a pole has at u = 0 over all the angles u."""
    frame = surface.frame
    x, y, z = frame.components(normal)
    if surface.wraps(0):
        return frame.vector((_ZERO, _ZERO, z))
    first, last = surface.ends(0)
    (a, b), (c, d) = cos_sin(first), cos_sin(last)
    cosine, sine = d - b, a - c
    return frame.vector((x * cosine - y * sine, x * sine + y * cosine, z * (lazy(last) - lazy(first))))


def _clamped(surface: FramedSurface, axis: int, length: Number) -> tuple[Value, Number]:
    """Return the nearest length that is in a parameter's range, and how far off that is."""
    for end, outward in zip(surface.ranges[axis], (-1, 1)):
        if end is not None and (beyond := sign(length - lazy(end)) * outward) >= 0:
            return end, length - lazy(end) if beyond else _ZERO
    return value(length), _ZERO


def _on_round(surface: RoundSurface, point: Vector) -> Iterator[Foot]:
    """Choose the meridian's plane first, and then the nearest point of the meridian in it."""
    x, y, _ = surface.frame.components(surface.frame.offset(point))
    squared_radius, height = surface.cylindrical(point)
    radius, is_on_axis = sqrt(squared_radius), not (sign(x) or sign(y))
    planes: list[tuple[Value, Number, Number]] = []  # Each angle, and the point's components in that plane and off it.
    if is_on_axis:
        planes.append((first_u(surface), _ZERO, _ZERO))
    else:
        has_far_side = isinstance(surface, Torus) and surface.minor > surface.major and surface.sheet != "outer"
        for way in (1, -1)[: 1 + has_far_side]:
            if (u := surface.fitted(0, angle_of(x * way, y * way))) is not None:
                planes.append((u, radius * way, _ZERO))
        if len(planes) <= has_far_side:
            for end in surface.ends(0):
                cosine, sine = cos_sin(end)
                planes.append((end, x * cosine + y * sine, y * cosine - x * sine))
    for u, out, off in planes:
        for v, squared, is_sample in on_meridian(surface, out, height):
            is_pole = not sign(surface.meridian(v)[0])
            at = first_u(surface) if is_pole else u, v
            yield Foot(at, squared + off * off, is_sample or is_pole or is_on_axis)


def on_meridian(surface: RoundSurface, out: Number, height: Number) -> Iterator[tuple[Value, Number, bool]]:
    """Yield the places on a meridian that may be nearest to a point in its plane, with their squared distances."""
    if isinstance(surface, Cylinder | Cone):
        slope, gap = surface.slope if isinstance(surface, Cone) else _ZERO, out - surface.radius
        stretch, across = 1 + slope * slope, gap - slope * height
        v, beyond = _clamped(surface, 1, height + slope * across / stretch)
        if isinstance(beyond, Fraction) and not beyond:
            yield v, across * across / stretch, False
        else:
            yield v, _squared_gap(surface, v, out, height), False
        return
    assert isinstance(surface, Sphere | Torus)
    major, minor = (surface.major, surface.minor) if isinstance(surface, Torus) else (_ZERO, surface.radius)
    if not (sign(gap := out - major) or sign(height)):
        sample = surface.fitted(1, _ZERO)  # Neither it nor the middle of the range is a pole.
        yield between(*surface.ends(1)) if sample is None else sample, minor**2, True
    elif (inner := surface.fitted(1, angle_of(gap, height))) is not None:
        across = sqrt(gap * gap + height * height) - minor
        yield inner, across * across, False
    else:
        yield from ((end, _squared_gap(surface, end, out, height), False) for end in surface.ends(1))


def _squared_gap(surface: RoundSurface, v: Value, out: Number, height: Number) -> Number:
    radius, level = surface.meridian(v)
    across, up = out - radius, height - level
    return across * across + up * up


def _on_swept(profile: Profile, span: ProfileSpan, point: Vector) -> Iterator[Foot]:
    """A nearest place has the best sweep for its point of the curve, or else it is on a border of the sweep."""
    surface, offset = profile.surface, profile.frame.offset(point)
    yield from (_free_on_revolution if profile.turns else _free_on_extrusion)(profile, span, point)
    if profile.turns and (surface.wraps(0) or not any(map(sign, cross(offset, profile.frame.directions[2])))):
        return
    for end in surface.ranges[profile.sweep_axis]:
        if end is not None:
            forms = Forms()
            back = [forms.constant(settled(x)) for x in surface.swept_back(offset, end)]
            weight = forms.of(span.weight)
            gap = [forms.of(p) - weight * x for p, x in zip(span.offset, back)]
            for t, is_sample in _stationary(forms, span, [_slope(forms, dot(gap, gap), span.weight, 2)]):
                at = (end, span.parameter(t)) if profile.turns else (span.parameter(t), end)
                is_pole = profile.turns and not any(sign(quotient_at(p, span.weight, t)) for p in span.along[:2])
                at = (first_u(surface), at[1]) if is_pole else at
                yield Foot(at, forms.at(dot(gap, gap), span.weight**2, t), is_sample or is_pole)


def _free_on_extrusion(profile: Profile, span: ProfileSpan, point: Vector) -> Iterator[Foot]:
    forms, (x, y, _) = Forms(), profile.frame.directions
    first, second = profile.orbit_equations(forms, span, point)
    squared = first * first / dot(x, x) + second * second / dot(y, y)
    for t, is_sample in _stationary(forms, span, [_slope(forms, squared, span.weight, 2)]):
        if is_sample and profile.invariants_are_constant(span):
            profile.places_on_orbit(span)
        if (at := profile.place(span, t, point)[0]) is not None:
            yield Foot(at, forms.at(squared, span.weight**2, t), is_sample)


def _free_on_revolution(profile: Profile, span: ProfileSpan, point: Vector) -> Iterator[Foot]:
    """With r and s the squared radii of the point and the curve, the squared distance is plain - 2 sqrt(r s).

    So it is stationary only where plain'^2 s = r s'^2.
    """
    forms, axis = Forms(), profile.frame.directions[2]
    norm, weight = dot(axis, axis), forms.of(span.weight)
    (height, _), (spread, _) = profile.invariants(profile.frame.offset(point))
    (level, _), (own, _) = profile.invariants(span.offset)
    r, s = forms.constant(settled(spread / norm)), forms.of(own) / norm
    rise = forms.of(level) - weight * forms.constant(settled(height))
    plain = rise * rise / norm + s + r * weight * weight
    slope, growth = _slope(forms, plain, span.weight, 2), _slope(forms, s, span.weight, 2)
    if not sign(spread):
        equations = [slope]
    else:
        equations = [slope * slope * s - r * growth * growth * weight * weight, s, slope, growth]
    if forms.is_zero(equations[0]) and profile.surface.is_cut(0) and sign(spread):
        first, second = span.along[:2]
        if first * second.derivative() != second * first.derivative():
            raise InputError(
                "the nearest points may fill a twisted curve, whose part in the range of u is not worked out; "
                "ask about the whole turn"
            )
    for t, is_sample in _stationary(forms, span, equations):
        at, is_alone = profile.place(span, t, point)
        if at is not None:
            squared = forms.at(plain, span.weight**2, t) - 2 * sqrt(forms.at(r * s, span.weight**2, t))
            yield Foot(at, squared, is_sample or not is_alone)


def _slope(forms: Forms, numerator: fmpq_mpoly, weight: fmpq_poly, power: int) -> fmpq_mpoly:
    """Return the derivative of numerator / weight^power, times weight^(power + 1)."""
    return numerator.derivative(0) * forms.of(weight) - numerator * forms.of(weight.derivative()) * power


def _stationary(forms: Forms, span: ProfileSpan, equations: Sequence[fmpq_mpoly]) -> list[tuple[Value, bool]]:
    """Return a span's ends and the first equation's roots; if that is zero, the others' roots and samples between."""
    is_level = forms.is_zero(equations[0])
    useful = [p for p in equations[1:] if not forms.is_zero(p)] if is_level else equations[:1]
    roots = span.kept(t for p in useful for t, _ in forms.roots(p))
    places = [group[0] for group in ascending_groups([span.start, span.end, *roots], lambda t: t)]
    samples = [(between(a, b), True) for a, b in pairwise(places)] if is_level else []
    return [*((t, False) for t in places), *samples]
