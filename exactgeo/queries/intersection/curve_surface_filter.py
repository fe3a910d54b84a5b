"""Sorting patches into those on which the floating filter settles a ray or a span, and those left to exact algebra."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple

from exactgeo.algebra.numbers import to_double
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.queries.intersection.simple_hit import Ray, SimpleHit
from exactgeo.shapes.geometry import Mapped, Surface
from exactgeo.shapes.piecewise.rational import Patch, Span

if TYPE_CHECKING:
    from exactgeo.queries.intersection.patch_tables import SurfaceTables

Row = list[float]


class Proved(NamedTuple):
    """A simple solution, with bounds on the path's parameter. Unless it `is_sure`, it may be just off a border."""

    lower: float
    upper: float
    is_sure: bool
    hit: SimpleHit

    def coordinates(self) -> list[Algebraic] | None:
        """Return the local u, v and s, or `None` if the solution is not on both shapes."""
        return self.hit.coordinates() if self.is_sure else self.hit.coordinates_if_kept()


class Declined(NamedTuple):
    """A patch that is left to exact algebra. A ray has no hit on it before `lower`."""

    lower: float
    patch: Patch


Screened = tuple[list[Proved], list[Declined]]


@cache
def _loaded() -> tuple[ModuleType, ModuleType]:
    """Import what needs NumPy."""
    from exactgeo.kernels import hits
    from exactgeo.queries.intersection import patch_tables

    return hits, patch_tables


def tables_of(shape: Mapped) -> SurfaceTables | None:
    """Return `None` for a shape that the filter does not take: all but the rational surfaces in space with no pole."""
    return _loaded()[1].surface_tables(shape) if isinstance(shape, Surface) and shape.dimension == 3 else None


def screen_ray(shape: Mapped, ray: Ray, sought: str) -> Screened | None:
    """Screen a ray for "EVERY" hit, those that may be "FIRST", or those at its "ORIGIN". `None` declines it all."""
    if (tables := tables_of(shape)) is None:
        return None
    kernel = _loaded()[0]
    rows = tables.ray_rows([to_double(x) for each in ray for x in each], getattr(kernel, sought))
    if rows and rows[0][kernel.PATCH] < 0:
        return None
    return _sorted_out(rows, tables.patches, ray)


def screen_spans(surface: Surface, spans: Sequence[Span]) -> list[Screened] | None:
    """Return what the filter finds for each span. `None` declines them all."""
    kernel, module = _loaded()
    if (tables := tables_of(surface)) is None or (curves := module.piece_tables(spans)) is None:
        return None
    rows: list[list[Row]] = [[] for _ in spans]
    for row in tables.span_rows(curves):
        rows[int(row[kernel.PATH])].append(row)
    return [_sorted_out(own, tables.patches, span) for own, span in zip(rows, spans)]


def _sorted_out(rows: list[Row], patches: Sequence[Patch], path: Ray | Span) -> Screened:
    """Drop the solutions that two cells both found. Two boxes that meet, but may hold different ones, are declined."""
    kernel = _loaded()[0]
    found, alone, s = slice(kernel.FOUND, kernel.ALONE), slice(kernel.ALONE, None), kernel.FOUND + 4
    by_patch: dict[float, list[Row]] = {}
    for row in rows:
        by_patch.setdefault(row[kernel.PATCH], []).append(row)
    proved, declined = [], []
    for index, own in by_patch.items():
        patch = patches[int(index)]
        kept: list[Row] = []
        for row in own:
            twins = [other for other in kept if _meet(row[found], other[found])]
            if row[kernel.STATUS] == kernel.DECLINED or not all(
                _holds(row[alone], other[found]) or _holds(other[alone], row[found]) for other in twins
            ):
                declined.append(Declined(min(each[s] for each in own), patch))
                break
            kept += [] if twins else [row]
        else:
            for row in kept:
                hit = SimpleHit(patch, path, row[found])
                proved.append(Proved(row[s], row[s + 1], row[kernel.STATUS] == kernel.SURE, hit))
    return proved, declined


def _meet(a: Row, b: Row) -> bool:
    return all(a[k] <= b[k + 1] and b[k] <= a[k + 1] for k in (0, 2, 4))


def _holds(outer: Row, inner: Row) -> bool:
    return all(outer[k] <= inner[k] and inner[k + 1] <= outer[k + 1] for k in (0, 2, 4))
