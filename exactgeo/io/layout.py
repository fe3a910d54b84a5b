"""Finding how a table of points is laid out: its delimiter, its header, and the columns of the coordinates."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from exactgeo.errors import InputError, blame, quote
from exactgeo.io.cells import DELIMITERS, is_comment, is_meant_as_number, is_numeric, split_cells

AXES = "xyzw"
_UNITS = re.compile(r"\s*[(\[][^)\]]{0,20}[)\]]")
_IDENTIFIERS = {"", "#", "id", "idx", "index", "label", "name", "no", "nr", "point", "row"}
_CHOOSE = "choose the columns by name or number, as in --columns 2,3,4"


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
    uncommented = [text for _, text in texts if not is_comment(text)]
    needed = dimension or (len(columns) if columns else len(AXES))

    def fit(delimiter: str) -> tuple[int, int]:
        rows = [_line(0, text, delimiter) for text in (uncommented[1:] and uncommented) or [t for _, t in texts]]
        words = sum(sum(map(bool, row.cells)) - row.numbers for row in rows if row.numbers)
        return sum(min(row.numbers, needed) for row in rows), -words

    delimiter = max(DELIMITERS, key=fit)
    table = [_line(place, text, delimiter) for place, text in texts]
    rows = [line for line in table if not is_comment(line.text)]
    hash_labels = not any(row.numbers for row in rows) and any(line.numbers >= min(needed, 2) for line in table[1:])
    rows = table if hash_labels and rows else rows
    first = _first_row(rows, needed)
    if first is None:
        if not any(_names_axes(_names(line.text, d)) for line in table[-1:] for d in DELIMITERS):
            raise InputError("the file holds no points" + (f"; it starts {quote(texts[0][1])}" if texts else ""))
        return Layout(delimiter, len(lines), needed, tuple(range(needed)), (), False)
    above = [line for line in table if line.place < first.place]
    header = _header(above, first, delimiter)
    titles = [line for line in above if not is_comment(line.text) and (not header or line.place > header.place)]
    # Rows above the first whole one are read, and so refused with their cause, unless they are plainly words.
    start = next((line.place for line in titles if _could_be_data(line, first)), first.place)
    names = header.cells if header else []
    data = [row for row in rows if row.place >= first.place]
    with blame(f"line {(header or first).place + 1}"):
        chosen = _chosen(columns, names) if columns else _named(names, dimension) or _numeric(data, names, dimension)
        width = len(names or first.cells)
        if max(chosen) >= width:
            raise InputError(f"there is no column {max(chosen) + 1}, only {width}")
    return Layout(delimiter, start, width, tuple(chosen), tuple(names), hash_labels)


def _line(place: int, text: str, delimiter: str) -> _Line:
    try:
        cells = split_cells(text, delimiter)
    except InputError:
        cells = split_cells(text.replace('"', ""), delimiter)
    while cells and not cells[-1]:
        cells.pop()
    return _Line(place, text, cells, sum(map(is_numeric, cells)))


def _first_row(rows: list[_Line], needed: int) -> _Line | None:
    """Return the first row with its full share of numbers. Above a header of axes, a title may hold some too."""
    for index, row in enumerate(rows):
        if row.numbers == len(row.cells) > 1:
            break
        if not row.numbers and _names_axes(row.cells):
            rows = rows[index + 1 :]
            break
    most = min(needed, max((row.numbers for row in rows), default=0))
    if not most:
        return next((row for row in rows if any(map(is_meant_as_number, row.cells))), None)
    return next(row for row in rows if row.numbers >= most)


def _could_be_data(line: _Line, first: _Line) -> bool:
    if len(line.cells) == len(first.cells) and any(map(is_meant_as_number, line.cells)):
        return True
    if line.text.count('"') % 2 and first.text.count('"') % 2:  # One cell on two lines.
        return True
    words = re.split(r"[\s,;|]+", line.text.strip(" \t,;|"))
    if all(map(is_meant_as_number, words)) and (len(words) > 1 or is_numeric(words[0]) or len(line.text) < 5):
        return sum(map(is_numeric, words)) > 0 or len(line.cells) > 1
    return line.numbers > 1 and 2 * line.numbers > len(line.cells)  # A short row with a label.


def _names(text: str, delimiter: str) -> list[str]:
    text = text.lstrip("#/% ") if not text.startswith("#" + delimiter) or delimiter == " " else text
    return _line(0, _UNITS.sub("", text) if delimiter == " " else text, delimiter).cells


def _header(above: list[_Line], first: _Line, delimiter: str) -> _Line | None:
    """Return the last line that names an axis, or else a last line of words that is as wide as the rows."""
    for line in reversed(above):
        for each in (delimiter, *DELIMITERS):
            names = _names(line.text, each)
            fits = len(names) == len(first.cells) and any(_axis_columns(names, axis) for axis in AXES)
            if not any(map(is_numeric, names)) and (fits or _names_axes(names, strictly=True)):
                return line._replace(cells=names)
            if each == delimiter and len(names) > len(first.cells) and _names_axes(names):
                return line._replace(cells=names)
    last = above[-1] if above and not is_comment(above[-1].text) else None
    if last and len(last.cells) == len(first.cells) and not any(map(is_meant_as_number, last.cells)):
        return last
    return None


def _axis_columns(names: Sequence[str], axis: str, *, strictly: bool = False) -> list[int]:
    """Return the columns called x or "X (mm)", or failing that the likes of "pos_x" and "PointX"."""
    bare = [_UNITS.sub("", name).strip("'\ufeff ") for name in names]
    exact = [i for i, name in enumerate(bare) if name.lower() == axis]
    words = [[word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+", name)] for name in bare]
    return exact if exact or strictly else [i for i, each in enumerate(words) if axis in each]


def _names_axes(names: Sequence[str], *, strictly: bool = False) -> bool:
    x, y = (_axis_columns(names, axis, strictly=strictly) for axis in "xy")
    return bool(x and y and x != y) and (not strictly or all(len(name) < 40 for name in names))


def _chosen(columns: Sequence[str | int], names: list[str]) -> list[int]:
    chosen = []
    for column in map(str, columns):
        matches = [i for i, name in enumerate(names) if name.lower() == column.strip().lower()]
        if re.fullmatch(r"[1-9][0-9]{0,8}", column):
            matches = [int(column) - 1]
        if len(matches) != 1:
            have = f"the header has {', '.join(map(quote, names[:12]))}" if names else "there is no header"
            raise InputError(f"{len(matches) or 'no'} columns are called {quote(column)}; {have}; numbers start at 1")
        chosen += matches
    return chosen


def _named(names: list[str], dimension: int | None) -> list[int]:
    """Return the columns of the axes, if the header names any."""
    numbered = sorted((int(m[1]), i) for i, n in enumerate(names) if (m := re.fullmatch(r"[xX]_?([0-9])", n)))
    found = {axis: matches for axis in AXES if (matches := _axis_columns(names, axis))}
    if len(numbered) > 1 and list(found) == ["x"]:
        found = {axis: [column] for axis, (_, column) in zip(AXES, numbered)} if len(numbered) <= 4 else found
    for axis, matches in found.items():
        if len(matches) > 1:
            raise InputError(f"{' and '.join(quote(names[i]) for i in matches[:2])} could both be {axis}; {_CHOOSE}")
    wanted = AXES[: dimension or len(found)]
    if found and ("".join(found) != wanted or len({m[0] for m in found.values()}) < len(found)):
        raise InputError(f"the header names the axes {', '.join(found)}, but {', '.join(wanted)} are needed; {_CHOOSE}")
    return [matches[0] for matches in found.values()]


def _numeric(data: list[_Line], names: list[str], dimension: int | None) -> list[int]:
    """Return the columns that hold numbers, if just those can be the coordinates."""
    alike = [row.cells for row in data if len(row.cells) == len(data[0].cells)]
    columns = [i for i, cells in enumerate(zip(*alike)) if any(map(is_meant_as_number, cells))]
    if len(data[0].cells) == dimension:
        columns = list(range(dimension))
    if dimension not in (None, len(columns)):
        mend = f"name the columns {', '.join(AXES[:dimension])} in a header, or {_CHOOSE}"
        found = f"{len(columns)} column{'s' * (len(columns) != 1)} of numbers"
        more = f"; {mend}" if len(columns) > (dimension or 0) else ""
        raise InputError(f"the rows have {found}, but the points need {dimension} coordinates{more}")
    if odd := [names[i] for i in columns if names and names[i].lower() in _IDENTIFIERS]:
        raise InputError(f"the column {quote(odd[0])} looks like an id rather than a coordinate; {_CHOOSE}")
    return columns
