"""Kernels wait to be compiled until that pays, give the same bits before and after, and keep a sound cache."""

import os
import subprocess
import sys
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.cli import main
from exactgeo.kernels import compilation, crossings, distance
from exactgeo.kernels.hits import _appended
from exactgeo.kernels.trimming import multiplicity
from tests.benchmarks.bench_first_answers import CURVES, QUERIES
from tests.support import ROOT

# A coarse grid makes tangencies, shared ends and repeated points; the others are ordinary doubles, and extreme ones.
numbers = st.one_of(st.integers(-2, 2), st.floats(-3, 3), st.sampled_from([1e-300, 1e200]))


@st.composite
def curves(draw, dimension):
    points = draw(st.lists(st.tuples(*[numbers] * dimension), min_size=2, max_size=4))
    weights = st.lists(st.floats(0.25, 4), min_size=len(points), max_size=len(points))
    return eg.Bezier(points, draw(st.none() | weights))


def python(source, cache):
    options = {"env": {**os.environ, "NUMBA_CACHE_DIR": str(cache)}, "check": True, "capture_output": True}
    return subprocess.run([sys.executable, "-c", source], text=True, cwd=ROOT, **options).stdout


def assert_same_bits(tiered, compiled, *arguments):
    try:
        found = tiered.interpreted(*arguments)
    except (ArithmeticError, ValueError):
        pytest.fail("Python raised, so this input would wait for the compiler")
    assert found.tobytes() == compiled(*arguments).tobytes()


@given(curves(2), curves(2))
def test_crossings_have_the_same_bits_either_way(a, b):
    rows = [(*p, 0, w) for curve in (a, b) for p, w in zip(curve.points, curve.weights or [1] * 4)]
    arrays = np.array(rows, float).ravel(), np.array([0, len(a.points), len(rows)]), np.array([[0, 1, 0]])
    assert_same_bits(crossings.SCREEN, crossings.kernel(), *arrays, True)


@given(curves(3), st.one_of(curves(3), curves(3).map(lambda curve: eg.Polytope(curve.points))))
def test_distances_have_the_same_bits_either_way(a, b):
    class SeenError(Exception):
        pass

    def compare(*arguments):
        assert_same_bits(distance.SEARCH, distance.kernel(), *arguments[:-1], 64)
        raise SeenError

    with patch.object(distance.SEARCH, "run", compare), pytest.raises(SeenError):
        eg.distance(a, b)


def test_first_answers_load_no_numba(tmp_path):
    source = CURVES + ";".join(QUERIES.values()) + ";import sys; print('numba' in sys.modules)"
    # However busy the machine is.
    patient = "import exactgeo.kernels.compilation as c; c._LOADING_SECONDS = 60;"
    assert python(patient + source, tmp_path).endswith("False\n")


@pytest.mark.parametrize(
    ("function", "seconds", "allowed", "ways"),
    [
        (lambda: "Python", 0, 60, ["Python"] * 3),
        (lambda: "Python", 0, 1e-12, ["Python", "compiled", "compiled"]),
        (lambda: "Python", 100, 60, ["compiled"] * 3),
        (lambda: 1 / 0, 0, 60, ["compiled"] * 3),
    ],
)
def test_a_kernel_is_compiled_once_that_pays(function, seconds, allowed, ways, monkeypatch):
    monkeypatch.setattr(compilation, "_LOADING_SECONDS", allowed)
    tiered = compilation.Tiered(function, cache(lambda: lambda: "compiled"), lambda: seconds)
    assert [tiered.run() for _ in ways] == ways


def test_a_damaged_cache_is_replaced(tmp_path):
    source = (
        "from exactgeo.kernels import compilation, errorfree;"
        "kernel = compilation.compile_kernel(errorfree.two_sum, '(float64, float64)', 'sums');"
        "print(kernel(1, 2), len(kernel.stats.cache_hits))"
    )
    assert python(source, tmp_path) == "(3.0, 0.0) 0\n"
    for path in tmp_path.rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:40])
    assert [python(source, tmp_path) for _ in range(2)] == ["(3.0, 0.0) 0\n", "(3.0, 0.0) 1\n"]


def test_the_command_compiles_every_kernel(capsys):
    assert main(["compile"]) == 0
    named = {line.split(":")[0].strip() for line in capsys.readouterr().out.splitlines()[1:]}
    texts = {path.stem: path.read_text() for path in (ROOT / "exactgeo" / "kernels").glob("*.py")}
    assert named == {name for name, text in texts.items() if "compile_kernel(" in text} - {"compilation"}


def test_only_functions_that_make_and_return_no_array_skip_counting_references():
    def view(table: np.ndarray) -> np.ndarray:
        return table[0]

    def make(count: int) -> float:
        return np.zeros(count).sum()

    def call(table) -> None:
        _appended(table, 0, table)

    assert not any(map(compilation.only_borrows, (view, make, call, lambda table: table)))
    assert compilation.only_borrows(multiplicity)
