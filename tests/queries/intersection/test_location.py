from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from tests.support import curves, damaged_copies, fin, patches, small, unit, vectors

HALF, ROOT = Fraction(1, 2), eg.Algebraic("1/2").sqrt()
SQUARE = [(-1, 1), (-1, 1)]
ends_or_inside = st.sampled_from([0, 1, HALF]) | unit


def checked(shape, point):
    found = eg.locate(shape, point)
    assert ("not on" in eg.check(found.certificate())) == (not found)
    return found


@given(curves(2, numbers=st.integers(-2, 2)) | curves(3), ends_or_inside, st.booleans())
def test_curves_agree_with_sympy(curve, at, nudged):
    point = [x + Fraction(nudged, 10**30) for x in curve(at)]
    (coefficients, weights), t = curve.to_power(), sympy.Symbol("t")
    *tops, bottom = (sympy.Poly(list(c)[::-1], t, domain="QQ") for c in (*zip(*coefficients), weights or [1]))
    squares = sum((top - bottom * sympy.Rational(x)) ** 2 for top, x in zip(tops, point))
    found = checked(curve, point)
    assert found.is_finite == (not squares.is_zero)
    assert not found.is_finite or len(found) == squares.sqf_part().count_roots(0, 1)
    assert all(curve(*parameters) == tuple(point) for parameters in found)


@given(patches(numbers=st.integers(-1, 1)), ends_or_inside, ends_or_inside)
def test_a_point_of_a_degenerate_patch_is_found(patch, u, v):
    found = checked(patch, patch(u, v))
    assert found
    assert (u, v) in found or not found.is_finite


@pytest.mark.parametrize(
    ("coordinates", "point", "expected"),
    [
        (["s*t", "s", "t^2"], (0, 0, HALF), [(0, -ROOT), (0, ROOT)]),
        (["s*t", "s", "t^2"], (0, 0, -HALF), []),
        (["s*t", "s", "t^2"], (0, 0, 4), []),
        (["s^2", "t^2", "s*t"], (HALF, HALF, HALF), [(-ROOT, -ROOT), (ROOT, ROOT)]),
        (["s^2", "t^2"], (HALF, HALF), [(-ROOT, -ROOT), (-ROOT, ROOT), (ROOT, -ROOT), (ROOT, ROOT)]),
        (["s*(s^2 + t^2)", "t*(s^2 + t^2)", "s^2 + t^2"], (0, 0, 0), [(0, 0)]),
        (["s + t", "2*s + 2*t"], (2, 4), [(1, 1)]),
        (["s^2 + (t - 2)^2", "0"], (1, 0), [(0, 1)]),
        (["s^2 + t^2", "0"], (2, 0), [(-1, -1), (-1, 1), (1, -1), (1, 1)]),
        (["s^2 + t^2", "0"], ("1e-40", 0), None),
        (["s^2", "s^4"], (HALF, "1/4"), None),
        (["s", "(t^2 - 1)/(t - 1)", "1/(s + 1)"], (0, 2, 1), [(0, 1)]),
    ],
)
def test_double_points_isolated_points_and_whole_curves(coordinates, point, expected):
    shape = eg.Parametric(coordinates, "s t", SQUARE)
    found = checked(shape, point)
    assert found.is_finite == (expected is not None)
    assert found == expected or (expected is None and found)
    assert all(shape(*parameters) == tuple(map(eg.rational, point)) for parameters in found)


def test_on_the_equation_but_off_the_piece():
    left, right = fin().split("1/2")
    point = right("1/3", "1/7")
    assert eg.implicitize(left).contains(point)
    assert (checked(left, point), checked(right, point)) == ([], [(Fraction(1, 3), Fraction(1, 7))])


def test_a_base_point_is_no_meeting():
    found = eg.locate(eg.Parametric(["s/t", "s", "t"], "s t", SQUARE), (5, 0, 0))
    assert found == []
    with pytest.raises(eg.InputError, match="base point"):
        found.certificate()


def test_a_certificate_cannot_hide_or_invent_a_meeting():
    umbrella = eg.Parametric(["s*t", "s", "t^2"], "s t", SQUARE)
    certificate = eg.locate(umbrella, (0, 0, HALF)).certificate()
    for path, copy in damaged_copies(certificate):
        try:
            eg.check(copy)
        except eg.CertificateError:
            continue
        assert path[-1] in ("lower", "upper") or "domain" in path  # Other ends can hold the same roots.
    line = eg.locate(eg.Parametric(["s^2 + t^2", "0"], "s t", SQUARE), (HALF, 0)).certificate()
    line["claim"]["complete"] = True
    for factors, cofactors in [([], ["2*s**2 + 2*t**2 - 1", "0"]), (["2*s**2 + 2*t**2 - 1"], ["1", "0"])]:
        line["evidence"]["pieces"][0].update(factors=factors, cofactors=cofactors)
        with pytest.raises(eg.CertificateError, match="finitely many"):
            eg.check(line)


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        (eg.Parametric(["t", "t"]), "unbounded"),
        (eg.Parametric(["t", "1/sin(t)"], domain=(0, 1)), "has a pole"),
        (eg.Parametric(["s", "t*u"], "s t u", [(0, 1)] * 3), "3 parameters"),
        (eg.Bezier([(0, 0, 0)]), "2 coordinates, but the space has 3"),
    ],
)
def test_misuse(shape, cause):
    with pytest.raises(eg.InputError, match=cause):
        eg.locate(shape, (0, 0))


@given(patches() | curves(3), ends_or_inside, ends_or_inside, vectors(3, small).filter(any), st.booleans())
def test_no_point_of_the_shape_comes_before_the_first_hit(shape, u, v, direction, along_a_chord):
    at = (u, v)[: 1 + isinstance(shape, eg.BezierPatch)]
    target, other = shape(*at), shape(0, *at[1:])
    if along_a_chord and other != target:
        direction = [a - b for a, b in zip(target, other)]
    origin = [x - 3 * d for x, d in zip(target, direction)]
    hit = eg.first_hit(shape, origin, direction)
    assert 0 <= hit.t <= (2 if along_a_chord and other != target else 3)
    near = shape(*(parameter.enclose("1e-40").lower for parameter in hit.parameters))
    assert all(abs(x - y.enclose("1e-40").lower) < 1e-30 for x, y in zip(near, hit.point))
    if hit.t.is_rational:
        assert eg.locate(shape, hit.point)


def test_degenerate_shapes_with_long_coefficients():
    cone = eg.BezierPatch([[(0, 0, 0), (0, 0, 0)], [(0.1, 0, 0), (0.1, 0.1, 0)], [(1, 0, 0), (1, 1, 0)]])
    assert not checked(cone, (0, 0, 0)).is_finite
    assert eg.first_hit(cone, (-1, 0, 0), (1, 0, 0)).t == 1
    curve = eg.Bezier([(0, 0), (0.1, 0.7), (0.3, 0.2)])
    assert eg.implicitize(curve, method="interpolation") == eg.implicitize(curve)


def test_parameters_of_degree_18_are_certified():
    rows = [[(0, 0), (0, 1), (1, 2), (0, 3)], [(1, 0), (1, 2), (2, 2), (1, 4)]]
    rows += [[(2, -1), (3, 1), (2, 2), (2, 3)], [(3, 0), (4, 1), (3, 2), (4, 4)]]
    assert {u.polynomial.degree for u, _ in checked(eg.BezierPatch(rows), (2, 1))} == {18}
