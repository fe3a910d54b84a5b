import math
import os
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.algebra.reals.ball_arrays import Balls, convolution
from exactgeo.brep.ball_nets import spline_patches
from exactgeo.brep.edge_curves import Line
from exactgeo.brep.gaps import gaps_of
from exactgeo.brep.solid import Solid
from exactgeo.brep.topology import Edge, Face, Loop, Part, Shell, Use, Vertex
from exactgeo.shapes.conics import Conic
from exactgeo.shapes.nurbs import as_nurbs
from exactgeo.shapes.open_conics import OpenConic
from tests.brep.built import BREAKS, FACTS, KERNEL_PARTS, SMALL_FILES, cube_model, kernel_solid, real_model

EXAMPLES = int(os.environ.get("EXACTGEO_EXAMPLES", 0))
ORIGIN, UP = (0, 0, 0), (0, 0, 1)


def exact(point):
    return tuple(map(Fraction, point))


def edge_on(surface, basis, start=None, end=None, same_sense=True):
    """Return the one edge of a solid that is only a face. A spline's vertices are its ends by default."""
    ends = [exact(given or own()) for given, own in ((start, lambda: basis.start), (end, lambda: basis.end))]
    first = Vertex("a", ends[0])
    edge = Edge("e", basis, first, first if ends[0] == ends[1] else Vertex("b", ends[1]), same_sense)
    face = Face("f", surface, True, (Loop("l", (Use(edge, True),)),))
    return Solid("s", Part("p", (Shell("s", (face,)),))).edges[0]


def segment(surface, start, end):
    return edge_on(surface, Line(exact(start), tuple(b - a for a, b in zip(exact(start), exact(end)))), start, end)


def circle(radius, height=0):
    return Conic.on_axes(exact((0, 0, height)), (1, 0, 0), (0, 1, 0), Fraction(radius), Fraction(radius))


def assert_is_tight(gap, truth):
    assert gap.lower <= truth <= gap.upper <= 2 * gap.lower


def test_a_cube_has_no_gap_but_at_a_moved_vertex(tmp_path):
    for edge in cube_model(tmp_path, BREAKS["vertex moved"]).solids["cube"].edges:
        if edge.end.name == "117":  # The edge follows the vertex along its own line.
            assert_is_tight(edge.gap, Fraction({"113": 5, "115": 4, "116": 3}[edge.start.name], 1000))
        else:
            assert edge.gap == eg.Interval(0, 0)


def test_reading_finds_no_gap(tmp_path):
    assert "_derived" not in vars(cube_model(tmp_path).solids["cube"].part)


RULED = eg.NURBSSurface((2, 1), ([0, 0, 0, 1, 2, 2, 2], [0, 0, 1, 1]), [[(x, x * x, 0), (x, 1, 3)] for x in range(4)])
PROFILE = as_nurbs(eg.Bezier([(3, 4, 0), (9, 0, 1), (2, 0, 2)]))


def exact_edges(step):
    """Edges that lie in their surfaces if the step is zero."""
    ring = circle(5, step), (3, 4, step), (-5, 0, step)
    return {
        "plane": lambda: edge_on(eg.Plane(ORIGIN, UP), *ring),
        "cylinder": lambda: edge_on(eg.Cylinder((step, 0, 0), UP, 5), *ring),
        "cone": lambda: edge_on(eg.Cone((0, 0, -10), UP, 0, "atan(1/2)"), *ring),
        "apex": lambda: segment(eg.Cone((0, 0, step), UP, 0, "atan(1/2)"), ORIGIN, (3, 4, 10)),
        "sphere": lambda: edge_on(eg.Sphere((0, 0, 12), 13), *ring),
        "torus": lambda: edge_on(eg.Torus((0, 0, 4), UP, 8, 5), *ring),
        "lemon": lambda: edge_on(eg.Torus((0, 0, 5), UP, 7, 13, sheet="inner"), *ring),
        "revolution": lambda: edge_on(eg.Revolution(PROFILE, ORIGIN, UP), *ring),
        "extrusion": lambda: edge_on(eg.Extrusion(PROFILE, (0, 1, 0)), PROFILE.transform(offset=(step, 7, 0))),
        "ruling": lambda: segment(RULED.transform(offset=(step, 0, 0)), RULED("1/3", 0), RULED("1/3", 1)),
        "border": lambda: edge_on(RULED, eg.NURBS(2, RULED.knots[0], [(x, x * x, step * (x == 1)) for x in range(4)])),
        "hyperbola": lambda: edge_on(
            eg.Plane((0, 0, step), UP),
            OpenConic(*map(exact, (ORIGIN, (4, 0, 0), (0, 4, 0))), True),
            (5, -3, 0),
            (4, 0, 0),
        ),
    }


@pytest.mark.parametrize("name", exact_edges(0))
def test_a_gap_is_zero_only_if_the_edge_is_exact(name):
    assert exact_edges(0)[name]().gap.upper == 0
    assert 0 < exact_edges(Fraction(1, 10**40))[name]().gap.upper < 1e-9
    wide = exact_edges(Fraction(1, 1000))[name]().gap
    assert 1e-5 < wide.upper <= 2 * wide.lower <= Fraction(1, 200)


def test_the_way_back_to_an_apex_or_a_pole_counts():
    assert_is_tight(segment(eg.Cone(ORIGIN, UP, 0, "pi/4"), ORIGIN, (3, 0, -4)).gap, 5)
    # These are on the other sheet's circle, or inside it.
    assert_is_tight(segment(eg.Torus(ORIGIN, UP, 3, 5, sheet="inner"), (0, 0, 4), (0, 0, 5)).gap, 1)
    assert_is_tight(segment(eg.Torus(ORIGIN, UP, 3, 5, sheet="outer"), (0, 0, 4), (0, 0, 3)).gap, 1)


@pytest.mark.parametrize("start", [(5, 0), (3, 4), (0, 5), (-4, 3), (-5, 0), (0, -5), (4, -3)])
def test_an_arc_is_the_one_that_its_sense_chooses(start):
    for end, sense in [((4, 3), True), ((4, 3), False), ((0, 5), True), ((3, 4), False), (start, True)]:
        edge = edge_on(eg.Plane((0, -5, 0), (0, 1, 0)), circle(5), (*start, 0), (*end, 0), sense)
        lower, upper = map(float, edge.unplaced.range)
        assert [round(5 * math.cos(t)) for t in (lower, upper)] == [start[0], end[0]][:: 1 if sense else -1]
        highest = 5 + 5 * np.sin(np.linspace(lower, upper, 999)).max()
        assert 0 < upper - lower < 6.3 and edge.gap.lower - 1e-3 <= highest <= edge.gap.upper <= 1.3 * highest


def test_an_edge_is_only_the_part_of_its_spline_between_its_vertices():
    loop = eg.NURBS.periodic(2, range(5), [(2, 0, 0), (0, 2, 0), (-2, 0, 0), (0, -2, 8)])
    floor, (a, b) = eg.Plane(ORIGIN, UP), (loop("1/3"), loop("2/3"))
    flat, round_about = edge_on(floor, loop, a, b), edge_on(floor, loop, a, b, False)
    assert (flat.unplaced.range, flat.gap.upper) == ((Fraction(1, 3), Fraction(2, 3)), 0)
    assert round_about.unplaced.extent.wraps and (round_about.curve.start, round_about.curve.end) == (a, b)
    assert_is_tight(round_about.gap, 6)


def test_a_small_part_far_away_keeps_its_precision():
    far = (10**9, 10**9, 10**9)
    curve = as_nurbs(eg.Bezier([ORIGIN, (1, 0, "2e-8"), (2, 0, 0)])).transform(offset=far)
    assert_is_tight(edge_on(eg.Plane(far, UP), curve).gap, Fraction("1e-8"))


def test_coordinates_beyond_doubles_are_refused():
    with pytest.raises(eg.InputError, match="beyond the range of doubles"):
        segment(eg.Sphere(ORIGIN, 1), ORIGIN, (10**400, 0, 0)).gap  # noqa: B018


SURFACES = [
    eg.Cylinder((1, 0, 0), (1, 2, 3), 2),
    eg.Cone((1, 0, 0), (1, 2, 3), 1, "0.4"),
    eg.Sphere((1, 0, 0), 2),
    eg.Torus(ORIGIN, (1, 2, 3), 3, 1),
    eg.Torus(ORIGIN, (1, 2, 3), 1, 3, sheet="outer"),
    eg.Revolution(PROFILE, ORIGIN, (0, 1, 9)),
    eg.Extrusion(eg.Parametric(["t", "t^2", "0"]), (0, 1, 2)),
    eg.NURBSSurface(
        (2, 3),
        ([0, 1, 2, 3, 4, 5, 6], [0, 0, 0, 0, "0.3", 1, 1, 1, 1]),
        [[(i + j / 4, j, (i * j) % 3) for j in range(5)] for i in range(4)],
        [[1 + (i + j) % 3 for j in range(5)] for i in range(4)],
    ),
]
shares = st.integers(0, 8).map(lambda k: Fraction(k, 8))


@pytest.mark.parametrize("surface", SURFACES, ids=lambda surface: type(surface).__name__)
@settings(max_examples=EXAMPLES or 2, deadline=None)
@given(start=st.tuples(shares, shares), end=st.tuples(shares, shares), count=st.sampled_from([4, 12]))
def test_gaps_hold_the_distances_of_points(surface, start, end, count):
    """The edge interpolates a path on the surface, as a kernel's does, and may cross knot lines or follow a border."""
    box = surface.domain if isinstance(surface, eg.NURBSSurface) else [(0, 1), (0, 1)]
    places = [[a + (b - a) * Fraction(k, count - 1) for a, b in zip(start, end)] for k in range(count)]
    points = [[float(x) for x in surface(*(a + (b - a) * t for t, (a, b) in zip(at, box)))] for at in places]
    curve = eg.NURBS.interpolate(range(count), points)
    gap = edge_on(surface, curve).gap
    near = surface.restrict((-2, 2), (-2, 2)) if isinstance(surface, eg.Extrusion) else surface
    for k in range(3):
        assert eg.distance(near, curve(Fraction(2 * k + 1, 6) * (count - 1)), tol="1e-10").lower <= gap.upper
    assert gap.upper <= max(2 * gap.lower, 1e-10 * math.dist(points[0], points[-1]), 1e-11)


@pytest.mark.parametrize("name", list(FACTS) if EXAMPLES else SMALL_FILES)
def test_real_gaps_are_those_that_were_sampled(name):
    parts, facts = {solid.part for solid in real_model(name).solids.values()}, FACTS[name]
    widest = max(facts["largest_edge_gap_mm"], facts["largest_vertex_gap_mm"]) / facts["millimetres_per_unit"]
    found = [(gaps_of(part).interval(k), gaps_of(part).floor) for part in parts for k in range(len(part.edges))]
    assert all(gap.upper <= max(2 * gap.lower, 1.01 * floor) for gap, floor in found)
    assert max((gap.lower for gap, _ in found), default=0) <= 1.05 * widest + 1e-13
    assert max((gap.upper for gap, _ in found), default=0) >= 0.99 * widest - 1e-13


@pytest.mark.parametrize("name", KERNEL_PARTS)
def test_a_kernel_keeps_near_its_tolerance(name):
    solid = kernel_solid(name)
    assert 0 < max(edge.gap.upper for edge in solid.edges) < 2 * solid.part.uncertainty


def test_a_splines_own_seam_and_poles_are_measured():
    def closures(slip):
        ring = [(1, 0), (1, 2), (-2, 2), (-2, -2), (1, -2), (1 + slip, 0)]
        points = [[(0, 0, 0), (x, y, 1), (slip * (k == 5), 0, 2)] for k, (x, y) in enumerate(ring)]
        surface = eg.NURBSSurface((5, 2), ([0] * 6 + [1] * 6, [0, 0, 0, 1, 1, 1]), points)
        part = Part("p", (Shell("s", (Face("f", surface, True, ()),)),))
        return {(each.axis, each.end): (each.lower, each.upper) for each in gaps_of(part).closures}

    assert closures(0) == dict.fromkeys([(0, None), (1, 0), (1, 1)], (0, 0))
    found = closures(Fraction(1, 10**6))
    assert found[1, 0] == (0, 0)
    assert all(0.9e-6 < lower <= 1e-6 <= upper < 1.1e-6 for lower, upper in (found[0, None], found[1, 1]))


def holds(balls, values):
    pairs = zip(balls.middle.flat, balls.radius.flat, values, strict=True)
    return all(abs(Fraction(middle) - value) <= radius < 1e-12 for middle, radius, value in pairs)


def test_patches_in_balls_hold_the_exact_ones():
    surface = SURFACES[-1]
    nets = spline_patches(surface, exact(ORIGIN))
    for patch, (i, j) in zip(surface.pieces(), np.ndindex(nets.middle.shape[3:]), strict=True):
        assert holds(nets[:, :, :3, i, j] / nets[:, :, 3:, i, j], [x for row in patch.points for p in row for x in p])


def test_a_product_covers_roundings_that_all_go_one_way():
    """Each small term is just under half a unit in the last place, and is lost."""
    terms = np.array([1.0, *[2.0**-53 * (1 - 2.0**-20)] * 40])
    product = convolution(Balls.around(terms, 0 * terms), Balls.around(np.ones(41), np.zeros(41)))
    assert holds(product[40:41], [sum(map(Fraction, terms))])
    wide = convolution(Balls.around(np.array([2.0]), np.array([1.0])), Balls.around(np.array([3.0]), np.array([1.0])))
    assert wide.upper[0] >= 12
