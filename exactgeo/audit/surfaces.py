"""Whether a surface is regular, and whether it meets itself. Its poles and its seams are no faults."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import TypeGuard

from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy_arithmetic import Value, bounds, lazy
from exactgeo.audit.findings import PROVED, REFUTED, UNDECIDED, Finding, guarded
from exactgeo.audit.trimming import FaceOf, Trimming
from exactgeo.audit.witnesses import MOST_WITNESSES, and_others, brief, near, witness
from exactgeo.errors import InputError, UndecidedError
from exactgeo.io.json_format import from_json
from exactgeo.queries.differential.regularity import singularities
from exactgeo.queries.intersection.location import locate
from exactgeo.queries.intersection.queries import self_intersections
from exactgeo.queries.intersection.surfaces.profiles import has_simple_profile
from exactgeo.queries.intersection.surfaces.results import Branch, SurfaceIntersection
from exactgeo.results import Json
from exactgeo.shapes.control_points import nest
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.swept import Extrusion, SweptSurface
from exactgeo.shapes.geometry import Curve, Surface
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.piecewise.pieces import rational_pieces
from exactgeo.shapes.splines.grid import Grid
from exactgeo.shapes.splines.knots import Basis
from exactgeo.shapes.splines.tensor import grid_of
from exactgeo.shapes.tensor import TensorBezier
from exactgeo.shapes.trimmed import TrimmedSurface

BUDGET, STEPS_A_POINT = 40_000, 500
# Control points that differ by no more than this share of the largest coordinate differ by a file's rounding.
ROUNDING = Fraction(1, 10**13)
CLOSED = "rounded: a pole or a seam that is open only in the last digits was closed for this check"

_MOST_TRIES = 4
# The shares of the ranges of u and of v that are cut off each end.
_MARGINS = [(Fraction(a, 97), Fraction(b, 97)) for a, b in ((0, 0), (3, 3), (0, 41), (41, 0), (19, 19))]
_WIDTH = Fraction(1, 2**64)
_WORDS = {
    "singular": "the normal is zero",
    "fold": "it folds back",
    "crossing": "it passes through itself",
    "contact": "it meets itself",
}


def is_checked(shape: object) -> TypeGuard[FramedSurface | TrimmedSurface]:
    """Whether the checks take a surface that has no control points of its own."""
    if isinstance(shape, TrimmedSurface):
        return shape.dimension in (2, 3) and _is_rational(shape)
    plain = getattr(shape, "framed", None)
    if isinstance(plain, SweptSurface):
        return plain.curve.domain is not None and _is_rational(plain.curve)
    return isinstance(plain, FramedSurface)


def _is_rational(shape: Curve | Surface) -> bool:
    try:
        return bool(rational_pieces(shape))
    except InputError:
        return False


def check_surface(
    name: str, surface: Surface, checks: Collection[str], faces: Sequence[FaceOf] = ()
) -> Iterator[Finding]:
    """If solids have `faces` on the surface, only a fault that is proved to be in one of those refutes it."""
    wanted = {"regular": _regular, "simple": _simple} if surface.dimension == 3 else {"regular": _regular}
    if surface.dimension not in (2, 3) or not (chosen := [check for check in wanted if check in checks]):
        return
    closed = _closed(grid_of(surface)) if isinstance(surface, NURBSSurface | TensorBezier) else None
    for check in chosen:
        for finding in guarded(check, name, lambda f: [f(name, closed or surface)], wanted[check]):
            if faces and finding.status != PROVED:
                finding = _on_faces(finding, wanted[check], closed or surface, faces)
            yield finding if closed is None else replace(finding, notes=(CLOSED,))


def _on_faces(
    whole: Finding, check: Callable[[str, Surface], Finding], surface: Surface, faces: Sequence[FaceOf]
) -> Finding:
    """A curve's witness is often on the border of the part that is checked, so smaller parts are tried too."""
    (name,), (part, index) = whole.shapes, faces[0]
    if isinstance(own := part.faces[index].surface, NURBSSurface):
        with suppress(InputError, UndecidedError):
            trimming = Trimming(own, faces)
            if found := _in_a_face(whole, trimming):
                return found
            used = trimming.used_ranges()
            for shares in _MARGINS if whole.status == REFUTED else _MARGINS[: used != list(own.domain)]:
                u, v = ((a + (b - a) * share, b - (b - a) * share) for (a, b), share in zip(used, shares))
                finding = check(name, surface.restrict(u=u, v=v))
                if finding.status == PROVED and not any(shares):
                    return replace(finding, message=f"{finding.message}, on the part that its faces use")
                if found := _in_a_face(finding, trimming):
                    return found
    if whole.status != REFUTED:
        return whole
    return replace(whole, status=UNDECIDED, message=f"{whole.message}; but that may be trimmed away", witnesses=())


def _in_a_face(finding: Finding, trimming: Trimming) -> Finding | None:
    def is_kept(found: Json) -> bool:
        at = [near(from_json(t["exact"])) for t in found["parameters"]]
        return all(map(trimming.holds, zip(at[::2], at[1::2])))

    kept = tuple(filter(is_kept, finding.witnesses))
    return replace(finding, message=_said(kept[0]), witnesses=kept) if kept else None


def _regular(name: str, surface: Surface) -> Finding:
    places = dict.fromkeys(islice(singularities(surface), _MOST_TRIES))
    found = [_witness("fold" if is_fold else "singular", surface, at) for at, is_fold in places]
    if found:
        return Finding("regular", (name,), REFUTED, _said(found[0]) + ", and elsewhere" * (len(found) > 1), (*found,))
    return Finding("regular", (name,), PROVED, "the normal is nowhere zero, unless at a pole")


def _simple(name: str, surface: Surface) -> Finding:
    if isinstance(surface, Extrusion) and not surface.is_bounded and not has_simple_profile(surface):
        surface = _long_part(surface)
    points = grid_of(surface).points if isinstance(surface, NURBSSurface | TensorBezier) else []
    size = max((abs(x - y) for point in points for x, y in zip(point, points[0])), default=0) or Fraction(1)
    result = self_intersections(surface, tol=size / 1000, budget=BUDGET + STEPS_A_POINT * len(points))
    inner = [branch for branch in result.branches if not _joins_borders(surface, branch)]
    starts = (sum(branch.parameters[0], ()) for branch in inner[:MOST_WITNESSES])  # A first vertex is exact.
    found = [_witness("crossing", surface, list(map(_narrow, start))) for start in starts]
    found += [_witness("contact", surface, sum(each.parameters, ())) for each in result.points[:MOST_WITNESSES]]
    if found := found or list(islice(_second_places(surface, result), 1)):
        message = _said(found[0]) + and_others(len(inner) + len(result.points)) * result.is_complete
        return Finding("simple", (name,), REFUTED, message, tuple(found[:MOST_WITNESSES]))
    if result.branches:
        return Finding("simple", (name,), UNDECIDED, "two of its borders meet, but not at equal parameters")
    if result.unresolved:
        u, v = (brief(float(side.midpoint)) for side in result.unresolved[0].first)
        message = f"it is singular, or tangent to itself, or nearly so, near (u, v) = ({u}, {v})"
        return Finding("simple", (name,), UNDECIDED, message)
    return Finding("simple", (name,), PROVED, "it does not meet itself")


def _long_part(surface: Extrusion) -> FramedSurface:
    """Return a part that is longer than the swept curve is wide. If the whole meets itself, then so does that."""
    width = sum(side.width for side in surface.curve.bounding_box(tol=1))
    speed = max(map(abs, surface.direction)) * bounds(surface.stretch, _WIDTH)[1]
    length, (lower, upper) = math.ceil(2 * width / speed) + 1, surface.ranges[1]
    start = math.floor(near(upper)) - length if upper is not None else 0 if lower is None else math.ceil(near(lower))
    return surface.restrict(v=(start, start + length))


def _narrow(t: Value) -> Fraction | Interval:
    """An irrational parameter's polynomial could take long to find."""
    return t if isinstance(t, Fraction) else Interval(*bounds(lazy(t), _WIDTH))


def _joins_borders(surface: Surface, branch: Branch) -> bool:
    """Whether it may be a seam whose two sides are parametrised differently: its middle is on two borders."""
    ranges = [tuple(map(near, ends)) for ends in surface.domain]

    def borders(at: Sequence[Value]) -> set[tuple[int, Fraction]]:
        ends = ((k, end, upper - lower) for k, (lower, upper) in enumerate(ranges) for end in (lower, upper))
        return {(k, end) for k, end, width in ends if abs(near(_narrow(at[k])) - end) < width / 10**9}

    middle = len(branch) // 2
    return all(borders(a) & borders(b) for a, b in zip(*branch.parameters[middle - 1 : middle + 1]))


def _second_places(surface: Surface, result: SurfaceIntersection) -> Iterator[Json]:
    """Where sheets coincide, no branch is proved. But any point of one is then on the other, which algebra shows."""
    boxes = sorted(result.unresolved, key=lambda box: -box.first[0].width * box.first[1].width)
    boxes = [box for box in boxes if all(side.width for side in box.first)]  # A seam's twin would be no fault.
    for box in boxes[:_MOST_TRIES] if not isinstance(surface, FramedSurface) else ():
        at = tuple(side.lower + side.width * share for side, share in zip(box.first, (Fraction(3, 7), Fraction(4, 11))))
        if others := [place for place in locate(surface, surface(*at)) if tuple(place) != at]:
            yield _witness("contact", surface, (*at, *others[0]))


def _witness(kind: str, surface: Surface, parameters: Sequence[Value | Interval]) -> Json:
    at = [_clamped(near(t), *ends) for t, ends in zip(parameters, _ranges(surface))]
    return witness(kind, parameters, surface(*at))


def _ranges(surface: Surface) -> Sequence[tuple[Value | None, Value | None]]:
    return surface.ranges if isinstance(surface, FramedSurface) else surface.domain


def _clamped(t: Fraction, lower: Value | None, upper: Value | None) -> Value:
    return lower if lower is not None and t < lower else upper if upper is not None and t > upper else t


def _said(found: Json) -> str:
    numbers = [brief(t["double"]) for t in found["parameters"]]
    places = " and ".join(f"({u}, {v})" for u, v in zip(numbers[::2], numbers[1::2]))
    return f"{_WORDS[found['kind']]} at (u, v) = {places}, near ({', '.join(map(brief, found['point']))})"


def _closed(grid: Grid) -> NURBSSurface | None:
    """Return a copy in which the poles and seams that rounding left open are exact, or `None` if there are none."""
    bases = [Basis.clamped(basis.degree, basis.domain, basis.smoothness()) for basis in grid.bases]
    if any(ours.knots != theirs.knots for ours, theirs in zip(bases, grid.bases)):
        grid = grid.converted(bases)
    points, columns = list(grid.points), bases[1].size
    weights = list(grid.weights or [Fraction(1)] * len(points))
    every = range(len(points))
    borders = [(every[:columns], every[-columns:]), (every[::columns], every[columns - 1 :: columns])]
    reach = ROUNDING * max(abs(x) for pair in borders for border in pair for i in border for x in points[i])

    def are_close(pairs: Iterator[tuple[int, int]]) -> bool:
        return all(abs(x - y) <= reach for i, j in pairs for x, y in zip(points[i], points[j]))

    if are_close(zip(every, every[columns:])) or are_close((i, i - i % columns) for i in every):
        return None  # The whole surface is that thin.
    for border in (border for pair in borders for border in pair):
        if are_close((border[0], i) for i in border):
            for i in border:
                points[i] = points[border[0]]
    for first, last in borders:
        scale = weights[last[0]] / weights[first[0]]
        if are_close(zip(first, last)) and all(
            abs(weights[i] * scale / weights[j] - 1) <= ROUNDING for i, j in zip(first, last)
        ):
            for i, j in zip(first, last):
                points[j], weights[j] = points[i], weights[i] * scale
    if points == list(grid.points) and weights == list(grid.weights or weights):
        return None
    sizes = [basis.size - 1 for basis in bases]
    knots = [basis.knots for basis in bases]
    masses = nest(weights, sizes) if grid.weights else None
    return NURBSSurface([basis.degree for basis in bases], knots, nest(points, sizes), masses)
