import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from tests.queries.distance.scenes import (
    CAP,
    CIRCLE,
    FLOOR,
    TIED,
    TINY,
    WAVE,
    assert_is_on,
    cup,
    formula,
    lifted,
    pairs,
    quarter,
    square,
)
from tests.support import cases, curves, exactly, small, unit

# It touches y = 0 at the irrational t = 1/√2, and is above it elsewhere.
GRAZING = formula("t, (2*t^2 - 1)^2", (0, 1))


@pytest.mark.parametrize("case", cases("proximity"), ids=lambda case: case["name"])
def test_known_collisions(case):
    a, b = eg.from_json(case["a"]), eg.from_json(case["b"])
    if case["name"] == "circle_tangent_to_slanted_edge":
        with pytest.raises(eg.UndecidedError) as caught:
            eg.collide(a, b, budget=300)
        assert caught.value.bounds in eg.Interval(0, "1e-30")
    else:
        assert eg.collide(a, b) == eg.collide(b, a, method="ellipsoid").holds == case["collide"]


@pytest.mark.parametrize("by", [0, Fraction(1, 3)])
@pytest.mark.parametrize("step", [-TINY, 0, TINY])
@pytest.mark.parametrize("obstacle", [FLOOR, CAP, eg.Polytope([(-1, 0), (5, 0)])], ids=["box", "cap", "segment"])
def test_the_least_step_is_seen(obstacle, by, step):
    verdict = eg.separated(cup(by + step), obstacle, by)
    assert verdict == (step > 0)
    assert verdict or square(*verdict.witness.points) <= by**2


@pytest.mark.parametrize(
    ("a", "b", "value"),
    [
        (quarter(1), quarter(3), 2),
        (quarter(1), quarter(1 + TINY), TINY),
        (quarter(1), (0, 0), 1),
        (quarter(1), (3, 4), 4),
        (FLOOR, FLOOR.translate((9, 5)), 5),
        (GRAZING, FLOOR.translate((0, -2)), 2),
        (lifted(GRAZING.to_bezier(), 3), eg.Polytope([(0, -4, 0), (1, -4, 0), (0, -9, -9)]), 5),
        (lifted(WAVE, 0), lifted(eg.Bezier([(0, 1), (1, -1), (2, 3), (3, -1)]), 2), 2),
        (eg.BezierPatch([[(i, j, (i == j == 1) * 4) for j in range(3)] for i in range(3)]), (1, 1, 3), 2),
    ],
)
def test_a_distance_of_exactly_by_is_not_separated(a, b, value):
    verdict = eg.separated(a, b, value)
    assert not verdict
    assert eg.check(verdict.certificate()).endswith(f"at most {value}")
    assert eg.separated(b, a, value * (1 - Fraction(1, 10**60)))


@given(exactly(2, exactly(4, small)), unit, st.sampled_from([-1, 0, 1]), st.integers(0, 1), st.integers(1, 400))
def test_tangents_by_construction(rows, t, side, by, bits):
    """The second coordinate is a square, so the curve's lowest point is at `t`. The scene is then turned."""
    x = " + ".join(f"({c})*t^{k}" for k, c in enumerate(rows[0]))
    y = f"(t - {t})^2 * (1 + ({rows[1][0]} + ({rows[1][1]})*t)^2) + {by + Fraction(side, 2**bits)}"
    curve = eg.Parametric([f"(3*({x}) - 4*({y}))/5", f"(4*({x}) + 3*({y}))/5"], domain=(0, 1))
    wall = eg.Polytope([(60, 80), (-60, -80), (40, -30)])
    assert eg.separated(curve, wall, by) == (side > 0)
    assert eg.batch.separated([curve.to_bezier().points], wall, by).tolist() == [side > 0]


@given(pairs, st.integers(0, 5))
def test_the_checker_confirms_every_verdict(pair, by):
    verdict = eg.separated(*pair, by)
    assert ("more than" in eg.check(verdict.certificate())) == verdict
    if not verdict:
        for place in zip(pair, verdict.witness.points, verdict.witness.parameters, verdict.witness.indices):
            assert_is_on(*place)


@given(curves(3, (1, 4)), curves(3, (1, 3)), unit, unit)
def test_space_curves_through_one_point_collide(a, b, s, t):
    shift = [x - y for x, y in zip(a(s), b(t))]
    assert eg.collide(a, eg.Bezier([[x + d for x, d in zip(point, shift)] for point in b.points], b.weights))


def test_an_ordinary_crossing_of_high_degree_is_quick_to_find_and_to_check():
    a, b = (eg.Bezier(points) for points in np.random.default_rng(3).random((2, 21, 2)))
    verdict = eg.collide(a, b)
    s, t = (Fraction(float(x)) for x in verdict.witness.parameters)
    assert square(a(s), b(t)) < 1e-25
    assert f"~{float(s):.6f}"[:-1] in repr(verdict)
    assert "cross" in verdict.certificate()["evidence"]["points"]
    assert eg.check(verdict.certificate())


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (CIRCLE, WAVE),
        (CIRCLE, formula("1 + cos(t), sin(t)", (0, "2*pi"))),
        (CIRCLE, eg.Polytope([(0, 0), (3, 3)])),
        (CIRCLE, FLOOR.translate((0, "1/2"))),
        (CIRCLE, (1, 0)),
        (formula("cos(t), sin(t)", (1, 2)), formula("cos(t), sin(t)", (2, 3))),
        (formula("cos(t), sin(t), 0", (0, 6)), lifted(WAVE, 0)),
        (formula("cos(t), sin(t), t", (0, 6)), eg.Polytope([(-5, -5, 1), (5, -5, 1), (0, 5, 1)])),
        (formula("cos(t)", (1, 3)), (0,)),
        (formula("t, cos(t) - 1 + 1e-40", (-1, "pi")), eg.Bezier([(-1, 0), (2, 0)])),
    ],
)
def test_formulas_that_cross_collide(a, b):
    box, same = eg.collide(a, b).witness.points
    assert box == same
    middle = [side.midpoint for side in box]
    assert all(eg.distance(shape, middle).lower < 1e-12 for shape in (a, b))


@pytest.mark.parametrize("curve", [CIRCLE, CAP, eg.Bezier([(0, 1), (1, -1), (2, 3), (3, -1)])])
@pytest.mark.parametrize("by", [TINY, "1/1000", 5])
def test_a_crossing_is_a_witness_at_any_clearance(curve, by):
    verdict = eg.separated(curve, WAVE.split("9/10")[0], by)
    assert len(verdict.witness.points) == 2
    assert "at most" in eg.check(verdict.certificate(), allow_assumptions=True)


def test_formulas_are_decided_at_any_margin():
    assert eg.separated(CIRCLE, (3, 4), 4 - Fraction("1e-70"))
    assert not eg.separated(CIRCLE, (3, 4), 4 + Fraction("1e-70"))
    assert not eg.collide(formula("t, cos(t) - 1 - 1e-40", (-1, "pi")), eg.Bezier([(-1, 0), (2, 0)]))
    assert not eg.collide(formula("cos(t), sin(t), t", (0, 6)), eg.Polytope([(0, 0, 1), ("1/2", 0, 1), (0, "1/2", 1)]))
    assert not eg.separated(CIRCLE, (3, 4), 4)
    with pytest.raises(eg.UndecidedError, match="above the threshold"):
        eg.separated(TIED, FLOOR, 4, budget=200)


def test_nothing_is_in_the_way_of_an_empty_list():
    assert eg.separated(WAVE, [], 1)
    assert not eg.collide(eg.Polytope([], dimension=2), WAVE)


def test_verdicts_pickle_with_their_proofs():
    verdict = eg.collide(WAVE, eg.Bezier([(0, 1), (3, 0)]))
    copy = pickle.loads(pickle.dumps(verdict))
    assert copy == verdict
    assert eg.check(copy.certificate())


def test_by_is_not_negative():
    with pytest.raises(eg.InputError, match="by must be zero or more"):
        eg.separated(WAVE, FLOOR, "-1e-400")


def test_a_threshold_or_a_tol_that_overflows_in_the_scenes_units():
    speck, point = [(0, 0), (1e-20, 1e-20), (2e-20, 0)], (0, 3e-20)
    assert not eg.separated(eg.Bezier(speck), point, 1e300)
    assert not eg.batch.separated(np.array([speck]), point, 1e300)[0]
    assert eg.distance(eg.Bezier(speck), point, tol=1e300).lower < 3e-20


def test_a_gap_between_curves_of_high_degree_outlasts_one_budget():
    above, below = formula("t, 1 + (2*t^2 - 1)^2*(1 + t^4)", (0, 1)), formula("t^2, -(2*t^4 - 1)^2", (0, 1))
    assert eg.separated(above, below, 1 - Fraction("1e-40"), budget=200)
    with pytest.raises(eg.UndecidedError):
        eg.separated(above, below, 1, budget=20)
