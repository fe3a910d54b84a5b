"""Curves that are not rational, where the least distance is at a cusp or is taken along whole arcs."""

from fractions import Fraction

import pytest

from exactgeo import Bezier, Parametric, distance, nearest, separated

CYCLOID = Parametric(["t - sin(t)", "1 - cos(t)"], domain=(-1, 2))
CAP = Bezier([(-1, -2), (0, 0), (2, -2)])


@pytest.mark.parametrize("order", [1, -1])
def test_the_nearest_point_may_be_a_cusp(order):
    found = distance(*(CYCLOID, CAP)[::order])
    assert found.lower**2 <= nearest(CAP, (0, 0)).squared_distance <= found.upper**2
    assert found.upper - found.lower <= Fraction("1e-10")


def test_a_threshold_is_decided_near_a_cusp():
    assert separated(CYCLOID, CAP, "1.0148550843")
    assert not separated(CYCLOID, CAP, "1.0148550845")


@pytest.mark.parametrize("order", [1, -1])
def test_linked_circles_that_pass_through_each_others_centres(order):
    flat = Parametric(["2*cos(t)", "2*sin(t)", "0"], domain=(0, "2*pi"))
    upright = Parametric(["2 + 2*cos(t)", "0", "2*sin(t)"], domain=(0, "2*pi"))
    found = distance(*(flat, upright)[::order])
    assert found.lower <= 2 <= found.upper <= found.lower + Fraction("1e-10")
