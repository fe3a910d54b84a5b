import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactgeo import InputError, Polytope, linear_program
from exactgeo.polytopes import simplex
from tests.polytopes.strategies import dot, systems, vectors


@pytest.mark.parametrize("greedy_pivots", [0, simplex.GREEDY_PIVOTS])
@given(system=systems(), data=st.data())
def test_the_simplex_method_finds_the_first_best_vertex(greedy_pivots, system, data):
    polytope = Polytope.from_halfspaces(*system)
    costs = data.draw(vectors(polytope.dimension, 1))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(simplex, "GREEDY_PIVOTS", greedy_pivots)
        least, greatest = linear_program(costs, *system), linear_program(costs, *system, maximize=True)
    if polytope.is_empty:
        assert least is greatest is None
    else:
        assert least == polytope.minimize(costs) == min((dot(costs, v), v) for v in polytope.vertices)
        assert greatest == polytope.maximize(costs)


@given(systems(bounded=False), st.data())
def test_an_open_region_behaves_like_its_part_in_a_huge_box(system, data):
    A, b = system
    dimension = len(A[0])
    costs = data.draw(st.one_of(vectors(dimension, 1), st.just([-x for x in A[0]])))
    walls = [[s * (i == j) for j in range(dimension)] for i in range(dimension) for s in (1, -1)]
    near, far = (Polytope.from_halfspaces([*A, *walls], [*b, *[size] * len(walls)]) for size in (10**6, 10**7))
    if near == far:
        assert Polytope.from_halfspaces(A, b) == near
    else:
        with pytest.raises(InputError, match="unbounded"):
            Polytope.from_halfspaces(A, b)
    if near.is_empty:
        assert linear_program(costs, A, b) is None
    elif near.minimize(costs).value == far.minimize(costs).value:
        value, point = linear_program(costs, A, b)
        assert value == dot(costs, point) == near.minimize(costs).value
        assert point in near
    else:
        with pytest.raises(InputError, match="unbounded below"):
            linear_program(costs, A, b)


def test_a_coordinate_with_no_least_value_goes_nearest_to_zero():
    assert linear_program([0, 0, 0], [[1, 0, 0], [0, 1, 0]], [-3, 5]) == (0, (-3, 0, 0))
    assert linear_program([1, 1], [[-1, -1]], ["1/2"]) == (-0.5, (0, -0.5))
    assert linear_program([0], [], []) == (0, (0,))


def test_beales_cycling_example():
    A = [["1/4", -8, -1, 9], ["1/2", -12, "-1/2", 3], [0, 0, 1, 0]]
    A = [[-(i == j) for j in range(4)] for i in range(4)] + A
    assert linear_program(["-3/4", 20, "-1/2", 6], A, [0] * 6 + [1]) == (-1.25, (1, 0, 1, 0))
