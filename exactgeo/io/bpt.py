"""BPT: a count of patches, and for each a line with its two degrees and a line for each control point.

The first line counts the patches. Each has a line with its degrees m and n, and then (m + 1)(n + 1) lines of x y z,
with the index along v running fastest. Patches are named by their place, from 0. Writing takes a `NURBSSurface` piece
by piece, and refuses unequal weights.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

from exactgeo.algebra.numbers import to_brief
from exactgeo.algebra.polynomials.bernstein import require_degrees
from exactgeo.errors import InputError, blame, quote
from exactgeo.io import decimals
from exactgeo.io.model import Rounded, Storable, kind_of
from exactgeo.io.reading import NumberReader
from exactgeo.shapes.bezier import BezierPatch
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.splines.tensor import grid_of

Number = TypeVar("Number")


def read_bpt(text: str, read: NumberReader) -> dict[str, BezierPatch]:
    """Return the patches, named by their place from 0."""
    numbered = enumerate((line.partition("#")[0].split() for line in text.split("\n")), 1)
    rows = ((number, words) for number, words in numbered if words)

    def take(length: int, what: str, convert: Callable[[str], Number]) -> list[Number]:
        number, words = next(rows, (0, []))
        if not number:
            last = text.rstrip().count("\n") + 1
            raise InputError(f"line {last}: the file ends where {what} should be")
        with blame(f"line {number}"):
            if len(words) != length:
                raise InputError(f"expected {what} ({length} number{'s' * (length > 1)}), found {len(words)} items")
            return [convert(word) for word in words]

    patches = {}
    for index in range(*take(1, "the number of patches", _whole)):
        m, n = take(2, f"the degrees of patch {index}", _whole)
        require_degrees((m, n))
        what = f"a control point of patch {index}"
        patches[str(index)] = BezierPatch([[take(3, what, read) for _ in range(n + 1)] for _ in range(m + 1)])
    for number, _ in rows:
        raise InputError(f"line {number}: the file goes on, but its first line counts {len(patches)} patches")
    return patches


def write_bpt(shapes: Mapping[str, Storable], approximate: bool) -> tuple[list[str], list[Rounded]]:
    """Return the lines, and the shapes that had to be rounded. BPT has no names, and takes a spline piece by piece."""
    lines: list[str] = []
    rounded, count = [], 0
    for name, shape in shapes.items():
        number = decimals.Decimals()
        with blame(f"shape {quote(name)}"):
            for patch in shape.pieces() if isinstance(shape, NURBSSurface) else [shape]:
                lines += _patch(patch, number, approximate)
                count += 1
        if number.rounded:
            rounded.append(Rounded(name, kind_of(shape), decimals.ROUNDED))
    return [f"{count}\n", *lines], rounded


def _patch(patch: object, number: decimals.Decimals, approximate: bool) -> Iterator[str]:
    if (
        not isinstance(patch, BezierPatch)
        or len(set(grid_of(patch).weights or ())) > 1
        or patch.dimension != 3
        or patch.symbols
    ):
        raise InputError("BPT holds only patches in space, with no weights or symbols; write JSON")
    yield "{} {}\n".format(*patch.degrees)
    for point in (point for row in patch.points for point in row):
        yield " ".join(number(x).rstrip(".") for x in point) + "\n"
        if number.rounded and not approximate:
            value = next(x for x in point if not decimals.has_decimal(x))
            raise InputError(f"{to_brief(value)} has no exact decimal; write JSON, or round it with approximate=True")


def _whole(word: str) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 19):
        raise InputError(f"{quote(word)} is not a count")
    return int(word)
