"""The kind "winding": how often a closed path goes round a point."""

from __future__ import annotations

from bisect import bisect
from itertools import groupby
from typing import Any

from ..arithmetic.roots import Line, Root, primitive, slope
from ..arithmetic.univariate import common_factor
from ..fields import items, record, require
from ..geometry.pieces import Track, curve_and_point


def check_winding(claim: Any, evidence: Any) -> str:
    record(claim, "claim", ("inputs", "rule", "location", "winding"))
    record(evidence, "evidence", ())
    pieces, point = curve_and_point(items(claim["inputs"], "inputs", 2))
    require(len(point) == 2, "the path is not in the plane")
    require(claim["rule"] in ("nonzero", "evenodd"), "the rule is neither nonzero nor evenodd")
    starts = claim["inputs"][0].get("starts", [])
    for contour in (list(each) for _, each in groupby(pieces, lambda piece: bisect(starts, piece.lower))):
        require(sorted(p.at(p.lower) for p in contour) == sorted(p.at(p.upper) for p in contour), "the path is open")
    offsets = [(piece, primitive(*piece.offsets(point))) for piece in pieces]
    if any(not any(lines) or piece.roots(common_factor(*lines)) for piece, lines in offsets):
        require((claim["location"], claim["winding"]) == ("boundary", None), "the point is on the path")
        return "the point is on the path"
    turns = sum(_rises(piece, x, y) for piece, (x, y) in offsets)
    require(type(claim["winding"]) is int and claim["winding"] == turns, "the winding number is wrong")
    location = "inside" if (turns if claim["rule"] == "nonzero" else turns % 2) else "outside"
    require(claim["location"] == location, "the location is wrong")
    return f"the path winds {turns} time(s) round the point, which is {location} by the {claim['rule']} rule"


def _rises(piece: Track, x: Line, y: Line) -> int:
    """Count how often y turns positive where x is positive, less how often it stops being so."""
    total = 0
    for root in piece.roots(y) if y else ():
        if root.sign(x) > 0:
            total += root.sign([-piece.upper, 1]) < 0 and _is_positive_beside(y, root, 1)
            total -= root.sign([-piece.lower, 1]) > 0 and _is_positive_beside(y, root, -1)
    return total


def _is_positive_beside(p: Line, root: Root, side: int) -> bool:
    while not (sign := root.sign(p)):
        p = [side * c for c in slope(p)]
    return sign > 0
