"""DXF: the curves of model space, with blocks inserted. A drawing that lies wholly in z = 0 is read as planar."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from exactgeo import limits
from exactgeo.errors import InputError, UnreadError, blame, quote
from exactgeo.io.dxf.entities import WORLD, Entity, copies, entity, insertions
from exactgeo.io.dxf.tags import Record, sections
from exactgeo.io.faults import BrokenReferenceError, skipping
from exactgeo.io.figures import Sheet, lies_in_plane
from exactgeo.io.model import Fault, Model, Skipped
from exactgeo.io.reading import NumberReader
from exactgeo.io.references import reached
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
_CLIPPED = "the drawing clips its block; this is the whole shape"
_OWNED = (350, 360)  # The groups by which an entity or a dictionary names the objects that it owns.
_TAG_BYTES = 16


class _Context(NamedTuple):
    """What an entity has from the insertions that place it. Within a block, layer 0 stands for `layer`."""

    place: Affine = WORLD
    layer: str = "0"
    notes: tuple[str, ...] = ()


def read_dxf(data: bytes, read_number: NumberReader, approximate: bool) -> Model:
    return _Reader(data, read_number, approximate).model()


class _Reader:
    def __init__(self, data: bytes, read_number: NumberReader, approximate: bool) -> None:
        self.units: str | None = None
        self.entities: list[Record] = []
        self.blocks: list[Record] = []
        self.blocks_named: defaultdict[str, list[Record]] = defaultdict(list)
        self.skipped: list[Skipped] = []
        self.layers_off: set[str] = set()
        self.layers_frozen: set[str] = set()
        self.owners: defaultdict[str, list[str]] = defaultdict(list)
        self.filters: list[str] = []
        self.load(data, read_number)
        self.clips = reached(self.filters, self.owners)
        self.sheet = Sheet(approximate, (record.text(5) for record in self.entities))
        self.expansions: dict[Record, tuple[int, int] | None] = {}
        self.inserted: set[Record] = set()
        self.found: list[tuple[str, Record, Entity]] = []

    def load(self, data: bytes, read_number: NumberReader) -> None:
        block: list[Record] | None = None
        for section, record in sections(data, read_number):
            if record.kind == "SECTION":
                self.read_units(record)
                if section not in _SECTIONS:
                    self.skipped.append(Skipped(section, "SECTION", "sections of this name are not read"))
            elif section == "TABLES" and record.kind == "LAYER":
                self.read_layer(record)
            elif section == "OBJECTS":
                self.filters += [record.text(5).upper()] * (record.kind == "SPATIAL_FILTER")
                for handle in _owned(record):
                    self.owners[handle].append(record.text(5).upper())
            elif record.kind == "ENDBLK":
                block = None
            elif section == "BLOCKS" and record.kind == "BLOCK":
                block = record.parts
                self.blocks.append(record)
                self.blocks_named[record.text(2).upper()].append(record)
            elif section in ("ENTITIES", "BLOCKS") and record.kind != "SEQEND":
                if (owner := self.entities if section == "ENTITIES" else block) is None:
                    reason = f"{_place(record)}: it is among the blocks, but in none"
                    self.skipped.append(Fault(record.text(5) or record.place, record.kind, reason))
                else:
                    is_vertex = record.kind == "VERTEX" and owner and owner[-1].kind == "POLYLINE"
                    (owner[-1].parts if is_vertex else owner).append(record)

    def read_units(self, header: Record) -> None:
        for name, tag in pairwise(header.tags):
            if name.code == 9 and str(name.value).strip() == "$INSUNITS":
                with skipping(self.skipped, "$INSUNITS", "HEADER", f"{header.place}: $INSUNITS"):
                    code = header.value(tag)
                    self.units = _UNITS[int(code)] if code in range(len(_UNITS)) else None

    def read_layer(self, layer: Record) -> None:
        with skipping(self.skipped, layer.text(2), "LAYER", _place(layer)):
            if layer.whole(70) & _FROZEN:
                self.layers_frozen.add(layer.text(2).upper())
            if layer.whole(62) < 0:
                self.layers_off.add(layer.text(2).upper())

    def model(self) -> Model:
        added = 0
        for insert in filter(_copies, self.entities):
            added += self.expansion(insert, 0)[0]
            with blame(_place(insert)):
                limits.require("REPEATED_BYTES", added, "the number of bytes that inserted blocks expand to")
        for record in self.entities:
            self.visit(record, record.text(5), _Context())
        is_planar = all(lies_in_plane(each.figure, each.place) for _, _, each in self.found)
        for name, record, (figure, place, notes) in self.found:
            with self.sheet.element(name or record.place, record.kind, _place(record)):
                self.sheet.draw(name, record.kind, figure, place.onto(slice(2 if is_planar else 3)), notes)
        for block in self.blocks:
            if block.parts and block not in self.inserted:
                self.sheet.skip(block.text(2), "BLOCK", "nothing in model space inserts it")
        self.sheet.skipped += self.skipped
        return self.sheet.model(self.units)

    def block_of(self, insert: Record) -> Record:
        """Names match in any case, unless only their case tells two blocks apart."""
        name = insert.text(2)
        alike = self.blocks_named.get(name.upper(), [])
        if not (found := [block for block in alike if block.text(2) == name] or alike):
            raise BrokenReferenceError(f"{_place(insert)}: no block is named {quote(name)}")
        if len(found) > 1:
            raise BrokenReferenceError(f"{found[1].place}: a second block is named {quote(name)}, which is inserted")
        return found[0]

    def expansion(self, record: Record, depth: int) -> tuple[int, int]:
        """Return the size and the height of an entity or a block, with every insertion written out."""
        if record not in self.expansions and depth <= limits.NESTING:
            self.expansions[record], times, children = None, 1, record.parts
            if count := _copies(record):
                times, children = count, [self.block_of(record)]
                if self.expansions.get(children[0], ()) is None:
                    words = f"the reference to the block {quote(record.text(2))} is circular"
                    raise BrokenReferenceError(f"{_place(record)}: {words}")
            parts = [self.expansion(child, depth + 1) for child in children]
            size = _TAG_BYTES * (len(record.tags) + 4) + times * sum(size for size, _ in parts)
            self.expansions[record] = size, 1 + max((height for _, height in parts), default=0)
        size, height = self.expansions.get(record) or (0, 0)
        with blame(_place(record)):
            limits.require("NESTING", depth + height, "the depth of blocks within blocks")
        return size, height

    def visit(self, record: Record, name: str, outer: _Context) -> None:
        members: list[Record] = []
        places: list[Affine] = []
        layer = outer.layer if record.text(8) in ("0", "") else record.text(8).upper()
        with self.sheet.element(name or record.place, record.kind, _place(record)):
            if record.whole(67):
                raise UnreadError("it is in paper space")
            # A layer that is off hides only what is drawn on it, and a frozen one all that it inserts too.
            is_off = layer in self.layers_off and record.kind != "INSERT"
            notes = outer.notes + (_HIDDEN,) * bool(record.whole(60) or is_off or layer in self.layers_frozen)
            if record.kind != "INSERT":
                figure, own, said = entity(record)
                self.found.append((name, record, Entity(figure, _then(own, outer.place), said + notes)))
                return
            copies(record)  # Malformed counts cost only the insertion, whatever its block.
            block = self.block_of(record)
            self.inserted.add(block)
            if block.whole(70) & _EXTERNAL:
                raise UnreadError("its block is in another file, and nothing is ever fetched")
            base = tuple(block.number(code, 0) for code in (10, 20, 30))
            notes += (_CLIPPED,) * any(handle in self.clips for handle in _owned(record))
            members, places = block.parts, [_then(each, outer.place) for each in insertions(record, base)]
        for index, place in enumerate(places):
            prefix = f"{name}/{index}" if len(places) > 1 else name
            for part in members:
                self.visit(part, name and part.text(5) and f"{prefix}/{part.text(5)}", _Context(place, layer, notes))


def _copies(record: Record) -> int:
    """Return how many copies of a block an entity draws in model space. One that is malformed is skipped later."""
    try:
        return math.prod(copies(record)) if record.kind == "INSERT" and not record.whole(67) else 0
    except InputError:
        return 0


def _owned(record: Record) -> list[str]:
    return [str(tag.value).strip().upper() for tag in record.tags if tag.code in _OWNED]


def _place(record: Record) -> str:
    return f"{record.place}: {record.kind if record.kind.isalnum() and len(record.kind) < 30 else quote(record.kind)}"


def _then(inner: Affine, outer: Affine) -> Affine:
    return inner if outer is WORLD else outer if inner is WORLD else outer @ inner
