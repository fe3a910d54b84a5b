"""The vertices of a PLY file, text or binary: the properties x, y and z of its element `vertex`."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from exactgeo.errors import InputError, quote
from exactgeo.io.tables.blocks import ArrayBlock, Record, Request, TextBlock, array_blocks, text_blocks
from exactgeo.io.tables.sources import Bytes, counted_records, is_count, records, require_end, rows_at

BINARY = re.compile(rb"(?i:ply)[ \t]*\r?\n(?:(?:comment|obj_info).*\n)*format\s+binary")
_END_OF_HEADER = re.compile(rb"\nend_header[ \t]*\r?\n")
_BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
# Each type has two names. The codes are those of `struct` and NumPy.
_TYPES = {
    **dict(zip(("char", "uchar", "short", "ushort", "int", "uint", "float", "double"), "bBhHiIfd")),
    **dict(zip(("int8", "uint8", "int16", "uint16", "int32", "uint32", "float32", "float64"), "bBhHiIfd")),
}


class _Property(NamedTuple):
    name: str
    code: str
    length_code: str  # Empty unless it is a list.


class _Element(NamedTuple):
    name: str
    rows: int
    properties: list[_Property]

    @property
    def scalars(self) -> list[_Property]:
        return [each for each in self.properties if not each.length_code]

    @property
    def plural(self) -> str:
        return "vertices" if self.name == "vertex" else f"rows of {quote(self.name)}"


def matches(head: Sequence[Record], suffix: str, dimension: int | None) -> bool:
    keywords = [words[0].lower() for _, words in head]
    return keywords[:1] == ["ply"] and "format" in keywords


def read(request: Request, lines: Iterable[str]) -> Iterator[TextBlock]:
    rest = records(lines)
    byte_order, elements = _header(rest)
    if byte_order:
        raise InputError("the header says binary, but the file was saved as text")
    for element in elements:
        rows = (_text_scalars(element, *row) for row in counted_records(rest, element.rows, element.plural))
        if element.name == "vertex":
            yield from text_blocks(request, rows, _columns(request, element))
        for _ in rows:  # Other elements are read only to see that the counts are right.
            pass
    require_end(rest, "elements")


def read_binary(request: Request, data: Bytes) -> Iterator[ArrayBlock]:
    import numpy as np

    end = _END_OF_HEADER.search(data)
    if end is None:
        raise InputError("the file is cut short: it has no end_header")
    byte_order, elements = _header(records(data[: end.end()].decode("latin-1").split("\n")))
    offset = end.end()
    for element in elements:
        row = np.dtype([(str(i), byte_order + each.code) for i, each in enumerate(element.scalars)])
        if len(element.scalars) == len(element.properties):
            rows = rows_at(data, offset, row, element.rows, element.plural)
            offset += rows.nbytes
        else:
            scalars, offset = _without_lists(element, data, offset, byte_order)
            rows = rows_at(scalars, 0, row, element.rows, element.plural)
        if element.name == "vertex":
            coordinates = [rows[str(column)] for column in _columns(request, element)]
    if len(data) > offset + 2 or data[offset:].strip():
        raise InputError("the file goes on after all the elements that it declares")
    return array_blocks(request, coordinates)


def _header(rest: Iterator[Record]) -> tuple[str, list[_Element]]:
    """Return the byte order, which is empty for text, and the elements that have anything in them."""
    byte_order, elements = "", list[_Element]()
    for number, words in rest:
        match words:
            case ["end_header"]:
                if [element.name for element in elements].count("vertex") != 1:
                    raise InputError("the header must declare one element vertex")
                return byte_order, [element for element in elements if element.properties or element.name == "vertex"]
            case ["format", name, _] if name in _BYTE_ORDERS:
                byte_order = _BYTE_ORDERS[name]
            case ["element", name, count] if is_count(count):
                elements.append(_Element(name, int(count), []))
            case ["property", kind, name] if elements and kind in _TYPES:
                elements[-1].properties.append(_Property(name, _TYPES[kind], ""))
            case ["property", "list", length, kind, name] if elements and kind in _TYPES and _is_whole(length):
                elements[-1].properties.append(_Property(name, _TYPES[kind], _TYPES[length]))
            case _ if words[0].lower() not in ("ply", "comment", "obj_info"):
                raise InputError(f"line {number}: {quote(' '.join(words))} is not a line of a PLY header")
    raise InputError("the file is cut short: it has no end_header")


def _is_whole(kind: str) -> bool:
    return _TYPES.get(kind, "f") not in "fd"


def _columns(request: Request, vertex: _Element) -> list[int]:
    names = [each.name.lower() for each in vertex.scalars]
    if not request.columns:
        if names.count("x") != 1 or names.count("y") != 1 or names.count("z") > 1:
            have = ", ".join(map(quote, names[:12])) or "no properties"
            raise InputError(f"the vertices have {have}, and not one x and one y; choose with --columns")
        if request.dimension != 4:
            names = ["" if name == "w" else name for name in names]
    columns = request.coordinates(names)
    if max(columns) >= len(names):
        raise InputError(f"there is no column {max(columns) + 1}, only {len(names)}")
    return columns


def _text_scalars(element: _Element, number: int, words: list[str]) -> Record:
    """Return a row without its lists, having checked its length."""
    scalars, at = [], 0
    for each in element.properties:
        if at >= len(words) or (each.length_code and not is_count(words[at])):
            break
        if each.length_code:
            at += int(words[at])
        else:
            scalars.append(words[at])
        at += 1
    else:
        if at == len(words):
            return number, scalars
    raise InputError(f"line {number}: {quote(' '.join(words))} does not fit the header's {quote(element.name)}")


def _without_lists(element: _Element, data: Bytes, offset: int, byte_order: str) -> tuple[bytes, int]:
    """Return the bytes of an element's scalars, and where the element ends."""
    # Read as unsigned, a negative length runs past the end.
    steps = [
        (struct.calcsize(f"={each.code}"), struct.Struct(byte_order + each.length_code.upper()))
        for each in element.properties
    ]
    scalars, end = bytearray(), len(data)
    for row in range(element.rows):
        for size, length in steps:
            if not length.size:
                scalars += data[offset : offset + size]
                offset += size
            elif (offset := offset + length.size) <= end:
                offset += size * length.unpack_from(data, offset - length.size)[0]
        if offset > end:
            raise InputError(f"the file is cut short: it has {row:,} of its {element.rows:,} {element.plural}")
    return bytes(scalars), offset
