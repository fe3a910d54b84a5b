"""Control points, weights and transforms that are algebraic numbers."""

import json
import pickle
from fractions import Fraction

import pytest
import sympy

import exactgeo as eg
from exactgeo import NURBS, Algebraic, Bezier

POINTS = [(1, 0), (1, 1), (0, 1)]
QUARTER = Bezier(POINTS, [1, "sqrt(2)/2", 1])
CIRCLE = NURBS(
    2,
    [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4],
    [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)],
    [1, "sqrt(2)/2"] * 4 + [1],
)
CYLINDER = eg.BezierPatch([[(*p, 0), (*p, 1)] for p in POINTS], [[w, w] for w in QUARTER.weights])
TURN = [["cos(pi/9)", "-sin(pi/9)"], ["sin(pi/9)", "cos(pi/9)"]]


@pytest.mark.parametrize("weight", [sympy.sqrt(2) / 2, Algebraic(2).sqrt() / 2, "cos(pi/4)", "1/sqrt(2)"])
def test_every_spelling_gives_one_curve(weight):
    curve = Bezier(POINTS, [1, weight, 1])
    assert (curve, hash(curve)) == (QUARTER, hash(QUARTER))


@pytest.mark.parametrize("t", [Fraction(1, 3), sympy.sqrt(3) / 2])
def test_points_agree_with_sympy(t):
    s = sympy.sympify(t)
    basis = [(1 - s) ** 2, sympy.sqrt(2) * s * (1 - s), s**2]
    expected = [sum(b * p[k] for b, p in zip(basis, POINTS)) / sum(basis) for k in (0, 1)]
    x, y = QUARTER(t)
    assert [x, y] == list(map(Algebraic, expected))
    assert x * x + y * y == 1
    assert CYLINDER(t, "1/2") == (x, y, Fraction(1, 2))


@pytest.mark.parametrize("shape", [QUARTER, CIRCLE, CYLINDER, QUARTER.transform(TURN, ["2^(1/2)", 0])])
def test_json_pickles_and_reprs_are_exact(shape):
    assert eg.from_json(json.dumps(shape.to_json())) == shape
    assert pickle.loads(pickle.dumps(shape)) == shape
    assert (
        eval(repr(shape), {name: getattr(eg, name) for name in ("Bezier", "NURBS", "BezierPatch", "Algebraic")})
        == shape
    )


def test_knots_splits_and_products_keep_the_curve():
    assert CIRCLE.insert_knot("1/2").remove_knot("1/2") == CIRCLE
    assert eg.same_curve(CIRCLE, CIRCLE.refine().elevate())
    assert eg.same_curve(eg.Path([QUARTER]), QUARTER)
    assert not eg.same_curve(QUARTER, Bezier(POINTS, [1, 0.5**0.5, 1]))
    assert QUARTER.split("1/3")[1]("1/2") == QUARTER("2/3")
    assert eg.same_curve(QUARTER.dot(QUARTER), Bezier([[1]]))
    assert eg.curvature(CIRCLE, "1/3") == 1


def test_three_turns_by_20_degrees_are_one_by_60():
    thrice = QUARTER.transform(TURN).transform(TURN).transform(TURN)
    assert thrice == QUARTER.transform([["1/2", "-sqrt(3)/2"], ["sqrt(3)/2", "1/2"]])
    assert QUARTER.transform(sympy.rot_axis3(-sympy.pi / 9)[:2, :2]) == QUARTER.transform(TURN)


def test_an_equation_is_given_where_it_is_rational():
    for shape in (QUARTER, CIRCLE, QUARTER.transform(TURN), CYLINDER):
        assert str(eg.implicitize(shape).polynomial) == "x**2 + y**2 - 1"
    with pytest.raises(eg.InputError, match="irrational coefficients"):
        eg.implicitize(QUARTER.transform(offset=["sqrt(2)", 0]))


def test_a_field_past_the_limit_is_refused():
    with pytest.raises(eg.LimitError, match="FIELD_DEGREE"):
        Bezier([(f"sqrt({p})", 0) for p in (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)])
    with pytest.raises(eg.LimitError, match="FIELD_DEGREE"):
        QUARTER.transform(offset=["cos(pi/100003)", 0])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Bezier([("pi", 0)]), "not a number"),
        (lambda: Bezier(POINTS, [1, "1 - sqrt(2)", 1]), "must be positive"),
        (lambda: Bezier([("sqrt(2)", sympy.Symbol("a"))]), "cannot be mixed"),
        (lambda: CIRCLE.insert_knot(sympy.Symbol("a")), "is a symbol"),
        (lambda: QUARTER(sympy.Symbol("t")), "cannot be mixed"),
    ],
)
def test_misuse(build, message):
    with pytest.raises(eg.InputError, match=message):
        build()


def test_other_formats_round_and_say_so(tmp_path):
    (rounded,) = eg.write(tmp_path / "a.step", CIRCLE, approximate=True)
    assert "irrational" in rounded.reason
    (shape,) = eg.read(tmp_path / "a.step").shapes.values()
    assert float(shape.weights[1]) == 0.5**0.5
