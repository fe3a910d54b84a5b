"""The search for a counterexample by z3's nlsat procedure (Jovanović and de Moura, "Solving non-linear arithmetic").

A point that z3 finds is confirmed in our own arithmetic. That there is none is taken on its word.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import count
from typing import TYPE_CHECKING

from flint import fmpq, fmpq_mpoly, fmpz_poly

from exactgeo.algebra.expressions.formulas import RELATIONS
from exactgeo.algebra.numbers import rational
from exactgeo.algebra.reals.algebraic import Algebraic, RealPoint, real_roots, simplest_type
from exactgeo.queries.inequalities.searches import NEVER, Search
from exactgeo.queries.inequalities.sign_conditions import Atom, Condition, Factored, System, factors_in, sign_of
from exactgeo.queries.inequalities.witnesses import fails_at, irrational_axes, rational_nearby

if TYPE_CHECKING:
    import z3

_HEAD_START = 60  # Subdivision's steps before a context is made, which takes milliseconds.
_FIRST_TURN = 1_500
_GROWTH = 4
_RESOURCES_A_STEP = 100
# z3 counts none of its work within one resultant or factorization, which may take hours. So a clock ends such a turn.
_SECONDS_A_STEP = 1e-4
_LEAST_SECONDS = 0.1
_STUCK = 5  # How many times its steps such a turn is charged.
_SECONDS_TO_STOP = 2
_POLL_SECONDS = 0.02

# Its time depends most on the order of the variables, so turns go through z3's rules for that.
_ORDERINGS = (0, 5, 0, 3, 0, 2, 1)

_SMT_RELATIONS = {signs: {"==": "=", "!=": "distinct"}.get(name, name) for name, signs in RELATIONS.items()}


class Nlsat:
    """Questions about one system. They share a context of z3's, which no other thread or query sees."""

    def __init__(self, budget: int) -> None:
        self._budget = budget
        self._context: z3.Context | None = None
        self._finished = threading.Event()
        self._finished.set()

    def search(self, system: System, *, wants_rational: bool = True) -> Search[RealPoint | None]:
        """Ask about each way to fail in turn, with ever more steps for those that are still open."""
        pending = [failure.condition for failure in system.failures]
        # On long polynomials it seldom ends, so there its steps count for more, and its rival gets more time.
        weight = 1 + max((len(system.polynomials[number]) for number in factors_in(system.conditions)), default=0) // 30
        for turn in count():
            steps = min(_FIRST_TURN * _GROWTH ** ((turn + 1) // 2), self._budget // 2 + 1)
            for condition in list(pending):
                yield (advance := weight * (steps if turn else 10 if self._context else _HEAD_START))
                if not self._finished.wait(_SECONDS_TO_STOP):  # Leave no more than one thread behind.
                    yield NEVER
                conditions = [*system.hypotheses, condition]
                answer, used = self._ask(system, _script(system, conditions), steps, turn)
                if answer is False:
                    pending.remove(condition)
                elif isinstance(answer, tuple) and fails_at(system, answer):
                    return self._rational(system, conditions, answer, 4 * steps, turn) if wants_rational else answer
                if pending:
                    yield max(weight * used - advance, 0)
            if not pending:
                break
        return None

    def _rational(self, system: System, conditions: list[Condition], at: RealPoint, steps: int, turn: int) -> RealPoint:
        if irrational_axes(system, at := rational_nearby(system, at)):
            inner, _ = self._ask(system, _script(system, conditions, is_strict=True), steps, turn)
            if isinstance(inner, tuple) and fails_at(system, inner):
                return min(at, rational_nearby(system, inner), key=lambda point: len(irrational_axes(system, point)))
        return at

    def _ask(self, system: System, script: str, steps: int, turn: int) -> tuple[RealPoint | bool | None, int]:
        """Return a point, `False` if there is none, or `None` if the turn ended; and the steps that it used."""
        import z3

        context = self._context = self._context or z3.Context()
        solver = z3.Tactic("qfnra-nlsat", context).solver()
        solver.set(rlimit=min(steps * _RESOURCES_A_STEP, 2**32 - 1), ctrl_c=False)
        if turn:
            solver.set("variable_ordering_strategy", _ORDERINGS[turn % len(_ORDERINGS)], "seed", turn)
        solver.from_string(script)
        before = _resources(solver)
        self._finished = threading.Event()
        answer = _check(solver, self._finished, _LEAST_SECONDS + steps * _SECONDS_A_STEP)
        if answer not in ("sat", "unsat"):
            self._context = None  # It may have been interrupted, and may still be in use.
            return None, steps * (_STUCK if answer == "stopped" else 1)
        used = min((_resources(solver) - before) % 2**32 // _RESOURCES_A_STEP, steps)
        if answer == "unsat":
            return False, used
        model, variables = solver.model(), (z3.Real(f"v{axis}", context) for axis in range(system.dimension))
        return tuple(_number(model.eval(variable, model_completion=True)) for variable in variables), used


def _resources(solver: z3.Solver) -> int:
    statistics = solver.statistics()
    return int(statistics.get_key_value("rlimit count")) if "rlimit count" in statistics.keys() else 0  # noqa: SIM118


def _check(solver: z3.Solver, finished: threading.Event, seconds: float) -> str:
    """Run z3 in a thread, so that Ctrl-C reaches this one at once and z3 need not take over the signal.

    `finished` is set when z3 returns. That may be later than this does, since some of its steps cannot be interrupted.
    """
    import z3

    answers, abandoned = list[str](), threading.Event()

    def work() -> None:
        try:
            answers.append(str(solver.check()))
        except z3.Z3Exception:
            pass
        finally:
            finished.set()

    def stop() -> None:
        while not finished.is_set():  # An interruption is lost if it comes before z3 has started.
            solver.ctx.interrupt()
            finished.wait(_POLL_SECONDS)

    start, start_of_work = time.monotonic(), time.process_time()
    try:
        threading.Thread(target=work, name="exactgeo z3", daemon=True).start()
        while not finished.wait(_POLL_SECONDS):
            if min(time.monotonic() - start, time.process_time() - start_of_work) > seconds:
                break
    finally:
        if not finished.is_set():
            abandoned.set()
            threading.Thread(target=stop, name="exactgeo z3 stop", daemon=True).start()
            finished.wait(0.3)
    return "stopped" if abandoned.is_set() else answers[0] if answers else "unknown"


def _number(value: z3.RatNumRef | z3.AlgebraicNumRef) -> Fraction | Algebraic:
    import z3

    if z3.is_rational_value(value):
        return rational(value.as_string())
    roots = real_roots(fmpz_poly([rational(c.as_string()).numerator for c in value.poly()]))
    return simplest_type(roots[value.index() - 1][0])


def _script(system: System, conditions: Sequence[Condition], *, is_strict: bool = False) -> str:
    """Write conditions in SMT-LIB, with those that define the radicals in them. `is_strict` makes <= into <."""
    table, first = system.polynomials, system.dimension
    numbers, definitions = factors_in(conditions), []
    needed = {axis for number in numbers for axis in _axes(table[number])}
    for axis, (is_root, _, n, d) in reversed(list(enumerate(system.radicals, first))):
        if axis in needed:
            needed.update(_axes(n), _axes(d))
            r = system.ring.gen(axis)
            equations = [r * r * d - n] if is_root else [r * d - n, r * d + n]
            definitions += [f"(>= v{axis} 0)", f"(or {' '.join(f'(= {_polynomial(p)} 0)' for p in equations)})"]
    return "\n".join(
        [
            *(f"(declare-const v{axis} Real)" for axis in sorted(needed)),
            *(f"(define-fun p{number} () Real {_polynomial(table[number])})" for number in numbers),
            *(f"(assert {text})" for text in (*definitions, *(_condition(c, is_strict) for c in conditions))),
        ]
    )


def _axes(polynomial: fmpq_mpoly) -> Iterable[int]:
    return (axis for axis, degree in enumerate(polynomial.degrees()) if degree > 0)


def _condition(condition: Condition, is_strict: bool) -> str:
    if isinstance(condition, Atom):
        signs = condition.signs - {0} if is_strict and len(condition.signs) > 1 else condition.signs
        return f"({_SMT_RELATIONS[signs]} {_same_sign(condition.quotient)} 0)"
    parts = " ".join(_condition(part, is_strict) for part in condition.parts)
    return f"(and true {parts})" if condition.needs_all else f"(or false {parts})"


def _same_sign(quotient: Factored) -> str:
    """Write a product that has a quotient's sign wherever that is defined."""
    factors = (f" p{number}" * (power % 2 or 2 * (power > 0)) for number, power in quotient.factors)
    return f"(* 1 {_rational(fmpq(sign_of(quotient.constant)))}{''.join(factors)})"


def _rational(number: fmpq) -> str:
    size = (
        f"{abs(number.numerator)}" if number.denominator == 1 else f"(/ {abs(number.numerator)} {number.denominator})"
    )
    return f"(- {size})" if number < 0 else size


def _polynomial(polynomial: fmpq_mpoly) -> str:
    terms = (
        f"(* {_rational(c)}{''.join(f' v{axis}' * int(k) for axis, k in enumerate(exponents) if k)})"
        for exponents, c in polynomial.terms()
    )
    return f"(+ 0.0 {' '.join(terms)})"
