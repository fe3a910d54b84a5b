"""The form in which shapes reach the algebra: integer polynomials over one denominator."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq_mpoly, fmpz_mpoly

from exactgeo.algebra.polynomial import algebraic_value
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic


class RationalMap(NamedTuple):
    """Coordinate i is `components[i] / components[-1]`, and the components have no common factor.

    Where `angles[j]` is some g, variable j is tan(g*t/2) of the shape's parameter t; elsewhere it is t.
    """

    components: tuple[fmpz_mpoly, ...]
    angles: tuple[Fraction | None, ...]

    @classmethod
    def reduce(cls, components: Sequence[fmpq_mpoly], angles: Sequence[Fraction | None] = ()) -> RationalMap:
        integers = without_common_factor(rings.clear_denominators(components))
        return cls(tuple(integers), tuple(angles) or (None,) * components[0].context().nvars())

    def at_algebraic(self, parameters: Sequence[Fraction | Algebraic]) -> tuple[Algebraic, ...]:
        """Return the point at parameters that are not angles."""
        *numerators, denominator = map(rings.over_rationals, self.components)
        return tuple(algebraic_value(numerator, denominator, parameters) for numerator in numerators)


def without_common_factor(polynomials: Sequence[fmpz_mpoly]) -> list[fmpz_mpoly]:
    common = polynomials[-1]
    for polynomial in polynomials[:-1]:
        common = common.gcd(polynomial)
    return [polynomial / common for polynomial in polynomials]
