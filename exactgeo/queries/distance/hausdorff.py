"""`hausdorff`: how far a curve strays from a curve or a surface.

Each stretch of a curve is matched with a polynomial path through its nearest points, and exact Bernstein coefficients
bound the distance between matched points. So shapes that nearly coincide need few stretches. `budget` counts the cuts
between them.
"""

from __future__ import annotations

from fractions import Fraction
from operator import itemgetter
from typing import Any

from exactgeo.algebra.numbers import RationalLike, count, to_text
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy_arithmetic import value
from exactgeo.errors import InputError, UndecidedError, quote
from exactgeo.progress import counted
from exactgeo.queries.distance.bodies import Body, finer, read_body, read_pair, with_fitted_curves
from exactgeo.queries.distance.deviation import Deviation
from exactgeo.queries.distance.doubles import Location
from exactgeo.queries.distance.matching import Cover
from exactgeo.queries.distance.numerals import decimal_bounds
from exactgeo.queries.distance.parts import BezierPart, Hull, Mix, Place
from exactgeo.queries.distance.queries import BUDGET, TOL, Measurable, read_tol
from exactgeo.queries.distance.results import PointPair
from exactgeo.queries.distance.search import scene_size
from exactgeo.queries.framed.extremes import farthest_candidates, has_extremes
from exactgeo.queries.framed.feet import distance_bounds, possible_feet
from exactgeo.queries.framed.places import Pair
from exactgeo.results import Json
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.geometry import Surface
from exactgeo.shapes.piecewise.rational import Span


class Hausdorff(PointPair):
    """Proved bounds on a Hausdorff distance, and a point on each shape.

    The point on the shape that `farthest` names is at least `lower` from all of the other shape, and at most `upper`
    from the other point.
    """

    __slots__ = ("_covers", "_farthest", "_lower")

    def __init__(
        self, bodies: tuple[Body, Body], bounds: Interval, found: Location, farthest: int, covers: list[Cover]
    ) -> None:
        super().__init__(bodies, bounds.upper, found)
        self._lower, self._farthest, self._covers = bounds.lower, farthest, covers

    @property
    def lower(self) -> Fraction:
        return self._lower

    @property
    def upper(self) -> Fraction:
        return self._reach

    @property
    def directed(self) -> bool:
        return len(self._covers) == 1

    @property
    def farthest(self) -> str:
        """The argument that strays most: "a" or "b"."""
        return "ab"[self._farthest]

    def to_json(self) -> Json:
        bounds = {"lower": to_text(self.lower), "upper": to_text(self.upper)}
        return {**bounds, "directed": self.directed, "farthest": self.farthest, **super().to_json()}

    def certificate(self) -> Json:
        """Return a proof of both bounds, for `exactgeo.check`."""
        from exactgeo.queries.distance.evidence import hausdorff_certificate

        bounds = Interval(self.lower, self.upper)
        return hausdorff_certificate(self._bodies, bounds, self._location, self._farthest, self._covers)

    def _identity(self) -> tuple[object, ...]:
        return self.lower, self.directed, self.farthest, *super()._identity()

    def __reduce__(self) -> tuple[object, ...]:
        bounds = Interval(self.lower, self.upper)
        return Hausdorff, (self._bodies, bounds, self._location, self._farthest, self._covers)

    def __repr__(self) -> str:
        lower, upper = decimal_bounds(self.lower, self.upper)
        return f"Hausdorff(lower={lower!r}, upper={upper!r}{', directed=True' * self.directed})"


class FramedHausdorff(Hausdorff):
    """How far curves stray from the whole of an elementary surface. The point on that is the exact foot `at`."""

    __slots__ = ("_at", "_surface")

    def __init__(
        self, body: Body, surface: FramedSurface, bounds: Interval, found: tuple[int, Place], at: Pair
    ) -> None:
        super().__init__((body, body), bounds, (found, found), 0, [[]])
        self._surface, self._at = surface, at

    @property
    def parameters(self) -> tuple[Any, Any]:
        return super().parameters[0], self._at

    @property
    def indices(self) -> tuple[int | None, None]:
        return super().indices[0], None

    @property
    def inputs(self) -> tuple[Any, ...]:
        return self._bodies[0].given, self._surface

    def certificate(self) -> Json:
        raise InputError("a deviation from an elementary surface has no certificate")

    def _find_points(self) -> tuple[object, object]:
        part, place = self._parts()[0]
        return part.point(place, 0), tuple(map(value, self._surface.framed.point_at(*self._at)))

    def _identity(self) -> tuple[object, ...]:
        return self.lower, self.upper, self._bodies[0].source, self._surface

    def __hash__(self) -> int:
        return hash((self.lower, self.upper))

    def __reduce__(self) -> tuple[object, ...]:
        bounds = Interval(self.lower, self.upper)
        return FramedHausdorff, (self._bodies[0], self._surface, bounds, self._location[0], self._at)


def hausdorff(
    a: Measurable, b: Measurable, *, tol: RationalLike = TOL, directed: bool = False, budget: int = BUDGET
) -> Hausdorff:
    """Return bounds, at most `tol` apart, on how far a point of either shape can be from the other shape.

    With `directed`, it is how far a point of `a` can be from `b`. Each is a curve, a point or a list of these, and a
    directed `b` may hold surfaces. `UndecidedError` is raised if the curves are cut more than `budget` times.

    >>> from exactgeo import Bezier
    >>> arch, chord = Bezier([(0, 0), (1, 2), (2, 0)]), Bezier([(0, 0), (2, 0)])
    >>> found = hausdorff(arch, chord)
    >>> found.lower <= 1 <= found.upper, found.farthest, found.parameters[0]
    (True, 'a', Fraction(1, 2))
    >>> round(float(hausdorff(chord, arch, directed=True).upper), 9)
    0.866025404
    """
    width, budget = read_tol(tol), count(budget, "budget")
    if not isinstance(directed, bool):
        raise InputError(f"directed must be True or False, not {quote(directed)}")
    if directed and isinstance(b, FramedSurface) and has_extremes(b.framed) and not isinstance(a, Surface):
        return _from_elementary(read_body(a, "a", fits_curves=True), b, width)
    first, second = map(with_fitted_curves, read_pair(a, b), "ab")
    _require_measurable(first, "a", "swap a and b, and give directed=True")
    _require_measurable(second, "b", None if directed else "give directed=True")
    while 16 * (first.slack + second.slack) > width:
        first, second = finer(first), finer(second)
    return _measure((first, second), width, directed, budget)


def _require_measurable(body: Body, name: str, mend_for_a_surface: str | None) -> None:
    if not body.parts:
        raise InputError(f"{name} is empty, so there is no Hausdorff distance")
    if body.has_surface and mend_for_a_surface:
        raise InputError(f"{name} is a surface, and only curves and points can stray from one; {mend_for_a_surface}")
    if any(not part.is_rational or (isinstance(part, Hull) and len(part.vertices) > 1) for part in body.parts):
        raise InputError(f"{name} must be made of points, curves or surfaces, not of polytopes or functions")


def _from_elementary(body: Body, surface: FramedSurface, tol: Fraction) -> FramedHausdorff:
    _require_measurable(body, "a", "swap a and b, and give directed=True")
    if body.dimension != 3:
        raise InputError(f"a has {body.dimension} coordinates, but b has 3")
    while 16 * body.slack > tol:
        body = finer(body)
    plain, shortfall, samples = surface.framed, tol / 256, []
    for index, part in enumerate(counted(body.parts, "spans")):
        if isinstance(part, BezierPart):
            found = farthest_candidates(plain, Span(part.shape), shortfall)
            places: list[tuple[Place, Any]] = [((t,), part.shape(t)) for t in found]
        else:
            places = [(Mix.of([0], [1]), part.landmarks()[0])]
        for place, point in places:
            samples.append((*distance_bounds(possible_feet(plain, point), shortfall), (index, place)))
    lower, _, foot, farthest = max(samples, key=itemgetter(0))
    upper = max(sample[1] for sample in samples) + shortfall
    bounds = Interval(max(lower - body.slack, Fraction(0)), upper + body.slack)
    return FramedHausdorff(body, surface, bounds, farthest, foot.at)


def _measure(bodies: tuple[Body, Body], tol: Fraction, directed: bool, budget: int) -> Hausdorff:
    slack, size = bodies[0].slack + bodies[1].slack, scene_size(bodies)
    searches = [Deviation(*pair, tol - 2 * slack, size, budget) for pair in (bodies, bodies[::-1])[: 2 - directed]]

    def bounds(*more: Fraction) -> Interval:
        lower, upper = max(each.lower for each in searches), max(*(each.upper for each in searches), *more)
        return Interval(max(lower - slack, Fraction(0)), upper + slack)

    try:
        for search in sorted(searches, key=lambda each: -each.lower):
            search.known = max(each.lower for each in searches)
            search.run()
        side = max(range(len(searches)), key=lambda k: searches[k].best.found.lower)
        nearest = searches[side].nearest_to_best()
    except UndecidedError as error:
        raise UndecidedError(str(error), bounds(Fraction(0))) from None
    here, there = (nearest.part, nearest.place), nearest.foot
    location = (there, here) if side else (here, there)
    return Hausdorff(bodies, bounds(nearest.found.upper), location, side, [each.cover() for each in searches])
