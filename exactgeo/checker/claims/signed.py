"""The kind "signed_distance".

One point of the shape bounds the distance. Each piece is halved into cells that are further than that point, or on
which the Bernstein coefficients show both the lower bound and the sign of (p - S) · N. Then every sum of normals at a
nearest point gives that sign too. At a curve's joint a cell may instead show that only the joint can be nearest.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from operator import mul

from ..arithmetic.polynomials import (
    Poly,
    constant,
    degree,
    derivative,
    divide,
    integral,
    scaled,
    times,
    total,
    variable,
)
from ..fields import index, items, number, record, require, vector
from ..geometry import nets, shapes
from ..geometry.nets import Net
from ..geometry.pieces import Piece, bezier_pieces
from .distances import check_clearance

ASSUMPTION = "the sign is right, which exact algebra found at a crease, a tie or a border"
Vector = Sequence[Fraction]


def check_signed_distance(claim: object, evidence: object) -> tuple[str, list[str]]:
    claim = record(claim, "the claim", ("inputs", "sign", "lower", "upper"))
    (shape, point), sign = items(claim["inputs"], "inputs", 2), claim["sign"]
    lower, upper = number(claim["lower"], "lower"), number(claim["upper"], "upper")
    require(sign is None or (type(sign) is int and abs(sign) < 2), "sign is none of -1, 0, 1 and null")
    require(0 <= lower <= upper, "the bounds are negative, or out of order")
    pieces = bezier_pieces(shape)
    require(
        (len(pieces[0].box), pieces[0].dimension) in ((1, 2), (2, 3)), "the shape is no plane curve or surface in space"
    )
    p = shapes.read_point(point, pieces[0].dimension)
    if sign == 0:
        require(not lower, "a point on the shape has a positive lower bound")
        check_clearance({"inputs": [shape, point], "by": "0", "separated": False}, evidence)
        return "the point is on the shape", []
    evidence = record(evidence, "the evidence", ("piece", "parameters", "subdivisions", "signed"))
    is_signed, place = evidence["signed"], vector(evidence["parameters"], "parameters", len(pieces[0].box))
    require(is_signed is False or (is_signed is True and sign), "signed is not false, or there is no sign to show")
    require(all(0 <= t <= 1 for t in place), "a parameter is outside its piece")
    row = nets.point_at(pieces[index(evidence["piece"], "piece", len(pieces))].net, place)
    reach = _square(_offset(row, p))
    require(0 < reach <= upper**2, "the shape's point is the given one, or is beyond the upper bound")
    walk = _Walk(pieces, p, lower**2, reach, sign if is_signed else 0)
    for k, steps in enumerate(items(evidence["subdivisions"], "subdivisions", len(pieces))):
        walk.cover(k, items(steps, "a subdivision"))
    side = {1: "on the side of the normal", -1: "on the side away from the normal", None: "on no one side"}[sign]
    return f"the point is {side}, at a distance from {claim['lower']} to {claim['upper']}", [ASSUMPTION] * (
        not is_signed
    )


class _Walk:
    """The squared distance must be at least `least`, and the `sign` must hold wherever it is at most `reach`."""

    def __init__(self, pieces: list[Piece], point: Vector, least: Fraction, reach: Fraction, sign: int) -> None:
        self.pieces, self.point, self.least, self.reach, self.sign = pieces, point, least, reach, sign
        require(least <= reach, "the lower bound is above a distance")
        self.is_curve = len(pieces[0].box) == 1
        self.following, self.covered = _joints(pieces) if self.is_curve else ({}, set())

    def cover(self, k: int, steps: list[object]) -> None:
        """Walk a piece's subdivision, in which each step comes before those of its first half and then its second."""
        piece = self.pieces[k]
        if steps == ["box"]:
            gaps = [max(low - x, x - high, Fraction(0)) for x, (low, high) in zip(self.point, nets.bounds(piece.net))]
            require(_square(gaps) > self.reach, "a piece's box is not far enough")
            return
        if steps == ["point"]:
            require(self.is_curve and not any(_tangent(piece, 0)), "a piece is not a point")
            square = _square(_offset(piece.net[0,], self.point))
            is_harmless = k in self.covered or square > self.reach or not self.sign
            require(square >= self.least and is_harmless, "a lone point may be nearest")
            return
        pending: list[tuple[nets.Net, nets.Net, tuple[bool, bool]]] = [(*self._nets(piece), (True, True))]
        for step in steps:
            require(pending, "a subdivision has steps left over")
            squares, heights, (is_first, is_last) = pending.pop()
            if step == "u" or (step == "v" and not self.is_curve):
                halves = zip(*(nets.halves(net, int(step == "v")) for net in (squares, heights)))
                pending += reversed(
                    [(a, b, ends) for (a, b), ends in zip(halves, ((is_first, False), (False, is_last)))]
                )
            elif step == "far":
                require(min(_excess(squares, self.reach)) > 0, "a cell is not far enough")
            else:
                require(
                    not self.least or min(_excess(squares, self.least)) >= 0, "a cell is nearer than the lower bound"
                )
                if step == "sign":
                    require(all(self.sign * h > 0 for (h,) in heights.values()), "a cell does not have the sign")
                elif step in ("start", "end"):
                    require(self.is_curve and (is_last if step == "end" else is_first), "a cell is at no joint")
                    self._require_joint(k, squares, step == "end")
                else:
                    require(step == "near" and not self.sign, "a step is unknown, or leaves the sign open")
        require(not pending, "a subdivision does not cover its piece")

    def _nets(self, piece: Piece) -> tuple[Net, Net]:
        """Return the coefficients of the squared distance, as a quotient, and of (p - S) · N."""
        *numerators, weight = piece.local_polynomials()
        *offsets, weight = integral([*(total([x, scaled(weight, -p)]) for x, p in zip(numerators, self.point)), weight])
        squares = [total(times(x, x) for x in offsets), times(weight, weight)]
        height = scaled(total(map(times, offsets, _normal(piece))), -1) if self.sign else {}
        degrees = tuple(max(degree(height, axis), 1) for axis in range(len(piece.box)))
        return nets.from_polynomials(squares, tuple(2 * n for n in piece.degrees)), nets.from_polynomials(
            [height], degrees
        )

    def _require_joint(self, k: int, squares: Net, is_end: bool) -> None:
        joints = [pair for pair in self.following.items() if pair[not is_end] == k]
        require(joints, "a piece's end is no joint")
        before, after = (self.pieces[each] for each in joints[0])
        offset = _offset(after.net[0,], self.point)
        excess = _excess(squares, _square(offset))
        require(min(excess) >= 0 and max(excess) > 0, "a joint is not the nearest point of its cell")
        require(excess[0 if is_end else -1] > 0, "a cell's other end is as near as its joint")
        tangents = _tangent(before, 1), _tangent(after, 0)
        heights = [offset[1] * x - offset[0] * y for x, y in tangents]
        # h |h| / |T|² grows with the height over the unit normal, so such terms' sum has the sign of the heights' sum.
        blend = sum(h * abs(h) / _square(tangent) for h, tangent in zip(heights, tangents))
        require(self.sign * blend > 0, "the normals at a joint do not give the sign")


def _offset(row: Sequence[int], point: Vector) -> list[Fraction]:
    return [Fraction(x, row[-1]) - p for x, p in zip(row, point)]


def _square(vector: Vector) -> Fraction:
    return sum(map(mul, vector, vector), Fraction(0))


def _excess(squares: Net, bound: Fraction) -> list[int]:
    return [above * bound.denominator - below * bound.numerator for _, (above, below) in sorted(squares.items())]


def _normal(piece: Piece) -> list[Poly]:
    """Return a positive multiple of (y', -x') or Su × Sv, without the factors that vanish only on an edge."""
    *numerators, w = piece.local_polynomials()
    count = len(piece.box)
    rates = [[_difference(derivative(x, k), w, x, derivative(w, k)) for x in numerators] for k in range(count)]
    if count == 1:
        normal = [rates[0][1], scaled(rates[0][0], -1)]
    else:
        su, sv = rates
        normal = [divide(_difference(su[k - 2], sv[k - 1], su[k - 1], sv[k - 2]), w)[0] for k in range(3)]
    for k in range(count):
        for factor in (variable(k, count), total([constant(1, count), scaled(variable(k, count), -1)])):
            while any(normal) and not any(divide(p, factor)[1] for p in normal):
                normal = [divide(p, factor)[0] for p in normal]
    return normal


def _difference(a: Poly, b: Poly, c: Poly, d: Poly) -> Poly:
    return total([times(a, b), scaled(times(c, d), -1)])


def _tangent(piece: Piece, end: int) -> list[Fraction]:
    """Return the direction of travel at an end: towards, or from, the first control point that differs from it."""
    points = [_offset(row, [Fraction(0)] * 2) for _, row in sorted(piece.net.items(), reverse=bool(end))]
    other = next((point for point in points if point != points[0]), points[0])
    return [(b - a) * (-1 if end else 1) for a, b in zip(points[0], other)]


def _joints(pieces: list[Piece]) -> tuple[dict[int, int], set[int]]:
    """Return the moving piece that follows each, round a closed contour too, and the pieces that are on those."""
    ends = [[_offset(piece.net[at], [Fraction(0)] * 2) for at in ((0,), piece.degrees)] for piece in pieces]
    contours: list[list[int]] = []
    for k, piece in enumerate(pieces):
        if not k or piece.starts_contour or ends[k - 1][1] != ends[k][0]:
            contours.append([])
        contours[-1].append(k)
    following, covered = dict[int, int](), set[int]()
    for contour in contours:
        moving, first = [k for k in contour if any(_tangent(pieces[k], 0))], contour[0]
        if moving or (first - 1 in covered and ends[first - 1][1] == ends[first][0]):
            covered.update(contour)
        is_closed = ends[first][0] == ends[contour[-1]][1]
        following.update(zip(moving, moving[1:] + moving[:is_closed]))
    return following, covered
