from itertools import pairwise
from math import prod

from flint import fmpq, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

from exactgeo.algebra.polynomials.isolation import isolate, narrow
from exactgeo.reference.places import places

X = fmpz_poly([0, 1])
centres = st.builds(fmpq, st.integers(-2, 10), st.sampled_from([1, 3, 5, 8]))
clusters = st.tuples(centres, st.integers(1, 200), st.sets(st.integers(-3, 3), min_size=1, max_size=4))


@given(clusters=st.lists(clusters, min_size=1, max_size=3), has_complex_roots=st.booleans())
def test_every_root_of_a_cluster_is_placed(clusters, has_complex_roots):
    roots = {centre + fmpq(k, 2**bits) for centre, bits, steps in clusters for k in steps}
    polynomial = prod(X * root.q - root.p for root in roots)
    for centre, bits, _ in clusters * has_complex_roots:
        polynomial *= (X * centre.q - centre.p) ** 2 * 4**bits + 1
    found, wanted = sorted(places(polynomial, 300)), sorted(root for root in roots if 0 <= root <= 1)
    assert len(found) == len(wanted)
    assert all(abs(a - b) <= fmpq(1, 2**300) for a, b in zip(found, wanted))


@given(centre=centres, bits=st.integers(0, 200), squares=st.sets(st.sampled_from([-3, -1, 2, 3, 5]), min_size=1))
def test_irrational_clusters_are_isolated_and_narrowed(centre, bits, squares):
    polynomial = prod((X * centre.q - centre.p) ** 2 * 4**bits - square for square in squares)
    brackets = isolate(polynomial)
    assert len(brackets) == 2 * sum(square > 0 for square in squares)
    assert all(a[1] <= b[0] for a, b in pairwise(brackets))
    for bracket in brackets:
        lower, upper = narrow(polynomial, bracket, width := fmpq(1, 2**250))
        assert bracket[0] <= lower < upper <= min(bracket[1], lower + width)
        assert polynomial(lower) * polynomial(upper) < 0
