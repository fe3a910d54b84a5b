"""Rational functions in lowest terms, and the expansion of a tree into one."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from operator import mul

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from exactgeo.algebra.expressions.trees import Tree, constant_value, write
from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.errors import InputError, quote


class NotRationalError(InputError):
    """A tree is not a rational function of its variables."""


class Quotient:
    """A numerator over a monic denominator, with no common factor."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, numerator: fmpq_mpoly, denominator: fmpq_mpoly | None = None) -> None:
        if denominator is None:
            denominator = numerator.context().constant(1)
        elif denominator.is_zero():
            raise InputError("division by zero")
        elif not denominator.is_one():
            numerator, denominator = rings.cancel(numerator, denominator)
        self.numerator, self.denominator = numerator, denominator

    @classmethod
    def reduced(cls, numerator: fmpq_mpoly, denominator: fmpq_mpoly) -> Quotient:
        """Spare the gcd, for a pair that is known to be in lowest terms."""
        result = object.__new__(cls)
        result.numerator, result.denominator = numerator, denominator
        return result

    def __add__(self, other: Quotient) -> Quotient:
        if self.denominator == other.denominator:
            return Quotient(rings.total(self.numerator, other.numerator), self.denominator)
        return Quotient(
            rings.total(
                rings.product(self.numerator, other.denominator), rings.product(other.numerator, self.denominator)
            ),
            rings.product(self.denominator, other.denominator),
        )

    def __neg__(self) -> Quotient:
        return Quotient.reduced(-self.numerator, self.denominator)

    def __mul__(self, other: Quotient) -> Quotient:
        return Quotient(
            rings.product(self.numerator, other.numerator), rings.product(self.denominator, other.denominator)
        )

    def __truediv__(self, other: Quotient) -> Quotient:
        if other.numerator.is_zero():
            raise ZeroDivisionError("division by zero")
        return self * other**-1

    def __pow__(self, exponent: int) -> Quotient:
        numerator, denominator = (
            rings.power(self.numerator, abs(exponent)),
            rings.power(self.denominator, abs(exponent)),
        )
        return Quotient(numerator, denominator) if exponent >= 0 else Quotient(denominator, numerator)

    def derivative(self, variable: int) -> Quotient:
        numerator, denominator = self.numerator, self.denominator
        return Quotient(
            rings.product(numerator.derivative(variable), denominator)
            - rings.product(numerator, denominator.derivative(variable)),
            rings.product(denominator, denominator),
        )


def refuse(tree: Tree) -> Quotient:
    raise NotRationalError(f"{quote(write(tree))} is not a rational function")


def expand(
    tree: Tree,
    ring: fmpq_mpoly_ctx,
    variables: Mapping[str, fmpq_mpoly],
    otherwise: Callable[[Tree], Quotient] = refuse,
) -> Quotient:
    """Expand `tree` in `ring`. `otherwise` gets the functions, roots and unknown names."""

    def visit(node: Tree) -> Quotient:
        if isinstance(node, Fraction):
            return Quotient(ring.constant(to_fmpq(node)))
        if isinstance(node, str):
            return Quotient(variables[node]) if node in variables else otherwise(node)
        match node[0] if isinstance(node, tuple) else None:  # Otherwise it is an `Algebraic`.
            case "+":
                return rings.pairwise_sum([visit(term) for term in node[1:]])
            case "-":
                return -visit(node[1])
            case "*":
                return reduce(mul, map(visit, node[1:]))
            case "/":
                return visit(node[1]) ** -1
            case "^" if (exponent := constant_value(node[2])) is not None and exponent.denominator == 1:
                return visit(node[1]) ** exponent.numerator
        return otherwise(node)

    return visit(tree)


def homogenize(quotients: list[Quotient]) -> list[fmpq_mpoly]:
    """Return the numerators over the least common denominator, and then that denominator."""
    common = quotients[0].denominator
    for quotient in quotients[1:]:
        common = rings.product(common, quotient.denominator / common.gcd(quotient.denominator))
    return [*(rings.product(q.numerator, common / q.denominator) for q in quotients), common]
