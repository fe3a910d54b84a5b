from itertools import islice
from math import gcd

from hypothesis import given
from hypothesis import strategies as st

from exactgeo.algebra.polynomials.modular import Lift, primes

long_integers = st.lists(st.integers(-(2**200), 2**200), min_size=2, max_size=12)


def lifted(residues_of, count):
    lift = Lift(len(residues_of(next(primes()))))
    for prime in islice(primes(), count):
        lift.add(residues_of(prime), prime)
    return lift


@given(long_integers)
def test_integers_come_back_with_their_signs(values):
    lift = lifted(lambda p: [v % p for v in values], 4)
    assert lift.looks_complete()
    assert lift.integers() == values


@given(long_integers, st.integers(1, 2**59))
def test_a_direction_comes_back_from_its_quotients(rest, first):
    values = [first * 3**80, *rest]
    found = lifted(lambda p: [v * pow(values[0], -1, p) % p for v in values], 9).direction()
    assert [v * found[0] for v in values] == [v * values[0] for v in found]
    assert gcd(*found) > 0
