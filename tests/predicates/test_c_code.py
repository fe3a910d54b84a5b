"""Exported predicates, compiled and run in every mode of the processor, against exact rationals."""

import math
import re
import struct
import subprocess
from functools import cache, partial
from itertools import chain
from random import Random

import pytest

import exactgeo as eg
from exactgeo.predicates.hard_cases import hard_cases
from exactgeo.predicates.predicate import stages_of
from tests.predicates.support import CLASSICAL, awkward, classical_sign, oracle, random_formula, sign_or_2
from tests.reference.compiler import STRICT, attempt, build, predefines

DRIVER = """
#include <fenv.h>
#include <stdio.h>
#ifdef __SSE2__
#include <xmmintrin.h>
#endif
static int (*const tests[])(const double *) = {%s};
int main(void) {
    const int modes[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    double row[37];
    while (fread(row, sizeof row, 1, stdin))
        for (int mode = 0; mode < 8; mode++) {
            fesetround(modes[mode %% 4]);
#ifdef __SSE2__
            _mm_setcsr(mode < 4 ? _mm_getcsr() & ~0x8040u : _mm_getcsr() | 0x8040u); /* Flush subnormals. */
#endif
            putchar('1' + tests[(int)row[0]](row + 1));
        }
    return 0;
}
"""
RATIONAL = ["x", "x - x", "1 - x*x - y*y", "x/y - z/3", "0.1*x**3 - abs(y)", "1e400*x*x - y", "x*y/(z - z)", "x*0 + 2"]
RATIONAL += ["x + y + z + x + y - 5*z", "(x + y + z + x)*(x + y + z + y) - 16*z*z"]  # Limbs at their largest.
ROOTS = ["sqrt(x) + sqrt(y) - sqrt(z)", "sqrt(x*x + y*y) - z", "sqrt(x/y) - z", "1/(sqrt(x + sqrt(y)) - z)"]


@cache
def trials():
    """Return the predicates, and rows of a predicate's place, its values and their sign."""
    rng = Random(0)
    texts = [*RATIONAL, *(random_formula(rng, 3, "++--***/^na") for _ in range(6))]
    pairs = [(getattr(eg.predicates, name), partial(classical_sign, name)) for name in CLASSICAL]
    pairs += [(eg.Predicate(text, "x y z"), oracle(text)) for text in texts]
    # Roots of long numbers are too slow for the oracle, against which the signs in Python are tested.
    pairs += [(p := eg.Predicate(text, "x y z"), partial(sign_or_2, p)) for text in ROOTS]
    rows = []
    for place, (predicate, true_sign) in enumerate(pairs):
        count = len(predicate.variables)
        near = [values for values, _ in chain(*hard_cases(stages_of(predicate), None, 10))]
        values = near[:: 1 + count // 6] + [awkward(rng, count) for _ in range(500 // count)]
        rows += [(place, each, true_sign(each)) for each in values]
        rows += [(place, (1.0,) * (count - 1) + (bad,), 2) for bad in (math.nan, math.inf)]
        rows.append((place, (-math.inf,) + (1.0,) * (count - 1), 2))
    return [predicate for predicate, _ in pairs], rows


def assert_right(folder, predicates, rows, compiler, *flags):
    names = [f"p{place}" for place in range(len(predicates))]
    source = "".join(map(eg.export, predicates, names)) + DRIVER % ", ".join(names)
    build(compiler, *flags, "-o", folder / "driver", "-lm", source=source)
    data = b"".join(struct.pack("37d", place, *values, *[0] * (36 - len(values))) for place, values, _ in rows)
    done = subprocess.run([folder / "driver"], input=data, capture_output=True, timeout=100)
    assert (done.returncode, done.stderr, len(done.stdout)) == (0, b"", 8 * len(rows))
    for at, (place, values, expected) in enumerate(rows):
        assert {byte - ord("1") for byte in done.stdout[8 * at : 8 * at + 8]} == {expected}, (predicates[place], values)


SANITIZED = "-fsanitize=address,undefined,float-divide-by-zero -fno-sanitize-recover=all"


@pytest.mark.parametrize(
    ("command", "stride"),
    [
        (f"gcc -std=c99 -O0 {SANITIZED} -DEXACTGEO_PORTABLE", 1),
        (f"clang -std=c99 -O0 {SANITIZED}", 1),
        ("gcc -O3 -march=native -ffp-contract=fast", 2),
        ("clang++ -std=c++11 -O2 -march=native -ffp-contract=fast -DEXACTGEO_GMP", 3),
        ("g++ -std=c++11 -O1 -mfpmath=387 -DEXACTGEO_PORTABLE", 1),
        ("gcc -Ofast", 7),
        ("clang -O2 -fassociative-math -fno-signed-zeros -DEXACTGEO_PORTABLE", 1),
    ],
)
def test_no_sign_is_wrong(tmp_path, command, stride):
    if "387" in command and not predefines("-O0", "__x86_64__"):
        pytest.skip("the processor has no x87 unit")
    predicates, rows = trials()
    rows = [(place // stride, *rest) for place, *rest in rows if not place % stride]
    assert {expected for *_, expected in rows} == {-1, 0, 1, 2}
    assert_right(tmp_path, predicates[::stride], rows, *command.split())


@pytest.mark.parametrize("command", ["gcc -std=c99", "g++ -std=c++11", "clang -std=c99", "clang++ -std=c++11"])
def test_headers_are_clean_and_share_a_file(command):
    predicates = [eg.predicates.incircle, *trials()[0][len(CLASSICAL) :]]
    names = ["f", "f_exact", "f_filter", "values", "sign", "one", "top", *(f"t{i}" for i in range(len(predicates)))]
    source = "".join(header * 2 for header in map(eg.export, predicates, names))
    source += eg.export(eg.Hypersurface("x^2 - y"), "shape")
    build(*command.split(), *STRICT, "-fsyntax-only", source=source)


def test_it_needs_no_library_no_heap_and_no_state(tmp_path):
    source = eg.export(eg.Predicate(ROOTS[0]), "f") + "int g(const double *v) { return f(v); }"
    build("gcc", "-std=c99", "-fno-stack-protector", "-c", "-o", tmp_path / "f.o", source=source)
    symbols = subprocess.run(["nm", tmp_path / "f.o"], capture_output=True, text=True, check=True).stdout
    assert {line.split()[-2].lower() for line in symbols.splitlines()} == {"t", "r"}


def test_the_stated_stack_is_what_the_compiler_uses(tmp_path):
    header = eg.export(eg.predicates.insphere, "f")
    source = header + "int g(const double *v) { return f(v); }"
    build("gcc", "-O1", "-fstack-usage", "-c", "-o", tmp_path / "f.o", source=source)
    used = max(int(line.split()[-2]) for line in (tmp_path / "f.su").read_text().splitlines())
    assert abs(used - int(re.search(r"([\d,]+) bytes", header)[1].replace(",", ""))) < 200


def test_too_much_stack_is_refused_with_the_size():
    with pytest.raises(eg.LimitError, match=r"bytes of stack .* is [\d,]+, above the limit of 262,144"):
        eg.export(eg.Predicate("(x + y)^2000 - 1"), "f")
    with pytest.raises(eg.LimitError, match=r"bytes of stack"):
        eg.export(eg.Predicate(" + ".join(f"sqrt(x{i})" for i in range(8)) + " - 1"), "f")


def test_a_dense_polynomial_keeps_its_short_terms_in_short_registers():
    assert stages_of(eg.Predicate(eg.Polynomial("(x + y + z + 1)^20"))).exact_program.stack_bytes < 100_000


def test_two_formulas_under_one_name_do_not_compile():
    source = eg.export(eg.Predicate("x - y"), "f") + eg.export(eg.Predicate("y - x"), "f")
    assert "redefinition" in attempt("gcc", "-fsyntax-only", source=source).stderr


def test_no_name_of_a_variable_becomes_code():
    header = eg.export(eg.Predicate("int*return/(größe - values) + system"), "f")
    about, code = header.split("*/", 1)
    assert header.isascii() and "system" in about and "system" not in code
    build("gcc", "-fsyntax-only", source=header)
