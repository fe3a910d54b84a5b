"""The certificate of an intersection."""

from __future__ import annotations

from exactgeo.algebra.reals.separation import root_in_interval
from exactgeo.errors import InputError
from exactgeo.queries.intersection.queries import meet
from exactgeo.queries.irrational_evidence import interval_around, irrational_certificate, is_plain
from exactgeo.results import Json, envelope
from exactgeo.shapes.geometry import Curve, Surface
from exactgeo.shapes.piecewise.general_curve import general_curve
from exactgeo.shapes.piecewise.piecewise import piecewise_curve


def certificate(inputs: tuple[object, ...]) -> Json:
    """List every pair of parameters: at both ends of a closed contour and, for one curve, against a copy of itself."""
    if len(curves := tuple(shape for shape in inputs if isinstance(shape, Curve))) < len(inputs):
        from exactgeo.queries.intersection.surface_evidence import crossings_certificate

        curve, surface = sorted(inputs, key=lambda shape: not isinstance(shape, Curve))
        if not isinstance(curve, Curve) or not isinstance(surface, Surface):
            raise InputError("only a curve's intersection with a curve or a rational surface has a certificate")
        return crossings_certificate(curve, surface)
    if not all(map(is_plain, curves)):
        return _irrational(curves)
    a, b = piecewise_curve(inputs[0], "a", seams=False), piecewise_curve(inputs[-1], "b", seams=False)
    crossings, overlaps = meet(a, b)
    # Where one contour ends and the next starts, a parameter stands for two points, so no tangent is claimed.
    ours, theirs = ({piecewise.extents[contour[0]][0] for contour in piecewise.contours[1:]} for piecewise in (a, b))
    tangents = {(c.s, c.t): None if c.s in ours or c.t in theirs else c.tangent for c in crossings}
    claim = {
        "crossings": [
            {"s": root_in_interval(s), "t": root_in_interval(t), "tangent": kind} for (s, t), kind in tangents.items()
        ],
        "overlaps": [{"s": list(map(root_in_interval, o.s)), "t": list(map(root_in_interval, o.t))} for o in overlaps],
    }
    return envelope("crossings", [curve.to_json() for curve in curves], claim, {})


def _irrational(curves: tuple[Curve, ...]) -> Json:
    """List each meeting once: the end of a closed contour counts as its start."""
    a, *others = (general_curve(curve, name, seams=True) for curve, name in zip(curves, "ab"))
    crossings, overlaps = meet(a, others[0] if others else None)
    if overlaps:
        raise InputError("an overlap has a certificate only if both curves are rational")
    boxes = [[interval_around(c.s), interval_around(c.t)] for c in crossings]
    return irrational_certificate("crossings", curves, None, {"crossings": boxes})
