"""The cases of degenerate_curves.json on crossings, nearest points and winding numbers."""

from fractions import Fraction

import pytest

import exactgeo as eg
from tests.support import cases


def of_kind(kind):
    chosen = [case for case in cases("degenerate_curves") if case["kind"] == kind]
    return pytest.mark.parametrize("case", chosen, ids=lambda case: case["name"])


def assert_matches(number, expected, name):
    assert float(number) == float(expected[name])
    assert abs(number.enclose("1e-30").lower - Fraction(expected[name])) < Fraction(1, 10**22)
    if f"{name}_exact" in expected:
        assert number == Fraction(expected[f"{name}_exact"])
    if f"{name}_minpoly" in expected:
        assert number.polynomial.terms == {(k,): int(c) for k, c in enumerate(expected[f"{name}_minpoly"]) if int(c)}


@of_kind("intersect")
def test_crossings(case):
    found, expected = eg.intersect(*map(eg.from_json, case["inputs"])), case["expected"]
    assert len(found.crossings) == len(expected["intersections"])
    for crossing, known in zip(found.crossings, expected["intersections"]):
        assert [float(x) for x in crossing.point] == [float(x) for x in known["point"]]
        assert_matches(crossing.s, known, "s")
        assert_matches(crossing.t, known, "t")
        assert (crossing.tangent, crossing.multiplicity) == (known["tangent"], known["multiplicity"])
    ranges = [tuple(map(Fraction, expected[name])) for name in ("s_interval", "t_interval") if expected["overlap"]]
    assert [ends for overlap in found.overlaps for ends in (overlap.s, overlap.t)] == ranges
    assert eg.check(found.certificate())


@of_kind("nearest")
def test_nearest_points(case):
    found, expected = eg.nearest(*map(eg.from_json, case["inputs"])), case["expected"]
    assert found.squared_distance == Fraction(expected["distance_squared_exact"])
    assert len(found.parameters) == len(expected.get("minimizers", ()))
    for t, known in zip(found.parameters, expected.get("minimizers", ())):
        assert_matches(t, known, "t")
    assert found.intervals == ((tuple(map(Fraction, expected["interval"])),) if "interval" in expected else ())
    assert eg.check(found.certificate())


@of_kind("winding")
def test_winding_numbers(case):
    *segments, point = map(eg.from_json, case["inputs"])
    path, expected = eg.Path(segments), case["expected"]
    found = eg.classify(path, point)
    assert {"location": found.location, "winding": found.winding} == expected
    assert eg.batch.classify(path, [point]).windings.tolist() == [expected["winding"] or 0]
    assert eg.check(found.certificate())
