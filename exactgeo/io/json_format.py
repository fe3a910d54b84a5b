"""Our JSON: one shape, or a file of named ones.

These are the values of `"type"`, with their fields. `?` marks an optional one.

- `point`: `coordinates`.
- `bezier`, `patch`: `points`, `weights?`. A coordinate, weight or knot with symbols is a nested `polynomial`, or a
  `quotient`, whose one field is `expression`.
- `nurbs`, `surface`, `spline`: `degree`, `knots`, `points`, `weights?`. A `spline` has `coefficients` for points, and
  no weights. A `surface` has `degrees` and `knots` in pairs, and `points[i][j]` with i along u.
- `path`: `segments`, `starts?`, and `rule?`, which is written only if it is `evenodd`.
- `trimmed`: `basis`, `domain`, `backwards?`. An end may be a nested `algebraic`.
- `simplex`: `vertices`, `coefficients`: pairs of a multi-index and a value.
- `parametric`: `coordinates`, `parameters?`, `domain?`.
- `polytope`: `vertices`, and `dimension` if there are none.
- `polynomial`: `expression`, `variables?`.
- `interval`: `lower`, `upper`.
- `algebraic`: `value`: a rational, or a polynomial with the `index` of its real root.
- `real`: `expression`: a constant.
- `hypersurface`: `polynomial`, `dimension?`, `shape?`. The equation is proved on the shape again when it is read.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from exactgeo import limits
from exactgeo.algebra.expressions.parser import parse
from exactgeo.algebra.expressions.trees import write
from exactgeo.algebra.numbers import Rows, integer, is_number, point, to_text
from exactgeo.algebra.polynomial import Polynomial
from exactgeo.algebra.rational_function import (
    RationalFunction,
)
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.real import Real
from exactgeo.brep import solid_json
from exactgeo.brep.solid import Solid
from exactgeo.brep.topology import Part
from exactgeo.errors import InputError, LimitError, blame, quote
from exactgeo.io.model import Storable
from exactgeo.io.reading import NumberReader, as_double, number_reader
from exactgeo.polytopes.polytope import Polytope
from exactgeo.queries.implicit.hypersurface import Hypersurface
from exactgeo.results import Json
from exactgeo.shapes.bezier import Bezier, BezierPatch
from exactgeo.shapes.elementary.surfaces import Cone, Cylinder, Plane, Sphere, Torus
from exactgeo.shapes.elementary.swept import Extrusion, Revolution
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.offset_curve import OffsetCurve
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.path import Path
from exactgeo.shapes.simplex import BezierSimplex
from exactgeo.shapes.spline import Spline
from exactgeo.shapes.trimmed import trimmed

FORMAT = "exactgeo.shapes"


def _point(coordinates: object) -> tuple[Fraction, ...]:
    if not (exact := point(coordinates, name="coordinates")):
        raise InputError("coordinates is empty")
    return exact


def _polytope(vertices: Rows, dimension: int | None = None) -> Polytope:
    return Polytope(vertices, dimension=dimension)


# A type's fields are its constructor's arguments. Each holds numbers, expressions, or something to pass on as it is.
_NUMBERS, _EXPRESSIONS, _PLAIN = range(3)
_FRAMED = {"reference?": _NUMBERS, "domain?": _EXPRESSIONS}
_ROUND = {**_FRAMED, "left_handed?": _PLAIN}
_ON_AXIS = {"origin": _NUMBERS, "axis": _NUMBERS}
_TUBE = {"major": _NUMBERS, "minor": _NUMBERS, "sheet?": _PLAIN}
_TYPES: dict[str, tuple[Callable[..., object], dict[str, int]]] = {
    "point": (_point, {"coordinates": _NUMBERS}),
    "bezier": (Bezier, {"points": _NUMBERS, "weights?": _NUMBERS}),
    "patch": (BezierPatch, {"points": _NUMBERS, "weights?": _NUMBERS}),
    "nurbs": (NURBS, {"degree": _PLAIN, "knots": _NUMBERS, "points": _NUMBERS, "weights?": _NUMBERS}),
    "surface": (NURBSSurface, {"degrees": _PLAIN, "knots": _NUMBERS, "points": _NUMBERS, "weights?": _NUMBERS}),
    "path": (Path, {"segments": _PLAIN, "starts?": _PLAIN, "rule?": _PLAIN}),
    "trimmed": (trimmed, {"basis": _PLAIN, "domain": _NUMBERS, "backwards?": _PLAIN}),
    "offset": (OffsetCurve, {"basis": _PLAIN, "distance": _EXPRESSIONS, "matrix?": _NUMBERS, "shift?": _NUMBERS}),
    "plane": (Plane, {"origin": _NUMBERS, "normal": _NUMBERS, **_FRAMED}),
    "cylinder": (Cylinder, {**_ON_AXIS, "radius": _NUMBERS, **_ROUND}),
    "cone": (Cone, {**_ON_AXIS, "radius": _NUMBERS, "half_angle": _EXPRESSIONS, **_ROUND}),
    "sphere": (Sphere, {"centre": _NUMBERS, "radius": _NUMBERS, "axis?": _NUMBERS, **_ROUND}),
    "torus": (Torus, {"centre": _NUMBERS, "axis": _NUMBERS, **_TUBE, **_ROUND}),
    "revolution": (Revolution, {"curve": _PLAIN, **_ON_AXIS, **_FRAMED}),
    "extrusion": (Extrusion, {"curve": _PLAIN, "direction": _NUMBERS, "magnitude?": _NUMBERS, **_FRAMED}),
    "spline": (Spline, {"degree": _PLAIN, "knots": _NUMBERS, "coefficients": _NUMBERS}),
    "simplex": (BezierSimplex, {"vertices": _NUMBERS, "coefficients": _NUMBERS}),
    "polytope": (_polytope, {"vertices": _NUMBERS, "dimension?": _PLAIN}),
    "parametric": (Parametric, {"coordinates": _EXPRESSIONS, "parameters?": _PLAIN, "domain?": _EXPRESSIONS}),
    "polynomial": (Polynomial, {"expression": _EXPRESSIONS, "variables?": _PLAIN}),
    "quotient": (RationalFunction, {"expression": _EXPRESSIONS}),
    "interval": (Interval, {"lower": _NUMBERS, "upper": _NUMBERS}),
    "algebraic": (Algebraic, {"value": _EXPRESSIONS, "index?": _PLAIN}),
    "real": (Real, {"value": _EXPRESSIONS}),
    "hypersurface": (Hypersurface, {"polynomial": _EXPRESSIONS, "dimension?": _PLAIN, "shape?": _PLAIN}),
}


def from_json(source: Json | str) -> Any:
    """Return the shape that a dict or JSON text describes. A file of several gives `{name: shape}`.

    JSON numbers are read from their text, so 0.1 is 1/10.

    >>> from_json('{"type": "bezier", "points": [[0, 0.1], [1, "1/3"]]}')
    Bezier([[0, '1/10'], [1, '1/3']])
    """
    document = load(source) if isinstance(source, str | bytes) else source
    shapes = shapes_in(document, number_reader("decimal"))
    return shapes if isinstance(document, Mapping) and "format" in document else shapes["0"]


def load(text: str | bytes) -> object:
    """Parse JSON, keeping the text of every number that is not an integer."""

    def distinct(pairs: list[tuple[str, object]]) -> Json:
        result: Json = {}
        for key, value in pairs:
            if key in result:
                raise InputError(f"the key {quote(key)} is repeated")
            result[key] = value
        return result

    def whole(digits: str) -> int:
        limits.require("NUMBER_DIGITS", len(digits), "the length of a number")
        return integer(digits)

    text = text.removeprefix("\ufeff") if isinstance(text, str) else text
    try:
        return json.loads(text, object_pairs_hook=distinct, parse_int=whole, parse_float=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not JSON: {error.msg}") from None
    except UnicodeError:
        raise InputError("not JSON: the text is not Unicode") from None
    except RecursionError:
        raise LimitError(f"the JSON is nested deeper than {limits.NESTING} (exactgeo.limits.NESTING)") from None


def shapes_in(document: object, read: NumberReader) -> dict[str, Any]:
    """Return the shapes of a whole file by name. A lone shape is named 0."""
    if not isinstance(document, Mapping):
        raise InputError(f'expected a JSON object with a "type", got {quote(document)}')
    fields = dict(document)
    if number_reader(fields.pop("numbers", "decimal")) is as_double:
        read = as_double
    if "format" not in fields:
        fields.pop("notes", None)  # A command adds these to a shape that it prints.
        return {"0": _shape(fields, read, 0)}
    if fields["format"] != FORMAT:
        raise InputError(f"the format is {quote(fields['format'])}, and shapes are in {FORMAT!r}")
    _require_fields(fields, ["format", "version", "shapes", "parts?", "solids?"], "a file of shapes")
    if type(fields["version"]) is not int or fields["version"] != 1:
        raise InputError(f"the version is {quote(fields['version'])}, and this exactgeo reads version 1")
    if not isinstance(fields["shapes"], Mapping):
        raise InputError('"shapes" must be an object, from names to shapes')
    shapes = {}
    for name, value in fields["shapes"].items():
        with blame(f"shape {quote(name)}"):
            shapes[name] = _shape(value, read, 0)
    solids = fields.get("solids", {})
    if not isinstance(solids, Mapping) or not isinstance(listed := fields.get("parts", []), list):
        raise InputError('"solids" must be an object, from names to solids, and "parts" a list')
    parts = []
    for index, value in enumerate(listed):
        with blame(f"parts[{index}]"):
            parts.append(_solid_reader(read).part(value))
    for name, value in solids.items():
        with blame(f"solid {quote(name)}"):
            if name in shapes:
                raise InputError("a shape has the same name")
            shapes[name] = _solid(value, read, parts)
    return shapes


def _solid_reader(read: NumberReader) -> solid_json.SolidReader:
    return solid_json.SolidReader(read, lambda value: _shape(value, read, 1))


def _solid(value: object, read: NumberReader, parts: Sequence[Part] = ()) -> Solid:
    """In a file, instances name their part by its place in a list."""
    reader = _solid_reader(read)
    _, name, steps, part = solid_json.fields(value, "a solid", "type", "name", "placement", "part")
    shared = parts[part] if type(part) is int and 0 <= part < len(parts) else reader.part(part)
    return Solid(solid_json.text(name), shared, reader.placement(steps))


def to_json(shape: Storable) -> Json:
    """Return the JSON of a shape, or of a point."""
    if isinstance(shape, tuple | list):
        return {"type": "point", "coordinates": list(map(to_text, _point(shape)))}
    described: Json = shape.to_json() if hasattr(shape, "to_json") else {}
    if not isinstance(described, dict) or described.get("type") not in (*_TYPES, "solid"):
        raise InputError(f"{quote(shape)} is not a shape")
    return described


def lines(shapes: Mapping[str, Storable], solids: Mapping[str, Solid] | None = None) -> Iterator[str]:
    """Write a file of shapes, one a line, and then any solids."""
    yield f'{{"format": "{FORMAT}", "version": 1, "shapes": {{'
    for index, (name, shape) in enumerate(shapes.items()):
        with blame(f"shape {quote(name)}"):
            yield f"{',' if index else ''}\n{json.dumps(name)}: {json.dumps(to_json(shape))}"
    if solids:
        parts = {id(solid.part): solid.part for solid in solids.values()}
        places = {key: index for index, key in enumerate(parts)}
        yield '\n}, "parts": ['
        for index, part in enumerate(parts.values()):
            yield f"{',' if index else ''}\n{json.dumps(solid_json.part_json(part))}"
        yield '\n], "solids": {'
        for index, (name, solid) in enumerate(solids.items()):
            steps = solid_json.placement_json(solid.placement)
            described = {"type": "solid", "name": solid.name, "placement": steps, "part": places[id(solid.part)]}
            yield f"{',' if index else ''}\n{json.dumps(name)}: {json.dumps(described)}"
    yield "\n}}\n"


def _require_fields(given: Mapping[str, object], known: list[str], what: str) -> None:
    """An unknown field is refused, since a misspelt "weights" would silently change the shape."""
    names = [name.removesuffix("?") for name in known]
    if unknown := [key for key in given if key not in names]:
        raise InputError(f"{what} has no field {quote(unknown[0])}; its fields are {', '.join(names)}")
    if missing := [name for name in known if name not in given and not name.endswith("?")]:
        raise InputError(f'{what} needs "{missing[0]}"')


def _shape(value: Any, read: NumberReader, depth: int) -> Any:
    kind = value.get("type") if isinstance(value, Mapping) else None
    if kind == "solid" and not depth:
        return _solid(value, read)
    if not isinstance(kind, str) or kind not in _TYPES:
        raise InputError(f'a shape needs a "type" among {", ".join(_TYPES)}, not {quote(kind)}')
    constructor, fields = _TYPES[kind]
    _require_fields(value, ["type", *fields], f"a {kind}")
    contents = {name.removesuffix("?"): content for name, content in fields.items()}
    return constructor(**{k: _field(value[k], contents[k], read, depth + 1) for k in contents if k in value})


def _field(value: Any, content: int, read: NumberReader, depth: int) -> Any:
    limits.require("NESTING", depth, "the depth of the JSON")
    if isinstance(value, list | tuple):
        return [_field(item, content, read, depth + 1) for item in value]
    if isinstance(value, Mapping):
        return _shape(value, read, depth)
    if read is not as_double or content == _PLAIN or value is None:
        return value
    if isinstance(value, str) and not is_number(value):
        return write(parse(value, read))
    return read(value)
