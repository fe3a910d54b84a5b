"""The spline surfaces of the real CAD files, and exact points near them."""

import math
from fractions import Fraction
from functools import cache

import exactgeo as eg
from tests.support import shared_file

FILES = [
    "as1-oc-214.stp",
    "dm1-id-214.stp",
    "rhino_boxed_sphere.step",
    "single_rounded_cube.iges",
    "solidworks_featuretype.step",
    "splinelib_test_one.iges",
    "teapot.bpt",
]


@cache
def spline_surfaces(file, name=None):
    shapes = eg.read(shared_file(f"files/{file}")).shapes
    chosen = shapes.values() if name is None else [shapes.get(name) or shapes[f"#{name}"]]
    return [shape for shape in chosen if isinstance(shape, eg.NURBSSurface | eg.BezierPatch)]


def size_of(surface):
    return Fraction(math.hypot(*(max(x) - min(x) for x in zip(*(p for row in surface.points for p in row)))))


def off_surface(surface, draw, heights):
    """Return points along the normal at one place, at these shares of the size. The normal is by differences."""
    u, v = (a + (b - a) * Fraction(draw.randrange(5000, 95000), 100003) for a, b in surface.domain)
    point, h = surface(u, v), Fraction(1, 10**30)
    su, sv = ([float((b - a) / h) for a, b in zip(point, surface(*at))] for at in ((u + h, v), (u, v + h)))
    normal = [su[k - 2] * sv[k - 1] - su[k - 1] * sv[k - 2] for k in range(3)]
    step = [size_of(surface) * Fraction(x / math.hypot(*normal)) for x in normal]
    return [tuple(x + height * n for x, n in zip(point, step)) for height in heights]
