"""Algebraic numbers that remember a number field, in which their arithmetic and their ties need no resultant.

They are ordinary `Algebraic`s, whose minimal polynomials are deferred. Two fields are joined when their numbers meet.

>>> a, b = in_one_field([square_root(Fraction(2)), square_root(Fraction(3))])
>>> (a + b) * (a - b), field_of([a, b]).modulus.degree()
(Algebraic(-1), 4)
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache, partial, reduce
from typing import Any, cast

from flint import fmpq_mat, fmpq_poly, fmpz_poly

from exactgeo import limits
from exactgeo.algebra.expressions.parser import is_sympy, to_tree
from exactgeo.algebra.expressions.trees import HALF, ONE, PI, ZERO, Tree, add, constant_value, multiply, power
from exactgeo.algebra.numbers import from_fmpq, to_fmpq
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal, image, of_rational, simplest_type
from exactgeo.algebra.reals.constants import tree_of
from exactgeo.algebra.reals.lazy import deferred
from exactgeo.algebra.reals.number_field import NumberField
from exactgeo.algebra.reals.primitive_element import common_field, evaluate
from exactgeo.algebra.reals.radicals import algebraic_or_none, cosine, fractional_power
from exactgeo.algebra.reals.real import closed_form_of
from exactgeo.errors import InputError

Element = tuple[NumberField, fmpq_poly]
# An angle as a multiple of pi, and multiples of inverse sines, cosines and tangents.
_Angle = dict[Any, Fraction]

_X, _ONE = fmpq_poly([0, 1]), fmpq_poly([1])
RATIONALS = NumberField(Algebraic(0))
_INVERSES = ("asin", "acos", "atan")
_DEGREE = "the degree of the number field that holds these irrational numbers"


def of_element(field: NumberField, element: fmpq_poly) -> Algebraic:
    """Return the number that a reduced polynomial in the field's generator is."""
    if element.degree() < 1:
        return of_rational(element[0])
    number = deferred(partial(field.enclosure, element), partial(image, field.generator, element, _ONE))
    number._element = field, element
    return number


def element_of(number: ExactReal) -> Element:
    """Return a field that holds a number, and the number in it. One that remembers none generates its own."""
    if isinstance(number, Fraction):
        return RATIONALS, fmpq_poly([to_fmpq(number)])
    if element := number._element:
        return element
    if number.is_rational:
        return RATIONALS, fmpq_poly([number._bracket[0]])
    limits.require("FIELD_DEGREE", number._minimal.degree(), _DEGREE)
    return _generated(number), _X


def field_of(numbers: Iterable[ExactReal], start: NumberField = RATIONALS) -> NumberField:
    """Return a field that holds the numbers and the field `start`."""
    return reduce(compositum, dict.fromkeys(element_of(x)[0] for x in numbers), start)


def compositum(a: NumberField, b: NumberField) -> NumberField:
    """Return the least field that holds both."""
    return _compositum(a, b)[0]


def embedded(number: ExactReal, field: NumberField) -> fmpq_poly:
    """Return a number as an element of a field that `field_of` gave for it."""
    own, element = element_of(number)
    if own is field or element.degree() < 1:
        return element
    return evaluate(element, _compositum(field, own)[2], field.generator)


def in_one_field(numbers: Sequence[ExactReal]) -> list[ExactReal]:
    """Return the same numbers, of which the irrational ones remember one field."""
    field = field_of(x for x in numbers if not isinstance(x, Fraction))
    return [x if isinstance(x, Fraction) else simplest_type(of_element(field, embedded(x, field))) for x in numbers]


def combined(operation: Callable[[fmpq_poly, fmpq_poly], fmpq_poly], a: Algebraic, b: Algebraic) -> Algebraic:
    """Add or multiply."""
    (ours, x), (theirs, y) = element_of(a), element_of(b)
    field, first, second = _compositum(ours, theirs)
    if field is not ours:
        x = evaluate(x, first, field.generator)
    if field is not theirs:
        y = evaluate(y, second, field.generator)
    return of_element(field, operation(x, y) % field.modulus)


def whole_power(number: Algebraic, exponent: int) -> Algebraic:
    field, base = element_of(number)
    result, base = _ONE, base if exponent >= 0 else field.inverse(base)
    for bit in bin(abs(exponent))[2:]:
        limits.require("NUMBER_BITS", 2 * result.numer().height_bits(), "the number of bits in a power")
        result = result * result * (base if bit == "1" else _ONE) % field.modulus
    return of_element(field, result)


def square_root(number: ExactReal) -> ExactReal:
    if number < 0:
        raise InputError("a negative number has no real square root")
    if not isinstance(number := simplest_type(number), Fraction):
        return _remembering(number.sqrt())
    radicand = number.numerator * number.denominator
    if (whole := math.isqrt(radicand)) ** 2 == radicand:
        return Fraction(whole, number.denominator)
    return of_element(_quadratic(radicand), _X / number.denominator)


def algebraic_constant(value: object) -> ExactReal | None:
    """Return text, a SymPy expression or an `Algebraic` in a field, unless its form does not show it to be in one."""
    if isinstance(value, str) or is_sympy(value):
        try:
            tree = to_tree(value)
        except InputError:
            if isinstance(value, str):
                raise
        else:
            if is_algebraic(tree):
                return exact_number(tree)
    found = algebraic_or_none(value)
    return None if found is None else _remembering(found)


def closed_tree(number: Algebraic) -> Tree | None:
    """Write a number with roots and the cosines of rational multiples of pi, if it or its field's generator is such."""
    if element := number._element:
        field, polynomial = element
        if (generator := _generator_tree(field)) is not None and field.modulus.degree() > 2:
            powers = (multiply(from_fmpq(c), power(generator, Fraction(k))) for k, c in enumerate(polynomial.coeffs()))
            return add(*powers)
    degree, (last, *middle, leading) = number._minimal.degree(), map(int, number._minimal.coeffs())
    if (form := closed_form_of(number)) is not None:
        return tree_of(form)
    if not any(middle):
        return multiply(Fraction(number._sign()), ("^", Fraction(abs(last), leading), Fraction(1, degree)))
    for scale in (ONE, Fraction(2)):
        if abs(near := float(number / scale)) < 1:
            turn = Fraction(math.acos(near) / math.pi).limit_denominator(8 * limits.FIELD_DEGREE)
            if abs(math.cos(turn * math.pi) - near) < 1e-12 and cosine(turn) * scale == number:
                return multiply(scale, ("cos", multiply(turn, PI)))
    return None


def tree_or_leaf(number: object) -> Tree:
    """Return an exact number's closed form, or the number itself as a leaf if it has none."""
    return cast("Tree", (closed_tree(number) or number) if isinstance(number, Algebraic) else number)


@lru_cache(maxsize=64)
def _generator_tree(field: NumberField) -> Tree | None:
    return closed_tree(field.generator)


def is_algebraic(tree: Tree | Algebraic) -> bool:
    """Whether a tree is made of algebraic numbers by arithmetic, roots, and the cosines and sines of `is_turn`."""
    if not isinstance(tree, tuple):
        return isinstance(tree, Fraction | Algebraic)
    if tree[0] in ("cos", "sin", "tan"):
        return is_turn(tree[1])
    if tree[0] == "^":
        return constant_value(tree[2]) is not None and is_algebraic(tree[1])
    return tree[0] in ("+", "-", "*", "/", "sqrt") and all(map(is_algebraic, tree[1:]))


def is_turn(angle: Tree) -> bool:
    """Whether an angle is a rational multiple of pi, plus whole multiples of angles with algebraic sines."""
    terms = _angle_terms(angle)
    return terms is not None and all(x == PI or (k.denominator == 1 and abs(k) <= 64) for x, k in terms.items())


def exact_number(tree: Tree | Algebraic) -> ExactReal:
    """Return the value of a tree that `is_algebraic`."""
    if not isinstance(tree, tuple):
        return tree if isinstance(tree, Fraction) else _remembering(tree)  # type: ignore[arg-type]
    operator, first, *rest = tree
    if operator in ("cos", "sin", "tan"):
        c, s = direction(first)
        return c if operator == "cos" else s if operator == "sin" else _quotient(s, c)
    value = exact_number(first)
    match operator:
        case "+":
            value = sum(map(exact_number, rest), value)
        case "*":
            value = math.prod(map(exact_number, rest), start=value)
        case "-":
            value = -value
        case "/":
            value = _quotient(ONE, value)
        case "sqrt":
            value = square_root(value)
        case _:
            exponent = constant_value(rest[0]) or ZERO
            if exponent.denominator > 2:
                return _remembering(fractional_power(Algebraic(value), exponent))
            base = Algebraic(value if exponent.denominator == 1 else square_root(value))
            value = base**exponent.numerator if exponent >= 0 else _quotient(ONE, base**-exponent.numerator)
    return simplest_type(value)


def direction(angle: Tree) -> tuple[ExactReal, ExactReal]:
    """Return the cosine and the sine of an angle that `is_turn`."""
    terms = _angle_terms(angle) or {}
    half_turns = terms.pop(PI, ZERO)
    c, s = _cosine(half_turns), _cosine(HALF - half_turns)
    for (name, operand), times in terms.items():
        x = exact_number(operand)
        other = _quotient(ONE, square_root(1 + x * x)) if name == "atan" else square_root(1 - x * x)
        p, q = {"asin": (other, x), "acos": (x, other), "atan": (other, x * other)}[name]
        q = q if times > 0 else -q
        for _ in range(abs(int(times))):
            c, s = c * p - s * q, s * p + c * q
    return simplest_type(c), simplest_type(s)


def _angle_terms(angle: Tree) -> _Angle | None:
    if not isinstance(angle, tuple):
        return {PI: ONE} if isinstance(angle, str) and angle == PI else {} if angle == ZERO else None
    if angle[0] in _INVERSES:
        return {angle: ONE} if is_algebraic(angle[1]) else None
    scale, operands = -ONE if angle[0] == "-" else ONE, angle[1:]
    if angle[0] == "*":
        factors = [constant_value(each) for each in operands]
        scale = math.prod((each for each in factors if each is not None), start=ONE)
        operands = tuple(each for each, factor in zip(operands, factors) if factor is None)
        if not scale or len(operands) != 1:
            return None if scale else {}
    elif angle[0] not in "+-":
        return None
    total: _Angle = {}
    for terms in map(_angle_terms, operands):
        if terms is None:
            return None
        for term, times in terms.items():
            total[term] = total.get(term, ZERO) + times * scale
    return total


def _cosine(half_turns: Fraction) -> ExactReal:
    """The cosines of the multiples of pi / n are Chebyshev's polynomials in the first, so they share a field."""
    k, n = abs((half_turns + 1) % 2 - 1).as_integer_ratio()
    if n <= 2:
        return Fraction(1 - 2 * k if n == 1 else 0)
    limits.require("FIELD_DEGREE", n // 8, f"a lower bound on {_DEGREE}")
    field, first = element_of(_first_cosine(n))
    return simplest_type(of_element(field, fmpq_poly(fmpz_poly.chebyshev_t(k))(first) % field.modulus))


@lru_cache(maxsize=64)
def _first_cosine(n: int) -> ExactReal:
    return _remembering(cosine(Fraction(1, n)) * 2) / 2


def _quotient(a: ExactReal, b: ExactReal) -> ExactReal:
    if not b:
        raise InputError("division by zero")
    return simplest_type(a / b)


def _remembering(number: Algebraic) -> ExactReal:
    return number if number._element else simplest_type(of_element(*element_of(number)))


@lru_cache(maxsize=1024)
def _quadratic(radicand: int) -> NumberField:
    return NumberField(Algebraic(radicand).sqrt())


@lru_cache(maxsize=1024)
def _generated(number: Algebraic) -> NumberField:
    return NumberField(number)


def _compositum(a: NumberField, b: NumberField) -> tuple[NumberField, fmpq_poly, fmpq_poly]:
    """Return the least field that holds both, and their generators in it. It is `a` if that will do, or else `b`."""
    if a is b or b is RATIONALS:
        return a, _X, _X
    return (b, _X, _X) if a is RATIONALS else _joined(a, b)


@lru_cache(maxsize=1024)
def _joined(a: NumberField, b: NumberField) -> tuple[NumberField, fmpq_poly, fmpq_poly]:
    if (known := a.subfields.get(b)) is not None:
        return a, _X, known
    if (known := b.subfields.get(a)) is not None and a.modulus.degree() < b.modulus.degree():
        return b, known, _X
    if a.modulus.degree() * b.modulus.degree() > limits.FIELD_DEGREE:  # This costs less than the embeddings do.
        limits.require("FIELD_DEGREE", (a.generator + b.generator)._minimal.degree(), _DEGREE)
    generator, (x, y) = common_field([a.generator, b.generator])
    field = NumberField(generator)
    limits.require("FIELD_DEGREE", degree := field.modulus.degree(), _DEGREE)
    if degree == a.modulus.degree():
        return a, _X, _in_powers(y, x, field)
    if degree == b.modulus.degree():
        return b, _in_powers(x, y, field), _X
    for own, element in ((a, x), (b, y)):
        field.subfields |= {own: element} | {k: evaluate(e, element, generator) for k, e in own.subfields.items()}
    return field, x, y


def _in_powers(element: fmpq_poly, generator: fmpq_poly, field: NumberField) -> fmpq_poly:
    """Write an element as a polynomial in another that generates the field."""
    size, powers = field.modulus.degree(), [_ONE]
    while len(powers) < size:
        powers.append(powers[-1] * generator % field.modulus)
    matrix = fmpq_mat([[power[k] for power in powers] for k in range(size)])
    return fmpq_poly(matrix.solve(fmpq_mat([[element[k]] for k in range(size)])).entries())
