"""Text, SymPy expressions, polynomials and Python functions as graphs, and graphs as text."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeAlias, TypeVar

from exactgeo import limits
from exactgeo.algebra.expressions.parser import Parser, from_sympy, is_sympy, to_tree, variable_names
from exactgeo.algebra.expressions.trees import FUNCTIONS, PI, Tree, constant_value, in_order, names_in
from exactgeo.algebra.numbers import rational, sequence, to_text
from exactgeo.algebra.polynomial import Polynomial
from exactgeo.errors import InputError, quote
from exactgeo.predicates.graph import Builder, Graph, Node
from exactgeo.predicates.terms import Term, apply_formula, det, is_collection, is_whole_double, term_of

if TYPE_CHECKING:
    from sympy import Expr

Item = TypeVar("Item")
# Names, in one text or a list; or a list of names for each point.
Variables: TypeAlias = str | Iterable[object]

_KNOWN = "a predicate has + - * /, whole powers, sqrt, abs and det"
_NO_COMPARISON = "the formula must be the number whose sign is wanted: a - b in place of a > b"
_BRACKET = re.compile(r"\s*\(")


class Formula(NamedTuple):
    graph: Graph
    variables: tuple[str, ...]
    point_sizes: tuple[int, ...]  # Empty unless the variables were given as points.


class _Parser(Parser):
    """Knows `det(a, b, c, d)` and `abs(a)`. Without a bracket after it, either is a variable."""

    def fail(self, expected: str) -> NoReturn:
        if self.token[:1] in ("<", ">", "="):
            raise InputError(_NO_COMPARISON)
        super().fail(expected)

    def atom(self) -> Tree:
        name = self.token
        is_call = self.kind == "name" and _BRACKET.match(self.text, self.column - 1 + len(name))
        if not is_call or name in FUNCTIONS:
            return super().atom()
        if name not in ("det", "abs"):
            raise InputError(f"{quote(name)} is not a known function (a product needs its *); {_KNOWN}")
        self.advance()
        if name == "abs":
            return (name, self.bracket())
        self.take("(")
        rows = self.entries(")")
        if len(rows) == 1 and isinstance(rows[0], list):
            rows = rows[0]
        if not any(isinstance(row, list) for row in rows):
            return (name, *rows)
        if not all(isinstance(row, list) and len(row) == len(rows) and list not in map(type, row) for row in rows):
            raise InputError("det needs a square matrix, as in det(a, b, c, d) or det([[a, b], [c, d]])")
        return (name, *(entry for row in rows for entry in row))

    def entries(self, closing: str, depth: int = 0) -> list[Any]:
        """Return the trees up to the closing bracket, and a list of them for each row in square brackets."""
        found: list[Any] = []
        while not found or self.take(","):
            found.append(self.entries("]", depth + 1) if depth < 2 and self.take("[") else self.sum())
        if not self.take(closing):
            self.fail(f"a comma or {closing}")
        return found


def read(formula: object, variables: Variables | None) -> Formula:
    names, sizes = _read_variables(variables)
    if callable(formula) and not isinstance(formula, Polynomial) and not is_sympy(formula):
        return _trace(formula, names, sizes)
    if is_sympy(formula):
        tree = _from_sympy(formula)
    elif isinstance(formula, str):
        tree = _Parser(formula, rational).whole()
    elif isinstance(formula, Polynomial | int | float | Fraction):
        tree = to_tree(formula)
    else:
        raise InputError(f"formula must be text, a SymPy expression, a Polynomial or a function, not {quote(formula)}")
    used = in_order(names_in(tree))
    if names is None:
        names = formula.variables if isinstance(formula, Polynomial) else used
    if missing := [name for name in used if name not in names]:
        raise InputError(f"the formula uses {', '.join(missing)}, which is not among its variables")
    builder = _builder(names)
    terms = {name: Term(builder, builder.variable(place)) for place, name in enumerate(names)}
    return Formula(builder.graph(_term(tree, builder, terms).place), tuple(map(str, names)), sizes)


def reordered(formula: Formula, variables: Variables | None) -> Formula:
    """Return the formula with these variables, which must include its own."""
    names, sizes = _read_variables(variables)
    if names is None:
        return formula
    if missing := [name for name in formula.variables if name not in names]:
        raise InputError(f"the formula uses {', '.join(missing)}, which is not among its variables")
    builder = _builder(names)
    terms = [Term(builder, builder.variable(names.index(name))) for name in formula.variables]
    return Formula(builder.graph(apply_formula(formula.graph, terms).place), names, sizes)


def of_nodes(nodes: Sequence[tuple[Any, ...]], names: tuple[str, ...], sizes: tuple[int, ...]) -> Formula:
    return Formula(Graph(tuple(Node(*node) for node in nodes), (len(nodes) - 1,), len(names)), names, sizes)


def has_default_order(formula: Formula) -> bool:
    """Whether the formula's text alone gives its variables."""
    used = {formula.variables[int(node.number)] for node in formula.graph.nodes if node.operation == "variable"}
    return not formula.point_sizes and formula.variables == in_order(used)


def _read_variables(variables: Variables | None) -> tuple[tuple[str, ...] | None, tuple[int, ...]]:
    if variables is None:
        return None, ()
    items = () if isinstance(variables, str) else sequence(variables, "variables")
    if not items or not all(map(is_collection, items)):
        return variable_names(items or variables, "variables"), ()
    return variable_names([name for point in items for name in point], "variables"), tuple(map(len, items))


def _builder(names: Sequence[str]) -> Builder:
    if not names:
        raise InputError("the formula has no variables; name at least one in variables=")
    limits.require("VARIABLES", len(names), "the number of variables")
    return Builder(len(names))


def as_points(values: Sequence[Item], sizes: Sequence[int]) -> list[tuple[Item, ...]]:
    rest = iter(values)
    return [tuple(islice(rest, size)) for size in sizes]


def accepts(function: Callable[..., object], count: int) -> bool:
    """Whether a function can be called with so many arguments, as far as its signature tells."""
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    except ValueError:
        pass
    return True


def by_name(function: Callable[..., object], names: Sequence[str]) -> Callable[[Sequence[Item]], Sequence[Item]]:
    """Return what puts the variables' values in the order of the function's parameters, if those have their names."""
    try:
        parameters = list(inspect.signature(function).parameters)[: len(names)]
    except (TypeError, ValueError):
        parameters = []
    places = [names.index(name) for name in (parameters if set(parameters) == set(names) else names)]
    return lambda values: [values[place] for place in places]


def _trace(function: Callable[..., object], names: tuple[str, ...] | None, sizes: tuple[int, ...]) -> Formula:
    names = _parameter_names(function) if names is None else names
    builder = _builder(names)
    terms = [Term(builder, builder.variable(place)) for place in range(len(names))]
    takes_points = bool(sizes) and not accepts(function, len(names))
    arguments: Sequence[object] = as_points(terms, sizes) if takes_points else by_name(function, names)(terms)
    if not accepts(function, len(arguments)):
        raise InputError(f"the function cannot be called with {len(arguments)} arguments, which its variables give")
    try:
        result = function(*arguments)
    except Exception as error:
        if builder.refusal and not isinstance(error, InputError):
            raise InputError(builder.refusal) from error
        if isinstance(error, TypeError | AttributeError):
            raise InputError(f"the function does more than arithmetic on its arguments ({error}); {_KNOWN}") from error
        raise
    if builder.refusal:
        raise InputError(builder.refusal)
    if result is None or isinstance(result, bool | str) or is_collection(result):
        raise InputError(f"the function must return the one number whose sign is wanted, not {quote(result)}")
    return Formula(builder.graph(term_of(builder, result).place), names, sizes)


def _parameter_names(function: Callable[..., object]) -> tuple[str, ...]:
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        raise InputError("the function does not tell its parameters; name them in variables=") from None
    if any(each.kind == each.VAR_POSITIONAL for each in parameters):
        raise InputError("the function takes any number of arguments; name them in variables=")
    positional = [each for each in parameters if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)]
    return tuple(each.name for each in positional if each.default is each.empty)


def _from_sympy(expression: Expr) -> Tree:
    """SymPy forgets how a formula was written, so take the order in which it prints, with divisions last."""

    @cache
    def convert(part: Expr, depth: int) -> Tree:
        limits.require("NESTING", depth, "the depth of an expression")
        kind = type(part).__name__
        if kind == "Add":
            return ("+", *(convert(term, depth + 1) for term in part.as_ordered_terms()))
        if kind == "Mul" and part.as_coeff_Mul()[0] < 0:
            return ("-", convert(_negated(part), depth + 1))
        if kind == "Mul":
            factors = [(each, each.is_Pow and bool(each.exp.is_negative)) for each in part.as_ordered_factors()]
            above = [convert(each, depth + 1) for each, divides in factors if not divides]
            below = [convert(each.base**-each.exp, depth + 1) for each, divides in factors if divides]
            return ("*", *(above or [Fraction(1)]), *([("/", ("*", *below))] if below else []))
        if kind == "Determinant" and part.arg.is_Matrix:
            return ("det", *(convert(entry, depth + 1) for entry in part.arg.as_explicit()))
        if kind in ("Pow", "Abs"):
            return ("^" if kind == "Pow" else "abs", *(convert(each, depth + 1) for each in part.args))
        if part.is_Relational:
            raise InputError(_NO_COMPARISON)
        return from_sympy(part, refuse)

    def refuse(part: Expr) -> Tree:
        raise InputError(f"SymPy's {type(part).__name__} is not known here; {_KNOWN}")

    if getattr(expression, "is_Matrix", False):
        raise InputError("the formula must be one number, not a matrix; take its determinant")
    return convert(expression, 0)


def _negated(product: Expr) -> Expr:
    """SymPy's own minus would multiply a sum out."""
    coefficient, rest = product.as_coeff_Mul()
    return rest if coefficient == -1 else product.func(-coefficient, *product.make_args(rest), evaluate=False)


def _term(tree: Tree, builder: Builder, variables: dict[str, Term]) -> Term:
    """Sums and products go from left to right."""
    if isinstance(tree, Fraction):
        return term_of(builder, tree)
    if isinstance(tree, str):
        if tree == PI:
            raise InputError(f"pi is not rational, and {_KNOWN}; make it a variable, or write its digits")
        return variables[tree]
    operator, first, *rest = tree
    if operator == "det":
        return det(*(_term(entry, builder, variables) for entry in tree[1:]))  # type: ignore[no-any-return]
    total = _term(first, builder, variables)
    match operator:
        case "+":
            return sum((_term(term, builder, variables) for term in rest), total)
        case "*":
            for factor in rest:
                if isinstance(factor, tuple) and factor[0] == "/":
                    total /= _term(factor[1], builder, variables)
                else:
                    total *= _term(factor, builder, variables)
            return total
        case "^":
            exponent = constant_value(rest[0])
            return total ** (total if exponent is None else exponent)
        case "-":
            return -total
        case "sqrt":
            return total.sqrt()
        case "abs":
            return abs(total)
    raise InputError(f"{quote(operator)} is not algebraic; {_KNOWN}")


_SUM, _SIGNED, _PRODUCT, _POWER, _ATOM = range(5)
# How tightly an operator binds, and what it asks of its right operand.
_BINDING = {"+": (_SUM, _PRODUCT), "-": (_SUM, _PRODUCT), "*": (_PRODUCT, _POWER), "/": (_PRODUCT, _POWER)}


def write(graph: Graph, names: Sequence[str], longest: int) -> str | None:
    """Return text that `read` turns into this graph, or `None` if it is too long: it repeats the shared terms."""
    written: dict[int, tuple[str, int]] = {}
    last_use = {operand: place for place, node in enumerate(graph.nodes) for operand in node.operands}

    def operand(place: int, binding: int) -> str:
        text, tightness = written[place]
        return text if tightness >= binding else f"({text})"

    for place, (operation, operands, number) in enumerate(graph.nodes):
        if operation == "variable":
            written[place] = names[int(number)], _ATOM
        elif operation == "constant":
            written[place] = _numeral(Fraction(number))
        elif operation == "negate":
            written[place] = "-" + operand(operands[0], _PRODUCT), _SIGNED
        elif operation == "power":
            written[place] = f"{operand(operands[0], _ATOM)}**{number}", _POWER
        elif operation in ("sqrt", "abs"):
            written[place] = f"{operation}({operand(operands[0], _SUM)})", _ATOM
        else:
            left, right = _BINDING[operation]
            symbol = f" {operation} " if left == _SUM else operation
            written[place] = operand(operands[0], left) + symbol + operand(operands[1], right), left
        if len(written[place][0]) > longest:
            return None
        for done in {each for each in operands if last_use[each] == place}:
            del written[done]
    return written[graph.outputs[0]][0]


def _numeral(value: Fraction) -> tuple[str, int]:
    """Write a decimal if there is one, unless a quotient is shorter and is read as one constant too."""
    quotient = to_text(value), _ATOM if value.denominator == 1 else _PRODUCT
    places = value.denominator.bit_length()
    if value.denominator == 1 or pow(10, places, value.denominator):
        return quotient
    digits = to_text(value * 10**places)
    kept = digits.rstrip("0")
    decimal = str(Decimal(f"{kept}e{len(digits) - len(kept) - places}")).lower()
    is_one_constant = all(map(is_whole_double, value.as_integer_ratio()))
    return quotient if is_one_constant and len(decimal) > max(len(quotient[0]), 20) else (decimal, _ATOM)
