"""Every shape against every query: each answers, unless the question has no meaning for it."""

import pytest

import exactgeo as eg
from tests.release.samples import QUERIES, SHAPES

ROOT = eg.Algebraic(2).sqrt()
LOOP = eg.Bezier([(0, 0), (3, 2), (-1, 2), (2, 0)])
CROSSING = eg.self_intersections(LOOP).crossings[0]
TRIMMED = {
    "trimmed bezier": SHAPES["bezier"].restrict(ROOT / 8, ROOT / 2),
    "closed trimmed bezier": LOOP.restrict(CROSSING.s, CROSSING.t),
    "trimmed space path": SHAPES["space path"].restrict("1/5", ROOT),
    "trimmed formula": SHAPES["rational formula"].restrict(-ROOT / 2, 1),
    "trimmed patch": SHAPES["patch"].restrict(u=(0, ROOT / 2)),
}
EVERY = SHAPES | TRIMMED

OF_CURVES = {"inflections", "cusps", "arc_length_bound"}
OF_PLANE_CURVES = {"curvature_keeps_sign"}
OF_SPACE_CURVES = {"torsion_zeros", "torsion_keeps_sign"}
OF_CLOSED_CURVES = {"classify", "batch.classify", "area"}
OF_FORMULAS = {"implicitize", "distance", "separated", "collide", "arc_length_bound", "batch.distances"}
OF_ANY_CURVE = {
    "first_hit",
    "intersect",
    "self_intersections",
    "nearest",
    "locate",
    "classify",
    "batch.classify",
    "area",
    "inflections",
    "cusps",
}


def has_meaning(name, query):
    shape = EVERY[name]
    is_curve, is_plane = isinstance(shape, eg.Curve), shape.dimension == 2
    if name == "unbounded formula":
        return query == "implicitize"
    if name == "circle formula":  # Some exact queries need rational shapes.
        return query in OF_FORMULAS | OF_ANY_CURVE
    if query == "implicitize":
        return len(shape.pieces()) == 1 and is_curve == is_plane
    if query in OF_CLOSED_CURVES:
        return is_curve and is_plane and shape.start == shape.end
    if query in OF_PLANE_CURVES | OF_SPACE_CURVES:
        return is_curve and is_plane == (query in OF_PLANE_CURVES)
    return is_curve or query not in OF_CURVES


@pytest.mark.parametrize("name", EVERY)
def test_every_query_takes_every_shape_for_which_it_has_a_meaning(name):
    refused = set()
    for query, ask in QUERIES.items():
        try:
            ask(EVERY[name])
        except eg.InputError:
            refused.add(query)
    assert refused == {query for query in QUERIES if not has_meaning(name, query)}
