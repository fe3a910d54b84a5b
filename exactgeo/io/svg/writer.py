"""Planar shapes as SVG, in their own coordinates: exact where SVG can say it, and otherwise listed as rounded.

It takes points, polygons, curves and paths that are planar or lie in z = 0. Coordinates are kept, so a glyph, whose y
runs upward, shows upside down. The points of a curve are kept, and a path's fill rule, but not knots or parameters. A
`Model` in pixels, millimetres, centimetres, inches, points or picas gets a page of its true size.

- Polynomial pieces up to degree 3: Exactly, if their numbers are finite decimals; else to 17 digits.
- Rational arcs of ellipses: As arcs, likewise. One so thin that rounding would move it is written as cubics.
- Any other curve: As cubics, proved to be within 1e-6 of its size, plus 1e-15 of its largest coordinate, along each
  axis. Where the proof or the fit fails, as it may at a corner or a pole, the reason in `rounded` says so.
"""

from __future__ import annotations

import html
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from typing import Any

from exactgeo.algebra.numbers import point
from exactgeo.algebra.reals.constants import RealForm, rounded
from exactgeo.errors import InputError, UndecidedError, blame, quote
from exactgeo.io.decimals import decimal_text, has_decimal
from exactgeo.io.model import Rounded, Storable
from exactgeo.io.svg.fitting import Fit, Point, short
from exactgeo.io.svg.segments import Command, command, survives
from exactgeo.io.units import CSS_SYMBOLS
from exactgeo.polytopes.polytope import Polytope
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.parametric import Parametric, bounded_domain
from exactgeo.shapes.path import Path
from exactgeo.shapes.shape import require_numbers

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DIGITS = "numbers that are not finite decimals are rounded to 17 digits"
_RENAMED = "characters that XML forbids are replaced in its name"


def write_svg(shapes: Mapping[str, Storable], unit: str | None = None) -> tuple[list[str], list[Rounded]]:
    elements, changes, points = [], [], []
    for name, shape in shapes.items():
        writer = _Writer()
        with blame(f"shape {quote(name)}"):
            elements.append(writer.element(name, shape))
        points += writer.points
        if writer.reasons:
            changes.append(Rounded(name, "path", "; ".join(writer.reasons)))
    return [*_opening(points or [(Fraction(0), Fraction(0))], unit), *elements, "</g>\n</svg>\n"], changes


def _opening(points: list[Point], unit: str | None) -> Iterator[str]:
    (left, right), (top, bottom) = ((min(axis), max(axis)) for axis in zip(*points))
    margin = (max(right - left, bottom - top) or Fraction(1)) / 20
    box = left - margin, top - margin, right - left + 2 * margin, bottom - top + 2 * margin
    symbol = CSS_SYMBOLS.get(unit or "")
    page = f' width="{short(box[2])}{symbol}" height="{short(box[3])}{symbol}"' if symbol else ""
    yield f'<svg xmlns="http://www.w3.org/2000/svg"{page} viewBox="{" ".join(map(short, box))}">\n'
    yield f'<g fill="none" stroke="black" stroke-width="{short(margin / 20)}" stroke-linecap="round">\n'


def _as_written(value: RealForm) -> Fraction:
    return value if isinstance(value, Fraction) and has_decimal(value) else Fraction(short(rounded(value)))


class _Writer:
    """Writes one shape, and remembers where it went and what it changed."""

    def __init__(self) -> None:
        self.points: list[Any] = []
        self.reasons: dict[str, None] = {}

    def element(self, name: str, shape: Storable) -> str:
        if _NOT_XML.search(name):
            self.reasons[_RENAMED] = None
        identity = re.sub(r"[\t\n\r]", lambda m: f"&#{ord(m[0])};", html.escape(_NOT_XML.sub("\ufffd", name)))
        contours = [[each for piece in contour for each in self.commands(piece)] for contour in _contours(shape)]
        self.points += [p for contour in contours for each in contour for p in each.points]
        if isinstance(shape, Bezier) and shape.degree == 1:
            x1, y1, x2, y2 = (self.number(x) for end in contours[0][0].points for x in end)
            return f'<line id="{identity}" x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}"/>\n'
        rule = ' fill-rule="evenodd"' * (isinstance(shape, Path) and shape.rule == "evenodd")
        return f'<path id="{identity}"{rule} d="{" ".join(word for c in contours for word in self.words(c))}"/>\n'

    def words(self, contour: list[Command]) -> Iterator[str]:
        first = here = None
        for letter, points, ellipse in contour:
            start, *rest = (f"{self.number(x)},{self.number(y)}" for x, y in points)
            if start != here:
                first = start
                yield f"M{start}"
            yield letter + " ".join([*map(self.number, ellipse), *rest])
            here = rest[-1]
        if here == first:
            yield "Z"

    def number(self, value: RealForm) -> str:
        if isinstance(value, Fraction) and has_decimal(value):
            return decimal_text(value).rstrip(".")
        self.reasons[_DIGITS] = None
        return short(rounded(value))

    def commands(self, piece: Any) -> list[Command]:
        if isinstance(piece, Parametric):
            with suppress(InputError):
                piece = piece.to_bezier()
        if piece.dimension != 2 and not _is_flat(piece):
            raise InputError(f"SVG is planar, and this curve has {piece.dimension} coordinates")
        if isinstance(piece, Bezier) and (exact := command(piece)) and survives(piece, exact, _as_written):
            if exact.letter == "A":
                self.points.append(piece.points[1][:2])
            return [exact]
        fit = Fit(piece)
        self.reasons |= dict.fromkeys(fit.reasons)
        return [Command("C", cubic) for cubic in fit.cubics]


def _is_flat(curve: Bezier | Parametric) -> bool:
    """Whether a curve in space lies in z = 0."""
    if isinstance(curve, Parametric):
        return curve.coordinates[2:] == ("0",)
    return curve.dimension == 3 and not any(z for _, _, z in curve.points)


def _contours(shape: object) -> list[Any]:
    if isinstance(shape, tuple | list):
        return [[Bezier([point(shape)])]]
    if isinstance(shape, Polytope) and shape.vertices and len(shape.vertices[0]) == 2:
        return [[Bezier(side) for side in pairwise(_around(sorted(shape.vertices)))]]
    if not isinstance(shape, Path | Bezier | NURBS | Parametric) or len(getattr(shape, "parameters", "t")) > 1:
        raise InputError(f"SVG holds points, curves, paths and polygons, not {quote(shape)}")
    require_numbers(shape)
    if isinstance(shape, Parametric):
        bounded_domain(shape)
    if isinstance(shape, Path):
        with suppress(UndecidedError):
            return [contour.pieces() for contour in shape.contours()]
    return [shape.pieces()]


def _around(vertices: list[tuple[Fraction, ...]]) -> list[Sequence[Fraction]]:
    """Return a convex polygon's sorted vertices as a closed ring."""
    (ax, ay), (bx, by), inner = vertices[0], vertices[-1], vertices[1:-1]
    below = [(x, y) for x, y in inner if (bx - ax) * (y - ay) < (by - ay) * (x - ax)]
    return [vertices[0], *below, vertices[-1], *reversed([p for p in inner if p not in below]), vertices[0]]
