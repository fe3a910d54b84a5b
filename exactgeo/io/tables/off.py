"""The vertices of a Geomview OFF file, text or binary."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from exactgeo.algebra.numbers import rational, to_text
from exactgeo.errors import InputError, blame, quote
from exactgeo.io.tables.blocks import ArrayBlock, Record, Request, TextBlock, array_blocks, text_blocks
from exactgeo.io.tables.cells import is_numeric
from exactgeo.io.tables.headers import AXES
from exactgeo.io.tables.sources import Bytes, counted_records, is_count, records, require_end, rows_at

# Some writers leave out the line break between the keyword and the counts.
_KEYWORD = re.compile(r"(?:ST)?(?:C?N?|NC)(?P<homogeneous>4?)(?P<dimension>n?)OFF(?P<count>[0-9]*)")
BINARY = re.compile(rb"(?:#.*\n)*(ST)?(C)?(N)?OFF BINARY.*\n")


def matches(head: Sequence[Record], suffix: str, dimension: int | None) -> bool:
    """The keyword is optional, but then only the file's name tells the counts from a point."""
    if head and _KEYWORD.fullmatch(head[0][1][0]):
        return suffix == ".off" or (len(head) > 1 and is_numeric(head[1][1][0]))
    return suffix == ".off" and bool(head) and len(head[0][1]) == 3 and all(map(is_count, head[0][1]))


def read(request: Request, lines: Iterable[str]) -> Iterator[TextBlock]:
    rest = records(lines)
    number, counts = next(rest)
    keyword = _KEYWORD.fullmatch(counts[0])
    has_dimension, has_weight = (bool(keyword and keyword[part]) for part in ("dimension", "homogeneous"))
    if keyword:
        counts = [*keyword["count"].split(), *counts[1:]]
    while len(counts) <= has_dimension and (more := next(rest, None)):
        number, counts = more[0], counts + more[1]
    if len(counts) - has_dimension not in (2, 3) or not all(map(is_count, counts)):
        raise InputError(f"line {number}: expected the numbers of vertices, faces and edges")
    size, vertex_count, face_count, edge_count, *_ = map(int, [*([] if has_dimension else ["3"]), *counts, "0"])
    if not 1 <= size <= len(AXES):
        raise InputError(f"line {number}: the vertices have {size} coordinates, and at most {len(AXES)} can be read")
    vertices = _alike(counted_records(rest, vertex_count, "vertices"), size + has_weight)
    vertices = (_divided(*vertex, size) for vertex in vertices) if has_weight else vertices
    yield from text_blocks(request, vertices, request.coordinates(list(AXES[:size])))
    # With a wrong count, vertices would pass for faces.
    for number, words in counted_records(rest, face_count, "faces"):
        if not is_count(words[0]) or len(words) <= int(words[0]):
            raise InputError(f"line {number}: expected a face, found {quote(' '.join(words))}")
    edges = (edge for edge in islice(rest, edge_count) if not all(map(is_count, edge[1][:2])))
    require_end(chain(edges, rest), "vertices and faces")


def _alike(vertices: Iterator[Record], least: int) -> Iterator[Record]:
    """A vertex that is longer than the first is likely a face, under a count that is too high."""
    width = 0
    for number, words in vertices:
        width = width or max(len(words), least)
        if len(words) != width:
            raise InputError(f"line {number}: expected a vertex of {width} numbers, found {quote(' '.join(words))}")
        yield number, words


def _divided(number: int, words: list[str], size: int) -> Record:
    with blame(f"line {number}"):
        *coordinates, weight = map(rational, words[: size + 1])
        if not weight:
            raise InputError("the vertex is at infinity: its homogeneous coordinate is zero")
    return number, [to_text(x / weight) for x in coordinates]


def read_binary(request: Request, data: Bytes) -> Iterator[ArrayBlock]:
    """Counts and coordinates are 32 bits long, and big-endian."""
    import numpy as np

    start = BINARY.match(data)
    assert start is not None
    width = 3 + sum(size for size, prefix in zip((2, 4, 3), start.groups()) if prefix)
    count = int(rows_at(data, start.end(), np.dtype(">u4"), 3, "counts")[0])
    vertices = rows_at(data, start.end() + 12, np.dtype([("numbers", ">f4", width)]), count, "vertices")["numbers"]
    columns = request.coordinates(["x", "y", "z"])
    if max(columns) >= width:
        raise InputError(f"there is no column {max(columns) + 1}, only {width}")
    return array_blocks(request, [vertices[:, column] for column in columns])
