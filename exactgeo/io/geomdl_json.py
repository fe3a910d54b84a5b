"""The JSON that geomdl's `exchange.export_json` writes. Knots are kept as written, though geomdl normalises them.

Trims and volumes are skipped, and a trimmed surface has a note.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from exactgeo.algebra.numbers import count, sequence
from exactgeo.errors import InputError, blame, quote
from exactgeo.io.figures import Sheet
from exactgeo.io.model import Model
from exactgeo.io.reading import NumberReader
from exactgeo.shapes.control_points import nest
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface

_UNTRIMMED = "the file trims this surface; this is the whole, untrimmed surface"


def read_geomdl(document: object, read_number: NumberReader) -> Model:
    with blame("geomdl's shape"):
        shape = _field(document, "shape")
        kind, items = _field(shape, "type"), sequence(_field(shape, "data"), "data")
        if kind not in ("curve", "surface", "volume"):
            raise InputError(f"the type is {quote(kind)}, not curve, surface or volume")
        if shape.get("count", len(items)) != len(items):
            raise InputError(f"the count is {quote(shape['count'])}, but data has {len(items)} items")
    names = [item.get("name") if isinstance(item, Mapping) else None for item in items]
    names = [name if isinstance(name, str) else None for name in names]
    sheet = Sheet(reserved=filter(None, names))
    for index, (name, item) in enumerate(zip(names, items)):
        with sheet.element(name or f"data[{index}]", kind, f"shape.data[{index}]"):
            if kind == "volume":
                sheet.skip(name or str(index), kind, "B-spline volumes are not read")
            elif kind == "curve":
                knots = _numbers(item, "knotvector", read_number)
                sheet.add(name, kind, NURBS(_field(item, "degree"), knots, *_net(item, read_number)))
            else:
                surface = _surface(item, read_number)
                sheet.add(name, kind, surface, [_UNTRIMMED] if item.get("trims") else [])
                if item.get("trims"):
                    sheet.skip(f"{next(reversed(sheet.shapes))}/trims", "trims", "trimming curves are not read")
    return sheet.model(None)


def _field(item: object, key: str) -> Any:
    if not isinstance(item, Mapping) or key not in item:
        raise InputError(f"expected an object with {key!r}")
    return item[key]


def _numbers(item: object, key: str, read_number: NumberReader) -> list[Fraction]:
    values = sequence(_field(item, key), key)
    with blame(key):
        return list(map(read_number, values))


def _net(item: object, read_number: NumberReader) -> tuple[list[list[Fraction]], list[Any] | None]:
    net = _field(item, "control_points")
    points = [_numbers({"points": row}, "points", read_number) for row in sequence(_field(net, "points"), "points")]
    return points, _numbers(net, "weights", read_number) if "weights" in net else None


def _surface(item: object, read_number: NumberReader) -> NURBSSurface:
    rows, columns = (count(_field(item, key), key, 1) for key in ("size_u", "size_v"))
    points, weights = _net(item, read_number)
    if any(len(flat) != rows * columns for flat in (points, points if weights is None else weights)):
        raise InputError("the number of control points or weights is not size_u times size_v")
    degrees = [_field(item, f"degree_{axis}") for axis in "uv"]
    knots = [_numbers(item, f"knotvector_{axis}", read_number) for axis in "uv"]
    lasts = rows - 1, columns - 1
    return NURBSSurface(degrees, knots, nest(points, lasts), weights and nest(weights, lasts))
