"""Finding how a table of points is laid out: its delimiter, its header, and where its rows start.

Skipping a line that was a point would shift every later answer. So a line is skipped only where it is plainly
words, and any other is left to the row reader, which reads it or says what is wrong with it.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from exactgeo.errors import InputError, blame, quote
from exactgeo.io import headers
from exactgeo.io.cells import DELIMITERS, is_comment, is_meant_as_number, is_numeric, split_cells


class Layout(NamedTuple):
    delimiter: str
    first_row: int  # The index of the first line of data.
    width: int
    columns: tuple[int, ...]  # Of each coordinate.
    header: tuple[str, ...]
    hash_labels: bool  # Whether rows start with labels such as #12, which are then no comments.


class _Line(NamedTuple):
    place: int
    text: str
    cells: list[str]  # Without empty ones at the end.
    numbers: int


def find_layout(lines: Sequence[str], dimension: int | None, columns: Sequence[str | int] | None) -> Layout:
    """Return the layout that a file's first lines show, or raise `InputError` if they are ambiguous."""
    texts = [(place, text) for place, text in enumerate(lines) if text.strip(" \t,;|\ufeff\x1a")]
    needed = dimension or (len(columns) if columns else len(headers.AXES))
    delimiter = _delimiter([text for _, text in texts], needed)
    table = [_line(place, text, delimiter) for place, text in texts]
    rows = [line for line in table if not is_comment(line.text)]
    labelled = [line for line in table if re.match(r"#\S", line.text) and line.numbers > 1]
    hash_labels = bool(rows and labelled) and not any(row.numbers for row in rows)
    data = _data(rows + labelled if hash_labels else rows, needed)
    if not data:
        if not any(headers.names_axes(_names(line.text, each)) for line in table[-1:] for each in DELIMITERS):
            raise InputError("the file holds no points" + (f"; it starts {quote(texts[0][1])}" if texts else ""))
        return Layout(delimiter, len(lines), needed, tuple(range(needed)), (), False)

    first, alike = data[0], [row.cells for row in data if len(row.cells) == len(data[0].cells)]
    numeric = [i for i, cells in enumerate(zip(*alike)) if any(map(is_meant_as_number, cells))]
    header = _header([line for line in table if line.place < first.place], first, numeric, delimiter)
    if first.cells[:1] == [""] and first.cells[1:] == list(map(str, range(len(first.cells) - 1))) and not header:
        raise InputError(f"line {first.place + 1}: {quote(first.text)} could be a header or a point; name the columns")
    names = header.cells if header else []
    between = [row for row in rows if (header.place if header else -1) < row.place < first.place]
    if header and not is_comment(header.text):
        doubtful = [row for row in between if not headers.is_units(row.cells) and row.cells != names]
    else:
        doubtful = [row for row in between if not _is_title(row, first, numeric, delimiter)]
    with blame(f"line {(header or first).place + 1}"):
        chosen = headers.chosen_columns(columns, names) if columns else _columns(names, numeric, first, dimension)
        width = len(names or first.cells)
        if max(chosen) >= width:
            raise InputError(f"there is no column {max(chosen) + 1}, only {width}")
    return Layout(delimiter, (doubtful or data)[0].place, width, tuple(chosen), tuple(names), hash_labels)


def _line(place: int, text: str, delimiter: str) -> _Line:
    try:
        cells = split_cells(text, delimiter)
    except InputError:
        cells = split_cells(text.replace('"', ""), delimiter)
    while cells and not cells[-1]:
        cells.pop()
    return _Line(place, text, cells, sum(map(is_numeric, cells)))


def _delimiter(texts: list[str], needed: int) -> str:
    """Return the delimiter that leaves the most numbers, and then the fewest other cells beside them."""
    uncommented = [text for text in texts if not is_comment(text)]
    sample = uncommented if any(re.search(r"[0-9]", text) for text in uncommented) else texts

    def fit(delimiter: str) -> tuple[int, int]:
        rows = [_line(0, text, delimiter) for text in sample]
        words = sum(sum(map(bool, row.cells)) - row.numbers for row in rows if row.numbers)
        return sum(min(row.numbers, needed) for row in rows), -words

    best = max(DELIMITERS, key=fit)
    # Between tabs, "Pt 1" is one label.
    return "\t" if best == " " and any(re.match(r"[^\W\d][^\t]* [0-9]+\t", text) for text in sample[-1:]) else best


def _data(rows: list[_Line], needed: int) -> list[_Line]:
    """Return the rows from the first that has its full share of numbers."""
    most = min(needed, max((row.numbers for row in rows), default=0))
    starts = [
        i for i, row in enumerate(rows) if (row.numbers >= most if most else any(map(is_meant_as_number, row.cells)))
    ]
    named = next((i for i, row in enumerate(rows) if not row.numbers and headers.names_axes(row.cells)), len(rows))
    # Above a header, a lone line such as "Origin,0,0,0" is a title, unless it is shaped like the rows below.
    above, below = [rows[i] for i in starts if i < named], [i for i in starts if i > named]
    if below and len(above) == 1 and above[0].numbers < len(above[0].cells) != len(rows[named].cells):
        starts = below
    return rows[starts[0] :] if starts else []


def _names(text: str, delimiter: str) -> list[str]:
    text = text.lstrip("#/% ") if not text.startswith("#" + delimiter) or delimiter == " " else text
    return _line(0, headers.BRACKETED.sub("", text) if delimiter == " " else text, delimiter).cells


def _header(above: list[_Line], first: _Line, numeric: list[int], delimiter: str) -> _Line | None:
    """Return the last line that names the axes, a comment only if no other does; or else a last line of words."""
    width = len(first.cells)
    for line in sorted(above[::-1], key=lambda line: is_comment(line.text)):
        for each in (delimiter, *DELIMITERS):
            names = _names(line.text, each)
            if first.text[0] == '"' == line.text[0] and len(names) == width - 1:  # R leaves its row names unnamed.
                names = ["", *names]
            is_delimited = each == delimiter != " " and not is_comment(line.text)
            fits = is_delimited or headers.is_only_axes(names)
            fits = fits or (len(names) == width and all(is_numeric(first.cells[i]) for i in _exact_axes(names)))
            if fits and headers.names_axes(names) and not any(map(is_numeric, names)):
                return line._replace(cells=names)
    for line in reversed(
        [line for line in above if not is_comment(line.text) and not headers.is_units(line.cells)][-1:]
    ):
        if len(line.cells) == width and not any(
            is_meant_as_number(line.cells[i]) or not line.cells[i] for i in numeric
        ):
            return line
    return None


def _exact_axes(names: list[str]) -> list[int]:
    return [i for i, name in enumerate(names) if name.lower() in tuple(headers.AXES)]


def _is_title(line: _Line, first: _Line, numeric: list[int], delimiter: str) -> bool:
    """Whether a line above the first whole row, with no header between, is plainly words."""
    cells = line.text.count(delimiter) + 1 if delimiter != " " else len(line.cells)
    if line.text.count('"') % 2 and first.text.count('"') % 2:  # One cell on two lines.
        return False
    words = re.split(r"[\s,;|]+", line.text.strip(" \t,;|"))
    if all(map(is_meant_as_number, words)) and (len(words) > 1 or cells > 1 or is_numeric(words[0])):
        return False
    doubtful = sum(is_meant_as_number(cell) for i, cell in enumerate(line.cells) if i in numeric)
    if 0 not in numeric:  # The rows have labels, so a word and little else may be one of them.
        return len(words) > len(line.cells) + 1 or (not doubtful and cells != len(first.cells) and len(words) > 1)
    if delimiter == " ":
        return 2 * doubtful < len(line.cells) and not is_numeric(line.cells[0])
    return not doubtful or (len(line.cells) != len(first.cells) and not is_numeric(line.cells[0]) and line.numbers < 2)


def _columns(names: list[str], numeric: list[int], first: _Line, dimension: int | None) -> list[int]:
    """Return the columns that the names give, or else those that hold numbers, if just those can be coordinates."""
    if named := headers.axis_columns(names, numeric, dimension):
        return named
    columns = list(range(dimension)) if dimension and len(first.cells) == dimension else numeric
    if dimension not in (None, len(columns)):
        mend = f"; name the columns {', '.join(headers.AXES[:dimension])} in a header, or {headers.CHOOSE}"
        found = f"{len(columns)} column{'s' * (len(columns) != 1)} of numbers"
        more = mend if len(columns) > (dimension or 0) else ""
        raise InputError(f"the rows have {found}, but the points need {dimension} coordinates{more}")
    if odd := [name for i, name in enumerate(names) if i in columns and headers.is_identifier(name)]:
        raise InputError(f"the column {quote(odd[0])} looks like an id rather than a coordinate; {headers.CHOOSE}")
    return columns
