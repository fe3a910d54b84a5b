"""The CSS properties of SVG elements: from attributes, from `style`, and from the file's own style sheets."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from exactgeo.io.svg.xml_tree import Element

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)", re.DOTALL)
_IMPORTANT = re.compile(r"!\s*+important\s*+$", re.IGNORECASE)
_SIMPLE_SELECTOR = re.compile(r"(\*|[\w-]*+)((?:[.#][\w-]++)*+)")
_PLACING = "transform|translate|rotate|scale|offset-path"
_GEOMETRY = re.compile(rf"(?<![\w.#-])({_PLACING}|d|x|y|cx|cy|r|rx|ry)\s*+:(?!\s*+none)", re.IGNORECASE)
_SIZE = re.compile(r"(?<![\w.#-])(width|height)\s*+:", re.IGNORECASE)
_HIDING = re.compile(
    r"(?<![\w.#-])(display\s*+:\s*+none|visibility\s*+:\s*+(hidden|collapse)|opacity\s*+:\s*+[0.]++(?![1-9])"
    r"|(clip|clip-path|mask|mask-image|filter)\s*+:(?!\s*+(none|auto)))",
    re.IGNORECASE,
)


class _Declaration(NamedTuple):
    value: str
    is_important: bool


class _Rule(NamedTuple):
    """A fill rule, and the tag, `.class` and `#id` that an element must have. Rules sort as they take precedence."""

    is_important: bool
    specificity: tuple[int, int, int]
    position: int
    selectors: frozenset[str]
    value: str


def property_of(element: Element, name: str) -> str:
    """Return what an element itself says, in its style or else in an attribute, or ""."""
    styled = _declared(element.attributes.get("style", ""), name)
    return styled.value if styled else element.attributes.get(name, "").strip()


def styled_geometry(element: Element) -> str | None:
    """Return a property by which an element's style moves or resizes it."""
    style = _COMMENT.sub(" ", element.attributes.get("style", ""))
    found = _GEOMETRY.search(style) or (element.tag == "rect" and _SIZE.search(style))
    return found[1] if found else None


class StyleSheets:
    """Only fill rules are applied, and only by selectors of a tag, classes and an id. `notes` tell of the rest."""

    def __init__(self, elements: Sequence[Element], is_linked: bool) -> None:
        text = _COMMENT.sub(" ", "\n".join("".join(each.text) for each in elements if each.tag == "style"))
        self.may_paint = is_linked or "@import" in text or "stroke" in text.lower() or "fill" in text.lower()
        self._rules: defaultdict[str, list[_Rule]] = defaultdict(list)
        notes = []
        resizes = _SIZE.search(text) and any(element.tag == "rect" for element in elements)
        if resizes or _GEOMETRY.search(text) or "transform-origin" in text:
            notes.append("a style sheet in the file sets transforms or geometry, and was not applied")
        if is_linked or "@import" in text:
            notes.append("the file imports a style sheet, which may move, hide or fill shapes, and was not fetched")
        if _HIDING.search(text):
            notes.append("a style sheet in the file hides, clips or masks some shapes, and this may be one")
        if "fill-rule" in text.lower() and not self._read_fill_rules(text):
            notes.append("a style sheet in the file sets a fill rule by a selector that was not applied")
        self.notes = tuple(notes)

    def fill_rule(self, element: Element) -> str:
        """Return the value of `fill-rule` that takes precedence on an element, or ""."""
        if self._rules:
            attributes = element.attributes
            has = {
                "*",
                element.tag,
                f"#{attributes.get('id', '')}",
                *(f".{c}" for c in attributes.get("class", "").split()),
            }
            if rule := max((r for key in has for r in self._rules.get(key, ()) if r.selectors <= has), default=None):
                own = _declared(attributes.get("style", ""), "fill-rule")
                return own.value if own and own.is_important >= rule.is_important else rule.value
        return property_of(element, "fill-rule")

    def _read_fill_rules(self, text: str) -> bool:
        """Keep the fill rules, and return whether all of them can be applied."""
        is_complete = True
        for position, (heading, body, is_nested) in enumerate(_blocks(text)):
            if is_nested:
                is_complete &= "fill-rule" not in body.lower()
            elif declared := _declared(body, "fill-rule"):
                for selector in map(str.strip, heading.split(",")):
                    if not selector or not (simple := _SIMPLE_SELECTOR.fullmatch(selector)):
                        is_complete = False
                        continue
                    tag, names = simple[1] or "*", re.findall(r"[.#][\w-]+", simple[2])
                    specificity = selector.count("#"), selector.count("."), int(tag != "*")
                    rule = _Rule(declared.is_important, specificity, position, frozenset([tag, *names]), declared.value)
                    self._rules[names[0] if names else tag].append(rule)
        return is_complete


def _blocks(text: str) -> Iterator[tuple[str, str, bool]]:
    """Yield the heading and the body of each outermost block, and whether it holds others, as @media does."""
    depth = start = opening = 0
    for brace in re.finditer("[{}]", text + "}" * text.count("{")):
        if brace[0] == "{":
            opening, depth = opening if depth else brace.start(), depth + 1
        elif depth:
            depth -= 1
            if not depth:
                body = text[opening + 1 : brace.start()]
                yield text[start:opening].rpartition(";")[2], body, "{" in body
                start = brace.end()


def _declared(declarations: str, name: str) -> _Declaration | None:
    """Return the last value that a list of declarations gives to a property, or the last important one."""
    if name not in declarations.lower():
        return None
    found = None
    for declaration in _COMMENT.sub(" ", declarations).split(";"):
        key, _, text = declaration.partition(":")
        if key.strip().lower() == name:
            value, marks = _IMPORTANT.subn("", text)
            if marks or not (found and found.is_important):
                found = _Declaration(value.strip(), bool(marks))
    return found
