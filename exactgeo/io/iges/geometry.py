"""The shape that each of IGES's curves and surfaces becomes, once its matrices have moved it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from operator import mul, sub
from typing import NamedTuple

from exactgeo.algebra.expressions.trees import ONE, ZERO
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.constants import sqrt
from exactgeo.errors import InputError, UnreadError
from exactgeo.io import notes
from exactgeo.io.closure import rays_agree
from exactgeo.io.elementary import with_equation
from exactgeo.io.model import Storable
from exactgeo.io.reading import Reals, whole_number
from exactgeo.io.splines import Point, overshoots, polyline, restricted, spline
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.conics import Conic
from exactgeo.shapes.elementary.surfaces import Plane
from exactgeo.shapes.open_conics import OpenConic
from exactgeo.shapes.splines.knots import Basis

_AXES = ((ONE, ZERO, ZERO), (ZERO, ONE, ZERO), (ZERO, ZERO, ONE))
# A shape, and whether it was rounded.
Made = tuple[Storable, bool]


class Motion(NamedTuple):
    """The map p -> rows p + offset, as the file gives it, whether or not the rows are exactly orthonormal."""

    rows: tuple[Point, ...] = _AXES
    offset: Point = (ZERO, ZERO, ZERO)

    def vector(self, vector: Sequence[Fraction]) -> Point:
        if self.rows is _AXES:
            return tuple(vector)
        return tuple(sum(map(mul, row, vector), ZERO) for row in self.rows)

    def point(self, point: Sequence[Fraction]) -> Point:
        return tuple(point) if self is STILL else tuple(x + step for x, step in zip(self.vector(point), self.offset))

    def after(self, first: Motion) -> Motion:
        if self is STILL or first is STILL:
            return first if self is STILL else self
        return Motion(tuple(zip(*map(self.vector, zip(*first.rows)))), self.point(first.offset))


STILL = Motion()


class Cursor:
    """Takes an entity's parameters in turn. One that is left out is zero. `notes` gathers what qualifies its shape."""

    def __init__(self, values: list[str], reals: Reals, resolution: Fraction | None = None) -> None:
        self._values, self._reals, self._at = values, reals, 0
        self.resolution = resolution
        self.notes: list[str] = []

    def pad(self, count: int) -> None:
        """Let the parameters end early, before the first `count` are all given."""
        self._values = self._values + [""] * (count - len(self._values))

    def take(self, count: int) -> list[str]:
        if count < 0:
            raise InputError("a count is negative")
        self._at += count
        if self._at > len(self._values):
            raise InputError(f"it needs at least {self._at} parameters, but has {len(self._values)}")
        return self._values[self._at - count : self._at]

    def wholes(self, count: int) -> list[int]:
        return [whole_number(text or "0") for text in self.take(count)]

    def reals(self, count: int) -> list[Fraction]:
        return [self._reals[text.upper().replace("D", "E") or "0"] for text in self.take(count)]

    def points(self, count: int, motion: Motion) -> list[Point]:
        values = self.reals(3 * count)
        return list(map(motion.point, zip(values[::3], values[1::3], values[2::3])))

    def motion(self) -> Motion:
        rows = [self.reals(4) for _ in range(3)]
        return Motion(tuple(tuple(row[:3]) for row in rows), tuple(row[3] for row in rows))


def _last_ray(cursor: Cursor, conic: Conic, first: Point, last: Point) -> Point:
    if rays_agree(conic, first, last, cursor.resolution):
        cursor.notes.append(notes.CLOSED)
        return first
    return last


def _circular_arc(cursor: Cursor, motion: Motion, _: int, approximate: bool) -> Made:
    conic, last = circle_and_end(cursor, motion)
    return conic.between_rays((ONE, ZERO), last, approximate)


def circle_and_end(cursor: Cursor, motion: Motion) -> tuple[Conic, Point]:
    """Return a circular arc's circle and its last ray. The start gives the radius, and the end only a direction."""
    z, cx, cy, sx, sy, ex, ey = cursor.reals(7)
    x, y, dx, dy = sx - cx, sy - cy, ex - cx, ey - cy
    if not x and not y:
        raise UnreadError("its radius is zero")
    conic = Conic(motion.point((cx, cy, z)), motion.vector((x, y, ZERO)), motion.vector((-y, x, ZERO)))
    norm = x * x + y * y
    return conic, _last_ray(cursor, conic, (ONE, ZERO), ((x * dx + y * dy) / norm, (x * dy - y * dx) / norm))


def _conic_arc(cursor: Cursor, motion: Motion, _: int, approximate: bool) -> Made:
    """Completing the square turns the equation into a p^2 + k q^2 = level, along the axes (1, 0) and (-shear, 1)."""
    a, b, c, d, e, f, z, *ends = cursor.reals(11)
    if (determinant := 4 * a * c - b * b) <= 0:
        return _open_arc((a, b, c, d, e, f), z, ends, motion, approximate)
    cx, cy = (b * e - 2 * c * d) / determinant, (b * d - 2 * a * e) / determinant
    level, shear, k = -f - (d * cx + e * cy) / 2, b / (2 * a), determinant / (4 * a)
    if level * a <= 0:
        raise UnreadError("its equation has one real point, or none")
    axes = motion.vector(_AXES[0]), motion.vector((-shear, ONE, ZERO))
    first, last = ((x - cx + shear * (y - cy), y - cy) for x, y in (ends[:2], ends[2:]))
    conic = Conic(motion.point((cx, cy, z)), *axes, a / level, k / level)
    return conic.between_rays(first, _last_ray(cursor, conic, first, last), approximate)


def _open_arc(equation: Point, z: Fraction, ends: Sequence[Fraction], motion: Motion, approximate: bool) -> Made:
    """Return a parabola's or a hyperbola's arc. An end off the conic stands for the point at its level.

    Along axes in which the equation has no mixed term, it is a p^2 + k q^2 + g p + h q + f = 0, and a is not zero.
    """
    a, b, c, d, e, f = equation
    if not (a or b or c):
        raise UnreadError("its equation is that of a line")
    first = (ONE, ZERO) if a else (ZERO, ONE) if c else (ONE, ONE)
    second = -(b * first[0] + 2 * c * first[1]), 2 * a * first[0] + b * first[1]
    (a, g), (k, h) = ((a * x * x + b * x * y + c * y * y, d * x + e * y) for x, y in (first, second))
    area = first[0] * second[1] - first[1] * second[0]
    centre = [-g / (2 * a), -h / (2 * k) if k else ZERO]
    level = -f - (g * centre[0] + h * centre[1]) / 2
    if not (level if k else h):
        raise UnreadError("its equation is that of two lines")
    centre[1] = centre[1] if k else level / h
    ps = [(x * second[1] - y * second[0]) / area - centre[0] for x, y in (ends[:2], ends[2:])]
    qs = [(y * first[0] - x * first[1]) / area - centre[1] for x, y in (ends[:2], ends[2:])]
    origin = motion.point((*(centre[0] * x + centre[1] * y for x, y in zip(first, second)), z))
    p, q = (motion.vector((*axis, ZERO)) for axis in (first, second))
    if not k:
        conic, levels = OpenConic(origin, tuple(-4 * a / h * x for x in q), p, False), ps
    else:
        if level * a < 0:
            a, k, p, q, ps, qs = k, a, q, p, qs, ps
        if ps[0] * ps[1] <= 0:
            raise InputError("its ends are not on one branch of its hyperbola")
        major, minor = sqrt(level / a) * (1 if ps[0] > 0 else -1), sqrt(-level / k)
        conic = OpenConic(origin, tuple(x * major for x in p), tuple(x * minor for x in q), True)
        levels = [each / minor for each in qs]  # type: ignore[misc]
    if levels[0] == levels[1]:
        raise UnreadError("its ends are the same")
    return conic.between_levels(levels[0], levels[1], approximate)


def _copious_data(cursor: Cursor, motion: Motion, form: int, _: bool) -> Made:
    if form not in (11, 12, 13, 63):
        raise UnreadError("it is a set of points or a drafting mark, and not a curve")
    layout, count = cursor.wholes(2)
    if count in (0, 1):
        raise UnreadError("it has fewer than two points")
    if layout == 1:
        (z,), flat = cursor.reals(1), cursor.reals(2 * count)
        return polyline([motion.point((x, y, z)) for x, y in zip(flat[::2], flat[1::2])]), False
    if layout not in (2, 3):
        raise InputError(f"the layout of its points must be 1, 2 or 3, not {layout}")
    return polyline(cursor.points(count * (layout - 1), motion)[:: layout - 1]), False


def _plane(cursor: Cursor, motion: Motion, _: int, __: bool) -> Made:
    *normal, level = cursor.reals(4)
    if (axis := next((i for i in range(3) if normal[i]), None)) is None:
        raise InputError("its normal is zero")
    along = [
        motion.vector(list(map(sub, _AXES[i], (x * normal[i] / normal[axis] for x in _AXES[axis]))))
        for i in range(3)
        if i != axis
    ]
    if not any(moved := rings.cross_product(along)):
        raise UnreadError("its matrix flattens it")
    is_flipped = sum(map(mul, moved, motion.vector(normal))) < 0
    origin = motion.point([x * level / normal[axis] for x in _AXES[axis]])
    return with_equation(Plane(origin, [-x for x in moved] if is_flipped else moved)), False


def _spline(cursor: Cursor, motion: Motion, axes: int) -> Made:
    sizes, degrees = [last + 1 for last in cursor.wholes(axes)], cursor.wholes(axes)
    polynomial = cursor.wholes(3 + axes)[2]
    bases = [Basis.read(degree, cursor.reals(size + degree + 1), size) for size, degree in zip(sizes, degrees)]
    count = sizes[0] * (sizes[1] if axes == 2 else 1)
    weights, points = cursor.reals(count), cursor.points(count, motion)
    order = [i for first in range(sizes[0]) for i in range(first, count, sizes[0])]  # IGES runs along u first.
    # The flag only describes the weights, so it is believed only if they bear it out.
    plain = polynomial == 1 and weights.count(weights[0]) == count
    shape = spline(bases, [points[i] for i in order], None if plain else [weights[i] for i in order])
    if overshoots(shape, ranges := [cursor.reals(2) for _ in bases]):
        cursor.notes.append(notes.CLIPPED)
    return restricted(shape, ranges), False


# By type, each takes the parameters, the motion, the form, and whether it may round.
MAKERS: dict[int, Callable[[Cursor, Motion, int, bool], Made]] = {
    100: _circular_arc,
    104: _conic_arc,
    106: _copious_data,
    108: _plane,
    110: lambda cursor, motion, *_: (Bezier(cursor.points(2, motion)), False),
    116: lambda cursor, motion, *_: (cursor.points(1, motion)[0], False),
    126: lambda cursor, motion, *_: _spline(cursor, motion, 1),
    128: lambda cursor, motion, *_: _spline(cursor, motion, 2),
}
