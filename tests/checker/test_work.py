"""Ordinary certificates take little work, and short ones that ask for hours are refused before it starts."""

import json
import math
import random

import pytest

import exactgeo as eg
from exactgeo.checker import work
from tests.checker.certificates import bezier, certificate, formula, point, surface
from tests.support import cases


def allow(monkeypatch, seconds):
    """Limit the estimated work, which unlike a clock gives the same result on every run."""
    monkeypatch.setattr(work, "WORK_FOR_ANY_CERTIFICATE", seconds * 10**9)
    monkeypatch.setattr(work, "WORK_PER_CHARACTER", 0)


def test_an_outline_of_forty_cubics(monkeypatch):
    polar = [(300 + 20 * math.sin(5 * k), math.tau * k / 120) for k in (*range(120), 0)]
    ring = [[round(r * f(angle) * 65536) / 65536 for f in (math.cos, math.sin)] for r, angle in polar]
    proof = eg.self_intersections(eg.Path([eg.Bezier(ring[i : i + 4]) for i in range(0, 120, 3)])).certificate()
    allow(monkeypatch, 0.5)
    assert "2 listed pair(s) of parameters and along 1 overlap(s)" in eg.check(proof)
    allow(monkeypatch, 0.005)
    with pytest.raises(eg.CertificateError, match="too large to check"):
        eg.check(proof)


def test_a_nearest_point_of_high_degree(monkeypatch):
    curve = eg.Bezier([(1, y) for y in (-1, -1, "-1/5", 1, "1/7", -1, -1)], [2, 2, 2, 2, "7/5", 1, 1])
    proof = eg.nearest(curve, ("1/2", 1)).certificate()
    allow(monkeypatch, 0.5)
    assert eg.check(proof)


def test_curves_of_high_degree_that_miss_need_no_resultant(monkeypatch):
    a, b = (bezier(*[(k, k + lift + math.sin(k) / 3) for k in range(26)]) for lift in (0, 3))
    allow(monkeypatch, 0.5)
    assert eg.check(certificate("crossings", [a, b], crossings=[], overlaps=[]))


def tangle(seed):
    draw = random.Random(seed)
    return bezier((0, 0), *[(draw.randrange(999), draw.randrange(999)) for _ in range(70)])


HUGE = surface("u, v, u^4000*v^4000", (0, 1), (0, 1))
TOO_LARGE = {
    "substituting the shape": cases("slow_certificate"),
    "irreducibility": certificate(
        "equation",
        [formula("t, t^900", 0, 1)],
        {"origin": [0, 1], "direction": [1, 1], "prime": 101},
        polynomial="x^900 - y",
    ),
    "the ray": certificate(
        "ray",
        [{"type": "hypersurface", "polynomial": "x^9999 + y", "dimension": 2}],
        polynomial="x^9999 + y",
        origin=[1, "1/3"],
        direction=["1/7", 1],
        hits=[],
    ),
    "exponent": certificate("same_map", [bezier(*[("1e99999", "3e-99999")] * 4)] * 2, holds=True),
    "a resultant": certificate("crossings", [tangle(1), tangle(2)], crossings=[], overlaps=[]),
    "a control net": certificate("same_map", [HUGE, HUGE], holds=True),
    "net makes": certificate("clearance", [formula("t, t^90000", 0, 1), point(0, 0)], by=0, separated=True),
}


@pytest.mark.parametrize("cause", TOO_LARGE)
def test_a_short_certificate_cannot_ask_for_hours(cause):
    with pytest.raises(eg.CertificateError, match=f"{cause}.*too large to check"):
        eg.check(json.dumps(TOO_LARGE[cause]))


def test_a_longer_certificate_may_take_longer(monkeypatch):
    proof = eg.Hypersurface("x^2 + y^2 - 1").certificate([(k, 1) for k in range(100)])
    monkeypatch.setattr(work, "WORK_FOR_ANY_CERTIFICATE", 0)
    assert eg.check(proof)
