import math
from decimal import Context
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.algebra.numbers import nearest_double
from exactgeo.cli import main
from exactgeo.io import decimals
from tests.io import cad
from tests.support import fin, shared_file

CURVE = eg.NURBS(2, [-2, -1, 0, "0.1", 1, 2, 3], [(0, 0, 0), (1, "1e-30", 0), (2, 0.1, 1), (3, 3, 3)], [1, "0.7", 2, 1])
SURFACE = eg.NURBSSurface(
    (1, 2),
    ([0, 0, 1, 3, 3], [0, 0, 0, 1, 1, 1]),
    [[(u, v, u * u * v) for v in range(3)] for u in range(3)],
    [[1, 2, 3], [4, 5, 6], [7, 8, 9]],
)


@given(st.fractions().filter(bool), st.integers(-40, 40))
def test_a_decimal_is_exact_or_correctly_rounded(value, exponent):
    value *= Fraction(10) ** exponent
    number = decimals.Decimals()
    written = Fraction(number(value))
    assert written == (Context(prec=17).divide(*value.as_integer_ratio()) if number.rounded else value)
    assert number.rounded == (10**400 % value.denominator != 0)


@given(st.floats(-1e308, 1e308), st.sampled_from([0, Fraction(1, 3), Fraction(1, 2), Fraction(2, 3)]))
def test_the_nearest_double_breaks_ties_to_even(low, share):
    value = Fraction(low) + share * (Fraction(math.nextafter(low, math.inf)) - Fraction(low))
    assert nearest_double(value) == float(value)


@pytest.mark.parametrize("units", ["inch", "metre", "centimetre"])
def test_step_keeps_decimals_numbers_and_units(tmp_path, units):
    model = eg.Model({"1204": CURVE, "7": SURFACE, "9": (1, Fraction(1, 8), 0)}, units, uncertainty=Fraction(1, 1000))
    assert eg.write(tmp_path / "out.STEP", model) == ()
    assert eg.read(tmp_path / "out.STEP") == model


def test_opencascade_imports_what_is_written(tmp_path):
    path = tmp_path / "out.stp"
    eg.write(path, {"it's é\n\\;😀": CURVE, "b": SURFACE, "c": fin(), "d": eg.Path([eg.Bezier([(0, 0), (1, 2)])])})
    assert path.read_bytes().isascii()
    reader, entities = cad.cascade_step(path)
    make, factors = cad.cascade("StepToGeom").StepToGeom, cad.cascade("StepData").StepData_Factors()
    shapes = eg.read(path).shapes
    for name, shape in shapes.items():
        build = make.MakeCurve_s if isinstance(shape, eg.NURBS) else make.MakeSurface_s
        cad.assert_same_spline(shape, build(entities[name], factors))
    assert entities[next(iter(shapes))].Name().ToCString() == "it's é\n\\;😀"
    curve, surface, patch, line = shapes.values()
    assert (curve, surface, patch.pieces(), line.points) == (CURVE, SURFACE, (fin(),), ((0, 0, 0), (1, 2, 0)))
    assert reader.TransferRoots() == 1
    faces = cad.cascade("TopExp").TopExp_Explorer(reader.OneShape(), cad.cascade("TopAbs").TopAbs_FACE)
    assert [(faces.More(), faces.Next())[0] for _ in range(2)] + [faces.More()] == [True, True, False]


def test_rounding_is_warned_of_or_accepted(tmp_path):
    shapes = {"fin": fin(), "third": eg.BezierPatch([[(0, 0, "1/3"), (0, 1, 0)], [(1, 0, 0), (1, 1, 1)]])}
    with pytest.warns(UserWarning, match="rounded shape 'third'"):
        assert [item.name for item in eg.write(tmp_path / "a.step", shapes)] == ["third"]
    for name in ("b.step", "b.bpt"):
        assert [item[:2] for item in eg.write(tmp_path / name, shapes, approximate=True)] == [("third", "BezierPatch")]
        assert list(eg.read(tmp_path / name).shapes.values())[1](0, 0)[2] == Fraction("0." + "3" * 17)


def test_svg_says_what_it_rounded(tmp_path):
    shapes = {"line": eg.Bezier([(0, 0), ("0.1", 1)]), "third": eg.Bezier([(0, 0), ("1/3", 1)])}
    with pytest.warns(UserWarning, match="rounded shape 'third'"):
        assert [item.name for item in eg.write(tmp_path / "a.SVG", shapes)] == ["third"]


def test_the_teapot_survives_step_and_bpt(tmp_path):
    teapot = eg.read(shared_file("files/teapot.bpt"))
    eg.write(tmp_path / "teapot.step", teapot)
    eg.write(tmp_path / "teapot.bpt", eg.read(tmp_path / "teapot.step"))
    assert eg.read(tmp_path / "teapot.bpt") == teapot


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        (eg.Hypersurface("x + z"), "this is a Hypersurface"),
        (eg.Parametric(["cos(t)", "t"], domain=(0, 1)), "approximate"),
        (eg.Bezier([(0, 0, 0, 0), (1, 1, 1, 1)]), "not 4"),
        (eg.NURBS(1, [0, 0, 1, 1, 2, 2], [(0, 0), (1, 0), (1, 1), (2, 1)]), "could break"),
        (eg.NURBS(1, [0, 0, "0." + "3" * 17, "1/3", 1, 1], [(0, 0), (1, 0), (1, 1), (2, 1)]), "would merge"),
        (eg.Bezier([(0, eg.Polynomial("a")), (1, 1)]), "symbols"),
    ],
)
def test_what_step_cannot_hold_is_refused_by_name(tmp_path, shape, cause):
    with pytest.raises(eg.InputError, match=f"out.step: shape 'odd': .*{cause}"):
        eg.write(tmp_path / "out.step", {"fine": CURVE, "odd": shape})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("units", ["point", "US survey foot", "angstrom", "nautical mile"])
def test_step_keeps_every_unit_of_length(tmp_path, units):
    eg.write(tmp_path / "a.step", eg.Model({"7": CURVE}, units))
    assert eg.read(tmp_path / "a.step").units == units


@pytest.mark.parametrize("units", ["millimetre", "inch", "pixel"])
def test_svg_keeps_the_units_that_it_has(tmp_path, units):
    eg.write(tmp_path / "a.svg", eg.Model({"a": eg.Bezier([(0, 0), (7, "0.3")])}, units))
    assert eg.read(tmp_path / "a.svg").units == units


def test_a_unit_that_is_not_kept_is_told_of(tmp_path, capsys):
    with pytest.warns(UserWarning, match="each became one millimetre"):
        eg.write(tmp_path / "a.step", eg.Model({"7": CURVE}, "pixel"))
    for output, is_told in (("b.json", True), ("b.step", False)):
        assert main(["convert", str(tmp_path / "a.step"), str(tmp_path / output)]) == 0
        assert ("units: the source's unit is the millimetre" in capsys.readouterr().err) == is_told


def zigzag(count):
    return [(i, i % 2) for i in range(count)]


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        (eg.Bezier(zigzag(26)), None),
        (eg.Bezier(zigzag(27)), "degree is 26"),
        (eg.BezierPatch([[(x, y, 0), (x, y, 1)] for x, y in zigzag(27)]), "degree is 26"),
        (eg.NURBS(1, [0, 0, 1, 1 + Fraction(1, 10**30), 2, 2], zigzag(4)), "equal as doubles"),
        (eg.NURBS(1, [0, 0, 1, 1 + 2**-52, 2, 2], zigzag(4)), "one rounding apart"),
        (eg.NURBS(1, [0, 0, 1, 1 + 2**-51, 2, 2], zigzag(4)), None),
        (eg.Bezier(zigzag(3), [1, "1e-320", 1]), "range of doubles"),
    ],
)
def test_what_opencascade_drops_is_warned_of(tmp_path, recwarn, shape, cause):
    eg.write(tmp_path / "a.step", shape, approximate=True)
    assert [cause in str(each.message) for each in recwarn] == [True] * bool(cause)
    reader, _ = cad.cascade_step(tmp_path / "a.step")
    reader.TransferRoots()
    edges = cad.cascade("TopExp").TopExp_Explorer(reader.OneShape(), cad.cascade("TopAbs").TopAbs_EDGE)
    assert edges.More() == (cause is None)


def test_convert_notes_what_opencascade_drops(tmp_path, capsys):
    eg.write(tmp_path / "a.json", eg.Path([eg.Bezier(zigzag(27))]))
    assert main(["convert", str(tmp_path / "a.json"), str(tmp_path / "a.step"), "--json"]) == 0
    assert all("OpenCascade" in stream for stream in capsys.readouterr())
