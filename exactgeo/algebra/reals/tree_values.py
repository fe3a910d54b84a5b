"""The values of expression trees in lazy arithmetic, which keeps an algebraic value algebraic."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import partial

from flint import arb

from exactgeo.algebra.expressions.trees import ONE, ZERO, Tree, has_leaf, names_in, substitute
from exactgeo.algebra.reals import balls
from exactgeo.algebra.reals.algebraic import ExactReal
from exactgeo.algebra.reals.angles import closed_form, cos_sin
from exactgeo.algebra.reals.constants import constant, tree_of
from exactgeo.algebra.reals.field_numbers import exact_number, is_algebraic
from exactgeo.algebra.reals.field_sizes import FieldSize
from exactgeo.algebra.reals.lazy_arithmetic import Lazy, Number, Value, exact_value, lazy, sign, sqrt
from exactgeo.algebra.reals.real import Real, enclosed, of_closed_form
from exactgeo.errors import InputError

# The cosine of a finer share of pi has so high a degree that it is found only for a tie.
_FEW_PARTS = 18


def lazy_value(tree: Tree, values: Mapping[str, Value]) -> Number:
    """Return a tree's value where its variables have the given ones.

    >>> from exactgeo.algebra.expressions.parser import parse
    >>> exact_value(lazy_value(parse("cos(t)^2 + 1"), {"t": Real("pi/4")}))
    Fraction(3, 2)
    """
    if isinstance(tree, Fraction | Real):
        return lazy(tree)
    if tree[0] in ("cos", "sin", "sqrt") and is_algebraic(tree) and _is_costly(FieldSize.of([tree])):
        return Lazy(partial(_constant, tree), ONE)
    match tree:
        case str(name) if name in values:
            return lazy(values[name])
        case ("+", *terms):
            return sum((lazy_value(term, values) for term in terms), ZERO)
        case ("*", *factors):
            return math.prod((lazy_value(factor, values) for factor in factors), start=ONE)
        case ("-", operand):
            return -lazy_value(operand, values)
        case ("/", operand):
            if not sign(divisor := lazy_value(operand, values)):
                raise InputError("the shape is not defined at these parameters: a denominator is zero")
            return 1 / divisor
        case ("^", base, Fraction(denominator=1) as exponent) if 0 <= exponent <= 64:
            return math.prod([lazy_value(base, values)] * int(exponent), start=ONE)
        case ("cos" | "sin" as name, angle):
            given = values[angle] if isinstance(angle, str) and angle in values else None
            return cos_sin(exact_value(lazy_value(angle, values)) if given is None else given)[name == "sin"]
    has_leaves = has_leaf(Real, tree)
    if has_leaves and tree[0] == "sqrt" and sign(square := lazy_value(tree[1], values)) >= 0:
        return sqrt(square)
    forms = {name: closed_form(values[name]) for name in names_in(tree)}
    if has_leaves or None in forms.values():
        return lazy(enclosed(partial(_ball, substitute(tree, values))))  # type: ignore[arg-type]
    found = constant(("+", substitute(tree, {name: tree_of(form) for name, form in forms.items()}), ZERO))  # type: ignore[arg-type]
    return lazy(found if isinstance(found, Fraction) else of_closed_form(found))


def _is_costly(size: FieldSize) -> bool:
    return size.parts > _FEW_PARTS and not size.is_past_limit


def _constant(tree: Tree, one: Fraction | arb) -> ExactReal | arb:
    """Return an algebraic tree's value as a ball or exactly, whichever `one` is."""
    return balls.tree_ball(tree) if isinstance(one, arb) else exact_number(tree)


def _ball(tree: Tree) -> arb:
    return balls.ball(balls.value_of(tree))
