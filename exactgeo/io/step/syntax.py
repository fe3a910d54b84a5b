"""The syntax of STEP files (ISO 10303-21): numbered entities, their attributes as text, and their references.

An attribute is a token as it stands ("#12", "1.E-5", ".T.", "$"), a list, or `(keyword, list)` for a typed value.
Only the entities that are asked for are parsed, and a line is counted only for an error.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import islice
from typing import Any, TypeAlias

from exactgeo import limits
from exactgeo.errors import InputError, quote
from exactgeo.io.faults import BrokenReferenceError
from exactgeo.io.references import cycles, reached

Attribute: TypeAlias = "str | list[Attribute] | tuple[str, list[Attribute]]"

# A string or comment that never ends runs to the end of the file, which then counts as cut short.
# The standard's \S\ takes the next character as it is, even an apostrophe. Some programs do not know that.
_PLAIN_STRING = r"'[^']*(?:''[^']*)*'?"
_STANDARD_STRING = r"'(?:[^'\\]++|''|\\S\\.|\\P[A-I]\\|\\X[024]?\\|\\\\?)*+'?"
_COMMENT = r"/\n*\*.*?(?:\*\n*/|\Z)"
_AFTER_STRING = re.compile(r"\s*[,)]")
_BLANKS = re.compile(r"(?:\s+|/\*.*?\*/)*", re.DOTALL)
_SPLIT_TOKEN = re.compile(r" (?<=[\w.] ) *[\w.]")
_LEADING_ZEROS = re.compile(r"#0+(?=\d)")
_ENTITY = re.compile(r"(#[0-9]+)=(!?[A-Z_][A-Z_0-9]*|)\(.*\)")
_OPENING = re.compile(r"(#[0-9]+)=(!?[A-Z_][A-Z_0-9]*|)")
_KEYWORD = re.compile(r"(?<!\w)(!?[A-Z_][A-Z_0-9]*)\(")
_REFERENCE = re.compile(r"#[0-9]+")
_BRACKET = re.compile(r"([()])")
_SECTIONS = ("HEADER", "ANCHOR", "REFERENCE", "DATA")
_START, _END = "ISO-10303-21", "END-ISO-10303-21"


class Exchange:
    """The entities of one file, by names such as "#12". A complex entity's kind is its keywords, between blanks.

    `faults` says, by name, what is wrong with each statement that is malformed. To parse one raises `InputError`.
    """

    def __init__(self, text: str) -> None:
        self._text = text
        self._places: dict[str, int] = {}
        self.kinds: dict[str, str] = {}
        self.by_kind: defaultdict[str, list[str]] = defaultdict(list)
        self.references: dict[str, list[str]] = {}
        self.faults: dict[str, str] = {}
        self._string = _string_pattern(text)
        self._statements, self._strings, split_tokens = self._split()
        self._read_sections(split_tokens)

    def named(self, wanted: Callable[[str], object]) -> list[str]:
        """Return the entities whose kind is wanted, in the file's order."""
        return self.in_order(name for kind, names in self.by_kind.items() if wanted(kind) for name in names)

    def in_order(self, names: Iterable[str]) -> list[str]:
        return sorted(dict.fromkeys(names), key=self._places.__getitem__)

    def having(self, *keywords: str) -> list[str]:
        """Return the entities that have one of the keywords, alone or as part of a complex entity."""
        return self.named(lambda kind: not set(keywords).isdisjoint(kind.split()))

    def source(self, name: str) -> str:
        """Return an entity's statement, without blanks."""
        if name in self.faults:
            raise InputError(self.faults[name])
        return self._statements[self._places[name]]

    def parts(self, name: str) -> dict[str, list[Attribute]]:
        """Return the attributes under each keyword of an entity."""
        (record,) = _parse(self.source(name)[len(name) + 1 :])
        records = record if isinstance(record, list) else [record]
        if not all(isinstance(each, tuple) for each in records):
            raise InputError("each part of a complex entity must be a keyword with its attributes")
        return dict(records)

    def string(self, token: Attribute) -> str:
        if not isinstance(token, str) or token not in self._strings:
            raise InputError("expected a string")
        return self._strings[token][1:-1].replace("''", "'")

    def where(self, name: str) -> str:
        return f"line {self._line(self._places[name])}: {name}" if name.startswith("#") else name

    def settle_references(self, is_geometry: Callable[[str], bool]) -> None:
        """Refuse a dangling or circular reference that these kinds depend on. Any other is a fault of its entity."""
        kinds, references = self.kinds, self.references
        broken = {
            name: f"has a dangling reference: there is no entity {target}"
            for name, targets in references.items()
            for target in targets
            if target not in kinds
        }
        # A style may name the representation that holds it.
        unstyled = {name: targets for name, targets in references.items() if "STYLE" not in kinds[name]}
        if not (broken := dict(cycles(unstyled)) | broken):
            return
        needed = reached(self.named(is_geometry), unstyled)
        for name in self.in_order(broken):
            if name in needed and name in unstyled and name not in self.faults:
                raise BrokenReferenceError(f"{self.where(name)} {broken[name]}")
            self.faults.setdefault(name, f"it {broken[name]}")
            del references[name]

    def _split(self) -> tuple[list[str], dict[str, str], set[int]]:
        """Return the statements, with a numbered token for each string; the strings; and where blanks split tokens."""
        tokens: dict[str, str] = {}

        def hide(match: re.Match[str]) -> str:
            found = match[0]
            return " " if found[0] == "/" else tokens.get(found) or tokens.setdefault(found, f"'{len(tokens)}'")

        # Line breaks mean nothing, even within a token.
        opaque = re.compile(f"{self._string}|{_COMMENT}", re.DOTALL)
        flat = opaque.sub(hide, self._text.replace("\n", "")).replace("\t", " ").upper()
        if not flat.lstrip().startswith(_START):
            raise InputError(f"line 1: the file is not STEP, which begins with {_START};")
        if (end := flat.find(_END)) < 0:
            last = self._text.rstrip().count("\n") + 1
            opened = self._line(flat.count(";"))
            since = f", in a statement that begins on line {opened}" if opened < last else ""
            raise InputError(f"line {last}: the file is truncated: it ends before {_END};{since}")
        if (second := flat.find(_START, end + len(_END))) >= 0:
            raise self._error(flat.count(";", 0, second), "a second file begins here; save each one by itself")
        split_tokens = set()
        if _SPLIT_TOKEN.search(flat, 0, end):
            split_tokens = {place for place, each in enumerate(flat[:end].split(";")) if _SPLIT_TOKEN.search(each)}
        flat = _LEADING_ZEROS.sub("#", flat[:end].replace(" ", ""))
        return flat.split(";"), {token: string for string, token in tokens.items()}, split_tokens

    def _read_sections(self, split_tokens: set[int]) -> None:
        section, kinds, shared = "", self.kinds, dict[str, str]()
        for place, statement in enumerate(islice(self._statements, 1, len(self._statements) - 1), 1):
            if section == "DATA" and (match := _ENTITY.fullmatch(statement)) and statement.count("=") == 1:
                name, kind = match.groups()
                if name in kinds:
                    if statement != self._statements[self._places[name]]:
                        self.faults[name] = f"it is defined twice, the second time on line {self._line(place)}"
                    continue
                kind = kind or " ".join(_KEYWORD.findall(statement)) or "entity"
                kinds[name], self._places[name] = shared.setdefault(kind, kind), place
                self.by_kind[kind].append(name)
                if statement.find("#", 1) > 0 and (targets := _REFERENCE.findall(statement, 1)):
                    self.references[name] = targets
                if place in split_tokens:
                    self.faults[name] = "a blank splits a token, or a comma is missing"
                elif statement.count("(") != statement.count(")"):
                    self.faults[name] = "the brackets do not match"
                elif not match[2] and not _KEYWORD.match(statement, len(name) + 2):
                    self.faults[name] = "its keyword is missing"
            elif statement == "ENDSEC" and section:
                section = ""
            elif section == "REFERENCE":
                raise self._error(place, "an entity is kept in another file, and other files are never opened")
            elif section == "DATA":
                self._add_malformed(place, statement)
            elif statement.startswith("#"):
                raise self._error(place, "expected an entity such as #1=NAME(...); within the DATA section")
            elif not section and (section := statement.partition("(")[0]) not in _SECTIONS:
                raise self._error(place, f"expected a section, found {quote(section)}")
        if section or self._statements[-1]:
            raise self._error(len(self._statements) - 1, "the file is truncated: ENDSEC; is missing")

    def _add_malformed(self, place: int, statement: str) -> None:
        """Keep the names in a statement that is no entity, so that only what refers to them is lost with it."""
        pieces = _OPENING.split(statement)
        openings = list(zip(pieces[1::3], pieces[2::3], pieces[3::3]))
        reason = "a semicolon is missing" if len(openings) > 1 else "expected an entity such as #1=NAME(...);"
        for name, keyword, rest in openings or [(f"line {self._line(place)}", "entity", "")] * bool(statement):
            if name not in self.kinds:
                self.kinds[name] = kind = keyword or " ".join(_KEYWORD.findall(rest)) or "entity"
                self._places[name] = place
                self.by_kind[kind].append(name)
                if targets := _REFERENCE.findall(rest):
                    self.references[name] = targets
            self.faults[name] = reason

    def _error(self, place: int, message: str) -> InputError:
        return InputError(f"line {self._line(place)}: {message}")

    def _line(self, place: int) -> int:
        """Return the line on which a statement begins."""
        return self._lines[min(place, len(self._lines) - 1)]

    @cached_property
    def _lines(self) -> list[int]:
        text, lines, line, counted = self._text, [], 1, 0
        marks = re.finditer(f"{self._string}|{_COMMENT}|(;)", text, re.DOTALL)
        for after in (0, *(match.end() for match in marks if match[1])):
            start = blanks.end() if (blanks := _BLANKS.match(text, after)) else after
            line, counted = line + text.count("\n", counted, start), start
            lines.append(line)
        return lines


def _string_pattern(text: str) -> str:
    """Return the rule for strings under which the most of them end where an attribute does."""
    if "\\S\\'" not in text:
        return _PLAIN_STRING

    def strays(pattern: str) -> int:
        found = re.finditer(f"({pattern})|{_COMMENT}", text, re.DOTALL)
        return sum(not _AFTER_STRING.match(text, match.end()) for match in found if match[1])

    return min(_STANDARD_STRING, _PLAIN_STRING, key=strays)


def _parse(text: str) -> list[Any]:
    """Return the values in a text without blanks."""
    values: list[Attribute] = []
    outer: list[list[Attribute]] = []
    pieces, closed = _BRACKET.split(text), False
    for piece, bracket in zip(pieces[::2], pieces[1::2]):
        if closed and not outer:
            raise InputError("the brackets do not match")
        tokens = piece.split(",")
        keyword = tokens.pop() if bracket == "(" else ""
        # Only the parts of a complex entity follow one another without a comma.
        if (closed and tokens and tokens.pop(0)) or (piece and "" in tokens):
            raise InputError("a comma is missing, or out of place")
        if piece:
            values += tokens
        if closed := bracket == ")":
            values = outer.pop()
        else:
            inner: list[Attribute] = []
            values.append((keyword, inner) if keyword else inner)
            outer.append(values)
            values = inner
            if len(outer) > limits.NESTING:
                limits.require("NESTING", len(outer), "the depth of the brackets")
    if outer:
        raise InputError("the brackets do not match")
    return values
