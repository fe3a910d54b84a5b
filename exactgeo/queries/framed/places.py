"""The parameters at which an elementary or a swept surface is at a point."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cmp_to_key, partial
from typing import NamedTuple, TypeAlias

from exactgeo.algebra.reals.angles import angle_of, compare_angles, cos_sin
from exactgeo.algebra.reals.lazy_arithmetic import Number, Value, sign, sqrt, value
from exactgeo.queries.framed.profiles import Profile, profile_of
from exactgeo.queries.framed.roots import Forms, compare
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.frames import Vector
from exactgeo.shapes.elementary.surfaces import Cone, Cylinder, ElementarySurface, Plane, Torus
from exactgeo.shapes.elementary.swept import SweptSurface

Pair: TypeAlias = tuple[Value, Value]
# Ends of ranges, by axis, on whose border planes a point is known to be. They settle ties that numbers could not.
Borders: TypeAlias = Sequence[tuple[int, Value]]


class Places(NamedTuple):
    """Parameters, ascending. They are not all if the point is on the axis, where one u stands for every other."""

    pairs: Sequence[Pair] = ()
    is_finite: bool = True


def places_at(surface: FramedSurface, point: Vector) -> Places:
    if isinstance(surface, SweptSurface):
        return _on_swept(profile_of(surface), point)
    assert isinstance(surface, ElementarySurface)
    if surface.side_of(point):
        return Places()
    return places_on_equation(surface, surface.frame.components(surface.frame.offset(point)))


def places_on_equation(surface: ElementarySurface, local: Vector, borders: Borders = ()) -> Places:
    """Return the parameters of a point, given in the frame, that is known to satisfy the surface's equation."""
    x, y, z = local
    if isinstance(surface, Plane):
        return _kept(surface, [(_length(0, x, borders), _length(1, y, borders))])
    if not (sign(x) or sign(y)):
        return _on_axis(surface, z)
    radius = sqrt(x * x + y * y)
    if isinstance(surface, Cylinder | Cone):
        return _kept(surface, [(_angle(0, x, y, borders), _length(1, z, borders))])
    major = surface.major if isinstance(surface, Torus) else 0
    overlap = surface.minor**2 - major**2 if isinstance(surface, Torus) else 0
    if overlap > 0 and sign(x * x + y * y + z * z - overlap) < 0:  # The inner sheet comes from the far side.
        x, y, radius = -x, -y, -radius
    return _kept(surface, [(_angle(0, x, y, borders), _angle(1, radius - major, z, borders))])


def fitted_pair(surface: FramedSurface, u: Value, v: Value) -> Pair | None:
    """Return the parameters if they are in the domain, after whole turns."""
    if (second := surface.fitted(1, v)) is None or (first := surface.fitted(0, u)) is None:
        return None
    return first, second


def first_u(surface: FramedSurface) -> Value:
    """Return the u that stands for all, on the axis of a surface of revolution."""
    lower = surface.ranges[0][0]
    assert lower is not None
    return lower


def compare_pairs(surface: FramedSurface, a: Pair, b: Pair) -> int:
    return (compare_angles if surface.is_angle(0) else compare)(a[0], b[0]) or (
        compare_angles if surface.is_angle(1) else compare
    )(a[1], b[1])


def in_order(surface: FramedSurface, pairs: Sequence[Pair]) -> list[Pair]:
    """Sort, and drop repeats."""
    ordered = sorted(pairs, key=cmp_to_key(partial(compare_pairs, surface)))
    return [pair for k, pair in enumerate(ordered) if not k or compare_pairs(surface, ordered[k - 1], pair)]


def _on_axis(surface: ElementarySurface, height: Number) -> Places:
    if isinstance(surface, Cone):
        v = surface.apex_height
    else:
        v = angle_of(-surface.major if isinstance(surface, Torus) else Fraction(0), height)
    found = _kept(surface, [(first_u(surface), v)])
    return Places(found.pairs, not found.pairs)


def _kept(surface: FramedSurface, pairs: Sequence[Pair]) -> Places:
    return Places([kept for pair in pairs if (kept := fitted_pair(surface, *pair))])


def _length(axis: int, length: Number, borders: Borders) -> Value:
    return next((end for k, end in borders if k == axis), value(length))


def _angle(axis: int, x: Number, y: Number, borders: Borders) -> Value:
    """A border's plane holds two directions, of which the quadrant tells the border's own."""
    for k, end in borders:
        if k == axis and list(map(sign, cos_sin(end))) == [sign(x), sign(y)]:
            return end
    return angle_of(x, y)


def _on_swept(profile: Profile, point: Vector) -> Places:
    pairs, is_finite = [], True
    for span in profile.spans:
        forms = Forms()
        roots = forms.common_roots(*profile.orbit_equations(forms, span, point))
        for t in span.kept(roots) if roots is not None else profile.places_on_orbit(span):
            pair, is_alone = profile.place(span, t, point)
            if pair is not None:
                pairs.append(pair)
                is_finite &= is_alone and (roots is not None)
    return Places(in_order(profile.surface, pairs), is_finite)
