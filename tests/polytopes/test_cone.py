from itertools import product

import pytest
from hypothesis import given

from exactgeo import LimitError, Polytope, limits
from exactgeo.polytopes import cone
from exactgeo.polytopes.cone import Cone
from exactgeo.polytopes.hull import of_cone
from exactgeo.polytopes.polytope import from_hull, hull_of
from exactgeo.polytopes.vectors import read_halfspaces
from tests.polytopes.strategies import systems


@given(systems(bounded=False))
def test_cutting_one_halfspace_at_a_time_agrees_with_cutting_all_at_once(system):
    dimension = len(system[0][0])
    rows = hull_of(Polytope(product((-2, 2), repeat=dimension))).halfspaces
    cone = Cone([(1,) + (0,) * dimension, *rows])
    # Each plane comes again, moved inwards by far too little for any double to show.
    A, b = system
    for row in read_halfspaces([*A, *A], [*b, *(f"{(offset << 300) - 1}/{1 << 300}" for offset in b)]):
        cone.cut(row)
        rows.append(row)
        expected = Polytope.from_halfspaces([[-x for x in r[1:]] for r in rows], [r[0] for r in rows])
        assert from_hull(of_cone(cone, dimension)) == expected


@pytest.mark.parametrize("dimension", range(2, 8))
def test_cyclic_polytopes_have_the_most_facets(dimension):
    cyclic = Polytope([[t**k for k in range(1, dimension + 1)] for t in range(11)])
    assert len(cyclic.facets) == cone.most_facets(11, dimension)


def test_the_forecast_refuses_only_what_is_far_past_the_limit(monkeypatch):
    monkeypatch.setattr(cone, "FORECAST_FROM_RAYS", 0)
    monkeypatch.setattr(limits, "POLYTOPE_FACES", cone.most_facets(16, 10))
    moment_curve = [[t**k for k in range(1, 11)] for t in range(40)]
    assert len(Polytope(moment_curve[:16]).facets) == limits.POLYTOPE_FACES
    with pytest.raises(LimitError, match="at this rate of growth"):
        Polytope(moment_curve)


def test_a_hull_stops_before_it_fills_the_memory(monkeypatch):
    monkeypatch.setattr(limits, "WORKING_BYTES", 10**7)
    with pytest.raises(LimitError, match="WORKING_BYTES"):
        Polytope.from_halfspaces([[s * (i == j) for j in range(15)] for i in range(15) for s in (1, -1)], [1] * 30)
