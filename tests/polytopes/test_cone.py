from itertools import product

from hypothesis import given

from exactgeo import Polytope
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
