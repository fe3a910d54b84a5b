import cmath
import math
import pickle
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.kernels.winding import DECLINED, windings
from exactgeo.queries.regions.winding import closed_curve
from tests.queries.curves import grid_paths, inner, polygon, polyline
from tests.support import curves

GRID = list(product([Fraction(k, 2) for k in range(-1, 8)], repeat=2))


def turning(path, point):
    """Add up angles along a fine polyline."""
    rays = [[complex(*(x - p for x, p in zip(s(Fraction(k, 64)), point))) for k in range(65)] for s in path.segments]
    return round(sum(cmath.phase(b / a) for each in rays for a, b in pairwise(each)) / math.tau)


@given(path=grid_paths(closed=True, degrees=(1, 3)), point=st.sampled_from(GRID))
def test_a_point_on_the_grid(path, point):
    found = eg.classify(path, point)
    assert (found.location == "boundary") == bool(eg.locate(path, point))
    if eg.nearest(path, point).squared_distance > 0.01:
        assert found.winding == turning(path, point)
    assert eg.classify(path.reverse(), point).winding == (found.winding and -found.winding)
    assert eg.check(found.certificate())


@given(path=grid_paths(closed=True, degrees=(1, 3)), rule=st.sampled_from(["nonzero", "evenodd"]))
def test_a_batch_agrees_with_single_points(path, rule):
    single, many = (
        [eg.classify(path, p, rule=rule) for p in GRID],
        eg.batch.classify(path, np.array(GRID, float), rule=rule),
    )
    assert many.windings.tolist() == [each.winding or 0 for each in single]
    assert many.locations.tolist() == [("outside", "boundary", "inside").index(each.location) - 1 for each in single]


@given(curve=curves(2, (2, 5)), t=inner, scale=st.sampled_from([1, Fraction(1, 3**700), 2**700, 10**400]))
def test_a_batch_is_right_within_ulps_of_the_path(curve, t, scale):
    curve = eg.Bezier([[x * scale for x in point] for point in curve.points], curve.weights)
    path, (x, y) = eg.Path([curve, eg.Bezier([curve(1), curve(0)])], [0]), curve(t)
    points = [
        (x + Fraction(i * scale, 2**bits), y + Fraction(j * scale, 2**bits))
        for i, j in product((-1, 0, 1), repeat=2)
        for bits in (38, 44, 52)
    ]
    assert eg.batch.classify(path, points).windings.tolist() == [eg.classify(path, p).winding or 0 for p in points]


def test_the_filter_settles_ordinary_points():
    piecewise = closed_curve(eg.Bezier([(0, 0), (3, 1), (1, 3), (0, 0)]))
    found = windings(*piecewise.doubles, np.zeros(1, int), np.random.default_rng(0).random((5000, 2)) * 2)
    assert DECLINED not in found
    assert found.mean() * 4 == pytest.approx(1.2, rel=0.1)


def test_the_rules_differ_where_contours_nest():
    rings = eg.Path(
        [*polygon((0, 0), (4, 0), (4, 4), (0, 4)).segments, *polygon((1, 1), (3, 1), (3, 3), (1, 3)).segments]
    )
    assert [eg.classify(rings, (2, 2), rule=rule).location for rule in ("nonzero", "evenodd")] == ["inside", "outside"]
    assert (eg.area(rings), eg.area(rings, rule="evenodd"), rings.signed_area()) == (16, 12, 20)


@given(path=grid_paths(closed=True, degrees=(1, 1)), rule=st.sampled_from(["nonzero", "evenodd"]))
def test_the_area_of_polygons_is_that_of_the_filled_faces(path, rule):
    lines = [shapely.LineString(np.array(s.points, float)) for s in path.segments if s(0) != s(1)]
    faces = shapely.polygonize(shapely.get_parts(shapely.union_all(lines))).geoms
    filled = [
        face for face in faces if eg.classify(path, face.point_on_surface().coords[0], rule=rule).location == "inside"
    ]
    assert float(eg.area(path, rule=rule)) == pytest.approx(sum(face.area for face in filled), abs=1e-12)


@given(path=grid_paths(closed=True, degrees=(1, 3)))
def test_the_area_of_curves_agrees_with_counting(path):
    points = np.random.default_rng(0).random((40_000, 2)) * 3
    found = eg.batch.classify(path, points, rule="evenodd")
    assert float(eg.area(path, rule="evenodd")) == pytest.approx(9 * (found.locations > 0).mean(), abs=0.1)
    assert float(path.signed_area()) == pytest.approx(9 * found.windings.mean(), abs=0.15)


def test_an_irrational_area():
    cap = eg.Parametric(["-t", "2 - t^2"], domain=(-2, 2))
    bow = eg.Path([cap, *polyline((-2, -2), (-2, 0), (2, 0), (2, -2)).segments])
    assert eg.area(bow) == (16 * eg.Algebraic(2).sqrt() - 8) / 3


def test_an_area_of_high_degree_prints_rounds_and_pickles():
    def circle(x, y, k=Fraction(5, 9)):
        corners = [(1, 0), (0, 1), (-1, 0), (0, -1), (1, 0)]
        sides = (
            [(a, b), (a + k * c, b + k * d), (c + k * a, d + k * b), (c, d)] for (a, b), (c, d) in pairwise(corners)
        )
        return [eg.Bezier([(x + u, y + v) for u, v in side]) for side in sides]

    discs = eg.Path([*circle(0, 0), *circle(Fraction(7, 10), Fraction(3, 10)), *circle(Fraction(1, 5), -1)])
    lines = (
        [[float(x) for x in s(Fraction(k, 300))] for s in each.segments for k in range(300)]
        for each in discs.contours()
    )
    found, expected = eg.area(discs), shapely.union_all(list(map(shapely.Polygon, lines))).area
    assert str(found).startswith(str(expected)[:4])
    assert round(2 * pickle.loads(pickle.dumps(found)), 2) == round(Fraction(2 * expected), 2)
    assert found in found.enclose("1e-60")


def test_a_long_path_is_scanned_in_doubles():
    comb = polygon(*[(k, k % 2) for k in range(401)], (400, -1), (0, -1))
    assert [eg.classify(comb, (201, y)).winding for y in (0, Fraction(1, 3), 1, "1.00000000000000000001")] == [
        -1,
        -1,
        None,
        0,
    ]


@pytest.mark.parametrize("query", [eg.classify, lambda path, point, **rule: eg.batch.classify(path, [point], **rule)])
def test_bad_input_is_named(query):
    triangle = polygon((0, 0), (1, 0), (0, 1))
    with pytest.raises(eg.InputError, match=r"the path is open: a contour starts at \(0, 0\) and ends at \(0, 1\)"):
        query(polyline((0, 0), (1, 0), (0, 1)), (0, 0))
    with pytest.raises(eg.InputError, match="3 coordinates"):
        query(triangle, (0, 0, 0))
    with pytest.raises(eg.InputError, match="must be in the plane"):
        query(polygon((0, 0, 0, 0), (1, 0, 0, 0), (0, 1, 0, 0)), (0, 0))
    with pytest.raises(eg.InputError, match="rule must be"):
        query(triangle, (0, 0), rule="positive")
