"""Files of points, read in blocks so that their size does not matter."""

from __future__ import annotations

import codecs
import io
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import chain

from exactgeo.algebra.numbers import sequence
from exactgeo.errors import InputError, quote
from exactgeo.io.files import PathLike, about_file, as_text, path_text
from exactgeo.io.reading import number_reader
from exactgeo.io.tables import npy, obj, off, ply, pts, stl, table
from exactgeo.io.tables.blocks import Block, Point, Request
from exactgeo.io.tables.rows import MARK_NAMES
from exactgeo.io.tables.sources import Bytes, Source, read_head, read_lines, records

_TEXT_FORMATS = (
    ("PLY", ply.matches, ply.read),
    ("OFF", off.matches, off.read),
    ("STL", stl.matches, stl.read),
    ("OBJ", obj.matches, obj.read),
    ("PTS", pts.matches, pts.read),
)


@dataclass(frozen=True)
class PointsFile:
    """The points in a table, such as CSV, or in a .npy, OBJ, OFF, PLY, PTS or STL file; "-" is standard input.

    Iterating gives exact points. `batch.sides` takes the file whole, and reads it compiled.

    `columns` picks the coordinates by name, or by number from 1. `header` says whether a table's first row names the
    columns, `transpose` that each column is a point, and `decimal_mark` is "point" or "comma". Where a table can be
    read in two ways and none of these says which, a sentence that names the choice goes to `on_note`, or is a warning.
    """

    path: PathLike
    _: KW_ONLY
    numbers: str = "decimal"
    columns: Sequence[str | int] | None = None
    decimal_mark: str | None = None
    header: bool | None = None
    transpose: bool = False
    on_note: Callable[[str], object] | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "path", path_text(self.path))
        number_reader(self.numbers)
        if self.decimal_mark not in (None, *MARK_NAMES.values()):
            raise InputError(f'decimal_mark must be "point" or "comma", not {quote(self.decimal_mark)}')
        if not isinstance(self.header, bool | None):  # To pandas, header=0 means that there is one.
            raise InputError(f"header must be True, False or None, not {quote(self.header)}")
        if not isinstance(self.transpose, bool):
            raise InputError(f"transpose must be True or False, not {quote(self.transpose)}")
        if self.columns is not None:
            object.__setattr__(self, "columns", tuple(sequence(self.columns, "columns")))
            if not self.columns or len({str(column) for column in self.columns}) < len(self.columns):
                raise InputError("columns must name one column for each coordinate, and none twice")

    def __iter__(self) -> Iterator[Point]:
        return self._points(None)

    def _points(self, dimension: int | None) -> Iterator[Point]:
        return chain.from_iterable(self.read_blocks(dimension))

    def read_blocks(self, dimension: int | None, variables: Sequence[str] = ()) -> Iterator[Block]:
        """Yield the points some thousands at a time, as `batch` takes them. A block gives exact points if iterated.

        If the coordinates are a formula's `variables`, a header that names those says which column is which.
        """
        if self.columns and dimension not in (None, len(self.columns)):
            raise InputError(f"columns names {len(self.columns)}, but the points need {dimension} coordinates")
        piped = self.path == "-"
        if piped and sys.stdin is None:
            raise InputError("standard input is closed")
        name = "standard input" if piped else str(self.path)
        mark = {word: mark for mark, word in MARK_NAMES.items()}.get(self.decimal_mark or "")

        def note(sentence: str) -> None:
            (self.on_note or warnings.warn)(f"{name}: {sentence}")

        request = Request(
            name, dimension, self.numbers, self.columns, mark, self.header, self.transpose, note, variables
        )
        with about_file(name), open(sys.stdin.fileno() if piped else name, "rb", closefd=not piped) as stream:
            yield from _read(request, Source(stream))


def _read(request: Request, source: Source) -> Iterator[Block]:
    """Tell the format by the content, so that a pipe reads as a file does. The suffix only settles doubts."""
    suffix = os.path.splitext(request.name)[1].lower()
    if source.head.startswith(npy.MAGIC):
        _refuse_options(request._replace(transpose=False), ".npy")
        return npy.read(request, source.whole())
    if binary := _binary_format(source, suffix):
        _refuse_options(request, binary[0])
        return binary[1](request, source.whole())
    # Only labels can be in another encoding and still make sense, and they are not read.
    text = as_text(io.BufferedReader(source, 2**16), errors="replace")
    head = list(read_head(text))
    first_records = list(records(head))
    for name, matches, read in _TEXT_FORMATS:
        if matches(first_records, suffix, request.dimension):
            _refuse_options(request, name)
            return read(request, chain(head, read_lines(text)))
    return table.read(request, head, text)


def _binary_format(source: Source, suffix: str) -> tuple[str, Callable[[Request, Bytes], Iterator[Block]]] | None:
    if ply.BINARY.match(source.head):
        return "PLY", ply.read_binary
    if off.BINARY.match(source.head):
        return "OFF", off.read_binary
    is_marked_text = source.head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE))
    if b"\0" in source.head and not is_marked_text and (suffix == ".stl" or stl.has_binary_length(source.whole())):
        return "STL", stl.read_binary
    return None


def _refuse_options(request: Request, name: str) -> None:
    if request.transpose or request.header is not None:
        option = "--transpose" if request.transpose else "--header" if request.header else "--no-header"
        raise InputError(f"the file is {name}, which says itself where its points are; leave out {option}")
