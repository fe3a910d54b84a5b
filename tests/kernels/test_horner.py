"""The error bounds themselves: the true value must lie within each stage's bound of its estimate."""

import math
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from exactgeo.algebra.polynomials import rings
from exactgeo.kernels import horner
from exactgeo.kernels.errorfree import product_error, split, two_sum
from exactgeo.queries.implicit.frames import program_around
from tests.support import exactly

moderate = st.floats(-1e100, 1e100).filter(lambda x: not 0 < abs(x) < 1e-100)
scales = st.sampled_from([0, 0, 0, 20, -20, 90, -90, 330, -330, -1060]).map(lambda e: Fraction(2) ** e)
coordinates = st.builds(lambda n, scale: Fraction(n, 10**17) * scale, st.integers(-(10**18), 10**18), scales)


@given(moderate, moderate)
def test_errors_of_sums_and_products_are_exact(a, b):
    assert sum(map(Fraction, two_sum(a, b))) == Fraction(a) + Fraction(b)
    assert Fraction(a * b) + Fraction(product_error(a, b, a * b)) == Fraction(a) * Fraction(b)


@given(exactly(3, coordinates), exactly(3, coordinates), st.integers(1, 7), st.integers(-(2**90), 2**90), st.booleans())
def test_the_true_value_is_within_the_bound(centre, offset, degree, factor, double_double):
    x, y, z = rings.integer_ring(3).gens()
    polynomial = (3 * x - y + 7) ** degree * (x * z + factor) - z ** (degree + 1)
    program = program_around(polynomial, [centre])
    point = [c + d for c, d in zip(centre, offset)]
    high, low = zip((0.0, 0.0), *(split(*v.as_integer_ratio()) for v in point))
    value, bound = horner.estimate(program, high, low, double_double)

    # The program holds the moved polynomial with coprime coefficients, over the power of two above the largest.
    frame = [(Fraction(c), Fraction(s)) for c, s in zip(program.centres[1:], program.scales[1:])]
    ring = rings.rational_ring(3)
    moved = [
        ring.constant(c.numerator) / c.denominator + g * s.denominator / s.numerator
        for (c, s), g in zip(frame, ring.gens())
    ]
    (local,) = rings.clear_denominators([rings.over_rationals(polynomial).compose(*moved)])
    at = [(v - c) * s for v, (c, s) in zip(point, frame)]
    true = sum(c * math.prod(map(pow, at, e)) for e, c in rings.integer_terms(local).items())
    true /= 2 ** rings.coefficient_bits(local)
    if math.isfinite(value) and math.isfinite(bound):
        assert abs(Fraction(value) - true) <= Fraction(bound) + abs(Fraction(value)) / 2**53
    else:
        assert horner.proved_sign(value, bound) == 0
