"""Cases and answers, read into flat columns of plain values."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from numbers import Number
from typing import NamedTuple, cast

from exactgeo.errors import InputError, blame, quote
from exactgeo.reference import columns
from exactgeo.reference.formats import FORMAT
from exactgeo.reference.kind import FORMULA, JUDGED, KINDS, LOCATIONS, Field, Holds, Inputs, Kind, Partner, load
from exactgeo.reference.records import Record, records
from exactgeo.reference.sizes import size_of

Value = float | str | None  # A truth and a whole number count as floats.
Columns = dict[str, list[Value]]

_COMMON = {"id", "error", "skipped", "note"}
# What may stay in a record that was made by editing a case.
_CARRIED = {"format", "version", "numbers", "kind", "seed", "flags", "margin", "inputs", "formula", "variables"}
_KIND_IN_ID = re.compile(rf"({'|'.join((*KINDS, FORMULA))})[-:]")
_TRUTHS = {"true": True, "false": False, "yes": True, "no": False}


class Case(NamedTuple):
    kind: Kind
    id: str
    flags: tuple[str, ...]
    margin: float
    inputs: Inputs
    expected: Columns
    sizes: dict[Field, float]


class Answer(NamedTuple):
    given: Columns
    error: str | None
    is_skipped: bool
    curves: Sequence[object] = ()  # The field for the kind's `judge`, if it is there.


def as_reals(values: list[Value]) -> list[float]:
    """Return the values of a real field, all of which were read as floats."""
    return cast("list[float]", values)


def read_cases(source: object) -> Iterator[Case]:
    for record in records(source, "vectors"):
        with blame(record.place):
            case = _case(record)
        yield case


def _case(record: Record) -> Case:
    fields = record.fields
    if "kind" not in fields and "inputs" in fields and (named := _KIND_IN_ID.match(str(fields.get("id")))):
        fields = {**fields, "kind": named[1]}  # The cases that `Vectors` yields have no file's top.
    if "kind" not in fields or fields.get("format", FORMAT) != FORMAT:
        raise InputError("this is not a case that `exactgeo vectors` wrote; give the vectors first, then the answers")
    if fields.get("version", 1) not in (1, "1"):
        raise InputError(f"the version is {quote(fields['version'])}, and this exactgeo reads version 1")
    kind = load(fields["kind"])
    try:
        flags = fields["flags"].split() if record.is_row else fields["flags"]
        shapes = _shapes_in_row(fields, kind) if record.is_row else fields["inputs"]
        expected, margin = _columns(record, kind, True), read_number(fields["margin"])
        reals = {field: as_reals(expected[field.column]) for field in kind.fields if field.holds.is_real}
        sizes = {field: size_of(field, kind, shapes, values) for field, values in reals.items()}
        numbers = [each["knots"] + each["points"] for each in map(columns.shape_columns, shapes)]
        is_finite = all(map(math.isfinite, chain([margin], *numbers, *reals.values())))
        is_whole = all(len(expected[field.column]) == 1 for field in kind.fields if not field.is_list)
        if is_finite and is_whole and shapes and " ".join(flags):
            return Case(kind, read_id(record), tuple(flags), margin, shapes, expected, sizes)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError):
        pass
    raise InputError(f"the case is damaged; `exactgeo vectors --schema` prints what a case of {kind.name} holds")


def _shapes_in_row(cells: Mapping[str, str], kind: Kind) -> Inputs:
    def read(role: str) -> columns.ShapeColumns:
        def reals(column: str) -> list[float]:
            return list(map(read_number, cells[f"{role}_{column}"].split()))

        def wholes(column: str) -> list[int]:
            return list(map(int, reals(column)))

        return {
            "type": cells[f"{role}_type"].split(),
            "dimension": wholes("dimension"),
            "degrees": wholes("degrees"),
            "sizes": wholes("sizes"),
            "knots": reals("knots"),
            "points": reals("points"),
            "weights": reals("weights"),
            "starts": wholes("starts"),
        }

    described = [read(role) for role in kind.roles if cells[f"{role}_type"]]
    return (
        columns.points_of(described[0]) if Partner.POINTS in kind.partners else list(map(columns.shape_of, described))
    )


def read_id(record: Record) -> str:
    if not isinstance(name := record.fields.get("id"), str) or not name:
        raise InputError(f'the record needs the "id" of its case, as text, not {quote(name)}')
    return name


def read_answer(record: Record, kind: Kind) -> Answer:
    fields = record.fields
    if fields.get("skipped") not in (None, "") and _truth(fields["skipped"]):
        return Answer({}, None, True)
    if error := fields.get("error"):
        return Answer({}, str(error), False)
    given = _columns(record, kind, False)
    curves = [each[JUDGED] for each in (fields, fields.get("expected")) if isinstance(each, Mapping) and JUDGED in each]
    if not curves and not any(field.column in given for field in kind.fields if field.group in kind.needs):
        needs = [*[JUDGED] * bool(kind.judge), *kind.needs]
        raise InputError(f'the answer needs {" or ".join(map(quote, needs))}, or "error" or "skipped"')
    return Answer(given, None, False, curves[:1])


def _columns(record: Record, kind: Kind, is_case: bool) -> Columns:
    fields = record.fields.get("expected", record.fields)
    if not is_case and "expected" in record.fields:
        # An answer added to a copy of its case is what counts, not the `expected` that came with the copy.
        beside = {key: value for key, value in record.fields.items() if key != "expected"}
        _require_known(beside, kind, record.is_row)
        if any((field.column if record.is_row else field.group) in beside for field in kind.fields):
            fields = beside
    if not isinstance(fields, Mapping):
        raise InputError('"expected" must be an object')
    if not is_case:
        _require_known(fields, kind, record.is_row)
    found = {}
    for field in kind.fields:
        with blame(field.path):
            items = _in_row(fields, field) if record.is_row else _in_object(fields, field)
            if items is not None:
                found[field.column] = [_value(item, field) for item in items]
    return found


def _require_known(fields: Mapping[str, object], kind: Kind, is_row: bool) -> None:
    """Refuse a misspelt field, which would otherwise pass ungraded."""
    names = list(dict.fromkeys(field.column if is_row else field.group for field in kind.fields))
    names += [JUDGED] * bool(kind.judge)
    carried = _COMMON | _CARRIED | {f"{name}_{part}" for name in names for part in columns.REAL_PARTS}
    carried |= {f"{role}_{column}" for role in kind.roles for column in columns.SHAPE_COLUMNS}
    unknown = [key for key in fields if key not in names and key not in carried]
    for group in () if is_row else {field.group for field in kind.fields if field.member} & set(fields):
        members = [field.member for field in kind.fields if field.group == group]
        if strange := [key for item in _records_in(fields[group]) for key in item if key not in members]:
            raise InputError(f"{group} has no field {quote(strange[0])}; its fields are {', '.join(members)}")
    if unknown:
        raise InputError(f"an answer has no field {quote(unknown[0])}; those of {kind.name} are {', '.join(names)}")


def _records_in(items: object) -> list[Mapping[str, object]]:
    if not isinstance(items, list | tuple) or not all(isinstance(item, Mapping) for item in items):
        raise InputError('expected a list of objects, such as [{"s": 0.5, "t": 0.25}]')
    return list(items)


def _in_row(cells: Mapping[str, str], field: Field) -> Sequence[object] | None:
    if field.column not in cells:
        return None
    if field.nullable and field.holds.is_real and cells[field.column] == "null":
        return []
    return cells[field.column].split() or ([] if field.is_list else [None] if field.nullable else None)


def _in_object(fields: Mapping[str, object], field: Field) -> Sequence[object] | None:
    if field.group not in fields:
        return None
    items = fields[field.group]
    if items is None and field.nullable and (field.depth or field.is_optional):
        return []
    if field.member:
        every = _records_in(items)
        items = members = [item[field.member] for item in every if field.member in item]
        if len(members) < len(every):
            if members:
                raise InputError("give it for every result, or for none")
            return None
    return list(columns.flat(items))


def _value(item: object, field: Field) -> Value:
    if field.holds.is_real:
        return read_number(item["double"] if isinstance(item, Mapping) and "double" in item else item)
    if item is None or item == "null":
        return None
    if field.holds is Holds.TRUTH:
        return _truth(item)
    if field.holds is Holds.WORD:
        if not isinstance(item, str) or item.lower() not in LOCATIONS:
            raise InputError(f"expected one of {', '.join(LOCATIONS)}, got {quote(item)}")
        return item.lower()
    if not math.isfinite(number := read_number(item)):
        return number  # The sign of a value that overflowed may be NaN, which is a wrong answer and not a bad file.
    if not number.is_integer():
        raise InputError(f"expected a whole number, got {quote(item)}")
    return int(number)


def _truth(item: object) -> bool:
    if (word := str(item).lower()) in _TRUTHS:
        return _TRUTHS[word]
    with suppress(InputError):
        if (number := read_number(item)) in (0, 1):
            return bool(number)
    raise InputError(f"expected true or false, got {quote(item)}")


def read_number(item: object) -> float:
    """Read a double. JavaScript writes NaN as null, C may write hexadecimal, and a spreadsheet a decimal comma."""
    if item is None:
        return math.nan
    with suppress(ValueError, OverflowError, TypeError):
        if isinstance(item, str):
            return float.fromhex(item) if "x" in item.lower() else float(item.replace(",", "."))
        if isinstance(item, Number) and not isinstance(item, bool):
            return float(item)  # type: ignore[arg-type]
    raise InputError(f"expected a number, got {quote(item)}")
