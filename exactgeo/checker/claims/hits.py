"""The kind "hits": where a ray meets a bounded curve or surface. It is a claim about a segment of the ray.

The input is a bounded curve or surface. The claim has `origin`, `direction` and a rational `until`, with the fields of
`surface_crossings`, or of `crossings` for a curve, about the ray from t = 0 to t = `until`. If `complete`, the checker
also verifies that the ray has passed every control point by then. `first_hit` ends just beyond its hit, and is not
`complete`.
"""

from __future__ import annotations

from ..fields import Json, items, number, record, require, vector
from ..geometry.nets import bounds
from ..geometry.pieces import bezier_pieces
from .crossings import check_crossings
from .surface_crossings import check_surface_crossings


def check_hits(claim: object, evidence: object) -> str:
    claim = record(claim, "claim", ("inputs", "origin", "direction", "until", "complete", "crossings"), ("overlaps",))
    (shape,) = items(claim["inputs"], "inputs", 1)
    pieces, until = bezier_pieces(shape), number(claim["until"], "until")
    origin, direction = (vector(claim[key], key, pieces[0].dimension) for key in ("origin", "direction"))
    require(any(direction), "direction is zero")
    require(until > 0, "until is not positive")
    require(isinstance(claim["complete"], bool), "complete is neither true nor false")
    end = [x + until * step for x, step in zip(origin, direction)]
    for piece in pieces if claim["complete"] else ():
        sides = zip(end, direction, bounds(piece.net))
        has_left = any((step >= 0 and x > upper) or (step <= 0 and x < lower) for x, step, (lower, upper) in sides)
        require(has_left, "the ray has not passed the shape at until")
    segment = {"type": "nurbs", "degree": 1, "knots": [0, 0, claim["until"], claim["until"]]}
    inputs = [
        {**segment, "points": [claim["origin"], [f"{_text(x.numerator)}/{_text(x.denominator)}" for x in end]]},
        shape,
    ]
    listed: Json = {key: claim[key] for key in ("crossings", "overlaps") if key in claim}
    (check_crossings if len(pieces[0].box) == 1 else check_surface_crossings)({"inputs": inputs, **listed}, evidence)
    places = f"at the {len(claim['crossings'])} listed place(s) and along {len(claim.get('overlaps', ()))} overlap(s)"
    others = "nowhere else" if claim["complete"] else "nowhere else up to the listed t"
    return f"the ray meets the bounded {shape['type']} shape {places}, and {others}"


def _text(whole: int) -> str:
    """`str` alone refuses long numbers."""
    if whole < 0:
        return f"-{_text(-whole)}"
    half = whole.bit_length() * 3 // 20
    return str(whole) if half < 300 else _text(whole // 10**half) + _text(whole % 10**half).zfill(half)
