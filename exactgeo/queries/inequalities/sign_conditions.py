"""A statement as conditions on the signs of polynomials, and the signs that are possible on a set of points.

Each square root and absolute value, here called a radical, is one more variable. The signs of a polynomial in those
follow from signs of polynomials in the symbols alone: where a and b·√s have opposite signs, a + b·√s has the sign
of a·(a² − b²s). So a point, or a box, has only to answer for the latter.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from copy import copy
from fractions import Fraction
from functools import reduce
from itertools import product
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly

from exactgeo.algebra.expressions import trees
from exactgeo.algebra.expressions.formulas import RELATIONS, Formula
from exactgeo.algebra.expressions.trees import Tree
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.quotients import Quotient, expand
from exactgeo.queries.inequalities.claims import Statement
from exactgeo.queries.inequalities.searches import Search

Signs: TypeAlias = frozenset[int]
ANY: Signs = frozenset({-1, 0, 1})
NONZERO, POSITIVE, NONNEGATIVE = RELATIONS["!="], RELATIONS[">"], RELATIONS[">="]


class Factored(NamedTuple):
    """A constant times powers of irreducible polynomials, by their numbers. A denominator's powers are negative."""

    constant: fmpq
    factors: tuple[tuple[int, int], ...]


class Atom(NamedTuple):
    """The condition that a quotient has one of these signs."""

    quotient: Factored
    signs: Signs


class Junction(NamedTuple):
    """The condition that all the parts hold, or else that one of them does."""

    needs_all: bool
    parts: tuple[Condition, ...]


Condition: TypeAlias = Atom | Junction


class Radical(NamedTuple):
    """The square root or the absolute value of a quotient, which uses only earlier radicals."""

    is_root: bool
    operand: Factored
    numerator: fmpq_mpoly
    denominator: fmpq_mpoly


class Failure(NamedTuple):
    """A way for the claim to fail: the `undefined` part of it has no value or, if that is `None`, it is false."""

    condition: Condition
    undefined: Tree | None


class Polynomials:
    """Numbered polynomials in some symbols and then some radicals."""

    def __init__(self, symbols: int, radicals: list[Radical]) -> None:
        self.symbols, self.radicals = symbols, radicals
        self._items: list[fmpq_mpoly] = []
        self._numbers: dict[tuple[object, ...], list[int]] = {}
        self._last: list[int | None] = []
        self._parts: dict[int, tuple[int, ...]] = {}

    def __getitem__(self, number: int) -> fmpq_mpoly:
        return self._items[number]

    def add(self, polynomial: fmpq_mpoly) -> int:
        """Return the polynomial's number, which is new unless an equal one is there."""
        degrees = polynomial.degrees()
        similar = self._numbers.setdefault((len(polynomial), *degrees), [])
        for number in similar:
            if self._items[number] == polynomial:
                return number
        similar.append(len(self._items))
        self._items.append(polynomial)
        self._last.append(max((k for k, d in enumerate(degrees[self.symbols :]) if d > 0), default=None))
        return similar[-1]

    def last_radical(self, number: int) -> int | None:
        """Return the place, among the radicals, of the last that a polynomial uses."""
        return self._last[number]

    def parts(self, number: int) -> tuple[int, ...]:
        """Return a and b, then two polynomials whose product has the sign of a² − b²r², for p's last radical r.

        Here a + b·r is p times an even power of the denominator of r², which is not zero where r is defined.
        """
        if number not in self._parts:
            place = self._last[number]
            assert place is not None
            is_root, _, n, d = self.radicals[place]
            above, below = (n, d) if is_root else (rings.power(n, 2), rings.power(d, 2))
            variable, rest = d.context().gen(self.symbols + place), self[number]
            degree = int(rest.degrees()[self.symbols + place])
            top, sums = (degree // 2 + 1) // 2 * 2, [d * 0, d * 0]
            for k in range(degree + 1):
                rest, coefficient = divmod(rest, variable)
                scale = rings.product(rings.power(above, k // 2), rings.power(below, top - k // 2))
                sums[k % 2] += rings.product(coefficient, scale)
            a, b = sums
            ad, bn = rings.product(a, d), rings.product(b, n)
            norm = (rings.product(a, ad) - rings.product(b, bn), d) if is_root else (ad - bn, ad + bn)
            self._parts[number] = tuple(map(self.add, (a, b, *norm)))
        return self._parts[number]

    def eliminated(self, numbers: Iterable[int]) -> Search[list[int]]:
        """Return all the polynomials in the symbols alone whose signs settle those of the given ones."""
        pending, seen = list(numbers), dict[int, None]()
        while pending:
            if (number := pending.pop()) not in seen:
                seen[number] = None
                if (place := self._last[number]) is not None:
                    radical = self.radicals[place]
                    terms = len(self[number]) + len(radical.numerator) + len(radical.denominator)
                    yield 20 + terms + terms**2 // 200
                    pending += [*self.parts(number), *(factor for factor, _ in radical.operand.factors)]
        return [number for number in seen if self._last[number] is None]


class System:
    """A counterexample to a statement is a point that satisfies all the `hypotheses` and one of the `failures`.

    In both lists, the conditions for an expression to be defined come before any condition that uses it.
    """

    def __init__(self, statement: Statement) -> None:
        self.statement, self.dimension = statement, len(statement.symbols)
        nodes = trees.walk(("and", statement.claim, *statement.given))
        most = len({node for node in nodes if isinstance(node, tuple) and node[0] in ("sqrt", "abs")})
        self.ring = rings.rational_ring(self.dimension + most)
        self.radicals: list[Radical] = []
        self.polynomials = Polynomials(self.dimension, self.radicals)
        self.quotients: dict[Factored, None] = {}
        self._variables = dict(zip(statement.symbols, self.ring.gens()))
        self._radical_of: dict[Tree, Quotient] = {}
        self.hypotheses: list[Condition] = []
        for formula in statement.given:
            self.hypotheses += [atom for atom, _ in self._domain(formula) if atom not in self.hypotheses]
            self.hypotheses += _joined(self._condition(formula, True), needs_all=True)
        undefined = {atom: part for atom, part in self._domain(statement.claim) if atom not in self.hypotheses}
        self.failures = [Failure(Atom(atom.quotient, ANY - atom.signs), part) for atom, part in undefined.items()]
        self.failures += [Failure(c, None) for c in _joined(self._condition(statement.claim, False), needs_all=False)]

    @property
    def conditions(self) -> list[Condition]:
        return [*self.hypotheses, *(failure.condition for failure in self.failures)]

    def with_failures(self, *failures: Failure) -> System:
        """Return the system with the same hypotheses, and these failures."""
        other = copy(self)
        other.failures = list(failures)
        return other

    def in_symbols(self, number: int) -> fmpq_mpoly:
        """Return a polynomial that uses no radical, in the ring of the symbols alone."""
        if self.ring.nvars() == self.dimension:
            return self.polynomials[number]
        terms = self.polynomials[number].terms()
        return rings.rational_ring(self.dimension).from_dict({e[: self.dimension]: c for e, c in terms})

    def _condition(self, formula: Formula, is_true: bool) -> Condition:
        operator, *operands = formula
        if operator in RELATIONS:
            gap = self._factored(self._expand(("+", operands[0], ("-", operands[1]))))
            return Atom(gap, RELATIONS[operator] if is_true else ANY - RELATIONS[operator])
        if operator == "not":
            return self._condition(operands[0], not is_true)
        parts = tuple(self._condition(part, is_true) for part in operands)
        return parts[0] if len(parts) == 1 else Junction((operator == "and") == is_true, parts)

    def _domain(self, formula: Formula) -> Iterator[tuple[Atom, Tree]]:
        """Yield the conditions for every part of a formula to be defined, inner ones first, each with that part."""
        needs: dict[Tree, Signs] = {}
        for node in reversed(list(trees.walk(formula))):
            if not isinstance(node, tuple):
                continue
            if node[0] == "sqrt":
                needs[node] = NONNEGATIVE
            elif (node[0] == "/" or (node[0] == "^" and node[2] < 0)) and not isinstance(node[1], Fraction):
                needs[node] = NONZERO
        for node, signs in needs.items():
            quotient = self._factored(self._expand(node[1]))  # type: ignore[index]
            if quotient.factors or sign_of(quotient.constant) not in signs:
                yield Atom(quotient, signs), node

    def _expand(self, tree: Tree) -> Quotient:
        return expand(tree, self.ring, self._variables, self._radical)

    def _radical(self, node: Tree) -> Quotient:
        assert isinstance(node, tuple)
        if node not in self._radical_of:
            operand = self._expand(node[1])
            radical = Radical(node[0] == "sqrt", self._factored(operand), operand.numerator, operand.denominator)
            if radical not in self.radicals:
                self.radicals.append(radical)
            self._radical_of[node] = Quotient(self.ring.gen(self.dimension + self.radicals.index(radical)))
        return self._radical_of[node]

    def _factored(self, quotient: Quotient) -> Factored:
        (above, upper), (below, lower) = quotient.numerator.factor(), quotient.denominator.factor()
        powers = [(f, int(k)) for f, k in upper] + [(f, -int(k)) for f, k in lower]
        found = Factored(above / below, tuple(sorted((self.polynomials.add(f), k) for f, k in powers)))
        self.quotients[found] = None
        return found


def _joined(condition: Condition, *, needs_all: bool) -> list[Condition]:
    if isinstance(condition, Junction) and condition.needs_all == needs_all:
        return [each for part in condition.parts for each in _joined(part, needs_all=needs_all)]
    return [condition]


def atoms(conditions: Iterable[Condition]) -> Iterator[Atom]:
    for condition in conditions:
        yield from [condition] if isinstance(condition, Atom) else atoms(condition.parts)


def factors_in(conditions: Iterable[Condition]) -> list[int]:
    return list(dict.fromkeys(number for atom in atoms(conditions) for number, _ in atom.quotient.factors))


def sign_of(number: fmpq | int) -> int:
    return (number > 0) - (number < 0)


def times(first: Signs, second: Signs) -> Signs:
    return frozenset([a * b for a in first for b in second])


def implied_signs(hypotheses: Iterable[Condition]) -> dict[tuple[tuple[int, int], ...], Signs]:
    """Return the signs to which single hypotheses confine products of factors."""
    known: dict[tuple[tuple[int, int], ...], Signs] = {}
    for atom in hypotheses:
        if isinstance(atom, Atom) and (factors := atom.quotient.factors):
            known[factors] = known.get(factors, ANY) & times(atom.signs, frozenset({sign_of(atom.quotient.constant)}))
    return known


class PossibleSigns:
    """The signs that an expression may have on a set, at the points where it is defined and `known` signs hold.

    `of_symbols` gives them for the number of a polynomial that uses no radical. At one point, the answers are exact.
    """

    def __init__(
        self,
        polynomials: Polynomials,
        of_symbols: Callable[[int], Signs],
        known: dict[tuple[tuple[int, int], ...], Signs] | None = None,
    ) -> None:
        self._polynomials, self._of_symbols, self._known = polynomials, of_symbols, known or {}
        self._found: dict[int, Signs] = {}

    def failure(self, system: System) -> Failure | None:
        """Return the first way in which the claim may fail, or `None` if the set has no counterexample."""
        if all(map(self.may_hold, system.hypotheses)):
            return next((each for each in system.failures if self.may_hold(each.condition)), None)
        return None

    def may_hold(self, condition: Condition) -> bool:
        if isinstance(condition, Atom):
            return not condition.signs.isdisjoint(self.of_quotient(condition.quotient))
        return (all if condition.needs_all else any)(map(self.may_hold, condition.parts))

    def of_quotient(self, quotient: Factored) -> Signs:
        whole = reduce(times, (self._of_power(*factor) for factor in quotient.factors), POSITIVE)
        return times(whole & self._known.get(quotient.factors, ANY), frozenset({sign_of(quotient.constant)}))

    def _of_power(self, number: int, power: int) -> Signs:
        signs = self.of_polynomial(number) & self._known.get(((number, 1),), ANY)
        return frozenset([sign if power % 2 else abs(sign) for sign in signs if sign or power > 0])

    def of_polynomial(self, number: int) -> Signs:
        if number not in self._found:
            place = self._polynomials.last_radical(number)
            self._found[number] = self._of_symbols(number) if place is None else self._with_radical(number, place)
        return self._found[number]

    def _with_radical(self, number: int, place: int) -> Signs:
        radical = self._polynomials.radicals[place]
        operand = self.of_quotient(radical.operand)
        own = operand & NONNEGATIVE if radical.is_root else frozenset(map(abs, operand))
        free, coefficient, *norm = self._polynomials.parts(number)
        found: set[int] = set()
        for a, b in product(self.of_polynomial(free), times(self.of_polynomial(coefficient), own)):
            if a * b < 0:
                found.update(a * sign for sign in times(*map(self.of_polynomial, norm)))
            else:
                found.add(a or b)
        return frozenset(found)
