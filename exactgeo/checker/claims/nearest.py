"""The kind "nearest": the least squared distance from a curve to a point, and every parameter that has it."""

from __future__ import annotations

from fractions import Fraction
from functools import reduce

from ..arithmetic.roots import Numbers, Root, rational_root, read_root
from ..arithmetic.univariate import plus, product
from ..fields import items, record, require, vector
from ..geometry.curves import CurvePiece, curve_and_point


def check_nearest(claim: object, evidence: object) -> str:
    claim = record(claim, "claim", ("inputs", "squared_distance", "parameters", "intervals"))
    record(evidence, "evidence", ())
    pieces, point = curve_and_point(items(claim["inputs"], "inputs", 2))
    least, numbers = read_root(claim["squared_distance"], "the squared distance"), Numbers()
    listed = [numbers.add(read_root(each, "a parameter")) for each in items(claim["parameters"], "parameters")]
    intervals = [vector(each, "an interval", 2) for each in items(claim["intervals"], "intervals")]
    require(listed or intervals, "the claim is empty")
    require(len(set(listed)) == len(listed), "parameters are repeated")
    found: set[Root] = set()
    level: list[list[Fraction]] = []
    for piece in pieces:
        if (minimisers := _minimisers(piece, point, least)) is None:
            level.append([level.pop()[0] if level and level[-1][1] == piece.lower else piece.lower, piece.upper])
        else:
            found.update(map(numbers.add, minimisers))
    require(intervals == level, "the intervals are not those at the least distance")
    require(found >= set(listed), "a listed parameter is not at that distance")
    require(all(any(t.is_within(*ends) for ends in level) for t in found - set(listed)), "a minimiser is not listed")
    return (
        f"the curve is nearest to the point at the {len(listed)} listed parameter(s) and {len(intervals)} interval(s)"
    )


def _minimisers(piece: CurvePiece, point: list[Fraction], least: Root) -> list[Root] | None:
    """Require that a piece is no nearer than claimed. Return where it is as near, or `None` if it is everywhere.

    A minimum is at an end, or where the offset from the point is perpendicular to the velocity.
    """
    gaps = (max(lower - x, x - upper, Fraction(0)) for x, (lower, upper) in zip(point, piece.bounds))
    if least.side(sum((gap**2 for gap in gaps), Fraction(0))) < 0:
        return []
    *offsets, denominator = piece.offsets(point)
    squared_distance = reduce(plus, (product(x, x) for x in offsets)), product(denominator, denominator)
    derivative = reduce(plus, map(product, offsets, piece.velocity()))
    candidates = [*map(rational_root, piece.ends), *(piece.roots(derivative) if derivative else ())]
    signs = [t.compare_quotient(*squared_distance, least) for t in candidates]
    require(min(signs) >= 0, "the curve comes nearer")
    return [t for t, sign in zip(candidates, signs) if not sign] if derivative or signs[0] else None
