import runpy
from fractions import Fraction
from itertools import product

import flint
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import exactgeo as eg
from tests.support import ROOT, assert_is_a_value, cases, exactly, vectors

SHAPES = {case["name"]: eg.Parametric(case["coordinates"], case["parameters"]) for case in cases("implicit")}
EIGHT_Q = eg.Polytope([(0, 0, 8), (0, 0, 12), (0, 2, 2), (0, 4, 0), (0, 4, 4), (2, 2, 0), (4, 0, 4)])


def flint_matrix(rows):
    return flint.fmpq_mat([[flint.fmpq(x.numerator, x.denominator) for x in row] for row in rows])


def holds_a_translate(outer, exponents):
    inner = eg.Polytope(list(exponents))
    shifts = ([a - b for a, b in zip(point, inner.vertices[0])] for point in outer.lattice_points())
    return any(inner.translate(shift) in outer for shift in shifts)


@st.composite
def sparse_maps(draw):
    count = draw(st.integers(1, 3))
    names, top = "stu"[:count], {1: 6, 2: 2, 3: 1}[count]
    monomial = vectors(count, st.integers(0, top)).map(lambda e: "*".join(f"{n}^{k}" for n, k in zip(names, e)))
    factor = st.lists(monomial, min_size=1, max_size=3, unique=True).map(lambda m: f"({' - '.join(m)})")
    shared = draw(factor)
    forms = st.tuples(factor, st.sampled_from(["", f"*{shared}" * (count < 3), f"/{shared}"])).map("".join)
    return eg.Parametric(draw(exactly(count + 1, forms)), list(names))


@given(sparse_maps())
def test_the_prediction_holds_the_true_polytope(shape):
    try:
        surface = eg.implicitize(shape, method="resultant")
    except eg.InputError:
        assume(False)
    assert holds_a_translate(eg.predicted_polytope(shape), surface.polynomial.terms)
    assert len(surface.polynomial.terms) > 150 or eg.implicitize(shape, method="interpolation") == surface


@pytest.mark.parametrize("name", ["folium", "curve_sparse_63", "whitney", "swallowtail", "biquadratic", "r4_quadratic"])
def test_the_prediction_is_exact_on_generic_coefficients(name):
    assert eg.predicted_polytope(SHAPES[name]) == eg.Polytope(list(eg.implicitize(SHAPES[name]).polynomial.terms))


def test_auto_interpolates_where_the_resultant_is_too_large():
    shape = eg.Parametric(["s^40*t", "s*t^41", "s*t"], "s t")
    with pytest.raises(eg.LimitError):
        eg.implicitize(shape, method="resultant")
    assert eg.implicitize(shape).polynomial == eg.Polynomial("x^40*y^39 - z^1639")


@pytest.mark.parametrize("normals", [False, True])
@pytest.mark.parametrize(
    ("shape", "polytope", "corank"),
    [
        (SHAPES["eight"], EIGHT_Q, 18),
        (SHAPES["bohemian_dome"], None, 1),
        (SHAPES["folium"], eg.Polytope([(-3, -3), (2, -3), (-3, 2)]), 6),
        (eg.Parametric(["0", "t"]), eg.Polytope([(0, 0), (0, 2)]), 3),
        (eg.Parametric(["cos(t)", "sin(t)"]), None, 1),
    ],
)
def test_the_entries_have_the_stated_rank_and_kernel(shape, polytope, corank, normals):
    matrix = eg.InterpolationMatrix(shape, polytope, normals=normals)
    entries, kernel = flint_matrix(matrix.entries()), flint_matrix(matrix.kernel)
    assert matrix.corank == corank == entries.ncols() - entries.rank() == kernel.rank()
    assert not any((entries * kernel.transpose()).entries())
    assert matrix.entries()[0] == matrix.row(shape.half_angle()(*matrix.samples[0]))
    assert len(matrix.samples) < len(matrix.support) * (0.5 if normals and len(matrix.support) > 50 else 1)


def test_membership_at_corank_18_and_with_zero_coordinates():
    matrix = eg.InterpolationMatrix(SHAPES["eight"], EIGHT_Q)
    for x, y, z in product([0, 1, Fraction(-1, 2)], repeat=3):
        assert matrix.contains((x, y, z)) == (x * x + y * y + 4 * z**4 == 4 * z * z)
    rank_with = [flint_matrix([*matrix.entries(), matrix.row(p)]).rank() for p in [SHAPES["eight"](2, 3), (1, 1, 1)]]
    assert rank_with == [matrix.rank, matrix.rank + 1]


def test_the_counterexample_to_theorem_17():
    shape = eg.Parametric(["(1 + s - s*t)/(t - 1)", "t/(1 + s + s*t)", "(1 + s - t - s*t)/(1 + t)"], "s t")
    terms = eg.implicitize(shape).polynomial.terms
    # The true polytope moved along y, and a corner that holds it there.
    matrix = eg.InterpolationMatrix(shape, eg.Polytope([(0, 0, 0), *((i, j + 1, k) for i, j, k in terms)]))
    p, q = (-1, -1, -1), (-1, 2, 2)
    first, second = (flint_matrix([*matrix.entries(), matrix.row(point)]).det() for point in (p, q))
    assert matrix.corank == 1
    assert first * second < 0
    assert matrix.same_side(p, q)
    assert eg.InterpolationMatrix(shape).same_side(p, q)
    assert not matrix.same_side(p, shape(2, 3))


def test_samples_on_a_grid_are_redrawn(monkeypatch):
    draws, original = [], eg.InterpolationMatrix._draw

    def grid_first(*arguments):
        draws.append(arguments)
        return product(range(8), repeat=2) if len(draws) == 1 else original(*arguments)

    monkeypatch.setattr(eg.InterpolationMatrix, "_draw", grid_first)
    matrix = eg.InterpolationMatrix(SHAPES["bohemian_dome"])
    assert len(draws) == 2
    assert flint_matrix(matrix.entries()).rank() == len(matrix.support) - 1
    assert_is_a_value(matrix)


@pytest.mark.parametrize(
    ("polytope", "cause"),
    [
        (eg.Polytope([(0, 0), (2, 0), (0, 2)]), "too small.*6 lattice points"),
        (eg.Polytope([], dimension=2), "too small"),
        (eg.Polytope([(1, 0), (0, 1), (10**9, 2 - 10**9)]), "DEGREE"),
        (EIGHT_Q, "in 2 dimensions"),
        (eg.Polytope([(0, 0), (200, 0), (0, 200)]), "INTERPOLATION_COLUMNS"),
        (eg.Polytope([(0, 0), (10**9, 0), (0, 10**9)]), "LATTICE_POINTS"),
    ],
)
def test_unfit_polytopes(polytope, cause):
    with pytest.raises(eg.InputError, match=cause):
        eg.InterpolationMatrix(SHAPES["folium"], polytope)


def test_the_papers_examples(capsys):
    runpy.run_path(str(ROOT / "examples" / "sparse_implicitization.py"))
    output = capsys.readouterr().out
    assert "67 columns, and corank 18" in output
    assert "67 lattice points down to 10" in output
    assert "(0, 0, 0), (0, 0, 4), (0, 4, 0), (4, 0, 0), (4, 0, 4)" in output
