import pickle
from fractions import Fraction
from functools import cache
from itertools import permutations

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from tests.queries.inequalities.inequalities import corner
from tests.shapes.simplices.strategies import frames, mix, multi_indices, simplices, weights
from tests.support import cases, exactly

of = eg.BezierSimplex.from_polynomial


@cache
def cells_with_inverses(degree, m):
    cells = [[tuple(map(point.count, range(m + 1))) for point in cell] for cell in eg.StandardTriangulation(degree, m)]
    return [(cell, [list(map(eg.rational, row)) for row in sympy.Matrix(cell).inv().tolist()]) for cell in cells]


def is_convex_by_brute_force(simplex):
    """No cell's plane may pass above any point of the net."""
    b = simplex.coefficients
    for cell, inverse in cells_with_inverses(simplex.degree, len(simplex.vertices) - 1):
        plane = [sum(entry * b[corner] for entry, corner in zip(row, cell)) for row in inverse]
        if any(sum(n * slope for n, slope in zip(index, plane)) > value for index, value in b.items()):
            return False
    return True


@st.composite
def nearly_convex(draw):
    """Sums of convex functions of runs of consecutive coordinates are convex nets, often with equality. One moves."""
    vertices = draw(frames((1, 4), (0, 0)))
    m = len(vertices) - 1
    indices = multi_indices(m, draw(st.integers(2, 3 if m < 4 else 2)))
    runs = [(a, b, draw(st.integers(0, 2))) for b in range(1, m + 1) for a in range(b)]
    values = {index: sum(c * sum(index[a:b]) ** 2 for a, b, c in runs) for index in indices}
    values[draw(st.sampled_from(indices))] += draw(st.integers(-1, 1))
    return eg.BezierSimplex(vertices, values)


@given(nearly_convex())
def test_theorem_3_1_against_brute_force(simplex):
    verdict, b = pickle.loads(pickle.dumps(simplex.net_is_convex())), simplex.coefficients
    assert verdict == is_convex_by_brute_force(simplex)
    assert ("not convex" not in eg.check(verdict.certificate())) == bool(verdict)
    violations = simplex.net().violations()
    assert verdict.witness == (violations[0] if violations else None)
    for each in violations:
        assert sum(map(b.get, each.right)) - sum(map(b.get, each.left)) == each.excess > 0


@given(nearly_convex(), st.integers(2, 3))
def test_theorem_5_1_and_what_a_convex_net_implies(simplex, k):
    if simplex.net_is_convex():
        assert simplex.net(k).is_convex()
        assert eg.prove_strongly_convex(simplex)
        assert eg.prove_convex(simplex)


@given(nearly_convex(), st.data())
def test_the_search_finds_the_first_convex_order(simplex, data):
    numbers = range(len(simplex.vertices))
    simplex = simplex.face(data.draw(st.permutations(numbers)))
    first = next((order for order in permutations(numbers) if simplex.face(order).net_is_convex()), None)
    assert simplex.convex_order() == first


def test_the_search_has_a_budget():
    with pytest.raises(eg.UndecidedError):
        of("x^2", corner(4)).convex_order(budget=2)


@given(simplices(degrees=(1, 3)), st.integers(1, 3), st.data())
def test_the_composite_net_is_linear_on_each_cell_of_each_part(simplex, k, data):
    m = len(simplex.vertices) - 1
    part = data.draw(st.sampled_from(simplex.subdivide(k)))
    cell = part.net().triangulation.cell(data.draw(exactly(m, st.integers(1, simplex.degree))))
    corners = [part.net().points[tuple(map(point.count, range(m + 1)))] for point in cell]
    *point, height = mix(data.draw(weights(m + 1)), corners)
    assert simplex.net(k)(*point) == part.net()(*point) == height


def test_no_subdivision_makes_the_net_on_an_obtuse_triangle_convex():
    bowl = of("x^2 + y^2", [(0, 0), (4, 0), (-1, 1)])
    assert not any(bowl.net(k).is_convex() for k in (1, 2, 5))


def test_the_bernstein_operator_keeps_strong_convexity_but_not_convexity():
    def operator(function, degree):
        return eg.BezierSimplex.from_function(function, corner(2), degree)

    assert eg.prove_strongly_convex(operator(lambda x, y: abs(x - Fraction(1, 3)) + 1 / (1 + x + y), 5))
    assert not eg.prove_convex(operator(lambda x, y: abs(x - y), 2))
    assert operator(lambda x, y: x * x, 4).to_polynomial() == eg.Polynomial("3/4*x^2 + x/4")


@pytest.mark.parametrize("case", cases("simplex_nets"), ids=lambda case: case["name"])
def test_cases(case):
    simplex = of(case["polynomial"], case["vertices"], case["degree"])
    for verdict, expected in (
        (simplex.net_is_convex(), case["net_convex"]),
        (eg.prove_convex(case["polynomial"], eg.Polytope(case["vertices"])), case["polynomial_convex"]),
        (eg.prove_convex(simplex), case["polynomial_convex"]),
    ):
        assert verdict == expected
        assert ("not convex" not in eg.check(verdict.certificate())) == expected


def test_bad_input():
    with pytest.raises(eg.InputError, match="outside"):
        of("x*y", corner(2)).net()(1, 1)
    with pytest.raises(eg.InputError, match="scalar"):
        of(["x", "y"], corner(2)).net_is_convex()
    with pytest.raises(eg.InputError, match=r"value at \(2, 0, 0\)"):
        eg.BezierSimplex.from_function(lambda x, y: None, corner(2), 2)
