"""The common zeros in [0, 1]² of coprime polynomials in s and t, by resultants.

A resultant gives the candidates for s. Above each, the polynomials' gcd over the field of s has the wanted t as its
roots. Where that gcd is linear, t is deferred.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial, reduce
from itertools import count, islice, zip_longest

from flint import fmpq, fmpq_poly, fmpz_mpoly, fmpz_poly

from exactgeo import limits
from exactgeo.algebra.polynomial import univariate
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.subresultants import Rows, chain, derivative, divides, gcd_above, rows_of
from exactgeo.algebra.reals.algebraic import Algebraic, real_roots, sign_at, unit_roots
from exactgeo.algebra.reals.lazy import deferred, deferred_image
from exactgeo.algebra.reals.number_field import AlgebraicPoint, Embedding, NumberField
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.separation import Bracketed, bracketed


class Zero(AlgebraicPoint):
    """A common zero of polynomials, with its `multiplicity` where the method that found it shows that."""

    def __init__(
        self, coordinates: Iterable[Algebraic], multiplicity: int | None, embed: Callable[[], Embedding] | None = None
    ) -> None:
        super().__init__(coordinates, embed)
        self.multiplicity = multiplicity


def isolated_zeros(polynomials: Sequence[fmpz_mpoly]) -> list[Zero]:
    """Return, in order, the common zeros in the closed unit square of polynomials that have no common factor."""
    rest = [p for p in polynomials if not p.is_zero()]
    if any(p.is_constant() for p in rest):
        return []
    size = max(int(m * n) for m, n in map(fmpz_mpoly.degrees, rest))
    limits.require("ALGEBRAIC_DEGREE", size, "the product of the equations' degrees")
    system = _System(rest)
    return [zero for s, times in unit_roots(system.eliminant) for zero in system.zeros_above(s, times)]


class _System:
    def __init__(self, polynomials: Sequence[fmpz_mpoly], axis: int = 1) -> None:
        self._polynomials = polynomials
        self._rows = sorted((rows_of(p, axis) for p in polynomials), key=len, reverse=True)
        chains = list(islice(self._coprime_chains(), 2))
        self._partner, self._chain = chains[0]
        self._fibres: dict[tuple[object, ...], list[Rows]] = {}
        # Each zero's multiplicity is at most that of its s here. Two resultants share few other roots.
        self.eliminant: fmpz_poly = reduce(fmpz_poly.gcd, (found[-1][0] for _, found in chains))

    def _coprime_chains(self) -> Iterator[tuple[Rows, list[Rows]]]:
        first, *others = self._rows
        if len(first) == 1:  # With no t and no common factor, there is no zero.
            yield first, [[fmpz_poly([1])]]
            return
        if len(others) == 1:
            yield others[0], chain(first, others[0])
            return
        for k in count(1):
            partner = [sum(c * k**i for i, c in enumerate(column)) for column in zip_longest(*others, fillvalue=0)]
            while partner and partner[-1] == 0:
                partner.pop()
            if partner and len((found := chain(first, partner))[-1]) == 1:  # type: ignore[misc]
                yield partner, found  # type: ignore[misc]

    def zeros_above(self, s: Algebraic, times: int) -> list[Zero]:
        if s.is_rational:
            lines = (fmpq_poly([row(s._bracket[0]) for row in rows]).numer() for rows in self._rows)
            common = reduce(fmpz_poly.gcd, lines)
            degree, ordinates = common.degree(), [t for t, _ in unit_roots(common)]
        else:
            fibres = self._fibres_above(s._minimal)
            degree, ordinates = len(fibres[0]) - 1, self._ordinates(s, fibres)
        # A resultant counts every zero above s: the complex ones too, and those at infinity.
        is_alone = degree == 1 and len(self._rows) == 2 and not all(divides(s._minimal, f[-1]) for f in self._rows)
        known = times if times == 1 or is_alone else None
        return [Zero((s, t), known, partial(self._embedding, s, t)) for t in ordinates]

    def _embedding(self, s: Algebraic, t: Algebraic) -> Embedding:
        """Return the field of a zero. That of s holds t too, if no other zero is above s: a shear brings that about."""
        x = fmpq_poly([0, 1])
        if s.is_rational:
            return NumberField(t), [fmpq_poly([s._bracket[0]]), x]
        if (ordinate := self._only_ordinate(s)) is not None:
            return NumberField(s), [x, ordinate]
        if t.is_rational:
            return NumberField(s), [x, fmpq_poly([t._bracket[0]])]
        first, second = rings.integer_ring(2).gens()
        for k in count(1):  # In the variables (s + k t) / (1 + k) and t.
            system = _System([p.compose((1 + k) * first - k * second, second) for p in self._polynomials])
            near = [root for root, _ in unit_roots(system.eliminant)]
            for doubling in count():
                with working(64 << doubling):
                    around = (s._ball() + k * t._ball()) / (1 + k)
                    if len(near := [root for root in near if around.overlaps(root._ball())]) == 1:
                        break
            if not near[0].is_rational and (ordinate := system._only_ordinate(near[0])) is not None:
                return NumberField(near[0]), [(1 + k) * x - k * ordinate, ordinate]
        raise AssertionError

    def _only_ordinate(self, s: Algebraic) -> fmpq_poly | None:
        """Return t as an element of the field of an irrational s, if there is just one complex zero above s."""
        fibres, field = self._fibres_above(s._minimal), NumberField(s)
        if len(fibres[-1]) != 2 or len(fibres[0]) != len(fibres) + 1:
            return None
        constant, slope = map(fmpq_poly, fibres[-1])
        return -constant * field.inverse(slope) % field.modulus

    def _fibres_above(self, minimal: fmpz_poly) -> list[Rows]:
        """Return the gcd above a root, its gcd with its derivative, and so on. Conjugates share them."""
        key = tuple(minimal.coeffs())
        if key not in self._fibres:
            fibre = gcd_above(minimal, self._rows[0], self._partner, self._chain)
            for rows in self._rows[2:]:
                fibre = gcd_above(minimal, fibre, rows)
            fibres = [fibre]
            while len(fibres[-1]) > 2:
                fibres.append(gcd_above(minimal, fibres[-1], derivative(fibres[-1])))
            self._fibres[key] = fibres
        return self._fibres[key]

    def _ordinates(self, s: Algebraic, fibres: list[Rows]) -> list[Algebraic]:
        if len(fibres[0]) == 2:
            t = self._ordinate(s, -fibres[0][0], fibres[0][1])
            return [t] if 0 <= t <= 1 else []
        if len(fibres[0]) < 2:
            return []

        def changes_sign(fibre: Rows, *ends: fmpq) -> bool:
            below, above = (sum((fmpq_poly(c) * end**k for k, c in enumerate(fibre)), fmpq_poly()) for end in ends)
            return sign_at(below, s) != sign_at(above, s)

        # A root of multiplicity k is a simple one of the k-th fibre.
        return [t for t, *ends in self._candidates if any(changes_sign(fibre, *ends) for fibre in fibres)]

    def _ordinate(self, s: Algebraic, numerator: fmpz_poly, denominator: fmpz_poly) -> Algebraic:
        """Defer a t. To pick it from the candidates is far quicker than to divide in the field of s."""
        ball = deferred_image(s, numerator, denominator)._ball

        def find() -> Algebraic:
            for doubling in count():
                with working(64 << doubling):
                    around = ball()
                    if len(near := [t for t in self._every_ordinate if around.overlaps(t._ball())]) == 1:
                        break
            return near[0]

        return deferred(ball, find)

    @cached_property
    def _every_ordinate(self) -> list[Algebraic]:
        return [t for t, _ in real_roots(_System(self._polynomials, 0).eliminant)]

    @cached_property
    def _candidates(self) -> list[Bracketed]:
        return bracketed(self._every_ordinate)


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
