"""The common zeros in [0, 1]² of coprime polynomials in s and t. Where it can be, t is deferred."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from itertools import count, islice, zip_longest
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz_mpoly, fmpz_poly

from exactgeo import limits
from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.polynomials.subresultants import Rows, chain, derivative, divides, gcd_above, rows_of
from exactgeo.algebra.reals.algebraic import Algebraic, real_roots, sign_at, unit_roots
from exactgeo.algebra.reals.lazy import deferred, deferred_image
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.solvers.systems import separators

Bracketed = tuple[Algebraic, fmpq, fmpq]


class Zero(NamedTuple):
    s: Algebraic
    t: Algebraic
    multiplicity: int | None  # Where the resultant shows it.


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
            if partner and len((found := chain(first, partner))[-1]) == 1:  # type: ignore[arg-type]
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
        return [Zero(s, t, times if times == 1 or is_alone else None) for t in ordinates]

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
        return _bracketed(self._every_ordinate)


def bracketed_roots(polynomial: fmpz_poly) -> list[Bracketed]:
    """Return each root in [0, 1], with two rationals between which there is no other."""
    return _bracketed([root for root, _ in real_roots(polynomial)])


def _bracketed(roots: list[Algebraic]) -> list[Bracketed]:
    cuts = list(map(to_fmpq, separators(roots)))
    return [(root, below, above) for root, below, above in zip(roots, cuts, cuts[1:]) if 0 <= root <= 1]
