"""The elementary surfaces. Below, x, y and z are the unit directions of the frame, and e(u) = x cos u + y sin u."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from exactgeo.algebra.expressions.trees import ONE, ZERO, Tree, add, multiply
from exactgeo.algebra.numbers import Coordinates, RationalLike, Sign, rational, sequence, to_text
from exactgeo.algebra.reals.angles import QUARTER_TURN, angle_of, closed_form, compare_angles, cos_sin, turned
from exactgeo.algebra.reals.lazy_arithmetic import Number, Value, exact_value, lazy, read_value, sign, sqrt
from exactgeo.algebra.vectors import dot
from exactgeo.errors import InputError, blame, quote
from exactgeo.shapes.elementary.framed import (
    ENDLESS,
    WHOLE_TURN,
    DomainLike,
    Ends,
    FramedSurface,
    Similarity,
    positive_length,
    tree_or_leaf,
)
from exactgeo.shapes.elementary.frames import Frame, Point, Vector

_LATITUDES: Ends = (-QUARTER_TURN, QUARTER_TURN)
_UP = (ZERO, ZERO, ONE)


def lazy_point(point: Coordinates, name: str = "point") -> Vector:
    """Read a point in space whose coordinates are any real numbers."""
    if len(coordinates := sequence(point, name)) != 3:
        raise InputError(f"{name} has {len(coordinates)} coordinates, but the space has 3")
    with blame(name):
        return tuple(lazy(read_value(x)) for x in coordinates)


class ElementarySurface(FramedSurface):
    """A plane, a cylinder, a cone, a sphere or a torus."""

    @property
    def origin(self) -> Point:
        return self._placement.origin

    @property
    def axis(self) -> Point:
        """The frame's third direction, as it was given."""
        return self._placement.axis

    def side(self, point: Coordinates) -> Sign:
        """Return the side of the whole surface, whatever its domain, that a point is on. The normal's is positive."""
        return Sign(self.side_of(lazy_point(point)))

    @abstractmethod
    def side_of(self, point: Vector) -> int:
        """Return `side` of a point in lazy numbers."""


class Plane(ElementarySurface):
    """The plane through `origin` across `normal`: origin + u x + v y.

    >>> Plane((0, 0, 1), (0, 3, 4))(2, 5)
    (Fraction(2, 1), Fraction(4, 1), Fraction(-2, 1))
    """

    _KIND, _LENGTHS = "plane", (True, True)

    def __init__(
        self,
        origin: Coordinates,
        normal: Coordinates,
        *,
        reference: Coordinates | None = None,
        domain: DomainLike = None,
    ) -> None:
        self._placement = Frame(origin, normal, reference, names=("origin", "normal"))
        self._bound(domain)

    @property
    def normal(self) -> Point:
        """The normal, as it was given."""
        return self._placement.axis

    def point_at(self, u: Value, v: Value) -> Vector:
        return self._placement.place((lazy(u), lazy(v), ZERO))

    def normal_at(self, u: Value, v: Value) -> Vector:
        return self._placement.vector(_UP)

    def side_of(self, point: Vector) -> int:
        return sign(dot(self._placement.offset(point), self._placement.directions[2]))

    def _given(self) -> dict[str, Any]:
        return {"origin": self.origin, "normal": self.normal}

    def _whole_ranges(self) -> Sequence[Ends]:
        return ENDLESS, ENDLESS

    def _formulas(self) -> list[tuple[list[Tree], Sequence[Ends]]]:
        return [(self._placement.formula(("u", "v", ZERO)), self.ranges)]

    def _moved(self, similarity: Similarity) -> dict[str, object]:
        normal = [-x if similarity.reflects else x for x in similarity.direction(self.normal)]
        return {
            "origin": similarity.point(self.origin),
            "normal": normal,
            "reference": similarity.direction(self.reference),
        }


class RoundSurface(ElementarySurface):
    """A line or a circle, its meridian (r(v), h(v)), turned about the axis: origin + r(v) e(u) + h(v) z.

    The normal points outward. In a left-handed frame, which is what a reflection gives, it points inward.
    """

    _SIZES: tuple[str, ...] = ("radius",)

    @property
    def left_handed(self) -> bool:
        return self._placement.left_handed

    @abstractmethod
    def meridian(self, v: Value) -> tuple[Number, Number]:
        """Return r(v) and h(v). On the inner sheet of a torus, r is negative."""

    @abstractmethod
    def meridian_normal(self, v: Value) -> tuple[Number, Number]:
        """Return the outward unit normal's components along e(u) and z."""

    @abstractmethod
    def _outward(self, squared_radius: Number, height: Number) -> int:
        """Return the sign that is negative inside, from a point's cylindrical coordinates."""

    @abstractmethod
    def _meridian_formula(self) -> tuple[Tree, Tree]: ...

    def cylindrical(self, point: Vector) -> tuple[Number, Number]:
        """Return the square of a point's distance from the axis, and its height along it."""
        offset, axis = self._placement.offset(point), self._placement.directions[2]
        along = dot(offset, axis)
        return dot(offset, offset) - along * along / dot(axis, axis), along / self._placement.lengths[2]

    def point_at(self, u: Value, v: Value) -> Vector:
        (cosine, sine), (radius, height) = cos_sin(u), self.meridian(v)
        return self._placement.place((radius * cosine, radius * sine, height))

    def normal_at(self, u: Value, v: Value) -> Vector:
        (cosine, sine), (out, up) = cos_sin(u), self.meridian_normal(v)
        normal = self._placement.vector((out * cosine, out * sine, up))
        return tuple(-x for x in normal) if self.left_handed else normal

    def side_of(self, point: Vector) -> int:
        return self._outward(*self.cylindrical(point)) * (-1 if self.left_handed else 1)

    def _formulas(self) -> list[tuple[list[Tree], Sequence[Ends]]]:
        radius, height = self._meridian_formula()
        around = multiply(radius, ("cos", "u")), multiply(radius, ("sin", "u"))
        return [(self._placement.formula((*around, height)), self.ranges)]

    def _moved(self, similarity: Similarity) -> dict[str, Any]:
        fields = {name: field for name, field in self._fields().items() if name != "domain"}
        return {
            **fields,
            next(iter(fields)): similarity.point(self.origin),
            **{name: fields[name] * similarity.scale for name in self._SIZES},
            "axis": similarity.direction(self.axis),
            "reference": similarity.direction(self.reference),
            "left_handed": self.left_handed != similarity.reflects,
        }


class Cylinder(RoundSurface):
    """The points at `radius` from a line: origin + radius e(u) + v z.

    >>> Cylinder((0, 0, 0), (0, 0, 1), 2)("pi/3", 5)
    (Fraction(1, 1), Algebraic('x**2 - 3', 1), Fraction(5, 1))
    """

    _KIND, _ANGLES, _LENGTHS = "cylinder", (True, False), (False, True)

    def __init__(
        self,
        origin: Coordinates,
        axis: Coordinates,
        radius: RationalLike,
        *,
        reference: Coordinates | None = None,
        left_handed: bool = False,
        domain: DomainLike = None,
    ) -> None:
        self._placement, self._radius = Frame(origin, axis, reference, left_handed), positive_length(radius, "radius")
        self._bound(domain)

    @property
    def radius(self) -> Fraction:
        return self._radius

    def meridian(self, v: Value) -> tuple[Number, Number]:
        return self._radius, lazy(v)

    def meridian_normal(self, v: Value) -> tuple[Number, Number]:
        return ONE, ZERO

    def _outward(self, squared_radius: Number, height: Number) -> int:
        return sign(squared_radius - self._radius**2)

    def _meridian_formula(self) -> tuple[Tree, Tree]:
        return self._radius, "v"

    def _given(self) -> dict[str, Any]:
        return {"origin": self.origin, "axis": self.axis, "radius": self._radius}

    def _whole_ranges(self) -> Sequence[Ends]:
        return WHOLE_TURN, ENDLESS


class Cone(RoundSurface):
    """One nappe, with `radius` at `origin`, widening along `axis`: origin + (radius + v tan(angle)) e(u) + v z.

    `half_angle` is in radians: a number, or a constant such as "pi/6" or "atan(1/2)". The radius may be zero.

    >>> Cone((0, 0, 0), (0, 0, 1), 1, "atan(1/2)").apex
    (Fraction(0, 1), Fraction(0, 1), Fraction(-2, 1))
    """

    _KIND, _ANGLES, _LENGTHS = "cone", (True, False), (False, True)

    def __init__(
        self,
        origin: Coordinates,
        axis: Coordinates,
        radius: RationalLike,
        half_angle: RationalLike,
        *,
        reference: Coordinates | None = None,
        left_handed: bool = False,
        domain: DomainLike = None,
    ) -> None:
        self._placement = Frame(origin, axis, reference, left_handed)
        with blame("radius"):
            self._radius = rational(radius)
        if self._radius < 0:
            raise InputError(f"radius must be positive, or zero at the apex, not {to_text(self._radius)}")
        with blame("half_angle"):
            self._angle = read_value(half_angle)
        if not compare_angles(ZERO, self._angle) < 0 < compare_angles(QUARTER_TURN, self._angle):
            raise InputError(f"half_angle must be between 0 and pi/2, in radians, not {self._angle}")
        self._bound(domain)

    @property
    def radius(self) -> Fraction:
        return self._radius

    @property
    def angle(self) -> Value:
        """The half-angle, in radians."""
        return self._angle

    @property
    def apex(self) -> tuple[Value, ...]:
        return tuple(map(exact_value, self._placement.place((ZERO, ZERO, -self._radius / self.slope))))

    @cached_property
    def slope(self) -> Number:
        """The tangent of the half-angle, as a lazy number."""
        cosine, sine = cos_sin(self._angle)
        return lazy(exact_value(sine / cosine))

    def meridian(self, v: Value) -> tuple[Number, Number]:
        return ZERO if v is self.apex_height else self._radius + self.slope * lazy(v), lazy(v)

    def meridian_normal(self, v: Value) -> tuple[Number, Number]:
        cosine, sine = cos_sin(self._angle)
        return cosine, -sine

    @cached_property
    def apex_height(self) -> Value:
        """The v of the apex."""
        return exact_value(-self._radius / self.slope)

    def _outward(self, squared_radius: Number, height: Number) -> int:
        radius = self._radius + self.slope * height
        return 1 if sign(radius) < 0 else sign(squared_radius - radius * radius)

    def _meridian_formula(self) -> tuple[Tree, Tree]:
        if closed_form(self._angle) is None:
            raise InputError("the cone has no formula, because its half-angle has no closed form")
        slope = self.slope if isinstance(self.slope, Fraction) else ("tan", tree_or_leaf(self._angle))
        return add(self._radius, multiply("v", slope)), "v"

    def _given(self) -> dict[str, Any]:
        return {"origin": self.origin, "axis": self.axis, "radius": self._radius, "half_angle": self._angle}

    def _whole_ranges(self) -> Sequence[Ends]:
        return WHOLE_TURN, (self.apex_height, None)


class Sphere(RoundSurface):
    """The points at `radius` from `centre`: centre + radius (e(u) cos v + z sin v), with v from -pi/2 to pi/2.

    >>> Sphere((0, 0, 0), 5).side((3, 4, "1e-40"))
    <Sign.POSITIVE: 1>
    """

    _KIND, _ANGLES = "sphere", (True, True)

    def __init__(
        self,
        centre: Coordinates,
        radius: RationalLike,
        *,
        axis: Coordinates = _UP,
        reference: Coordinates | None = None,
        left_handed: bool = False,
        domain: DomainLike = None,
    ) -> None:
        self._placement = Frame(centre, axis, reference, left_handed, ("centre", "axis"))
        self._radius = positive_length(radius, "radius")
        self._bound(domain)

    @property
    def centre(self) -> Point:
        return self._placement.origin

    @property
    def radius(self) -> Fraction:
        return self._radius

    def meridian(self, v: Value) -> tuple[Number, Number]:
        cosine, sine = cos_sin(v)
        return self._radius * cosine, self._radius * sine

    def meridian_normal(self, v: Value) -> tuple[Number, Number]:
        return cos_sin(v)

    def side_of(self, point: Vector) -> int:
        offset = self._placement.offset(point)
        return self._outward(dot(offset, offset), ZERO) * (-1 if self.left_handed else 1)

    def _outward(self, squared_radius: Number, height: Number) -> int:
        return sign(squared_radius + height * height - self._radius**2)

    def _meridian_formula(self) -> tuple[Tree, Tree]:
        return multiply(self._radius, ("cos", "v")), multiply(self._radius, ("sin", "v"))

    def _given(self) -> dict[str, Any]:
        return {"centre": self.centre, "radius": self._radius}

    def _options(self) -> dict[str, object]:
        return {**({} if self.axis == _UP else {"axis": self.axis}), **super()._options()}

    def _whole_ranges(self) -> Sequence[Ends]:
        return WHOLE_TURN, _LATITUDES


class Torus(RoundSurface):
    """The tube centre + (major + minor cos v) e(u) + minor sin v z, whose normal is e(u) cos v + z sin v.

    If `minor` is above `major` it crosses itself on the axis. `sheet` then keeps the "outer" sheet (the apple) or the
    "inner" one (the lemon); by default both are kept. The normal points out of each, and `side` is negative inside the
    one that is kept, or between the two.

    >>> Torus((0, 0, 0), (0, 0, 1), 3, 5, sheet="inner")(0, "pi")
    (Fraction(-2, 1), Fraction(0, 1), Fraction(0, 1))
    """

    _KIND, _ANGLES, _SIZES = "torus", (True, True), ("major", "minor")

    def __init__(
        self,
        centre: Coordinates,
        axis: Coordinates,
        major: RationalLike,
        minor: RationalLike,
        *,
        sheet: str | None = None,
        reference: Coordinates | None = None,
        left_handed: bool = False,
        domain: DomainLike = None,
    ) -> None:
        self._placement = Frame(centre, axis, reference, left_handed, ("centre", "axis"))
        self._major, self._minor = (
            positive_length(major, "the major radius"),
            positive_length(minor, "the minor radius"),
        )
        if sheet not in (None, "outer", "inner"):
            raise InputError(f'sheet must be "outer", "inner" or None, not {quote(sheet)}')
        if sheet == "inner" and self._minor <= self._major:
            raise InputError("only a torus whose minor radius is above its major has an inner sheet")
        self._sheet = sheet if self._minor > self._major else None
        self._bound(domain)

    @property
    def centre(self) -> Point:
        return self._placement.origin

    @property
    def major(self) -> Fraction:
        return self._major

    @property
    def minor(self) -> Fraction:
        return self._minor

    @property
    def sheet(self) -> str | None:
        return self._sheet

    def meridian(self, v: Value) -> tuple[Number, Number]:
        cosine, sine = cos_sin(v)
        is_pole = self._sheet is not None and any(v is end for end in self._latitudes)
        return ZERO if is_pole else self._major + self._minor * cosine, self._minor * sine

    def meridian_normal(self, v: Value) -> tuple[Number, Number]:
        return cos_sin(v)

    def _outward(self, squared_radius: Number, height: Number) -> int:
        rest = squared_radius + height * height + self._major**2 - self._minor**2
        if self._sheet is None:
            return sign(rest * rest - 4 * self._major**2 * squared_radius)
        return sign(rest + 2 * self._major * sqrt(squared_radius) * (1 if self._sheet == "inner" else -1))

    def _meridian_formula(self) -> tuple[Tree, Tree]:
        return add(self._major, multiply(self._minor, ("cos", "v"))), multiply(self._minor, ("sin", "v"))

    def _given(self) -> dict[str, Any]:
        return {"centre": self.centre, "axis": self.axis, "major": self._major, "minor": self._minor}

    def _options(self) -> dict[str, object]:
        return {**({"sheet": self._sheet} if self._sheet else {}), **super()._options()}

    @cached_property
    def _latitudes(self) -> Ends:
        if self._sheet is None:
            return WHOLE_TURN
        height = sqrt(self._minor**2 - self._major**2)
        top, bottom = angle_of(-self._major, height), angle_of(-self._major, -height)
        return (top, bottom) if self._sheet == "inner" else (turned(bottom, -1), top)

    def _whole_ranges(self) -> Sequence[Ends]:
        return WHOLE_TURN, self._latitudes
