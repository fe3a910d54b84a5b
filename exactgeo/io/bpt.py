"""BPT: a count of patches, and for each a line with its two degrees and a line for each control point."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from exactgeo.algebra.numbers import to_brief, to_text
from exactgeo.errors import InputError, blame, quote
from exactgeo.io.reading import NumberReader
from exactgeo.shapes.bernstein import require_degrees
from exactgeo.shapes.bezier import BezierPatch


def read_bpt(text: str, read: NumberReader) -> dict[str, BezierPatch]:
    """Return the patches, named by their place from 0."""
    numbered = enumerate((line.partition("#")[0].split() for line in text.split("\n")), 1)
    rows = ((number, words) for number, words in numbered if words)

    def take(length: int, what: str, convert: Any) -> list[Any]:
        number, words = next(rows, (0, []))
        if not number:
            raise InputError(f"the file ends where {what} should be")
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


def lines(shapes: Mapping[str, Any]) -> Iterator[str]:
    """Write patches, exactly or not at all. BPT has no names."""
    yield f"{len(shapes)}\n"
    for name, patch in shapes.items():
        with blame(f"shape {quote(name)}"):
            if not isinstance(patch, BezierPatch) or patch.weights or patch.dimension != 3 or patch.symbols:
                raise InputError("BPT holds only patches in space, with no weights or symbols; write JSON")
            yield "{} {}\n".format(*patch.degrees)
            yield from (" ".join(map(_decimal, point)) + "\n" for row in patch.points for point in row)


def _whole(word: str) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 19):
        raise InputError(f"{quote(word)} is not a count")
    return int(word)


def _decimal(value: Fraction) -> str:
    places = value.denominator.bit_length()
    scaled = abs(value) * 10**places
    if scaled.denominator != 1:
        raise InputError(f"{to_brief(value)} has no exact decimal; write JSON")
    digits = to_text(scaled).zfill(places + 1)
    return f"{'-' * (value < 0)}{digits[:-places]}.{digits[-places:]}".rstrip("0").rstrip(".")
