"""Degenerate pairs of curves, built on purpose, and oracles that share no code with `intersect`."""

import math
from fractions import Fraction
from itertools import pairwise

import sympy
from hypothesis import assume
from hypothesis import strategies as st

import exactgeo as eg
from tests.support import curves, exactly, vectors

S, T = sympy.symbols("s t")
inner = st.sampled_from([Fraction(1, 2), Fraction(1, 3), Fraction(3, 4), Fraction(2, 5)])


def polyline(*corners, starts=None):
    return eg.Path([eg.Bezier(side) for side in pairwise(corners)], starts)


def polygon(*corners):
    return polyline(*corners, corners[0], starts=[0])


def part(curve, lower, upper):
    return curve.split(upper)[0].split(Fraction(lower) / Fraction(upper))[1]


def moved(curve, offset):
    return eg.Bezier([[x + step for x, step in zip(point, offset)] for point in curve.points], curve.weights)


def touching(a, s, t, speed, higher):
    """Return the polynomial curve through a(s) at t, along a's tangent, with the given higher Taylor coefficients."""
    u = eg.symbols("u")
    series = zip(a(s), [speed * x for x in a.derivative()(s)], *higher)
    return eg.Parametric(
        [sum(c * (u - t) ** k for k, c in enumerate(row)) for row in series], ["u"], (0, 1)
    ).to_bezier()


@st.composite
def tangent_pairs(draw, dimension=2):
    a, s, t = draw(curves(dimension, (2, 3))), draw(inner), draw(inner)
    assume(any(a.derivative()(s)))
    higher = draw(st.lists(vectors(dimension), min_size=0, max_size=2))
    return a, touching(a, s, t, draw(st.sampled_from([-2, 1, 3])), higher), s, t


@st.composite
def overlapping_pairs(draw):
    a = draw(curves(2, (1, 3)))
    assume(len(set(a.points)) > 1)
    lower, upper = sorted(draw(st.sets(inner | st.just(Fraction(1)), min_size=2, max_size=2)))
    b, ratio = part(a, lower, upper).elevate(draw(st.integers(0, 1))), draw(st.integers(1, 3))
    b = eg.Bezier(b.points, [w * ratio**k for k, w in enumerate(b.weights or [1] * len(b.points))])
    return a, b.reverse() if draw(st.booleans()) else b, lower, upper


@st.composite
def nudged(draw, curve):
    """Move one coordinate by one unit in the last place of its double."""
    points = [list(point) for point in curve.points]
    i, k = draw(st.integers(0, len(points) - 1)), draw(st.integers(0, curve.dimension - 1))
    points[i][k] += draw(st.sampled_from([1, -1])) * Fraction(math.ulp(float(points[i][k]) or 1.0))
    return eg.Bezier(points, curve.weights)


@st.composite
def grid_paths(draw, closed=False, degrees=(1, 2)):
    """On so small a grid, joints, overlaps and segments of no length are the rule."""
    node, segments, starts = vectors(2, st.integers(0, 3)), [], []
    for _ in range(draw(st.integers(1, 2))):
        corners = draw(st.lists(node, min_size=2, max_size=4))
        starts.append(len(segments))
        for first, last in pairwise(corners + corners[: int(closed or draw(st.booleans()))]):
            segments.append(eg.Bezier([first, *draw(exactly(draw(st.integers(*degrees)) - 1, node)), last]))
    return eg.Path(segments, starts)


def formula(curve, t):
    n, weights = curve.degree, curve.weights or [1] * (curve.degree + 1)
    basis = [sympy.Rational(w) * math.comb(n, i) * t**i * (1 - t) ** (n - i) for i, w in enumerate(weights)]
    return [sum(b * sympy.Rational(x) for b, x in zip(basis, column)) for column in zip(*curve.points)], sum(basis)


def sympy_crossings(a, b):
    """Return the plane crossings as pairs of 50-digit numbers, or `None` if the equations share a factor."""
    (ours, below), (theirs, under) = formula(a, S), formula(b, T)
    f, g = (sympy.Poly(x * under - y * below, S, T) for x, y in zip(ours, theirs))
    if f.is_zero or g.is_zero or f.gcd(g).total_degree():
        return None
    eliminants = [sympy.Poly(sympy.resultant(f.as_expr(), g.as_expr(), gone), kept) for gone, kept in ((T, S), (S, T))]
    ss, ts = (
        [lower for (lower, _), _ in p.intervals(inf=0, sup=1, eps=sympy.Rational(1, 10**90))] if p.degree() > 0 else []
        for p in eliminants
    )
    return [(s, t) for s in ss for t in ts if abs(f(s, t)) + abs(g(s, t)) < sympy.Rational(1, 10**70)]


def summary(found, s=lambda x: x, t=lambda x: x, swap=False):
    """Return the answer as two sets, with the parameters mapped."""
    crossings = {((s(c.s), t(c.t))[:: -1 if swap else 1], c.tangent, c.multiplicity) for c in found.crossings}
    overlaps = {tuple(sorted((s(x), t(y))[:: -1 if swap else 1] for x, y in zip(o.s, o.t))) for o in found.overlaps}
    return crossings, overlaps
