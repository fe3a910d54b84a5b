"""The places of a control point at which curvature or torsion keeps its sign."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from exactgeo.algebra.numbers import Coordinates, RationalLike, count, floor_log2, positive, to_text
from exactgeo.algebra.numbers import point as exact_point
from exactgeo.algebra.reals.algebraic import ExactReal
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import UndecidedError
from exactgeo.polytopes.faces import FaceLattice
from exactgeo.polytopes.hull import Hull, empty, of_cone
from exactgeo.polytopes.polytope import Polytope, from_hull, hull_of
from exactgeo.polytopes.vectors import Vector, cartesian, dot, homogeneous, read_point
from exactgeo.progress import counted
from exactgeo.queries.convex_domains import evidence as domain_evidence
from exactgeo.queries.convex_domains.conditions import Conditions
from exactgeo.queries.convex_domains.inner_outer import InnerOuter
from exactgeo.queries.convex_domains.placement import Placement, least_bending, place_near
from exactgeo.results import Json, Result, exact_json
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.geometry import RangeLike
from exactgeo.shapes.nurbs import NURBS


class ConvexDomain(Result):
    """What `convex_domain` returns. Everything but `contains` is about the part within the box.

    The `box` is by default that of the control points, grown on every side by its longest edge. Parameters in
    `forced_zeros` are exempt. `nearest` and `fairest` return `(point, move, margin, curve)`, with the curve after the
    move. The margin is a distance from every facet of `inner`, rounded up by less than 2⁻⁶⁴ of itself.

    - A span that the point does not move must have the sign too, or the domain is empty. `interval` leaves it out.
    - A planar corner may be straight but may not turn the other way. The two ends of a closed curve form no corner.
    - A jump is no corner, but the one place that closes it makes one. If that alone turns the other way and would be a
      hole in `inner`, the question is refused: join the pieces with `remove_knot`, or stop the `interval` at the jump.
    - One index moves one entry of `points`, even where a closed or periodic curve repeats it.
    - Corners and forced zeros can leave a domain with no interior. Then `measure` is 0 and `inner` is empty, but
      `is_empty` is false.
    - After `budget` rounds of refinement, `UndecidedError` carries bounds on the measure. By default that happens only
      on the very edge of being empty.
    - A curved boundary needs about 1/√`rtol` facets. `limits.DOMAIN_CELLS` stops a tolerance that is out of reach.
    """

    __slots__ = ("_conditions", "_cuts", "_inner", "_measure", "_outer")

    def __init__(
        self, conditions: Conditions, inner: Hull, outer: Hull, measure: Interval, cuts: Sequence[domain_evidence.Cut]
    ) -> None:
        self._conditions, self._measure, self._cuts = conditions, measure, list(cuts)
        self._inner, self._outer = from_hull(inner), from_hull(outer)

    @property
    def inner(self) -> Polytope:
        """A polytope whose interior is inside the domain."""
        return self._inner

    @property
    def outer(self) -> Polytope:
        """A polytope that holds the domain."""
        return self._outer

    @property
    def measure(self) -> Interval:
        """An enclosure of the area or volume."""
        return self._measure

    @property
    def is_empty(self) -> bool:
        return self._outer.is_empty

    @property
    def box(self) -> tuple[tuple[Fraction, Fraction], ...]:
        return self._conditions.box

    @property
    def forced_zeros(self) -> tuple[tuple[ExactReal, ExactReal], ...]:
        """The ranges `(lo, hi)` of parameters where the sign is zero wherever the point is put."""
        return self._conditions.forced_zeros

    def contains(self, point: Coordinates) -> bool:
        """Whether the curve keeps its sign with the control point there. It uses neither polytope, nor the box."""
        return self._conditions.hold_at(read_point(point, self._conditions.dimension, "point"))

    __contains__ = contains

    def nearest(self, point: Coordinates | None = None, *, margin: RationalLike = "1e-6") -> Placement:
        """Return the place nearest to `point`, by default the control point, that is `margin` inside `inner`."""
        target = self._conditions.place if point is None else exact_point(point, self._conditions.dimension)
        return place_near(self._conditions, self._inner, target, positive(margin, "margin"))

    def fairest(self, *, margin: RationalLike = "1e-6") -> Placement:
        """Return the place with the least bending energy ∫|C''|² dt that is `margin` inside `inner`.

        With weights the energy is not rational, and the place is within `margin` / 10**6 of the best one.
        """
        return self.nearest(least_bending(self._conditions, positive(margin, "margin") / 2**21), margin=margin)

    @property
    def inputs(self) -> tuple[object, ...]:
        return self._conditions.arguments()[:2]

    def to_json(self) -> Json:
        return {
            "empty": self.is_empty,
            "measure": self._measure.to_json(),
            "box": [list(map(to_text, side)) for side in self.box],
            "inner": self._inner.to_json(),
            "outer": self._outer.to_json(),
            "forced_zeros": exact_json(self.forced_zeros),
        }

    def certificate(self) -> Json:
        """Return a proof that the domain is empty, or else that the interior of `inner` is inside it."""
        if self.is_empty:
            return domain_evidence.empty_certificate(self._conditions, self._cuts)
        return domain_evidence.inner_certificate(self._conditions, self._inner)

    def _key(self) -> tuple[object, ...]:
        return self._conditions.arguments(), self._inner, self._outer

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, ConvexDomain) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[object, ...]:
        return ConvexDomain, (self._conditions, hull_of(self._inner), hull_of(self._outer), self._measure, self._cuts)

    def __repr__(self) -> str:
        state = "empty" if self.is_empty else f"{len(hull_of(self._inner).vertices)} inner vertices"
        return f"<convex domain of control point {self._conditions.index}: {state}>"


def convex_domain(
    curve: Bezier | NURBS,
    index: int,
    *,
    sign: int = 1,
    box: Sequence[RangeLike] | None = None,
    rtol: RationalLike = "1e-4",
    interval: RangeLike | None = None,
    budget: int = 200,
) -> ConvexDomain:
    """Return the places of control point `index` at which curvature (2D) or torsion (3D) has `sign` throughout.

    `box` has a pair (lo, hi) for each axis, and `interval` is a pair of parameters. The width of the result's
    `measure` is at most `rtol` times its lower end. After `budget` rounds of refinement it raises `UndecidedError`,
    which by default happens only on the very edge of being empty.

    >>> from exactgeo import Bezier
    >>> domain = convex_domain(Bezier([(0, 0), (1, -1), (2, 0)]), 1, box=[(0, 2), (-1, 1)])
    >>> domain.inner, domain.measure
    (Polytope([(0, -1), (0, 0), (2, -1), (2, 0)]), Interval(2, 2))
    >>> domain.contains((50, "-1e-99")), domain.contains((1, 0))
    (True, False)
    """
    rtol, budget = positive(rtol, "rtol"), count(budget, "budget", 1)
    conditions = Conditions(curve, index, sign, box, interval)
    polytopes = InnerOuter(conditions)
    bits = max(-floor_log2(rtol), 1)
    # Deep cuts go first, since they shrink the outer polytope and so let most other cells be dropped.
    grade, goal = 1, max(bits - 2, 1)
    for _ in counted(iter(range(budget)), "rounds"):
        if not polytopes.is_solid():
            return _without_interior(polytopes, budget)
        if polytopes.refine(grade):
            continue
        if grade >= goal or not polytopes.cells:
            inner, outer, measure = _measured(polytopes, bits + 64)
            if measure.width <= rtol * measure.lower:
                conditions.require_no_hole(inner)
                return ConvexDomain(conditions, inner, outer, measure, ())
            goal = grade + 1 + (floor_log2(measure.width / measure.lower / rtol) if measure.lower else 0)
        grade = min(grade + 4, goal)
    measure = _measured(polytopes, 64)[2]
    state = "within rtol" if measure.lower else "either empty or not"
    raise UndecidedError(f"after {budget} rounds the domain is not proved {state}", measure)


def _measured(polytopes: InnerOuter, bits: int) -> tuple[Hull, Hull, Interval]:
    inner, outer = polytopes.inner(), of_cone(polytopes.outer, polytopes.conditions.dimension)
    if inner == outer:
        volume = FaceLattice(inner).volume()
        return inner, outer, Interval(volume, volume)
    return inner, outer, Interval(FaceLattice(inner).volume_bounds(bits)[0], FaceLattice(outer).volume_bounds(bits)[1])


def _without_interior(polytopes: InnerOuter, budget: int) -> ConvexDomain:
    """The measure is zero. Cut off the middle of what is left, until it is in the domain or nothing is left."""
    conditions, zero = polytopes.conditions, Interval(0, 0)
    nothing, present = empty(conditions.dimension), homogeneous(conditions.place)
    is_met = all(dot(wall, present) >= 0 for wall in conditions.walls()) and conditions.hold_at(present)
    for _ in range(budget):
        outer = of_cone(polytopes.outer, conditions.dimension)
        if not outer.vertices:
            return ConvexDomain(conditions, nothing, nothing, zero, domain_evidence.needed_cuts(polytopes, None))
        middle: Vector = homogeneous(
            sum(column, Fraction(0)) / len(column) for column in zip(*map(cartesian, outer.vertices))
        )
        if is_met or conditions.hold_at(middle):
            return ConvexDomain(conditions, nothing, outer, zero, ())
        # A sample's row is not negative on the polytope, so if it is zero in the middle it is zero all over.
        for row, samples in polytopes.samples.items():
            if not dot(row, middle) and any(sample.is_strict() for sample in samples):
                return ConvexDomain(conditions, nothing, nothing, zero, domain_evidence.needed_cuts(polytopes, row))
        if not polytopes.exclude(middle):
            break
    raise UndecidedError("the domain has no interior, but is not proved either empty or not", zero)


def conditions_of(domain: ConvexDomain) -> Conditions:
    return domain._conditions
