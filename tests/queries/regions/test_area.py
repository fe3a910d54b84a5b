"""Areas of paths that are not polynomial, and of flat wires in space."""

import pickle
from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from tests.support import shared_file

PI, T = eg.Real("pi"), sympy.Symbol("t")
TILT = [[1, 0], [0, 1], [2, -2]]  # It multiplies areas by 3.


def closed(x, y, end="2*pi"):
    return eg.Parametric([x, y], domain=(0, end))


def disc(x, y, r=1, sweep=1):
    return f"M{x + r} {y} a{r} {r} 0 0 {sweep} {-2 * r} 0 a{r} {r} 0 0 {sweep} {2 * r} 0 z"


def drawn(tmp_path, data, transform):
    (file := tmp_path / "a.svg").write_text(f'<svg><path transform="{transform}" d="{data}"/></svg>')
    return next(iter(eg.read(file).shapes.values()))


def agree(number, expected, digits=30):
    expected = expected.enclose("1e-50").lower if isinstance(expected, eg.Real) else eg.rational(sympy.N(expected, 50))
    return abs(number.enclose(Fraction(1, 10**digits)).lower - expected) <= Fraction(2, 10**digits)


def test_conics_have_closed_forms():
    assert eg.area(eg.Path.from_svg(disc(3, 4, 2))) == 4 * PI
    assert eg.area(closed("1 + 3*cos(t)", "2*sin(t) + cos(t)")) == 6 * PI
    assert eg.area(eg.Path.from_svg("M0 0 A1 1 0 0 0 1 0 z")) == PI / 6 - eg.Algebraic(3).sqrt() / 4
    assert pickle.loads(pickle.dumps(eg.area(eg.Path.from_svg(disc(0, 0))))) == PI


@pytest.mark.parametrize("turn", ["scale(1)", "rotate(20)"])
@pytest.mark.parametrize(("rule", "lenses"), [("nonzero", 1), ("evenodd", 2)])
def test_two_discs_that_cross(tmp_path, turn, rule, lenses):
    lens = 2 * sympy.pi / 3 - sympy.sqrt(3) / 2
    assert agree(eg.area(drawn(tmp_path, disc(0, 0) + disc(1, 0), turn), rule=rule), 2 * sympy.pi - lenses * lens)


@pytest.mark.parametrize("turn", ["scale(1)", "rotate(20)"])
@pytest.mark.parametrize(
    ("data", "nonzero", "evenodd"),
    [(disc(0, 0, 2) + disc(1, 0), 4, 3), (disc(0, 0, 2) + disc(1, 0, 1, 0), 3, 3), (disc(0, 0) * 2, 1, 0)],
)
def test_discs_that_touch_or_coincide(tmp_path, turn, data, nonzero, evenodd):
    path = drawn(tmp_path, data, turn)
    assert agree(eg.area(path), nonzero * sympy.pi)
    assert agree(eg.area(path, rule="evenodd"), evenodd * sympy.pi)


def test_a_turned_polygon_keeps_its_algebraic_area(tmp_path):
    found = eg.area(drawn(tmp_path, "M0 0 L2 2 L2 0 L0 2 z M5 0 q1 3 2 0 z", "rotate(20)"))
    assert (type(found), found) == (eg.Algebraic, 4)


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        (closed("cos(t)^3", "sin(t)^3"), 3 * sympy.pi / 8),
        (closed("sin(2*t)", "sin(t)"), sympy.Rational(8, 3)),
        (closed("(1 + 2*cos(t))*cos(t)", "(1 + 2*cos(t))*sin(t)"), 2 * sympy.pi + 3 * sympy.sqrt(3) / 2),
        (closed("t*(1 - t)*exp(t)", "t^2*(1 - t)", 1), None),
    ],
)
def test_formulas_against_sympy(curve, expected):
    if expected is None:
        x, y = map(sympy.sympify, curve.coordinates)
        expected = abs(sympy.integrate(sympy.expand(x * y.diff(T)), (T, 0, 1)))
    assert agree(eg.area(curve), expected, 20)


@pytest.mark.parametrize("weights", [(1, 3, 1), (1, "0.707106781186548", 1), (1, 2, 4), (2, 1, 5, 1)])
def test_weights_against_mpmath(weights):
    points = [(0, 0), *[(1, 3), (4, 2)][: len(weights) - 2], (5, 0)]
    size = len(points) - 1

    def coordinate(t, axis):
        masses = [
            mpmath.mpf(w) * mpmath.binomial(size, k) * t**k * (1 - t) ** (size - k) for k, w in enumerate(weights)
        ]
        return mpmath.fdot(masses, [point[axis] for point in points]) / mpmath.fsum(masses)

    with mpmath.workdps(30):
        under = mpmath.quad(
            lambda t: coordinate(t, 1) * mpmath.diff(lambda s: coordinate(s, 0), t),
            [0, 0.5, 1],
            method="gauss-legendre",
        )
        expected = sympy.Float(under, 30)
    assert agree(eg.area(eg.Path([eg.Bezier(points, weights), eg.Bezier([(5, 0), (0, 0)])])), expected, 22)


@settings(max_examples=10)
@given(st.lists(st.tuples(*[st.integers(-2, 2)] * 2, st.integers(0, 3)), min_size=2, max_size=3))
def test_arcs_agree_with_their_rounded_copies(steps):
    data = "M3 0" + "".join(f"A2 2 0 {flags // 2} {flags % 2} {x} {y}" for x, y, flags in steps) + "z"
    exact, rounded = (eg.area(eg.Path.from_svg(data, approximate=each), rule="evenodd") for each in (False, True))
    assert float(exact) == pytest.approx(float(rounded), abs=1e-9)


@pytest.mark.parametrize(
    "path", [eg.Path.from_svg("M0 0 h2 v2 z"), eg.Path.from_svg("M0 0 A2 2 0 1 1 2 1 z"), closed("2*cos(t)", "sin(t)")]
)
def test_a_flat_wire_in_space(path):
    wire = path.transform(TILT, [0, 0, 1])
    assert agree(eg.area(wire), 3 * eg.area(path))
    for x, y in [(0, 0), (1, Fraction(1, 2)), (1, -1), (2, 0), (9, 9)]:
        assert eg.classify(wire, (x, y, 2 * x - 2 * y + 1)) == eg.classify(path, (x, y))
        assert eg.classify(wire, (x, y, 2 * x - 2 * y + Fraction(10**30 + 1, 10**30))).location == "outside"
    upright = path.transform([[0, 1], [0, 0], [1, 0]], [0, 7, 0])
    assert agree(eg.area(upright), eg.area(path))
    assert eg.classify(upright, (Fraction(1, 4), 7, 1)) == eg.classify(path, (1, Fraction(1, 4)))


def test_a_wire_on_a_line_has_no_area():
    assert eg.area(eg.Bezier([(0, 0, 0), (1, 2, 3), (0, 0, 0)])) == 0


@pytest.mark.parametrize(
    ("wire", "words"),
    [
        (eg.Bezier([(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, "1e-30"), (0, 0, 0)]), "not flat"),
        (eg.Parametric(["cos(t)", "sin(t)", "sin(2*t)"], domain=(0, "2*pi")), "not flat"),
        (eg.Bezier([(0, 0, 0), (1, 0, 1), (0, 1, 1)]), "open"),
    ],
)
def test_a_wire_with_no_inside_is_refused(wire, words):
    for query in (eg.area, lambda each: eg.classify(each, (0, 0, 5))):
        with pytest.raises(eg.InputError, match=words):
            query(wire)


def test_real_icons_agree_with_their_rounded_copies():
    for file in sorted(shared_file("files/icons").glob("*.svg"))[::40]:
        for exact, rounded in zip(*(eg.read(file, approximate=each).shapes.values() for each in (False, True))):
            if exact.is_closed:
                assert float(eg.area(exact)) == pytest.approx(float(eg.area(rounded)), abs=1e-9)


def test_real_icons_are_decided_without_rounding():
    """The benchmark `measures` asks about them all."""
    for file in sorted(shared_file("files/icons").glob("*.svg"))[3::10]:
        for path in eg.read(file).shapes.values():
            assert all(c.s < c.t for c in eg.self_intersections(path).crossings)
            assert eg.classify(path, (-1, 8)).location == "outside"
            assert 0 < float(eg.area(path)) < 17**2
