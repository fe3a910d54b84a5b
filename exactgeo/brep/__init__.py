"""Solids in boundary representation: their topology, their gaps, their trimmed faces, and the queries on them."""

from exactgeo.brep.solid import Solid, SolidFace
from exactgeo.queries.dispatch import register

register(Solid, "exactgeo.brep.classification", "classify")
for _kind in (Solid, SolidFace):
    register(_kind, "exactgeo.brep.rays", "hits", "first_hit")
    register(_kind, "exactgeo.brep.point_distances", "signed_distance", "nearest")
    register(_kind, "exactgeo.brep.clearance", "distance_between", "clearance_between")
