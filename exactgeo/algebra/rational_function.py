"""Quotients of polynomials in named variables: what symbolic weights and knots lead to."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias, overload

from exactgeo.algebra.expressions.assumptions import adopting
from exactgeo.algebra.expressions.parser import is_sympy, substitutions, to_tree, variable_name
from exactgeo.algebra.expressions.trees import Tree, in_order, names_in, write
from exactgeo.algebra.numbers import count, rational
from exactgeo.algebra.polynomial import Expression, Polynomial, in_variables, scalar, wrap
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.quotients import Quotient, expand, homogenize
from exactgeo.algebra.reals.algebraic import Algebraic, remembers_field
from exactgeo.errors import InputError, LimitError
from exactgeo.results import Json


class RationalFunction(Expression):
    """A quotient of polynomials in lowest terms, from text or a SymPy expression, or by dividing `Polynomial`s.

    A result whose denominator cancels is a `Polynomial`.

    >>> f = RationalFunction("(1 - t^2) / (1 + t)^2")
    >>> f, f(3), f * Polynomial("1 + t")
    (RationalFunction('(-t + 1)/(t + 1)'), Fraction(-1, 2), Polynomial('-t + 1'))
    """

    __slots__ = ("_quotient", "_variables")
    _quotient: Quotient
    _variables: tuple[str, ...]

    def __init__(self, expression: object) -> None:
        if isinstance(expression, RationalFunction):
            self._quotient, self._variables = expression._quotient, expression._variables
        elif isinstance(expression, Polynomial):
            names = in_order(set(expression._used()))
            self._quotient, self._variables = Quotient(in_variables(expression, names)), names
        else:
            names = in_order(names_in(tree := to_tree(expression)))
            ring = rings.rational_ring(len(names))
            self._hold(expand(tree, ring, dict(zip(names, ring.gens()))), names)

    @property
    def numerator(self) -> Polynomial:
        return wrap(self._quotient.numerator, self._variables)

    @property
    def denominator(self) -> Polynomial:
        """Its first coefficient is 1."""
        return wrap(self._quotient.denominator, self._variables)

    @property
    def variables(self) -> tuple[str, ...]:
        """Those on which it depends: x, y, z, w, and then the other names in natural order."""
        return self._variables

    @overload
    def __call__(self, *values: Fraction | int | float | str) -> Fraction: ...
    @overload
    def __call__(self, *values: object) -> Any: ...
    def __call__(self, *values: object) -> object:
        """Evaluate at one value a variable: numbers, `Algebraic`s, polynomials or quotients."""
        if len(values) != len(self._variables):
            names = ", ".join(self._variables)
            raise InputError(f"the function takes {len(self._variables)} values ({names}), not {len(values)}")
        return divided(*(value_at(part, values) for part in (self.numerator, self.denominator)))

    def subs(self, /, *pairs: object, **values: object) -> Any:
        """Replace some variables by numbers, polynomials or quotients, all at once. It also takes a dict."""
        given = substitutions(pairs, values, self._variables, "variables")
        return substituted(self, given)

    def derivative(self, variable: object = None) -> Symbolic:
        """Differentiate by `variable`, which may be left out if there is only one."""
        if variable is None and len(self._variables) > 1:
            raise InputError(f"say which variable to differentiate by: {', '.join(self._variables)}")
        names = self._variables if variable is None else [variable_name(variable)]
        if not names or names[0] not in self._variables:
            return Polynomial(0)
        return from_quotient(self._quotient.derivative(self._variables.index(names[0])), self._variables)

    def to_json(self) -> Json:
        return {"type": "quotient", "expression": str(self)}

    def as_integer_ratio(self) -> tuple[int, int]:
        """Return numerator and denominator, so that `rational` takes a constant."""
        if self._variables:
            raise InputError(f"a number is needed, but the symbols {', '.join(self._variables)} are left; use subs")
        return self.numerator.as_integer_ratio()

    def _hold(self, quotient: Quotient, names: tuple[str, ...]) -> None:
        """Take names that are in order, and drop those that have cancelled."""
        self._quotient, self._variables = quotient, names
        degrees = rings.degrees(quotient.numerator, quotient.denominator)
        if not all(degrees):
            used = tuple(name for name, degree in zip(names, degrees) if degree)
            self._quotient, self._variables = self._over(used), used

    def _over(self, names: tuple[str, ...]) -> Quotient:
        """Both lists of names are in order, so the denominator stays monic."""
        return Quotient.reduced(in_variables(self.numerator, names), in_variables(self.denominator, names))

    def _tree(self) -> Tree:
        above, below = to_tree(self.numerator), to_tree(self.denominator)
        return above if self._quotient.denominator.is_one() else ("*", above, ("/", below))

    def _combine(self, other: object, operation: Callable[[Quotient, Quotient], Quotient]) -> Symbolic:
        if (operand := _operand(other)) is None:
            return operation(self._to_sympy(), other) if is_sympy(other) else NotImplemented  # type: ignore[arg-type, return-value]
        both = (*self._variables, *operand._variables)
        names = adopting(in_order(set(both)), both)
        return from_quotient(operation(self._over(names), operand._over(names)), names)

    def __add__(self, other: object) -> Symbolic:
        return self._combine(other, operator.add)

    def __sub__(self, other: object) -> Symbolic:
        return self._combine(other, lambda a, b: a + -b)

    def __rsub__(self, other: object) -> Symbolic:
        return self._combine(other, lambda a, b: b + -a)

    def __mul__(self, other: object) -> Symbolic:
        return self._combine(other, operator.mul)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: object) -> Symbolic:
        return self._combine(other, operator.truediv)

    def __rtruediv__(self, other: object) -> Symbolic:
        return self._combine(other, lambda a, b: b / a)

    def __pow__(self, exponent: int) -> Symbolic:
        if isinstance(exponent, int) and exponent < 0:
            return from_quotient(self._quotient**exponent, self._variables)
        return from_quotient(self._quotient ** count(exponent, "the exponent"), self._variables)

    def __neg__(self) -> Symbolic:
        return from_quotient(-self._quotient, self._variables)

    def __pos__(self) -> RationalFunction:
        return self

    def __bool__(self) -> bool:
        return not self._quotient.numerator.is_zero()

    def __eq__(self, other: object) -> bool:
        if (operand := _operand(other)) is None:
            return NotImplemented
        ours, theirs = self._quotient, operand._quotient
        return self._variables == operand._variables and (
            ours.numerator == theirs.numerator and ours.denominator == theirs.denominator
        )

    def __hash__(self) -> int:
        return hash(self.numerator if self._quotient.denominator.is_one() else (self.numerator, self.denominator))

    def __str__(self) -> str:
        return str(write(self._tree()))

    def __repr__(self) -> str:
        return f"RationalFunction({str(self)!r})"

    def __reduce__(self) -> tuple[object, ...]:
        return _restore, (self.numerator, self.denominator)


Symbolic: TypeAlias = Polynomial | RationalFunction
Value: TypeAlias = Fraction | Polynomial | RationalFunction


def simplest(value: Any) -> Value:
    """Return a `Fraction`, or a `Polynomial` if there are symbols, or else a quotient. Text is never a symbol.

    An irrational number that remembers its field, as a control point's does, stays as it is.
    """
    if type(value) in (Fraction, int, float, str):
        return rational(value)
    if type(value) is Algebraic and remembers_field(value):
        return value  # type: ignore[return-value]
    if isinstance(value, RationalFunction) or is_sympy(value):
        value = RationalFunction(value)
        return scalar(value.numerator) if value._quotient.denominator.is_one() else value
    return scalar(value)


def has_symbols(value: object) -> bool:
    """Whether it is an expression, of ours or of SymPy's, that is not plainly a number."""
    if isinstance(value, Symbolic):
        return not isinstance(simplest(value), Fraction)
    return is_sympy(value) and bool(getattr(value, "free_symbols", ()))


def divided(numerator: Any, denominator: Any) -> Any:
    """Return a quotient in its simplest type, or raise `InputError` at a pole."""
    if not denominator:
        raise InputError("a denominator is zero at these values")
    quotient = numerator / (Fraction(denominator) if type(denominator) is int else denominator)
    return quotient if isinstance(quotient, Algebraic) else simplest(quotient)


def from_quotient(quotient: Quotient, names: tuple[str, ...]) -> Symbolic:
    """Name the variables of a quotient, with names that are `in_order`."""
    result = object.__new__(RationalFunction)
    result._hold(quotient, names)
    return result.numerator if quotient.denominator.is_one() else result


def value_at(polynomial: Polynomial, values: Sequence[object]) -> Any:
    """Evaluate a polynomial where the values may be quotients too."""
    exact = [x if isinstance(x, Algebraic) and not x.is_rational else simplest(x) for x in values]
    if len(exact) != len(polynomial.variables) or not any(isinstance(value, RationalFunction) for value in exact):
        return polynomial(*exact)
    # Make it homogeneous in each variable apart, and put in the numerators and the denominators.
    degrees, quotients = rings.degrees(polynomial._flint), list(map(RationalFunction, exact))
    terms = {(*e, *map(operator.sub, degrees, e)): c for e, c in polynomial._flint.terms()}
    form = wrap(rings.rational_ring(2 * len(exact)).from_dict(terms), tuple(f"v{i}" for i in range(2 * len(exact))))
    result = form(*(q.numerator for q in quotients), *(q.denominator for q in quotients))
    for quotient, degree in zip(quotients, degrees):
        result = divided(result, quotient.denominator**degree)
    return result


def substituted(value: Value, values: Mapping[str, object]) -> Any:
    """Replace those of the variables that the value has. Here text may hold symbols."""
    if isinstance(value, Fraction):
        return value
    given = (values.get(name, name) for name in value.variables)
    arguments = [RationalFunction(each) if isinstance(each, str) else each for each in given]
    found = value(*arguments) if isinstance(value, RationalFunction) else value_at(value, arguments)
    return found if isinstance(found, Algebraic) else simplest(found)


def over_one_denominator(values: Sequence[Value]) -> list[Polynomial]:
    """Return the numerators over the least common denominator, and then that denominator, all in the same variables."""
    functions = list(map(RationalFunction, values))
    every = [name for function in functions for name in function._variables]
    names = adopting(in_order(set(every)), every)
    return [wrap(part, names) for part in homogenize([function._over(names) for function in functions])]


def _operand(value: object) -> RationalFunction | None:
    """Return the other side of an operator, or `None` if it is no rational function. Text is none."""
    try:
        return None if isinstance(value, str) else RationalFunction(value)
    except LimitError:
        raise
    except InputError:
        return None


def _restore(numerator: Polynomial, denominator: Polynomial) -> RationalFunction:
    return RationalFunction(numerator / denominator)
