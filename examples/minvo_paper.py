"""Reproduce the tables and comparisons of Tordesillas and How's paper on the MINVO basis.

Usage: python examples/minvo_paper.py [CURVES]
CURVES is the number of random curves in each cell of the Monte Carlo tables. The paper took up to 10,000.
"""

import math
import random
import statistics
import sys
from fractions import Fraction

import exactgeo as eg


def gain(basis, name):
    return basis.determinant / eg.polynomial_basis(name, basis.degree).determinant


def numbers(values, form="10.4g"):
    return " ".join(format(float(value), form) for value in values)


def through(points):
    """Return the polynomial curve that passes through the points at evenly spaced parameters."""
    return eg.Bezier(eg.convert_points(points, "lagrange", "bernstein"))


def uniform(rng):
    return Fraction(rng.getrandbits(20), 2**20)


def tables():
    print("Table 2: the roots of each polynomial")
    for n in range(1, 8):
        for i, roots in enumerate(eg.minvo_basis(n).roots):
            print(f"  n = {n}, i = {i}: {numbers(roots)}")

    print("\nTable 3: the matrices")
    for basis in map(eg.minvo_basis, range(1, 8)):
        bernstein, bspline = (float(gain(basis, name)) for name in ("bernstein", "bspline"))
        print(
            f"  n = {basis.degree}: determinant {float(basis.determinant):.4f}, {basis.optimality}; "
            f"{bernstein:.4g} times Bernstein's, {bspline:.4g} times B-spline's"
        )
        for row in basis.matrix:
            print(f"    {numbers(row)}")

    print("\nTable 4: the optimum and the model of Eq. 4")
    degrees = [*range(1, 9), 10, 14, 18]
    models = [eg.minvo_basis(n, model=True) for n in degrees]
    for label, values in {
        "degree": degrees,
        "optimum": [eg.minvo_basis(n).determinant for n in degrees],
        "model": [model.determinant for model in models],
        "log10 model/Bernstein": [math.log10(gain(model, "bernstein")) for model in models],
        "log10 model/B-spline": [math.log10(gain(model, "bspline")) for model in models],
    }.items():
        print(f"  {label:<22}{numbers(values, '8.3g')}")


def subdivision():
    print("\nSection 9.2: one simplex's volume over that of the hull of several")
    curve = eg.Bezier([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)])
    for pieces in (2, 5):
        hull = eg.enclose(curve, pieces=pieces).hull()
        ratio = eg.smallest_simplex(curve).volume / hull.volume
        print(f"  {pieces} pieces: {float(ratio):.2f}, with {len(hull.vertices)} vertices")


def monte_carlo(curves, rng):
    print(f"\nSection 7.1: Bernstein's area or volume over MINVO's, for {curves} curves through random points")
    print("  dimension degree      least     median       most  share above 1")
    for dimension in (2, 3):
        for n in range(dimension, 8):
            ratios = []
            for _ in range(curves):
                curve = through([[2 * uniform(rng) - 1 for _ in range(dimension)] for _ in range(n + 1)])
                ratios.append(float(eg.enclose(curve, basis="bernstein")[0].volume / eg.enclose(curve)[0].volume))
            spread = numbers([min(ratios), statistics.median(ratios), max(ratios)])
            print(f"  {dimension:>9} {n:>6} {spread} {sum(ratio > 1 for ratio in ratios) / curves:>14.0%}")


def against_slefes(curves, rng):
    print(f"\nSection 8: mean measures over MINVO's, for {curves} plane curves through the random walks of Appendix H")
    print(f"  degree pieces {'enclosure':<10}" + " ".join(f"{name:>14}" for name in eg.Measures._fields))
    rivals = {"Bernstein": {"basis": "bernstein"}}
    rivals |= {f"SLEFE {h}": {"basis": "slefe", "breakpoints": h} for h in (2, 4, 8)}
    for n, pieces in ((3, 1), (3, 3), (7, 1), (7, 3)):
        sample = []
        for _ in range(curves):
            walk = [(0, 0)]
            for _ in range(n):
                walk.append([x + uniform(rng) - Fraction("0.15") for x in walk[-1]])
            sample.append(through(walk))
        ours = mean_measures(sample, pieces=pieces)
        for name, options in rivals.items():
            ratios = [a / b for a, b in zip(mean_measures(sample, pieces=pieces, **options), ours)]
            print(f"  {n:>6} {pieces:>6} {name:<10}{numbers(ratios, '14.3g')}")


def mean_measures(curves, **options):
    rows = [map(float, eg.enclose(curve, **options).measures()) for curve in curves]
    return [statistics.mean(column) for column in zip(*rows)]


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 500
    tables()
    subdivision()
    monte_carlo(count, random.Random(0))
    against_slefes(max(count // 20, 1), random.Random(0))
