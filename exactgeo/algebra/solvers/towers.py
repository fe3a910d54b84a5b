"""Real roots above a real algebraic number: polynomials in (a, s, t), at an algebraic a and then at an algebraic s.

A root is held by any polynomial of which it is a simple root, so nothing is factored over a number field. Balls give
the sign of a value that is not zero, and a gcd shows when it is zero.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cmp_to_key, partial, reduce
from itertools import count, pairwise

from flint import arb, arb_poly, ctx, fmpq, fmpq_mpoly, fmpq_poly, fmpz_poly

from exactgeo.algebra.polynomial import univariate
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.subresultants import chain
from exactgeo.algebra.reals.algebraic import Algebraic, identify, of_rational
from exactgeo.algebra.reals.field_numbers import of_element
from exactgeo.algebra.reals.lazy import deferred
from exactgeo.algebra.reals.number_field import NumberField
from exactgeo.algebra.reals.precision import working

RING = rings.rational_ring(3)
A, S, T = range(3)
ZERO = RING.constant(0)
ENDS = (RING.gen(S), RING.gen(S) - 1)

# Bisection separates simple roots sooner than a gcd can show that they are simple.
_HALVINGS_BEFORE_GCD = 10
# From this degree on, a norm is found sooner from its values than as a resultant in two variables.
_LARGE_FIELD = 12


def degree(polynomial: fmpq_mpoly, axis: int) -> int:
    return int(polynomial.degrees()[axis])


def at(polynomial: fmpq_mpoly, axis: int, value: fmpq | int) -> fmpq_mpoly:
    return polynomial.subs({axis: fmpq(value)})


def coefficients(polynomial: fmpq_mpoly, axis: int) -> list[fmpq_mpoly]:
    """Collect by the powers of one variable, constant first."""
    terms: list[dict[tuple[int, ...], fmpq]] = [{} for _ in range(degree(polynomial, axis) + 1)]
    for exponents, coefficient in polynomial.terms():
        terms[exponents[axis]][(*exponents[:axis], 0, *exponents[axis + 1 :])] = coefficient
    return list(map(polynomial.context().from_dict, terms))


def gcd_where(
    vanishes: Callable[[fmpq_mpoly], bool], polynomials: Iterable[fmpq_mpoly], axis: int
) -> tuple[fmpq_mpoly, list[fmpq_mpoly]]:
    """Return a gcd in one variable, on the set where the coefficients that `vanishes` accepts are zero.

    It is a gcd at each point of that set where none of the conditions, which come second, is zero.
    """
    common: list[fmpq_mpoly] = []
    conditions = []
    for polynomial in polynomials:
        rows: list[fmpq_mpoly] = coefficients(polynomial, axis)
        while rows and vanishes(rows[-1]):
            rows.pop()
        if len(common) > 1 and len(rows) > 1:
            conditions.append(rows[-1])
            subresultants = chain(common, rows)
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

    def __init__(self, source: Algebraic | NumberField) -> None:
        self.field = source if isinstance(source, NumberField) else NumberField(source)
        self.number = number = self.field.generator
        self.modulus = RING.from_dict({(k, 0, 0): c for k, c in enumerate(number._minimal.coeffs())})

    def reduced(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        return polynomial % self.modulus

    def vanishes(self, polynomial: fmpq_mpoly) -> bool:
        return self.reduced(polynomial).is_zero()

    def gcd(self, polynomials: Iterable[fmpq_mpoly], axis: int) -> fmpq_mpoly:
        """Return a gcd of polynomials in a and one more variable, over the number's field."""
        reduced = [each for each in map(self.reduced, polynomials) if not each.is_zero()]
        if len(reduced) > 1 and not any(degree(each, A) for each in reduced):
            return reduce(fmpq_mpoly.gcd, reduced)
        # Subresultants grow with the coefficients' degree, and division with the field's.
        if len(reduced) < 2 or 2 * max(degree(each, A) for each in reduced) < degree(self.modulus, A):
            return self.reduced(gcd_where(self.vanishes, reduced, axis)[0])
        common = self.field.gcd([univariate(c) for c in coefficients(each, axis)] for each in reduced)
        rows = (RING.from_dict({(i, 0, 0): c for i, c in enumerate(row.coeffs())}) for row in common)
        return _assembled(rows, axis)

    def without_gcd(self, polynomials: Sequence[fmpq_mpoly], axis: int) -> list[fmpq_mpoly]:
        """Divide reduced polynomials in a and one more variable by their monic gcd over the field."""
        if degree(common := self.gcd(polynomials, axis), axis) < 1:
            return list(polynomials)
        inverse = self.field.inverse(univariate(coefficients(common, axis)[-1]))
        monic = self.reduced(common * RING.from_dict({(i, 0, 0): c for i, c in enumerate(inverse.coeffs())}))
        return [self.reduced(pseudo_quotient(each, monic, axis)) for each in polynomials]

    def primitive_part(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        """Divide a polynomial by the gcd over the field of the coefficients of t."""
        return _assembled(self.without_gcd(coefficients(self.reduced(polynomial), T), S), T)

    def norm(self, polynomial: fmpq_mpoly, axis: int) -> fmpz_poly:
        """Return a multiple of the product of the conjugates of a reduced polynomial in a and one more variable."""
        modulus = self.field.modulus
        if modulus.degree() < _LARGE_FIELD:
            return univariate(self.modulus.resultant(polynomial, A)).numer()
        rows = list(map(univariate, coefficients(polynomial, axis)))
        inverse, modulus = self.field.inverse(rows[-1]), modulus / modulus[modulus.degree()]
        rows = [row * inverse % modulus for row in rows]
        places = range((len(rows) - 1) * modulus.degree() + 1)
        values = [modulus.resultant(sum((row * x**k for k, row in enumerate(rows)), fmpq_poly())) for x in places]
        found, basis = fmpq_poly(), fmpq_poly([1])
        for x, value in zip(places, values):  # Newton's interpolation.
            found += basis * ((value - found(x)) / basis(x))
            basis *= fmpq_poly([-x, 1])
        return found.numer()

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

    @classmethod
    def of_number(cls, ground: Ground, number: Algebraic, *, anew: bool = False) -> Root:
        """Return a number as a root in s: the one that gave it, unless `anew`, or one of its minimal polynomial."""
        source = getattr(number._recipe[0], "__self__", None) if number._recipe and not anew else None
        if isinstance(source, Root) and source.base is ground and source.axis == S:
            return source
        minimal = RING.from_dict({(0, k, 0): c for k, c in enumerate(number._minimal.coeffs())})
        return cls(ground, S, minimal, *number._bracket)

    @property
    def is_end(self) -> bool:
        return self.lower == self.upper and self.lower in (0, 1)

    def halve(self) -> None:
        if self.lower != self.upper:
            self._first_sign = self._first_sign or self.base.sign(at(self.polynomial, self.axis, self.lower))
            middle = (self.lower + self.upper) / 2
            side = self.base.sign(at(self.polynomial, self.axis, middle)) * self._first_sign
            self.lower, self.upper = middle if side >= 0 else self.lower, middle if side <= 0 else self.upper

    def narrow(self, bits: int) -> None:
        """Narrow to so many binary places, by Newton's method in balls where that gains more than halving."""
        width, balls, guard = fmpq(1, 2**bits), None, 64
        while (size := self.upper - self.lower) > width:
            if balls is None:
                balls = arb_poly([self.base.ball(c, bits + guard) for c in coefficients(self.polynomial, self.axis)])
            with working(bits + guard):
                around = arb(self.lower).union(arb(self.upper))
                slope = balls.derivative()(arb_poly([around.mid(), 1]))(arb(0, around.rad()))
                step = around.mid() - (value := balls(around.mid())) / slope + arb(0, arb(width) / 4)
                ends = (step.lower().fmpq(), step.upper().fmpq()) if step.is_finite() else (self.lower, self.upper)
            self.lower, self.upper = max(self.lower, ends[0]), min(self.upper, ends[1])
            if self.upper - self.lower > max(size / 2, width):
                self.halve()
                if value.contains(0):  # The coefficients cancel.
                    balls, guard = None, min(2 * guard, guard + 256)

    def enclosure(self) -> arb:
        """Enclose the root, to about Arb's working precision."""
        self.narrow(ctx.prec)
        return arb(self.lower).union(arb(self.upper))

    def number(self) -> Algebraic:
        """Return a root above a `Ground`, whose minimal polynomial is found when it is needed."""
        if self.lower == self.upper:
            return of_rational(self.lower)
        assert isinstance(self.base, Ground)
        if degree(self.polynomial, self.axis) == 1:
            constant, slope = (of_element(self.base.field, univariate(c)) for c in self._rows())
            return -constant / slope
        return deferred(self.enclosure, partial(self.algebraic, self.base))

    def quotient(self, numerator: fmpq_mpoly, denominator: fmpq_mpoly) -> Algebraic:
        """Return the value at a root in s above a `Ground` of a quotient that has no pole there."""

        def ball() -> arb:
            return self.ball(numerator, ctx.prec) / self.ball(denominator, ctx.prec)

        def enclosures() -> Iterator[tuple[fmpq, fmpq]]:
            for doubling in count():
                with working(64 << doubling):
                    ends = (around.lower().fmpq(), around.upper().fmpq()) if (around := ball()).is_finite() else None
                if ends:
                    yield ends

        def find() -> Algebraic:
            ground = self.base
            assert isinstance(ground, Ground)
            own = ground.reduced(self.polynomial)
            while degree(ground.gcd([own, denominator], S), S) > 0:
                own = ground.without_gcd([own, denominator], S)[0]
            values = ground.reduced(own.resultant(RING.gen(T) * denominator - numerator, S))
            return identify(ground.norm(values, T), enclosures())

        return deferred(ball, find)

    def _rows(self) -> list[fmpq_mpoly]:
        return coefficients(self.reduced(self.polynomial), self.axis)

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
        self.narrow(bits)
        balls = [self.base.ball(each, bits + 32) for each in coefficients(polynomial, self.axis)]
        with working(bits + 32):
            return arb_poly(balls)(arb(self.lower).union(arb(self.upper)))

    def sign(self, polynomial: fmpq_mpoly) -> int:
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
                self.narrow(2 * int((1 / (self.upper - self.lower or fmpq(1))).ceil().bit_length()) + 8)

        return identify(value.norm(self.base.reduced(self.polynomial), self.axis), brackets())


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
        polynomial = pseudo_quotient(polynomial, base.gcd([polynomial, polynomial.derivative(axis)], axis), axis)
    middle = (lower + upper) / 2
    exact, polynomial = _take_root(base, polynomial, axis, middle)
    before, after = (_isolate(base, polynomial, axis, *ends, depth + 1) for ends in ((lower, middle), (middle, upper)))
    return [*before, *exact, *after]


def pseudo_quotient(polynomial: fmpq_mpoly, divisor: fmpq_mpoly, axis: int) -> fmpq_mpoly:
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
