"""Batches of rays against thin rings, steep cones and revolutions, where the filters are hardest pressed."""

from fractions import Fraction

import numpy as np
import pytest

import exactgeo as eg
from exactgeo.batch import rays
from tests.kernels.worst_case import calls_of

ORIGIN, AXIS = (1, "-0.5", "0.25"), ("0.123456789012345", 2, 3)
TWISTED = eg.NURBS(2, [0, 0, 0, 1, 2, 2, 2], [(2, 0, 0), (4, 0, 1), (3, 1, 2), (2, 0, 3)], [1, 2, 1, 1])
STEPS = eg.Path([eg.Bezier([(0, 0, 0), (1, 0, 1)]), eg.Bezier([(2, 0, 1), (2, 0, 3)])])
SURFACES = {
    "thin ring": eg.Torus(ORIGIN, AXIS, 30, "0.01"),
    "horn": eg.Torus(ORIGIN, AXIS, 1, 1),
    "cone": eg.Cone(ORIGIN, AXIS, 10, "1.0297442575").restrict(v=(0, 5)),
    "whole turn": eg.Revolution(TWISTED, ORIGIN, (0, 1, 5)),
    "sector": eg.Revolution(TWISTED, ORIGIN, (0, 1, 5)).restrict(("pi/2", 5), ("1/4", "3/2")),
    "pole and jump": eg.Revolution(STEPS, (0, 0, 0), (0, 0, 7)).restrict(v=(None, "sqrt(2)")),
}


@pytest.fixture(autouse=True)
def _filter_even_a_few(monkeypatch):
    monkeypatch.setattr(rays, "_RAYS_FOR_COVERS", 1)


def aimed(surface, places, seed):
    targets = np.array([[float(x) for x in surface(u, v)] for u, v in places])
    directions = np.random.default_rng(seed).normal(size=targets.shape)
    return targets - 3 * directions, directions


def assert_agrees(surface, origins, directions):
    for origin, direction, lower, upper in zip(origins, directions, *eg.batch.first_hits(surface, origins, directions)):
        hit = eg.first_hit(surface, origin, direction)
        assert lower == upper == np.inf if hit is None else lower <= hit.t <= upper < lower + 1.1e-10


@pytest.mark.parametrize("name", SURFACES)
def test_the_filter_settles_plain_rays(name, monkeypatch):
    surface, exact = SURFACES[name], calls_of(monkeypatch, rays, "first_hit")
    places = [(2 + Fraction(k, 5), Fraction(3 + k, 11)) for k in range(8)]
    assert_agrees(surface, *aimed(surface, places, 1))
    assert not exact


@pytest.mark.parametrize("beyond", ["1e-11", "1e-14", "-1e-14"])
def test_rays_at_the_borders_of_a_sector(beyond):
    whole = eg.Revolution(eg.Bezier([(2, 0, 0), (3, 1, 2)]), ORIGIN, AXIS)
    step, half = Fraction(beyond), Fraction(1, 2)
    places = [(1 - step, half), (2 + step, half), (3 * half, half / 2 - step), (3 * half, 3 * half / 2 + step)]
    assert_agrees(whole.restrict((1, 2), ("1/4", "3/4")), *aimed(whole, places * 2, 2))
