"""Formulas: comparisons of expressions, joined by `and`, `or` and `not`.

A formula is a tuple like a tree: ("<=", left, right), ("and", f, g, ...), ("or", f, g, ...) or ("not", f). With no
operands, "and" is true and "or" is false. The sides are trees, whose functions may include "abs".
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeAlias

from exactgeo import limits
from exactgeo.algebra.expressions import trees
from exactgeo.algebra.expressions.parser import Parser
from exactgeo.algebra.expressions.trees import Tree
from exactgeo.algebra.numbers import rational
from exactgeo.errors import InputError, quote

if TYPE_CHECKING:
    from sympy import Basic

Formula: TypeAlias = tuple[Any, ...]

# The signs that each relation allows its left side less its right side.
RELATIONS = {
    "<": frozenset({-1}),
    "<=": frozenset({-1, 0}),
    "==": frozenset({0}),
    "!=": frozenset({-1, 1}),
    ">=": frozenset({0, 1}),
    ">": frozenset({1}),
}
CONNECTIVES = ("and", "or", "not")

_SPELLINGS = {"=": "==", "≤": "<=", "≥": ">=", "≠": "!="}
_SYMPY_RELATIONS = {
    "StrictLessThan": "<",
    "LessThan": "<=",
    "Equality": "==",
    "Unequality": "!=",
    "GreaterThan": ">=",
    "StrictGreaterThan": ">",
}


def parse_formula(text: str, decimal: Callable[[str], Fraction] = rational) -> Formula:
    """Return the formula of `text`. Precedence is Python's, and comparisons chain as Python's do.

    >>> write_formula(parse_formula("not 0 < abs(x) <= 1 or (x + 1)^2 = y"))
    'not (0 < abs(x) and abs(x) <= 1) or (x + 1)**2 == y'
    """
    parser = _FormulaParser(text, decimal)
    found = parser.disjunction()
    if parser.token:
        parser.fail("an operator, `and` or `or`")
    parser.require_formula(found)
    return found  # type: ignore[return-value]


def formula_from_sympy(value: Basic, side: Callable[[Basic], Tree], depth: int = 0) -> Formula:
    """Return the formula of a SymPy relation or Boolean expression. `side` converts what is compared."""
    limits.require("NESTING", depth, "the depth of a formula")
    kind = type(value).__name__
    if kind in _SYMPY_RELATIONS:
        return (_SYMPY_RELATIONS[kind], *map(side, value.args))
    if kind in ("BooleanTrue", "BooleanFalse"):
        return ("and",) if value else ("or",)
    if kind == "Contains":
        return membership(side(value.args[0]), value.args[1], side)
    if kind not in ("And", "Or", "Not", "Implies", "Equivalent"):
        raise InputError(f"SymPy's {kind} is no relation; compare two expressions, as in x**2 >= 0 or Eq(x, y)")
    parts = [formula_from_sympy(part, side, depth + 1) for part in value.args]
    if kind == "Implies":
        return ("or", ("not", parts[0]), parts[1])
    if kind == "Equivalent":
        return ("or", ("and", *parts), ("not", ("or", *parts)))
    return (kind.lower(), *parts)


def membership(element: Tree, subset: Basic, side: Callable[[Basic], Tree]) -> Formula:
    """Return the condition for `element` to be in a set of SymPy's."""
    kind = type(subset).__name__
    if kind in ("Interval", "Reals"):
        ends = [(">" if subset.left_open else ">=", subset.start), ("<" if subset.right_open else "<=", subset.end)]
        bounds = [(relation, element, side(end)) for relation, end in ends if not end.is_infinite]
        return ("and", *bounds) if bounds else ("==", element, element)
    if kind == "FiniteSet":
        return ("or", *(("==", element, side(member)) for member in subset.args))
    if kind in ("Union", "Intersection"):
        return ("or" if kind == "Union" else "and", *(membership(element, part, side) for part in subset.args))
    raise InputError(f"SymPy's {kind} is not a set that is known here; use intervals, finite sets and their unions")


def is_formula(node: Tree) -> bool:
    return isinstance(node, tuple) and (node[0] in RELATIONS or node[0] in CONNECTIVES)


def map_sides(formula: Formula, change: Callable[[Tree], object]) -> Formula:
    if formula[0] in RELATIONS:
        return (formula[0], *map(change, formula[1:]))
    return (formula[0], *(map_sides(part, change) for part in formula[1:]))


def conjuncts(formula: Formula) -> Iterator[Formula]:
    """Yield the formulas that `and` joins, at any depth."""
    if formula[0] == "and":
        for part in formula[1:]:
            yield from conjuncts(part)
    else:
        yield formula


def write_formula(formula: Formula) -> str:
    """Write a formula as text that `parse_formula` reads."""
    operator, *parts = formula
    if operator in RELATIONS:
        return f" {operator} ".join(map(trees.write, parts))
    if not parts:
        return "0 == 0" if operator == "and" else "0 != 0"
    texts = [f"({write_formula(part)})" if part[0] in ("and", "or") else write_formula(part) for part in parts]
    return f"not {texts[0]}" if operator == "not" else f" {operator} ".join(texts)


class _FormulaParser(Parser):
    """A bracket may hold an expression or a formula, so each operator checks which kind its operands are."""

    known_functions = "sqrt and abs"

    def disjunction(self) -> Tree:
        return self.joined("or", lambda: self.joined("and", self.negation))

    def joined(self, connective: str, operand: Callable[[], Tree]) -> Tree:
        parts = [operand()]
        while self.take(connective):
            parts.append(operand())
        return parts[0] if len(parts) == 1 else (connective, *map(self.require_formula, parts))

    def negation(self) -> Tree:
        negations = 0
        while self.take("not"):
            negations += 1
        found = self.require_formula(self.comparison()) if negations else self.comparison()
        return ("not", found) if negations % 2 else found

    def comparison(self) -> Tree:
        sides, relations = [self.sum()], []
        while relation := self.take(*RELATIONS, *_SPELLINGS):
            relations.append(_SPELLINGS.get(relation, relation))
            sides.append(self.sum())
        if not relations:
            return sides[0]
        if any(is_formula(node) for side in sides for node in trees.walk(side)):
            raise InputError(f"{quote(self.text)} uses a relation as a number; join relations with `and` or `or`")
        links = [(relation, *pair) for relation, pair in zip(relations, pairwise(sides))]
        return links[0] if len(links) == 1 else ("and", *links)

    def atom(self) -> Tree:
        if self.token in CONNECTIVES:
            self.kind = None
        return ("abs", self.bracket()) if self.take("abs", "Abs") else super().atom()

    def bracket(self) -> Tree:
        if not self.take("("):
            self.fail("(")
        self.depth += 1  # A bracket takes twice as many of Python's frames here as in an expression.
        found = self.disjunction()
        self.depth -= 1
        if not self.take(")"):
            self.fail(")")
        return found

    def require_formula(self, node: Tree) -> Tree:
        if not is_formula(node):
            whole = not any(map(is_formula, trees.walk(node)))
            shown = quote(trees.write(node) if whole else self.text)
            raise InputError(f"{shown} is no relation; compare two expressions with one of {' '.join(RELATIONS)}")
        return node
