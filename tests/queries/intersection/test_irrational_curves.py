"""The queries on arcs, formulas and curves with algebraic numbers."""

import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo import Bezier, Parametric, Path, Real
from tests.support import shared_file

TURN = [["cos(pi/9)", "-sin(pi/9)"], ["sin(pi/9)", "cos(pi/9)"]]
CIRCLE = Parametric(["cos(t)", "sin(t)"], domain=(0, "2*pi"))
SINE = Parametric(["t", "sin(t)"], domain=(0, "2*pi"))
CYCLOID = Parametric(["t - sin(t)", "1 - cos(t)"], domain=(-1, 8))
QUARTER = Bezier([(1, 0), (1, 1), (0, 1)], [1, "sqrt(2)/2", 1])
LENS = Path.from_svg("M0 0A2 2 0 0 1 2 1A2 2 0 0 1 0 0Z")
FEW = settings(max_examples=max(settings().max_examples // 10, 8))

points = st.tuples(st.integers(-2, 2), st.integers(-2, 2))
curves = st.lists(points, min_size=2, max_size=4).map(Bezier)


def arc(lower, upper, x=0):
    return Parametric([f"{x} + cos(t)", "sin(t)"], domain=(lower, upper))


def line(*ends):
    return Bezier(ends)


def summary(found):
    return [(c.s, c.t, c.tangent, c.multiplicity) for c in found.crossings], found.overlaps


def turned(point):
    return Bezier([point]).transform(TURN).points[0]


def is_near(number, expected):
    around = number.enclose("1e-40")
    return abs(mpmath.mpf(around.lower.numerator) / around.lower.denominator - expected) < 1e-39


@pytest.mark.parametrize(("lower", "upper"), [(0, "2*pi"), (1, 2), ("pi/9", "exp(1)")])
def test_a_tangency_with_an_arc_is_exact_whatever_its_ends(lower, upper):
    (touch,) = eg.intersect(arc(lower, upper), line((-2, 1), (2, 1))).crossings
    assert (touch.s, touch.t, touch.point) == (Real("pi/2"), Fraction(1, 2), (0, 1))
    assert (touch.tangent, touch.multiplicity) == (True, 2)
    for step, count in ((1, 0), (-1, 2)):
        height = 1 + Fraction(step, 10**60)
        assert len(eg.intersect(arc(lower, upper), line((-2, height), (2, height))).crossings) == count


def test_arcs_of_one_circle_overlap_or_touch_at_transcendental_ends():
    (shared,) = eg.intersect(arc(0, 1), arc("1/2", 2)).overlaps
    assert shared.s == shared.t == (Fraction(1, 2), 1)
    assert summary(eg.intersect(arc(0, 1), arc(1, 2))) == ([(1, 1, True, None)], ())
    assert not eg.intersect(arc(0, 1), arc("1.000000000000000000001", 2))
    assert [(o.s, o.t) for o in eg.intersect(arc(0, 5), arc(0, 5).reverse()).overlaps] == [((0, 5), (5, 0))]
    assert [o.t for o in eg.self_intersections(arc(0, 7)).overlaps] == [(Real("2*pi"), 7)]
    assert [(o.s, o.t) for o in eg.intersect(QUARTER, CIRCLE).overlaps] == [((0, 1), (0, Real("pi/2")))]


def test_a_hyperbola_is_a_conic_too():
    branch = Parametric(["cosh(t)", "sinh(t)"], domain=(-1, 1))
    assert summary(eg.intersect(branch, arc(-1, 1))) == ([(0, 0, True, 2)], ())


def test_an_ellipse_meets_a_cubic_where_sympy_says():
    x, y, t = sympy.symbols("x y t")
    cubic = Bezier([(-3, -1), (0, 6), (1, -6), (3, 1)])
    on_it = dict(zip((x, y), sympy.sympify(cubic)))
    roots = [r for r in sympy.real_roots((x**2 / 2 + y**2 - 1).subs(on_it).expand(), t) if 0 <= r <= 1]
    found = eg.intersect(cubic, CIRCLE.transform([["sqrt(2)", 0], [0, 1]])).crossings
    assert roots
    assert [c.s for c in found] == list(map(eg.Algebraic, roots))
    assert all(isinstance(x, eg.Algebraic) for c in found for x in c.point)


def test_formulas_agree_with_mpmath():
    with mpmath.workdps(60):
        (crossing,) = eg.intersect(SINE, CIRCLE).crossings
        s = mpmath.findroot(lambda t: t * t + mpmath.sin(t) ** 2 - 1, 0.7)
        assert is_near(crossing.s, s)
        assert is_near(crossing.t, mpmath.acos(s))
        first, _ = eg.self_intersections(Parametric(["t - 2*sin(t)", "1 - 2*cos(t)"], domain=(-3, 9))).crossings
        assert is_near(first.t, mpmath.findroot(lambda t: t - 2 * mpmath.sin(t), 2))
        (foot,) = eg.nearest(SINE, (1, 2)).parameters
        assert is_near(foot, mpmath.findroot(lambda t: t - 1 + (mpmath.sin(t) - 2) * mpmath.cos(t), 1.3))
        _, bend = eg.inflections(Parametric(["t", "exp(-t^2)"], domain=(-2, 2)))
        assert is_near(bend, mpmath.sqrt(0.5))
    assert pickle.loads(pickle.dumps(crossing)).s.enclose("1e-50") == crossing.s.enclose("1e-50")


def test_plain_places_on_a_formula_are_exact():
    found = eg.intersect(SINE, line((-1, 0), (7, 0))).crossings
    assert [c.s for c in found] == [0, Real("pi"), Real("2*pi")]
    assert (found[0].t, type(found[0].s)) == (Fraction(1, 8), eg.Algebraic)
    assert eg.inflections(SINE) == [Real("pi")]
    assert eg.cusps(CYCLOID) == [0, Real("2*pi")]
    assert eg.inflections(CYCLOID) == []
    assert not eg.self_intersections(CYCLOID)
    assert eg.locate(SINE, ("pi", 0)) == [(Real("pi"),)]
    assert [(o.s, o.t) for o in eg.intersect(SINE, SINE.restrict(1, 2)).overlaps] == [((1, 2), (1, 2))]
    assert len(eg.intersect(SINE, SINE).overlaps) == 1


def test_only_a_true_degeneracy_of_a_formula_is_undecided():
    with pytest.raises(eg.UndecidedError, match="may touch"):
        eg.intersect(SINE, line((-1, 1), (7, 1)), budget=300)
    for step, count in ((1, 0), (-1, 2)):
        height = 1 + Fraction(step, 10**20)
        assert len(eg.intersect(SINE, line((-1, height), (7, height))).crossings) == count


@pytest.mark.parametrize("y", ["tan(t)", "1/(t - sqrt(2))"])
def test_a_pole_is_refused(y):
    with pytest.raises(eg.InputError, match="pole"):
        eg.intersect(Parametric(["t", y], domain=(0, 2)), CIRCLE)


def test_nearest_points_of_arcs():
    assert eg.nearest(arc(0, 1), (0, 0)).intervals == ((0, 1),)
    found = eg.nearest(CIRCLE.transform([[2, 0], [0, 1]]), (0, 0))
    assert (found.parameters, found.squared_distance) == ((Real("pi/2"), Real("3*pi/2")), 1)
    found = eg.nearest(CIRCLE, (3, 4))
    assert found.points == ((Fraction(3, 5), Fraction(4, 5)),)
    assert eg.locate(CIRCLE, found.points[0]) == [found.parameters]
    assert Fraction(3, 5) in CIRCLE(*found.parameters)[0]
    assert Fraction(3, 5) in Path([CIRCLE])(*eg.nearest(Path([CIRCLE]), (3, 4)).parameters)[0]


@given(t=st.fractions(-9, 9, max_denominator=9), side=st.sampled_from([-1, 0, 1]), bits=st.integers(1, 300))
@FEW
def test_any_step_off_a_circle_is_seen(t, side, bits):
    radius = 1 + Fraction(side, 2**bits)
    point = radius * (1 - t * t) / (1 + t * t), radius * 2 * t / (1 + t * t)
    assert eg.classify(CIRCLE, point).winding == {-1: 1, 0: None, 1: 0}[side]


def test_a_ray_through_the_joints_of_arcs_needs_no_care():
    places = [(-1, 0), (0, 0), (1, 0.5), (2, 1), (-1, 1), (3, 1), (1, 0)]
    expected = [-1, 0, 1, 0, -1, -1, -1]
    names = {1: "inside", 0: "boundary", -1: "outside"}
    assert [eg.classify(LENS, p).location for p in places] == [names[k] for k in expected]
    assert eg.batch.classify(LENS, np.array(places, float)).locations.tolist() == expected
    assert eg.classify(CIRCLE, ("cos(1)", "sin(1)")).location == "boundary"
    with pytest.raises(eg.InputError, match="open"):
        eg.classify(arc(0, 6), (0, 0))


@given(a=curves, b=curves, point=points)
@FEW
def test_answers_survive_a_rotation_by_20_degrees(a, b, point):
    c, d = a.transform(TURN), b.transform(TURN)
    assert summary(eg.intersect(c, d)) == summary(eg.intersect(a, b))
    assert summary(eg.self_intersections(c)) == summary(eg.self_intersections(a))
    for query in (eg.inflections, eg.cusps):
        assert (query(c), query(c).intervals) == (query(a), query(a).intervals)
    ours, theirs = eg.nearest(c, turned(point)), eg.nearest(a, point)
    assert (ours.parameters, ours.intervals) == (theirs.parameters, theirs.intervals)
    assert ours.squared_distance == theirs.squared_distance
    assert eg.locate(c, turned(point)) == eg.locate(a, point)
    closed, image = (Path([each, Bezier([each.end, each.start])], [0]) for each in (a, c))
    assert eg.classify(image, turned(point)) == eg.classify(closed, point)


def test_arcs_survive_a_rotation_by_20_degrees():
    tangent = line((-2, 1), (2, 1))
    assert summary(eg.intersect(CIRCLE.transform(TURN), tangent.transform(TURN))) == summary(
        eg.intersect(CIRCLE, tangent)
    )
    image = LENS.transform(TURN)
    assert not eg.self_intersections(image)
    assert [eg.classify(image, turned(p)).location for p in [(2, 1), (1, "1/2")]] == ["boundary", "inside"]


def test_ties_of_distances_are_decided():
    assert eg.collide(QUARTER.transform(TURN), line((1, -1), (1, 2)).transform(TURN))
    assert not eg.separated(QUARTER, ("6/5", "8/5"), 1)


@pytest.mark.parametrize("name", ["filetype-css", "moisture", "piggy-bank-fill", "tools"])
def test_icons_are_decided_as_their_rounded_copies_are(name):
    path = shared_file(f"files/icons/{name}.svg")
    for exact, rounded in zip(eg.read(path).shapes.values(), eg.read(path, approximate=True).shapes.values()):
        ours, theirs = (eg.self_intersections(each).crossings for each in (exact, rounded))
        assert [float(x) for c in ours for x in c.point] == pytest.approx([float(x) for c in theirs for x in c.point])
        places = np.random.default_rng(1).uniform(0, 16, (12, 2))
        expected = eg.batch.classify(rounded, places).windings.tolist()
        assert [eg.classify(exact, p).winding for p in places] == expected
        assert eg.batch.classify(exact, places).windings.tolist() == expected


@given(a=curves, b=curves, point=points)
@FEW
def test_signed_distances_survive_a_rotation_by_20_degrees(a, b, point):
    path = Path([a, Bezier([a.end, *b.points])], [0])
    assume(not any(eg.cusps(each) for each in path.segments))
    ours, theirs = eg.signed_distance(path.transform(TURN), turned(point)), eg.signed_distance(path, point)
    assert ours.sign == theirs.sign
    assert max(ours.lower, theirs.lower) <= min(ours.upper, theirs.upper) <= ours.lower + Fraction(1, 10**10)


def test_the_sides_of_arcs():
    hair = Fraction(1, 10**40)
    places = [(0, 0), ("3/5", Fraction(4, 5) - hair), ("3/5", "4/5"), ("3/5", Fraction(4, 5) + hair), (2, 0)]
    assert [eg.signed_distance(CIRCLE, p).sign for p in places] == [-1, -1, 0, 1, 1]
    assert [eg.signed_distance(LENS, p).sign for p in [(1, "1/2"), (4, 2), (-2, -1)]] == [-1, 1, 1]
    assert eg.signed_distance(QUARTER, (1, -1)).sign is None
    assert eg.signed_distance(SINE, (1, 2)).sign == -1
