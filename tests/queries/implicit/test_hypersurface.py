import json
import math
from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import exactgeo as eg
from tests.support import assert_is_a_value, curves, exact_signs, fin, patches, rounded_onto, unit

CIRCLE = eg.implicitize(eg.Parametric(["cos(t)", "sin(t)"]))


@given(st.fractions(), st.sampled_from(eg.Sign), st.integers(0, 4000))
def test_any_step_off_the_unit_circle_is_seen(t, side, bits):
    radius = 1 + Fraction(side, 2 ** (bits + 1))
    point = radius * (1 - t**2) / (1 + t**2), radius * 2 * t / (1 + t**2)
    assert CIRCLE.side(point) is side
    assert CIRCLE.contains(point) is (side == 0)


def test_single_queries_through_every_stage(monkeypatch):
    patch = fin()
    surface, exact_calls = eg.implicitize(patch), []
    original = eg.Hypersurface._exact_side
    monkeypatch.setattr(eg.Hypersurface, "_exact_side", lambda *a: exact_calls.append(a) or original(*a))
    near = rounded_onto(patch, 40, 0).tolist()
    on = patch(Fraction(1, 3**40), "1/2")
    far, close = (on[0], on[1] + 1, on[2]), (on[0], on[1] + Fraction(1, 10**17), on[2])
    assert [surface.side(p) for p in near] == exact_signs(surface, near)
    exact_calls.clear()
    assert [surface.side(p) for p in (far, close, on)] == exact_signs(surface, (far, close, on))
    assert len(exact_calls) == 1


def test_algebraic_points():
    half = eg.Algebraic("1/2").sqrt()
    assert [CIRCLE.side((half, y)) for y in (-half, "0.7071", eg.Algebraic("0.5000001").sqrt())] == [0, -1, 1]


@given(curves(degrees=(1, 4)) | patches(), unit, unit)
def test_a_step_along_the_normal_has_the_orientations_side(shape, u, v):
    try:
        surface = eg.implicitize(shape)
    except eg.InputError:
        assume(False)
    if isinstance(shape, eg.Bezier):
        at, (dx, dy) = (u,), shape.derivative()(u)
        normal = dy, -dx
    else:
        at, a, b = (u, v), shape.derivative(1, 0)(u, v), shape.derivative(0, 1)(u, v)
        normal = [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]
    point, polynomial = shape(*at), surface.polynomial
    slope = sum(polynomial.derivative(name)(*point) * n for name, n in zip("xyz", normal))
    assert surface.orientation(*at) == eg.Sign.of(slope)
    assert not slope or surface.side([x + n / 10**200 for x, n in zip(point, normal)]) == eg.Sign.of(slope)


def test_orientation_flips_at_a_node_and_across_a_pole():
    nodal = eg.implicitize(eg.Parametric(["t^2 - 2", "t^3 - 2*t"]))
    root = eg.Algebraic(2).sqrt()
    assert [nodal.orientation(t) for t in (1, root, root + Fraction(1, 10**9), 2)] == [-1, 0, 1, 1]
    hyperbola = eg.implicitize(eg.Parametric(["t", "1/t"]))
    assert [hyperbola.orientation(t) for t in (-1, 1)] == [1, -1]
    with pytest.raises(eg.InputError, match="denominator is zero"):
        hyperbola.orientation(0)


def test_orientation_of_trigonometric_shapes_is_exact():
    assert CIRCLE.orientation(math.pi) == eg.implicitize(eg.Parametric(["sin(t)", "cos(t)"])).orientation(0) * -1 == 1
    folded = eg.implicitize(eg.Parametric(["cos(s - 2*t)", "sin(t)", "cos(s - 2*t)^2"], "s t"))
    signs = [folded.orientation(Fraction(2, 3) + Fraction(k, 10**40), "1/3") for k in (-1, 0, 1)]
    assert signs in ([-1, 0, 1], [1, 0, -1])


def test_hypersurfaces_are_values():
    assert_is_a_value(CIRCLE)
    assert eg.Hypersurface("(2 - 2*y^2)/3 - 2/3*x^2") == CIRCLE != eg.Hypersurface("x^2 + y^2 - 1", dimension=3)
    assert eg.from_json(json.dumps(CIRCLE.to_json())).shape == CIRCLE.shape


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: CIRCLE.side((1, 2, 3)), "3 coordinates, but the space has 2"),
        (lambda: CIRCLE.side((1, math.nan)), "not a finite number"),
        (lambda: CIRCLE.side("12"), "must be a list"),
        (lambda: eg.Hypersurface("x*y"), "reducible"),
        (lambda: eg.Hypersurface("(x + y)^2"), "reducible"),
        (lambda: eg.Hypersurface("3"), "constant"),
        (lambda: eg.Hypersurface("x + a"), "not a"),
        (lambda: eg.Hypersurface("x + z", dimension=2), "uses z"),
        (lambda: eg.Hypersurface("x^2 + y^2 - 2", shape=CIRCLE.shape), "not the implicit equation"),
        (lambda: eg.Hypersurface("x", shape=eg.Bezier([(0, 0), (0, 0)])), "not the implicit equation"),
        (lambda: eg.Hypersurface("x").orientation(0), "no shape"),
        (lambda: eg.implicitize(CIRCLE.shape, method="groebner"), "method must be"),
    ],
)
def test_misuse(call, cause):
    with pytest.raises(eg.InputError, match=cause):
        call()
