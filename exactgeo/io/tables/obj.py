"""The vertices of a Wavefront OBJ file: its `v` lines."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from exactgeo.errors import InputError, quote
from exactgeo.io.tables.blocks import Record, Request, TextBlock, text_blocks
from exactgeo.io.tables.cells import is_numeric
from exactgeo.io.tables.sources import records

_KEYWORDS = (
    "v vt vn vp vc p l f fo g o s mg mtllib usemtl maplib usemap cstype deg bmat step curv curv2 surf parm trim hole "
    "scrv sp end con bevel c_interp d_interp lod shadow_obj trace_obj ctech stech"
)
_STATEMENTS = frozenset(_KEYWORDS.split())


def matches(head: Sequence[Record], suffix: str, dimension: int | None) -> bool:
    """Whether the first lines are OBJ, rather than a table whose points have labels such as p and v."""
    head = list(_joined(iter(head)))
    keywords = [words[0] for _, words in head]
    if suffix == ".obj" or not keywords:
        return "v" in keywords or (bool(keywords) and keywords[0] in _STATEMENTS)
    if "v" in keywords and keywords.count("vn") + keywords.count("vt") > 1:
        return True
    vertices = [words[1:] for _, words in head if words[0] == "v"]
    if not _STATEMENTS.issuperset(keywords) or not all(map(is_numeric, chain.from_iterable(vertices))):
        return False
    sizes = (3, 4, 6, 7) if dimension == 3 else (3, 6, 7)
    is_typical = len(vertices) > 1 or keywords == ["v"] or not {"vn", "vt", "mtllib"}.isdisjoint(keywords)
    return is_typical and all(len(vertex) in sizes for vertex in vertices)


def read(request: Request, lines: Iterable[str]) -> Iterator[TextBlock]:
    """The keyword is column 1. What follows z is a weight or a colour, and does not move the vertex."""
    vertices = _vertices(_joined(records(lines)))
    first = next(vertices, None)
    if first is None:
        raise InputError("the file holds no points: no line starts with v")
    names = ["v", "x", "y", "z"][: max(len(first[1]), 3)]
    yield from text_blocks(request, chain([first], vertices), request.coordinates(names))


def _joined(lines: Iterator[Record]) -> Iterator[Record]:
    """A backslash continues a statement on the next line."""
    for number, words in lines:
        while words[-1].endswith("\\") and (more := next(lines, None)):
            words = [*words[:-1], *words[-1][:-1].split(), *more[1]]
        yield number, words


def _vertices(statements: Iterator[Record]) -> Iterator[Record]:
    size = 0
    for number, words in statements:
        if words[0] == "v":
            size = size or min(len(words) - 1, 3)
            if len(words) - 1 not in ((2,) if size == 2 else (3, 4, 6, 7)):
                raise InputError(f"line {number}: {quote(' '.join(words))} is no vertex with {size} coordinates")
            yield number, words
        elif words[0] not in _STATEMENTS:
            raise InputError(f"line {number}: {quote(words[0])} is not a statement of OBJ that can be read here")
