import base64
import math
import os
import re
import signal
import struct

import pytest
import rhino3dm as rhino
from rhino3dm import Point3d

import exactgeo as eg
from exactgeo.io.rhino import reader
from tests.io.drawings import SHARES, floats, read, samples


def named(name):
    attributes = rhino.ObjectAttributes()
    attributes.Name = name
    return attributes


def model_of(folder, document, **options):
    return read(folder, "a.3DM", base64.b64decode(document.Encode()), **options)


def holding(**objects):
    document = rhino.File3dm()
    for name, geometry in objects.items():
        document.Objects.Add(geometry, named(name))
    return document


def xyz(point):
    return pytest.approx([point.X, point.Y, point.Z], abs=1e-12)


def at(domain, share):
    return domain.T0 + float(share) * (domain.T1 - domain.T0)


SPHERE = rhino.Sphere(Point3d(1, 2, 3), 2)
CORNERS = [Point3d(0, 0, 0), Point3d(1, 2, 0.1), Point3d(3, 1, 1), Point3d(4, 4, 0), Point3d(2, 6, 1)]
CURVES = {
    "clamped": rhino.NurbsCurve.Create(False, 3, CORNERS),
    "periodic": rhino.NurbsCurve.Create(True, 3, CORNERS),
    "rational": rhino.Circle(Point3d(1, 2, 3), 2).ToNurbsCurve(),
    "line": rhino.LineCurve(*CORNERS[:2]),
    "arc": rhino.ArcCurve.CreateFromArc(rhino.Arc(*CORNERS[:3])),
}


def test_curves_and_surfaces_evaluate_as_in_rhino(tmp_path):
    surface = rhino.NurbsSurface.CreateFromSphere(SPHERE)
    document = holding(**CURVES, surface=surface)
    document.Settings.ModelUnitSystem = rhino.UnitSystem.Centimeters
    model = model_of(tmp_path, document)
    assert (model.units, model.skipped, model.rounded) == ("centimetre", (), ())
    for name, curve in CURVES.items():
        assert samples(model.shapes[name]) == [xyz(curve.PointAt(at(curve.Domain, t))) for t in SHARES]
    assert floats(model.shapes["surface"](1, 0.5)) == xyz(surface.PointAt(1, 0.5))
    assert model.shapes["line"] == eg.Bezier([(0, 0, 0), (1, 2, 0.1)])


def test_points_circles_and_chains(tmp_path):
    chain = rhino.PolyCurve()
    chain.AppendSegment(rhino.LineCurve(Point3d(5, 5, 5), CORNERS[0]))
    chain.AppendSegment(CURVES["clamped"])
    document = holding(chain=chain, zigzag=rhino.PolylineCurve(CORNERS))
    document.Objects.Add(rhino.ArcCurve.CreateFromCircle(rhino.Circle(2)))
    document.Objects.AddPoint(1, 2, 3)
    shapes = model_of(tmp_path, document).shapes
    assert ([type(each) for each in shapes["chain"].segments], shapes["chain"].starts) == ([eg.Bezier, eg.NURBS], (0,))
    assert [floats(shapes["zigzag"](i)) for i in range(5)] == list(map(xyz, CORNERS))
    assert sum(x * x for x in shapes["2"]("1/3")) == 4
    assert shapes["3"] == (1, 2, 3)


def test_faces_are_noted_as_untrimmed_and_conversions_need_leave(tmp_path):
    document = holding(quad=rhino.Brep.CreateQuadSphere(SPHERE), ball=rhino.Brep.CreateFromSphere(SPHERE))
    document.Objects.AddTextDot("note", CORNERS[0])
    exact, rough = model_of(tmp_path, document), model_of(tmp_path, document, approximate=True)
    assert list(exact.shapes) == [f"quad/face{i}" for i in range(6)]
    assert "untrimmed" in exact.notes["quad/face0"][0]
    assert [each.kind for each in rough.skipped] == ["TextDot"]
    assert [each.name for each in rough.rounded] == [each.name for each in exact.skipped[:-1]]
    assert math.dist(floats(rough.shapes["ball/face0"](1, 1)), (1, 2, 3)) == pytest.approx(2)


def test_instances_are_placed(tmp_path):
    document = rhino.File3dm()
    for name in ("used", "spare"):
        document.InstanceDefinitions.Add(name, "", "", "", CORNERS[0], (CURVES["line"],), (named("rod"),))
    shift = rhino.Transform.Translation(rhino.Vector3d(1, 0, 5))
    document.Objects.AddInstanceObject(rhino.InstanceReference(document.InstanceDefinitions[0].Id, shift), named("a"))
    model = model_of(tmp_path, document)
    assert {name: line(0) for name, line in model.shapes.items()} == {"a/rod": (1, 0, 5)}
    assert [each.name for each in model.skipped] == ["spare"]


@pytest.mark.parametrize("length", [10, 100, -2000, -1])
def test_a_truncated_file_is_refused(tmp_path, length):
    with pytest.raises(eg.InputError, match=r"a.3dm: (not 3dm|.*truncated)"):
        read(tmp_path, "a.3dm", base64.b64decode(holding(**CURVES).Encode())[:length])


@pytest.mark.parametrize("version", [3, 4, 5, 7, 8])
def test_every_version_is_read(tmp_path, version):
    document = holding(**CURVES, surface=rhino.NurbsSurface.CreateFromSphere(SPHERE))
    assert document.Write(str(tmp_path / "a.3dm"), version)
    assert eg.read(tmp_path / "a.3dm") == model_of(tmp_path, document)


def test_damage_to_an_object_is_harmless_refused_or_listed(tmp_path):
    data = base64.b64decode(holding(curve=CURVES["clamped"], line=CURVES["line"]).Encode())
    sound, outcomes = read(tmp_path, "a.3dm", data), set()
    first, last = data.index(struct.pack("<I", 0x20008070)), data.rindex(struct.pack("<d", 0.1))
    for offset in range(first, last, 5):
        copy = bytearray(data)
        copy[offset] ^= 0x10
        try:
            model = read(tmp_path, "a.3dm", bytes(copy))
            outcomes.add("listed" if model.skipped else list(model.shapes.values()) == list(sound.shapes.values()))
        except eg.InputError:
            outcomes.add("refused")
    assert {"refused"} <= outcomes <= {"refused", "listed", True}


def test_a_changed_coordinate_is_caught_by_its_checksum(tmp_path):
    mark = Point3d(0.123, 0, 0)
    chain, shift = rhino.PolyCurve(), rhino.Transform.Translation(rhino.Vector3d(0.123, 0, 0))
    chain.AppendSegment(rhino.LineCurve(mark, CORNERS[1]))
    document = holding(
        chain=chain,
        point=rhino.Point(mark),
        zigzag=rhino.PolylineCurve([mark, *CORNERS]),
        arc=rhino.ArcCurve.CreateFromCircle(rhino.Circle(mark, 2)),
    )
    document.InstanceDefinitions.Add("block", "", "", "", CORNERS[0], (CURVES["line"],), (named("rod"),))
    document.Objects.AddInstanceObject(rhino.InstanceReference(document.InstanceDefinitions[0].Id, shift))
    data, number = base64.b64decode(document.Encode()), struct.pack("<d", 0.123)
    assert len(sound := read(tmp_path, "a.3dm", data).shapes) == 5
    start, end = (data.index(struct.pack("<I", table)) for table in (0x10000013, 0x10000026))
    places = [i for i in range(start, end) if data.startswith(number, i)]
    assert len(places) >= 5
    for i in places:
        model = read(tmp_path, "a.3dm", data[:i] + struct.pack("<d", 0.124) + data[i + 8 :])
        assert len(model.shapes) == 4 and set(model.shapes.values()) < set(sound.values())
        assert [(item.is_fault, item.reason.startswith("byte")) for item in model.skipped if item.kind == "object"] == [
            (True, True)
        ]


def hang(*_):
    re.fullmatch("(a+)+b", "a" * 99)  # Native code, which holds the interpreter's lock.


def crash(*_):
    os.kill(os.getpid(), signal.SIGKILL)


@pytest.mark.parametrize(("failure", "words"), [(hang, "RHINO_SECONDS"), (crash, "crashed")])
def test_a_hang_or_a_crash_costs_only_its_file(tmp_path, monkeypatch, failure, words):
    document = holding(line=CURVES["line"])
    with monkeypatch.context() as patch, pytest.raises(eg.InputError, match=f"a.3DM: .*{words}"):
        patch.setattr(reader, "_read", failure)
        patch.setattr(eg.limits, "RHINO_SECONDS", 0.2)
        model_of(tmp_path, document)
    assert list(model_of(tmp_path, document).shapes) == ["line"]


def test_a_hidden_layer_hides_those_below_it(tmp_path):
    document, outer, inner, attributes = rhino.File3dm(), rhino.Layer(), rhino.Layer(), named("line")
    outer.Name, outer.Visible, inner.Name = "outer", False, "inner"
    inner.ParentLayerId = document.Layers[document.Layers.Add(outer)].Id
    attributes.LayerIndex = document.Layers.Add(inner)
    document.Objects.Add(CURVES["line"], attributes)
    assert list(model_of(tmp_path, document).notes) == ["line"]


def test_an_arc_of_dimension_two_has_no_height(tmp_path):
    arc = rhino.ArcCurve.CreateFromArc(rhino.Arc(*CORNERS[:3]))
    arc.ChangeDimension(2)
    assert samples(model_of(tmp_path, holding(a=arc)).shapes["a"])[-1] == xyz(arc.PointAt(arc.Domain.T1))


def test_hidden_objects_pages_and_microinches(tmp_path):
    document, layer = rhino.File3dm(), rhino.Layer()
    document.Settings.ModelUnitSystem, layer.Name, layer.Visible = rhino.UnitSystem.Microinches, "off", False
    document.Layers.Add(rhino.Layer())
    changes = {"Visible": False, "LayerIndex": document.Layers.Add(layer), "ActiveSpace": rhino.ActiveSpace.PageSpace}
    for name, value in {"Name": "plain", **changes}.items():
        setattr(attributes := named(name), name, value)
        document.Objects.Add(CURVES["line"], attributes)
    model = model_of(tmp_path, document)
    assert (list(model.notes), model.skipped[0].name) == (["Visible", "LayerIndex"], "ActiveSpace")
    assert (len(model.shapes), model.units) == (3, "microinch")
