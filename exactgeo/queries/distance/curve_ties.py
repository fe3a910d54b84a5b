"""Whether a curve that is not rational touches another, or is exactly at a threshold from a point, by exact algebra."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NoReturn

from exactgeo.algebra.reals.lazy_arithmetic import any_point, as_real
from exactgeo.errors import InputError
from exactgeo.queries.distance.framed import FramedWitness
from exactgeo.queries.distance.nearest import nearest
from exactgeo.queries.distance.results import Clearance
from exactgeo.queries.intersection.queries import intersect
from exactgeo.shapes.geometry import Curve, point_at_real


def exact_clearance(a: Any, b: Any, by: Fraction, negate: bool) -> Clearance | None:
    """Say whether they are more than `by` apart, or with `negate` are not; or `None` if they are of other kinds."""
    order = 1 if isinstance(a, Curve) else -1
    curve, other = (a, b)[::order]
    if not isinstance(curve, Curve):
        return None
    if isinstance(other, Curve):
        if by:
            return None
        found = intersect(a, b)
        places = [(each.s, each.t) for each in found.crossings] + [(each.s[0], each.t[0]) for each in found.overlaps]
        point = found.crossings[0].point if found.crossings else point_at_real(a, places[0][0]) if places else ()
        witness = FramedWitness((a, b), by, by, places[0], (point, point)) if places else None
    else:
        try:
            point = any_point(other, curve.dimension)
        except InputError:
            return None
        least, witness = nearest(curve, point), None
        if least.squared_distance <= by * by:
            t = least.parameters[0] if least.parameters else as_real(least.intervals[0].lower)
            foot = least.points[0] if least.points else point_at_real(curve, t)
            witness = FramedWitness((a, b), Fraction(0), by, (t, None)[::order], (foot, point)[::order])
    return Clearance((witness is None) != negate, witness, certify=_refuse_certificate, _inputs=(a, b))


def _refuse_certificate() -> NoReturn:
    raise InputError("a tie with a curve that is not rational has no certificate here; ask intersect or nearest")
