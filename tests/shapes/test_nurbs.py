import json
import pickle
from fractions import Fraction
from math import comb
from operator import mul

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo import NURBS
from tests.shapes.spline_strategies import SAMPLES, cox_de_boor, curves, parameters, splines, values
from tests.support import cases

CASES = cases("degenerate_curves")
OFF_KNOTS = [Fraction(k, 7) for k in (1, 4, 8, 11, 16, 20)]


@given(curves(), parameters)
def test_a_point_is_the_weighted_mean(curve, t):
    masses = list(map(mul, cox_de_boor(curve.degree, curve.knots, t), curve.weights or [1] * len(curve.points)))
    assert curve(t) == tuple(sum(map(mul, masses, column)) / sum(masses) for column in zip(*curve.points))


@given(curves())
def test_repeated_evaluation_gives_the_same_points_and_errors(curve):
    tiny = Fraction(1, 2**99)
    sites = [*SAMPLES, 1 - tiny, 1 + tiny] * 2
    assert values(curve, sites) == [pickle.loads(pickle.dumps(curve))(t) for t in sites]
    for t in (-tiny, 3 + tiny, -1, 4, 99):
        with pytest.raises(eg.InputError, match="outside the domain"):
            curve(t)


@given(curves(), st.lists(parameters, max_size=4), st.integers(0, 3))
def test_refinement_and_elevation_keep_the_curve(curve, knots, by):
    assert curve.refine(knots).knots == tuple(sorted([*curve.knots, *knots]))
    for other in (curve.refine(knots), curve.refine(), curve.elevate(by)):
        assert values(other) == values(curve)
        assert eval(repr(other)) == other


@given(curves(), parameters, st.integers(1, 3))
def test_an_inserted_knot_can_be_removed(curve, t, times):
    other = curve.insert_knot(t, times)
    for _ in range(times):
        other = other.remove_knot(t)
    assert other.knots == curve.knots
    assert values(other) == values(curve)


@given(curves(), st.data())
def test_removal_never_changes_the_curve_and_without_weights_follows_the_jump(curve, data):
    t = data.draw(st.sampled_from(curve.knots))
    try:
        removed = curve.remove_knot(t)
    except eg.InputError:
        removed = None
    else:
        assert values(removed) == values(curve)
    order = curve.degree - curve.knots.count(t) + 1
    if 0 < t < 3 and not curve.weights:
        before, after = curve.derivative(max(order, 0)).split(t)
        assert (removed is not None) == (order < 0 or before(t) == after(t))


def test_a_knot_that_only_the_weights_need_is_removed():
    line = NURBS(1, [0, 0, 2, 2], [(0, 1), (2, 5)])
    kink = eg.Spline(1, [0, 0, 1, 2, 2], [1, 3, 2])
    disguised = NURBS.from_homogeneous([x * kink for x in line.homogeneous()[0]], kink)
    assert values(disguised.remove_knot(1).remove_knot(1), SAMPLES[:13]) == values(line, SAMPLES[:13])
    arcs = NURBS(2, [0, 0, 0, 1, 1, 1, 3, 3, 3], [(0, 0), (1, 2), (2, 2), (2, 2), (3, 0), (5, 1)], [1, 2, 1, 7, 3, 2])
    assert values(arcs.remove_knot(1)) == values(arcs)


def test_removal_that_needs_a_negative_weight_is_refused():
    half_circle = NURBS(2, [0, 0, 0, 1, 2, 2, 2], [(1, 0), (1, 1), (-1, 1), (-1, 0)], [2, 1, 1, 2])
    with pytest.raises(eg.InputError, match="weight that is not positive"):
        half_circle.remove_knot(1)


@given(curves(), parameters.filter(lambda t: 0 < t < 3))
def test_halves_pieces_and_the_reversed_curve(curve, t):
    before, after = curve.split(t)
    assert [(before if s < t else after)(s) for s in SAMPLES] == values(curve)
    assert values(curve.reverse(), [3 - s for s in OFF_KNOTS]) == values(curve, OFF_KNOTS)
    for piece, a, b in zip(curve.pieces(), curve.breaks, curve.breaks[1:]):
        assert piece("1/3") == curve(a + (b - a) / 3)


@given(curves(), st.integers(1, 2))
def test_the_derivative_obeys_leibniz(curve, order):
    (top, _), bottom = curve.homogeneous()
    slopes = [curve.derivative(k) for k in range(order + 1)]
    for t in OFF_KNOTS:
        w = [1, 0, 0] if bottom is None else [bottom.derivative(k)(t) for k in range(3)]
        assert top.derivative(order)(t) == sum(comb(order, k) * c(t)[0] * w[order - k] for k, c in enumerate(slopes))
    assert eval(repr(slopes[-1])) == slopes[-1]


@given(curves(3), curves(3), splines())
def test_homogeneous_sums_and_products(a, b, f):
    results = a - b, a * b, f * a, a.dot(b), a.cross(b)
    for t in SAMPLES[::3]:
        (x, y, z), (u, v, w) = a(t), b(t)
        assert [result(t) for result in results] == [
            (x - u, y - v, z - w),
            (x * u, y * v, z * w),
            (x * f(t), y * f(t), z * f(t)),
            (x * u + y * v + z * w,),
            (y * w - z * v, z * u - x * w, x * v - y * u),
        ]


@given(curves())
def test_affine_maps_and_round_trips(curve):
    image = curve.transform([[1, 2], [0, "1/2"], [3, 0]], [1, 0, -1])
    assert values(image) == [(x + 2 * y + 1, y / 2, 3 * x - 1) for x, y in values(curve)]
    assert {pickle.loads(pickle.dumps(curve)), eg.from_json(json.dumps(curve.to_json()))} == {curve}


def test_a_periodic_curve_closes_smoothly():
    loop = NURBS.periodic(3, [0, 1, 3, 4, 7], [(0, 0), (4, 0), (4, 4), (0, 4)], [1, 2, 3, 1])
    assert loop.domain == (0, 7)
    assert [loop.derivative(k)(0) == loop.derivative(k)(7) for k in range(4)] == [True, True, True, False]


def test_interpolation_symbols_and_algebraic_parameters():
    sites, points = [0, 1, 2, 4, 5], [(0, 0), (1, 1), (2, 4), (4, 16), (5, 25)]
    root = eg.Algebraic(2).sqrt()
    assert NURBS.interpolate(sites, points)(root) == (root, 2)
    curve = NURBS(2, [0, 0, 0, 1, 2, 2, 2], [(0, 0), (eg.symbols("a"), 1), (2, 3), (4, 0)], [1, 2, 3, 1])
    plain = curve.subs(a=7)
    assert curve.insert_knot("1/2").elevate().derivative().subs(a=7) == plain.insert_knot("1/2").elevate().derivative()
    assert curve.insert_knot("1/2").remove_knot("1/2") == curve


@pytest.mark.parametrize(
    "case", [c for c in CASES if c["kind"] in ("remove_knot", "elevate_degree")], ids=lambda case: case["name"]
)
def test_known_cases(case):
    curve, expected = eg.from_json(case["inputs"][0]), case["expected"]
    if "result" in expected:
        found = curve.elevate(case["by"]) if "by" in case else curve.remove_knot(case["knot"])
        assert found == eg.from_json(expected["result"])
    else:
        with pytest.raises(eg.InputError, match="would change the shape"):
            curve.remove_knot(case["knot"])


LINE = NURBS(1, [0, 0, 1, 1], [(0, 0), (1, 1)])


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (lambda: NURBS(1, [0, 0, 1, 1], [(0, 0), (1, 1)], [1]), "weights has 1 items, but 2 are needed"),
        (lambda: NURBS(1, [0, 0, 1, 1], [(0, 0), (1, 1)], [1, 0]), r"weights\[1\] must be positive"),
        (lambda: NURBS.periodic(1, [0, 1], [(0, 0), (1, 1)]), "one period of 2 points needs 3"),
        (lambda: LINE.insert_knot(2), "outside the domain"),
        (lambda: LINE.remove_knot("1/2"), "not a knot"),
        (lambda: LINE.remove_knot(0), "change the domain"),
        (lambda: LINE.transform([[1, 2, 3]]), "3 columns"),
        (lambda: LINE.elevate(10**9), "SHAPE_DEGREE"),
        (lambda: LINE.insert_knot("1/2", 10**12), "CONTROL_POINTS"),
        (lambda: LINE + LINE.dot(LINE), "2 and 1 coordinates"),
    ],
)
def test_bad_input_is_named(action, words):
    with pytest.raises(eg.InputError, match=words):
        action()


@pytest.mark.parametrize("knots", [[5], [2], [5, 5], [2, 2, 2, 2, 2], [5, 5, 5, 5, 5], [2, 3, 5, 5]])
@pytest.mark.parametrize("vector", [range(8), [2, 2, 2, 3, 4, 5, 5, 5], [0, 1, 2, 2, 5, 5, 6, 7]])
def test_a_knot_at_an_end_of_the_domain_follows_boehms_rule(vector, knots):
    points = [(0, 0), (2, 6), (6, 4), (8, 10), (12, 0)]
    curve, vector = eg.NURBS(2, vector, points), list(vector)
    for t in knots:
        shares = [
            Fraction(t - a, b - a) if a < t < b else int(t > a or t == a == b == 2) for a, b in zip(vector, vector[2:])
        ]
        pairs = zip(shares, [points[0], *points], [*points, points[-1]])
        points = [tuple(x + share * (y - x) for x, y in zip(p, q)) for share, p, q in pairs]
        vector = sorted([*vector, t])
    assert curve.refine(knots) == eg.NURBS(2, vector, points)
    assert points[-1] == (12, 0)
