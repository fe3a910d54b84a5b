"""Expression trees: their constructors, their text and their derivatives.

A tree is a `Fraction`, a name, or a tuple of an operator and its operands:

    ("+", a, b, ...)   ("-", a)   ("*", a, b, ...)   ("/", a), which is 1/a   ("^", a, b)   ("sin", a)

A leaf may also be an `Algebraic`, in a tree that is only evaluated. Sums and products are flat, so a tree's depth is
that of its brackets, and recursion is safe.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

from exactgeo import limits
from exactgeo.algebra.expressions.assumptions import adopting, keeping
from exactgeo.algebra.numbers import height_bits, to_text
from exactgeo.errors import InputError

Tree: TypeAlias = Fraction | str | tuple[Any, ...]

PI = "pi"
ZERO, ONE, TWO, HALF = Fraction(0), Fraction(1), Fraction(2), Fraction(1, 2)


def add(*terms: Tree) -> Tree:
    kept = [term for term in terms if term != ZERO]
    return ZERO if not kept else kept[0] if len(kept) == 1 else ("+", *kept)


def negate(tree: Tree) -> Tree:
    if isinstance(tree, Fraction):
        return -tree
    return tree[1] if _operator(tree) == "-" else ("-", tree)


def multiply(*factors: Tree) -> Tree:
    kept: list[Tree] = []
    scale, pending = ONE, list(reversed(factors))
    while pending:
        factor = pending.pop()
        if isinstance(factor, Fraction):
            scale *= factor
        elif isinstance(factor, tuple) and factor[0] in ("*", "-"):
            scale = -scale if factor[0] == "-" else scale
            pending += reversed(factor[1:])
        else:
            kept.append(factor)
    if not scale or not kept:
        return scale
    if abs(scale) != 1:
        kept.insert(0, abs(scale))
    product = kept[0] if len(kept) == 1 else ("*", *kept)
    return product if scale > 0 else ("-", product)


def power(base: Tree, exponent: Tree) -> Tree:
    return ONE if exponent == ZERO else base if exponent == ONE else ("^", base, exponent)


def _operator(tree: Tree) -> str | None:
    return tree[0] if isinstance(tree, tuple) else None


def _fresnel_phase(x: Tree) -> Tree:
    return multiply(HALF, PI, power(x, TWO))


def _root_of_one_minus_square(x: Tree) -> Tree:
    return ("sqrt", add(ONE, negate(power(x, TWO))))


# The known functions, each with its derivative.
FUNCTIONS: dict[str, Callable[[Tree], Tree]] = {
    "sin": lambda x: ("cos", x),
    "cos": lambda x: ("-", ("sin", x)),
    "tan": lambda x: add(ONE, power(("tan", x), TWO)),
    "asin": lambda x: ("/", _root_of_one_minus_square(x)),
    "acos": lambda x: ("-", ("/", _root_of_one_minus_square(x))),
    "atan": lambda x: ("/", add(ONE, power(x, TWO))),
    "sinh": lambda x: ("cosh", x),
    "cosh": lambda x: ("sinh", x),
    "tanh": lambda x: add(ONE, negate(power(("tanh", x), TWO))),
    "exp": lambda x: ("exp", x),
    "log": lambda x: ("/", x),
    "sqrt": lambda x: multiply(HALF, ("/", ("sqrt", x))),
    "fresnels": lambda x: ("sin", _fresnel_phase(x)),
    "fresnelc": lambda x: ("cos", _fresnel_phase(x)),
}


def walk(tree: Tree) -> Iterator[Tree]:
    """Yield the tree and all its subtrees."""
    pending = [tree]
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, tuple):
            pending += node[1:]


def has_leaf(kind: type, *trees: Tree) -> bool:
    """Whether a number of that class, such as one with no closed form, stands in any of the trees."""
    return any(isinstance(node, kind) for tree in trees for node in walk(tree))


def names_in(tree: Tree) -> set[str]:
    """Return the variables of a tree."""
    names = [node for node in walk(tree) if isinstance(node, str)]
    return set(adopting(tuple(set(names) - {PI}), reversed(names)))


def in_order(names: set[str]) -> tuple[str, ...]:
    """Sort variables: x, y, z, w, then naturally, with x2 before x10."""

    def key(name: str) -> tuple[int, list[tuple[int, str]], str]:
        runs = re.split(r"([0-9]+)", name)
        natural = [(len(run.lstrip("0")), run.lstrip("0")) if i % 2 else (0, run) for i, run in enumerate(runs)]
        return "xyzw".index(name) if name in ("x", "y", "z", "w") else 4, natural, name

    return tuple(sorted(names, key=key))


def substitute(tree: Tree, values: Mapping[str, Tree]) -> Tree:
    if isinstance(tree, tuple):
        return (tree[0], *(substitute(operand, values) for operand in tree[1:]))
    return values.get(tree, tree) if isinstance(tree, str) else tree


def rational_power(base: Fraction, exponent: int) -> Fraction:
    if not base and exponent < 0:
        raise InputError("division by zero")
    limits.require("NUMBER_BITS", height_bits(base) * abs(exponent), "the number of bits in a power")
    return base**exponent


def constant_value(tree: Tree) -> Fraction | None:
    """Return the value of a tree that holds only numbers and rational operations, else `None`."""
    if not isinstance(tree, tuple):
        return tree if isinstance(tree, Fraction) else None
    if tree[0] in FUNCTIONS:
        return None
    values = []
    for operand in tree[1:]:
        value = constant_value(operand)
        if value is None:
            return None
        values.append(value)
    return combine(tree[0], values)


def is_arithmetic(tree: Tree) -> bool:
    """Whether its outermost operation is a sum, a product, a quotient or a whole power."""
    if isinstance(tree, tuple) and tree[0] == "^":
        return (exponent := constant_value(tree[2])) is not None and exponent.denominator == 1
    return _operator(tree) in ("+", "-", "*", "/")


def combine(operator: str, values: list[Fraction]) -> Fraction | None:
    """Apply an operator to rationals, or return `None` if the result need not be rational."""
    limits.require("NUMBER_BITS", sum(map(height_bits, values)), "the number of bits in a constant")
    match operator:
        case "+":
            return sum(values, ZERO)
        case "-":
            return -values[0]
        case "*":
            return multiply(*values)  # type: ignore[return-value]
        case "/":
            return rational_power(values[0], -1)
        case "^" if values[1].denominator == 1:
            return rational_power(values[0], values[1].numerator)
    return None


def differentiate(tree: Tree, name: str) -> Tree:
    if not isinstance(tree, tuple):
        return ONE if tree == name else ZERO
    operator, *operands = tree
    slopes = [differentiate(operand, name) for operand in operands]
    first, slope = operands[0], slopes[0]
    match operator:
        case "+":
            return add(*slopes)
        case "-":
            return negate(slope)
        case "*":
            limits.require("EXPRESSION_NODES", len(operands) ** 2, "the size of a derivative")
            return add(*(multiply(*operands[:i], s, *operands[i + 1 :]) for i, s in enumerate(slopes)))
        case "/":
            return negate(multiply(slope, ("/", power(first, TWO))))
        case "^":
            exponent = operands[1]
            lowered = exponent - 1 if isinstance(exponent, Fraction) else add(exponent, -ONE)
            return add(multiply(exponent, power(first, lowered), slope), multiply(tree, ("log", first), slopes[1]))
    return multiply(slope, FUNCTIONS[operator](first))


_SUM, _SIGNED, _PRODUCT, _POWER, _ATOM = range(5)


def write(tree: Tree) -> str:
    """Write a tree as text that the parser reads."""
    return keeping(_write(tree)[0], walk(tree))


def _operand(tree: Tree, binding: int = _SUM) -> str:
    """Write a tree, in brackets if it binds more loosely than `binding`."""
    text, tightness = _write(tree)
    return text if tightness >= binding else f"({text})"


def _write(tree: Tree) -> tuple[str, int]:
    if not isinstance(tree, tuple | Fraction):
        return tree if isinstance(tree, str) else repr(tree), _ATOM
    if isinstance(tree, Fraction):
        return to_text(tree), _SIGNED if tree < 0 else _ATOM if tree.denominator == 1 else _PRODUCT
    operator, first, *rest = tree
    match operator:
        case "+":
            terms = (_operand(term, _SIGNED) for term in rest)
            tail = "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in terms)
            return _operand(first) + tail, _SUM
        case "-":
            return "-" + _operand(first, _PRODUCT), _SIGNED
        case "*":
            tail = "".join(
                "/" + _operand(factor[1], _POWER) if _operator(factor) == "/" else "*" + _operand(factor, _POWER)
                for factor in rest
            )
            return _operand(first, _PRODUCT) + tail, _PRODUCT
        case "/":
            return "1/" + _operand(first, _POWER), _PRODUCT
        case "^":
            return f"{_operand(first, _ATOM)}**{_operand(rest[0], _ATOM)}", _POWER
    return f"{operator}({_operand(first)})", _ATOM
