"""The attributes of STEP entities (ISO 10303-42), checked and made exact: numbers, points and placements."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar, cast

from exactgeo import limits
from exactgeo.algebra.numbers import over_common_denominator
from exactgeo.algebra.vectors import cross
from exactgeo.errors import InputError, UnreadError, quote
from exactgeo.io.reading import NumberReader, Reals
from exactgeo.io.step.syntax import Attribute, Exchange

Value = TypeVar("Value")
Point = tuple[Fraction, ...]
Direction = tuple[int, ...]

# A simple entity lists its supertypes' attributes before its own. A complex one has a part for each of them.
_SUPERTYPES = {
    **dict.fromkeys(("CIRCLE", "ELLIPSE", "PARABOLA", "HYPERBOLA"), "CONIC"),
    **dict.fromkeys(("SURFACE_OF_REVOLUTION", "SURFACE_OF_LINEAR_EXTRUSION"), "SWEPT_SURFACE"),
    **dict.fromkeys(("AXIS2_PLACEMENT_2D", "AXIS2_PLACEMENT_3D", "AXIS1_PLACEMENT"), "PLACEMENT"),
    **dict.fromkeys(("PLANE", "CYLINDRICAL_SURFACE", "CONICAL_SURFACE"), "ELEMENTARY_SURFACE"),
    **dict.fromkeys(("SPHERICAL_SURFACE", "TOROIDAL_SURFACE"), "ELEMENTARY_SURFACE"),
    **dict.fromkeys(("B_SPLINE_CURVE_WITH_KNOTS", "BEZIER_CURVE"), "B_SPLINE_CURVE"),
    **dict.fromkeys(("UNIFORM_CURVE", "QUASI_UNIFORM_CURVE"), "B_SPLINE_CURVE"),
    **dict.fromkeys(("B_SPLINE_SURFACE_WITH_KNOTS", "BEZIER_SURFACE"), "B_SPLINE_SURFACE"),
    **dict.fromkeys(("UNIFORM_SURFACE", "QUASI_UNIFORM_SURFACE"), "B_SPLINE_SURFACE"),
    "EDGE_CURVE": "EDGE",
}
_UP = (Fraction(0), Fraction(0), Fraction(1))
_COORDINATES = re.compile(r"#[0-9]+=(?:CARTESIAN_POINT|DIRECTION)\([^,()]+,\(([^()]*)\)\)")


class Frame(NamedTuple):
    """A placement's origin and its axes, which are orthogonal and of any length. In the plane `z` is empty."""

    origin: Point
    x: Direction
    y: Direction
    z: Direction


class Entities(Exchange):
    """An `Exchange` whose entities can be built. A fault is blamed on the innermost entity that was being built."""

    def __init__(self, text: str, read_number: NumberReader) -> None:
        super().__init__(text)
        self._reals = Reals(read_number)
        self._points: dict[str, Point] = {}
        self._depth = 0
        self._blamed: InputError | None = None

    def build(self, name: str, maker: Callable[[str], Value]) -> Value:
        """Return `maker(name)`, and put the entity's line in front of an error that has none yet."""
        self._depth += 1
        try:
            if self._depth > limits.NESTING:
                limits.require("NESTING", self._depth, "the length of a chain of references")
            return maker(name)
        except InputError as error:
            if error is not self._blamed and not isinstance(error, UnreadError):
                self._blamed = error = type(error)(f"{self.where(name)}: {error}")
            raise error from None
        finally:
            self._depth -= 1

    def attributes(self, name: str, keyword: str, count: int) -> list[Attribute]:
        """Return the attributes that follow an entity's label, as a simple entity of that keyword has them."""
        return flattened(self.parts(name), keyword, count)

    def reference(self, token: Attribute, *keywords: str) -> str:
        """Return the name of an entity, which must have one of the keywords if any are given."""
        if not isinstance(token, str) or token not in self.kinds:
            raise InputError(f"expected a reference such as #1, found {quote(token)}")
        kind = self.kinds[token]
        if keywords and kind not in keywords and set(keywords).isdisjoint(kind.split()):
            raise InputError(f"{token} should be {' or '.join(keywords)}, but is {kind}")
        return token

    def number(self, token: Attribute) -> Fraction:
        """Read a number, bare or typed as in LENGTH_MEASURE(1.)."""
        return self.numbers(token[1] if isinstance(token, tuple) and len(token[1]) == 1 else [token])[0]

    def numbers(self, tokens: Attribute) -> Point:
        try:
            return tuple(map(self._reals.__getitem__, cast("list[str]", items(tokens))))
        except TypeError:
            raise InputError("expected a number, found a list") from None

    def point(self, token: Attribute) -> Point:
        if type(token) is str and token in self._points:
            return self._points[token]
        token = self.reference(token)
        if self.kinds[token] != "CARTESIAN_POINT" and "POINT_" in self.kinds[token]:
            raise UnreadError(f"{token} is a {self.kinds[token]}, which is not read")
        found = self._points[token] = self.build(self.reference(token, "CARTESIAN_POINT"), self._coordinates)
        return found

    def ratios(self, token: Attribute, dimension: int) -> Point:
        """Return a direction as the file gives it."""
        found = self.build(self.reference(token, "DIRECTION"), self._coordinates)
        if len(found) != dimension:
            raise InputError(f"the direction {token} has {len(found)} coordinates, but its point has {dimension}")
        if not any(found):
            raise InputError(f"the direction {token} is zero")
        return found

    def frame(self, token: Attribute) -> Frame:
        return self.build(self.reference(token, "AXIS2_PLACEMENT_3D", "AXIS2_PLACEMENT_2D"), self._frame)

    def axes(self, token: Attribute) -> tuple[Point, Point, Point | None]:
        """Return a placement's origin, its z axis and its reference direction, as the file gives them.

        A reference that is missing or useless is `None`, since no surface's points depend on it.
        """
        return self.build(self.reference(token, "AXIS2_PLACEMENT_3D"), self._axes)

    def line_axis(self, token: Attribute) -> tuple[Point, Point]:
        """Return the point and the direction of an axis of revolution."""
        name = self.reference(token, "AXIS1_PLACEMENT")
        return self.build(name, lambda name: self._axis(*self.attributes(name, "AXIS1_PLACEMENT", 2)))

    def _axis(self, origin: Attribute, axis: Attribute) -> tuple[Point, Point]:
        return self._origin(origin, 3), _UP if axis == "$" else self.ratios(axis, 3)

    def _axes(self, name: str) -> tuple[Point, Point, Point | None]:
        origin, axis, across = self.attributes(name, "AXIS2_PLACEMENT_3D", 3)
        point, direction = self._axis(origin, axis)
        try:
            reference = None if across == "$" else self.ratios(across, 3)
        except InputError:
            reference = None
        is_useful = reference and any(cross(*(over_common_denominator(each)[0] for each in (direction, reference))))
        return point, direction, reference if is_useful else None

    def _coordinates(self, name: str) -> Point:
        if plain := _COORDINATES.fullmatch(self.source(name)):  # Most of a file's entities.
            found = tuple(map(self._reals.__getitem__, plain[1].split(",")))
        else:
            keyword = "DIRECTION" if "DIRECTION" in self.kinds[name] else "CARTESIAN_POINT"
            found = self.numbers(*self.attributes(name, keyword, 1))
        if not 1 <= len(found) <= 3:
            raise InputError(f"expected 1 to 3 coordinates, found {len(found)}")
        return found

    def _origin(self, token: Attribute, dimension: int) -> Point:
        if len(origin := self.point(token)) != dimension:
            raise InputError(f"the point {token} has {len(origin)} coordinates, not {dimension}")
        return origin

    def _direction(self, token: Attribute, default: Direction) -> Direction:
        return default if token == "$" else _primitive(over_common_denominator(self.ratios(token, len(default)))[0])

    def _placement(self, name: str) -> tuple[Point, Direction, Attribute]:
        origin, axis, across = self.attributes(name, "AXIS2_PLACEMENT_3D", 3)
        return self._origin(origin, 3), self._direction(axis, (0, 0, 1)), across

    def _frame(self, name: str) -> Frame:
        if "AXIS2_PLACEMENT_2D" in self.kinds[name]:
            place, across = self.attributes(name, "AXIS2_PLACEMENT_2D", 2)
            a, b = self._direction(across, (1, 0))
            return Frame(self._origin(place, 2), (a, b), (-b, a), ())
        origin, z, across = self._placement(name)
        y = cross(z, self._direction(across, (1, 0, 0) if z[1] or z[2] else (0, 1, 0)))
        if not any(y):
            raise InputError(f"the two directions of {name} are parallel")
        return Frame(origin, _primitive(cross(y, z)), _primitive(y), z)


def flattened(parts: dict[str, list[Attribute]], keyword: str, count: int) -> list[Attribute]:
    """Return the `count` attributes after the label, in a simple entity's order, whether it is simple or complex."""
    if len(parts) == 1:
        (values,) = parts.values()
        values = values[1:]
    else:
        values = [*parts.get(_SUPERTYPES.get(keyword, ""), ()), *parts.get(keyword, ())]
    if len(values) != count:
        raise InputError(f"{keyword} needs {count + 1} attributes, but has {len(values) + 1}")
    return values


def items(value: Attribute) -> list[Attribute]:
    if not isinstance(value, list):
        raise InputError(f"expected a list in brackets, found {quote(value)}")
    return value


def _primitive(vector: Sequence[int]) -> Direction:
    common = math.gcd(*vector)
    return tuple([each // common for each in vector])
