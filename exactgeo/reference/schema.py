"""The JSON Schema of a file of vectors."""

from __future__ import annotations

from itertools import groupby

from exactgeo.reference.formats import FORMAT
from exactgeo.reference.kind import FORMULA, KINDS, LOCATIONS, Field, Holds, Kind, load
from exactgeo.results import Json

_NAMES = (*KINDS, FORMULA)
_NUMBER = {"type": "number"}
_COUNT = {"type": "integer", "minimum": 0}
_TEXT = {"type": "string"}


def vectors_schema() -> Json:
    """Return the JSON Schema (draft 2020-12) of a file of vectors, and of one line of JSON Lines.

    >>> vectors_schema()["properties"]["format"]
    {'const': 'exactgeo.vectors'}
    """
    head = {
        "format": {"const": FORMAT},
        "version": {"const": 1},
        "numbers": {"const": "double"},
        "kind": {"enum": list(_NAMES)},
        "seed": _COUNT,
    }
    case = {
        "id": _TEXT,
        "flags": {**_list(_TEXT), "minItems": 1, "description": "The family first."},
        "margin": {
            **_NUMBER,
            "minimum": 0,
            "maximum": 1,
            "description": "The way to a degenerate case, over the size.",
        },
        "inputs": {**_list(_named("shape")), "minItems": 1},
        "expected": {"type": "object"},
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "exactgeo test vectors, version 1",
        **_record(head, formula={"type": ["string", "null"]}, variables=_list(_TEXT)),
        "if": {"required": ["cases"]},
        "then": {"properties": {"cases": _list(_named("case"))}},
        "else": _named("case"),
        "allOf": [_rule(name) for name in _NAMES],
        "$defs": {
            "case": _record(case),
            "real": _real(),
            **_shapes(),
            **{name: _expected(load(name)) for name in _NAMES},
        },
    }


def _named(name: str) -> Json:
    return {"$ref": f"#/$defs/{name}"}


def _list(items: Json, depth: int = 1) -> Json:
    return _list({"type": "array", "items": items}, depth - 1) if depth else items


def _record(required: Json, **optional: Json) -> Json:
    """Other fields are allowed, since a later release may add some."""
    return {"type": "object", "required": list(required), "properties": {**required, **optional}}


def _rule(name: str) -> Json:
    expected = {"expected": _named(name)}
    return {
        "if": {"properties": {"kind": {"const": name}}},
        "then": {"properties": {**expected, "cases": {"items": {"properties": expected}}}},
    }


def _real() -> Json:
    doubles = {
        "double": {**_NUMBER, "description": "The nearest double."},
        "below": {**_NUMBER, "description": "The greatest double that is not above the value, or its enclosure."},
        "above": {**_NUMBER, "description": "The least double that is not below the value, or its enclosure."},
    }
    exact = _record({"type": {"const": "algebraic"}, "value": _TEXT}, index=_COUNT)
    exact["description"] = "A rational value; or a polynomial in x, and which of its real roots, ascending from 0."
    enclosure = _record({"type": {"const": "interval"}, "lower": _TEXT, "upper": _TEXT})
    forms = [{"required": ["exact"]}, {"required": ["enclosure"]}]
    return {**_record(doubles, exact=exact, enclosure=enclosure), "oneOf": forms}


def _shapes() -> Json:
    def shape(name: str, required: Json, **optional: Json) -> Json:
        return _record({"type": {"const": name}, **required}, **optional)

    numbers, rows, net = (_list(_NUMBER, depth) for depth in (1, 2, 3))
    segment = {"oneOf": [_named("bezier"), _named("nurbs")]}
    shapes = {
        "point": shape("point", {"coordinates": numbers}),
        "ray-input": shape("ray", {"origin": numbers, "direction": numbers}),
        "solid-input": shape("solid", {"name": _TEXT, "box": rows}),
        "polytope": shape("polytope", {"vertices": rows}),
        "bezier": shape("bezier", {"points": rows}, weights=numbers),
        "nurbs": shape("nurbs", {"degree": _COUNT, "knots": numbers, "points": rows}, weights=numbers),
        "patch": shape("patch", {"points": net}, weights=rows),
        "surface": shape("surface", {"degrees": _list(_COUNT), "knots": rows, "points": net}, weights=rows),
        "path": shape("path", {"segments": _list(segment), "starts": _list(_COUNT)}),
    }
    return {"shape": {"oneOf": list(map(_named, shapes))}, **shapes}


def _expected(kind: Kind) -> Json:
    groups = {}
    for group, fields in groupby(kind.fields, lambda field: field.group):
        members = {field.member: _field(field) for field in fields}
        groups[group] = members[""] if "" in members else _list(_record(members))
    return _record(groups)


def _field(field: Field) -> Json:
    if field.holds.is_real:
        value: Json = {"oneOf": [_named("real"), {"type": "null"}]} if field.is_optional else _named("real")
    elif field.holds is Holds.WORD:
        value = {"enum": list(LOCATIONS)}
    else:
        name = "integer" if field.holds is Holds.INTEGER else "boolean"
        value = {"type": [name, "null"] if field.nullable else name}
    return {**_list(value, field.depth), "description": field.about}
