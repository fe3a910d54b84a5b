import pickle
import runpy
from fractions import Fraction
from itertools import pairwise, product
from operator import mul

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

import exactgeo as eg
from tests import support
from tests.shapes.spline_strategies import curves

CASES = {case["name"]: case for case in support.cases("convex_domains")}


def question(name):
    case = CASES[name]
    return (eg.from_json(case["curve"]), case["index"]), {"sign": case["sign"], "box": case["box"]}


def domain_of(name, **more):
    arguments, options = question(name)
    return eg.convex_domain(*arguments, **options, **more)


def moved(curve, index, place):
    return eg.NURBS(
        curve.degree, curve.knots, [*curve.points[:index], place, *curve.points[index + 1 :]], curve.weights
    )


def middle(polytope):
    return [sum(column) / len(column) for column in zip(*polytope.vertices)]


@pytest.mark.parametrize("name", CASES)
def test_known_cases(name):
    case, domain = CASES[name], domain_of(name)
    lower, upper = map(eg.rational, case["measure_between"])
    assert domain.measure.lower <= upper
    assert lower <= domain.measure.upper
    assert domain.measure.width <= domain.measure.lower / 10**4
    assert domain.is_empty == case["empty"]
    assert all(place in domain and place in domain.outer for place in case["inside"])
    assert not any(map(domain.contains, case["outside"]))

    coarse = domain_of(name, rtol="1e-2")
    assert coarse.measure.lower <= coarse.inner.volume <= coarse.outer.volume <= coarse.measure.upper
    assert coarse.inner in coarse.outer
    assert ("no place" in eg.check(coarse.certificate())) == case["empty"]
    copy = pickle.loads(pickle.dumps(coarse))
    assert (copy, copy.certificate()) == (coarse, coarse.certificate())


@st.composite
def questions(draw):
    """Curves on a tiny grid, so that doubled and collinear points, corners and flat domains are common."""
    dimension = draw(st.sampled_from([2, 2, 3]))
    curve = draw(curves(dimension, least=dimension - 1))
    points = draw(support.exactly(len(curve.points), support.vectors(dimension, st.integers(-1, 2))))
    index = draw(st.integers(0, len(points) - 1))
    lower, upper = max(curve.knots[index], 0), min(curve.knots[index + curve.degree + 1], 3)
    interval = draw(st.sampled_from([None, (lower, upper), (lower, (lower + upper) / 2)])) if lower < upper else None
    options = {"sign": draw(st.sampled_from([1, -1])), "interval": interval}
    return eg.NURBS(curve.degree, curve.knots, points, curve.weights), index, options


@settings(max_examples=settings().max_examples * 2)
@given(questions())
def test_every_answer_is_certified_and_agrees_with_the_moved_curve(question):
    curve, index, options = question
    try:
        domain = eg.convex_domain(curve, index, box=[(-4, 4)] * curve.dimension, rtol="0.2", budget=40, **options)
    except eg.UndecidedError as error:
        assert error.bounds.upper < 1e-6
        return
    except eg.InputError as error:
        assume("has a hole" not in str(error))
        raise
    keeps = eg.curvature_keeps_sign if curve.dimension == 2 else eg.torsion_keeps_sign
    if domain.is_empty or domain.measure.lower:
        assert eg.check(domain.certificate())
    if domain.measure.lower:
        assert middle(domain.inner) in domain
    for place in product((-1, 2), (0, 1), *[(1,)] * (curve.dimension - 2)):
        other = moved(curve, index, place)
        if place in domain:
            assert place in domain.outer
            assert keeps(other, strict=False, **options)
        if not domain.forced_zeros:
            assert (place in domain) == bool(keeps(other, **options))


def test_a_collinear_or_doubled_start_is_exempt():
    for start in ([(0, 0), (1, 0), (2, 0)], [(0, 0), (0, 0), (2, 0)]):
        domain = eg.convex_domain(eg.Bezier([*start, (3, 1), (3, 3)]), 3)
        assert domain.forced_zeros == ((0, 0),)
        assert domain.measure.lower > 0
        assert (3, 1) in domain


def test_a_place_that_collapses_a_span_can_make_a_corner_of_its_neighbours():
    polyline = eg.NURBS(1, [0, 0, 1, 2, 3, 3], [(0, 2), (0, 0), (1, 1), (1, -1)])
    assert not eg.curvature_keeps_sign(moved(polyline, 1, (1, 1)), strict=False)
    assert (1, 1) not in eg.convex_domain(polyline, 1)
    assert (1, 1) in eg.convex_domain(polyline, 1, sign=-1)


def test_a_place_that_closes_a_jump_makes_a_corner():
    chain = eg.NURBS(2, [0, 0, 0, 1, 1, 1, 2, 2, 2], [(0, 0), (1, 0), (2, 1), (2, 1), (3, 0), (4, 0)])
    assert not eg.curvature_keeps_sign(chain)
    with pytest.raises(eg.InputError, match=r"hole: only at \(2, 1\)"):
        eg.convex_domain(chain, 2)
    with pytest.raises(eg.InputError, match="hole"):
        eg.convex_domain_level(chain, 2, 1)
    domain = eg.convex_domain(chain, 2, box=[(2, 4), (-1, 3)])
    assert ((2, 1) in domain, (2, 2) in domain) == (False, True)
    certificate = domain.certificate()
    assert eg.check(certificate)
    certificate["claim"]["vertices"].append(["0", "1"])
    with pytest.raises(eg.CertificateError, match="a jump closes"):
        eg.check(certificate)


def test_a_polyline_has_only_corners():
    polyline = eg.NURBS(1, [0, 0, 1, 2, 3, 4, 4], [(0, 2), (0, 0), (1, -1), (2, 0), (4, 3)])
    domain = eg.convex_domain(polyline, 2)
    assert domain.forced_zeros == ((0, 4),)
    assert domain.inner == domain.outer == eg.Polytope([(0, 0), (2, 0), (0, -3)])
    assert (1, 0) in domain
    assert (1, "1e-30") not in domain


def test_a_far_span_of_the_wrong_sign_empties_the_domain_unless_it_is_left_out():
    points = [(0, 4), (1, 1), (3, 0), (5, 1), (6, 4), (9, 5)]
    curve = eg.NURBS(2, [0, 0, 0, 1, 2, 3, 4, 4, 4], points)
    assert "no place" in eg.check(eg.convex_domain(curve, 0).certificate())
    assert points[0] in eg.convex_domain(curve, 0, interval=(0, 3))


def test_a_domain_that_is_a_segment_or_just_misses_being_one():
    points = [(0, 0), (1, 0), (2, 0), (3, 0), (4, 0)]
    flat = eg.convex_domain(eg.NURBS(1, [0, 0, 1, 2, 3, 4, 4], points), 2)
    assert (flat.is_empty, flat.measure, flat.outer.affine_dimension) == (False, eg.Interval(0, 0), 1)
    strict = eg.convex_domain(eg.Bezier(points), 2)
    assert strict.is_empty
    assert "no place" in eg.check(strict.certificate())


@pytest.mark.parametrize("bits", [10, 300])
def test_a_box_that_barely_meets_or_misses_a_curved_boundary(bits):
    (curve, index), _ = question("planar_cubic_end_point")
    inside, outside = (eg.rational(CASES["planar_cubic_end_point"][k][3][0]) for k in ("inside", "outside"))
    y, low, high = Fraction(-1, 3), inside, outside + 1
    domain = domain_of("planar_cubic_end_point", rtol=1)
    while high - low > Fraction(1, 2**bits):
        low, high = ((low + high) / 2, high) if ((low + high) / 2, y) in domain else (low, (low + high) / 2)
    assert eg.convex_domain(curve, index, box=[(low, 9), (-9, y)]).measure.lower > 0
    assert "no place" in eg.check(eg.convex_domain(curve, index, box=[(high, 9), (-9, y)]).certificate())


@pytest.mark.parametrize(
    ("points", "index", "zeros"),
    [([(1, -1), (1, 1), (1, 0), (0, 1)], 3, 2), ([(-1, 1), (-1, -1), (-1, 1), (1, 1), (-1, -1)], 3, 2)],
    ids=["rational", "irrational"],
)
def test_a_forced_zero_where_the_sign_changes(points, index, zeros):
    domain = eg.convex_domain(eg.Bezier(points), index, sign=-1, box=[(-9, 9)] * 2)
    assert len(domain.forced_zeros) == zeros
    assert "no place" in eg.check(domain.certificate())


def test_a_box_that_only_touches_a_curved_boundary_is_undecided():
    (curve, index), _ = question("planar_cubic_end_point")
    with pytest.raises(eg.UndecidedError, match="either empty or not") as caught:
        eg.convex_domain(curve, index, box=[("27/4", 9), (-4, 1)], budget=60)
    assert caught.value.bounds.lower == 0 < caught.value.bounds.upper < 1e-12


def test_running_out_of_rounds_gives_the_bounds():
    with pytest.raises(eg.UndecidedError, match="2 rounds") as caught:
        domain_of("planar_cubic_end_point", budget=2)
    assert "260.25" in caught.value.bounds


@pytest.mark.parametrize(
    ("name", "rows"), [("planar_cubic_end_point", 4), ("planar_quintic", 8), ("spatial_quintic", 10)]
)
def test_the_levels_grow_towards_the_domain(name, rows):
    arguments, options = question(name)
    levels = [eg.convex_domain_level(*arguments, level, **options) for level in range(4)]
    assert [level.inequalities for level in levels] == [rows << k for k in range(4)]
    assert levels[0].absolute_error is None
    for before, after in pairwise(levels[1:]):
        assert before.polytope in after.polytope
        assert after.absolute_error == after.polytope.volume - before.polytope.volume
        assert after.relative_error == after.absolute_error / before.polytope.volume
    assert levels[-1].polytope.volume <= eg.rational(CASES[name]["measure_between"][1])
    assert eg.check(levels[-1].certificate())


def test_a_level_is_cut_by_every_coefficient_of_the_subdivided_determinant():
    (curve, index), options = question("planar_cubic_end_point")
    (x, y), _ = moved(curve, index, eg.symbols("x y")).homogeneous()
    h = x.derivative() * y.derivative(2) - y.derivative() * x.derivative(2)
    rows = [eg.Polynomial(c, "x y").terms for c in h.refine([Fraction(k, 8) for k in range(1, 8)] * 4).coefficients]
    A = [[-row.get((1, 0), 0), -row.get((0, 1), 0)] for row in rows] + [[1, 0], [-1, 0], [0, 1], [0, -1]]
    expected = eg.Polytope.from_halfspaces(A, [row.get((0, 0), 0) for row in rows] + [10] * 4)
    level = eg.convex_domain_level(curve, index, 3, **options)
    assert (level.polytope, level.inequalities, level.vertices) == (expected, len(rows), len(expected.vertices))


@pytest.mark.parametrize("name", ["planar_cubic_end_point", "planar_bspline_four_spans", "spatial_quintic"])
def test_the_shortest_move_keeps_its_margin_and_no_other_is_shorter(name):
    domain, margin = domain_of(name, rtol="1e-2"), Fraction(1, 50)
    A = [normal for normal, _ in domain.inner.facets]
    lengths = [eg.Algebraic(sum(map(mul, a, a))).sqrt() for a in A]
    b = [offset - margin * length.enclose(1e-9).upper for (_, offset), length in zip(domain.inner.facets, lengths)]
    rivals = eg.Polytope.from_halfspaces(A, b)
    for target in CASES[name]["outside"]:
        found = domain.nearest(target, margin=margin)
        assert found.point in domain
        assert all(c - sum(map(mul, a, found.point)) >= margin * n for (a, c), n in zip(domain.inner.facets, lengths))
        away = [p - eg.rational(x) for p, x in zip(found.point, target)]
        assert rivals.minimize(away).value >= sum(map(mul, away, found.point)) - Fraction(1, 10**12)
    assert not any(domain.nearest().move)
    with pytest.raises(eg.InputError, match="smaller margin"):
        domain.nearest(margin=1000)


def test_a_margin_too_fine_for_the_energy_with_weights_is_refused_at_once():
    domain = eg.convex_domain(eg.Bezier([(0, 0), (1, -1), (2, 0)], [1, 2, 1]), 1)
    assert domain.fairest(margin="1e-60").point == (1, Fraction(-1, 10**60))
    with pytest.raises(eg.LimitError, match="ENERGY_BITS"):
        domain.fairest(margin="1e-90000")


@pytest.mark.parametrize("name", ["planar_bspline_four_spans", "planar_rational_quartic_interior_knots"])
def test_the_fairest_place_beats_its_neighbours(name):
    def energy(place):
        bend = moved(best.curve, CASES[name]["index"], place).derivative(2)
        return quad(lambda t: sum(float(x) ** 2 for x in bend(t)), 0, 1, points=np.array(bend.breaks[1:-1], float))[0]

    domain = domain_of(name)
    best = domain.fairest(margin="1e-3")
    assert eg.curvature_keeps_sign(best.curve)
    steps = [(Fraction(a, 100), Fraction(b, 100)) for a, b in ((1, 0), (-1, 0), (0, 1), (0, -1))]
    rivals = [domain.nearest((best.point[0] + a, best.point[1] + b), margin="1e-3").point for a, b in steps]
    assert energy(best.point) < min(energy(place) for place in rivals if place != best.point)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"index": 3}, "numbered from 0 to 2"),
        ({"index": -1}, "index must be"),
        ({"sign": 0}, "sign must be 1 or -1"),
        ({"box": [(0, 1)]}, "each of the 2 axes"),
        ({"box": [(0, 1), (2, 2)]}, r"box\[1\] must be"),
        ({"interval": (0, 2)}, "outside the domain"),
        ({"interval": (1, 0)}, "must be below upper"),
        ({"rtol": 0}, "rtol must be positive"),
        ({"curve": eg.Bezier([(0,), (1,)])}, "2 or 3 coordinates"),
        ({"curve": eg.Bezier([(0, 0), (eg.symbols("a"), 1)])}, "symbols a"),
        ({"curve": eg.Parametric(["t", "t^2"])}, "Bezier or a NURBS"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(eg.InputError, match=words):
        eg.convex_domain(**{"curve": eg.Bezier([(0, 0), (1, -1), (2, 0)]), "index": 1, **change})


def test_the_example_prints_three_tables(capsys):
    runpy.run_path(str(support.ROOT / "examples" / "convex_domains.py"), run_name="__main__")
    rows = [line.split()[1:] for line in capsys.readouterr().out.splitlines() if line.startswith("inequalities")]
    assert [row[-1] for row in rows] == ["128", "1024", "320"]
