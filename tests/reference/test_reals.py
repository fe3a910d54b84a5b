import math
from fractions import Fraction

import pytest
from flint import fmpq_poly, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.algebra.reals.algebraic import image, real_roots
from exactgeo.reference.places import places
from exactgeo.reference.reals import length_at, quotient_at, real


@given(st.floats(-1e308, 1e308), st.sampled_from([0, Fraction(1, 10**30), Fraction(1, 2), Fraction(2, 3)]))
def test_a_rational_lies_between_its_doubles(below, share):
    above = math.nextafter(below, math.inf)
    value = Fraction(below) + share * (Fraction(above) - Fraction(below))
    is_even = Fraction(below) / (Fraction(above) - Fraction(below)) % 2 == 0
    found = real(value)
    assert (found["below"], found["above"]) == (below, above if share else below)
    assert found["double"] == (below if share < 0.5 or (share == 0.5 and is_even) else above)
    assert eg.from_json(found["exact"]) == value


@given(st.lists(st.integers(-3, 3), min_size=3, max_size=6).filter(any))
def test_a_root_is_written_as_the_library_writes_it(coefficients):
    polynomial = eg.Polynomial(" + ".join(f"({c})*x^{k}" for k, c in enumerate(coefficients)), ["x"])
    for root, _ in polynomial.roots():
        found = real(root)
        assert found["exact"] == root.to_json()
        assert found["below"] <= root <= found["above"]


@pytest.mark.parametrize("value", [Fraction(2**1024), Fraction(2**1024 - 2**971 + 1), eg.Algebraic(2**2049).sqrt()])
def test_what_no_double_bounds_is_refused(value):
    with pytest.raises(eg.InputError, match="beyond the largest double"):
        real(value)


@given(st.lists(st.fractions(-1, 2, max_denominator=8), min_size=1, max_size=5), st.integers(1, 200))
def test_places_are_near_repeated_and_clustered_roots(roots, bits):
    roots.append(roots[0] + Fraction(1, 3 * 2**bits))
    found = sorted(places(math.prod(fmpz_poly([-r.numerator, r.denominator]) for r in roots)))
    wanted = sorted({root for root in roots if 0 <= root <= 1})
    assert len(found) == len(wanted)
    assert all(abs(Fraction(int(x.p), int(x.q)) - root) < Fraction(1, 2**90) for x, root in zip(found, wanted))


polynomials = st.lists(st.integers(-4, 4), min_size=1, max_size=5).map(fmpz_poly)


@given(polynomial=polynomials.filter(bool), top=polynomials, bottom=polynomials, bits=st.sampled_from([0, 80, 1100]))
def test_quotients_and_lengths_at_a_root_are_those_of_the_general_route(polynomial, top, bottom, bits):
    bottom = (bottom**2 + 1) * 2**bits
    for root, _ in real_roots(polynomial):
        near_one = top + bottom * (bits == 80)
        assert quotient_at(root, near_one, bottom) == real(image(root, fmpq_poly(near_one), fmpq_poly(bottom)))
        for square in (near_one**2, near_one**2 + 2):
            assert length_at(root, square, bottom) == real(image(root, fmpq_poly(square), fmpq_poly(bottom)).sqrt())
