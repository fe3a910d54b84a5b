import json
from fractions import Fraction
from itertools import permutations

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

import exactgeo as eg
from tests.shapes.simplices.strategies import by_definition, frames, mix, multi_indices, simplices, weights
from tests.support import assert_is_a_value, exactly, small, vectors

TRIANGLE = [(0, 0), (1, 0), (0, 1)]
LINEAR = {(1, 0, 0): 1, (0, 1, 0): 2, (0, 0, 1): 3}
of = eg.BezierSimplex.from_polynomial


@given(simplices(), st.data())
def test_values_and_power_form_follow_the_definition(simplex, data):
    shares = data.draw(weights(len(simplex.vertices)))
    point = mix(shares, simplex.vertices)
    assert simplex.barycentric(point) == tuple(shares)
    assert simplex(*point) == by_definition(simplex, shares) == simplex.to_polynomial()(*point)
    assert of(simplex.to_polynomial(), simplex.vertices, simplex.degree) == simplex


@given(simplices(values=vectors(2)), st.data())
def test_vectors_work_coordinate_by_coordinate(simplex, data):
    point = mix(data.draw(weights(len(simplex.vertices))), simplex.vertices)
    parts = [eg.BezierSimplex(simplex.vertices, {i: v[k] for i, v in simplex.coefficients.items()}) for k in (0, 1)]
    assert simplex(*point) == tuple(part(*point) for part in parts)
    assert simplex.graph()(*point) == (*point, *simplex(*point))
    assert simplex.net(2)(*point) == tuple(part.net(2)(*point) for part in parts)
    assert (parts[0] * simplex)(*point) == tuple(parts[0](*point) * x for x in simplex(*point))
    assert of(simplex.to_polynomial(), simplex.vertices, simplex.degree) == simplex


@given(simplices(degrees=(1, 3)), st.data())
def test_the_blossom_is_symmetric_and_multi_affine_and_gives_the_coefficients(simplex, data):
    some = weights(len(simplex.vertices)).map(lambda shares: mix(shares, simplex.vertices))
    other, first, *rest = data.draw(exactly(simplex.degree + 1, some))
    assert len({simplex.blossom(*order) for order in permutations([first, *rest])}) == 1
    beyond = simplex.blossom(mix([3, -2], [first, other]), *rest)
    assert beyond == 3 * simplex.blossom(first, *rest) - 2 * simplex.blossom(other, *rest)
    for index, value in simplex.coefficients.items():
        assert simplex.blossom(*(v for v, times in zip(simplex.vertices, index) for _ in range(times))) == value


@given(simplices(), st.data())
def test_directional_derivatives_agree_with_the_power_form(simplex, data):
    shares = data.draw(exactly(len(simplex.vertices) - 1, small))
    direction, p = mix([-sum(shares), *shares], simplex.vertices), simplex.to_polynomial()
    for times in (1, 2):
        p = sum(p.derivative(name) * step for name, step in zip(p.variables, direction))
        assert simplex.derivative(*[direction] * times).to_polynomial() == p


@given(simplices(), st.data())
def test_arithmetic_and_elevation(a, data):
    b = data.draw(simplices(st.just(a.vertices)))
    p, q = a.to_polynomial(), b.to_polynomial()
    assert (a * b).degree == a.degree + b.degree
    assert (2 - a * b + 3 * a - b / 7).to_polynomial() == 2 - p * q + 3 * p - q / 7
    assert a.elevate(2) == of(p, a.vertices, a.degree + 2)


@given(simplices(), st.data())
def test_theorem_4_1_on_any_simplex_of_the_hull(simplex, data):
    m = len(simplex.vertices) - 1
    rows = data.draw(st.lists(exactly(m, st.integers(-2, 2)), min_size=2, max_size=m + 1))
    vertices = [mix([Fraction(x, 2) for x in (2 - sum(row), *row)], simplex.vertices) for row in rows]
    assume(eg.Polytope(vertices).affine_dimension == len(vertices) - 1)
    assert simplex.on(vertices) == of(simplex.to_polynomial(), vertices, simplex.degree)


@given(simplices(frames((1, 4)), degrees=(0, 2)) | simplices(frames((1, 2)), degrees=(3, 5)), st.integers(1, 3))
def test_subdivision_keeps_the_polynomial(simplex, k):
    cells = eg.StandardTriangulation(k, len(simplex.vertices) - 1).simplices(simplex.vertices)
    p = simplex.to_polynomial()
    assert simplex.subdivide(k) == tuple(of(p, cell, simplex.degree) for cell in cells)
    assert simplex.subdivide(method="averaging") == simplex.subdivide()


def test_symbols_prove_the_papers_example_of_averaging_for_all_coefficients():
    b = {index: eg.symbols("b{}{}{}{}".format(*index)) for index in multi_indices(3, 4)}
    simplex = eg.BezierSimplex([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)], b)
    parts = simplex.subdivide(method="averaging")
    assert parts[0].coefficients[2, 1, 1, 0] == (b[4, 0, 0, 0] + b[3, 1, 0, 0] + b[3, 0, 1, 0] + b[2, 1, 1, 0]) / 4
    assert parts == simplex.subdivide()


def test_symbols_pass_through_every_operation():
    a, t = eg.symbols("a t")
    simplex, plain = of("a*s^2 + r*s - a^2", TRIANGLE, variables="r s"), of("3*y^2 + x*y - 9", TRIANGLE)
    assert simplex.symbols == ("a",)
    for operation in (
        lambda p: p.elevate(),
        lambda p: p * p + p,
        lambda p: p.derivative((1, "1/2")),
        lambda p: p.subdivide(3)[4],
        lambda p: p.on([(2, 2), (0, "1/3")]),
    ):
        assert operation(simplex).subs(a=3) == operation(plain)
    assert simplex(t, 2) == 4 * a + 2 * t - a**2
    assert plain * a == of("a*(3*y^2 + x*y - 9)", TRIANGLE, variables="x y") == plain * sympy.Symbol("a")
    assert simplex.net()("1/4", "1/4").subs(a=3) == plain.net()("1/4", "1/4")
    assert eg.from_json(simplex.to_json()) == simplex
    with pytest.raises(eg.InputError, match="symbols a are left"):
        simplex.net_is_convex()


def test_irrational_points():
    root = eg.Algebraic("1/2").sqrt()
    assert of("x^2 + y", TRIANGLE)(root, 0) == Fraction(1, 2)
    assert of("x*y", [(0, 0), (1, 1)])(root, root) == Fraction(1, 2)
    assert of("x^2", [[0], [1]]).blossom([root], [1]) == root


@given(simplices() | simplices(values=vectors(3)))
def test_simplices_are_values(simplex):
    assert_is_a_value(simplex)
    assert eg.from_json(json.dumps(simplex.to_json())) == simplex


def test_a_file_of_doubles():
    text = '{"numbers": "double", "type": "simplex", "vertices": [[0], [0.1]], "coefficients": [[[0, 0], 0.3]]}'
    assert eg.from_json(text) == eg.BezierSimplex([[0], [0.1]], {(0, 0): 0.3})


@pytest.mark.parametrize("vertices", [TRIANGLE, [(1, 0, 0), (0, 1, 0), (0, 0, 1)]])
def test_a_triangle_in_space_implicitizes(vertices):
    triangle = of(["x + y", "x - y", "x*y"], vertices)
    surface = eg.implicitize(triangle)
    assert surface.polynomial == eg.Polynomial("x^2 - y^2 - 4*z")
    certificate = surface.certificate()
    assert "simplex" in eg.check(certificate)
    certificate["claim"]["inputs"][0]["coefficients"][1][1][2] = "7"
    with pytest.raises(eg.CertificateError):
        eg.check(certificate)


def test_a_general_quadratic_triangle_is_a_steiner_surface():
    points = [(0, 0, 0), (2, 0, 1), (0, 3, 1), (4, 1, -1), (3, 3, 5), (1, 5, 0)]
    triangle = eg.BezierSimplex(TRIANGLE, dict(zip(multi_indices(2, 2), points)))
    surface = eg.implicitize(triangle)
    assert surface.degree == 4
    assert surface.contains(triangle("1/7", "2/5"))
    assert surface.orientation("1/7", "2/5") != 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: eg.BezierSimplex([(0, 0), (1, 1), (2, 2)], LINEAR), r"degenerate: vertices\[2\]"),
        (lambda: eg.BezierSimplex([(0,), (1,), (2,)], LINEAR), "degenerate"),
        (lambda: eg.BezierSimplex([(0, 0)], {(1,): 1}), "at least 2"),
        (lambda: eg.BezierSimplex([(0, 0), (1,), (0, 1)], LINEAR), r"vertices\[1\] has 1"),
        (lambda: eg.BezierSimplex(TRIANGLE, {(1, 0, 0): 1, (0, 0, 1): 1}), r"\(0, 1, 0\) is missing"),
        (lambda: eg.BezierSimplex(TRIANGLE, {**LINEAR, (2, 0, 0): 1}), "differ in their sum"),
        (lambda: eg.BezierSimplex(TRIANGLE, {(1, 0): 1}), "needs 3"),
        (lambda: eg.BezierSimplex(TRIANGLE, {(2, -1, 0): 1}), "whole number"),
        (lambda: eg.BezierSimplex(TRIANGLE, {(10**9, 0, 0): 1}), "limit"),
        (lambda: eg.BezierSimplex(TRIANGLE, {}), "empty"),
        (lambda: eg.BezierSimplex(TRIANGLE, [1, 2, 3]), "multi-index: value"),
        (lambda: eg.BezierSimplex(TRIANGLE, [*LINEAR.items()] * 2), "repeated"),
        (lambda: eg.BezierSimplex(TRIANGLE, {**LINEAR, (0, 0, 1): (1, 2)}), "all be numbers"),
        (lambda: eg.BezierSimplex(TRIANGLE, {**LINEAR, (0, 0, 1): "nan"}), r"\(0, 0, 1\).*finite"),
        (lambda: of("x^3", TRIANGLE, 2), "below"),
        (lambda: of("z", TRIANGLE), "variables="),
        (lambda: of("x", [(0, 0), (1, 1)])(1, 0), "affine hull"),
        (lambda: of("x", [(0, 0), (1, 1)]).derivative((1, 0)), "parallel"),
        (lambda: of("x", TRIANGLE)(1), "2 coordinates"),
        (lambda: of("x", TRIANGLE) * of("x", TRIANGLE[::-1]), "different vertices"),
        (lambda: of("x", TRIANGLE).face([0, 0]), "distinct"),
        (lambda: of("x", TRIANGLE).subdivide(0), "k must"),
        (lambda: of("x", TRIANGLE).subdivide(3, method="averaging"), "k = 2"),
        (lambda: of("x", TRIANGLE).subdivide(10**100), "SUBDIVISION_CELLS"),
        (lambda: of("x^20", TRIANGLE).subdivide(300), "SUBDIVISION_COEFFICIENTS"),
        (lambda: of("x", TRIANGLE).elevate(10**9), "limit"),
        (lambda: of(eg.Polynomial("a*x"), TRIANGLE), "variables="),
        (lambda: of("x^400", [["1e-9000"], [1]]), "POLYNOMIAL_BITS"),
        (lambda: of("x^400", [[0], [1]]).on([["1e-9000"], [1]]), "POLYNOMIAL_BITS"),
        (
            lambda: eg.BezierSimplex.from_function(lambda x: 1, [["1e-9000"], [1]], 400).to_polynomial(),
            "POLYNOMIAL_BITS",
        ),
        (lambda: of("x^400", [[0], [1]])("1e90000"), "NUMBER_BITS"),
        (lambda: of("x^400", [[0], [1]]).subdivide(10_000), "POLYNOMIAL_BITS"),
        (lambda: eg.StandardTriangulation(10**5, 1).restrict((0, 1)), "entries"),
        (lambda: eg.StandardTriangulation(1, 1).refine(((0,), (1,)), 10**5), "entries"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(eg.InputError, match=message):
        call()
