"""Every exact operation commutes with substitution, so the numeric path is the oracle of the symbolic one."""

import pickle
from fractions import Fraction

import pytest
import sympy

import exactgeo as eg

VALUES = {"a": Fraction(3, 7), "b": Fraction(-5, 2)}
KNOTS = [0, 0, 0, 1, 3, 3, 3]
TRIANGLE = [(0, 0), (2, 0), (0, 2)]


def row(a, b):
    return [(0, b), (a, 1), (a * b + 1, 2), (3, a / 2)]


def grid(a, b):
    return [[(*point, i * a + j * j) for j, point in enumerate(row(a, b + i))] for i in range(3)]


def simplex(values):
    return eg.BezierSimplex(
        TRIANGLE, dict(zip([(2, 0, 0), (1, 1, 0), (1, 0, 1), (0, 2, 0), (0, 1, 1), (0, 0, 2)], values))
    )


WEIGHTS = [[1, 2, 3, 1], [2, 1, 1, 1], [1, 1, 5, 2]]
SHAPES = {
    "bezier": lambda a, b: eg.Bezier(row(a, b)),
    "weighted bezier": lambda a, b: eg.Bezier(row(a, b), WEIGHTS[0]),
    "nurbs": lambda a, b: eg.NURBS(2, KNOTS, row(a, b)),
    "weighted nurbs": lambda a, b: eg.NURBS(2, KNOTS, row(a, b), WEIGHTS[0]),
    "unclamped nurbs": lambda a, b: eg.NURBS(2, range(-2, 5), row(a, b)),
    "periodic nurbs": lambda a, b: eg.NURBS.periodic(2, range(5), row(a, b), WEIGHTS[0]),
    "interpolated nurbs": lambda a, b: eg.NURBS.interpolate(range(4), row(a, b), degree=2),
    "spline": lambda a, b: eg.Spline(2, KNOTS, [a, 1, a * b, b]),
    "interpolated spline": lambda a, b: eg.Spline.interpolate(range(4), [a, 1, a * b, b], degree=2),
    "patch": lambda a, b: eg.BezierPatch(grid(a, b)),
    "weighted patch": lambda a, b: eg.BezierPatch(grid(a, b), WEIGHTS),
    "surface": lambda a, b: eg.NURBSSurface((1, 2), ([0, 0, 1, 2, 2], KNOTS), grid(a, b)),
    "weighted surface": lambda a, b: eg.NURBSSurface((1, 2), ([0, 0, 1, 2, 2], KNOTS), grid(a, b), WEIGHTS),
    "interpolated surface": lambda a, b: eg.NURBSSurface.interpolate((range(3), range(4)), grid(a, b), degrees=(1, 2)),
    "simplex": lambda a, b: simplex([a, 1, b, a * b, 0, a / 3]),
    "vector simplex": lambda a, b: simplex([*row(a, b), (1, 1), (b, b)]),
    "path": lambda a, b: eg.Path([eg.NURBS(2, KNOTS, row(a, b)), eg.Bezier([(3, a / 2), (b, b), (0, b)])]),
}
ANY = [
    lambda x, a: x.pieces(),
    lambda x, a: pickle.loads(pickle.dumps(x)),
    lambda x, a: eg.from_json(x.to_json()),
    lambda x, a: eval(
        repr(x), {name: getattr(eg, name) for name in ("Polynomial", "Bezier", type(x).__name__, "NURBS")}
    ),
]
CURVE = [lambda x, a: x("1/3"), lambda x, a: x(1), lambda x, a: x.split("1/3"), lambda x, a: x.reverse()]
SMOOTH_CURVE = [
    *CURVE,
    lambda x, a: [x.derivative(k) for k in range(5)],
    lambda x, a: x.elevate(2),
    lambda x, a: x.insert_knot("1/2", 2),
    lambda x, a: x.insert_knot("1/2").remove_knot("1/2"),
    lambda x, a: x.insert_knot("1/2").refine(),
    lambda x, a: bool(eg.same_curve(x, x.elevate())),
    lambda x, a: bool(eg.same_curve(x, x.reverse())),
]
SURFACE = [
    lambda x, a: x("1/3", "1/2"),
    lambda x, a: x.split("1/3", "1/2"),
    lambda x, a: x.derivative(1, 1),
    lambda x, a: x.elevate((1, 2)),
    lambda x, a: bool(eg.same_curve(x, x.elevate())),
]
LINEAR = [lambda x, a: x + x.elevate(), lambda x, a: x - x, lambda x, a: -x, lambda x, a: x * a, lambda x, a: a * x]
SCALAR = [lambda x, a: x * x, lambda x, a: a - x, lambda x, a: a + x, lambda x, a: x - a, lambda x, a: x / 3]
POWERS = [lambda x, a: x.to_power(), lambda x, a: type(x).from_power(*x.to_power())]
SIMPLEX = [
    *LINEAR,
    lambda x, a: x("1/3", 1),
    lambda x, a: x(a, 1 - a),
    lambda x, a: x.blossom((a, 0), (1, a)),
    lambda x, a: x.barycentric((a, 1)),
    lambda x, a: x.derivative((1, 2), (0, 1)),
    lambda x, a: x.derivative((a, 2), (1, a)),
    lambda x, a: x.derivative((a, 2), (1, a), (a, a)),
    lambda x, a: x.elevate(2),
    lambda x, a: x.graph(),
    lambda x, a: x.on([(1, 1), (3, 0), (0, 5)]),
    lambda x, a: x.face([2, 0]),
    lambda x, a: x.subdivide(3),
    lambda x, a: x.subdivide(method="averaging"),
    lambda x, a: (x.net(2)("1/3", "1/5"), list(x.net().points.values())),
    lambda x, a: eg.BezierSimplex.from_polynomial(x.to_polynomial(), TRIANGLE, 3, variables="x y"),
    lambda x, a: eg.BezierSimplex.from_function(x, TRIANGLE, 3),
]
OPERATIONS = {
    eg.Bezier: [*SMOOTH_CURVE, *POWERS, lambda x, a: eg.convert_points(x.points, "bernstein", "minvo")],
    eg.NURBS: [
        *SMOOTH_CURVE,
        *LINEAR,
        lambda x, a: (x.dot(x.derivative()), x.cross(x.derivative()), x * x, x.homogeneous()[0][0] * x),
        lambda x, a: eg.NURBS.from_homogeneous(*x.homogeneous()),
        lambda x, a: x.transform([[a, 1], [0, 2], [1, 1]], [1, a, 0]),
    ],
    eg.Spline: [*SMOOTH_CURVE, *LINEAR, *SCALAR, lambda x, a: (x.antiderivative(), x.integral(), x.integral(0, "1/2"))],
    eg.BezierPatch: [*SURFACE, *POWERS],
    eg.NURBSSurface: [
        *SURFACE,
        lambda x, a: x.insert_knot("1/2", "1/3").remove_knot(v="1/3"),
        lambda x, a: x.refine().reverse(u=True),
        lambda x, a: x.transform([[a, 1, 0]], [a]),
    ],
    eg.BezierSimplex: SIMPLEX,
    eg.Path: [*CURVE, lambda x, a: (x.signed_area(), x.is_closed, x.contours())],
}


def substituted(thing):
    if isinstance(thing, list | tuple):
        return [substituted(item) for item in thing]
    if isinstance(thing, eg.Polynomial):
        return thing(*(VALUES[name] for name in thing.variables))
    return thing.subs(**{name: VALUES[name] for name in thing.symbols}) if hasattr(thing, "symbols") else thing


@pytest.fixture(params=[eg.symbols, sympy.symbols], ids=["ours", "sympy"])
def letters(request):
    return request.param("a b")


@pytest.mark.parametrize("name", SHAPES)
def test_operations_commute_with_substitution(name, letters):
    symbolic, numeric = SHAPES[name](*letters), SHAPES[name](**VALUES)
    assert symbolic.symbols == ("a", "b")
    assert hash(symbolic) == hash(SHAPES[name](*eg.symbols("a b")))
    for operation in ANY + OPERATIONS[type(numeric)] + SCALAR * (name == "simplex"):
        assert substituted(operation(symbolic, letters[0])) == substituted(operation(numeric, VALUES["a"]))


@pytest.mark.parametrize("numbers", [False, True])
@pytest.mark.parametrize(
    ("name", "operation"),
    [
        ("bezier", lambda x, t: (x(t), x.split(t))),
        ("patch", lambda x, t: (x(t, 1 - t), x.split(t, "1/2"))),
        ("nurbs", lambda x, t: x.split(1)[0](t)),
        ("nurbs", lambda x, t: x.split(1)[1](t + 2)),
        ("spline", lambda x, t: (x.pieces()[1](t + 1), x.pieces()[0].integral(0, t), x.pieces()[0].integral(t))),
        ("surface", lambda x, t: x.split(v=1)[1]("3/2", t + 1)),
        ("simplex", lambda x, t: x.derivative((t, 1))),
    ],
)
def test_symbols_as_parameters(name, operation, numbers, letters):
    shape, numeric = SHAPES[name](*(VALUES.values() if numbers else letters)), SHAPES[name](**VALUES)
    assert substituted(operation(shape, letters[0])) == substituted(operation(numeric, VALUES["a"]))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda a, b: SHAPES["nurbs"](1, 2)(a), r"2 pieces.*pieces\(\)"),
        (lambda a, b: SHAPES["spline"](1, 2)(a), r"2 pieces.*pieces\(\)"),
        (lambda a, b: SHAPES["nurbs"](1, 2).insert_knot(a), r"2 pieces.*pieces\(\)"),
        (lambda a, b: SHAPES["nurbs"](a, b).remove_knot(1), "knot"),
    ],
)
def test_what_depends_on_a_symbols_value_is_refused(call, cause, letters):
    with pytest.raises(eg.InputError, match=cause):
        call(*letters)


@pytest.mark.parametrize("name", ["bezier", "weighted nurbs", "path"])
@pytest.mark.parametrize(
    "query",
    [
        lambda x: x(eg.Algebraic("1/2").sqrt()),
        lambda x: eg.locate(x, (0, 0)),
        lambda x: eg.inflections(x.pieces()[0]),
        lambda x: eg.convex_domain(x.pieces()[0], 0),
        lambda x: eg.enclose(x.pieces()[0]),
        lambda x: eg.nearest(x, (0, 0)),
        lambda x: eg.intersect(x, x),
        lambda x: eg.intersect(x.pieces()[0], x.pieces()[0]),
        eg.self_intersections,
    ],
)
def test_queries_name_the_symbols_that_are_left(name, query):
    with pytest.raises(eg.InputError, match="symbols a, b"):
        query(SHAPES[name](*eg.symbols("a b")))
