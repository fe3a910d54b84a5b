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
