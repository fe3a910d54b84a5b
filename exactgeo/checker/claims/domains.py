"""The kinds "domain_inner" and "domain_empty".

The checker derives the spans, the Wronskians and the corners from the curve. Only `domain_empty` has evidence.

- `domain_inner`: With `index`, `sign` and `interval`: the interior of the hull of `vertices` is in the domain. No
  vertex gives the wrong sign anywhere. The sign's polynomial is affine in the point, so in the interior it is strict,
  or zero for every place.
- `domain_empty`: With the same: no place in `box` is in the domain. Each of the `conditions` has a `row`, a positive
  multiple of the half-space of a `wall`, a `corner`, or a `parameter` and `side`. The rows add up to 0 > 0, or to a
  negative number.

A row (c, a, b) means c + ax + by > 0 for a parameter that is no forced zero, and ≥ 0 otherwise. Walls are numbered
lower, then upper, axis by axis. A domain that has points but no interior has no certificate.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise, zip_longest
from math import lcm
from operator import mul

from ..arithmetic.roots import is_nonnegative
from ..arithmetic.univariate import heading, trimmed, value
from ..fields import Rejected, integer, items, number, record, require, vector
from ..geometry.curves import CurvePiece
from ..geometry.turning import (
    Row,
    corners,
    point_the_same_way,
    read_question,
    sign_polynomials,
    with_free_point_at,
)

_QUESTION = ("inputs", "index", "sign", "interval")


def check_inner(claim: object, evidence: object) -> str:
    """An affine function that is not negative at the vertices is positive in the interior, or zero everywhere."""
    claim = record(claim, "claim", (*_QUESTION, "vertices"))
    record(evidence, "evidence", ())
    pieces, sign, words = read_question(claim, *items(claim["inputs"], "inputs", 1))
    places = []
    for vertex in items(claim["vertices"], "vertices"):
        coordinates = vector(vertex, "a vertex", len(pieces[0].numerators) - 1)
        scale = lcm(*(x.denominator for x in coordinates))
        places.append([scale, *(int(x * scale) for x in coordinates)])
    require(places, "there are no vertices")
    for piece in pieces:
        row = sign_polynomials(piece, sign)
        for place in places if any(row[1:]) else places[:1]:
            polynomial = trimmed(sum(map(mul, place, terms)) for terms in zip_longest(*row, fillvalue=0))
            require(is_nonnegative(polynomial, *piece.ends), "with the point at a vertex, a span has the wrong sign")
    for turn in corners(pieces, sign).values():
        require(all(sum(map(mul, turn, place)) >= 0 for place in places), "a corner turns the wrong way")
    for closing in _closing_places(pieces) if len(places[0]) == 3 else ():
        if _surround(places, *closing):
            turns = corners([with_free_point_at(piece, closing) for piece in pieces], sign)
            require(all(turn[0] >= 0 for turn in turns.values()), "a jump closes to a corner that turns the wrong way")
    return (
        f"with control point {claim['index']} anywhere in the interior of the hull of the {len(places)} vertices, "
        f"{words}, except where that is zero wherever the point is put"
    )


def _closing_places(pieces: list[CurvePiece]) -> list[Row]:
    """Return the places at which the free point closes a jump of a plane curve, which makes a new corner.

    No other place inside the hull makes one. If the curve stops at a joint there, both pieces shrink to that point.
    """
    gaps = ([p - q for p, q in zip(a.at(a.upper), b.at(b.lower))] for a, b in pairwise(pieces))
    return [(-x / free, -y / free) for x, y, free in gaps if free]


def _surround(places: list[list[int]], x: Fraction | int, y: Fraction | int) -> bool:
    """Whether (x, y) is in the interior of the hull: every line from it to a vertex has a vertex on its right."""
    spokes = [(a - x * scale, b - y * scale) for scale, a, b in places]
    return all(any(a * d < b * c for c, d in spokes) for a, b in spokes if a or b)


def check_empty(claim: object, evidence: object) -> str:
    """Each row is an affine function that is positive, or not negative, on the domain. Yet their sum is not."""
    claim = record(claim, "claim", (*_QUESTION, "box"))
    pieces, sign, words = read_question(claim, *items(claim["inputs"], "inputs", 1))
    dimension, turns = len(pieces[0].numerators) - 1, corners(pieces, sign)
    box = [vector(ends, "a side of the box", 2) for ends in items(claim["box"], "box", dimension)]
    walls: list[Row] = [
        [-side * end, *(side * (i == axis) for i in range(dimension))]
        for axis, ends in enumerate(box)
        for end, side in zip(ends, (1, -1))
    ]
    sums, any_strict = [Fraction(0)] * (dimension + 1), False
    for condition in items(record(evidence, "evidence", ("conditions",))["conditions"], "conditions"):
        derived: Row | None
        if isinstance(condition, dict) and "wall" in condition:
            derived = dict(enumerate(walls)).get(integer(record(condition, "a wall", ("wall", "row"))["wall"], "wall"))
        elif isinstance(condition, dict) and "corner" in condition:
            derived = turns.get(number(record(condition, "a corner", ("corner", "row"))["corner"], "corner"))
        else:
            record(condition, "a sample", ("parameter", "side", "row"))
            t, side = number(condition["parameter"], "parameter"), integer(condition["side"], "side")
            derived, strict = _sample(pieces, sign, t, side)
            any_strict |= strict
        row = vector(condition["row"], "a row", dimension + 1)
        require(derived and point_the_same_way(row, derived), "a row is not a positive multiple of its condition")
        sums = [a + b for a, b in zip(sums, row)]
    require(not any(sums[1:]) and (sums[0] <= 0 if any_strict else sums[0] < 0), "the rows add up to no contradiction")
    return f"there is no place in the box for control point {claim['index']} at which {words}"


def _sample(pieces: list[CurvePiece], sign: int, t: Fraction, side: int) -> tuple[Row, bool]:
    """Return the condition at t, which is strict, or if it is zero there its limit from one side, which is not."""
    for piece in pieces:
        if (side == 1 and piece.lower <= t < piece.upper) or (side == -1 and piece.lower < t <= piece.upper):
            row = sign_polynomials(piece, sign)
            return heading(row, t, side), any(value(entry, t) for entry in row)
    raise Rejected("a sample is not within the interval")
