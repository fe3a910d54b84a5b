"""The exact reader of one row of a table. The compiled reader agrees with it, or leaves the row to it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction

from exactgeo.errors import InputError, blame, quote
from exactgeo.io.reading import NumberReader
from exactgeo.io.tables.cells import could_be_row, is_comment, is_numeric, plain, split_cells
from exactgeo.io.tables.layout import Layout

_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
MARK_NAMES = {".": "point", ",": "comma"}


class RowReader:
    """`mark` is the decimal mark, or `None` while only whole numbers have been seen."""

    def __init__(self, layout: Layout, read: NumberReader, mark: str | None) -> None:
        self.layout, self.read, self.mark = layout, read, mark
        # A header of numbers that comes again is a point, here as in the compiled reader.
        self._header_is_words = bool(layout.header) and not all(is_numeric(layout.header[i]) for i in layout.columns)

    def find_mark(self, lines: Iterable[tuple[int, str]]) -> None:
        """Settle the decimal mark from numbered lines, if they show it."""
        doubtful = None
        for number, line in lines:
            with blame(f"line {number}"):
                cells = self._coordinates(line) or ()
            for cell in filter(is_numeric, cells):
                if "," in cell and self.layout.delimiter != ";" and _THOUSANDS.fullmatch(plain(cell)):
                    doubtful = doubtful or (number, cell)
                elif "." in cell or "," in cell:
                    self.mark = "." if "." in cell else ","
                    return
        if doubtful:
            raise InputError(
                f"line {doubtful[0]}: the comma in {quote(doubtful[1])} could be a decimal mark or separate "
                "thousands; say --decimal-mark comma, or take the separators out"
            )

    def point(self, number: int, line: str) -> tuple[Fraction, ...] | None:
        """Return the point on a line, or `None` if the line is empty, a comment or the header again."""
        try:
            cells = self._coordinates(line)
            return None if cells is None else tuple(map(self._number, cells, self.layout.columns))
        except InputError as error:
            could_be_header = number == self.layout.first_row + 1 and not self.layout.header
            hint = "; say --header if this line is no point" if could_be_header and type(error) is InputError else ""
            raise type(error)(f"line {number}: {error}{hint}") from None

    def _coordinates(self, line: str) -> list[str] | None:
        delimiter, _, width, columns, header, hash_labels = self.layout
        line = line.lstrip("\ufeff")  # Files joined end to end keep their marks.
        if is_comment(line) and not (hash_labels and re.match(r"#\S", line)):
            if could_be_row(line, delimiter, width, columns):
                raise InputError(
                    f"{quote(line)} could be a row or a comment; mend or quote its first cell, or start it with '# '"
                )
            return None
        cells = split_cells(line, delimiter)
        if not any(cells) or line == "\x1a" or (self._header_is_words and tuple(cells[:width]) == header):
            return None
        if len(cells) < width or any(cells[width:]):
            model = "the header has" if header else "the first whole row has"
            raise InputError(f"{quote(line)} has {len(cells)} column{'s' * (len(cells) > 1)}, but {model} {width}")
        return [cells[column] for column in columns]

    def _number(self, cell: str, column: int) -> Fraction:
        mark = self.mark or "."
        try:
            if not cell:
                raise InputError("the coordinate is missing")
            if ("," if mark == "." else ".") in cell and re.fullmatch(r"[-+\d.,eE]+", plain(cell)):
                raise InputError(
                    f"{quote(cell)} does not fit this file's decimal {MARK_NAMES[mark]}; "
                    "use one decimal mark, and no separators of thousands"
                )
            return self.read(plain(cell).replace(mark, "."))
        except InputError:
            with blame(f"column {column + 1}"):
                raise
