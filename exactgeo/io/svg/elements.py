"""What one SVG element says: its lengths, the viewport that it sets up, and the outline of a basic shape."""

from __future__ import annotations

import re
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from exactgeo.algebra.expressions.trees import HALF, ONE, ZERO
from exactgeo.algebra.reals.constants import PI, RealForm, sqrt
from exactgeo.errors import InputError, UnreadError, blame, quote
from exactgeo.io.figures import Arc, Contours, Piece
from exactgeo.io.reading import NumberReader
from exactgeo.io.svg.syntax import number_list
from exactgeo.io.svg.xml_tree import Element
from exactgeo.shapes.affine import Affine
from exactgeo.shapes.arcs import Ellipse, Vector
from exactgeo.shapes.path_data import NUMBER, path_data

SHAPES = ("path", "line", "polyline", "polygon", "rect", "circle", "ellipse")
PIXELS = {"px": ONE, "in": Fraction(96), "pt": Fraction(4, 3), "pc": Fraction(16)}
PIXELS |= {"cm": Fraction(4800, 127), "mm": Fraction(480, 127), "q": Fraction(120, 127)}

_LENGTH = re.compile(rf"\s*+({NUMBER})([A-Za-z]*|%)\s*")
_RELATIVE_UNITS = ("em", "ex", "ch", "rem", "vw", "vh", "vmin", "vmax")
_ASPECT = re.compile(r"\s*+(?:defer\s+)?(?:none|x(Min|Mid|Max)Y(Min|Mid|Max))(?:\s+(meet|slice))?\s*")
_ALIGNMENT = {"Min": ZERO, "Mid": HALF, "Max": ONE}
_HORIZONTAL = ("x", "x1", "x2", "cx", "rx", "width")

# The width and height that percentages refer to, where the file gives them.
Size = tuple[Fraction | None, Fraction | None]


class Attributes(NamedTuple):
    element: Element
    viewport: Size
    read_number: NumberReader

    def length(self, name: str, default: str = "0") -> Fraction:
        """Return a length along the x or y axis, in user units."""
        value, is_share = self._measure(name, default)
        return value * self._extent(name not in _HORIZONTAL) if is_share else value

    def size(self, name: str, default: str = "0") -> Fraction:
        if (value := self.length(name, default)) < 0:
            raise InputError(f"{name} is negative")
        return value

    def known_size(self, name: str) -> Fraction | None:
        """Return a viewport's width or height, unless it depends on where the drawing is shown."""
        try:
            return self.size(name, "100%")
        except UnreadError:
            return None

    def view_box(self) -> list[Fraction] | None:
        with blame("viewBox"):
            box = number_list(self.element.attributes.get("viewBox", ""), self.read_number)
            if box and (len(box) != 4 or min(box[2:]) < 0):
                raise InputError("expected x, y, and a width and a height that are not negative")
        return box or None

    def fit(self, box: list[Fraction], size: tuple[Fraction, Fraction]) -> Affine:
        """Return the map from a view box into a viewport whose corner is the origin."""
        text = self.element.attributes.get("preserveAspectRatio") or "xMidYMid"
        if not (aspect := _ASPECT.fullmatch(text)):
            raise InputError(f"preserveAspectRatio: {quote(text)} is not like 'none' or 'xMidYMid meet'")
        if not all(box[2:]):
            raise UnreadError("its viewBox is empty")
        scales = [size[0] / box[2], size[1] / box[3]]
        if aspect[1]:
            scales = [max(scales) if aspect[3] == "slice" else min(scales)] * 2
        slack = [(size[i] - box[i + 2] * scales[i]) * _ALIGNMENT[aspect[i + 1] or "Min"] for i in (0, 1)]
        return Affine.translation([slack[i] - box[i] * scales[i] for i in (0, 1)]) @ Affine.scaling(scales)

    def figure(self) -> Contours | Piece:
        """Return the outline of one of `SHAPES`."""
        figure: Contours
        match self.element.tag:
            case "line":
                return [self._point("x1", "y1"), self._point("x2", "y2")]
            case "path":
                with blame("d"):
                    figure = path_data(self.element.attributes.get("d", ""), self.read_number)
            case "polyline" | "polygon":
                figure = [self._polyline()]
            case "rect":
                figure = [self._rectangle()]
            case tag:
                rx, ry = (self._radius(),) * 2 if tag == "circle" else self._radii()
                figure = [[Arc(Ellipse(self._point("cx", "cy"), (rx, ZERO), (ZERO, ry)))] if rx and ry else []]
        if not any(figure):
            raise UnreadError("it is empty")
        return figure

    def _measure(self, name: str, default: str) -> tuple[Fraction, bool]:
        """Return pixels, or a share of the viewport."""
        text = self._given(name) or default
        match = _LENGTH.fullmatch(text)
        unit = (match[2].lower() or "px") if match else ""
        if unit in _RELATIVE_UNITS or text.startswith(("calc(", "var(")):
            raise UnreadError(f"the length {quote(text)} depends on a font, a window or a style sheet")
        with blame(name):
            if not match or unit not in ("%", *PIXELS):
                raise InputError(f"{quote(text)} is not a length in a unit that is read")
            return self.read_number(match[1]) * PIXELS.get(unit, Fraction(1, 100)), unit == "%"

    def _given(self, name: str) -> str:
        text = self.element.attributes.get(name, "").strip()
        return "" if text == "auto" else text

    def _extent(self, axis: int) -> Fraction:
        if (extent := self.viewport[axis]) is None:
            raise UnreadError("it is sized by a share of a viewport whose size the file does not give")
        return extent

    def _point(self, x: str, y: str) -> Vector:
        return self.length(x), self.length(y)

    def _radius(self) -> RealForm:
        value, is_share = self._measure("r", "0")
        if value < 0:
            raise InputError("r is negative")
        return value * sqrt((self._extent(0) ** 2 + self._extent(1) ** 2) / 2) if is_share else value

    def _radii(self) -> tuple[Fraction, Fraction]:
        """Either radius stands in for the other."""
        given = [self.size(name) for name in ("rx", "ry") if self._given(name)] or [ZERO]
        return given[0], given[-1]

    def _polyline(self) -> list[Piece]:
        with blame("points"):
            values = number_list(self.element.attributes.get("points", ""), self.read_number)
            if len(values) % 2:
                raise InputError("the last point has no y")
        points: list[Vector] = list(zip(values[::2], values[1::2]))
        if self.element.tag == "polygon" and points and points[0] != points[-1]:
            points.append(points[0])
        return [[a, b] for a, b in pairwise(points)]

    def _rectangle(self) -> list[Piece]:
        x, y, width, height = self.length("x"), self.length("y"), self.size("width"), self.size("height")
        if not width or not height:
            return []
        rx, ry = self._radii()
        rx, ry = (min(rx, width / 2), min(ry, height / 2)) if rx and ry else (ZERO, ZERO)
        left, right, top, bottom = x + rx, x + width - rx, y + ry, y + height - ry
        centres = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]
        outward = [(ZERO, -ry), (rx, ZERO), (ZERO, ry), (-rx, ZERO)]
        pieces: list[Piece] = []
        for side, ((a, b), (dx, dy)) in enumerate(zip(pairwise(centres), outward)):
            if a != b:
                pieces.append([(a[0] + dx, a[1] + dy), (b[0] + dx, b[1] + dy)])
            if rx:
                pieces.append(Arc(Ellipse(b, (dx, dy), outward[(side + 1) % 4]), ZERO, PI / 2))
        return pieces
