"""Polynomials in a curve's parameter whose coefficients hold a few irrational constants, and their real roots."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cmp_to_key, partial
from itertools import pairwise
from typing import TypeVar

from flint import acb_poly, arb, ctx, fmpq_mpoly, fmpq_poly, fmpz_mpoly, fmpz_poly

from exactgeo.algebra.numbers import from_fmpq, to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic, real_roots, unit_roots
from exactgeo.algebra.reals.lazy import deferred_image
from exactgeo.algebra.reals.lazy_arithmetic import Lazy, Number, Value, ball, bounds, lazy, sign, sqrt, value
from exactgeo.algebra.reals.number_field import AlgebraicPoint
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import enclosed
from exactgeo.algebra.solvers import solve
from exactgeo.errors import UndecidedError

Item = TypeVar("Item")

_MOST_CONSTANTS = 8
_RING = rings.rational_ring(1 + _MOST_CONSTANTS)
_ISOLATION_BITS = (128, 512, 2048, 8192)


class Forms:
    """The polynomials in t and in the constants that have been named so far."""

    def __init__(self) -> None:
        self._constants: list[Lazy] = []

    def of(self, polynomial: fmpz_poly | fmpq_poly) -> fmpq_mpoly:
        rest = (0,) * _MOST_CONSTANTS
        return _RING.from_dict({(k, *rest): c for k, c in enumerate(polynomial.coeffs())})  # type: ignore[misc]

    def constant(self, number: Number) -> fmpq_mpoly:
        if not isinstance(number, Lazy):
            return _RING.constant(to_fmpq(number))
        self._constants.append(number)
        return _RING.gen(len(self._constants))

    def at(self, numerator: fmpq_mpoly, denominator: fmpz_poly | fmpq_poly, t: Value) -> Number:
        """Return the value of a quotient whose denominator has no constants."""
        terms = (factor * quotient_at(p, denominator, t) for factor, p in self._by_constants(numerator))
        return sum(terms, Fraction(0))

    def is_zero(self, polynomial: fmpq_mpoly) -> bool:
        """Whether it is zero for every t."""
        return not any(map(sign, self._coefficients(polynomial)))

    def roots(self, polynomial: fmpq_mpoly, *, on_ray: bool = False) -> list[tuple[Value, int]]:
        """Return, ascending, the roots in [0, 1] of a polynomial that is not zero, and their multiplicities.

        With `on_ray` they are those from 0 on, and no factor with a constant may have a degree above 2.
        """
        found: list[tuple[Value, int]] = []
        if not any(polynomial.degrees()[1:]):
            ((_, plain),) = self._by_constants(polynomial)
            if not on_ray:
                return list(unit_roots(plain.numer()))
            return [(t, times) for t, times in real_roots(plain.numer()) if t >= 0]
        for integral, times in rings.factors(rings.clear_denominators([polynomial])[0]):
            factor = rings.over_rationals(integral)
            if not any(factor.degrees()[1:]):
                own = self.roots(factor, on_ray=on_ray)
            elif len(coefficients := self._trimmed(factor)) <= 3:
                own = [(value(t), k) for t, k in _by_formula(coefficients) if _is_within(t, on_ray)]
            elif all(c.is_algebraic for c in self._used(factor)):
                own = self._algebraic_roots(factor)
            else:
                own = [(t, 1) for t in _transcendental_roots(coefficients) if _is_within(lazy(t), on_ray)]
            found += [(t, k * times) for t, k in own]
        return [(group[0][0], sum(k for _, k in group)) for group in ascending_groups(found, lambda each: each[0])]

    def common_roots(self, first: fmpq_mpoly, second: fmpq_mpoly) -> list[Value] | None:
        """Return the common roots in [0, 1], or `None` if both polynomials are zero."""
        if not (rest := [p for p in (first, second) if not self.is_zero(p)]):
            return None
        if len(rest) == 1 or not self._used(*rest):
            return [t for t, _ in self.roots(rest[0].gcd(rest[-1]))]
        if all(c.is_algebraic for c in self._used(*rest)):
            equations, constants = self._for_solver(rest)
            return [zero.coordinates[0] for zero in solve(equations, constants=constants).points]
        first, second = sorted(rest, key=lambda p: len(self._used(p)))
        return [t for t, _ in self.roots(first) if not sign(self.at(second, fmpz_poly([1]), t))]

    def _by_constants(self, polynomial: fmpq_mpoly) -> list[tuple[Number, fmpq_poly]]:
        """Write a polynomial as a sum of products of constants, each times a rational polynomial."""
        rows: dict[tuple[int, ...], fmpq_poly] = defaultdict(fmpq_poly)
        for (k, *powers), c in polynomial.terms():
            rows[tuple(powers)] += fmpq_poly([c]).left_shift(k)
        return [
            (math.prod((c for c, k in zip(self._constants, powers) for _ in range(k)), start=Fraction(1)), row)
            for powers, row in rows.items()
        ]

    def _coefficients(self, polynomial: fmpq_mpoly) -> list[Number]:
        terms = self._by_constants(polynomial)
        return [
            sum((factor * from_fmpq(row[k]) for factor, row in terms), Fraction(0))
            for k in range(polynomial.degrees()[0] + 1)
        ]

    def _trimmed(self, polynomial: fmpq_mpoly) -> list[Number]:
        coefficients = self._coefficients(polynomial)
        while not sign(coefficients[-1]):
            coefficients.pop()
        return coefficients

    def _used(self, *polynomials: fmpq_mpoly) -> list[Lazy]:
        return [c for c, degree in zip(self._constants, rings.degrees(*polynomials)[1:]) if degree > 0]

    def _for_solver(self, polynomials: Sequence[fmpq_mpoly]) -> tuple[list[fmpz_mpoly], list[Algebraic]]:
        """Return integer polynomials in t and in just the constants that they hold; and those constants."""
        used = self._used(*polynomials)
        ring = rings.rational_ring(1 + len(used))
        variables = dict(zip(map(id, used), ring.gens()[1:]))
        images = [variables.get(id(c), ring.constant(0)) for c in self._constants]
        images += [ring.constant(0)] * (_MOST_CONSTANTS - len(images))
        moved = [p.compose(ring.gen(0), *images, ctx=ring) for p in polynomials]
        return rings.clear_denominators(moved), [Algebraic(c.exact()) for c in used]

    def _algebraic_roots(self, polynomial: fmpq_mpoly) -> list[tuple[Value, int]]:
        (equation,), constants = self._for_solver([polynomial])
        zeros = solve([equation], constants=constants).points
        return [(zero.coordinates[0], _order_of_zero(equation, zero)) for zero in zeros]


def quotient_at(numerator: fmpz_poly | fmpq_poly, denominator: fmpz_poly | fmpq_poly, t: Value) -> Number:
    """Return a rational function's value, where its denominator is not zero."""
    numerator, denominator = fmpq_poly(numerator), fmpq_poly(denominator)
    whole, rest = divmod(numerator, denominator)
    if rest.is_zero() and whole.degree() < 1:
        return from_fmpq(whole[0])
    if isinstance(t, Fraction | Algebraic):
        return lazy(deferred_image(Algebraic(t), numerator, denominator))
    return _horner(numerator, lazy(t)) / _horner(denominator, lazy(t))


def compare(a: Value, b: Value) -> int:
    if isinstance(a, Algebraic | Fraction) and isinstance(b, Algebraic | Fraction):
        return 0 if a == b else 1 if a > b else -1
    return 0 if a is b else sign(lazy(a) - lazy(b))


def ascending_groups(items: Iterable[Item], key: Callable[[Item], Value]) -> list[list[Item]]:
    """Sort by a number, and gather the items for which it is the same."""
    groups: list[list[Item]] = []
    for item in sorted(items, key=lambda item: cmp_to_key(compare)(key(item))):
        if groups and not compare(key(groups[-1][0]), key(item)):
            groups[-1].append(item)
        else:
            groups.append([item])
    return groups


def between(lower: Value, upper: Value | None) -> Fraction:
    """Return a rational strictly between two numbers, or above one."""
    width = Fraction(1, 256)
    while True:
        below = bounds(lazy(lower), width)[1]
        above = below + 2 if upper is None else bounds(lazy(upper), width)[0]
        if below < above:
            return (below + above) / 2
        width *= width


def _horner(polynomial: fmpq_poly, t: Number) -> Number:
    total: Number = Fraction(0)
    for c in reversed(polynomial.coeffs()):
        total = total * t + from_fmpq(c)
    return total


def _is_within(t: Number, on_ray: bool) -> bool:
    return sign(t) >= 0 and (on_ray or sign(t - 1) <= 0)


def _by_formula(coefficients: Sequence[Number]) -> list[tuple[Number, int]]:
    """Return the real roots of a polynomial of degree 2 at most."""
    if len(coefficients) < 3:
        return [(-coefficients[0] / leading, 1) for leading in coefficients[1:]]
    c, b, a = coefficients
    discriminant = b * b - 4 * a * c
    if (kind := sign(discriminant)) <= 0:
        return [] if kind else [(-b / (2 * a), 2)]
    root = sqrt(discriminant)
    return [((-b - root) / (2 * a), 1), ((root - b) / (2 * a), 1)]


def _order_of_zero(polynomial: fmpz_mpoly, zero: AlgebraicPoint) -> int:
    order = 1
    while zero.vanishes(polynomial := polynomial.derivative(0)):
        order += 1
    return order


def _transcendental_roots(coefficients: Sequence[Number]) -> list[Value]:
    """Return the real roots, if all the complex ones are simple, as they are unless the constants hide a relation."""
    for bits in _ISOLATION_BITS:
        with working(bits):
            if (roots := _real_root_balls(coefficients)) is not None:
                return [enclosed(partial(_root_ball, coefficients, index)) for index in range(len(roots))]
    raise UndecidedError("cannot tell whether a curve touches or crosses; with transcendental numbers it may be a tie")


def _real_root_balls(coefficients: Sequence[Number]) -> list[arb] | None:
    """Arb puts each root alone in a box. A root is real if its box's mirror image meets that box and no other."""
    try:
        boxes = acb_poly([ball(c) for c in coefficients]).roots(tol=arb(2) ** -(ctx.prec // 2), maxprec=4 * ctx.prec)
    except ValueError:
        return None
    real = [box for box in boxes if box.imag.contains(0)]
    if any(box.conjugate(exact=True).overlaps(other) for box in real for other in boxes if other is not box):
        return None
    balls = sorted((box.real for box in real), key=arb.mid)
    return balls if all(a < b for a, b in pairwise(balls)) else None


def _root_ball(coefficients: Sequence[Number], index: int) -> arb:
    with working(2 * ctx.prec):
        roots = _real_root_balls(coefficients)
    return arb.nan() if roots is None else roots[index]
