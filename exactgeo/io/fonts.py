"""TrueType and OpenType fonts: each glyph's outline as it is stored, in font units, without hinting.

Each glyph of a `.ttf` or `.otf` is a closed `Path`, in font units and named as the font names it. Outlines are as
stored: unhinted, not shifted by the side bearing, and at a variable font's default. A CFF `FontMatrix` that does more
than divide by the em is not applied, and gets a note. Components are placed exactly, and lines of no length are left
out. Glyphs with no outline, such as `space`, are skipped, as are colour and bitmap tables, and CFF programs that do
arithmetic.
"""

from __future__ import annotations

import io
import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from exactgeo import limits
from exactgeo.algebra.expressions.trees import ZERO
from exactgeo.errors import InputError, UnreadError, quote
from exactgeo.io.extras import files_extra
from exactgeo.io.faults import BrokenReferenceError, limiting_the_file
from exactgeo.io.figures import Piece, Sheet
from exactgeo.io.model import Model
from exactgeo.io.reading import NumberReader
from exactgeo.shapes.affine import Affine
from exactgeo.shapes.arcs import Vector, vector

if TYPE_CHECKING:
    from fontTools.misc.psCharStrings import T2CharString, T2OutlineExtractor
    from fontTools.ttLib import TTFont
    from fontTools.ttLib.tables._g_l_y_f import Glyph

_ON_CURVE, _CUBIC = 0x01, 0x80  # A point's flags.
_SCALED_OFFSET = 0x0800  # A component's flag.
_POINT_BYTES = 8
_OTHER_GLYPHS = {
    "SVG ": "glyphs drawn in SVG",
    "COLR": "layers of coloured glyphs",
    "VARC": "variable components",
    "sbix": "bitmaps",
    "CBDT": "bitmaps",
    "EBDT": "bitmaps",
}


def read_font(data: bytes, read_number: NumberReader, approximate: bool) -> Model:
    """A font's numbers are integers and binary fractions, so neither option changes anything."""
    tables = files_extra("fontTools.ttLib", "a font")
    if data.startswith(b"ttcf"):
        raise InputError("the file is a collection of fonts; save one of them by itself")
    with _damage("the font"):
        font = tables.TTFont(io.BytesIO(data))
        for tag, entry in font.reader.tables.items():
            if entry.offset + entry.length > len(data):
                raise InputError(f"byte {len(data)}: the file ends before its table {quote(tag)} does; it is truncated")
        if not any(tag in font for tag in ("glyf", "CFF ", "CFF2")):
            raise InputError("the font has no outlines: it has no glyf, CFF or CFF2 table")
        notes = ["the font is variable; this is its default instance"] if "fvar" in font else []
        if "glyf" not in font and not _has_plain_matrix(font):
            notes.append("its FontMatrix scales or slants it beyond the font's units, and was not applied")
        names, outlines = font.getGlyphOrder(), _TrueType(font) if "glyf" in font else _PostScript(font, len(data))
    sheet, plane = Sheet(reserved=names), Affine.identity(2)
    for name in names:
        with sheet.element(name, "glyph", f"glyph {quote(name)}"):
            with _damage("its outline"):
                contours = outlines.contours(name)
            if not any(contours):
                raise UnreadError("it has no outline")
            lone = [] if all(contours) else ["contours of a single point are left out"]
            sheet.draw(name, "glyph", list(filter(None, contours)), plane, notes + lone)
    for tag, what in _OTHER_GLYPHS.items():
        if tag in font:
            sheet.skip(tag.strip(), "table", f"{what} are not read")
    return sheet.model("font unit")


def _has_plain_matrix(font: TTFont) -> bool:
    """Whether CFF's matrices only divide by the units of an em, to the few digits that fonts give them."""
    top = font["CFF2" if "CFF2" in font else "CFF "].cff.topDictIndex[0]
    step = 1 / font["head"].unitsPerEm if "head" in font else 0.001
    for group in getattr(top, "FDArray", [None]):
        given = [each.FontMatrix for each in (top, group) if "FontMatrix" in getattr(each, "rawDict", ())]
        matrices = given or [top.FontMatrix]
        scales = (math.prod(matrix[i] for matrix in matrices) for i in (0, 3))
        if any(abs(scale / step - 1) > 1e-3 for scale in scales) or any(m[i] for m in matrices for i in (1, 2, 4, 5)):
            return False
    return True


@contextmanager
def _damage(what: str) -> Iterator[None]:
    """fontTools meets bad data with exceptions of every kind, and logs harmless oddities such as old dates."""
    log, quiet = logging.getLogger("fontTools"), logging.NullHandler()
    log.addHandler(quiet)
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{what} is damaged or truncated: {quote(str(error) or type(error).__name__)}") from None
    finally:
        log.removeHandler(quiet)


class _Points(NamedTuple):
    points: list[Vector]
    flags: list[int]
    ends: list[int]


class _TrueType:
    def __init__(self, font: TTFont) -> None:
        self.table, self.repeated = font["glyf"], 0
        self.known: dict[str, _Points | None] = {}

    def contours(self, name: str) -> list[list[Piece]]:
        points, flags, ends = self.points(name, 0)
        if any(flag & _CUBIC for flag in flags):
            raise UnreadError("cubic curves in a glyf table are not read")
        marked = [(point, bool(flag & _ON_CURVE)) for point, flag in zip(points, flags, strict=True)]
        if ends != sorted(ends):
            raise InputError("the ends of its contours are out of order")
        return [_quadratics(marked[a:b]) for a, b in zip([0, *ends], ends)]

    def points(self, name: str, depth: int) -> _Points:
        limits.require("NESTING", depth, "the depth of components within components")
        if name not in self.known:
            self.known[name] = None
            try:
                self.known[name] = self.gather(self.table[name], depth)
            except Exception:
                del self.known[name]
                raise
        if (found := self.known[name]) is None:
            raise BrokenReferenceError(f"the reference to the component {quote(name)} is circular")
        return found

    def gather(self, glyph: Glyph, depth: int) -> _Points:
        if glyph.numberOfContours > 0:
            ends = [last + 1 for last in glyph.endPtsOfContours]
            return _Points([(Fraction(x), Fraction(y)) for x, y in glyph.coordinates], list(glyph.flags), ends)
        whole = _Points([], [], [])
        for component in glyph.components if glyph.isComposite() else ():
            part = self.points(component.glyphName, depth + 1)
            self.repeated += _POINT_BYTES * len(part.points)
            with limiting_the_file():
                limits.require("REPEATED_BYTES", self.repeated, "the number of bytes that components expand to")
            limits.require("CONTROL_POINTS", len(whole.points) + len(part.points), "the number of points in a glyph")
            columns = getattr(component, "transform", ((1, 0), (0, 1)))
            linear = Affine(tuple(map(vector, zip(*columns))), (ZERO, ZERO))
            if hasattr(component, "firstPt"):
                ours, theirs = whole.points[component.firstPt], linear(part.points[component.secondPt])
                shift = tuple(a - b for a, b in zip(ours, theirs))
            else:
                shift = vector((component.x, component.y))
                shift = linear(shift) if component.flags & _SCALED_OFFSET else shift
            whole.ends.extend(len(whole.points) + end for end in part.ends)
            whole.points.extend(map(Affine(linear.rows, shift), part.points))
            whole.flags.extend(part.flags)
        return whole


def _quadratics(marked: list[tuple[Vector, bool]]) -> list[Piece]:
    """Join a ring of points. Midway between two that are off the curve, one on it is implied."""
    if len(marked) < 2:
        return []
    first = next((i for i, (_, is_on) in enumerate(marked) if is_on), 0)
    ring = marked[first:] + marked[:first]
    pieces: list[Piece] = []
    here = ring[0][0] if ring[0][1] else _midpoint(ring[-1][0], ring[0][0])
    for (point, is_on), (after, next_on) in pairwise([*ring, ring[0]]):
        if not is_on:
            start, here = here, after if next_on else _midpoint(point, after)
            pieces.append([start, point, here])
        elif next_on and point != after:
            pieces.append([point, here := after])
    return pieces


def _midpoint(a: Vector, b: Vector) -> Vector:
    return (a[0] + b[0]) / 2, (a[1] + b[1]) / 2


class _PostScript:
    """Charstrings add up 16.16 numbers, which fontTools' floats hold exactly. Only `div` can make others."""

    def __init__(self, font: TTFont, file_bytes: int) -> None:
        self.strings = font["CFF2" if "CFF2" in font else "CFF "].cff.topDictIndex[0].CharStrings
        self.pen = files_extra("fontTools.pens.recordingPen", "a font").RecordingPen
        self.repeated = -file_bytes
        plain = files_extra("fontTools.misc.psCharStrings", "a font").T2OutlineExtractor

        def execute(extractor: T2OutlineExtractor, string: T2CharString, **options: object) -> None:
            self.repeated += _POINT_BYTES + len(string.bytecode or string.program)
            depth = len(extractor.callingStack)
            with limiting_the_file():
                limits.require("REPEATED_BYTES", self.repeated, "the number of bytes that subroutines expand to")
                limits.require("NESTING", depth, "the depth of subroutines, which may be circular,")
            plain.execute(extractor, string, **options)

        def divide(extractor: T2OutlineExtractor, index: int) -> None:
            top, bottom = map(Fraction, extractor.operandStack[-2:])
            if (top / bottom * 2**16).denominator > 1:
                raise UnreadError("its program divides, and each rasterizer rounds the quotient in its own way")
            plain.op_div(extractor, index)

        def refuse(extractor: T2OutlineExtractor, index: int) -> None:
            raise UnreadError("its program does arithmetic, which is not read")

        arithmetic = "abs add and drop dup eq exch get ifelse index mul neg not or put random roll sqrt sub"
        methods = {f"op_{name}": refuse for name in arithmetic.split()} | {"execute": execute, "op_div": divide}
        self.extractor = type("BoundedExtractor", (plain,), methods)

    def contours(self, name: str, is_component: bool = False) -> Sequence[Sequence[list[Vector]]]:
        string, pen = self.strings[name], self.pen()
        string.outlineExtractor = self.extractor
        string.draw(pen)
        contours: list[list[list[Vector]]] = []
        first = here = (ZERO, ZERO)
        for operator, operands in pen.value:
            if operator == "addComponent":
                if is_component:
                    raise BrokenReferenceError("an accent is itself accented, and may be circular")
                move = Affine.translation(vector(operands[1][4:]))
                parts = self.contours(operands[0], is_component=True)
                contours += [[list(map(move, piece)) for piece in part] for part in parts]
                continue
            points = [(Fraction(x), Fraction(y)) for x, y in operands] or [first]
            if operator == "moveTo":
                contours.append([])
                first = points[0]
            elif points != [here]:
                contours[-1].append([here, *points])
            here = points[-1]
        return contours
