"""Every kind, with a true claim and a false one that is within 10⁻⁴⁰ of it, or that only a special case spoils."""

import copy
from fractions import Fraction

import pytest

import exactgeo as eg
from exactgeo.checker import verify
from tests.checker.certificates import bezier, certificate, formula, point, polyline

HAIR = Fraction(1, 10**40)
ROOT_TWO = {"polynomial": "x^2 - 2", "lower": "1", "upper": "2"}
MINUS_ROOT_TWO = {"polynomial": "x^2 - 2", "lower": "-2", "upper": "-1"}
ASSUMPTION = "the bounds that Arb found, where the evidence gives them, are right"


def changed(proof, **claim):
    proof = copy.deepcopy(proof)
    proof["claim"].update(claim)
    return proof


def cup(lift):
    return bezier((-1, 1 + lift), (0, -1 + lift), (1, 1 + lift))


def equation(e):
    return changed(eg.implicitize(eg.from_json(cup(0))).certificate(), inputs=[cup(e)])


def sides(e):
    proof = eg.Hypersurface("x^2 + y^2 - 1").certificate([("3/5", "4/5")])
    return changed(proof, points=[["3/5", str(Fraction(4, 5) + e)]])


def ray(e):
    """Raised, the tangent is a secant with two hits."""
    inputs = [{"type": "hypersurface", "polynomial": "x^2 - y", "dimension": 2}]
    hits = [{"t": "1", "multiplicity": 2}]
    return certificate("ray", inputs, polynomial="x^2 - y", origin=[-1, str(e)], direction=[1, 0], hits=hits)


def location(e):
    """The curve's second pass through its node is just outside the domain, or just inside."""
    proof = eg.locate(eg.from_json(formula("t^2 - 1, t^3 - t", -2, 1 - HAIR)), (0, 0)).certificate()
    return changed(proof, inputs=[formula("t^2 - 1, t^3 - t", -2, 1 - HAIR + e), point(0, 0)])


def touch(e):
    """An irrational tangency, which a lift removes."""
    curves = [formula(f"t, (t^2 - 2)^2 + {e}", 0, 2), formula("t, 0", 0, 2)]
    return certificate("crossings", curves, crossings=[{"s": ROOT_TWO, "t": ROOT_TWO, "tangent": True}], overlaps=[])


def miss(e):
    return certificate("crossings", [cup(HAIR - e), bezier((-1, 0), (2, 0))], crossings=[], overlaps=[])


def overlap(e):
    """The curves still meet at the overlap's ends and its middle."""
    curves = [formula("t, t^2", -1, 1), formula(f"t, t^2 + {e}*(t^3 - t)", -1, 1)]
    return certificate("crossings", curves, crossings=[], overlaps=[{"s": [-1, 1], "t": [-1, 1]}])


def tie(e):
    """The point keeps its distance from the listed minimisers, but the curve is tilted there."""
    inputs = [formula(f"t, t^2 + {e}*(t^2 - 2)", -2, 2), point(0, "5/2")]
    return certificate("nearest", inputs, squared_distance="9/4", parameters=[MINUS_ROOT_TWO, ROOT_TWO], intervals=[])


def irrational_distance(e):
    proof = eg.nearest(eg.from_json(cup(0)), (1, 0)).certificate()
    least = proof["claim"]["squared_distance"]
    return changed(proof, squared_distance={**least, "polynomial": f"{least['polynomial']} + {e}"})


def winding(e):
    """The point is level with a vertex."""
    inputs = [polyline((0, 0), (2, 1), (0, 2), (0, 0)), point(2 - HAIR + 2 * e, 1)]
    return certificate("winding", inputs, rule="nonzero", location="inside", winding=1)


def distance(e):
    proof = eg.distance(eg.from_json(cup(2)), (0, 0)).certificate()
    return changed(proof, inputs=[cup(eg.rational(proof["claim"]["upper"]) + e), point(0, 0)])


def clearance(e):
    evidence = {"subdivision": [{"direction": [0, 1]}]}
    return certificate(
        "clearance", [bezier((0, 1), (1, 2)), point(0, 0)], evidence, by=str(1 - HAIR + e), separated=True
    )


def same_map(e):
    return certificate("same_map", [cup(0), formula(f"2*t - 1, (2*t - 1)^2 + {e}*t*(t - 1)", 0, 1)], holds=True)


def curve_sign(e):
    """The second derivative is (t² - 2)² - e."""
    curve = formula(f"t, t^6/30 - t^4/3 + (4 - {e})*t^2/2", 0, 2)
    return certificate("curve_sign", [curve], sign=1, interval=[0, 2], strict=False, holds=True)


def curve_parameters(e):
    """A flat point splits into two inflections."""
    curve = formula(f"t, t^4 - {e}*t^2", -1, 2)
    return certificate("curve_parameters", [curve], of="inflections", parameters=[], intervals=[])


def domain_inner(e):
    vertices = [["0", str(e)], ["2", "0"], ["1", "-5"]]
    curve = bezier((0, 0), (1, -1), (2, 0))
    return certificate("domain_inner", [curve], index=1, sign=1, interval=[0, 1], vertices=vertices)


def domain_empty(e):
    conditions = [{"parameter": 0, "side": 1, "row": [0, 0, -1]}, {"wall": 2, "row": [str(e), 0, 1]}]
    question = {"index": 1, "sign": 1, "interval": [0, 1], "box": [[0, 2], [str(-e), 1]]}
    return certificate("domain_empty", [bezier((0, 0), (1, -1), (2, 0))], {"conditions": conditions}, **question)


def net(e):
    coefficients = [[[2, 0], "0"], [[1, 1], str(1 + e)], [[0, 2], "2"]]
    return certificate("net", [{"type": "simplex", "vertices": [[0], [1]], "coefficients": coefficients}], convex=True)


def sign_proof(text):
    return {"constant": 1, "factors": [{"polynomial": text, "power": 1, "method": "sturm"}]}


def on_interval(text):
    return [
        {"type": "polynomial", "expression": text, "variables": ["x"]},
        {"type": "interval", "lower": 0, "upper": 2},
    ]


def inequality(e):
    text = f"(x^2 - 2)^2 + {HAIR - e}"
    return certificate("inequality", on_interval(text), {"signs": [sign_proof(text)]}, statement="positive", holds=True)


def extremum(e):
    evidence = {"point": {"coordinates": [0], "weights": [[0, 1]]}, "sign": sign_proof(f"(x^2 - 2)^2 - {e}")}
    return certificate("extremum", on_interval("(x^2 - 2)^2"), evidence, of="minimum", lower=str(e), upper=4)


def basis(e):
    rows = [{"scale": 1, "coefficients": [1, str(-e)]}, {"scale": 1, "coefficients": [-1, str(1 + e)]}]
    return certificate("basis", [], {"double_roots": [[], []]}, interval=[0, 1], polynomials=rows)


def enclosure(e):
    """The curve is unchanged at its ends and its middle."""
    curve = formula(f"2*t - 1, (2*t - 1)^2 + {e}*t*(t - 1)*(2*t - 1)", 0, 1)
    return changed(eg.enclose(eg.from_json(cup(0))).certificate(), inputs=[curve])


def decomposition(e):
    """One vertex of a very large rectangle moves by one."""
    corners = [(0, 0), (0, 1), (10**40, 0), (10**40, 1)]
    proof = eg.minkowski_decompose(eg.Polytope(corners)).certificate()
    return changed(proof, inputs=[eg.Polytope([*corners[:3], (10**40 + e / HAIR, 1)]).to_json()])


FORGERIES = [
    *(equation, sides, ray, location, touch, miss, overlap, tie, irrational_distance, winding, distance, clearance),
    *(same_map, curve_sign, curve_parameters, domain_inner, domain_empty, net, inequality, extremum, basis),
    *(enclosure, decomposition),
]


@pytest.mark.parametrize("build", FORGERIES)
def test_the_truth_passes_and_its_neighbour_does_not(build):
    assert eg.check(build(Fraction(0)))
    with pytest.raises(eg.CertificateError):
        eg.check(build(HAIR))


def test_what_has_no_evidence_at_all_is_said_to_be_assumed():
    """Both claims are false, and neither gives a bound that Arb could be blamed for."""
    side, wave = {"type": "polytope", "vertices": [[0, 0], [1, 0]]}, formula("t, 5 + sin(t)", 0, 1)
    far = certificate("clearance", [cup(0), side], {"subdivision": ["assumed"]}, by=9, separated=True)
    near = certificate("clearance", [wave, side], {"points": "assumed"}, by=0, separated=False)
    for proof, words in ((far, "as far apart as claimed"), (near, "as near as claimed")):
        listed, stated = verify({**proof, "assumptions": [ASSUMPTION]})[1]
        assert listed == ASSUMPTION
        assert words in stated
