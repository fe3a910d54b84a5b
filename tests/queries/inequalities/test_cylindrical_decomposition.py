import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactgeo.algebra.polynomials import rings
from exactgeo.queries.inequalities import cylindrical_decomposition
from exactgeo.queries.inequalities.searches import run

POLYNOMIALS = st.dictionaries(st.tuples(*[st.integers(0, 3)] * 3), st.integers(-3, 3).filter(bool), max_size=5).map(
    rings.integer_ring(3).from_dict
)


@settings(max_examples=5, deadline=None)
@given(POLYNOMIALS, POLYNOMIALS)
def test_interpolated_resultants_are_flints(p, q):
    """The leading coefficients vanish at the first nodes."""
    x, y, z = rings.integer_ring(3).gens()
    p, q = p + x * (y - 1) * z**4, q + (x + 1) * z**4
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cylindrical_decomposition, "_STEPS_IN_ONE_CALL", 0)
        patch.setattr(cylindrical_decomposition, "_SPARSE", 10**9)
        assert run(cylindrical_decomposition.eliminate(p, q, 2), None)[0] == p.resultant(q, 2)
        assert run(cylindrical_decomposition.eliminate(p, p, 2), None)[0] == p.discriminant(2)
