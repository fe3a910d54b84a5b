import math
from collections import Counter
from fractions import Fraction

import pytest

import exactgeo as eg
from tests.io import cad
from tests.io.cad import assert_near, iges_text, labels, samples
from tests.support import shared_file

FILES = {"example-arcs.iges": "millimetre", "single_rounded_cube.iges": "millimetre", "splinelib_test_one.iges": "inch"}
LINE = "110,1.D-1,0.,,2.5d0,1.,3"
TURN = "124,0.,-1.,0.,10.,1.,0.,0.,0.,0.,0.,1.,0."
LIFT = "124,1.,0.,0.,0.,0.,0.,-1.,0.,0.,1.,0.,0.5"
CURVE = "126,2,2,1,0,0,0,0.,0.,0.,1.,1.,1.,1.,0.5,1.,0.,0.,0.,1.,2.,0.,2.,0.,0.,{},1.,0.,0.,1."
POINTS = ",".join(f"{u}.,{v}.,{u * v}." for v in range(2) for u in range(3))
SURFACE = f"128,2,1,2,1,0,0,0,0,0,0.,0.,0.,1.,1.,1.,0.,0.,2.,2.,1.,2.,3.,4.,5.,6.,{POINTS},0.,1.,0.,2."
EVERYTHING = (
    (LINE, 3, 0),
    (TURN, 5, 0),
    LIFT,
    CURVE.format("0.25"),
    SURFACE,
    "102,2,1,7",
    "142,0,9,0,11,2",
    "144,9,1,0,13",
    "100,1.,0.,0.,1.,1.,-2.,1.",
    "104,1.,1.,2.,0.,0.,-4.,0.,2.,0.,-2.,0.",
    ("106,1,2,0.,1.,1.,2.,3.", 0, 11),
    ("108,1.,2.,0.,4.,0", 3, 0),
    "308,0,3Ha,b,1,17",
    "408,25,1.,0.,0.,1.",
)


@pytest.fixture
def read(tmp_path):
    return lambda *entities, **layout: cad.read_text(tmp_path, "part.IGS", iges_text(*entities, **layout))


@pytest.mark.parametrize("name", FILES)
def test_real_files_have_their_known_counts(name):
    model, known = eg.read(shared_file(f"files/{name}")), cad.expected(name)
    kinds = Counter(map(type, model.shapes.values()))
    assert (kinds[eg.NURBS], kinds[eg.NURBSSurface]) == (known["bspline_curves"], known["bspline_surfaces"])
    geometry = Counter({kind: n for kind, n in known["entity_types"].items() if int(kind) < 200 and kind != "124"})
    unread = geometry - Counter(item.kind.split()[0] for item in model.skipped)
    assert set(unread) <= {"100", "104", "110", "120", "126", "128"}
    assert (len(model.shapes), model.units, model.rounded) == (unread.total(), FILES[name], ())


@pytest.mark.parametrize("name", FILES)
def test_real_files_agree_with_opencascade(name):
    path, convert = shared_file(f"files/{name}"), cad.cascade("IGESToBRep")
    reader = cad.cascade("IGESControl").IGESControl_Reader()
    reader.ReadFile(str(path))
    for number, ours in eg.read(path).shapes.items():
        entity = reader.IGESModel().Entity((int(number) + 1) // 2)
        if isinstance(ours, eg.NURBSSurface):
            cad.assert_same_spline(ours, convert.IGESToBRep_BasicSurface().TransferBSplineSurface(entity))
        elif isinstance(ours, eg.NURBS):
            cad.assert_same_spline(ours, convert.IGESToBRep_BasicCurve().TransferBSplineCurve(entity))
        elif isinstance(ours, eg.Revolution):
            profile = entity.Generatrix()
            ends = [profile.TransformedStartPoint().Coord(), profile.TransformedEndPoint().Coord()]
            assert_near([cad.floats(ours.unrestricted()(0, v)) for v in ours.domain[1]], ends, 1e-6)
        else:
            ends = [entity.TransformedStartPoint().Coord(), entity.TransformedEndPoint().Coord()]
            assert_near(samples(ours, 2), ends, 1e-6)


@pytest.mark.parametrize(
    "delimiters", [{}, {"separator": "/", "terminator": "#"}, {"separator": ";", "terminator": "!"}]
)
def test_d_exponents_defaults_and_other_delimiters(read, delimiters):
    model = read(LINE, units="3,2HCM", **delimiters)
    assert model.shapes == {"1": eg.Bezier([("0.1", 0, 0), ("2.5", 1, 3)])}
    assert (model.units, model.uncertainty) == ("centimetre", Fraction(1, 10**6))


def test_doubles_line_endings_and_encodings(tmp_path):
    path, text = tmp_path / "line.iges", iges_text(LINE)
    texts = text.replace("\n", "\r\n"), text.replace("\n", ""), text.replace("4Ha", "4Hé"), text.replace("4Ha,", "4Hé")
    for data in (*map(str.encode, texts), text.encode("utf-16"), texts[2].encode("latin-1")):
        path.write_bytes(data)
        assert eg.read(path, numbers="double").shapes["1"](0) == (0.1, 0, 0)


def test_an_entity_s_matrices_apply_in_turn_and_then_its_parent_s(read):
    line = "110,1.,2.,3.,0.,0.,0."
    assert read((line, 3, 0), (TURN, 5, 0), LIFT).shapes["1"](0) == (8, -3, 1.5)
    assert read((line, 3, 0), TURN, LIFT, ("102,1,1", 5, 0)).shapes["1"](0) == (8, -3, 1.5)
    assert read(line, TURN, ("402,1,1", 3, 7)).shapes["1"](0) == (8, 1, 3)
    twice = read(line, TURN, "102,1,1", ("102,1,1", 3, 0))
    assert (twice.shapes["1"](0), twice.notes["1"][0][:10]) == ((1, 2, 3), "not placed")


def test_splines_run_along_u_first_and_keep_to_their_range(read):
    shapes = read(SURFACE, CURVE.format("0."), CURVE.format("0.25")).shapes
    net = [[(u, v, u * v) for v in range(2)] for u in range(3)]
    assert shapes["1"] == eg.NURBSSurface((2, 1), ([0, 0, 0, 1, 1, 1], [0, 0, 2, 2]), net, [[1, 4], [2, 5], [3, 6]])
    assert shapes["5"] == shapes["3"].split("1/4")[1]


def test_arcs_planes_and_notes(read):
    model = read(*EVERYTHING)
    shapes, radius = model.shapes, math.sqrt(2)
    angles = [math.pi / 4 + (math.atan2(1, -2) - math.pi / 4) * i / 2 for i in range(3)]
    assert_near(samples(shapes["17"], 3), [(radius * math.cos(a), radius * math.sin(a), 1) for a in angles])
    points = samples(shapes["19"])
    assert [x * x + x * y + 2 * y * y for x, y, _ in points] == pytest.approx([4] * 5)
    assert points[2][1] > 0
    assert_near(points[::4], [(2, 0, 0), (-2, 0, 0)])
    assert shapes["21"].points == ((1, 1, 0), (2, 3, 0))
    assert shapes["23"] == eg.Hypersurface("(z - 1/2) + 2*(10 - x) - 4")
    labels = {name: [each.partition(":")[0] for each in notes] for name, notes in model.notes.items()}
    assert labels == {"9": ["untrimmed"], "17": ["not placed"], "23": ["untrimmed"]}
    assert [item.name for item in model.skipped] == ["11", "13", "15", "27"]


@pytest.mark.parametrize(
    ("entities", "cause"),
    [
        ([(LINE, 9, 0)], "line 3: entity 1 has a dangling reference: there is no entity 9"),
        ([LINE, "102,2,1,4"], "line 8: entity 3 has a dangling reference"),
        ([(LINE, 3, 0), (TURN, 5, 0), (LIFT, 3, 0)], "line 5: entity 3 has a circular reference: 3 -> 5 -> 3"),
        (["102,1,1"], "line 3: entity 1 has a circular"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_refuses_a_file_is_named_with_its_line(read, entities, cause):
    with pytest.raises(eg.InputError, match=f"part.IGS: {cause}"):
        read(*entities)


def test_an_endless_chain_of_matrices_costs_only_what_it_moves(read):
    model = read(LINE, (LINE, 5, 0), *[(TURN, 7 + 2 * i, 0) for i in range(500)], TURN)
    assert list(model.shapes) == ["1"] and model.skipped[0].is_fault and "NESTING" in model.skipped[0].reason


@pytest.mark.parametrize(
    ("entities", "cause"),
    [
        ([(LINE, 3, 0), LINE], "line 9: entity 1: its matrix, entity 3, is not of type 124"),
        (["110,1.,2."], "line 7: entity 1: it needs at least 6 parameters, but has 2"),
        (["110,1.,2.,x,1.,1.,1."], "line 7: entity 1: expected a number"),
        (["126,999999999999,1,0,0,0,0"], "line 7: entity 1: it needs at least"),
        ([(LINE, 3, 0), "124,1.,0."], "line 10: entity 3: it needs at least"),
        ([(LINE, "x", 0)], "line 3: entity 1: in its directory entry, expected a whole number"),
        (["102,2,x"], "line 7: entity 1: it needs at least"),
        ([("212,0", 9, 0)], "line 7: entity 1: it has a dangling reference"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_fault_costs_only_its_entity(read, entities, cause):
    model = read(*entities, LINE)
    assert ("1" in model.shapes, str(2 * len(entities) + 1) in model.shapes) == (False, True)
    cad.assert_one_fault(model, cause)


def test_what_a_malformed_owner_may_have_moved_is_noted(read):
    assert labels(read(LINE, ("102,x", 5, 0), TURN), "1") == ["owner skipped"]


def test_a_malformed_global_parameter_costs_only_itself(read):
    model = read(LINE, units="x,2HMM")
    assert (len(model.shapes), model.units, model.uncertainty) == (1, None, Fraction(1, 10**6))
    cad.assert_one_fault(model, "line 2: expected a whole number")


def test_pointers_at_the_end_may_be_left_out(read):
    plane, line = cad.sample("plane_trailing_default.igs").shapes.values()
    assert (plane, line.degree) == (eg.Hypersurface("z - 5", dimension=3), 1)
    assert not any(item.is_fault for item in read(SURFACE, "144,1").skipped)


@pytest.mark.parametrize(
    ("units", "unit", "notes"),
    [(",2HMM", "millimetre", 1), ("1,2HMM", "inch", 1), ("3,2HMM", "millimetre", 0), (",", "inch", 0)],
)
def test_a_unit_s_flag_rules_and_its_name_stands_in(read, units, unit, notes):
    model = read(LINE, units=units)
    assert (model.units, labels(model, "1")) == (unit, ["units"] * notes)
    assert cad.sample("flag_name.igs").units == "millimetre"


@pytest.mark.parametrize("conic", ["100,0.,0.,0.,10.,0.,10.,{}", "104,1.,0.,4.,0.,0.,-100.,0.,10.,0.,10.,{}"])
@pytest.mark.parametrize(("gap", "closes"), [("1.2E-15", 1), ("-9.E-7", 1), ("9.E-7", 1), ("1.1E-6", 0)])
def test_ends_that_agree_within_the_resolution_close_a_conic(read, conic, gap, closes):
    model = read(conic.format(gap))
    assert labels(model, "1") == ["closed"] * closes
    assert_near(samples(model.shapes["1"], 3), [(10, 0, 0), (-10 if closes else 10, 0, 0), (10, 0, 0)], 1e-5)
    assert cad.sample("circle_end_1e-15.igs").shapes["1"].is_closed


def test_blanked_and_construction_entities_are_noted():
    model = cad.sample("blanked.igs")
    assert [labels(model, name) for name in "13"] == [["hidden"], ["construction"]]


@pytest.mark.parametrize(
    ("part", "owner", "said"),
    [("01010000", "00000000", []), ("00010000", "01000000", ["hidden"]), ("01010000", "00000001", ["hidden"])],
)
@pytest.mark.parametrize("holder", ["102,1,1", "142,0,0,1"])
def test_an_owner_s_blanking_rules_unless_it_defers(tmp_path, part, owner, said, holder):
    text = iges_text(LINE, holder).replace("00000000D      1", f"{part}D      1")
    assert labels(cad.read_text(tmp_path, "a.igs", text.replace("00000000D      3", f"{owner}D      3")), "1").count(
        "hidden"
    ) == len(said)


def test_every_truncation_is_refused(tmp_path):
    text = iges_text(*EVERYTHING)
    for end in range(81, len(text) - 10, 53):
        with pytest.raises(eg.InputError, match=r"cut.igs: line \d+: the file is truncated"):
            cad.read_text(tmp_path, "cut.igs", text[:end])


def test_damaged_files_are_read_or_refused(tmp_path):
    cad.fuzz(tmp_path, "damaged.igs", iges_text(*EVERYTHING), seed=53, rounds=500)


def test_a_range_past_the_knots_is_noted_unless_it_is_only_rounded(read):
    model = read(CURVE.format("-0.5"), CURVE.format("-1.D-9"))
    assert [labels(model, name) for name in "13"] == [["clipped"], []]


def test_a_scale_an_annotation_and_a_network_subfigure_are_noted(tmp_path):
    text = iges_text(LINE, "320,0,1Ha,1,1,0,,0,0").replace("15,,1.,", "15,,.5,").replace("00000000D", "00000100D", 1)
    assert labels(cad.read_text(tmp_path, "a.igs", text), "1") == ["not placed", "annotation", "scaled"]


def test_a_polyline_of_one_point_costs_only_itself(read):
    model = read(LINE, ("106,2,1,0.,0.,0.", 0, 12))
    assert (list(model.shapes), model.skipped[0].name) == (["1"], "3")
