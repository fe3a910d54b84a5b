from hypothesis import given
from hypothesis import strategies as st

from exactgeo.algebra.polynomials import rings


def test_factors_that_differ_only_in_long_coefficients():
    x, y = rings.integer_ring(2).gens()
    first, second = 3 * x + 2**70 * y + 1, 3 * x + (2**70 + 1) * y + 1
    assert rings.factors(-6 * first * second) == [(first, 1), (second, 1)]


def test_irreducibility_is_seen_along_the_variable_of_least_degree():
    x, y = rings.integer_ring(2).gens()
    # Where y = 3 each has the factor x - 1, so the line of high degree would prove nothing.
    assert rings.is_plainly_irreducible(x**3000 - y + 2)
    assert rings.is_plainly_irreducible(x**3000 + (x + 1) * y**2 - 19)
    assert not rings.is_plainly_irreducible((x**3000 - y - 1) * (x + 1))
    assert not rings.is_plainly_irreducible((x**3000 - y - 1) * (x * y - 2 * y + 1))


@given(*[st.dictionaries(st.tuples(*[st.integers(0, 2)] * 3), st.integers(-4, 4), min_size=1, max_size=3)] * 2)
def test_no_product_is_plainly_irreducible(first, second):
    a, b = map(rings.integer_ring(3).from_dict, (first, second))
    assert a.is_constant() or b.is_constant() or not rings.is_plainly_irreducible(a * b)


def test_a_factor_that_is_constant_on_the_lines_is_not_missed():
    x, y, z = rings.integer_ring(3).gens()
    assert not rings.is_plainly_irreducible((x + y**2 + z**2) * ((y - 3) * (z - 4) + 1))
