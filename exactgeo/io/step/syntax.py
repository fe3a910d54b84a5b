"""The syntax of STEP files (ISO 10303-21): numbered entities, their attributes as text, and their references.

An attribute is a token as it stands ("#12", "1.E-5", ".T.", "$"), a list, or `(keyword, list)` for a typed value.
Only the entities that are asked for are parsed, and a line is counted only for an error.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any

from exactgeo import limits
from exactgeo.errors import InputError, quote
from exactgeo.io.references import require_no_cycle

# A string or comment that never ends runs to the end of the file, which then counts as cut short.
_STRING = r"'[^']*(?:''[^']*)*'?"
_OPAQUE = re.compile(rf"{_STRING}|/\*.*?(?:\*/|\Z)", re.DOTALL)
_OPAQUE_OR_END = re.compile(rf"{_STRING}|/\n*\*.*?(?:\*\n*/|\Z)|(;)", re.DOTALL)
_BLANKS = re.compile(r"(?:\s+|/\*.*?\*/)*", re.DOTALL)
_SPLIT_TOKEN = re.compile(r" (?<=[\w.] ) *[\w.]")
_LEADING_ZEROS = re.compile(r"#0+(?=\d)")
_ENTITY = re.compile(r"(#[0-9]+)=(!?[A-Z_][A-Z_0-9]*|)\(.*\)")
_KEYWORD = re.compile(r"(?<!\w)(!?[A-Z_][A-Z_0-9]*)\(")
_REFERENCE = re.compile(r"#[0-9]+")
_BRACKET = re.compile(r"([()])")
_SECTIONS = ("HEADER", "ANCHOR", "REFERENCE", "DATA")
_START, _END = "ISO-10303-21", "END-ISO-10303-21"


class Exchange:
    """The entities of one file, by names such as "#12". A complex entity's kind is its keywords, between blanks."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._places: dict[str, int] = {}
        self.kinds: dict[str, str] = {}
        self.by_kind: defaultdict[str, list[str]] = defaultdict(list)
        self.references: dict[str, list[str]] = {}
        self._statements, self._strings = self._split()
        self._read_sections()
        self._require_sound_references()

    def named(self, wanted: Callable[[str], object]) -> list[str]:
        """Return the entities whose kind is wanted, in the file's order."""
        return self.in_order(name for kind, names in self.by_kind.items() if wanted(kind) for name in names)

    def in_order(self, names: Iterable[str]) -> list[str]:
        return sorted(set(names), key=self._places.__getitem__)

    def having(self, *keywords: str) -> list[str]:
        """Return the entities that have one of the keywords, alone or as part of a complex entity."""
        return self.named(lambda kind: not set(keywords).isdisjoint(kind.split()))

    def source(self, name: str) -> str:
        """Return an entity's statement, without blanks."""
        return self._statements[self._places[name]]

    def parts(self, name: str) -> dict[str, list[Any]]:
        """Return the attributes under each keyword of an entity."""
        (record,) = _parse(self.source(name)[len(name) + 1 :])
        records = record if isinstance(record, list) else [record]
        if not all(isinstance(each, tuple) for each in records):
            raise InputError("each part of a complex entity must be a keyword with its attributes")
        return dict(records)

    def string(self, token: Any) -> str:
        if not isinstance(token, str) or token not in self._strings:
            raise InputError("expected a string")
        return self._strings[token][1:-1].replace("''", "'")

    def where(self, name: str) -> str:
        return f"line {self._line(self._places[name])}: {name}"

    def _split(self) -> tuple[list[str], dict[str, str]]:
        """Return the statements, with a numbered token for each string, and the strings."""
        tokens: dict[str, str] = {}

        def hide(match: re.Match[str]) -> str:
            found = match[0]
            return " " if found[0] == "/" else tokens.get(found) or tokens.setdefault(found, f"'{len(tokens)}'")

        # Line breaks mean nothing, even within a token.
        flat = _OPAQUE.sub(hide, self._text.replace("\n", "")).replace("\t", " ").upper()
        if not flat.lstrip().startswith(_START):
            raise InputError(f"line 1: the file is not STEP, which begins with {_START};")
        if (end := flat.find(_END)) < 0:
            last = self._text.rstrip().count("\n") + 1
            opened = self._line(flat.count(";"))
            since = f", in a statement that begins on line {opened}" if opened < last else ""
            raise InputError(f"line {last}: the file is truncated: it ends before {_END};{since}")
        if (second := flat.find(_START, end + len(_END))) >= 0:
            raise self._error(flat.count(";", 0, second), "a second file begins here; save each one by itself")
        if split := _SPLIT_TOKEN.search(flat, 0, end):
            raise self._error(flat.count(";", 0, split.start()), "a blank splits a token, or a comma is missing")
        flat = _LEADING_ZEROS.sub("#", flat[:end].replace(" ", ""))
        return flat.split(";"), {token: string for string, token in tokens.items()}

    def _read_sections(self) -> None:
        section, kinds, shared = "", self.kinds, dict[str, str]()
        for place, statement in enumerate(islice(self._statements, 1, len(self._statements) - 1), 1):
            if section == "DATA" and (match := _ENTITY.fullmatch(statement)):
                name, kind = match.groups()
                if name in kinds:
                    raise self._error(place, f"{name} is defined twice")
                kind = kind or " ".join(_KEYWORD.findall(statement))
                kinds[name], self._places[name] = shared.setdefault(kind, kind), place
                self.by_kind[kind].append(name)
                if statement.find("#", 1) > 0:
                    self.references[name] = _REFERENCE.findall(statement, 1)
                if statement.count("=") > 1:
                    raise self._error(place, f"{name} does not end with a semicolon")
            elif statement == "ENDSEC" and section:
                section = ""
            elif section == "REFERENCE":
                raise self._error(place, "an entity is kept in another file, and other files are never opened")
            elif section == "DATA" or statement.startswith("#"):
                raise self._error(place, "expected an entity such as #1=NAME(...); within the DATA section")
            elif not section and (section := statement.partition("(")[0]) not in _SECTIONS:
                raise self._error(place, f"expected a section, found {quote(section)}")
        if section or self._statements[-1]:
            raise self._error(len(self._statements) - 1, "the file is truncated: ENDSEC; is missing")

    def _require_sound_references(self) -> None:
        for name, targets in self.references.items():
            for target in targets:
                if target not in self.kinds:
                    raise InputError(f"{self.where(name)} has a dangling reference: there is no entity {target}")
        # A style may name the representation that holds it.
        require_no_cycle({n: each for n, each in self.references.items() if "STYLE" not in self.kinds[n]}, self.where)

    def _error(self, place: int, message: str) -> InputError:
        return InputError(f"line {self._line(place)}: {message}")

    def _line(self, place: int) -> int:
        """Return the line on which a statement begins."""
        ends = (match.end() for match in _OPAQUE_OR_END.finditer(self._text) if match[1])
        after = next(islice(ends, place - 1, None), len(self._text)) if place else 0
        blanks = _BLANKS.match(self._text, after)
        return self._text.count("\n", 0, blanks.end() if blanks else after) + 1


def _parse(text: str) -> list[Any]:
    """Return the values in a text without blanks."""
    values: list[Any] = []
    outer: list[list[Any]] = []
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
            inner: list[Any] = []
            values.append((keyword, inner) if keyword else inner)
            outer.append(values)
            values = inner
            if len(outer) > limits.NESTING:
                limits.require("NESTING", len(outer), "the depth of the brackets")
    if outer:
        raise InputError("the brackets do not match")
    return values
