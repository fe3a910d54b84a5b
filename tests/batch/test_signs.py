import platform
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.kernels.signs import filter_signs
from tests.support import ROOT, exact_signs, exactly, fin, rounded_onto

CONE = eg.Hypersurface("x^2 + y^2 - z^2")
SURFACES = [CONE, *(eg.Hypersurface(p, dimension=3) for p in ("x - y", "x^9*y - 3*z^2", "10^400*x*y - z", "x*y*z - 1"))]


@pytest.fixture(scope="module")
def surface():
    return eg.implicitize(fin())


@given(st.sampled_from(SURFACES), st.lists(exactly(3, st.floats(allow_nan=False, allow_infinity=False)), max_size=40))
def test_any_doubles(surface, points):
    assert eg.batch.sides(surface, points).tolist() == exact_signs(surface, points)


@given(st.integers(1, 2**25), st.integers(1, 2**25), st.integers(-1074, 960))
def test_one_ulp_from_the_cone_at_any_scale(m, n, exponent):
    on = np.ldexp([m * m - n * n, 2.0 * m * n, m * m + n * n], exponent)
    points = np.array([on, [*on[:2], np.nextafter(on[2], 0)], [*on[:2], np.nextafter(on[2], np.inf)]])
    assert eg.batch.sides(CONE, points).tolist() == [0, 1, -1]


def test_each_stage_settles_its_share_and_is_right(surface):
    near = rounded_onto(surface.shape, 150, 1)
    around = np.random.default_rng(1).uniform(near.min(0), near.max(0), (150, 3))
    points = np.concatenate([around, near])
    expected = np.array(exact_signs(surface, points))
    first, both = (filter_signs(surface._program(), points, None, stages=stages) for stages in (1, 2))
    assert ((first == expected) | (first == 0)).all()
    assert ((both == expected) | (both == 0)).all()
    assert np.count_nonzero(first[:150]) > 120
    assert np.count_nonzero(first[150:]) == 0
    assert np.count_nonzero(both) > 290


def test_decimals_exactly_on_the_patch_are_zero_and_their_doubles_are_not(surface):
    points = [surface.shape(Fraction(i, 10), Fraction(j, 10)) for i in range(1, 10) for j in range(1, 10)]
    assert not eg.batch.sides(surface, points).any()
    assert eg.batch.sides(surface, np.array(points, float)).all()


def test_threads_and_slices_keep_the_order():
    expected = np.random.default_rng(2).choice([-1, 1], 400_003)
    points = np.tile([3.0, 4.0, 5.0], (len(expected), 1))
    points[:, 1] += expected * 2.0**-50
    assert (eg.batch.sides(CONE, points) == expected).all()


def test_points_far_from_any_shape_are_recentred(monkeypatch):
    ball = eg.Hypersurface("(x - 10^9)^6 + y^6 - 1")
    angles = np.linspace(0.1, 6, 3000)
    points = np.stack([1e9 + np.cbrt(np.cos(angles)), np.cbrt(np.sin(angles))], 1)
    expected = exact_signs(ball, points)
    monkeypatch.delattr(eg.Hypersurface, "_exact_side")
    assert eg.batch.sides(ball, points).tolist() == expected


def test_no_kind_of_input_is_rounded():
    line, big = eg.Hypersurface("x - y"), 2**53
    assert eg.batch.sides(line, [[big + 1, float(big)], ["0.1", 0.1], ["1/3", Fraction(1, 3)]]).tolist() == [1, -1, 0]
    assert eg.batch.sides(line, [[big + 1, float(big)]]).tolist() == [1]
    assert eg.batch.sides(line, np.array([[big + 1, big], [-(2**63), 1 - 2**63]])).tolist() == [1, -1]
    assert eg.batch.sides(line, np.array([[2**64 - 1, 2**64 - 2]], np.uint64)).tolist() == [1]
    assert eg.batch.sides(line, np.array([["0.1", "0.10000000000000000001"]])).tolist() == [-1]
    for kind in (np.float16, np.float32, np.longdouble, ">f8"):
        info = np.finfo(kind)
        rows = np.array([[1 + info.eps, 1], [0, info.smallest_subnormal], [info.max, info.max]], kind)
        assert eg.batch.sides(line, rows).tolist() == [1, -1, 0]
        assert eg.batch.sides(line, np.asfortranarray(rows)[::-1, ::-1]).tolist() == [0, 1, -1]
    assert eg.batch.sides(line, []).shape == eg.batch.sides(line, np.zeros((0, 2))).shape == (0,)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        (np.array([[0, 0, 0], [0, np.nan, 0]]), r"points\[1\]: nan is not a finite"),
        ([[0.0, 0.0, 0.0], [1.0, 2.0]], r"points\[1\] has 2 coordinates"),
        (np.zeros((4, 2)), r"shape \(N, 3\)"),
        (np.zeros(3), r"shape \(N, 3\)"),
        (np.zeros((1, 3), complex), "real numbers"),
        (np.ma.masked_equal([[1, 2, 3]], 2), "masked"),
        ([[1, 2, None]], "expected a rational number"),
    ],
)
def test_misuse(points, cause):
    with pytest.raises(eg.InputError, match=cause):
        eg.batch.sides(CONE, points)


ODD_PROCESSOR = """
import ctypes, sys, numpy as np, exactgeo as eg
from tests.support import exact_signs
random = np.random.default_rng(3)
surfaces = [eg.Hypersurface(p) for p in ("x - y", "x*2^1030 - y", "x^2*2^520 - y*3", "x^3 - 3*x*y + y^3")]
x = np.ldexp(random.uniform(-2, 2, 300), random.choice([-1070, -1040, -1023, -530, -500, 0], 300))
doubles = np.concatenate([np.stack([x, y], 1) for y in (x, np.nextafter(x, 1), np.ldexp(x, 1020), x * x, x[::-1])])
singles = np.array([[1e-42, 0], [1e-42, 2e-42], [1e-39, 1e-45]], np.float32)
expected = [[exact_signs(s, points) for points in (doubles, singles)] for s in surfaces]
eg.batch.sides(surfaces[0], doubles)

libm, state = ctypes.CDLL("libm.so.6"), (ctypes.c_uint32 * 8)()
libm.fegetenv(state)
state[7] |= int(sys.argv[1], 16)  # MXCSR
libm.fesetenv(state)
one, least = 1.0, sys.float_info.min
assert least / 4 == 0 or one + 2.0**-60 > one or one - 2.0**-60 < one
assert [[eg.batch.sides(s, points).tolist() for points in (doubles, singles)] for s in surfaces] == expected
assert [[[s.side(p) for p in points] for points in (doubles, singles)] for s in surfaces] == expected
"""


@pytest.mark.skipif(
    (platform.machine(), platform.libc_ver()[0]) != ("x86_64", "glibc"), reason="sets x86-64's MXCSR through glibc"
)
@pytest.mark.parametrize("bits", ["8040", "4000", "6000"], ids=["flushed subnormals", "upward", "toward zero"])
def test_a_processor_that_another_library_has_changed(bits):
    subprocess.run([sys.executable, "-c", ODD_PROCESSOR, bits], cwd=ROOT, check=True)
