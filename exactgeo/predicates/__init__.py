"""The classical geometric predicates, and the functions with which to write a `Predicate` of your own."""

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
