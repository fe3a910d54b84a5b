"""Points, rays and curves against elementary and swept surfaces: cases with known answers, and dense samples."""

import json
import pickle
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.algebra.reals.precision import working
from exactgeo.batch import framed as batch
from exactgeo.cli import main
from exactgeo.queries.distance.framed import signed_bounds
from exactgeo.shapes.piecewise.pieces import pieces_of

ZERO, X, Z = (0, 0, 0), (1, 0, 0), (0, 0, 1)
ORIGIN, AXIS = (1, "-0.5", "0.25"), (1, 2, 3)
PI = eg.Real("pi")
ARCH = eg.Bezier([(2, 0, 0), (4, 0, 1), (2, 0, 2)])
TWISTED = eg.NURBS(2, [0, 0, 0, 1, 2, 2, 2], [(2, 0, 0), (4, 0, 1), (3, 1, 2), (2, 0, 3)], [1, 2, 1, 1])
TUBE, BALL, RING = eg.Cylinder(ZERO, Z, 1), eg.Sphere(ZERO, 1), eg.Torus(ZERO, Z, 2, 1)
FUNNEL, VASE, WALL = eg.Cone(ZERO, Z, 1, "1/2"), eg.Revolution(ARCH, ZERO, Z), eg.Extrusion(ARCH, (0, 1, 0))
BOUNDED = [
    eg.Plane(ORIGIN, AXIS).restrict((-1, 2), (0, "pi")),
    eg.Cylinder(ORIGIN, AXIS, "1.5").restrict((-1, 3), (-1, 2)),
    eg.Cone(ORIGIN, AXIS, 1, "0.4").restrict(v=(None, 2)),
    eg.Cone(ORIGIN, AXIS, 1, "pi/6", left_handed=True).restrict(("pi/2", 5), (-1, 2)),
    eg.Sphere(ORIGIN, 2, axis=AXIS),
    eg.Sphere(ORIGIN, 2, axis=AXIS).restrict((0, 4), ("-1/2", None)),
    eg.Torus(ORIGIN, AXIS, 2, "0.75"),
    eg.Torus(ORIGIN, AXIS, 2, 1).restrict((1, 5), (-1, 3)),
    *(eg.Torus(ORIGIN, AXIS, 1, 2, sheet=sheet) for sheet in (None, "outer", "inner")),
    eg.Torus(ORIGIN, AXIS, 1, 2).restrict(u=(0, 2)),
    eg.Revolution(TWISTED, ZERO, (0, 1, 5)),
    eg.Revolution(ARCH, ZERO, (1, 0, 5)).restrict((1, 4), ("1/4", None)),
    eg.Extrusion(TWISTED, (-1, 3, 1), magnitude=2).restrict(v=(-1, 1)),
]
every = pytest.mark.parametrize("surface", BOUNDED, ids=lambda surface: type(surface).__name__)


def floats(values):
    return np.array([float(x) for x in values])


def side(surface, point):
    return signed_bounds(surface, point, Fraction(1, 10**10))[0]


def grid(surface, steps=40):
    """Points of each piece's formula, which the queries do not use."""
    with working(128):
        shares = [arb(k) / steps for k in range(steps + 1)]
        return np.array([[[floats(p.values(u, v)) for v in shares] for u in shares] for p in pieces_of(surface)])


def mesh_hits(points, origin, direction):
    """Return the t at which a ray meets the triangles of a grid."""
    found = []
    for a, b, c in ((points[:, :-1, :-1], points[:, 1:, :-1], points[:, :-1, 1:]),
                    (points[:, 1:, 1:], points[:, 1:, :-1], points[:, :-1, 1:])):  # fmt: skip
        normal, turn = np.cross(b - a, c - a), np.cross(origin - a, direction)
        with np.errstate(all="ignore"):
            scale = -1 / (normal @ direction)
            p, q = ((c - a) * turn).sum(-1) * scale, -((b - a) * turn).sum(-1) * scale
            t = ((origin - a) * normal).sum(-1) * scale
        found += t[(p > 0) & (q > 0) & (p + q < 1) & (t > 0)].tolist()
    return sorted(found)


@every
def test_answers_agree_with_a_fine_mesh(surface):
    points, random, agreed = grid(surface), Random(1), 0
    cloud = points.reshape(-1, 3)
    for _ in range(5):
        point = np.array([random.randint(-300, 300) / 64 for _ in range(3)])
        found, least = eg.nearest(surface, point), np.linalg.norm(cloud - point, axis=1).min()
        size, bounds = float(found.squared_distance) ** 0.5, eg.distance(point, surface)
        assert least - 0.08 <= size <= least + 1e-12 and bounds.lower - 1e-14 <= size <= bounds.upper + 1e-14
        assert np.linalg.norm(floats(surface(*found.parameters[0])) - point) == pytest.approx(size)
        assert bounds.upper - bounds.lower <= 1e-10

        direction = np.round((random.choice(cloud) - point) * 64 + 0.3) / 64 + 1 / 1024
        hits, rough = eg.hits(surface, point, direction), mesh_hits(points, point, direction)
        agreed += [float(hit.t) for hit in hits] == pytest.approx(rough, abs=0.05)
        for hit in hits:
            assert floats(surface(*hit.parameters)) == pytest.approx(point + float(hit.t) * direction)
    assert agreed >= 4  # A ray may graze the mesh.


@every
def test_a_curve_meets_it_where_its_points_are_on_it(surface):
    curve = eg.Bezier([(-3, -2, -1), (6, 1, 0), (0, 3, 4), (4, -2, 1)], [1, 2, 1, 1])
    points, path = grid(surface), np.array([floats(curve(Fraction(k, 40))) for k in range(41)])
    rough = sum(t < 1 for a, b in zip(path, path[1:]) for t in mesh_hits(points, a, b - a))  # noqa: RUF007
    found = eg.intersect(curve, surface)
    assert len(found.crossings) == rough and not found.overlaps
    for each in found.crossings:
        assert (each.tangent, each.multiplicity) == (False, 1)
        assert floats(surface(*each.t)) == pytest.approx(floats(curve(float(each.s))))
    assert len(eg.intersect(surface, curve).crossings) == rough


@every
def test_batches_agree_with_single_queries(surface):
    random, tol = np.random.default_rng(2), Fraction(1, 10**10)
    count = 3 if isinstance(surface, eg.Revolution | eg.Extrusion) else 25
    points, directions = np.round(random.uniform(-3, 3, (2, count, 3)) * 256) / 256
    signs, lowers, uppers = batch.measure(surface, points, tol, pytest.fail)
    firsts = eg.batch.first_hits(surface, points, directions)
    for point, direction, sign, lower, upper, early, late in zip(points, directions, signs, lowers, uppers, *firsts):
        assert sign == side(surface, point) and upper - lower < 1.1e-10
        assert Fraction(lower) ** 2 <= eg.nearest(surface, point).squared_distance <= Fraction(upper) ** 2
        hit = eg.first_hit(surface, point, direction)
        assert early == late == np.inf if hit is None else early <= hit.t <= late < early + 1.1e-10


@pytest.mark.parametrize("surface", BOUNDED[:11], ids=lambda surface: type(surface).__name__)
def test_the_filter_declines_points_that_were_rounded_onto_the_surface(surface):
    points, whole = grid(surface, 5)[:, 1:-1, 1:-1].reshape(-1, 3), surface.unrestricted()
    sides = [whole.side(point) for point in points]
    assert eg.batch.sides(surface, points).tolist() == sides and len(set(sides)) > 1
    _, lowers, uppers = batch.measure(surface, points, Fraction(1, 10**10), pytest.fail)
    assert not lowers.any() and uppers.max() < 1e-10


@given(st.fractions(-9, 9, max_denominator=9), st.fractions(-9, 9, max_denominator=9), st.integers(1, 900))
def test_any_step_off_a_torus_is_seen(s, t, bits):
    (a, b), (c, d) = (((1 - x * x) / (1 + x * x), 2 * x / (1 + x * x)) for x in (s, t))
    on, below, above = (
        ((2 + r * c) * a, (2 + r * c) * b, r * d) for r in (1, 1 - Fraction(1, 2**bits), 1 + Fraction(1, 2**bits))
    )
    (place,) = eg.locate(RING, on)
    assert RING(*place) == on and not eg.locate(RING, above)
    assert [side(RING, point) for point in (below, on, above)] == [-1, 0, 1]


def test_tangent_rays():
    tiny = Fraction(1, 10**60)
    assert [len(eg.hits(TUBE, (-5, 1 + step, 0), X)) for step in (-tiny, 0, tiny)] == [2, 1, 0]
    assert [len(eg.hits(RING, (-5, 0, 1 + step), X)) for step in (-tiny, 0, tiny)] == [4, 2, 0]
    assert [len(eg.hits(VASE, (3 + step, -5, 1), (0, 1, 0))) for step in (-tiny, 0, tiny)] == [2, 1, 0]
    for surface, line in ((RING, [(0, 0, 1), (5, 0, 1)]), (VASE, [(3, -1, 1), (3, 1, 1)])):
        (touch,) = eg.intersect(eg.Bezier(line), surface).crossings
        assert (touch.tangent, touch.multiplicity) == (True, 2)


def test_hits_are_inputs():
    for surface in (BOUNDED[1], BOUNDED[6], VASE, WALL):
        hit = eg.first_hit(surface, (5, 1, 1), (-2, "-0.5", "-0.25"))
        assert surface(*hit.parameters) == hit.point and eg.locate(surface, hit.point) == [hit.parameters]
        assert eg.distance(surface, hit.point).upper == 0 == side(surface, hit.point)
        assert pickle.loads(pickle.dumps(hit)) == hit and json.dumps(hit.to_json())
        assert eg.locate(surface.restrict(u=(hit.parameters[0], None)), hit.point)


def test_a_cone_has_one_nappe_and_a_transcendental_apex():
    (apex,) = found = eg.hits(FUNNEL, (0, 0, -9), Z)
    assert apex.t == 9 - 1 / eg.Real("tan(1/2)") and not found.is_finite
    assert not eg.hits(FUNNEL, (-9, 0, -5), X) and eg.locate(FUNNEL, (0, 1, 0)) == [(PI / 2, 0)]
    assert [hit.t for hit in eg.hits(FUNNEL, (-9, 0, 0), X)] == [8, 10]
    assert side(FUNNEL, (0, 0, -9)) == 1 and side(FUNNEL, (0, 0, 9)) == -1
    assert eg.distance(FUNNEL, FUNNEL(1, 2)).upper < 1e-10
    assert all(eg.locate(surface, surface(1, 2)) == [(1, 2)] for surface in (FUNNEL, TUBE))
    assert eg.batch.first_hits(FUNNEL, [(0, 0, -9)], [Z])[0][0] == pytest.approx(float(apex.t))
    with pytest.raises(eg.UndecidedError):
        FUNNEL.side((eg.Real("exp(log(2)) / 2"), 0, 0))


def test_rays_that_lie_in_a_surface():
    square = eg.Plane(ZERO, Z).restrict((0, 1), (0, "pi"))
    assert eg.hits(square, ("1/2", -1, 0), (0, 1, 0)).overlaps == ((1, 1 + PI),)
    assert [hit.parameters for hit in eg.hits(square, (-1, 1, 0), (1, -1, 0))] == [(0, 0)]
    assert eg.hits(TUBE, X, Z).overlaps == ((0, None),) and not eg.hits(TUBE.restrict(u=(1, 2)), X, Z)
    assert eg.hits(TUBE.restrict(v=(2, 3)), X, Z).overlaps == ((2, 3),)
    assert eg.hits(eg.Cone(ZERO, Z, 0, "pi/4"), (-1, 0, -1), (1, 0, 1)).overlaps == ((1, None),)
    assert eg.hits(WALL.restrict(v=(1, 2)), (3, 0, 1), (0, 1, 0)).overlaps == ((1, 2),)
    washer = eg.Revolution(eg.Bezier([(1, 0, 0), (2, 0, 0)]), ZERO, Z)
    assert eg.hits(washer, (-5, 0, 0), X).overlaps == ((3, 4), (6, 7))
    assert eg.hits(washer.restrict(u=(0, "pi/4")), (-5, 1, 0), X).overlaps == ((6, 5 + eg.Algebraic("sqrt(3)")),)
    flat = eg.Extrusion(eg.Bezier([ZERO, X]), Z).restrict(v=(0, "1/2"))
    assert eg.hits(flat, (-1, 0, -1), (1, 0, 1)).overlaps == ((1, 1.5),)
    with pytest.raises(eg.InputError, match="irrational border"):
        eg.hits(washer.restrict(u=(0, 1)), (-5, 1, 0), X)


def test_curves_that_lie_in_a_surface():
    quarter = eg.Bezier([(1, 0, 0), (1, 1, 0), (0, 1, 0)], [1, 1, 2])
    for surface in (TUBE, BALL, FUNNEL, eg.Torus(ZERO, Z, "3/4", "1/4")):
        (overlap,) = eg.intersect(quarter, surface).overlaps
        assert (overlap.s, overlap.t) == ((0, 1), ((0, 0), (PI / 2, 0)))
    (part,) = eg.intersect(quarter, TUBE.restrict(u=("pi/4", 1))).overlaps
    assert part.s[0] == eg.Algebraic("sqrt(2) - 1") and float(part.s[1]) == pytest.approx(np.tan(0.5))
    assert part.t == ((PI / 4, 0), (1, 0))
    assert [each.s for each in eg.intersect(ARCH, VASE).overlaps] == [(0, 1)]


def test_joints_and_creases():
    zigzag = eg.NURBS(1, [0, 0, 1, 2, 2], [(2, 0, 0), (1, 0, 1), (2, 0, 2)])
    (corner,) = eg.intersect(zigzag, TUBE).crossings
    assert (corner.s, corner.tangent) == (1, None)
    spool = eg.Revolution(zigzag, ZERO, Z)
    (crease,) = eg.intersect(eg.Bezier([(0, 0, 1), (3, 0, 1)]), spool).crossings
    assert (crease.t, crease.tangent) == ((0, 1), None)
    wedge = eg.Extrusion(eg.NURBS(1, [0, 0, 1, 2, 3, 3], [ZERO, (9, -1, 0), (9, 1, 0), ZERO]), Z)
    assert [side(wedge, point) for point in ((-1, 5, 0), (-1, -5, 0), (8, 0, 0), (10, 2, 0))] == [1, 1, -1, 1]


def test_nearest_points_that_are_not_alone():
    for surface, point, squared in ((BALL, ZERO, 1), (TUBE, Z, 1), (RING, (2, 0, 0), 1), (RING, ZERO, 1), (VASE, Z, 5)):
        found = eg.nearest(surface, point)
        assert found.squared_distance == squared and not found.is_finite
    assert eg.nearest(TUBE.restrict(u=(-1, 1)), (-2, 0, 0)).parameters == ((-1, 0), (1, 0))
    bead = eg.Revolution(eg.Bezier([(3, 0, 0), (3, 0, 1), (2, 0, 1)], [1, 1, 2]), ZERO, Z)
    assert not eg.nearest(bead, (0, 2, 0)).is_finite and side(bead, (0, 2, 0)) == -1
    assert [side(surface, ZERO) for surface in (BALL, TUBE, RING)] == [-1, -1, 1]


def test_signs_at_borders_and_poles():
    assert [side(TUBE.restrict(v=(0, 1)), (x, 0, 2)) for x in (0.5, 1, 2)] == [-1, None, 1]
    outer, inner = (eg.Torus(ZERO, Z, 3, 5, sheet=sheet) for sheet in ("outer", "inner"))
    assert (side(outer, (0, 0, 3)), side(inner, (0, 0, 5)), side(inner, ZERO)) == (-1, 1, -1)
    assert side(BALL.transform([(-1, 0, 0), (0, 1, 0), (0, 0, 1)]), (0, 0, 2)) == -1
    spike = eg.Revolution(eg.Bezier([(1, 0, 0), (0, 0, 5)]), ZERO, Z)
    assert side(spike, (-1, 0, 6)) == 1


def test_a_clearance_from_a_point_is_exact():
    assert [bool(eg.separated(TUBE, (3, 0, 0), by)) for by in ("1.99999999999999999999999", 2)] == [True, False]
    assert eg.collide(X, RING).witness.points == (X, X) and not eg.collide(RING, (1, 0, "1e-90"))


def test_normals_point_outward():
    assert eg.normal(BALL, 0, "pi/2") == Z and eg.normal(eg.Torus(ZERO, Z, 3, 5, sheet="inner"), 0, "pi") == (-1, 0, 0)


def test_commands(tmp_path, capsys):
    eg.write(path := str(tmp_path / "cone.json"), FUNNEL)
    for words, expected in (
        (["locate", path, "0,1,0"], "1.5707963"),
        (["nearest", path, "3,1,0"], "squared distance 3.6"),
        (["ray", path, "0,0,1", "1,0,0", "--first"], "t = 1.546302"),
        (["distance", path, "3,1,0"], "1.8975"),
    ):
        assert main(words) == 0 and expected in capsys.readouterr().out
        assert main([*words, "--json"]) == 0 and json.loads(capsys.readouterr().out)


def test_what_is_not_answered_is_refused():
    hoop = eg.Revolution(eg.Parametric(["3 + cos(t)", 0, "sin(t)"], domain=(0, 1)), ZERO, Z)
    for call, message in (
        (lambda: eg.first_hit(hoop, ZERO, X), "the swept curve: .*rational"),
        (lambda: eg.intersect(eg.Bezier([(0, 0), (1, 1)]), BALL), "one space"),
        (lambda: eg.first_hit(BALL, ZERO, ZERO), "direction is zero"),
        (lambda: eg.locate(BALL, X).certificate(), "no certificate"),
        (lambda: eg.distance(BALL, X).certificate(), "no certificate"),
        (lambda: eg.nearest(BALL, (1, 2)), "2 coordinates"),
    ):
        with pytest.raises(eg.InputError, match=message):
            call()


def test_results_have_pictures_and_json():
    figure = pytest.importorskip("matplotlib.figure")
    line, point = eg.Bezier([ZERO, (3, 1, 1)]), (3, 1, 1)
    for found in (eg.hits(FUNNEL, ZERO, point), eg.locate(TUBE, X), eg.nearest(TUBE, point), eg.distance(TUBE, point),
                  eg.intersect(line, FUNNEL)):  # fmt: skip
        assert eg.plot(found, figure.Figure()).lines and json.dumps(found.to_json()) and repr(found)
        assert found._repr_latex_() != "" and FUNNEL._repr_latex_() is None
        assert repr(pickle.loads(pickle.dumps(found))) == repr(found)
