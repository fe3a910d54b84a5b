"""Choose the exact algebra for what a first, short search has left open."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy_arithmetic import bounds, lazy
from exactgeo.queries.intersection.surfaces.charts import Chart, Ends, Index
from exactgeo.queries.intersection.surfaces.coincidence import (
    common_part,
    is_framed_part,
    lies_on_equation,
    shares_a_region,
)
from exactgeo.queries.intersection.surfaces.equations import implicit_of
from exactgeo.queries.intersection.surfaces.known import Known
from exactgeo.queries.intersection.surfaces.results import ParameterBox
from exactgeo.queries.intersection.surfaces.search import Box, Budget, Search, hull
from exactgeo.queries.intersection.surfaces.shared_borders import shared_borders
from exactgeo.queries.intersection.surfaces.tangencies import Tangencies
from exactgeo.shapes.geometry import Surface


def overlaps(surfaces: Sequence[Surface], search: Search) -> tuple[tuple[ParameterBox, ...], bool]:
    """Return the regions that are proved to coincide, and whether they hold every common point."""
    charts = search.charts
    implicits = [implicit_of(*each) for each in zip(surfaces, charts)]
    for own, order in ((0, 1), (1, -1)):
        if surfaces[own].domain is not None and is_framed_part(*surfaces[::order]):
            inner, outer = (_domain(*each) for each in list(zip(surfaces, charts))[::order])
            outer = [
                (a, b) if c <= a and b <= d and not scale.repeats else (c, d)
                for (a, b), (c, d), scale in zip(inner, outer, charts[1 - own].scales)
            ]
            return (_box(*(inner, outer)[::order]),), True
    found = None
    for own, order in ((0, 1), (1, -1)):
        if (part := common_part(charts[own], charts[1 - own])) is not None and (found is None or part[0]):
            found = (_box(*part[1:][::order]),), part[0]
            if part[0]:
                return found
    boxes = [cluster.box for cluster in search.open]
    for own, guest in enumerate(implicits[::-1]):
        if guest is not None and lies_on_equation(charts[own], implicits[own], guest):
            samples = [[a + (b - a) * Fraction(k, 97) for (a, b), k in zip(box[2 * own :], (45, 52))] for box in boxes]
            if shares_a_region(surfaces[own], charts[own], guest, samples):
                boxes += [list(arc.tube.box) for arc in search.arcs]
                sides = (
                    _within(
                        hull([each for box in boxes for each in chart.parameter_boxes(box[2 * k : 2 * k + 2])]),
                        _domain(surface, chart),
                    )
                    for k, (surface, chart) in enumerate(zip(surfaces, charts))
                )
                return (_box(*sides),), True
    return found or ((), False)


def _domain(surface: Surface, chart: Chart) -> list[Ends]:
    ranges = surface.domain or [(scale.breaks[0], scale.breaks[-1]) for scale in chart.scales]
    width = Fraction(1, 2**64)
    return [(bounds(lazy(lower), width)[0], bounds(lazy(upper), width)[1]) for lower, upper in ranges]


def _within(box: Box, domain: Box) -> Box:
    return [(max(a, c), min(b, d)) for (a, b), (c, d) in zip(box, domain)]


def _box(first: Box, second: Box) -> ParameterBox:
    return ParameterBox(*(tuple(Interval(*ends) for ends in side) for side in (first, second)))


def explained(surfaces: Sequence[Surface], search: Search, tol: Fraction, budget: Budget) -> Known:
    """Take the host that leaves the fewest doubts; or else shared borders, which need no equation."""
    charts, best = search.charts, None
    guests = [implicit_of(*each) for each in zip(surfaces[::-1], charts[::-1])]
    hosts = [(host, guest) for host, guest in enumerate(guests) if guest is not None and charts[host].is_rational]
    for host, guest in sorted(hosts, key=lambda each: each[1].equation.total_degree()):
        indices = _pieces(charts[host], [cluster.box[2 * host : 2 * host + 2] for cluster in search.open])
        share = Budget(budget.left // 3)
        known = Tangencies(charts, host, guest, tol, share).explain(indices)
        budget.left -= budget.left // 3 - share.left
        if known.holes or known.charts != charts:
            best = known if best is None or known.doubts < best.doubts else best
            if not known.doubts:
                return known
    borders = shared_borders(charts, tol)
    return best if best is not None and not borders.joints else borders


def _pieces(chart: Chart, boxes: Sequence[Box]) -> list[Index]:
    """Return the pieces that some boxes meet."""
    found = set()
    for box in boxes:
        sides = (
            {
                i % scale.count
                for i in range(math.ceil(lower) - 1, math.floor(upper) + 1)
                if scale.repeats or 0 <= i < scale.count
            }
            for (lower, upper), scale in zip(box, chart.scales)
        )
        found |= {(i, j) for i, j in product(*sides)}
    return sorted(found)
