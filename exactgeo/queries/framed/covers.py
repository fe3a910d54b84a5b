"""Rational patches that hold a surface of revolution, and others that it holds, so that filters for patches serve it.

The quaternion (c, s a) turns about the axis a by a rational matrix, whatever the length of a. As it moves along a
segment it sweeps a rational quadratic arc. So the patches lie exactly on the surface, and only their ends are rounded.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from exactgeo.algebra.polynomials.bernstein import Net
from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.lazy_arithmetic import bounds, lazy
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.series import exact
from exactgeo.algebra.vectors import cross, dot
from exactgeo.errors import InputError
from exactgeo.shapes.elementary.swept import Revolution
from exactgeo.shapes.piecewise.pieces import rational_pieces
from exactgeo.shapes.piecewise.rational import Patch, RationalPiece

Ends = tuple[Fraction, Fraction]

# An end is moved by this much, which is far more than rounding a quaternion to `_BITS` turns it.
_MARGIN, _BITS = Fraction(1, 2**40), 96
# More than a turn, with no end at an angle that symmetry favours.
_ALL_ROUND = Fraction(1, 7), Fraction(13, 2)


def covers_of(surface: Revolution) -> list[list[Patch]]:
    """Return patches of which the surface is a part; and then, unless it is all of them, patches that are part of it.

    There are none unless the curve is bounded, and rational with rational knots.
    """
    try:
        spans = rational_pieces(surface.curve)
    except InputError:
        return []
    if any(span.is_trimmed or not all(isinstance(end, Fraction) for end in span.ranges[0]) for span in spans):
        return []
    angles = [_ALL_ROUND] * 2 if surface.wraps(0) else _rounded_ends(surface, 0, _MARGIN)
    ranges = _rounded_ends(surface, 1, Fraction(0))
    if any(lower >= upper for lower, upper in angles + ranges):
        return []
    return [_turned(surface, spans, *box) for box in dict.fromkeys(zip(angles, ranges))]


def _rounded_ends(surface: Revolution, axis: int, margin: Fraction) -> list[Ends]:
    """Return a range that holds a parameter's own, and one within it."""
    (a, b), (c, d) = (bounds(lazy(end), _MARGIN) for end in surface.ends(axis))
    return [(a - margin, d + margin), (b + margin, c - margin)]


def _turned(surface: Revolution, spans: Sequence[RationalPiece], angles: Ends, ends: Ends) -> list[Patch]:
    axis = surface.frame.directions[2]
    norm, patches = dot(axis, axis), []
    arcs = list(pairwise(_quaternions(angles, norm)))
    for span in filter(None, (each.clipped([ends]) for each in spans)):
        circles = []
        for *point, weight in zip(*(net.values for net in span.nets)):
            offset = [x - weight * c for x, c in zip(point, surface.origin)]
            radial = [x - Fraction(dot(offset, axis), norm) * z for x, z in zip(offset, axis)]
            centre = [x - r for x, r in zip(point, radial)]
            circles.append(list(zip((*centre, weight), (*radial, 0), (*cross(axis, radial), 0))))
        for k, (first, last) in enumerate(arcs):
            # The blossom of the turn, at two quaternions: its weight, its cosine and its sine over |a|.
            blossoms = [
                (c * d + s * t * norm, c * d - s * t * norm, c * t + s * d)
                for (c, s), (d, t) in ((first, first), (first, last), (last, last))
            ]
            *coordinates, weights = (
                Net((2, span.degrees[0]), [dot(blossom, circle[i]) for blossom in blossoms for circle in circles])
                for i in range(4)
            )
            patches.append(Patch((coordinates, weights), ((Fraction(k), Fraction(k + 1)), *span.ranges)))
    return patches


def _quaternions(angles: Ends, norm: int | Fraction) -> list[Ends]:
    """Return c and s at angles less than a quarter of a turn apart, so that the arcs' weights are positive."""
    lower, upper = angles
    count = math.ceil((upper - lower) / Fraction(3, 2))
    with working(_BITS + math.ceil(abs(lower)).bit_length()):
        halves = (ball((lower + (upper - lower) * k / count) / 2).sin_cos() for k in range(count + 1))
        return [(exact(cosine), exact(sine / ball(Fraction(norm)).sqrt())) for sine, cosine in halves]
