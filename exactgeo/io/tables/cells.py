"""The cells of one line of a table, and what a cell looks like."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache

from exactgeo.algebra.numbers import NOT_FINITE, is_number
from exactgeo.errors import InputError

# In order of preference. A space stands for any run of spaces and tabs.
DELIMITERS = (";", "\t", "|", ",", " ")

_MISSING = re.compile(r"n/?a|null|none|missing|<na>|-+|[?.]|#[^\W\d]\S*[!?]|#n/?[adv]|##+", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+(e[+-]?\d+)?", re.IGNORECASE)


@cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    quoted = r'"((?:[^"]|"")*+)"'
    if delimiter == " ":
        return re.compile(rf'(?:{quoted}|([^ \t"][^ \t]*))(?:[ \t]+|(\Z))')
    blanks, mark = " *+" if delimiter == "\t" else r"[ \t]*+", re.escape(delimiter)
    return re.compile(rf'{blanks}(?:{quoted}{blanks}|(?!")([^{mark}]*))(?:{mark}|(\Z))')


def split_cells(line: str, delimiter: str) -> list[str]:
    """Return the cells, without their quotes or the blanks around them."""
    if delimiter == " ":
        line = line.strip(" \t")
    if '"' not in line:
        return [cell.strip() for cell in (re.split(r"[ \t]+", line) if delimiter == " " else line.split(delimiter))]
    cells, at = [], 0
    while match := _cell_pattern(delimiter).match(line, at):
        cells.append((match[2] if match[1] is None else match[1].replace('""', '"')).strip())
        if match[3] is not None:
            return cells
        at = match.end()
    raise InputError("a quotation mark is not closed at the end of its cell; a cell cannot span lines")


def plain(cell: str) -> str:
    """Undo a word processor's minus sign."""
    return cell.replace("\u2212", "-").replace("\u2013", "-")


def is_numeric(cell: str) -> bool:
    """Whether the cell is a number, with either decimal mark."""
    return is_number(plain(cell)) or bool(_DECIMAL_COMMA.fullmatch(plain(cell)))


def is_meant_as_number(cell: str) -> bool:
    """Whether the cell could be a number gone wrong, which must not pass for a title or a label."""
    return bool(re.match(r"[^\w#]{0,3}\d", plain(cell)) or NOT_FINITE.fullmatch(cell) or _MISSING.fullmatch(cell))


def is_comment(line: str) -> bool:
    return line.lstrip(" \t").startswith("#")


def could_be_row(comment: str, delimiter: str, width: int, columns: Sequence[int]) -> bool:
    """Whether a comment could be a row that starts with a label such as #12, or a spreadsheet's error such as #N/A."""
    cells = split_cells(comment.replace('"', ""), delimiter)
    if re.match(r"\s*#+\s", comment) or len(cells) < width or (0 in columns and is_numeric(cells[0].lstrip("#"))):
        return False
    return all(is_meant_as_number(cells[i]) or cells[i][:1] in ("#", "") for i in columns if i)
