"""Algebraic parameters and points, as queries return them, given to other queries."""

import pickle
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exactgeo as eg
from tests.support import curves, small, vectors

ROOT = eg.Algebraic(2).sqrt()
LOOP = eg.Bezier([(0, 0), (3, 2), (-1, 2), (2, 0)])
CUP = eg.Bezier([(-2, 4), (0, -4), (2, 4)])  # y = x², with x = 4t - 2.
BOWL = eg.Parametric(["u", "v", "u^2 + v^2"], "u v", [(-2, 2), (-2, 2)])
cuts = st.sampled_from([ROOT / 4, ROOT / 2, eg.Algebraic("x^3 + x - 1", 0)])
fewer = settings(max_examples=max(settings().max_examples // 3, 1))


def at(x):
    return (x + 2) / 4


def own_loop():
    (crossing,) = eg.self_intersections(LOOP).crossings
    return LOOP.restrict(crossing.s, crossing.t)


@fewer
@given(a=curves(degrees=(1, 3)), b=curves(degrees=(1, 2)), cut=cuts)
def test_the_halves_share_out_the_crossings(a, b, cut):
    whole = eg.intersect(a, b)
    assume(not whole.overlaps)
    before, after = (eg.intersect(half, b).crossings for half in a.split(cut))
    assert before == tuple(c for c in whole.crossings if c.s <= cut)
    assert after == tuple(c for c in whole.crossings if c.s >= cut)


@fewer
@given(curve=curves(degrees=(1, 3)), point=vectors(2, small), cut=cuts)
def test_the_nearer_half_has_the_distance(curve, point, cut):
    halves = curve.split(cut)
    squares = [eg.nearest(half, point).squared_distance for half in halves]
    assert min(squares) == eg.nearest(curve, point).squared_distance
    for half, square in zip(halves, squares):
        found = eg.distance(half, point, tol="1e-40")
        assert found.lower**2 <= square <= found.upper**2 and found.upper - found.lower <= Fraction(1, 10**40)
        assert half(found.parameters[0]) == found.points[0]


@fewer
@given(curve=curves(degrees=(2, 4)), cut=cuts)
def test_the_halves_share_out_the_inflections(curve, cut):
    whole = eg.inflections(curve)
    assume(cut not in whole)
    assert [t for half in curve.split(cut) for t in eg.inflections(half)] == list(whole)


def test_overlaps_are_clipped_at_irrational_ends():
    left, right = CUP.restrict(0, at(ROOT)), CUP.restrict(at(-ROOT), 1)
    (overlap,) = eg.intersect(left, right).overlaps
    assert overlap.s == overlap.t == (at(-ROOT), at(ROOT))
    (overlap,) = eg.intersect(left.reverse(), CUP.reverse()).overlaps
    assert (overlap.s, overlap.t) == ((0, at(ROOT)), (at(-ROOT), 1))
    touch = eg.intersect(*CUP.split(at(ROOT)))
    assert ([c.point for c in touch.crossings], touch.overlaps) == ([(ROOT, 2)], ())


def test_the_loop_of_a_curve_is_a_region():
    loop = own_loop()
    assert not eg.self_intersections(loop)
    assert [eg.classify(loop, (1, y)).location for y in ("1/2", "6/7", 1, "3/2")] == [
        "outside",
        "boundary",
        "inside",
        "boundary",
    ]
    assert eg.batch.classify(loop, np.array([[1, 0.5], [1, 1], [0.5, 6 / 7]])).locations.tolist() == [-1, 1, -1]
    x, y = (eg.Spline(3, [0] * 4 + [1] * 4, column) for column in zip(*LOOP.points))
    assert eg.area(loop) == abs((x * y.derivative()).integral(*loop.domain))


def test_a_path_of_trimmed_curves():
    lid = eg.Bezier([(2, 2), (-2, 2)])
    first, second = eg.intersect(CUP, lid).crossings
    region = eg.Path([CUP.restrict(first.s, second.s), lid.restrict(second.t, first.t)])
    assert region.is_closed and region(1) == (ROOT, 2) and region("1/2") == (0, 0)
    assert eg.area(region) == eg.area(region.reverse()) == 8 * ROOT / 3
    assert [c.s for c in eg.intersect(region, eg.Bezier([(0, -1), (0, 3)])).crossings] == [0.5, 1.5]
    assert eg.curvature_keeps_sign(region, strict=False) and not eg.curvature_keeps_sign(region.reverse(), strict=False)
    assert eg.nearest(region, (3, 2)).parameters == (1,)
    assert pickle.loads(pickle.dumps(region)) == eg.from_json(region.to_json()) == region
    with pytest.raises(eg.InputError, match="no certificate"):
        eg.classify(region, (0, 1)).certificate()


@pytest.mark.parametrize("step", [0, Fraction(1, 10**70), -Fraction(1, 10**70)], ids=["on", "above", "below"])
def test_an_algebraic_point_on_a_curve_or_beside_it(step):
    point, region = (ROOT, 2 + step), eg.Path([CUP, eg.Bezier([(2, 4), (-2, 4)])])
    assert eg.locate(CUP, point) == ([] if step else [(at(ROOT),)])
    assert eg.classify(region, point).location == {0: "boundary", 1: "inside", -1: "outside"}[(step > 0) - (step < 0)]
    assert bool(eg.collide(CUP, point)) == (not step) == (eg.nearest(CUP, point).squared_distance == 0)
    assert eg.distance(CUP, point).upper < 1e-10 and eg.distance(point, CUP).points[0] == point


@pytest.mark.parametrize("step", [0, Fraction(1, 10**70)], ids=["on", "above"])
def test_an_algebraic_point_on_a_surface_or_beside_it(step):
    point = ROOT, ROOT / 2, Fraction(5, 2) + step
    assert eg.locate(BOWL, point) == ([] if step else [point[:2]])
    assert bool(eg.collide(BOWL, point)) == (not step)
    assert list(map(float, eg.nearest(BOWL, point).parameters[0])) == list(map(float, point[:2]))


def test_exactly_at_a_threshold():
    line, square = eg.Bezier([(0, 0), (4, 0)]), eg.Polytope([(0, 0), (4, 0), (0, -4), (4, -4)])
    for other in (line, square, line.restrict(0, ROOT / 2), (ROOT, 0)):
        verdict = eg.separated(other, (ROOT, 3), 3)
        assert verdict.witness.points == ((ROOT, 0), (ROOT, 3))
        assert eg.separated((ROOT, 3), other, 3 - Fraction(1, 10**80))
    assert eg.collide(*CUP.split(at(ROOT))).witness.points[0] == (ROOT, 2)
    assert not eg.collide(CUP.restrict(0, at(ROOT)), CUP.restrict(at(ROOT) + Fraction(1, 10**80), 1))


def test_a_crossing_of_two_cubics_in_decimals_is_on_both():
    a = eg.Bezier([("0.1234567", "0.3"), ("1.37", "2.911"), ("2.0401", "-1.77"), ("3.3", "1.0101")])
    b = eg.Bezier([("0.21", "1.19"), ("1.501", "-0.93"), ("1.99", "2.417"), ("3.07", "-0.2")])
    crossing = eg.intersect(a, b).crossings[0]
    assert eg.locate(b, crossing.point) == [(crossing.t,)]
    assert eg.collide(a.split(crossing.s)[0], b.split(crossing.t)[0])


def test_nearest_points_of_a_surface():
    assert eg.nearest(BOWL, (0, 0, -1)).parameters == ((0, 0),)
    ring = eg.nearest(BOWL, (0, 0, 2))
    assert (ring.is_finite, ring.squared_distance) == (False, Fraction(7, 4))
    assert all(u * u + v * v == Fraction(3, 2) for u, v in ring.parameters)
    side = eg.nearest(BOWL.restrict(u=(ROOT, 2)), (0, 0, 2))
    assert (side.parameters, side.squared_distance, side.is_finite) == (((ROOT, 0),), 2, True)
    trough = eg.Parametric(["u", "v", "u^2"], "u v", [(-2, 2), (-1, 1)])
    assert [u * u for u, _ in eg.nearest(trough, (0, 3, 2)).parameters] == [Fraction(3, 2)] * 2


def test_a_trimmed_surface_leaves_out_what_is_cut_off():
    half, line = BOWL.restrict(u=(-ROOT / 2, 2)), eg.Bezier([(-2, 0, 1), (2, 0, 1)])
    assert [c.point for c in eg.intersect(line, half).crossings] == [(1, 0, 1)]
    assert eg.first_hit(half, (-2, 0, 1), (1, 0, 0)).t == 3
    assert eg.locate(half, (-1, 0, 1)) == [] and eg.locate(half, (1, 0, 1)) == [(1, 0)]
    flat = eg.BezierPatch([[(0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 0)]]).restrict(u=(ROOT / 2, 1))
    assert eg.first_hit(flat, (-1, "1/2", 0), (1, 0, 0)).t == 1 + ROOT / 2


def test_a_paths_fill_rule_is_the_default():
    square = [(0, 0), (4, 0), (4, 4), (0, 4), (0, 0)]
    sides = [eg.Bezier(side) for side in pairwise(square)]
    ring = eg.Path([*sides, *(side.transform([["1/2", 0], [0, "1/2"]], (1, 1)) for side in sides)], rule="evenodd")
    for path in (ring, ring.reverse(), eg.from_json(ring.to_json()), pickle.loads(pickle.dumps(ring))):
        assert (eg.classify(path, (2, 2)).location, eg.area(path)) == ("outside", 12)
    assert eg.area(ring, rule="nonzero") == 16
    assert ring != eg.Path(ring.segments)


@pytest.mark.parametrize("backwards", [False, True])
def test_the_length_bound_of_a_trimmed_segment_is_its_length(backwards):
    part = eg.Bezier([(0, 0), (3, 4)]).restrict(ROOT / 4, ROOT / 2)
    part = part.reverse() if backwards else part
    bound, hull = eg.arc_length_bound(part), eg.ellipsoid_hull(part)
    assert bound.lower <= 5 * ROOT / 4 <= bound.upper < bound.lower + Fraction(1, 10**15)
    assert ("3/2", 2) in hull and (0, 0) not in hull
