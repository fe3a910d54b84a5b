"""The exact nearest points of rational pieces to an algebraic point: feet of perpendiculars, or border points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpz_poly

from exactgeo.algebra.numbers import over_common_denominator
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic, RealPoint, compare, unit_roots
from exactgeo.algebra.reals.lazy import deferred_image, rationals_around
from exactgeo.algebra.reals.number_field import AlgebraicPoint
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import ball_of
from exactgeo.algebra.reals.series import exact
from exactgeo.shapes.piecewise.algebraic_patches import AlgebraicPatch
from exactgeo.shapes.piecewise.extrema import critical_places
from exactgeo.shapes.piecewise.piecewise import Piecewise
from exactgeo.shapes.piecewise.rational import END, START, RationalPiece, Span

_SURVEY_STEPS = 40


class Foot(NamedTuple):
    """A place on piece `index`. `at` holds its local parameters, and then the point's irrational coordinates.

    A sample stands for a whole arc of places that are equally near.
    """

    index: int  # type: ignore[assignment]
    at: AlgebraicPoint
    squared_distance: Algebraic
    is_sample: bool


def nearest_feet(shape: Piecewise[RationalPiece], point: RealPoint) -> list[Foot]:
    """Return the nearest places. One on a border between pieces comes once or more for each."""
    best: list[Foot] = []
    for foot in possible_feet(shape, point):
        order = compare(foot.squared_distance, best[0].squared_distance) if best else -1
        best = [foot] if order < 0 else [*best, foot] if order == 0 else best
    return best


def possible_feet(shape: Piecewise[RationalPiece], point: RealPoint) -> list[Foot]:
    """Return places that include the nearest, and whose distances enclosures cannot tell from the least."""
    candidates = list(shape.by_distance(point))
    is_surveyed = not isinstance(shape.pieces[0], Span) and AlgebraicPatch not in map(type, shape.pieces)
    limit = _upper_bound(shape, candidates, point) if is_surveyed else None
    feet: list[Foot] = []
    for gap, index in candidates:
        if limit is not None and gap > limit:
            break
        feet = _least([*feet, *_feet(shape.pieces[index], index, point, limit)])
        if feet:
            with working(128):
                ball = ball_of(feet[0].squared_distance)
                reached = exact(ball.upper()) if ball.is_finite() else rationals_around(feet[0].squared_distance, 64)[1]
            limit = reached if limit is None else min(limit, reached)
    return feet


def _least(feet: list[Foot]) -> list[Foot]:
    for bits in (96, 400):
        if len(feet) > 1:
            with working(bits):
                balls = [ball_of(foot.squared_distance) for foot in feet]
                ceiling = min((ball.upper() for ball in balls if ball.is_finite()), default=None)
                feet = [foot for foot, ball in zip(feet, balls) if ceiling is None or not ball > ceiling]
    return feet


def _feet(piece: RationalPiece, index: int, point: RealPoint, limit: Fraction | None) -> Iterator[Foot]:
    """Yield the ends or corners, and the critical places of the distance that may be within the limit."""
    if isinstance(piece, Span) and not piece.is_trimmed and all(isinstance(x, Fraction) for x in point):
        yield from _on_span(piece, index, point)  # type: ignore[arg-type]
        return
    offsets, denominator, constants = piece.offsets_from(point)
    square, below = rings.pairwise_sum([p * p for p in offsets]), denominator * denominator
    unwanted = None if limit is None else square * limit.denominator - below * limit.numerator
    for at, is_sample in critical_places(piece, square, denominator, 2, constants, unwanted):
        yield Foot(index, at, at.value(square, below), is_sample)


def _on_span(span: Span, index: int, point: Sequence[Fraction]) -> Iterator[Foot]:
    """Do the same in one variable, which is many times quicker."""
    coordinates, scale = over_common_denominator(point)
    *numerators, weight = span.components
    square = sum(((x * scale - weight * p) ** 2 for x, p in zip(numerators, coordinates)), fmpz_poly())
    slope, below = square.derivative() * weight - 2 * square * weight.derivative(), (weight * scale) ** 2
    inner = [u for u, _ in unit_roots(slope) if u not in (START, END)] if slope else [Algebraic(Fraction(1, 2))]
    for u in (START, END, *inner):
        yield Foot(index, AlgebraicPoint([u]), deferred_image(u, square, below), not slope and u is inner[0])


def _upper_bound(
    shape: Piecewise[RationalPiece], candidates: Sequence[tuple[Fraction, int]], point: RealPoint
) -> Fraction:
    """Bound the least squared distance by some subdivision, so that the solver can leave out most of a surface."""
    from exactgeo.queries.distance.point_search import PointSearch, root_bounds

    near = [rationals_around(x, 128)[0] for x in point]
    search = PointSearch([p.inner(64)[0] if p.is_trimmed else p for p in shape.pieces], candidates, near)
    for _ in range(_SURVEY_STEPS):
        search.halve(search.top())
    return (root_bounds(Fraction(search.upper), 128)[1] + Fraction(len(point), 1 << 128)) ** 2
