"""The kind "branches", with true claims and with forgeries that are near the truth."""

import copy
import json
import random
from fractions import Fraction

import pytest

import exactgeo as eg
from tests.support import damaged_copies
from tests.surface_pairs import graph, random_pair, tube, waves

FLOOR = graph("0")


def proof(a, b=FLOOR):
    return json.loads(json.dumps(eg.intersect(a, b, tol=1).certificate()))


def assert_rejected(certificate, reason=None):
    with pytest.raises(eg.CertificateError, match=reason):
        eg.check(certificate)


def about(certificate, a):
    changed = copy.deepcopy(certificate)
    changed["claim"]["inputs"][0] = a.to_json()
    return changed


@pytest.mark.parametrize(
    "pair",
    [
        (graph("u - v"), FLOOR),
        (graph("u^2 + 1"), FLOOR),
        (graph("u^2 + v^2 - 1e-14"), FLOOR),
        random_pair(random.Random(3)),
        (waves(4, 1, 0), waves(3, 2, 1)),
        (tube(), graph("u/3 + 1/7", ((-2, 2), (-2, 2)))),
    ],
)
def test_the_checker_counts_as_we_do(pair):
    found = eg.intersect(*pair)
    closed = sum(branch.is_closed for branch in found.branches)
    assert f"{len(found.branches) - closed} open and {closed} closed" in eg.check(found.certificate())


def test_a_tiny_loop_is_not_passed_off_as_a_miss():
    miss, loop = (graph(f"u^2 + v^2 + {sign}1e-10") for sign in "+-")
    assert_rejected(about(proof(miss), loop), "not shown to be empty")
    assert_rejected(about(proof(miss), graph("u^2 + v^2")), "not shown to be empty")
    assert_rejected(about(proof(loop), miss))


def test_a_hyperbola_is_not_connected_the_other_way():
    assert_rejected(about(proof(graph("u^2 - 2*v^2 - 1e-6")), graph("u^2 - 2*v^2 + 1e-6")))


def test_an_arc_that_just_leaves_the_domain_is_not_one_branch():
    inside, outside = (graph(f"v + u^2/8 - 1 + {sign}1e-6") for sign in "+-")
    assert len(eg.intersect(outside, FLOOR).branches) == 2
    assert_rejected(about(proof(inside), outside))


def test_a_seam_must_be_closed():
    points = [[list(point) for point in row] for row in tube().points]
    points[-1][0][0] += Fraction(1, 10**40)
    torn = eg.NURBSSurface(tube().degrees, tube().knots, points, tube().weights)
    assert_rejected(about(proof(tube(), graph("u/3", ((-2, 2), (-2, 2)))), torn), "jumps")


def test_branches_are_not_dropped_split_joined_or_moved():
    true = proof(graph("u^2 + v^2 - 1/12 - u^3"))

    def forged(change):
        certificate = copy.deepcopy(true)
        change(certificate["claim"]["branches"], certificate["evidence"]["chains"])
        return certificate

    def split(branches, chains):
        branches.append({"is_closed": True, "boxes": [branches[1]["boxes"].pop()]})
        chains.append([chains[1].pop()])

    def move(branches, chains):
        side = branches[1]["boxes"][0][0]
        side[:] = [str(2 * Fraction(side[1]) - Fraction(side[0])), "1"]

    def open_loop(branches, chains):
        branches[1].update(is_closed=False, boxes=branches[1]["boxes"] + branches[1]["boxes"][:1])

    assert_rejected(forged(lambda branches, chains: (branches.pop(), chains.pop())), "each arc once")
    assert_rejected(forged(lambda branches, chains: (branches.append(branches[1]), chains.append(chains[1]))), "once")
    assert_rejected(forged(lambda branches, chains: branches[0].update(is_closed=True)), "joined")
    assert_rejected(forged(split), "joined")
    assert_rejected(forged(move), "pass through")
    assert_rejected(forged(open_loop), "goes on")


def test_damage_is_rejected_or_leaves_the_claim_true():
    true = proof(graph("u - v/3"))
    words, rejected = eg.check(true), 0
    for _, damaged in damaged_copies(true):
        try:
            assert eg.check(damaged) == words
        except eg.CertificateError:
            rejected += 1
    assert rejected > 500


@pytest.mark.parametrize(
    ("a", "b", "message"),
    [
        (graph("u^2 + v^2"), FLOOR, "tangent"),
        (FLOOR, FLOOR, "overlaps"),
        (graph("u"), eg.Plane((0, 0, 0), (0, 0, 1)), "elementary"),
    ],
)
def test_what_has_no_certificate(a, b, message):
    with pytest.raises(eg.InputError, match=message):
        eg.intersect(a, b, budget=2000).certificate()


def test_a_branch_is_not_joined_across_a_jump():
    """Each cell ends at the knot line, where the second half of the sheet is moved aside a little."""

    def sheet(jump):
        rows = [[(x, y + shift, y) for y in (-1, 1)] for x, shift in ((0, 0), (1, 0), (1, jump), (2, jump))]
        return eg.NURBSSurface((1, 1), ([0, 0, 1, 1, 2, 2], [0, 0, 1, 1]), rows)

    def forged(jump, reach):
        places = [[str(x), "1/2", str(Fraction(x + 1, 4)), "1/2"] for x in range(3)]
        cells = [
            {
                "frame": [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
                "hull": [[str(k - reach), str(k + 1 + reach)], *[["0", "1"]] * 3],
                "axis": 0,
                "ends": [{"near": near, "faces": [0]} for near in places[k : k + 2]],
            }
            for k in (0, 1)
        ]
        certificate = proof(sheet(0), eg.BezierPatch([[(x, y, 0) for y in (-1, 1)] for x in (-1, 3)]))
        certificate["evidence"] |= {"cells": [[0, "1"], *cells], "chains": [[0, 1]]}
        certificate["claim"]["branches"][0]["boxes"] = [[["-1", "3"]] * 4] * 3
        return about(certificate, sheet(jump))

    assert "1 open" in eg.check(forged(0, Fraction(1, 8)))
    assert_rejected(forged(Fraction(1, 10), Fraction(1, 8)), "jumps")
    assert_rejected(forged(Fraction(1, 10), 0), "hull stops")
