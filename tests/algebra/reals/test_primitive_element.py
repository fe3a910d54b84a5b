from fractions import Fraction

from flint import fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.algebra.reals.algebraic import image
from exactgeo.algebra.reals.primitive_element import common_field

# Conjugates and shifted copies make sums of conjugates coincide.
TEXTS = ["x^2 - 2", "(x - 1)^2 - 2", "3*x^2 - 2", "x^3 - 3*x + 1", "2*x - 1"]
NUMBERS = [Fraction(1, 3), *(root for text in TEXTS for root, _ in eg.Polynomial(text).roots())]


@given(st.lists(st.sampled_from(NUMBERS), max_size=3))
def test_each_polynomial_gives_its_number(numbers):
    theta, elements = common_field(numbers)
    assert [image(theta, element, fmpq_poly([1])) for element in elements] == numbers
