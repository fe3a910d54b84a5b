"""The stand-ins for numbers on which a formula is run once, to record its operations."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial
from typing import Any, NoReturn

from exactgeo import limits
from exactgeo.algebra.numbers import RationalLike, rational, to_brief, to_double
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.errors import InputError, blame
from exactgeo.predicates.graph import Builder, Graph, evaluate


class Term:
    """A node of a formula, with the operators of a number.

    Only what rounds alike is merged: a + (-b) is a - b, and a quotient of integers that are doubles is one constant.
    """

    __slots__ = ("builder", "place")
    _op_priority = 100  # So that a SymPy number on the left leaves the operation to the term.

    def __init__(self, builder: Builder, place: int) -> None:
        if not place % 1024:
            limits.require("EXPRESSION_NODES", place, "the number of operations in the formula")
        self.builder, self.place = builder, place

    def _apply(self, operation: str, *others: Term, number: int = 0) -> Term:
        places = (other.place for other in others)
        return Term(self.builder, self.builder.node(operation, self.place, *places, number=number))

    def _with(self, other: object, operation: Callable[[Term, Term], Term]) -> Term:
        if hasattr(other, "__len__"):  # An array, which applies the operator to each of its entries.
            return NotImplemented  # type: ignore[no-any-return]
        return operation(self, term_of(self.builder, other))

    def _negated(self) -> Term | None:
        node = self.builder.nodes[self.place]
        return Term(self.builder, node.operands[0]) if node.operation == "negate" else None

    def _integer(self) -> int | None:
        """Return the value if this is a constant that is an integer and a double."""
        operation, _, number = self.builder.nodes[self.place]
        return int(number) if operation == "constant" and is_whole_double(number) else None

    def _sum(self, other: Term, operation: str) -> Term:
        if (positive := other._negated()) is not None:
            other, operation = positive, "+" if operation == "-" else "-"
        return self._apply(operation, other)

    def _quotient(self, divisor: Term) -> Term:
        above, below = self._integer(), divisor._integer()
        if above is None or not below:
            return self._apply("/", divisor)
        return term_of(self.builder, Fraction(above, below))

    def __add__(self, other: object) -> Term:
        return self._with(other, lambda a, b: a._sum(b, "+"))

    def __radd__(self, other: object) -> Term:
        return self._with(other, lambda a, b: b._sum(a, "+"))

    def __sub__(self, other: object) -> Term:
        return self._with(other, lambda a, b: a._sum(b, "-"))

    def __rsub__(self, other: object) -> Term:
        return self._with(other, lambda a, b: b._sum(a, "-"))

    def __mul__(self, other: object) -> Term:
        return self._with(other, lambda a, b: a._apply("*", b))

    def __rmul__(self, other: object) -> Term:
        return self._with(other, lambda a, b: b._apply("*", a))

    def __truediv__(self, other: object) -> Term:
        return self._with(other, Term._quotient)

    def __rtruediv__(self, other: object) -> Term:
        return self._with(other, lambda a, b: b._quotient(a))

    def __neg__(self) -> Term:
        positive = self._negated()
        return self._apply("negate") if positive is None else positive

    def __pos__(self) -> Term:
        return self

    def __abs__(self) -> Term:
        return self._apply("abs")

    def sqrt(self) -> Term:
        """`numpy.sqrt` calls this."""
        return self._apply("sqrt")

    def __pow__(self, exponent: RationalLike | Term) -> Term:
        if isinstance(exponent, Term):
            self.__rpow__(exponent)
        whole, order = (exact := rational(exponent)).as_integer_ratio()
        if order not in (1, 2, 4, 8):
            self._refuse(f"an exponent must be a whole number, or 1/2 for a square root, not {to_brief(exact)}")
        limits.require("DEGREE", abs(whole), "an exponent")
        if order > 1:
            return self.sqrt() ** (2 * exact)
        if whole < 0:
            return 1 / self**-whole
        if (base := self._integer()) is not None and is_whole_double(base**whole):
            return term_of(self.builder, base**whole)
        if whole == 0:
            return 1 + 0 * self  # It is undefined where its base is.
        return self if whole == 1 else self._apply("power", number=whole)

    def __rpow__(self, base: object) -> NoReturn:
        self._refuse("an exponent must be a fixed number, and cannot depend on the variables")

    def _refuse(self, reason: str) -> NoReturn:
        """Record it too: the function may catch the error, and go on along a branch that numbers would not take."""
        self.builder.refusal = self.builder.refusal or reason
        raise InputError(reason)

    def _refuse_branch(self, *_: object) -> NoReturn:
        self._refuse(
            "the function compares or branches on its arguments, so it is not one formula; "
            "return the number whose sign you want (a - b in place of a > b), and make a Predicate of each branch"
        )

    def _refuse_conversion(self, *_: object) -> NoReturn:
        self._refuse(
            "the function turns an argument into a float or an int, as math.sqrt and numpy.linalg do; "
            "write x ** 0.5 or exactgeo.predicates.sqrt(x), exactgeo.predicates.det(...), abs(x) and + - * / instead"
        )

    def _refuse_index(self, *_: object) -> NoReturn:
        self._refuse(
            "the function takes an argument for a point, but each is one number; write f(ax, ay, bx, by), "
            'or name the points\' coordinates, as in variables=[("ax", "ay"), ("bx", "by")]'
        )

    def _refuse_remainder(self, *_: object) -> NoReturn:
        self._refuse("// and % are not known in a predicate; write /")

    __bool__ = __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse_branch
    __float__ = __int__ = __index__ = __complex__ = __round__ = __trunc__ = _refuse_conversion
    __getitem__ = __iter__ = _refuse_index
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = _refuse_remainder
    __hash__ = _refuse_branch  # A set or a dict would otherwise take all terms to be different numbers.


def is_whole_double(number: Fraction | int) -> bool:
    return number.denominator == 1 and to_double(number) == number


def term_of(builder: Builder, value: Any) -> Term:
    """Return a number, or a term of this formula, as a term."""
    if isinstance(value, Term):
        if value.builder is not builder:
            raise InputError("the function kept a value from the formula of another predicate")
        return value
    if isinstance(value, Algebraic) and not value.is_rational and (square := value * value).is_rational:
        root = term_of(builder, square).sqrt()  # As from `sqrt(2)`.
        return -root if value < 0 else root
    with blame("a constant of the formula"):
        number = rational(value)
    size = Term(builder, builder.constant(abs(number)))
    return -size if number < 0 else size


def sqrt(value: Any) -> Any:
    """Return a square root, in a function that is to become a `Predicate`. A float has a float, and others are exact.

    >>> sqrt(2.25), sqrt(2)
    (1.5, Algebraic('x**2 - 2', 1))
    """
    if isinstance(value, Term):
        return value.sqrt()
    if isinstance(value, float) and not value < 0:
        return math.sqrt(value)
    if is_collection(value):
        return value**0.5
    return Algebraic(value).sqrt()


def det(*entries: Any) -> Any:
    """Return a determinant of entries by rows, or of rows, or of a matrix, by cofactors along the first row.

    >>> det(1, 2, 3, 4), det((1, 2), (3, 4)), det([[1, 2], [3, 4]])
    (-2, -2, -2)
    """
    rows = entries[0] if len(entries) == 1 and is_collection(entries[0]) else entries
    if len(rows) and all(map(is_collection, rows)):
        if any(len(row) != len(rows) for row in rows):
            raise InputError(f"det needs a square matrix, so each of its {len(rows)} rows needs {len(rows)} entries")
        rows = [entry for row in rows for entry in row]
    size = math.isqrt(len(rows))
    if size * size != len(rows) or not size:
        raise InputError(f"det takes the entries of a square matrix by rows: 1, 4, 9, 16... of them, not {len(rows)}")
    limits.require("EXPRESSION_NODES", size << size, "the number of operations in a determinant")
    return _by_cofactors(rows, size)


def is_collection(value: object) -> bool:
    """Whether this is a point or a row, and not one number."""
    return hasattr(value, "__len__") and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def _by_cofactors(entries: Sequence[Any], size: int) -> Any:
    @cache
    def minor(columns: tuple[int, ...]) -> Any:
        row = (size - len(columns)) * size
        if len(columns) == 1:
            return entries[row + columns[0]]
        total = entries[row + columns[0]] * minor(columns[1:])
        for k in range(1, len(columns)):
            term = entries[row + columns[k]] * minor(columns[:k] + columns[k + 1 :])
            total = total - term if k % 2 else total + term
        return total

    return minor(tuple(range(size)))


def apply_formula(formula: Graph, values: Sequence[Any]) -> Any:
    """Return a formula's value at terms of another, or at numbers in their own arithmetic."""
    builder = next((value.builder for value in values if isinstance(value, Term)), None)
    if builder is None:
        is_floating = any(isinstance(value, float) or hasattr(value, "dtype") for value in values)
        return evaluate(formula, values, to_double if is_floating else Fraction, _OPERATORS)
    term = partial(term_of, builder)
    return evaluate(formula, list(map(term, values)), term, _OPERATORS)


_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: (Fraction(a) if isinstance(a, int) else a) / b,
    "negate": operator.neg,
    "abs": abs,
    "sqrt": sqrt,
    "power": operator.pow,
}
