"""Where a rational curve is farthest from the whole of an elementary surface.

With z the height along the axis and ρ the distance from it, the distance from the surface is |F| for F = z on a plane,
ρ - r on a cylinder, |x| - r on a sphere, and the distance from (ρ, z) to (major, 0), less minor, on a torus. On a cone
F is linear in ρ and z, and joins the distance from the apex with no crease. So along a curve the greatest distance is
at an end, on the axis, or where F or the distance from the apex is stationary: at the roots of polynomials.
"""

from __future__ import annotations

from fractions import Fraction

from flint import fmpq_poly

from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.reals.algebraic import unit_roots
from exactgeo.algebra.reals.lazy_arithmetic import bounds
from exactgeo.algebra.vectors import dot
from exactgeo.queries.framed.profiles import Track
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.surfaces import Cone, Cylinder, ElementarySurface, Plane, Sphere, Torus
from exactgeo.shapes.piecewise.rational import Span

_ZERO, _ONE = Fraction(0), Fraction(1)


def has_extremes(surface: FramedSurface) -> bool:
    """Whether it is a whole elementary surface that does not cross itself."""
    is_crossed = isinstance(surface, Torus) and surface.minor > surface.major
    is_whole = all(surface.wraps(axis) or not surface.is_cut(axis) for axis in (0, 1))
    return isinstance(surface, ElementarySurface) and is_whole and not is_crossed


def farthest_candidates(surface: FramedSurface, span: Span, shortfall: Fraction) -> list[Fraction]:
    """Return parameters in [0, 1], at one of which the distance is within `shortfall` of the greatest."""
    equations = _stationary(surface, span, shortfall / 4)
    roots = (root for p in equations if not p.is_zero() for root, _ in unit_roots(p.numer()))
    width = shortfall / (2 * span.speed or 1)
    return sorted({_ZERO, _ONE, *(min(max(root.enclose(width).lower, _ZERO), _ONE) for root in roots)})


def _stationary(surface: FramedSurface, span: Span, error: Fraction) -> list[fmpq_poly]:
    """Return the polynomials. A cone's are those of a rational cone, whose distances from the span are within `error`.

    Where squaring has left zero, F is constant or else a multiple of one of its terms, and changes between the two only
    where those terms are stationary.
    """
    track, axis = Track(surface.frame, span.components, _ZERO, _ONE), surface.frame.directions[2]
    weight, height, norm = track.weight, track.along[2], dot(axis, axis)

    def rate(numerator: fmpq_poly, power: int = 2) -> fmpq_poly:
        return numerator.derivative() * weight - numerator * weight.derivative() * power

    if isinstance(surface, Plane):
        return [rate(height, 1)]
    squared = dot(track.offset, track.offset)
    if isinstance(surface, Sphere):
        return [rate(squared)]
    spread = squared - height * height / norm
    if isinstance(surface, Cylinder):
        return [rate(spread)]
    if isinstance(surface, Torus):
        equation = rate(squared) ** 2 * spread - (rate(spread) * weight * to_fmpq(surface.major)) ** 2
        return [rate(squared), rate(spread)] if equation.is_zero() else [equation]
    assert isinstance(surface, Cone)
    # Moving the apex changes a distance by no more than it moves; turning a ruling, by the angle times the reach.
    share = bounds(-surface.radius / (surface.slope * surface.frame.lengths[2]), error / (2 * norm))[0]
    apex = [c + share * d for c, d in zip(surface.origin, axis)]
    reach = max(sum(abs(x - c) for x, c in zip(point, apex)) for point in span.points) + error
    slope = bounds(surface.slope, error / (2 * reach))[1]
    equation = rate(spread) ** 2 * norm - rate(height, 1) ** 2 * spread * to_fmpq(4 * slope**2)
    from_apex = rate(squared - height * weight * to_fmpq(2 * share))
    return [from_apex, *([rate(height, 1), rate(spread)] if equation.is_zero() else [equation])]
