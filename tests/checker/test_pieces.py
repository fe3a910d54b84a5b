"""The checker's reader of shapes, and the kinds that take any shape that it reads."""

from fractions import Fraction
from math import prod

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.checker.arithmetic.polynomials import evaluate
from exactgeo.checker.geometry.pieces import bezier_pieces
from tests.checker.certificates import bezier, certificate, formula, path, point, polyline, surface
from tests.support import curves, exactly, patches, small, vectors


@st.composite
def splines(draw):
    degree = draw(st.integers(0, 3))
    count = draw(st.integers(degree + 1, 6))
    knots = sorted(draw(exactly(count + degree + 1, st.integers(0, 9))))
    assume(knots[degree] < knots[count] and all(knots.count(t) <= degree + 1 for t in knots))
    return eg.NURBS(degree, knots, draw(exactly(count, vectors(2))), draw(exactly(count, st.integers(1, 4))))


SHEET = eg.NURBSSurface(
    (1, 2), [[0, 0, 1, 3, 3], range(7)], [[(i, j, i * j % 3) for j in range(4)] for i in range(3)], [[1, 2, 3, 1]] * 3
)
FORMULAS = [
    eg.Parametric(["(1 - t^2)/(1 + t^2)", "2*t/(1 + t^2)"], domain=(-9, 9)),
    eg.Parametric(["t", "1/(t - 5)"], domain=("1/3", 2)),
    eg.Parametric(["u", "v", "1/(1 + 9*u^2 + 9*v^2)"], "u v", [(-1, 2), (-1, 1)]),
]
paths = st.lists(splines() | curves() | st.sampled_from(FORMULAS[:2]), min_size=1, max_size=3).map(eg.Path)


@given(shape=splines() | curves() | patches() | paths | st.sampled_from([SHEET, *FORMULAS]), k=st.integers(1, 6))
def test_the_pieces_are_the_shape(shape, k):
    pieces = bezier_pieces(shape.to_json())
    for piece in pieces:
        at = [lower + (upper - lower) * Fraction(k, 7 + axis) for axis, (lower, upper) in enumerate(piece.box)]
        assert all(row[-1] > 0 for row in piece.net.values())
        for *numerators, weight in (piece.homogeneous_point(at), [evaluate(p, at) for p in piece.polynomials()]):
            assert tuple(Fraction(x) / weight for x in numerators) == shape(*at)
    if isinstance(shape, eg.Bezier | eg.BezierPatch):
        domain = [(0, 1)]
    else:
        domain = shape.domain if len(pieces[0].box) == 2 else [shape.domain]
    assert sum(prod(b - a for a, b in piece.box) for piece in pieces) == prod(b - a for a, b in domain)


@given(x=small, rule=st.sampled_from(["nonzero", "evenodd"]))
def test_a_paths_rule_changes_no_claim(x, rule):
    corners = [(0, 0), (4, 0), (0, 4)] * 2 + [(0, 0)]
    twice = eg.from_json(polyline(*corners, starts=[0]))
    for result in (eg.classify(twice, (1, 1)), eg.distance(twice, (x, 9), tol=1), eg.nearest(twice, (x, 1))):
        proof = result.certificate()
        words = eg.check(proof)
        proof["claim"]["inputs"][0]["rule"] = rule
        assert eg.check(proof) == words
        proof["claim"]["inputs"][0]["rule"] = "positive"
        with pytest.raises(eg.CertificateError, match="rule is neither"):
            eg.check(proof)


def test_a_gap_inside_a_contour_is_rejected():
    sides = [bezier((0, 0), (4, 0)), bezier((0, 4), (0, 0)), bezier((4, 0), (0, 4))]
    claim = {"rule": "nonzero", "location": "inside", "winding": 1}
    with pytest.raises(eg.CertificateError, match="does not start where"):
        eg.check(certificate("winding", [path(*sides, starts=[0]), point(1, 1)], **claim))
    with pytest.raises(eg.CertificateError, match="open"):
        eg.check(certificate("winding", [path(*sides), point(1, 1)], **claim))


ARCHES = bezier((0, 0), (1, 1), (2, 0)), formula("t, (t - 2)*(t - 4)/2", 2, 4)
BACK = bezier((0, 0), (2, 0)), bezier((2, 0), (1, 0))


@pytest.mark.parametrize(
    ("shape", "of", "parameters", "intervals"),
    [
        (path(*ARCHES, starts=[0]), "inflections", [1], []),
        (path(*ARCHES, starts=[0, 1]), "inflections", [], []),
        (path(*BACK), "cusps", [1], []),
        (path(*BACK, starts=[0, 1]), "cusps", [], []),
        # It reverses at its seam too, which is no joint.
        (polyline((0, 0), (1, 0), (0, 0)), "cusps", [1], []),
        (path(bezier((0, 0), (0, 0)), ARCHES[0], starts=[0]), "cusps", [], [["0", "1"]]),
        (formula("t, t^3/(1 + t^2)", -1, "3/2"), "inflections", [0], []),
        (formula("t^2/(t - 3), t^3", -1, 2), "cusps", [0], []),
        (formula("t, t^2, t^4", -1, 2), "torsion_zeros", [0], []),
    ],
)
def test_parameters_of_paths_and_formulas(shape, of, parameters, intervals):
    def claim(listed):
        return certificate("curve_parameters", [shape], of=of, parameters=[[t, t] for t in listed], intervals=intervals)

    assert eg.check(claim(parameters))
    with pytest.raises(eg.CertificateError, match="there are"):
        eg.check(claim([] if parameters else [1]))


CUPS = bezier((0, 0), (1, -1), (2, 0)), bezier((2, 0), (3, -1), (4, 0))


@pytest.mark.parametrize(
    ("shape", "interval", "holds"),
    [
        (path(*CUPS, starts=[0]), [0, 2], False),
        (path(*CUPS, starts=[0, 1]), [0, 2], True),
        (path(*CUPS, starts=[0]), [1, 2], True),
        (formula("t, 1/t", 1, 2), [1, 2], True),
        (formula("t, 1/t", -2, -1), [-2, -1], False),
        (formula("t, t^2, -1/t", -2, -1), [-2, -1], True),
    ],
)
def test_signs_of_paths_and_formulas(shape, interval, holds):
    question = {"sign": 1, "interval": interval, "strict": True}
    assert eg.check(certificate("curve_sign", [shape], holds=holds, **question))
    with pytest.raises(eg.CertificateError, match="verdict is wrong"):
        eg.check(certificate("curve_sign", [shape], holds=not holds, **question))


SADDLE = {"type": "patch", "points": [[[0, 0, 0], [0, 1, 0]], [[1, 0, 0], [1, 1, 1]]]}
BENT = {"type": "nurbs", "degree": 1, "knots": [0, 0, 1, 2, 2], "points": [[0, 0], [1, 1], [2, 0]]}


@pytest.mark.parametrize(
    ("a", "same", "other", "witness"),
    [
        (ARCHES[0], formula("2*t, 2*t*(1 - t)", 0, 1), formula("2*t, 2*t*(1 - t^2)", 0, 1), ["1/2"]),
        (ARCHES[0], formula("2*t^2/t, 2*t*(1 - t)", 0, 1), formula("2*t, 2*t*(1 - t)", 0, 2), [2]),
        (BENT, polyline((0, 0), (1, 1), (2, 0)), path(bezier((0, 0), (1, 1)), bezier((1, 2), (2, 0))), [1]),
        (SADDLE, surface("u, v, u*v*(u - v)/(u - v)", (0, 1), (0, 1)), surface("v, u, u*v", (0, 1), (0, 1)), [0, 1]),
    ],
)
def test_same_map_of_paths_and_formulas(a, same, other, witness):
    assert eg.check(certificate("same_map", [a, same], holds=True))
    assert eg.check(certificate("same_map", [a, other], {"parameters": witness}, holds=False))
    with pytest.raises(eg.CertificateError, match="differ"):
        eg.check(certificate("same_map", [a, other], holds=True))
    with pytest.raises(eg.CertificateError, match="agree"):
        eg.check(certificate("same_map", [a, same], {"parameters": witness}, holds=False))


@pytest.mark.parametrize("shape", [formula("t, 1/(3*t - 1)", 0, 1), surface("u, v, 1/(u - v)", (0, 1), (0, 1))])
def test_a_shape_has_no_point_at_a_pole(shape):
    with pytest.raises(eg.CertificateError, match="pole"):
        eg.check(certificate("same_map", [shape, shape], holds=True))


def test_distance_from_a_parametric_surface():
    inputs = [point(0, 0, 3), surface("u, v, 1/(1 + u^2 + v^2)", (0, 1), (0, 2))]
    points = [{"part": 0, "vertices": [0], "weights": [[1]]}, {"part": 0, "parameters": [0, 0]}]
    evidence = {"subdivision": ["b1", *[{"direction": [0, 0, 1]}] * 2], "points": points}
    assert eg.check(certificate("distance", inputs, evidence, lower="1.999", upper=2))
    for lower, upper in ((2, 2), (1, "1.999")):
        with pytest.raises(eg.CertificateError):
            eg.check(certificate("distance", inputs, evidence, lower=lower, upper=upper))
