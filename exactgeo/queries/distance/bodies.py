"""An argument of a query, read and cut into parts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from exactgeo.algebra.numbers import point, sequence, to_text
from exactgeo.algebra.polynomial import univariate
from exactgeo.algebra.polynomials.quotients import homogenize
from exactgeo.algebra.reals.algebraic import real_roots
from exactgeo.errors import InputError, blame, quote
from exactgeo.polytopes.polytope import Polytope, hull_of
from exactgeo.queries.distance.custom import ConvexSet, CustomCurve, Supported, Traced
from exactgeo.queries.distance.formulas import Formula, Stretched
from exactgeo.queries.distance.parts import Hull, Net, Part
from exactgeo.results import Json
from exactgeo.shapes.bezier import Bezier, BezierPatch
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.path import Path
from exactgeo.shapes.piecewise.piecewise import bezier_spans
from exactgeo.shapes.shape import Shape

_KINDS = "a point, a polytope, a bounded curve or surface, or a list of these"
_SINGLE = (Shape, Polytope, CustomCurve, ConvexSet)
_REMEMBERED = 128


class Body:
    """`source` is the argument, with a point as a tuple of `Fraction`s. `items` says, for a list, whose each part is.

    `packed` and `tables` keep what the kernels read. An empty list has no dimension.
    """

    __slots__ = ("dimension", "items", "packed", "parts", "source", "tables")

    def __init__(self, source: Any, parts: Sequence[Part], dimension: int, items: list[int] | None = None) -> None:
        self.source, self.parts, self.dimension, self.items = source, parts, dimension, items
        self.packed: Any = None
        self.tables: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        return read_body, (self.source, "a")

    def to_json(self) -> Json | list[Json]:
        return _to_json(self.source) if self.items is None else list(map(_to_json, self.source))


def _to_json(source: Any) -> Json:
    if isinstance(source, CustomCurve | ConvexSet):
        raise InputError("a certificate cannot hold a function, so a CustomCurve or a ConvexSet has none")
    if isinstance(source, tuple):
        return {"type": "point", "coordinates": list(map(to_text, source))}
    described: Json = source.to_json()
    return described


def read_body(given: Any, name: str) -> Body:
    if type(given) is Bezier and not given._symbols:
        return Body(given, [Net(given)], len(given._points[0]))
    if type(given) is Polytope:
        return Body(given, [Hull(given)] if hull_of(given).vertices else [], hull_of(given).dimension)
    if isinstance(given, _SINGLE):
        with blame(name):
            return _single(given)
    if not hasattr(given, "__iter__") or isinstance(given, str | bytes):
        raise InputError(f"{name} must be {_KINDS}, not {quote(given)}")
    members = sequence(given, name)
    if members and _is_number(members[0]):
        return _point(members, name)
    bodies = [
        read_body(each, f"{name}[{i}]") if isinstance(each, _SINGLE) else _point(each, f"{name}[{i}]")
        for i, each in enumerate(members)
    ]
    for i, body in enumerate(bodies):
        if body.dimension != bodies[0].dimension:
            raise InputError(f"{name}[{i}] has {body.dimension} coordinates, but {name}[0] has {bodies[0].dimension}")
    parts, items = [p for body in bodies for p in body.parts], [i for i, b in enumerate(bodies) for _ in b.parts]
    return Body(tuple(body.source for body in bodies), parts, bodies[0].dimension if bodies else 0, items)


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


def _point(given: Any, name: str) -> Body:
    if not hasattr(given, "__iter__"):
        raise InputError(f"{name} must be a point, a polytope, or a bounded curve or surface, not {quote(given)}")
    if not (exact := point(given, name=name)):
        raise InputError(f"{name} has no coordinates")
    return Body(exact, [Hull(exact)], len(exact))


def _single(given: Any) -> Body:
    if isinstance(given, Polytope):
        return Body(given, [] if given.is_empty else [Hull(given)], given.dimension)
    if isinstance(given, CustomCurve | ConvexSet):
        part = Traced(given) if isinstance(given, CustomCurve) else Supported(given)
        return Body(given, [part], len(part.landmarks()[0]))
    return _remembered(_Identity(given))


class _Identity:
    """A key that keeps its shape alive. Hashing a large shape would cost more than the query."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape

    def __hash__(self) -> int:
        return id(self.shape)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and self.shape is other.shape


@lru_cache(maxsize=_REMEMBERED)
def _remembered(key: _Identity) -> Body:
    key.shape._require_numbers()
    return Body(key.shape, _parts(key.shape), key.shape.dimension)


def _parts(shape: Shape) -> Sequence[Part]:
    if isinstance(shape, Bezier | BezierPatch):
        return [Net(shape)]
    if isinstance(shape, NURBS | NURBSSurface):
        return [Net(piece, box) for piece, box in shape._spans()]
    if isinstance(shape, Path):
        return [part for index, segment in enumerate(shape.segments) for part in _segment_parts(segment, index)]
    if isinstance(shape, Parametric) and len(shape.parameters) == 1:
        return _parametric_parts(shape)
    if isinstance(shape, Parametric):
        raise InputError("a Parametric must have one parameter here; to_bezier() makes a patch of a rational surface")
    raise InputError(f"expected {_KINDS}, not {quote(shape)}")


def _segment_parts(segment: Shape, index: int) -> Iterator[Part]:
    with blame(f"segments[{index}]"):
        parts = _parts(segment)
    for part in parts:
        if isinstance(part, Formula):
            yield Stretched(part, index)
        elif isinstance(part, Net):
            ((lower, upper),), ((a, b),) = segment._inner_box(), part.box or segment._inner_box()
            yield Net(part.shape, [(index + (a - lower) / (upper - lower), index + (b - lower) / (upper - lower))])


@lru_cache(maxsize=_REMEMBERED)
def _parametric_parts(shape: Parametric) -> Sequence[Part]:
    ((lower, upper),) = shape._bounded_domain()
    if shape._quotients is None or not (isinstance(lower, Fraction) and isinstance(upper, Fraction)):
        return [Formula(shape)]
    denominator = univariate(homogenize(shape._quotients)[-1]).numer()
    for root, _ in real_roots(denominator):
        if lower <= root <= upper:
            raise InputError(f"the curve has a pole at {shape.parameters[0]} = {root}; leave that out of the domain")
    return [Net(span.piece, [(span.lower, span.upper)]) for span in bezier_spans(shape, lower, upper)]
