"""Taylor polynomials of curves with bounded remainders, and the bounds of high order that they give.

Where two curves run parallel, no one direction separates long stretches of them, and halving alone takes
tol**-1/2 steps. There the bounds here follow the nearest point along the curve instead.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import comb
from typing import Any, NamedTuple

from flint import arb, arb_mat, arb_poly, arb_series, ctx, fmpq, fmpq_mat

from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.series import coefficients, flushed
from exactgeo.algebra.vectors import dot
from exactgeo.polytopes.vectors import Point
from exactgeo.queries.distance.parts import Range, Smooth


class Expansion(NamedTuple):
    """Exact coefficients, a row a coordinate, of a polynomial on [-1, 1] that is within `errors` of the curve."""

    rows: list[list[arb]]
    errors: list[arb]

    @property
    def remainder(self) -> arb:
        return sum(self.errors, arb(0))

    def control_points(self) -> list[list[arb]]:
        product = arb_mat(_to_bernstein(len(self.rows[0]) - 1)) * arb_mat(self.rows).transpose()
        return list(product.tolist())


def series_over(curve: Smooth, ends: Range, length: int) -> tuple[list[arb_series], list[arb_series]] | None:
    """Return series in x, where [-1, 1] maps onto the range: one at its middle, and one that holds all others."""
    middle, half = ball((ends[0] + ends[1]) / 2), ball((ends[1] - ends[0]) / 2)
    everywhere = curve.values(arb_series([arb(0, 1) * half + middle, half], prec=length))
    centred = everywhere and curve.values(arb_series([middle, half], prec=length))
    return (centred, everywhere) if centred and everywhere else None


def expand(curve: Smooth, ends: Range, degree: int) -> Expansion | None:
    """Return the Taylor polynomial with Lagrange's remainder, at the working precision."""
    with working(ctx.prec, degree + 2):
        if (series := series_over(curve, ends, degree + 2)) is None:
            return None
    rows = [coefficients(each, degree + 1) for each in series[0]]
    lasts = [coefficients(each, degree + 2)[-1] for each in series[1]]
    if not all(c.is_finite() for row in (*rows, lasts) for c in row):
        return None
    errors = [sum((c.rad() for c in row), last.abs_upper()) for row, last in zip(rows, lasts)]
    return Expansion([[c.mid() for c in row] for row in rows], errors)


@cache
def _to_bernstein(n: int) -> fmpq_mat:
    """The blossom of x**k at i ones and n - i minus ones."""
    return fmpq_mat(
        [
            [
                fmpq(sum(comb(i, k - j) * comb(n - i, j) * (-1) ** j for j in range(k + 1)), comb(n, k))
                for k in range(n + 1)
            ]
            for i in range(n + 1)
        ]
    )


def _range(polynomial: arb_poly) -> arb:
    """Enclose the values on [-1, 1]."""
    return polynomial(arb(0, 1))


def _after(outer: arb_poly, inner: arb_poly) -> arb_poly:
    """Enclose a composition on [-1, 1]. High terms go into the constant term's radius."""
    result, length = arb_poly(), outer.length() + 2
    for coefficient in reversed(outer.coeffs()):
        result *= inner
        result = result.truncate(length) + (coefficient + arb(0, 1) * _range(result.right_shift(length)))
    return result


def _root_below(square: arb) -> arb:
    return square.lower().sqrt() if square > 0 else arb(0)


def square_to_face(corners: Sequence[Point]) -> fmpq_mat:
    """Return the orthogonal projection along the affine hull of some points."""
    origin, dimension = corners[0], len(corners[0])
    identity = fmpq_mat([[int(i == j) for j in range(dimension)] for i in range(dimension)])
    reduced, rank = fmpq_mat([[to_fmpq(x - o) for x, o in zip(corner, origin)] for corner in corners]).rref()
    if not rank:
        return identity
    edges = fmpq_mat(reduced.tolist()[:rank])
    return identity - edges.transpose() * (edges * edges.transpose()).solve(edges)


def from_hull(curve: Expansion, vertices: Sequence[Point], face: Sequence[Point]) -> arb:
    """Bound the distance to the vertices' hull from below, along the perpendicular n(x) from a face to the curve.

    For y in the hull and v in the face, |C - y| >= n · (C - y) / |n| = |n| - n · (y - v) / |n|.
    """
    offsets = [arb_poly(row) - ball(x) for row, x in zip(curve.rows, face[0])]
    normal = [dot(offsets, list(map(arb, row))) for row in square_to_face(face).tolist()]
    length = _root_below(_range(dot(normal, normal)))
    heights = (_range(dot(normal, [ball(x - o) for x, o in zip(vertex, face[0])])) for vertex in vertices)
    return length - max(height.upper() for height in heights) / length - curve.remainder if length > 0 else arb(0)


def from_curve(first: Expansion, second: Expansion) -> tuple[arb, Fraction, Fraction]:
    """Bound the distance from below, and give a parameter on each polynomial at which they are near each other.

    The nearest point is followed along either curve. Where one point is equally far from all of the other curve, only
    one way works; where that is so both ways, as between linked circles, the squared distance itself is very flat.
    """
    ours, theirs = ([arb_poly(row) for row in curve.rows] for curve in (first, second))
    x = y = Fraction(0)
    if (found := _along_foot(ours, theirs, len(first.rows[0]))) is not None:
        square, y = found
    elif (found := _along_foot(theirs, ours, len(first.rows[0]))) is not None:
        square, x = found
    else:
        square = _range(arb_poly(list(map(_range, _squared_distance(ours, theirs)))))
    return _root_below(square) - first.remainder - second.remainder, x, y


def _squared_distance(ours: list[arb_poly], theirs: list[arb_poly]) -> list[arb_poly]:
    """Return |A(x) - B(y)|² as the coefficients of the powers of x. Terms that cancel do so before any is bounded."""
    gaps, steps = [a[0] - b for a, b in zip(ours, theirs)], [a - a[0] for a in ours]
    squares = dot(steps, steps)
    rows = (2 * dot(gaps, [step[k] for step in steps]) + squares[k] for k in range(1, squares.length()))
    return [dot(gaps, gaps), *rows]


def _along_foot(ours: list[arb_poly], theirs: list[arb_poly], length: int) -> tuple[arb, Fraction] | None:
    """Return a ball whose lower end is below f = |A(x) - B(y)|², and the y that is nearest at x = 0.

    Let f_yy >= 2m > 0. Then for any φ(x), f(x, y) >= f(x, φ) - f_y(x, φ)² / 4m.
    """
    if (foot := _foot(ours, theirs, length)) is None:
        return None
    reach = arb(0, 1).union(_range(foot))
    slopes = [each.derivative() for each in theirs]
    near = [_range(a) - b(reach) for a, b in zip(ours, theirs)]
    tangent = [each(reach) for each in slopes]
    bend = dot(tangent, tangent) - dot(near, [each.derivative()(reach) for each in slopes])
    if not bend > 0:
        bend = _range(arb_poly([row.derivative().derivative()(reach) for row in _squared_distance(ours, theirs)])) / 2
    if not bend > 0:
        return None
    gaps = [a - _after(b, foot) for a, b in zip(ours, theirs)]
    pull = _range(dot(gaps, [_after(each, foot) for each in slopes]))
    return _range(dot(gaps, gaps)) - pull * pull / bend.lower(), flushed(foot(arb(0)))


def _foot(ours: list[arb_poly], theirs: list[arb_poly], length: int) -> arb_poly | None:
    """Solve (A(x) - B(y)) · B'(y) = 0 for y as a series in x, by Newton's method. No bound rests on its accuracy."""
    slopes = [each.derivative() for each in theirs]
    table = theirs, slopes, [each.derivative() for each in slopes]

    def step(points: list[Any], values: list[Any], tangent: list[Any], bend: list[Any]) -> Any:
        gaps = [a - b for a, b in zip(points, values)]
        return dot(gaps, tangent) / (dot(tangent, tangent) - dot(gaps, bend))

    start = arb(0)
    for _ in range(ctx.prec.bit_length()):
        start = (start + step([a(arb(0)) for a in ours], *([p(start) for p in row] for row in table))).mid()
        if not abs(start) < 8:
            return None
    moved = [[p(arb_poly([start, 1])).coeffs() for p in row] for row in table]
    terms: list[Any] = [0]
    while len(terms) < length:
        size = min(2 * len(terms), length)
        with working(ctx.prec, size):
            y = arb_series(terms, prec=size)
            at_foot = ([_composed(p, y) for p in row] for row in moved)
            try:
                y += step([arb_series(a.coeffs(), prec=size) for a in ours], *at_foot)
            except (ValueError, ZeroDivisionError):  # The denominator is not known to differ from zero.
                return None
        terms = [0, *(c.mid() for c in coefficients(y, size)[1:])]
    return arb_poly([start, *terms[1:]])


def _composed(outer: list[arb], inner: arb_series) -> arb_series:
    """FLINT refuses to substitute the series that is zero."""
    return arb_series(outer, prec=inner.prec)(inner) if inner.length() else arb_series(outer[:1], prec=inner.prec)
