"""Queries on NumPy arrays, compiled and on every core. Their answers are as exact as single queries'."""

from exactgeo.batch.distance import distances, separated
from exactgeo.batch.enclosures import enclose
from exactgeo.batch.hypersurfaces import sides
from exactgeo.batch.predicates import signs
from exactgeo.batch.rays import first_hits
from exactgeo.batch.signed import signed_distances
from exactgeo.batch.winding import Classifications, classify

__all__ = [
    "Classifications",
    "classify",
    "distances",
    "enclose",
    "first_hits",
    "separated",
    "sides",
    "signed_distances",
    "signs",
]
