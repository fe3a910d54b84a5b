"""Lengths, against mpmath's quadrature and SymPy's integrals."""

import pickle
from fractions import Fraction
from itertools import pairwise

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from tests.queries.curves import T, formula

PI = eg.Real("pi")


def curve(x, y, lower, upper):
    return eg.Parametric([x, y], domain=(lower, upper))


def holds(number, expected, digits):
    around = number.enclose(Fraction(1, 10**digits))
    return abs(around.midpoint - eg.rational(expected)) <= Fraction(1, 10**digits)


def by_mpmath(coordinates, cuts):
    speed = sympy.lambdify(T, sympy.sqrt(sum(x.diff(T) ** 2 for x in coordinates)), "mpmath")
    with mpmath.workdps(40):
        return mpmath.quad(speed, [mpmath.mpf(sympy.N(cut, 50)) for cut in cuts])


@pytest.mark.parametrize(
    ("shape", "cuts"),
    [
        (eg.Bezier([("0.123456789012345", 0), (10, "12.5"), (2, 12), (12, "-0.987654321098765")]), 8),
        (eg.Bezier([(0, 0), (12, 12), (0, 12), (12, 0)]), 2),
        (eg.Bezier([(0, 0), (0, 0), (3, 1), (4, 7)]), 4),
        (eg.Bezier([(0, 0, 1), (1, 2, 0), (3, 1, 1), (4, 4, 2)], weights=[1, "0.70710678118654", 2, 1]), 4),
        (eg.Bezier([(k, k**3 % 7) for k in range(13)]), 8),
    ],
)
def test_a_rational_curve_against_mpmath(shape, cuts):
    numerators, weight = formula(shape, T)
    with mpmath.workdps(36):
        rows = [list(map(mpmath.mpf, sympy.Poly(x, T).all_coeffs())) for x in (*numerators, weight)]

        def speed(t):
            *jets, (w, rate) = (mpmath.polyval(row, t, derivative=True) for row in rows)
            return mpmath.norm([slope * w - x * rate for x, slope in jets]) / w**2

        expected = mpmath.quad(speed, mpmath.linspace(0, 1, cuts + 1), method="gauss-legendre")
    assert holds(eg.length(shape), expected, 12)
    assert holds(eg.length(shape), expected, 30)
    assert float(eg.length(shape)) == float(expected)


@pytest.mark.parametrize(
    ("coordinates", "cuts"),
    [
        (["1 + 3*cos(t) + sin(t)", "2*sin(t) - cos(t)/3"], ["-1", "1", "3", "5", "7"]),
        (["cos(t)", "2*sin(t)"], ["0", "pi/2", "pi"]),
        (["3*cos(t)", "2*cos(t)"], ["0", "pi", "4"]),
        (["t", "sin(t)"], ["0", "1", "sqrt(5)"]),
        (["t - sin(t)", "1 - cos(t)"], ["-1", "0", "1"]),
        (["(t^2 - 2)^2", "sin(t^2 - 2)^3"], ["1", "sqrt(2)", "3/2"]),
        (["cos(t)", "sin(t)", "t^2"], ["0", "1"]),
    ],
)
def test_a_formula_against_mpmath(coordinates, cuts):
    expected = by_mpmath([sympy.sympify(x).subs("t", T) for x in coordinates], map(sympy.sympify, cuts))
    assert holds(eg.length(eg.Parametric(coordinates, domain=(cuts[0], cuts[-1]))), expected, 20)


def test_a_parabola_to_many_digits_against_sympy():
    expected = sympy.integrate(sympy.sqrt(1 + 4 * T**2), (T, 0, 1))
    assert holds(eg.length(curve("t", "t^2", 0, 1)), sympy.N(expected, 220), 200)


def test_a_derivative_with_no_bound():
    assert holds(eg.length(curve("t", "t^(3/2)", 0, "4/3")), Fraction(56, 27), 8)


def test_lines_and_circles_are_exact():
    assert eg.length(eg.Path.from_svg("M0 0 h1 v1 z")) == 2 + eg.Algebraic(2).sqrt()
    assert eg.length(eg.Path.from_svg("M1 0 a1 1 0 0 1 -2 0 a1 1 0 0 1 2 0")) == 2 * PI
    assert eg.length(curve("3*cos(t)", "3*sin(t)", 1, 2)) == 3
    assert eg.length(eg.Bezier([(0, 0), (6, 8), (0, 0)])) == 10
    assert eg.length(eg.Bezier([(1, 1)])) == 0
    assert eg.length(curve("5*t*cos(pi/9)", "5*t*sin(pi/9)", 0, 1)) == 5
    polygon = eg.Path([eg.Bezier(side) for side in pairwise((k, k * k) for k in range(30))])
    assert eg.length(polygon) == eg.length(polygon.reverse()) > eg.length(polygon.restrict(0, 28))


def test_a_tie_with_no_form_is_undecided_and_a_number_equals_itself():
    arch = eg.Bezier([(0, 0), (1, 2), (3, 0)])
    assert eg.length(arch) == pickle.loads(pickle.dumps(eg.length(arch)))
    with pytest.raises(eg.UndecidedError):
        assert eg.length(arch) == eg.length(arch.reverse())


@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(-3, 3), st.integers(-3, 3)), min_size=2, max_size=4), st.integers(2, 8))
def test_the_parts_of_a_curve_add_up(points, square):
    shape = eg.Bezier(points)
    before, after = shape.split(eg.Algebraic(square).sqrt() / 3)
    assert 0 in (eg.length(before) + eg.length(after.reverse()) - eg.length(shape)).enclose("1e-15")


def test_a_rotation_by_20_degrees_keeps_a_length(tmp_path):
    data = "M1 0 a3 2 0 0 0 3 2 c1 1 2 -1 3 0 a2 2 0 0 1 1 2 z"
    (file := tmp_path / "a.svg").write_text(f'<svg><path transform="rotate(20)" d="{data}"/></svg>')
    (turned,) = eg.read(file).shapes.values()
    assert 0 in (eg.length(turned) - eg.length(eg.Path.from_svg(data))).enclose("1e-18")


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        (curve("t", "1/sin(t)", -1, 2), "pole"),
        (curve("t", "1/t", -1, 2), "pole"),
        (curve("t", "sqrt(t)", -1, 2), "not a real number"),
        (eg.Parametric(["t", "t"]), "unbounded"),
        (eg.Bezier([(0, 0), (eg.symbols("a"), 1)]), "symbols"),
        (eg.Sphere((0, 0, 0), 1), "must be"),
    ],
)
def test_bad_input_is_refused(shape, words):
    with pytest.raises(eg.InputError, match=words):
        eg.length(shape)


@pytest.mark.parametrize("minor", ["2999/1000", "2", "101/100", "99/100", "1/10"])
def test_an_elliptical_arc_against_legendres_integral(minor):
    arc = curve("3*cos(t)", f"{minor}*sin(t)", "1/3", 8).transform([["3/5", "-4/5"], ["4/5", "3/5"]])
    with mpmath.workdps(70):
        m = 1 - (mpmath.mpmathify(Fraction(minor)) / 3) ** 2
        expected = 3 * (mpmath.ellipe(8 - mpmath.pi / 2, m) - mpmath.ellipe(mpmath.mpf(1) / 3 - mpmath.pi / 2, m))
    assert all(holds(eg.length(arc), expected, digits) for digits in (3, 15, 60))


@pytest.mark.parametrize("numbers", ["8 7 0 0 1", "8 7 0 1 0", "90 1.1 0 1 1", "1 2 0 0 0", "5 5 0 1 1"])
def test_an_arc_is_as_long_by_its_chord_as_by_its_formula(numbers):
    read = eg.Path.from_svg(f"M 0 0 A {numbers} 5.3 1.7")
    ours, theirs = (eg.length(path).enclose("1e-20") for path in (read, eg.from_json(read.to_json())))
    assert ours.lower <= theirs.upper
    assert theirs.lower <= ours.upper
