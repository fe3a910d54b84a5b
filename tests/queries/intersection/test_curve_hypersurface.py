from fractions import Fraction

import pytest
from hypothesis import assume, given

import exactgeo as eg
from tests.queries.curves import polyline
from tests.support import curves

HALF = Fraction(1, 2)
SPHERE, CONE, FLOOR = map(eg.Hypersurface, ("x^2 + y^2 + z^2 - 1", "x^2 + y^2 - z^2", "z"))


def curve(*coordinates):
    return eg.Parametric(coordinates, domain=(-1, 1))


@pytest.mark.parametrize(
    ("a", "b", "crossings", "overlaps"),
    [
        (curve("2*t", "0", "0"), SPHERE, [(-HALF, False, 1), (HALF, False, 1)], []),
        (curve("t", "0", "1"), SPHERE, [(0, True, 2)], []),
        (curve("t", "0", "1 + 1e-40"), SPHERE, [], []),
        (curve("0", "0", "t"), CONE, [(0, None, 2)], []),
        (curve("t", "0", "t"), CONE, [], [(-1, 1)]),
        (curve("t^2", "t^3", "t^2"), FLOOR, [(0, None, 2)], []),
        (polyline((0, 0, 1), (1, 0, 0), (2, 0, 1)), FLOOR, [(1, None, 1)], []),
        (polyline((0, 0, 1), (1, 0, 0), (2, 0, -1)), FLOOR, [(1, False, 1)], []),
        (polyline((0, 0, 1), (1, 0, 0), (2, 0, 0), (2, 1, 0), (2, 1, 1)), FLOOR, [], [(1, 3)]),
        (curve("2*t", "0", "0").restrict(0, eg.Algebraic(HALF).sqrt()), SPHERE, [(HALF, False, 1)], []),
    ],
)
def test_answers_known_by_construction(a, b, crossings, overlaps):
    found, swapped = eg.intersect(a, b), eg.intersect(b, a)
    assert [(c.s, c.tangent, c.multiplicity) for c in found.crossings] == crossings
    assert [o.s for o in found.overlaps] == [o.t for o in swapped.overlaps] == overlaps
    assert [(c.t, c.s) for c in swapped.crossings] == [(s, ()) for s, *_ in crossings]
    assert all(b.contains(c.point) for c in found.crossings)


@given(curves(2, (1, 3)))
def test_an_implicit_line_meets_a_curve_where_a_long_segment_does(shape):
    reach = 1 + max(abs(x) for point in shape.points for x in point)
    expected = eg.intersect(shape, eg.Bezier([(-reach, -reach), (reach, reach)]))
    assume(not expected.overlaps)
    found = eg.intersect(shape, eg.Hypersurface("x - y"))
    assert [(c.s, c.tangent) for c in found.crossings] == [(c.s, c.tangent) for c in expected.crossings]


def test_what_is_refused():
    with pytest.raises(eg.InputError, match="2 coordinates, but the hypersurface has 3"):
        eg.intersect(eg.Bezier([(0, 0), (1, 1)]), SPHERE)
    with pytest.raises(eg.InputError, match="a must be a Bezier"):
        eg.intersect(SPHERE, CONE)
