"""Exact splines against SymPy's exact ones and geomdl's floating ones.

SymPy's spline is built before its clock starts, and its product is brought to one expanded polynomial a span.
"""

import random
import statistics
from fractions import Fraction

import sympy
from geomdl import NURBS, BSpline

import exactgeo as eg
from tests.benchmarks.harness import median_seconds, report, seconds

X = sympy.Symbol("x")
SPANS = 10


def clamped_knots(rng, spans):
    return [0] * 4 + [Fraction(k, 1024) for k in sorted(rng.sample(range(1, 1024), spans - 1))] + [1] * 4


def random_spline(rng):
    return eg.Spline(3, clamped_knots(rng, SPANS), [Fraction(rng.randint(-999, 999), 100) for _ in range(SPANS + 3)])


def in_sympy(spline):
    basis = sympy.bspline_basis_set(3, tuple(map(sympy.Rational, spline.knots)), X)
    terms = [(sympy.Rational(c), f) for c, f in zip(spline.coefficients, basis)]
    pieces = []
    for a, b in zip(spline.breaks, spline.breaks[1:]):
        middle = sympy.Rational((a + b) / 2)
        polynomial = sum(c * next(e for e, holds in f.args if holds.subs(X, middle)) for c, f in terms)
        pieces.append((polynomial.expand(), sympy.Rational(b) >= X))
    return sum(c * f for c, f in terms), sympy.Piecewise(*pieces)


def against_sympy(rng):
    splines = [random_spline(rng) for _ in range(6)]
    sums, folded = zip(*map(in_sympy, splines))
    sites = [(i % 6, Fraction(rng.randrange(10**6), 10**6)) for i in range(240)]
    for case, peer, forms, number in (
        ("at first", "SymPy, B-spline sum", sums, 18),
        ("40 times", "SymPy, one Piecewise", folded, None),
    ):
        ours = median_seconds(lambda site: splines[site[0]](site[1]), sites[:number])
        theirs = median_seconds(lambda site, f=forms: f[site[0]].subs(X, sympy.Rational(site[1])), sites[:number])
        report(f"evaluate a cubic of {SPANS} spans, {case}", ours, peer, theirs, 100)
    assert splines[0](sites[0][1]) == sums[0].subs(X, sympy.Rational(sites[0][1]))

    ours = median_seconds(lambda i: splines[i] * splines[i + 1], (0, 2, 4))
    theirs = median_seconds(lambda i: sympy.piecewise_fold(folded[i] * folded[i + 1]).expand(), (0, 2, 4))
    report(f"multiply cubics of {SPANS} spans", ours, "SymPy, one Piecewise", theirs, 100)

    data = [(sorted(rng.sample(range(999), 20)), [rng.randint(-99, 99) for _ in range(20)]) for _ in range(3)]
    ours = median_seconds(lambda pair: eg.Spline.interpolate(*pair), data)
    theirs = median_seconds(lambda pair: sympy.interpolating_spline(3, X, *pair), data)
    report("interpolate 20 values", ours, "SymPy", theirs, 100)


def against_geomdl(rng):
    for spans, rational in ((10, False), (10, True), (1000, True)):
        times = {"evaluate": [], "insert a knot in": []}
        for _ in range(40):
            knots = [float(t) for t in clamped_knots(rng, spans)]
            points = [[rng.uniform(-9, 9) for _ in range(3)] for _ in range(spans + 3)]
            weights = [rng.uniform(1, 2) for _ in points] if rational else None
            curve, peer = eg.NURBS(3, knots, points, weights), (NURBS if rational else BSpline).Curve()
            peer.degree, peer.ctrlpts, peer.knotvector = 3, points, knots
            if rational:
                peer.weights = weights
            sites, t = [rng.random() for _ in range(9)], rng.random()
            times["evaluate"].append((median_seconds(curve, sites), median_seconds(peer.evaluate_single, sites)))
            times["insert a knot in"].append((seconds(curve.insert_knot, t)[0], seconds(peer.insert_knot, t)[0]))
        for action, pairs in times.items():
            ours, theirs = map(statistics.median, zip(*pairs))
            report(f"{action} {spans:,} {'rational ' * rational}spans", ours, "geomdl, floats", theirs, 0.2)


def run():
    rng = random.Random()
    against_sympy(rng)
    against_geomdl(rng)
