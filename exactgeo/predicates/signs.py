"""A formula's signs at doubles: the true one, and the one that plain floating point gives."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property

from exactgeo.algebra.numbers import rational, to_double
from exactgeo.predicates.exact import UndefinedError, exact_sign
from exactgeo.predicates.filters import filter_of, interpreted
from exactgeo.predicates.graph import Graph, evaluate, power_by_squaring
from exactgeo.predicates.integral import integral_graph
from exactgeo.predicates.registers import ExactProgram, exact_program

UNDEFINED = 2


def _by_pow(base: float, exponent: int) -> float:
    try:
        return base**exponent
    except OverflowError:
        return _from_the_left(base, exponent)


def _from_the_left(base: float, exponent: int) -> float:
    return math.prod([base] * exponent)


_IN_DOUBLES: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: a / b if b else math.nan,
    "negate": operator.neg,
    "abs": abs,
    "sqrt": lambda a: math.sqrt(a) if a >= 0 else math.nan,
    "power": _from_the_left,
}
_OTHER_POWERS = (_by_pow, lambda base, exponent: power_by_squaring(base, exponent, operator.mul))


def sign_of(value: float) -> int:
    return UNDEFINED if math.isnan(value) else (value > 0) - (value < 0)


class Stages:
    """A formula, and what is derived from it when first needed."""

    def __init__(self, formula: Graph) -> None:
        self.formula = formula

    @cached_property
    def filter(self) -> Graph | None:
        return filter_of(self._without_last_division())

    @cached_property
    def filter_for_split_inputs(self) -> Graph | None:
        return filter_of(self._without_last_division(), split_inputs=True)

    def _without_last_division(self) -> Graph:
        """If ab is proved not to be zero, then a/b is defined and has its sign."""
        *rest, last = self.formula.nodes
        is_by_variables = last.operation == "/" and rest[last.operands[1]].operation != "constant"
        return self.formula._replace(nodes=(*rest, last._replace(operation="*"))) if is_by_variables else self.formula

    @cached_property
    def integral(self) -> Graph:
        return integral_graph(self.formula)

    @cached_property
    def exact_program(self) -> ExactProgram:
        return exact_program(self.integral)

    @cached_property
    def filtered_sign(self) -> Callable[[Sequence[float]], int]:
        """The filter on Python's floats: 1 or -1, or 0 to decline."""
        return (lambda _: 0) if self.filter is None else interpreted(self.filter)

    @cached_property
    def _has_powers(self) -> bool:
        return any(node.operation == "power" for node in self.formula.nodes)

    def exact_sign(self, values: Sequence[Fraction]) -> int:
        """Return 1, 0, -1 or `UNDEFINED`."""
        try:
            return exact_sign(self.formula, values)
        except UndefinedError:
            return UNDEFINED

    def true_sign(self, values: Sequence[float]) -> int:
        return self.filtered_sign(values) or self.exact_sign(list(map(rational, values)))

    def in_doubles(self, values: Sequence[float]) -> float:
        """Return the value as written, with each operation rounded. A power is a product from the left."""
        return evaluate(self.formula, values, to_double, _IN_DOUBLES)

    def signs_in_doubles(self, values: Sequence[float]) -> set[int]:
        """Return the signs that come out, in each of the usual ways to take a power."""
        others = [_IN_DOUBLES | {"power": power} for power in _OTHER_POWERS if self._has_powers]
        return {sign_of(evaluate(self.formula, values, to_double, each)) for each in (_IN_DOUBLES, *others)}
