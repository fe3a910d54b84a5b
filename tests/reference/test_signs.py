"""The vectors of predicates, against determinants in SymPy."""

import json
import math
import subprocess
from fractions import Fraction
from functools import cache
from itertools import product

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st
from sympy.polys.matrices import DomainMatrix

import exactgeo as eg
from exactgeo.jobs.executors import Processes
from exactgeo.predicates.predicate import stages_of
from exactgeo.reference.answers import read_cases
from exactgeo.reference.kind import PREDICATES
from exactgeo.reference.stability import margin_of_sign
from tests.reference.compiler import STRICT, build
from tests.reference.test_vectors import VALIDATOR

FAMILIES = ["generic", "near", "grid", "decimal", "tie", "overlap", "close"]


@cache
def sample(name):
    return list(eg.vectors(name, count=28 if name.endswith("side") else 70, seed=4, families=FAMILIES))


def values(case):
    return [x for point in case["inputs"] for x in point["coordinates"]]


def sign(x):
    return (x > 0) - (x < 0)


def by_determinant(name, points):
    """Shewchuk's determinants, with a column of ones in place of the differences."""
    rows = [[sympy.QQ(*x.as_integer_ratio()) for x in point] for point in points]
    if name.startswith("weighted"):
        rows = [[*row[:-1], sum(x * x for x in row[:-1]) - row[-1]] for row in rows]
    elif name.startswith("in"):
        rows = [[*row, sum(x * x for x in row)] for row in rows]
    return sign(DomainMatrix([[*row, sympy.QQ(1)] for row in rows], (len(rows),) * 2, sympy.QQ).det())


def test_each_classical_predicate_is_a_kind():
    known = {name for name in eg.predicates.__all__ if isinstance(getattr(eg.predicates, name), eg.Predicate)}
    assert set(PREDICATES) == known
    assert eg.vectors(eg.predicates.incircle, count=3).to_json() == eg.vectors("incircle", count=3).to_json()


@pytest.mark.parametrize("name", PREDICATES)
def test_the_signs_are_right_and_each_family_has_its_feature(name):
    for case in sample(name):
        points, found = [point["coordinates"] for point in case["inputs"]], case["expected"]["sign"]
        if name in PREDICATES[:6]:
            assert found == by_determinant(name, points)
        else:
            assert found == sign(getattr(eg.predicates, name).formula(*map(Fraction, values(case))))
        family, is_moved = case["flags"][0], "ulp" in case["flags"]
        if family == "tie" and not is_moved:
            assert (found, len(set(map(tuple, points)))) == (0, len(points))
        if family == "overlap" and not is_moved:
            assert len(set(map(tuple, points))) < len(points)
        if family in ("near", "decimal", "tie"):
            assert case["margin"] < 1e-14
        if family == "close":
            assert 1e-12 <= case["margin"] < 1e-3
    assert {flag for case in sample(name) for flag in case["flags"]} >= {"huge", "tiny", "far"}


def test_plain_doubles_fail_only_at_small_margins():
    cases = eg.vectors("orient3d", count=120, families=FAMILIES, without=["huge", "tiny"])
    result = eg.grade(cases, {c["id"]: {"sign": sign(eg.predicates.orient3d.formula(*values(c)))} for c in cases})
    assert result.families["tie"].failed
    assert result.families["near"].failed
    assert 0 < result.least_margin < 1e-11


FORMULAS = ["x*y - z", "x^3 - abs(y) + 1/3", "(x - y)/(z - 1) - 2", "sqrt(x*x + y*y) - z", "-sqrt(x) + y*z"]


@given(formula=st.sampled_from(FORMULAS), at=st.tuples(*[st.integers(-40, 40).map(lambda n: n / 8)] * 3))
def test_no_move_within_the_margin_changes_the_sign(formula, at):
    stages = stages_of(eg.Predicate(formula, "x y z"))
    assume((true := stages.true_sign(at)) in (1, -1))
    step = Fraction(margin_of_sign(stages.formula, at, [5.0] * 3)) * 5
    for ways in product((-1, 1), repeat=3):
        assert stages.exact_sign([Fraction(x) + way * step for x, way in zip(at, ways)]) == true


@pytest.mark.parametrize(
    ("formula", "at", "margin"),
    [
        ("x*y - 1", (2, 2), 1 / 2),
        ("1/x - y", (1, 0.75), 1 / 8),
        ("sqrt(x) - y", (1, 0.25), 1 / 4),
        ("x/y", (1, 0.25), 1 / 16),
    ],
)
def test_the_margin_is_not_far_below_the_true_one(formula, at, margin):
    assert (
        margin / 2
        <= margin_of_sign(stages_of(eg.Predicate(formula)).formula, list(map(float, at)), [1.0, 1.0])
        <= margin
    )


@pytest.mark.parametrize(
    ("formula", "in_sympy"),
    [
        ("x*x - 2*x*y + y*y", lambda x, y: (x - y) ** 2),
        ("sqrt(x - 100) - y", lambda x, y: sympy.sqrt(x - 100) - y),
        (eg.Predicate(lambda b, a: a / b - 1000), lambda b, a: a / b - 1000),
    ],
)
def test_a_user_s_formula(formula, in_sympy, tmp_path):
    made = eg.vectors(formula, count=20, families=["generic", "near", "grid", "decimal", "close"])
    document = made.to_json()
    VALIDATOR.validate({**document, "cases": document["cases"][:2]})
    assert eg.Predicate(document["formula"], document["variables"]) == eg.Predicate(formula)
    for case in document["cases"]:
        assert case["expected"]["sign"] == sympy.sign(in_sympy(*map(sympy.Rational, values(case))).evalf(60))
        assert case["margin"] < {"near": 1e-14, "close": 1e-3}.get(case["flags"][0], math.inf)
    made.write(tmp_path / "v.csv")
    assert eg.grade(tmp_path / "v.csv", document).total[:2] == (20, 0)


def test_a_formula_goes_to_other_processes():
    with Processes(1) as executor:
        assert list(eg.vectors("x*y - z", count=8, executor=executor)) == list(eg.vectors("x*y - z", count=8))


def test_the_formats_keep_the_points_apart(tmp_path):
    made = eg.vectors("incircle", count=12)
    for suffix in ("jsonl", "csv"):
        made.write(tmp_path / f"v.{suffix}")
        assert list(read_cases(tmp_path / f"v.{suffix}")) == list(read_cases(made))


@pytest.mark.parametrize("predicate", [eg.predicates.incircle, eg.Predicate("x*y/z - w")])
def test_an_exported_predicate_passes_its_header_of_vectors(predicate, tmp_path):
    main = """#include <stdio.h>
int main(void) {
    for (int i = 0; i < v_count; i++)
        printf("{\\"id\\": \\"%s\\", \\"sign\\": %d}\\n", v_cases[i]->id, exact(v_cases[i]->a.points.items));
}
"""
    made = eg.vectors(predicate, count=48)
    source = "".join([eg.export(predicate, "exact"), *made.chunks("c", name="v"), main])
    build("gcc", "-std=c99", *STRICT, "-o", tmp_path / "run", source=source)
    answers = map(json.loads, subprocess.check_output([tmp_path / "run"], text=True).splitlines())
    assert eg.grade(made, answers).total[:2] == (48, 0)


@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        ("orient4d", {}, "kind must be one of evaluate, .*orient3d.*, or a formula .*not 'orient4d'"),
        ("self intersect", {}, "self-intersect.*not 'self intersect'"),
        ("x + * y", {}, "as a formula: .*column 5.*kind must be one of"),
        ("1 + 2", {}, "variable"),
        ("sqrt(-1 - x*x)", {}, "undefined at each"),
        ("x*x + 1", {"families": ["close"]}, "no case of the family close"),
        ("x + y", {"families": ["tie"]}, "the families of predicate are generic, near, grid, decimal, close"),
        ("orient2d", {"shapes": [(0, 0)]}, "takes no shapes"),
    ],
)
def test_bad_input_is_named(kind, options, words):
    with pytest.raises(eg.InputError, match=words):
        list(eg.vectors(kind, count=1, **options))
