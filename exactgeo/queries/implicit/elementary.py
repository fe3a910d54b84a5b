"""Exact equations of planes, cylinders, spheres, tori and cones. An axis may have any length, so no root is taken.

Each polynomial is irreducible for positive radii, which spares the proof that `Hypersurface` makes.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpz_mpoly

from exactgeo.algebra.numbers import over_common_denominator
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.lazy_arithmetic import exact_value
from exactgeo.errors import InputError
from exactgeo.shapes.elementary.surfaces import Cone, Cylinder, ElementarySurface, Sphere, Torus

Vector = Sequence[Fraction]


def equation_of(surface: ElementarySurface) -> fmpz_mpoly:
    """Return the equation of the whole surface: of both nappes of a cone, and of both sheets of a torus."""
    origin, axis = surface.origin, surface.frame.directions[2]
    if isinstance(surface, Sphere):
        return _sphere(origin, surface.radius)
    if isinstance(surface, Cylinder):
        return _cylinder(origin, axis, surface.radius)
    if isinstance(surface, Torus):
        return _torus(origin, axis, surface.major, surface.minor)
    if not isinstance(surface, Cone):
        return _plane(origin, axis)
    slope = surface.slope / surface.frame.lengths[2]
    if isinstance(rise := exact_value(slope), Fraction):
        return _cone(origin, axis, surface.radius, rise)
    if surface.radius or not isinstance(square := exact_value(slope * slope), Fraction):
        raise InputError("the cone's equation has irrational coefficients; the cone's own side() needs none")
    offset, _ = _scaled(origin)
    height, norm = _height(offset, axis)
    spread = _squared(offset) * norm - height**2
    return _primitive(spread * square.denominator - height**2 * (norm * square.numerator))


def _plane(point: Vector, normal: Sequence[Fraction | int]) -> fmpz_mpoly:
    offset, _ = _scaled(point)
    return _primitive(_height(offset, normal)[0])


def _sphere(centre: Vector, radius: Fraction) -> fmpz_mpoly:
    offset, (r,) = _scaled(centre, radius)
    return _primitive(_squared(offset) - r * r)


def _cylinder(point: Vector, axis: Sequence[int], radius: Fraction) -> fmpz_mpoly:
    offset, (r,) = _scaled(point, radius)
    height, norm = _height(offset, axis)
    return _primitive((_squared(offset) - r * r) * norm - height * height)


def _torus(centre: Vector, axis: Sequence[int], major: Fraction, minor: Fraction) -> fmpz_mpoly:
    offset, (big, small) = _scaled(centre, major, minor)
    (height, norm), squared = _height(offset, axis), _squared(offset)
    return _primitive(
        (squared + big * big - small * small) ** 2 * norm - (squared * norm - height**2) * (4 * big * big)
    )


def _cone(point: Vector, axis: Sequence[int], radius: Fraction, slope: Fraction) -> fmpz_mpoly:
    """Return both nappes of the cone whose radius at p is radius + slope * axis · (p - point). `slope` is not 0."""
    offset, (r,) = _scaled(point, radius)
    (height, norm), (rise, run) = _height(offset, axis), slope.as_integer_ratio()
    return _primitive((_squared(offset) * norm - height**2) * (run * run) - (height * rise + r * run) ** 2 * norm)


def _scaled(point: Vector, *lengths: Fraction) -> tuple[list[fmpz_mpoly], list[int]]:
    """Return (x, y, z) - point and the lengths, all times their common denominator."""
    integers, scale = over_common_denominator([*point, *lengths])
    return [x * scale - c for x, c in zip(rings.integer_ring(3).gens(), integers)], integers[3:]


def _height(offset: Sequence[fmpz_mpoly], axis: Sequence[Fraction | int]) -> tuple[fmpz_mpoly, int]:
    (a, b, c), _ = over_common_denominator(axis)
    return offset[0] * a + offset[1] * b + offset[2] * c, a * a + b * b + c * c


def _squared(offset: Sequence[fmpz_mpoly]) -> fmpz_mpoly:
    x, y, z = offset
    return x * x + y * y + z * z


def _primitive(polynomial: fmpz_mpoly) -> fmpz_mpoly:
    return polynomial.primitive()[1]
