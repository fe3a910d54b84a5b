"""The classical theorems on Bézier curves and B-splines. Each coordinate is a scalar, so scalars prove them all."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from math import comb
from typing import Any

from exactgeo.algebra.polynomial import Polynomial
from exactgeo.algebra.rational_function import simplest, substituted
from exactgeo.algebra.reals.interval import Interval
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.spline import Spline
from exactgeo.theorems.identities import difference
from exactgeo.theorems.inequalities import inequality
from exactgeo.theorems.theorem import Chapter, Operand, Steps, bernstein_sum, letters

chapter = Chapter("Classical")
t = Polynomial("t")

_ALL = "proved for all coefficients and all t"
_ANY_KNOTS = "on all clamped knots from 0 to 1 whose inner ones are simple"


def _curve(coefficients: Sequence[Operand]) -> Bezier:
    return Bezier([[c] for c in coefficients])


def _neighbours(points: Sequence[Operand]) -> Iterable[tuple[Operand, Operand]]:
    """Pair each point with the one before it, with zeros beyond the ends."""
    return pairwise([0, *points, 0])


def _pieces(degree: int, knots: Sequence[Operand], coefficients: Sequence[Operand]) -> list[Bezier]:
    return list(NURBS(degree, knots, [[c] for c in coefficients]).pieces())


def _has_symbolic_knots(degree: int, spans: int) -> bool:
    """The cost of symbolic knots grows exponentially with the sizes."""
    return degree + spans <= 7


def _knots(degree: int, spans: int) -> list[Any]:
    """Return clamped knots: symbols if that is feasible, and else numbers with uneven steps."""
    numbers = [Fraction(k * (k + 1), 2) for k in range(spans + 1)]
    breaks: list[Operand] = [0, *letters("k", spans - 1), 1] if _has_symbolic_knots(degree, spans) else [*numbers]
    return [breaks[0]] * degree + breaks + [breaks[-1]] * degree


def _by_knots(symbolic: str, numeric: str) -> Callable[[int, int], str]:
    """Return the scope of a theorem on `_knots`."""
    return lambda degree, spans: symbolic if _has_symbolic_knots(degree, spans) else numeric


@chapter.theorem("", "proved for all t", 1, degree=(4, 0, 200))
def partition_of_unity(total: int, degree: int) -> Steps:
    """The Bernstein polynomials C(n, i) t^i (1 - t)^(n - i) add up to 1."""
    yield difference(bernstein_sum([1] * (degree + 1), t), total)


@chapter.theorem(
    "",
    _by_knots(f"proved for all t, {_ANY_KNOTS}", "proved for all t, on the knots 0, 1, 3, 6, ..."),
    1,
    degree=(3, 0, 20),
    spans=(3, 1, 10),
)
def bspline_partition_of_unity(total: int, degree: int, spans: int) -> Steps:
    """The B-splines of a knot vector add up to 1 on its domain."""
    for span, pieces in enumerate(zip(*(spline.pieces() for spline in Spline.basis(degree, _knots(degree, spans))))):
        yield difference(sum(piece(t) for piece in pieces), total, span=span)


@chapter.theorem("", "proved for all control points", Interval(0, 1), degree=(3, 1, 40))
def convex_hull_property(domain: Interval, degree: int) -> Steps:
    """On [0, 1], a Bézier curve is a combination of its control points with weights >= 0 that add up to 1."""
    points = letters("p", degree + 1)
    (curve,) = _curve(points)(t)
    weights = [curve.derivative(point) for point in points]
    yield difference([curve, sum(weights)], [sum(w * p for w, p in zip(weights, points)), 1])
    for weight in weights:
        yield inequality(weight, ">=", 0, domain).witness


@chapter.theorem("", _ALL, lambda n, before, after: n * (after - before), degree=(4, 1, 40))
def derivative_formula(step: Callable[[int, Polynomial, Polynomial], Polynomial], degree: int) -> Steps:
    """The derivative of a Bézier curve of degree n has the control points n (p[i+1] - p[i])."""
    points = letters("p", degree + 1)
    slopes = [step(degree, *pair) for pair in pairwise(points)]
    yield difference(bernstein_sum(points, t).derivative("t"), bernstein_sum(slopes, t))
    yield difference(_curve(points).derivative(), _curve(slopes))


@chapter.theorem("", _ALL, lambda n, i: Fraction(i, n + 1), degree=(3, 0, 40))
def degree_elevation(share: Callable[[int, int], Fraction], degree: int) -> Steps:
    """A curve of degree n is that of degree n + 1 with the points s p[i-1] + (1 - s) p[i], where s = i / (n + 1)."""
    points = letters("p", degree + 1)
    padded = enumerate(_neighbours(points))
    raised = [share(degree, i) * before + (1 - share(degree, i)) * point for i, (before, point) in padded]
    yield difference(bernstein_sum(raised, t), bernstein_sum(points, t))
    yield difference(_curve(points).elevate().points, _curve(raised).points)


@chapter.theorem("", f"{_ALL} and c", lambda c, u: (c * u, c + (1 - c) * u), degree=(3, 1, 12))
def de_casteljau_subdivision(
    parameters: Callable[[Polynomial, Polynomial], Sequence[Polynomial]], degree: int
) -> Steps:
    """The sides of de Casteljau's triangle at c are the control points of the curve on [0, c] and on [c, 1]."""
    points, c = letters("p", degree + 1), Polynomial("c")
    for half, parameter in zip(_curve(points).split(c), parameters(c, t)):
        yield difference(bernstein_sum([x for (x,) in half.points], t), bernstein_sum(points, parameter))


@chapter.theorem(
    "",
    _ALL,
    lambda m, n, i, j: Fraction(comb(m, i) * comb(n, j), comb(m + n, i + j)),
    degree=(3, 0, 15),
    other_degree=(2, 0, 15),
)
def product_formula(factor: Callable[[int, int, int, int], Fraction], degree: int, other_degree: int) -> Steps:
    """The product of Bézier polynomials of degrees m and n has the coefficients c[k], the sum over i + j = k of
    a[i] b[j] C(m, i) C(n, j) / C(m + n, k)."""
    a, b = letters("a", degree + 1), letters("b", other_degree + 1)
    c: list[Operand] = [0] * (degree + other_degree + 1)
    for i, x in enumerate(a):
        for j, y in enumerate(b):
            c[i + j] += factor(degree, other_degree, i, j) * x * y
    yield difference(bernstein_sum(c, t), bernstein_sum(a, t) * bernstein_sum(b, t))
    first, second = (Spline(len(each) - 1, [0] * len(each) + [1] * len(each), each) for each in (a, b))
    yield difference((first * second).coefficients, c)


@chapter.theorem(
    "",
    _by_knots(
        f"{_ALL}, {_ANY_KNOTS}, for every x inside the domain",
        f"{_ALL}, on the knots 0, 1, 3, 6, ..., for x at a third of each span and at each inner knot",
    ),
    lambda x, lower, upper: (x - lower) / (upper - lower),
    degree=(3, 1, 10),
    spans=(3, 1, 10),
)
def knot_insertion(share: Callable[[Operand, Operand, Operand], Operand], degree: int, spans: int) -> Steps:
    """Inserting a knot x keeps the curve, if the points become (1 - s) p[i-1] + s p[i], where s is
    (x - k[i]) / (k[i+n] - k[i]), cut to [0, 1]."""
    knots, points = _knots(degree, spans), letters("p", degree + spans)
    pieces = _pieces(degree, knots, points)
    spline = Spline(degree, knots, points)
    is_symbolic = _has_symbolic_knots(degree, spans)
    for last in range(degree, degree + spans):  # Each x is at knots[last], or else between it and the next.
        lower, upper = knots[last : last + 2]
        third = lower + (upper - lower) * Fraction(1, 3)
        for x, tried in [(Polynomial("x") if is_symbolic else third, third), (lower, lower)][: 1 + (last > degree)]:
            ends = enumerate(zip(knots, knots[degree:]))
            shares: list[Operand] = [
                0 if i > last else 1 if i + degree <= last else share(x, *pair) for i, pair in ends
            ]
            new = [(1 - s) * before + s * point for s, (before, point) in zip(shares, _neighbours(points))]
            parts, at = list(pieces), last - degree
            if x != lower:
                parts[at : at + 1] = parts[at].split((x - lower) / (upper - lower))
            refined = _pieces(degree, [*knots[: last + 1], x, *knots[last + 1 :]], new)
            yield difference([part.points for part in refined], [part.points for part in parts], knot=x)
            expected = [substituted(simplest(each), {"x": tried}) for each in new]
            yield difference(spline.insert_knot(tried).coefficients, expected, knot=tried)
