"""Tables in which each column is a point."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from exactgeo.errors import InputError
from exactgeo.io.tables import headers
from exactgeo.io.tables.blocks import Request
from exactgeo.io.tables.cells import is_comment
from exactgeo.io.tables.layout import Line, split_table

# Four axes, a row of names, and some lines of title.
_MOST_LINES = 20


def has_axes_as_rows(head: Sequence[str], request: Request) -> bool:
    """Whether the rows of numbers are labelled x, y and so on, and are all but for a first row of names or ids."""
    if sum(bool(text.strip(" \t,;|")) and not is_comment(text) for text in head) > _MOST_LINES:
        return False
    _, rows = _rows(head)
    has_names = rows and (not rows[0].numbers or headers.is_identifier(rows[0].cells[0]))
    if has_names and headers.names_axes(rows.pop(0).cells):
        return False
    labels = sorted(headers.bare(row.cells[0]) for row in rows)
    if len(labels) < 2 or labels != sorted(headers.AXES[: request.dimension or len(labels)]):
        return False
    count = len(rows[0].cells) - 1
    if count == len(rows) or (request.dimension is None and 2 <= count <= len(headers.AXES)):
        columns = ",".join(map(str, range(2, count + 2)))
        request.note(
            "each column was read as a point, since the rows are labelled as axes; say --transpose if that is right, "
            f"or --columns {columns} if each row is a point"
        )
    return True


def text(lines: Sequence[str]) -> str:
    """Return the table with its rows and columns exchanged, without titles, comments or empty rows."""
    delimiter, rows = _rows(lines)
    width = max((len(row.cells) for row in rows), default=0)
    for row in rows:
        if len(row.cells) != width:
            raise InputError(f"line {row.place + 1} has {len(row.cells)} columns, but another has {width}")
    return "".join(delimiter.join(map(_quoted, column)) + "\n" for column in zip(*(row.cells for row in rows)))


def _rows(lines: Sequence[str]) -> tuple[str, list[Line]]:
    """Return the delimiter, and the lines below any titles. Those start with words, and are not as wide as the rows."""
    delimiter, table = split_table(lines, sys.maxsize)
    rows = [line for line in table if line.cells and not is_comment(line.text)]
    width = len(rows[-1].cells) if rows else 0
    while rows and len(rows[0].cells) != width and _is_title(rows[0]):
        del rows[0]
    return delimiter, rows


def _is_title(line: Line) -> bool:
    first = line.cells[0]
    return (
        first[:1].isalpha() and headers.bare(first) not in tuple(headers.AXES) and 2 * line.numbers <= len(line.cells)
    )


def _quoted(cell: str) -> str:
    is_plain = cell and not any(mark in cell for mark in ' \t,;|"#')
    return cell if is_plain else '"' + cell.replace('"', '""') + '"'
