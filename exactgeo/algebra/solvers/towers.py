"""Real roots above a real algebraic number: polynomials in (a, s, t), at an algebraic a and then at an algebraic s.

A root is held by any polynomial of which it is a simple root, so nothing is factored over a number field. Balls give
the sign of a value that is not zero, and a gcd shows when it is zero.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cmp_to_key
from itertools import count, pairwise
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_mpoly

from exactgeo.algebra.polynomial import univariate
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.subresultants import chain
from exactgeo.algebra.reals.algebraic import Algebraic, identify
from exactgeo.algebra.reals.number_field import NumberField
from exactgeo.algebra.reals.precision import working

RING = rings.rational_ring(3)
A, S, T = range(3)
ZERO = RING.constant(0)
ENDS = (RING.gen(S), RING.gen(S) - 1)

# Bisection separates simple roots sooner than a gcd can show that they are simple.
_HALVINGS_BEFORE_GCD = 10


def degree(polynomial: fmpq_mpoly, axis: int) -> int:
    return int(polynomial.degrees()[axis])


def at(polynomial: fmpq_mpoly, axis: int, value: fmpq | int) -> fmpq_mpoly:
    fixed: Any = {axis: fmpq(value)}
    return polynomial.subs(fixed)


def coefficients(polynomial: fmpq_mpoly, axis: int) -> list[fmpq_mpoly]:
    """Collect by the powers of one variable, constant first."""
    terms: list[dict[Any, Any]] = [{} for _ in range(degree(polynomial, axis) + 1)]
    for exponents, coefficient in polynomial.terms():
        terms[exponents[axis]][(*exponents[:axis], 0, *exponents[axis + 1 :])] = coefficient
    return list(map(polynomial.context().from_dict, terms))


def gcd_where(
    vanishes: Callable[[fmpq_mpoly], bool], polynomials: Iterable[fmpq_mpoly], axis: int
) -> tuple[fmpq_mpoly, list[fmpq_mpoly]]:
    """Return a gcd in one variable, on the set where the coefficients that `vanishes` accepts are zero.

    It is a gcd at each point of that set where none of the conditions, which come second, is zero.
    """
    common: list[Any] = []
    conditions = []
    for polynomial in polynomials:
        rows: list[Any] = coefficients(polynomial, axis)
        while rows and vanishes(rows[-1]):
            rows.pop()
        if len(common) > 1 and len(rows) > 1:
            conditions.append(rows[-1])
            subresultants: list[Any] = chain(common, rows)
            rows = next(each for each in reversed(subresultants) if not vanishes(each[-1]))
        if rows:
            common = rows
            conditions.append(rows[-1])
        if len(common) == 1:
            return common[0], common
    return _assembled(common, axis), conditions


def _assembled(rows: Iterable[fmpq_mpoly], axis: int) -> fmpq_mpoly:
    return sum((c * RING.gen(axis) ** k for k, c in enumerate(rows)), ZERO)


class Ground:
    """The number field of a, at the foot of the tower. `vanishes` also takes a polynomial that has s or t."""

    def __init__(self, number: Algebraic) -> None:
        self.number, self.field = number, NumberField(number)
        self.modulus = RING.from_dict({(k, 0, 0): c for k, c in enumerate(number._minimal.coeffs())})

    def reduced(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        return polynomial % self.modulus

    def vanishes(self, polynomial: fmpq_mpoly) -> bool:
        return self.reduced(polynomial).is_zero()

    def gcd(self, polynomials: Iterable[fmpq_mpoly], axis: int) -> fmpq_mpoly:
        """Return a gcd of polynomials in a and one more variable, over the number's field."""
        reduced = [each for each in map(self.reduced, polynomials) if not each.is_zero()]
        # Subresultants grow with the coefficients' degree, and division with the field's.
        if len(reduced) < 2 or 2 * max(degree(each, A) for each in reduced) < degree(self.modulus, A):
            return self.reduced(gcd_where(self.vanishes, reduced, axis)[0])
        common = self.field.gcd([univariate(c) for c in coefficients(each, axis)] for each in reduced)
        rows = (RING.from_dict({(i, 0, 0): c for i, c in enumerate(row.coeffs())}) for row in common)
        return _assembled(rows, axis)

    def ball(self, polynomial: fmpq_mpoly, bits: int) -> arb:
        """Enclose a value, to so many bits of its own size."""
        return arb(0) if self.vanishes(polynomial) else self.field.ball(univariate(polynomial), bits)

    def sign(self, polynomial: fmpq_mpoly) -> int:
        value = self.ball(polynomial, 32)
        return (value > 0) - (value < 0)


class Root:
    """The only root, which is simple, of `polynomial` from `lower` to `upper`. If those differ, neither is a root."""

    def __init__(self, base: Ground | Root, axis: int, polynomial: fmpq_mpoly, lower: fmpq, upper: fmpq) -> None:
        self.base, self.axis, self.polynomial, self.lower, self.upper = base, axis, polynomial, lower, upper
        self._first_sign = 0

    @classmethod
    def exactly(cls, base: Ground | Root, axis: int, value: fmpq) -> Root:
        return cls(base, axis, RING.gen(axis) - value, value, value)

    @property
    def is_end(self) -> bool:
        return self.lower == self.upper and self.lower in (0, 1)

    def halve(self) -> None:
        if self.lower != self.upper:
            self._first_sign = self._first_sign or self.base.sign(at(self.polynomial, self.axis, self.lower))
            middle = (self.lower + self.upper) / 2
            side = self.base.sign(at(self.polynomial, self.axis, middle)) * self._first_sign
            self.lower, self.upper = middle if side >= 0 else self.lower, middle if side <= 0 else self.upper

    def reduced(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        return self.base.reduced(at(polynomial, self.axis, self.lower) if self.lower == self.upper else polynomial)

    def vanishes(self, polynomial: fmpq_mpoly) -> bool:
        return not self.sign(polynomial)

    def gcd(self, polynomials: Iterable[fmpq_mpoly], axis: int) -> fmpq_mpoly:
        if self.lower == self.upper:
            return self.base.gcd(map(self.reduced, polynomials), axis)
        return gcd_where(self.vanishes, map(self.reduced, polynomials), axis)[0]

    def ball(self, polynomial: fmpq_mpoly, bits: int) -> arb:
        """Enclose a value, having narrowed the root to so many binary places."""
        while self.upper - self.lower > fmpq(1, 2**bits):
            self.halve()
        balls = [self.base.ball(each, bits + 32) for each in coefficients(polynomial, self.axis)]
        with working(bits + 32):
            return arb_poly(balls)(arb(self.lower).union(arb(self.upper)))

    def sign(self, polynomial: fmpq_mpoly) -> int:
        """Return the sign at this root, whose base must be a `Ground` or be rational."""
        if self.lower == self.upper or degree(polynomial, self.axis) < 1:
            return self.base.sign(at(polynomial, self.axis, self.lower))
        for bits in (8 << doubling for doubling in count()):
            if (value := self.ball(polynomial, bits)) > 0 or value < 0:
                return 1 if value > 0 else -1
            if self.lower == self.upper:
                return self.sign(polynomial)
            if bits == 32:
                common = self.base.gcd([self.polynomial, polynomial], self.axis)
                if len({self.base.sign(at(common, self.axis, end)) for end in (self.lower, self.upper)}) == 2:
                    return 0
        raise AssertionError

    def compare(self, other: Root) -> int:
        """Order two roots in the same variable, above the same base."""
        if self.upper < other.lower or other.upper < self.lower:
            return -1 if self.upper < other.lower else 1
        x = RING.gen(self.axis)
        if self.vanishes(other.polynomial) and self.sign(x - other.lower) >= 0 >= self.sign(x - other.upper):
            return 0
        while self.lower <= other.upper and other.lower <= self.upper:
            self.halve()
            other.halve()
        return self.compare(other)

    def algebraic(self, value: Ground) -> Algebraic:
        """Return the number itself. The base must be `value`, or a rational root above it."""

        def brackets() -> Iterator[tuple[fmpq, fmpq]]:
            while True:
                yield self.lower, self.upper
                self.halve()

        return identify(univariate(value.modulus.resultant(self.base.reduced(self.polynomial), A)).numer(), brackets())


def unit_roots_above(base: Ground | Root, polynomials: Iterable[fmpq_mpoly], axis: int) -> list[Root] | None:
    """Return the common roots in [0, 1], ascending, or `None` if every number is one."""
    common = base.gcd(polynomials, axis)
    if common.is_zero():
        return None
    zero, one = fmpq(0), fmpq(1)
    first, common = _take_root(base, common, axis, zero)
    last, common = _take_root(base, common, axis, one)
    return [*first, *_isolate(base, common, axis, zero, one, 0), *last]


def distinct(roots: Iterable[Root]) -> list[Root]:
    """Sort roots, and keep the first of any that are equal."""
    ordered = sorted(roots, key=cmp_to_key(Root.compare))
    return ordered[:1] + [b for a, b in pairwise(ordered) if a.compare(b)]


def fences(roots: Sequence[Root]) -> list[fmpq]:
    """Return a rational between each two of the distinct ascending roots."""
    for a, b in pairwise(roots):
        while a.upper >= b.lower:
            a.halve()
            b.halve()
    return [(a.upper + b.lower) / 2 for a, b in pairwise(roots)]


def _take_root(base: Ground | Root, polynomial: fmpq_mpoly, axis: int, x: fmpq) -> tuple[list[Root], fmpq_mpoly]:
    """Return the rational `x` if it is a root, and the polynomial without it."""
    found = []
    while base.vanishes(value := at(polynomial, axis, x)):
        found, polynomial = [Root.exactly(base, axis, x)], (polynomial - value) / (RING.gen(axis) - x)
    return found, polynomial


def _isolate(
    base: Ground | Root, polynomial: fmpq_mpoly, axis: int, lower: fmpq, upper: fmpq, depth: int
) -> list[Root]:
    """Isolate by Descartes' rule, between ends that are no roots."""
    x, moved = RING.gen(axis), ZERO
    for k, coefficient in enumerate(reversed(coefficients(polynomial, axis))):
        moved = moved * (lower + upper * x) + coefficient * (1 + x) ** k
    signs = filter(None, map(base.sign, coefficients(moved, axis)))
    if (changes := sum(a != b for a, b in pairwise(signs))) < 2:
        return [Root(base, axis, polynomial, lower, upper)] * changes
    if depth == _HALVINGS_BEFORE_GCD:
        polynomial = _pseudo_quotient(polynomial, base.gcd([polynomial, polynomial.derivative(axis)], axis), axis)
    middle = (lower + upper) / 2
    exact, polynomial = _take_root(base, polynomial, axis, middle)
    before, after = (_isolate(base, polynomial, axis, *ends, depth + 1) for ends in ((lower, middle), (middle, upper)))
    return [*before, *exact, *after]


def _pseudo_quotient(polynomial: fmpq_mpoly, divisor: fmpq_mpoly, axis: int) -> fmpq_mpoly:
    if degree(divisor, axis) < 1:
        return polynomial
    lead, quotient = coefficients(divisor, axis)[-1], ZERO
    while (gap := degree(polynomial, axis) - degree(divisor, axis)) >= 0:
        term = coefficients(polynomial, axis)[-1] * RING.gen(axis) ** gap
        quotient, polynomial = quotient * lead + term, polynomial * lead - term * divisor
    return quotient


def irreducible_factors(polynomials: Iterable[fmpq_mpoly]) -> list[fmpq_mpoly]:
    """Return the distinct factors of those that are not zero."""
    found = {str(factor): factor for each in polynomials if not each.is_zero() for factor, _ in each.factor()[1]}
    return list(found.values())


def critical_abscissas(equations: Sequence[fmpq_mpoly], ground: Ground) -> tuple[list[Root], bool]:
    """Return the s in [0, 1] between which the common zeros are arcs that run straight through; and whether any can.

    They include 0, 1 and the s of every isolated zero. The equations must be reduced.
    """
    common, critical = gcd_where(ground.vanishes, equations, T)
    if has_arcs := degree(common, T) > 0:
        critical += gcd_where(ground.vanishes, [common, common.derivative(T)], T)[1]
        critical += [at(common, T, end) for end in (0, 1)]
    factors = irreducible_factors([*ENDS, *critical])
    return distinct(s for p in factors for s in unit_roots_above(ground, [p], S) or ()), has_arcs
