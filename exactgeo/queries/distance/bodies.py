"""An argument of a query, read and cut into parts."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from fractions import Fraction
from typing import Any

from exactgeo.algebra.numbers import sequence
from exactgeo.algebra.reals.algebraic import Algebraic, real_point
from exactgeo.errors import InputError, blame, quote
from exactgeo.polytopes.polytope import Polytope, hull_of
from exactgeo.queries.distance.custom import ConvexSet, CustomCurve, Supported, Traced
from exactgeo.queries.distance.formulas import Formula
from exactgeo.queries.distance.parts import BezierPart, Hull, IrrationalPoint, Part
from exactgeo.results import Json, point_json, require_certifiable
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.geometry import Mapped
from exactgeo.shapes.path import Path
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.pieces import pieces_of
from exactgeo.shapes.piecewise.rational import RationalPiece, Span
from exactgeo.shapes.shape import Shape, derived

_KINDS = "a point, a polytope, a bounded curve or surface, or a list of these"
_SINGLE = (Shape, Polytope, CustomCurve, ConvexSet)
BITS = 96
_ZERO = Fraction(0)


class Body:
    """`source` is the argument, with a point as a tuple of `Fraction`s. `items` says, for a list, whose each part is.

    `packed` and `tables` keep what the kernels read. An empty list has no dimension.

    Irrational points and trims are taken to `bits` binary places. Each point of the argument is then within `slack` of
    the parts, and each point of the parts within `blur` of the argument.
    """

    __slots__ = ("bits", "blur", "dimension", "items", "packed", "parts", "slack", "source", "tables")

    def __init__(self, source: Any, parts: Sequence[Part], dimension: int, items: list[int] | None = None) -> None:
        self.source, self.parts, self.dimension, self.items = source, parts, dimension, items
        self.bits, self.slack, self.blur = BITS, _ZERO, _ZERO
        self.packed: Any = None
        self.tables: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        return read_body, (self.source, "a", self.bits)

    def to_json(self) -> Json | list[Json]:
        return _to_json(self.source) if self.items is None else list(map(_to_json, self.source))


def _to_json(source: Any) -> Json:
    if isinstance(source, CustomCurve | ConvexSet):
        raise InputError("a certificate cannot hold a function, so a CustomCurve or a ConvexSet has none")
    if isinstance(source, tuple):
        return point_json(source)
    described: Json = source.to_json()
    require_certifiable([described])
    return described


def read_body(given: Any, name: str, bits: int = BITS) -> Body:
    if type(given) is Bezier and not given.symbols:
        return Body(given, [BezierPart(Span(given))], given.dimension)
    if type(given) is Polytope:
        return Body(given, [Hull(given)] if hull_of(given).vertices else [], hull_of(given).dimension)
    if isinstance(given, _SINGLE):
        with blame(name):
            return _single(given, bits)
    if not hasattr(given, "__iter__") or isinstance(given, str | bytes):
        raise InputError(f"{name} must be {_KINDS}, not {quote(given)}")
    members = sequence(given, name)
    if members and _is_number(members[0]):
        return _point(members, name, bits)
    bodies = [
        read_body(each, f"{name}[{i}]", bits) if isinstance(each, _SINGLE) else _point(each, f"{name}[{i}]", bits)
        for i, each in enumerate(members)
    ]
    for i, body in enumerate(bodies):
        if body.dimension != bodies[0].dimension:
            raise InputError(f"{name}[{i}] has {body.dimension} coordinates, but {name}[0] has {bodies[0].dimension}")
    parts, items = [p for body in bodies for p in body.parts], [i for i, b in enumerate(bodies) for _ in b.parts]
    whole = Body(tuple(body.source for body in bodies), parts, bodies[0].dimension if bodies else 0, items)
    for body in bodies:
        if body.slack:
            whole.bits, whole.slack, whole.blur = bits, max(whole.slack, body.slack), max(whole.blur, body.blur)
    return whole


def read_pair(a: Any, b: Any, names: tuple[str, str] = ("a", "b")) -> tuple[Body, Body]:
    first, second = read_body(a, names[0]), read_body(b, names[1])
    if first.dimension != second.dimension and first.dimension and second.dimension:
        raise InputError(f"{names[0]} has {first.dimension} coordinates, but {names[1]} has {second.dimension}")
    for one, other in ((first, second), (second, first)):
        for part in one.parts:
            if part.axes == 2:
                require_points(other)
                break
    return first, second


def require_points(body: Body) -> None:
    if not all(isinstance(part, Hull) and len(part.vertices) == 1 for part in body.parts):
        raise InputError("a surface can be measured against points only")


def _is_number(value: object) -> bool:
    return isinstance(value, str) or not (isinstance(value, _SINGLE) or hasattr(value, "__iter__"))


def _point(given: Any, name: str, bits: int) -> Body:
    if not hasattr(given, "__iter__"):
        raise InputError(f"{name} must be a point, a polytope, or a bounded curve or surface, not {quote(given)}")
    if not (exact := real_point(given, name=name)):
        raise InputError(f"{name} has no coordinates")
    if Algebraic not in map(type, exact):
        return Body(exact, [Hull(exact)], len(exact))  # type: ignore[arg-type]
    body = Body(exact, [IrrationalPoint(exact, bits)], len(exact))
    body.bits = bits
    body.slack = body.blur = Fraction(len(exact), 1 << bits)
    return body


def _single(given: Any, bits: int) -> Body:
    if isinstance(given, Polytope):
        return Body(given, [] if given.is_empty else [Hull(given)], given.dimension)
    if isinstance(given, CustomCurve | ConvexSet):
        part = Traced(given) if isinstance(given, CustomCurve) else Supported(given)
        return Body(given, [part], len(part.landmarks()[0]))
    if not isinstance(given, Mapped):
        raise InputError(f"expected {_KINDS}, not {quote(given)}")
    return derived(given, (Body, bits), lambda: _of_shape(given, bits))


def _of_shape(shape: Mapped, bits: int) -> Body:
    parts: list[Part] = []
    body = Body(shape, parts, shape.dimension)
    for piece in pieces_of(shape):
        if isinstance(piece, AnalyticPiece):
            if len(piece.ends) > 1:
                raise InputError("a surface must be rational, on a domain with rational ends, to be measured")
            with blame(f"segments[{int(piece.ranges[0][0])}]") if isinstance(shape, Path) else nullcontext():
                parts.append(Formula(piece))
        elif isinstance(piece, RationalPiece) and piece.is_trimmed:
            inner, box, slack = piece.inner(bits)
            parts.append(BezierPart(inner, piece, box))
            body.bits, body.slack = bits, max(body.slack, slack)
        elif isinstance(piece, RationalPiece):
            parts.append(BezierPart(piece))
    return body
