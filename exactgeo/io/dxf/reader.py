"""DXF: the curves of model space, with blocks inserted. A drawing that lies wholly in z = 0 is read as planar."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

from exactgeo import limits
from exactgeo.errors import InputError, UndecidedError, blame, quote
from exactgeo.io.dxf.entities import WORLD, Entity, copies, entity, insertions
from exactgeo.io.dxf.tags import Record, sections
from exactgeo.io.figures import Sheet, UnreadableError, lies_in_plane
from exactgeo.io.model import Model
from exactgeo.io.reading import NumberReader
from exactgeo.shapes.affine import Affine

# By $INSUNITS.
_UNITS = (
    *(None, "inch", "foot", "mile", "millimetre", "centimetre", "metre", "kilometre", "microinch", "mil", "yard"),
    *("angstrom", "nanometre", "micrometre", "decimetre", "decametre", "hectometre", "gigametre"),
    *("astronomical unit", "light year", "parsec", "US survey foot", "US survey inch", "US survey yard"),
    "US survey mile",
)
_SECTIONS = ("HEADER", "CLASSES", "TABLES", "BLOCKS", "ENTITIES", "OBJECTS", "THUMBNAILIMAGE", "ACDSDATA")
_EXTERNAL = 4  # A block's flag.
_FROZEN = 1  # A layer's flag. One that is off has a negative colour.
_HIDDEN = "the drawing hides it, or its layer is off or frozen"
_TAG_BYTES = 16


def read_dxf(data: bytes, read_number: NumberReader, approximate: bool) -> Model:
    return _Reader(data, read_number, approximate).model()


class _Reader:
    def __init__(self, data: bytes, read_number: NumberReader, approximate: bool) -> None:
        self.units: str | None = None
        self.entities: list[Record] = []
        self.blocks: dict[str, Record] = {}
        self.strange_sections: list[str] = []
        self.hidden_layers: set[str] = set()
        self.load(data, read_number)
        self.sheet = Sheet(approximate, (record.text(5) for record in self.entities))
        self.expansions: dict[Record, tuple[int, int] | None] = {}
        self.inserted: set[Record] = set()
        self.found: list[tuple[str, Record, Entity]] = []

    def load(self, data: bytes, read_number: NumberReader) -> None:
        block: list[Record] | None = None
        for section, record in sections(data, read_number):
            if record.kind == "SECTION":
                self.read_units(record)
                self.strange_sections += [section] * (section not in _SECTIONS)
            elif section == "TABLES" and record.kind == "LAYER":
                with blame(_place(record)):
                    if record.whole(70) & _FROZEN or record.whole(62) < 0:
                        self.hidden_layers.add(record.text(2).upper())
            elif record.kind == "ENDBLK":
                block = None
            elif section == "BLOCKS" and record.kind == "BLOCK":
                block = record.parts
                if self.blocks.setdefault(record.text(2).upper(), record) is not record:
                    raise InputError(f"{record.place}: a second block is named {quote(record.text(2))}")
            elif section in ("ENTITIES", "BLOCKS") and record.kind != "SEQEND":
                owner = self.entities if section == "ENTITIES" else block
                if owner is None:
                    raise InputError(f"{_place(record)}: it is among the blocks, but in none")
                is_vertex = record.kind == "VERTEX" and owner and owner[-1].kind == "POLYLINE"
                (owner[-1].parts if is_vertex else owner).append(record)

    def read_units(self, header: Record) -> None:
        for name, tag in pairwise(header.tags):
            if name.code == 9 and name.value.strip() == "$INSUNITS":
                with blame(f"{header.place}: $INSUNITS"):
                    code = header.value(tag)
                self.units = _UNITS[int(code)] if code in range(len(_UNITS)) else None

    def model(self) -> Model:
        added = 0
        for insert in (record for record in self.entities if record.kind == "INSERT"):
            added += self.expansion(insert, 0)[0]
            with blame(_place(insert)):
                limits.require("REPEATED_BYTES", added, "the number of bytes that inserted blocks expand to")
        for record in self.entities:
            self.visit(record, record.text(5), WORLD)
        is_planar = all(lies_in_plane(each.figure, each.place) for _, _, each in self.found)
        for name, record, (figure, place, notes) in self.found:
            with self.reading(name, record):
                self.sheet.draw(name, record.kind, figure, place.onto(slice(2 if is_planar else 3)), notes)
        for block in self.blocks.values():
            if block.parts and block not in self.inserted:
                self.sheet.skip(block.text(2), "BLOCK", "nothing in model space inserts it")
        for section in self.strange_sections:
            self.sheet.skip(section, "SECTION", "sections of this name are not read")
        return self.sheet.model(self.units)

    def block_of(self, insert: Record) -> Record:
        if (block := self.blocks.get(insert.text(2).upper())) is None:
            raise InputError(f"{_place(insert)}: no block is named {quote(insert.text(2))}")
        return block

    def expansion(self, record: Record, depth: int) -> tuple[int, int]:
        """Return the size and the height of an entity or a block, with every insertion written out."""
        if record not in self.expansions and depth <= limits.NESTING:
            self.expansions[record], times, children = None, 1, record.parts
            if record.kind == "INSERT":
                children = [self.block_of(record)]
                with blame(_place(record)):
                    times = math.prod(copies(record))
                    if self.expansions.get(children[0], ()) is None:
                        raise InputError(f"the reference to the block {quote(record.text(2))} is circular")
            parts = [self.expansion(child, depth + 1) for child in children]
            size = _TAG_BYTES * (len(record.tags) + 4) + times * sum(size for size, _ in parts)
            self.expansions[record] = size, 1 + max((height for _, height in parts), default=0)
        size, height = self.expansions.get(record) or (0, 0)
        with blame(_place(record)):
            limits.require("NESTING", depth + height, "the depth of blocks within blocks")
        return size, height

    def visit(self, record: Record, name: str, place: Affine, hidden: bool = False) -> None:
        block, places = None, []
        with self.reading(name, record):
            if record.whole(67):
                raise UnreadableError("it is in paper space")
            layer = record.text(8).upper()
            inherits = layer == "0" and place is not WORLD  # In a block, layer 0 stands for the insertion's.
            hidden = hidden or bool(record.whole(60)) or (layer in self.hidden_layers and not inherits)
            if record.kind != "INSERT":
                figure, own, notes = entity(record)
                self.found.append((name, record, Entity(figure, _then(own, place), notes + (_HIDDEN,) * hidden)))
                return
            block = self.block_of(record)
            if block.whole(70) & _EXTERNAL:
                raise UnreadableError("its block is in another file, and nothing is ever fetched")
            places = [
                _then(each, place) for each in insertions(record, tuple(block.number(c, 0) for c in (10, 20, 30)))
            ]
            self.inserted.add(block)
        for index, each in enumerate(places):
            prefix = f"{name}/{index}" if len(places) > 1 else name
            for part in block.parts if block else ():
                self.visit(part, name and part.text(5) and f"{prefix}/{part.text(5)}", each, hidden)

    @contextmanager
    def reading(self, name: str, record: Record) -> Iterator[None]:
        try:
            with blame(_place(record)):
                yield
        except (UnreadableError, UndecidedError) as reason:
            self.sheet.skip(name or record.place, record.kind, str(reason))


def _place(record: Record) -> str:
    return f"{record.place}: {record.kind if record.kind.isalnum() and len(record.kind) < 30 else quote(record.kind)}"


def _then(inner: Affine, outer: Affine) -> Affine:
    return inner if outer is WORLD else outer if inner is WORLD else outer @ inner
