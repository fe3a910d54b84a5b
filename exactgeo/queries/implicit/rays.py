"""Where a ray meets a whole hypersurface, and where it first meets a bounded shape."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from typing import TYPE_CHECKING, NamedTuple

from flint import fmpz_mpoly

from exactgeo.algebra.numbers import Coordinates, over_common_denominator, point, to_text
from exactgeo.algebra.polynomial import univariate
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic, real_roots
from exactgeo.algebra.reals.lazy import stretched
from exactgeo.algebra.reals.number_field import AlgebraicPoint
from exactgeo.algebra.reals.separation import root_in_interval
from exactgeo.algebra.solvers import UNIT_SQUARE, Zero, solve, special_points
from exactgeo.errors import InputError
from exactgeo.queries.implicit import proof
from exactgeo.results import Answers, Json, Result, exact_json
from exactgeo.shapes.geometry import Curve, Surface, numeric_shape
from exactgeo.shapes.piecewise.extrema import critical_places, zeros_on_piece
from exactgeo.shapes.piecewise.pieces import rational_pieces
from exactgeo.shapes.piecewise.rational import RationalPiece

if TYPE_CHECKING:
    from exactgeo.queries.implicit.hypersurface import Hypersurface

Point = tuple[Fraction, ...]


def read_ray(origin: Coordinates, direction: Coordinates, dimension: int) -> tuple[Point, Point]:
    start, step = point(origin, dimension, "origin"), point(direction, dimension, "direction")
    if not any(step):
        raise InputError("direction is zero")
    return start, step


class Hits(Answers[tuple[Algebraic, int | None]]):
    """A ray's `(t, multiplicity)` pairs. A ray within the hypersurface is not `is_finite`, and has just (0, None)."""

    __slots__ = ("_direction", "_origin", "_surface")

    def __init__(self, surface: Hypersurface, origin: Point, direction: Point) -> None:
        self._surface, self._origin, self._direction = surface, origin, direction
        ring, size = rings.integer_ring(1), len(origin)
        values, scale = over_common_denominator((*origin, *direction))
        along = [a + b * ring.gen(0) for a, b in zip(values[:size], values[size:])]
        on_ray = proof.substitute(surface._homogeneous(), [*along, ring.constant(scale)])
        if on_ray.is_zero():
            super().__init__([(Algebraic(0), None)], (surface, origin, direction))
        else:
            roots = real_roots(univariate(rings.over_rationals(on_ray)).numer())
            super().__init__((hit for hit in roots if hit[0] >= 0), (surface, origin, direction))

    @property
    def is_finite(self) -> bool:
        return all(multiplicity for _, multiplicity in self)

    def to_json(self) -> Json:
        hits = [{"t": exact_json(t), "multiplicity": multiplicity} for t, multiplicity in self]
        return {"finite": self.is_finite, "hits": hits}

    def certificate(self) -> Json:
        """Return a proof of the equation, and that these are all the hits."""
        hits = [{"t": root_in_interval(t), "multiplicity": multiplicity} for t, multiplicity in self]
        ray = {"origin": list(map(to_text, self._origin)), "direction": list(map(to_text, self._direction))}
        return self._surface._certificate("ray", {**ray, "hits": hits if self.is_finite else "everywhere"})


class _Hit(NamedTuple):
    t: Algebraic
    point: tuple[Algebraic, ...]
    parameters: tuple[Algebraic, ...]


class FirstHit(_Hit, Result):
    """Where a ray first meets a shape: `point` is origin + `t` * direction, and the shape's point at `parameters`."""

    _inputs: tuple[object, ...] = ()

    def to_json(self) -> Json:
        return {"hit": exact_json(self)}


def first_hit(shape: Curve | Surface, origin: Coordinates, direction: Coordinates) -> FirstHit | None:
    """Return the first point of a ray, its origin included, that is on a bounded curve or surface, or `None`.

    >>> from exactgeo import BezierPatch
    >>> saddle = BezierPatch([[(0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 1)]])
    >>> first_hit(saddle, (0, 0, "1/2"), (1, 1, 0)).t
    Algebraic('2*x**2 - 1', 1)
    >>> first_hit(saddle, (0, 0, "1/2"), (-1, -1, 0)) is None
    True
    """
    pieces = rational_pieces(numeric_shape(shape), whole=True)
    start, step = read_ray(origin, direction, shape.dimension)
    hits = [hit for piece in pieces for hit in _nearest_hits(piece, start, step)]
    if not hits:
        return None
    t, parameters = min(hits)
    found = FirstHit(t, tuple(stretched(t, a, a + b) for a, b in zip(start, step)), parameters)
    found._inputs = shape, start, step
    return found


def _nearest_hits(
    piece: RationalPiece, origin: Point, direction: Point
) -> Iterator[tuple[Algebraic, tuple[Algebraic, ...]]]:
    """Yield some hits on the piece, with the first among them."""
    offsets, denominator, _ = piece.offsets_from(origin)
    steps, scale = over_common_denominator(direction)
    axis = max(range(len(steps)), key=lambda k: abs(steps[k]))
    on_line = [p * steps[axis] - offsets[axis] * step for k, (p, step) in enumerate(zip(offsets, steps)) if k != axis]
    on_line = on_line or [denominator * 0]
    along, below = offsets[axis] * scale, denominator * steps[axis]  # On the ray's line, t is their quotient.
    nonzero = None if piece.has_positive_weights else denominator
    zeros, is_finite = solve(on_line, nonzero=nonzero)
    candidates: list[AlgebraicPoint] = list(zeros)
    if not is_finite:
        if nonzero is not None and solve([denominator]).points:
            raise InputError("the ray runs along a shape that has a pole in its domain; leave the pole out")
        # Unless the origin is on the piece, t keeps its sign on each connected part, and is least at an extreme.
        candidates += [each.at for each in zeros_on_piece(piece, [*on_line, along])]
        if all(p.is_zero() for p in on_line):
            candidates += [each.at for each in critical_places(piece, along, below)]
        else:
            slopes = [along.derivative(j) * below - along * below.derivative(j) for j in range(2)]
            candidates += _extremes(on_line, slopes)
            candidates += [each.at for each in zeros_on_piece(piece, on_line)] if piece.is_trimmed else []
    for candidate in candidates:
        if piece.keeps(candidate.coordinates) and (t := candidate.value(along, below)) >= 0:
            yield t, tuple(map(Algebraic, piece.parameters(candidate.coordinates)))


def _extremes(equations: Sequence[fmpz_mpoly], slopes: Sequence[fmpz_mpoly]) -> list[Zero]:
    """Return places on the equations' curves of zeros, among which a function with this gradient is least on each."""
    curves = (curve for curve, _ in rings.factors(reduce(fmpz_mpoly.gcd, equations)))
    return [
        point
        for curve in curves
        for point in special_points(
            curve, UNIT_SQUARE, curve.derivative(0) * slopes[1] - curve.derivative(1) * slopes[0]
        )
    ]
