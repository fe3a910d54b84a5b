"""Polynomials in one variable over a real number field, as values with arithmetic and real roots."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import count

from flint import fmpq_mpoly, fmpq_poly, fmpz_poly

from exactgeo.algebra.polynomial import univariate
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal, of_rational, unit_roots
from exactgeo.algebra.reals.field_numbers import embedded, of_element
from exactgeo.algebra.solvers import towers
from exactgeo.algebra.solvers.towers import RING, A, Ground, Root, S


class FieldPolynomial:
    """A polynomial in the towers' variable s, whose coefficients are reduced polynomials in the field's generator."""

    __slots__ = ("ground", "terms")

    def __init__(self, ground: Ground, terms: fmpq_mpoly) -> None:
        self.ground, self.terms = ground, terms

    @classmethod
    def of(cls, ground: Ground, terms: Iterable[tuple[ExactReal, fmpq_poly | fmpz_poly]]) -> FieldPolynomial:
        """Return a sum of numbers of the field, each times a rational polynomial."""
        total = towers.ZERO
        for number, polynomial in terms:
            total += _lifted(embedded(number, ground.field), A) * _lifted(polynomial, S)
        return cls(ground, total)

    def __add__(self, other: FieldPolynomial) -> FieldPolynomial:
        return FieldPolynomial(self.ground, self.terms + other.terms)

    def __sub__(self, other: FieldPolynomial) -> FieldPolynomial:
        return FieldPolynomial(self.ground, self.terms - other.terms)

    def __mul__(self, other: FieldPolynomial) -> FieldPolynomial:
        return FieldPolynomial(self.ground, self.ground.reduced(self.terms * other.terms))

    def __bool__(self) -> bool:
        return not self.terms.is_zero()

    def derivative(self) -> FieldPolynomial:
        return FieldPolynomial(self.ground, self.terms.derivative(S))

    def coefficients(self) -> list[Algebraic]:
        """The coefficients, constant first."""
        return [of_element(self.ground.field, univariate(c)) for c in towers.coefficients(self.terms, S)]

    def __call__(self, at: ExactReal) -> Algebraic:
        """Return the value at a rational or a number that remembers its field."""
        value = Algebraic(0)
        for coefficient in reversed(self.coefficients()):
            value = value * at + coefficient
        return value


def lowest_terms(polynomials: Sequence[FieldPolynomial]) -> list[FieldPolynomial]:
    """Divide by the monic gcd."""
    ground, (*numerators, last) = polynomials[0].ground, polynomials
    if _is_irreducible_quadratic(last) and any(not (each.terms % last.terms).is_zero() for each in numerators):
        return list(polynomials)
    reduced = ground.without_gcd([each.terms for each in polynomials], S)
    return [FieldPolynomial(ground, each) for each in reduced]


def common_unit_roots(polynomials: Sequence[FieldPolynomial]) -> list[tuple[Root, int]] | None:
    """Return the common roots in [0, 1], ascending, with their least multiplicities; or `None` if all are zero."""
    ground = polynomials[0].ground
    common = ground.gcd([each.terms for each in polynomials], S)
    return None if common.is_zero() else [(root, _order(root, common)) for root in field_roots(ground, common)]


def field_roots(ground: Ground, polynomial: fmpq_mpoly) -> list[Root]:
    """Return the roots in [0, 1], ascending, of a polynomial in s that is not zero. A rational one is factored."""
    if towers.degree(polynomial, A) > 0:
        return towers.unit_roots_above(ground, [polynomial], S) or []
    return [Root.of_number(ground, u) for u, _ in unit_roots(univariate(polynomial).numer())]


def quotient_at(numerator: FieldPolynomial, denominator: FieldPolynomial, at: Algebraic) -> Algebraic:
    """Return a quotient's value where it has no pole. That may take the number's minimal polynomial."""
    if not at._element and (root := Root.of_number(numerator.ground, at)).lower != root.upper:
        return root.quotient(numerator.terms, denominator.terms)
    at = at if at._element else of_rational(root.lower)
    return numerator(at) / denominator(at)


def is_at(root: Root, element: fmpq_poly) -> bool:
    """Whether a root is an element of the field at the foot of its tower."""
    return root.vanishes(RING.gen(root.axis) - _lifted(element, A))


def _order(root: Root, polynomial: fmpq_mpoly) -> int:
    return next(k for k in count(1) if not root.vanishes(polynomial := polynomial.derivative(S)))


def _is_irreducible_quadratic(polynomial: FieldPolynomial) -> bool:
    """Whether it is rational and has no real root, as the denominator of an arc has none."""
    if towers.degree(polynomial.terms, A) > 0 or towers.degree(polynomial.terms, S) != 2:
        return False
    c, b, a = univariate(polynomial.terms).coeffs()
    return bool(b * b < 4 * a * c)


def _lifted(polynomial: fmpq_poly | fmpz_poly, axis: int) -> fmpq_mpoly:
    return RING.from_dict(
        {(k * (axis == A), k * (axis == S), 0): c for k, c in enumerate(fmpq_poly(polynomial).coeffs())}
    )
