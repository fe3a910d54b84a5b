"""A case without its nesting: named, flat lists, as CSV, C and the grader take it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate, chain, pairwise
from typing import TypedDict, TypeVar
from urllib.parse import quote as escape
from urllib.parse import unquote

from exactgeo.reference import inputs
from exactgeo.reference.kind import Field, Inputs, Kind, Partner
from exactgeo.results import Json

SHAPE_COLUMNS = ("type", "dimension", "degrees", "sizes", "knots", "points", "weights", "starts")
REAL_PARTS = ("below", "above", "exact")

Item = TypeVar("Item")


class ShapeColumns(TypedDict):
    type: list[str]
    dimension: list[int]
    degrees: list[int]
    sizes: list[int]
    knots: list[float]
    points: list[float]
    weights: list[float]
    starts: list[int]


def flat(value: object) -> Iterator[object]:
    """Yield the items of nested lists, or of NumPy's arrays."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        for item in value:
            yield from flat(item)
    else:
        yield value


def shape_columns(shape: Json) -> ShapeColumns:
    """Describe any shape as splines: a degree, a count of control points and knots for each direction or segment."""
    rows, bases, parts = inputs.rows(shape), list(inputs.bases(shape)), shape.get("segments", [shape])
    weights = [part.get("weights") or [1.0] * len(inputs.rows(part)) for part in parts if inputs.is_rational(shape)]
    name = f":{escape(shape['name'], safe='', errors='surrogatepass')}" if "box" in shape else ""
    return {
        "type": [shape["type"] + name],
        "dimension": [len(rows[0])],
        "degrees": [degree for degree, _ in bases],
        "sizes": [len(knots) - degree - 1 for degree, knots in bases],
        "knots": [t for _, knots in bases for t in knots],
        "points": [x for row in (*rows, shape.get("direction", ())) for x in row],
        "weights": [w for part in weights for w in (chain(*part) if shape["type"] in inputs.SURFACES else part)],
        "starts": shape.get("starts", []),
    }


def role_columns(kind: Kind, shapes: Inputs) -> list[ShapeColumns]:
    """Describe each input; or a predicate's points together, as the list of its arguments."""
    if Partner.POINTS not in kind.partners:
        return list(map(shape_columns, shapes))
    return [{**shape_columns(shapes[0]), "points": [x for point in shapes for x in point["coordinates"]]}]


def points_of(columns: ShapeColumns) -> Inputs:
    """Undo `role_columns` for a predicate."""
    values, dimension = columns["points"], columns["dimension"][0]
    return list(map(inputs.point, _cut(values, [dimension] * (len(values) // dimension))))


def shape_of(columns: ShapeColumns) -> Json:
    """Undo `shape_columns`."""
    (name,), dimension = columns["type"], columns["dimension"][0]
    rows = _cut(columns["points"], [dimension] * (len(columns["points"]) // dimension))
    degrees, sizes = columns["degrees"], columns["sizes"]
    knots = _cut(columns["knots"], [size + degree + 1 for size, degree in zip(sizes, degrees)])
    weights = columns["weights"]
    if name in ("point", "polytope"):
        return inputs.point(rows[0]) if name == "point" else {"type": name, "vertices": rows}
    if name.startswith("solid:"):
        return inputs.solid(unquote(name.removeprefix("solid:"), errors="surrogatepass"), rows)
    if name == "ray":
        return inputs.ray(*rows)
    if name in inputs.SURFACES:
        head = {"type": name, "degrees": degrees, "knots": knots} if name == "surface" else {"type": name}
        lines = [sizes[1]] * sizes[0]
        return {**head, "points": _cut(rows, lines), **({"weights": _cut(weights, lines)} if weights else {})}
    curves = [inputs.bezier(*part) for part in zip(_cut(rows, sizes), _cut(weights, sizes))]
    for curve, degree, own in zip(curves, degrees, knots):
        if name == "path" and set(curve.get("weights", ())) == {1}:
            del curve["weights"]
        if name == "nurbs" or [(degree, own)] != list(inputs.bases(curve)):
            curve.update(type="nurbs", degree=degree, knots=own)
    return {"type": name, "segments": curves, "starts": columns["starts"]} if name == "path" else curves[0]


def _cut(items: list[Item], lengths: list[int]) -> list[list[Item]]:
    return [items[start:stop] for start, stop in pairwise(accumulate(lengths, initial=0))]


def values(expected: Json, field: Field) -> list[object]:
    if (found := expected[field.group]) is None and field.is_optional:
        return []
    return list(flat([record[field.member] for record in found] if field.member else found))


def real_values(expected: Json, field: Field) -> list[Json]:
    return [value for value in values(expected, field) if isinstance(value, dict)]


def exact_text(real: Json) -> str:
    """Return `1/3`, `root 1 of x**2 - 2`, or `from 1/4 to 1/2`."""
    if "enclosure" in real:
        return "from {lower} to {upper}".format_map(real["enclosure"])
    exact = real["exact"]
    return "root {index} of {value}".format_map(exact) if "index" in exact else str(exact["value"])
