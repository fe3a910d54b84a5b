"""The classical geometric predicates, and the functions with which to write a `Predicate` of your own.

`propagation.py` derives how errors pass through a formula. `box_bound.py` applies that to a box, and `filters.py`
writes from it the one filter that Python, Numba and C all run. Behind the filter, quotients are cleared and square
roots are eliminated by squaring, so each root doubles the degree.
"""

from exactgeo.predicates.classical import (
    compare_distances2d,
    compare_distances3d,
    incircle,
    insphere,
    line_plane_side,
    orient2d,
    orient3d,
    three_planes_side,
    weighted_incircle,
    weighted_insphere,
)
from exactgeo.predicates.terms import det, sqrt

__all__ = [
    "compare_distances2d",
    "compare_distances3d",
    "det",
    "incircle",
    "insphere",
    "line_plane_side",
    "orient2d",
    "orient3d",
    "sqrt",
    "three_planes_side",
    "weighted_incircle",
    "weighted_insphere",
]
