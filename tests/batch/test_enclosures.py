import platform
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import exactgeo as eg
from exactgeo.kernels import products
from tests.support import ROOT

shapes = st.tuples(st.integers(0, 3), st.integers(1, 7), st.integers(1, 4))
bases = st.sampled_from(["minvo", "bernstein", "bspline"])


def assert_covered(curves, basis="minvo"):
    points, radii = eg.batch.enclose(curves, basis=basis)
    for curve, found, radius in zip(curves, points, radii, strict=True):
        exact = eg.convert_points(curve, "bernstein", basis) if len(curve) > 1 else [map(eg.rational, curve[0])]
        for true, near in zip(exact, found, strict=True):
            assert sum((a - eg.rational(b)) ** 2 for a, b in zip(true, near)) <= eg.rational(radius) ** 2
    return radii


@given(arrays(float, shapes, elements=st.floats(-1e300, 1e300)), bases)
def test_any_doubles(curves, basis):
    assert_covered(curves, basis)


@pytest.mark.parametrize("shape", [(4, 2), (4, 3), (6, 3), (3, 1), (21, 2)])
@pytest.mark.parametrize("scale", [1, 1e-305, 1e-320, 1e295])
def test_every_branch_at_every_scale(shape, scale):
    curves = np.random.default_rng(0).uniform(-1, 1, (160 // shape[0], *shape)) * scale
    assert assert_covered(curves).max() < scale * (1e-13 if shape[0] < 7 else 1e-11) + 1e-303


def test_inputs_that_are_not_doubles():
    curves = np.random.default_rng(1).uniform(-1, 1, (6, 4, 2))
    for each in (
        curves.astype(np.float32),
        curves.astype(np.float32) * np.float32(1e-40),
        curves.astype(np.float16),
        curves.astype(">f8"),
        curves.astype(np.longdouble) / 3,
        (curves * 2**62).astype(np.int64) + 1,
        curves[::-1, ::-1],
        np.asfortranarray(curves),
        curves.tolist(),
        [[[2**80 + 1, 0.5], ["1/3", Fraction(1, 10**400)], ["0.1", 7]]],
    ):
        assert_covered(each)


def test_what_would_overflow_is_done_exactly():
    assert assert_covered(np.full((2, 4, 3), 1.7e308)).max() < 1e-300
    with pytest.raises(eg.InputError, match=r"control_points\[1\]: .*too large"):
        eg.batch.enclose(np.array([[[0], [0], [0]], [[-1.7e308], [0], [1.7e308]]]))


def test_slices_and_threads(monkeypatch):
    curves = np.random.default_rng(2).normal(size=(1000, 4, 3))
    whole = eg.batch.enclose(curves)
    monkeypatch.setattr(products, "_PRODUCTS_A_SLICE", 5000)
    assert all(a.tobytes() == b.tobytes() for a, b in zip(whole, eg.batch.enclose(curves)))


@pytest.mark.parametrize(
    ("curves", "cause"),
    [
        (np.zeros((4, 3)), "shape"),
        (np.zeros((4, 0, 3)), "shape"),
        ([[[0, 0], [1]]], "unequal"),
        (np.zeros((1, 122, 2)), "BASIS_DEGREE"),
        (np.zeros((1, 4, 2), complex), "real numbers"),
        (np.zeros((1, 4, 2), bool), "real numbers"),
        (np.ma.masked_all((1, 4, 2)), "masked"),
        (np.array([[[0], [0]], [[0], [np.nan]]]), r"control_points\[1\]\[1\]: nan"),
        (np.array([[[0], [0]], [[np.inf], [0]]], np.float32), r"control_points\[1\]\[0\]: inf"),
        ([[[0], [None]]], r"control_points\[0\]\[1\]"),
    ],
)
def test_misuse(curves, cause):
    with pytest.raises(eg.InputError, match=cause):
        eg.batch.enclose(curves)


ODD_PROCESSOR = """
import ctypes, sys, numpy as np, exactgeo as eg
random = np.random.default_rng(3)
doubles = np.ldexp(random.uniform(-2, 2, (200, 4, 2)), random.choice([-1070, -1024, -1021, -970, 0], (200, 1, 1)))
arrays = doubles, (random.uniform(-2, 2, (20, 4, 2)) * 1e-39).astype(np.float32)
exact = [[eg.convert_points(curve, "bernstein", "minvo") for curve in curves] for curves in arrays]
eg.batch.enclose(doubles, basis="bernstein")

libm, state = ctypes.CDLL("libm.so.6"), (ctypes.c_uint32 * 8)()
libm.fegetenv(state)
state[7] |= int(sys.argv[1], 16)  # MXCSR
libm.fesetenv(state)
one, least = 1.0, sys.float_info.min
assert least / 4 == 0 or one + 2.0**-60 > one
for curves, expected in zip(arrays, exact):
    for true, found, radius in zip(expected, *eg.batch.enclose(curves)):
        for p, q in zip(true, found):
            assert sum((a - eg.rational(b)) ** 2 for a, b in zip(p, q)) <= eg.rational(radius) ** 2
"""


@pytest.mark.skipif(
    (platform.machine(), platform.libc_ver()[0]) != ("x86_64", "glibc"), reason="sets x86-64's MXCSR through glibc"
)
@pytest.mark.parametrize("bits", ["8040", "4000"], ids=["flushed subnormals", "upward"])
def test_a_processor_that_another_library_has_changed(bits):
    subprocess.run([sys.executable, "-c", ODD_PROCESSOR, bits], cwd=ROOT, check=True)
