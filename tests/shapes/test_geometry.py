"""The verbs of every curve and surface."""

import math
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from tests.release.samples import SHAPES
from tests.release.test_table import EVERY
from tests.support import assert_is_a_value, curves, patches

ROOT = eg.Algebraic(2).sqrt()
BOUNDED = [name for name in EVERY if name != "unbounded formula"]
CURVES = [name for name in BOUNDED if isinstance(EVERY[name], eg.Curve)]
INSIDE = Fraction(1, 4), Fraction(1, 3), Fraction(3, 5)


def floats(point):
    return pytest.approx([float(getattr(x, "midpoint", x)) for x in point], abs=1e-14)


def test_a_formula_is_a_curve_or_a_surface_by_its_parameters():
    kinds = [eg.Parametric(["a", "b", "c"], names) for names in ("a", "a b", "a b c")]
    assert [(isinstance(k, eg.Curve), isinstance(k, eg.Surface)) for k in kinds] == [(1, 0), (0, 1), (0, 0)]
    assert all(type(kind) is eg.Parametric and isinstance(kind, eg.Shape) for kind in kinds)
    assert not isinstance(eg.BezierSimplex([(0,), (1,)], {(1, 0): 1, (0, 1): 2}), eg.Curve | eg.Surface)


@pytest.mark.parametrize("name", BOUNDED)
def test_transform(name):
    shape = EVERY[name]
    matrix, at = (
        [[1, 2, 3][: shape.dimension], ["1/2", -1, 0][: shape.dimension]],
        INSIDE[: 1 + isinstance(shape, eg.Surface)],
    )
    point = [float(getattr(x, "midpoint", x)) for x in shape(*at)]
    expected = [sum(float(Fraction(a)) * x for a, x in zip(row, point)) + step for row, step in zip(matrix, (5, 7))]
    assert expected == floats(shape.transform(matrix, (5, 7))(*at))
    assert shape.transform().domain == shape.domain


@pytest.mark.parametrize("name", CURVES)
def test_reverse_keeps_the_domain(name):
    curve = EVERY[name]
    back = curve.reverse()
    assert back.domain == curve.domain
    assert (floats(back.start), floats(back.end)) == (floats(curve.end).expected, floats(curve.start).expected)
    assert floats(back.reverse()(INSIDE[1])) == floats(curve(INSIDE[1])).expected


@pytest.mark.parametrize("name", CURVES)
@pytest.mark.parametrize("ends", [INSIDE[::2], (INSIDE[0], ROOT / 3), (ROOT / 6, ROOT / 3)], ids=str)
def test_restrict_keeps_the_parameters(name, ends):
    curve = EVERY[name]
    part = curve.restrict(*ends)
    assert part.domain == ends
    assert [floats(p) for p in (part.start, part(INSIDE[1]), part.end)] == [
        floats(curve(t)).expected for t in (ends[0], INSIDE[1], ends[1])
    ]
    assert_is_a_value(part)
    assert eg.from_json(part.to_json()) == part
    assert floats(part.reverse().start) == floats(part.end).expected
    with pytest.raises(eg.InputError, match="outside"):
        part(Fraction(9, 10))


@pytest.mark.parametrize("name", ["bezier", "nurbs", "path", "rational formula"])
def test_a_split_at_an_irrational_is_two_restrictions(name):
    curve, cut = SHAPES[name], ROOT / 2
    assert curve.split(cut) == (curve.restrict(None, cut), curve.restrict(cut))
    with pytest.raises(eg.InputError, match="inside the domain"):
        curve.split(ROOT * 5)


@pytest.mark.parametrize("name", ["patch", "nurbs surface", "surface formula"])
@pytest.mark.parametrize("upper", [Fraction(2, 3), ROOT / 2], ids=str)
def test_restricting_a_surface(name, upper):
    surface = SHAPES[name]
    part = surface.restrict(u=("1/5", upper))
    assert part.domain == ((Fraction(1, 5), upper), surface.domain[1])
    assert part(upper, "1/2") == surface(upper, "1/2")
    assert eg.from_json(part.to_json()) == part
    assert_is_a_value(part)


@given(shape=curves() | patches(), digits=st.sampled_from([2, 10, 40]))
def test_a_box_holds_the_shape_and_is_tight(shape, digits):
    tol = Fraction(1, 10**digits)
    box = shape.bounding_box(tol)
    for at in product([Fraction(k, 6) for k in range(7)], repeat=1 + isinstance(shape, eg.Surface)):
        assert all(x in side for x, side in zip(shape(*at), box))
    if isinstance(shape, eg.Curve):
        for axis, (side, slope) in enumerate(zip(box, zip(*shape.derivative().to_power()[0]))):
            rate = eg.Polynomial(" + ".join(f"({c}) * t^{k}" for k, c in enumerate(slope)))
            places = [0, 1, *(t for t, _ in (rate.roots(0, 1) if rate else ()))]
            values = [shape(t)[axis] for t in places]
            assert min(values) - tol <= side.lower and side.upper <= max(values) + tol


def test_boxes_that_are_known():
    ridge = eg.Parametric(["u", "v", "-(u - 3*v/7 - 1/9)^2"], "u v", [(0, 1), (0, 1)])
    assert 0 <= ridge.bounding_box("1e-30")[2].upper <= 1e-30
    x, y = eg.Parametric(["cos(t) + sin(t)", "sqrt(t)"], domain=(0, "pi")).bounding_box()
    assert ROOT <= x.upper <= ROOT + 1e-10 and -1e-10 <= y.lower <= 0
    sphere = eg.Parametric(["cos(u)*cos(v)", "sin(u)*cos(v)", "sin(v)"], "u v", [(0, "2*pi"), ("-pi/2", "pi/2")])
    assert all(-1 - 1e-6 <= side.lower <= -1 and 1 <= side.upper <= 1 + 1e-6 for side in sphere.bounding_box("1e-6"))
    assert math.isclose(EVERY["trimmed patch"].bounding_box()[2].upper, 0.5**0.5, abs_tol=1e-10)
    for formula, words in (
        (SHAPES["unbounded formula"], "unbounded"),
        (eg.Parametric(["t", "tan(t)"], domain=(0, 2)), "pole"),
    ):
        with pytest.raises(eg.InputError, match=words):
            formula.bounding_box()
