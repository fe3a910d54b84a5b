"""Events: systems in (a, s) with no common factor that has s, whose zeros with s in [0, 1] may change a count."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations, count, islice
from math import prod

from flint import fmpq_mpoly, fmpq_poly, fmpz_mpoly, fmpz_poly

from exactgeo import limits
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.subresultants import rows_of
from exactgeo.algebra.solvers import eliminant_of
from exactgeo.algebra.solvers.towers import ZERO, Ground, S, degree, unit_roots_above
from exactgeo.progress import counted

Event = Sequence[fmpq_mpoly]

_LEAST_INTERPOLATED = 8


def split(system: Sequence[fmpq_mpoly]) -> tuple[fmpq_mpoly, list[fmpq_mpoly]]:
    """Return the gcd, and over it the polynomials that are not zero."""
    common = reduce(fmpq_mpoly.gcd, system, ZERO)
    return common, [each / common for each in system if not each.is_zero()]


def collisions(curves: Sequence[fmpq_mpoly]) -> Iterator[Event]:
    """Yield where the roots in s of distinct irreducible polynomials meet, or one of them is zero for every s."""
    yield from ([p, p.derivative(S)] for p in curves)
    yield from combinations([p for p in curves if degree(p, S)], 2)


def eliminant(event: Event) -> fmpz_poly:
    """Return a polynomial in a, not zero, that vanishes at the event. One that always happens changes nothing."""
    plane = rings.rational_ring(2)
    system = [each.compose(*plane.gens(), plane.constant(0)) for each in event if not each.is_zero()]
    if not system:
        return fmpz_poly([1])
    integral = rings.clear_denominators(system)
    if len(integral) == 2 and min(p.degrees()[1] for p in integral) >= _LEAST_INTERPOLATED:
        return interpolated_resultant(*integral)
    return eliminant_of(integral, 0)


def interpolated_resultant(p: fmpz_mpoly, q: fmpz_mpoly) -> fmpz_poly:
    """Eliminate s by values at integers. FLINT's one call could take minutes, which Ctrl-C cannot interrupt."""
    limits.require(
        "ALGEBRAIC_DEGREE", 2 * prod(rings.degrees(p, q)), "the number of solutions that the equations could have"
    )
    (pa, ps), (qa, qs), pair = p.degrees(), q.degrees(), (rows_of(p), rows_of(q))
    # Where a leading coefficient vanishes, the resultant of the values is not the value of the resultant.
    usable = (x for k in count(1) for x in (k, -k) if all(rows[-1](x) for rows in pair))
    nodes, found, product = list(islice(usable, int(pa * qs + qa * ps) + 1)), fmpq_poly(), fmpq_poly([1])
    for x in counted(nodes, "values"):
        first, second = (fmpz_poly([row(x) for row in rows]) for rows in pair)
        found += product * ((first.resultant(second) - found(x)) / product(x))
        product *= fmpq_poly([-x, 1])
    return found.numer()


def may_happen(event: Event, value: Ground) -> bool:
    """Return false only if balls show that it does not. A wrong "true" costs only an exact count."""
    first, *others = sorted((each for each in event if not each.is_zero()), key=len)
    if (roots := unit_roots_above(value, [first], S)) is None:
        return True
    return any(all(root.ball(each, 48).contains(0) for each in others) for root in roots)
