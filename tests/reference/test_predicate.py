import math
import random
import struct
import subprocess
from fractions import Fraction
from functools import cache
from itertools import product

import pytest

import exactgeo as eg
from exactgeo.reference.predicate import export
from tests.reference.compiler import STRICT, attempt, build, has_gmp, predefines
from tests.support import exact_signs, fin, rounded_onto

DRIVER = """
#include <fenv.h>
#include <stdio.h>
#ifdef __SSE2__
#include <xmmintrin.h>
#endif
typedef int (*test)(const double *);
static const test filters[] = {%s}, exacts[] = {%s};
int main(void) {
    const int modes[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    double row[5];
    while (fread(row, sizeof row, 1, stdin))
        for (int mode = 0; mode < 8; mode++) {
            fesetround(modes[mode %% 4]);
#ifdef __SSE2__
            _mm_setcsr(mode < 4 ? _mm_getcsr() & ~0x8040u : _mm_getcsr() | 0x8040u); /* Flush subnormals. */
#endif
            putchar('1' + filters[(int)row[0]](row + 1));
            putchar('1' + exacts[(int)row[0]](row + 1));
        }
    return 0;
}
"""
EXTREMES = [0.0, 5e-324, -5e-324, 2.5e-308, 1e-162, -1e-162, 1.0, -1.0, 1e60, 1e154, -1e155, 1.7e308, -1.7e308]
CUBIC = [(0, 0), (3, 7), (5, -4), (9, 2)]
SHAPES = {
    "circle": eg.Hypersurface("x^2 + y^2 - 1"),
    "cone": eg.Hypersurface("x^2 + y^2 - z^2"),
    "wall": eg.Hypersurface("3*y - 1", dimension=3),
    "four": eg.Hypersurface("x*w - y*z"),
    "sparse": eg.Hypersurface("x^450 + y^3 - 1"),
    "vast": eg.Hypersurface("x^2 + y^2 - 10^200"),
    "lopsided": eg.Hypersurface("10^400*x^2 - y"),
    "point": eg.Bezier(CUBIC, [1, 2, 3, 1]),
    "sign": eg.Bezier([(x + 10**9, y - Fraction(10**9, 3)) for x, y in CUBIC]),
    "x": eg.Bezier([(x * 2.0**-390, y * 2.0**-390) for x, y in CUBIC]),
    "subnormal": eg.Bezier([(x * 2.0**-1060, y * 2.0**-1060) for x, y in CUBIC]),
    "immense": eg.Bezier([(x * 2.0**1000, y * 2.0**1000) for x, y in CUBIC]),
}


def points_for(shape, rng):
    dimension = shape.dimension
    points = rng.sample(list(product(EXTREMES, repeat=dimension)), 60)
    points += [[rng.uniform(-1, 1) for _ in range(dimension)] for _ in range(20)]
    points += [[size * x for x in (3, 4, 5, 20 / 3)[:dimension]] for size in (0.2, 2.0**-1070, 2.0**-540, 2e99, 2e200)]
    points += [[math.cos(angle), math.sin(angle), 1.0, 1.0][:dimension] for angle in range(30)]
    points += [[0.0, math.nextafter(1 / 3, end), 0.0, 0.0][:dimension] for end in (0, 1 / 3, 1)]
    if isinstance(shape, eg.Bezier):
        near = [list(map(float, shape(Fraction(k, 64)))) for k in range(65)]
        points += [[x, y + steps * math.ulp(y)] for x, y in near for steps in (0, 3, -40, 900)]
    if shape is SHAPES["sparse"]:  # Exact powers of extreme numbers take too long.
        return [point for point in points if all(x == 0 or 1e-20 < abs(x) < 1e70 for x in point)][::3]
    return points


@cache
def trials():
    rng = random.Random(1)
    rows = [(i, eg.implicitize(shape), points_for(shape, rng)) for i, shape in enumerate(SHAPES.values())]
    return [(i, p, sign) for i, surface, points in rows for p, sign in zip(points, exact_signs(surface, points))]


def run(folder, shapes, rows, compiler, *flags):
    """Return, for each row and each mode of the processor, the filter's answer and the exact function's."""
    if not has_gmp():
        pytest.skip("GMP's headers are not installed")
    source = "".join(export(shape, name) for name, shape in shapes.items())
    source += DRIVER % (", ".join(shapes), ", ".join(f"{name}_exact" for name in shapes))
    build(compiler, *flags, "-DEXACTGEO_GMP", "-o", folder / "driver", "-lgmp", "-lm", source=source)
    data = b"".join(struct.pack("5d", i, *point, *[0] * (4 - len(point))) for i, point, *_ in rows)
    output = subprocess.run([folder / "driver"], input=data, capture_output=True, check=True, timeout=60).stdout
    signs = [byte - ord("1") for byte in output]
    assert len(signs) == 16 * len(rows)
    return [(set(signs[at : at + 16 : 2]), set(signs[at + 1 : at + 16 : 2])) for at in range(0, len(signs), 16)]


@pytest.mark.parametrize(
    "command",
    [
        "gcc -std=c99 -O0",
        "gcc -O3 -march=native -ffp-contract=fast",
        "gcc -O2 -mfpmath=387",
        "g++ -std=c++11 -O2",
    ],
)
def test_no_sign_is_wrong_in_any_mode_of_the_processor(tmp_path, command):
    if "387" in command and not predefines("-O0", "__x86_64__"):
        pytest.skip("the processor has no x87 unit")
    answers = run(tmp_path, SHAPES, trials(), *command.split())
    for (index, point, sign), (filtered, exact) in zip(trials(), answers):
        assert exact == {sign}, (list(SHAPES)[index], point)
        assert filtered <= {sign, 2} - {0}, (list(SHAPES)[index], point)
    assert {sign for *_, sign in trials()} == {-1, 0, 1}
    assert sum(2 not in filtered for filtered, _ in answers) > len(answers) / 4


def test_a_bicubic_is_decided_away_from_it_and_right_on_it(tmp_path):
    rng, surface = random.Random(2), eg.implicitize(fin())
    away = [[rng.uniform(0, 2.5), rng.uniform(-1, 1), rng.uniform(0, 2)] for _ in range(100)]
    points = away + rounded_onto(fin(), 10, 3).tolist()
    answers = run(tmp_path, {"fin": surface}, [(0, point) for point in points], "gcc", "-O0")
    for (filtered, exact), sign in zip(answers, map(surface.side, points)):
        assert exact == {sign}
        assert filtered <= {sign, 2}
    assert sum(2 in filtered for filtered, _ in answers[:100]) <= 2


def test_what_is_not_a_number_has_no_side(tmp_path):
    rows = [(0, [0.0, bad, 0.0]) for bad in (math.nan, math.inf)] + [(0, [-math.inf, 0.0, 0.0])]
    assert run(tmp_path, {"wall": SHAPES["wall"]}, rows, "gcc", "-O2") == [({2}, {2})] * 3


@pytest.mark.parametrize("command", ["gcc -std=c99", "g++ -std=c++11"])
def test_the_header_is_clean_and_may_be_included_twice(command):
    source = "".join(export(SHAPES[name], f"{name}_side") * 2 for name in ("wall", "four", "lopsided", "x"))
    build(*command.split(), *STRICT, *["-DEXACTGEO_GMP"] * has_gmp(), "-fsyntax-only", source=source)


def test_the_filter_needs_no_library(tmp_path):
    source = export(SHAPES["circle"], "circle") + "int main(void) { double p[] = {2, 0}; return circle(p) - 1; }"
    build("gcc", "-std=c99", "-fno-builtin", "-o", tmp_path / "alone", source=source)
    assert subprocess.run([tmp_path / "alone"]).returncode == 0


@pytest.mark.parametrize("flag", ["-ffast-math", "-Ofast", "-ffinite-math-only", "-funsafe-math-optimizations"])
def test_fast_math_does_not_compile(flag):
    if "unsafe" in flag and not predefines(flag, "__ASSOCIATIVE_MATH__"):
        pytest.skip("this compiler does not tell a header about reassociation")
    result = attempt("gcc", flag, "-fsyntax-only", source=export(SHAPES["circle"], "circle"))
    assert result.returncode
    assert "does not hold under fast-math" in result.stderr


@pytest.mark.parametrize("name", ["", "2d", "a-b", "a b", "côté", "f\n", "f(){}//", "int", "class", "_A", "main", None])
def test_a_name_must_be_a_c_identifier(name):
    with pytest.raises(eg.InputError, match="C identifier"):
        export(SHAPES["circle"], name)


def test_two_shapes_under_one_name_do_not_compile():
    source = export(SHAPES["circle"], "side") + export(SHAPES["vast"], "side")
    assert "redefinition" in attempt("gcc", "-fsyntax-only", source=source).stderr


@pytest.mark.parametrize("name", ["memset", "memcmp", "strlen"])
def test_a_name_of_the_string_library_is_refused(name):
    with pytest.raises(eg.InputError, match="reserved"):
        export(SHAPES["circle"], name)


def test_the_header_says_which_way_the_sign_was_normalised():
    about = " ".join(export(eg.Hypersurface("1 - x^2 - y^2"), "f").split("*/")[0].replace("\n *", "").split())
    assert "sign is normalised" in about
    assert "first term, in x^2, was made positive: the polynomial is x^2 + y^2 - 1" in about
    assert "The side of the origin is -1" in about


@pytest.mark.parametrize("flags", [[], ["-DEXACTGEO_GMP"]])
def test_the_exact_side_needs_no_gmp(tmp_path, flags):
    main = "int main(void) { double p[] = {0.6, 0.8}; return circle(p) != 2 || circle_exact(p) != 1; }"
    build("gcc", "-std=c99", *flags, "-o", tmp_path / "alone", source=export(SHAPES["circle"], "circle") + main)
    assert subprocess.run([tmp_path / "alone"]).returncode == 0


def test_a_shape_that_is_too_long_for_the_stack_falls_back_on_gmp(tmp_path):
    steep, points = (
        eg.Hypersurface("x^1000 + y^3 - 2"),
        [(1.0, 1.0), (1.0, 1 + 2.0**-52), (0.5, 1.0), (-1.0, 1 - 2.0**-53)],
    )
    assert "-lgmp" in export(steep, "steep") and "gmp" not in export(fin(), "fin").lower()
    answers = run(tmp_path, {"steep": steep}, [(0, point) for point in points], "gcc", "-O1")
    assert [exact for _, exact in answers] == [{0}, {1}, {-1}, {-1}]
    assert answers[2][0] == {-1}
