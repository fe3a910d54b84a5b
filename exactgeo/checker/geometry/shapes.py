"""The JSON of paths, points and shapes that are given by formulas."""

from __future__ import annotations

import re
from fractions import Fraction

from ..arithmetic import expressions
from ..arithmetic.polynomials import Poly, integral
from ..fields import Json, Parsed, index, items, number, record, require, vector
from .nets import Ends


def type_of(shape: object) -> object:
    return shape.get("type") if isinstance(shape, dict) else None


def read_point(shape: object, dimension: int | None = None) -> list[Fraction]:
    shape = record(shape, "the point", ("type", "coordinates"))
    require(shape["type"] == "point", "an input is no point")
    return vector(shape["coordinates"], "the point", dimension)


def read_path(shape: object) -> tuple[list[Json], set[int] | None]:
    """Return the segments, and the indices at which contours start if those are given. No claim uses the rule."""
    shape = record(shape, "the path", ("type", "segments"), ("starts", "rule"))
    segments = items(shape["segments"], "segments")
    require(segments, "a path has no segments")
    require(all(type_of(each) in ("bezier", "nurbs", "parametric") for each in segments), "a segment is no curve")
    require(shape.get("rule", "nonzero") in ("nonzero", "evenodd"), "a path's rule is neither nonzero nor evenodd")
    starts = [index(start, "a contour's start", len(segments)) for start in items(shape.get("starts", []), "starts")]
    require(starts == sorted(set(starts)), "a path's starts do not ascend")
    return segments, {0, *starts} if "starts" in shape else None


def parameter_names(shape: object) -> list[str]:
    """Check the fields of a parametric shape, apart from its formulas, and return its parameters."""
    shape = record(shape, "the shape", ("type", "coordinates"), ("parameters", "domain"))
    names = items(shape.get("parameters", ["t"]), "parameters")
    for name in names:
        is_name = isinstance(name, str) and expressions.NAME.fullmatch(name) and name != "pi"
        require(is_name and names.count(name) == 1, "the parameters are not distinct names")
    texts = items(shape["coordinates"], "coordinates")
    require(texts and 1 <= len(names) <= 8, "the shape needs coordinates, and one to eight parameters")
    require(all(isinstance(text, str) for text in texts), "an expression is not text")
    if "domain" in shape:
        for pair in items([shape["domain"]] if len(names) == 1 else shape["domain"], "domain", len(names)):
            _check_domain(*items(pair, "a domain", 2))
    return names


def _check_domain(lower: object, upper: object) -> None:
    """An equation holds on every domain or on none, so ends that are not rational, like 2*pi, can go unread."""
    require(lower != upper, "a domain is empty")
    known = [end for end in (lower, upper) if not isinstance(end, str) or not re.search(r"pi|[a-z]\(|\^|\*\*", end)]
    ends = [number(end, "a domain's end") for end in known]
    require(len(ends) < 2 or ends[0] < ends[1], "a domain is empty")


def read_parametric(shape: Parsed) -> tuple[list[Poly], int]:
    """Return the numerators and then the denominator, and the number of parameters. See `expressions.homogeneous`."""
    names = parameter_names(shape)
    return integral(expressions.homogeneous(list(map(expressions.parse, shape["coordinates"])), names)), len(names)


def read_rational_parametric(shape: Parsed) -> tuple[list[Poly], tuple[Ends, ...]]:
    """Return the numerators and then the denominator, and the domain, which must have rational ends."""
    polynomials, count = read_parametric(shape)
    require("domain" in shape, "the shape is unbounded")
    words = {word for text in shape["coordinates"] for word in expressions.NAME.findall(text)}
    require(words.isdisjoint(expressions.TRIGONOMETRIC), "the shape is not rational")
    pairs = [shape["domain"]] if count == 1 else shape["domain"]
    return polynomials, tuple((number(a, "a domain's end"), number(b, "a domain's end")) for a, b in pairs)
