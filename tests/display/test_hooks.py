from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest
import sympy
from hypothesis import given
from IPython.lib.pretty import pretty
from matplotlib.figure import Figure

import exactgeo as eg
from tests.queries.curves import grid_paths, polygon
from tests.support import ROOT, curves, patches, unit

T, U, V = sympy.symbols("t u v")
ARC = eg.Bezier([(1, 0), (1, 1), (0, 1)], weights=[1, 1, 2])
WAVE = eg.NURBS(3, [0, 0, 0, 0, 1, 2, 2, 2, 2], [(0, 0), (10, 12), (2, 13), (12, 0), (15, 7)])
SQUARE = polygon((0, 0), (2, 0), (2, 2), (0, 2))
THINGS = {
    "curve": lambda: ARC,
    "nurbs": lambda: WAVE,
    "patch": lambda: eg.BezierPatch([[(0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 1)]]),
    "formula": lambda: eg.Parametric(["cos(t)", "sqrt(2)*sin(t)"], domain=(0, "2*pi")),
    "path": lambda: SQUARE,
    "spline": lambda: eg.Spline(1, [0, 0, 1, 2, 2], [0, 1, 0]),
    "simplex": lambda: eg.BezierSimplex.from_polynomial("x^2 + y^2", [(0, 0), (1, 0), (0, 1)]),
    "polytope": lambda: eg.Polytope([(0, 0), (1, 0), (0, "1/3")]),
    "equation": lambda: eg.implicitize(ARC),
    "location": lambda: eg.locate(ARC, ("3/5", "4/5")),
    "hits": lambda: eg.implicitize(ARC).ray((0, 0), (1, 1)),
    "inflections": lambda: eg.inflections(WAVE),
    "domain": lambda: eg.convex_domain(eg.Bezier([(0, 0), (1, 0), (2, 1), (2, 2)]), 1),
    "enclosure": lambda: eg.enclose(eg.Bezier([(0, 0), (1, 2), (2, 0)]), basis="bernstein"),
    "basis": lambda: eg.minvo_basis(1),
    "extremum": lambda: eg.minimum("x^2 - x", eg.Interval(0, 1)),
    "intersection": lambda: eg.intersect(ARC, eg.Bezier([(0, 0), (1, 1)])),
    "nearest": lambda: eg.nearest(ARC, (2, 3)),
    "classification": lambda: eg.classify(SQUARE, (1, 1)),
    "distance": lambda: eg.distance(ARC, (2, 3)),
}


@pytest.mark.parametrize("name", THINGS)
def test_each_thing_shows_itself_in_every_way(name):
    thing = THINGS[name]()
    assert pretty(thing) == repr(thing)
    assert len(repr(thing)) < 400
    latex = thing._repr_latex_()
    assert latex.startswith("$")
    assert latex.count("{") - latex.count(r"\{") == latex.count("}") - latex.count(r"\}")
    assert ElementTree.fromstring(thing._repr_svg_()).tag.endswith("svg")
    assert thing._repr_svg_() in thing._repr_html_()
    assert not sympy.sympify(thing).atoms(sympy.Float)
    has_floats = name not in ("formula", "equation", "domain", "classification", "spline", "simplex")
    assert np.asarray(thing).dtype == (float if has_floats else object)


@pytest.mark.parametrize(
    "thing",
    [
        eg.Polynomial("x^3 - x"),
        eg.Algebraic(2).sqrt(),
        eg.Interval(0, 1),
        (1, 2),
        [ARC, WAVE, (0, 0)],
        eg.Bezier([(0,), (1,)]),
    ],
    ids=str,
)
def test_other_things_can_be_drawn(thing):
    assert eg.plot(thing, Figure()).has_data()


def test_a_model_can_be_drawn():
    assert len(eg.plot(eg.read(ROOT / "examples" / "crossings.json"), Figure()).lines) == 5


@given(curve=curves(2, (0, 3)), path=grid_paths(), patch=patches((1, 1)), t=unit)
def test_sympy_evaluates_to_the_same_points(curve, path, patch, t):
    assert sympy.sympify(curve).subs(T, t) == curve(t)
    assert sympy.sympify(path).subs(T, t * len(path.segments)) == path(t * len(path.segments))
    assert sympy.sympify(patch).subs({U: t, V: 1 - t}) == patch(t, 1 - t)
    assert sympy.sympify(WAVE).subs(T, 2 * t) == WAVE(2 * t)


def test_symbols_and_constants_reach_sympy():
    a, t = eg.symbols("a t")
    assert sympy.sympify(eg.Bezier([(a,), (t,)]))[0].subs("t_", 1) == T
    path = eg.Path([eg.Parametric(["cos(t)", "sin(t)"], domain=(0, "pi"))])
    assert sympy.sympify(path).subs(T, Fraction(1, 3)) == (sympy.S.Half, sympy.sqrt(3) / 2)
    assert eg.Algebraic(2).sqrt()._repr_latex_() == r"$\displaystyle \sqrt{2} {\approx}1.4142135623731$"


def test_operators_with_sympy_and_numpy_stay_exact():
    a, spline = sympy.Symbol("a"), THINGS["spline"]()
    assert (a * spline, np.float64(2) * WAVE, a + eg.Polynomial("a")) == (spline * a, WAVE * 2, eg.Polynomial("2*a"))
    assert (a + 1) ** 2 == eg.Polynomial("a^2 + 2*a + 1")
    assert np.asarray(eg.minkowski_decompose(eg.Polytope([(0, 0), (2, 0), (1, 1), (0, 1)]))).shape == (2,)
    assert np.array([ARC, WAVE], dtype=object).tolist() == [ARC, WAVE]
    assert np.array([eg.Algebraic(2).sqrt()])[0] ** 2 == 2


def test_batches_do_not_round_our_own_objects():
    on_line = eg.locate(eg.BezierPatch([[(0, 0), (0, 3)], [(3, 0), (3, 3)]]), (1, 2))
    assert eg.batch.sides(eg.Hypersurface("3*x + 3*y - 3"), on_line).tolist() == [0]


def test_bounds_are_rounded_outward():
    lower, upper = np.asarray(eg.distance((0, 0), (1, 1), tol="1e-30"))
    assert Fraction(lower) ** 2 < 2 < Fraction(upper) ** 2


def test_a_long_shape_is_summarised():
    long = polygon(*[(k, k * k) for k in range(500)])
    assert pretty(long) == "<Path: dimension 2, 500 segments; repr() gives all of it>"
    assert (long._repr_latex_(), long._repr_svg_(), long._repr_html_()) == (None, None, None)


def test_numpys_arithmetic_on_shapes_is_exact():
    f, g = eg.Spline(1, [0, 0, 1, 1], [1, "1/3"]), eg.Spline(1, [0, 0, 1, 1], [2, 5])
    triangle = eg.Polytope([(0, 0), (1, 0), (0, 1)])
    assert np.sum([f, g]) == f + g
    assert np.prod([f, g]) == f * g
    assert np.dot([1, 2], [f, g]) == f + 2 * g
    assert list(np.array([1, 2]) * f) == [f, 2 * f]
    assert np.sum([triangle, triangle]) == triangle + triangle
    assert list(np.array([ARC, WAVE], object) == ARC) == [True, False]
    assert list(np.asarray(g, float)) == [2, 5]


def test_two_numbers_are_not_typeset_as_an_interval():
    found = eg.inflections(eg.Bezier([(0, 0), (10, 12), (2, 12), (12, 0)]))
    assert found._repr_latex_() == r"$\displaystyle \left\{\frac{1}{3}, \frac{2}{3}\right\}$"


def test_a_simplex_may_have_a_symbol_named_as_an_axis():
    p = eg.BezierSimplex([[0], [1]], {(1, 0): 0, (0, 1): eg.symbols("x")})
    assert sympy.sympify(p) == sympy.Symbol("x") * sympy.Symbol("x_")


def test_a_graph_beyond_the_floats_is_refused():
    with pytest.raises(eg.InputError, match="too large"):
        eg.plot(eg.Polynomial("x") - 10**308, Figure())
    assert eg.Bezier([(-(10**308), 0), (10**308, 1)])._repr_html_() is None


def test_pairs_of_summands_stay_objects():
    splits = eg.minkowski_splits(eg.Polytope([(0, 0), (0, 1), (1, 0), (1, 1)]))
    assert tuple(np.asarray(splits)[0]) == splits[0]


def test_bounds_beyond_the_floats_are_refused():
    with pytest.raises(eg.InputError, match="too large"):
        np.asarray(eg.maximum(eg.Polynomial("x") * 10**400, eg.Interval(0, 1)))


def test_the_two_callers_that_the_hooks_tell_apart(monkeypatch):
    root, f = eg.Algebraic(2).sqrt(), eg.NURBS(1, [0, 0, 1, 1], [(0, 0), (1, 2)])
    assert sympy.sqrt(2) == root
    assert np.sum([f, f]) == f + f
    monkeypatch.setattr("exactgeo.display_hooks._is_asked_by", lambda _: False)
    assert not sympy.sqrt(2) == root  # noqa: SIM201
    assert np.sum([f, f]) == 6
