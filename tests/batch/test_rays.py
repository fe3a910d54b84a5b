import math
from fractions import Fraction
from random import Random
from unittest import mock

import numpy as np
import pytest

import exactgeo as eg
from tests.kernels.test_hits import wavy
from tests.queries.intersection.test_curve_surface import BOWL, CONE, FLOOR, ROOF
from tests.queries.intersection.test_rays import TUBE, unfiltered
from tests.support import shared_file

SPLINE = eg.NURBSSurface(
    (3, 2),
    ([0, 0, 0, 0, "0.3", 1, 4, 4, 4, 4], [0, 0, 0, "0.1", 1, 1, 1]),
    *(lambda patch: (patch.points, patch.weights))(wavy(Random(0), 5, 3)),
)


def assert_bounds(shape, origins, directions, tol=1e-10):
    for lower, upper, *ray in zip(*eg.batch.first_hits(shape, origins, directions, tol=tol), origins, directions):
        with unfiltered():
            hit = eg.first_hit(shape, *ray)
        if hit is None:
            assert lower == upper == math.inf
        else:
            assert 0 <= lower <= hit.t <= upper <= lower + tol + 3 * math.ulp(upper)


@pytest.mark.parametrize("tol", [1e-10, 1e-30])
def test_random_rays(tol):
    random = np.random.default_rng(0)
    origins = random.uniform((0, 0, -1), (5, 3, 1), (12, 3))
    assert_bounds(SPLINE, origins, random.normal(size=(12, 3)) * (2, 2, 0.2) - origins * (0, 0, 1), tol)


@pytest.mark.parametrize(
    "shape",
    [FLOOR, BOWL, CONE, ROOF, TUBE, FLOOR.restrict(u=(0, eg.Algebraic("sqrt(1/2)"))), eg.Hypersurface("x*y - z")],
)
def test_rays_on_a_grid_meet_edges_poles_and_tangents(shape):
    random, steps = Random(1), [-1, 0, 0, Fraction(1, 2), 1]
    rays = [[[random.choice(steps) for _ in range(3)] for _ in range(2)] for _ in range(40)]
    assert_bounds(shape, *zip(*(ray for ray in rays if any(ray[1]))))


def test_a_plane_curve():
    assert_bounds(eg.Bezier([(0, 0), (1, 2), (2, 0)]), [(0, 1), (1, 3), (5, 5)], [(1, 0), (0, -1), (1, 0)])


def test_knot_lines_and_seams_need_no_exact_arithmetic():
    places = [("0.3", "0.7"), (1, "0.1"), ("0.3", "0.1"), (2, "0.1")]
    origins = [[x + step for x, step in zip(SPLINE(*at), (0, 0, 1))] for at in places]
    with mock.patch("exactgeo.batch.rays.first_hit", None):
        lower, upper = eg.batch.first_hits(SPLINE, origins, [(0, 0, -1)])
        assert all(lower < 1) and all(upper > 1)
        circle = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
        knots = [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4], [0, 0, 1, 1]
        tube = eg.NURBSSurface((2, 1), knots, [[(x, y, 0), (x, y, 2)] for x, y in circle])
        lower, upper = eg.batch.first_hits(tube, [(2, 0, 1)], [(-1, 0, 0)])
        assert lower[0] < 1 < upper[0]


@pytest.mark.parametrize("gap", ["1e-30", "-1e-30"])
def test_a_ray_slips_through_a_jump_and_past_a_fold(gap):
    xs = [0, 1, 1 + Fraction(gap), 2]
    torn = eg.NURBSSurface((1, 1), ([0, 0, 1, 1, 2, 2], [0, 0, 1, 1]), [[(x, 0, 0), (x, 1, 0)] for x in xs])
    assert_bounds(torn, [(1 + Fraction(gap) / 2, 0.5, 1)], [(0, 0, -1)])
    assert_bounds(ROOF, [(-2, 0.5, 1 + Fraction(gap))], [(1, 0, 0)])


@pytest.mark.parametrize("scale", [Fraction(1, 10**400), Fraction(1, 10**50), Fraction(10**50), Fraction(10**400)])
def test_numbers_of_any_size(scale):
    shape = BOWL.transform([[scale * (i == j) for j in range(3)] for i in range(3)])
    assert_bounds(shape, [(scale / 3, scale / 7, -scale), (2 * scale, 0, 0)], [(0, 0, scale), (0, 0, scale)])
    if scale < 10**300:
        assert_bounds(BOWL, [(0.3, 0.2, -1)], [(0, 0, scale if scale > 1e-300 else 1 / scale)])


def test_one_row_serves_all_and_none_is_no_error():
    lower, _ = eg.batch.first_hits(FLOOR, [(0.5, 0.5, 1)], [(0, 0, -1), (0, 0, -2), (0, 0, 1)])
    assert lower == pytest.approx([1, 0.5, math.inf])
    assert eg.batch.first_hits(FLOOR, [], [(0, 0, 1)])[0].shape == (0,)


@pytest.mark.parametrize(
    ("origins", "directions", "cause"),
    [
        ([(0, 0, 1)], [(0, 0, 1), (0, 0, 0)], r"directions\[1\] is zero"),
        ([(0, 0, 1)] * 3, [(0, 0, 1)] * 2, "3 origins and 2 directions"),
        (np.array([[0, math.nan, 1]]), [(0, 0, 1)], "origins.*not a finite number"),
        ([(0, 0, 1)], np.ones((1, 2)), r"directions.*shape \(N, 3\)"),
    ],
)
def test_what_is_refused(origins, directions, cause):
    with pytest.raises(eg.InputError, match=cause):
        eg.batch.first_hits(FLOOR, origins, directions)


def test_real_surfaces_agree_with_opencascade():
    pytest.importorskip("OCP")
    from tests.benchmarks.bench_rays import opencascade_hits, rays_at, unfiltered_t

    random = np.random.default_rng(0)
    for name in ("splinelib_test_one.iges", "teapot.bpt"):
        shapes = eg.read(shared_file(f"files/{name}")).shapes.values()
        surface = next(shape for shape in shapes if isinstance(shape, eg.NURBSSurface | eg.BezierPatch))
        origins, directions, size = rays_at(surface, 100, random)
        lower, upper = eg.batch.first_hits(surface, origins, directions)
        agree = np.isclose(opencascade_hits(surface, origins, directions)[1], lower, 0, 1e-6 * size)
        assert agree.sum() > 95 and np.isfinite(lower).sum() > 20
        for k in np.flatnonzero(~agree):
            assert lower[k] <= unfiltered_t(surface, origins[k], directions[k]) <= upper[k]
