"""Elimination for systems in one or two unknowns whose coefficients are real algebraic numbers.

The polynomials' variables are the unknowns, and then one for each of those constants.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpq_mpoly, fmpz_mpoly

from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.number_field import AlgebraicPoint
from exactgeo.algebra.reals.separation import separators
from exactgeo.algebra.solvers import towers
from exactgeo.algebra.solvers.towers import RING, A, Ground, S, T

_HALF = Algebraic(Fraction(1, 2))


def unit_roots_at(equations: Sequence[fmpz_mpoly], constants: Sequence[Algebraic]) -> list[Algebraic] | None:
    """Return the common roots in [0, 1] of polynomials in one unknown, or `None` if every number is one."""
    ground, polynomials = _over_one_field(equations, constants)
    roots = towers.unit_roots_above(ground, polynomials, S)
    return None if roots is None else [root.algebraic(ground) for root in roots]


def unit_zeros_at(
    equations: Sequence[fmpz_mpoly], constants: Sequence[Algebraic]
) -> tuple[list[tuple[Algebraic, Algebraic]], bool]:
    """Return the common zeros in the unit square, or some on each connected part; and whether they are finitely many.

    Between two critical values of the first unknown the zeros form arcs that run straight through.
    """
    ground, polynomials = _over_one_field(equations, constants)
    columns = [root.algebraic(ground) for root in towers.critical_abscissas(polynomials, ground)[0]]
    ring = rings.integer_ring(len(constants) + 2)
    t, s, *others = ring.gens()
    swapped = [p.compose(s, t, *others) for p in equations]
    points, is_finite = [], True
    for place, at in enumerate([*columns, *map(Algebraic, separators(columns)[1:-1])]):
        ordinates = unit_roots_at(swapped, [at, *constants])
        is_finite &= ordinates is not None and (place < len(columns) or not ordinates)
        points += [(at, t) for t in ([_HALF] if ordinates is None else ordinates)]
    return sorted(points), is_finite


def _over_one_field(equations: Sequence[fmpz_mpoly], constants: Sequence[Algebraic]) -> tuple[Ground, list[fmpq_mpoly]]:
    field, elements = AlgebraicPoint(constants).embedding
    ground, unknowns = Ground(field.generator), equations[0].context().nvars() - len(constants)
    images = [sum((c * RING.gen(A) ** k for k, c in enumerate(x.coeffs())), towers.ZERO) for x in elements]
    variables = [RING.gen(S), RING.gen(T)][:unknowns]
    return ground, [ground.reduced(rings.over_rationals(p).compose(*variables, *images, ctx=RING)) for p in equations]
