import sympy
from flint import fmpz_poly
from hypothesis import assume, given
from hypothesis import strategies as st

from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.subresultants import chain, rows_of

RING = rings.integer_ring(2)
S, T = RING.gens()
# Few terms leave gaps in the chain of subresultants.
sparse = st.dictionaries(
    st.tuples(st.integers(0, 3), st.integers(0, 4)), st.sampled_from([-3, -2, -1, 1, 2]), min_size=2, max_size=4
).map(RING.from_dict)


@given(f=sparse, g=sparse)
def test_the_chain_ends_in_the_resultant(f, g):
    assume(f.gcd(g).is_constant() and f.degrees()[1] and g.degrees()[1])
    s, t = sympy.symbols("s t")
    expected = sympy.resultant(*(sum(int(c) * s ** int(i) * t ** int(j) for (i, j), c in p.terms()) for p in (f, g)), t)
    ((found,),) = chain(rows_of(f), rows_of(g))[-1:]
    assert fmpz_poly([int(c) for c in sympy.Poly(expected, s).all_coeffs()[::-1]]) in (found, -found)
