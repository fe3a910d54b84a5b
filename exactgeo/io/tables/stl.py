"""The vertices of an STL file, text or binary: three for each facet, so that shared ones come again."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from exactgeo.errors import InputError, quote
from exactgeo.io.tables.blocks import ArrayBlock, Record, Request, TextBlock, array_blocks, text_blocks
from exactgeo.io.tables.sources import Bytes, records, rows_at

_HEADER_BYTES, _FACET_BYTES = 84, 50
_OTHER_KEYWORDS = ("solid", "endsolid", "facet", "endfacet", "outer", "endloop", "color")


def matches(head: Sequence[Record], suffix: str, dimension: int | None) -> bool:
    keywords = [words[0].lower() for _, words in head[:3]]
    return keywords[:1] == ["solid"] and ("facet" in keywords or "endsolid" in keywords or suffix == ".stl")


def read(request: Request, lines: Iterable[str]) -> Iterator[TextBlock]:
    """The keyword `vertex` is column 1."""
    return text_blocks(request, _vertices(records(lines)), request.coordinates(["vertex", "x", "y", "z"]))


def _vertices(statements: Iterator[Record]) -> Iterator[Record]:
    keyword, corners = "", 0
    for number, words in statements:
        keyword = words[0].lower()
        if keyword == "end":  # As in "end solid".
            keyword = "".join(words[:2]).lower()
        if keyword == "vertex" and len(words) == 4:
            corners += 1
            yield number, words
        elif keyword not in _OTHER_KEYWORDS:
            raise InputError(f"line {number}: {quote(' '.join(words))} is not a line of STL")
        elif keyword == "endfacet":
            if corners < 3:
                raise InputError(f"line {number}: the facet has {corners} vertices, not 3")
            corners = 0
    if keyword != "endsolid":
        raise InputError("the file is cut short: it does not end with endsolid")


def has_binary_length(data: Bytes) -> bool:
    """Binary STL has no signature, and may even start with "solid"."""
    return len(data) == _HEADER_BYTES + _FACET_BYTES * _facet_count(data)


def _facet_count(data: Bytes) -> int:
    return int.from_bytes(data[_HEADER_BYTES - 4 : _HEADER_BYTES], "little")


def read_binary(request: Request, data: Bytes) -> Iterator[ArrayBlock]:
    import numpy as np

    facet = np.dtype([("normal", "<f4", 3), ("vertices", "<f4", (3, 3)), ("attribute", "<u2")])
    facets = rows_at(data, _HEADER_BYTES, facet, _facet_count(data), "facets")
    if len(data) - _HEADER_BYTES - facets.nbytes >= _FACET_BYTES:
        raise InputError(f"the file goes on after the {len(facets):,} facets that it declares")
    columns = request.coordinates(["vertex", "x", "y", "z"])
    if not set(columns) <= {1, 2, 3}:
        raise InputError("the columns of STL are x, y and z; choose them by name")
    return array_blocks(request, [facets["vertices"][:, :, column - 1] for column in columns])
