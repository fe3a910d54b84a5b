"""The kinds "surface_crossings" and "hits": true claims pass, and false ones within 10⁻⁴⁰ of them do not."""

from fractions import Fraction
from random import Random

import pytest

import exactgeo as eg
from tests.checker.test_forgeries import HAIR, changed
from tests.kernels.test_hits import wavy
from tests.queries.curves import polyline
from tests.queries.intersection.test_curve_surface import BOWL, CONE, FLOOR, HALF, ROOF, curve
from tests.queries.intersection.test_rays import STEPS, TUBE, in_two

SQUARE = "1 + u^2 + v^2"
SPHERE = eg.Parametric([f"2*u/({SQUARE})", f"2*v/({SQUARE})", f"1 - 2/({SQUARE})"], "u v", [(-2, 2), (-2, 2)])
RIDGES = in_two(eg.BezierPatch([[(i, j, (i * j + i) % 3) for j in range(3)] for i in range(3)]))


@pytest.mark.parametrize(
    ("a", "b", "count"),
    [
        (curve("t", "1/3", "1/2 + t^3/9"), BOWL, 2),
        (BOWL, curve("t", "t^2", "-1e-40"), 0),
        (curve("1", "1", "t"), FLOOR, 1),
        (curve("t", "0", "0"), BOWL, 1),
        (curve("t", "0", "1e-40"), BOWL, 2),
        (curve("0", "1/2", "t", domain=(0, 2)), ROOF, 1),
        (eg.Bezier([(1, "1/3", -1), (1, 2, 1), (1, 1, 3)]), RIDGES, 1),
        (polyline((HALF, HALF, 0), (1, 0, 1), (0, 0, 1), (HALF, HALF, 0)), FLOOR, 2),
        (curve("2*t", "1/3", "t/5"), SPHERE, 2),
        (eg.Bezier([("1.1", "1.2", -1), (2, 1, 0), ("1.3", "1.7", 1)]), wavy(Random(0), 3, 4), 1),
    ],
)
def test_a_curve_against_a_surface(a, b, count):
    proof = eg.intersect(a, b).certificate()
    assert f"at the {count} listed" in eg.check(proof)
    listed = proof["claim"]["crossings"]
    for wrong in (listed[1:], listed + listed[:1]) if listed else ():
        with pytest.raises(eg.CertificateError):
            eg.check(changed(proof, crossings=wrong))


@pytest.mark.parametrize(
    ("shape", "origin", "direction", "count", "firsts"),
    [
        (BOWL, (-2, "1/3", "1/2"), (1, 0, 0), 2, 1),
        (BOWL, (-2, 0, 0), (1, 0, 0), 1, 1),
        (FLOOR, (HALF, HALF, 0), (0, 0, 1), 1, 1),
        (TUBE, (2, 0, HALF), (-1, 0, 0), 3, 2),
        (eg.Bezier([(0, 0), (1, 2), (2, 0)]), (-1, HALF), (1, 0), 2, 1),
        (eg.Hypersurface("x^2 + y^2 - 2"), (-2, 0), (1, 0), 2, 2),
    ],
)
def test_hits_and_the_first(shape, origin, direction, count, firsts):
    assert f"at the {count} listed" in eg.check(eg.hits(shape, origin, direction).certificate())
    assert f"at the {firsts} listed" in eg.check(eg.first_hit(shape, origin, direction).certificate())


def test_a_miss_and_a_ray_along_a_curve():
    assert "at the 0 listed" in eg.check(eg.hits(FLOOR, (0, 0, 1), (0, 0, 1)).certificate())
    assert "along 1 overlap" in eg.check(eg.hits(STEPS, (-1, 0), (1, 0)).certificate())


@pytest.mark.parametrize(
    ("shape", "origin", "direction", "step"),
    [
        (BOWL, (-2, 0, 0), (1, 0, 0), (0, 0, 1)),  # A tangent becomes a secant,
        (BOWL, (-2, 0, 0), (1, 0, 0), (0, 0, -1)),  # or misses.
        (BOWL, (-2, 0, -HAIR / 2), (1, 0, 0), (0, 0, 1)),  # A miss becomes a secant.
        (FLOOR, (1, HALF, 1), (0, 0, -1), (1, 0, 0)),  # A hit leaves by an edge,
        (FLOOR, (1 - HAIR / 2, HALF, 1), (0, 0, -1), (1, 0, 0)),
        (FLOOR, (1 + HAIR, HALF, 1), (0, 0, -1), (-1, 0, 0)),  # or comes onto one,
        (FLOOR, (HALF, HALF, 0), (0, 0, 1), (0, 0, 1)),  # or falls behind the origin.
        (ROOF, (-1, HALF, 1), (1, 0, 0), (0, 0, -1)),  # A touch on a crease becomes two hits.
    ],
)
def test_a_ray_that_is_moved_by_a_hair(shape, origin, direction, step):
    proof = eg.hits(shape, origin, direction).certificate()
    assert eg.check(proof)
    with pytest.raises(eg.CertificateError):
        eg.check(changed(proof, origin=[str(x + HAIR * each) for x, each in zip(origin, step)]))


def test_a_box_must_hold_just_one_meeting():
    proof = eg.intersect(curve("t", "1/3", "1/2"), BOWL).certificate()
    first, second = (each["box"] for each in proof["claim"]["crossings"])
    beside = [[first[0][1], str(Fraction(first[0][1]) + HAIR)], *first[1:]]
    both = [[a[0], b[1]] for a, b in zip(first, second)]
    for boxes in ([beside, second], [both], [first, first], [[side[::-1] for side in first], second]):
        with pytest.raises(eg.CertificateError):
            eg.check(changed(proof, crossings=[{"box": box} for box in boxes]))


def test_a_first_hit_is_not_passed_off_as_all():
    proof = eg.first_hit(BOWL, (-2, "1/3", HALF), (1, 0, 0)).certificate()
    assert "up to the listed t" in eg.check(proof)
    for claim in ({"complete": True}, {"until": 9}, {"until": 0}, {"direction": [0, 0, 0]}, {"overlaps": []}):
        with pytest.raises(eg.CertificateError):
            eg.check(changed(proof, **claim))


def test_a_ray_that_lies_in_a_surface_is_no_miss():
    proof = eg.hits(FLOOR, (-1, HALF, HAIR), (1, 0, 0)).certificate()
    with pytest.raises(eg.CertificateError):
        eg.check(changed(proof, origin=[-1, "1/2", 0]))


@pytest.mark.parametrize(
    ("a", "b", "cause"),
    [
        (curve("t", "0", "1"), CONE, "collapsed edge"),
        (curve("t", "0", "-t^2"), BOWL, "tangency"),
        (curve("t", "0", "0"), eg.Hypersurface("x + z"), "rational surface"),
        (curve("1/2", "1/2", "t"), FLOOR.restrict(u=(0, eg.Algebraic("sqrt(1/2)"))), "TrimmedSurface"),
    ],
)
def test_what_has_no_certificate(a, b, cause):
    with pytest.raises(eg.InputError, match=cause):
        eg.intersect(a, b).certificate()
