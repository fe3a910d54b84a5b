"""Pictures. They are drawn in floating point, and prove nothing. Importing this loads no Matplotlib."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from exactgeo.errors import InputError, quote

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from exactgeo.drawing.canvas import Target

# For a class's name, the module here and its function(thing, target, **options), which returns the axes.
_PAINTERS = {
    "ConvexDomain": "curves.paint_domain",
    "Parameters": "curves.paint_parameters",
    "BezierNet": "nets.paint_net",
    "BezierSimplex": "nets.paint_simplex",
    "Basis": "enclosures.paint_basis",
    "Enclosure": "enclosures.paint_enclosure",
    "Decomposition": "polytopes.paint_decomposition",
    "Hypersurface": "regions.paint_regions",
    "Predicate": "predicates.paint_wrong_signs",
    "Intersection": "meetings.paint_intersection",
    "SurfaceIntersection": "branches.paint_branches",
    "Nearest": "meetings.paint_nearest",
    "Distance": "distances.paint_distance",
    "SignedDistance": "distances.paint_signed_distance",
    "Clearance": "distances.paint_clearance",
    "Hausdorff": "distances.paint_hausdorff",
    "Ellipsoid": "distances.paint_ellipsoid",
    "Polytope": "polytopes.paint_polytope",
    "Solid": "solids.paint_solid",
    "SolidSignedDistance": "solids.paint_signed_distance",
    "SolidFace": "solids.paint_face",
    "Shape": "shapes.paint_shape",
    "Spline": "graphs.paint_spline",
    "Polynomial": "graphs.paint_polynomial",
    **dict.fromkeys(("Algebraic", "Interval", "Extremum", "CriticalValues"), "graphs.paint_on_line"),
    "Classification": "scenes.paint_classification",
    "Location": "scenes.paint_location",
    "Hits": "scenes.paint_hits",
    **dict.fromkeys(("RayHits", "FirstHit"), "scenes.paint_ray_hits"),
    "Model": "scenes.paint_model",
    **dict.fromkeys(("tuple", "list", "dict"), "scenes.paint_several"),
}


def plot(thing: object, ax: Target = None, **options: object) -> Axes:
    """Draw a shape or a result, and return the axes. `ax` is Matplotlib's axes or figure; by default a new one.

    It also takes a point, a model, or a list of things. A spline or a polynomial in one variable is drawn as its graph.
    A plane `Hypersurface` shows its sign regions, within `box=` if given, a decomposition shows the polytope beside its
    summands, and an enclosure takes `beside=[others]`.
    """
    from exactgeo.drawing.canvas import require_matplotlib

    require_matplotlib()
    for kind in type(thing).__mro__:
        if kind.__name__ in _PAINTERS:
            module, function = _PAINTERS[kind.__name__].split(".")
            axes: Axes = getattr(import_module(f"{__name__}.{module}"), function)(thing, ax, **options)
            return axes
    raise InputError(f"there is no picture of {quote(thing)}")
