"""Level sets, passages and Hausdorff distances: sound evidence is accepted, and near forgeries are not."""

from copy import deepcopy
from fractions import Fraction

import pytest

import exactgeo as eg
from tests.queries.distance.scenes import bent_tube, sheet, tube
from tests.support import damaged_copies

ARCH, CHORD = eg.Bezier([(0, 0), (1, 2), (2, 0)]), eg.Bezier([(0, 0), (2, 0)])
HAIR = Fraction(1, 10**30)


def clearance(a, b, by, evidence, separated=True):
    inputs = [each.to_json() for each in (a, b)]
    claim = {"inputs": inputs, "by": str(by), "separated": separated}
    return {"format": "exactgeo.certificate", "version": 1, "kind": "clearance", "claim": claim, "evidence": evidence}


def levels(a, b, by, low, high, **gauge):
    halvings = [[] if isinstance(each, eg.Polytope) else [None] for each in (a, b)]
    step = {"origin": [0, 0, 0], "axis": [0, 0, 1], "inner": "a", "levels": [str(low), str(high)], "halvings": halvings}
    return clearance(a, b, by, {"subdivision": [{**step, **gauge}]})


def rejects(certificate, reason=None):
    with pytest.raises(eg.CertificateError, match=reason):
        eg.check(certificate)


@pytest.mark.parametrize(
    ("a", "b", "gauge"),
    [
        (tube(1), tube(2), {"slope": [1, 0]}),
        (sheet(1), sheet(2), {"slope": [0, 1]}),
        (bent_tube(1, 0), bent_tube(2, 0), {"ring": 0}),
        (bent_tube(1, 5), bent_tube(2, 5), {"ring": 5}),
        (bent_tube(10, -5).restrict(v=(0, "1/4")), bent_tube(11, -5).restrict(v=(0, "1/4")), {"ring": -5}),
    ],
)
def test_levels_are_sharp(a, b, gauge):
    low = 10 if gauge.get("ring", 0) < 0 else 1
    assert eg.check(levels(a, b, 1 - HAIR, low, low + 1, **gauge))
    rejects(levels(a, b, 1, low, low + 1, **gauge), "far enough")
    rejects(levels(a, b, 1, low - HAIR, low + 1, **gauge), "side")
    rejects(levels(a, b, 1, low, low + 1 + HAIR, **gauge), "side")
    rejects(levels(a, b, 1 - HAIR, low, low + 1, **gauge, inner="b"), "side")


def test_a_gauge_cannot_be_stretched_or_turned_inside_out():
    rejects(levels(tube(1), tube(2), "3/2", 2, 4, slope=[2, 0]), "far enough")
    rejects(levels(tube(1), tube(2), "3/2", 2, 4, slope=[1, 0], axis=[0, 0, 2]), "far enough")
    rejects(levels(tube(1), tube(2), 2, -1, 2, slope=[1, 0]), "side")
    rejects(levels(tube(1), tube(2), "1/2", 1, 2, slope=[-1, 0]), "negative")
    rejects(levels(bent_tube(1, 0), bent_tube(2, 0), 2, -1, 2, ring=0), "negative")
    rejects(levels(tube(1), tube(1), 0, 0, 0, slope=[0, 0]), "far enough")


def test_vertices_outside_a_tube_do_not_clear_their_polytope():
    rejects(levels(tube(1), eg.Polytope([(9, 0, 1), (-9, 1, 1)]), 1, 1, 9, slope=[1, 0]), "vertices")
    rejects(levels(eg.Polytope([(5, 0, 0), (-5, 0, 0)]), bent_tube(2, 5), 1, 0, 2, ring=5), "vertices")


def passage(line, directions, ends=(0, 1)):
    flat = eg.BezierPatch([[(1, 1, 0), (1, -1, 0)], [(-1, 1, 0), (-1, -1, 0)]])
    points = {"parts": [0, 0], "boxes": [[list(ends)], [[0, 1], [0, 1]]], "directions": directions}
    return clearance(eg.Bezier(line), flat, 0, {"points": points}, separated=False)


def test_a_passage_must_go_through():
    axes = [[0, 0, 1], [1, 0, 0], [0, 1, 0]]
    assert eg.check(passage([(0, 0, -1), (0, 0, HAIR)], axes))
    rejects(passage([(0, 0, -1), (0, 0, -HAIR)], axes), "cross")
    rejects(passage([(1 + HAIR, 0, -1), (1 + HAIR, 0, 1)], axes), "cross")
    rejects(passage([(0, 0, -2), (0, 0, -1)], axes, (0, 3)), "outside")
    rejects(passage([(0, 0, 5), (0, 0, 6)], axes[1:], (1, 1)))
    rejects(passage([(0, 0, -1), (0, 0, 1)], [[0, 0, 1], [1, 0, 0], [1, 0, 1]]), "span")


def changed(certificate, **claim):
    return {**certificate, "claim": {**certificate["claim"], **{k: str(x) for k, x in claim.items()}}}


def test_a_hausdorff_distance_cannot_be_moved_by_a_hair():
    certificate = eg.hausdorff(ARCH, CHORD).certificate()
    assert eg.check(certificate).startswith("the Hausdorff distance between the two inputs is from")
    rejects(changed(certificate, upper=1 - HAIR, lower=0), "side")
    rejects(changed(certificate, lower=1 + HAIR, upper=2), "separate")


def test_one_direction_does_not_pass_for_both():
    certificate = eg.hausdorff(CHORD, ARCH, directed=True).certificate()
    certificate["claim"]["directed"] = False
    rejects(certificate, "covers")
    certificate["evidence"]["covers"] *= 2
    rejects(certificate)


def test_a_cover_must_be_whole_and_stay_on_its_part():
    sound = eg.hausdorff(CHORD, eg.Bezier([(0, 0), (1, 0)]), directed=True).certificate()
    for to, path, reason in (("1/2", [0, 1], "do not cover"), ("1", [0, 2], "leaves")):
        forged = deepcopy(changed(sound, lower=0, upper="1/100"))
        forged["evidence"] |= {
            "subdivision": [],
            "covers": [[[{"to": to, "onto": 0, "path": [path], "halvings": [None]}]]],
        }
        rejects(forged, reason)


def is_true(kind, claim):
    a, b = map(eg.from_json, claim["inputs"])
    if kind == "clearance":
        return eg.separated(a, b, claim["by"]) == claim["separated"]
    found = eg.hausdorff(a, b, directed=claim["directed"], tol="1e-4")
    return eg.rational(claim["lower"]) <= found.upper and found.lower <= eg.rational(claim["upper"])


@pytest.mark.parametrize(
    "make",
    [
        lambda: levels(eg.Bezier([(1, 0, 0), (1, 0, 1)]), tube(2), "9/10", 1, 2, slope=[1, 0]),
        lambda: passage([(0, 0, -1), (0, 0, 1)], [[0, 0, 1], [1, 0, 0], [0, 1, 0]]),
        lambda: eg.hausdorff(ARCH, CHORD, tol="1/10", directed=True).certificate(),
    ],
)
def test_damage_is_rejected_or_leaves_a_true_claim(make):
    certificate = make()
    for path, copy in damaged_copies(certificate):
        try:
            eg.check(copy)
        except eg.CertificateError:
            continue
        assert copy["claim"] == certificate["claim"] or is_true(copy["kind"], copy["claim"]), path
