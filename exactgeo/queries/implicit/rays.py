"""Where a ray meets a whole hypersurface."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from exactgeo.algebra.numbers import Coordinates, over_common_denominator, point, to_text
from exactgeo.algebra.polynomial import univariate
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic, real_roots
from exactgeo.algebra.reals.separation import root_in_interval
from exactgeo.errors import InputError
from exactgeo.queries.implicit import proof
from exactgeo.results import Answers, Json, exact_json

if TYPE_CHECKING:
    from exactgeo.queries.implicit.hypersurface import Hypersurface

Point = tuple[Fraction, ...]


def read_ray(origin: Coordinates, direction: Coordinates, dimension: int) -> tuple[Point, Point]:
    start, step = point(origin, dimension, "origin"), point(direction, dimension, "direction")
    if not any(step):
        raise InputError("direction is zero; give one along which the ray moves")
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
