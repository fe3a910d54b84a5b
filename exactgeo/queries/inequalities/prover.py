"""Is this polynomial non-negative, positive or convex on this region?

A `polynomial` is text, a `Polynomial` or a SymPy expression, and a `region` is an `Interval` or a `Polytope`. A scalar
`BezierSimplex` is both at once. The variables x, y, z, w or x0, x1, ... name the axes; for others, give `variables`.
In one and two variables every statement is decided. In more, `UndecidedError` says that `budget` ran out.
"""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.errors import LimitError, UndecidedError
from exactgeo.queries.inequalities import hessian
from exactgeo.queries.inequalities.evidence import inequality_certificate
from exactgeo.queries.inequalities.extrema import rough_minimum
from exactgeo.queries.inequalities.positivity import counterexample
from exactgeo.queries.inequalities.searches import Search, first_found, read_budget
from exactgeo.queries.inequalities.statements import BUDGET, Subject, read_subject
from exactgeo.results import Verdict, verdict


def prove_nonnegative(polynomial: Any, region: Any = None, *, variables: Any = None, budget: int = BUDGET) -> Verdict:
    """Decide whether the polynomial is 0 or more on the whole region. If not, the witness is a rational point.

    >>> from exactgeo import Interval, Polytope
    >>> prove_nonnegative("(x - 1/3)^2 + (y^2 - 2)^2", Polytope([(0, 0), (2, 0), (0, 2)]))
    Verdict(True)
    >>> prove_nonnegative("x^3 - x", Interval(0, 2))
    Verdict(False, witness=(Fraction(2, 3),))
    """
    return _sign(read_subject(polynomial, region, variables), read_budget(budget), strict=False)


def prove_positive(polynomial: Any, region: Any = None, *, variables: Any = None, budget: int = BUDGET) -> Verdict:
    """Decide whether the polynomial is above 0 on the region. If it only touches 0, the witness may be irrational.

    >>> from exactgeo import Polytope
    >>> prove_positive("(x - 1/3)^2 + (y^2 - 2)^2", Polytope([(0, 0), (2, 0), (0, 2)]))
    Verdict(False, witness=(Fraction(1, 3), Algebraic('x**2 - 2', 1)))
    """
    subject, budget = read_subject(polynomial, region, variables), read_budget(budget)
    verdict = _sign(subject, budget, strict=True)
    if any(isinstance(x, Algebraic) for x in verdict.witness or ()):
        # One factor's zero may have been found before another's change of sign.
        with suppress(UndecidedError, LimitError):
            negative, spent = subject.decide(counterexample(subject.flint, subject.region, strict=False), budget)
            return verdict if negative is None else _verdict(subject, "positive", negative, spent)
    return verdict


def prove_convex(polynomial: Any, region: Any = None, *, variables: Any = None, budget: int = BUDGET) -> Verdict:
    """Decide whether the polynomial is convex on the region, which may be flat.

    If not, the witness is two rational points a and b of the region, with p((a + b) / 2) > (p(a) + p(b)) / 2.

    >>> from exactgeo import Interval
    >>> prove_convex("x^4", Interval(-1, 1))
    Verdict(True)
    >>> prove_convex("x^3", Interval(-1, 0)).witness
    ((Fraction(-1, 1),), (Fraction(0, 1),))
    """
    subject, budget = read_subject(polynomial, region, variables), read_budget(budget)
    if subject.region.is_empty:
        return _verdict(subject, "convex", None, 0)
    return _verdict(subject, "convex", *subject.decide(hessian.concave_chord(subject.flint, subject.region), budget))


def prove_strongly_convex(
    polynomial: Any, vertices: Any = None, *, variables: Any = None, budget: int = BUDGET
) -> Verdict:
    """Decide Goodman and Peters' strong convexity on a simplex, whose `vertices` are in order (their Lemma 3.2).

    If it fails, the witness is (point, i, j): there, the derivative along V[i] - V[i-1] and V[j] - V[j-1] is positive.

    >>> bool(prove_strongly_convex("x^2 + y^2", [(0, 0), (4, 0), (-1, 1)]))
    False
    """
    subject, budget = read_subject(polynomial, vertices, variables, is_simplex=True), read_budget(budget)
    derivatives = hessian.mixed_derivatives(subject.flint, subject.vertices)

    def of_edges(edges: tuple[int, int]) -> Search[Any]:
        point = yield from counterexample(derivatives[edges], subject.region, strict=False)
        return point and (point, *edges)

    return _verdict(subject, "strongly convex", *subject.decide(first_found(map(of_edges, derivatives)), budget))


def _sign(subject: Subject, budget: int, *, strict: bool) -> Verdict:
    statement = "positive" if strict else "nonnegative"
    if subject.region.is_empty:
        return _verdict(subject, statement, None, 0)
    try:
        found, spent = subject.decide(counterexample(subject.flint, subject.region, strict=strict), budget)
    except UndecidedError as error:
        error.bounds = rough_minimum(subject, budget // 4)
        raise
    return _verdict(subject, statement, found, spent)


def _verdict(subject: Subject, statement: str, witness: Any, spent: int) -> Verdict:
    certify = partial(inequality_certificate, subject, statement, witness, spent)
    return verdict(witness is None, witness, (subject.polynomial, subject.given), certify)
