"""The syntax of IGES 5.3 files in fixed columns: the global section, the directory, and each entity's parameters."""

from __future__ import annotations

import re
from typing import NamedTuple

from exactgeo.errors import InputError, blame, quote
from exactgeo.io.faults import BrokenReferenceError
from exactgeo.io.reading import whole_number

UNKNOWN = -1  # The type of an entity whose directory entry does not give one.

_SECTIONS = "SGDPT"
_FIRST_ANNOTATION = 200  # Curves, surfaces and solids have the types below it.
_HOLLERITH = re.compile(r" *([0-9]{1,9})H")
_DELIMITER = re.compile(r" *1H(.)")


class Entry(NamedTuple):
    """A directory entry. `line` is that of its parameters in the file, and `fault` says why it is malformed, if it is.

    Its status number gives `is_blanked`, `is_dependent` (it exists only as part of another entity), `use`, and
    `rules_parts` (its own blanking counts for its parts, and theirs does not).
    """

    type: int
    line: int
    form: int = 0
    matrix: int = 0
    start: int = 0
    length: int = 0
    is_blanked: bool = False
    is_dependent: bool = False
    use: int = 0
    rules_parts: bool = True
    fault: str = ""


class Sections:
    """The entities of one file, by the number of their directory entry's first line."""

    def __init__(self, text: str) -> None:
        rows, self._first_lines = _sections(text)
        self._parameters = rows["P"]
        with blame(f"line {self._first_lines['G']}"):
            text = "".join(row[:72] for row in rows["G"])
            self._separator, self._terminator, rest = _delimiters(text)
            self.globals = ["", "", *self._split(rest)]
        self.entries = {number: self._entry(number, rows["D"]) for number in range(1, len(rows["D"]), 2)}

    @property
    def global_line(self) -> int:
        return self._first_lines["G"]

    def where(self, number: int) -> str:
        return f"line {self.entries[number].line}: entity {number}"

    def directory_line(self, number: int) -> int:
        return self._first_lines["D"] + number - 1

    def parameters(self, number: int) -> list[str]:
        """Return an entity's parameters after its type. One that is left out is empty."""
        entry = self.entries[number]
        if entry.fault:
            raise InputError(entry.fault)
        rows = self._parameters[entry.start - 1 : entry.start - 1 + entry.length]
        kind, *values = self._split("".join(row[:64] for row in rows))
        if whole_number(kind) != entry.type or rows[0][64:72].strip().lstrip("0") not in (str(number), ""):
            raise InputError(f"its directory entry, of type {entry.type}, points at the parameters of another entity")
        return values

    def _entry(self, number: int, rows: list[str]) -> Entry:
        first, second = rows[number - 1 : number + 1]
        kind, line = UNKNOWN, self.directory_line(number)
        try:
            kind = _field(first[:8])
            start, matrix, use = (_field(first[a:b]) for a, b in ((8, 16), (48, 56), (68, 70)))
            length, form = _field(second[24:32]), _field(second[32:40])
        except InputError as error:
            return Entry(kind, line, fault=f"in its directory entry, {error}" if kind else "")
        if kind and not 1 <= start < start + length <= len(self._parameters) + 1:
            words = "has a dangling reference: its parameters are not in the file"
            if kind < _FIRST_ANNOTATION:
                raise BrokenReferenceError(f"line {line}: entity {number} {words}")
            return Entry(kind, line, form, matrix, fault=f"it {words}")
        blank, dependence, hierarchy = (first[at : at + 2].lstrip(" 0") for at in (64, 66, 70))
        status = blank == "1", dependence in ("1", "3"), use, not hierarchy
        return Entry(kind, self._first_lines["P"] + start - 1, form, matrix, start, length, *status)

    def _split(self, text: str) -> list[str]:
        """Split a record. A string such as 3Ha,b keeps its count, so that it never passes for a number."""
        if "H" not in text:
            return [value.strip() for value in text[: self._end(text, 0)].split(self._separator)]
        values, at, end = [], 0, -1
        while True:
            after = at
            if string := _HOLLERITH.match(text, at):
                after = string.end() + int(string[1])
            if end < after:
                end = self._end(text, after)
            stop = text.find(self._separator, after, end)
            values.append(text[at:after].lstrip() if string else text[at : end if stop < 0 else stop].strip())
            if stop < 0:
                return values
            at = stop + 1

    def _end(self, text: str, start: int) -> int:
        if (end := text.find(self._terminator, start)) < 0:
            raise InputError(f"the parameters are truncated: they do not end with {quote(self._terminator)}")
        return end


def _sections(text: str) -> tuple[dict[str, list[str]], dict[str, int]]:
    """Return each section's rows, and the line on which it starts."""
    lines = text.rstrip("\x1a\0 \n").split("\n")
    if len(lines) == 1:  # Records of fixed length need no line breaks.
        lines = [lines[0][at : at + 80] for at in range(0, len(lines[0]), 80)]
    skipped = next((at for at, line in enumerate(lines) if line.strip()), len(lines))
    rows: dict[str, list[str]] = {letter: [] for letter in _SECTIONS}
    first_lines, current = dict.fromkeys(_SECTIONS, 1), ""
    for number, line in enumerate(lines[skipped:], skipped + 1):
        letter = line[72:73]
        if letter != current or not letter:
            if not current and letter in ("B", "C"):
                raise InputError(f"line {number}: binary and compressed IGES are not read; save it in fixed columns")
            if current and number == len(lines) and not letter:
                break
            if letter not in rows or (current and _SECTIONS.index(letter) < _SECTIONS.index(current)):
                raise InputError(f"line {number}: column 73 of IGES must name its section: S, G, D, P and T in turn")
            first_lines[current := letter] = number
        rows[letter].append(line)
    if not rows["T"]:
        raise InputError(f"line {len(lines)}: the file is truncated: it ends before its terminate section")
    with blame(f"line {first_lines['T']}"):
        for at, letter in ((16, "D"), (24, "P")):
            if (counted := _field(rows["T"][0][at + 1 : at + 8])) > len(rows[letter]):
                raise InputError(f"the file is truncated: section {letter} has {len(rows[letter])} of {counted} lines")
        if len(rows["D"]) % 2:
            raise InputError("the directory is truncated: each entry needs two lines")
    return rows, first_lines


def _delimiters(text: str) -> tuple[str, str, str]:
    """Return the two delimiters that the global section opens with, and the rest of it."""
    found: list[str] = []
    for default in ",;":
        given = _DELIMITER.match(text)
        found.append(given[1] if given else default)
        text = text[given.end() if given else 0 :].lstrip()
        if text[:1] not in found:
            raise InputError("the global section must open with its two delimiters, as in 1H,,1H;,")
        text = text[text[0] == found[0] :]
    if found[0] == found[1] or set(found) & set("0123456789+-.DEH "):
        raise InputError("the two delimiters must differ, and be no part of a number")
    return found[0], found[1], text


def _field(text: str) -> int:
    return whole_number(text.strip() or "0")
