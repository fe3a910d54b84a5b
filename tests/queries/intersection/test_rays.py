import pickle
from fractions import Fraction
from random import Random
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from tests.kernels.test_hits import wavy
from tests.queries.curves import polyline
from tests.queries.intersection.test_curve_surface import BOWL, CONE, FLOOR, ROOF, fewer
from tests.support import patches, vectors

HALF = Fraction(1, 2)
STEPS = polyline((0, 0), (1, 0), (2, 0), (3, 1), (4, -1))
TUBE = eg.NURBSSurface(
    (1, 1),
    ([0, 0, 1, 2, 3, 4, 4], [0, 0, 1, 1]),
    [[(x, y, z) for z in (0, 1)] for x, y in ((1, 0), (0, 1), (-1, 0), (0, -1), (1, 0))],
)


@pytest.mark.parametrize(
    ("shape", "origin", "direction", "expected", "overlaps", "is_finite"),
    [
        (BOWL, (-2, 0, "1/4"), (1, 0, 0), [(3 * HALF, (-HALF, 0)), (5 * HALF, (HALF, 0))], [], True),
        (BOWL, (0, 0, "1/4"), (1, 0, 0), [(HALF, (HALF, 0))], [], True),
        (BOWL, (-2, 0, 0), (1, 0, 0), [(2, (0, 0))], [], True),
        (BOWL, (-2, 0, "-1e-40"), (1, 0, 0), [], [], True),
        (FLOOR, (1, 1, 0), (0, 0, 1), [(0, (1, 1))], [], True),
        (FLOOR, (HALF, HALF, "1e-40"), (0, 0, 1), [], [], True),
        (FLOOR, ("1." + "0" * 40 + "1", HALF, 1), (0, 0, -1), [], [], True),
        (FLOOR, (-1, HALF, 0), (1, 0, 0), [(1, (0, HALF)), (2, (1, HALF))], [(1, 2)], False),
        (FLOOR, (HALF, HALF, 0), (1, 0, 0), [(0, (HALF, HALF)), (HALF, (1, HALF))], [(0, HALF)], False),
        (FLOOR, (2, HALF, 0), (1, 0, 0), [], [], True),
        (FLOOR, (-1, 1, 0), (1, -1, 0), [(1, (0, 0))], [], True),
        (ROOF, (0, HALF, 3), (0, 0, -1), [(2, (1, HALF))], [], True),
        (ROOF, (-1, HALF, 1), (1, 0, 0), [(1, (1, HALF))], [], True),
        (ROOF, (0, -1, 1), (0, 1, 0), [(1, (1, 0)), (2, (1, 1))], [(1, 2)], False),
        (TUBE, (-2, 0, HALF), (1, 0, 0), [(1, (2, HALF)), (3, (0, HALF)), (3, (4, HALF))], [], True),
        (CONE, (-1, 0, 1), (1, 0, 0), [(1, (0, 0))], [], False),
        (STEPS, (-1, 0), (1, 0), [(1, (0,)), (3, (2,)), (9 * HALF, (7 * HALF,))], [(1, 3)], False),
        (eg.Hypersurface("x^2 + y^2 - 1"), (-2, 0), (1, 0), [(1, ()), (3, ())], [], True),
        (eg.Hypersurface("x*y - z"), (2, 0, 0), (0, 1, 2), [(0, ())], [(0, None)], False),
    ],
)
def test_answers_known_by_construction(shape, origin, direction, expected, overlaps, is_finite):
    found = eg.hits(shape, origin, direction)
    assert [(hit.t, hit.parameters) for hit in found] == expected
    assert (list(found.overlaps), found.is_finite, found.to_json()["finite"]) == (overlaps, is_finite, is_finite)
    assert eg.first_hit(shape, origin, direction) == (found[0] if found else None)
    assert all(hit.point == shape(*hit.parameters) for hit in found if hit.parameters)
    copy = pickle.loads(pickle.dumps(found))
    assert (copy, copy.overlaps, copy.inputs) == (found, found.overlaps, found.inputs)


@pytest.mark.parametrize("query", [eg.hits, eg.first_hit])
@pytest.mark.parametrize("shape", [FLOOR, eg.Hypersurface("z")])
def test_a_zero_direction_is_refused(query, shape):
    with pytest.raises(eg.InputError, match="direction is zero"):
        query(shape, (0, 0, 0), (0, 0.0, 0))


def unfiltered():
    return mock.patch("exactgeo.queries.intersection.curve_surface_filter.tables_of", return_value=None)


def in_two(patch):
    """Return the patch as a surface with a knot line at u = 1/2."""
    knots = [[0] * (n + 1) + [1] * (n + 1) for n in patch.degrees]
    return eg.NURBSSurface(patch.degrees, knots, patch.points, patch.weights).insert_knot(u=HALF)


def rounded(found):
    return [list(map(float, (hit.t, *hit.parameters))) for hit in found]


planted = st.sampled_from([0, 1, HALF, Fraction(1, 3), Fraction(1, 10**30), 1 - Fraction(1, 10**30)])


@fewer
@given(patches(), planted, planted, vectors(3).filter(any), st.sampled_from([0, 1, Fraction(-1, 10**30)]))
def test_the_filter_changes_no_answer(patch, u, v, direction, t):
    shape, point = in_two(patch), patch(u, v)
    origin = [x - t * step for x, step in zip(point, direction)]
    found, first, places = (
        eg.hits(shape, origin, direction),
        eg.first_hit(shape, origin, direction),
        eg.locate(shape, point),
    )
    with unfiltered():
        expected = eg.hits(shape, origin, direction)
        assert (rounded(found), found.overlaps) == (rounded(expected), expected.overlaps)
        assert places == eg.locate(shape, point)
    assert (first and first.t) == (found[0].t if found else None)
    assert t < 0 or not found.is_finite or (t, (u, v)) in [(hit.t, hit.parameters) for hit in found]


@pytest.mark.parametrize(("u", "v"), [(Fraction(1, 3), Fraction(2, 5)), (HALF, Fraction(2, 5)), (1, 0)])
def test_a_high_degree_needs_no_elimination(u, v):
    shape = in_two(wavy(Random(0), 6, 10))
    x, y, z = shape(u, v)
    with mock.patch("exactgeo.algebra.solvers.elimination._System", None):
        hit = eg.first_hit(shape, (x, y, z + 1), (0, 0, -1))
        assert (hit.t, hit.parameters) == (1, (u, v))
        assert eg.locate(shape, (x, y, z)) == [(u, v)] and not eg.locate(shape, (x, y, z + Fraction(1, 10**40)))
        (crossing,) = eg.intersect(eg.Bezier([(x, y, z + 1), (x, y, z - 1)]), shape).crossings
        assert (crossing.s, crossing.t) == (HALF, (u, v))
        near = eg.first_hit(shape, (float(x) - 0.1, float(y) + 0.1, 1), (0, 0, -1))
        assert list(map(float, near.point)) == pytest.approx(list(map(float, shape(*map(float, near.parameters)))))


@pytest.mark.parametrize(("m", "n", "degree"), [(1, 2, 1), (2, 2, 2), (2, 1, 3)])
def test_dixons_polynomial_is_that_of_elimination(m, n, degree):
    shape = wavy(Random(degree), m, n)
    curve = eg.Bezier([(f"0.4{k}", f"0.6{k * k}", 2 * k - degree) for k in range(degree + 1)], range(2, degree + 3))
    ray = ("0.4", "0.61", 2), ("0.01", "0.02", -1)
    with mock.patch("exactgeo.algebra.solvers.elimination._System", None):
        found = eg.intersect(curve, shape).crossings[0].s.polynomial, eg.first_hit(shape, *ray).t.polynomial
    with unfiltered():
        assert found == (eg.intersect(curve, shape).crossings[0].s.polynomial, eg.first_hit(shape, *ray).t.polynomial)
    assert (found[0].degree, found[1].degree) == (2 * m * n * degree, 2 * m * n)


def test_a_curve_through_a_knot_line_at_irrational_parameters():
    shape = in_two(eg.BezierPatch([[(i, j, (i * j + i) % 3) for j in range(6)] for i in range(5)]))
    with mock.patch("exactgeo.queries.intersection.curve_surface_exact._Problem.solve", None):
        (crossing,) = eg.intersect(eg.Bezier([(2, 1, -1), (2, 4, 1), (2, 3, 4)]), shape).crossings
        assert crossing.t[0] == HALF and not crossing.s.is_rational and crossing.tangent is False
