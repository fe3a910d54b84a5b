"""Enclosures of a polynomial's least and greatest value on a region."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import cycle
from typing import Any

from exactgeo.algebra.numbers import RationalLike, floor_log2, from_fmpq, positive, to_fmpq, to_text
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import InputError, UndecidedError
from exactgeo.polytopes.vectors import Point
from exactgeo.queries.inequalities.bisection import Bisection
from exactgeo.queries.inequalities.evidence import extremum_certificate
from exactgeo.queries.inequalities.positivity import counterexample
from exactgeo.queries.inequalities.restriction import magnitude, restrict, value_at
from exactgeo.queries.inequalities.searches import Exhausted, Search, race, read_budget, run
from exactgeo.queries.inequalities.statements import (
    BUDGET,
    PolynomialLike,
    RegionLike,
    Subject,
    Variables,
    read_subject,
)
from exactgeo.results import Json, Result, exact_json
from exactgeo.shapes.simplex import BezierSimplex


@dataclass(frozen=True, slots=True)
class Extremum(Result):
    """The extreme value is from `lower` to `upper`. At `point`, the value is a minimum's upper or a maximum's lower."""

    lower: Fraction
    upper: Fraction
    point: Point
    _subject: Subject = field(compare=False, repr=False)
    _sign: int = field(compare=False, repr=False)
    _spent: int = field(compare=False, repr=False)

    @property
    def inputs(self) -> tuple[object, ...]:
        return self._subject.polynomial, self._subject.given

    @property
    def interval(self) -> Interval:
        return Interval(self.lower, self.upper)

    def __contains__(self, value: RationalLike) -> bool:
        return value in self.interval

    def to_json(self) -> Json:
        return {"lower": to_text(self.lower), "upper": to_text(self.upper), "point": exact_json(self.point)}

    def certificate(self) -> Json:
        """Return a proof of both bounds, for `exactgeo.check`."""
        return extremum_certificate(self._subject, self._sign, self.interval, self.point, self._spent)


def minimum(
    polynomial: PolynomialLike | BezierSimplex,
    region: RegionLike | None = None,
    *,
    tol: RationalLike = "1e-10",
    variables: Variables = None,
    budget: int = BUDGET,
) -> Extremum:
    """Enclose the least value within `tol`. The other arguments are those of `prove_nonnegative`.

    >>> least = minimum("x^3 - 2*x", Interval(0, 2), tol="1e-6")
    >>> round(float(least.lower), 5), round(float(least.point[0]), 2)
    (-1.08866, 0.82)
    """
    return _extremum(read_subject(polynomial, region, variables), 1, positive(tol, "tol"), read_budget(budget))


def maximum(
    polynomial: PolynomialLike | BezierSimplex,
    region: RegionLike | None = None,
    *,
    tol: RationalLike = "1e-10",
    variables: Variables = None,
    budget: int = BUDGET,
) -> Extremum:
    """Enclose the greatest value within `tol`. The other arguments are those of `prove_nonnegative`.

    >>> maximum("x^3 - 2*x", Interval(0, 2)).interval
    Interval(4, 4)
    """
    return _extremum(read_subject(polynomial, region, variables), -1, positive(tol, "tol"), read_budget(budget))


def rough_minimum(subject: Subject, budget: int) -> Interval:
    """Return the enclosure that subdivision reaches within the budget."""
    bracket = _Bracket(subject, 1, Fraction(0))
    with suppress(Exhausted):
        run(bracket.by_subdivision(), budget)
    return Interval(bracket.lower, bracket.upper)


def _extremum(subject: Subject, sign: int, tol: Fraction, budget: int) -> Extremum:
    if subject.region.is_empty:
        raise InputError("the region is empty, so the polynomial has no value on it")
    bracket = _Bracket(subject, sign, tol)
    try:
        _, spent = subject.decide(race(bracket.by_subdivision(), bracket.by_proofs()), budget)
    except UndecidedError as error:
        error.bounds = Interval(*sorted((sign * bracket.lower, sign * bracket.upper)))
        raise
    lower, upper = sorted((sign * bracket.lower, sign * bracket.upper))
    return Extremum(lower, upper, bracket.point, subject, sign, spent)


class _Bracket:
    """Bounds on the minimum of the polynomial times `sign`, which two searches narrow together."""

    def __init__(self, subject: Subject, sign: int, tol: Fraction) -> None:
        self._polynomial, self._region, self._tol = subject.flint * sign, subject.region, tol
        self.upper, self.point = min((self._value(vertex), vertex) for vertex in self._region.vertices)
        self.lower = -from_fmpq(magnitude(self._polynomial, self._region))

    def by_subdivision(self) -> Search[None]:
        """Each cut near an isolated minimum gains digits. Along a curve of minima, the cells multiply instead."""
        problem = restrict(self._polynomial, self._region)
        if problem.polynomial.total_degree() < 2:
            self.lower = self.upper
            return
        bisection = Bisection(problem.polynomial, problem.region, None)
        yield from bisection.start()
        while True:
            self.lower = max(self.lower, bisection.lower)
            if bisection.upper < self.upper:
                self._offer(problem.lift(bisection.point))
            if self.upper - self.lower <= self._tol:
                return
            yield from bisection.refine()

    def by_proofs(self) -> Search[None]:
        """Try to prove a bound, in turn one that would finish and one that halves the bracket."""
        for is_bold in cycle((True, False)):
            yield 100
            if (gap := self.upper - self.lower) <= self._tol:
                return
            step = Fraction(2) ** floor_log2(self._tol if is_bold else gap / 4)
            bound = (math.ceil((self.upper if is_bold else self.upper - gap / 2) / step) - 1) * step
            found = yield from counterexample(self._polynomial - to_fmpq(bound), self._region, strict=False)
            if found is None:
                self.lower = max(self.lower, bound)
            else:
                self._offer(found)

    def _value(self, point: Point) -> Fraction:
        return from_fmpq(value_at(self._polynomial, point))

    def _offer(self, point: Any) -> None:
        self.upper, self.point = min((self.upper, self.point), (self._value(point), point))
