"""The exact sign of a formula at one point."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction

from flint import arb, fmpq, fmpq_poly

from exactgeo import limits
from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.reals.algebraic import ExactReal
from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.number_field import AlgebraicPoint, NumberField
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import ball_of
from exactgeo.errors import InputError
from exactgeo.predicates.graph import Graph, evaluate, power_by_squaring
from exactgeo.predicates.radicals import sign_in

_BALL_BITS = (192, 2400)


class UndefinedError(InputError):
    """The formula divides by zero, or takes the square root of a negative number."""


def exact_sign(formula: Graph, values: Sequence[ExactReal]) -> int:
    rationals = [to_fmpq(value) for value in values if isinstance(value, Fraction)]
    is_rational = len(rationals) == len(values)
    if is_rational and not any(node.operation == "sqrt" for node in formula.nodes):
        return _sign(evaluate(formula, rationals, to_fmpq, _RATIONAL))
    for bits in _BALL_BITS:
        with working(bits):
            value = evaluate(formula, list(map(ball_of, values)), ball, _IN_BALLS)
        if value.is_finite() and (value > 0 or value < 0 or value.is_zero()):
            return _sign(value)
    if is_rational:
        ring, members = _Numbers(None), [fmpq_poly([value]) for value in rationals]
    else:
        field, members = AlgebraicPoint(values).embedding
        ring = _Numbers(field)
    return _sign(sign_in(ring, formula, members)[0])


def _sign(value: fmpq | arb) -> int:
    return (value > 0) - (value < 0)


def _require_nonzero(divisor: fmpq) -> fmpq:
    if divisor == 0:
        raise UndefinedError("the formula is undefined here: division by zero")
    return divisor


def _product(a: fmpq, b: fmpq) -> fmpq:
    if (bits := a.height_bits() + b.height_bits()) > limits.NUMBER_BITS:
        limits.require("NUMBER_BITS", bits, "the number of bits in a term of the formula")
    return a * b


def _power(base: fmpq, exponent: int) -> fmpq:
    limits.require("NUMBER_BITS", base.height_bits() * exponent, "the number of bits in a power")
    return base**exponent


def _ball_product(a: arb, b: arb) -> arb:
    """Zero times a ball that may be undefined stays so."""
    return a * b if a.is_finite() and b.is_finite() else arb.nan()


_SHARED = {"+": operator.add, "-": operator.sub, "negate": operator.neg, "abs": abs}
_RATIONAL: dict[str, Callable[..., fmpq]] = {
    **_SHARED,  # type: ignore[dict-item]
    "*": _product,
    "/": lambda a, b: _product(a, 1 / _require_nonzero(b)),
    "power": _power,
}
_IN_BALLS: dict[str, Callable[..., arb]] = {
    **_SHARED,  # type: ignore[dict-item]
    "*": _ball_product,
    "/": lambda a, b: a / b if b.is_finite() and (b > 0 or b < 0) else arb.nan(),
    "sqrt": lambda a: a.sqrt() if a >= 0 else arb.nan(),
    "power": lambda a, exponent: power_by_squaring(a, exponent, _ball_product),
}


class _Numbers:
    """A real number field as a `radicals.Ring`; the rationals if there is none."""

    def __init__(self, field: NumberField | None) -> None:
        self.field = field

    def integer(self, value: int) -> fmpq_poly:
        return fmpq_poly([value])

    def sum(self, a: fmpq_poly, b: fmpq_poly) -> fmpq_poly:
        return a + b

    def difference(self, a: fmpq_poly, b: fmpq_poly) -> fmpq_poly:
        return a - b

    def product(self, a: fmpq_poly, b: fmpq_poly) -> fmpq_poly:
        bits = sum(each.numer().height_bits() + each.denom().bit_length() for each in (a, b))
        limits.require("NUMBER_BITS", bits, "the number of bits in a term of the formula")
        return a * b if self.field is None else a * b % self.field.modulus

    def sign(self, a: fmpq_poly) -> fmpq_poly:
        return self.integer(_sign(a[0]) if self.field is None or a.degree() < 1 else int(self.field.sign(a)))

    def root_of_ratio(self, a: fmpq_poly, b: fmpq_poly) -> fmpq_poly | None:
        if a.degree() or b.degree():
            return None
        ratio = a[0] / b[0]
        root = fmpq(ratio.p.isqrt(), ratio.q.isqrt())
        return fmpq_poly([root]) if root * root == ratio else None

    def require_nonzero(self, sign: fmpq_poly) -> None:
        _require_nonzero(sign[0])

    def require_nonnegative(self, sign: fmpq_poly) -> None:
        if sign[0] < 0:
            raise UndefinedError("the formula is undefined here: the square root of a negative number")
