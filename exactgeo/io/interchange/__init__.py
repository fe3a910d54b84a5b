"""Curves and surfaces of other libraries: taken exactly, and given back in doubles."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType
from typing import Any

from exactgeo.brep.solid import Solid
from exactgeo.errors import InputError, quote
from exactgeo.io.interchange.common import Convertible
from exactgeo.shapes.bezier import Bezier, BezierPatch
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.path import Path
from exactgeo.shapes.rounding import with_rational_net
from exactgeo.shapes.shape import inner_box
from exactgeo.shapes.spline import Spline
from exactgeo.shapes.splines.tensor import grid_of

# Each library's module here is imported when it is first needed.
_MODULES = {
    "scipy": "scipy_splines",
    "geomdl": "geomdl_splines",
    "bezier": "bezier_curves",
    "svgpathtools": "svg_paths",
    "OCP": "opencascade",
}
_TARGETS = {
    "scipy.BSpline": "to_bspline",
    "scipy.BPoly": "to_bpoly",
    "geomdl": "to_geomdl",
    "bezier": "to_bezier",
    "svgpathtools": "to_svgpathtools",
    "OCP": "to_occ",
}


def from_library(thing: object) -> Convertible | Parametric | FramedSurface | Solid:
    """Return the shape that an object of SciPy, geomdl, `bezier`, svgpathtools or OpenCascade holds, exactly.

    - Shapes here do not extrapolate, and SciPy's objects are made with `extrapolate=False`.
    - A rational geomdl object comes in from the homogeneous points that it evaluates, divided exactly. Its `ctrlpts`
      are those quotients rounded. A trimmed surface is refused.
    - An `Arc` of svgpathtools is irrational as a rule, and its segment is then a `Parametric`.
    - OpenCascade's lines and conics, in the plane or in space, and its elementary and swept surfaces convert too,
      trimmed or not, but not back. A line, a parabola or a hyperbola is an unbounded `Parametric`, and a whole circle
      or ellipse a `Path` of quarters. A cone's v is along its axis. A range within 10⁻¹⁴ of a turn, or of a pole, is
      taken to reach it.
    - OpenCascade unrolls a copy of a periodic spline. It computes the knots outside the period in floating point, as it
      does to evaluate.

    `eg.from_library(shape)` takes a `TopoDS_Solid`, or a `TopoDS_Shape` that holds just one, as a Boolean operation
    returns. So a kernel's result can be judged with no file in between. Each double is taken as it is, after the kernel
    has applied the shape's location. Faces, edges and vertices are named by their numbers in `TopExp::MapShapes`,
    from 1. Collapsed edges are left out. The uncertainty, which the audit holds it to, is the kernel's greatest
    tolerance of a vertex. Offset geometry is refused.

    >>> from scipy.interpolate import BSpline
    >>> from_library(BSpline([0, 0, 1, 1], [(0, 0), (0.5, 2)], 1))
    NURBS(1, [0, 0, 1, 1], [[0, 0], ['1/2', 2]])
    """
    for kind in type(thing).__mro__:
        library = kind.__module__.partition(".")[0]
        if library in _MODULES and (convert := _module(library).SOURCES.get(kind.__name__)):
            shape: Convertible = convert(thing)
            return shape
    known = "; ".join(f"{library}'s {', '.join(_module(library).SOURCES)}" for library in _MODULES)
    raise InputError(f"cannot convert {quote(thing)}; what converts is {known}")


def to_library(shape: Convertible | Parametric, target: str) -> Any:
    """Return a shape as another library's object, with each number rounded to the nearest double.

    `target` is "scipy.BSpline", "scipy.BPoly", "geomdl", "bezier", "svgpathtools" or "OCP". A shape that the target
    could only approximate raises `InputError`.

    Parameters are kept, except by `bezier` and svgpathtools, which run over [0, 1]. A shape with two knots that round
    to the same double is refused. The targets take these shapes:

    - SciPy: Curves without weights, and `Spline`s.
    - geomdl: Curves and surfaces.
    - `bezier`: One piece without weights.
    - svgpathtools: Planar curves and paths of polynomial pieces up to degree 3, and rational arcs of ellipses.
    - OCP: Curves with 2 or 3 coordinates and surfaces with 3, as B-splines.

    >>> to_library(Bezier([(0, 0), ("1/3", 2)]), "scipy.BSpline")(1)
    array([0.33333333, 2.        ])
    """
    if not isinstance(target, str) or target not in _TARGETS:
        raise InputError(f"target must be one of {', '.join(_TARGETS)}, not {quote(target)}")
    if not isinstance(shape, Bezier | BezierPatch | NURBS | NURBSSurface | Spline | Path | Parametric):
        raise InputError(f"shape must be a curve, a surface or a Spline, not {quote(shape)}")
    if shape.symbols:
        raise InputError(f"numbers are needed, but the symbols {', '.join(shape.symbols)} are left; use subs")
    convert = getattr(_module(target.partition(".")[0]), _TARGETS[target])
    if isinstance(shape, Parametric):
        shape = shape.to_bezier() if target in ("bezier", "svgpathtools") else _on_its_domain(shape)
    return convert(with_rational_net(shape))


def _on_its_domain(shape: Parametric) -> NURBS | NURBSSurface:
    net = shape.to_bezier()
    knots = [
        [a] * (n + 1) + [b] * (n + 1)
        for n, (a, b) in zip([basis.degree for basis in grid_of(net).bases], inner_box(shape))
    ]
    if isinstance(net, Bezier):
        return NURBS(net.degree, knots[0], net.points, net.weights)
    return NURBSSurface(net.degrees, knots, net.points, net.weights)


def _module(library: str) -> ModuleType:
    return import_module(f"{__name__}.{_MODULES[library]}")
