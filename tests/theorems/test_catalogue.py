import pickle
from dataclasses import replace
from fractions import Fraction
from math import comb

import pytest

import exactgeo as eg
from exactgeo import theorems
from exactgeo.theorems import minvo, nets
from exactgeo.theorems.theorem import integral

FALSE = [name for name in theorems.names() if name.endswith("_as_printed")]
TRUE = [name for name in theorems.names() if name not in FALSE]


def swapped(cell):
    return cell[1], cell[0], *cell[2:]


# A wrong form of each true statement that has no false one in the catalogue.
MUTANTS = {
    "partition_of_unity": 1 + Fraction(1, 10**50),
    "bspline_partition_of_unity": 2,
    "convex_hull_property": eg.Interval(0, "1.000001"),
    "derivative_formula": lambda n, before, after: (n - 1) * (after - before),
    "degree_elevation": lambda n, i: Fraction(i, n + 2),
    "de_casteljau_subdivision": lambda c, u: (c * u, c + c * u),
    "product_formula": lambda m, n, i, j: Fraction(comb(m, i), comb(m + n, i + j)),
    "knot_insertion": lambda x, lower, upper: (upper - x) / (upper - lower),
    "convex_cubic_no_inflection": slice(1),
    "convex_cubic_no_loop": slice(2),
    "fritsch_carlson_square": "3.000001",
    "fritsch_carlson_disc": "3.000001",
    "typical_cubic_is_spiral": "a > 0 and a^2 + b^2 >= 1",
    "sapidis_frey_quadratic_spiral": "0.250001",
    "circle_5523_error": "0.00027",
    "cubic_flatness_bound": "0.749",
    "floater_derivative_bound": "3.9",
    "centripetal_catmull_rom_no_cusp": "1",
    "triangulation_cells": lambda k, m: k * m,
    "triangulation_refinement": swapped,
    "triangulation_restriction": lambda k: k + 1,
    "net_convexity": lambda net, gamma, i, j: nets._excess(net, gamma, i, j) * (-1 if j - i == 2 else 1),
    "strong_convexity_implies_convexity": lambda a, b: (a + b) ** 2,
    "change_of_simplex": lambda u, i, j: u[j][i],
    "subdivision_by_averaging": Fraction(1, 3),
    "subdivision_keeps_convexity": lambda p, k: [p.on([(0, 0), (1, 0), ("1/3", "1/3")])],
    "curvature_is_affine": (2, 1),
    "rational_curvature": 2,
    "invariant_degrees": lambda p: (2 * p - 3, 3 * p - 6),
    "levels_are_nested": lambda a, b: a.contains(b),
    "kernel_dimension": lambda fitting: 1,
    "eight_surface_summands": (67, 11),
    "minvo_is_optimal": lambda n: eg.minvo_basis(n, model=True),
    "minvo_volume_ratios": {3: ("2.361", "254.9")},
    "simplex_volume": lambda basis: 1 / basis.determinant,
    "hull_volume_formula": lambda n: minvo._hull_factor(n) * n,
    "arc_length_is_bounded": lambda speed: integral(speed) / 2,
    "ellipsoid_holds_arc": lambda speed: integral(speed) / 2,
    "minor_axis_is_real": lambda u2, c2: u2 - 2 * c2,
    "uniform_convergence": lambda q, k: q * q * k,
}


@pytest.mark.parametrize("name", TRUE)
def test_true_statements_hold_and_say_how(name):
    outcome = theorems.verify(name)
    assert isinstance(outcome, eg.Verdict)
    assert outcome
    assert outcome.witness is None
    assert outcome.status in ("proved", "checked")
    assert str(outcome).startswith(outcome.status)
    assert theorems.describe(name).statement


@pytest.mark.parametrize("name", TRUE)
def test_every_check_refutes_a_wrong_form_of_its_statement(name):
    theorem = theorems.describe(name)
    if name in MUTANTS:
        wrong = replace(theorem, _claim=MUTANTS[name])
    else:
        wrong = theorems.describe(f"{name}_as_printed")
        assert (wrong._check, wrong.corrected) == (theorem._check, name)
    outcome = wrong._verify({})
    assert not outcome
    assert outcome.status == "refuted"
    assert outcome.witness


@pytest.mark.parametrize("name", TRUE)
def test_the_least_and_the_next_sizes(name):
    sizes = theorems.describe(name)._sizes
    if sizes:
        assert theorems.verify(name, **{size: each.least for size, each in sizes.items()})
    for size, each in sizes.items():
        assert f"{size} = {each.default + 1}" in theorems.verify(name, **{size: each.default + 1}).summary


@pytest.mark.parametrize("name", ["bspline_partition_of_unity", "knot_insertion"])
def test_knots_are_symbols_where_that_is_feasible(name):
    assert "on all clamped knots" in theorems.verify(name, degree=2).summary
    assert "on the knots 0, 1, 3" in theorems.verify(name, degree=2, spans=6).summary


def test_instances_are_never_called_a_proof():
    sampled = [name for name in TRUE if "instances" in theorems.describe(name).sizes]
    assert {theorems.verify(name).status for name in sampled} == {"checked"}


@pytest.mark.parametrize("name", ["strong_convexity", "arc_length_is_bounded", "uniform_convergence", "big_m_bound"])
def test_an_entry_that_was_sampled_still_takes_instances(name):
    assert theorems.verify(name, instances=3).status == "proved"


def test_an_entry_says_when_it_rests_on_z3():
    assert theorems.verify("fritsch_carlson_disc").summary.endswith("by z3")
    assert "z3" not in theorems.verify("circle_5523_error").summary


def test_witnesses_hold_up():
    table = theorems.verify("minvo_is_feasible_as_printed").witness
    t = table["t"]
    assert Fraction("0.8349") * t**3 - Fraction("0.4568") * t**2 - Fraction("0.7921") * t + Fraction("0.4996") < 0
    sides = theorems.verify("sidedness_as_printed").witness
    matrix = eg.InterpolationMatrix(sides["shape"], sides["Q"])
    assert matrix.corank == 1
    assert matrix.same_side(*sides["points"]) == sides["same_side"]
    off = theorems.verify("membership_as_printed").witness
    assert not eg.implicitize(off["shape"]).contains(off["point"])
    stuck = theorems.verify("levels_reach_every_point_as_printed").witness
    assert eg.convex_domain(stuck["curve"], 4).contains(stuck["point"])


@pytest.mark.parametrize("name", ["partition_of_unity", "balanced_summand_as_printed"])
def test_outcomes_are_values(name):
    outcome = theorems.verify(name)
    copy = pickle.loads(pickle.dumps(outcome))
    assert copy == outcome == (name in TRUE)
    assert (hash(copy), copy.summary) == (hash(outcome), outcome.summary)


@pytest.mark.parametrize(
    ("name", "sizes", "cause"),
    [
        ("partition of unity", {}, "did you mean partition_of_unity"),
        (3, {}, "names"),
        ("partition_of_unity", {"n": 3}, "it takes degree"),
        ("partition_of_unity", {"degree": -1}, "degree"),
        ("partition_of_unity", {"degree": 2.5}, "degree"),
        ("partition_of_unity", {"degree": 10**9}, "at most 200"),
    ],
)
def test_misuse(name, sizes, cause):
    with pytest.raises(eg.InputError, match=cause):
        theorems.verify(name, **sizes)
