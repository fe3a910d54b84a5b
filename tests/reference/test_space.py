"""The kinds in space: their features are known by construction, and SciPy and SymPy check their numbers."""

import math
from fractions import Fraction
from functools import cache
from importlib import import_module
from itertools import product

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import NdBSpline

import exactgeo as eg
from exactgeo.reference import columns, inputs
from exactgeo.reference.answers import read_cases
from exactgeo.reference.kind import load
from exactgeo.reference.reals import narrow
from tests.support import ROOT

KINDS = ("ray", "project", "curve-surface")
BOWL = eg.Parametric(["u", "v", "u^2 + v^2"], "u v", [(-1, 1), (-1, 1)]).to_bezier()


@cache
def sample(kind, *families):
    count = 9 if families else 4 * len(load(kind).families)
    return list(eg.vectors(kind, count=count, seed=5, families=families or None))


def doubles(reals):
    return [real["double"] for real in columns.flat(reals)]


def evaluate(shape, *at):
    """Return points by SciPy, with the parameters along the last axis."""
    degrees, knots = zip(*inputs.bases(shape))
    points = np.array(shape["points"])
    weights = np.array(shape.get("weights", np.ones(points.shape[:-1])))[..., None]
    values = NdBSpline(knots, np.concatenate([points * weights, weights], -1), degrees)(np.stack(at, -1))
    return values[..., :3] / values[..., 3:]


def meetings(case):
    return case["expected"].get("hits") or case["expected"].get("crossings") or []


def is_on_line(case, places, is_border):
    lines = [set(knots) for _, knots in inputs.bases(case["inputs"][0])]
    lines = [{min(own), max(own)} if is_border else own - {min(own), max(own)} for own in lines]
    return any("exact" in t and t["double"] in own for place in places for t, own in zip(place, lines))


def places(case):
    return case["expected"].get("parameters") or [(each["u"], each["v"]) for each in meetings(case)]


FEATURES = {
    **{(kind, "border"): lambda case: is_on_line(case, places(case), True) for kind in KINDS},
    **{(kind, "knot"): lambda case: is_on_line(case, places(case), False) for kind in KINDS},
    **{(kind, "overlap"): lambda case: case["expected"]["overlaps"] for kind in KINDS[::2]},
    **{(kind, "pole"): lambda case: not case["expected"]["finite"] and meetings(case) for kind in KINDS[::2]},
    ("ray", "endpoint"): lambda case: doubles(case["expected"]["first"]) == [0],
    ("ray", "tangent"): lambda case: meetings(case) and not case["margin"],
    ("curve-surface", "endpoint"): lambda case: meetings(case)[0]["s"]["exact"]["value"] == "0",
    ("curve-surface", "tangent"): lambda case: any(each["tangent"] for each in meetings(case)),
    ("project", "overlap"): lambda case: case["expected"]["side"] == case["expected"]["distance"]["above"] == 0,
    ("project", "tie"): lambda case: len(case["expected"]["parameters"]) == 2 and not case["margin"],
    ("project", "tangent"): lambda case: not case["margin"],
    ("project", "axis"): lambda case: not case["expected"]["finite"],
}


@pytest.mark.parametrize(("kind", "family"), FEATURES)
def test_a_family_has_its_feature(kind, family):
    cases = [case for case in sample(kind)[::2] if case["flags"][0] == family]
    assert len(cases) == 2
    assert [case["id"] for case in cases if not FEATURES[kind, family](case)] == []


@pytest.mark.parametrize("kind", KINDS)
def test_some_surfaces_are_rational_and_of_several_spans(kind):
    assert any(case["inputs"][0]["type"] == "surface" and "weights" in case["inputs"][0] for case in sample(kind))


@pytest.mark.parametrize("kind", KINDS)
def test_close_margins_take_each_decade_in_turn(kind):
    assert [math.floor(math.log10(case["margin"])) for case in sample(kind, "close")] == list(range(-4, -13, -1))


@pytest.mark.parametrize("kind", ["ray", "curve-surface"])
def test_scipy_finds_both_shapes_at_each_meeting(kind):
    for case in sample(kind) + sample(kind, "close"):
        surface, path = case["inputs"]
        for each in meetings(case):
            point, noise = doubles(each["point"]), 1e-14 * inputs.size(surface, path)
            if kind == "ray":
                on_path = np.array(path["origin"]) + each["t"]["double"] * np.array(path["direction"])
            else:
                on_path = evaluate(path, each["s"]["double"])
            assert abs(evaluate(surface, each["u"]["double"], each["v"]["double"]) - point).max() <= noise
            assert abs(on_path - point).max() <= noise


def test_no_sample_is_nearer_than_a_foot_and_its_normal_gives_the_side():
    for case in sample("project") + sample("project", "close"):
        (surface, at), expected = case["inputs"], case["expected"]
        size, point = inputs.size(surface, at), np.array(at["coordinates"])
        grid = np.meshgrid(*(np.linspace(*inputs.domain(*basis), 41) for basis in inputs.bases(surface)))
        distance = expected["distance"]["double"] / size
        assert np.linalg.norm((evaluate(surface, *grid) - point) / size, axis=-1).min() >= distance - 1e-14
        for u, v in map(doubles, expected["parameters"]):
            foot, along_u, along_v = (evaluate(surface, u + a, v + b) / size for a, b in ((0, 0), (1e-6, 0), (0, 1e-6)))
            assert np.linalg.norm(foot - point / size) == pytest.approx(distance, abs=1e-14)
            if case["margin"]:
                assert np.sign(np.cross(along_u - foot, along_v - foot) @ (point / size - foot)) == expected["side"]


def hits_by_sympy(patch, ray):
    """Count the solutions on a patch by resultants, with roots to 60 digits."""
    u, v = sympy.symbols("u v")
    net, (m, n) = patch["points"], (degree for degree, _ in inputs.bases(patch))
    offset, weights = sympy.zeros(3, 1), patch.get("weights", np.ones((m + 1, n + 1)))
    origin, direction = (sympy.Matrix(list(map(sympy.Rational, ray[key]))) for key in ("origin", "direction"))
    for i, j in product(range(m + 1), range(n + 1)):
        mass = math.comb(m, i) * math.comb(n, j) * u**i * (1 - u) ** (m - i) * v**j * (1 - v) ** (n - j)
        offset += mass * sympy.Rational(weights[i][j]) * (sympy.Matrix(list(map(sympy.Rational, net[i][j]))) - origin)
    equations = [sympy.Poly(direction.cross(offset).dot(other), u, v) for other in ([1, 2, 5], [3, -7, 1])]
    roots = [
        [
            lower
            for (lower, _), _ in sympy.Poly(sympy.resultant(*(e.as_expr() for e in equations), other)).intervals(
                inf=0, sup=1, eps=sympy.Rational(1, 10**60)
            )
        ]
        for other in (v, u)
    ]
    on_line = [at for at in product(*roots) if all(abs(e(*at)) < 1e-50 for e in equations)]
    return sum(bool(offset.dot(direction).subs(dict(zip((u, v), at))) > -1e-50) for at in on_line)


def test_sympy_counts_the_same_hits():
    cases = [
        case
        for case in sample("ray") + sample("ray", "close")
        if case["inputs"][0]["type"] == "patch" and len(inputs.rows(case["inputs"][0])) <= 9
        if case["expected"]["finite"] and not {"generic", "huge", "tiny"} & set(case["flags"])
        if case["flags"][0] in ("close", "tangent")
    ][:5]
    assert {case["expected"]["count"] for case in cases} >= {0, 1}
    assert [hits_by_sympy(*case["inputs"]) for case in cases] == [case["expected"]["count"] for case in cases]


@pytest.mark.parametrize("bits", [8, 20, 36])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_margin_is_about_the_gap_on_either_side_of_a_touch(bits, sign):
    gap = sign * 2.0**-bits
    _, margin = load("ray").answer(inputs_of(BOWL), inputs.ray((-2.0, 0.0, gap), (1.0, 0.0, 0.0)))
    assert abs(gap) / 8 <= margin * 2 <= abs(gap)


def inputs_of(surface):
    return next(iter(eg.vectors("project", shapes=[surface, (0, 0, -1)])))["inputs"][0]


@pytest.mark.parametrize("kind", KINDS)
def test_each_format_holds_the_cases_and_they_pass_as_their_own_answers(kind, tmp_path):
    made = eg.vectors(kind, count=6, seed=5, families=["generic", "overlap", "knot"])
    document = made.to_json()
    made.write(tmp_path / "v.csv")
    assert list(read_cases(tmp_path / "v.csv")) == list(read_cases(document))
    assert eg.grade(tmp_path / "v.csv", document, ulps=0).total[:2] == (6, 0)


def faults(kind, case, answer):
    total = eg.grade([{"kind": kind, **case}], {case["id"]: answer}).total
    return {sort: n for sort, n in zip(total._fields[2:-1], total[2:-1]) if n}


def test_a_ray_is_graded_by_its_first_hit_or_by_all():
    hit, miss = (next(case for case in sample("ray") if case["expected"]["count"] == n) for n in (1, 0))
    (t,) = doubles(hit["expected"]["first"])
    assert faults("ray", hit, {"first": t}) == faults("ray", hit, {"hits": [{"t": t}]}) == {}
    assert faults("ray", hit, {"first": None}) == faults("ray", hit, {"hits": []}) == {"missed": 1}
    assert faults("ray", miss, {"first": t}) == {"spurious": 1}


def test_parameters_keep_their_order_and_are_free_where_many_are_right():
    (case,) = eg.vectors("project", shapes=[BOWL, (0.5, 0, 0.25)])
    assert faults("project", case, {"parameters": [[0.75, 0.5]], "side": 0}) == {}
    assert faults("project", case, {"parameters": [[0.5, 0.75]]}) == {"missed": 1, "spurious": 1}
    (case,) = eg.vectors("project", shapes=[BOWL, (0, 0, 0.75)])
    assert faults("project", case, {"parameters": [[0.75, 0.5]], "distance": 0.5**0.5}) == {}
    assert faults("project", case, {"parameters": [[0.75, 0.5]], "distance": 0.75}) == {"inaccurate": 1}


def test_a_user_s_surfaces_get_rays_and_meet_each_curve():
    shapes = {"bowl": BOWL, "level": eg.Bezier([(-1, 0, 0.25), (1, 0, 0.25)]), "flat": eg.Bezier([(0, 0), (1, 1)])}
    made = eg.vectors("curve-surface", shapes=shapes)
    (case,) = made
    assert [doubles(each["s"]) for each in meetings(case)] == [[0.25], [0.75]]
    assert [(item.name, item.reason) for item in made.skipped] == [("flat", "it has 2 coordinates, not 3")]
    rays = list(eg.vectors("ray", shapes=shapes, count=6))
    assert len(rays) == 6
    assert all(case["expected"]["count"] for case in rays if case["flags"][0] == "near")


@given(top=st.integers(-(2**70), 2**70), bottom=st.sampled_from([1, 3, 2**11, 2**600]), is_root=st.booleans())
def test_an_enclosure_is_between_neighbours_of_64_bits(top, bottom, is_root):
    value = eg.Algebraic(Fraction(abs(top), bottom)).sqrt() if is_root else Fraction(top, bottom)
    found = narrow(value)
    assert found["double"] == float(value)
    assert found["below"] <= value <= found["above"]
    if "exact" in found:
        assert Fraction(found["exact"]["value"]) == value
    else:
        lower, upper = (Fraction(found["enclosure"][end]) for end in ("lower", "upper"))
        assert lower < value < upper <= lower + abs(lower) / 2**63


def test_the_example_finds_opencascade_right_on_plain_cases(monkeypatch, capsys):
    for package in ("OCP", "geomdl"):
        pytest.importorskip(package)
    monkeypatch.syspath_prepend(ROOT / "examples")
    import_module("grade_kernels").main(2)
    rows = [row.split("|") for row in capsys.readouterr().out.splitlines()[2:]]
    assert len(rows) == 12
    assert all(
        row[4].startswith(" 0 of") for row in rows if any(call in row[2] for call in ("IntCS", "BRep", "is_left"))
    )


def test_a_point_on_a_pole_has_no_one_foot():
    cap = eg.BezierPatch([[(0, 0, 0)] * 3, [(1, 0, 0), (1, 1, 0), (0, 1, 0)], [(2, 0, 1), (2, 2, 1), (0, 2, 1)]])
    (case,) = eg.vectors("project", shapes=[cap, (0, 0, 0)])
    assert [case["expected"][key] for key in ("side", "parameters", "finite")] == [0, [], False]


def test_one_of_many_nearest_places_is_graded_by_its_distance():
    (case,) = eg.vectors("project", shapes=[BOWL, (0, 0, 0.75)])
    assert faults("project", case, {"parameters": [[0.5, 0.25]], "points": [[0.3, 0.4, 0.25]]}) == {}
    assert faults("project", case, {"parameters": [[0.5, 0.5]]}) == {"inaccurate": 1}
    assert faults("project", case, {"points": [[0.5, 0, 1.25]]}) == {"inaccurate": 1}  # As far, but off the surface.
    assert faults("project", case, {"parameters": [[math.nan, 0]], "points": [[math.inf, 0, 0]]}) == {"wrong": 2}


def test_each_parameter_is_held_against_its_own_domain():
    sheet = eg.NURBSSurface((1, 1), ([0, 0, 1, 1], [0, 0, 1e9, 1e9]), [[(x, y, 0) for y in (0, 1)] for x in (0, 1)])
    (case,) = eg.vectors("curve-surface", shapes=[sheet, eg.Bezier([(0.5, 0.5, -1), (0.5, 0.5, 1)])])
    for name, value, found in (("s", 0.5, {"inaccurate": 1}), ("u", 0.5, {"inaccurate": 1}), ("v", 5e8, {})):
        assert faults("curve-surface", case, {"crossings": [{name: value + 1e-6}]}) == found


def corrugated(xs, zs):
    count = len(xs)
    knots = [0, 0, *range(count - 1), count - 2, count - 2]
    return eg.NURBSSurface((2, 1), (knots, [0, 0, 1, 1]), [[(x, y, z) for y in (0, 8)] for x, z in zip(xs, zs)])


def test_a_near_tie_beside_the_foot_is_in_the_margin():
    waves = corrugated(range(12), [0, 2] * 6)
    (case,) = eg.vectors("project", shapes=[waves, (6 + 2**-30, 4, 1.25)])
    assert 2**-38 < case["margin"] < 2**-30


def test_a_near_miss_beside_a_hit_is_in_the_margin():
    """The valley after the first slope is about 1e-9 above the ray."""
    dip = corrugated([0, 4.75, 5, 5.25, 5.5, 5.75, 20], [-2, -2, 2, 2, -2 / 3 + 1e-9, 2, 2])
    expected, margin = load("ray").answer(inputs_of(dip), inputs.ray((-13.0, 4.0, 0.0), (1.0, 0.0, 0.0)))
    assert expected["count"] == 1
    assert 1e-12 < margin < 1e-9


def test_a_point_on_a_seam_may_be_given_once_unless_by_its_parameters():
    corners = [(1, 0), (-1, 1), (-1, -1), (1, 0)]
    tube = eg.NURBSSurface((1, 1), ([0, 0, 1, 2, 3, 3], [0, 0, 1, 1]), [[(*at, z) for z in (0, 1)] for at in corners])
    (case,) = eg.vectors("project", shapes=[tube, (2, 0, 0.5)])
    assert faults("project", case, {"points": [[1, 0, 0.5]]}) == {}
    assert faults("project", case, {"points": [[1, 0, 0.5]] * 2}) == {}
    assert faults("project", case, {"parameters": [[0, 0.5]]}) == {"missed": 1}
