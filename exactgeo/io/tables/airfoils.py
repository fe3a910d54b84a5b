"""The two formats of airfoil sections, whose first lines look too much like points for the rule of tables.

Selig's has a name such as "NACA 2412", and then x and y from the trailing edge, where x is 1. Lednicer's has the name,
the numbers of points on the upper and lower sides, an empty line, and each side from the leading edge, where x is 0.
"""

from __future__ import annotations

import re

from exactgeo.io.tables.blocks import Request
from exactgeo.io.tables.cells import is_meant_as_number, is_numeric
from exactgeo.io.tables.headers import names_axes

_COUNTS = re.compile(r"\s*(?:[2-9]|[1-9][0-9]{1,3})\.?0*\s+(?:[2-9]|[1-9][0-9]{1,3})\.?0*\s*")
_LEADING_EDGE = re.compile(r"\s*0?\.0+\s+\S+\s*")
_TRAILING_EDGE = re.compile(r"\s*(?:1|1\.0*|1\.00[0-9]*|0?\.99[0-9]*|1\.0+[eE][+-]?0+)\s+\S+\s*")


def without_heading(head: list[str], request: Request) -> list[str]:
    """Return the first lines of a table, with an airfoil's name and counts made empty."""
    name, *rest = head or [""]
    words, rows = name.split(), [line for line in rest if line.strip()]
    is_damaged_row = len(words) == 2 and any(is_numeric(word) and "." in word for word in words)
    is_name = re.search(r"[A-Za-z]{2}", name) and not re.search(r"(?i)\b(nan|inf)\b", name) and not is_damaged_row
    is_section = len(rows) > 1 and all(len(row.split()) == 2 and all(map(is_numeric, row.split())) for row in rows)
    if request.header is not None or not is_name or names_axes(words) or not is_section:
        return head
    if _COUNTS.fullmatch(rest[0]) and not rest[1].strip() and _LEADING_EDGE.fullmatch(rows[1]):
        request.note("line 2 was read as the counts of an airfoil in Lednicer's format; say --header if it is a point")
        return ["", "", *rest[1:]]
    return ["", *rest] if any(map(is_meant_as_number, words)) and _TRAILING_EDGE.fullmatch(rows[0]) else head
