from fractions import Fraction
from unittest import mock

import pytest
from hypothesis import assume, given, settings

import exactgeo as eg
from tests.queries.curves import inner, polyline
from tests.support import curves, patches, vectors

HALF = Fraction(1, 2)
FLOOR = eg.BezierPatch([[(0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 0)]])
BOWL = eg.Parametric(["u", "v", "u^2 + v^2"], "u v", [(-1, 1), (-1, 1)])
CONE = eg.BezierPatch([[(0, 0, 1)] * 3, [(1, 0, 0), (1, 1, 0), (0, 1, 0)]])
ROOF = eg.NURBSSurface(
    (1, 1), ([0, 0, 1, 2, 2], [0, 0, 1, 1]), [[(x, y, 1 - abs(x)) for y in (0, 1)] for x in (-1, 0, 1)]
)
fewer = settings(max_examples=settings().max_examples // 2)


def curve(*coordinates, domain=(-1, 1)):
    return eg.Parametric(coordinates, domain=domain)


@pytest.mark.parametrize(
    ("a", "b", "crossings", "overlaps"),
    [
        (curve("1/2", "1/4", "t"), FLOOR, [(0, (HALF, HALF / 2), False, 1)], []),
        (curve("1", "1", "t"), FLOOR, [(0, (1, 1), False, 1)], []),
        (curve("1 + 1e-40", "1", "t"), FLOOR, [], []),
        (curve("t", "0", "0"), BOWL, [(0, (0, 0), True, 2)], []),
        (curve("t", "0", "t^2 - t^5"), BOWL, [(0, (0, 0), True, 5)], []),
        (curve("t", "0", "-1e-40"), BOWL, [], []),
        (curve("t^2", "t^3", "-t^2"), BOWL, [(0, (0, 0), None, 2)], []),
        (curve("1/2", "1/2", "t^2 - 1/4"), FLOOR, [(s, (HALF, HALF), False, 1) for s in (-HALF, HALF)], []),
        (curve("2*t", "0", "4*t^2"), BOWL, [], [((-HALF, HALF), ((-1, 0), (1, 0)))]),
        (curve("t", "1/2", "0", domain=(-1, HALF)), FLOOR, [], [((0, HALF), ((0, HALF), (HALF, HALF)))]),
        (curve("t", "-t", "0"), FLOOR, [(0, (0, 0), True, None)], []),
        (curve("t", "0", "1"), CONE, [], [((0, 0), ((0, 0), (0, 1)))]),
        (curve("0", "1/2", "t", domain=(0, 2)), ROOF, [(1, (1, HALF), None, 1)], []),
        (curve("1/2", "1/2", "t"), ROOF, [(HALF, (3 * HALF, HALF), False, 1)], []),
        (polyline((-1, 0, 0), (0, 0, 1), (1, 0, 0)), ROOF, [], [((0, 2), ((0, 0), (2, 0)))]),
        (polyline((0, 0, 1), (HALF, 0, 0), (1, 0, 1)), FLOOR, [(1, (HALF, 0), None, 1)], []),
        (
            eg.Path([eg.Bezier([(0, 0, 0), (1, 0, 0)]), eg.Bezier([(1, 1, 0), (1, 1, 1)])]),
            FLOOR,
            [(1, (1, 1), False, 1)],
            [((0, 1), ((0, 0), (1, 0)))],
        ),
        (eg.Bezier([(1, 1, 0)]), FLOOR, [], [((0, 1), ((1, 1), (1, 1)))]),
        (curve("t", "0", "0"), eg.BezierPatch([[(0, 0, 0)], [(2, 0, 0)]]), [], [((0, 1), ((0, 0), (HALF, 0)))]),
    ],
)
def test_answers_known_by_construction(a, b, crossings, overlaps):
    found, swapped = eg.intersect(a, b), eg.intersect(b, a)
    assert [(c.s, c.t, c.tangent, c.multiplicity) for c in found.crossings] == crossings
    assert [(o.s, o.t) for o in found.overlaps] == overlaps
    assert {(c.t, c.s) for c in swapped.crossings} == {crossing[:2] for crossing in crossings}
    assert len(swapped.overlaps) == len(overlaps)


def test_a_node_of_a_curve_that_lies_in_the_surface():
    node = curve("t^2 - 1", "t^3 - t", "0", domain=(-3 * HALF, -HALF))
    wall = eg.Parametric(["u^2 - 1", "u^3 - u", "v"], "u v", [(HALF, 3 * HALF), (-1, 1)])
    assert [(c.s, c.t, c.tangent) for c in eg.intersect(node, wall).crossings] == [(-1, (1, 0), False)]


@fewer
@given(patch=patches(), shape=curves(3, (1, 2)), s=inner, u=inner, v=inner)
def test_a_planted_meeting_is_found_and_all_are_true(patch, shape, s, u, v):
    shape = eg.Bezier([[x + a - b for x, a, b in zip(p, patch(u, v), shape(s))] for p in shape.points], shape.weights)
    found = eg.intersect(shape, patch)
    assert (s, (u, v)) in [(c.s, c.t) for c in found.crossings] or any(o.s[0] <= s <= o.s[1] for o in found.overlaps)
    for crossing in found.crossings:
        assert list(map(float, patch(*map(float, crossing.t)))) == pytest.approx(
            list(map(float, crossing.point)), abs=1e-9
        )
    halves = eg.intersect(shape.insert_knot(u), patch)
    assert [(c.s, c.t) for c in halves.crossings] == [(c.s, c.t) for c in found.crossings]


@fewer
@given(patch=patches(), start=vectors(3), u=inner, v=inner)
def test_a_line_first_meets_a_patch_where_a_ray_does(patch, start, u, v):
    step = [2 * (a - b) for a, b in zip(patch(u, v), start)]
    assume(any(step))
    found = eg.intersect(eg.Bezier([start, [a + b for a, b in zip(start, step)]]), patch)
    assert min([c.s for c in found.crossings] + [o.s[0] for o in found.overlaps]) == eg.first_hit(patch, start, step).t


@fewer
@given(patch=patches(), u=inner)
def test_a_line_of_constant_parameter_lies_in_the_patch(patch, u):
    _, after = patch.split(u)
    assert [
        o.s for o in eg.intersect(eg.Bezier(after.points[0], after.weights and after.weights[0]), patch).overlaps
    ] == [(0, 1)]


@fewer
@given(patch=patches(), shape=curves(3, (1, 2)))
def test_subdivision_agrees_with_elimination(patch, shape):
    found = eg.intersect(shape, patch)
    rounded = [list(map(float, (c.s, *c.t))) for c in found.crossings]
    with (
        mock.patch("exactgeo.algebra.solvers.subdivision.simple_zeros", return_value=None),
        mock.patch("exactgeo.queries.intersection.curve_surface_filter.tables_of", return_value=None),
    ):
        exact = eg.intersect(shape, patch)
    assert (found, rounded) == (exact, [list(map(float, (c.s, *c.t))) for c in exact.crossings])


def test_ordinary_crossings_need_no_elimination():
    with mock.patch("exactgeo.queries.intersection.curve_surface_exact._Problem.solve", None):
        found = eg.intersect(curve("t", "3/8", "25/64"), BOWL)
        assert [list(map(float, c.t)) for c in found.crossings] == [[-0.5, 0.375], [0.5, 0.375]]


def test_what_is_refused():
    with pytest.raises(eg.InputError, match="lies in a surface"):
        eg.intersect(curve("t", "t", "0"), FLOOR).certificate()


def test_a_trim_curve_on_a_flat_bicubic():
    flat = eg.BezierPatch(
        [[(4 * i + i * j % 3, 4 * j + (i + j * j) % 2 + i * i * j % 3, 0) for j in range(4)] for i in range(4)]
    )
    assert [o.s for o in eg.intersect(eg.Bezier([(2, 2, 0), (5, 9, 0), (7, 1, 0), (10, 8, 0)]), flat).overlaps] == [
        (0, 1)
    ]
    leaving = eg.Bezier([(2, 2, 0), (5, 9, 0), (7, 1, 0), (20, 8, 0)])
    ((_, end),) = (o.s for o in eg.intersect(leaving, flat).overlaps)
    assert [c.s for c in eg.intersect(leaving, eg.Bezier(flat.points[-1])).crossings] == [end]


def test_a_formula_whose_weights_change_sign():
    square = "1 + u^2 + v^2"
    sphere = eg.Parametric([f"2*u/({square})", f"2*v/({square})", f"1 - 2/({square})"], "u v", [(-2, 2), (-2, 2)])
    assert [c.t for c in eg.intersect(curve("2*t", "0", "0"), sphere).crossings] == [(-1, 0), (1, 0)]
    with pytest.raises(eg.InputError, match="pole"):
        eg.intersect(curve("t", "0", "0"), eg.Parametric(["u", "v", "1/(3*u - 1)"], "u v", [(0, 1), (0, 1)]))
