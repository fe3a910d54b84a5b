import pickle
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from tests.queries.inequalities.inequalities import CAPRASSE, HALF, TWO, box, corner
from tests.support import small


@given(st.lists(small, min_size=1, max_size=6), small, st.integers(0, 3))
def test_one_variable_against_the_critical_points(coefficients, lower, width):
    p = eg.Polynomial(" + ".join(f"({c})*x^{n}" for n, c in enumerate(coefficients)), "x")
    region, slope = eg.Interval(lower, lower + width), p.derivative()
    critical = [root for root, _ in slope.roots(region.lower, region.upper)] if slope else []
    values = [p(t) for t in (region.lower, region.upper, *critical)]
    least, greatest = eg.minimum(p, region, tol="1e-20"), eg.maximum(p, region, tol="1e-20")
    assert min(values) in least
    assert max(values) in greatest
    assert (p(*least.point), p(*greatest.point)) == (least.upper, greatest.lower)
    for each in (least, greatest):
        assert each.interval.width <= Fraction(1, 10**20)
        assert f"from {each.lower} to {each.upper}" in eg.check(each.certificate())


@pytest.mark.parametrize(
    ("query", "polynomial", "vertices", "value"),
    [
        (eg.minimum, "(x^2 + y^2 - 3)^2 + 1/3", box(TWO, TWO), "1/3"),
        (eg.maximum, "x*y*z*(1 - x - y - z)", corner(3), "1/256"),
        (eg.maximum, "x*y*z", corner(3)[1:], "1/27"),
        (eg.minimum, "x^3 - 2*x", box((0, 2), TWO, TWO), -eg.Algebraic("32/27").sqrt()),
        (eg.minimum, "x*y + 5", [(2, 3)], 11),
    ],
)
def test_known_values(query, polynomial, vertices, value):
    found = pickle.loads(pickle.dumps(query(polynomial, eg.Polytope(vertices))))
    assert value in found
    assert found.interval.width <= Fraction(1, 10**10)
    assert found.point in eg.Polytope(vertices)
    assert query.__name__ in eg.check(found.certificate(), allow_assumptions=True)


def test_a_spent_budget_leaves_bounds():
    with pytest.raises(eg.UndecidedError) as caught:
        eg.maximum(f"-({CAPRASSE})", eg.Polytope(box(*[HALF] * 4)), budget=1500)
    assert eg.Interval("3.18", "3.1801") in caught.value.bounds


def test_bad_input():
    with pytest.raises(eg.InputError, match="tol"):
        eg.minimum("x", eg.Interval(0, 1), tol=0)
    with pytest.raises(eg.InputError, match="empty"):
        eg.minimum("x", eg.Polytope([], dimension=1))
