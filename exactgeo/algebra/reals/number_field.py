"""Real number fields, and points whose coordinates lie in one."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import count

from flint import arb, arb_poly, ctx, fmpq_mpoly, fmpq_poly, fmpz_mpoly

from exactgeo.algebra.numbers import Sign
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import BALL_BITS, Algebraic, ExactReal, image, of_rational, sign_at
from exactgeo.algebra.reals.lazy import deferred
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.primitive_element import common_field
from exactgeo.algebra.reals.series import whole_power

Multivariate = fmpz_mpoly | fmpq_mpoly


class NumberField:
    """The field that a real algebraic number generates. An element is a polynomial in that generator.

    A polynomial over the field is a list of elements, constant term first, whose last is not zero.
    """

    def __init__(self, generator: Algebraic) -> None:
        self.generator, self.modulus = generator, fmpq_poly(generator._minimal)
        # The generators of fields that are known to lie in this one.
        self.subfields: dict[NumberField, fmpq_poly] = {}
        self._balls: dict[int, arb] = {}

    def inverse(self, element: fmpq_poly) -> fmpq_poly:
        common, inverse, _ = (element % self.modulus).xgcd(self.modulus)
        if common.degree() != 0:
            raise ZeroDivisionError("division by zero")
        return inverse

    def sign(self, element: fmpq_poly) -> Sign:
        return sign_at(element, self.generator)

    def ball(self, element: fmpq_poly, bits: int) -> arb:
        """Enclose an element, to so many bits of its own size."""
        if (element % self.modulus).is_zero():
            return arb(0)
        for doubling in count(1):
            with working(bits << doubling):
                if (around := self._balls.get(ctx.prec)) is None:
                    around = self._balls[ctx.prec] = self.generator._ball()
                if (value := arb_poly(element)(around)).rel_accuracy_bits() >= bits:
                    break
        return value

    def enclosure(self, element: fmpq_poly) -> arb:
        """Enclose an element, to Arb's working precision."""
        return self.ball(element, ctx.prec)

    def gcd(self, polynomials: Iterable[Sequence[fmpq_poly]]) -> list[fmpq_poly]:
        """Return the monic gcd of polynomials over the field, by Euclid's algorithm. That of none is empty."""
        common: list[fmpq_poly] = []
        for rest in sorted(map(list, polynomials), key=len):
            while len(common) != 1 and (rest := self._remainder(rest, common)):
                inverse = self.inverse(rest[-1])
                common, rest = [c * inverse % self.modulus for c in rest], common
        return common

    def _remainder(self, polynomial: Sequence[fmpq_poly], monic: Sequence[fmpq_poly]) -> list[fmpq_poly]:
        rest = [c % self.modulus for c in polynomial]
        while monic and len(rest) >= len(monic):
            factor = rest.pop()
            for k, coefficient in enumerate(monic[:-1], len(rest) + 1 - len(monic)):
                rest[k] = (rest[k] - factor * coefficient) % self.modulus
        while rest and rest[-1].is_zero():
            rest.pop()
        return rest


# A field, and a point's coordinates as its elements.
Embedding = tuple[NumberField, list[fmpq_poly]]


def ball_at(polynomial: Multivariate, balls: Sequence[arb]) -> arb:
    """Enclose a polynomial's values on a box."""
    return sum(
        (
            math.prod((whole_power(x, int(k)) for x, k in zip(balls, e) if k), start=arb(c))
            for e, c in polynomial.terms()
        ),
        arb(0),
    )


class AlgebraicPoint:
    """A point with real algebraic coordinates. Its number field is built only if balls cannot answer.

    `embed` may know a quicker way to that field than a primitive element of all the coordinates.

    >>> x, y = rings.integer_ring(2).gens()
    >>> point = AlgebraicPoint([Algebraic(2).sqrt(), Algebraic(8).sqrt()])
    >>> point.vanishes(2 * x - y), point.value(x * y, x + y)
    (True, Algebraic('9*x**2 - 8', 1))
    """

    def __init__(self, coordinates: Iterable[ExactReal], embed: Callable[[], Embedding] | None = None) -> None:
        self.coordinates = tuple([Algebraic(x) if isinstance(x, Fraction) else x for x in coordinates])
        self._embed = embed

    def __iter__(self) -> Iterator[Algebraic]:
        return iter(self.coordinates)

    @cached_property
    def embedding(self) -> Embedding:
        if self._embed is not None:
            return self._embed()
        generator, elements = common_field(self.coordinates)
        return NumberField(generator), elements

    def ball(self, polynomial: Multivariate) -> arb:
        """Enclose a polynomial's value, at Arb's working precision."""
        return ball_at(polynomial, [x._ball() for x in self.coordinates])

    def vanishes(self, *polynomials: Multivariate) -> bool:
        """Whether all are zero at the point."""
        return not self.sign_by_balls(*polynomials) and all(self.element(p).is_zero() for p in polynomials)

    def sign(self, polynomial: Multivariate) -> int:
        return self.sign_by_balls(polynomial) or int(self.embedding[0].sign(self.element(polynomial)))

    def value(self, numerator: Multivariate, denominator: Multivariate) -> Algebraic:
        """Return a quotient's value, deferred unless the point is rational. The denominator must not vanish."""

        def find() -> Algebraic:
            return image(self.embedding[0].generator, self.element(numerator), self.element(denominator))

        if self._is_plainly_rational():
            at = [x._bracket[0] for x in self.coordinates]
            return of_rational(_over_rationals(numerator)(*at) / _over_rationals(denominator)(*at))
        return deferred(lambda: self.ball(numerator) / self.ball(denominator), find)

    def element(self, polynomial: Multivariate) -> fmpq_poly:
        """Return a polynomial's value as an element of the field, by Horner's rule in each variable."""
        field, elements = self.embedding

        def horner(terms: list[tuple[tuple[int, ...], object]], axis: int) -> fmpq_poly:
            if axis == len(elements):
                return fmpq_poly([c for _, c in terms])  # type: ignore[misc]
            rows, value = defaultdict(list), fmpq_poly()
            for term in terms:
                rows[term[0][axis]].append(term)
            for power in range(max(rows, default=0), -1, -1):
                value = (value * elements[axis] + horner(rows[power], axis + 1)) % field.modulus
            return value

        return horner(list(zip(rings.monomials(polynomial), polynomial.coeffs())), 0)

    def sign_by_balls(self, *polynomials: Multivariate) -> int:
        """Return the sign of one of the polynomials that balls show not to vanish, or 0 if there is none."""
        for bits in (*BALL_BITS, 4 * BALL_BITS[-1]):
            with working(bits):
                balls = [x._ball() for x in self.coordinates]
                for polynomial in polynomials:
                    if (value := ball_at(polynomial, balls)) > 0 or value < 0:
                        return 1 if value > 0 else -1
            if self._is_plainly_rational():
                break
        return 0

    def _is_plainly_rational(self) -> bool:
        return all(not x._recipe and x.is_rational for x in self.coordinates)


def _over_rationals(polynomial: Multivariate) -> fmpq_mpoly:
    return rings.over_rationals(polynomial) if isinstance(polynomial, fmpz_mpoly) else polynomial
