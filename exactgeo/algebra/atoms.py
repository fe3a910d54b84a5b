"""Exact values of expressions at a place where not all is rational.

Each algebraic number or function value there is given a name, and treated as a variable: an atom. So one formula for a
quantity serves rational, algebraic, transcendental and symbolic places.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import arb, fmpq_mpoly

from exactgeo.algebra.expressions import trees
from exactgeo.algebra.expressions.assumptions import adopting, assumptions_of
from exactgeo.algebra.expressions.parser import to_tree
from exactgeo.algebra.expressions.trees import ONE, ZERO, Tree
from exactgeo.algebra.polynomial import Polynomial, in_variables, to_flint, univariate, wrap
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.quotients import Quotient, expand
from exactgeo.algebra.rational_function import (
    RationalFunction,
    Symbolic,
    Value,
    from_quotient,
    over_one_denominator,
    simplest,
)
from exactgeo.algebra.reals import balls, constants
from exactgeo.algebra.reals.algebraic import Algebraic, real_roots, simplest_type
from exactgeo.algebra.reals.lazy import deferred
from exactgeo.algebra.reals.number_field import AlgebraicPoint
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, ball_of, closed_form_of, enclosed, of_closed_form

if TYPE_CHECKING:
    from flint import fmpq
    from sympy import Expr

# A longer transcendental value is only enclosed: its closed form would take seconds to expand, and help nobody.
_LONGEST_CLOSED_FORM = 1_000
# The square of the first function is a constant plus this sign times the square of the second.
_PYTHAGORAS = {"sin": ("cos", 1, -1), "sinh": ("cosh", -1, 1)}


class Surd(NamedTuple):
    """The value `numerator` / `denominator` * sqrt(`radicand`)."""

    numerator: Any
    denominator: Any = 1
    radicand: Any = 1


class Atoms:
    """The irrational numbers and the functions at one place, under names that are none of its symbols'."""

    def __init__(self, symbols: Collection[str], positive: Sequence[Value] = ()) -> None:
        """`positive` holds expressions in the symbols that are known to be so."""
        self._has_symbols, self._positive = bool(symbols), positive
        self.values: dict[str, Any] = {}
        self._divisors: list[Value] = []
        self._nonzero = list(positive)
        self._fresh = (name for number in count() if (name := f"atom{number}") not in symbols)

    def named(self, value: Tree | Algebraic) -> Polynomial:
        self.values[name := self._name_of(value) or next(self._fresh)] = value
        return Polynomial(name)

    def expanded(self, tree: Tree) -> Value:
        """Return an expression as a rational function of its symbols and of atoms."""
        found: dict[int, str] = {}
        pending = [tree]
        while pending:
            node = pending.pop()
            if trees.is_arithmetic(node):
                pending += node[1:2] if node[0] == "^" else node[1:]  # type: ignore[index]
            elif not isinstance(node, Fraction | str) or node == trees.PI:
                (found[id(node)],) = self.named(node).variables
        names = trees.in_order({*trees.names_in(tree), *found.values()})
        ring = rings.rational_ring(len(names))
        variables = dict(zip(names, ring.gens()))
        quotient = expand(tree, ring, variables, lambda node: Quotient(variables[found[id(node)]]))
        return simplest(from_quotient(quotient, names))

    def defined(self, tree: Tree) -> Value:
        """Return `expanded`, having checked that its constant parts are real numbers, which cancelling could hide."""
        return self.expanded(_checked(tree))

    def divides_by(self, value: object) -> None:
        """Make the values that have symbols undefined where this is zero, even if it cancels from them."""
        if self._has_symbols and isinstance(value, Symbolic):
            self._divisors.append(value)

    def is_never_zero(self, value: Value) -> None:
        """Note that this has no zero at which a value could be wanted."""
        self._nonzero.append(value)

    def reduced(self, value: object) -> Any:
        """Use sin² + cos² = 1 and its hyperbolic twin, by which the curvature of a helix is plainly constant."""
        if not isinstance(value, Symbolic) or not any(isinstance(x, tuple) for x in self.values.values()):
            return value
        value = RationalFunction(value)
        parts = [value.numerator, value.denominator]
        for name, (function, *arguments) in ((name, x) for name, x in self.values.items() if isinstance(x, tuple)):
            other, constant, sign = _PYTHAGORAS.get(function, ("", 0, 0))
            if (partner := self._name_of((other, *arguments))) and name in value.variables:
                order = (name, *dict.fromkeys(n for n in (partner, *parts[0].variables) if n != name))
                x, y, *_ = rings.rational_ring(len(order)).gens()
                parts = [wrap(in_variables(p, order) % (x * x - sign * y * y - constant), order) for p in parts]
        return simplest(parts[0] / parts[1])

    def is_numeric(self, *values: object) -> bool:
        return all(name in self.values and not trees.names_in(self.values[name]) for name in _names(*values))

    def vanishes(self, value: object) -> bool:
        """Whether it is zero; with symbols, whether it plainly is for all their values."""
        if not self.values:
            return not value
        value = self.reduced(value)
        if isinstance(value, Symbolic) and self._are_algebraic(above := RationalFunction(value).numerator):
            symbols = [name for name in above.variables if name not in self.values]
            own = tuple(name for name in above.variables if name in self.values)
            rows: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
            for exponents, coefficient in in_variables(above, (*own, *symbols)).terms():
                rows.setdefault(exponents[len(own) :], {})[exponents[: len(own)]] = coefficient
            point = AlgebraicPoint([self.values[name] for name in own])
            return point.vanishes(*map(rings.rational_ring(len(own)).from_dict, rows.values())) if own else not above
        if not self.is_numeric(value):
            return False
        with working(128):
            if (ball := _ball(tree := self._tree(value))) > 0 or ball < 0:
                return False
        return _constant(tree) == 0

    def value(self, surd: Surd) -> Any:
        """Return a `Fraction`, an `Algebraic` or a `Real`; or at a place with symbols, a SymPy expression."""
        numerator, denominator, radicand = (self.reduced(simplest(part)) for part in surd)
        factor = simplest(numerator / denominator)
        if not self._has_symbols and not (factor and radicand):
            return Fraction(0)
        if self._has_symbols or not self._are_algebraic(factor, radicand):
            outside, radicand = self._square_part(radicand)
            factor = self.reduced(simplest(factor * outside))
        return self._expression(factor, radicand) if self._has_symbols else self._number(factor, radicand)

    def _number(self, factor: Value, radicand: Value = ONE) -> Real | Fraction:
        if isinstance(factor, Fraction) and isinstance(radicand, Fraction):
            return simplest_type(Algebraic(radicand).sqrt() * factor) if radicand != 1 else factor
        if self._are_algebraic(factor, radicand):
            return self._algebraic(factor, radicand)
        if radicand != 1 and self.vanishes(radicand):
            return Fraction(0)
        tree = ("*", self._tree(factor), ("sqrt", self._tree(radicand)))
        is_long = sum(1 for _ in trees.walk(tree)) > _LONGEST_CLOSED_FORM
        if is_long and any(type(_constant(self.values[name])) is Real for name in _names(factor, radicand)):
            return enclosed(partial(_ball, tree))
        return _constant(tree)

    def are_equal(self, a: Surd, b: Surd) -> bool:
        """Whether two values are equal; with symbols, whether they plainly are for all their values."""
        if a == b:
            return True
        first, second = (simplest(self.reduced(x.numerator) / self.reduced(simplest(x.denominator))) for x in (a, b))
        if not self.vanishes(simplest(first**2 * a.radicand - second**2 * b.radicand)):
            return False
        if self.vanishes(first) or self.vanishes(a.radicand):
            return True
        ratio = simplest(first / second)  # Only the signs may differ.
        if self.is_numeric(ratio):
            return bool(self._number(ratio) > 0)
        return any(_is_square(ratio * factor) for factor in (1, *self._positive))

    def _square_part(self, radicand: Value) -> tuple[Polynomial | int, Value]:
        """Return a factor, never negative, that can leave a square root; and what stays under it."""
        if not isinstance(radicand, Polynomial):
            return 1, radicand
        outside = Polynomial(1)
        signed = [assumptions_of(x).get("nonnegative") or Polynomial(x) in self._positive for x in radicand.variables]
        for part, times in to_flint(radicand).factor_squarefree()[1]:
            root = wrap(part / part.leading_coefficient(), radicand.variables) ** (times // 2)
            if times % 4 < 2 or _is_plainly_nonnegative(part / part.leading_coefficient(), signed):
                outside *= root
            elif self.is_numeric(value := simplest(root)) and (number := self._number(value)):
                outside *= root if number > 0 else -root
        rest = simplest(radicand / outside**2)
        scale = math.lcm(*(c.denominator for c in Polynomial(rest).terms.values()))
        return outside / scale, simplest(rest * scale**2)

    def _name_of(self, value: Tree | Real) -> str | None:
        return next((name for name, old in self.values.items() if _is_same(old, value)), None)

    def _are_algebraic(self, *values: object) -> bool:
        return all(isinstance(self.values[name], Algebraic) for name in _names(*values) if name in self.values)

    def _tree(self, value: Value) -> Tree:
        return trees.substitute(to_tree(value), self.values)

    def _algebraic(self, factor: Value, radicand: Value) -> Fraction | Algebraic:
        *numerators, denominator = over_one_denominator([factor, radicand])
        point = AlgebraicPoint([self.values[name] for name in denominator.variables])
        (above, under_root), below = map(to_flint, numerators), to_flint(denominator)
        if point.vanishes(above) or point.vanishes(under_root):
            return Fraction(0)
        scale, square = point.value(above, below), point.value(under_root, below)
        if radicand == 1:
            return scale

        def find() -> Algebraic:
            # The square lies in the point's field, so only one root is taken outside it.
            return point.value(above * above * under_root, below**3).sqrt() * (1 if scale > 0 else -1)

        return deferred(lambda: ball_of(scale) * ball_of(square).sqrt(), find)

    def _expression(self, factor: Value, radicand: Value) -> Expr:
        import sympy

        def converted(value: Value) -> Expr:
            expression = sympy.sympify(value)
            return expression.xreplace(
                {s: _in_sympy(self.values[s.name]) for s in expression.free_symbols if str(s) in self.values}
            )

        factor, power = RationalFunction(factor), Fraction(1, 2)
        while isinstance(radicand, Polynomial) and isinstance(factor.denominator / radicand, Polynomial):
            factor, power = RationalFunction(factor * radicand), power - 1
        above, below = rings.clear_denominators([to_flint(factor.numerator), to_flint(factor.denominator)])
        content, parts = below.factor_squarefree()
        named = [converted(wrap(rings.over_rationals(p), factor.variables)) for p in (above, *(p for p, _ in parts))]
        powers = (part**-times for part, (_, times) in zip(named[1:], parts))
        found = sympy.Mul(
            sympy.Rational(1, int(content)), named[0], *powers, converted(radicand) ** sympy.sympify(power)
        )
        kept = [factor.denominator, radicand if power < 0 else ONE] if found != 0 else []
        # `prove` takes no transcendental factor, and would then refuse even a sphere's constant curvature.
        if lost := [each for each in map(converted, self._cancelled(kept)) if each.is_algebraic_expr()]:
            from exactgeo.algebra.expressions.partial import where_nonzero

            return where_nonzero(sympy.Mul(*lost), found)
        return found

    def _cancelled(self, kept: Sequence[Value]) -> Iterator[Polynomial]:
        """Yield the divisors' irreducible factors that may vanish, but that divide none of `kept`."""
        quotients = (RationalFunction(self.reduced(each)) for each in self._divisors)
        parts = [part for each in quotients for part in (each.numerator, each.denominator)]
        harmless = [RationalFunction(each).numerator for each in (*kept, *self._nonzero) if each]
        names = adopting(trees.in_order(_names(*parts, *harmless)), (n for p in parts for n in p.variables))
        known = [in_variables(each, names) for each in harmless]
        signed = [Polynomial(name) in self._positive for name in names]
        for part in parts:
            rest = in_variables(part, names)
            for other in known:
                while not (common := rest.gcd(other)).is_constant():
                    rest /= common
            for lost, _ in rest.factor()[1]:
                known.append(lost)
                is_positive = _is_plainly_nonnegative(lost, signed) and lost(*[0] * len(names))
                if not is_positive and not self.is_numeric(simplest(wrap(lost, names))):
                    yield wrap(lost, names)


def _names(*values: object) -> set[str]:
    return {name for value in values for name in getattr(value, "variables", ())}


def _is_same(a: object, b: object) -> bool:
    """Compare trees as they are written, since the equality of two `Real`s may be undecided."""
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all(map(_is_same, a, b))
    return a is b or (type(a) is type(b) is not Real and a == b)


def _constant(tree: object) -> Fraction | Real:
    """Return the value of a tree with no variables, in closed form unless it has a `Real` that has none."""

    def closed(node: object) -> Any:
        if isinstance(node, tuple):
            return (node[0], *map(closed, node[1:]))
        return constants.tree_of(form) if isinstance(node, Real) and (form := closed_form_of(node)) else node

    tree = closed(tree)
    if trees.has_leaf(Real, tree):
        return enclosed(partial(_ball, tree))
    number = of_closed_form(constants.constant(tree))
    return simplest_type(number) if isinstance(number, Algebraic) else number


def _checked(tree: Tree) -> Tree:
    """Evaluate each constant part, which refuses one that is undefined. Put in the zeros, which may make more."""
    if not isinstance(tree, tuple):
        return tree
    if trees.names_in(tree):
        tree = (tree[0], *map(_checked, tree[1:]))
        if tree[0] == "*" and any(isinstance(factor, Fraction) and not factor for factor in tree[1:]):
            return ZERO
        if trees.names_in(tree):
            return tree
    if isinstance(number := _constant(tree), Real):
        number.enclose(1)
        return tree
    return tree if number else ZERO


def _ball(tree: Tree) -> arb:
    return balls.ball(balls.value_of(tree))


def _in_sympy(value: object) -> Expr:
    import sympy

    if not isinstance(value, tuple):
        return sympy.pi if value == trees.PI else sympy.sympify(Polynomial(value) if isinstance(value, str) else value)
    operands = list(map(_in_sympy, value[1:]))
    if value[0] in ("-", "/"):
        return -operands[0] if value[0] == "-" else 1 / operands[0]
    return getattr(sympy, {"+": "Add", "*": "Mul", "^": "Pow"}.get(value[0]) or value[0])(*operands)


def _is_square(value: Value) -> bool:
    """Whether it is a positive number times a square."""
    function = RationalFunction(value)
    content, parts = to_flint(function.numerator * function.denominator).factor_squarefree()
    sign = math.prod((part.leading_coefficient() ** times for part, times in parts), start=content)
    return bool(sign > 0) and all(times % 2 == 0 for _, times in parts)


def _is_plainly_nonnegative(monic: fmpq_mpoly, signed: Sequence[bool]) -> bool:
    """`signed` says which variables are never negative."""
    if all(c > 0 and all(known or k % 2 == 0 for k, known in zip(exponents, signed)) for exponents, c in monic.terms()):
        return True
    return sum(degree > 0 for degree in monic.degrees()) == 1 and not real_roots(univariate(monic).numer())
