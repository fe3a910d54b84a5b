"""Exact algebra on two rational parts: where their distance can be least, and whether that is a given number.

A curve and a hull
    Let q be the squared distance from the curve to a flat face's affine hull. The minimum is at an end of the curve, or
    at a root of some q' where q is not constant: along a constant one, slide until a smaller face or an end is reached.

Two curves, or a patch and a point
    Their difference is a rational map on the unit square, and f is its squared length. The minimum is on an edge or
    where f_s = f_t = 0. Along a common factor of those two f is constant, so slide to an edge or to where s turns back.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

from flint import fmpq_mat, fmpq_mpoly, fmpq_poly, fmpz_mpoly

from exactgeo.algebra.numbers import from_fmpq, over_common_denominator, rational, to_fmpq
from exactgeo.algebra.polynomial import univariate
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic, sign_at, simplest_type, unit_roots
from exactgeo.algebra.solvers import solve
from exactgeo.polytopes.nearest import nearest_blend
from exactgeo.polytopes.polytope import Polytope
from exactgeo.polytopes.vectors import Point, dot
from exactgeo.queries.distance.parts import UNIT, BezierPart, Hull, Mix, Part, Place
from exactgeo.queries.distance.taylor import square_to_face
from exactgeo.queries.intersection.queries import intersect

Rational = Hull | BezierPart
Places = tuple[Place, Place]

_ONE = Fraction(1)
_VERTEX = Mix.of([0], [1])


def cost(first: Rational, second: Rational) -> int:
    """Return the product of the degrees in two parameters, or 0 if there is only one."""
    degrees = [degree for part in (first, second) if isinstance(part, BezierPart) for degree in part.true_degrees]
    return degrees[0] * degrees[1] if len(degrees) == 2 else 0


def is_wide(first: Part, second: Part) -> bool:
    """Whether one is a patch, and the other is more than a point or the patch is fitted. Little here reaches those."""
    orders = (first, second), (second, first)
    return any(a.axes == 2 and (a.is_fitted or not isinstance(b, Hull) or len(b.vertices) > 1) for a, b in orders)


def _square(values: Sequence[Any]) -> Any:
    return rings.pairwise_sum([value * value for value in values])


def _roots(polynomial: fmpq_poly) -> list[Algebraic]:
    return [] if polynomial.is_zero() else [root for root, _ in unit_roots(polynomial.numer())]


def _turns(lines: Sequence[fmpq_poly], width: Fraction) -> list[Fraction]:
    """Return the ends, and a rational within `width` of each place where a rational curve's length is stationary."""
    *numerators, denominator = lines
    square = _square(numerators)
    roots = _roots(square.derivative() * denominator - 2 * square * denominator.derivative())
    return [*UNIT, *(root.enclose(width).lower for root in roots)]


def _level(lines: Sequence[fmpq_poly], by: Fraction) -> list[Algebraic]:
    """Return where a rational curve's length is `by`, and stationary without being constant."""
    excess = _square(lines[:-1]) - (lines[-1] * to_fmpq(by)) ** 2
    return _roots(excess.gcd(excess.derivative()))


def _from_face(curve: BezierPart, corners: Sequence[Point]) -> list[fmpq_poly]:
    """Return the perpendicular from the corners' affine hull to the curve."""
    *numerators, denominator = curve.lines
    offsets = [numerator - denominator * to_fmpq(x) for numerator, x in zip(numerators, corners[0])]
    if len(corners) > 1:
        offsets = _times(square_to_face(corners), offsets)
    return [*offsets, denominator]


def _times(matrix: fmpq_mat, lines: Sequence[fmpq_poly]) -> list[fmpq_poly]:
    return [sum((line * x for line, x in zip(lines, row)), fmpq_poly()) for row in matrix.tolist()]


def difference(first: Rational, second: Rational) -> list[fmpq_mpoly]:
    """Return first minus second in two variables: the numerators, and then their denominator."""
    ring = rings.rational_ring(2)
    (*ours, below), (*theirs, under) = (
        part.polynomials(side)
        if isinstance(part, BezierPart)
        else [ring.constant(to_fmpq(x)) for x in (*part.vertices[0], _ONE)]
        for side, part in enumerate((first, second))
    )
    return [*(a * under - b * below for a, b in zip(ours, theirs)), below * under]


def _slice(parts: Sequence[fmpq_mpoly], axis: int, value: Fraction) -> list[fmpq_poly]:
    return [univariate(part.subs({axis: to_fmpq(value)})) for part in parts]


def _gradient(parts: Sequence[fmpq_mpoly]) -> list[fmpq_mpoly]:
    """Return polynomials with the zeros of f_s and f_t."""
    square, denominator = _square(parts[:-1]), parts[-1]
    result = []
    for axis in (0, 1):
        slope = square.derivative(axis) * denominator - 2 * square * denominator.derivative(axis)
        while not slope.is_zero() and not (common := slope.gcd(denominator)).is_constant():
            slope /= common
        result.append(slope)
    return result


def _places(first: Rational, second: Rational, s: Algebraic | Fraction, t: Algebraic | Fraction) -> Places:
    return ((s,), (t,)) if first.axes == 1 else ((s, t), _VERTEX) if first.axes else (_VERTEX, (s, t))


def exactly_nearest(first: Sequence[Point], second: Sequence[Point]) -> tuple[Fraction, Mix, Mix]:
    """Return the squared distance between two hulls, and where it is."""
    numbers, scale = over_common_denominator(x for point in (*first, *second) for x in point)
    points = list(zip(*[iter(numbers)] * len(first[0])))
    pairs, shares, vector = nearest_blend(points[: len(first)], points[len(first) :])
    ours, theirs = (Mix.of(picks, shares) for picks in zip(*pairs))
    return Fraction(dot(vector, vector), (scale * sum(shares)) ** 2), ours, theirs


def candidates(first: Rational, second: Rational, error: Fraction) -> Iterator[Places]:
    """Yield rational places, at one of which the distance is within `error` of its minimum."""
    width = error / (1 + sum(part.piece.speed for part in (first, second) if isinstance(part, BezierPart))) / 2
    if first.axes + second.axes == 2:
        parts = difference(first, second)
        for t in UNIT:
            yield from (_places(first, second, s, t) for s in _turns(_slice(parts, 1, t), width))
        for s in sorted({*UNIT, *(root.enclose(width).lower for root in _critical_abscissas(parts))}):
            yield from (_places(first, second, s, t) for t in _turns(_slice(parts, 0, s), width))
    elif isinstance(first, BezierPart) and isinstance(second, Hull):
        faces = ([second.vertices[k] for k in face] for face in second.proper_faces())
        for t in sorted({t for corners in faces for t in _turns(_from_face(first, corners), width)}):
            yield (t,), exactly_nearest([first.shape(t)], second.vertices)[2]
    elif isinstance(second, BezierPart):
        yield from ((b, a) for a, b in candidates(second, first, error))


def _critical_abscissas(parts: Sequence[fmpq_mpoly]) -> list[Algebraic]:
    along_s, along_t = _gradient(parts)
    if along_s.is_zero() or along_t.is_zero():
        return []  # Then f is constant along one parameter, and the edges show all its values.
    common = along_s.gcd(along_t)
    eliminants = [(along_s / common).resultant(along_t / common, 1)]
    eliminants += [f.resultant(f.derivative(1), 1) for f, _ in common.factor()[1] if f.degrees()[1]]
    return [root for eliminant in eliminants for root in _roots(univariate(eliminant))]


def within(first: Rational, second: Rational, by: Fraction, *, edges_only: bool = False) -> Places | None:
    """Return places that are at most `by` apart. It finds some if the distance is `by`, and always if `by` is zero.

    With `edges_only`, it misses an equality that is inside the square of two parameters.
    """
    if isinstance(first, Hull) and isinstance(second, Hull):
        square, ours, theirs = exactly_nearest(first.vertices, second.vertices)
        return (ours, theirs) if square <= by**2 else None
    if first.axes + second.axes == 2:
        found = _within_square(first, second, by, edges_only) if by or first.axes != 1 else _crossing(first, second)
        # To learn whether a crossing's parameter is rational takes its minimal polynomial.
        return found and _places(first, second, *(map(simplest_type, found) if cost(first, second) <= 16 else found))
    if isinstance(first, BezierPart) and isinstance(second, Hull):
        return _within_hull(first, second, by)
    turned = within(second, first, by)
    return turned and (turned[1], turned[0])


def _within_hull(curve: BezierPart, hull: Hull, by: Fraction) -> Places | None:
    for t in UNIT:
        square, _, mix = exactly_nearest([curve.shape(t)], hull.vertices)
        if square <= by**2:
            return (t,), mix
    for face in hull.proper_faces():
        for root in _level(_from_face(curve, [hull.vertices[k] for k in face]), by):
            if (foot := _foot_in_face(curve, hull, face, root)) is not None:
                return (simplest_type(root),), foot
    return None


def _foot_in_face(curve: BezierPart, hull: Hull, face: Sequence[int], root: Algebraic) -> Mix | None:
    """Return the foot of the perpendicular from the curve at `root`, if it is in the face."""
    if len(face) == 1:
        return Mix.of(face, [1])
    *numerators, denominator = curve.lines
    # Both polytopes list their vertices in lexicographic order.
    for simplex in Polytope([hull.vertices[k] for k in face]).triangulation():
        origin, *others = (hull.vertices[face[k]] for k in simplex)
        edges = fmpq_mat([[to_fmpq(x - o) for x, o in zip(other, origin)] for other in others])
        offsets = [numerator - denominator * to_fmpq(o) for numerator, o in zip(numerators, origin)]
        weights = _times((edges * edges.transpose()).solve(edges), offsets)
        weights.insert(0, denominator - sum(weights, fmpq_poly()))
        if all(sign_at(weight, root) >= 0 for weight in weights):
            vertices = [face[k] for k in simplex]
            if root.is_rational:
                return Mix.of(vertices, [from_fmpq(weight(to_fmpq(rational(root)))) for weight in weights])
            return Mix(tuple(vertices), tuple(tuple(map(from_fmpq, weight.coeffs())) for weight in weights), root)
    return None


def _within_square(first: Rational, second: Rational, by: Fraction, edges_only: bool) -> tuple[Any, Any] | None:
    parts = difference(first, second)
    excess = _square(parts[:-1]) - (parts[-1] * to_fmpq(by)) ** 2
    for s, t in product(UNIT, UNIT):
        if excess(to_fmpq(s), to_fmpq(t)) <= 0:
            return s, t
    for axis, end in product((0, 1), UNIT):
        for root in _level(_slice(parts, axis, end), by):
            return (root, end) if axis else (end, root)
    if edges_only:
        return None
    points, _ = solve(at_distance(parts, by))
    return (points[0].coordinates[0], points[0].coordinates[1]) if points else None


def at_distance(parts: Sequence[fmpq_mpoly], by: Fraction) -> list[fmpz_mpoly]:
    """Return equations for where a rational map's length is `by`, and stationary."""
    excess = _square(parts[:-1]) - (parts[-1] * to_fmpq(by)) ** 2
    return rings.clear_denominators([excess, *_gradient(parts)] if by else parts[:-1])


def _crossing(first: Any, second: Any) -> tuple[Any, Any] | None:
    found = intersect(first.shape, second.shape)
    places = [(each.s, each.t) for each in found.crossings[:1]] + [(each.s[0], each.t[0]) for each in found.overlaps]
    return places[0] if places else None
