import pickle
from fractions import Fraction

import pytest

import exactgeo as eg
from tests.queries.curves import polyline
from tests.queries.intersection.test_curve_surface import BOWL, CONE, FLOOR, ROOF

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
