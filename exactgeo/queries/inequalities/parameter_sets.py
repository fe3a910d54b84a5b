"""`holds_for`: the values of one symbol at which a claim holds for all values of the others.

Projecting the statement's polynomials onto that symbol gives finitely many numbers. Between two of them the claim's
truth is constant, so it is decided at one value in each gap, and at the numbers themselves.

Lazard's projection onto the symbol gives the values at which the answer can change. The claim is then decided, as by
`prove`, in each gap and at those values.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import groupby

from flint import fmpq

from exactgeo.algebra.expressions import trees
from exactgeo.algebra.expressions.parser import variable_name
from exactgeo.algebra.numbers import RationalLike, from_fmpq
from exactgeo.algebra.polynomial import Polynomial
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal, RealPoint, real, real_roots, simplest_type
from exactgeo.algebra.reals.real import Real
from exactgeo.errors import InputError, UndecidedError, blame, quote
from exactgeo.queries.inequalities.claims import ClaimLike, SymPyExpression, assumed_signs, read_statement
from exactgeo.queries.inequalities.cylindrical_decomposition import easiest_last, lazard_projection, samples
from exactgeo.queries.inequalities.decision import CLAIM_BUDGET, find, is_consistent
from exactgeo.queries.inequalities.nlsat import Nlsat
from exactgeo.queries.inequalities.searches import Search, patiently, race, read_budget, within
from exactgeo.queries.inequalities.sign_conditions import System, atoms, factors_in
from exactgeo.queries.inequalities.witnesses import fails_at
from exactgeo.results import Json, Result, exact_json


@dataclass(frozen=True, slots=True)
class ParameterRange:
    """An interval of the real line, or one point. An end is `None` where it is unbounded."""

    lower: Algebraic | None
    upper: Algebraic | None
    includes_lower: bool
    includes_upper: bool

    def __contains__(self, value: RationalLike | Real) -> bool:
        number = value if isinstance(value, Real) else Algebraic(value if isinstance(value, str) else real(value))
        is_above = self.lower is None or (self.lower <= number if self.includes_lower else self.lower < number)
        return is_above and (
            self.upper is None or (number <= self.upper if self.includes_upper else number < self.upper)
        )

    def __str__(self) -> str:
        if self.lower is not None and self.lower == self.upper:
            return f"{{{self.lower}}}"
        lower, upper = "-inf" if self.lower is None else self.lower, "inf" if self.upper is None else self.upper
        return f"{'[' if self.includes_lower else '('}{lower}, {upper}{']' if self.includes_upper else ')'}"

    def to_json(self) -> Json:
        ends = {"lower": exact_json(self.lower), "upper": exact_json(self.upper)}
        return ends | {"includes_lower": self.includes_lower, "includes_upper": self.includes_upper}


@dataclass(frozen=True, slots=True, repr=False)
class ParameterSet(Result):
    """Values of `symbol`, as ascending `intervals` of which no two can be joined. It is false if it is empty.

    It takes `in`, and converts to SymPy's sets. Each of its ascending `intervals` is a `ParameterRange`, with `lower`
    and `upper` (an `Algebraic`, or `None` if unbounded), `includes_lower` and `includes_upper`.
    """

    symbol: str
    intervals: tuple[ParameterRange, ...]
    _inputs: tuple[object, ...] = field(default=(), compare=False)

    def __contains__(self, value: RationalLike | Real) -> bool:
        return any(value in interval for interval in self.intervals)

    def __bool__(self) -> bool:
        return bool(self.intervals)

    def __str__(self) -> str:
        return f"{self.symbol} in {' or '.join(map(str, self.intervals))}" if self else f"no value of {self.symbol}"

    def __repr__(self) -> str:
        return f"<{self}>"

    def to_json(self) -> Json:
        return {"symbol": self.symbol, "intervals": [interval.to_json() for interval in self.intervals]}


def holds_for(
    symbol: str | Polynomial | SymPyExpression,
    claim: ClaimLike,
    given: ClaimLike | Iterable[ClaimLike] = (),
    *,
    budget: int = CLAIM_BUDGET,
) -> ParameterSet:
    """Return the exact set of values of `symbol` at which the claim holds for all values of the other symbols.

    The other arguments are those of `prove`. A value at which nothing satisfies the hypotheses is in the set, unless
    the SymPy assumptions of `symbol` rule it out.

    >>> best = holds_for("k", "x + y <= k", given="x^2 + y^2 <= 1")
    >>> best, best.intervals[0].lower
    (<k in [1.4142135623730950..., inf)>, Algebraic('x**2 - 2', 1))
    >>> holds_for("b", "x^2 + b*x + 1 > 0")
    <b in (-2, 2)>
    """
    with blame("symbol"):
        name = variable_name(symbol)
    statement, budget = read_statement(claim, given), read_budget(budget)
    if name not in (names := [each for each in statement.symbols if each not in statement.constants]):
        hint = "".join(f"; did you mean {each}?" for each in get_close_matches(name, names, 1))
        raise InputError(f"symbol {quote(name)} is not among the statement's symbols ({', '.join(names)}){hint}")
    uses = [name, *(node for node in trees.walk(("and", statement.claim, *statement.given)) if node == name)]
    signs = frozenset.intersection(*map(assumed_signs, uses))  # type: ignore[arg-type]
    system, solver = System(statement), Nlsat(budget)
    intervals, _ = within(_search(system, str(name), signs, solver), budget)
    may_be_vacuous = intervals == (ParameterRange(None, None, False, False),) or len(signs) < 3
    if may_be_vacuous and not is_consistent(system, solver, budget):
        raise UndecidedError("the hypotheses may contradict each other, and the budget ran out; raise budget")
    return ParameterSet(str(name), intervals, (str(name), *statement.texts()))


def _search(system: System, name: str, signs: frozenset[int], solver: Nlsat) -> Search[tuple[ParameterRange, ...]]:
    statement, axis = system.statement, system.statement.symbols.index(name)
    roots = yield from _critical_values(system, axis, has_zero=len(signs) < 3)
    ends = (math.floor(roots[0]) - 2, math.ceil(roots[-1]) + 2) if roots else (-1, 1)
    counterexamples: list[RealPoint] = []

    def holds(value: ExactReal) -> Search[bool]:
        if (value > 0) - (value < 0) not in signs:
            return False
        for point in reversed(counterexamples[-4:]):
            yield 20
            if fails_at(system, (*point[:axis], value, *point[axis + 1 :])):
                return False
        found, _ = yield from find(System(statement.at(name, value)), solver, wants_rational=False)
        if found is not None and not any(isinstance(x, Algebraic) for x in found):
            counterexamples.append(found)
        return found is None

    is_closed = yield from _is_closed(system, axis)
    gaps = samples(roots, *map(fmpq, ends))
    truths = [(yield from holds(from_fmpq(next(gaps))))]
    for root, sample in zip(roots, gaps):
        after = yield from holds(from_fmpq(sample))
        is_limit = is_closed and (truths[-1] or after) and (root != 0 or 0 in signs)
        truths += [is_limit or (yield from holds(simplest_type(root))), after]
    return tuple(_ranges(roots, truths))


def _critical_values(system: System, axis: int, *, has_zero: bool) -> Search[list[Algebraic]]:
    numbers = yield from system.polynomials.eliminated(factors_in(system.conditions))
    polynomials = list(map(system.in_symbols, numbers))
    others = easiest_last(polynomials, (other for other in range(system.dimension) if other != axis))
    # The cost depends steeply on the order of elimination, so a few take turns.
    orders = dict.fromkeys(map(tuple, (others, others[::-1], others[1:] + others[:1])))
    projection = yield from race(*(patiently(lazard_projection(polynomials, [axis, *order])) for order in orders))
    roots = [Algebraic(0)] * has_zero
    for polynomial in projection:
        yield 5 + polynomial.degree() ** 2 // 4
        roots += [root for root, _ in real_roots(polynomial.numer())]
    return [root for root, _ in groupby(sorted(roots))]


def _is_closed(system: System, axis: int) -> Search[bool]:
    """Whether each condition that involves the symbol is strict. Then a counterexample serves for nearby values too."""
    loose = factors_in(atom for atom in atoms(system.conditions) if 0 in atom.signs)
    numbers = yield from system.polynomials.eliminated(loose)
    return all(system.polynomials[number].degrees()[axis] <= 0 for number in numbers)


def _ranges(roots: Sequence[Algebraic], truths: Sequence[bool]) -> Iterator[ParameterRange]:
    """Join the cells where it holds. Even cells are the gaps, and odd ones the roots."""
    marks: list[Algebraic | None] = [None, *roots, None]
    for holds, run in groupby(range(len(truths)), truths.__getitem__):
        if holds:
            cells = list(run)
            first, last = cells[0], cells[-1]
            yield ParameterRange(marks[(first + 1) // 2], marks[last // 2 + 1], first % 2 == 1, last % 2 == 1)
