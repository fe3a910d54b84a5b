"""The certificates of a curve against a surface, and of a ray's hits."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from exactgeo.algebra.numbers import to_text
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.lazy import rationals_around, stretched
from exactgeo.algebra.reals.separation import root_in_interval
from exactgeo.errors import CertificateError, InputError
from exactgeo.queries.intersection.curve_surface import surface_meetings
from exactgeo.queries.intersection.evidence import certificate
from exactgeo.results import Json, check, envelope, require_certifiable
from exactgeo.shapes.geometry import Curve, Surface
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.piecewise.pieces import rational_pieces
from exactgeo.shapes.piecewise.piecewise import piecewise_curve

# The parameters s, u and v of a meeting.
Place = tuple[Algebraic, ...]


def crossings_certificate(curve: Curve, surface: Surface) -> Json:
    """List every meeting, at both ends of a closed contour too."""
    require_certifiable(inputs := [curve.to_json(), surface.to_json()])
    rational_pieces(surface)
    crossings, overlaps = surface_meetings(piecewise_curve(curve, "curve", seams=False), surface, "surface")
    if overlaps:
        raise InputError("a curve that lies in a surface, or meets a collapsed edge, has no certificate")
    places = [(each.s, *each.t) for each in crossings]
    return _accepted(lambda listed: envelope("surface_crossings", inputs, listed, {}), places, [curve, surface])


def hits_certificate(
    shape: Curve | Surface, origin: Sequence[Fraction], direction: Sequence[Fraction], first: Algebraic | None = None
) -> Json:
    """List all of a ray's hits, or those up to a rational just beyond the `first`."""
    require_certifiable(inputs := [shape.to_json()])
    pieces, axis = rational_pieces(shape), max(range(len(direction)), key=lambda k: abs(direction[k]))
    if first is None:
        reach = max((x - origin[axis]) / direction[axis] for piece in pieces for x in piece.bounds[axis])
        until = Fraction(max(reach // 1 + 1, 1))
    else:
        until = Fraction(float(first)) * (1 + Fraction(1, 2**20)) + Fraction(1, 2**1000 if first else 2**20)
    segment = NURBS(1, [0, 0, until, until], [origin, [x + until * step for x, step in zip(origin, direction)]])
    claim = {"origin": list(map(to_text, origin)), "direction": list(map(to_text, direction))}
    claim |= {"until": to_text(until), "complete": first is None}  # type: ignore[dict-item]
    proof = certificate((segment, shape)) if isinstance(shape, Curve) else crossings_certificate(segment, shape)
    return envelope("hits", inputs, claim | {key: each for key, each in proof["claim"].items() if key != "inputs"}, {})


def _accepted(wrap: Callable[[Json], Json], places: list[Place], shapes: Sequence[Curve | Surface]) -> Json:
    """Return the first certificate that the checker takes: with wide boxes, or with narrow ones and exact numbers."""
    breaks = [
        {end for piece in pieces for end in piece.ranges[axis]}
        for pieces in map(rational_pieces, shapes)
        for axis in range(len(pieces[0].ranges))
    ]
    distinct = [place for k, place in enumerate(places) if not k or place != places[k - 1]]
    for bits in (64, 400):
        listed = []
        for place in distinct:
            is_exact = any(_is_among(x, ends) or (bits > 64 and _is_short(x)) for x, ends in zip(place, breaks))
            listed.append({"at": list(map(root_in_interval, place))} if is_exact else {"box": _box(place, bits)})
        try:
            check(proof := wrap({"crossings": listed}))
            return proof
        except CertificateError as error:
            reason = error
    raise InputError(
        f"these meetings have no certificate, because {reason}; a tangency has one only on a ray or a straight piece"
    )


def _is_among(x: Algebraic, ends: Iterable[Fraction | Algebraic]) -> bool:
    lower, upper = _near(x, 64)
    return any(lower <= end <= upper and x == end for end in ends)


def _is_short(x: Algebraic) -> bool:
    lower, upper = _near(x, 300)
    return lower <= (short := lower.limit_denominator(2**128)) <= upper and x == short


def _near(x: Algebraic, bits: int) -> tuple[Fraction, Fraction]:
    """Return an interval with x well inside it. The shift keeps a dyadic x, which balls cannot place, off the grid."""
    shift, step = Fraction(1, 7**7), Fraction(1, 2**bits)
    lower = rationals_around(stretched(x, shift, shift + 1), bits)[0] - shift
    lower = lower // step * step
    return lower - step, lower + 3 * step


def _box(place: Place, bits: int) -> list[list[str]]:
    return [list(map(to_text, _near(x, bits))) for x in place]
