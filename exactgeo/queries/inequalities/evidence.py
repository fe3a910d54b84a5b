"""Certificates of the provers' answers. `checker.claims.inequalities` describes their format."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from itertools import count
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_poly

from exactgeo.algebra.numbers import from_fmpq, to_fmpq, to_text
from exactgeo.algebra.polynomial import wrap
from exactgeo.algebra.reals.algebraic import Algebraic, RealPoint, minimal_polynomial, range_on, sign_at
from exactgeo.algebra.reals.interval import Interval
from exactgeo.polytopes.vectors import Point
from exactgeo.queries.inequalities import hessian
from exactgeo.queries.inequalities.bisection import Bisection, settle_sign
from exactgeo.queries.inequalities.positivity import general_point, positive_factors
from exactgeo.queries.inequalities.restriction import convex_weights, restrict, value_at
from exactgeo.queries.inequalities.searches import Exhausted, run
from exactgeo.queries.inequalities.statements import BUDGET, Subject
from exactgeo.results import Json, envelope

# A proof by subdivision needs no assumption, so it gets this many steps more than the answer took. It always ends on a
# positive polynomial, and then gets more still.
_MORE_STEPS = 30_000
_MORE_STEPS_IF_POSITIVE = BUDGET


def inequality_certificate(subject: Subject, statement: str, witness: Any, spent: int) -> Json:
    writer = _Writer(subject, spent)
    if subject.region.is_empty:
        evidence: Json = {}
    elif witness is None and statement == "convex":
        problem = restrict(subject.flint, subject.region)
        local = problem.in_whole_space(problem.polynomial)
        minors, _ = run(hessian.pivots(hessian.hessian(local)), None)
        evidence = {"polynomial": writer.text(local), "signs": list(map(writer.sign, minors))}
    elif witness is None and statement == "strongly convex":
        evidence = {
            "signs": list(map(writer.sign, hessian.mixed_derivatives(subject.flint, subject.vertices).values()))
        }
    elif witness is None:
        evidence = {"signs": [writer.sign(subject.flint, strict=statement == "positive")]}
    elif statement == "strongly convex":
        evidence = {"points": [writer.point(witness[0])], "i": witness[1], "j": witness[2]}
    elif statement == "convex" or not any(isinstance(x, Algebraic) for x in witness):
        evidence = {"points": list(map(writer.point, witness if statement == "convex" else [witness]))}
    else:
        evidence = {"zero": writer.zero(witness)}
    return writer.certificate("inequality", {"statement": statement, "holds": witness is None}, evidence)


def extremum_certificate(subject: Subject, sign: int, bounds: Interval, point: Point, spent: int) -> Json:
    writer = _Writer(subject, spent)
    slack = sign * (subject.flint - to_fmpq(bounds.lower if sign > 0 else bounds.upper))
    claim = {"of": "minimum" if sign > 0 else "maximum", "lower": to_text(bounds.lower), "upper": to_text(bounds.upper)}
    return writer.certificate("extremum", claim, {"point": writer.point(point), "sign": writer.sign(slack)})


class _Writer:
    """Writes pieces of evidence about one region, and collects what they assume."""

    def __init__(self, subject: Subject, spent: int) -> None:
        self._subject, self._spent = subject, spent
        self._assumptions: dict[str, None] = {}
        claimed = {vertex: number for number, vertex in enumerate(subject.vertices)}
        self._numbers = [claimed[vertex] for vertex in subject.region.vertices]

    def certificate(self, kind: str, claim: Json, evidence: Json) -> Json:
        assumptions = {"assumptions": list(self._assumptions)} if self._assumptions else {}
        return envelope(kind, self._subject.inputs(), claim, evidence) | assumptions

    def text(self, polynomial: fmpq_mpoly) -> str:
        return str(wrap(polynomial, self._subject.polynomial.variables))

    def point(self, point: RealPoint) -> Json:
        _, weights = convex_weights(self._subject.region, point)
        return {
            "coordinates": list(map(to_text, point)),  # type: ignore[arg-type]
            "weights": [[self._numbers[vertex], *_texts([weight[0]])] for vertex, weight in weights.items()],
        }

    def zero(self, point: RealPoint) -> Json:
        theta, weights = convex_weights(self._subject.region, point)
        # Times the derivative of the minimal polynomial, elements of the field have far shorter coefficients.
        minimal = fmpq_poly(minimal_polynomial(theta))
        scale = minimal.derivative() * int(sign_at(minimal.derivative(), theta))
        weights = {vertex: weight * scale % minimal for vertex, weight in weights.items()}
        ends = next(each for each in _steady_brackets(theta) if all(range_on(w, each)[0] > 0 for w in weights.values()))
        return {
            "polynomial": _texts(minimal.coeffs()),
            "interval": _texts(ends),
            "weights": [[self._numbers[vertex], _texts(weight.coeffs())] for vertex, weight in weights.items()],
        }

    def sign(self, polynomial: fmpq_mpoly, *, strict: bool = False) -> Json:
        """Return evidence for a polynomial that is known to be non-negative, or positive."""
        problem = restrict(polynomial, self._subject.region)
        if not problem.axes:
            return {"constant": _texts([problem.polynomial.leading_coefficient()])[0], "factors": []}
        point = general_point(problem.polynomial, problem.region)
        constant, factors = value_at(problem.polynomial, point), []
        for local, power in positive_factors(problem.polynomial, point):
            constant /= value_at(local, point) ** power
            factor = problem.in_whole_space(local)
            proof = self._proof(factor, strict) if strict or power % 2 else {"method": "square"}
            factors.append({"polynomial": self.text(factor), "power": power, **proof})
        return {"constant": _texts([constant])[0], "factors": factors}

    def _proof(self, factor: fmpq_mpoly, strict: bool) -> Json:
        problem = restrict(factor, self._subject.region)
        bisection = Bisection(problem.polynomial, problem.region, 0)
        more = 0 if len(problem.axes) == 1 else _MORE_STEPS_IF_POSITIVE if strict else _MORE_STEPS
        try:
            refuted, _ = run(settle_sign(bisection, strict=strict), 2 * self._spent + more)
        except Exhausted:
            if len(problem.axes) == 1:
                return {"method": "sturm"}
            word = "positive" if strict else "nonnegative"
            self._assumptions[f"{self.text(factor)} is {word} on the region"] = None
            return {"method": "assumed"}
        assert refuted is None, "the answer has been proved already"
        numbers = [self._numbers[source] for source in problem.sources()]
        simplices = [[numbers[vertex] for vertex in simplex] for simplex in bisection.simplices]
        return {"method": "subdivision", "simplices": simplices, "cuts": list(map(list, bisection.cuts))}


def _texts(numbers: Iterable[fmpq]) -> list[str]:
    return [to_text(from_fmpq(number)) for number in numbers]


def _steady_brackets(number: Algebraic) -> Iterable[tuple[fmpq, fmpq]]:
    """Yield intervals that shrink onto an irrational number, across which its minimal polynomial changes sign."""
    for doubling in count(2):
        interval = number.enclose(Fraction(1, 2 ** (1 << doubling)))
        lower, upper = to_fmpq(interval.lower), to_fmpq(interval.upper)
        if minimal_polynomial(number)(lower) * minimal_polynomial(number)(upper) < 0:
            yield lower, upper
