"""The common real zeros of integer polynomials in two variables, s and t.

Resultants give the candidates for each coordinate. Above a candidate s, the polynomials' gcd over the field Q(s)
has exactly the wanted t as its roots, and they are simple, so its changes of sign pick them out.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial, reduce
from itertools import count, islice, pairwise
from typing import NamedTuple

from flint import fmpq_poly, fmpz_mpoly, fmpz_poly

from exactgeo import limits
from exactgeo.algebra.numbers import from_fmpq, to_fmpq
from exactgeo.algebra.polynomial import algebraic_value, univariate
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.subresultants import Rows, derivative, gcd_above, rows_of
from exactgeo.algebra.reals.algebraic import Algebraic, image, real_roots, sign_at
from exactgeo.algebra.reals.interval import Interval

Box = Sequence[tuple[Fraction, Fraction]]

# A polynomial in t, constant term first, whose coefficients are polynomials in s modulo a minimal one.
Fibre = list[fmpq_poly]


class Solution(NamedTuple):
    s: Algebraic
    t: Algebraic
    fibre: Fibre  # It vanishes at t.
    system: Sequence[fmpz_mpoly]

    def value(self, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> Algebraic:
        """Return the quotient here. It raises `ZeroDivisionError` where the denominator vanishes."""
        if self.s.is_rational or self.t.is_rational:
            return algebraic_value(rings.over_rationals(numerator), rings.over_rationals(denominator), (self.s, self.t))
        if len(self.fibre) > 2:
            s, t = rings.integer_ring(2).gens()
            k, sheared = next((k, sheared) for k in count(1) if len((sheared := self._sheared(k)).fibre) == 2)
            return sheared.value(numerator.compose(s - k * t, t), denominator.compose(s - k * t, t))
        modulus = fmpq_poly(self.s._minimal)
        parts = (_remainder(_fibre(part, modulus), self.fibre, modulus) for part in (numerator, denominator))
        return image(self.s, *(part[0] if part else fmpq_poly() for part in parts))

    def _sheared(self, k: int) -> Solution:
        """Return this solution in the variables s + k t and t. For most k, no other has the same first one."""
        s, t = rings.integer_ring(2).gens()
        found = [each for each in real_solutions([p.compose(s - k * t, t) for p in self.system])[0] if each.t == self.t]
        for doubling in count():
            if len(found) == 1:
                break
            a, b = (coordinate.enclose(Fraction(1, 2**2**doubling)) for coordinate in (self.s, self.t))
            found = [each for each in found if a.lower + k * b.lower <= each.s <= a.upper + k * b.upper]
        return found[0]

    def enclose(self, polynomial: fmpz_mpoly) -> Interval:
        """Return a narrow interval around the polynomial's value, which costs far less than the value."""
        boxes = [coordinate.enclose(Fraction(1, 2**96)) for coordinate in (self.s, self.t)]
        sizes = rings.rational_ring(2).from_dict({e: abs(c) for e, c in polynomial.terms()})
        near, far = ([to_fmpq(abs(box.lower) + k * box.width) for box in boxes] for k in (0, 1))
        value, radius = rings.over_rationals(polynomial)(*(to_fmpq(b.lower) for b in boxes)), sizes(*far) - sizes(*near)
        return Interval(from_fmpq(value - radius), from_fmpq(value + radius))

    def is_zero_of(self, polynomial: fmpz_mpoly) -> bool:
        return 0 in self.enclose(polynomial) and not self.value(polynomial, polynomial.context().constant(1))


def real_solutions(polynomials: Sequence[fmpz_mpoly], box: Box | None = None) -> tuple[list[Solution], fmpz_mpoly]:
    """Return the finitely many zeros, in the closed box and in order, that are left without the gcd; and the gcd.

    The system's zeros are those together with the gcd's, which is zero if all the polynomials are.
    """
    common = reduce(fmpz_mpoly.gcd, polynomials, rings.integer_ring(2).constant(0))
    rest = sorted((p / common for p in polynomials if not p.is_zero()), key=len)
    if not rest or any(p.is_constant() for p in rest):
        return [], common
    abscissas = [s for s, _ in real_roots(eliminant_of(rest, 0)) if box is None or box[0][0] <= s <= box[0][1]]
    ordinates = [t for t, _ in real_roots(eliminant_of(rest, 1))] if abscissas else []
    cuts = [to_fmpq(cut) for cut in separators(ordinates)]
    wanted = [i for i, t in enumerate(ordinates) if box is None or box[1][0] <= t <= box[1][1]]
    solutions, fibres = [], {}
    for s in abscissas if wanted else ():
        key = tuple(s._minimal.coeffs())  # Conjugates share their fibre.
        if key not in fibres:
            fibres[key] = _common_fibre(rest, s._minimal)
        fibre = fibres[key]
        for i in wanted:
            below, above = (rings.pairwise_sum([c * at**k for k, c in enumerate(fibre)]) for at in cuts[i : i + 2])
            if sign_at(below, s) != sign_at(above, s):
                solutions.append(Solution(s, ordinates[i], fibre, rest))
    return solutions, common


def separators(numbers: Sequence[Algebraic]) -> list[Fraction]:
    """Return a rational below, between and above the distinct ascending numbers."""

    def between(a: Algebraic, b: Algebraic) -> Fraction:
        widths = (Fraction(1, 2 ** (2**k)) for k in count())
        boxes = ((a.enclose(width), b.enclose(width)) for width in widths)
        return next((low.upper + high.lower) / 2 for low, high in boxes if low.upper < high.lower)

    if not numbers:
        return []
    inner = [between(a, b) for a, b in pairwise(numbers)]
    return [numbers[0].enclose(1).lower - 1, *inner, numbers[-1].enclose(1).upper + 1]


def line(axis: int, value: Fraction) -> fmpz_mpoly:
    """Return the polynomial that vanishes where one variable has the value."""
    return rings.integer_ring(2).gen(axis) * value.denominator - value.numerator


def special_points(curve: fmpz_mpoly, box: Box, *others: fmpz_mpoly) -> list[Solution]:
    """Return where an irreducible curve meets the box's edges or the others, is singular, or has a vertical tangent.

    Each connected part of the curve in the box holds one of them. One of the others that holds the curve is ignored.
    """
    edges = [line(axis, end) for axis, ends in enumerate(box) for end in ends]
    return [
        point for other in (*edges, curve.derivative(1), *others) for point in real_solutions([curve, other], box)[0]
    ]


def zeros_in_box(polynomials: Sequence[fmpz_mpoly], box: Box, nonzero: fmpz_mpoly) -> tuple[list[Solution], bool]:
    """Return the common zeros at which `nonzero` is not, and whether they are finitely many. If not, return some."""
    points, common = real_solutions(polynomials, box)
    if common.is_zero():
        slices = (box[0][0] + (box[0][1] - box[0][0]) / k for k in count(1))
        return zeros_in_box([next(c for s in slices if (c := line(0, s)).gcd(nonzero).is_constant())], box, nonzero)
    is_finite = True
    for curve in (factor for factor, _ in rings.factors(common) if factor.gcd(nonzero).is_constant()):
        special = special_points(curve, box, nonzero)
        # Between the special points the curve can only run straight through, so one slice shows each arc.
        axis = 0 if curve.degrees()[1] else 1
        places = sorted({*map(Algebraic, box[axis]), *(point.t if axis else point.s for point in special)})
        on_arcs = [
            point for at in separators(places)[1:-1] for point in real_solutions([curve, line(axis, at)], box)[0]
        ]
        is_finite &= not on_arcs
        points += special + on_arcs
    distinct = {(point.s, point.t): point for point in points}
    return [distinct[key] for key in sorted(distinct) if not distinct[key].is_zero_of(nonzero)], is_finite


def eliminant_of(polynomials: Sequence[fmpz_mpoly], axis: int) -> fmpz_poly:
    """Return a polynomial, not zero, that has this coordinate of every common zero as a root."""
    multiples = [p for p in polynomials if not p.degrees()[1 - axis]] or islice(_resultants(polynomials, 1 - axis), 2)
    return univariate(rings.over_rationals(reduce(fmpz_mpoly.gcd, multiples))).numer()


def _resultants(polynomials: Sequence[fmpz_mpoly], variable: int) -> Iterator[fmpz_mpoly]:
    """Yield resultants of the first with combinations of the rest. The gcd of two has few spurious roots."""
    first, *rest = polynomials
    m, n = rings.degrees(*polynomials)
    limits.require("ALGEBRAIC_DEGREE", 2 * m * n, "the number of solutions that the equations could have")
    for k in count() if len(rest) > 1 else (0,):
        other = rings.pairwise_sum([p * k**i for i, p in enumerate(rest)])
        if first.gcd(other).is_constant():
            yield first.resultant(other, variable)


def _fibre(polynomial: fmpz_mpoly, modulus: fmpq_poly) -> Fibre:
    return _trimmed([fmpq_poly(row) % modulus for row in rows_of(polynomial)])


def _trimmed(fibre: Fibre) -> Fibre:
    while fibre and fibre[-1].is_zero():
        fibre.pop()
    return fibre


def _divide(a: Fibre, monic: Fibre, modulus: fmpq_poly) -> tuple[Fibre, Fibre]:
    rest, quotient = list(a), []
    while len(rest) >= len(monic):
        quotient.append(factor := rest.pop())
        for k, coefficient in enumerate(monic[:-1], len(rest) + 1 - len(monic)):
            rest[k] = (rest[k] - factor * coefficient) % modulus
    return quotient[::-1], _trimmed(rest)


def _remainder(a: Fibre, monic: Fibre, modulus: fmpq_poly) -> Fibre:
    return _divide(a, monic, modulus)[1]


def monic_gcd(monic: Fibre, b: Fibre, modulus: fmpq_poly) -> Fibre:
    """Return the monic gcd by Euclid's algorithm, for long polynomials over a small field. The first may be zero."""
    while b := _remainder(b, monic, modulus) if monic else b:
        monic, b = _monic(b, modulus), monic
    return monic


def _monic(rows: Rows | Fibre, modulus: fmpq_poly) -> Fibre:
    fibre = [fmpq_poly(row) % modulus for row in rows]
    inverse = fibre[-1].xgcd(modulus)[1] if len(fibre) > 1 else fmpq_poly([1])
    return [coefficient * inverse % modulus for coefficient in fibre[:-1]] + [fmpq_poly([1])]


def _common_fibre(polynomials: Sequence[fmpz_mpoly], minimal: fmpz_poly) -> Fibre:
    """Return the monic, square-free gcd above a root of `minimal`. It is not zero, as there is no common factor."""
    common, modulus = reduce(partial(gcd_above, minimal), map(rows_of, polynomials), Rows()), fmpq_poly(minimal)
    repeated = gcd_above(minimal, common, derivative(common))
    return _divide(_monic(common, modulus), _monic(repeated, modulus), modulus)[0]
