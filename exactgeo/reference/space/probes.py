"""Hard points against any solid: on its faces, edges and vertices, in line with them, and just off them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from math import ceil, floor

from exactgeo.algebra.numbers import floor_log2
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy_arithmetic import bounds
from exactgeo.algebra.reals.real import Real
from exactgeo.brep.classification import classify
from exactgeo.brep.solid import Solid
from exactgeo.errors import UndecidedError
from exactgeo.queries.distance.signed import signed_distance
from exactgeo.queries.intersection.rays import first_hit
from exactgeo.reference import inputs, margins
from exactgeo.reference.draws import Draws
from exactgeo.reference.kind import Answered, Inputs
from exactgeo.reference.space.scene import LEAST_EXPONENT, OFF_TIES
from exactgeo.results import Json
from exactgeo.shapes.parametric import Parametric

Point = Sequence[Fraction]

_TRIES = 200
_GAPS = (*[0.0] * 6, *(2.0**exponent for exponent in range(-44, 0, 2)))
_GRID_BITS = 4  # The box's corners are multiples of about this share of its width.
_POINT_BITS = 160
_DISTANCE_BITS = (12, 30, 45, 60)  # Tried until both bounds give one margin.


class Probes:
    """A solid under the name that its cases give it. Each family's point is exact, and is then rounded to doubles."""

    def __init__(self, name: str, solid: Solid) -> None:
        self.name, self.solid = name, solid

    @cached_property
    def box(self) -> list[list[float]]:
        """Two corners around the solid, on a grid so coarse that no machine's rounding shows."""
        ends = self.solid.bounding_box(Fraction(1, 2**30))
        step = Fraction(2) ** (floor_log2(max(each.width for each in ends) * OFF_TIES) - _GRID_BITS)
        lower = [floor(each.lower / step - Fraction(1, 7)) for each in ends]
        upper = [ceil(each.upper / step + Fraction(1, 7)) for each in ends]
        return [[float(k * step) for k in corner] for corner in (lower, upper)]

    def case(self, point: Point) -> Inputs:
        return [inputs.solid(self.name, self.box), inputs.point([float(x) + 0.0 for x in point])]

    def drawn(self, family: Callable[[Probes, Draws], Point], draws: Draws) -> Inputs:
        """Return a family's first case that has an answer, as one in a gap has not.

        A real part may have a gap at every edge, so later tries are ever farther off the family's point.
        """
        for gap in _GAPS:
            with suppress(UndecidedError):
                shapes = self._off(family(self, draws), draws, gap)
                self.location(shapes[1])
                return shapes
        raise UndecidedError(f"every point that was drawn lies in a gap of the solid {self.name}")

    def location(self, at: Json) -> str:
        if (found := classify(self.solid, at["coordinates"]).location) == "gap":
            raise UndecidedError(f"the point lies in a gap of the solid {self.name}, where the file does not say")
        return found

    def answer(self, shape: Json, at: Json) -> Answered:
        location, size = self.location(at), Fraction(inputs.size(shape, at)) * OFF_TIES
        margin, least = 0.0, size / 2**-LEAST_EXPONENT
        for bits in () if location == "boundary" else _DISTANCE_BITS:
            found = signed_distance(self.solid, at["coordinates"], tol=size / 2**bits)
            margin, most = (margins.margin(x, size) if x >= least else 0.0 for x in (found.lower, found.upper))
            if margin == most:
                break
        return {"location": location}, margin

    def generic(self, draws: Draws) -> Point:
        return [Fraction(a) + Fraction(b - a) * Fraction(draws.share()) for a, b in zip(*self.box)]

    def near(self, draws: Draws) -> Point:
        """Return where a random ray first meets a face."""
        for _ in range(_TRIES):
            origin, target = self.generic(draws), self.generic(draws)
            if hit := first_hit(self.solid, origin, [b - a for a, b in zip(origin, target)]):
                return [a + Fraction(float(hit.t)) * (b - a) for a, b in zip(origin, target)]
        raise UndecidedError(f"no ray that was drawn meets the solid {self.name}")

    def edge(self, draws: Draws) -> Point:
        if not self.solid.edges:
            return self.near(draws)
        curve = draws.choice(self.solid.part.edges).curve
        lower, upper = (Fraction(float(Real(t))) for t in curve.domain)
        t = lower + (upper - lower) * Fraction(draws.integer(1, 15), 16)
        point = curve(t, tol=self._step / 2**64) if isinstance(curve, Parametric) else curve(t)
        return self._placed([x.midpoint if isinstance(x, Interval) else x for x in point])

    def vertex(self, draws: Draws) -> Point:
        vertices = self.solid.part.vertices
        return self._placed(draws.choice(vertices).point) if vertices else self.near(draws)

    def level(self, draws: Draws) -> Point:
        """A ray from the point along an axis meets a vertex or an edge."""
        target, axis = (self.vertex if draws.one_in(2) else self.edge)(draws), draws.below(3)
        return [*target[:axis], self.generic(draws)[axis], *target[axis + 1 :]]

    def extension(self, draws: Draws) -> Point:
        """The point is in line with an edge's ends, beyond them: on a plane face's surface, though not on the face."""
        if not (edges := [edge for edge in self.solid.part.edges if edge.start != edge.end]):
            return self.level(draws)
        edge, share = draws.choice(edges), Fraction(draws.choice((-2, -1, 9, 10)), 8)
        return self._placed([a + share * (b - a) for a, b in zip(edge.start.point, edge.end.point)])

    def close(self, draws: Draws, gap: float) -> Inputs:
        """The point is just off a face, an edge or a vertex."""
        return self._off(draws.choice((self.near, self.near, self.edge, self.vertex))(draws), draws, gap)

    def _off(self, start: Point, draws: Draws, gap: float) -> Inputs:
        length = Fraction(gap * inputs.size(*self.case(start)))
        return self.case([x + length * Fraction(draws.coordinate() / 8) for x in start])

    @cached_property
    def _step(self) -> Fraction:
        return Fraction(2) ** (floor_log2(Fraction(max(map(abs, (*self.box[0], *self.box[1]))))) - _POINT_BITS)

    def _placed(self, point: Point) -> Point:
        """Round to a grid, so that a coordinate that is zero in disguise becomes zero."""
        step = self._step
        return [round(bounds(x, step / 2**32)[0] / step) * step for x in self.solid.placement(tuple(point))]


FAMILIES: dict[str, Callable[[Probes, Draws], Point]] = {
    "generic": Probes.generic,
    "near": Probes.near,
    "edge": Probes.edge,
    "vertex": Probes.vertex,
    "level": Probes.level,
    "extension": Probes.extension,
}
