"""Reading IGES: every curve and surface under its directory number, in the model's coordinates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from exactgeo import limits
from exactgeo.algebra.numbers import to_brief
from exactgeo.errors import InputError, UndecidedError, UnreadError, blame
from exactgeo.io import notes
from exactgeo.io.files import decode
from exactgeo.io.iges.geometry import MAKERS, STILL, Cursor, Motion
from exactgeo.io.iges.members import has_members, members_of
from exactgeo.io.iges.syntax import Sections
from exactgeo.io.model import Model, Rounded, Skipped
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
_MATRIX, _ANNOTATION_USE, _PARAMETRIC_USE = 124, 1, 5


class _Members(NamedTuple):
    parts: tuple[int, ...]
    parametric: tuple[int, ...]
    others: tuple[int, ...]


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
        self._members = {n: self._read_members(n) for n, entry in self._entries.items() if has_members(entry)}
        self._require_sound_references()
        self._parents = defaultdict(list)
        for parent, members in self._members.items():
            for part in members.parts:
                self._parents[part].append(parent)
        self._motions: dict[int, Motion] = {}
        self._ambiguous: list[int] = []

    def model(self, approximate: bool) -> Model:
        shapes: dict[int, Any] = {}
        skipped, rounded, said = [], [], defaultdict(list)
        for number, entry in self._entries.items():
            kind = f"{entry.type} ({_NAMES[entry.type]})" if entry.type in _NAMES else str(entry.type)
            if entry.type in MAKERS:
                motion = self._motion(number, 0)
                with blame(self._sections.where(number)):
                    cursor = self._cursor(number)
                    try:
                        shapes[number], inexact = MAKERS[entry.type](cursor, motion, entry.form, approximate)
                    except (UnreadError, UndecidedError) as error:
                        skipped.append(Skipped(str(number), kind, str(error)))
                        continue
                said[str(number)] = cursor.notes
                if inexact:
                    rounded.append(Rounded(str(number), kind, ROUNDED))
            elif entry.type not in _NOT_GEOMETRY:
                skipped.append(Skipped(str(number), kind, _REASONS.get(entry.type, notes.NO_READER)))
        with blame(f"line {self._sections.global_line}"):
            units, uncertainty, scale = self._globals()
        for sentence, numbers in self._notes(scale):
            for number in numbers & shapes.keys():
                said[str(number)].append(sentence)
        named = {str(number): shape for number, shape in shapes.items()}
        return Model(named, units, tuple(skipped), tuple(rounded), {n: tuple(said[n]) for n in named}, uncertainty)

    def _globals(self) -> tuple[str | None, Fraction | None, Fraction]:
        fields = [*self._sections.globals, *[""] * 19]
        cursor = Cursor([fields[13] or "1", fields[18], fields[12]], self._reals)
        (flag,), (resolution, scale), name = cursor.wholes(1), cursor.reals(2), fields[14].partition("H")[2].strip()
        by_name = next((unit for unit, *spellings in _UNITS.values() if name.upper() in spellings), name.lower())
        return _UNITS[flag][0] if flag in _UNITS else by_name or None, resolution if resolution > 0 else None, scale

    def _notes(self, scale: Fraction) -> Iterator[tuple[str, set[int]]]:
        def of_type(*types: int) -> list[int]:
            return [number for number, entry in self._entries.items() if entry.type in types]

        parts = {number: members.parts for number, members in self._members.items()}
        yield notes.UNTRIMMED_SURFACE, {*of_type(108), *(each for n in of_type(143, 144, 510) for each in parts[n][:1])}
        yield notes.UNTRIMMED_CURVE, {each for number in of_type(504) for each in parts[number]}
        yield notes.UNBOUNDED_LINE, {number for number in of_type(110) if self._entries[number].form}
        flagged = {number for number, entry in self._entries.items() if entry.use == _PARAMETRIC_USE}
        named = reached((each for members in self._members.values() for each in members.parametric), parts)
        yield notes.PARAMETER_SPACE, flagged | named
        yield notes.UNPLACED, reached([*of_type(*_ASSEMBLIES), *self._ambiguous], parts)
        yield notes.ANNOTATION, {number for number, entry in self._entries.items() if entry.use == _ANNOTATION_USE}
        if scale not in (0, 1):
            yield (
                f"scaled: the file's lengths are {to_brief(scale)} times the real ones, and stay so",
                set(self._entries),
            )

    def _cursor(self, number: int) -> Cursor:
        return Cursor(self._sections.parameters(number), self._reals)

    def _read_members(self, number: int) -> _Members:
        with blame(self._sections.where(number)):
            found = members_of(self._entries[number].type, self._cursor(number))
        return _Members(*(tuple(filter(None, each)) for each in found))

    def _require_sound_references(self) -> None:
        references = {}
        for number, entry in self._entries.items():
            place = f"line {self._sections.directory_line(number)}: entity {number}"
            members = [each for group in self._members.get(number, ()) for each in group]
            references[number] = [*members, entry.matrix] if entry.matrix else members
            for target in references[number]:
                if target not in self._entries:
                    place = self._sections.where(number) if target in members else place
                    raise InputError(f"{place} has a dangling reference: there is no entity {target}")
        require_no_cycle(references, lambda number: f"line {self._sections.directory_line(number)}: entity {number}")

    def _motion(self, number: int, depth: int) -> Motion:
        """Return an entity's own matrices, followed by those of the entities that it is part of."""
        if number not in self._motions:
            entry, motion = self._entries[number], STILL
            with blame(self._sections.where(number)):
                limits.require("NESTING", depth, "the length of a chain of references")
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
