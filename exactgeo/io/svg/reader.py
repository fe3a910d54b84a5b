"""SVG: the outlines that a drawing places, in the user units of its outermost element."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote

from exactgeo import limits
from exactgeo.errors import InputError, UnreadError, blame, quote
from exactgeo.io.faults import BrokenReferenceError
from exactgeo.io.figures import Sheet
from exactgeo.io.model import Model
from exactgeo.io.reading import NumberReader
from exactgeo.io.svg.appearance import CONDITIONS, Appearance, is_animation
from exactgeo.io.svg.elements import PIXELS, SHAPES, Attributes, Size
from exactgeo.io.svg.styles import StyleSheets, property_of, styled_geometry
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
_DRAWN = (*_GROUPS, *SHAPES, *_NOT_OUTLINES, "use")
_ELEMENT_BYTES = 64  # What an element costs beside its attributes.


class _Context(NamedTuple):
    """What an element inherits. `prefix` is the name of the `use` that placed it, and "" if that has none."""

    place: Affine
    viewport: Size
    appearance: Appearance
    prefix: str | None = None

    def moved(self, step: Affine) -> _Context:
        return self._replace(place=self.place @ step, appearance=self.appearance.moved(step))


def read_svg(data: bytes, read_number: NumberReader, approximate: bool) -> Model:
    root, instructions = parse_xml(data)
    if root.tag != "svg" or root.namespace not in _NAMESPACES:
        raise InputError(f"line {root.line}: not SVG: the outermost element is {quote(root.tag)}, or of another kind")
    return _Reader(root, "xml-stylesheet" in instructions, read_number, approximate).model()


class _Reader:
    def __init__(self, root: Element, is_linked: bool, read_number: NumberReader, approximate: bool) -> None:
        self.root, self.read_number = root, read_number
        self.elements = [element for element in root.walk() if element.namespace in _NAMESPACES]
        self.by_id = {e.attributes["id"]: e for e in reversed(self.elements) if "id" in e.attributes}
        self.sheet = Sheet(approximate, self.by_id)
        is_linked |= any(e.tag == "link" and "stylesheet" in e.attributes.get("rel", "").lower() for e in root.walk())
        self.styles = StyleSheets(self.elements, is_linked)
        self.animated = {self.target(element) for element in self.elements if is_animation(element)}
        self.visited: set[Element] = set()
        self.expansions: dict[Element, tuple[int, int] | None] = {}

    def model(self) -> Model:
        self.require_bounded()
        page = Attributes(self.root, (None, None), self.read_number)
        viewport: Size = (None, None)
        units = None
        with self.sheet.element("page", "svg", _place(self.root)):
            viewport = (box[2], box[3]) if (box := page.view_box()) else viewport
            size = page.known_size("width"), page.known_size("height")
            viewport, units = viewport if box else size, _units(page, size)
        self.visit(self.root, _Context(Affine.identity(2), viewport, Appearance(notes=tuple(self.general_notes()))))
        self.list_unvisited(self.root, self.root)
        return self.sheet.model(units)

    def general_notes(self) -> Iterator[str]:
        yield from self.styles.notes
        if self.root.attributes.get("transform", "").strip() not in ("", "none"):
            yield "the outermost svg has a transform, which moves the whole page, and was not applied"
        if any(element.tag == "script" for element in self.elements):
            yield "the file has a script, which may move or hide shapes, and was not run"

    def require_bounded(self) -> None:
        """Refuse a drawn `use` that is dangling, circular or explosive, before drawing anything."""
        added, pending = 0, [self.root]
        while pending:
            pending += reversed(_drawn_children(element := pending.pop()))
            if element.tag == "use":
                added += self.expansion(element, 0)[0]
                with blame(_place(element)):
                    limits.require("REPEATED_BYTES", added, "the number of bytes that `use` elements expand to")

    def expansion(self, element: Element, depth: int) -> tuple[int, int]:
        """Return the size and the height of an element, with every `use` written out."""
        if element not in self.expansions and depth <= limits.NESTING:
            self.expansions[element] = None
            parts = []
            if element.tag == "use" and (fault := self.dangling(element)):
                raise BrokenReferenceError(f"{_place(element)}: {fault}")
            for child in filter(None, [self.target(element)] if element.tag == "use" else _drawn_children(element)):
                if self.expansions.get(child, ()) is None:
                    raise BrokenReferenceError(f"{_place(element)}: the reference is circular")
                parts.append(self.expansion(child, depth + 1))
            own = _ELEMENT_BYTES + sum(map(len, element.attributes.values()))
            self.expansions[element] = own + sum(s for s, _ in parts), 1 + max((h for _, h in parts), default=0)
        size, height = self.expansions.get(element) or (0, 0)
        with blame(_place(element)):
            limits.require("NESTING", depth + height, "the depth of `use` within `use`")
        return size, height

    def target(self, element: Element) -> Element | None:
        """Return what an element refers to, if it is in this file."""
        if not (reference := _reference(element)).startswith("#"):
            return None
        return self.by_id.get(reference[1:]) or self.by_id.get(unquote(reference[1:]))

    def dangling(self, use: Element) -> str | None:
        """Say what is missing, if a `use` names an id that no element has."""
        is_dangling = (reference := _reference(use)).startswith("#") and self.target(use) is None
        return f"no element has the id {quote(reference[1:])}" if is_dangling else None

    def visit(self, element: Element, outer: _Context, use: Element | None = None) -> None:
        """Draw an element. `use` is the element that refers straight to it."""
        tag, own = element.tag, element.attributes.get("id")
        is_drawn = tag in _DRAWN or (tag == "symbol" and use is not None)
        if element.namespace not in _NAMESPACES or not is_drawn:
            return
        self.visited.add(element)
        name = (
            own if outer.prefix is None else outer.prefix if use else own and outer.prefix and f"{outer.prefix}/{own}"
        )
        inner = None
        with self.sheet.element(name or f"line {element.line}", tag, _place(element)):
            if tag in _NOT_OUTLINES:
                raise UnreadError(_NOT_OUTLINES[tag])
            if tag == "use" and self.target(element) is None:
                raise UnreadError("it refers to nothing in this file, and nothing is ever fetched")
            inner = self.enter(element, outer, use)
            if tag in SHAPES:
                figure = Attributes(element, inner.viewport, self.read_number).figure()
                notes = inner.appearance.notes_on(figure, self.styles)
                self.sheet.draw(name, tag, figure, inner.place, notes, rule=inner.appearance.fill_rule)
        if inner is None:
            self.visited.update(element.walk())
        elif tag == "use" and (target := self.target(element)):
            self.visit(target, inner._replace(prefix=name or ""), element)
        else:
            for child in _drawn_children(element):
                self.visit(child, inner)

    def enter(self, element: Element, outer: _Context, use: Element | None) -> _Context:
        """Apply an element's properties and transform, and the viewport or the shift that it sets up."""
        if styled := styled_geometry(element):
            raise UnreadError(f"its style sets {styled}, and CSS is not applied; write it as an attribute")
        if element.tag == "symbol" and not element.attributes.keys().isdisjoint(("refX", "refY")):
            raise UnreadError("it has refX or refY, which only some programs apply")
        inner = outer._replace(appearance=outer.appearance.within(element, self.styles, element in self.animated))
        if element is self.root:
            return inner
        if text := property_of(element, "transform"):
            if property_of(element, "transform-origin") or property_of(element, "transform-box"):
                raise UnreadError("its transform has an origin from CSS, which is not applied")
            with blame("transform"):
                inner = inner.moved(transform(text, self.read_number))
        own = Attributes(element, outer.viewport, self.read_number)
        if element.tag in ("use", "svg", "symbol"):
            inner = inner.moved(Affine.translation([own.length("x"), own.length("y")]))
        if element.tag in ("svg", "symbol"):
            width, height = (
                own._replace(element=use if use and name in use.attributes else element).known_size(name)
                for name in ("width", "height")
            )
            inner = inner._replace(
                viewport=(width, height), appearance=inner.appearance.framed(element, (width, height))
            )
            if box := own.view_box():
                if width is None or height is None:
                    raise UnreadError("its viewBox is fitted to a viewport whose size the file does not give")
                inner = inner.moved(own.fit(box, (width, height)))._replace(viewport=(box[2], box[3]))
        return inner

    def list_unvisited(self, element: Element, container: Element) -> None:
        """List the geometry that nothing draws, under the outermost element that is not drawn."""
        for child in element.children:
            is_geometry = child.namespace in _NAMESPACES and child.tag in (*SHAPES, *_NOT_OUTLINES, "use")
            if is_geometry and child not in self.visited:
                with self.sheet.element(child.attributes.get("id") or f"line {child.line}", child.tag, _place(child)):
                    if child.tag == "use" and (fault := self.dangling(child)):
                        raise InputError(fault)
                    raise UnreadError(f"it is inside <{container.tag}>, and is not drawn by itself")
            else:
                self.list_unvisited(child, container if child.tag == "g" else child)


def _place(element: Element) -> str:
    return f"line {element.line}: <{element.tag}>"


def _reference(element: Element) -> str:
    attributes = element.attributes
    return attributes.get("href", attributes.get("http://www.w3.org/1999/xlink href", "")).strip()


def _drawn_children(element: Element) -> list[Element]:
    """Return what is drawn within an element. Of a switch, that is the first choice that holds for every reader."""
    if element.tag not in (*_GROUPS, "symbol"):
        return []
    drawn = [child for child in element.children if child.namespace in _NAMESPACES and child.tag in _DRAWN]
    if element.tag == "switch":
        return [child for child in drawn if child.attributes.keys().isdisjoint(CONDITIONS)][:1]
    return drawn


def _units(page: Attributes, size: Size) -> str | None:
    """Name the user unit, if it is exactly one that has a name."""
    if not (box := page.view_box()):
        return "pixel"
    if size[0] is None or size[1] is None or not all(box[2:]):
        return None
    (across, _), (_, down) = page.fit(box, (size[0], size[1])).rows
    return next((name for name, unit in CSS_SYMBOLS.items() if across == down == PIXELS[unit]), None)
