"""Certificates of a signed distance, with their claims moved just past the truth."""

import copy
from fractions import Fraction

import pytest

import exactgeo as eg
from tests.queries.distance.test_signed import BOWL, CIRCLE, SPIKE, polygon

TINY = Fraction(1, 10**30)
LINES = eg.Path([eg.Bezier([(0, 0), (2, 0)]), eg.Bezier([(0, 2), (2, 2)])])


def forged(proof, point=None, shape=None, **claim):
    proof = copy.deepcopy(proof)
    proof["claim"].update(claim)
    if point:
        proof["claim"]["inputs"][1]["coordinates"] = list(map(str, point))
    if shape:
        proof["claim"]["inputs"][0] = shape.to_json()
    return proof


@pytest.mark.parametrize(
    ("shape", "point", "changes"),
    [
        (CIRCLE, (3, 4), {"sign": -1}),
        (CIRCLE, (3, 4), {"sign": 0}),
        (CIRCLE, (3, 4), {"sign": None}),
        (CIRCLE, (3, 4), {"lower": str(4 + TINY)}),
        (CIRCLE, (3, 4), {"upper": str(4 - TINY)}),
        (CIRCLE, ("3/5", "4/5"), {"point": ("3/5", Fraction(4, 5) + TINY)}),
        (
            BOWL,
            ("1/3", 0, Fraction(1, 9) + TINY),
            {"point": ("1/3", 0, Fraction(1, 9) - TINY), "lower": "0", "upper": "1"},
        ),
        (BOWL, ("1/3", 0, Fraction(1, 9) + TINY), {"point": ("1/3", 0, "1/9"), "lower": "0", "upper": "1"}),
        (LINES, (1, 1 + TINY), {"point": (1, 1), "lower": "0", "upper": "2"}),
        (eg.Bezier([(0, 0), (2, 0)]), (3, TINY), {"point": (3, 0)}),
        (polygon(*SPIKE), (5, -1), {"sign": -1}),
        (polygon(*SPIKE[1:], SPIKE[1]), (5, 1), {"shape": polygon(*SPIKE[1:], (3, TINY)), "lower": "0", "upper": "9"}),
    ],
)
def test_a_near_forgery_is_rejected(shape, point, changes):
    proof = eg.signed_distance(shape, point).certificate()
    assert eg.check(proof).startswith("the point is on the")
    with pytest.raises(eg.CertificateError):
        eg.check(forged(proof, **changes), allow_assumptions=True)


def test_an_unproved_sign_must_be_listed():
    proof = eg.signed_distance(LINES, (1, 1)).certificate()
    assert "assuming: the sign" in eg.check(proof, allow_assumptions=True)
    del proof["assumptions"]
    with pytest.raises(eg.CertificateError, match="not listed"):
        eg.check(proof)


def test_every_cell_must_be_covered():
    proof = eg.signed_distance(BOWL, (1, 1, 0)).certificate()
    proof["evidence"]["subdivisions"][0].pop()
    with pytest.raises(eg.CertificateError, match="cover"):
        eg.check(proof)
