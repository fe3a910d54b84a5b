import copy
import json
import random
from fractions import Fraction

import pytest
from hypothesis import given

from exactgeo import CertificateError, Polytope, check, minkowski_decompose
from exactgeo.polytopes import evidence
from exactgeo.polytopes.decomposition import Decomposition
from tests.polytopes.strategies import lattice_polytopes
from tests.polytopes.test_decomposition import NAMED

# It splits in many ways over the reals, so its proof needs a search of several steps.
PENTAGON = Polytope([(0, 0), (0, 1), (1, 0), (2, 4), (4, 5)])


def certificate_of(polytope):
    return json.loads(json.dumps(minkowski_decompose(polytope).certificate()))


def places(value, path=()):
    children = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, child in children:
        yield (*path, key), child
        yield from places(child, (*path, key))


def damaged(certificate, path, *replacement):
    """Return a copy with one field replaced or, with no replacement, removed."""
    parent = result = copy.deepcopy(certificate)
    for key in path[:-1]:
        parent = parent[key]
    if replacement:
        parent[path[-1]] = replacement[0]
    else:
        del parent[path[-1]]
    return result


def is_accepted(certificate):
    try:
        return bool(check(certificate))
    except CertificateError:
        return False


@pytest.mark.parametrize("polytope", [*NAMED.values(), PENTAGON, Polytope([(1, 2)]), Polytope([[3], [8]])])
def test_known_cases_are_proved_with_no_assumption(polytope):
    certificate = certificate_of(polytope)
    assert "assumptions" not in certificate
    assert ("Minkowski sum" in check(certificate)) == (len(certificate["claim"]["summands"]) > 1)


@given(lattice_polytopes())
def test_every_decomposition_is_proved(polytope):
    check(certificate_of(polytope))


@pytest.mark.parametrize(("dimension", "number", "bits"), [(2, 12, 4), (2, 60, 200), (3, 40, 8), (4, 12, 100)])
def test_random_hulls_and_their_multiples_are_proved(dimension, number, bits):
    rng = random.Random(bits)
    polytope = Polytope([[rng.getrandbits(bits) for _ in range(dimension)] for _ in range(number)])
    for factor in 1, 3:
        check(certificate_of(polytope.scale(factor)))


@pytest.mark.parametrize("polytope", [Polytope([(0, 0), (0, 1), (1, 1), (2, 0)]), PENTAGON])
def test_each_damaged_field_is_rejected(polytope):
    certificate = certificate_of(polytope)
    for path, value in places(certificate):
        forgeries = [damaged(certificate, path, wrong) for wrong in ("?", True, {}, [[[]]])]
        if isinstance(value, dict):
            forgeries.append(damaged(certificate, path, {**value, "extra": 0}))
        if value is not None:
            forgeries.append(damaged(certificate, path, None))
        # The edges of a path through all the vertices can be proof enough.
        if path[-2:-1] != ("edges",):
            forgeries.append(damaged(certificate, path))
        if type(value) is int:
            forgeries += [damaged(certificate, path, wrong) for wrong in (-1, 1000)]
        elif path[-1] == "normal":  # An edge has many normals, but none leans along it.
            summand = certificate["claim"]["summands"][path[2]]["vertices"]
            ends = certificate["evidence"]["indecomposable"][path[2]]["edges"][path[4]]["ends"]
            leaning = [int(n) + int(y) - int(x) for n, x, y in zip(value, *(summand[end] for end in ends))]
            forgeries.append(damaged(certificate, path, leaning))
        elif isinstance(value, str) and value[-1].isdigit() and "normal" not in path:
            forgeries += [damaged(certificate, path, str(Fraction(value) + step)) for step in (1, Fraction(1, 2))]
        assert not any(map(is_accepted, forgeries)), path


def test_false_claims_with_otherwise_sound_evidence_are_rejected():
    square, triangle = NAMED["unit_square"], Polytope([(0, 0), (0, 1), (1, 0)])
    for summands in [triangle], [triangle, triangle], minkowski_decompose(square.scale(2)):
        with pytest.raises(CertificateError, match="do not add up"):
            check(Decomposition(summands, square).certificate())

    # The proof for a polygon does not serve for its multiple, which splits.
    forged = certificate_of(PENTAGON)
    forged["claim"]["inputs"] = forged["claim"]["summands"] = [PENTAGON.scale(60).to_json()]
    with pytest.raises(CertificateError, match="cases"):
        check(forged)


def test_a_square_cannot_pass_as_indecomposable(monkeypatch):
    square = NAMED["unit_square"]
    monkeypatch.setattr(evidence, "_search", lambda *arguments: None)
    forged = Decomposition([square], square).certificate()
    with pytest.raises(CertificateError, match="a summand could be left"):
        check(forged)
    edges = forged["evidence"]["indecomposable"][0]["edges"]
    edges.append({"ends": [0, 3], "normal": ["0", "0"]})
    with pytest.raises(CertificateError, match="does not pick out"):
        check(forged)
    del edges[1:]
    with pytest.raises(CertificateError, match="do not connect"):
        check(forged)
