from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from exactgeo.polytopes.integer_search import Region, first_point, is_parallel, kernel, points
from tests.polytopes.strategies import dot, vectors


@given(
    st.lists(vectors(4, 4), min_size=1, max_size=2),
    st.sampled_from([(2, 3, 1, 4), (40, 3, 36, 1)]),
    st.data(),
)
def test_the_search_agrees_with_brute_force(equations, upper, data):
    origin, avoid = data.draw(st.tuples(*(st.integers(0, most) for most in upper))), (1, 1, 1, 1)
    region = Region(origin, kernel(equations), (0,) * 4, upper)
    expected = [
        point
        for point in product(*(range(most + 1) for most in upper))
        if all(dot(row, point) == dot(row, origin) for row in equations) and not is_parallel(point, avoid)
    ]
    assert sorted(points(region, avoid)) == expected
    if expected:
        assert first_point(region, avoid, data.draw(st.sampled_from(expected))) == expected[0]
