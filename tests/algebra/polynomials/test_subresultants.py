import sympy
from flint import fmpz_poly
from hypothesis import assume, given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.subresultants import chain, rows_of
from exactgeo.algebra.solvers import systems
from exactgeo.algebra.solvers.multiplicity import Germ
from exactgeo.algebra.solvers.unit_square import isolated_zeros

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


@given(system=st.lists(sparse, min_size=2, max_size=3))
def test_zeros_agree_with_the_solver_over_number_fields(system):
    expected, common = systems.real_solutions(system, [(0, 1), (0, 1)])
    assume(common.is_constant())
    found = isolated_zeros(system)
    assert [zero[:2] for zero in found] == [solution[:2] for solution in expected]
    assert all(zero.multiplicity in (None, Germ(zero[:2]).multiplicity(system)) for zero in found)


@given(m=st.integers(1, 3), n=st.integers(1, 3))
def test_multiplicity_at_an_irrational_point(m, n):
    point = eg.Algebraic(2).sqrt(), eg.Algebraic(3).sqrt()
    assert Germ(point).multiplicity([(S**2 - 2) ** m, (T**2 - 3) ** n]) == m * n
