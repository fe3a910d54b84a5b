"""The places on a rational piece at which a rational function of its parameters can be least or greatest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise, product
from typing import NamedTuple

from flint import fmpz_mpoly

from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic, ExactReal
from exactgeo.algebra.reals.number_field import AlgebraicPoint
from exactgeo.algebra.reals.separation import rational_between
from exactgeo.algebra.solvers import UNIT_SQUARE, Box, line, solve
from exactgeo.shapes.piecewise.rational import RationalPiece

_NARROWING, _MOST_NARROWINGS = 16, 16


class Critical(NamedTuple):
    """Local parameters, followed by the constants. A sample stands for an arc of infinitely many such places."""

    at: AlgebraicPoint
    is_sample: bool


def critical_places(
    piece: RationalPiece,
    numerator: fmpz_mpoly,
    denominator: fmpz_mpoly,
    power: int = 1,
    constants: Sequence[Algebraic] = (),
    unwanted: fmpz_mpoly | None = None,
) -> Iterator[Critical]:
    """Yield the corners, and the stationary places of numerator / denominator**power on the edges and inside.

    Each connected set on which it is least or greatest holds one of them. The variables are the local parameters and
    then the `constants`. Places at which `unwanted` is positive may be left out.
    """
    count = len(piece.trim)
    slopes = [_slope(numerator, denominator, power, axis) for axis in range(count)]
    for fixed in product(*([lower, upper, None] for lower, upper in piece.trim)):
        free = [axis for axis, value in enumerate(fixed) if value is None]
        if not free:
            yield Critical(AlgebraicPoint([*fixed, *constants]), False)  # type: ignore[list-item]
            continue
        equations, box = [slopes[axis] for axis in free], None
        if len(free) == 2 and unwanted is not None and not constants:
            equations, box = _beside_poles(equations, unwanted)
        yield from zeros_on_face(piece, equations, fixed, constants, unwanted, box)


def _beside_poles(slopes: list[fmpz_mpoly], unwanted: fmpz_mpoly) -> tuple[list[fmpz_mpoly], Box | None]:
    """Return a patch's slopes without the factors of its level edges, and a box outside which `unwanted` is positive.

    Along an edge that collapses to a point, and just beside it, the zeros are far from simple, so that subdivision
    would decline. The edge is searched apart, and in a thin box beside it the rest are simple again.
    """
    from exactgeo.algebra.polynomials import tensors

    box = list(UNIT_SQUARE)
    for axis, end in product((0, 1), UNIT_SQUARE[0]):
        edge = line(axis, end)
        if slopes[1 - axis].is_zero() or slopes[1 - axis].gcd(edge).is_constant():
            continue
        for k in (0, 1):
            while not slopes[k].is_zero() and not slopes[k].gcd(edge).is_constant():
                slopes[k] /= edge
        tensor = tensors.of_polynomials([unwanted])
        for _ in range(_MOST_NARROWINGS if box[axis] == UNIT_SQUARE[0] else 0):
            lower, upper = box[axis]
            cut = end + (lower + upper - 2 * end) / _NARROWING
            near, far = ((cut, upper), (lower, cut)) if end else ((lower, cut), (cut, upper))
            if tensors.restricted(tensor, [*box[:axis], far, *box[axis + 1 :]]).min() <= 0:
                break
            box[axis] = near
    return slopes, None if box == list(UNIT_SQUARE) else box


def zeros_on_face(
    piece: RationalPiece,
    equations: Sequence[fmpz_mpoly],
    fixed: Sequence[ExactReal | None],
    constants: Sequence[Algebraic] = (),
    unwanted: fmpz_mpoly | None = None,
    box: Box | None = None,
) -> Iterator[Critical]:
    """Yield the zeros on the kept part of a piece at which some local parameters are `fixed`, and `None` is free.

    Those outside a `box` of the free ones may be left out.
    """
    free, extra = fixed.count(None), [x for x in fixed if isinstance(x, Algebraic)]
    ring = rings.rational_ring(free + len(extra) + len(constants))
    unknowns, given = iter(ring.gens()[:free]), iter(ring.gens()[free:])
    images = [
        next(unknowns) if x is None else ring.constant(to_fmpq(x)) if isinstance(x, Fraction) else next(given)
        for x in fixed
    ]
    images += given

    def on_face(polynomial: fmpz_mpoly) -> fmpz_mpoly:
        if free == len(fixed):
            return polynomial
        return rings.clear_denominators([rings.over_rationals(polynomial).compose(*images, ctx=ring)])[0]

    limit = None if unwanted is None else on_face(unwanted)
    system = partial(solve, list(map(on_face, equations)), constants=[*extra, *constants])
    # Elimination is quicker on the whole face, where the coefficients are shorter.
    zeros, is_finite = system(box, unwanted=limit, eliminate=system if box else None)
    if not is_finite and free == 1:
        place = [rational_between(*ends) if x is None else x for x, ends in zip(fixed, piece.trim)]
        yield Critical(AlgebraicPoint([*place, *constants]), True)
        return
    kept = []
    for zero in zeros:
        found = iter(zero)
        at = (
            zero
            if free == len(fixed)
            else AlgebraicPoint([*(next(found) if x is None else x for x in fixed), *constants])
        )
        if piece.keeps(at.coordinates):
            kept.append(Critical(at, False))
    yield from kept if is_finite else _with_arcs(piece, equations, constants, kept)


def zeros_on_piece(
    piece: RationalPiece, equations: Sequence[fmpz_mpoly], constants: Sequence[Algebraic] = ()
) -> list[Critical]:
    """Return the isolated zeros on the kept part of a piece, with the ends and a sample of each arc of zeros."""
    found = list(zeros_on_face(piece, equations, [None] * len(piece.trim), constants))
    is_whole = len(piece.trim) == 1 and any(each.is_sample for each in found)
    return found + [Critical(AlgebraicPoint([x, *constants]), False) for x in piece.trim[0] if is_whole]


def _with_arcs(
    piece: RationalPiece, equations: Sequence[fmpz_mpoly], constants: Sequence[Algebraic], kept: list[Critical]
) -> Iterator[Critical]:
    """Add the ends of a patch's arcs of zeros. Between all those places arcs run straight, so slices sample them."""

    def on_line(axis: int, value: ExactReal) -> Iterator[Critical]:
        return zeros_on_face(piece, equations, [None, value] if axis else [value, None], constants)

    if piece.is_trimmed:
        kept = kept + [each for axis in (0, 1) for end in piece.trim[axis] for each in on_line(axis, end)]
    yield from kept
    for axis in (0, 1):
        cuts = sorted({*piece.trim[axis], *(each.at.coordinates[axis] for each in kept)})
        for lower, upper in pairwise(cuts):
            yield from (Critical(each.at, True) for each in on_line(axis, rational_between(lower, upper)))


def _slope(numerator: fmpz_mpoly, denominator: fmpz_mpoly, power: int, axis: int) -> fmpz_mpoly:
    """Return a polynomial that vanishes where the derivative does, with no factor of the denominator."""
    slope = numerator.derivative(axis) * denominator - power * numerator * denominator.derivative(axis)
    if slope.is_zero():
        return slope
    while not (common := slope.gcd(denominator)).is_constant():
        slope /= common
    return slope
