"""XML as a tree of elements that know their lines. Nothing is fetched, and entities cannot blow up."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from exactgeo import limits
from exactgeo.errors import InputError, blame, quote
from exactgeo.io.files import decode

_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,200}?encoding\s*=\s*["']([\w.-]+)["']""")
_REFERENCE = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)([^\s&#;<>]+);")
_START_TAG = re.compile(rb"""<(?:[^>"']|"[^"]*"|'[^']*')*+>""")
_CUT_SHORT = (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN)


@dataclass(eq=False, slots=True)
class Element:
    """The key of an attribute in a namespace is that namespace, a blank and its name."""

    namespace: str
    tag: str
    attributes: dict[str, str]
    line: int
    children: list[Element] = field(default_factory=list)
    text: list[str] = field(default_factory=list)

    def walk(self) -> Iterator[Element]:
        """Yield this element and all below it, in the file's order."""
        pending = [self]
        while pending:
            element = pending.pop()
            yield element
            pending += reversed(element.children)


def parse_xml(data: bytes) -> tuple[Element, set[str]]:
    """Return the root element, and the targets of the processing instructions, such as "xml-stylesheet"."""
    parser = _Parser(_text(data))
    return parser.root(), parser.instructions


def _text(data: bytes) -> str:
    declared = _ENCODING.match(data)
    encoding = declared[1].decode() if declared else "UTF-8"
    try:
        return decode(data) if encoding.upper().startswith("UTF") else data.decode(encoding)
    except LookupError:
        raise InputError(f"line 1: the encoding {quote(encoding)} is not known") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: the text is truncated, damaged or not {encoding}; save it as UTF-8") from None


class _Parser:
    def __init__(self, text: str) -> None:
        body = text.lstrip()  # Editors and templates leave blank lines before the declaration.
        self.lines_before = text.count("\n", 0, len(text) - len(body))
        self.data = body.encode()
        self.references = Counter(_REFERENCE.findall(body))
        self.undeclared = set(self.references)
        self.entity_bytes, self.attribute_bytes = 0, -len(self.data)
        self.open = [Element("", "", {}, 0)]
        self.instructions: set[str] = set()
        self.expat = expat.ParserCreate("utf-8", " ")
        self.expat.buffer_text = True
        self.expat.StartElementHandler = self.start
        self.expat.EndElementHandler = lambda _: self.open.pop()
        self.expat.CharacterDataHandler = lambda text: self.open[-1].text.append(text)
        self.expat.ProcessingInstructionHandler = self.instruct
        self.expat.EntityDeclHandler = self.declare
        self.expat.SkippedEntityHandler = lambda name, _: self.require_declared(f"&{name};")

    @property
    def line(self) -> int:
        return self.expat.CurrentLineNumber + self.lines_before

    def root(self) -> Element:
        try:
            self.expat.Parse(self.data, True)
        except expat.ExpatError as error:
            message = expat.ErrorString(error.code)
            reason = "the file ends too soon; it may be truncated" if message in _CUT_SHORT else f"not XML: {message}"
            raise InputError(f"line {error.lineno + self.lines_before}: {reason}") from None
        return self.open[0].children[0]

    def start(self, name: str, attributes: dict[str, str]) -> None:
        namespace, _, tag = name.rpartition(" ")
        element = Element(namespace, tag, attributes, self.line)
        self.attribute_bytes += sum(map(len, attributes.values()))  # A DTD can give every element long defaults.
        with blame(f"line {element.line}"):
            limits.require("NESTING", len(self.open), "the depth of the XML")
            limits.require("REPEATED_BYTES", self.attribute_bytes, "the number of bytes that default attributes add")
        # Under an external DTD, expat drops an unknown entity from an attribute without a word.
        if self.undeclared and (written := _START_TAG.match(self.data, self.expat.CurrentByteIndex)):
            self.require_declared(written[0].decode())
        self.open[-1].children.append(element)
        self.open.append(element)

    def instruct(self, target: str, _: str) -> None:
        self.instructions.add(target)

    def declare(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        with blame(f"line {self.line}: the entity {quote(name)}"):
            if value is None:
                raise InputError("it is in another file, and nothing is ever fetched")
            if is_parameter or _REFERENCE.search(value):
                raise InputError("entities that make or use other entities are refused, since they can be a bomb")
            self.undeclared.discard(name)
            self.entity_bytes += len(value) * self.references[name]
            limits.require("REPEATED_BYTES", self.entity_bytes, "the number of bytes that entities expand to")

    def require_declared(self, text: str) -> None:
        if unknown := [name for name in _REFERENCE.findall(text) if name in self.undeclared]:
            raise InputError(f"line {self.line}: the entity {quote(unknown[0])} is not declared in this file")
