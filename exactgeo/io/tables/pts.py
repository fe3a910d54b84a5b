"""A laser scanner's PTS file: for each scan a count, and then rows of x, y, z and perhaps intensity and colour."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from exactgeo.errors import InputError, quote
from exactgeo.io.tables.blocks import Record, Request, TextBlock, text_blocks
from exactgeo.io.tables.cells import is_numeric
from exactgeo.io.tables.sources import counted_records, is_count, records


def matches(head: Sequence[Record], suffix: str, dimension: int | None) -> bool:
    """Without a count it is a table, whatever its name."""
    row = next((words for _, words in head if len(words) > 1 or not is_count(words[0])), [])
    return len(row) > 1 and all(map(is_numeric, row)) and len(head[0][1]) == 1


def read(request: Request, lines: Iterable[str]) -> Iterator[TextBlock]:
    rows = _rows(records(lines))
    if first := next(rows, None):
        width = len(first[1])
        if width > 3 and not request.columns and not request.name.lower().endswith(".pts"):
            request.note(f"read as PTS, with x, y and z in the first 3 of {width} columns; --columns picks others")
        yield from text_blocks(request, chain([first], rows), request.coordinates(["x", "y", "z"][:width]))


def _rows(rest: Iterator[Record]) -> Iterator[Record]:
    for start, count in rest:
        if len(count) > 1 or not is_count(count[0]):
            raise InputError(f"line {start}: {quote(' '.join(count))} comes after all the points that were counted")
        width = 0
        for number, words in counted_records(rest, int(count[0]), f"points from line {start}"):
            width = width or len(words)
            if len(words) != width:
                raise InputError(f"line {number}: expected a point of {width} numbers, found {quote(' '.join(words))}")
            yield number, words
