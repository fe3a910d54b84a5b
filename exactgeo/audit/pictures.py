"""Wireframes of a model and of its faults, as whole numbers on a square. They illustrate, and decide nothing."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from operator import mul

from flint import arb

from exactgeo.algebra.reals.precision import working
from exactgeo.audit import solid_pictures
from exactgeo.audit.curves import AuditedCurve
from exactgeo.audit.findings import REFUTED, SOLID_CLAIMS, UNDECIDED, Audit
from exactgeo.audit.models import as_surface, is_curve
from exactgeo.errors import ExactGeoError
from exactgeo.io.model import Model
from exactgeo.io.notes import PARAMETER_SPACE
from exactgeo.results import Json
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.rounding import with_rational_net
from exactgeo.shapes.splines.grid import Grid
from exactgeo.shapes.splines.knots import Basis
from exactgeo.shapes.splines.tensor import grid_of

SIZE = 1000
MOST_CLOSE_UPS = 12
MOST_POINTS = 30_000

Point = Sequence[float]
Line = Sequence[Point]


def draw(model: Model, audit: Audit) -> Json:
    """Return an overview, and a close-up for the first findings that failed, by their places in the audit."""
    suffix = os.path.splitext(audit.file or "")[1].lower()
    flip = 1 if suffix == ".svg" else -1
    lines = cache(lambda name: _wireframe(model.shapes.get(name)))
    failed = [(i, finding) for i, finding in enumerate(audit.findings) if finding.status in (REFUTED, UNDECIDED)]
    failed.sort(key=lambda pair: pair[1].status != REFUTED)
    marks: dict[str, list[Point]] = {}
    close_ups: Json = {}
    for index, finding in failed:
        points = [each["point"] for each in finding.witnesses if None not in each["point"]]
        if finding.check in SOLID_CLAIMS:
            if len(close_ups) < MOST_CLOSE_UPS:
                close_ups[str(index)] = _picture(solid_pictures.close_up(model, finding), points, flip)
            continue
        marks.setdefault(finding.shapes[0], []).extend(points)
        if len(close_ups) < MOST_CLOSE_UPS:
            layers = dict(zip(("first", "second"), map(lines, dict.fromkeys(finding.shapes))))
            close_ups[str(index)] = _picture(layers, points, flip)
    if model.solids:
        solids, places, is_partial = solid_pictures.overview(model, audit, MOST_POINTS)
        return {"overview": _picture(solids, places, flip), "is_partial": is_partial, "findings": close_ups}
    shown, room = {}, MOST_POINTS
    for name in dict.fromkeys([*marks, *model.shapes]):
        if room > 0 and PARAMETER_SPACE not in model.notes.get(name, ()) and lines(name):
            shown[name] = lines(name)
            room -= sum(map(len, lines(name)))
    dimension = max((len(each[0][0]) for each in shown.values()), default=0)
    shown = {name: shown[name] for name in model.shapes if name in shown and len(shown[name][0][0]) == dimension}
    if suffix in (".ttf", ".otf"):
        _lay_side_by_side(shown, marks)
    layers = {"rest": [], "first": []}
    for name, each in shown.items():
        layers["first" if name in marks else "rest"] += each
    overview = _picture(layers, [point for name in shown for point in marks.get(name, ())], flip)
    return {"overview": overview, "is_partial": room <= 0, "findings": close_ups}


def _lay_side_by_side(shown: dict[str, list[Line]], marks: dict[str, list[Point]]) -> None:
    """Glyphs all stand at the origin. Each is centred in a cell of its own, and shrunk if it is too large."""
    columns = math.ceil(math.sqrt(len(shown)))
    boxes = {name: _box(point for line in lines for point in line) for name, lines in shown.items()}
    sizes = {name: max(high - low for low, high in box) for name, box in boxes.items()}
    usual = sorted(sizes.values())[len(sizes) // 2] if sizes else 1
    for index, (name, box) in enumerate(boxes.items()):
        scale, cell = 0.85 / (max(sizes[name], usual) or 1), (index % columns, -(index // columns))
        moved: list[Line] = [
            [[(x - (low + high) / 2) * scale + at for x, (low, high), at in zip(p, box, cell)] for p in line]
            for line in (marks.get(name, []), *shown[name])
        ]
        shown[name] = moved[1:]
        if name in marks:
            marks[name] = list(moved[0])


def _picture(layers: Mapping[str, Sequence[Line]], marks: Sequence[Point], flip: int) -> Json | None:
    everything = [point for lines in layers.values() for line in lines for point in line]
    if not everything:
        return None
    view = _view(_box([*everything, *marks]), flip)

    def projected(point: Point) -> Point:
        return [sum(map(mul, row, point)) for row in view]

    box = _box(map(projected, [*everything, *marks]))
    extent = max(high - low for low, high in box) or 1.0

    def placed(points: Iterable[Point]) -> list[int]:
        shares = ((x - low) / extent for point in points for x, (low, _) in zip(projected(point), box))
        return [round(share * SIZE) for share in shares]

    try:
        size = [round((high - low) / extent * SIZE) for low, high in box]
        return {"size": size, "layers": {k: list(map(placed, v)) for k, v in layers.items()}, "marks": placed(marks)}
    except (OverflowError, ValueError):  # The coordinates are beyond doubles.
        return None


def _view(box: Sequence[tuple[float, float]], flip: int) -> list[list[float]]:
    """Look straight at what lies in a plane of two axes, and at anything else from a corner."""
    varying = [axis for axis, (low, high) in enumerate(box) if low != high] if len(box) > 2 else [0, 1]
    if len(varying) > 2:
        return [[0.87, 0.5, 0.0], [0.21, -0.36, -0.91]]
    across, up, *_ = dict.fromkeys([*varying, 0, 1])
    return [[scale * (axis == chosen) for axis in range(len(box))] for chosen, scale in ((across, 1), (up, flip))]


def _box(points: Iterable[Point]) -> list[tuple[float, float]]:
    return [(min(column), max(column)) for column in zip(*points)]


def _wireframe(shape: object) -> list[Line]:
    with suppress(ExactGeoError, ArithmeticError):
        if getattr(shape, "symbols", ()):
            return []
        shape = with_rational_net(shape)
        if is_curve(shape):
            curve, lines = AuditedCurve(shape), []
            for segment, parts in zip(curve.segments, curve.parts):
                if isinstance(segment, NURBS):
                    lines.append(_of_curve(grid_of(segment)))
                else:
                    lines += [
                        _of_formula(p) if isinstance(p, AnalyticPiece) else _of_curve(grid_of(p.shape)) for p in parts
                    ]
            return [line for line in lines if line]
        if surface := as_surface(shape):
            return _of_surface(grid_of(surface, "surface"))
    return []


def _of_formula(piece: AnalyticPiece) -> Line:
    with working(128):
        points = [piece.values(arb(k) / 48) for k in range(49)]
    return [list(map(float, point)) for point in points if point]


def _of_curve(grid: Grid) -> Line:
    return _along(_samples(grid.bases[0], 256), _weighted(grid))


def _of_surface(grid: Grid) -> list[Line]:
    points, columns = _weighted(grid), grid.bases[1].size
    rows = [points[i : i + columns] for i in range(0, len(points), columns)]
    (us, vs), lines = (_samples(basis, 64) for basis in grid.bases), []
    for across, along, net in ((us, vs, list(map(list, zip(*rows)))), (vs, us, rows)):
        for k in sorted({round(i * (len(across) - 1) / 4) for i in range(5)}):
            lines.append(_along(along, [_blend(across[k], line) for line in net]))
    return lines


def _weighted(grid: Grid) -> list[Point]:
    weights = map(float, grid.weights or [1] * len(grid.points))
    return [[weight, *(float(x) * weight for x in point)] for point, weight in zip(grid.points, weights)]


def _samples(basis: Basis, most: int) -> list[tuple[int, list[float]]]:
    """Return the first control point and the masses at some parameters, spread evenly over the spans."""
    breaks = basis.breaks()
    spans = len(breaks) - 1
    steps = min(spans * (1 if basis.degree < 2 else max(6, most // 6 // spans)), most)
    places = (divmod(Fraction(k * spans, steps), 1) for k in range(steps))
    parameters = [breaks[i] + share * (breaks[i + 1] - breaks[i]) for i, share in places] + breaks[-1:]
    return [(start, [mass / sum(masses) for mass in masses]) for start, masses in map(basis.at, parameters)]


def _blend(sample: tuple[int, list[float]], points: Sequence[Point]) -> Point:
    start, masses = sample
    return [sum(map(mul, masses, column)) for column in zip(*points[start : start + len(masses)])]


def _along(samples: Sequence[tuple[int, list[float]]], points: Sequence[Point]) -> Line:
    return [[x / weight for x in tops] for weight, *tops in (_blend(sample, points) for sample in samples)]
