import json
import subprocess
import sys

import pytest

import exactgeo as eg
from exactgeo.drawing.canvas import new_figure
from tests.queries.inequalities.inequalities import TOUCHING, corner
from tests.support import ROOT

OBTUSE = "(0,0) (4,0) (-1,1)"


@pytest.fixture
def prove(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shapes = {
        "p": eg.Polynomial("s*t - 1", "s t"),
        "bowl": eg.BezierSimplex.from_polynomial("x^2 + y^2", corner(2)),
        "far": eg.Polytope([(1, 1), (2, 1), (1, 3)]),
        "curve": eg.Bezier([(0, 0), (1, 1)]),
    }
    eg.write("shapes.json", shapes)
    return lambda *arguments: run("prove", *arguments)


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (("nonnegative", "x - x^2", "[0, 1]"), 0, "true: nonnegative"),
        (("nonnegative", "(-x)", "[-1/3,1]"), 1, "false: negative at (1)"),
        (("positive", TOUCHING, "[0,1]x[0,2]"), 1, "at (1/3; 1.4142135623730950..., a root of x**2 - 2)"),
        (("nonnegative", "x - 0.1", "[1/10,1]"), 0, "true"),
        (("nonnegative", "x - 0.1", "shapes.json#far", "--numbers", "double"), 0, "true"),
        (("positive", "10*x - 1", "[0.1,1]", "--numbers", "double"), 0, "true"),
        (("convex", "x^3", "[-1,0]"), 1, "chord from (-1) to (0)"),
        (("convex", "a^2 + b^2", OBTUSE, "--variables", "a,b"), 0, "true: convex"),
        (("strongly-convex", "x^2 + y^2", OBTUSE), 1, "vertices 0 and 1"),
        (("strongly-convex", "x^4", "[-1,1]"), 0, "true"),
        (("net-convex", "x^2 + y^2", OBTUSE), 1, "b(2, 0, 0) + b(0, 1, 1) < b(1, 0, 1) + b(1, 1, 0), by 4"),
        (("net-convex", "shapes.json#bowl", "--degree", "5"), 0, "true"),
        (("nonnegative", "shapes.json#p", "shapes.json#far"), 0, "true"),
        (("maximum", "x*y", "shapes.json#bowl"), 0, "maximum exactly 1/4"),
        (("minimum", "x^3 - 2*x", "[0,2]", "--tol", "1e-6"), 0, "minimum from -1.08866"),
    ],
)
def test_answers_and_their_certificates(prove, run, arguments, code, words):
    found, output = prove(*arguments, "--certificate", "proof.json")
    assert found == code
    assert words in output
    assert run("check", "proof.json")[0] == 0
    assert json.loads(prove(*arguments, "--json")[1]).get("holds", True) == (code == 0)


def test_a_box_of_many_dimensions_and_a_flat_one(prove):
    assert prove("nonnegative", "x0 * x9", "x".join(["[0,1]"] * 10))[0] == 0
    assert "exactly -6" in prove("minimum", "x*y*z", "[-1,1/2]x[2,2]x[1,3]")[1]


def test_json(prove):
    point = [
        {"exact": {"type": "algebraic", "value": "1/3"}, "double": 1 / 3},
        {"exact": {"type": "algebraic", "value": "x**2 - 2", "index": 1}, "double": 2**0.5},
    ]
    _, output = prove("positive", TOUCHING, "[0,1]x[0,2]", "--json")
    assert json.loads(output) == {"statement": "positive", "holds": False, "witness": {"point": point}}
    _, output = prove("maximum", "x^2", "[-3,1]", "--json")
    point = [{"exact": {"type": "algebraic", "value": "-3"}, "double": -3}]
    assert json.loads(output) == {"of": "maximum", "lower": "9", "upper": "9", "point": point}


def test_undecided(prove):
    code, message = prove("nonnegative", f"{TOUCHING} + z^2", "[0,2]x[0,2]x[-1,2]", "--budget", "200")
    assert code == 3
    assert "the minimum is from" in message


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("convex", "x^2"), "give a region"),
        (("convex", "x +", "[0,1]"), "polynomial"),
        (("convex", "x", "[1,0]"), "swap"),
        (("convex", "x", "[0,1"), "neither a box"),
        (("convex", "x", "(0,0) (1)"), "coordinates"),
        (("convex", "x", "x".join(["[0,1]"] * 40)), "limit"),
        (("convex", "x", "missing.json"), "missing.json"),
        (("convex", "missing.json", "[0,1]"), "missing.json"),
        (("convex", "x", "shapes.json#curve"), "not an interval"),
        (("convex", "shapes.json#curve", "[0,1]"), "neither a polynomial"),
        (("convex", "x", "[0,1]", "--tol", "1"), "--tol"),
        (("net-convex", "x", "[0,1]", "--budget", "9"), "--budget"),
        (("convex", "x", "[0,1]", "--degree", "3"), "--degree"),
        (("convex", "x", "shapes.json#far", "--certificate", "shapes.json"), "would replace"),
        (("net-convex", "x", "(0,0) (1,1) (2,2)"), "degenerate"),
        (("net-convex", "shapes.json#bowl", "--degree", "1"), "below"),
        (("net-convex", "a*x^2", "[0,1]", "--variables", "x"), "symbols a"),
        (("convex", "x", "[0,1]x[0,1]", "--plot", "net.png"), "an interval or a triangle"),
    ],
)
def test_bad_input(prove, arguments, words):
    code, message = prove(*arguments)
    assert code == 2
    assert words in message


def test_the_picture_marks_each_violation(prove, tmp_path):
    assert prove("net-convex", "x^2 + y^2", OBTUSE, "--degree", "3", "--plot", "net.svg")[0] == 1
    assert "convexity fails here (3)" in (tmp_path / "net.svg").read_text()
    axes = eg.plot(eg.BezierSimplex.from_polynomial("x^4", [[-1], [1]]).net(), new_figure())
    ridges = {tuple(point) for point in axes.lines[-1].get_xydata() if point[0] == point[0]}
    assert ridges == {(0, 1)}


def test_the_example(tmp_path):
    command = [sys.executable, "-m", "examples.bezier_nets", tmp_path]
    output = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert "<02, 12, 13, 23>  F = 121" in output
    assert "Bézier polynomial is convex" in output
    assert (tmp_path / "net.png").exists()


def test_claims(prove, run):
    assert prove("x*y <= 1/2", "--given", "x^2 + y^2 <= 1") == (0, "true: proved by z3\n")
    assert prove("--given", "x > 1", "x^2 > 1", "--certificate", "true.json") == (0, "true: proved by subdivision\n")
    assert run("check", "true.json")[0] == 0
    assert prove("x*y > 1", "--given", "x > 1", "y > 1")[0] == prove("x*y > 1", "--given=x>1", "--given=y>1")[0] == 0
    assert prove("x^2 != 2", "--given", "x > 0") == (
        1,
        "false: refuted by x = 1.4142135623730950...\n1.4142135623730950... is a root of x**2 - 2\n",
    )
    document = json.loads(prove("1/x != 0", "--json")[1])
    assert (document["holds"], document["method"], document["witness"]["x"]["double"]) == (False, "counterexample", 0)
    assert (prove("10*0.1 == 1")[0], prove("10*0.1 == 1", "--numbers", "double")[0]) == (0, 1)
    assert prove("x*y <= 1/2", "--given", "x^2 + y^2 <= 1", "--budget", "1")[0] == 3


def test_holds_for(prove):
    assert prove("x^2 + k*x + 1 > 0", "--holds-for", "k") == (0, "k in (-2, 2)\n")
    code, output = prove("x^2 < k", "--holds-for", "k", "--json")
    assert (code, json.loads(output)) == (1, {"symbol": "k", "intervals": []})


def test_options_may_stand_between_the_arguments(prove):
    assert prove("nonnegative", "--budget", "9", "t^2", "[0,1]")[0] == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "give a claim"),
        (("--given", "x > 0"), "give a claim"),
        (("nonnegativ", "x", "[0,1]"), "nor one of nonnegative"),
        (("nonnegative",), "needs a POLYNOMIAL"),
        (("nonnegative", "x", "[0,1]", "--given", "x > 0"), "for a claim"),
        (("x > 0", "[0,1]"), "--given"),
        (("x + 1",), "no relation"),
        (("x > 0", "--tol", "1"), "--tol"),
        (("x > 0", "--given", "x > 1", "x < 0"), "contradict"),
        (("x > k", "--holds-for", "k", "--certificate", "c.json"), "--certificate"),
    ],
)
def test_bad_claims(prove, arguments, words):
    code, message = prove(*arguments)
    assert code == 2
    assert words in message


def test_a_claim_or_a_hypothesis_may_start_with_a_minus(prove):
    assert prove("-x^2>=-1", "--given", "-1<=x<=1")[0] == 0
    assert prove("nonnegative", "-x", "[-1,0]")[0] == 0
