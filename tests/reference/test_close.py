"""The family that comes only when named."""

import math
from functools import cache

import pytest

from exactgeo.reference.vectors import vectors
from tests.reference import in_sympy

KINDS = (*in_sympy.KINDS, "self-intersect", "measure", "orient2d")


@cache
def sample(kind):
    return list(vectors(kind, count=9, seed=3, families=["close"]))


@pytest.mark.parametrize("kind", KINDS)
def test_margins_take_each_decade_in_turn(kind):
    assert [math.floor(math.log10(case["margin"])) for case in sample(kind)] == list(range(-4, -13, -1))


def test_it_displaces_no_other_case():
    mixed = list(vectors("distance", count=8, seed=3, families=["close", "overlap"]))
    assert mixed[2:4] + mixed[6:] == sample("distance")[:4]
    assert mixed[:2] + mixed[4:6] == list(vectors("distance", count=4, seed=3, families=["overlap"]))
