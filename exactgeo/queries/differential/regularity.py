"""Whether a surface has a normal everywhere, and folds back along no knot line."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import combinations
from typing import NamedTuple

from flint import fmpz_poly

from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic, unit_roots
from exactgeo.algebra.reals.lazy import along, deferred_image, rationals_around
from exactgeo.algebra.reals.lazy_arithmetic import Value
from exactgeo.algebra.solvers import line, solve
from exactgeo.errors import InputError, UndecidedError, quote
from exactgeo.progress import counted
from exactgeo.queries.differential.invariants import cusps, cusps_of
from exactgeo.queries.intersection.surfaces import cones, profiles
from exactgeo.queries.intersection.surfaces.charts import Chart, Index
from exactgeo.queries.intersection.surfaces.poles import on_edge, poles_of
from exactgeo.queries.intersection.surfaces.queries import chart_of
from exactgeo.results import Verdict
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.swept import Extrusion, Revolution
from exactgeo.shapes.geometry import Curve, Range, Surface
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.splines.tensor import grid_of
from exactgeo.shapes.trimmed import TrimmedSurface

_TRIM_BITS = 64


class Singularity(NamedTuple):
    """A place where Su × Sv is zero; or, if it `is_fold`, where the normal reverses across a knot line."""

    parameters: tuple[Value, ...]
    is_fold: bool = False


def is_regular(shape: Curve | Surface) -> Verdict:
    """Return whether a surface's Su × Sv, or a curve's derivative, is nowhere zero, and reverses at no inner knot.

    A border that has collapsed to a point, as at a sphere's pole, does not count. A surface may be in the plane or in
    space. The witness of a false verdict is the exact (u, v), or t, of one such place.

    >>> from exactgeo import Parametric, Sphere
    >>> is_regular(Parametric(["u", "u*v", "v^2"], ["u", "v"], [(-1, 1), (-1, 2)]))
    Verdict(False, witness=(Algebraic(0), Algebraic(0)))
    >>> is_regular(Sphere((0, 0, 0), 1))
    Verdict(True)
    """
    if isinstance(shape, Surface):
        witness: object = next((each.parameters for each in singularities(shape)), None)
    elif isinstance(shape, Curve):
        witness = next(_cusps(shape), None)
    else:
        raise InputError(f"shape must be a curve or a surface, not {quote(shape)}")
    return Verdict(witness is None, witness, _inputs=(shape,))


def _cusps(curve: Curve) -> Iterator[Value]:
    found = cusps(curve)
    yield from found
    yield from (lower for lower, _ in found.intervals)


def singularities(surface: Surface) -> Iterator[Singularity]:
    """Yield some of the places where a surface is not regular: at least one, if there is any."""
    if isinstance(surface, FramedSurface):
        yield from map(Singularity, _of_framed(surface.framed))
        return
    if surface.dimension not in (2, 3):
        raise InputError(f"a surface must have 2 or 3 coordinates to have a normal, not {surface.dimension}")
    surface = surface if surface.dimension == 3 else surface.transform([(1, 0), (0, 1), (0, 0)])
    chart = chart_of(surface, "shape")
    if not chart.is_rational:
        assert isinstance(surface, TrimmedSurface)
        yield from _of_trimmed(surface)
    elif not cones.is_plain(nets := cones.control_nets(surface, chart)):
        doubtful = [index for index, is_plain in zip(chart.indices, cones.plain_pieces(nets)) if not is_plain]
        yield from _zeros_of_normal(chart, doubtful)
        yield from _folds(chart, _creases(surface, chart))


def _of_framed(surface: FramedSurface) -> Iterator[tuple[Value, Value]]:
    if isinstance(surface, Extrusion):
        v = next((end for end in surface.ranges[1] if end is not None), Fraction(0))
        yield from ((u, v) for u in _cusps(profiles.extrusion_profile(surface)))
        return
    yield from ((surface.ends(0)[0], v) for v in profiles.waists(surface))
    if isinstance(surface, Revolution):
        # At a pole the profile stops, since r² has a double zero.
        profile = profiles.revolution_profile(surface)
        (found, stretches), on_axis = cusps_of(profile), profiles.axis_meetings(profile)
        places = [*(v for v in found if v not in on_axis), *((lower + upper) / 2 for lower, upper in stretches)]
        yield from ((surface.ends(0)[0], v) for v in places)


def _of_trimmed(surface: TrimmedSurface) -> Iterator[Singularity]:
    """Search a rational box that is a little larger than the irrational domain, and then a smaller one."""
    around = [[rationals_around(end, _TRIM_BITS) for end in ends] for ends in _ranges(surface)]
    if next(singularities(_over(surface, [(lower[0], upper[1]) for lower, upper in around])), None) is None:
        return
    inner = [(lower[1], upper[0]) for lower, upper in around]
    found = singularities(_over(surface, inner)) if all(lower < upper for lower, upper in inner) else iter(())
    if (first := next(found, None)) is None:
        raise UndecidedError("the surface is singular on an irrational border, or next to it; restrict it at rationals")
    yield first


def _ranges(surface: Surface) -> list[Range]:
    return [(scale.breaks[0], scale.breaks[-1]) for scale in chart_of(surface, "shape").scales]  # type: ignore[misc]


def _over(surface: TrimmedSurface, box: Sequence[tuple[Fraction, Fraction]]) -> Surface:
    u, v = ((max(a, c), min(b, d)) for (a, b), (c, d) in zip(box, _ranges(surface.basis)))
    return surface.basis.restrict(u=u, v=v)


def _place(chart: Chart, index: Index, local: Sequence[Algebraic]) -> tuple[Value, ...]:
    return tuple(along(x, *scale.breaks[i : i + 2]) for x, scale, i in zip(local, chart.scales, index))  # type: ignore[arg-type]


def _zeros_of_normal(chart: Chart, indices: Sequence[Index]) -> Iterator[Singularity]:
    poles = list(poles_of(chart))
    for index in counted(indices, "patches"):
        normal, borders = chart.patch(index).normal, rings.integer_ring(2).constant(1)
        for border in (line(pole.axis, Fraction(pole.end)) for pole in poles if index in pole.indices):
            borders *= border
            while any(normal) and not any(p % border for p in normal):
                normal = [p / border for p in normal]
        zeros = solve(normal, nonzero=None if borders.is_one() else borders).points
        yield from (Singularity(_place(chart, index, zero.coordinates)) for zero in zeros)


def _creases(surface: Surface, chart: Chart) -> Iterator[tuple[int, Index]]:
    """Yield an axis, and each piece that starts along it at a knot line where the derivative may jump."""
    for axis, scale in enumerate(chart.scales):
        orders = [0] * (scale.count - 1)
        if isinstance(surface, NURBSSurface):
            orders = list(grid_of(surface).bases[axis].smoothness().values())
        yield from ((axis, index) for index in chart.indices if index[axis] and orders[index[axis] - 1] < 1)


def _folds(chart: Chart, creases: Iterator[tuple[int, Index]]) -> Iterator[Singularity]:
    for axis, (i, j) in creases:
        before = [on_edge(p, axis, 1) for p in chart.patch((i - 1 + axis, j - axis)).normal]
        after = [on_edge(p, axis, 0) for p in chart.patch((i, j)).normal]
        minors = (a * d - b * c for (a, c), (b, d) in combinations(zip(before, after), 2))
        parallel, cosine = reduce(fmpz_poly.gcd, minors), sum((a * b for a, b in zip(before, after)), fmpz_poly())
        # If they are parallel all along, they can change from agreeing to opposite only where one of them is zero.
        for t in [root for root, _ in unit_roots(parallel)] if parallel else [Algebraic(Fraction(1, 2))]:
            if deferred_image(t, cosine, fmpz_poly([1])) < 0:
                yield Singularity(_place(chart, (i, j), (t, Algebraic(0)) if axis else (Algebraic(0), t)), True)
