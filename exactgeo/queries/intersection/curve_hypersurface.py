"""Where a curve or path meets all the zeros of a polynomial. Those have no parameters, so each is given as `()`."""

from __future__ import annotations

from collections import defaultdict
from functools import partial
from itertools import chain

from flint import fmpz_mpoly

from exactgeo.algebra.polynomials.subresultants import divides
from exactgeo.algebra.reals.algebraic import minimal_polynomial, unit_roots
from exactgeo.errors import InputError
from exactgeo.progress import counted
from exactgeo.queries.implicit.hypersurface import Hypersurface, integer_polynomial
from exactgeo.queries.intersection.curve_surface import Kind, along_contour, swapped
from exactgeo.queries.intersection.curve_surface_exact import on_span
from exactgeo.queries.intersection.results import Crossing, Meetings, Overlap
from exactgeo.shapes.piecewise.piecewise import PiecewiseCurve, Site, any_curve


def intersect_with_hypersurface(a: object, b: object) -> Meetings:
    """Intersect a curve and a hypersurface, in either order."""
    if isinstance(b, Hypersurface):
        return hypersurface_meetings(any_curve(a, "a"), b)
    assert isinstance(a, Hypersurface)
    return swapped(hypersurface_meetings(any_curve(b, "b"), a))


def hypersurface_meetings(piecewise: PiecewiseCurve, surface: Hypersurface) -> Meetings:
    """Return the crossings and overlaps, in order along the curve."""
    if piecewise.dimension != surface.dimension:
        raise InputError(
            f"the curve has {piecewise.dimension} coordinates, but the hypersurface has {surface.dimension}; "
            "put both in one space"
        )
    equation = integer_polynomial(surface)
    if not piecewise.is_rational:
        from exactgeo.queries.intersection.curve_surface_general import equation_meetings

        return equation_meetings(piecewise, equation, lambda _: [()], is_whole=True)  # type: ignore[arg-type]
    crossings, overlaps = zip(*(_of_contour(piecewise, contour, equation) for contour in piecewise.contours))
    return tuple(sorted(chain(*crossings), key=lambda each: each.s)), tuple(chain(*overlaps))


def _of_contour(
    piecewise: PiecewiseCurve, contour: range, equation: fmpz_mpoly
) -> tuple[list[Crossing], list[Overlap]]:
    multiplicities, stretches = defaultdict(set), []
    for index in counted(contour, "spans"):
        span = piecewise.spans[index]
        if along := on_span(equation, span):
            for root, times in unit_roots(along):
                if span.keeps([root]):
                    multiplicities[piecewise.site(index, root)].add(times)
        else:
            s = piecewise.stretch(index, span.start).lower, piecewise.stretch(index, span.end).upper
            stretches.append(Overlap(s, ((), ())))
    places = [(site, (), partial(_kind, piecewise, site, equation, times)) for site, times in multiplicities.items()]
    return along_contour(piecewise, places, stretches)


def _kind(piecewise: PiecewiseCurve, site: Site, equation: fmpz_mpoly, multiplicities: set[int]) -> Kind:
    span, s = piecewise.spans[site[0]], site[1]
    gradient = (on_span(equation.derivative(axis), span) for axis in range(piecewise.dimension))
    is_multiple = multiplicities != {1}
    is_singular = is_multiple and (span.stops_at(s) or all(divides(minimal_polynomial(s), p) for p in gradient))
    tangent = None if is_singular or piecewise.has_corner(site) else is_multiple
    return tangent, min(multiplicities) if len(multiplicities) == 1 else None
