"""How a curve turns: its corners, and the sign of its curvature or torsion.

One control point may be left free. So each piece here has one more numerator than the curve has coordinates: that
point's basis function, or zero. With the free point at d, coordinate i is coordinate i plus d[i] times the last.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import combinations

from ..arithmetic.univariate import Dense, heading, plus, primitive, product, slope
from ..fields import Json, integer, require, vector
from . import shapes, splines
from .curves import CurvePiece, curve_pieces
from .pieces import spline_pieces

Row = Sequence[Fraction | int]


def read_curve(shape: object, free: int | None = None) -> list[CurvePiece]:
    """Return a curve's pieces, with the control point of index `free` left free."""
    if free is None:
        require(shapes.type_of(shape) != "spline", "the shape is not a curve")
        return [piece._replace(numerators=[*piece.numerators, []]) for piece in curve_pieces(shape)]
    require(shapes.type_of(shape) in ("bezier", "nurbs"), "the shape is not a Bézier or NURBS curve")
    curve = splines.read(shape)
    require((free,) in curve.net, "index is out of range")
    for index, (*point, weight) in curve.net.items():
        curve.net[index] = [*(0 for _ in point), weight, weight] if index == (free,) else [*point, 0, weight]
    return list(map(CurvePiece.of, spline_pieces(curve)))


def read_question(claim: Json, shape: object) -> tuple[list[CurvePiece], int, str]:
    """Return the pieces within a claim's interval, the sign that it is about, and those in words."""
    sign, free = integer(claim["sign"], "sign"), integer(claim["index"], "index") if "index" in claim else None
    whole, (lower, upper) = read_curve(shape, free), vector(claim["interval"], "interval", 2)
    require(whole[0].lower <= lower < upper <= whole[-1].upper, "the interval is not a part of the domain")
    clipped = (piece._replace(lower=max(piece.lower, lower), upper=min(piece.upper, upper)) for piece in whole)
    pieces = [piece for piece in clipped if piece.lower < piece.upper]
    require(sign in (1, -1) and len(pieces[0].numerators) in (3, 4), "the sign is not ±1, or the space not 2D or 3D")
    quantity = "curvature, with no corner against it," if len(pieces[0].numerators) == 3 else "torsion"
    start, end = claim["interval"]
    return pieces, sign, f"the curve has {'positive' if sign > 0 else 'negative'} {quantity} from {start} to {end}"


def with_free_point_at(piece: CurvePiece, place: Row) -> CurvePiece:
    moved = (plus(x, piece.numerators[-1], d) for x, d in zip(piece.numerators, place))
    *numerators, denominator = primitive(*moved, [], piece.denominator)
    return piece._replace(numerators=numerators, denominator=denominator)


def wronskian(functions: list[Dense]) -> Dense:
    matrix = [functions]
    for _ in functions[1:]:
        matrix.append(list(map(slope, matrix[-1])))
    return _determinant(matrix) if all(functions) else []


def _determinant(matrix: list[list[Dense]]) -> Dense:
    if len(matrix) == 1:
        return matrix[0][0]
    minors = ([row[:j] + row[j + 1 :] for row in matrix[1:]] for j in range(len(matrix)))
    terms = [product(x, _determinant(minor)) if x else [] for x, minor in zip(matrix[0], minors)]
    return reduce(lambda later, term: plus(term, later, -1), reversed(terms))


def sign_polynomials(piece: CurvePiece, sign: int) -> list[Dense]:
    """Return the row whose product with (1, d) has the sign of `sign` times curvature, or in space torsion.

    That product is the Wronskian of the denominator and the numerators, with the free point at d, which is
    det(C', C''[, C''']) times a power of the denominator.
    """
    *fixed, free = piece.numerators
    choices = fixed, *([*fixed[:axis], free, *fixed[axis + 1 :]] for axis in range(len(fixed)))
    return [plus([], wronskian([piece.denominator, *numerators]), sign) for numerators in choices]


def joints(pieces: list[CurvePiece]) -> Iterator[tuple[Fraction, Row, Row]]:
    """Yield each parameter where the curve passes from one moving piece to the next, and its directions in and out."""
    arriving = None
    for i, piece in enumerate(pieces):
        if i and not piece.continues(pieces[i - 1]):
            arriving = None
        if any(velocity := piece.velocity()):
            if arriving:
                yield piece.lower, arriving, heading(velocity, piece.lower, 1)
            arriving = heading(velocity, piece.upper, -1)


def corners(pieces: list[CurvePiece], sign: int) -> dict[Fraction, Row]:
    """In the plane, return for each joint the row whose product with (1, d) is its turn towards `sign`."""
    pairs = joints(pieces) if len(pieces[0].numerators) == 3 else ()
    return {t: [sign * k for k in (x * v - y * u, a * v - b * y, b * x - a * u)] for t, (x, y, a), (u, v, b) in pairs}


def point_the_same_way(a: Row, b: Row) -> bool:
    parallel = all(p * s == q * r for (p, q), (r, s) in combinations(zip(a, b), 2))
    return parallel and sum(p * q for p, q in zip(a, b)) > 0
