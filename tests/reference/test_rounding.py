"""A user's curves with irrational constants, against their closed forms."""

import math

import pytest

import exactgeo as eg


@pytest.mark.parametrize(
    ("curve", "length"),
    [
        (eg.Parametric(["1 + 2*cos(t)", "2*sin(t)"], domain=(1, 5)), 8),
        (eg.Parametric(["cos(1)*cos(s) - sin(1)*sin(s)", "sin(1)*cos(s) + cos(1)*sin(s)"], "s", (0, "2*pi")), math.tau),
        (eg.Parametric(["sqrt(2)*t", "sqrt(7)*t"], domain=(1, "pi")), 3 * (math.pi - 1)),
        (eg.Parametric(["sqrt(2)*t^2", "1"], domain=(-1, 2)), 5 * 2**0.5),
        (eg.Path.from_svg("M0 0 A5 5 0 0 1 4 1"), 10 * math.asin(17**0.5 / 10)),
    ],
)
def test_a_curve_is_rounded_and_flagged(curve, length):
    (case,) = made = eg.vectors("measure", shapes={"c": curve})
    assert case["expected"]["length"]["double"] == pytest.approx(length, rel=1e-14)
    assert "rounded" in case["flags"]
    assert [item.name for item in made.rounded] == ["c"]


def test_contours_stay_closed_and_apart():
    path = eg.Path.from_svg("M0 0 A5 3 20 1 1 4 1 Z M20 0 h1 v1 Z")
    (case,) = eg.vectors("measure", shapes=[path])
    assert len(case["inputs"][0]["starts"]) == 2
    assert case["expected"]["area"]["double"] == pytest.approx(float(eg.area(path)), rel=1e-14)


@pytest.mark.parametrize("formulas", [["cos(t)", "sin(t)"], ["cos(t)^2", "sin(t)"], ["t", "sin(t)"], ["t", "exp(t)"]])
def test_other_formulas_and_more_than_a_turn_are_refused(formulas):
    with pytest.raises(eg.InputError, match="none of the shapes"):
        eg.vectors("measure", shapes=[eg.Parametric(formulas, domain=(0, 7 if formulas[0] == "cos(t)" else 1))])
