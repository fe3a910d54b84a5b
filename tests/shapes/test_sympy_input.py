"""What a user of SymPy types."""

import pytest
import sympy

import exactgeo as eg

a, b, t = sympy.symbols("a b t")
ROWS = [(0, 0), (a, 2), (3, b)]


def test_matrices():
    curve = eg.Bezier(ROWS, [1, a, 2])
    assert eg.Bezier(sympy.Matrix(ROWS), sympy.Matrix([1, a, 2])) == curve
    assert eg.Bezier([sympy.Matrix(row) for row in ROWS], sympy.Matrix([[1, a, 2]])) == curve
    assert eg.Bezier(sympy.Matrix([1, a, 2])) == eg.Bezier([[1], [a], [2]])
    assert eg.NURBS(1, sympy.Matrix([0, 0, 1, 2, 2]), sympy.Matrix(ROWS)) == eg.NURBS(1, [0, 0, 1, 2, 2], ROWS)
    assert eg.BezierPatch([sympy.Matrix(ROWS)] * 2, sympy.ones(2, 3)) == eg.BezierPatch([ROWS] * 2, [[1] * 3] * 2)
    assert curve.transform(sympy.Matrix([[1, b]]), sympy.Matrix([5])) == curve.transform([[1, b]], [5])
    assert eg.Polytope(sympy.Matrix([[0, 0], [1, 0], [0, 1]])) == eg.Polytope([(0, 0), (1, 0), (0, 1)])
    assert eg.Parametric(sympy.Matrix([t, t**2])) == eg.Parametric([t, t**2])
    assert eg.theorems.identity(sympy.Matrix([a * (1 + b), 1]), [a + a * b, 1])


@pytest.mark.parametrize(
    "thing",
    [
        eg.Polynomial(a + 2 * b),
        eg.RationalFunction(a / b),
        eg.Bezier(ROWS),
        eg.NURBS(1, [0, 0, 1, 2, 2], ROWS),
        eg.Spline(1, [0, 0, 1, 1], [a, b]),
        eg.Path([eg.Bezier(ROWS)]),
        eg.Parametric([a * t, b]),
        eg.Bezier(ROWS).restrict(0, sympy.sqrt(2) / 2),
        eg.BezierSimplex([[0], [1]], {(1, 0): a, (0, 1): b}),
    ],
)
def test_subs(thing):
    expected = thing.subs(a=1, b=2)
    assert thing.subs({a: 1, "b": 2}) == thing.subs([(a, 1), (eg.symbols("b"), 2)]) == expected
    assert thing.subs({a: 1}, b=2) == thing.subs(a, 1).subs(b, 2) == expected
    for pairs, cause in (([{t: 1}], "t is not among"), ([{a: 1, "a": 2}], "two values"), ([a, 1, 2], "subs takes")):
        with pytest.raises(eg.InputError, match=cause):
            thing.subs(*pairs)


def test_indexed_symbols():
    p, w = sympy.IndexedBase("p"), sympy.IndexedBase("w", positive=True)
    line = eg.Bezier([(p[i, 0], p[i, 1]) for i in range(2)], [w[0], w[1]])
    expected = ((1 - t) * w[0] * p[0, 0] + t * w[1] * p[1, 0]) / ((1 - t) * w[0] + t * w[1])
    assert sympy.cancel(sympy.sympify(line(t)[0]) - expected) == 0
    assert line.subs({w[0]: 1, w[1]: 1, p[0, 0]: 0, "p[1,0]": 4})("1/4")[0] == 1
    assert eg.prove(line("1/2")[0] >= p[0, 0], [p[1, 0] >= p[0, 0]])
    assert eg.from_json(line.to_json()) == line


def test_intervals():
    unit, curve = sympy.Interval(0, 1), eg.Bezier([(0, 0), (1, 2), (3, 1)])
    assert eg.Parametric([t], domain=sympy.Interval(0, sympy.pi)).domain == (0, "pi")
    assert eg.Parametric([a, b], [a, b], [unit, unit]).restrict(u=sympy.Interval(0, 0.5)).domain[0] == (0, 0.5)
    assert eg.curvature_keeps_sign(curve.reverse(), interval=unit)
    assert eg.polynomial_basis("bernstein", 2, interval=unit) == eg.polynomial_basis("bernstein", 2, interval=(0, 1))
    with pytest.raises(eg.InputError, match="include its ends"):
        eg.Parametric([t], domain=sympy.Interval.open(0, 1))
    with pytest.raises(eg.InputError, match="finite"):
        eg.Parametric([t], domain=sympy.Interval(0, sympy.oo))


def test_bezier_arithmetic_is_pointwise():
    f, g = eg.Bezier([(0, 1, a), (2, 0, 1), (1, 1, 1)], [1, 2, 1]), eg.Bezier([(1, 2, 3), (b, 0, 2)])
    p, q = (sympy.Matrix([sympy.sympify(x) for x in curve(t)]) for curve in (f, g))
    pairs = [(f + g, p + q), (f - g, p - q), (-f, -p), (a * g, a * q), (f.dot(g), [p.dot(q)]), (f.cross(g), p.cross(q))]
    for curve, expected in pairs:
        assert type(curve) is eg.Bezier
        assert eg.theorems.identity(curve(t), list(expected))
    spline = g.insert_knot("1/2")
    assert type(f - spline) is type(f.dot(spline)) is eg.NURBS
    assert eg.same_curve(f - spline, f - g)
    with pytest.raises(eg.InputError, match="3 and 2 coordinates"):
        f + eg.Bezier(ROWS)
    with pytest.raises(TypeError):
        f + 1
