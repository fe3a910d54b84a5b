from exactgeo.algebra.polynomials import rings


def test_factors_that_differ_only_in_long_coefficients():
    x, y = rings.integer_ring(2).gens()
    first, second = 3 * x + 2**70 * y + 1, 3 * x + (2**70 + 1) * y + 1
    assert rings.factors(-6 * first * second) == [(first, 1), (second, 1)]
