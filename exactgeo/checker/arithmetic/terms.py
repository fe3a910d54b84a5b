"""Real numbers, and functions of one variable, as formulas. Bounds answer first, and exact values only at a tie."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property, partial
from math import isqrt
from typing import Any

from ..errors import TooLarge
from ..fields import require
from ..work import spend
from . import bounds, towers
from .bounds import Bounds
from .expressions import Tree
from .roots import Root, real_roots, root_bound
from .towers import ONE, ZERO, Element, Generator, Number, Polynomial, inverse, named, narrow, plus, times

# A numerator and a denominator.
Quotient = tuple[Polynomial, Polynomial]
Direction = tuple[Number, Number]

_HIGHEST_MULTIPLE = 400


class Term:
    """An operator and its operands. "root" has an index, "turn" is twice the arctangent, and "/" the reciprocal.

    A term that is `rational` has no operands, and nor has the variable. Every function is analytic where it is bounded.
    """

    zero_of: Term | None = None  # A function that is zero at this number, by the number's definition.

    def __init__(self, operator: str, *operands: Term, rational: Fraction | None = None, index: int = 2) -> None:
        spend(5000, "a formula")
        self.operator, self.operands, self.rational, self.index = operator, operands, rational, index
        self.varies: bool = operator == "variable" or any(each.varies for each in operands)
        self._constants: dict[int, Bounds] = {}
        self._last: tuple[Bounds, Bounds] | None = None

    def __add__(self, other: Operand) -> Term:
        a, b = self.rational, (other := term(other)).rational
        if a is not None and b is not None:
            return term(a + b)
        return other if a == 0 else self if b == 0 else Term("+", self, other)

    def __mul__(self, other: Operand) -> Term:
        a, b = self.rational, (other := term(other)).rational
        if a is not None and b is not None:
            return term(towers.times([a], [b])[0])
        return term(0) if 0 in (a, b) else other if a == 1 else self if b == 1 else Term("*", self, other)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Term:
        return self * -1

    def __sub__(self, other: Operand) -> Term:
        return term(0) if other is self else self + -term(other)

    def __rsub__(self, other: Operand) -> Term:
        return -self + other

    def __truediv__(self, other: Operand) -> Term:
        other = term(other)
        return self * (Term("/", other) if other.rational is None else term(inverse(other.rational)))

    def on(self, x: Bounds) -> Bounds:
        """Enclose the values as the variable runs over x, or raise `Unbounded`."""
        if not self.varies:
            if x.bits not in self._constants:
                self._constants[x.bits] = self._enclosed(x)
            return self._constants[x.bits]
        if (last := self._last) is None or last[0] is not x:
            last = self._last = x, self._enclosed(x)
        return last[1]

    def around(self, x: Bounds) -> Bounds:
        """Enclose them more tightly, by the mean value theorem."""
        plain, slope = self.on(x), self.derivative.on(x)
        return plain.meet(self.on(middle := x.middle) + slope * (x - middle))

    def enclosure(self, bits: int) -> Bounds:
        """Return narrow bounds of a constant."""
        return narrow(lambda more: self.on(Bounds(0, 0, more)), bits)

    def at(self, x: Term, done: dict[Term, Term] | None = None) -> Term:
        """Return the value at a point where the function is known to be defined."""
        if self is x.zero_of:
            return term(0)
        done = {} if done is None else done
        if self.varies and self.operands and self not in done:
            done[self] = Term(self.operator, *(each.at(x, done) for each in self.operands), index=self.index)
        return done.get(self, x if self.varies else self)

    @cached_property
    def sign(self) -> int:
        if found := self.enclosure(96).sign:
            return found
        if towers.is_zero(self.exact):
            return 0
        for doubling in range(8, 16):
            if found := self.enclosure(1 << doubling).sign:
                return found
        raise TooLarge("a number is too small to check")

    @cached_property
    def derivative(self) -> Term:
        if not self.varies or not self.operands:
            return term(int(self.varies))
        x, y = self.operands[0], self.operands[-1]
        if self.operator in "+*":
            return x.derivative + y.derivative if self.operator == "+" else x.derivative * y + x * y.derivative
        rules: dict[str, Callable[[], Term]] = {
            "/": lambda: -self * self,
            "root": lambda: self / x / self.index,
            "exp": lambda: self,
            "log": lambda: term(1) / x,
            "cos": lambda: -Term("sin", x),
            "sin": lambda: Term("cos", x),
            "turn": lambda: term(2) / (x * x + 1),
        }
        return rules[self.operator]() * x.derivative

    @cached_property
    def quotient(self) -> Quotient | None:
        """A rational function's form. Its denominator is not zero where the function is defined."""
        if not self.varies or not self.operands:
            return [ZERO, ONE] if self.varies else [self.exact], [ONE]
        if not self.is_rational_function:
            return None
        forms: list[Any] = [each.quotient for each in self.operands]
        (a, b), (c, d) = forms[0], forms[-1]
        if self.operator != "+":
            return (b, a) if self.operator == "/" else (times(a, c), times(b, d))
        return (plus(a, c), b) if b == d else (plus(times(a, d), times(c, b)), times(b, d))

    @cached_property
    def is_rational_function(self) -> bool:
        is_arithmetic = self.operator in ("variable", "+", "*", "/")
        return not self.varies or (is_arithmetic and all(each.is_rational_function for each in self.operands))

    @cached_property
    def exact(self) -> Number:
        if self.rational is not None:
            return self.rational
        x, y = self.operands[0].exact, self.operands[-1].exact
        if self.operator in "+*/":
            return inverse(x) if self.operator == "/" else x + y if self.operator == "+" else x * y
        if self.operator == "root":
            return self._exact_root(x)
        if self.operator in ("cos", "sin") and (found := _direction(x)):
            return found[self.operator == "sin"]
        if self.operator == "turn":
            return _turn(x, self.enclosure) if x != ZERO else ZERO
        if (self.operator, x) in (("exp", ZERO), ("log", ONE)):
            return ONE if self.operator == "exp" else ZERO
        return named((self.operator, x), partial(Generator, self.enclosure))

    def _exact_root(self, x: Number) -> Number:
        if isinstance(x, Fraction) and (whole := Fraction(isqrt(x.numerator), isqrt(x.denominator))) ** self.index == x:
            return whole
        return named(("root", self.index, x), lambda: Generator(self.enclosure, [-x, *[ZERO] * (self.index - 1), ONE]))

    def _enclosed(self, x: Bounds) -> Bounds:
        if not self.operands:
            return x if self.rational is None else Bounds.of(self.rational, x.bits)
        spend(2000, "a formula's bounds")
        a, b = self.operands[0].on(x), self.operands[-1].on(x)
        match self.operator:
            case "+":
                return a + b
            case "*":
                return a * b
            case "/":
                return a.reciprocal()
            case "root":
                return a.sqrt() if self.index == 2 else bounds.exp(bounds.log(a).over(self.index))
            case "turn":
                return (angle := bounds.atan(a)) + angle
            case "cos" | "sin":
                return bounds.cos_sin(a)[self.operator == "sin"]
        return bounds.exp(a) if self.operator == "exp" else bounds.log(a)


class Known(Term):
    """A constant with its own ways to its bounds and to its exact value."""

    def __init__(self, enclose: Callable[[int], Bounds], find: Callable[[], Number]) -> None:
        super().__init__("known")
        self._enclose, self._find = enclose, find

    @cached_property
    def exact(self) -> Number:
        return self._find()

    def _enclosed(self, x: Bounds) -> Bounds:
        return self._enclose(x.bits)


Operand = Term | Number | int


def term(x: Operand) -> Term:
    if isinstance(x, Element):
        return Known(partial(towers.enclosure, x), lambda: x)
    return x if isinstance(x, Term) else Term("number", rational=Fraction(x))


def variable() -> Term:
    return Term("variable")


def pi() -> Term:
    return Term("turn", term(1)) * 2


def polynomial_at(coefficients: Sequence[Operand], x: Term) -> Term:
    total = term(0)
    for c in reversed(coefficients):
        total = total * x + c
    return total


def dot(a: Sequence[Term], b: Sequence[Term]) -> Term:
    return sum((x * y for x, y in zip(a, b)), term(0))


def root_term(root: Root) -> Term:
    def enclose(bits: int) -> Bounds:
        lower, upper = root.narrowed(bits)
        return Bounds.of(lower, bits).hull(Bounds.of(upper, bits))

    polynomial = list(map(Fraction, root.polynomial))
    return term(root.lower) if root.is_rational else Known(enclose, lambda: Generator(enclose, polynomial).element)


def power(x: Term, exponent: Term) -> Term:
    if (k := exponent.rational) is None:
        return Term("exp", exponent * Term("log", x))
    if max(abs(k.numerator), k.denominator) > _HIGHEST_MULTIPLE:
        raise TooLarge("an exponent is too large to check")
    if k.denominator > 1:
        require(x.varies or x.sign >= 0, "a negative number has no root")
        x = Term("root", x, index=k.denominator) if x.varies or x.sign else term(0)
    found = term(1)
    for bit in bin(abs(k.numerator))[2:]:
        found = found * found * (x if bit == "1" else 1)
    return found if k >= 0 else term(1) / found


def _sqrt(x: Term) -> Term:
    return power(x, term(Fraction(1, 2)))


def _asin(x: Term) -> Term:
    return Term("turn", x / (1 + _sqrt(1 - x * x)))


FUNCTIONS: dict[str, Callable[[Term], Term]] = {
    **{name: partial(Term, name) for name in ("cos", "sin", "exp", "log")},
    "sqrt": _sqrt,
    "tan": lambda x: Term("sin", x) / Term("cos", x),
    "asin": _asin,
    "acos": lambda x: pi() / 2 - _asin(x),
    "atan": lambda x: Term("turn", x / (1 + _sqrt(1 + x * x))),
    "cosh": lambda x: (Term("exp", x) + Term("exp", -x)) / 2,
    "sinh": lambda x: (Term("exp", x) - Term("exp", -x)) / 2,
    "tanh": lambda x: 1 - term(2) / (Term("exp", x * 2) + 1),
}


def of_tree(tree: Tree, given: dict[Tree, Term]) -> Term:
    """Read a tree of `expressions.parse`. `given` has the terms of its variable, and gains those of its parts."""
    if isinstance(tree, Fraction):
        return term(tree)
    if tree not in given:
        require(tree == "pi" or not isinstance(tree, str), f"{str(tree)[:40]!r} is not among the variables")
        first, *others = [pi()] if tree == "pi" else [of_tree(each, given) for each in tree[1:]]
        for other in others:
            first = first + other if tree[0] == "+" else first * other if tree[0] == "*" else power(first, other)
        given[tree] = FUNCTIONS[tree[0]](first) if tree[0] in FUNCTIONS else first
    return given[tree]


def _turn(tangent: Number, enclose: Callable[[int], Bounds]) -> Element:
    def make() -> Generator:
        generator = Generator(enclose)
        generator.direction = partial(_of_half_tangent, tangent)
        return generator

    return named(("turn", tangent), make)


def _of_half_tangent(u: Number) -> Direction:
    twice = inverse(u * u + ONE) * Fraction(2)
    return twice + -ONE, twice * u


def _direction(angle: Number) -> Direction | None:
    """Return the cosine and sine of a rational multiple of pi, plus whole multiples of angles that know theirs."""
    found: Direction = ONE, ZERO
    while isinstance(angle, Element):
        generator, (angle, k, *higher) = angle.generator, angle.coefficients
        if higher or generator.direction is None or not isinstance(k, Fraction):
            return None
        c, s = generator.direction()
        if (c, s) == (ZERO, ONE):
            k = (k + 2) % 4 - 2
        elif k.denominator > 1:
            return None
        if max(abs(k.numerator), k.denominator) > _HIGHEST_MULTIPLE:
            return None
        if k.denominator > 1:
            c, s = _part_of_right_angle(k.denominator)
        s = s if k > 0 else -s
        for _ in range(abs(k.numerator)):
            found = found[0] * c + -(found[1] * s), found[0] * s + found[1] * c
    return found if towers.is_zero(angle) else None


def _part_of_right_angle(n: int) -> Direction:
    """Its cosine is the greatest root of Chebyshev's polynomial of degree n, and its sine is that of degree n - 1."""
    chebyshev: list[Polynomial] = [[ONE], [ZERO, ONE]]
    while len(chebyshev) <= n:
        chebyshev.append(towers.minus(times([ZERO, Fraction(2)], chebyshev[-1]), chebyshev[-2]))

    def make() -> Generator:
        return Generator(Term("cos", pi() / (2 * n)).enclosure, chebyshev[n])

    cosine = named(("right angle", n), make)
    return cosine, polynomial_at(chebyshev[n - 1], term(cosine)).exact


def indexed_root(polynomial: list[int], place: int) -> Root:
    """Return a real root by its place among them all, counted from 0."""
    reach = root_bound(polynomial)
    roots = real_roots(polynomial, -reach, reach)
    require(place < len(roots), "a polynomial has too few real roots")
    return roots[place]
