"""The records of a file of vectors or of answers, be it JSON, JSON Lines or CSV, or already in memory."""

from __future__ import annotations

import csv
import json
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import NamedTuple

from exactgeo.errors import InputError, quote
from exactgeo.io.files import about_file, as_text, path_text
from exactgeo.results import Json

Lines = Iterator[tuple[int, str]]

_BY_ID = '; or one of records by their ids, such as {"side-0-0": {"side": 1}}'
_CLOSERS = {"{": "}", "[": "]"}
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"?|[][{}]')
_WRAPPED = re.compile(r'\s*\{[^[{]*?"(?:cases|answers)"\s*:')


class Record(NamedTuple):
    place: str
    fields: Json
    is_row: bool = False  # A row of CSV: flat, and all text.


def records(source: object, name: str, *, may_be_cut: bool = False) -> Iterator[Record]:
    """Yield the records of a path, or of data. Those of a whole document also get the fields at its top.

    If the file `may_be_cut`, a last record that is not known to be whole is dropped.
    """
    if not isinstance(source, str | os.PathLike):
        yield from _in_document(source, name)
        return
    path = path_text(source)
    with about_file(path), open(path, "rb") as stream, as_text(stream) as text:
        lines = ((number, line) for number, line in enumerate(text, 1) if line.strip())
        if (first := next(lines, None)) is None:
            raise InputError("the file is empty")
        if not first[1].lstrip().startswith(("{", "[")):
            rows = (each for each in lines if each[1].endswith(("\n", "\r")) or not may_be_cut)
            yield from _rows(chain([first], rows), path)
        elif _is_a_record(first[1]):
            for number, line in chain([first], lines):
                if not may_be_cut or line.endswith(("\n", "\r")) or _is_a_record(line):
                    yield _record(_parsed(line.rstrip(), number), f"{path}: line {number}")
        else:
            whole = first[1] + text.read()
            yield from _in_document(_parsed(_closed(whole) if may_be_cut else whole, first[0]), path)


def _closed(text: str) -> str:
    """Return JSON that stops short as it would be had it ended after its last whole record."""
    closers: list[str] = []
    cut, depth = None, 2 + bool(_WRAPPED.match(text))
    for token in _TOKEN.finditer(text):
        if token[0] in _CLOSERS:
            closers.append(_CLOSERS[token[0]])
        elif closers and token[0] == closers[-1]:
            closers.pop()
            if len(closers) == depth - 1:
                cut = token.end(), "".join(reversed(closers))
    return text if not closers else text[: cut[0]] + cut[1] if cut else "[]"


def _is_a_record(line: str) -> bool:
    return line.rstrip().endswith("}") and line.lstrip().startswith("{") and "id" in _parsed_or_empty(line)


def _parsed_or_empty(line: str) -> Json:
    try:
        return dict(json.loads(line, parse_int=float))
    except (ValueError, RecursionError):
        return {}


def _parsed(text: str, first_line: int) -> object:
    def distinct(pairs: list[tuple[str, object]]) -> dict[str, object]:
        if len(result := dict(pairs)) < len(pairs):
            raise InputError(f"the key {quote(Counter(key for key, _ in pairs).most_common(1)[0][0])} is repeated")
        return result

    try:
        return json.loads(text, object_pairs_hook=distinct, parse_int=lambda x: int(x) if len(x) < 16 else float(x))
    except json.JSONDecodeError as error:
        is_c_number = text[error.pos :].lstrip("-").startswith(("nan", "inf"))
        hint = "; write nan and inf as null, or in quotes" if is_c_number else ""
        place = f"line {first_line + error.lineno - 1}, column {error.colno}"
        raise InputError(f"{place}: not JSON: {error.msg}{hint}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def _record(item: object, place: str, top: Mapping[str, object] | None = None) -> Record:
    if not isinstance(item, Mapping):
        raise InputError(f'{place.rpartition(": ")[2]}: expected an object with an "id", got {quote(item)}')
    return Record(place, {**(top or {}), **item})


def _in_document(document: object, name: str) -> Iterator[Record]:
    top: dict[str, object] = {}
    if isinstance(document, Mapping):
        if "cases" in document:
            top = {key: value for key, value in document.items() if key in ("format", "version", "kind")}
            document = document["cases"]
        elif "answers" in document:
            document = document["answers"]
        elif "id" in document:
            document = [document]
        elif all(isinstance(fields, Mapping) for fields in document.values()):
            document = [{"id": key, **fields} for key, fields in document.items()]
    elif hasattr(document, "kind"):
        top = {"kind": document.kind}
    if not isinstance(document, Iterable) or isinstance(document, str | bytes | Mapping):
        raise InputError('expected a list of records, or an object with one under "cases" or "answers"' + _BY_ID)
    for number, item in enumerate(document, 1):
        yield _record(item, f"{name}: record {number}", top)


def _rows(lines: Lines, path: str) -> Iterator[Record]:
    delimiter, names = _header(lines)
    for number, line in lines:
        cells = _cells(line, lines, delimiter)
        if not any(cells) or line.startswith("#"):
            continue
        if len(cells) < len(names) or any(cells[len(names) :]):
            raise InputError(f"line {number} has {len(cells)} cells, but the header has {len(names)}")
        yield Record(f"{path}: line {number}", {name: cell for name, cell in zip(names, cells) if name}, True)


def _header(lines: Lines) -> tuple[str, list[str]]:
    """Find the row that names the columns, under any titles and comments."""
    for number, line in lines:
        for delimiter in ",;\t|":
            names = [cell.lower() for cell in _cells(line, iter(()), delimiter)]
            if "id" in names and len(names) > 1 and not line.startswith("#"):
                if repeated := [name for name, times in Counter(names).items() if name and times > 1]:
                    raise InputError(f"line {number}: the column {quote(repeated[0])} is repeated")
                while not names[-1]:
                    names.pop()
                return delimiter, names
    raise InputError('the file is not JSON, JSON Lines, or CSV with a column "id"; a C header cannot be read back')


def _cells(line: str, more: Lines, delimiter: str) -> list[str]:
    if '"' not in line:  # The csv module refuses a long cell, and an exact form can be one.
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        reader = csv.reader(chain([line], (text for _, text in more)), delimiter=delimiter, skipinitialspace=True)
        return [cell.strip() for cell in next(reader)]
    except csv.Error as error:
        raise InputError(f"not CSV: {error}") from None
