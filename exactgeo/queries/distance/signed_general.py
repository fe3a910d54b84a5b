"""The sign of a distance from a plane curve that need not be rational, from its exact nearest points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from exactgeo.algebra.numbers import Sign
from exactgeo.algebra.reals.lazy_arithmetic import Number, Value, lazy, sign
from exactgeo.algebra.reals.real import Real
from exactgeo.errors import UndecidedError
from exactgeo.queries.distance.general_feet import CurveFoot
from exactgeo.shapes.piecewise.general_curve import GeneralCurve


def general_sign(curve: GeneralCurve, point: Sequence[Value], feet: Sequence[CurveFoot]) -> Sign | None:
    """Return the sign, given all the `general_feet`."""
    if feet[0].squared_distance == 0:
        return Sign.ZERO
    signs = {_sign_at(curve, point, site) for foot in feet for site in _sites(curve, foot)}
    return Sign(signs.pop()) if len(signs) == 1 and 0 not in signs else None


def _sites(curve: Any, foot: CurveFoot) -> Iterator[tuple[int, Real]]:
    """Along a whole span of nearest points the sign can change only where the span stops or ends."""
    span = curve.spans[foot.index]
    if not span.is_point:
        stops = [u for u, _ in span.zeros(span.velocity)] if foot.is_sample else []
        yield from (curve.site(foot.index, u) for u in (foot.u, *stops, *[span.end] * foot.is_sample))


def _sign_at(curve: Any, point: Sequence[Value], site: tuple[int, Real]) -> int:
    """Return the sign by the sum of the unit normals that meet at a place."""
    heights: list[tuple[Number, Number]] = []
    for index, u in curve.sides(site):
        span = curve.spans[index]
        if u is span.start or u is span.end:
            x, y = span.heading(span.velocity, 1 if u is span.start else -1)
        elif span.stops_at(u):
            raise UndecidedError("a nearest point is a zero of the normal, and the sign there is open")
        else:
            x, y = (span.value(rate, u) for rate in span.velocity)
        across, up = (lazy(p) - lazy(q) for p, q in zip(point, span.point(u)))
        heights.append((across * y - up * x, x * x + y * y))
    signs = [sign(height) for height, _ in heights]
    if not {1, -1} <= set(signs):
        return sum(set(signs))
    (a, first), (b, second) = heights
    return signs[0] * sign(a * a * second - b * b * first)
