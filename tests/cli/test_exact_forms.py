"""Commands find no minimal polynomial that they do not print."""

import json
import random
from fractions import Fraction

import pytest

import exactgeo as eg
from exactgeo.algebra.reals.algebraic import is_deferred
from exactgeo.algebra.reals.lazy import lazily
from exactgeo.cli.values import words
from tests.support import ROOT

A, B = (f"{ROOT}/tests/data/degree12_{name}.json" for name in "ab")
WAVE, KINK, LOOP = (f"{ROOT}/examples/crossings.json#{name}" for name in ("wave", "kink", "loop"))


def test_curves_of_degree_12_need_no_algebra(run, monkeypatch):
    monkeypatch.setattr("exactgeo.queries.intersection.curve_curve_filter.contacts", None)
    assert run("intersect", A, B)[1].startswith("1 crossing, 0 overlaps\n  s = 0.29181039492018313..., t = 0.119")
    (crossing,) = json.loads(run("intersect", A, B, "--json", "--no-exact")[1])["crossings"]
    assert crossing["s"] == {"double": 0.2918103949201831}


def without_exact(document):
    if isinstance(document, dict):
        return {key: without_exact(value) for key, value in document.items() if key != "exact"}
    return list(map(without_exact, document)) if isinstance(document, list) else document


@pytest.mark.parametrize(
    "arguments",
    [
        ("intersect", WAVE, KINK),
        ("nearest", LOOP, "1,5"),
        ("locate", LOOP, "1,6/7"),
        ("ray", LOOP, "1,-1", "0.1,1"),
        ("ray", LOOP, "1,-1", "0.1,1", "--first"),
        ("inflections", A),
        ("distance", LOOP, "1,5"),
        ("hausdorff", LOOP, WAVE, "--tol", "1e-3"),
        ("prove", "x^2 != 2"),
        ("clearance", LOOP, LOOP),
        ("predicate", "a*b - c", "--bound", "--box", "0,1"),
        ("prove", "positive", "(x^2 - 2)^2", "[0,2]"),
        ("prove", "minimum", "x^3 - x", "[0,2]"),
    ],
)
def test_no_exact_leaves_out_the_exact_forms_and_nothing_else(run, arguments):
    whole = json.loads(run(*arguments, "--json")[1])
    assert json.loads(run(*arguments, "--json", "--no-exact")[1]) == without_exact(whole) != whole


def test_a_certificate_stays_whole(run, tmp_path):
    assert run("nearest", LOOP, "1,5", "--json", "--no-exact", "--certificate", tmp_path / "proof.json")[0] == 0
    assert run("check", tmp_path / "proof.json")[0] == 0


def test_digits_from_a_ball_are_those_of_str():
    draw, root = random.Random(0), eg.Algebraic(2).sqrt()
    for exponent in (-60, -8, -1, 0, 3, 16, 17, 40):
        factor = Fraction(draw.randint(-999, 999), 7) * Fraction(10) ** exponent
        irrational, rational = lazily(lambda x, k: x * k, root, factor), lazily(lambda x, k: x * x * k, root, factor)
        assert (words(irrational), words(rational)) == (str(root * factor), str(2 * factor))
        assert is_deferred(irrational)
