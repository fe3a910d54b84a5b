"""The kind "nearest": the least squared distance from a curve to a point, and every parameter that has it."""

from __future__ import annotations

from fractions import Fraction
from functools import reduce
from itertools import combinations, pairwise, zip_longest
from typing import Any

from ..arithmetic.fibres import Fibre, at_height, count_roots, vanishes_at
from ..arithmetic.roots import Root, plus, primitive, product, read_root, trimmed
from ..fields import items, record, require, vector
from ..geometry.pieces import curve_and_point


def check_nearest(claim: Any, evidence: Any) -> str:
    record(claim, "claim", ("inputs", "squared_distance", "parameters", "intervals"))
    record(evidence, "evidence", ())
    pieces, point = curve_and_point(items(claim["inputs"], "inputs", 2))
    least = read_root(claim["squared_distance"], "the squared distance")
    listed = [read_root(each, "a parameter") for each in items(claim["parameters"], "parameters")]
    intervals = [vector(each, "an interval", 2) for each in items(claim["intervals"], "intervals")]
    require(listed or intervals, "the claim is empty")
    require(not any(a.equals(b) for a, b in combinations(listed, 2)), "parameters are repeated")
    require(all(pieces[0].lower <= a < b <= pieces[-1].upper for a, b in intervals), "an interval is not in the domain")
    require(all(a[1] < b[0] for a, b in pairwise(intervals)), "the intervals are not apart and in order")
    met = set()
    for piece in pieces:
        top = reduce(plus, (product(x, x) for x in piece.offsets(point)))
        # The numerator of the squared distance less d, in the variables d and t.
        pairs = zip_longest(top, product(piece.denominator, piece.denominator), fillvalue=0)
        excess = primitive(*(trimmed([a, -b]) for a, b in pairs))
        is_level = not any(least.sign(coefficient) for coefficient in excess)
        covered = [(a, b) for a, b in intervals if a < piece.upper and piece.lower < b]
        is_within = any(a <= piece.lower and piece.upper <= b for a, b in covered)
        require(is_within if is_level else not covered, "the intervals are not those at the least distance")
        if not is_level:
            here = [k for k, t in enumerate(listed) if piece.holds(t) and vanishes_at([excess], least, t)]
            ends = [end for end in (piece.lower, piece.upper) if any(a <= end <= b for a, b in intervals)]
            known = len(here) + sum(
                not least.sign(at_height(excess, end)) for end in ends if _is_new(end, listed, here)
            )
            require(count_roots(excess, least, piece.lower, piece.upper) == known, "a minimiser is not listed")
            require(_is_never_negative(excess, least, piece.lower, piece.upper), "the curve comes nearer")
            met.update(here)
    require(len(met) == len(listed), "a listed parameter is not at that distance")
    return (
        f"the curve is nearest to the point at the {len(listed)} listed parameter(s) and {len(intervals)} interval(s)"
    )


def _is_new(end: Fraction, listed: list[Root], here: list[int]) -> bool:
    return all(listed[k].sign([-end, 1]) for k in here)


def _is_never_negative(f: Fibre, d: Root, lower: Fraction, upper: Fraction) -> bool:
    """Halve until each part has one root at most. Then its ends show every sign that f takes there."""
    if min(d.sign(at_height(f, end)) for end in (lower, upper)) < 0:
        return False
    middle = (lower + upper) / 2
    return count_roots(f, d, lower, upper) < 2 or all(
        _is_never_negative(f, d, *half) for half in ((lower, middle), (middle, upper))
    )
