"""A user's arcs with irrational constants are rounded only on request."""

import math

import pytest

import exactgeo as eg

ARC = "M0 0 A5 5 0 0 1 4 1"


def test_an_arc_is_left_out_and_changes_no_other_case():
    cubic = eg.Path.from_svg("M0 0 C1 2 3 2 4 0")
    made = eg.vectors("nearest", shapes={"cubic": cubic, "arc": eg.Path.from_svg(ARC)}, count=2)
    assert list(made) == list(eg.vectors("nearest", shapes={"cubic": cubic}, count=2))
    assert [(item.name, "--approximate" in item.reason) for item in made.skipped] == [("arc", True)]


def test_a_rounded_arc_is_taken():
    (case,) = eg.vectors("measure", shapes=[eg.Path.from_svg(ARC, approximate=True)])
    assert case["expected"]["length"]["double"] == pytest.approx(10 * math.asin(17**0.5 / 10), rel=1e-14)
