"""Small inputs with huge consequences are refused, before FLINT or GMP can run out of memory and abort."""

import subprocess
import sys
from fractions import Fraction

import pytest

import exactgeo as eg
from exactgeo.queries.implicit import interpolation, resultant
from tests.support import ROOT

resource = pytest.importorskip("resource", reason="needs a cap on memory")

DATA = ROOT / "tests" / "data" / "limits"
# Each needs gigabytes, and is listed with the limit that refuses it.
HUGE = {
    'Polynomial("(x^2000 - 1)*(y^2000 - 1)*(z^2000 - 1)/((x - 1)*(y - 1)*(z - 1))")': "TERMS",
    'Polynomial("(x + y + 1)^200 + (z/1e90000)^100")': "WORKING_BYTES",
    'Polynomial("(x + y + 1)^200") - Polynomial("z/1e90000") ** 100': "WORKING_BYTES",
    'Polynomial("+".join(f"a{i}" for i in range(40000)))': "VARIABLES",
    'Polynomial("+".join(f"a{i}" for i in range(1900))) ** 2': "WORKING_BYTES",
    'Polynomial("x^500 - 1e9000*x^499 + x - 1").roots()': "WORKING_BYTES",
    'Algebraic("x^200 - 2", 1) + rational("1e-90000") ** 10': "WORKING_BYTES",
    'Algebraic("x^2 - 1e90000*x - 3", 1) ** 10000': "WORKING_BYTES",
    'Bezier([(i, i % 7) for i in range(1001)])("1e-90000")': "WORKING_BYTES",
    'Bezier([(i, i % 7) for i in range(1001)]).split("1e-9000")': "WORKING_BYTES",
    'implicitize(Parametric(["(t + 1e9000)^40", "(t + 2e9000)^41"]))': "WORKING_BYTES",
    'InterpolationMatrix(Parametric(["t*1e9000", "t"]), Polytope([(0, 0), (0, 1), (1, 0), (300, 0)])).entries()': (
        "WORKING_BYTES"
    ),
    'Polytope([("1e90000", 0), ("1e90000", 1000), (rational("1e90000") + 1000, 0)]).lattice_points()': "WORKING_BYTES",
    'Parametric(["(t + 1)^1000", "t"], domain=("1e-9000", 1)).to_bezier()': "WORKING_BYTES",
    'NURBS(200, [0] * 201 + [1] * 201, [(i, i % 7) for i in range(201)])(rational("1e-90000") ** 4)': "WORKING_BYTES",
    'Hypersurface("(x^1400*y^1400 + 1e200*x + y)*(x + y)")': "WORKING_BYTES",
    "Polytope([[((i == j) << 160000) + i * j for j in range(60)] for i in range(61)])": "WORKING_BYTES",
    "Polytope([[int(i == j) for j in range(40)] for i in range(41)]).face_lattice()": "POLYTOPE_FACES",
}


def capped(*arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))

    return subprocess.run([sys.executable, *arguments], preexec_fn=cap, capture_output=True, text=True, timeout=120)


def test_what_would_abort_is_refused():
    script = """
import sys
from exactgeo import *
for source in sys.argv[1:]:
    try:
        eval(source)
        print("an answer")
    except LimitError as error:
        print(str(error).rpartition(".")[2].rstrip(")"), flush=True)
"""
    ran = capped("-c", script, *HUGE)
    assert dict(zip(HUGE, ran.stdout.splitlines())) == HUGE, ran.stderr


@pytest.mark.parametrize(
    ("command", "name", "limit"),
    [
        ("implicitize", "abort", "IMPLICIT_TERMS"),
        ("implicitize", "large_patch", "IMPLICIT_TERMS"),
        ("info", "high_root", "ROOT_DEGREE"),
        ("decompose", "many_faces", "POLYTOPE_FACES"),
    ],
)
def test_commands_refuse_small_files_that_ask_too_much(command, name, limit):
    ran = capped("-m", "exactgeo", command, str(DATA / f"{name}.json"))
    assert (ran.returncode, limit in ran.stderr) == (2, True)


@pytest.mark.parametrize("name", ["abort", "large_patch"])
def test_the_refusal_comes_before_any_elimination(name, monkeypatch):
    monkeypatch.delattr(interpolation, "_kernel")
    if name == "abort":
        monkeypatch.delattr(resultant, "bezoutian")
    with pytest.raises(eg.LimitError):
        eg.implicitize(*eg.read(DATA / f"{name}.json").shapes.values())


@pytest.mark.parametrize("inner", ["(t^250 + t + 1)", "(t^250 + 3^1500*t + 1)"])
def test_a_curve_too_large_for_the_resultant_may_have_a_small_equation(inner):
    curve = eg.Parametric([inner, f"{inner}^2 + 1"])
    assert eg.implicitize(curve) == eg.Hypersurface("x^2 - y + 1")


def test_a_surface_too_large_for_the_resultant_may_have_a_small_equation():
    a, b = "(u^5*v^4 + u + 2*v^5 + 1)", "(u^4*v^5 - 3*u^5 + v + 2)"
    surface = eg.Parametric([f"{a} + {b}^2", f"{b} + {a}^2", f"{a}*{b}"], "u v")
    assert eg.implicitize(surface) == eg.implicitize(eg.Parametric(["u + v^2", "v + u^2", "u*v"], "u v"))


def test_what_is_large_only_in_degree_is_not_refused():
    assert eg.Polynomial("(x - 1)^5000*(x^2 - 2)").roots(0, 1) == [(1, 5000)]
    assert eg.Hypersurface("3 - 3*x^700 - 3*y^700").polynomial == eg.Polynomial("x^700 + y^700 - 1")
    sparse = eg.Parametric(["(u^300*v^300*t^300 + 1)/(u + v + t + 1)"], "u v t")
    assert sparse(1, 1, 1) == (Fraction(1, 2),)
