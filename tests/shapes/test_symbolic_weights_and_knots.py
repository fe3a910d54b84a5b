"""Exact operations commute with substitution, so the numeric path is the oracle of the symbolic one."""

import pickle
from fractions import Fraction

import pytest
import sympy

import exactgeo as eg
from exactgeo.theorems import identity

VALUES = {"a": Fraction(3, 7), "b": Fraction(4, 5), "w": Fraction(5, 2), "t": Fraction(1, 5)}
SYMBOLS = a, b, w, t = eg.symbols("a b w t")
POINTS = [(0, 0), (1, 2), (3, 3), (4, 0), (6, 1)]
GRID = [[(x, y + i, i * i + x) for x, y in POINTS[:3]] for i in range(3)]


def substituted(thing):
    if isinstance(thing, list | tuple):
        return [substituted(item) for item in thing]
    names = getattr(thing, "symbols", None) or getattr(thing, "variables", ())
    return thing.subs({name: VALUES[name] for name in names}) if names else thing


def clamped(a, b, w):
    return eg.NURBS(2, [0, 0, 0, a, b, 1, 1, 1], POINTS, [1, w, 2, 1, 1])


SPLINES = {
    "clamped": clamped,
    "unclamped": lambda a, b, w: eg.NURBS(2, [-2, -a, 0, a, b, 1 + a, 2, 2 + w], POINTS),
    "quotients": lambda a, b, w: eg.NURBS(1, [a / 2, a / 2, a, b, b + 1 / w, b + 1 / w], POINTS[:4], [1, 1 / w, 1, w]),
    "periodic": lambda a, b, w: eg.NURBS.periodic(2, [0, a, b, 1], POINTS[:3], [1, 1, w]),
    "scalar": lambda a, b, w: eg.Spline(2, [0, 0, 0, a, b, 1, 1, 1], [1, w, 0, 2, 1 / w]),
}
OPERATIONS = [
    lambda x, a, b: (x.knots, x.domain, x.breaks, x.greville(), x.pieces(), x.reverse()),
    lambda x, a, b: (x(a), x((a + 2 * b) / 3), x(x.domain[0]), x(x.domain[1])),
    lambda x, a, b: (pickle.loads(pickle.dumps(x)), eg.from_json(x.to_json()), eval(repr(x), NAMES)),
    lambda x, a, b: (x.insert_knot(a), x.insert_knot((a + b) / 2, 2), x.insert_knot(x.domain[1]), x.refine()),
    lambda x, a, b: x.insert_knot((a + b) / 2).remove_knot((a + b) / 2),
    lambda x, a, b: (x.split(b), x.split((a + b) / 2), x.elevate(), x.derivative()),
    lambda x, a, b: (x + a * x, x * x, x - x.insert_knot((a + b) / 2)),
    lambda x, a, b: (bool(eg.same_curve(x, x.elevate())), bool(eg.same_curve(x, 2 * x))),
]
NAMES = {name: getattr(eg, name) for name in ("NURBS", "Spline", "Polynomial", "RationalFunction")}


@pytest.mark.parametrize("name", SPLINES)
def test_splines(name):
    numbers = [VALUES[each] for each in "abw"]
    symbolic, numeric = SPLINES[name](a, b, w), SPLINES[name](*numbers)
    assert symbolic.symbols == ("w", "a", "b")
    assert symbolic == SPLINES[name](*sympy.symbols("a b w"))
    assert hash(symbolic) == hash(SPLINES[name](*sympy.symbols("a b w")))
    for operation in OPERATIONS:
        assert substituted(operation(symbolic, a, b)) == substituted(operation(numeric, *numbers[:2]))


def surface(a, w):
    return eg.NURBSSurface((1, 2), ([0, 0, a, 1, 1], [0, 0, 0, 2, 2, 2]), GRID, [[1, w, 1], [2, 1, 1], [1, 1, w]])


@pytest.mark.parametrize(
    "operation",
    [
        lambda a, b, w, t: [(c := eg.Bezier(POINTS[:3], [1, w, a]))(t), c("1/3"), c.split(t), c.derivative(2)],
        lambda a, b, w, t: [(c := eg.Bezier(POINTS[:3], [1, w, a])).elevate(), c.to_power(), c.insert_knot(t)],
        lambda a, b, w, t: [(c := eg.Bezier(POINTS[:3], [1, w, a])).from_power(*c.to_power()), c.restrict(0, "1/2")],
        lambda a, b, w, t: [(c := eg.Bezier(POINTS[:3], [1, 2, 3]))(t), c(t / (1 + t)), c.split(t), c.dot(c * w)],
        lambda a, b, w, t: [(s := eg.BezierPatch(GRID, [[1, w, 1]] * 3))(t, a), s.split(v=t), s.derivative(0, 1)],
        lambda a, b, w, t: [(s := surface(a, w))(a / 2, t), s.pieces(), s.refine(), s.split(a), s.knots, s.domain],
        lambda a, b, w, t: [(s := surface(a, w)).insert_knot(v=t).remove_knot(v=t), s.reverse(u=True), s.elevate()],
        lambda a, b, w, t: [(c := clamped(a, b, w)).restrict(a / 2, b), c.split(a)[0](t), c.split(a)[0]("1/4")],
        lambda a, b, w, t: [(f := SPLINES["scalar"](a, b, w)).integral(), f.antiderivative(), f.integral(0, a), f / w],
        lambda a, b, w, t: eg.Spline.basis(2, [0, 0, 0, a, b, 1, 1, 1]),
        lambda a, b, w, t: eg.Spline(1, [0, 0, 1, 1], [1, 2]) * SPLINES["scalar"](a, b, w),
        lambda a, b, w, t: eg.NURBS.interpolate(range(3), [(1 / w, 0), (1, a), (2, 2)], degree=2),
        lambda a, b, w, t: eg.Path([eg.NURBS(1, [a, a, b, b], POINTS[:2], [1, w])]).split("1/3"),
        lambda a, b, w, t: eg.Parametric(["1/(1 + t^2)", "t"])(t / w),
    ],
)
def test_other_shapes(operation):
    assert substituted(operation(*SYMBOLS)) == substituted(operation(**VALUES))


def test_the_basis_is_cox_and_de_boors():
    k = eg.symbols("k0 k1 k2 k3 k4 k5")
    middle = eg.Spline.basis(2, k)[1](t)
    falling = (k[4] - t) * (t - k[2]) / ((k[4] - k[2]) * (k[3] - k[2]))
    assert middle == (t - k[1]) * (k[3] - t) / ((k[3] - k[1]) * (k[3] - k[2])) + falling
    assert sympy.cancel(sympy.sympify(eg.Spline.basis(2, k)[1]) - sympy.sympify(middle)) == 0


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: clamped(a, b, w)("1/2"), "order of the knots does not tell"),
        (lambda: clamped(a, b, w)(t), "order of the knots does not tell"),
        (lambda: clamped(a, b, w)(1 + a), "outside the domain"),
        (lambda: clamped(a, b, w).split(a)[0](2 * a), "outside the domain"),
        (lambda: clamped(a, b, w).subs(a="0.9", b="0.1"), "must not decrease"),
        (lambda: clamped(a, b, w).subs(a=2), "must not decrease"),
        (lambda: clamped(a, b, w).subs(w=0), "positive"),
        (lambda: eg.Bezier(POINTS[:2], [1, w]).subs(w=-1), "positive"),
        (lambda: eg.Bezier(POINTS[:2], [w, -w])("1/2"), "denominator is zero"),
        (lambda: clamped(a + 1, a, w), "must not decrease"),
        (lambda: clamped(a, 2 + a, w), "must not decrease"),
        (lambda: clamped(a, b, w) + clamped(b, a, w), "contradict"),
        (lambda: clamped(a, b, w) + clamped(a, t, w), "does not tell"),
        (lambda: clamped(a, b, w).remove_knot(a), "would change"),
        (lambda: clamped(a, b, w).remove_knot(t), "not a knot"),
        (lambda: eg.TrimmedCurve(clamped(a, b, w), (0, 1)), "knots"),
        (lambda: SPLINES["scalar"](a, b, 1).roots(), "symbols a, b"),
        (lambda: eg.critical_values(eg.Bezier(POINTS, [1, w, 1, 1, 1])), "weight"),
        (lambda: eg.critical_values(clamped(a, 1, 1)), "knot"),
        (lambda: eg.critical_values(eg.Bezier([*POINTS, (1 / a, 0)])), "denominator"),
        (lambda: eg.BezierSimplex([[0], [1]], {(1, 0): 1 / a, (0, 1): 1}), "not a polynomial"),
    ],
)
def test_what_does_not_follow_is_refused(call, cause):
    with pytest.raises(eg.InputError, match=cause):
        call()


CURVES = [
    eg.Bezier(POINTS[:3], [1, a, 1]),
    eg.Bezier([(0, 0), (1 / a, 1), (2, 0)]),
    eg.NURBS(2, [0, 0, 0, 1, 2, 2, 2], POINTS[:4], [1, a, 1, 1]),
    eg.NURBS(2, [0, 0, 0, a, 1, 1, 1], POINTS[:4]),
    eg.NURBS(2, [0, 0, 0, a, a, a], POINTS[:3]),
    eg.Path([eg.NURBS(2, [0, 0, 0, a, 1, 1, 1], POINTS[:4]), eg.Bezier([POINTS[3], POINTS[0]])]),
    eg.Bezier(POINTS[:3], [1, a, 1]).restrict("1/4", eg.Algebraic("1/2").sqrt()),
]
LINE = eg.Bezier([(0, 1), (5, 1)])
QUERIES = [
    lambda x: x.bounding_box(),
    lambda x: eg.locate(x, (0,) * x.dimension),
    lambda x: eg.nearest(x, (0,) * x.dimension),
    lambda x: eg.first_hit(x, (0,) * x.dimension, (1,) * x.dimension),
    lambda x: eg.distance(x, (9,) * x.dimension),
    lambda x: eg.batch.sides(x, [(0,) * x.dimension]),
    lambda x: eg.export(x, "f"),
    lambda x: eg.to_library(getattr(x, "basis", x), "geomdl"),
    eg.enclose,
]
CURVE_QUERIES = [
    lambda x: eg.intersect(x, LINE),
    lambda x: eg.collide(LINE, x),
    eg.self_intersections,
    eg.inflections,
    eg.cusps,
    eg.curvature_keeps_sign,
    lambda x: eg.classify(eg.Path([x]) if not isinstance(x, eg.Path) else x, (1, 1)),
]


@pytest.mark.parametrize("shape", [*CURVES, surface(a, 1), surface("1/2", a), eg.BezierPatch(GRID, [[1, a, 1]] * 3)])
def test_numeric_queries_name_the_symbols_that_are_left(shape):
    for query in QUERIES + CURVE_QUERIES * isinstance(shape, eg.Curve):
        with pytest.raises(eg.InputError, match="symbols a"):
            query(shape)


def test_identities():
    curve = clamped(a, b, w)
    assert identity(curve.insert_knot((a + b) / 2), curve.elevate())
    assert identity(sum(eg.Spline.basis(2, curve.knots)), eg.Spline(0, [0, 1], [1]))
    other = clamped(a, b, w * w)
    found = identity(curve, other).witness
    values = {name: found[name] for name in curve.symbols if name in found}
    assert 0 < values["a"] < values["b"] < 1
    at = found["parameter"].subs(a=values["a"])
    assert curve.subs(values)(at) != other.subs(values)(at)


def test_identities_with_algebraic_constants():
    root, x = eg.Algebraic(2).sqrt(), sympy.Symbol("x")
    assert identity("1/(x - sqrt(2))", (x + sympy.sqrt(2)) / (x * x - 2))
    assert identity(["sqrt(2)*sqrt(3)*x", "2*cos(pi/4)", "(2^(1/3))^3"], ["sqrt(6)*x", root, 2])
    assert identity(sympy.CRootOf(x**5 - x - 1, 0) ** 5 - 1, eg.Algebraic("x^5 - x - 1", 0))
    assert identity("(x - 1)*sqrt(2)*sqrt(3) + x", "x*sqrt(6) - sqrt(6) + 1").witness == {"x": 2}
    assert not identity(root, -root)
    for side, cause in (("x/(sqrt(2)^2 - 2)", "division by zero"), ("pi*x", "algebraic"), ("sqrt(x)", "prove")):
        with pytest.raises(eg.InputError, match=cause):
            identity(side, 0)
