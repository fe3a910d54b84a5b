"""Finding how a table of points is laid out: its delimiter, its header, and where its rows start.

Skipping a line that was a point would shift every later answer. So a line is skipped only where it is plainly
words, and any other is left to the row reader, which reads it or says what is wrong with it.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from itertools import dropwhile, pairwise
from typing import NamedTuple

from exactgeo.errors import InputError, blame, quote
from exactgeo.io.tables import headers
from exactgeo.io.tables.cells import DELIMITERS, could_be_row, is_comment, is_meant_as_number, is_numeric, split_cells

_DATE = re.compile(r"\b(?:[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}[./][0-9]{1,2}[./][0-9]{4})\b")


class Layout(NamedTuple):
    delimiter: str
    first_row: int  # The index of the first line of data.
    width: int
    columns: tuple[int, ...]  # Of each coordinate.
    header: tuple[str, ...]
    hash_labels: bool  # Whether rows start with labels such as #12, which are then no comments.


class Line(NamedTuple):
    place: int  # From 0.
    text: str
    cells: list[str]  # Without empty ones at the end.
    numbers: int  # How many of the cells are numbers.


def split_table(lines: Sequence[str], needed: int) -> tuple[str, list[Line]]:
    """Return the delimiter, and the lines that are not empty. A row needs at most `needed` numbers."""
    texts = [(place, text) for place, text in enumerate(lines) if text.strip(" \t,;|\ufeff\x1a")]
    delimiter = _delimiter([text for _, text in texts], needed)
    return delimiter, [_line(place, text, delimiter) for place, text in texts]


def find_layout(
    lines: Sequence[str],
    dimension: int | None,
    columns: Sequence[str | int] | None,
    has_header: bool | None,
    note: Callable[[str], object],
    variables: Sequence[str] = (),
) -> Layout:
    """Return the layout that a file's first lines show. What is ambiguous goes to `note`, or raises `InputError`."""
    needed = dimension or (len(columns) if columns else len(headers.AXES))
    delimiter, table = split_table(lines, needed)
    rows = [line for line in table if not is_comment(line.text)]
    labelled = [line for line in table if re.match(r"#\S", line.text) and line.numbers > 1]
    hash_labels = bool(rows and labelled) and all(row.numbers < 2 for row in rows)
    data = _data(rows + labelled if hash_labels else rows, needed)
    if not data:
        last = [line.text for line in table[-1:] if not re.search(r"[0-9]", line.text)]
        if not any(headers.names_axes(_names(text, each)) for text in last for each in DELIMITERS):
            raise InputError("the file holds no points" + (f"; it starts {quote(table[0].text)}" if table else ""))
        return Layout(delimiter, len(lines), needed, tuple(range(needed)), (), False)

    header = None
    if has_header is not False:
        header = _header([line for line in table if line.place < data[0].place], data[0], _numeric(data), delimiter)
        if header is None:
            header = _numbered_header(data, has_header, note) or (_first_row(table, data, note) if has_header else None)
            data = [row for row in data if header is None or row.place > header.place]
    if not data:
        return Layout(delimiter, len(lines), needed, tuple(range(needed)), (), False)
    first, numeric = data[0], _numeric(data)
    names = header.cells if header else []
    with blame(f"line {(header or first).place + 1}"):
        if columns:
            chosen = headers.chosen_columns(columns, names)
        else:
            chosen = headers.variable_columns(variables, names) or headers.axis_columns(names, numeric, dimension)
        if not chosen:
            chosen = _by_position(names, numeric, data, dimension)
            for line in (line for line in table[: table.index(first)] if headers.lists_axes_out_of_order(line.text)):
                raise InputError(f"{quote(line.text)} above suggests another order of the axes; {headers.CHOOSE}")
        if not columns:
            headers.refuse_misplaced(variables, names, chosen)
        width = len(names or first.cells)
        if max(chosen) >= width:
            raise InputError(f"there is no column {max(chosen) + 1}, only {width}")
    if any(str(column) in names and names.index(str(column)) != at for column, at in zip(columns or (), chosen)):
        note("--columns counts the columns from 1, whatever numbers the header gives them")
    if not (columns or names or dimension) and len(chosen) > 2 and _counts_rows(data, chosen[0]):
        note(f"column {chosen[0] + 1} counts the rows, and was read as x; if it is an index, {headers.CHOOSE}")

    def is_doubtful(line: Line) -> bool:
        if is_comment(line.text):
            return could_be_row(line.text, delimiter, width, chosen)
        if header and not is_comment(header.text):
            return not headers.is_units(line.cells) and line.cells != names
        return (has_header is False and len(line.cells) == width) or not _is_title(line, first, numeric, delimiter)

    between = (line for line in table if (header.place if header else -1) < line.place < first.place)
    start = next(filter(is_doubtful, between), first).place
    return Layout(delimiter, start, width, tuple(chosen), tuple(names), hash_labels)


def _numeric(data: list[Line]) -> list[int]:
    """Return the columns that hold numbers."""
    alike = [row.cells for row in data if len(row.cells) == len(data[0].cells)]
    return [i for i, cells in enumerate(zip(*alike)) if any(map(is_meant_as_number, cells))]


def _counts_rows(data: list[Line], column: int) -> bool:
    cells = [row.cells[column : column + 1] for row in data]
    return len(data) > 2 and any(cells == [[str(i + start)] for i in range(len(data))] for start in (0, 1))


def _numbered_header(data: list[Line], has_header: bool | None, note: Callable[[str], object]) -> Line | None:
    """Return the header 0, 1, 2, ... that pandas gives to unnamed columns. Only an index tells it from a point."""
    first, *rest = data
    cells = ["", *first.cells] if rest and _is_above_an_index(first, first.cells, rest[0]) else first.cells
    if not _numbers_columns(cells, first.numbers):
        return None
    has_index = not cells[0] and all(row.cells == cells or "".join(row.cells[:1]).isdecimal() for row in rest)
    if not has_header and not has_index:
        read_as, other = ("a point", "--header") if cells[0] else ("a header", "--no-header")
        other_reading = "numbers the columns" if cells[0] else "is a point"
        note(f"line {first.place + 1}, {quote(first.text)}, was read as {read_as}; say {other} if it {other_reading}")
    return first._replace(cells=cells) if has_header or not cells[0] else None


def _first_row(table: list[Line], data: list[Line], note: Callable[[str], object]) -> Line:
    """Return the header of a table that is said to have one, though no line looks like it."""
    above = [line for line in table if line.place < data[0].place and not is_comment(line.text)]
    if not above:
        width = len(data[1].cells) if len(data) > 1 else len(data[0].cells)
        return data[0] if len(data[0].cells) == width else data[0]._replace(cells=[])
    line = above[-1]
    if len(line.cells) == len(data[0].cells):
        return line
    note(f"line {line.place + 1}, {quote(line.text)}, was read as the header, and line {data[0].place + 1} as a point")
    return line._replace(cells=[])


def _line(place: int, text: str, delimiter: str) -> Line:
    try:
        cells = split_cells(text, delimiter)
    except InputError:
        cells = split_cells(text.replace('"', ""), delimiter)
    while cells and not cells[-1]:
        cells.pop()
    return Line(place, text, cells, sum(map(is_numeric, cells)))


def _delimiter(texts: list[str], needed: int) -> str:
    """Return the delimiter that leaves the most numbers, and then the fewest other cells beside them."""
    sample = [text for text in texts if not re.match(r"\s*#+\s", text)] or texts

    def fit(delimiter: str) -> tuple[int, int]:
        rows = [_line(0, text, delimiter) for text in sample]
        words = sum(sum(map(bool, row.cells)) - row.numbers for row in rows if row.numbers)
        return sum(min(row.numbers, needed) for row in rows), -words

    best = max(DELIMITERS, key=fit)
    # Where every row has as many tabs, "Pt 1" and "1 234" are single cells.
    tabs = {text.strip().count("\t") for text in sample if _line(0, text, " ").numbers > 1}
    return "\t" if best == " " and len(tabs) == 1 and tabs != {0} and fit("\t")[0] else best


def _data(rows: list[Line], needed: int) -> list[Line]:
    """Return the rows from the first that has its full share of numbers."""
    # In a sentence such as "Part 12 rev 3 run 4", no two numbers are neighbours.
    rows = list(dropwhile(lambda row: row.numbers > 1 and not _has_two_numbers(row.cells), rows)) or rows
    most = min(needed, max((row.numbers for row in rows), default=0))
    starts = [
        i for i, row in enumerate(rows) if (row.numbers >= most if most else any(map(is_meant_as_number, row.cells)))
    ]
    named = next((i for i, row in enumerate(rows) if not row.numbers and headers.names_axes(row.cells)), len(rows))
    # Above a header, a lone line such as "Origin,0,0,0" is a title, unless it is shaped like the rows below.
    above, below = [rows[i] for i in starts if i < named], [i for i in starts if i > named]
    if below and len(above) == 1 and above[0].numbers < len(above[0].cells) != len(rows[named].cells):
        starts = below
    if not starts:
        return []
    start = starts[0]
    # A header of numbers has one fewer than the rows if they have an index.
    return rows[start - bool(start and _numbers_columns(rows[start - 1].cells, len(rows[start].cells) - 1)) :]


def _numbers_columns(cells: list[str], count: int) -> bool:
    return count > 1 and cells[cells[:1] == [""] :] == list(map(str, range(count)))


def _has_two_numbers(cells: list[str]) -> bool:
    return any(map(all, pairwise(map(is_numeric, cells))))


def _names(text: str, delimiter: str) -> list[str]:
    text = text.lstrip("#/% ") if not text.startswith("#" + delimiter) or delimiter == " " else text
    return _line(0, headers.BRACKETED.sub("", text) if delimiter == " " else text, delimiter).cells


def _header(above: list[Line], first: Line, numeric: list[int], delimiter: str) -> Line | None:
    """Return the last line that names the axes, a comment only if no other does; or else a last line of words."""
    width = len(first.cells)
    for line in sorted(above, key=lambda line: (is_comment(line.text), -line.place)):
        for each in (delimiter, *DELIMITERS):
            names = _with_row_names(line, _names(line.text, each), first)
            is_comment_or_delimited = is_comment(line.text) or each == delimiter
            fits = (each == delimiter != " " and not is_comment(line.text)) or headers.is_only_axes(names)
            if is_comment_or_delimited and len(names) == width:
                fits = fits or all(is_numeric(first.cells[i]) for i in _exact_axes(names))
            if fits and headers.names_axes(names) and not any(map(is_numeric, names)):
                return line._replace(cells=names)
    for line in [line for line in above if not headers.is_units(line.cells)][:-3:-1]:
        names = _with_row_names(line, _names(line.text, delimiter), first)
        is_words = len(names) == width and all(names[i] and not is_meant_as_number(names[i]) for i in numeric if i)
        # A comment counts only if it names an id. A bracket left open shows a title with commas in it.
        is_header = headers.is_identifier(names[0]) if names and is_comment(line.text) else True
        if is_words and is_header and not is_meant_as_number(names[0]) and names[0].count("(") == names[0].count(")"):
            return line._replace(cells=names)
        if not is_comment(line.text):
            break
    return None


def _with_row_names(line: Line, names: list[str], first: Line) -> list[str]:
    """R writes a quoted name before each row, and nothing above those in its header."""
    is_from_r = first.text[0] == '"' == line.text[0] and first.text.count('"') < 2 * len(first.cells)
    is_short = len(names) == len(first.cells) - 1 and line.text.count('"') == 2 * len(names)
    return ["", *names] if (is_from_r and is_short) or _is_above_an_index(line, names, first) else names


def _is_above_an_index(line: Line, names: list[str], first: Line) -> bool:
    """A data frame that pandas prints has blanks above its index, which starts at 0 or else shows by alignment."""
    above, below = ([word.end() for word in re.finditer(r"\S+", each.text)] for each in (line, first))
    is_aligned = len(above) > 1 and above == below[1:] and re.match(r"[0-9]+  ", first.text)
    has_index = first.text.startswith("0 ") or bool(is_aligned)
    return line.text.startswith("  ") and has_index and len(names) == len(first.cells) - 1


def _exact_axes(names: list[str]) -> list[int]:
    return [i for i, name in enumerate(names) if name.lower() in tuple(headers.AXES)]


def _is_title(line: Line, first: Line, numeric: list[int], delimiter: str) -> bool:
    """Whether a line above the first whole row, with no header between, is plainly words."""
    if line.text.count('"') % 2 and first.text.count('"') % 2:  # One cell on two lines.
        return False
    text = _DATE.sub("date", line.text)
    cells, words = _line(0, text, delimiter).cells, re.split(r"[\s,;|]+", text.strip(" \t,;|"))
    if is_numeric(words[0]) or all(map(is_meant_as_number, words)) or _has_two_numbers(words):
        return False
    if 0 not in numeric:  # The rows have labels, so any line with cells may be one of them.
        is_like_a_label = re.sub(r"[0-9]", "", words[0]) == re.sub(r"[0-9]", "", first.cells[0])
        return not is_like_a_label and (len(cells) != len(first.cells) if delimiter == " " else delimiter not in text)
    doubtful = sum(map(is_meant_as_number, cells))
    return not doubtful or len(cells) != len(first.cells) or (delimiter == " " and 2 * doubtful < len(cells))


def _by_position(names: list[str], numeric: list[int], data: list[Line], dimension: int | None) -> list[int]:
    """Return the columns that hold numbers, apart from an index, if just those can be the coordinates."""
    if names and headers.is_identifier(names[0]) and numeric[:1] == [0] and len(numeric) > (dimension or 2):
        numeric = numeric[1:]
    columns = list(range(dimension)) if dimension and len(data[0].cells) == dimension else numeric
    if dimension not in (None, len(columns)):
        mend = f"; name the columns {', '.join(headers.AXES[:dimension])} in a header, or {headers.CHOOSE}"
        found = f"{len(columns)} column{'s' * (len(columns) != 1)} of numbers"
        more = mend if len(columns) > (dimension or 0) else ""
        more += "; say --transpose if each column is a point" * (len(data) == dimension)
        raise InputError(f"the rows have {found}, but the points need {dimension} coordinates{more}")
    if odd := [name for i, name in enumerate(names) if i in columns and headers.is_identifier(name)]:
        raise InputError(f"the column {quote(odd[0])} looks like an id rather than a coordinate; {headers.CHOOSE}")
    return columns
