"""The kinds "crossings", "nearest" and "winding", on false and damaged claims."""

import copy
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from tests.checker import certificates as written
from tests.queries.curves import grid_paths, polygon, polyline
from tests.support import damaged_copies

LOOP = eg.Bezier([(0, 0), (3, 2), (-1, 2), (2, 0)])
CUP = eg.Bezier([(0, 1), (1, -1), (2, 1)])
HOOK = polyline((0, 0), (2, 0), (2, 2), (1, 0))
AXIS = eg.Bezier([(0, 0), (3, 0)])
HALVES = ["0", "1/2"], ["1/2", "1"]
QUERIES = {"crossings": eg.intersect, "nearest": eg.nearest, "winding": eg.classify}
RESULTS = {
    "tangent": lambda: eg.intersect(CUP, polyline((0, 0), (2, 0), (1, 2))),
    "node": lambda: eg.intersect(LOOP, LOOP),
    "vertex on a side": lambda: eg.intersect(HOOK, HOOK),
    "fold": lambda: eg.intersect(*[eg.Bezier([(0, 0), (2, 0), (0, 0)])] * 2),
    "zigzag": lambda: eg.intersect(polyline((0, 0), (2, 0), (1, 0), (3, 0)), AXIS),
    "corner": lambda: eg.intersect(polyline((0, 1), (1, 0), (2, 1)), AXIS),
    "stop": lambda: eg.intersect(eg.Parametric(["1", "t^3"], domain=(-1, 1)), AXIS),
    "tie": lambda: eg.nearest(CUP, (1, 2)),
    "arc": lambda: eg.nearest(eg.Bezier([(1, 0), (1, 1), (0, 1)], [1, 1, 2]), (0, 0)),
    "inside": lambda: eg.classify(polygon((0, 0), (2, 1), (0, 2)), (1, 1)),
    "boundary": lambda: eg.classify(polygon((0, 0), (2, 2), (0, 2)), (1, 1)),
}


@pytest.mark.parametrize("name", RESULTS)
def test_no_listed_answer_can_be_left_out(name):
    sound = RESULTS[name]().certificate()
    assert eg.check(sound)
    for field in sound["claim"].keys() & {"crossings", "overlaps", "parameters", "intervals"}:
        for index in range(len(sound["claim"][field])):
            short = copy.deepcopy(sound)
            del short["claim"][field][index]
            with pytest.raises(eg.CertificateError):
                eg.check(short)


def meaning(claim):
    """Drop what may differ between true claims: the bounds on a root, and a tangent that is not stated."""
    if isinstance(claim, dict):
        return {
            key: meaning(value) for key, value in claim.items() if key not in ("inputs", "lower", "upper", "tangent")
        }
    return [meaning(each) for each in claim] if isinstance(claim, list) else claim


@pytest.mark.parametrize("name", ["tangent", "tie", "arc", "inside", "boundary"])
def test_a_damaged_certificate_is_rejected_or_still_true(name):
    accepted = []
    for _, damaged in damaged_copies(RESULTS[name]().certificate()):
        with suppress(eg.CertificateError):
            eg.check(damaged)
            accepted.append(damaged)
    for each in accepted:
        true = QUERIES[each["kind"]](*map(eg.from_json, each["claim"]["inputs"])).certificate()
        assert meaning(each["claim"]) == meaning(true["claim"])


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        ("tangent", lambda claim: claim["crossings"][0].update(tangent=False), "tangents are not as listed"),
        (
            "tangent",
            lambda claim: claim["overlaps"].append({"s": ["0", "1/2"], "t": ["0", "1/2"]}),
            "not one connected",
        ),
        (
            "fold",
            lambda claim: claim["inputs"][1]["points"][1].__setitem__(1, "1"),
            "not one connected",
        ),
        ("node", lambda claim: claim["crossings"].append({"s": "1/2", "t": "1/2", "tangent": None}), "on an overlap"),
        ("node", lambda claim: claim["overlaps"].extend(claim["overlaps"]), "overlap is repeated"),
        ("node", lambda claim: claim.update(overlaps=[{"s": ends, "t": ends} for ends in HALVES]), "not one connected"),
        ("zigzag", lambda claim: claim.update(overlaps=[{"s": ["0", "3"], "t": ["0", "1"]}]), "not one connected"),
        ("corner", lambda claim: claim["crossings"][0].update(tangent=False), "tangents are not as listed"),
        ("stop", lambda claim: claim["crossings"][0].update(tangent=True), "tangents are not as listed"),
        ("tie", lambda claim: claim.update(squared_distance="4", parameters=["1/2"]), "comes nearer"),
        ("inside", lambda claim: claim.update(winding=-1), "winding number is wrong"),
    ],
)
def test_false_claims_are_rejected(name, change, reason):
    certificate = RESULTS[name]().certificate()
    change(certificate["claim"])
    with pytest.raises(eg.CertificateError, match=reason):
        eg.check(certificate)


def overlaps(*ends):
    return [{"s": written.texts(each[:2]), "t": written.texts(each[2:])} for each in ends]


def test_a_path_that_touches_itself_at_a_vertex_is_not_simple():
    proof = eg.self_intersections(polyline((-1, 0), (0, 0), (0, 1), (1, 0), (0, 0), (0, -1))).certificate()
    assert eg.check(proof)
    proof["claim"]["crossings"] = []
    with pytest.raises(eg.CertificateError, match="crossing is not listed"):
        eg.check(proof)


def test_a_side_that_is_traced_twice_does_not_hide_in_the_diagonal():
    proof = eg.self_intersections(polyline((0, 0), (4, 0), (2, 2), (0, 0), (4, 0), starts=[0])).certificate()
    assert eg.check(proof)
    proof["claim"]["overlaps"] = overlaps((0, 4, 0, 4))
    with pytest.raises(eg.CertificateError, match="overlap is not listed"):
        eg.check(proof)


def test_loops_in_another_order_are_not_one_curve():
    up, down = [(1, 2), (-1, 3), (0, 0)], [(2, -3), (-1, -4), (0, 0)]
    a, b = (polyline((-5, 0), (0, 0), *loops, (5, 1), starts=[0]) for loops in (up + down, down + up))
    proof = eg.intersect(a, b).certificate()
    assert eg.check(proof)
    proof["claim"]["overlaps"] = overlaps((0, 8, 0, 8))
    with pytest.raises(eg.CertificateError, match="not one connected"):
        eg.check(proof)


SQUARE, FOLD = written.formula("t^2, 0", -1, 1), written.formula("4*t^3 - 3*t, 0", -1, 1)
BROKEN = written.path(written.bezier((0, 0), (1, 0)), written.bezier((2, 0), (3, 0)))


@pytest.mark.parametrize(
    ("curve", "true", "false"),
    [
        # Two chains cross where both curves turn back, and neither turns there.
        (SQUARE, [(-1, 1, -1, 1), (-1, 1, 1, -1)], [(-1, 1, -1, -1), (-1, 1, 1, 1)]),
        # Beside the diagonal lies an ellipse, of four monotone arcs. Two of them rise, within the diagonal's ranges.
        (
            FOLD,
            [
                (-1, 1, -1, 1),
                (-1, "-1/2", "1/2", 1),
                ("1/2", 1, -1, "-1/2"),
                ("-1/2", 1, 1, "-1/2"),
                (-1, "1/2", "1/2", -1),
            ],
            [(-1, 1, -1, 1), ("-1/2", 1, 1, "-1/2"), (-1, "1/2", "1/2", -1)],
        ),
        (BROKEN, [(0, 1, 0, 1), (1, 2, 1, 2)], [(0, 2, 0, 2)]),
    ],
)
def test_chains_known_by_construction(curve, true, false):
    for inputs in ([curve], [curve, curve]):
        assert eg.check(written.certificate("crossings", inputs, crossings=[], overlaps=overlaps(*true)))
        with pytest.raises(eg.CertificateError, match="overlap"):
            eg.check(written.certificate("crossings", inputs, crossings=[], overlaps=overlaps(*false)))


@given(path=grid_paths(), data=st.data())
def test_nothing_can_be_left_out_of_a_paths_meetings_with_itself(path, data):
    proof = eg.self_intersections(path).certificate()
    assert eg.check(proof)
    field = data.draw(st.sampled_from([key for key in ("crossings", "overlaps") if proof["claim"][key]]))
    gone = data.draw(st.sampled_from(proof["claim"][field]))
    proof["claim"][field] = [each for each in proof["claim"][field] if each != gone]
    with pytest.raises(eg.CertificateError, match="not listed"):
        eg.check(proof)
