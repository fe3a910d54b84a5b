"""Text and SymPy expressions to trees, by a whitelist. Nothing here can run a user's code."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NoReturn

from exactgeo import limits
from exactgeo.algebra.expressions.assumptions import adopting, assuming, assumptions_of
from exactgeo.algebra.expressions.trees import FUNCTIONS, ONE, PI, ZERO, Tree, constant_value, multiply
from exactgeo.algebra.numbers import NOT_FINITE, rational, sequence, to_text
from exactgeo.errors import InputError, quote

if TYPE_CHECKING:
    from sympy import Basic

_NAME = re.compile(r"([^\W\d]\w*)(?:\[ *-?[0-9]+(?: *, *-?[0-9]+)* *\])?")  # Such as x, or p[0, 1].
_TOKEN = re.compile(
    r"(?P<number>0[xX][0-9a-fA-F.]+(?:[pP][+-]?[0-9]+)?|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    rf"|(?P<name>{_NAME.pattern})|(?P<operator>\*\*|[<>=!]=|\S)"
)
_LISTED = re.compile(r"(?:\[[^\[\]]*\]|[^\s,])+")


def parse(text: str, decimal: Callable[[str], Fraction] = rational) -> Tree:
    """Return the tree of `text`. `decimal` reads the numbers that are not written as plain integers.

    >>> parse("1 - t^2")
    ('+', Fraction(1, 1), ('-', ('^', 't', Fraction(2, 1))))
    """
    return Parser(text, decimal).whole()


def variable_name(value: object) -> str:
    """Return the name of a variable given as text or as a symbol."""
    name = value if isinstance(value, str) else to_tree(value)
    if not isinstance(name, str) or not (match := _NAME.fullmatch(name)) or not match[1].isidentifier():
        raise InputError(f"{quote(value)} is not a name for a variable; use letters, digits and _")
    if name in FUNCTIONS or name == PI:
        raise InputError(f"{quote(name)} is a known function or constant, and cannot name a variable")
    if NOT_FINITE.fullmatch(name):
        raise InputError(f"{quote(name)} is not a finite number")
    if match[1] == name:
        return name
    indices = (to_text(rational(index)) for index in name[len(match[1]) + 1 : -1].split(","))
    return assuming(f"{match[1]}[{', '.join(indices)}]", assumptions_of(name))


def variable_names(values: object, what: str) -> tuple[str, ...]:
    """Return distinct names, from a list or from text such as "a b" or "a, b"."""
    items = _LISTED.findall(values) if isinstance(values, str) else sequence(values, what)
    names = tuple(variable_name(item) for item in items)
    if len(set(names)) < len(names):
        raise InputError(f"{what} repeats a name: {', '.join(names)}")
    return names


def substitutions(
    pairs: Sequence[object], values: Mapping[str, object], known: Sequence[str], what: str = "symbols"
) -> dict[str, object]:
    """Read the arguments of `subs`: keywords, or as in SymPy a dict, a list of pairs, or a symbol and its value."""
    if len(pairs) == 1:
        items = list(pairs[0].items()) if isinstance(pairs[0], Mapping) else sequence(pairs[0], "what subs replaces")
    else:
        items = [pairs] if pairs else []
    given: dict[str, object] = {}
    for item in (*items, *values.items()):
        if not isinstance(item, list | tuple) or len(item) != 2:
            raise InputError("subs takes keywords, a dict, a list of pairs, or one symbol and its value")
        if (name := item[0] if isinstance(item[0], str) and item[0] in known else variable_name(item[0])) in given:
            raise InputError(f"subs is given two values for {name}")
        given[name] = item[1]
    if unknown := [name for name in given if name not in known]:
        raise InputError(f"{', '.join(unknown)} is not among the {what} ({', '.join(known)})")
    return given


def to_tree(value: Any) -> Tree:
    """Return the tree of text, a number, a `Polynomial` or a SymPy expression."""
    if isinstance(value, str):
        return parse(value)
    if hasattr(value, "_tree"):
        return value._tree()  # type: ignore[no-any-return]
    return from_sympy(value) if is_sympy(value) else rational(value)


def is_sympy(value: object) -> bool:
    return hasattr(value, "free_symbols") and hasattr(value, "is_Atom")


def _unknown(value: object) -> Tree:
    raise InputError(f"SymPy's {type(value).__name__} is not known here; the functions are {', '.join(FUNCTIONS)}")


def from_sympy(value: Basic, otherwise: Callable[[Basic], Tree] = _unknown, depth: int = 0) -> Tree:
    """Return the tree of a SymPy expression. `otherwise` gets the parts of it that have none."""
    limits.require("NESTING", depth, "the depth of an expression")
    kind = type(value).__name__
    if kind == "Indexed" and not all(index.is_Integer for index in value.indices):
        raise InputError(f"the indices of {quote(value.name)} must be whole numbers")
    if kind in ("Symbol", "Indexed"):  # Two Dummy symbols may share a name.
        stated = value.assumptions0
        return assuming(variable_name(value.name), {} if stated == {"commutative": True} else stated)
    if value.is_Number:
        return rational(value)
    if value.is_Poly:
        return from_sympy(value.as_expr(), otherwise, depth)
    if kind in ("Pi", "Exp1"):
        return PI if kind == "Pi" else ("exp", ONE)
    if kind not in ("Add", "Mul", "Pow", "where_nonzero", *FUNCTIONS):
        return otherwise(value)
    operands = [from_sympy(operand, otherwise, depth + 1) for operand in value.args]
    if kind == "where_nonzero":
        return ("+", operands[1], ("*", ZERO, ("/", operands[0])))
    if kind == "Pow":
        return _power(*operands)
    return multiply(*operands) if kind == "Mul" else ("+" if kind == "Add" else kind, *operands)


def _power(base: Tree, exponent: Tree) -> Tree:
    value = constant_value(exponent)
    if value is None:
        return ("^", base, exponent)
    if constant_value(base) is None:
        limits.require("DEGREE", int(abs(value)), "an exponent")
    tree = ("^", base, value)
    constant_value(tree)  # Refuses a constant that is too long.
    return tree


class Parser:
    """Recursive descent, with Python's precedence."""

    known_functions = ", ".join(FUNCTIONS)

    def __init__(self, text: str, decimal: Callable[[str], Fraction]) -> None:
        self.text, self.decimal = text, decimal
        self.tokens = _TOKEN.finditer(text)
        self.depth = self.length = 0
        self.advance()

    def advance(self) -> None:
        self.length += 1
        limits.require("EXPRESSION_NODES", self.length, "the length of an expression")
        match = next(self.tokens, None)
        self.token, self.kind = (match[0], match.lastgroup) if match else ("", None)
        self.column = match.start() + 1 if match else len(self.text) + 1

    def take(self, *choices: str) -> str | None:
        token = self.token
        if token not in choices:
            return None
        self.advance()
        return token

    def fail(self, expected: str) -> NoReturn:
        found = quote(self.token) if self.token else "the end"
        if self.kind in ("name", "number") or self.token == "(":
            found += " (a product needs its *)"
        raise InputError(f"expected {expected} at column {self.column} of {quote(self.text)}, found {found}")

    def whole(self) -> Tree:
        tree = self.sum()
        if self.token:
            self.fail("an operator")
        return tree

    def sum(self) -> Tree:
        terms = [self.term()]
        while self.token in ("+", "-"):
            terms.append(self.term())
        return terms[0] if len(terms) == 1 else ("+", *terms)

    def minus(self) -> bool:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        return negative

    def term(self) -> Tree:
        negative, factors = self.minus(), [self.factor()]
        while operator := self.take("*", "/"):
            factors.append(self.factor() if operator == "*" else ("/", self.factor()))
        product = factors[0] if len(factors) == 1 else ("*", *factors)
        return ("-", product) if negative else product

    def factor(self) -> Tree:
        self.depth += 1
        limits.require("NESTING", self.depth, "the depth of an expression")
        negative, tree = self.minus(), self.atom()
        if self.take("**", "^"):
            tree = _power(tree, self.factor())
        self.depth -= 1
        return ("-", tree) if negative else tree

    def atom(self) -> Tree:
        token, kind = self.token, self.kind
        if token == "(":
            return self.bracket()
        if kind not in ("number", "name"):
            self.fail("a number, a name or (")
        self.advance()
        if kind == "number":
            return rational(token) if token.isdigit() else self.decimal(token)
        if token in FUNCTIONS:
            return (token, self.bracket())
        if self.token == "(":
            raise InputError(f"{quote(token)} is not a known function; those are {self.known_functions}")
        return PI if token == PI else adopting((variable_name(token),), (self.text,))[0]

    def bracket(self) -> Tree:
        if not self.take("("):
            self.fail("(")
        tree = self.sum()
        if not self.take(")"):
            self.fail(")")
        return tree
