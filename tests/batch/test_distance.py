import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from tests.queries.distance.scenes import CAP, CIRCLE, FLOOR, TINY, WAVE, cup, moved, quarter
from tests.support import curves, unit

random = np.random.default_rng


def assert_tight(bounds, tol=1e-10):
    lower, upper = bounds
    assert (lower >= 0).all()
    assert (upper - lower <= tol + 2 * np.spacing(upper)).all()


def assert_exact(curve, points, tol=1e-10):
    bounds = eg.batch.distances(curve, points, tol=tol)
    assert_tight(bounds, tol)
    for point, lower, upper in zip(points, *bounds):
        assert Fraction(lower) ** 2 <= eg.nearest(curve, point).squared_distance <= Fraction(upper) ** 2


@given(st.integers(2, 3).flatmap(lambda d: curves(d, (0, 6))), unit, st.sampled_from([1e-3, 1e-10, 1e-25]))
def test_points_on_near_and_far_from_a_curve(curve, t, tol):
    offsets = random(0).normal(size=(5, curve.dimension)) * np.array([0, 1e-13, 1e-6, 2, 1e9])[:, None]
    assert_exact(curve, np.array(curve(t), float) + offsets, tol)


@pytest.mark.parametrize(("scale", "shift"), [(2**-700, 0), (1, 10**12), (10**9, 0), (2**700, 2**720)])
def test_any_scale_and_origin_stay_in_the_kernel(scale, shift, monkeypatch):
    monkeypatch.setattr("exactgeo.batch.distance.measure", None)
    for curve in (WAVE, quarter(1)):
        points = (random(1).random((6, 2)) + 0.1) * float(scale) + float(shift)
        assert_exact(moved(curve, Fraction(scale) / 3, shift), points, 1e-10 * min(scale, 1))


def test_extremes_that_doubles_cannot_hold():
    assert_exact(WAVE, [("1/3", "1e-400"), (10**30 + 1, 0)])
    assert_exact(moved(WAVE, TINY**2), np.array([[5e-324, 0]]))
    assert eg.batch.distances(WAVE, [(10**400, 0)])[1] == np.inf


@pytest.mark.parametrize("degree", [3, 20, 45])
def test_many_points_agree_with_the_general_kernel(degree):
    curve, points = eg.Bezier(random(2).random((degree + 1, 2))), random(3).random((40_000, 2))
    lower, upper = bounds = eg.batch.distances(curve, points)
    assert_tight(bounds)
    for row in range(0, len(points), 200):
        found = eg.distance(curve, points[row])
        assert max(lower[row], found.lower) <= min(upper[row], found.upper)


def test_other_shapes():
    points = np.vstack([random(4).normal(size=(200, 2)), [0, 0]])
    lower, upper = bounds = eg.batch.distances(CIRCLE, points)
    assert_tight(bounds)
    assert np.allclose(lower, abs(np.hypot(*points.T) - 1), rtol=0, atol=2e-10)
    lower, upper = eg.batch.distances([FLOOR, cup(5)], np.array([[0, -0.5], [6, -5], [0, 4]]))
    assert ((lower <= [0, 5, 1]) & (upper >= [0, 5, 1])).all()
    spline = eg.NURBS(3, [0] * 3 + list(range(30)) + [29] * 3, random(5).random((32, 2)), random(6).random(32) + 0.5)
    assert_exact(spline, random(7).random((3, 2)))


def test_a_file_of_points(tmp_path):
    (tmp_path / "points.csv").write_text("3,4\n0.6,0.8\n")
    lower, upper = eg.batch.distances(quarter(1), eg.PointsFile(tmp_path / "points.csv"))
    assert ((lower <= [4, 0]) & (upper >= [4, 0])).all()
    assert eg.batch.distances(WAVE, np.zeros((0, 2)))[0].shape == (0,)


@pytest.mark.parametrize("by", [0, "0.1"])
@pytest.mark.parametrize("dimension", [2, 3])
def test_clearances_agree_with_distances(by, dimension):
    nets, corners = random(8).random((150, 6, dimension)), random(9).random((2, 7, dimension))
    obstacles = [eg.Polytope(corners[0] / 3 + 0.55), eg.Bezier(corners[1] / 2)]
    answers = eg.batch.separated(nets, obstacles, by)
    assert 0 < answers.sum() < len(nets)
    assert answers.tolist() == [eg.distance(eg.Bezier(net), obstacles).lower > Fraction(by) for net in nets]


@pytest.mark.parametrize("obstacle", [FLOOR, CAP])
@pytest.mark.parametrize("by", [0, 0.25])
def test_an_ulp_either_side_of_a_tangent(obstacle, by):
    nets = np.tile(np.array(cup(Fraction(by)).points, float), (3, 1, 1))
    nets[0, 1, 1], nets[2, 1, 1] = np.nextafter(nets[1, 1, 1], -9), np.nextafter(nets[1, 1, 1], 9)
    assert eg.batch.separated(nets, obstacle, by).tolist() == [False, False, True]


def test_memory_follows_the_output():
    nets = random(10).random((200_000, 6, 2))
    eg.batch.separated(nets[:1], FLOOR, 0.01)
    tracemalloc.start()
    eg.batch.separated(nets, FLOOR, 0.01)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < nets.nbytes / 3


def test_bad_input():
    nets = np.zeros((3, 2, 2))
    assert eg.batch.separated(nets, [], 1).all()
    nets[2, 1, 0] = np.nan
    for obstacles in (FLOOR, []):
        with pytest.raises(eg.InputError, match=r"control_points\[2\]\[1\]: nan"):
            eg.batch.separated(nets, obstacles, 1)
    with pytest.raises(eg.InputError, match="curves have 3 coordinates, but the obstacles have 2"):
        eg.batch.separated(np.zeros((1, 2, 3)), FLOOR, 1)
    with pytest.raises(eg.InputError, match="by must be zero or more"):
        eg.batch.separated(nets, FLOOR, -1)
    with pytest.raises(eg.InputError, match=r"points\[1\]: inf"):
        eg.batch.distances(WAVE, np.array([[0, 0], [0, np.inf]]))
    with pytest.raises(eg.InputError, match="tol must be positive"):
        eg.batch.distances(WAVE, np.zeros((1, 2)), tol=0)
    with pytest.raises(eg.UndecidedError, match=r"control_points\[0\]"):
        eg.batch.separated([[(-1, -1), (2, -1)]], CIRCLE, 0, budget=50)
