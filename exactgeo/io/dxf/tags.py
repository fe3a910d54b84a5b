"""A DXF file as records of tags, which keep their text and their place."""

from __future__ import annotations

import io
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from exactgeo.algebra.expressions.trees import ZERO
from exactgeo.algebra.numbers import rational
from exactgeo.errors import InputError, quote
from exactgeo.io.extras import files_extra
from exactgeo.io.files import decode
from exactgeo.io.reading import NumberReader

_BINARY = b"AutoCAD Binary DXF"
_COMMENT = 999
_CODE_PAGE = re.compile(rb"\$DWGCODEPAGE\s+3\s+(?:ANSI_|DOS)([0-9]{3,4})\s", re.IGNORECASE)


class Tag(NamedTuple):
    code: int
    value: str | float | bytes
    position: int


@dataclass(eq=False, slots=True)
class Record:
    """A tag of code 0, and those up to the next. `parts` holds a polyline's vertices, or a block's entities."""

    kind: str
    position: int
    unit: str
    read_number: NumberReader
    tags: list[Tag] = field(default_factory=list)
    parts: list[Record] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"{self.unit} {self.position}"

    def find(self, code: int) -> Tag | None:
        return next((tag for tag in self.tags if tag.code == code), None)

    def text(self, code: int) -> str:
        return str(tag.value).strip() if (tag := self.find(code)) else ""

    def value(self, tag: Tag) -> Fraction:
        try:
            return self.read_number(tag.value)
        except InputError as error:
            raise type(error)(f"group {tag.code}, on {self.unit} {tag.position}: {error}") from None

    def number(self, code: int, default: int | None = None) -> Fraction:
        if tag := self.find(code):
            return self.value(tag)
        if default is None:
            raise InputError(f"group {code} is missing")
        return rational(default)

    def whole(self, code: int, default: int | None = 0) -> int:
        if (value := self.number(code, default)).denominator > 1:
            raise InputError(f"group {code} must be a whole number")
        return value.numerator

    def point(self, code: int) -> tuple[Fraction, ...]:
        """Files before release 11 give the height of all an entity's points in group 38."""
        return self.number(code), self.number(code + 10), self.number(code + 20 if self.find(code + 20) else 38, 0)

    def vertices(self, *codes: int) -> list[list[Fraction]]:
        """Return x and y from each run of groups 10 and 20, and then these groups of the run, 0 by default."""
        runs: list[dict[int, Fraction]] = []
        for tag in self.tags:
            if tag.code == 10:
                runs.append({})
            if runs and tag.code in (10, 20, *codes):
                if tag.code in runs[-1]:
                    raise InputError(f"group {tag.code}, on {self.unit} {tag.position}, has no group 10 of its own")
                runs[-1][tag.code] = self.value(tag)
        if any(20 not in run for run in runs):
            raise InputError("a point has no group 20")
        return [[run.get(code, ZERO) for code in (10, 20, *codes)] for run in runs]


def sections(data: bytes, read_number: NumberReader) -> Iterator[tuple[str, Record]]:
    """Yield each record with the name of its section, having checked that the file is whole."""
    section = None
    for record in _records(data, read_number):
        if (record.kind in ("SECTION", "EOF")) != (section is None):
            expected = "SECTION" if section is None else "ENDSEC"
            raise InputError(f"{record.place}: expected {expected} before {quote(record.kind)}")
        if record.kind == "SECTION":
            section = record.text(2)
        if record.kind == "ENDSEC":
            section = None
        elif section is not None:
            yield section, record


def _records(data: bytes, read_number: NumberReader) -> Iterator[Record]:
    """Use ezdxf's tag loaders. Its documents hold floats, and misread a file that has no header."""
    tagger = files_extra("ezdxf.lldxf.tagger", "DXF")
    if data.startswith(_BINARY):
        tags, unit, step = tagger.binary_tags_loader(data, "replace"), "tag", 1
    else:
        tags, unit, step = tagger.ascii_tags_loader(io.StringIO(_text(data)), skip_comments=False), "line", 2
    record, position = None, 0
    try:
        for code, value in tags:
            position += step
            if code == 0:
                yield from filter(None, [record])
                record = Record(value.strip(), position, unit, read_number)
                if record.kind == "EOF":
                    yield record
                    return
            elif record and code != _COMMENT:
                record.tags.append(Tag(code, value, position))
    except tagger.DXFStructureError:
        raise InputError(f"{unit} {position + 1}: not DXF: expected a group code, which is a whole number") from None
    except (IndexError, ValueError, struct.error):  # The binary loader ran off the end.
        pass
    raise InputError(f"{unit} {max(position, 1)}: the file ends before its EOF; it may be truncated")


def _text(data: bytes) -> str:
    """Files before 2007 use the code page that their header names. Only the names of blocks and layers matter here."""
    with suppress(UnicodeError):
        return decode(data).rstrip("\x1a")
    text = data.decode("latin-1")
    if page := _CODE_PAGE.search(data):
        with suppress(LookupError):
            text = data.decode(f"cp{page[1].decode()}", "backslashreplace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
