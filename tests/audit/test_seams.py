from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.kernels.box_tree import BoxTree
from tests.audit.support import findings, only, parameters
from tests.support import exactly, shared_file, small


def normal(surface, u, v):
    (a, b, c), (x, y, z) = surface.derivative(1, 0)(u, v), surface.derivative(0, 1)(u, v)
    return b * z - c * y, c * x - a * z, a * y - b * x


def assert_is_a_crease(shapes, finding):
    first, second = (shapes[name] for name in finding.shapes)
    u, v, s, t = (eg.rational(x) if x.is_rational else x for x in parameters(finding.witnesses[0]))
    assert finding.status == "refuted"
    assert first(u, v) == second(s, t)
    assert any(a * d != b * c for (a, c), (b, d) in combinations(zip(normal(first, u, v), normal(second, s, t)), 2))


@pytest.mark.parametrize(("numbers", "smooth"), [("decimal", 52), ("double", 42)])
def test_the_teapot(numbers, smooth):
    model = eg.read(shared_file("files/teapot.bpt"), numbers=numbers)
    audit = eg.audit_model(model)
    assert audit.seams == {"shared": 52, "smooth": smooth}
    for finding in audit.findings:
        if finding.status != "proved":
            assert_is_a_crease(model.shapes, finding)


@st.composite
def halves(draw):
    heights = draw(exactly(3, exactly(3, small)))
    weights = draw(st.none() | exactly(3, exactly(3, st.integers(1, 3))))
    points = [[(i, j, z) for j, z in enumerate(row)] for i, row in enumerate(heights)]
    return eg.BezierPatch(points, weights).split(u="1/3")


def with_another_speed(patch):
    weights = patch.weights or [[1] * len(row) for row in patch.points]
    return eg.BezierPatch(patch.points, [[w * 3**j for j, w in enumerate(row)] for row in weights])


def with_knots(patch):
    knots = [[2] * (n + 1) + [5] * (n + 1) for n in patch.degrees]
    return eg.NURBSSurface(patch.degrees, knots, patch.points, patch.weights).insert_knot(v=3)


DISGUISES = [
    lambda patch: patch.elevate((0, 1)),
    lambda patch: patch.split(v="2/5")[1],
    lambda patch: with_knots(patch).reverse(v=True),
    lambda patch: eg.BezierPatch(list(zip(*patch.points)), patch.weights and list(zip(*patch.weights))),
    with_another_speed,
]


@given(pair=halves(), disguise=st.sampled_from(DISGUISES), bits=st.none() | st.integers(0, 300))
def test_a_seam_is_found_in_any_form_and_any_crease_is_seen(pair, disguise, bits):
    left, right = pair
    if bits is not None:
        points = [[list(point) for point in row] for row in right.points]
        points[1][1][2] += Fraction(1, 2**bits)
        right = eg.BezierPatch(points, right.weights)
    shapes = {"left": left, "right": disguise(right)}
    finding = only(shapes, "seams")
    if bits is None:
        assert finding.status == "proved"
        assert "folds" not in finding.message
    else:
        assert_is_a_crease(shapes, finding)


def strip(xs, y, z):
    return eg.BezierPatch([[(x, 0, 0), (x, y, z)] for x in xs])


def test_straight_edges_whose_parameters_are_related_by_no_formula():
    first = strip([0, 1, 5], 1, 0)
    assert only([first, strip([1, 4, 5, 9], -1, 0)], "seams").status == "proved"
    shapes = {"a": first, "b": strip([1, 4, 5, 9], -1, 1)}
    assert_is_a_crease(shapes, crease := only(shapes, "seams"))
    assert crease.witnesses[0]["degrees"] == 45


def test_edges_that_only_touch_or_nearly_coincide_are_no_seam():
    audit = eg.audit_model([strip([0, 1], 1, 0), strip([1, 2], -1, 0)])
    assert (audit.seams, audit.unshared_edges) == ({"shared": 0, "smooth": 0}, 8)
    lifted = eg.BezierPatch([[(x, 0, "1e-400"), (x, -1, 0)] for x in (0, 1)])
    assert findings([strip([0, 1], 1, 0), lifted], "seams") == []


@pytest.mark.parametrize(("z", "status"), [(0, "proved"), (1, "refuted")])
def test_a_doubled_row_has_a_limiting_plane(z, status):
    doubled = eg.BezierPatch([[(x, 0, 0), (x, 0, 0), (x, -1, z)] for x in (0, 1)])
    finding = only([strip([0, 1], 1, 0), doubled], "seams")
    assert (finding.status, "folds" in finding.message) == (status, False)


def test_a_fold_and_a_surface_with_no_plane_say_so():
    assert "folds back" in only([strip([0, 2], 1, 0), strip(["1/2", 1], 2, 0)], "seams").message
    line = eg.BezierPatch([[(0, 0, 0), (1, 0, 0)], [(1, 0, 0), (2, 0, 0)]])
    assert {finding.status for finding in findings([strip([0, 2], 1, 0), line], "seams")} == {"undecided"}


def test_a_tube_meets_itself():
    ring = [(1, 0), (1, 1), (-1, 1), (-1, -1), (1, -1), (1, 0)]
    finding = only({"tube": eg.BezierPatch([[(x, y, 0), (x, y, 1)] for x, y in ring])}, "seams")
    assert (finding.shapes, finding.status) == (("tube", "tube"), "proved")


@given(st.lists(exactly(2, st.tuples(small, st.integers(0, 2))), min_size=20, max_size=80))
def test_meeting_boxes(sides):
    boxes = [[(low, low + size) for low, size in box] for box in sides]
    pairs = combinations(enumerate(boxes), 2)
    expected = [(i, j) for (i, a), (j, b) in pairs if all(max(p[0], q[0]) <= min(p[1], q[1]) for p, q in zip(a, b))]
    assume(expected)
    assert BoxTree([list(zip(*box)) for box in boxes]).own_pairs() == expected
