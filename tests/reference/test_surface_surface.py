"""Pairs of surfaces, whose branches are known by construction."""

import math
from functools import cache

import pytest

import exactgeo as eg

KIND = "surface-surface"
BOWL = eg.Parametric(["u", "v", "u^2 + v^2 - 1/4"], "u v", [(-1, 1), (-1, 1)]).to_bezier()
FLOOR = eg.BezierPatch([[(x, y, 0) for y in (-2, 2)] for x in (-2, 2)])


@cache
def sample():
    return {case["flags"][0]: case for case in eg.vectors(KIND, count=7, seed=5, without=["ulp"])}


@pytest.mark.parametrize(
    ("family", "counts", "is_degenerate"),
    [
        ("loop", (1, 1, 0, 0), False),
        ("neck", (2, 0, 4, 0), False),
        ("knot", (1, 0, 2, 0), False),
        ("tangent", (0, 0, 0, 1), True),
        ("endpoint", (1, 0, 2, 0), True),
        ("border", (1, 0, 2, 0), True),
    ],
)
def test_a_family_has_its_branches(family, counts, is_degenerate):
    expected = sample()[family]["expected"]
    assert (expected["branches"], expected["loops"], len(expected["ends"]), len(expected["touches"])) == counts
    assert (sample()[family]["margin"] == 0) == is_degenerate


def test_close_margins_take_each_decade_in_turn():
    cases = eg.vectors(KIND, count=9, seed=5, families=["close"])
    assert [math.floor(math.log10(case["margin"])) for case in cases] == list(range(-4, -13, -1))


@pytest.mark.parametrize("depth", [2.0**-10, -(2.0**-30)])
def test_the_margin_is_about_the_depth_of_a_loop_or_the_gap_of_a_miss(depth):
    (case,) = eg.vectors(KIND, shapes=[BOWL, FLOOR.transform(offset=(0, 0, depth - 0.25))])
    assert case["expected"]["loops"] == (depth > 0)
    assert abs(depth) / 2 <= case["margin"] * 2 <= abs(depth)


def circle(radius, turn=1.0):
    return [(radius * math.cos(t), radius * math.sin(t), 0) for t in (turn * math.tau * k / 400 for k in range(401))]


@cache
def loop():
    return eg.vectors(KIND, shapes={"bowl": BOWL, "floor": FLOOR}).to_json()


@pytest.mark.parametrize(
    ("answer", "faults"),
    [
        ({"branches": 1, "loops": 1}, {}),
        ({"loops": 0}, {"wrong": 1}),
        ({"curves": [circle(0.5, 0.5), circle(0.5, -0.5)]}, {}),
        ({"curves": []}, {"missed": 1}),
        ({"curves": [circle(0.5, 0.5)]}, {"inaccurate": 1}),
        ({"curves": [circle(0.5), {"type": "bezier", "points": [[1, 1, 0], [1, 2, 0]]}]}, {"spurious": 1}),
        ({"curves": [[(0, 0, None)]]}, {"wrong": 1}),
    ],
)
def test_curves_are_judged_however_they_are_cut(answer, faults):
    total = eg.grade(loop(), {f"{KIND}:bowl:floor": answer}).total
    assert {sort: n for sort, n in zip(total._fields[2:-1], total[2:-1]) if n} == faults


def test_curves_in_csv_are_judged_to_the_tolerance(tmp_path):
    cell = ";".join(" ".join(str(x) for point in circle(0.5, turn) for x in point) for turn in (0.5, -0.5))
    (tmp_path / "a.csv").write_text(f"id,curves\n{KIND}:bowl:floor,{cell}\n")
    assert eg.grade(loop(), tmp_path / "a.csv", tol="1e-5")
    assert not eg.grade(loop(), tmp_path / "a.csv", tol="1e-6")
    with pytest.raises(eg.InputError, match=r"curves\[0\]: it has 2 numbers"):
        eg.grade(loop(), {f"{KIND}:bowl:floor": {"curves": [[(0, 0)]]}})


def test_curves_under_expected_are_judged_too():
    assert not eg.grade(loop(), {f"{KIND}:bowl:floor": {"expected": {"loops": 1, "curves": []}}})


def test_a_curve_that_comes_just_to_the_tolerance_and_strays_far_fails():
    stray = [(0.5 + 2 / 64, 0, 0), (1.5, 0, 0)]
    assert not eg.grade(
        loop(), {f"{KIND}:bowl:floor": {"curves": [circle(0.5), stray]}}, tol="1/72"
    )  # The size is 9/4.


def test_a_margin_that_no_pair_has_is_refused_at_once():
    with pytest.raises(eg.InputError, match=r"has a margin above 0\.03125"):
        eg.vectors(KIND, margin=0.1)
