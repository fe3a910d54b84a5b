import json
from fractions import Fraction
from functools import cache

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.algebra.polynomials import modular
from exactgeo.queries.implicit import pencil
from tests.support import cases, curves, exact_signs, exactly, patches, shared_file, small, vectors

CASES = {case["name"]: case for case in cases("implicit")}
TEAPOT_CASES = {"teapot_body": "4", "teapot_spout": "16"}
P = next(modular.primes())


def case_named(name):
    if name in CASES:
        return CASES[name]
    return next(case for case in json.loads(shared_file("cases/implicit.json").read_text()) if case["name"] == name)


@cache
def surface_of(name):
    case = case_named(name)
    return eg.implicitize(eg.Parametric(case["coordinates"], case["parameters"]), method="resultant")


def implicitized(shape):
    try:
        return eg.implicitize(shape)
    except eg.InputError as error:
        assume("too low" not in str(error))
        raise


@pytest.mark.parametrize("name", [*CASES, *TEAPOT_CASES])
def test_known_case(name):
    case, surface = case_named(name), surface_of(name)
    terms = surface.polynomial.terms
    assert (surface.polynomial.degree, len(terms)) == (case["degree"], case["terms"])
    assert max(int(c).bit_length() for c in terms.values()) == case["coefficient_bits"]
    assert str(surface.polynomial) == case.get("implicit", str(surface.polynomial))
    points = [case["on_surface"], *(each["point"] for each in case["off_surface"])]
    signs = [0, *(each["sign"] for each in case["off_surface"])]
    assert [surface.side(point) for point in points] == eg.batch.sides(surface, points).tolist() == signs


@pytest.mark.parametrize("name", [n for n, c in CASES.items() if c["terms"] <= 750 and c["degree"] <= 20])
def test_the_methods_agree(name):
    surface = surface_of(name)
    assert eg.implicitize(surface.shape, method="interpolation") == eg.implicitize(surface.shape) == surface


@pytest.mark.parametrize("numbers", ["decimal", "double"])
def test_every_teapot_patch(numbers):
    shapes = eg.read(shared_file("files/teapot.bpt"), numbers=numbers).shapes
    assert len(shapes) == 32
    for name, patch in shapes.items():
        if numbers == "decimal" or name in ("4", "20"):
            assert exact_signs(eg.implicitize(patch), [patch("1/3", "2/7"), patch(0, 0)]) == [0, 0]
    for case, name in TEAPOT_CASES.items():
        assert numbers == "double" or eg.implicitize(shapes[name]) == surface_of(case)


@given(curves(degrees=(1, 8)))
def test_curves_agree_with_sympys_resultant(curve):
    surface = implicitized(curve)
    x, y, t = sympy.symbols("x y t")
    coefficients, weights = curve.to_power()
    top_x, top_y, bottom = (sympy.Poly(list(c)[::-1], t).as_expr() for c in (*zip(*coefficients), weights or [1]))
    first, second = (sympy.numer(sympy.cancel(top / bottom - v)) for top, v in ((top_x, x), (top_y, y)))
    ((factor, _),) = sympy.factor_list(sympy.resultant(sympy.Poly(first, t, x, y), sympy.Poly(second, t, x, y)))[1]
    assert surface == eg.Hypersurface(factor.as_expr(), dimension=2)


@given(patches(numbers=st.integers(-1, 1)), st.sampled_from(["as is", "collapsed", "flat", "extruded"]))
def test_degenerate_patches_pass_the_independent_checker(patch, kind):
    rows = [list(row) for row in patch.points]
    if kind == "collapsed":
        rows[0] = [rows[0][0]] * len(rows[0])
    if kind == "flat":
        rows = [[(x, y, x - 2 * y + 1) for x, y, _ in row] for row in rows]
    if kind == "extruded":
        rows = [[(*row[0][:2], z) for _, _, z in row] for row in rows]
    patch = eg.BezierPatch(rows, patch.weights)
    surface = implicitized(patch)
    assert "is the implicit equation" in eg.check(surface.certificate())
    assert eg.implicitize(patch.elevate((1, 2))) == eg.implicitize(patch.split("1/3")[1]) == surface
    assert kind != "flat" or surface.polynomial == eg.Polynomial("x - 2*y - z + 1")


@given(exactly(2, vectors(4, st.integers(-2, 2))))
def test_reparametrizing_keeps_the_equation(rows):
    (a, b, c, d), (e, f, g, h) = rows
    s, t = f"(({a}*u^2 + {b}*v + u)/(1 + {c}*u*v + {d}*v))", f"({e}*u*v + {f}*v^2 + {g}*u + {h})"
    surface = implicitized(eg.Parametric([f"{s}*{t}", s, f"{t}^2"], "u v"))
    assert surface.polynomial == eg.Polynomial("x^2 - y^2*z")


@given(exactly(4, vectors(5, small)))
def test_hypersurfaces_with_base_curves(rows):
    coordinates = [f"({a}*s*t + {b}*t*u + {c}*s*u + {d}*s + {e})/(s + t*u)" for a, b, c, d, e in rows]
    assert "codimension one" in eg.check(implicitized(eg.Parametric(coordinates, "s t u")).certificate())


@pytest.mark.parametrize("method", ["auto", "interpolation"])
@pytest.mark.parametrize(
    ("coordinates", "parameters", "expected"),
    [
        (["3", "t^5 - t"], "t", "x - 3"),
        (["t", "0", "s"], "s t", "y"),
        (["t^900", "t^600"], "t", "x^2 - y^3"),
        (["(s + t^2)^2", "(s + t^2)^3"], "s t", "x^2*x - y^2"),
        (["s*u", "t", "(s*u)^2 + t^2"], "s t u", "x^2 + y^2 - z"),
        (["(s^9 + t + s*t^8)^2", "s^9 + t + s*t^8", "t^9 - s"], "s t", "x - y^2"),
        (["cos(t)", "cos(40*t) - 2*cos(20*t)^2 + sin(t)"], "t", "x^2 + (y + 1)^2 - 1"),
        (["(2 + cos(v))*cos(u)", "(2 + cos(v))*sin(u)", "sin(v)"], "u v", "(x^2 + y^2 + z^2 + 3)^2 - 16*(x^2 + y^2)"),
        (["h*cos(a/2)", "h*sin(a/2)", "h"], "a h", "x^2 + y^2 - z^2"),
        (["cos(a)*cos(b)*cos(c)", "cos(a)*cos(b)*sin(c)", "cos(a)*sin(b)", "sin(a)"], "a b c", "x^2+y^2+z^2+w^2-1"),
        ([f"{P}*s*t + s", "t", f"s^2*{P} + s + t"], "s t", f"{P}*x^2 + x*({P}*y + 1) + (y - z)*({P}*y + 1)^2"),
        ([f"t/{P}", f"t^7 + t^2 + t*{P} + 1 + t^3 + t^4"], "t", f"({P}*x)^7+({P}*x)^2+{P}^2*x+1+({P}*x)^3+({P}*x)^4-y"),
    ],
)
def test_awkward_parametrizations(coordinates, parameters, expected, method):
    surface = eg.implicitize(eg.Parametric(coordinates, parameters), method=method)
    assert surface == eg.Hypersurface(expected, dimension=len(coordinates))
    assert surface.polynomial.variables == tuple("xyzw"[: len(coordinates)])


def test_a_wrong_candidate_is_never_returned(monkeypatch):
    original = pencil.Determinant.candidates
    monkeypatch.setattr(
        pencil.Determinant,
        "candidates",
        lambda self: (f + f.context().gen(3) ** f.total_degree() for f in original(self)),
    )
    shape = eg.Parametric(CASES["enneper"]["coordinates"], "s t")
    assert str(eg.implicitize(shape, method="resultant").polynomial) == CASES["enneper"]["implicit"]


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        (eg.Bezier([(1, 2)] * 3, [1, 2, 3]), "a single point.*too low"),
        (eg.Parametric(["t", "t^2", "t^3"]), "a curve, of dimension 1: too low"),
        (eg.Parametric(["s + t", "(s + t)^2", "1/(s + t)"], "s t"), "a curve, of dimension 1: too low"),
        (eg.Parametric(["s", "t", "s*t", "s^2"], "s t"), "a surface, of dimension 2: too low"),
        (eg.Parametric(["s", "t"], "s t"), "fills a region"),
        (eg.Parametric(["t"] * 5), "2, 3 or 4 coordinates"),
        (eg.Parametric(["t", "exp(t)"]), "no rational form"),
        (eg.Parametric(["s*t", "s", "t^2"]), "parameters t and the symbols s.*too low"),
        (eg.Parametric(["s^50 + t", "t^49 + s", "s*t"], "s t"), "RESULTANT_ROWS"),
        (eg.Parametric(["t*1e99999", "t^2"]), "IMPLICIT_BITS"),
        ((Fraction(1), 2), "must be a curve or a surface"),
    ],
)
def test_what_has_no_equation(shape, cause):
    with pytest.raises(eg.InputError, match=cause):
        eg.implicitize(shape)
