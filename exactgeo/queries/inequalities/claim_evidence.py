"""The certificate of a claim under hypotheses."""

from __future__ import annotations

from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from itertools import count

from flint import fmpq_mpoly

from exactgeo.algebra.expressions import trees
from exactgeo.algebra.expressions.formulas import RELATIONS, Formula
from exactgeo.algebra.numbers import from_fmpq, to_text
from exactgeo.algebra.polynomial import wrap
from exactgeo.algebra.reals.algebraic import RealPoint, isolating_interval
from exactgeo.algebra.reals.primitive_element import common_field
from exactgeo.errors import LimitError
from exactgeo.queries.inequalities.boxes import Subdivision
from exactgeo.queries.inequalities.claims import Statement
from exactgeo.queries.inequalities.searches import Exhausted, run
from exactgeo.queries.inequalities.sign_conditions import System
from exactgeo.results import Json, envelope

Z3_ASSUMPTION = "z3's nlsat procedure is right that there is no counterexample"

_MORE_STEPS = 25_000


@dataclass
class Evidence:
    """A counterexample at `point`; or else the `cuts` of a subdivision; or else z3's word, which took `spent` steps."""

    statement: Statement
    point: RealPoint | None
    cuts: list[object] | None
    spent: int
    _has_tried: bool = False

    def method(self) -> str:
        """Where z3 finished first, subdivision now gets more steps, since its proof needs no assumption."""
        if self.point is not None:
            return "counterexample"
        if self.cuts is None and not self._has_tried:
            with suppress(Exhausted, LimitError):
                subdivision = Subdivision(System(self.statement))
                refuted, _ = run(subdivision.search(), 2 * self.spent + _MORE_STEPS)
                assert refuted is None, "z3 has found that there is no counterexample"
                self.cuts = subdivision.cuts()
        self._has_tried = True
        return "z3" if self.cuts is None else "subdivision"

    def certificate(self) -> Json:
        claim = {
            "symbols": list(self.statement.symbols),
            "given": list(map(_formula, self.statement.given)),
            "statement": _formula(self.statement.claim),
            "holds": self.point is None,
        }
        evidence = {"method": self.method()}
        if evidence["method"] == "z3":
            return envelope("claim", [], claim, evidence) | {"assumptions": [Z3_ASSUMPTION]}
        own = {"cuts": deepcopy(self.cuts)} if self.point is None else _counterexample(self.point)
        return envelope("claim", [], claim, evidence | own | _algebra(System(self.statement)))


def _formula(formula: Formula) -> list[object]:
    operator, *parts = formula
    return [operator, *(str(trees.write(part)) if operator in RELATIONS else _formula(part) for part in parts)]


def _algebra(system: System) -> Json:
    """Return the factors that the search worked with, which the checker can confirm but could not find."""
    fresh = (name for number in count() if (name := f"r{number}") not in system.statement.symbols)
    names = [next(fresh) for _ in range(system.ring.nvars() - system.dimension)]
    quotients = list(system.quotients)

    def text(polynomial: fmpq_mpoly) -> str:
        return str(wrap(polynomial, (*system.statement.symbols, *names)))

    return {
        "radicals": [
            [name, "sqrt" if radical.is_root else "abs", quotients.index(radical.operand)]
            for name, radical in zip(names, system.radicals)
        ],
        "quotients": [
            [to_text(from_fmpq(constant)), *([text(system.polynomials[number]), power] for number, power in factors)]
            for constant, factors in quotients
        ],
    }


def _counterexample(point: RealPoint) -> Json:
    """Write the coordinates as polynomials in one number."""
    theta, elements = common_field(point)
    root: object = "0"
    if not theta.is_rational:
        interval = isolating_interval(theta)
        root = {"polynomial": str(theta.polynomial), "lower": to_text(interval.lower), "upper": to_text(interval.upper)}
    values = [[to_text(from_fmpq(c)) for c in element.coeffs()] or ["0"] for element in elements]
    return {"root": root, "point": values}
