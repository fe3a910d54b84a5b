"""Where curves and paths meet each other, or themselves."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING, cast, overload

from exactgeo.algebra.numbers import RationalLike, count
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.real import Real
from exactgeo.errors import InputError
from exactgeo.progress import counted
from exactgeo.queries.implicit.hypersurface import Hypersurface
from exactgeo.queries.intersection import curve_curve_filter
from exactgeo.queries.intersection.curve_curve_exact import Contacts, contacts
from exactgeo.queries.intersection.results import Crossing, Intersection, Meetings, Overlap
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.geometry import Curve, Surface
from exactgeo.shapes.piecewise.piecewise import PiecewiseCurve, Site, any_curve, is_rational, piecewise_curve
from exactgeo.shapes.shape import Shape

if TYPE_CHECKING:
    from exactgeo.queries.intersection.surfaces.results import SurfaceIntersection
    from exactgeo.shapes.piecewise.general import GeneralSpan

Sites = tuple[Site, Site]

BUDGET = 10_000


@overload
def intersect(a: Curve, b: Curve | Surface | Hypersurface, *, budget: int | None = ...) -> Intersection: ...
@overload
def intersect(a: Surface | Hypersurface, b: Curve, *, budget: int | None = ...) -> Intersection: ...
@overload
def intersect(a: Surface, b: Surface, *, tol: RationalLike = ..., budget: int | None = ...) -> SurfaceIntersection: ...
def intersect(
    a: Curve | Surface | Hypersurface,
    b: Curve | Surface | Hypersurface,
    *,
    tol: RationalLike = "1e-6",
    budget: int | None = None,
) -> Intersection | SurfaceIntersection:
    """Return every crossing and overlap of two curves or paths, or of one and a surface or `Hypersurface`.

    Pairs of rational curves, arcs and curves with algebraic numbers are always decided. Other formulas are
    subdivided, each pair of pieces `budget` times at most, and a touch without a crossing is an `UndecidedError`.

    Two surfaces give their branches, as polylines within `tol`. What `budget` steps do not decide is `.unresolved`.

    >>> from exactgeo import Bezier
    >>> cup, cap = Bezier([(-1, 1), ("1/2", -2), (2, 4)]), Bezier([(-2, -4), ("1/2", 6), (3, -9)])
    >>> intersect(cup, cap).crossings
    (Crossing(s=1/3, t=2/5, tangent=True, multiplicity=2),)
    >>> intersect(cup, cup.split("1/4")[1].reverse()).overlaps
    (Overlap(s=(1/4, 1), t=(1, 0)),)
    """
    if curve_curve_filter.is_plain(a, b):
        if (proved := curve_curve_filter.screen_plain(a, b)) is not None:
            return Intersection(proved, (), (a, b))
        return Intersection(*_gather(piecewise_curve(a, "a"), piecewise_curve(b, "b"), [], [(0, 0)]), (a, b))
    if isinstance(a, Surface) and isinstance(b, Surface):
        from exactgeo.queries.intersection.surfaces.queries import intersect_surfaces

        return intersect_surfaces(a, b, tol, budget)
    if isinstance(a, FramedSurface) or isinstance(b, FramedSurface):
        from exactgeo.queries.intersection.framed import intersect_with_framed

        return Intersection(*intersect_with_framed(a, b), (a, b))
    if isinstance(a, Shape) and isinstance(b, Shape):
        if a.dimension != b.dimension:
            raise InputError(f"a has {a.dimension} coordinates, but b has {b.dimension}; put both in one space")
        if isinstance(a, Curve) != isinstance(b, Curve):
            from exactgeo.queries.intersection.curve_surface import intersect_with_surface

            return Intersection(
                *intersect_with_surface(a, b, BUDGET if budget is None else count(budget, "budget")), (a, b)
            )
    elif isinstance(a, Hypersurface) or isinstance(b, Hypersurface):
        from exactgeo.queries.intersection.curve_hypersurface import intersect_with_hypersurface

        return Intersection(*intersect_with_hypersurface(a, b), (a, b))
    build = piecewise_curve if is_rational(a, "a") and is_rational(b, "b") else _general_curve
    return Intersection(*meet(build(a, "a"), build(b, "b"), BUDGET if budget is None else budget), (a, b))


@overload
def self_intersections(curve: Curve, *, budget: int | None = ...) -> Intersection: ...
@overload
def self_intersections(curve: Surface, *, tol: RationalLike = ..., budget: int | None = ...) -> SurfaceIntersection: ...
def self_intersections(
    curve: Curve | Surface, *, tol: RationalLike = "1e-6", budget: int | None = None
) -> Intersection | SurfaceIntersection:
    """Return the crossings and overlaps, with s below t, of a curve or path with itself; or a surface's branches.

    A cusp, a joint, and the place where a closed contour ends and starts, are none. Nor are a closed surface's seam,
    and a border that has collapsed to a point. `tol` and `budget` are as in `intersect`.

    On a surface, each vertex has two places, and each curve is listed once. An unbounded surface must be elementary, or
    an extrusion that does not meet itself.

    - A *seam*, where opposite borders have the same point for every parameter, does not count. Nor does a *pole*, which
      is a border that has collapsed to a point. Both must be exact: the audit closes those that a file's rounding left
      open.
    - A closed branch's first vertex is exact. If the two sheets change places on the way round, it goes round twice.
    - A surface of revolution that meets its axis between its borders has an isolated point there, at two of the u that
      reach it.
    - Round a singular point, such as the end of a crease or a pinch, and where two sheets are tangent or coincide,
      boxes are `.unresolved`. While there are any, a part of a curve may be listed twice. There is no certificate.

    >>> from exactgeo import Bezier
    >>> self_intersections(Bezier([(0, 0), (3, 2), (-1, 2), (2, 0)])).crossings[0].point
    (Algebraic(1), Algebraic('6/7'))
    """
    if isinstance(curve, Surface):
        from exactgeo.queries.intersection.surfaces.self_intersections import surface_self_intersections

        return surface_self_intersections(curve, tol, budget)
    steps = BUDGET if budget is None else budget
    return Intersection(*meet(any_curve(curve, "curve", seams=True), None, steps), (curve,))


def _general_curve(curve: object, name: str, *, seams: bool | None = None) -> PiecewiseCurve:
    from exactgeo.shapes.piecewise.general_curve import general_curve

    return general_curve(curve, name, seams=seams)


def meet(a: PiecewiseCurve, b: PiecewiseCurve | None, budget: int = BUDGET) -> Meetings:
    """Intersect two piecewise curves, or the first with itself."""
    return _gather(a, b, *curve_curve_filter.screen(a, b), count(budget, "budget"))


def _gather(
    a: PiecewiseCurve,
    b: PiecewiseCurve | None,
    proved: list[curve_curve_filter.Ranked],
    declined: list[tuple[int, int]],
    budget: int = BUDGET,
) -> Meetings:
    found = _Findings(a, b, budget)
    for i, j in counted(declined, "pairs of spans"):
        found.add(i, j)
    overlaps = list(found.overlaps())
    exact: list[curve_curve_filter.Ranked] = []
    for (first, second), multiplicities in found.isolated():
        tangent, multiplicity = found.kind(first, second, multiplicities)
        for s, t in product(a.stretches(first), found.b.stretches(second)):
            if s.lower != s.upper or t.lower != t.upper:
                overlaps.append(Overlap(tuple(s), tuple(t)))
            elif b or s.lower != t.lower:  # A contour may start where the last one ends.
                place = s.lower, t.lower, found.point(first, second)
                exact.append((first[0], 0.0, 1.0, Crossing(place, tangent, multiplicity)))
    overlaps += found.constant_parts_at_seams(overlaps)
    crossings = curve_curve_filter.in_order(proved + exact)
    if exact and len(a.contours) + len(found.b.contours) > 2:
        crossings = _without_twins(crossings, {id(each[-1]) for each in exact})
    return crossings, tuple(sorted(overlaps, key=lambda each: (each.s, each.t)))


def _without_twins(crossings: tuple[Crossing, ...], suspects: set[int]) -> tuple[Crossing, ...]:
    """Where a contour starts at the last one's end, both give the same crossing."""
    kept: list[Crossing] = []
    for each in crossings:
        if kept and id(each) in suspects and kept[-1]._located() == each._located():
            multiplicity = each.multiplicity if kept.pop().multiplicity == each.multiplicity else None
            each = Crossing(each._located(), None, multiplicity)
        kept.append(each)
    return tuple(kept)


class _Findings:
    """What exact algebra finds on pairs of spans, gathered across the joints."""

    def __init__(self, a: PiecewiseCurve, b: PiecewiseCurve | None, budget: int) -> None:
        self.a, self.b, self._is_alone, self._budget = a, b or a, b is None, budget
        self._inner: list[tuple[Sites, list[int | None]]] = []
        self._at_ends: dict[Sites, list[int | None]] = defaultdict(list)
        self._arcs: dict[tuple[Sites, bool], Sites] = {}  # From where each starts, and whether t rises, to its end.
        self._arc_ends: list[tuple[int, Algebraic, int, Algebraic]] = []

    def add(self, i: int, j: int) -> None:
        ours, theirs = self.a.spans[i], self.b.spans[j]
        points, arcs = contacts(ours, theirs) if self.a.is_rational else self._general_contacts(i, j)
        is_mirrored = self._is_alone and i == j
        for s, t, multiplicity in points:
            if is_mirrored and s >= t:
                continue
            # Only a place at a span's end can be found twice. To hash the others would cost their polynomials.
            if s in (ours.start, ours.end) or t in (theirs.start, theirs.end):
                self._at_ends[self._named(i, s, j, t)].append(multiplicity)
            else:
                self._inner.append((((i, s), (j, t)), [multiplicity]))
        for start, end in arcs:
            self._arc_ends += [(i, s, j, t) for s, t in (start, end)]
            if not is_mirrored or start[0] < start[1] or end[0] < end[1]:
                first, last = (
                    (self.a.site(i, s, across_seams=False), self.b.site(j, t, across_seams=False))
                    for s, t in (start, end)
                )
                self._arcs[first, start[1] < end[1]] = last

    def _general_contacts(self, i: int, j: int) -> Contacts:
        from exactgeo.queries.intersection.curve_curve_general import general_contacts

        following = self.a.following if self._is_alone else {i: None, j: None}
        joints = [(1, 0)] * (following[i] == j != i) + [(0, 1)] * (following[j] == i)
        spans = cast("list[GeneralSpan]", [self.a.spans[i], self.b.spans[j]])
        return general_contacts(spans[0], spans[1], joints, self._budget, is_alone=self._is_alone and i == j)

    def point(self, first: Site, second: Site) -> tuple[Real, ...]:
        if self.a.is_rational:
            return self.a.spans[first[0]].point(first[1])
        from exactgeo.queries.intersection.curve_curve_general import common_point

        return common_point(self.a.spans[first[0]], first[1], self.b.spans[second[0]], second[1])  # type: ignore[arg-type]

    def isolated(self) -> Iterator[tuple[Sites, list[int | None]]]:
        """Yield the places that are on no overlap, with the multiplicity on each pair of spans there."""
        yield from self._inner
        covered = {self._named(*end) for end in self._arc_ends} if self._at_ends else ()
        for sites, multiplicities in self._at_ends.items():
            if sites not in covered and not (self._is_alone and sites[0] == sites[1]):
                yield sites, multiplicities

    def overlaps(self) -> Iterator[Overlap]:
        """Yield the arcs, each joined to the one that carries on from its end in the same sense."""
        continued = {(end, rises) for (_, rises), end in self._arcs.items()}
        for (start, rises), end in self._arcs.items():
            if (start, rises) not in continued:
                while (end, rises) in self._arcs:
                    end = self._arcs[end, rises]
                first, last = self.b.stretch(*start[1]), self.b.stretch(*end[1])
                s = self.a.stretch(*start[0]).lower, self.a.stretch(*end[0]).upper
                yield Overlap(s, (first.lower, last.upper) if rises else (first.upper, last.lower))

    def constant_parts_at_seams(self, overlaps: list[Overlap]) -> list[Overlap]:
        """Return where a curve is constant on one side of a seam, and an overlap ends on the other side."""
        if not (self.a.has_constant_ends or self.b.has_constant_ends):
            return []
        ends = {sites for end in self._arc_ends if (sites := self._named(*end))[0] != sites[1] or not self._is_alone}
        parts = {
            Overlap(tuple(s), tuple(t))
            for first, second in ends
            for s, t in product(self.a.stretches(first), self.b.stretches(second))
            if s.lower != s.upper or t.lower != t.upper
        }

        def holds(outer: Overlap, s: Sequence[Algebraic], t: Sequence[Algebraic]) -> bool:
            return bool(outer.s[0] <= s[0] and s[1] <= outer.s[1] and min(outer.t) <= t[0] and t[1] <= max(outer.t))

        return [
            part
            for part in parts
            if not any(holds(o, part.s, part.t) or (self._is_alone and holds(o, part.t, part.s)) for o in overlaps)
        ]

    def kind(self, first: Site, second: Site, multiplicities: list[int | None]) -> tuple[bool | None, int | None]:
        """Return whether a crossing is tangent, and its multiplicity."""
        multiplicity = multiplicities[0] if len(set(multiplicities)) == 1 else None
        for piecewise, (index, u) in ((self.a, first), (self.b, second)):
            if piecewise.has_corner((index, u)) or (multiplicity != 1 and piecewise.spans[index].stops_at(u)):
                return None, multiplicity
        return multiplicities[0] != 1, multiplicity

    def _named(self, i: int, s: Algebraic, j: int, t: Algebraic) -> Sites:
        first, second = self.a.site(i, s), self.b.site(j, t)
        return (second, first) if self._is_alone and second < first else (first, second)
