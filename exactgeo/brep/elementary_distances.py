"""How far rational spans stray from planes, cylinders, cones, spheres and tori, in closed form.

Let z be a point's height along the axis, and ρ its distance from it. Each surface is a = b, where b is a multiple of ρ
and a is a polynomial. Along a span, a, ρ² and f = a² - b² are quotients of polynomials, which their Bernstein
coefficients enclose, and a - b = f / (a + b). On a span that lies in the surface f cancels, so it needs no subdivision.

| Surface | a | b | Distance |
|---|---|---|---|
| Cylinder, cone | r + z tan α | ρ | |a - b| cos α, and then the way back to the apex |
| Sphere | r | ρ, from the centre | |a - b| |
| Torus | ρ² + z² + R² - r² | ±2 R ρ, a sign a sheet | |√(r² + a - b) - r|, or the way to a pole of the sheet |
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactgeo.algebra.numbers import to_double
from exactgeo.algebra.reals.ball_arrays import Balls, Doubles, convolution, hypot
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import ball_of
from exactgeo.brep.ball_nets import Indices, quotient_range, rounded_points, scaled, unit_vectors
from exactgeo.shapes.elementary.frames import Point
from exactgeo.shapes.elementary.surfaces import Cone, ElementarySurface, Plane, Sphere, Torus

_ZERO = Fraction(0)


def family_of(surface: ElementarySurface) -> type:
    """Return a class that stands for those surfaces which one formula serves."""
    return Plane if isinstance(surface, Plane) else Torus if isinstance(surface, Torus) else Cone


class ElementaryTable:
    """Surfaces of one family, in balls."""

    def __init__(self, surfaces: Sequence[ElementarySurface], origin: Point) -> None:
        self._family = family_of(surfaces[0])
        self._origins = rounded_points((each.origin for each in surfaces), origin)
        has_axis = np.array([not isinstance(each, Sphere) for each in surfaces])
        self._axes = unit_vectors([each.axis for each in surfaces]).rearranged(lambda x: x * has_axis)
        self._radii, self._majors, self._minors = (
            Balls(np.array([to_double(getattr(each, name, _ZERO)) for each in surfaces]))
            for name in ("radius", "major", "minor")
        )
        self._slopes = Balls(*np.array([_slope(each) for each in surfaces]).T)
        self._sheets = np.array([getattr(each, "sheet", None) or "" for each in surfaces])
        # Rounding is in proportion to these.
        self.sizes: Doubles = abs(self._origins.middle).max(axis=0) + (self._radii + self._majors + self._minors).middle

    def distances(self, nets: Balls, which: Indices) -> tuple[Doubles, Doubles]:
        """Return bounds that hold for the distance of every point of each span from its surface. NaN is no bound."""
        rows, axis = scaled(nets), self._axes[:, which]
        weight = rows[:, 3]
        offset = rows[:, :3] - self._origins[:, which] * rows[:, 3:]
        height = _total(offset * axis)
        if self._family is Plane:
            return _sizes(quotient_range(height, weight))
        radial = offset - axis * height[:, None]
        square, squared_weight = _total(convolution(radial, radial)), convolution(weight, weight)
        radius = quotient_range(square, squared_weight).sqrt()
        if self._family is Cone:
            slope = self._slopes[which]
            top = self._radii[which] * weight + slope * height
            wanted, secant = quotient_range(top, weight), hypot(Balls(1.0), slope)
            excess = _difference(wanted, radius, quotient_range(convolution(top, top) - square, squared_weight))
            beyond = (-(radius * slope + wanted / slope)).positive_part().where(slope.middle > 0, Balls(0.0))
            return _sizes(hypot(excess, beyond) / secant)
        major, minor = self._majors[which], self._minors[which]
        top = square + convolution(height, height) + (major * major - minor * minor) * squared_weight
        twice = major + major
        quartic = convolution(top, top) - twice * twice * convolution(square, squared_weight)
        a, f = quotient_range(top, squared_weight), quotient_range(quartic, convolution(squared_weight, squared_weight))
        level = quotient_range(height, weight)
        return self._from_sheets(
            which, radius, level, [_difference(a, b, f) for b in (twice * radius, -twice * radius)]
        )

    def _from_sheets(self, which: Indices, radius: Balls, level: Balls, powers: list[Balls]) -> tuple[Doubles, Doubles]:
        """A sheet is an arc of its meridian circle. The foot is on it if ρ r ± R h is not negative, at the height h."""
        major, minor, sheets = self._majors[which], self._minors[which], self._sheets[which]
        heights = [power / ((minor * minor + power).sqrt() + minor) for power in powers]
        (low, high), (inner_low, inner_high) = map(_sizes, heights)
        is_inner = sheets == "inner"
        height = heights[1].where(is_inner, heights[0])
        side, rise = radius * minor + (-major).where(is_inner, major) * height, (minor * minor - major * major).sqrt()
        pole = _sizes(hypot(radius, level.where(level.middle > 0, -level) - rise))
        least, most = _sizes(height)
        least = np.where(side.is_negative & (level.is_positive | level.is_negative), pole[0], least)
        most = np.where(side.is_positive, most, pole[1])
        return (
            np.where(sheets == "", np.minimum(low, inner_low), least),
            np.where(sheets == "", np.fmin(high, inner_high), most),
        )


def _slope(surface: ElementarySurface) -> tuple[float, float]:
    if not isinstance(surface, Cone):
        return 0.0, 0.0
    with working(128):
        slope = ball_of(surface.angle).tan()
    return float(slope.mid()), 2 * float(slope.rad())


def _total(rows: Balls) -> Balls:
    return rows[:, 0] + rows[:, 1] + rows[:, 2]


def _sizes(values: Balls) -> tuple[Doubles, Doubles]:
    """Return the least and the greatest absolute value."""
    lower, upper = values.lower, values.upper
    return np.fmax(np.fmax(lower, -upper), 0.0), np.maximum(upper, -lower)


def _difference(a: Balls, b: Balls, squares: Balls) -> Balls:
    """Return the narrower of two enclosures of a - b, given a² - b²."""
    plain, divided = a - b, squares / (a + b)
    return divided.where(divided.radius < plain.radius, plain)
