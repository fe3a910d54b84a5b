"""Curves that are not rational against surfaces, hypersurfaces and rays; and rational ones against such surfaces."""

import pickle
from fractions import Fraction

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo import Bezier, BezierPatch, Hypersurface, Parametric, Real
from tests.queries.intersection.test_irrational_curves import CIRCLE, FEW, LENS, QUARTER, SINE, curves, is_near, summary
from tests.shapes.test_algebraic_nets import CIRCLE as NURBS_CIRCLE

HELIX = Parametric(["cos(t)", "sin(t)", "t"], domain=(0, 7))
SADDLE = BezierPatch([[(-2, -2, 5), (-2, 2, -3)], [(2, -2, -3), (2, 2, 5)]])  # z = 1 + xy
RING = CIRCLE.transform([[1, 0], [0, 1], [0, 0]])
ABOUT_Y = [["cos(pi/9)", 0, "-sin(pi/9)"], [0, 1, 0], ["sin(pi/9)", 0, "cos(pi/9)"]]


def test_tangencies_joints_and_overlaps_with_a_hypersurface():
    top = Hypersurface("y - 1", dimension=2)
    assert summary(eg.intersect(NURBS_CIRCLE, top)) == ([(1, (), True, 2)], ())
    assert summary(eg.intersect(top, SINE)) == ([((), Real("pi/2"), True, 2)], ())
    assert summary(eg.intersect(LENS, Hypersurface("x - 2*y"))) == ([(0, (), None, 1), (1, (), None, 1)], ())
    assert eg.intersect(CIRCLE, Hypersurface("y^2 - (x - 1)^3")).crossings[0].tangent is None
    assert [o.s for o in eg.intersect(CIRCLE, eg.implicitize(QUARTER)).overlaps] == [(0, Real("2*pi"))]


@given(curve=curves, level=st.integers(-2, 2))
@FEW
def test_a_stretch_along_a_line_keeps_its_meetings(curve, level):
    line = Hypersurface(f"y - {level}", dimension=2)
    stretched = curve.transform([["sqrt(2)", 0], [0, 1]])
    assert summary(eg.intersect(stretched, line)) == summary(eg.intersect(curve, line))


def test_elementary_surfaces():
    (crossing,) = eg.intersect(eg.Sphere((0, 0, 0), 2), HELIX).crossings
    with mpmath.workdps(60):
        assert all(map(is_near, (crossing.t, *crossing.s), (mpmath.sqrt(3), mpmath.sqrt(3), mpmath.pi / 3)))
    assert [c.multiplicity for c in eg.intersect(eg.Path([RING]), eg.Sphere((2, 0, 0), 1)).crossings] == [2]
    cylinder = eg.Cylinder((0, 0, 0), (0, 0, 1), 1)
    assert [o.s for o in eg.intersect(HELIX, cylinder).overlaps] == [(0, 7)]
    assert not eg.intersect(HELIX, eg.Plane((0, 0, 1), (0, 0, 1)).restrict((-1, 0), (-1, 1)))
    assert not eg.intersect(HELIX, eg.Cone((0, 0, 9), (0, 0, 1), 0, "pi/4").transform(None, (0, 0, -1)))
    assert [float(c.s) for c in eg.intersect(HELIX, eg.Cone((0, 0, 3), (0, 0, 1), 0, "pi/4")).crossings] == [4]
    with pytest.raises(eg.UndecidedError, match="border"):
        eg.intersect(HELIX, cylinder.restrict(v=(0, 1)))


@pytest.mark.parametrize(
    "surface", [SADDLE, Parametric(["4*u - 2", "4*v - 2", "1 + (4*u - 2)*(4*v - 2)"], "u v", [(0, 1), (0, "sqrt(2)")])]
)
def test_a_helix_crosses_a_surface_where_mpmath_says(surface):
    (crossing,) = pickle.loads(pickle.dumps(eg.intersect(HELIX, surface))).crossings
    with mpmath.workdps(60):
        s = mpmath.findroot(lambda t: 1 + mpmath.sin(2 * t) / 2 - t, 1)
        assert all(map(is_near, (crossing.s, *crossing.t), (s, (mpmath.cos(s) + 2) / 4, (mpmath.sin(s) + 2) / 4)))


def test_crossings_with_a_patch_survive_a_rotation_by_20_degrees():
    curve = Bezier([(-1, -1, -2), (0, 1, 7), (1, "1/3", -2)])
    ours, theirs = eg.intersect(SADDLE.transform(ABOUT_Y), curve.transform(ABOUT_Y)), eg.intersect(SADDLE, curve)
    assert len(ours.crossings) == 2
    assert [list(map(float, (*c.s, c.t))) for c in ours.crossings] == [
        list(map(float, (*c.s, c.t))) for c in theirs.crossings
    ]


def test_a_crossing_by_an_end_is_seen_and_one_at_it_is_undecided():
    def raised(step):
        return HELIX.transform(None, (0, 0, 1 + step))

    flat = BezierPatch([[(-2, -2, 1), (-2, 2, 1)], [(2, -2, 1), (2, 2, 1)]])
    assert [len(eg.intersect(raised(Fraction(k, 10**6)), flat).crossings) for k in (-1, 1)] == [1, 0]
    with pytest.raises(eg.UndecidedError, match="an end or a border"):
        eg.intersect(raised(0), flat, budget=100)


def test_rays():
    assert [hit.point[0] for hit in eg.hits(SINE, (-1, 0), (1, 0))] == [0, Real("pi"), Real("2*pi")]
    assert eg.first_hit(NURBS_CIRCLE, (-30, 0), ("1/2", 0)).t == 58
    assert eg.first_hit(LENS, (1, -3), (0, -2)) is None
    assert eg.hits(eg.Path([QUARTER, Bezier([(0, 1), (-1, 1)])]), (3, 1), (-1, 0)).overlaps == ((3, 4),)
