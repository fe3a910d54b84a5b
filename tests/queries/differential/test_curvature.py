"""Curvatures and normals, against the textbook's formulas in SymPy."""

from fractions import Fraction

import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exactgeo as eg

t, u, v = sympy.symbols("t u v")
ROOT = eg.Algebraic("1/2").sqrt()
POINTS = [(0, 0), (1, 2), (3, 3), (4, 0)]
GRID = [[(i + j * j, j - i, (i - 1) * j * j + i * i) for j in range(3)] for i in range(3)]
CIRCLE = eg.Parametric(["2*cos(t)", "2*sin(t)"], domain=(0, "2*pi"))
SPHERE = eg.Parametric(["2*cos(u)*cos(v)", "2*sin(u)*cos(v)", "2*sin(v)"], "u v")


def decimal(x):
    return sympy.Float(sympy.sympify(eg.Real(x).enclose("1e-70").lower), 70)


def derivative(shape, at, *by):
    formulas = sympy.Matrix(sympy.sympify(shape))
    numbers = {name: decimal(x) for name, x in at.items()}
    return formulas.applyfunc(lambda x: x.diff(*by, simplify=False).xreplace(numbers).evalf(60))


def of_curve(curve, at):
    a, b, c = (derivative(curve, {t: at}, t, k) for k in (1, 2, 3))
    if curve.dimension == 2:
        return [(a[0] * b[1] - a[1] * b[0]) / a.norm() ** 3, a[1] / a.norm(), -a[0] / a.norm()]
    binormal = a.cross(b)
    return [binormal.norm() / a.norm() ** 3, *binormal.cross(a).normalized(), binormal.dot(c) / binormal.norm() ** 2]


def of_surface(surface, at):
    a, b, *second = (derivative(surface, dict(zip((u, v), at)), *by) for by in ([u], [v], [u, u], [u, v], [v, v]))
    n = a.cross(b).normalized()
    uu, uv, vv = (each.dot(n) for each in second)
    shape_operator = sympy.Matrix([[a.dot(a), a.dot(b)], [a.dot(b), b.dot(b)]]).inv() * sympy.Matrix(
        [[uu, uv], [uv, vv]]
    )
    return [shape_operator.det(), shape_operator.trace() / 2, *n]


def ours(shape, *at):
    if len(at) == 2:
        return [eg.gaussian_curvature(shape, *at), eg.mean_curvature(shape, *at), *eg.normal(shape, *at)]
    return [
        eg.curvature(shape, *at),
        *eg.normal(shape, *at),
        *([eg.torsion(shape, *at)] if shape.dimension == 3 else []),
    ]


def assert_close(found, expected):
    for x, y in zip(found, expected, strict=True):
        value = sympy.N(x, 60) if isinstance(x, sympy.Expr) else decimal(x)
        assert abs(value - y) < 1e-40


@settings(max_examples=5)
@given(st.data(), st.sampled_from([2, 3]), st.sampled_from([Fraction(0), Fraction(2, 7), ROOT]))
def test_rational_curves(data, dimension, at):
    points = data.draw(st.lists(st.tuples(*[st.integers(-3, 3)] * dimension), min_size=4, max_size=4, unique=True))
    curve = eg.Bezier(points, data.draw(st.lists(st.integers(1, 3), min_size=4, max_size=4)))
    first, second = curve.derivative(), curve.derivative(2)
    assume(any(first(at)) and (dimension == 2 or any(first.cross(second)(at))))
    assert_close(ours(curve, at), expected := of_curve(curve, at))
    assert_close([x.xreplace({t: decimal(at)}) for x in ours(curve, t)], expected)


@pytest.mark.parametrize("at", [Fraction(1, 3), eg.Algebraic("x^3 + x - 1", 0)])
@pytest.mark.parametrize("coordinates", [["t - sin(t)", "1 - cos(t)"], ["t*cos(t)", "sinh(t)", "cosh(t) + sqrt(2*t)"]])
def test_formulas(coordinates, at):
    assert_close(ours(curve := eg.Parametric(coordinates), at), expected := of_curve(curve, at))
    assert_close([x.xreplace({t: decimal(at)}) for x in ours(curve, t)], expected)


@pytest.mark.parametrize(
    "surface",
    [
        eg.BezierPatch(GRID, [[1, 2, 1], [1, 3, 1], [2, 1, 1]]),
        eg.NURBSSurface((2, 2), ([0, 0, 0, 3, 3, 3], [-2, -1, 0, 2, 3, 5]), GRID),
        eg.Parametric(["(2 + cos(v))*cos(u)", "(2 + cos(v))*sin(u)", "sin(v)"], "u v"),
    ],
)
def test_surfaces(surface):
    for at in (Fraction(1, 3), Fraction(3, 4)), (ROOT, ROOT / 3):
        assert_close(ours(surface, *at), expected := of_surface(surface, at))
    numbers = {name: decimal(x) for name, x in zip((u, v), at)}
    assert_close([x.xreplace(numbers) for x in ours(surface, u, v)], expected)


@pytest.mark.parametrize(
    ("surface", "gaussian", "mean"),
    [
        (eg.Plane((1, 2, 3), (1, 1, 1)), 0, 0),
        (eg.Sphere((1, 2, 3), 2), Fraction(1, 4), Fraction(-1, 2)),
        (eg.Sphere((1, 2, 3), 2).transform([[-1, 0, 0], [0, 1, 0], [0, 0, 1]]), Fraction(1, 4), None),
        (eg.Cylinder((0, 0, 0), (1, 2, 3), 3), 0, Fraction(-1, 6)),
        (eg.Cone((0, 0, 0), (0, 3, 4), 1, "pi/4"), 0, None),
        (eg.Torus((0, 0, 0), (0, 0, 1), 3, 1), None, None),
        (
            eg.Revolution(eg.Bezier([(1, 0, 0), (3, 0, 1), (2, 0, 3)]).insert_knot("1/2"), (0, 0, 0), (0, 0, 1)),
            None,
            None,
        ),
        (eg.Extrusion(eg.Bezier([(1, 0, 0), (3, 0, 1), (2, 0, 3)]), (0, 1, 1)), 0, None),
    ],
)
def test_elementary_and_swept_surfaces(surface, gaussian, mean):
    for at in (1, "1/2"), (ROOT, Fraction(1, 3)):
        found = ours(surface, *at)
        assert [float(x) for x in found[2:]] == pytest.approx([float(x) for x in surface.unit_normal(*at)])
        assert all(x == expected for x, expected in zip(found, (gaussian, mean)) if expected is not None)
    if not isinstance(surface, eg.Revolution):
        assert_close(
            [x.xreplace({u: decimal(at[0]), v: decimal(at[1])}) for x in ours(surface, u, v)], map(decimal, found)
        )


def test_values_are_exact():
    quarter = eg.Bezier([(1, 0), (1, 1), (0, 1)], [1, 1, 2])
    assert [eg.curvature(quarter, at) for at in (0, "0.123456789012345", ROOT, t)] == [1] * 4
    assert eg.normal(quarter, ROOT) == quarter(ROOT)
    assert eg.curvature(eg.Parametric(["t", "t^2"]), ROOT) == 2 / eg.Algebraic(27).sqrt()
    assert [eg.curvature(CIRCLE, at) for at in (1, "pi/3", ROOT)] == [Fraction(1, 2)] * 3
    assert ours(SPHERE, 1, "1/2")[:2] == [Fraction(1, 4), Fraction(-1, 2)]
    assert ours(SPHERE, 1, 3)[:2] == [Fraction(1, 4), Fraction(1, 2)]
    wave = eg.Bezier([(0, 0), (10, 13), (2, 12), (12, 0)])
    assert [eg.curvature(wave, at) for at in eg.inflections(wave)] == [0, 0]
    assert eg.curvature(eg.Bezier([(0, 0, 0, 0), (1, 0, 0, 0), (2, 0, 3, 4)]), 0) == Fraction(5, 2)


@pytest.mark.parametrize("curve", [eg.Bezier(POINTS), CIRCLE, eg.Path([CIRCLE]), eg.Bezier(POINTS).insert_knot("0.9")])
def test_reversal_negates_the_curvature_and_the_normal(curve):
    part = curve.restrict(ROOT, 1)
    forwards = ours(part, ROOT)
    assert [float(x) for x in forwards] == [float(x) for x in ours(curve, ROOT)]
    for backwards in (ours(part.reverse(), 1), ours(eg.Path([part.reverse()]), 1)):
        assert [float(x) for x in backwards] == [-float(x) for x in forwards]


def test_knots_whose_sides_agree():
    curve, patch = eg.Bezier([(0, 0, 0), (1, 2, 0), (3, 3, 1), (4, 0, 5)], [1, 2, 3, 1]), eg.BezierPatch(GRID)
    assert ours(curve.insert_knot("1/3", 3), "1/3") == ours(eg.Path(curve.split("1/3")), 1) == ours(curve, "1/3")
    surface = eg.NURBSSurface((2, 2), [[0, 0, 0, 1, 1, 1]] * 2, GRID).insert_knot("1/3", "1/2")
    assert ours(surface, "1/3", "1/2") == ours(patch, "1/3", "1/2")
    assert ours(surface, "1/3", ROOT) == ours(patch, "1/3", ROOT)
    split = eg.curvature(eg.Bezier(POINTS).insert_knot(t), t)
    assert_close([split.subs(t, sympy.Rational(1, 3))], of_curve(eg.Bezier(POINTS), Fraction(1, 3))[:1])


def test_symbols_in_the_shape():
    a, w = sympy.symbols("a w", positive=True)
    conic = eg.Bezier([(-1, 0), (0, a), (1, 0)], [1, w, 1])
    assert sympy.simplify(eg.curvature(conic, "1/2") + a * w) == 0
    assert eg.prove(eg.curvature(conic, t) < 0, [t >= 0, t <= 1])
    helix = eg.Parametric([a * sympy.cos(t), a * sympy.sin(t), w * t])
    assert (eg.curvature(helix, t), eg.torsion(helix, 1)) == (a / (a * a + w * w), w / (a * a + w * w))
    trimmed = conic.restrict("1/4", ROOT)
    assert sympy.simplify(eg.curvature(trimmed, "1/2") + a * w) == 0
    assert eg.curvature(trimmed, t) == eg.curvature(conic, t)
    clash = eg.Bezier([(0, 0), (1, sympy.Symbol("t0")), (2, sympy.Symbol("atom0"))])
    found = eg.curvature(clash, ROOT).subs({"t0": 2, "atom0": 1})
    assert_close([found], of_curve(clash.subs(t0=2, atom0=1), ROOT)[:1])


def test_claims():
    unit = [t >= 0, t <= 1]
    assert eg.prove(eg.curvature(eg.Bezier([(0, 0), (1, 0), (3, 1), (6, 5)]), t).diff(t) < 0, unit)
    assert not eg.prove(eg.curvature(eg.Bezier([(0, 0), (1, 2), (2, 0)]), t).diff(t) <= 0, unit)
    assert eg.prove(eg.curvature(eg.Bezier(POINTS[:2]), t) >= 0)
    patch = eg.BezierPatch(GRID)
    found = eg.prove(eg.gaussian_curvature(patch, u, v) >= 0, [u >= 0, u <= 1, v >= 0, v <= 1]).witness
    assert eg.gaussian_curvature(patch, found["u"], found["v"]) < 0


TWISTED = eg.Path([eg.Bezier([(-2, 1, 0), (-1, 0, 0), (0, 0, 0)]), eg.Bezier([(0, 0, 0), (1, 0, 0), (2, 0, 1)])])
ROOF = eg.NURBSSurface((1, 1), ([0, 0, 1, 2, 2], [0, 0, 1, 1]), [[(x, y, x % 2) for y in (0, 1)] for x in range(3)])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: eg.curvature(eg.Bezier([(0, 0), (12, 12), (0, 12), (12, 0)]), "1/2"), "cusp"),
        (lambda: eg.curvature(eg.Parametric(["(2*t^2 - 1)^2", "(2*t^2 - 1)^3"]), ROOT), "cusp"),
        (lambda: eg.normal(eg.Parametric(["t - sin(t)", "1 - cos(t)"]), "2*pi"), "cusp"),
        (lambda: eg.curvature(eg.Bezier([(1, 1), (1, 1)]), t), "no tangent"),
        (lambda: eg.curvature(eg.Parametric(["t", "1/t"]), 0), "denominator is zero"),
        (lambda: eg.curvature(eg.Parametric(["t", "sqrt(t^2)"]), 0), "not defined"),
        (lambda: eg.curvature(eg.Parametric(["t", "log(t)"]), -1), "not defined"),
        (lambda: eg.curvature(eg.Parametric(["t", "a*log(t)"]), -1), "not defined"),
        (lambda: eg.curvature(eg.Parametric(["t", "a*sqrt(t)"]), 0), "not defined"),
        (lambda: eg.curvature(eg.Parametric(["t", "sqrt(a*t)"]), 0), "not defined"),
        (lambda: eg.curvature(eg.NURBS(2, [0, 0, 0, 1, 2, 2, 2], POINTS), 1), "differ in curvature"),
        (lambda: eg.curvature(eg.NURBS(1, [0, 0, 1, 2, 2], POINTS[:3]), 1), "differ in direction"),
        (lambda: eg.curvature(eg.NURBS(1, [0, 0, 1, 2, 2], [(0, 0), (1, 1), (0, 0)]), 1), "differ in direction"),
        (lambda: eg.curvature(eg.NURBS(1, [0, 0, 1, 2, 2], [(0, 0), (1, 0), (u, 0)]), 1), "not known to agree"),
        (lambda: eg.normal(eg.NURBS(1, [0, 0, 1, 1, 2, 2], [(0, 0), (1, 0), (2, 0), (3, 0)]), 1), "differ in place"),
        (lambda: eg.torsion(TWISTED, 1), "differ in direction"),
        (lambda: eg.gaussian_curvature(ROOF, 1, "1/2"), "differ in direction"),
        (lambda: eg.torsion(eg.Parametric(["t", "t^3", "t^4"]), 0), "curvature is zero"),
        (lambda: eg.mean_curvature(SPHERE, 1, "pi/2"), "pole"),
        (lambda: eg.torsion(CIRCLE, 0), "3 coordinates"),
        (lambda: eg.curvature(SPHERE, 0), "curve"),
        (lambda: eg.mean_curvature(CIRCLE, 0, 0), "two parameters"),
        (lambda: eg.normal(SPHERE, 0), "2 parameters"),
        (lambda: eg.curvature(CIRCLE, 7), "outside the domain"),
        (lambda: eg.curvature(TWISTED, t), r"pieces\(\)"),
        (lambda: eg.normal(ROOF, u, 0), r"pieces\(\)"),
    ],
)
def test_where_there_is_none(call, cause):
    with pytest.raises(eg.InputError, match=cause):
        call()


@pytest.mark.parametrize(
    ("query", "shape", "singular"),
    [
        (eg.curvature, eg.Bezier([(0, 0), (2, 0), (1, 0)]), {"t": Fraction(2, 3)}),
        (eg.curvature, eg.Parametric(["t^3", "t^6"]), {"t": 0}),
        (eg.curvature, eg.Parametric(["t", "1/t"]), {"t": 0}),
        (eg.curvature, eg.Parametric(["sqrt(t)", "2*sqrt(t)"]), {"t": 0}),
        (eg.torsion, eg.Parametric(["t", "t^3", "0"]), {"t": 0}),
        (eg.gaussian_curvature, eg.Parametric(["u*(1-v^2)", "2*u*v", "u*(1+v^2)"], "u v"), {"u": 0}),
    ],
)
def test_no_claim_is_proved_where_a_cancelled_factor_vanishes(query, shape, singular):
    parameters = [t] if "t" in singular else [u, v]
    value, ((name, at),) = query(shape, *parameters), singular.items()
    given = [f"0 <= {each} <= 1" for each in parameters]
    refutation = eg.prove(value >= 0, given)
    assert refutation.witness[name] == at and "undefined" in refutation.summary
    assert eg.check(refutation.certificate())
    assert eg.prove(value >= 0, [*given, f"{name} != {at}"])
    assert not eg.prove(value.diff(parameters[0]) ** 2 >= 0, given)
    assert not eg.theorems.inequality(value, ">=", 0, {name: (0, 1)})
    with pytest.raises(eg.InputError):
        query(shape, *(singular.get(str(each), 1) for each in parameters))


def test_a_factor_that_cannot_vanish_leaves_no_trace():
    assert eg.curvature(eg.Parametric(["(1-t^2)/(1+t^2)", "2*t/(1+t^2)"]), t) == 1
    assert eg.curvature(eg.Bezier([(1, 0), (1, 1), (0, 1)], weights=[1, u, 1]), 0) == 1 / (2 * u**2)
