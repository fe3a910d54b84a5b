"""Runs of points from a file, which `batch` reads compiled and everything else exactly."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from exactgeo.algebra.numbers import point
from exactgeo.errors import InputError
from exactgeo.io.files import about_file
from exactgeo.io.reading import as_double, number_reader
from exactgeo.io.tables import headers
from exactgeo.io.tables.layout import Layout
from exactgeo.io.tables.rows import RowReader
from exactgeo.kernels.errorfree import split

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

BLOCK_ROWS = 2**19

Point: TypeAlias = tuple[Fraction, ...]


class Request(NamedTuple):
    """What a reader is asked for: the options of a `PointsFile`, and the number of coordinates if that is known."""

    name: str
    dimension: int | None
    numbers: str
    columns: Sequence[str | int] | None
    mark: str | None
    header: bool | None
    transpose: bool
    note: Callable[[str], object]
    variables: Sequence[str] = ()

    def row_reader(self, layout: Layout) -> RowReader:
        return RowReader(layout, number_reader(self.numbers), self.mark)

    def coordinates(self, names: Sequence[str]) -> list[int]:
        """Return the columns to read, in a format that names its own."""
        if self.columns:
            chosen = headers.chosen_columns(self.columns, names)
        else:
            axes = [names.index(axis) for axis in headers.AXES if axis in names]
            chosen = headers.variable_columns(self.variables, names) or axes
        if self.dimension not in (None, len(chosen)):
            mend = "; choose them, as in --columns x,y" if len(chosen) > (self.dimension or 0) else ""
            raise InputError(f"the file's points have {len(chosen)} coordinates, but {self.dimension} are needed{mend}")
        return chosen


class ArrayBlock:
    """Rows of a binary file."""

    def __init__(self, array: NDArray[np.integer | np.floating]) -> None:
        self.array = array

    def __len__(self) -> int:
        return len(self.array)

    def __iter__(self) -> Iterator[Point]:
        return map(point, self.array)


class TextBlock:
    """Whole lines of text, and the number of each in its file. Its length bounds the number of points."""

    array = None

    def __init__(self, name: str, text: str, numbers: Sequence[int], reader: RowReader) -> None:
        self.name, self.text, self.numbers, self.reader = name, text, numbers, reader
        if reader.mark is None and ("." in text or ("," in text and (reader.layout.delimiter != "," or '"' in text))):
            reader.find_mark(self.lines())

    def __len__(self) -> int:
        return len(self.numbers)

    def lines(self) -> Iterator[tuple[int, str]]:
        start = 0
        for number in self.numbers:
            end = self.text.index("\n", start)
            yield number, self.text[start:end]
            start = end + 1

    def __iter__(self) -> Iterator[Point]:
        with about_file(self.name):
            yield from filter(None, (self.reader.point(*line) for line in self.lines()))

    def doubles(self) -> tuple[NDArray[np.float64], NDArray[np.float64], Callable[[int], Point]]:
        """Return the coordinates as sums of two doubles, high and low, and a function that reads one row exactly."""
        from exactgeo.kernels import decimals

        layout, encoded = self.reader.layout, self.text.encode()
        axes = [layout.columns.index(i) if i in layout.columns else -1 for i in range(layout.width)]
        starts, status, high, low = decimals.read_rows(
            encoded, layout.delimiter, self.reader.mark or ".", axes, nearest=self.reader.read is as_double
        )

        def exact(line: int) -> Point:
            return self.reader.point(self.numbers[line], encoded[starts[line] : starts[line + 1] - 1].decode()) or ()

        with about_file(self.name):
            for line in (status == decimals.DECLINED).nonzero()[0].tolist():
                if coordinates := exact(line):
                    high[line], low[line] = zip(*(split(*x.as_integer_ratio()) for x in coordinates))
                    status[line] = decimals.READ
        (lines,) = (status == decimals.READ).nonzero()
        if len(lines) < len(status):
            high, low = high[lines], low[lines]
        return high, low, lambda row: exact(int(lines[row]))


Block: TypeAlias = ArrayBlock | TextBlock
# A line's number in its file, and its words.
Record: TypeAlias = tuple[int, list[str]]


def text_blocks(request: Request, records: Iterable[Record], columns: Sequence[int]) -> Iterator[TextBlock]:
    """Yield the points in those columns of the records."""
    width, rest = max(columns) + 1, iter(records)
    reader = request.row_reader(Layout(" ", -1, width, tuple(columns), (), False))
    while True:
        numbers, lines = [], []
        for number, words in islice(rest, BLOCK_ROWS):
            if len(words) < width:
                raise InputError(f"line {number}: there is no column {width}, only {len(words)}")
            line = " ".join(words[:width])
            if line[0] in '#"\ufeff':  # A table's reader could take it for a comment or an empty row.
                raise InputError(f"line {number}: a point cannot start with {line[0]!r}")
            numbers.append(number)
            lines.append(line)
        if not lines:
            return
        yield TextBlock(request.name, "\n".join(lines) + "\n", numbers, reader)


def array_blocks(request: Request, columns: Sequence[NDArray[np.integer | np.floating]]) -> Iterator[ArrayBlock]:
    """Yield the points whose coordinates these arrays hold, in the order of their elements."""
    import numpy as np

    done = 0
    for start in range(0, len(columns[0]), BLOCK_ROWS):
        rows = np.stack([column[start : start + BLOCK_ROWS] for column in columns], axis=-1).reshape(-1, len(columns))
        if request.numbers == "double" and rows.itemsize >= 8:
            with np.errstate(all="ignore"):
                rows = rows.astype(np.float64, copy=False)
        if not np.isfinite(rows).all():
            raise InputError(f"row {done + np.argmin(np.isfinite(rows).all(axis=1))} (from 0) has NaN or infinity")
        yield ArrayBlock(np.asarray(rows, rows.dtype.newbyteorder("=")))
        done += len(rows)
