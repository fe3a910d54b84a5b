"""A user's SymPy symbols come back as they went in, and change no other result."""

import json
import pickle

import pytest
import sympy

import exactgeo as eg

t, x, y = sympy.symbols("t x y", real=True)
a = sympy.Symbol("a", positive=True)
ARCH = [(0, 0), (1, a), (2, 0)]
WAVE = eg.Parametric([a * sympy.cos(t), sympy.sin(t)], domain=(0, 1))
RESULTS = {
    "a point": (lambda: eg.Bezier(ARCH)(t), {t, a}),
    "operators": (lambda: (eg.Polynomial("t + 1") * t - a) ** 2, {t, a}),
    "given variables": (lambda: eg.Polynomial(x * y, "y x"), {x, y}),
    "variables given as symbols": (lambda: eg.Polynomial("x*y", [x, y]), {x, y}),
    "text and a symbol": (lambda: eg.Polynomial(sympy.Symbol("t") ** 2 + t), {t}),
    "symbols": (lambda: eg.symbols([x, a]), {x, a}),
    "subs": (lambda: eg.Polynomial(x * y + t).subs(x=a, t=1), {a, y}),
    "composition": (lambda: eg.Polynomial("x^2 + y")(t, a), {t, a}),
    "derivative": (lambda: eg.Polynomial(a * t**2).derivative(t), {t, a}),
    "a split": (lambda: eg.Bezier(ARCH).split(t)[0].points, {t, a}),
    "a knot": (lambda: eg.NURBS(2, [0, 0, 0, 1, 1, 1], ARCH).insert_knot("1/2").points, {a}),
    "a simplex": (
        lambda: eg.BezierSimplex.from_polynomial(a * x**2, [[0], [1]], variables=[x]).elevate().to_polynomial([x]),
        {a, x},
    ),
    "a formula": (lambda: WAVE, {t, a}),
    "its derivative": (lambda: WAVE.derivative(), {t, a}),
    "its halves": (lambda: WAVE.split("1/2"), {t, a}),
    "its subs": (lambda: WAVE.subs(a=x), {t, x}),
    "its half angle": (lambda: eg.Parametric([a * sympy.cos(t), sympy.sin(t)]).half_angle(), {t, a}),
    "a rational derivative": (lambda: eg.Parametric([a / t, t**2]).derivative(), {t, a}),
    "a rational point": (lambda: eg.Parametric([a * t, t**2])(2), {a}),
    "a parameter given as a symbol": (lambda: eg.Parametric(["t", "t^2"], [t]), {t}),
    "a hypersurface": (lambda: eg.Hypersurface(x**2 + y**2 - 1), {x, y}),
}


@pytest.mark.parametrize("name", RESULTS)
def test_symbols_come_back(name):
    make, symbols = RESULTS[name]
    for result in (make(), pickle.loads(pickle.dumps(make()))):
        assert sympy.sympify(result).free_symbols == symbols


def test_a_result_can_be_differentiated_by_its_symbol():
    assert sympy.diff(sympy.sympify(eg.Bezier([(0, 0), (1, 1)])(t)[0]), t) == 1


def test_one_symbol_does_not_change_another_result():
    symbols = [sympy.Symbol("t"), t, sympy.Symbol("t", integer=True), sympy.Symbol("t")]
    line = eg.Bezier([(0, 0), (1, 1)])
    points = [line(symbol)[0] for symbol in symbols]
    assert [sympy.sympify(point) for point in points] == symbols
    assert sympy.sympify(line)[0] == sympy.sympify(eg.Polynomial("t")) == symbols[0]
    assert len(set(points)) == 1


def test_a_path_has_a_parameter_of_its_own():
    path = eg.Path([eg.Parametric([t, a * t**2], domain=(1, 2))])
    assert sympy.sympify(path).subs(sympy.Symbol("t"), 1) == (2, 4 * a)


def test_json_and_repr_hold_only_names():
    plain = eg.Parametric(WAVE.coordinates, domain=(0, 1))
    assert eg.from_json(json.dumps(WAVE.to_json())) == WAVE == plain
    assert repr(WAVE) == "Parametric(['a*cos(t)', 'sin(t)'], domain=(0, 1))"
    assert repr(eg.Polynomial(x * a, [a, x])) == "Polynomial('a*x', variables=('a', 'x'))"
