"""Reading IGES: every curve and surface under its directory number, in the model's coordinates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from exactgeo import limits
from exactgeo.algebra.numbers import to_brief
from exactgeo.errors import InputError, UnreadError, blame, quote
from exactgeo.io import notes
from exactgeo.io.faults import BrokenReferenceError, skipping
from exactgeo.io.files import decode
from exactgeo.io.iges.geometry import MAKERS, STILL, Cursor, Motion
from exactgeo.io.iges.members import has_members, members_of
from exactgeo.io.iges.surfaces import SURFACE_MAKERS, Context, Part
from exactgeo.io.iges.syntax import UNKNOWN, Entry, Sections
from exactgeo.io.model import Model, Rounded, Skipped, Storable
from exactgeo.io.reading import NumberReader, Reals
from exactgeo.io.references import reached, require_no_cycle
from exactgeo.shapes.conics import ROUNDED

_UNITS = {
    1: ("inch", "IN", "INCH"),
    2: ("millimetre", "MM"),
    4: ("foot", "FT"),
    5: ("mile", "MI"),
    6: ("metre", "M"),
    7: ("kilometre", "KM"),
    8: ("mil", "MIL"),
    9: ("micrometre", "UM"),
    10: ("centimetre", "CM"),
    11: ("microinch", "UIN"),
}
_NAMES = {
    100: "circular arc",
    102: "composite curve",
    104: "conic arc",
    106: "copious data",
    108: "plane",
    110: "line",
    112: "parametric spline curve",
    114: "parametric spline surface",
    116: "point",
    118: "ruled surface",
    120: "surface of revolution",
    122: "tabulated cylinder",
    126: "B-spline curve",
    128: "B-spline surface",
    130: "offset curve",
    140: "offset surface",
    141: "boundary",
    142: "curve on a surface",
    143: "bounded surface",
    144: "trimmed surface",
    186: "solid",
    190: "plane surface",
    192: "cylinder",
    194: "cone",
    196: "sphere",
    198: "torus",
    408: "subfigure instance",
    416: "external reference",
}
_REASONS = {
    **dict.fromkeys((102, 141, 142), "its curves are read one by one, and not joined"),
    **dict.fromkeys((143, 144, 186), "trims are not applied: its surfaces and curves are read one by one"),
    **dict.fromkeys(range(200, 300), "it is an annotation"),
    408: "its subfigure's shapes are read once, and not placed",
    416: "it names another file, and other files are never opened",
}
# Directions, matrices, definitions, groups, views, properties and topology.
_NOT_GEOMETRY = frozenset({0, 123, 124, *range(300, 400), 402, 404, 406, 410, 502, 504, 508, 510, 514})
_ASSEMBLIES = (184, 308, 320)
_MATRIX, _UNIT_BY_NAME = 124, 3
_ANNOTATION_USE, _PARAMETRIC_USE, _CONSTRUCTION_USE = 1, 5, 6


class _Members(NamedTuple):
    """What `members_of` returns, without the pointers that name nothing."""

    parts: tuple[int, ...] = ()
    parametric: tuple[int, ...] = ()
    others: tuple[int, ...] = ()


def read_iges(data: bytes, read_number: NumberReader, approximate: bool) -> Model:
    return _Reader(Sections(_text(data)), Reals(read_number)).model(approximate)


def _text(data: bytes) -> str:
    """Columns are counted in bytes, unless an editor has saved the file in Unicode and kept 80 characters a line."""
    text = decode(data, "replace")
    if data.isascii() or b"\0" in data[:8] or all(len(line) == 80 for line in text.split("\n") if not line.isascii()):
        return text
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n").decode("latin-1")


class _Reader:
    def __init__(self, sections: Sections, reals: Reals) -> None:
        self._sections, self._entries, self._reals = sections, sections.entries, reals
        self._skipped: list[Skipped] = []
        self._general_notes: list[str] = []
        self._units: str | None = None
        self._resolution: Fraction | None = None
        self._read_globals()
        self._members = {number: _Members() for number, entry in self._entries.items() if has_members(entry)}
        self._unread_owners = {number for number, entry in self._entries.items() if entry.type == UNKNOWN}
        for number in self._members:
            self._read_members(number)
        self._broken = self._broken_references()
        self._parents = defaultdict(list)  # Those that move an entity with them.
        self._owners = defaultdict(list)  # Those, and the ones that use it in a surface's parameters.
        for parent, members in self._members.items():
            for part in members.parts:
                self._parents[part].append(parent)
            for part in (*members.parts, *members.parametric):
                self._owners[part].append(parent)
        self._motions: dict[int, Motion] = {}
        self._ambiguous: list[int] = []
        self._hidden: dict[int, bool] = {}

    def model(self, approximate: bool) -> Model:
        shapes: dict[int, Storable] = {}
        rounded, said = [], {}
        for number, entry in self._entries.items():
            if number in self._unread_owners and number in self._members:  # It is listed already.
                continue
            with skipping(self._skipped, str(number), _kind(entry)):
                if fault := entry.fault or self._broken.get(number):
                    raise InputError(f"{self._sections.where(number)}: {fault}")
                if entry.type in MAKERS or entry.type in SURFACE_MAKERS:
                    shapes[number], inexact, said[number] = self._shape(number, approximate)
                    rounded += [Rounded(str(number), _kind(entry), ROUNDED)] * inexact
                elif entry.type not in _NOT_GEOMETRY:
                    raise UnreadError(_REASONS.get(entry.type, notes.NO_READER))
        for sentence, numbers in self._notes(set(shapes)):
            for number in numbers & shapes.keys():
                said[number].append(sentence)
        return Model(
            {str(number): shape for number, shape in shapes.items()},
            self._units,
            tuple(self._skipped),
            tuple(rounded),
            {str(number): (*sentences, *self._general_notes) for number, sentences in said.items()},
            self._resolution,
        )

    def _shape(self, number: int, approximate: bool) -> tuple[Storable, bool, list[str]]:
        """Return an entity's shape, whether it was rounded, and its notes."""
        entry, motion = self._entries[number], self._motion(number, 0)
        try:
            cursor = self._cursor(number)
            if entry.type in SURFACE_MAKERS:
                context = Context(self._part, motion, entry.form, approximate)
                return *SURFACE_MAKERS[entry.type](cursor, context), cursor.notes
            return *MAKERS[entry.type](cursor, motion, entry.form, approximate), cursor.notes
        except UnreadError:
            raise
        except InputError as error:
            raise type(error)(f"{self._sections.where(number)}: {error}") from None

    def _part(self, number: int) -> Part:
        if (entry := self._entries.get(number)) is None:
            raise InputError(f"it has a dangling reference: there is no entity {number}")
        if fault := entry.fault or self._broken.get(number):
            raise InputError(f"entity {number}, which it is made from, is malformed: {fault}")
        return Part(entry, self._cursor(number), self._own_motion(entry))

    def _own_motion(self, entry: Entry) -> Motion:
        if entry.matrix and self._entries[entry.matrix].type != _MATRIX:
            raise InputError(f"its matrix, entity {entry.matrix}, is not of type {_MATRIX}")
        return self._motion(entry.matrix, 1) if entry.matrix else STILL

    def _read_globals(self) -> None:
        fields, place = [*self._sections.globals, *[""] * 19], f"line {self._sections.global_line}"
        with skipping(self._skipped, "units", "global parameter", place):
            (flag,) = Cursor([fields[13]], self._reals).wholes(1)
            self._units = self._unit(flag, fields[14].partition("H")[2].strip())
        with skipping(self._skipped, "resolution", "global parameter", place):
            (resolution,) = Cursor([fields[18]], self._reals).reals(1)
            self._resolution = resolution if resolution > 0 else None
        with skipping(self._skipped, "scale", "global parameter", place):
            (scale,) = Cursor([fields[12]], self._reals).reals(1)
            if scale not in (0, 1):
                words = f"scaled: the file's lengths are {to_brief(scale)} times the real ones, and stay so"
                self._general_notes.append(words)

    def _unit(self, flag: int, name: str) -> str | None:
        """The flag rules where it gives a unit. A file with no flag and no name is in inches, by the standard."""
        named = next((unit for unit, *spellings in _UNITS.values() if name.upper() in (unit.upper(), *spellings)), None)
        if flag in _UNITS:
            unit = _UNITS[flag][0]
            if named not in (None, unit):
                self._general_notes.append(f"units: the file's flag says {unit}, which is taken, but it names {named}")
            return unit
        if not name:
            return None if flag else "inch"
        if flag != _UNIT_BY_NAME:
            self._general_notes.append(f"units: the file has no flag for its unit, so the name {quote(name)} is taken")
        return named or name.lower()

    def _notes(self, shapes: set[int]) -> Iterator[tuple[str, set[int]]]:
        """Yield each note, with the entities that it is about."""

        def of_use(use: int) -> set[int]:
            return {number for number, entry in self._entries.items() if entry.use == use}

        def of_type(*types: int) -> list[int]:
            return [number for number, entry in self._entries.items() if entry.type in types]

        parts = {number: members.parts for number, members in self._members.items()}
        yield (
            notes.UNTRIMMED_SURFACE,
            {*of_type(108, 190, 192, 194, 196, 198), *(each for n in of_type(143, 144, 510) for each in parts[n][:1])},
        )
        yield notes.UNTRIMMED_CURVE, {each for number in of_type(504) for each in parts[number]}
        yield notes.UNBOUNDED_LINE, {number for number in of_type(110) if self._entries[number].form}
        named = reached((each for members in self._members.values() for each in members.parametric), parts)
        yield notes.PARAMETER_SPACE, of_use(_PARAMETRIC_USE) | named
        yield notes.UNPLACED, reached([*of_type(*_ASSEMBLIES), *self._ambiguous], parts)
        yield notes.ANNOTATION, of_use(_ANNOTATION_USE)
        yield notes.CONSTRUCTION, of_use(_CONSTRUCTION_USE)
        yield notes.HIDDEN, set(filter(self._is_hidden, shapes))
        if owners := [self._entries[number] for number in self._unread_owners]:
            may_move_any = any(owner.matrix or owner.fault or owner.type in _ASSEMBLIES for owner in owners)
            yield notes.OWNER_SKIPPED, {n for n in shapes if may_move_any or self._entries[n].is_dependent}

    def _is_hidden(self, number: int, depth: int = 0) -> bool:
        """Programs blank the surface within a trimmed surface, which is shown if its owner is."""
        if number not in self._hidden:
            with blame(self._sections.where(number)):
                limits.require("NESTING", depth, "the length of a chain of references")
            entry = self._entries[number]
            owners = self._owners.get(number, ()) if entry.is_dependent else ()
            views = [
                self._is_hidden(n, depth + 1) if self._entries[n].rules_parts else entry.is_blanked for n in owners
            ]
            self._hidden[number] = all(views) if views else entry.is_blanked
        return self._hidden[number]

    def _cursor(self, number: int) -> Cursor:
        return Cursor(self._sections.parameters(number), self._reals, self._resolution)

    def _read_members(self, number: int) -> None:
        entry = self._entries[number]
        self._unread_owners.add(number)
        with skipping(self._skipped, str(number), _kind(entry), self._sections.where(number)):
            found = members_of(entry.type, self._cursor(number))
            self._members[number] = _Members(*(tuple(filter(None, each)) for each in found))
            self._unread_owners.remove(number)

    def _broken_references(self) -> dict[int, str]:
        """Refuse a dangling or circular reference that geometry depends on, and say what is wrong with the others."""

        def in_directory(number: int) -> str:
            return f"line {self._sections.directory_line(number)}: entity {number}"

        matrices = {number: [entry.matrix] for number, entry in self._entries.items() if entry.matrix}
        needed = reached(
            (n for n, entry in self._entries.items() if entry.type in MAKERS or n in self._members), matrices
        )
        references, broken = {}, {}
        for number in self._entries:
            members = [each for group in self._members.get(number, ()) for each in group]
            targets = members + matrices.get(number, [])
            for target in (target for target in targets if target not in self._entries):
                words = f"has a dangling reference: there is no entity {target}"
                if number in needed:
                    place = self._sections.where(number) if target in members else in_directory(number)
                    raise BrokenReferenceError(f"{place} {words}")
                broken[number] = f"it {words}"
            if number in needed:
                references[number] = targets
        require_no_cycle(references, in_directory)
        return broken

    def _motion(self, number: int, depth: int) -> Motion:
        """Return an entity's own matrices, followed by those of the entities that it is part of."""
        if number not in self._motions:
            entry, motion = self._entries[number], STILL
            with blame(self._sections.where(number)):
                limits.require("NESTING", depth, "the length of a chain of references")
                if entry.fault:
                    raise InputError(entry.fault)
                if entry.matrix and self._entries[entry.matrix].type != _MATRIX:
                    raise InputError(f"its matrix, entity {entry.matrix}, is not of type {_MATRIX}")
                if entry.type == _MATRIX:
                    motion = self._cursor(number).motion()
            if entry.matrix:
                motion = self._motion(entry.matrix, depth + 1).after(motion)
            outer = [self._motion(parent, depth + 1) for parent in self._parents.get(number, ())]
            if outer and outer.count(outer[0]) == len(outer):
                motion = outer[0].after(motion)
            elif outer:
                self._ambiguous.append(number)
            self._motions[number] = motion
        return self._motions[number]


def _kind(entry: Entry) -> str:
    if entry.type in _NAMES:
        return f"{entry.type} ({_NAMES[entry.type]})"
    return "entity" if entry.type == UNKNOWN else str(entry.type)
