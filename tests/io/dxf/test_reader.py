import io
import re
import sys
from fractions import Fraction

import ezdxf
import numpy as np
import pytest
from ezdxf.math import BSpline
from ezdxf.path import make_path

import exactgeo as eg
from tests.io.cad import assert_one_fault, sample
from tests.io.drawings import SHARES, assert_survives, expected, floats, mutants, read, samples
from tests.support import shared_file

LINE = "0 LINE 10 0 20 0 11 1 21 0.1"


def text(entities, blocks=""):
    blocks = blocks and f"0 SECTION 2 BLOCKS {blocks} 0 ENDSEC"
    return "\n".join(f"0 SECTION 2 ENTITIES {entities} 0 ENDSEC {blocks} 0 EOF".split()) + "\n"


def saved(document, form="asc"):
    stream = io.StringIO() if form == "asc" else io.BytesIO()
    document.write(stream, form)
    return stream.getvalue()


def flattened(entities):
    for each in entities:
        if each.dxftype() != "INSERT":
            yield each
        else:
            for copy in each.multi_insert() if each.mcount > 1 else [each]:
                yield from flattened(copy.virtual_entities())


def assert_follows(shape, entity):
    """Both have the same ends, and ours stays by ezdxf's flattening."""
    ours = np.array([[*point, 0][:3] for point in samples(shape)])
    theirs = np.array([point.xyz for point in make_path(entity, segments=16).flattening(1e-4, 40)])
    steps, offsets = np.diff(theirs, axis=0), ours[:, None] - theirs[:-1]
    along = ((offsets * steps).sum(2) / (steps * steps).sum(1)).clip(0, 1)
    assert np.linalg.norm(offsets - along[..., None] * steps, axis=2).min(1).max() < 5e-3
    assert ours[[0, -1]] == pytest.approx(theirs[[0, -1]], abs=1e-9)


@pytest.mark.parametrize("name", ["arcs-as-splines.dxf", "squircle2.dxf", "trimesh_spline.dxf"])
def test_real_files_have_their_counts_and_points(name):
    facts, path = expected(name), shared_file(f"files/{name}")
    model = eg.read(path)
    splines = {handle: shape for handle, shape in model.shapes.items() if isinstance(shape, eg.NURBS)}
    assert (len(model.shapes), model.skipped) == (sum(facts["modelspace"].values()), ())
    assert model.units == {None: None, 1: "inch", 4: "millimetre"}[facts["insunits"]]
    assert sum(bool(each.weights) for each in splines.values()) == facts["rational_curves"]
    assert [(s.degree, len(s.points), len(s.knots)) for s in splines.values()] == [
        (each["degree"], each["points"], each["knots"]) for each in facts["splines"]
    ]
    for theirs, (handle, ours) in zip(ezdxf.readfile(path).modelspace().query("SPLINE"), splines.items(), strict=True):
        peer = BSpline(theirs.control_points, ours.degree + 1, theirs.knots, list(theirs.weights) or None)
        assert handle == theirs.dxf.handle
        points = [peer.point(float(t) * peer.max_t).xyz[:2] for t in SHARES]
        assert np.array(samples(ours)) == pytest.approx(np.array(points), abs=1e-9)


def drawing(normal):
    document = ezdxf.new()
    space, tilted = document.modelspace(), {"extrusion": normal}
    space.add_line((1, 2), (3, 4.5))
    space.add_circle((1, 2), 3, tilted)
    space.add_arc((1, 2), 3, 270, 180, dxfattribs=tilted)
    space.add_arc((1, 2), 3, 300.5, 20, dxfattribs=tilted)
    major = ezdxf.math.OCS(normal).to_wcs((3, 4, 0))
    space.add_ellipse((1, 2), major, 0.5, dxfattribs=tilted)
    space.add_ellipse((1, 2), major, 0.25, 5, 1, dxfattribs=tilted)
    corners = [(0, 0, 1), (4, 0, -0.3), (4, 3, 0), (2, 5, 2.5)]
    space.add_lwpolyline(corners, "xyb", close=True, dxfattribs=tilted)
    space.add_polyline2d(corners, "xyb", dxfattribs=tilted)
    space.add_polyline3d([(0, 0, 0), (1, 2, 0), (3, 1, 0)], close=True)
    return document


@pytest.mark.parametrize("approximate", [False, True])
@pytest.mark.parametrize("normal", [(0, 0, 1), (0, 0, -1), (1, 2, 3), (0.01, 0, 1)])
def test_entities_lie_where_ezdxf_puts_them(tmp_path, normal, approximate):
    document = drawing(normal)
    model = read(tmp_path, "a.dxf", saved(document), approximate=approximate)
    assert {shape.dimension for shape in model.shapes.values()} == {3 if normal[0] else 2}
    assert bool(model.rounded) == approximate
    for entity in document.modelspace():
        assert_follows(model.shapes[entity.dxf.handle], entity)


def test_circles_and_bulges_are_rational_and_closed(tmp_path):
    shapes = list(read(tmp_path, "a.dxf", saved(drawing((0, 0, 1)))).shapes.values())
    for closed in (shapes[1], shapes[4], shapes[6]):
        assert closed.is_closed
        assert all(isinstance(segment, eg.Bezier) for segment in closed.segments)
    assert isinstance(shapes[3], eg.Parametric)


@pytest.mark.parametrize("approximate", [False, True])
def test_nested_blocks_and_arrays_lie_where_ezdxf_puts_them(tmp_path, approximate):
    document = ezdxf.new()
    inner, outer = document.blocks.new("inner", base_point=(1, 1, 0)), document.blocks.new("outer")
    spline = inner.add_open_spline([(0, 0), (1, 3), (2, 0), (4, 1), (5, 5)])
    inner.add_arc((1, 0), 2, 0, 90)
    nested = outer.add_blockref("INNER", (2, 3), {"xscale": 2, "yscale": 3, "rotation": 20})
    top = document.modelspace().add_blockref("outer", (5, 6, 1), {"rotation": 90})
    document.modelspace().add_blockref("inner", (0, 1), {"rotation": 30, "xscale": 2, "yscale": 2}).grid((2, 2), (7, 9))
    model = read(tmp_path, "a.dxf", saved(document), approximate=approximate)
    assert next(iter(model.shapes)) == "/".join(each.dxf.handle for each in (top, nested, spline))
    for shape, entity in zip(model.shapes.values(), flattened(document.modelspace()), strict=True):
        assert_follows(shape, entity)


def test_a_binary_file_holds_the_doubles_of_its_text(tmp_path):
    document = drawing((0, 0, 1))
    binary = saved(document, "bin")
    assert read(tmp_path, "a.dxf", binary) == read(tmp_path, "b.DXF", saved(document), numbers="double")
    with pytest.raises(eg.InputError, match=r"tag \d+: the file ends before"):
        read(tmp_path, "a.dxf", binary[:-300])


def test_an_unclamped_spline_keeps_its_knots(tmp_path):
    knots = " ".join(f"40 {k}" for k in range(6))
    model = read(tmp_path, "a.dxf", text(f"0 SPLINE 71 2 {knots} 10 0 20 0 10 2 20 0.1 30 1 10 4 20 0"))
    assert model.shapes["0"](2) == (1, Fraction(1, 20), Fraction(1, 2))


@pytest.mark.parametrize("spelling", [lambda t: t.replace("\n", "\r\n"), lambda t: t.replace("\n", " \n"), str.strip])
def test_line_ends_comments_and_code_pages(tmp_path, spelling):
    content = spelling("999\ncafé\n" + text(f"{LINE} 0 POINT 5 A 10 1 20 2")).encode("cp1252")
    assert read(tmp_path, "a.dxf", content).shapes == {"0": eg.Bezier([(0, 0), (1, "0.1")]), "A": (1, 2)}


@pytest.mark.parametrize(
    ("entities", "blocks", "reason"),
    [
        ("0 TEXT", "", "font"),
        (f"0 ENDSEC 0 SECTION 2 ENTITEIS {LINE}", "", "sections"),
        ("0 NOVELTY", "", "not read"),
        ("0 SPLINE 11 0 21 0 11 1 21 1", "", "fit points"),
        ("0 SPLINE 71 1 40 0 40 1 10 0 20 0 10 1 20 1", "", "knots has 2"),
        ("0 POLYLINE 70 64 0 VERTEX 0 SEQEND", "", "meshes"),
        ("0 CIRCLE 10 0 20 0 40 0", "", "radius"),
        (f"{LINE} 67 1", "", "paper space"),
        ("", f"0 BLOCK 2 a {LINE} 0 ENDBLK", "inserts"),
        ("0 INSERT 2 a 10 0 20 0", "0 BLOCK 2 a 70 4 1 other.dxf 0 ENDBLK", "fetched"),
    ],
)
def test_what_is_not_read_is_listed(tmp_path, entities, blocks, reason):
    model = read(tmp_path, "a.dxf", text(entities, blocks))
    assert (model.shapes, [reason in each.reason for each in model.skipped]) == ({}, [True])


def test_widths_and_thickness_are_noted(tmp_path):
    model = read(tmp_path, "a.dxf", text("0 LWPOLYLINE 43 2 39 1 10 0 20 0 10 1 20 1"))
    assert [note.split(";")[0] for note in model.notes["0"]] == ["it has a width", "it has a thickness"]
    assert floats(model.shapes["0"](1)) == [1, 1]


INSERT = "0 INSERT 2 a 10 0 20 0"
BAD = {
    "line 14: the file ends before its EOF": text(LINE).partition("0\nENDSEC")[0],
    "line 1: not DXF": "hello\nworld\n",
    "line 6: expected ENDSEC before 'SECTION'": text("0 SECTION"),
    "line 6: INSERT: no block is named 'a'": text(INSERT),
    "line 24: INSERT: the reference to the block 'a' is circular": text(INSERT, f"0 BLOCK 2 a {INSERT} 0 ENDBLK"),
    "line 26: a second block is named 'a'": text(INSERT, "0 BLOCK 2 a 0 ENDBLK " * 2),
    "line 6: INSERT: the number of bytes": text(f"{INSERT} 70 30000 71 30000", "0 BLOCK 2 a 0 ENDBLK"),
}


FAULTY = {
    "line 6: LINE: group 21, on line 14: '0,1' is not a number": text(LINE.replace(".", ",")),
    "line 6: LINE: group 11 is missing": text("0 LINE 10 0 20 0"),
    "line 6: SPLINE: group 73 declares 2 control points, but 1 follow": text("0 SPLINE 73 2 10 0 20 0"),
    "line 12: LINE: it is among the blocks, but in none": text("", LINE),
    "line 6: CIRCLE: its radius is not positive": text("0 CIRCLE 10 0 20 0 40 -1"),
    "line 6: LWPOLYLINE: group 90 declares 3": text("0 LWPOLYLINE 90 3 10 0 20 0 10 1 20 1"),
    "line 6: INSERT: group 70 must be": text(f"{INSERT} 70 1.5"),
}


@pytest.mark.parametrize("message", FAULTY)
def test_a_fault_costs_only_its_entity(tmp_path, message):
    model = read(tmp_path, "a.dxf", FAULTY[message].replace("0\nEOF\n", text(LINE)))
    assert list(model.shapes.values()) == [eg.Bezier([(0, 0), (1, "0.1")])]
    assert_one_fault(model, re.escape(message))


@pytest.mark.parametrize("message", BAD)
def test_errors_name_the_file_and_the_line(tmp_path, message):
    with pytest.raises(eg.InputError, match=re.escape(f"bad.dxf: {message}")):
        read(tmp_path, "bad.dxf", BAD[message])


@pytest.mark.parametrize(
    ("name", "module"), [("a.dxf", "ezdxf.lldxf.tagger"), ("a.otf", "fontTools.ttLib"), ("a.3dm", "rhino3dm")]
)
def test_a_missing_extra_is_named(tmp_path, monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(eg.InputError, match=re.escape('pip install ".[files]"')):
        read(tmp_path, name, "anything")


def test_damaged_files_are_read_or_refused(tmp_path):
    entities = (
        f"{INSERT} 50 20 70 2 44 1 0 ARC 10 0 20 0 40 1 50 10 51 80 210 1 0 ELLIPSE 10 0 20 0 11 1 21 1 40 0.5 42 2 "
        "0 LWPOLYLINE 90 2 70 1 10 0 20 0 42 0.5 10 1 20 1 0 POLYLINE 0 VERTEX 10 0 20 0 0 VERTEX 10 1 20 1 0 SEQEND"
    )
    blocks = "0 BLOCK 2 a 0 SPLINE 71 1 40 0 40 0 40 1 40 1 10 0 20 0 41 2 10 1 20 1 41 1 0 ENDBLK"
    assert_survives(tmp_path, "a.dxf", mutants(text(entities, blocks).encode(), 300, [b"1", b"2", b"9", b"."]))


@pytest.mark.parametrize("numbers", ["decimal", "double"])
@pytest.mark.parametrize(
    "entity",
    [
        "0 ARC 10 0 20 0 40 1 50 30.1 51 390.1",
        "0 ARC 10 0 20 0 40 1 50 0 51 360.0000000000001",
        "0 ELLIPSE 10 0 20 0 11 1 21 0 40 1 41 6.283185307179586 42 0",
    ],
)
def test_a_rounded_turn_is_whole_and_no_sliver(tmp_path, entity, numbers):
    (shape,) = read(tmp_path, "a.dxf", text(entity), numbers=numbers, approximate=True).shapes.values()
    assert np.ptp(samples(shape), axis=0).min() > 1.9


def test_an_old_file_s_elevation_is_the_height(tmp_path):
    assert read(tmp_path, "a.dxf", text(f"{LINE} 38 2")).shapes["0"](0) == (0, 0, 2)


def test_what_the_drawing_hides_is_noted(tmp_path):
    document = ezdxf.new()
    document.layers.add("Off").off()
    document.layers.add("Frozen").freeze()
    document.blocks.new("B").add_point((0, 0))
    for style in ({}, {"layer": "OFF"}, {"layer": "Frozen"}, {"invisible": 1}):
        document.modelspace().add_point((0, 0), style)
        document.modelspace().add_blockref("B", (0, 0), style)
    model = read(tmp_path, "a.dxf", saved(document))
    assert [name in model.notes for name in model.shapes] == [False] * 2 + [True] * 6


def test_endless_numbers_cost_an_arc_or_name_its_line(tmp_path):
    model = read(tmp_path, "a.dxf", text(f"{LINE} 0 ELLIPSE 10 0 20 0 11 1 21 1 40 1 41 0 42 1E99999"))
    assert (len(model.shapes), model.skipped[0].kind) == (1, "ELLIPSE")
    model = read(tmp_path, "a.dxf", text(f"0 LWPOLYLINE 10 0 20 0 42 1E-99999 10 1 20 1 {LINE}"))
    assert len(model.shapes) == 1 and model.skipped[0].is_fault and "line 6: LWPOLYLINE" in model.skipped[0].reason


def test_a_plane_polyline_with_no_elevation_keeps_its_vertices_heights(tmp_path):
    assert sample("polyline_vertex_z.dxf").shapes == {"0": eg.Path([eg.Bezier([(0, 0, 7), (1, 0, 7)])])}
    for elevation, last, heights in ((0, 8, [7, 8]), (2, 7, [2, 2])):
        entities = f"0 POLYLINE 30 {elevation} 0 VERTEX 10 0 20 0 30 7 0 VERTEX 10 1 20 0 30 {last} 0 SEQEND"
        model = read(tmp_path, "a.dxf", text(entities))
        assert ([model.shapes["0"](t)[2] for t in (0, 1)], "height" in model.notes["0"][0]) == (heights, True)


def test_more_vertices_than_are_declared_are_all_read():
    model = sample("wrong_vertex_count.dxf")
    assert (model.shapes["0"].is_closed, len(model.shapes["0"].segments), len(model.notes["0"])) == (True, 3, 1)


def test_blocks_are_told_apart_in_any_code_page_and_only_if_they_are_used(tmp_path):
    assert len(set(sample("codepage_gbk.dxf").shapes.values())) == 2
    assert sample("unnamed_blocks.dxf").shapes == {"0": eg.Bezier([(0, 0), (3, 4)])}
    blocks = "0 BLOCK 2 é 0 POINT 10 1 20 0 0 ENDBLK 0 BLOCK 2 É 0 POINT 10 2 20 0 0 ENDBLK"
    content = text("0 INSERT 2 É 10 0 20 0 0 INSERT 2 lost 67 1", blocks).encode("latin-1")
    assert read(tmp_path, "a.dxf", content).shapes == {"0": (2, 0)}


def test_a_clipped_insertion_is_noted():
    model = sample("xclip.dxf")
    assert model.shapes and all("clips" in model.notes[name][0] for name in model.shapes)


@pytest.mark.parametrize(("state", "is_hidden"), [("off", False), ("freeze", True)])
def test_only_a_frozen_layer_hides_what_it_inserts_on_other_layers(tmp_path, state, is_hidden):
    document = ezdxf.new()
    getattr(document.layers.add("Outer"), state)()
    document.blocks.new("B").add_point((0, 0), {"layer": "Inner"})
    document.modelspace().add_blockref("B", (0, 0), {"layer": "Outer"})
    assert bool(read(tmp_path, "a.dxf", saved(document)).notes) == is_hidden
