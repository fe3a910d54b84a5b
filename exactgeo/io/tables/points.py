"""Files of points, read in blocks so that their size does not matter."""

from __future__ import annotations

import io
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from itertools import chain, islice
from typing import Any

from exactgeo import limits
from exactgeo.algebra.numbers import count, point, sequence
from exactgeo.errors import InputError, quote
from exactgeo.io.files import PathLike, about_file, as_text, path_text
from exactgeo.io.reading import as_double, number_reader
from exactgeo.io.tables.cells import is_comment
from exactgeo.io.tables.layout import find_layout
from exactgeo.io.tables.rows import MARK_NAMES, RowReader
from exactgeo.kernels.errorfree import split

_BLOCK_CHARACTERS = 2**24
_BLOCK_ROWS = 2**19
_LAYOUT_LINES = 200
_TOTALS = ("total", "sum", "mean", "average", "gesamt")

Point = tuple[Fraction, ...]


@dataclass(frozen=True)
class PointsFile:
    """The points in a CSV, TSV, whitespace-separated or .npy file; "-" is standard input.

    Iterating gives exact points. `batch.sides` takes the file whole, and reads it compiled. `columns` picks the
    coordinates by name, or by number from 1. `decimal_mark` is "point" or "comma", where the file does not show.
    """

    path: PathLike
    _: KW_ONLY
    numbers: str = "decimal"
    columns: Sequence[str | int] | None = None
    decimal_mark: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "path", path_text(self.path))
        number_reader(self.numbers)
        if self.decimal_mark not in (None, *MARK_NAMES.values()):
            raise InputError(f'decimal_mark must be "point" or "comma", not {quote(self.decimal_mark)}')
        if self.columns is not None:
            object.__setattr__(self, "columns", tuple(sequence(self.columns, "columns")))
            if not self.columns or len({str(column) for column in self.columns}) < len(self.columns):
                raise InputError("columns must name one column for each coordinate, and none twice")

    def __iter__(self) -> Iterator[Point]:
        return self._points(None)

    def _points(self, dimension: int | None) -> Iterator[Point]:
        return chain.from_iterable(self._blocks(dimension))

    def _blocks(self, dimension: int | None) -> Iterator[TextBlock | ArrayBlock]:
        if self.columns and dimension not in (None, len(self.columns)):
            raise InputError(f"columns names {len(self.columns)}, but the points need {dimension} coordinates")
        piped = self.path == "-"
        if piped and sys.stdin is None:
            raise InputError("standard input is closed")
        name = "standard input" if piped else str(self.path)
        with about_file(name), open(sys.stdin.fileno() if piped else name, "rb", closefd=not piped) as stream:
            if stream.peek(6).startswith(b"\x93NUMPY"):
                yield from self._array_blocks(stream, dimension)
            else:
                # Only labels can be in another encoding and still make sense, and they are not read.
                with as_text(stream, errors="replace") as text:
                    yield from self._text_blocks(name, text, dimension)

    def _text_blocks(self, name: str, stream: io.TextIOWrapper, dimension: int | None) -> Iterator[TextBlock]:
        head = list(_head(stream))
        layout = find_layout(head, dimension, self.columns)
        mark = {word: mark for mark, word in MARK_NAMES.items()}.get(self.decimal_mark or "")
        reader = RowReader(layout, number_reader(self.numbers), mark)
        number, text = layout.first_row + 1, "".join(line + "\n" for line in head[layout.first_row :])
        while text := text + stream.read(_BLOCK_CHARACTERS) + _line(stream):
            block = TextBlock(name, text if text.endswith("\n") else text + "\n", number, reader)
            if layout.width > len(layout.columns):
                _refuse_totals(text.lower(), layout.delimiter, number)
            if reader.mark is None and ("." in text or ("," in text and (layout.delimiter != "," or '"' in text))):
                reader.find_mark(block.lines())
            yield block
            number, text = number + len(block), ""

    def _array_blocks(self, stream: io.BufferedReader, dimension: int | None) -> Iterator[ArrayBlock]:
        import numpy as np

        mapped = stream.seekable() and self.path != "-"
        source: Any = self.path if mapped else io.BytesIO(stream.read())
        try:
            array = np.load(source, "r" if mapped else None)
        except Exception as error:  # NumPy parses the header as Python, so its failures are of many types.
            raise InputError(f"not a whole .npy file of numbers ({error})") from None
        if stream.seek(0, io.SEEK_END) > array.offset + array.nbytes if mapped else source.read(1):
            raise InputError("the file goes on after its array; save all the points as one array")
        if array.ndim != 2 or array.dtype.kind not in "fiu":
            raise InputError(f"expected real numbers, one point a row, not {array.dtype} of shape {array.shape}")
        numbers = [int(c) if str(c).isdecimal() else c for c in self.columns or range(1, array.shape[1] + 1)]
        columns = [count(number, "a column of an array", 1) - 1 for number in numbers]
        if not columns or max(columns) >= array.shape[1] or dimension not in (None, len(columns)):
            raise InputError(
                f"the array has {array.shape[1]} columns, but {dimension or 'more'} coordinates are needed"
            )
        for start in range(0, len(array), _BLOCK_ROWS):
            rows = np.asarray(array[start : start + _BLOCK_ROWS][:, columns])
            if self.numbers == "double" and rows.itemsize >= 8:
                with np.errstate(all="ignore"):
                    rows = rows.astype(np.float64, copy=False)
            if not np.isfinite(rows).all():
                raise InputError(f"row {start + np.argmin(np.isfinite(rows).all(axis=1))} (from 0) has NaN or infinity")
            yield ArrayBlock(rows)


def _refuse_totals(text: str, delimiter: str, first_number: int) -> None:
    """A spreadsheet's row of totals has numbers in all the right places, but it is no point."""
    edge = r"\s" if delimiter == " " else rf"[{delimiter}\n]"
    label = rf'(?:\A|(?<={edge})) *"?((?:grand |sub)?(?:{"|".join(_TOTALS)})(?:s|me)?):?"? *(?:{edge}|\Z)'
    for match in re.finditer(label, text) if any(word in text for word in _TOTALS) else ():
        if is_comment(text[text.rfind("\n", 0, match.start()) + 1 : match.end()]):
            continue
        number = first_number + text.count("\n", 0, match.start())
        raise InputError(f"line {number}: the label {quote(match[1])} suggests a summary; remove the row or rename it")


def _line(stream: io.TextIOWrapper) -> str:
    line = stream.readline(limits.LINE_BYTES + 1)
    limits.require("LINE_BYTES", len(line), "the length of a line")
    return line


def _head(stream: io.TextIOWrapper) -> Iterator[str]:
    """Yield enough lines to show the layout: empty rows and comments do not count."""
    left = _LAYOUT_LINES
    for line in islice(iter(lambda: _line(stream), ""), 500 * _LAYOUT_LINES):
        yield line.removesuffix("\n")
        left -= line.strip(" \t,;|\n")[:1] not in ("", "#")
        if not left:
            return


class ArrayBlock:
    """Rows of an .npy file."""

    def __init__(self, array: Any) -> None:
        self.array = array

    def __len__(self) -> int:
        return len(self.array)

    def __iter__(self) -> Iterator[Point]:
        return map(point, self.array)


class TextBlock:
    """Whole lines of a table. Its length counts lines, which bounds the number of points."""

    array = None

    def __init__(self, name: str, text: str, first_number: int, reader: RowReader) -> None:
        self.name, self.text, self.first_number, self.reader = name, text, first_number, reader
        self.length = text.count("\n")

    def __len__(self) -> int:
        return self.length

    def lines(self) -> Iterator[tuple[int, str]]:
        start = 0
        for number in range(self.first_number, self.first_number + self.length):
            end = self.text.index("\n", start)
            yield number, self.text[start:end]
            start = end + 1

    def __iter__(self) -> Iterator[Point]:
        with about_file(self.name):
            yield from filter(None, (self.reader.point(*line) for line in self.lines()))

    def doubles(self) -> tuple[Any, Any, Any]:
        """Return (high, low, exact), as `batch.arrays.as_doubles` does."""
        from exactgeo.kernels import decimals

        layout, encoded = self.reader.layout, self.text.encode()
        axes = [layout.columns.index(i) if i in layout.columns else -1 for i in range(layout.width)]
        starts, status, high, low = decimals.read_rows(
            encoded, layout.delimiter, self.reader.mark or ".", axes, nearest=self.reader.read is as_double
        )

        def exact(line: int) -> Point | None:
            return self.reader.point(self.first_number + line, encoded[starts[line] : starts[line + 1] - 1].decode())

        with about_file(self.name):
            for line in (status == decimals.DECLINED).nonzero()[0].tolist():
                if coordinates := exact(line):
                    high[line], low[line] = zip(*(split(*x.as_integer_ratio()) for x in coordinates))
                    status[line] = decimals.READ
        (lines,) = (status == decimals.READ).nonzero()
        if len(lines) < len(status):
            high, low = high[lines], low[lines]
        return high, low, lambda row: exact(int(lines[row]))
