import json
import shutil
import subprocess
import sys

import pytest

import exactgeo as eg
from tests.support import ROOT, cases, damaged_copies

ARC = eg.Bezier([(1, 0), (1, 1), (0, 1)], [1, 1, 2])
SHAPES = {
    "bezier": ARC,
    "patch": eg.BezierPatch([[(1, 2, 3), (-2, 5, 1)], [(4, "-1/2", 2), (3, 3, 7)]]),
    "parametric": eg.Parametric(["(2 + cos(v))*cos(u/2)", "(2 + cos(v))*sin(u/2)", "tan(v)*cos(v)"], "u v"),
}


def circle_certificate(**claim):
    certificate = eg.implicitize(ARC).certificate()
    certificate["claim"].update(claim)
    return certificate


@pytest.mark.parametrize("case", [c for c in cases("implicit") if c["terms"] < 250], ids=lambda case: case["name"])
def test_known_cases_are_accepted(case):
    surface = eg.implicitize(eg.Parametric(case["coordinates"], case["parameters"]))
    points = [case["on_surface"], *(each["point"] for each in case["off_surface"])]
    assert "1 zero" in eg.check(json.dumps(surface.certificate(points)))


@pytest.mark.parametrize("name", SHAPES)
def test_damage_to_any_field_is_rejected_or_leaves_a_true_claim(name):
    shape = SHAPES[name]
    surface = eg.implicitize(shape)
    points = [["3/5", "4/5", 1][: shape.dimension], [3, 0, 0][: shape.dimension]]
    certificate, survivors = surface.certificate(points), 0
    copies = list(damaged_copies(certificate))
    for path, copy in copies:
        try:
            eg.check(copy)
        except eg.CertificateError:
            continue
        # Another net may give the same surface, another point may have the same side, another line may serve.
        survivors += 1
        claim = copy["claim"]
        assert path[1] in ("inputs", "points", "origin", "direction", "prime")
        assert eg.implicitize(eg.from_json(claim["inputs"][0])) == surface
        assert [surface.side(point) for point in claim["points"]] == claim["signs"]
    assert survivors <= 12 < 100 < len(copies)


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        ({"polynomial": "(x^2 + y^2 - 1)*(x^2 + 1)"}, "factors on the line|loses degree"),
        ({"polynomial": "(x^2 + y^2 - 1)^2"}, "factors on the line"),
        ({"polynomial": "1 - x^2 - y^2"}, "first term"),
        ({"polynomial": "2*x^2 + 2*y^2 - 2"}, "common factor"),
        ({"polynomial": "x^2 + y^2 - 1 + z"}, "not among the variables"),
        ({"polynomial": "x - x"}, "constant"),
        ({"polynomial": "x**10**10"}, "too large"),
        ({"polynomial": "(" * 100_000}, "nested"),
        ({"polynomial": "__import__('os')"}, "unknown function"),
        ({"inputs": [{"type": "bezier", "points": [[1, 0], [1, 0]]}]}, "codimension"),
        ({"inputs": [{"type": "parametric", "coordinates": ["0/(t - t)", "1"]}]}, "divides by zero"),
        ({"inputs": [{"type": "parametric", "coordinates": ["cos(t)", "sin(t)"], "domain": ["1", "0"]}]}, "empty"),
        ({"inputs": [{"type": "parametric", "coordinates": ["cos(t)", "2*t/(1 + t^2)"]}]}, "inside and outside"),
        ({"inputs": [{"type": "parametric", "coordinates": ["cos(t)", "sin(2*t)"]}]}, "does not vanish"),
    ],
)
def test_false_claims_are_rejected_for_their_cause(claim, cause):
    with pytest.raises(eg.CertificateError, match=cause):
        eg.check(circle_certificate(**claim))


def test_a_curve_that_meets_the_equation_at_many_integers_is_rejected():
    wiggle = "*".join(f"(t - {k})" for k in range(-6, 7))
    shape = {"type": "parametric", "coordinates": ["t", f"t^2 + {wiggle}"]}
    with pytest.raises(eg.CertificateError, match="does not vanish"):
        eg.check(circle_certificate(inputs=[shape], polynomial="x^2 - y"))


def test_no_line_or_modulus_makes_a_product_irreducible():
    certificate = circle_certificate(polynomial="(x^2 + y^2 - 1)*(3*x + 3*y + 1)")
    for prime in ("1", "2", "3", "9", "11", "15"):
        for direction in (["1", "-1"], ["1", "0"], ["0", "0"], ["2", "5"]):
            certificate["evidence"] = {"origin": ["0", "2"], "direction": direction, "prime": prime}
            with pytest.raises(eg.CertificateError):
                eg.check(certificate)


def test_sides_against_a_bare_equation():
    certificate = eg.Hypersurface("x^4 + y^4").certificate([(0, 0), (1e-300, 0)])
    assert "1 positive, 0 negative, 1 zero" in eg.check(certificate)
    certificate["claim"]["polynomial"] = "x^2 + y^2"
    with pytest.raises(eg.CertificateError, match="not the hypersurface's"):
        eg.check(certificate)


def test_the_checker_runs_alone_without_site_packages(tmp_path):
    shutil.copytree(ROOT / "exactgeo" / "checker", tmp_path / "checker")

    def run(text, *options):
        (tmp_path / "proof.json").write_text(text if isinstance(text, str) else json.dumps(text))
        command = [sys.executable, "-S", "-m", "checker", "proof.json", *options]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert "Traceback" not in done.stderr
        return done.returncode

    assuming = {**circle_certificate(), "assumptions": ["something unchecked"]}
    assert run(circle_certificate()) == run(assuming, "--allow-assumptions") == 0
    assert run(circle_certificate(polynomial="x")) == 1
    assert run("[" * 100_000) == run('{"kind": 1, "kind": 2}') == 2
    assert run(assuming) == 3
    with pytest.raises(eg.CertificateError, match="something unchecked"):
        eg.check(assuming)
