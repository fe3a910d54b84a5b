"""Queries on hatching and toolpaths: the answers are right, and the pairs that are looked at are few."""

import pickle
import random
from fractions import Fraction

import pytest

import exactgeo as eg
from exactgeo.kernels import crossings
from exactgeo.queries.distance import candidates
from exactgeo.queries.distance.bodies import read_pair
from exactgeo.queries.regions import winding
from tests.kernels.worst_case import calls_of
from tests.queries.toolpaths import hatching, polyline, strips, zigzag

HALF = Fraction(1, 2)


def test_an_infill_is_simple_by_few_pairs(monkeypatch):
    monkeypatch.setattr(crossings.SCREEN, "run", crossings.kernel())
    calls = calls_of(monkeypatch, crossings.SCREEN, "run")
    assert not eg.self_intersections(polyline(zigzag(2000)))
    assert sum(len(pairs) for _, _, pairs, _ in calls) < 4000


def test_every_crossing_and_touch_of_a_hatching_is_found():
    path = eg.Path([*hatching(300).segments, eg.Bezier([(-1, HALF), (400, HALF)]), eg.Bezier([(0, 300), (310, 300)])])
    points = [crossing.point for crossing in eg.self_intersections(path).crossings]
    assert sorted(points) == sorted([(k + HALF, HALF) for k in range(300)] + [(k, 300) for k in range(300, 311)])
    assert len(eg.intersect(hatching(300), hatching(300, 290)).overlaps) == 10


def test_the_audit_of_an_infill_with_an_arc_looks_at_few_pairs(monkeypatch):
    monkeypatch.setattr(crossings.SCREEN, "run", crossings.kernel())
    calls = calls_of(monkeypatch, crossings.SCREEN, "run")
    arc = eg.Parametric(["cos(t) - 9", "sin(t)"], domain=(0, 1))
    findings = eg.audit_model(eg.Path([*polyline(zigzag(120)).segments, arc])).findings
    assert [each.status for each in findings if each.check == "simple"] == ["proved"]
    assert 0 < sum(len(pairs) for _, _, pairs, _ in calls) < 12 * 120


@pytest.mark.parametrize(("lines", "tol"), [(800, "1e-10"), (40, "1e-30")])
def test_the_distance_between_hatchings(lines, tol):
    nudged = Fraction(1, 4)
    a, b = hatching(lines), [*hatching(lines, HALF).segments, eg.Bezier([(7 + nudged, 0), (9 + nudged, 2)])]
    found = eg.distance(a, b, tol=tol)
    assert found.lower**2 <= nudged**2 / 2 <= found.upper**2
    assert found.upper - found.lower <= Fraction(tol)
    assert found.indices == (None, lines)
    assert sum((p - q) ** 2 for p, q in zip(*found.points)) <= found.upper**2
    assert pickle.loads(pickle.dumps(found)) == found


def test_clearance_is_exact_at_the_threshold_of_a_hatching(monkeypatch):
    monkeypatch.setattr("exactgeo.queries.distance.queries.BEYOND_KERNEL", 0)
    calls = calls_of(monkeypatch, candidates, "_near_parts")
    a, b = hatching(40, 0, Fraction(3, 4)), hatching(40, HALF, Fraction(3, 4))
    assert eg.separated(a, b, "0.39999999999999999999999")
    assert not eg.collide(a, b)
    p, q = eg.separated(a, b, "0.4").witness.points
    assert sum((x - y) ** 2 for x, y in zip(p, q)) == Fraction(4, 25)
    touching = [*b.segments, eg.Bezier([(8, 4), (Fraction(41, 5), 4)])]
    assert eg.collide(a, touching).witness.points == ((8, 4), (8, 4))
    assert eg.distance(a, touching).lower == 0
    assert len(calls) == 5


def test_an_undecided_pair_gives_bounds_for_the_whole():
    def doubt(pair):
        raise eg.UndecidedError("too near", eg.Interval(next(lowers), 2))

    lowers, bodies = iter([1, HALF, *[1] * 99]), read_pair(hatching(9), hatching(9, HALF))
    with pytest.raises(eg.UndecidedError) as caught:
        candidates.first_witness(bodies, Fraction(1), doubt)
    assert caught.value.bounds == eg.Interval(HALF, 2)


def test_the_area_of_diagonal_strips_looks_at_few_spans(monkeypatch):
    calls = calls_of(monkeypatch, winding, "_span_changes")
    assert eg.area(strips(800)) == 200 * 400
    assert len(calls) < 2000


@pytest.mark.parametrize("seed", range(4))
def test_the_strip_tree_gives_the_winding_numbers_that_every_span_does(seed, monkeypatch):
    draw = random.Random(seed)

    def walk(steps):
        corners = [(draw.randint(-9, 9), draw.randint(-9, 9))]
        for _ in range(steps):
            corners.append(tuple(x + draw.randint(-2, 2) for x in corners[-1]))
        return [*corners, corners[0]]

    path = polyline(*(walk(draw.choice([2, 9, 70])) for _ in range(12)))
    points = [(Fraction(draw.randint(-45, 45), 3), Fraction(draw.randint(-30, 30), 2)) for _ in range(150)]
    monkeypatch.setattr(winding, "_FEW_MET", 10**9)
    expected = [eg.classify(path, point) for point in points]
    monkeypatch.setattr(winding, "_FEW_MET", 0)
    assert [eg.classify(path, point) for point in points] == expected
    assert len({each.winding for each in expected}) > 2
