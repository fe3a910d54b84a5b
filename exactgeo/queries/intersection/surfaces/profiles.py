"""Where an elementary or a swept surface can be singular or meet itself: both are questions about one curve.

An extrusion's *profile* is its curve seen along the direction. A revolution's is (r², h), the squared distance from
the axis and the height along it. Two places have one point only if they have one point of the profile.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from exactgeo.algebra.polynomials.bernstein import Net
from exactgeo.algebra.reals.algebraic import unit_roots
from exactgeo.algebra.reals.angles import angle_of, compare_angles, first_from
from exactgeo.algebra.reals.lazy_arithmetic import Value, sqrt
from exactgeo.algebra.vectors import cross, dot
from exactgeo.errors import blame
from exactgeo.queries.intersection.queries import meet, self_intersections
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.surfaces import Torus
from exactgeo.shapes.elementary.swept import Extrusion, Revolution, SweptSurface
from exactgeo.shapes.geometry import Curve
from exactgeo.shapes.piecewise.piecewise import PiecewiseCurve, is_rational, spans_of
from exactgeo.shapes.piecewise.rational import Span, make_piece


def _swept_part(surface: SweptSurface) -> Curve:
    axis = surface.CURVE_AXIS
    return surface.curve.restrict(*surface.ends(axis)) if surface.is_cut(axis) else surface.curve


def extrusion_profile(surface: Extrusion) -> Curve:
    direction = surface.direction
    across = cross(direction, [k == min(range(3), key=lambda j: abs(direction[j])) for k in range(3)])
    return _swept_part(surface).transform([across, cross(direction, across)])


def revolution_profile(surface: Revolution) -> list[Span]:
    with blame("the swept curve"):
        return [_in_a_meridian(span, surface) for span in spans_of(_swept_part(surface))]


def _in_a_meridian(span: Span, surface: Revolution) -> Span:
    *coordinates, weights = span.nets
    offsets = [
        [x - c * w for x, c in zip(point, surface.origin)]
        for *point, w in zip(*(net.values for net in (*coordinates, weights)))
    ]
    arms = [Net(span.degrees, list(column)) for column in zip(*(cross(surface.axis, each) for each in offsets))]
    height = Net(span.degrees, [dot(surface.axis, each) for each in offsets]).times(weights)
    squared = Net(height.degrees, list(map(sum, zip(*(arm.times(arm).values for arm in arms)))))
    found: Span = make_piece(([squared, height], weights.times(weights)), span.ranges, span.trim)  # type: ignore[assignment]
    found.starts_contour = span.starts_contour
    return found


def has_simple_profile(surface: FramedSurface) -> bool:
    """Whether the surface can meet itself only on its axis. A profile may close only where the swept curve does."""
    if isinstance(surface, Extrusion):
        profile = extrusion_profile(surface)
        spans = spans_of(profile) if is_rational(profile, "the swept curve") else ()
        is_simple, closes = not self_intersections(profile), profile.start == profile.end
    elif isinstance(surface, Revolution):
        spans = tuple(revolution_profile(surface))
        is_simple = all(span.numerators[0] for span in spans) and not any(meet(PiecewiseCurve(spans, seams=True), None))
        closes = spans[-1].meets(spans[0])
    else:
        return True
    curve = _swept_part(surface)
    return is_simple and not any(span.is_point for span in spans) and (not closes or curve.start == curve.end)


def waists(surface: FramedSurface) -> list[Value]:
    """Return each v inside its range whose whole circle is one point, on the axis. One stands for a stretch of them."""
    if isinstance(surface, Revolution):
        lower, upper = surface.ends(1)
        return [v for v in axis_meetings(revolution_profile(surface)) if lower < v < upper]
    if not isinstance(surface, Torus) or surface.sheet is not None or surface.minor < surface.major:
        return []
    height, (lower, upper) = sqrt(surface.minor**2 - surface.major**2), surface.ends(1)
    heights = (height, -height)[: 1 + (surface.minor > surface.major)]
    angles = (first_from(angle_of(-surface.major, each), lower) for each in heights)
    return [v for v in angles if surface.wraps(1) or compare_angles(lower, v) < 0 < compare_angles(upper, v)]


def axis_meetings(profile: Sequence[Span]) -> list[Value]:
    found = set()
    for span in profile:
        if squared := span.numerators[0]:
            common = squared.gcd(squared.derivative())  # A zero of a square is a double one.
            found |= {span.parameter(root) for root, _ in unit_roots(common) if span.keeps([root])}
        else:
            found.add((span.lower + span.upper) * Fraction(1, 2))
    return sorted(found)
