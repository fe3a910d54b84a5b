"""A case's inputs: shapes in their JSON form, with numbers in place of text. Once placed, all are doubles."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import count
from typing import Any, cast

from exactgeo.errors import InputError
from exactgeo.results import Json
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.path import Path
from exactgeo.shapes.splines.knots import Basis

CURVES = ("bezier", "nurbs")
SURFACES = ("patch", "surface")
OUTLINES = (*CURVES, "path")

Row = Sequence[Any]


def point(coordinates: Row) -> Json:
    return {"type": "point", "coordinates": list(coordinates)}


def ray(origin: Row, direction: Row) -> Json:
    return {"type": "ray", "origin": list(origin), "direction": list(direction)}


def ray_through(origin: Row, target: Row) -> Json:
    """Return a ray whose direction is about of unit length, so that its t is a length at any scale."""
    steps = [b - a for a, b in zip(origin, target)]
    return ray(origin, [math.ldexp(x, -math.frexp(max(map(abs, steps)))[1]) + 0.0 for x in steps])


def solid(name: str, box: Sequence[Row]) -> Json:
    """Return what stands for a solid of a file: its name, and two corners around it."""
    return {"type": "solid", "name": name, "box": list(box)}


def in_space(shape: Json) -> Json:
    if (dimension := len(rows(shape)[0])) != 3:
        raise InputError(f"it has {dimension} coordinates, not 3")
    return shape


def bezier(points: Sequence[Row], weights: Row | None = None) -> Json:
    return {"type": "bezier", "points": list(points), **({"weights": list(map(float, weights))} if weights else {})}


def path(*contours: Sequence[Json]) -> Json:
    starts = [sum(map(len, contours[:i])) for i in range(len(contours))]
    return {"type": "path", "segments": [segment for contour in contours for segment in contour], "starts": starts}


def exact(shape: Json) -> Any:
    """Return the shape itself. The common types skip the checks that a stranger's JSON needs."""
    if shape["type"] == "bezier":
        return Bezier(shape["points"], shape.get("weights"))
    if shape["type"] == "nurbs":
        return NURBS(shape["degree"], shape["knots"], shape["points"], shape.get("weights"))
    if shape["type"] == "path":
        return Path(map(exact, shape["segments"]), shape["starts"])
    if shape["type"] == "point":
        return tuple(map(Fraction, shape["coordinates"]))
    from exactgeo.io.json_format import from_json  # It loads every shape, which most workers never need.

    return from_json(shape)


def rows(shape: Json) -> list[Row]:
    """Return the control points, in order."""
    if "segments" in shape:
        return [row for segment in shape["segments"] for row in segment["points"]]
    if "origin" in shape:
        return [shape["origin"]]
    if "box" in shape:
        return list(shape["box"])
    if shape["type"] in SURFACES:
        return [row for line in shape["points"] for row in line]
    return [shape["coordinates"]] if "coordinates" in shape else list(shape.get("points") or shape["vertices"])


def mapped(shape: Json, change: Callable[[Row], Row]) -> Json:
    """Return the shape with each control point changed."""
    if "segments" in shape:
        return {**shape, "segments": [mapped(segment, change) for segment in shape["segments"]]}
    if "coordinates" in shape:
        return point(change(shape["coordinates"]))
    if "origin" in shape:
        return ray(change(shape["origin"]), shape["direction"])
    if shape["type"] in SURFACES:
        return {**shape, "points": [list(map(change, line)) for line in shape["points"]]}
    return {**shape, "points": list(map(change, shape["points"]))}


def with_row(shape: Json, index: int, row: Row) -> Json:
    """Return the shape with one control point replaced."""
    places = count()
    return mapped(shape, lambda old: row if next(places) == index else old)


def size(*shapes: Json) -> float:
    """Return the largest magnitude of a coordinate."""
    largest: float = max([abs(x) for shape in shapes for row in rows(shape) for x in row])
    return largest


def is_rational(shape: Json) -> bool:
    return any("weights" in part for part in shape.get("segments", [shape]))


def bases(shape: Json) -> Iterator[tuple[int, Row]]:
    """Yield the degree and knots of a curve, of each direction of a surface, or of each segment of a path."""
    if "segments" in shape:
        for segment in shape["segments"]:
            yield from bases(segment)
    elif "degree" in shape:
        yield shape["degree"], shape["knots"]
    elif "degrees" in shape:
        yield from zip(shape["degrees"], shape["knots"])
    elif "points" in shape:
        for line in [shape["points"], shape["points"][0]][: 1 + (shape["type"] == "patch")]:
            yield len(line) - 1, [0.0] * len(line) + [1.0] * len(line)


def domain(degree: int, knots: Row) -> tuple[float, float]:
    return knots[degree], knots[-degree - 1]


def span_at(degree: int, knots: Row, t: float) -> int:
    """Return the span to the right of `t`, or the last one."""
    return Basis(degree, cast("tuple[Fraction, ...]", knots)).span_at(t)


def as_spline(curve: Json) -> Json:
    """Return a Bézier curve as a NURBS."""
    ((degree, knots),) = bases(curve)
    return {"type": "nurbs", "degree": degree, "knots": knots} | {k: v for k, v in curve.items() if k != "type"}
