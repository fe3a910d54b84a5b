"""Shapes in JSON, as polynomials in their parameters: the numerators, and then their denominator."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from math import comb, prod
from typing import Any

from ..arithmetic import expressions
from ..arithmetic.polynomials import Poly, compose, constant, integral, linear, scaled, times, total
from ..fields import Rejected, index, items, number, record, require
from . import simplices, splines


def pieces(shape: Any) -> tuple[list[list[Poly]], int]:
    """Return the `components` of each piece, and the number of parameters."""
    if _is_path(shape):
        return [components for components, _ in _path_spans(shape)], 1
    if _has_knots(shape):
        spline = splines.read(shape)
        return [spline.piece(box) for box in spline.boxes()], len(spline.degrees)
    polynomials, count = components(shape)
    return [polynomials], count


def components(shape: Any) -> tuple[list[Poly], int]:
    """Return the integral components, of which the last is not zero, and the number of parameters."""
    kind = shape.get("type") if isinstance(shape, dict) else None
    if kind == "parametric":
        return _parametric(record(shape, "the shape", ("type", "coordinates"), ("parameters", "domain")))
    if kind in ("bezier", "patch"):
        return _bezier(shape)
    if kind == "simplex":
        vertices, coordinates = simplices.power_form(shape)
        return integral([*coordinates, constant(1, len(vertices[0]))]), len(vertices[0])
    raise Rejected("the shape's type is none of bezier, patch, nurbs, surface, simplex, parametric")


def spans(shape: Any) -> list[tuple[list[Poly], list[tuple[Fraction, Fraction]]]]:
    """Return each piece of a bounded, rational shape: its components, and its range in each parameter."""
    if _is_path(shape):
        return list(_path_spans(shape))
    if _has_knots(shape):
        spline = splines.read(shape)
        return [(spline.piece(box, unit=False), list(box)) for box in spline.boxes()]
    parts, count = components(shape)
    require(shape["type"] != "simplex", "a simplex's parameters do not range over a box")
    if shape["type"] != "parametric":
        return [(parts, [(Fraction(0), Fraction(1))] * count)]
    require("domain" in shape, "the shape is unbounded")
    words = {word for text in shape["coordinates"] for word in expressions.NAME.findall(text)}
    require(words.isdisjoint(expressions.TRIGONOMETRIC), "the shape is not rational")
    pairs = [shape["domain"]] if count == 1 else shape["domain"]
    return [(parts, [(number(lower, "a domain's end"), number(upper, "a domain's end")) for lower, upper in pairs])]


def _is_path(shape: Any) -> bool:
    return isinstance(shape, dict) and shape.get("type") == "path"


def _path_spans(shape: Any) -> Iterator[tuple[list[Poly], list[tuple[Fraction, Fraction]]]]:
    """Move segment i onto [i, i + 1]. Where contours start changes no point of the path."""
    segments = items(record(shape, "the path", ("type", "segments"), ("starts",))["segments"], "segments")
    starts = [index(start, "a contour's start", len(segments)) for start in items(shape.get("starts", []), "starts")]
    require(segments and starts == sorted(set(starts)) and not any(map(_is_path, segments)), "the path is malformed")
    sizes = set()
    for i, own in enumerate(map(spans, segments)):
        sizes.add(len(own[0][0]))
        require(len(own[0][1]) == 1 and len(sizes) == 1, "the segments are not curves in one space")
        first, length = own[0][1][0][0], own[-1][1][0][1] - own[0][1][0][0]
        for parts, (ends,) in own:
            moved = integral([compose(part, [linear([length], first - i * length)], 1) for part in parts])
            yield moved, [(i + (ends[0] - first) / length, i + (ends[1] - first) / length)]


def _has_knots(shape: Any) -> bool:
    return isinstance(shape, dict) and shape.get("type") in ("nurbs", "surface")


def _parametric(shape: dict[str, Any]) -> tuple[list[Poly], int]:
    names = items(shape.get("parameters", ["t"]), "parameters")
    for name in names:
        is_name = isinstance(name, str) and expressions.NAME.fullmatch(name) and name != "pi"
        require(is_name and names.count(name) == 1, "the parameters are not distinct names")
    trees = [expressions.parse(text) for text in items(shape["coordinates"], "coordinates")]
    require(trees and 1 <= len(names) <= 8, "the shape needs coordinates, and one to eight parameters")
    if "domain" in shape:
        for pair in items([shape["domain"]] if len(names) == 1 else shape["domain"], "domain", len(names)):
            _check_domain(*items(pair, "a domain", 2))
    return integral(expressions.homogeneous(trees, names)), len(names)


def _check_domain(lower: Any, upper: Any) -> None:
    """An equation holds on every domain or on none, so ends that are not rational, like 2*pi, can go unread."""
    require(lower != upper, "a domain is empty")
    known = [end for end in (lower, upper) if not isinstance(end, str) or not re.search(r"pi|[a-z]\(", end)]
    ends = [number(end, "a domain's end") for end in known]
    require(len(ends) < 2 or ends[0] < ends[1], "a domain is empty")


def _bezier(shape: Any) -> tuple[list[Poly], int]:
    """Expand the Bernstein basis directly, which is quicker than the recurrence of B-splines."""
    degrees, _, net = splines.read(shape)
    count, terms = len(degrees), []
    for place, point in net.items():
        basis = constant(prod(map(comb, degrees, place)), count)
        for axis, (n, i) in enumerate(zip(degrees, place)):  # t**i * (1 - t)**(n - i), expanded.
            powers = (tuple((i + k) * (j == axis) for j in range(count)) for k in range(n - i + 1))
            basis = times(basis, {e: (-1) ** k * comb(n - i, k) for k, e in enumerate(powers)})
        terms.append([scaled(basis, x) for x in point])
    return integral([total(column) for column in zip(*terms)]), count
