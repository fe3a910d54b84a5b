"""What decides how much of an SVG shape is seen: hiding, clipping, paint and the fill rule."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from exactgeo.algebra.reals.constants import rounded
from exactgeo.io.figures import Arc, Contours, Piece, ellipse_of, pieces_of
from exactgeo.io.svg.elements import Size
from exactgeo.io.svg.styles import StyleSheets, property_of
from exactgeo.io.svg.xml_tree import Element
from exactgeo.shapes.affine import Affine
from exactgeo.shapes.endpoint_arcs import EndpointArc

CONDITIONS = ("requiredExtensions", "systemLanguage")

_HIDDEN = "the drawing hides it"
_UNPAINTED = "the drawing hides it: it has neither fill nor stroke"
_CONDITIONAL = "the drawing hides it from some readers, by their language or their program"
_CLIPPED = "the drawing clips or masks it; this is the whole outline"
_OVERFLOWS = "an inner svg or a symbol may clip it to its viewport; this is the whole outline"
_FILTERED = "a filter may move or hide what is drawn; this is the outline before it"
_ANIMATED = "it is animated; this is its outline at rest"
_ZERO = re.compile(r"-[0-9.]+%?|\+?[0.]+%?")
_CLIPPING = ("clip", "clip-path", "mask", "mask-image")
# The inherited properties that matter here, with their initial values.
_INITIAL = {"visibility": "visible", "fill": "black", "fill-opacity": "1", "stroke": "none", "stroke-opacity": "1"}
_INITIAL["fill-rule"] = "nonzero"
_KEYWORDS = {"visibility": ("visible", "hidden", "collapse"), "fill-rule": ("nonzero", "evenodd")}


class _Window(NamedTuple):
    """A viewport that clips: the map from the current user space into it, and its size."""

    place: Affine
    size: Size

    def holds(self, figure: Contours | Piece) -> bool:
        """Whether the control points, and the whole ellipse of each arc, are within it."""
        if (width := self.size[0]) is None or (height := self.size[1]) is None:
            return False
        for piece in pieces_of(figure):
            for axis, extent in enumerate((width, height)):
                for middle, reach_squared in self._spans(piece, axis):
                    if not 0 <= middle <= extent or reach_squared > min(middle, extent - middle) ** 2:
                        return False
        return True

    def _spans(self, piece: Piece, axis: int) -> Iterator[tuple[Fraction, Fraction]]:
        if isinstance(piece, Arc | EndpointArc):
            centre, u, v = (rounded(each[axis]) for each in self.place.of_ellipse(ellipse_of(piece)))
            yield centre, u * u + v * v
        else:
            points = piece if isinstance(piece, list) else piece.points
            yield from ((rounded(self.place(point)[axis]), Fraction(0)) for point in points)


class Appearance(NamedTuple):
    """What an element and its ancestors say. `notes` hold for all below it, whatever those say themselves."""

    inherited: dict[str, str] = _INITIAL
    notes: tuple[str, ...] = ()
    windows: tuple[_Window, ...] = ()

    @property
    def fill_rule(self) -> str:
        return self.inherited["fill-rule"]

    def within(self, element: Element, sheets: StyleSheets, is_animated: bool) -> Appearance:
        """Return the appearance of a child."""
        inherited = self.inherited
        for name, initial in _INITIAL.items():
            value = (sheets.fill_rule(element) if name == "fill-rule" else property_of(element, name)).lower()
            value = initial if value == "initial" else value
            if value not in ("", "inherit", "unset") and value in _KEYWORDS.get(name, (value,)):
                inherited = inherited | {name: value}
        return Appearance(inherited, self.notes + tuple(_own_notes(element, is_animated)), self.windows)

    def moved(self, step: Affine) -> Appearance:
        """Return the appearance in the user space that `step` maps into this one."""
        if not self.windows:
            return self
        return self._replace(windows=tuple(_Window(place @ step, size) for place, size in self.windows))

    def framed(self, viewport: Element, size: Size) -> Appearance:
        """Return the appearance within an inner svg or a symbol, whose corner is the origin."""
        if property_of(viewport, "overflow").lower() in ("visible", "auto"):
            return self
        return self._replace(windows=(*self.windows, _Window(Affine.identity(2), size)))

    def notes_on(self, figure: Contours | Piece, sheets: StyleSheets) -> Iterator[str]:
        yield from self.notes
        if self.inherited["visibility"] != "visible":
            yield _HIDDEN
        elif not (sheets.may_paint or self._paints("fill") or self._paints("stroke")):
            yield _UNPAINTED
        if not all(window.holds(figure) for window in self.windows):
            yield _OVERFLOWS

    def _paints(self, part: str) -> bool:
        is_clear = _ZERO.fullmatch(self.inherited[f"{part}-opacity"])
        return self.inherited[part] not in ("none", "transparent") and not is_clear


def is_animation(element: Element) -> bool:
    return element.tag.startswith("animate") or element.tag in ("set", "discard")


def _own_notes(element: Element, is_animated: bool) -> Iterator[str]:
    is_undisplayed = element.tag != "symbol" and property_of(element, "display").lower() == "none"
    if is_undisplayed or _ZERO.fullmatch(property_of(element, "opacity")):
        yield _HIDDEN
    if not element.attributes.keys().isdisjoint(CONDITIONS):
        yield _CONDITIONAL
    if any(property_of(element, name).lower() not in ("", "none", "auto") for name in _CLIPPING):
        yield _CLIPPED
    if property_of(element, "filter").lower() not in ("", "none"):
        yield _FILTERED
    if is_animated or any(map(is_animation, element.children)):
        yield _ANIMATED
