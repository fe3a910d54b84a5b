"""The doors: read the arguments, choose the charts, search, and word the answer in the surfaces' own parameters."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product

import numpy as np

from exactgeo.algebra.numbers import RationalLike, count, positive
from exactgeo.algebra.reals.interval import Interval
from exactgeo.errors import InputError, UndecidedError, blame
from exactgeo.kernels.box_tree import Boxes
from exactgeo.kernels.branches import JOINT_LENGTH
from exactgeo.queries.intersection.surfaces.charts import Chart, PieceChart, SplineChart
from exactgeo.queries.intersection.surfaces.framed_charts import framed_chart
from exactgeo.queries.intersection.surfaces.known import Known
from exactgeo.queries.intersection.surfaces.results import Branch, Contact, ParameterBox, SurfaceIntersection
from exactgeo.queries.intersection.surfaces.search import BUDGET, Box, Budget, Search
from exactgeo.queries.intersection.surfaces.windows import Charts
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.geometry import Surface, numeric_shape
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.shape import derived
from exactgeo.shapes.splines.tensor import grid_of

# Ordinary input is decided within so many steps, and never reaches algebra.
_FIRST_STEPS = 20_000


def intersect_surfaces(a: Surface, b: Surface, tol: RationalLike, budget: int | None) -> SurfaceIntersection:
    width, steps = read_options(tol, budget)
    charts, left = charts_of(a, b), Budget(steps)
    known = Known(charts)
    overlaps: tuple[ParameterBox, ...] = ()
    search = Search(charts, width, Budget(min(steps, _FIRST_STEPS)))
    if search.open:
        from exactgeo.queries.intersection.surfaces import degenerate

        with suppress(UndecidedError):  # A tie between transcendental numbers leaves it all to the search.
            overlaps, is_all = degenerate.overlaps((a, b), search)
            if is_all:
                return SurfaceIntersection((), (), overlaps, (), width, (a, b), steps)
            known = known if overlaps else degenerate.explained((a, b), search, width, left)
        if not overlaps:
            joints = np.array(known.joints, float).reshape(-1, JOINT_LENGTH)
            search = Search(known.charts, width, left, holes=known.holes, joints=joints)
    chains, boxes = search.chains(known.star_at)
    branches, points, stars = known.assembled(chains, not boxes)
    points += [Contact(place.point, place.parameters) for place in search.touches]
    unresolved = parameter_boxes(charts, [*boxes, *stars])
    return SurfaceIntersection(in_order(branches), tuple(points), overlaps, unresolved, width, (a, b), steps)


def read_options(tol: RationalLike, budget: int | None) -> tuple[Fraction, int]:
    return positive(tol, "tol"), BUDGET if budget is None else count(budget, "budget")


def charts_of(a: Surface, b: Surface) -> Charts:
    """Return both charts. An unbounded surface's covers all that the other can reach."""
    if a.domain is None and b.domain is None:
        raise InputError(
            "both surfaces are unbounded; bound one of them with restrict(u=(lower, upper), v=(lower, upper))"
        )
    if a.domain is None:
        second = chart_of(b, "b")
        return chart_of(a, "a", second.boxes), second
    first = chart_of(a, "a")
    return first, chart_of(b, "b", first.boxes if b.domain is None else None)


def chart_of(surface: Surface, name: str, others: Boxes | None = None) -> Chart:
    with blame(name):
        numeric_shape(surface)
        if surface.dimension != 3:
            raise InputError(f"a surface must have 3 coordinates to be intersected, not {surface.dimension}")
        if surface.domain is None:
            if others is None or not isinstance(surface, FramedSurface):
                raise InputError("the surface is unbounded; bound it with restrict(u=(lower, upper), v=(lower, upper))")
            return framed_chart(surface.framed, others)
        return derived(surface, Chart, lambda: _bounded_chart(surface))


def _bounded_chart(surface: Surface) -> Chart:
    if isinstance(surface, FramedSurface):
        return framed_chart(surface.framed, None)
    if isinstance(surface, NURBSSurface) and not grid_of(surface).is_irrational:
        return SplineChart(surface)
    return PieceChart(surface)


def in_order(branches: Sequence[Branch]) -> tuple[Branch, ...]:
    """Open branches come first, and then the order is that of the first points."""
    if len(branches) < 2:
        return tuple(branches)
    return tuple(sorted(branches, key=lambda branch: (branch.is_closed, np.asarray(branch)[0].tolist())))


def parameter_boxes(charts: Charts, boxes: Iterable[Box]) -> tuple[ParameterBox, ...]:
    found = (
        pair
        for box in boxes
        for pair in product(charts[0].parameter_boxes(box[:2]), charts[1].parameter_boxes(box[2:]))
    )
    return tuple(
        ParameterBox(*(tuple(Interval(*ends) for ends in side) for side in pair)) for pair in sorted(set(found))
    )
