"""The solver's front: certified subdivision first, and elimination for what that declines."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial, reduce
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from flint import arb, fmpq_poly, fmpz_mpoly

from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.polynomial import univariate
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic, unit_roots
from exactgeo.algebra.reals.lazy import stretched
from exactgeo.algebra.reals.number_field import Embedding
from exactgeo.algebra.reals.separation import separators
from exactgeo.algebra.solvers import elimination
from exactgeo.algebra.solvers.elimination import Zero
from exactgeo.algebra.solvers.extensions import unit_roots_at, unit_zeros_at

if TYPE_CHECKING:
    from exactgeo.algebra.solvers.subdivision import SimpleZero

Box = Sequence[tuple[Fraction, Fraction]]
UNIT_SQUARE: Box = ((Fraction(0), Fraction(1)),) * 2

# A resultant of at most so many bits in all is found sooner than a subdivision starts.
_SMALL_RESULTANT = 20_000


_SAMPLES = [Algebraic(0), Algebraic(Fraction(1, 2)), Algebraic(1)]


class Zeros(NamedTuple):
    """A system's zeros, ascending. If they are infinitely many, `points` has one or more of each connected part."""

    points: list[Zero]
    is_finite: bool


def solve(
    equations: Sequence[fmpz_mpoly],
    box: Box | None = None,
    *,
    constants: Sequence[Algebraic] = (),
    nonzero: fmpz_mpoly | None = None,
    unwanted: fmpz_mpoly | None = None,
    eliminate: Callable[[], Zeros] | None = None,
) -> Zeros:
    """Return the common real zeros of integer polynomials in a closed box, by default the unit one.

    The polynomials' last variables stand for the algebraic `constants`, which follow the unknowns in each zero's
    coordinates. Zeros at which `nonzero` vanishes are left out, and those at which `unwanted` is positive may be.
    Elimination is built in for one and two unknowns; for more, the caller gives it as `eliminate`. A zero that
    subdivision proves is simple, and its coordinates call for elimination only if their polynomials are needed.

    >>> x, y = rings.integer_ring(2).gens()
    >>> [zero.coordinates for zero in solve([x * x + y * y - 1, x - y]).points]
    [(Algebraic('2*x**2 - 1', 1), Algebraic('2*x**2 - 1', 1))]
    """
    unknowns = equations[0].context().nvars() - len(constants)
    box = box or [UNIT_SQUARE[0]] * unknowns
    exactly = cache(eliminate or partial(_eliminate, equations, box, constants, nonzero))
    if eliminate is None and not constants and (unknowns == 1 or _resultant_bits(equations) <= _SMALL_RESULTANT):
        return exactly()
    from exactgeo.algebra.solvers.subdivision import simple_zeros

    def local_zeros() -> list[Zero]:
        return [_moved(zero, [(-a / (b - a), (1 - a) / (b - a)) for a, b in box]) for zero in exactly().points]

    limit = None if unwanted is None else _on_unit_box(unwanted, box)
    if (found := simple_zeros([_on_unit_box(p, box) for p in equations], constants, local_zeros, limit)) is None:
        return exactly()
    zeros = [_moved(zero, box) for zero in found]
    is_clear = nonzero is None or all(zero.sign_by_balls(nonzero) for zero in zeros)
    return Zeros(_ordered(zeros), True) if is_clear else exactly()


def simple_zero(
    equations: Sequence[fmpz_mpoly],
    box: Box,
    eliminate: Callable[[], Sequence[Zero]],
    balls: Callable[[], Sequence[arb]],
) -> SimpleZero:
    """Return a square system's zero that the caller has proved to be simple, and alone in a small box."""
    from exactgeo.algebra.solvers.subdivision import SimpleZero

    return SimpleZero(equations, box, (), cache(eliminate), balls)


def isolated_zeros(equations: Sequence[fmpz_mpoly], box: Box = UNIT_SQUARE) -> tuple[list[Zero], fmpz_mpoly]:
    """Return the zeros, ascending, of polynomials in two variables once their gcd is divided out; and that gcd.

    This is elimination alone, for systems that are known to be degenerate. The gcd of zero polynomials is zero.
    """
    common = reduce(fmpz_mpoly.gcd, equations, rings.integer_ring(2).constant(0))
    if common.is_zero():
        return [], common
    rest = [_on_unit_box(p if common.is_one() else p / common, box) for p in equations]
    return [_moved(zero, box) for zero in elimination.isolated_zeros(rest)], common


def line(axis: int, value: Fraction) -> fmpz_mpoly:
    """Return the polynomial in two variables that vanishes where one of them has the value."""
    return rings.integer_ring(2).gen(axis) * value.denominator - value.numerator


def special_points(curve: fmpz_mpoly, box: Box, *others: fmpz_mpoly) -> list[Zero]:
    """Return where an irreducible curve meets the box's edges or the others, is singular, or has a vertical tangent.

    Each connected part of the curve in the box holds one of them. One of the others that holds the curve is ignored.
    """
    edges = [line(axis, end) for axis, ends in enumerate(box) for end in ends]
    return [zero for other in (*edges, curve.derivative(1), *others) for zero in isolated_zeros([curve, other], box)[0]]


def _eliminate(
    equations: Sequence[fmpz_mpoly], box: Box, constants: Sequence[Algebraic], nonzero: fmpz_mpoly | None
) -> Zeros:
    if len(box) == 2 and not constants:
        return _in_the_plane(equations, box, nonzero)
    local = [_on_unit_box(p, box) for p in equations]
    places: Sequence[tuple[Algebraic, ...]]
    if len(box) == 2:
        places, is_finite = unit_zeros_at(local, constants)
    else:
        roots = unit_roots_at(local, constants) if constants else _common_roots(local)
        places, is_finite = list(zip(_SAMPLES if roots is None else roots)), roots is not None
    zeros = (_moved(Zero((*at, *constants), None), box) for at in places)
    return Zeros([zero for zero in zeros if nonzero is None or not zero.vanishes(nonzero)], is_finite)


def _common_roots(polynomials: Sequence[fmpz_mpoly]) -> list[Algebraic] | None:
    common = univariate(rings.over_rationals(reduce(fmpz_mpoly.gcd, polynomials))).numer()
    return [root for root, _ in unit_roots(common)] if common else None


def _in_the_plane(equations: Sequence[fmpz_mpoly], box: Box, nonzero: fmpz_mpoly | None) -> Zeros:
    nonzero = rings.integer_ring(2).constant(1) if nonzero is None else nonzero
    points, common = isolated_zeros(equations, box)
    if common.is_zero():
        slices = (line(0, box[0][0] + (box[0][1] - box[0][0]) / k) for k in count(1))
        return _in_the_plane([next(each for each in slices if each.gcd(nonzero).is_constant())], box, nonzero)
    is_finite = True
    for curve in (factor for factor, _ in rings.factors(common) if factor.gcd(nonzero).is_constant()):
        special = special_points(curve, box, nonzero)
        # Between the special points the curve can only run straight through, so one slice shows each arc.
        axis = 0 if curve.degrees()[1] else 1
        places = sorted({*map(Algebraic, box[axis]), *(point.coordinates[axis] for point in special)})
        on_arcs = [zero for at in separators(places)[1:-1] for zero in isolated_zeros([curve, line(axis, at)], box)[0]]
        is_finite &= not on_arcs
        points += special + on_arcs
    if not common.is_constant():  # A multiplicity is then that of one factor alone.
        points = _ordered([Zero(at, None, partial(_embedding, zero)) for at, zero in _distinct(points).items()])
    return Zeros([zero for zero in points if not zero.vanishes(nonzero)], is_finite)


def _distinct(points: list[Zero]) -> dict[tuple[Algebraic, ...], Zero]:
    return {point.coordinates: point for point in points}


def _ordered(points: list[Zero]) -> list[Zero]:
    return sorted(points, key=lambda zero: zero.coordinates)


def _embedding(zero: Zero) -> Embedding:
    return zero.embedding


def _resultant_bits(equations: Sequence[fmpz_mpoly]) -> int:
    m, n = rings.degrees(*equations)
    return 2 * m * n * (m + n) * max(map(rings.coefficient_bits, equations))


def _is_unit(box: Box) -> bool:
    return box is UNIT_SQUARE or all(lower == 0 and upper == 1 for lower, upper in box)


def _on_unit_box(polynomial: fmpz_mpoly, box: Box) -> fmpz_mpoly:
    """Return a positive multiple of the polynomial, in variables that run over [0, 1]."""
    if _is_unit(box):
        return polynomial
    variables = rings.rational_ring(polynomial.context().nvars()).gens()
    stretches = (to_fmpq(a) + to_fmpq(b - a) * x for (a, b), x in zip(box, variables))
    return rings.clear_denominators([rings.over_rationals(polynomial).compose(*stretches, *variables[len(box) :])])[0]


def _moved(zero: Zero, box: Box) -> Zero:
    """Return the image of a zero under the map from the unit box onto another."""
    if _is_unit(box):
        return zero
    whole = [*box, *[UNIT_SQUARE[0]] * (len(zero.coordinates) - len(box))]  # The constants stay.

    def embed() -> Embedding:
        field, elements = zero.embedding
        return field, [x * to_fmpq(b - a) + fmpq_poly([to_fmpq(a)]) for x, (a, b) in zip(elements, whole)]

    return Zero((stretched(x, *ends) for x, ends in zip(zero, whole)), zero.multiplicity, embed)
