"""A generic equation, at ordinary values of its symbols, is the numeric engine's."""

import json
import pickle
from random import Random

import pytest

import exactgeo as eg
from exactgeo.cli import main

a, b, c = eg.symbols("a b c")


def general(degree):
    return eg.Bezier(
        [eg.symbols(f"p{i} q{i}") for i in range(degree + 1)], eg.symbols([f"m{i}" for i in range(degree + 1)])
    )


@pytest.mark.parametrize(
    "shape",
    [
        general(1),
        general(2),
        general(3),
        eg.Bezier([(0, 0), (a, b), (1, 0)], [1, c, 1]).insert_knot(eg.symbols("k")),
        eg.Bezier([(0, 0), (a, b), (1, 0)]).restrict(0, eg.Algebraic("1/2").sqrt()),
        eg.Parametric(["a*t^2", "t^4 + b"]),
        eg.Parametric(["a", "t"]),
        eg.Parametric(["a*(u + v)", "(u + v)^2"], "u v"),
        eg.Parametric(["a*cos(t)", "b*sin(t)"], domain=(0, 4)),
        eg.Parametric(["(a + b*cos(v))*cos(u)", "(a + b*cos(v))*sin(u)", "b*sin(v)"], "u v"),
        eg.Parametric(["a*u*v", "u*v^2", "u^2 + b"], "u v"),
        eg.BezierPatch([[(0, 0, 0), (0, 1, a)], [(1, 0, 0), (b, 1, 1)]], [[1, 1], [1, c]]),
        eg.BezierSimplex.from_polynomial(["x", "y", "a*x*y + b"], [(0, 0), (1, 0), (0, 1)], variables="x y"),
    ],
)
def test_at_generic_values(shape):
    equation, random = eg.implicitize(shape), Random(1)
    values = {name: random.randint(1, 999) * eg.rational("0.001") for name in shape.symbols}
    expected = eg.implicitize(shape.subs(values))
    assert equation.is_generic and not expected.is_generic and "generic" in repr(equation)
    assert eg.Hypersurface(equation.polynomial.subs(values), dimension=shape.dimension) == expected
    assert equation.degree == expected.degree
    assert pickle.loads(pickle.dumps(equation)) == equation


def test_no_factor_is_free_of_the_axes():
    assert eg.implicitize(eg.Parametric(["a*t", "a*b*t"])).polynomial == eg.Polynomial("b*x - y")


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        (eg.Bezier([(0, 0), (eg.symbols("x"), 1)]), "names an axis"),
        (eg.Bezier([(a, b), (a, b)]), "single point"),
        (eg.Bezier([(0, 0, 0), (a, 1, 2)]), "too low"),
        (eg.Parametric(["a*u", "v"], "u v"), "fills a region"),
        (eg.NURBS(1, [0, 0, 1, 2, 2], [(0, 0), (1, a), (2, 0)]), "different equations"),
        (eg.Parametric(["t", "exp(a*t)"]), "neither rational"),
    ],
)
def test_refusals(shape, cause):
    with pytest.raises(eg.InputError, match=cause):
        eg.implicitize(shape)


def test_a_large_one_is_refused_at_once():
    with pytest.raises(eg.LimitError, match="GENERIC_WORK"):
        eg.implicitize(general(6))


def test_the_command_says_that_it_is_generic(tmp_path, capsys):
    (path := tmp_path / "a.json").write_text(json.dumps(eg.Parametric(["t", "a*t^2"]).to_json()))
    assert main(["implicitize", str(path)]) == 0
    assert capsys.readouterr().out.startswith("x**2*a - y = 0, the generic equation")
    assert main(["implicitize", str(path), "--certificate", str(tmp_path / "b.json")]) != 0
    assert "symbols a" in capsys.readouterr().err
