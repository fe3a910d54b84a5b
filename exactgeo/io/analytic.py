"""Exact equations of planes, cylinders, spheres, tori and cones. An axis may have any length, so no root is taken.

Each polynomial is irreducible for positive radii, which spares the proof that `Hypersurface` makes.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exactgeo.algebra.numbers import over_common_denominator
from exactgeo.algebra.polynomials import rings
from exactgeo.queries.implicit.hypersurface import Hypersurface, proved_hypersurface

Vector = Sequence[Fraction]


def plane(point: Vector, normal: Sequence[Fraction | int]) -> Hypersurface:
    offset, _ = _scaled(point)
    return _surface(_height(offset, normal)[0])


def sphere(centre: Vector, radius: Fraction) -> Hypersurface:
    offset, (r,) = _scaled(centre, radius)
    return _surface(_squared(offset) - r * r)


def cylinder(point: Vector, axis: Sequence[int], radius: Fraction) -> Hypersurface:
    offset, (r,) = _scaled(point, radius)
    height, norm = _height(offset, axis)
    return _surface((_squared(offset) - r * r) * norm - height * height)


def torus(centre: Vector, axis: Sequence[int], major: Fraction, minor: Fraction) -> Hypersurface:
    offset, (big, small) = _scaled(centre, major, minor)
    (height, norm), squared = _height(offset, axis), _squared(offset)
    return _surface((squared + big * big - small * small) ** 2 * norm - (squared * norm - height**2) * (4 * big * big))


def cone(point: Vector, axis: Sequence[int], radius: Fraction, slope: Fraction) -> Hypersurface:
    """Return both nappes of the cone whose radius at p is radius + slope * axis · (p - point). `slope` is not 0."""
    offset, (r,) = _scaled(point, radius)
    (height, norm), (rise, run) = _height(offset, axis), slope.as_integer_ratio()
    return _surface((_squared(offset) * norm - height**2) * (run * run) - (height * rise + r * run) ** 2 * norm)


def _scaled(point: Vector, *lengths: Fraction) -> tuple[list[Any], list[int]]:
    """Return (x, y, z) - point and the lengths, all times their common denominator."""
    integers, scale = over_common_denominator([*point, *lengths])
    return [x * scale - c for x, c in zip(rings.integer_ring(3).gens(), integers)], integers[3:]


def _height(offset: Sequence[Any], axis: Sequence[Any]) -> tuple[Any, int]:
    (a, b, c), _ = over_common_denominator(axis)
    return offset[0] * a + offset[1] * b + offset[2] * c, a * a + b * b + c * c


def _squared(offset: Sequence[Any]) -> Any:
    x, y, z = offset
    return x * x + y * y + z * z


def _surface(polynomial: Any) -> Hypersurface:
    return proved_hypersurface(polynomial.primitive()[1], None)
