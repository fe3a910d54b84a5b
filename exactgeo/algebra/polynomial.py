"""Polynomials with rational coefficients, in named variables."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from flint import fmpq, fmpq_mpoly, fmpq_poly

from exactgeo import limits
from exactgeo.algebra.expressions import trees
from exactgeo.algebra.expressions.assumptions import adopting
from exactgeo.algebra.expressions.parser import is_sympy, substitutions, to_tree, variable_name, variable_names
from exactgeo.algebra.expressions.trees import Tree, in_order, names_in
from exactgeo.algebra.numbers import RationalLike, count, from_fmpq, height_bits, rational, to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.quotients import Quotient, expand
from exactgeo.algebra.polynomials.rings import Exponents
from exactgeo.algebra.reals.algebraic import Algebraic, image, real, real_roots
from exactgeo.display_hooks import Exact
from exactgeo.errors import InputError, blame, quote
from exactgeo.results import Json

if TYPE_CHECKING:
    from sympy.logic.boolalg import Boolean

    from exactgeo.algebra.rational_function import RationalFunction


class NotPolynomialError(InputError):
    """An expression is not a polynomial with rational coefficients."""


class Expression(Exact):
    """A value with symbols. `<`, `<=`, `>` and `>=` give SymPy's relations, which `prove` takes."""

    __slots__ = ()

    def __lt__(self, other: object) -> Boolean:
        return self._to_sympy() < other

    def __le__(self, other: object) -> Boolean:
        return self._to_sympy() <= other

    def __gt__(self, other: object) -> Boolean:
        return self._to_sympy() > other

    def __ge__(self, other: object) -> Boolean:
        return self._to_sympy() >= other


class Polynomial(Expression):
    """A polynomial with rational coefficients, from text, a number or a SymPy expression.

    `variables` fixes the order of the arguments, and may name more than the expression uses. By default they
    are x, y, z, w, and then the other names in natural order.

    >>> p = Polynomial("(x - y)^2 - 0.25")
    >>> p
    Polynomial('x**2 - 2*x*y + y**2 - 1/4')
    >>> p(1, "1/2"), p.degree
    (Fraction(0, 1), 2)
    >>> p.subs(y=0).roots(lower=0)
    [(Algebraic('1/2'), 1)]
    """

    __slots__ = ("_flint", "_variables")
    _flint: fmpq_mpoly
    _variables: tuple[str, ...]

    def __init__(self, expression: object, variables: str | Sequence[object] | None = None) -> None:
        source = expression if isinstance(expression, Polynomial) else _from_tree(to_tree(expression))
        names = (
            source._variables
            if variables is None
            else adopting(variable_names(variables, "variables"), source._variables)
        )
        if missing := [name for name in source._used() if name not in names]:
            raise InputError(f"the expression uses {', '.join(missing)}, which is not among its variables")
        self._flint, self._variables = in_variables(source, names), names

    @property
    def variables(self) -> tuple[str, ...]:
        return self._variables

    @property
    def degree(self) -> int:
        """The total degree; -1 for the zero polynomial."""
        return int(self._flint.total_degree())

    @property
    def terms(self) -> dict[Exponents, Fraction]:
        """The coefficients that are not zero, by their exponents, lexicographically first term first."""
        return dict(zip(rings.monomials(self._flint), map(from_fmpq, self._flint.coeffs())))

    @overload
    def __call__(self, *values: Fraction | int | float | str) -> Fraction: ...
    @overload
    def __call__(self, *values: Fraction | int | float | str | Algebraic) -> Fraction | Algebraic: ...
    @overload
    def __call__(self, *values: object) -> Any: ...
    def __call__(self, *values: object) -> Fraction | Algebraic | Polynomial:
        """Evaluate at one value a variable: a `Fraction`, or an `Algebraic` or `Polynomial` if a value is."""
        if len(values) != len(self._variables):
            names = ", ".join(self._variables)
            raise InputError(f"the polynomial takes {len(self._variables)} values ({names}), not {len(values)}")
        exact = [value if isinstance(value, Algebraic) else scalar(value) for value in values]
        if any(isinstance(value, Algebraic) for value in exact):
            one = self._flint.context().constant(1)
            return algebraic_value(self._flint, one, [real(value) for value in exact])  # type: ignore[arg-type]
        numbers = [value for value in exact if isinstance(value, Fraction)]
        if len(numbers) < len(exact):
            return _compose(self._flint, [Polynomial(value) for value in exact])
        bits = sum(height_bits(value) * degree for value, degree in zip(numbers, rings.degrees(self._flint)))
        limits.require("NUMBER_BITS", bits, "the number of bits in a polynomial's value")
        return from_fmpq(self._flint(*map(to_fmpq, numbers)))

    def subs(self, /, *pairs: object, **values: object) -> Any:
        """Replace some variables by numbers, polynomials or quotients, all at once. It also takes a dict."""
        given = substitutions(pairs, values, self._variables, "variables")
        kept = [name for name in self._variables if name not in given]
        try:
            inner = [Polynomial(given[n]) if n in given else Polynomial(n, kept) for n in self._variables]
        except NotPolynomialError:
            return _as_quotient(self).subs({n: _as_quotient(x) for n, x in given.items() if n in self._used()})
        return _compose(self._flint, inner)

    def derivative(self, variable: object = None) -> Polynomial:
        """Differentiate by `variable`, which may be left out if there is only one."""
        if variable is None and len(self._used()) > 1:
            raise InputError(f"say which variable to differentiate by: {', '.join(self._variables)}")
        names = self._used() if variable is None else [variable_name(variable)]
        if not names or names[0] not in self._variables:
            return self * 0
        return wrap(self._flint.derivative(self._variables.index(names[0])), self._variables)

    def roots(
        self, lower: RationalLike | None = None, upper: RationalLike | None = None
    ) -> list[tuple[Algebraic, int]]:
        """Return the real roots from `lower` to `upper`, ends included, ascending, with multiplicities.

        >>> Polynomial("(t^2 - 2) * (t - 1)^3").roots(0, 2)
        [(Algebraic(1), 3), (Algebraic('x**2 - 2', 1), 1)]
        """
        if len(used := self._used()) > 1:
            raise InputError(f"roots needs one variable, but {', '.join(used)} are left; use subs")
        if not self:
            raise InputError("every number is a root of the zero polynomial")
        with blame("the bounds of roots"):
            low, high = (None if end is None else real(end) for end in (lower, upper))
            if low is not None and high is not None and low > high:
                raise InputError("lower is above upper; swap them")
        rings.require_root_degree(integral := univariate(self._flint).numer())
        return [
            (root, times)
            for root, times in real_roots(integral)
            if (low is None or root >= low) and (high is None or root <= high)
        ]

    def to_json(self) -> Json:
        return {"type": "polynomial", "expression": str(self), "variables": list(map(str, self._variables))}

    def as_integer_ratio(self) -> tuple[int, int]:
        """Return numerator and denominator, so that `rational` takes a constant polynomial."""
        if used := self._used():
            raise InputError(f"a number is needed, but the symbols {', '.join(used)} are left; use subs")
        return from_fmpq(self._flint.leading_coefficient()).as_integer_ratio()

    def _used(self) -> list[str]:
        return [name for name, degree in zip(self._variables, self._flint.degrees()) if degree > 0]

    def _tree(self) -> Tree:
        def term(exponents: Exponents, coefficient: Fraction) -> Tree:
            powers = (trees.power(n, Fraction(e)) for n, e in zip(self._variables, exponents) if e)
            return trees.multiply(coefficient, *powers)

        return trees.add(*(term(*item) for item in self.terms.items()))

    def _combine(
        self, other: object, operation: Callable[[fmpq_mpoly, fmpq_mpoly], fmpq_mpoly], in_sympy: str = ""
    ) -> Polynomial:
        """`in_sympy` names the operator that takes over for a SymPy expression which is no polynomial."""
        operand = _operand(other)
        if operand is None:
            return getattr(self._to_sympy(), in_sympy)(other) if in_sympy and is_sympy(other) else NotImplemented
        names = _shared_variables([self, operand])
        return wrap(operation(in_variables(self, names), in_variables(operand, names)), names)

    def __add__(self, other: object) -> Polynomial:
        return self._combine(other, rings.total, "__add__")

    def __sub__(self, other: object) -> Polynomial:
        return self._combine(other, lambda a, b: rings.total(a, -b), "__sub__")

    def __rsub__(self, other: object) -> Polynomial:
        return (-self).__add__(other)

    def __mul__(self, other: object) -> Polynomial:
        return self._combine(other, rings.product, "__mul__")

    __radd__, __rmul__ = __add__, __mul__

    @overload
    def __truediv__(self, other: Fraction | int | float) -> Polynomial: ...
    @overload
    def __truediv__(self, other: object) -> Polynomial | RationalFunction: ...
    def __truediv__(self, other: Any) -> Polynomial | RationalFunction:
        """Divide. Unless the divisor is a number or a factor, that gives a `RationalFunction`."""
        if (is_sympy(other) and not other.is_Number) or getattr(other, "variables", None):
            quotient: Polynomial | RationalFunction = _as_quotient(self) / other
            return quotient
        return self * (1 / rational(other))

    def __rtruediv__(self, other: object) -> Polynomial | RationalFunction:
        return other / self._to_sympy() if is_sympy(other) else _as_quotient(self).__rtruediv__(other)

    def __pow__(self, exponent: int) -> Polynomial:
        return wrap(rings.power(self._flint, count(exponent, "the exponent")), self._variables)

    def __neg__(self) -> Polynomial:
        return wrap(-self._flint, self._variables)

    def __pos__(self) -> Polynomial:
        return self

    def __bool__(self) -> bool:
        return not self._flint.is_zero()

    def __eq__(self, other: object) -> bool:
        """Compare as functions of the named variables: their order, and unused ones, do not count."""
        difference = self._combine(other, operator.sub)
        return NotImplemented if difference is NotImplemented else not difference

    def __hash__(self) -> int:
        if not (used := self._used()):
            return hash(rational(self))  # type: ignore[arg-type]
        canonical = Polynomial(self, sorted(used))
        return hash((canonical._variables, *canonical.terms.items()))

    def __str__(self) -> str:
        return str(trees.write(self._tree()))

    def __repr__(self) -> str:
        implied = self._variables == in_order(set(self._used()))
        return f"Polynomial({str(self)!r}{'' if implied else f', variables={self._variables!r}'})"

    def __reduce__(self) -> tuple[object, ...]:
        return from_terms, (self.terms, self._variables)


Scalar: TypeAlias = Fraction | Polynomial


def symbols(names: str | Sequence[str]) -> Any:
    """Return a tuple of variables, as polynomials. Text with one name and no comma gives just that one.

    A variable is its name. What a SymPy symbol assumes, such as `real=True`, is never used, but the symbol comes back
    as it went in, in every result made from it and in their pickles. If two symbols share a name, the first that has
    assumptions stands for both. JSON and `repr` hold only names. Names that exactgeo supplies itself, such as the t of
    `sympify(curve)`, assume nothing: for your own symbol, write `curve(t)`.

    >>> a, b = symbols("a b")
    >>> (a + b) ** 2 - a * a
    Polynomial('2*a*b + b**2')
    """
    variables = tuple(Polynomial(name) for name in variable_names(names, "names"))
    if not variables:
        raise InputError('give at least one name, as in symbols("a b")')
    return variables[0] if len(variables) == 1 and isinstance(names, str) and "," not in names else variables


def scalar(value: Any) -> Scalar:
    """Return a coefficient: a `Fraction`, or a `Polynomial` if it has symbols. Text is never a symbol."""
    if type(value) is not Fraction and (
        isinstance(value, Polynomial) or is_sympy(value) or hasattr(value, "_quotient")
    ):
        value = Polynomial(value)
        if used := value._used():
            return Polynomial(value, in_order(set(used)))
    return rational(value)


def wrap(polynomial: fmpq_mpoly, variables: tuple[str, ...]) -> Polynomial:
    """Name the variables of an element of `rings.rational_ring`."""
    result = object.__new__(Polynomial)
    result._flint, result._variables = polynomial, variables
    return result


def from_terms(terms: Mapping[Exponents, Fraction], variables: tuple[str, ...]) -> Polynomial:
    ring = rings.rational_ring(len(variables))
    return wrap(ring.from_dict({e: to_fmpq(c) for e, c in terms.items() if c}), variables)


def in_variables(polynomial: Polynomial, names: tuple[str, ...]) -> fmpq_mpoly:
    """Return the FLINT polynomial in the ring of `names`, which include all that it uses."""
    if names == polynomial._variables:
        return polynomial._flint
    ring = rings.rational_ring(len(names))
    if polynomial._flint.is_constant():
        return ring.constant(polynomial._flint.leading_coefficient())
    # Not project_to_context, which ignores its mapping when the two rings have as many variables.
    images = (ring.gen(names.index(name)) if name in names else ring.constant(0) for name in polynomial._variables)
    return polynomial._flint.compose(*images, ctx=ring)


def univariate(polynomial: fmpq_mpoly) -> fmpq_poly:
    """Convert a polynomial that uses at most one of its variables."""
    coefficients: list[fmpq | int] = [0] * (polynomial.total_degree() + 1)
    for exponents, coefficient in polynomial.terms():
        coefficients[sum(exponents)] = coefficient
    return fmpq_poly(coefficients)


def _from_tree(tree: Tree) -> Polynomial:
    def refuse(part: Tree) -> Quotient:
        raise NotPolynomialError(f"{quote(trees.write(part))} is not a polynomial with rational coefficients")

    names = in_order(names_in(tree))
    ring = rings.rational_ring(len(names))
    quotient = expand(tree, ring, dict(zip(names, ring.gens())), refuse)
    if not quotient.denominator.is_one():
        refuse(tree)
    return wrap(quotient.numerator, names)


def _operand(value: object) -> Polynomial | None:
    """Return the other side of an operator, or `None` if it is no polynomial. Text is none."""
    if isinstance(value, Polynomial):
        return value
    try:
        return None if isinstance(value, str) or hasattr(value, "_quotient") else Polynomial(value)
    except InputError:
        return None


def _as_quotient(value: object) -> RationalFunction:
    from exactgeo.algebra.rational_function import RationalFunction  # Which is made of polynomials.

    return RationalFunction(value)


def _shared_variables(polynomials: Sequence[Polynomial]) -> tuple[str, ...]:
    """Return all their variables: in the order of the first that has them all, else in the default order."""
    names = {name for polynomial in polynomials for name in polynomial._variables}
    shared = next((p._variables for p in polynomials if len(p._variables) == len(names)), None) or in_order(names)
    return adopting(shared, [name for polynomial in polynomials for name in polynomial._variables])


def _compose(outer: fmpq_mpoly, inner: Sequence[Polynomial]) -> Polynomial:
    names = _shared_variables(inner)
    values = [in_variables(polynomial, names) for polynomial in inner]
    ring = rings.rational_ring(len(names))
    terms, held = [ring.constant(0)], 0
    for exponents, coefficient in zip(rings.monomials(outer), outer.coeffs()):
        term = ring.constant(coefficient)
        for value, exponent in zip(values, exponents):
            term = rings.product(term, rings.power(value, exponent)) if exponent else term
        terms.append(term)
        if (held := held + len(term)) > max(2 * len(terms[0]), 2**16):  # Or the terms could outgrow their sum by far.
            terms = [rings.pairwise_sum(terms)]
            limits.require("TERMS", held := len(terms[0]), "the number of terms in a composition")
    return wrap(rings.pairwise_sum(terms), names)


def algebraic_value(
    numerator: fmpq_mpoly, denominator: fmpq_mpoly, values: Sequence[Fraction | Algebraic]
) -> Algebraic:
    """Return the quotient at the values. It raises `ZeroDivisionError` where the denominator vanishes."""
    irrational = list(dict.fromkeys(v for v in values if isinstance(v, Algebraic) and not v.is_rational))
    names: dict[object, str] = {value: f"a{i}" for i, value in enumerate(irrational)}
    inner = [Polynomial(names.get(value, value), list(names.values())) for value in values]
    numerator, denominator = (_compose(part, inner)._flint for part in (numerator, denominator))
    if len(irrational) == 1:
        return image(irrational[0], univariate(numerator), univariate(denominator))
    return _horner(numerator, irrational) / _horner(denominator, irrational)


def _horner(polynomial: fmpq_mpoly, values: Sequence[Algebraic]) -> Algebraic:
    """Evaluate within one number's field where that is possible, since its degree does not grow there."""
    used = [i for i, degree in enumerate(polynomial.degrees()) if degree > 0]
    if len(used) < 2:
        return image(values[used[0]] if used else Algebraic(0), univariate(polynomial), fmpq_poly([1]))
    quotient, remainder = divmod(polynomial, polynomial.context().gen(used[0]))
    return _horner(quotient, values) * values[used[0]] + _horner(remainder, values)


def to_flint(polynomial: Polynomial) -> fmpq_mpoly:
    """Return the FLINT polynomial, in the ring of its own `variables`."""
    return polynomial._flint


def used_variables(polynomial: Polynomial) -> list[str]:
    """Return the variables on which it really depends."""
    return polynomial._used()
