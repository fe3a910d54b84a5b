"""Subdivision against substitution in SymPy, and the provers against z3.

SymPy substitutes each cell's vertices into the power form, by `expand` and by its sparse rings, which are much quicker.
It is spared the division by multinomials. Our parts hold integers over a denominator, so reading every coefficient as a
`Fraction` is timed in a row of its own.

z3 is asked for a counterexample in QF_NRA; for convexity, a point and a direction of negative second derivative.
Neither side's time includes building its input. Each run scales the polynomial anew. A case that z3 does not finish
counts at its time limit, and one that we do not decide counts as if we had taken that long.
"""

import math
import random
import statistics
from importlib.util import find_spec
from itertools import combinations_with_replacement

import exactgeo as eg
from tests.benchmarks.harness import median_seconds, report, seconds
from tests.queries.inequalities.inequalities import CASES

Z3_SECONDS = 4
RUNS = 5


def random_tetrahedron(rng):
    vertices = [[rng.randint(1, 3) + 9 * (i == j) for j in range(3)] for i in range(-1, 3)]
    indices = [tuple(map(uses.count, range(4))) for uses in combinations_with_replacement(range(4), 8)]
    return eg.BezierSimplex(vertices, {index: rng.randint(-999, 999) for index in indices})


def subdivision(rng):
    import sympy

    def barycentric(simplex):
        """Return the polynomial's terms in barycentric coordinates, which are integers."""
        return {
            index: int(value) * math.factorial(8) // math.prod(map(math.factorial, index))
            for index, value in simplex.coefficients.items()
        }

    halves = [
        [[sympy.Rational(point.count(v), 2) for point in cell] for v in range(4)]
        for cell in eg.StandardTriangulation(2, 3)
    ]
    u = sympy.symbols("u:4")
    ring, *gens = sympy.ring(u, sympy.QQ)

    def by_expand(terms):
        form = sympy.Poly(terms, *u).as_expr()
        images = ([sum(c * x for c, x in zip(row, u)) for row in cell] for cell in halves)
        return [sympy.expand(form.xreplace(dict(zip(u, image)))) for image in images]

    def by_rings(terms):
        form = ring(terms)
        images = ([sum(ring(c) * x for c, x in zip(row, gens)) for row in cell] for cell in halves)
        return [form.compose(list(zip(gens, image))) for image in images]

    def timed(function):
        return median_seconds(function, [random_tetrahedron(rng) for _ in range(31)])

    ours, averaging = timed(eg.BezierSimplex.subdivide), timed(lambda simplex: simplex.subdivide(method="averaging"))
    read = timed(lambda simplex: [part.coefficients for part in simplex.subdivide()])
    rings = median_seconds(by_rings, [barycentric(random_tetrahedron(rng)) for _ in range(3)])
    expand = median_seconds(by_expand, [barycentric(random_tetrahedron(rng))])
    report("subdivide a tetrahedron of degree 8", ours, "SymPy, expand", expand, 100)
    report("subdivide a tetrahedron of degree 8", ours, "SymPy, sparse rings", rings, 100)
    report("the same, and read every Fraction", read, "SymPy, sparse rings", rings)
    report('the same with method="averaging"', averaging, "SymPy, expand", expand, 100)
    simplex = random_tetrahedron(rng)
    for part, form in zip(simplex.subdivide(), by_rings(barycentric(simplex))):
        assert barycentric(part * 256) == {index: form.get(index, 0) * 256 for index in part.coefficients}


def z3_solver(statement, polynomial, region):
    import z3

    def term(p):
        powers = ([x**n if n > 1 else x for x, n in zip(point, e) if n] for e in p.terms)
        return z3.Sum([z3.RealVal(0), *(math.prod(m, start=z3.RealVal(c)) for m, c in zip(powers, p.terms.values()))])

    names = polynomial.variables
    point, direction = z3.Reals(names), z3.Reals([f"d{name}" for name in names])
    solver = z3.SolverFor("QF_NRA")
    solver.set("timeout", 1000 * Z3_SECONDS)
    solver.add(*(z3.Sum([a * x for a, x in zip(normal, point)]) <= z3.RealVal(b) for normal, b in region.facets))
    if statement == "convex":
        pairs = [(a, u, b, v) for a, u in zip(names, direction) for b, v in zip(names, direction)]
        solver.add(z3.Sum([term(polynomial.derivative(a).derivative(b)) * u * v for a, u, b, v in pairs]) < 0)
    else:
        solver.add(term(polynomial) <= 0 if statement == "positive" else term(polynomial) < 0)
    return solver


def ours_on(case, polynomial):
    try:
        time, verdict = seconds(case.prove, polynomial, eg.Polytope(case.vertices))
    except eg.UndecidedError:
        return math.inf
    assert bool(verdict) == case.holds, case.name
    return time


def theirs_on(case, polynomial):
    time, answer = seconds(z3_solver(case.statement, polynomial, eg.Polytope(case.vertices)).check)
    assert str(answer) in ("unknown", "unsat" if case.holds else "sat"), case.name
    return math.inf if str(answer) == "unknown" else time


def inequalities(rng):
    rows = []
    for case in CASES:
        polynomials = [eg.Polynomial(case.polynomial) * scale for scale in rng.sample(range(1, 100), RUNS)]
        ours = statistics.median(ours_on(case, polynomial) for polynomial in polynomials)
        theirs = theirs_on(case, polynomials[0])
        if theirs < Z3_SECONDS / 8:
            theirs = statistics.median([theirs, *(theirs_on(case, polynomial) for polynomial in polynomials[1:])])
        stopped, undecided = math.isinf(theirs), math.isinf(ours)
        name = f"{len(case.vertices[0])}D {case.name}, {'' if case.holds else 'not '}{case.statement[:6]}"
        rows.append((Z3_SECONDS if undecided else ours, min(theirs, Z3_SECONDS), stopped))
        report(f"UNDECIDED {name}" if undecided else name, rows[-1][0], "z3", rows[-1][1], stopped=stopped)
    for name, chosen in (("cases", rows), ("that z3 finished", [row for row in rows if not row[2]])):
        ours, theirs = (statistics.geometric_mean(row[side] for row in chosen) for side in (0, 1))
        report(f"geometric mean of the {len(chosen)} {name}", ours, "z3", theirs, 1, stopped=any(r[2] for r in chosen))


def run():
    rng = random.Random()
    subdivision(rng)
    if find_spec("z3") is None:
        print('skipped the provers: for z3, run pip install ".[bench]"')
    else:
        inequalities(rng)
