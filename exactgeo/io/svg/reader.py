"""SVG: the outlines that a drawing places, in the user units of its outermost element."""

from __future__ import annotations

import re
from typing import NamedTuple
from urllib.parse import unquote

from exactgeo import limits
from exactgeo.errors import InputError, UndecidedError, blame, quote
from exactgeo.io.figures import Sheet, UnreadableError
from exactgeo.io.model import Model
from exactgeo.io.reading import NumberReader
from exactgeo.io.svg.elements import PIXELS, SHAPES, Attributes, Size
from exactgeo.io.svg.syntax import transform
from exactgeo.io.svg.xml_tree import Element, parse_xml
from exactgeo.io.units import CSS_SYMBOLS
from exactgeo.shapes.affine import Affine

_NAMESPACES = ("http://www.w3.org/2000/svg", "")
_GROUPS = ("svg", "g", "a", "switch")
_NOT_OUTLINES = {
    "text": "text has no outline without its font; convert it to paths",
    "flowRoot": "text has no outline without its font; convert it to paths",
    "image": "an image is not read, and nothing is ever fetched",
    "foreignObject": "its content is not SVG",
    "meshgradient": "a gradient's mesh is not read",
    "glyph": "the glyphs of an SVG font are not read",
}
_CONDITIONS = ("requiredExtensions", "systemLanguage")
_PLACING = "transform|translate|rotate|scale|offset-path"
_STYLED_GEOMETRY = re.compile(rf"(?<![\w.#-])({_PLACING}|d|x|y|cx|cy|r|rx|ry)\s*+:(?!\s*+none)", re.IGNORECASE)
_STYLED_SIZE = re.compile(r"(?<![\w.#-])(width|height)\s*+:", re.IGNORECASE)
_STYLED_AWAY = re.compile(
    r"(?<![\w.#-])(display\s*+:\s*+none|visibility\s*+:\s*+(hidden|collapse)|(clip-path|mask)\s*+:(?!\s*+none))",
    re.IGNORECASE,
)
_ELEMENT_BYTES = 64  # What an element costs beside its attributes.


class _Context(NamedTuple):
    """What an element inherits. `prefix` is the name of the `use` that placed it, and "" if that has none."""

    place: Affine
    viewport: Size
    notes: tuple[str, ...] = ()
    prefix: str | None = None


def read_svg(data: bytes, read_number: NumberReader, approximate: bool) -> Model:
    root = parse_xml(data)
    if root.tag != "svg" or root.namespace not in _NAMESPACES:
        raise InputError(f"line {root.line}: not SVG: the outermost element is {quote(root.tag)}, or of another kind")
    return _Reader(root, read_number, approximate).model()


class _Reader:
    def __init__(self, root: Element, read_number: NumberReader, approximate: bool) -> None:
        self.root, self.read_number = root, read_number
        self.elements = [element for element in root.walk() if element.namespace in _NAMESPACES]
        self.by_id = {e.attributes["id"]: e for e in reversed(self.elements) if "id" in e.attributes}
        self.sheet = Sheet(approximate, self.by_id)
        self.visited: set[Element] = set()
        self.expansions: dict[Element, tuple[int, int] | None] = {}

    def model(self) -> Model:
        self.require_bounded()
        page = Attributes(self.root, (None, None), self.read_number)
        with blame(_place(self.root)):
            box, size = page.view_box(), (page.known_size("width"), page.known_size("height"))
            units = _units(page, size)
        self.visit(self.root, _Context(Affine.identity(2), (box[2], box[3]) if box else size, self.sheet_notes()))
        self.list_unvisited(self.root, self.root)
        return self.sheet.model(units)

    def sheet_notes(self) -> tuple[str, ...]:
        sheet = "\n".join("".join(element.text) for element in self.elements if element.tag == "style")
        notes = []
        resizes = _STYLED_SIZE.search(sheet) and any(element.tag == "rect" for element in self.elements)
        if resizes or _STYLED_GEOMETRY.search(sheet) or "transform-origin" in sheet:
            notes.append("a style sheet in the file sets transforms or geometry, and was not applied")
        if "@import" in sheet:
            notes.append("the file imports a style sheet, which may move or hide shapes, and was not fetched")
        if _STYLED_AWAY.search(sheet):
            notes.append("a style sheet in the file hides, clips or masks some shapes, and this may be one")
        if self.root.attributes.get("transform", "").strip() not in ("", "none"):
            notes.append("the outermost svg has a transform, which moves the whole page, and was not applied")
        return tuple(notes)

    def require_bounded(self) -> None:
        """Refuse circular and explosive `use` before drawing anything."""
        added = 0
        for use in (element for element in self.elements if element.tag == "use"):
            added += self.expansion(use, 0)[0]
            with blame(_place(use)):
                limits.require("REPEATED_BYTES", added, "the number of bytes that `use` elements expand to")

    def expansion(self, element: Element, depth: int) -> tuple[int, int]:
        """Return the size and the height of an element, with every `use` written out."""
        if element not in self.expansions and depth <= limits.NESTING:
            self.expansions[element] = None
            parts = []
            for child in [*element.children, *filter(None, [self.target(element)])]:
                if self.expansions.get(child, ()) is None:
                    raise InputError(f"{_place(element)}: the reference is circular")
                parts.append(self.expansion(child, depth + 1))
            own = _ELEMENT_BYTES + sum(map(len, element.attributes.values()))
            self.expansions[element] = own + sum(s for s, _ in parts), 1 + max((h for _, h in parts), default=0)
        size, height = self.expansions.get(element) or (0, 0)
        with blame(_place(element)):
            limits.require("NESTING", depth + height, "the depth of `use` within `use`")
        return size, height

    def target(self, element: Element) -> Element | None:
        """Return what a `use` refers to, if it is in this file."""
        reference = _reference(element)
        if element.tag != "use" or element.namespace not in _NAMESPACES or not reference.startswith("#"):
            return None
        found = self.by_id.get(reference[1:]) or self.by_id.get(unquote(reference[1:]))
        if found is None:
            raise InputError(f"{_place(element)}: no element has the id {quote(reference[1:])}")
        return found

    def visit(self, element: Element, outer: _Context, use: Element | None = None) -> None:
        """Draw an element. `use` is the element that refers straight to it."""
        tag, own = element.tag, element.attributes.get("id")
        is_drawn = tag in (*_GROUPS, *SHAPES, *_NOT_OUTLINES, "use") or (tag == "symbol" and use is not None)
        if element.namespace not in _NAMESPACES or not is_drawn:
            return
        self.visited.add(element)
        name = (
            own if outer.prefix is None else outer.prefix if use else own and outer.prefix and f"{outer.prefix}/{own}"
        )
        try:
            with blame(_place(element)):
                if tag in _NOT_OUTLINES:
                    raise UnreadableError(_NOT_OUTLINES[tag])
                inner = self.enter(element, outer, use)
                if tag in SHAPES:
                    figure = Attributes(element, inner.viewport, self.read_number).figure()
                    self.sheet.draw(name, tag, figure, inner.place, inner.notes)
                    return
            if tag == "use":
                if (target := self.target(element)) is None:
                    raise UnreadableError("it refers to nothing in this file, and nothing is ever fetched")
                self.visit(target, inner._replace(prefix=name or ""), element)
                return
        except (UnreadableError, UndecidedError) as reason:
            self.sheet.skip(name or f"line {element.line}", tag, str(reason))
            self.visited.update(element.walk())
            return
        for child in _chosen(element) if tag == "switch" else element.children:
            self.visit(child, inner)

    def enter(self, element: Element, outer: _Context, use: Element | None) -> _Context:
        """Apply an element's transform, and the viewport or the shift that it sets up."""
        place, viewport, style = outer.place, outer.viewport, element.attributes.get("style", "")
        if styled := _STYLED_GEOMETRY.search(style) or (element.tag == "rect" and _STYLED_SIZE.search(style)):
            raise UnreadableError(f"its style sets {styled[1]}, and CSS is not applied; write it as an attribute")
        if element.tag == "symbol" and not element.attributes.keys().isdisjoint(("refX", "refY")):
            raise UnreadableError("it has refX or refY, which only some programs apply")
        if element is not self.root and (text := _property(element, "transform")):
            if _property(element, "transform-origin") or _property(element, "transform-box"):
                raise UnreadableError("its transform has an origin from CSS, which is not applied")
            with blame("transform"):
                place @= transform(text, self.read_number)
        own = Attributes(element, viewport, self.read_number)
        if element.tag in ("use", "svg", "symbol") and element is not self.root:
            place @= Affine.translation([own.length("x"), own.length("y")])
        if element.tag in ("svg", "symbol") and element is not self.root:
            width, height = (
                own._replace(element=use if use and name in use.attributes else element).known_size(name)
                for name in ("width", "height")
            )
            viewport = width, height
            if box := own.view_box():
                if width is None or height is None:
                    raise UnreadableError("its viewBox is fitted to a viewport whose size the file does not give")
                place, viewport = place @ own.fit(box, (width, height)), (box[2], box[3])
        return _Context(place, viewport, outer.notes + _notes(element), outer.prefix)

    def list_unvisited(self, element: Element, container: Element) -> None:
        """List the geometry that nothing draws, under the outermost element that is not drawn."""
        for child in element.children:
            is_geometry = child.namespace in _NAMESPACES and child.tag in (*SHAPES, *_NOT_OUTLINES, "use")
            if is_geometry and child not in self.visited:
                reason = f"it is inside <{container.tag}>, and is not drawn by itself"
                self.sheet.skip(child.attributes.get("id") or f"line {child.line}", child.tag, reason)
            else:
                self.list_unvisited(child, container if child.tag == "g" else child)


def _place(element: Element) -> str:
    return f"line {element.line}: <{element.tag}>"


def _reference(element: Element) -> str:
    attributes = element.attributes
    return attributes.get("href", attributes.get("http://www.w3.org/1999/xlink href", "")).strip()


def _chosen(switch: Element) -> list[Element]:
    """Return the first choice that holds for every reader."""
    choices = (e for e in switch.children if e.tag in (*_GROUPS, *SHAPES, *_NOT_OUTLINES, "use"))
    return [e for e in choices if not any(name in e.attributes for name in _CONDITIONS)][:1]


def _property(element: Element, name: str) -> str:
    style = element.attributes.get("style", "")
    styled = name in style.lower() and re.search(rf"(?<![\w-]){name}\s*+:([^;!]*)", style, re.IGNORECASE)
    return (styled[1] if styled else element.attributes.get(name, "")).strip()


def _notes(element: Element) -> tuple[str, ...]:
    notes = []
    if _property(element, "display") == "none" or _property(element, "visibility") in ("hidden", "collapse"):
        notes.append("the drawing hides it")
    if any(_property(element, name) not in ("", "none") for name in ("clip-path", "mask")):
        notes.append("the drawing clips or masks it; this is the whole outline")
    if any(child.tag.startswith("animate") or child.tag == "set" for child in element.children):
        notes.append("it is animated; this is its outline at rest")
    return tuple(notes)


def _units(page: Attributes, size: Size) -> str | None:
    """Name the user unit, if it is exactly one that has a name."""
    if not (box := page.view_box()):
        return "pixel"
    if size[0] is None or size[1] is None or not all(box[2:]):
        return None
    (across, _), (_, down) = page.fit(box, (size[0], size[1])).rows
    return next((name for name, unit in CSS_SYMBOLS.items() if across == down == PIXELS[unit]), None)
