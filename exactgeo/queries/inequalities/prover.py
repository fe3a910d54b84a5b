"""Is this polynomial non-negative, positive or convex on this region?

A `polynomial` is text, a `Polynomial` or a SymPy expression, and a `region` is an `Interval` or a `Polytope`. A scalar
`BezierSimplex` is both at once. The variables x, y, z, w or x0, x1, ... name the axes; for others, give `variables`,
unless there is only one. In one and two variables every statement is decided. In more, `UndecidedError`
says that `budget` ran out.

The polynomial is factored, since each factor of odd power must keep its sign. For each factor, two searches take turns:

- **Subdivision** triangulates the region, and halves the longest edge of the cell with the least Bézier coefficient. It
  is quick when there is room to spare, but may never end where the polynomial touches zero.
- **Algebra** tests one rational point in each open cell of a cylindrical decomposition, which in one variable is root
  isolation. For strict positivity it then looks for zeros: on the facets, and inside. In two variables those are
  singular points. In more, they are found on slices, or at the roots of Lazard's projection on each axis.

Convexity is the non-negativity of nested principal minors of the Hessian, taken within the affine hull. An extremum is
enclosed by subdivision, in turns with proofs of trial bounds.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

from exactgeo.algebra.numbers import RationalLike
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.errors import LimitError, UndecidedError
from exactgeo.queries.inequalities import hessian
from exactgeo.queries.inequalities.claim_evidence import Z3_ASSUMPTION
from exactgeo.queries.inequalities.decision import Decision
from exactgeo.queries.inequalities.evidence import inequality_certificate
from exactgeo.queries.inequalities.extrema import rough_minimum
from exactgeo.queries.inequalities.on_polytopes import counterexample_of_claim
from exactgeo.queries.inequalities.positivity import Finder, counterexample
from exactgeo.queries.inequalities.searches import Search, first_found, read_budget, within
from exactgeo.queries.inequalities.statements import (
    BUDGET,
    PolynomialLike,
    RegionLike,
    Subject,
    Variables,
    read_subject,
)
from exactgeo.results import Json, Verdict, verdict
from exactgeo.shapes.simplex import BezierSimplex


def prove_nonnegative(
    polynomial: PolynomialLike | BezierSimplex,
    region: RegionLike | None = None,
    *,
    variables: Variables = None,
    budget: int = BUDGET,
) -> Verdict:
    """Decide whether the polynomial is 0 or more on the whole region. If not, the witness is a rational point.

    A scalar `BezierSimplex` serves as polynomial and region at once. Every statement holds on an empty region.

    The variables x, y, z, w or x0, x1, … name the axes. For other names give `variables=`, one an axis, to the query. A
    `Polynomial` that has only other names, one an axis, takes them in the order of its arguments. Against an interval,
    a single variable may have any name. The interval may be SymPy's, if it is closed and has rational ends.

    Every query ends with an answer if at most two variables matter: those that the polynomial uses, within the region's
    affine hull. With more, `budget` bounds the work. If at least the default of 250,000 steps do not suffice, the four
    provers give as many again to the search of `prove`, and a true verdict from that is a `Decision`. When the budget
    runs out, `UndecidedError.bounds` encloses the minimum (for `maximum`, the maximum; for convexity it is `None`).
    Steps are estimated from sizes, so, z3 apart, the outcome is the same on every machine.

    Counterexamples, statements in one variable and proofs by subdivision are checked in full. A cylindrical
    decomposition is not: a factor that needed one is listed under `assumptions`, and the checker proves the rest.
    `.certificate()` gives subdivision more steps than the answer took, to avoid that where it can.

    >>> from exactgeo import Interval, Polytope
    >>> prove_nonnegative("(x - 1/3)^2 + (y^2 - 2)^2", Polytope([(0, 0), (2, 0), (0, 2)]))
    Verdict(True)
    >>> prove_nonnegative("x^3 - x", Interval(0, 2))
    Verdict(False, witness=(Fraction(2, 3),))
    """
    return _sign(read_subject(polynomial, region, variables), read_budget(budget), strict=False)


def prove_positive(
    polynomial: PolynomialLike | BezierSimplex,
    region: RegionLike | None = None,
    *,
    variables: Variables = None,
    budget: int = BUDGET,
) -> Verdict:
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


def prove_convex(
    polynomial: PolynomialLike | BezierSimplex,
    region: RegionLike | None = None,
    *,
    variables: Variables = None,
    budget: int = BUDGET,
) -> Verdict:
    """Decide whether the polynomial is convex on the region, which may be flat.

    If not, the witness is two rational points a and b of the region, with p((a + b) / 2) > (p(a) + p(b)) / 2.

    >>> from exactgeo import Interval
    >>> prove_convex("x^4", Interval(-1, 1))
    Verdict(True)
    >>> prove_convex("x^3", Interval(-1, 0)).witness
    ((Fraction(-1, 1),), (Fraction(0, 1),))
    """
    subject, budget = read_subject(polynomial, region, variables), read_budget(budget)
    return _decide(subject, "convex", partial(hessian.concave_chord, subject.flint, subject.region), budget)


def prove_strongly_convex(
    polynomial: PolynomialLike | BezierSimplex,
    vertices: Iterable[Iterable[RationalLike]] | None = None,
    *,
    variables: Variables = None,
    budget: int = BUDGET,
) -> Verdict:
    """Decide Goodman and Peters' strong convexity on a simplex, whose `vertices` are in order (their Lemma 3.2).

    If it fails, the witness is (point, i, j): there, the derivative along V[i] - V[i-1] and V[j] - V[j-1] is positive.

    >>> bool(prove_strongly_convex("x^2 + y^2", [(0, 0), (4, 0), (-1, 1)]))
    False
    """
    subject, budget = read_subject(polynomial, vertices, variables, is_simplex=True), read_budget(budget)
    derivatives = hessian.mixed_derivatives(subject.flint, subject.vertices)

    def of_edges(edges: tuple[int, int], finder: Finder) -> Search[object]:
        point = yield from finder(derivatives[edges], subject.region, strict=False)
        return point and (point, *edges)

    def search(finder: Finder) -> Search[object]:
        return first_found(of_edges(edges, finder) for edges in derivatives)

    return _decide(subject, "strongly convex", search, budget)


def _sign(subject: Subject, budget: int, *, strict: bool) -> Verdict:
    statement = "positive" if strict else "nonnegative"
    try:
        return _decide(subject, statement, lambda finder: finder(subject.flint, subject.region, strict=strict), budget)
    except UndecidedError as error:
        error.bounds = rough_minimum(subject, budget // 4)
        raise


def _decide(subject: Subject, statement: str, search: Callable[[Finder], Search[object]], budget: int) -> Verdict:
    """Try the methods for polytopes, and then the search of `prove`, unless the user has cut the budget short."""
    if subject.region.is_empty:
        return _verdict(subject, statement, None, 0)
    try:
        return _verdict(subject, statement, *subject.decide(search(counterexample), budget))
    except UndecidedError:
        if budget < BUDGET:
            raise
    witness, _ = within(search(partial(counterexample_of_claim, budget=budget)), budget)
    if witness is not None:
        return _verdict(subject, statement, witness, 0)
    certify, inputs = partial(_resting_on_z3, subject, statement), (subject.polynomial, subject.given)
    return Decision(True, certify=certify, _inputs=inputs, _method=partial(_method_of, certify))


def _resting_on_z3(subject: Subject, statement: str) -> Json:
    certificate = inequality_certificate(subject, statement, None, 0)
    certificate.get("assumptions", []).append(Z3_ASSUMPTION)
    return certificate


def _method_of(certify: Callable[[], Json]) -> str:
    return "z3" if "assumptions" in certify() else "subdivision"


def _verdict(subject: Subject, statement: str, witness: object, spent: int) -> Verdict:
    certify = partial(inequality_certificate, subject, statement, witness, spent)
    return verdict(witness is None, witness, (subject.polynomial, subject.given), certify)
