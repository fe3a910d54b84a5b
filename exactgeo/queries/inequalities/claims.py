"""A claim and its hypotheses, read from text or from SymPy."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from fractions import Fraction
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

from exactgeo import limits
from exactgeo.algebra.expressions import trees
from exactgeo.algebra.expressions.assumptions import assumptions_of
from exactgeo.algebra.expressions.formulas import (
    RELATIONS,
    Formula,
    conjuncts,
    formula_from_sympy,
    map_sides,
    parse_formula,
    write_formula,
)
from exactgeo.algebra.expressions.parser import from_sympy, is_sympy, to_tree
from exactgeo.algebra.expressions.trees import ZERO, Tree
from exactgeo.algebra.numbers import rational
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal, isolating_interval
from exactgeo.algebra.reals.radicals import algebraic_or_none
from exactgeo.errors import InputError, blame, quote

if TYPE_CHECKING:
    from sympy import Basic


class SymPyExpression(Protocol):
    """Any expression, symbol or relation of SymPy's."""

    @property
    def free_symbols(self) -> Set[object]: ...


ClaimLike: TypeAlias = str | SymPyExpression

_RELATION_OF_ASSUMPTION = {
    "negative": "<",
    "nonpositive": "<=",
    "zero": "==",
    "nonzero": "!=",
    "nonnegative": ">=",
    "positive": ">",
}
# What SymPy may say of a symbol that is any real number.
_OF_ALL_REALS = dict.fromkeys(("commutative", "complex", "finite", "hermitian", "real"), True) | dict.fromkeys(
    ("imaginary", "infinite"), False
)


class Statement(NamedTuple):
    """For all real values of the `symbols` at which the hypotheses `given` are true, the `claim` is.

    Its only functions are "sqrt" and "abs", and its exponents are integers. Any other irrational constant is one of
    the symbols, with its value in `constants`, and hypotheses at the end of `given` that leave it no other value.
    """

    claim: Formula
    given: tuple[Formula, ...]
    symbols: tuple[str, ...]
    constants: Mapping[str, ExactReal]

    def texts(self) -> tuple[str, tuple[str, ...]]:
        return write_formula(self.claim), tuple(map(write_formula, self.given))

    def at(self, symbol: str, value: ExactReal) -> Statement:
        """Return the statement for one value of a symbol."""
        pinned = _pinned(symbol, value) if isinstance(value, Algebraic) else [("==", symbol, value)]
        return self._replace(given=(*self.given, *pinned), constants={**self.constants, symbol: value})


def read_statement(claim: ClaimLike, given: ClaimLike | Iterable[ClaimLike]) -> Statement:
    reader = Reader()
    with blame("claim"):
        conclusion = reader.formula(claim)
    return reader.statement(conclusion, reader.hypotheses(given))


class Reader:
    """Reads the formulas of one statement, which share their symbols and constants."""

    def __init__(self) -> None:
        self._constants: dict[str, Algebraic] = {}
        self._sympy_symbols: dict[str, Basic] = {}

    def hypotheses(self, given: ClaimLike | Iterable[ClaimLike] | None) -> list[Formula]:
        if isinstance(given, str | bool) or is_sympy(given):
            given = [given]  # type: ignore[list-item]
        if isinstance(given, Mapping | bytes) or not isinstance(given, Iterable | None):
            raise InputError(f'given must be a relation or a list of them, such as ["0 <= t <= 1"], not {quote(given)}')
        formulas = []
        for number, each in enumerate(sorted(given, key=str) if isinstance(given, set | frozenset) else given or ()):
            with blame(f"given[{number}]"):
                formulas.append(self.formula(each))
        return formulas

    def formula(self, value: object) -> Formula:
        if isinstance(value, str):
            return map_sides(parse_formula(value), self._algebraic)
        if isinstance(value, bool):
            raise InputError(f"Python has made this {value} already; for == and != write text, or SymPy's Eq and Ne")
        if not is_sympy(value):
            raise InputError(f'{quote(value)} is no relation; write one as text, such as "x^2 >= 0", or in SymPy')
        return formula_from_sympy(value, self.side)

    def side(self, value: Any) -> Tree:
        """Read one side of a comparison: text, a number, a `Polynomial` or a SymPy expression."""
        if isinstance(value, Algebraic):
            return self._constant(value)
        if isinstance(value, str):
            return self._algebraic(_expression(value))
        if not is_sympy(value):
            return self._algebraic(to_tree(value))
        for symbol in sorted(value.free_symbols, key=str):
            if self._sympy_symbols.setdefault(str(symbol), symbol) != symbol:
                raise InputError(f"two of SymPy's symbols are named {symbol}, with different assumptions; use one")
        return self._algebraic(from_sympy(value, self._other_sympy))

    def names_in(self, formula: Formula) -> tuple[str, ...]:
        return trees.in_order(trees.names_in(formula) - set(self._constants))

    def statement(self, claim: Formula, given: Iterable[Formula]) -> Statement:
        """Add the hypotheses that SymPy's assumptions and the irrational constants stand for."""
        whole: Formula = ("and", claim, *given)
        symbols = self.names_in(whole)
        fresh = (name for number in count() if (name := f"c{number}") not in symbols)
        renamed = dict(zip(self._constants, fresh))
        constants = {renamed[name]: value for name, value in self._constants.items()}
        if renamed:
            whole = map_sides(whole, lambda side: trees.substitute(side, renamed))
        stated = {(node, *assumptions_of(node).items()): node for node in trees.walk(whole) if isinstance(node, str)}
        hypotheses = [
            *conjuncts(("and", *whole[2:])),
            *(each for name in symbols for node in stated.values() if node == name for each in _assumed(node)),
            *(each for item in constants.items() for each in _pinned(*item)),
        ]
        return Statement(whole[1], tuple(hypotheses), (*map(str, symbols), *constants), constants)

    def _other_sympy(self, value: Basic) -> Tree:
        kind = type(value).__name__
        if kind == "Abs":
            return ("abs", self.side(value.args[0]))
        if not value.free_symbols and (number := algebraic_or_none(value)) is not None:
            return self._constant(number)
        raise InputError(f"SymPy's {kind} is not known here; a claim may use quotients, sqrt and Abs")

    def _constant(self, number: Algebraic) -> Tree:
        if number.is_rational:
            return rational(number)
        known = (name for name, value in self._constants.items() if value == number)
        self._constants[name := next(known, f"<constant {len(self._constants)}>")] = number
        return name

    def _algebraic(self, tree: Tree) -> Tree:
        """Write fractional powers as square roots, and refuse what is transcendental."""
        if not isinstance(tree, tuple) and tree != trees.PI:
            return tree
        if isinstance(tree, tuple) and tree[0] in ("+", "-", "*", "/", "sqrt", "abs"):
            return (tree[0], *map(self._algebraic, tree[1:]))
        exponent = tree[2] if isinstance(tree, tuple) and tree[0] == "^" else None
        if isinstance(exponent, Fraction) and exponent.denominator.bit_count() == 1:
            limits.require("NESTING", exponent.denominator.bit_length(), "the depth of a root")
            base = self._algebraic(tree[1])  # type: ignore[index]
            for _ in range(exponent.denominator.bit_length() - 1):
                base = ("sqrt", base)
            return base if exponent.numerator == 1 else ("^", base, Fraction(exponent.numerator))
        text = trees.write(tree)
        is_constant = not trees.names_in(tree) and "abs(" not in text
        if is_constant and (number := algebraic_or_none(text)) is not None:
            return self._constant(number)
        if isinstance(exponent, Fraction):
            raise InputError(
                f"{quote(text)} is not made of square roots; name it r, and give a hypothesis such as r^3 == x"
            )
        raise InputError(f"{quote(text)} is transcendental; a claim may use only quotients, sqrt and abs")


def _expression(text: str) -> Tree:
    """Parse an expression that may use `abs`."""
    try:
        return to_tree(text)
    except InputError:
        if "abs" not in text.lower():
            raise
    found = parse_formula(f"({text}) == 0")
    if found[0] != "==":
        raise InputError(f"{quote(text)} is not an expression")
    return found[1]  # type: ignore[no-any-return]


def assumed_signs(name: str) -> frozenset[int]:
    """Return the signs that a SymPy symbol's assumptions leave it. Refuse assumptions on anything else."""
    signs, others = frozenset({-1, 0, 1}), {}
    for key, holds in (stated := assumptions_of(name)).items():
        if (plain := key.removeprefix("extended_")) in _RELATION_OF_ASSUMPTION:
            allowed = RELATIONS[_RELATION_OF_ASSUMPTION[plain]]
            signs = signs & allowed if holds else signs - allowed
        elif _OF_ALL_REALS.get(plain) != holds and (holds or key not in ("prime", "composite") or "real" not in stated):
            others[key] = holds
    if 1 in signs:  # Otherwise the sign implies these.
        others |= {key: stated[key] for key in ("prime", "composite") if key in stated}
    if stated.get("complex") and "real" not in stated:
        others["complex"] = True
    if others and not stated.get("zero"):
        key = min(others, key=lambda key: (not others[key], key != "integer", key))
        raise InputError(
            f"{name} has the SymPy assumption {key}={others[key]}, but here symbols are any real numbers; only "
            "assumptions of sign become hypotheses"
        )
    return signs


def _assumed(name: str) -> list[Formula]:
    if not (signs := assumed_signs(name)):
        return [("or",)]
    return [(relation, str(name), ZERO) for relation, allowed in RELATIONS.items() if allowed == signs]


def _pinned(name: str, value: Algebraic) -> list[Formula]:
    """Return hypotheses that only this value satisfies."""
    equation, interval = trees.substitute(to_tree(value.polynomial), {"x": name}), isolating_interval(value)
    return [("==", equation, ZERO), (">", name, interval.lower), ("<", name, interval.upper)]
