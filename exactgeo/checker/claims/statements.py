"""The kind "claim": a formula is defined and true at every real point where its hypotheses are, or is not.

It has no inputs. It claims that a `statement` `holds`, or does not, for all real `symbols` that satisfy the formulas
`given`. A formula is `[relation, left, right]` with two expressions, or `["and", ...]`, `["or", ...]` or `["not",
formula]`. An irrational constant other than a square root is one more symbol, with hypotheses that fix it. The evidence
has a `method`, and unless that is `z3`:

- `radicals`: `[name, "sqrt" or "abs", operand]` for each, inner ones first. The operand is a quotient's number, from 0.
- `quotients`: Each compared difference, divisor and radicand, as `[constant, [polynomial, power], ...]` in lowest
  terms. The checker multiplies them out.
- `root`, `point`: For a counterexample: a real number θ, and each coordinate as a polynomial in θ, constant term first.
- `cuts`: For a subdivision: how the whole space is divided, then all about its lower part, then all about its upper
  part.

- `null`: The box is not divided. Its Bernstein coefficients must rule out a counterexample, if need be after a multiple
  of one hypothesis's polynomial is subtracted.
- `[axis, "<" or "<=", value]`: Into the points that satisfy that, and the rest.
- `axis`: Into halves, which share their common face. A side from p/q to r/s has the points ((1 − u)p + ur) / ((1 − u)q
  + us), and is halved at u = 1/2. After a cut at a value, that is its midpoint or, on a half-line, the point at max(1,
  |end|) from its end.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from ..arithmetic import expressions
from ..arithmetic.expressions import Tree
from ..arithmetic.polynomials import Poly, compose, constant, degree, divide, power, times, variable
from ..arithmetic.radicals import ANY, Factored, Factors, Possible, Radical, Signs, Table, multiplied
from ..arithmetic.roots import read_root
from ..arithmetic.univariate import dense
from ..fields import Json, Parsed, Rejected, index, items, number, record, require, vector
from ..geometry.boxes import Coefficients, Side
from ..work import spend

RELATIONS = {"<": {-1}, "<=": {-1, 0}, "==": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}
FUNCTIONS = ("sqrt", "abs")
Z3_ASSUMPTION = "z3's nlsat procedure is right that there is no counterexample"

# ("sign", the number of a quotient, signs), ("and", conditions) or ("or", conditions).
Condition = tuple[Any, ...]


def check_claim(claim: object, evidence: object) -> tuple[str, list[str]]:
    claim = record(claim, "claim", ("inputs", "symbols", "given", "statement", "holds"))
    items(claim["inputs"], "inputs", 0)
    symbols, given, holds = _names(claim["symbols"]), items(claim["given"], "given"), claim["holds"]
    require(type(holds) is bool, "holds is neither true nor false")
    statement, *hypotheses = (_words(formula, symbols) for formula in (claim["statement"], *given))
    scope = f"for all real {', '.join(symbols)}" if symbols else "as it stands"
    subject = f"{scope}{' with ' * bool(given)}{' and '.join(hypotheses)}, {statement}"
    if holds and evidence == {"method": "z3"}:
        return subject, [Z3_ASSUMPTION]
    own = ("cuts",) if holds else ("root", "point")
    evidence = record(evidence, "evidence", ("method", "radicals", "quotients", *own))
    require(evidence["method"] == ("subdivision" if holds else "counterexample"), "the method does not suit the claim")
    system = _System(symbols, evidence, given, claim["statement"])
    if holds:
        _require_no_counterexample(system, items(evidence["cuts"], "cuts"))
        return subject, []
    return f"it is false that, {subject}: it fails {_require_counterexample(system, evidence)}", []


def _names(listed: Sequence[str]) -> list[str]:
    names = items(listed, "the names")
    are_names = all(isinstance(n, str) and expressions.NAME.fullmatch(n) and n not in (*FUNCTIONS, "pi") for n in names)
    require(are_names and len(set(names)) == len(names), "the symbols and radicals do not have distinct names")
    return names


def _words(formula: object, symbols: list[str]) -> str:
    """Write a formula, and require that it is well formed and uses only the symbols."""
    operator, *parts = items(formula, "a formula") or [None]
    require(isinstance(operator, str), "a formula has no operator")
    if operator in RELATIONS:
        for side in items(parts, "a comparison", 2):
            require(set(_leaves(expressions.parse(side, FUNCTIONS))) <= set(symbols), "a name is not a symbol")
        return f" {operator} ".join(
            " ".join(side.split()) if len(side) <= 120 else "(a long expression)" for side in parts
        )
    require(operator in ("and", "or") or (operator == "not" and len(parts) == 1), "a formula has an unknown operator")
    words = f" {operator} ".join(_words(part, symbols) for part in parts) or str(operator == "and").lower()
    return f"not ({words})" if operator == "not" else f"({words})"


def _leaves(tree: Tree) -> Iterator[str]:
    if isinstance(tree, str):
        yield tree
    for operand in tree[1:] if isinstance(tree, tuple) else ():
        yield from _leaves(operand)


class _System:
    """A counterexample satisfies all the `hypotheses` and one of the `failures`.

    Both include the conditions for their parts to be defined, and those of an inner part come first. The evidence
    lists each compared difference, divisor and radicand in factors. Each is used only where it is proved equal.
    """

    def __init__(self, symbols: list[str], evidence: Json, given: list[Parsed], statement: object) -> None:
        radicals = [items(each, "a radical", 3) for each in items(evidence["radicals"], "radicals")]
        self.symbols, self._names = symbols, _names([*symbols, *(name for name, _, _ in radicals)])
        self.table = Table(len(symbols), len(self._names))
        self.quotients: list[Factored] = []
        self._expanded: list[tuple[Poly, Poly]] = []
        for each in items(evidence["quotients"], "quotients"):
            self._read_quotient(*items(each, "a quotient") or [None])
        self.operands = [index(at, "a radical's operand", len(self.quotients)) for _, _, at in radicals]
        for axis, ((_, function, _), at) in enumerate(zip(radicals, self.operands), len(symbols)):
            require(function in FUNCTIONS, "a radical is neither sqrt nor abs")
            require(all(self.table.last[f] < axis for f, _ in self.quotients[at][1]), "a radical uses a later one")
            self.table.radicals.append(Radical(function == "sqrt", self.quotients[at], *self._expanded[at]))
        self._domain: list[Condition] = []
        conditions = [self._condition(formula, True) for formula in given]
        self.hypotheses, self._domain = [*self._domain, *_conjuncts(conditions)], []
        falsity = self._condition(statement, False)
        self.failures = [*(("sign", at, ANY - signs) for _, at, signs in self._domain), falsity]

    def _read_quotient(self, scale: str, *listed: object) -> None:
        value, count, factors = number(scale, "a quotient's constant"), len(self._names), []
        sides = [constant(value, count), constant(1, count)]
        for text, k in (items(each, "a factor", 2) for each in listed):
            factor = expressions.polynomial(expressions.parse(text), self._names)
            require(
                value and degree(factor) and type(k) is int and 0 < abs(k) < 10**5, "a factor or its power is trivial"
            )
            sides[k < 0] = times(sides[k < 0], power(factor, abs(k), count))
            factors.append((factor, k))
        self.quotients.append(((value > 0) - (value < 0), tuple(sorted((self.table.add(f), k) for f, k in factors))))
        self._expanded.append((sides[0], sides[1]))

    def _condition(self, formula: Parsed, is_true: bool) -> Condition:
        operator, *parts = formula
        if operator in RELATIONS:
            left, right = (self._rational(expressions.parse(side, FUNCTIONS)) for side in parts)
            signs = frozenset(RELATIONS[operator])
            return "sign", self._find(("+", left, ("*", Fraction(-1), right))), signs if is_true else ANY - signs
        if operator == "not":
            return self._condition(parts[0], not is_true)
        return "and" if (operator == "and") == is_true else "or", [self._condition(part, is_true) for part in parts]

    def _rational(self, tree: Tree) -> Tree:
        """Replace the radicals by their names, and note the conditions for the tree to be defined."""
        if not isinstance(tree, tuple):
            return tree
        operator, operands = tree[0], list(map(self._rational, tree[1:]))
        if operator == "^":
            exponent = expressions.polynomial(operands[1], self._names)
            require(not any(_leaves(operands[1])), "an exponent is not a number")
            # Expanding rejects a divisor that is the number 0.
            if sum(exponent.values()) < 0 and any(_leaves(operands[0])):
                self._require(operands[0], frozenset({-1, 1}))
        if operator not in FUNCTIONS:
            return (operator, *operands)
        if operator == "sqrt":
            self._require(operands[0], frozenset({0, 1}))
        wanted = operator == "sqrt", self._find(operands[0])
        for name, radical, at in zip(self._names[len(self.symbols) :], self.table.radicals, self.operands):
            if (radical.is_root, at) == wanted:
                return name
        raise Rejected("a square root or an absolute value is not among the radicals")

    def _require(self, tree: Tree, signs: Signs) -> None:
        if (condition := ("sign", self._find(tree), signs)) not in self._domain:
            self._domain.append(condition)

    def _find(self, tree: Tree) -> int:
        """Return the first listed n / d from which the tree's own fraction differs by a common factor.

        Then d is not zero where the tree is defined, and n and d use no radical that the tree does not.
        """
        top, bottom = expressions.fraction(tree, self._names)
        for at, (n, d) in enumerate(self._expanded):
            spend(2000 + 100 * (len(n) + len(top)), "the search for a quotient")
            if _leading(top, d) == _leading(n, bottom):
                common, rest = divide(bottom, d)
                if not rest and times(n, common) == top:
                    return at
        raise Rejected("a difference, divisor or radicand is not among the quotients")

    def may_fail(self, signs: Possible, quotients: list[Factored]) -> bool:
        def may_hold(condition: Condition) -> bool:
            spend(2000, "a formula's value")
            if condition[0] == "sign":
                return bool(signs.of_quotient(quotients[condition[1]]) & condition[2])
            return (all if condition[0] == "and" else any)(map(may_hold, condition[1]))

        return all(map(may_hold, self.hypotheses)) and any(map(may_hold, self.failures))


def _leading(p: Poly, q: Poly) -> object:
    """Return the leading term of a product."""
    return ([a + b for a, b in zip(max(p), max(q))], p[max(p)] * q[max(q)]) if p and q else None


def _conjuncts(conditions: list[Condition]) -> Iterator[Condition]:
    for condition in conditions:
        is_joint = condition[0] == "and" or (condition[0] == "or" and len(condition[1]) == 1)
        yield from _conjuncts(condition[1]) if is_joint else [condition]


def _require_counterexample(system: _System, evidence: Json) -> str:
    """The coordinates are polynomials in one number, which takes the place of the symbols. Then all signs are exact."""
    root, count = read_root(evidence["root"], "root"), 1 + len(system.operands)
    listed = items(evidence["point"], "point", len(system.symbols))
    point = [vector(each, "a coordinate") for each in listed]
    values = [{(k, *[0] * (count - 1)): c for k, c in enumerate(each) if c} for each in point]
    at_point = partial(compose, values=[*values, *(variable(k, count) for k in range(1, count))], count=count)
    table = Table(1, count)
    quotients = [
        (sign, tuple((table.add(at_point(system.table.items[f])), k) for f, k in factors))
        for sign, factors in system.quotients
    ]
    for (is_root, _, n, d), at in zip(system.table.radicals, system.operands):
        table.radicals.append(Radical(is_root, quotients[at], at_point(n), at_point(d)))

    def sign(at: int) -> Signs:
        p = {e[:1]: c for e, c in table.items[at].items()}
        return frozenset({root.sign(dense(p)) if p else 0})

    require(system.may_fail(Possible(table, sign, {}), quotients), "the point is no counterexample")
    if any(len(each) != 1 for each in point):
        return "at the algebraic point that the evidence gives"
    return (
        f"at {', '.join(f'{name} = {x}' for name, (x,) in zip(system.symbols, listed))}" if listed else "as it stands"
    )


class _Box:
    """Coefficients come from those of the box that was halved to give this one, if any, and only when needed."""

    def __init__(self, table: Table, sides: list[Side], origin: tuple[_Box, int, int] | None = None) -> None:
        self._table, self.sides, self._origin = table, sides, origin
        self._own: dict[int, Coefficients | None] = {}
        self._halves: dict[int, list[Coefficients]] = {}

    def signs(self, constraints: dict[int, Signs], at: int) -> Signs:
        """Return a polynomial's signs at those points where the others have the signs that `constraints` allow."""
        if (found := self._coefficients(at)) is None:
            return ANY
        signs = found.signs(self.sides)
        for other, allowed in constraints.items() if len(signs) > 1 else ():
            constraint = self._coefficients(other)
            if constraint is None or len(constraint.signs(self.sides)) == 1:
                continue
            if sign := found.sign_where(constraint, allowed):
                return frozenset({sign})
        return signs

    def _coefficients(self, at: int) -> Coefficients | None:
        if at not in self._own:
            if self._origin is None:
                self._own[at] = Coefficients.of(self._table.items[at], self.sides)
            else:
                whole, axis, half = self._origin
                found = whole._coefficients(at)
                # A polynomial that keeps one sign on a box keeps it on every part.
                if found is not None and found.degrees[axis] and at not in whole._halves:
                    sign, *others = found.signs(whole.sides)
                    settled = Coefficients([sign], [0] * len(self.sides))
                    whole._halves[at] = found.halves(axis) if others else [settled] * 2
                self._own[at] = whole._halves[at][half] if at in whole._halves else found
        return self._own[at]

    def divided(self, cut: Parsed) -> list[_Box]:
        is_halved = not isinstance(cut, list)
        axis, relation, value = (cut, "<", 0) if is_halved else items(cut, "a cut", 3)
        side = self.sides[index(axis, "a cut's axis", len(self.sides))]
        require(relation in ("<", "<="), "a cut's relation is neither < nor <=")
        spend(5000 + 50 * len(self.sides) + sum(x.bit_length() for x in side[:4]), "a cut")
        parts = side.halves() if is_halved else side.cut(number(value, "a cut's value"), relation == "<=")
        return [
            _Box(
                self._table, [*self.sides[:axis], part, *self.sides[axis + 1 :]], (self, axis, k) if is_halved else None
            )
            for k, part in enumerate(parts)
        ]


def _require_no_counterexample(system: _System, cuts: list[object]) -> None:
    known: dict[Factors, Signs] = {}
    for kind, *rest in system.hypotheses:
        sign, factors = system.quotients[rest[0]] if kind == "sign" else (0, ())
        if factors:
            known[factors] = known.get(factors, ANY) & multiplied(rest[1], [sign])
    singles = ((factors[0], signs) for factors, signs in known.items() if len(factors) == 1)
    constraints = {at: signs for (at, k), signs in singles if k == 1 and system.table.last[at] < system.table.first}
    pending = [_Box(system.table, [Side()] * len(system.symbols))]
    for cut in cuts:
        require(pending, "there are more cuts than boxes")
        box = pending.pop()
        if cut is None:
            signs = Possible(system.table, partial(box.signs, constraints), known)
            require(not system.may_fail(signs, system.quotients), "a box may hold a counterexample")
        else:
            pending += reversed(box.divided(cut))
    require(not pending, "a box is left out")
