"""Tordesillas and How, "MINVO basis: finding simplexes with minimum volume enclosing polynomial curves"."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import combinations, pairwise

from exactgeo.algebra.polynomial import Polynomial
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import InputError, UndecidedError
from exactgeo.polytopes.polytope import Polytope
from exactgeo.queries.enclosures.basis import Basis
from exactgeo.queries.enclosures.conversion import convert_points, polynomial_basis
from exactgeo.queries.enclosures.enclosure import enclose
from exactgeo.queries.enclosures.minvo import minvo_basis
from exactgeo.shapes.bezier import Bezier
from exactgeo.theorems.identities import difference
from exactgeo.theorems.inequalities import inequality
from exactgeo.theorems.theorem import Chapter, Steps, determinant, letters, unless

chapter = Chapter("Tordesillas and How")
t = Polynomial("t")

_SLACK = 1 + Fraction(1, 10**12)


def _printed_cubics(degree: int) -> list[Polynomial]:
    halves = "-0.4302*t^3 + 0.4568*t^2 - 0.02698*t + 0.0004103", "0.8349*t^3 - 0.4568*t^2 - 0.7921*t + 0.4996"
    return [Polynomial(text)(sign * t) for text in halves for sign in (1, -1)]


@chapter.theorem("Problem 3 and Table 3", "proved for all t", lambda n: minvo_basis(n).polynomials, degree=(3, 1, 20))
def minvo_is_feasible(basis: Callable[[int], Sequence[Polynomial]], degree: int) -> Steps:
    """With rational roots and exactly solved scales, the MINVO polynomials are not negative on [-1, 1], and add up
    to 1."""
    for i, polynomial in enumerate(polynomials := basis(degree)):
        outcome = inequality(polynomial, ">=", 0, Interval(-1, 1))
        yield None if outcome else {"row": i, **outcome.witness, "value": polynomial(*outcome.witness.values())}
    yield difference(sum(polynomials), 1)


chapter.as_printed(
    minvo_is_feasible,
    "The cubics of Table 3, with their four printed digits, are not negative on [-1, 1], and add up to 1.",
    _printed_cubics,
    degree=(3, 3, 3),
)


@chapter.theorem(
    "Section 6.1", "proved against all bases, by the library's bound in Arb", minvo_basis, degree=(3, 1, 30)
)
def minvo_is_optimal(basis: Callable[[int], Basis], degree: int) -> Steps:
    """No feasible basis has a determinant above 1 + 1e-12 times that of the MINVO basis."""
    best, allowed = minvo_basis(degree), basis(degree).determinant * _SLACK
    yield unless(best.determinant <= allowed, rival=best)
    if best.optimality != "proved global" or best.gap is None or best.determinant * (1 + best.gap) > allowed:
        raise UndecidedError(f"global optimality was not proved at degree {degree}")


@chapter.theorem(
    "Table 3", "proved by computing them", {3: ("2.360", "254.9"), 5: ("22.27", "1.924e9"), 7: ("902.7", "2.997e21")}
)
def minvo_volume_ratios(ratios: dict[int, Sequence[str]]) -> Steps:
    """To four digits, MINVO's simplex is 2.360 and 254.9 times smaller than Bernstein's and the B-spline's at degree
    3, 22.27 and 1.924e9 times at degree 5, and 902.7 and 2.997e21 times at degree 7."""
    for degree, printed in ratios.items():
        for name, ratio in zip(("bernstein", "bspline"), map(Fraction, printed)):
            found = minvo_basis(degree).determinant / polynomial_basis(name, degree).determinant
            unit = Fraction(10) ** (len(str(int(ratio))) - 4)
            yield unless(abs(found - ratio) <= unit / 2, degree=degree, basis=name, ratio=float(found))


@chapter.theorem(
    "Sections 5.2 and 9.1",
    "proved for all curves, in the MINVO, Bernstein and B-spline bases",
    lambda basis: basis.determinant,
    degree=(3, 1, 4),
)
def simplex_volume(factor: Callable[[Basis], Fraction], degree: int) -> Steps:
    """In each basis A, the control points V = P A^-1 give back the curve, and their simplex has the volume
    |det P| / (n! |det A|), where P lacks its constant column. So the best basis does not depend on the curve."""
    powers = [letters(f"p{k}_", degree) for k in range(degree + 1)]
    curve = [sum(row[axis] * t ** (degree - k) for k, row in enumerate(powers)) for axis in range(degree)]
    for name in ("minvo", "bernstein", "bspline"):
        basis = polynomial_basis(name, degree)
        points = convert_points(powers, "power", basis)
        yield difference([sum(f * x for f, x in zip(basis.polynomials, axis)) for axis in zip(*points)], curve, A=name)
        volume, expected = (
            Polynomial(determinant([(*point, 1) for point in points])) * factor(basis),
            determinant(powers[:-1]),
        )
        yield difference(-volume, expected) and difference(volume, expected, A=name)


def _hull_factor(n: int) -> Fraction:
    pairs = combinations(range(n + 1), 2)
    return math.prod(
        (Fraction(j - i, j + i) for i, j in pairs), start=Fraction(2 ** math.comb(n + 1, 2), math.factorial(n))
    )


@chapter.theorem(
    "Theorem 1",
    "checked against the exact extrapolation of inscribed polytopes' volumes",
    _hull_factor,
    degree=(3, 1, 5),
)
def hull_volume_formula(factor: Callable[[int], Fraction], degree: int) -> Steps:
    """The convex hull of a curve of degree n on [-1, 1] has the volume |det P| 2^(n (n + 1) / 2) / n! times the
    product over i < j of (j - i) / (j + i)."""
    # Every such curve is an affine image of (t, ..., t^n). The hull of that one's points at 0, ..., N has a volume
    # that is a polynomial in N, and the leading coefficient is the volume on [0, 1].
    order = math.comb(degree + 1, 2)
    points = [[k**power for power in range(1, degree + 1)] for k in range(degree + order + 2)]
    volumes = [Polytope(points[:number]).volume for number in range(degree + 1, len(points) + 1)]
    for _ in range(order):
        volumes = [b - a for a, b in pairwise(volumes)]
    for found in (each * 2**order / math.factorial(order) for each in volumes):
        yield unless(found == factor(degree), volume=found)


@chapter.theorem(
    "Section 6.2", "checked at every degree up to the given one", lambda n: range(1, n + 1), degree=(10, 1, 104)
)
def model_is_feasible(degrees: Callable[[int], Iterable[int]], degree: int) -> Steps:
    """The roots of Equation 4, rounded to 32 bits, give a feasible basis at each degree up to 104."""
    for n in degrees(degree):
        try:
            basis = minvo_basis(n, model=True)
        except InputError as error:
            if "no feasible basis" not in str(error):
                raise
            yield {"degree": n, "scale": "not positive"}
        else:
            yield unless(sum(basis(0)) == 1, degree=n)


chapter.as_printed(
    model_is_feasible,
    "The roots of Equation 4, here rounded to 32 bits, give a feasible basis at every degree, by construction.",
    lambda n: [n],
    degree=(105, 105, 105),
)


@chapter.theorem("Section 9.2", "proved for all cubics that span space", {5: Interval("1.185", "1.195")})
def subdivided_hull(gains: dict[int, Interval]) -> Steps:
    """The hull of the MINVO simplices of a space cubic's five equal pieces is 1.19 times smaller than its simplex."""
    # Ratios of volumes are affine invariant, and all such cubics are affine images of this one.
    curve = Bezier([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)])
    for pieces, gain in gains.items():
        ratio = enclose(curve)[0].volume / enclose(curve, pieces=pieces).hull().volume
        yield unless(ratio in gain, pieces=pieces, times_smaller=round(float(ratio), 4))


chapter.as_printed(
    subdivided_hull,
    "Cutting a cubic into several pieces gives a hull of MINVO simplices that is smaller than its own simplex.",
    dict.fromkeys(range(2, 6), Interval(1, 10)),
)
