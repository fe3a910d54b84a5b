"""Inequalities in one to four variables, true and false, for the tests and the benchmark."""

import random
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import exactgeo as eg


class Case(NamedTuple):
    name: str
    statement: str
    polynomial: str
    vertices: list
    holds: bool

    @property
    def prove(self):
        return getattr(eg, f"prove_{self.statement}")


def box(*sides):
    return list(product(*sides))


def corner(dimension, size=1):
    return [[size * (i == j) for j in range(dimension)] for i in range(-1, dimension)]


CHEBYSHEV = "2048*x^12 - 6144*x^10 + 6912*x^8 - 3584*x^6 + 840*x^4 - 72*x^2 + 1"
WILKINSON = "*".join(f"(x - {k})" for k in range(1, 13))
MOTZKIN = "x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1"
ROBINSON = "x^6 + y^6 + 1 - x^4*y^2 - x^2*y^4 - x^4 - y^4 - x^2 - y^2 + 3*x^2*y^2"
CAMEL = "4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4"
GOLDSTEIN_PRICE = (
    "(1 + (x + y + 1)^2*(19 - 14*x + 3*x^2 - 14*y + 6*x*y + 3*y^2))"
    " * (30 + (2*x - 3*y)^2*(18 - 32*x + 12*x^2 + 48*y - 36*x*y + 27*y^2))"
)
SCHWEFEL = "(x - y^2)^2 + (y - 1)^2 + (x - z^2)^2 + (z - 1)^2"
DIFFUSION = "-x + 2*y - z - 0.835634534*y*(1 + y)"
CAPRASSE = "-x*z^3 + 4*y*z^2*w + 4*x*z*w^2 + 2*y*w^3 + 4*x*z + 4*z^2 - 10*y*w - 10*w^2 + 2"
VOLTERRA = "x*y^2 + x*z^2 + x*w^2 - 1.1*x + 1"
TOUCHING = "(x - 1/3)^2 + (y^2 - 2)^2"
HEXAGON = [(2, 0), (1, 2), (-1, 2), (-2, 0), (-1, -2), (1, -2)]
UNIT, TWO, HALF = (-1, 1), (-2, 2), ("-1/2", "1/2")

CASES = [
    Case("Chebyshev T12 + 1", "nonnegative", f"{CHEBYSHEV} + 1", box(UNIT), True),
    Case("Chebyshev T12 + 1", "positive", f"{CHEBYSHEV} + 1", box(UNIT), False),
    Case("Chebyshev T12 + 1 - 1e-20", "nonnegative", f"{CHEBYSHEV} + 1 - 1e-20", box(UNIT), False),
    Case("Wilkinson 12 + 2e7", "positive", f"{WILKINSON} + 2e7", box((0, 13)), True),
    Case("Taylor's cosine", "convex", "-1 + x^2/2 - x^4/24 + x^6/720", box(("-3/2", "3/2")), True),
    Case("touching at (1/3, √2)", "nonnegative", TOUCHING, box(TWO, TWO), True),
    Case("touching at (1/3, √2)", "positive", TOUCHING, box(TWO, TWO), False),
    Case("Motzkin", "nonnegative", MOTZKIN, box(TWO, TWO), True),
    Case("Motzkin - 1e-9", "nonnegative", f"{MOTZKIN} - 1e-9", box(("-3/2", 2), ("-3/2", 2)), False),
    Case("Robinson on a hexagon", "nonnegative", ROBINSON, HEXAGON, True),
    Case("six-hump camel + 1.0317", "positive", f"{CAMEL} + 1.0317", box((-3, 3), TWO), True),
    Case("six-hump camel + 1.0316", "nonnegative", f"{CAMEL} + 1.0316", box((-3, 3), TWO), False),
    Case("Goldstein-Price - 3", "nonnegative", f"{GOLDSTEIN_PRICE} - 3", box(TWO, TWO), True),
    Case("Himmelblau", "positive", "(x^2 + y - 11)^2 + (x + y^2 - 7)^2", box((-5, 0), (-5, 5)), False),
    Case("Rosenbrock", "convex", "100*(y - x^2)^2 + (1 - x)^2", box(TWO, TWO), False),
    Case("quartic norm", "convex", "(x^2 + y^2)^2 + (x - y)^4", HEXAGON, True),
    Case("AM-GM", "nonnegative", "x^3 + y^3 + z^3 - 3*x*y*z", box(*[(0, 1)] * 3), True),
    Case("Schur", "nonnegative", "x*(x-y)*(x-z) + y*(y-x)*(y-z) + z*(z-x)*(z-y)", corner(3), True),
    Case("Choi-Lam", "nonnegative", "x^4*y^2 + y^4*z^2 + z^4*x^2 - 3*x^2*y^2*z^2", box(*[UNIT] * 3), True),
    Case("Schwefel", "nonnegative", SCHWEFEL, box(*[(-10, 10)] * 3), True),
    Case("Schwefel - 1e-6", "nonnegative", f"{SCHWEFEL} - 1e-6", box(*[(-10, 10)] * 3), False),
    Case("reaction-diffusion", "positive", f"{DIFFUSION} + 36.7127", box(*[(-5, 5)] * 3), True),
    Case("coupled quartic", "convex", "x^4 + y^4 + z^4 + (x + y + z)^4 + x^2 + y^2 + z^2 + x*y*z", corner(3), True),
    Case("Caprasse + 3.1801", "nonnegative", f"{CAPRASSE} + 3.1801", box(*[HALF] * 4), True),
    Case("Caprasse + 3.18", "nonnegative", f"{CAPRASSE} + 3.18", box(*[HALF] * 4), False),
    Case("Lotka-Volterra + 20.801", "positive", f"{VOLTERRA} + 20.801", box(*[TWO] * 4), True),
    Case("AM-GM", "nonnegative", "x^4 + y^4 + z^4 + w^4 - 4*x*y*z*w", box(*[UNIT] * 4), True),
    Case("product on a simplex", "nonnegative", "1/3126 - x*y*z*w*(1 - x - y - z - w)", corner(4), False),
    Case("product on a simplex", "positive", "1/3000 - x*y*z*w*(1 - x - y - z - w)", corner(4), True),
    Case("cubic saddle", "convex", "x^2 + y^2 + z^2 + w^2 - 3*x*y*z", box(*[(0, 1)] * 4), False),
]


def dense_on_a_ball(variables, degree, seed):
    """Return a claim with every monomial, whose bound is a tenth of the sampled range below the least sample."""
    rng, names = random.Random(seed), "xyzw"[:variables]
    monomials = [e for e in product(range(degree + 1), repeat=variables) if sum(e) <= degree]
    text = " + ".join(
        "*".join([f"({rng.choice([-1, 1]) * rng.randint(1, 9)})", *(f"{x}^{k}" for x, k in zip(names, e) if k)])
        for e in monomials
    )
    polynomial, values = eg.Polynomial(text), []
    while len(values) < 1000:
        point = [Fraction(rng.randint(-64, 64), 64) for _ in names]
        if sum(x * x for x in point) <= 1:
            values.append(polynomial(*point))
    bound = (min(values) - (max(values) - min(values)) / 10) // 1
    return f"{text} >= {bound}", [" + ".join(f"{x}^2" for x in names) + " <= 1"]
