from fractions import Fraction
from xml.etree import ElementTree

import pytest
import svgpathtools
from hypothesis import given, settings

import exactgeo as eg
from tests.io.drawings import gap, samples
from tests.support import curves, shared_file


def written(folder, shapes):
    rounded = eg.write(folder / "a.svg", shapes, approximate=True)
    return eg.read(folder / "a.svg").shapes, rounded


@pytest.mark.parametrize("name", ["STIXSizOneSymReg.ttf", "inkscape_shapes.svg", "transforms.svg"])
def test_real_outlines_come_back_exactly(tmp_path, name):
    model = eg.read(shared_file(f"files/{name}"))
    assert written(tmp_path, model) == (model.shapes, ())


def test_long_decimals_are_written_in_full_and_thirds_are_listed(tmp_path):
    lines = {"long": eg.Bezier([(0.1, "-1e-40"), (10**30, 0)]), "third": eg.Bezier([(0, 0), ("1/3", 1)])}
    shapes, rounded = written(tmp_path, lines)
    assert (shapes["long"], [each.name for each in rounded]) == (lines["long"], ["third"])
    assert shapes["third"](1) == (Fraction("0.33333333333333333"), 1)


@settings(max_examples=20)
@given(curves(degrees=(2, 4)))
def test_any_planar_curve_is_followed_closely(tmp_path_factory, curve):
    path = tmp_path_factory.getbasetemp() / "curve.svg"
    eg.write(path, curve, approximate=True)
    theirs = svgpathtools.parse_path(ElementTree.parse(path).find(".//{*}path").get("d"))
    assert max(gap(point, theirs) for point in samples(curve)) < 1e-4


def test_an_irrational_curve_is_fitted_listed_and_closed(tmp_path):
    shapes, rounded = written(tmp_path, eg.Parametric(["cos(2*t)", "sin(2*t)"], domain=(0, "2*pi")))
    assert "cubics" in rounded[0].reason
    assert shapes["0"].is_closed
    assert all(abs(abs(complex(*point)) - 1) < 3e-6 for point in samples(shapes["0"], [Fraction(1, 10)]))


def test_polygons_points_and_flat_space_curves(tmp_path):
    square = eg.Polytope([(0, 0), (2, 0), (2, 2), (0, 2), (1, 3)])
    shapes, rounded = written(tmp_path, [square, (1, 2), eg.Bezier([(0, 0, 0), (1, 2, 0)])])
    assert (shapes["0"].signed_area(), shapes["1"](0), shapes["2"](1), rounded) == (5, (1, 2), (1, 2), ())


def test_names_stay_text(tmp_path):
    name = '"><script>alert(1)</script>&amp;\n'
    shapes, rounded = written(tmp_path, {name: (0, 0), "bell\a": (0, 0)})
    assert (list(shapes), [each.name for each in rounded]) == ([name, "bell\ufffd"], ["bell\a"])
    assert ElementTree.parse(tmp_path / "a.svg").find(".//{*}script") is None


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        (eg.Bezier([(0, 0, 0), (1, 1, 1)]), "planar"),
        (eg.BezierPatch([[(0, 0, 0)]]), "BezierPatch"),
        (eg.Parametric(["t", "t"]), "unbounded"),
        (eg.Bezier([(0, 0), (eg.Polynomial("a"), 1)]), "symbols"),
    ],
)
def test_what_svg_cannot_hold_is_refused_and_nothing_is_written(tmp_path, shape, cause):
    with pytest.raises(eg.InputError, match=f"shape 'odd': .*{cause}"):
        eg.write(tmp_path / "a.svg", {"odd": shape})
    assert not list(tmp_path.iterdir())


def test_a_spike_between_the_samples_is_followed(tmp_path):
    shapes, (rounded,) = written(tmp_path, eg.Parametric(["t", "exp(-(200*(t - 0.32))^2)/50"], domain=(0, 1)))
    assert max(y for _, y in samples(shapes["0"])) == pytest.approx(0.02, abs=1e-4)
    assert "in places" not in rounded.reason


def test_a_rational_curve_that_meets_a_cubic_at_its_samples_is_still_followed(tmp_path):
    roots = {Fraction(k, 6) for k in range(7)}
    curve = eg.Parametric(["t", "*".join(f"(t - {root})" for root in roots) + "/(1 + t)"], domain=(0, 1))
    shapes, _ = written(tmp_path, curve)
    assert max(abs(y - curve(x)[1]) for x, y in samples(shapes["0"], [Fraction(1, 5), Fraction(4, 5)])) < 2e-6


def test_a_bound_that_is_not_proved_is_said_to_be_sampled(tmp_path):
    _, (rounded,) = written(tmp_path, eg.Parametric(["t", "t^3*sqrt(t)"], domain=(0, 1)))
    assert "could not be proved" in rounded.reason


@pytest.mark.parametrize("weight", ["1e-30", "1e-9", "1/3", "0." + "9" * 40])
def test_a_thin_arc_stays_where_it_is_when_its_radii_are_rounded(tmp_path, weight):
    curve = eg.Bezier([(0, 0), (1, 3), (2, 1)], [1, weight, 1])
    shapes, _ = written(tmp_path, curve)
    assert all(-0.1 < x < 2.1 and -0.1 < y < 2 for x, y in samples(shapes["0"], [Fraction(1, 2)]))


def test_a_curve_that_stands_still_is_one_cubic(tmp_path):
    assert len(written(tmp_path, eg.Bezier([("1/3", 0)] * 6))[0]["0"].segments) == 1
