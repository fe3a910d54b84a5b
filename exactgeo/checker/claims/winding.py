"""The kind "winding": how often a closed path goes round a point."""

from __future__ import annotations

from ..arithmetic.roots import Root
from ..arithmetic.univariate import Dense, slope
from ..fields import Json, items, record, require
from ..geometry.curves import CurvePiece, curve_and_point


def check_winding(claim: object, evidence: object) -> str:
    claim = record(claim, "claim", ("inputs", "rule", "location", "winding"))
    record(evidence, "evidence", ())
    pieces, point = curve_and_point(items(claim["inputs"], "inputs", 2))
    require(len(point) == 2, "the path is not in the plane")
    contours: list[list[CurvePiece]] = []
    for piece in pieces:
        contours += [[]] if piece.starts_contour or not contours else []
        contours[-1].append(piece)
    for contour in contours:  # A spline may jump. Its pieces still make closed loops if each end is also a start.
        require(sorted(p.at(p.lower) for p in contour) == sorted(p.at(p.upper) for p in contour), "the path is open")
    if any(piece.parameters_at(point) for piece in pieces):
        return winding_words(claim, None)
    level = (piece for piece in pieces if piece.bounds[1][0] <= point[1] <= piece.bounds[1][1])
    return winding_words(claim, sum(_upward_passes(piece, *piece.offsets(point)[:2]) for piece in level))


def winding_words(claim: Json, turns: int | None) -> str:
    """Require that the claim gives this winding number, which is `None` on the path."""
    require(claim["rule"] in ("nonzero", "evenodd"), "the rule is neither nonzero nor evenodd")
    if turns is None:
        require((claim["location"], claim["winding"]) == ("boundary", None), "the point is on the path")
        return "the point is on the path"
    require(type(claim["winding"]) is int and claim["winding"] == turns, "the winding number is wrong")
    location = "inside" if (turns if claim["rule"] == "nonzero" else turns % 2) else "outside"
    require(claim["location"] == location, "the location is wrong")
    return f"the path winds {turns} time(s) round the point, which is {location} by the {claim['rule']} rule"


def _upward_passes(piece: CurvePiece, x: Dense, y: Dense) -> int:
    """Count how often y turns positive where x is positive, less how often it stops being so."""
    total = 0
    for root in piece.roots(y) if y else ():
        if root.sign(x) > 0:
            total += root.side(piece.upper) < 0 and _is_positive_beside(y, root, 1)
            total -= root.side(piece.lower) > 0 and _is_positive_beside(y, root, -1)
    return total


def _is_positive_beside(p: Dense, root: Root, side: int) -> bool:
    while not (sign := root.sign(p)):
        p = [side * c for c in slope(p)]
    return sign > 0
