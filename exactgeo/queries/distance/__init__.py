"""Distance, clearance, collision and deviation.

`bodies` cuts each argument into parts. `doubles` hands them to the kernel, and `search` settles what that declines.
For surfaces, `level_sets`, `dividing` and `surface_contacts` help them. `deviation` is the search of `hausdorff`.
"""

from exactgeo.queries.distance.custom import ConvexSet, CustomCurve
from exactgeo.queries.distance.hulls import Ellipsoid, arc_length_bound, ellipsoid_hull
from exactgeo.queries.distance.queries import collide, distance, separated
from exactgeo.queries.distance.results import Clearance, Distance

__all__ = [
    "Clearance",
    "ConvexSet",
    "CustomCurve",
    "Distance",
    "Ellipsoid",
    "arc_length_bound",
    "collide",
    "distance",
    "ellipsoid_hull",
    "separated",
]
