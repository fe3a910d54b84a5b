"""An argument of a query, read and cut into parts."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from copy import copy
from fractions import Fraction
from typing import Any

from exactgeo.algebra.numbers import sequence
from exactgeo.algebra.reals.algebraic import Algebraic, real_point
from exactgeo.errors import InputError, blame, quote
from exactgeo.polytopes.polytope import Polytope, hull_of
from exactgeo.queries.distance import unbounded
from exactgeo.queries.distance.custom import ConvexSet, CustomCurve, Supported, Traced
from exactgeo.queries.distance.fitted import fitted_parts
from exactgeo.queries.distance.formulas import Formula
from exactgeo.queries.distance.parts import BezierPart, Hull, IrrationalPoint, Part
from exactgeo.results import Json, point_json, require_certifiable
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.geometry import Mapped, Surface
from exactgeo.shapes.path import Path
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.pieces import pieces_of
from exactgeo.shapes.piecewise.rational import RationalPiece, Span
from exactgeo.shapes.shape import Shape, derived
from exactgeo.shapes.tensor import is_rational_net

_KINDS = "a point, a polytope, a bounded curve or surface, or a list of these"
_SINGLE = (Shape, Polytope, CustomCurve, ConvexSet)
BITS = 96
_ZERO = Fraction(0)


class _UnboundedError(InputError):
    """A surface has no parts until the other argument says which of it matters."""


class Body:
    """`source` is the argument, with a point as a tuple of `Fraction`s. `items` says, for a list, whose each part is.

    Where the argument is unbounded it is `given`, and `source` is the part of it that matters.

    `packed` and `tables` keep what the kernels read. An empty list has no dimension.

    Irrational points and trims are taken to `bits` binary places. Each point of the argument is then within `slack` of
    the parts, and each point of the parts within `blur` of the argument. So it is with a body that `is_fitted`, whose
    formulas are replaced by polynomials, to half as many bits. A surface's always are.
    """

    __slots__ = (
        "bits",
        "blur",
        "dimension",
        "given",
        "has_surface",
        "is_fitted",
        "items",
        "packed",
        "parts",
        "slack",
        "source",
        "tables",
    )

    def __init__(self, source: Any, parts: Sequence[Part], dimension: int, items: list[int] | None = None) -> None:
        self.source, self.parts, self.dimension, self.items = source, parts, dimension, items
        self.bits, self.slack, self.blur = BITS, _ZERO, _ZERO
        self.given = source
        self.has_surface = self.is_fitted = False
        self.packed: Any = None
        self.tables: Any = None

    def __reduce__(self) -> tuple[object, ...]:
        return _read_again, (self.source, self.given, self.bits, self.is_fitted)

    def __copy__(self) -> Body:
        body = Body.__new__(Body)
        for name in self.__slots__:
            setattr(body, name, getattr(self, name))
        return body

    def without_slack(self) -> Body:
        """Return the parts as a body of their own."""
        if not self.slack:
            return self
        body = Body(self.source, self.parts, self.dimension, self.items)
        body.has_surface = self.has_surface
        return body

    def require_unfitted(self) -> None:
        if self.is_fitted:
            raise InputError("a certificate about a surface or a deviation needs rational shapes")

    def to_json(self) -> Json | list[Json]:
        self.require_unfitted()
        return _to_json(self.source) if self.items is None else list(map(_to_json, self.source))


def _to_json(source: Any) -> Json:
    if isinstance(source, CustomCurve | ConvexSet):
        raise InputError("a certificate cannot hold a function, so a CustomCurve or a ConvexSet has none")
    if isinstance(source, tuple):
        return point_json(source)
    if isinstance(source, FramedSurface):
        raise InputError("a certificate of a distance needs a surface with control points or a rational Parametric")
    described: Json = source.to_json()
    require_certifiable([described])
    return described


def read_body(given: object, name: str, bits: int = BITS, fits_curves: bool = False) -> Body:
    if type(given) is Bezier and is_rational_net(given):
        return Body(given, [BezierPart(Span(given))], given.dimension)
    if type(given) is Polytope:
        return Body(given, [Hull(given)] if hull_of(given).vertices else [], hull_of(given).dimension)
    if isinstance(given, _SINGLE):
        if unbounded.is_unbounded(given):
            raise _UnboundedError(f"{name} is unbounded; bound it with restrict")
        with blame(name):
            return _single(given, bits, fits_curves)
    if not hasattr(given, "__iter__") or isinstance(given, str | bytes):
        raise InputError(f"{name} must be {_KINDS}, not {quote(given)}")
    members = sequence(given, name)
    if members and _is_number(members[0]):
        return _point(members, name, bits)
    fits_curves = fits_curves or any(isinstance(each, Surface) for each in members)
    bodies = [
        read_body(each, f"{name}[{i}]", bits, fits_curves)
        if isinstance(each, _SINGLE)
        else _point(each, f"{name}[{i}]", bits)
        for i, each in enumerate(members)
    ]
    for i, body in enumerate(bodies):
        if body.dimension != bodies[0].dimension:
            raise InputError(f"{name}[{i}] has {body.dimension} coordinates, but {name}[0] has {bodies[0].dimension}")
    parts, items = [p for body in bodies for p in body.parts], [i for i, b in enumerate(bodies) for _ in b.parts]
    whole = Body(tuple(body.source for body in bodies), parts, bodies[0].dimension if bodies else 0, items)
    for body in bodies:
        whole.has_surface, whole.is_fitted = whole.has_surface or body.has_surface, whole.is_fitted or body.is_fitted
        if body.slack:
            whole.bits, whole.slack, whole.blur = bits, max(whole.slack, body.slack), max(whole.blur, body.blur)
    return whole


def read_pair(a: Any, b: Any, names: tuple[str, str] = ("a", "b")) -> tuple[Body, Body]:
    if hasattr(a, "__next__") or hasattr(b, "__next__"):  # They may be read twice.
        a, b = (list(each) if hasattr(each, "__next__") else each for each in (a, b))
    try:
        first, second = read_body(a, names[0]), read_body(b, names[1])
    except _UnboundedError:
        first, second = _read_with_unbounded((a, b), names)
    if first.dimension != second.dimension and first.dimension and second.dimension:
        raise InputError(f"{names[0]} has {first.dimension} coordinates, but {names[1]} has {second.dimension}")
    if first.has_surface or second.has_surface:
        return with_fitted_curves(first, names[0]), with_fitted_curves(second, names[1])
    return first, second


def _read_with_unbounded(given: tuple[Any, Any], names: tuple[str, str]) -> tuple[Body, Body]:
    """Read the bounded side, and then as much of the other as can hold a nearest point to it."""
    members = [[each] if isinstance(each, _SINGLE) or not hasattr(each, "__iter__") else list(each) for each in given]
    side = int(any(map(unbounded.is_unbounded, members[1])))
    if side and any(map(unbounded.is_unbounded, members[0])):
        raise InputError(f"{names[0]} and {names[1]} are both unbounded; bound one of them with restrict")
    other = read_body(given[1 - side], names[1 - side])
    if other.dimension not in (0, 3):
        raise InputError(f"{names[side]} has 3 coordinates, but {names[1 - side]} has {other.dimension}")
    corners = unbounded.box_around(other.parts or [Hull((_ZERO,) * 3)], other.slack)

    def bounded(member: Any) -> Any:
        if not unbounded.is_unbounded(member):
            return member
        curve = read_body(member.framed.curve, names[side]) if hasattr(member.framed, "curve") else None
        return unbounded.near_part(member, corners, unbounded.box_around(curve.parts, curve.slack) if curve else [])

    is_single = isinstance(given[side], _SINGLE)
    parts = read_body(bounded(given[side]) if is_single else list(map(bounded, members[side])), names[side])
    body = copy(parts)
    body.given = (
        given[side]
        if is_single
        else tuple(old if unbounded.is_unbounded(old) else new for old, new in zip(members[side], parts.source))
    )
    return (other, body) if side else (body, other)


def with_fitted_curves(body: Body, name: str) -> Body:
    """Return the body with polynomial pieces in place of its curves that are not rational."""
    has_formula = any(isinstance(part, Formula) for part in body.parts)
    return _read_again(body.source, body.given, body.bits, True, name) if has_formula else body


def finer(body: Body) -> Body:
    """Return the body with twice the bits, if that changes it."""
    return _read_again(body.source, body.given, 2 * body.bits, body.is_fitted) if body.slack else body


def _read_again(source: object, given: object, bits: int, fits_curves: bool, name: str = "a") -> Body:
    body = read_body(source, name, bits, fits_curves)
    if given is not source:
        body = copy(body)
        body.given = given
    return body


def _is_number(value: object) -> bool:
    return isinstance(value, str) or not (isinstance(value, _SINGLE) or hasattr(value, "__iter__"))


def _point(given: object, name: str, bits: int) -> Body:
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


def _single(given: object, bits: int, fits_curves: bool) -> Body:
    if isinstance(given, Polytope):
        return Body(given, [] if given.is_empty else [Hull(given)], given.dimension)
    if isinstance(given, CustomCurve | ConvexSet):
        part = Traced(given) if isinstance(given, CustomCurve) else Supported(given)
        return Body(given, [part], len(part.landmarks()[0]))
    if not isinstance(given, Mapped):
        raise InputError(f"expected {_KINDS}, not {quote(given)}")
    return derived(given, (Body, bits, fits_curves), lambda: _of_shape(given, bits, fits_curves))


def _of_shape(shape: Mapped, bits: int, fits_curves: bool) -> Body:
    parts: list[Part] = []
    body = Body(shape, parts, shape.dimension)
    body.has_surface = isinstance(shape, Surface)
    for piece in pieces_of(shape):
        if isinstance(piece, AnalyticPiece) and (fits_curves or body.has_surface):
            parts += (found := fitted_parts(piece, bits // 2))
            body.bits, body.is_fitted, body.blur = bits, True, max(body.blur, *(part.error for part in found))
            body.slack = max(body.slack, body.blur)
        elif isinstance(piece, AnalyticPiece):
            with blame(f"segments[{int(piece.ranges[0][0])}]") if isinstance(shape, Path) else nullcontext():
                parts.append(Formula(piece))
        elif isinstance(piece, RationalPiece) and piece.is_trimmed:
            inner, box, slack = piece.inner(bits)
            parts.append(BezierPart(inner, piece, box))
            body.bits, body.slack = bits, max(body.slack, slack)
        elif isinstance(piece, RationalPiece):
            parts.append(BezierPart(piece))
    return body
