import math
import pickle
import random
from contextlib import contextmanager
from fractions import Fraction
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.kernels import crossings as kernel
from exactgeo.kernels.oriented_tree import OrientedTree
from tests.queries.curves import (
    grid_paths,
    inner,
    moved,
    nudged,
    overlapping_pairs,
    part,
    polygon,
    polyline,
    summary,
    sympy_crossings,
    tangent_pairs,
)
from tests.support import curves

LOOP = eg.Bezier([(0, 0), (3, 2), (-1, 2), (2, 0)])
CUSP = eg.Bezier([(0, 0), (12, 12), (0, 12), (12, 0)])
AXIS = eg.Bezier([(-4, 0), (4, 0)])
HALF = Fraction(1, 2)
tiny_grid = st.integers(-2, 2)


def curve(*coordinates, domain=(-1, 1)):
    return eg.Parametric(coordinates, domain=domain)


@contextmanager
def unfiltered():
    """Make every box hold everything, and the filter decline every pair."""

    def decline(flat, starts, pairs, planar):
        return np.array([[k, -1, -1, -1, -1] for k in range(len(pairs))], float).reshape(-1, 5)

    def whole(points, starts):
        return OrientedTree(points * 0, starts)

    with patch.object(kernel.SCREEN, "run", decline), patch.object(kernel, "OrientedTree", whole):
        yield


def listed(found):
    return [(c.s, c.t, c.tangent, c.multiplicity) for c in found.crossings], [(*o.s, *o.t) for o in found.overlaps]


def assert_is_consistent(a, b, cut):
    """The answer survives swapping, reversal, splitting, and the loss of the filter."""
    found = eg.intersect(a, b)
    assert summary(eg.intersect(b, a), swap=True) == summary(found)
    assert summary(eg.intersect(a.reverse(), b), s=lambda s: 1 - s) == summary(found)
    assert eg.intersect(a.insert_knot(cut), b) == found
    with unfiltered():
        assert eg.intersect(a, b) == found
    assert [(c.s, c.t) for c in found.crossings] == sorted({(c.s, c.t) for c in found.crossings})
    return found


@given(a=curves(2, (1, 3)) | curves(2, (1, 3), tiny_grid), b=curves(2, (1, 3), tiny_grid))
def test_crossings_agree_with_sympy(a, b):
    expected = sympy_crossings(a, b)
    assume(expected is not None)
    found = eg.intersect(a, b)
    assert not found.overlaps
    assert [(float(c.s), float(c.t)) for c in found.crossings] == [
        (pytest.approx(float(s), abs=1e-15), pytest.approx(float(t), abs=1e-15)) for s, t in expected
    ]
    assert all(a(c.s) == c.point == b(c.t) for c in found.crossings)


@given(a=curves(2, (1, 3), tiny_grid), b=curves(2, (1, 3), tiny_grid), cut=inner)
def test_curves_on_a_tiny_grid_are_consistent_and_certified(a, b, cut):
    assume(len({*a.points, *b.points}) > 1)  # Then the overlap's ends could correspond either way.
    assert eg.check(assert_is_consistent(a, b, cut).certificate())


@given(pair=tangent_pairs() | tangent_pairs(3), cut=inner, data=st.data())
def test_a_tangency_is_found_and_one_ulp_changes_it_consistently(pair, cut, data):
    a, b, s, t = pair
    found = assert_is_consistent(a, b, cut)
    touch = [c for c in found.crossings if (c.s, c.t) == (s, t)]
    assert [(c.tangent, c.multiplicity != 1) for c in touch] == [(True, True)] or found.overlaps
    near = data.draw(nudged(b))
    shifted = assert_is_consistent(a, near, cut)
    if a.dimension == 2 and (expected := sympy_crossings(a, near)) is not None:
        assert len(shifted.crossings) == len(expected)


@given(pair=overlapping_pairs(), cut=inner, data=st.data())
def test_an_overlap_is_found_and_one_ulp_changes_it_consistently(pair, cut, data):
    a, b, lower, upper = pair
    assert any(
        o.s[0] <= lower and upper <= o.s[1] and {*o.t} == {0, 1} for o in assert_is_consistent(a, b, cut).overlaps
    )
    assert_is_consistent(a, data.draw(nudged(b)), cut)


@settings(max_examples=settings().max_examples // 2)
@given(a=grid_paths(), b=grid_paths())
def test_paths_on_a_grid_are_consistent_and_certified(a, b):
    found = eg.intersect(a, b)
    assert summary(eg.intersect(b, a), swap=True) == summary(found)
    backwards = eg.intersect(a.reverse(), b)
    assert sorted(c.point for c in backwards.crossings) == sorted(c.point for c in found.crossings)
    with unfiltered():
        assert eg.intersect(a, b) == found
    assert eg.check(found.certificate())


@given(path=grid_paths(degrees=(1, 3)))
def test_self_intersections_are_those_with_a_copy(path):
    found, doubled = eg.self_intersections(path), eg.intersect(path, path)
    with unfiltered():
        assert eg.self_intersections(path) == found
    assert {c for c in found.crossings if c.s < c.t} == {c for c in doubled.crossings if c.s < c.t}
    assert sum(c.s != c.t for c in doubled.crossings) == 2 * len(found.crossings)


@pytest.mark.parametrize(
    ("a", "b", "crossings", "overlaps"),
    [
        (curve("t", "t^5"), AXIS, [(0, HALF, True, 5)], []),
        (curve("t^2", "t^3"), curve("t^3", "t^2"), [(0, 0, None, 4), (1, 1, False, 1)], []),
        (curve("t^2", "t^3"), curve("t^2", "2*t^3"), [(0, 0, None, 6)], []),
        (curve("t", "t^2", "t^3"), curve("t", "t^2", "0"), [(0, 0, True, 3)], []),
        (curve("t^2", "t^3", "0"), curve("0", "t^3", "t^2"), [(0, 0, None, 4)], []),
        (curve("t", "0", "0"), curve("0", "t", "1e-300"), [], []),
        (curve("t", "t", "t"), curve("t", "-t", "2*t"), [(0, 0, False, 1)], []),
        # Lines: end to end, doubly traced, and with a stop.
        (AXIS, eg.Bezier([(4, 0), (5, 0)]), [(1, 0, True, None)], []),
        (curve("4*t^2", "0"), AXIS, [], [(-1, 0, 1, HALF), (0, 1, HALF, 1)]),
        (curve("t^2", "0"), curve("t^2", "0"), [], [(-1, 1, -1, 1), (-1, 1, 1, -1)]),
        (curve("4*t^3", "0"), AXIS, [], [(-1, 1, 0, 1)]),
        (curve("t^2", "0"), curve("-t^2", "0"), [(0, 0, None, None)], []),
        (curve("t^2", "0"), curve("1/4", "t"), [(-HALF, 0, False, 1), (HALF, 0, False, 1)], []),
        (curve("t^2", "t^4"), curve("t", "t^2"), [], [(-1, 0, 1, 0), (0, 1, 0, 1)]),
        (CUSP, CUSP.reverse(), [], [(0, 1, 1, 0)]),
        # Single points.
        (eg.Bezier([(2, 0)]), AXIS, [], [(0, 1, Fraction(3, 4), Fraction(3, 4))]),
        (eg.Bezier([(2, 1)] * 3), AXIS, [], []),
        (eg.Bezier([(2, 1)] * 2), eg.Bezier([(2, 1)]), [], [(0, 1, 0, 1)]),
        # Joints: a corner, a smooth one whose sides disagree, a seam, and a segment of no length.
        (polyline((-1, 1), (0, 0), (1, 1)), AXIS, [(1, HALF, None, 1)], []),
        (
            eg.Path([curve("t", "t^2", domain=(-1, 0)), curve("t", "t^3", domain=(0, 1))]),
            AXIS,
            [(1, HALF, True, None)],
            [],
        ),
        (polygon((0, 0), (1, 1), (-1, 1)), AXIS, [(0, HALF, None, 1)], []),
        (polyline((0, 1), (0, 0), (0, 0), (0, -1)), AXIS, [], [(1, 2, HALF, HALF)]),
        (polyline((-4, 1), (-4, 0), (0, 0), (0, 0), (4, 0), (4, 1)), AXIS, [], [(1, 4, 0, 1)]),
        (
            eg.NURBS(1, [0, 0, 1, 1, 2, 2], [(0, 1), (0, 0), (4, 0), (4, 1)]),
            AXIS,
            [(1, HALF, False, 1), (1, 1, False, 1)],
            [],
        ),
        (polyline((0, 1), (0, 0), (0, -1), starts=[0, 1]), AXIS, [(1, HALF, None, 1)], []),
        (polygon((0, 0), (4, 0), (0, 1), (0, 0)), AXIS, [], [(0, 1, HALF, 1), (3, 4, HALF, HALF)]),
        # The weights of this circle are not all positive.
        (curve("(1-t^2)/(1+t^2)", "2*t/(1+t^2)", domain=(-9, 9)), AXIS, [(0, Fraction(5, 8), False, 1)], []),
    ],
)
def test_answers_known_by_construction(a, b, crossings, overlaps):
    found = eg.intersect(a, b)
    assert listed(found) == (crossings, overlaps)
    assert summary(eg.intersect(b, a), swap=True) == summary(found)
    assert eg.check(found.certificate())


def test_an_overlap_with_irrational_ends():
    (overlap,) = eg.intersect(curve("t^2", "t^4", domain=(0, 2)), curve("t", "t^2", domain=(2, 3))).overlaps
    assert overlap.s == (eg.Algebraic(2).sqrt(), eg.Algebraic(3).sqrt())
    assert overlap.t == (2, 3)


def test_irrational_tangencies():
    found = eg.intersect(curve("t", "(t^2 - 2)^2", domain=(-2, 2)), eg.Bezier([(-2, 0), (-1, 0), (2, 0)]))
    assert [(c.s * c.s, c.tangent, c.multiplicity) for c in found.crossings] == [(2, True, 2)] * 2


def test_a_node_gives_two_crossings_beside_an_overlap():
    (node,) = eg.self_intersections(LOOP).crossings
    found = eg.intersect(LOOP, LOOP)
    assert listed(found) == ([(node.s, node.t, False, 1), (node.t, node.s, False, 1)], [(0, 1, 0, 1)])
    assert [c.s for c in eg.intersect(LOOP, eg.Bezier([(1, 0), (1, 1)])).crossings] == [node.s, node.t]
    assert len(eg.intersect(part(LOOP, 0, HALF), part(LOOP, HALF, 1)).crossings) == 2


def test_joints_cusps_and_seams_are_no_self_intersections():
    teardrop = eg.Bezier([(0, 0), (3, 1), (1, 3), (0, 0)])
    assert not any(map(eg.self_intersections, (CUSP, teardrop, polygon((0, 0), (1, 0), (1, 0), (1, 1)))))
    assert not eg.self_intersections(polyline((0, 0), (1, 0), (0, 1), (0, 0), (0, 0)))
    assert listed(eg.self_intersections(polyline((0, 0), (2, 0), (1, 0)))) == ([], [(HALF, 1, 2, 1)])


@pytest.mark.parametrize("scale", [Fraction(1, 10**400), Fraction(1, 2**1060), Fraction(1, 2**790), 2**990, 10**400])
def test_scale_and_place_change_nothing(scale):
    a, b = eg.Bezier([(0, 0), (3, 28), (6, -19), (9, 9)]), eg.Bezier([(-1, 1), (29, 3), (-20, 6), (10, 8)])
    scaled = [eg.Bezier([[x * scale for x in point] for point in each.points]) for each in (a, b)]
    assert listed(eg.intersect(*scaled)) == listed(eg.intersect(a, b))
    assert listed(eg.intersect(moved(a, (10**15, scale)), moved(b, (10**15, scale)))) == listed(eg.intersect(a, b))


def test_the_filter_settles_ordinary_pairs_and_their_numbers_wait(monkeypatch):
    draw = random.Random(1)
    pairs = [[eg.Bezier([(draw.random(), draw.random()) for _ in range(n)]) for n in (4, 6)] for _ in range(30)]
    with unfiltered():
        expected = [[float(x) for c in eg.intersect(*pair).crossings for x in (c.s, c.t, *c.point)] for pair in pairs]
    for module in ("curve_curve_filter", "queries"):
        monkeypatch.setattr(f"exactgeo.queries.intersection.{module}.contacts", None)
    found = [eg.intersect(*pair).crossings for pair in pairs]
    assert [[float(x) for c in each for x in (c.s, c.t, *c.point)] for each in found] == expected
    assert all(0 < c.s < 1 and c.t != HALF for each in found for c in each)
    assert sum(map(len, found)) > 20


def test_numbers_of_high_degree_round_without_their_polynomials():
    draw = random.Random(0)
    a, b = (eg.Bezier([(draw.random(), draw.random()) for _ in range(36)]) for _ in range(2))
    crossings = eg.intersect(a, b).crossings
    assert crossings
    assert all(math.dist(a(float(c.s)), b(float(c.t))) < 1e-14 for c in crossings)


def test_long_paths_meet_where_their_segments_do():
    draw = random.Random(2)
    a, b = (polyline(*[(k + draw.randrange(3), draw.randrange(5)) for k in range(0, 300, 3)]) for _ in range(2))
    near = [(p, q) for i, p in enumerate(a.segments) for q in b.segments[max(i - 2, 0) : i + 3]]
    each, whole = [eg.intersect(*pair) for pair in near], eg.intersect(a, b)
    ends = {
        a(s) for overlap in whole.overlaps for s in (*overlap.s, *range(int(overlap.s[0]) + 1, int(overlap.s[1]) + 1))
    }
    assert [c.point for c in whole.crossings] == sorted({c.point for found in each for c in found.crossings} - ends)


def test_a_certificate_where_one_parameter_stands_for_two_points():
    a, b = (eg.Path([eg.Bezier([(0, 0), (1, 0)]), eg.Bezier([(3, 0), (x, 1)])]) for x in (3, 4))
    assert eg.check(eg.intersect(a, b).certificate())


def test_results_are_values():
    found = eg.intersect(LOOP, eg.Bezier([(0, "1/3"), (2, 1)]))
    copy = pickle.loads(pickle.dumps(found))
    assert (copy, hash(copy)) == (found, hash(found))
    with pytest.raises(AttributeError):
        found.crossings[0].s = 0


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (eg.Bezier([(0, 0, 0), (1, 1, 1)]), "a has 2 coordinates, but b has 3"),
        (curve("1/t", "t"), "b: the curve has a pole"),
        (curve("1/sin(t)", "t"), "has a pole"),
        (eg.Parametric(["t", "t"]), "unbounded"),
        (eg.Bezier([(0, 0), (eg.Polynomial("a"), 1)]), "symbols a are left"),
        ((0, 0), "b must be a Bezier"),
    ],
)
def test_bad_input_is_named(other, words):
    with pytest.raises(eg.InputError, match=words):
        eg.intersect(AXIS, other)
