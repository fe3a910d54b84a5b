"""Crossings of curves, beside the `bezier` package, OpenCascade and SymPy, with each peer's wrong answers.

An answer is wrong if it raises, has another number of crossings or overlaps, or misses one by 1e-6 of the size.
Every library gets its own curve objects before the clock starts.
"""

import gc
import math
import random
import statistics
import warnings
from fractions import Fraction
from importlib.util import find_spec

import numpy as np
import sympy
from OCP.collections import Array1_gp_Pnt2d
from OCP.Geom2d import Geom2d_BezierCurve
from OCP.Geom2dAPI import Geom2dAPI_InterCurveCurve
from OCP.gp import gp_Pnt2d

import exactgeo as eg
from tests.benchmarks.harness import duration, report, seconds
from tests.queries.curves import S, T, formula, part, touching

draw = random.Random(7)


def random_pair():
    return [eg.Bezier([(draw.random(), draw.random()) for _ in range(4)]) for _ in range(2)]


def integer_cubic(scale):
    return eg.Bezier([(scale * draw.randint(-50, 50), scale * draw.randint(-50, 50)) for _ in range(4)])


def tangent_pair():
    """The scales make every coordinate an integer, so that the floating peers get the same curves."""
    a, higher = integer_cubic(81), [(81 * draw.randint(-99, 99), 81 * draw.randint(-99, 99)) for _ in range(2)]
    return a, touching(a, Fraction(1, 3), Fraction(2, 3), 9, higher)


def overlapping_pair():
    a = integer_cubic(125)
    return part(a, 0, Fraction(4, 5)), part(a, Fraction(1, 5), 1).reverse()


def run_bezier(a, b):
    return a, a.intersect(b)


def prepare_bezier(curve):
    import bezier

    return bezier.Curve(np.asfortranarray(np.array(curve.points, float).T), curve.degree)


def read_bezier(found):
    """It gives an overlap as its two ends."""
    curve, (parameters, _) = found
    return [curve.evaluate(s).ravel() for s in parameters], None


def prepare_occ(curve):
    poles = Array1_gp_Pnt2d(1, curve.degree + 1)
    for index, point in enumerate(curve.points, 1):
        poles.SetValue(index, gp_Pnt2d(*map(float, point)))
    return Geom2d_BezierCurve(poles)


def read_occ(found):
    points = (found.Point(k) for k in range(1, found.NbPoints() + 1))
    return [point.Coord() for point in points], found.NbSegments()


def run_sympy(f, g):
    """It finds the exact parameters of crossings and of an overlap's ends, and is spared pairing them."""
    common = f.gcd(g)
    f, g = f.exquo(common), g.exquo(common)
    polynomials = [f.resultant(g), f.reorder(T, S).resultant(g.reorder(T, S))]
    polynomials += [common.eval(x, end) for x in (S, T) for end in (0, 1)] if common.total_degree() else []
    return [[root for root in p.real_roots() if 0 <= root <= 1] for p in polynomials]


def prepare_sympy(a, b):
    return [sympy.Poly(x - y, S, T) for x, y in zip(formula(a, S)[0], formula(b, T)[0])]


def timed(function, pairs):
    """Return the mean time and the answers."""

    def attempt(pair):
        try:
            return function(*pair)
        except (NotImplementedError, ValueError):
            return None

    gc.freeze()  # Or collections would walk the inputs and the peers' modules, at the cost of whoever set them off.
    took, answers = seconds(lambda: list(map(attempt, pairs)))
    return took / len(pairs), answers


def is_wrong(curve, truth, points, overlaps):
    known = [crossing.s for crossing in truth.crossings]
    if overlaps is None:
        known += [s for overlap in truth.overlaps for s in overlap.s]
    if len(points) != len(known) or overlaps not in (None, len(truth.overlaps)):
        return True
    allowed = 1e-6 * max(abs(x) for point in curve.points for x in point)
    return any(min(math.dist(curve(float(s)), point) for point in points) > allowed for s in known)


def compare(name, pairs, goals):
    """Take turns on slices of the pairs, so that a change in the machine's speed falls on all alike."""
    peers = {
        "bezier": (prepare_bezier, run_bezier, read_bezier),
        "OpenCascade": (prepare_occ, Geom2dAPI_InterCurveCurve, read_occ),
    }
    if find_spec("bezier") is None:  # It has no build for Python 3.13.
        del peers["bezier"]
    times, wrong = dict.fromkeys([*peers, "ours", "SymPy"], 0.0), dict.fromkeys(peers, 0)
    for turn in (pairs[k::10] for k in range(10)):
        took, truths = timed(eg.intersect, turn)
        times["ours"] += took / 10
        for peer, (prepare, function, read) in peers.items():
            took, answers = timed(function, [list(map(prepare, pair)) for pair in turn])
            times[peer] += took / 10
            results = zip(turn, truths, answers)
            wrong[peer] += sum(each is None or is_wrong(a, truth, *read(each)) for (a, _), truth, each in results)
        if "SymPy" in goals:
            times["SymPy"] += timed(run_sympy, [prepare_sympy(*pair) for pair in turn])[0] / 10
    for peer in peers:
        report(name, times["ours"], f"{peer}, {wrong[peer]}/{len(pairs)} wrong", times[peer], goals.get(peer))
    if "SymPy" in goals:
        report(name, times["ours"], "SymPy", times["SymPy"], goals["SymPy"])


def with_every_double():
    """`bezier` returns doubles, so ours are read too. They are correctly rounded."""

    def rounded(a, b):
        return [(float(c.s), float(c.t)) for c in eg.intersect(a, b).crossings]

    if find_spec("bezier") is not None:
        turns = [[random_pair() for _ in range(500)] for _ in range(10)]
        times = [(timed(rounded, t)[0], timed(run_bezier, [list(map(prepare_bezier, p)) for p in t])[0]) for t in turns]
        ours, theirs = map(statistics.median, zip(*times))
        report("random cubics, with every float(s), float(t)", ours, "bezier", theirs, 1)


def ring(size, lobes, phase):
    """Return a closed path of cubics on a wavy circle. Two of them cross about `lobes` times."""
    angles = (math.tau * k / (3 * size) + phase for k in range(3 * size))
    radii = ((angle, 1 + math.sin(lobes * angle + phase) / lobes) for angle in angles)
    points = [(radius * math.cos(angle), radius * math.sin(angle)) for angle, radius in radii]
    return eg.Path([eg.Bezier([*points, points[0]][k : k + 4]) for k in range(0, 3 * size, 3)])


def long_paths():
    took = {}
    for size in (1_000, 10_000):
        pairs = ([ring(size, size // lobe, draw.random()) for lobe in (10, 13)] for _ in range(5))
        took[size], (found,) = min((timed(eg.intersect, [pair]) for pair in pairs), key=lambda run: run[0])
        print(f"two paths of {size:,} cubics: {duration(took[size])}, {len(found.crossings):,} crossings")
    growth, allowed = took[10_000] / took[1_000], 10 * math.log(10_000) / math.log(1_000)
    print(f"growth {growth:.1f}, where n log n gives {allowed:.1f}: {'met' if growth < 1.25 * allowed else 'MISSED'}")
    path, points = ring(1_000, 100, 0.5), np.random.default_rng(0).random((1_000_000, 2)) * 2.2 - 1.1
    eg.batch.classify(path, [(0, 0)])
    print(f"batch.classify against 1,000 cubics: {duration(seconds(eg.batch.classify, path, points)[0] / 1e6)} a point")


def run():
    warnings.simplefilter("ignore")
    for pair in (random_pair(), tangent_pair()):  # Loads the kernel and the modules.
        eg.intersect(*pair)
        run_sympy(*prepare_sympy(*pair))
    compare("random cubics", [random_pair() for _ in range(5000)], {"bezier": 0.5, "OpenCascade": 1})
    with_every_double()
    compare("tangent cubics", [tangent_pair() for _ in range(300)], {"SymPy": 20})
    compare("overlapping cubics", [overlapping_pair() for _ in range(300)], {"SymPy": 20})
    long_paths()
