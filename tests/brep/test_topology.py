import json
import math
import os
import pickle
from fractions import Fraction

import pytest

import exactgeo as eg
from tests.brep.built import (
    BREAKS,
    FACTS,
    KERNEL_PARTS,
    SMALL_FILES,
    changed,
    context,
    cube_model,
    cube_text,
    kernel_shape,
    kernel_solid,
    members,
    real_model,
    write_step,
)
from tests.io.cad import cascade, fuzz, step_text
from tests.support import damaged_copies, shared_file

FILES = list(FACTS) if os.environ.get("EXACTGEO_EXAMPLES") else SMALL_FILES


def corners(solid):
    return sorted(vertex.point for vertex in solid.vertices)


@pytest.mark.parametrize("name", FILES)
def test_real_solids_are_whole(name):
    model = real_model(name)
    assert len(model.solids) == FACTS[name]["placed_solids"]
    assert sum(len(solid.faces) for solid in model.solids.values()) == FACTS[name]["placed_faces"]
    assert len({id(solid.part) for solid in model.solids.values()}) == FACTS[name]["solids_in_file"]
    assert not any(solid.faults for solid in model.solids.values())


@pytest.mark.parametrize("name", ["dm1-id-214.stp", "solids/abstract_pca.step"])
def test_instances_are_where_opencascade_puts_them(name):
    reader = cascade("STEPControl").STEPControl_Reader()
    reader.ReadFile(str(shared_file(f"files/{name}")))
    reader.TransferRoots()
    theirs = [cascade("BRep").BRep_Tool.Pnt_s(vertex).Coord() for vertex in members(reader.OneShape(), "Vertex")]
    for solid in real_model(name).solids.values():
        for vertex in solid.vertices:
            point = [float(x) * FACTS[name]["millimetres_per_unit"] for x in vertex.point]
            assert min(math.dist(point, other) for other in theirs) < 1e-9


def test_loops_run_with_the_face_on_their_left(tmp_path):
    cube = cube_model(tmp_path).solids["cube"]
    for solid in (cube, cube.transform([[0, 1, 0], [1, 0, 0], [0, 0, 1]])):
        for face in solid.faces:
            ((_, uses, _),) = face.loops
            a, b, c, _ = (edge.curve.start if forward else edge.curve.end for edge, forward in uses)
            normal = [x if face.outward else -x for x in face.surface.unit_normal(0, 0)]
            assert sum(n * (x - 1) for n, x in zip(normal, a)) == 1
            assert eg.predicates.orient3d(a, b, c, (1, 1, 1)) == 1


@pytest.mark.parametrize(
    ("change", "kind", "words"),
    [
        (BREAKS["face removed"], "open", "shell 2 is open at edge 22"),
        (BREAKS["edge reversed"], "loop", "loop 310 of face 300 is not connected"),
        (BREAKS["loop reversed"], "orientation", "is used twice the same way, by faces 301 and 30"),
        ("#320=FACE_BOUND('',#100,.T.);", "malformed", "#100 should be EDGE_LOOP"),
        ("#1=MANIFOLD_SOLID_BREP('cube',#300);", "malformed", "#300 should be CLOSED_SHELL"),
        ("#2=CLOSED_SHELL('',());", "open", "shell 2 has no face"),
    ],
)
def test_a_faulty_solid_is_read_and_refused(tmp_path, change, kind, words):
    solid = cube_model(tmp_path, change).solids["cube"]
    assert solid.faults[0].kind == kind
    with pytest.raises(eg.InputError, match=words):
        solid.require_sound()
    assert eg.from_json(solid.to_json()).faults == solid.faults


def test_unsupported_geometry_costs_the_solid(tmp_path):
    model = cube_model(tmp_path, "#350=OFFSET_SURFACE('',#340,1.,.F.);", "#300=ADVANCED_FACE('',(#320),#350,.F.);")
    (skipped,) = (each for each in model.skipped if each.is_solid)
    assert (model.solids, skipped.name, skipped.is_fault) == ({}, "1", False)
    assert "#350" in skipped.reason and "OFFSET_SURFACE" in skipped.reason


def test_polygons_make_a_solid(tmp_path):
    rings = [(0, 2, 4), (0, 4, 1), (0, 1, 2), (1, 4, 2)]
    faces = [
        entity
        for k, ring in enumerate(rings)
        for entity in (
            f"#{500 + k}=POLY_LOOP('',({','.join(f'#{100 + i}' for i in ring)}));",
            f"#{510 + k}=FACE_OUTER_BOUND('',#{500 + k},.T.);",
            f"#{520 + k}=FACE('',(#{510 + k}));",
        )
    ]
    model = cube_model(tmp_path, *faces, "#2=CLOSED_SHELL('',(#520,#521,#522,#523));", "#1=FACETED_BREP('t',#2);")
    solid = model.solids["t"]
    assert (len(solid.edges), solid.faults, {edge.gap.upper for edge in solid.edges}) == (6, (), {0})
    assert {face.surface.side(("1/4", "1/4", "1/4")) for face in solid.faces} == {-1}


def product(number, name, representation):
    return [
        f"#{number}=PRODUCT_DEFINITION('','',#{number + 1},$);",
        f"#{number + 1}=PRODUCT_DEFINITION_FORMATION('','',#{number + 2});",
        f"#{number + 2}=PRODUCT('{name}','{name}','',());",
        f"#{number + 3}=PRODUCT_DEFINITION_SHAPE('','',#{number});",
        f"#{number + 4}=SHAPE_DEFINITION_REPRESENTATION(#{number + 3},#{representation});",
    ]


def usage(number, name, products, sides, axes):
    return [
        f"#{number}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','{name}','',#{products[0]},#{products[1]},$);",
        f"#{number + 1}=PRODUCT_DEFINITION_SHAPE('','',#{number});",
        f"#{number + 2}=ITEM_DEFINED_TRANSFORMATION('','',#{axes[0]},#{axes[1]});",
        f"#{number + 3}=(REPRESENTATION_RELATIONSHIP('','',#{sides[0]},#{sides[1]})"
        f"REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#{number + 2})SHAPE_REPRESENTATION_RELATIONSHIP());",
        f"#{number + 4}=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#{number + 3},#{number + 1});",
    ]


# The top is in metres. Its axes #702 are at (1, 0, 0), and turned by 45 degrees.
ASSEMBLY = [
    *context(710, "SI_UNIT($,.METRE.)").splitlines(),
    "#700=CARTESIAN_POINT('',(1.,0.,0.));",
    "#701=DIRECTION('',(3.,3.,0.));",
    "#702=AXIS2_PLACEMENT_3D('',#700,#12,#701);",
    "#703=AXIS2_PLACEMENT_3D('',#107,#12,#10);",
    "#704=SHAPE_REPRESENTATION('',(#702),#710);",
    *product(600, "block", 3),
    *product(610, "top", 704),
]


def assert_is_turned_about_its_far_corner(solid):
    root = eg.Algebraic(2).sqrt()
    points = {vertex.name: vertex.point for vertex in solid.vertices}
    assert (points["117"], points["110"]) == ((1000, 0, 0), (1000, -2 * root, -2))


@pytest.mark.parametrize("order", [1, -1])
def test_an_assembly_is_placed_exactly_whichever_side_comes_first(tmp_path, order):
    uses = [usage(n, "a/\\X2\\00E9\\X0\\", (610, 600), (3, 704)[::order], (703, 702)[::order]) for n in (620, 630)]
    model = cube_model(tmp_path, *ASSEMBLY, *uses[0], *uses[1])
    assert (model.units, list(model.solids)) == ("millimetre", ["a_é:1", "a_é:2"])
    first, second = model.solids.values()
    assert first.part is second.part
    assert_is_turned_about_its_far_corner(first)
    eg.write(tmp_path / "copy.json", model)
    copies = eg.read(tmp_path / "copy.json").solids
    assert copies == model.solids and copies["a_é:1"].part is copies["a_é:2"].part
    assert pickle.loads(pickle.dumps(model)) == model


def test_a_mapped_item_is_placed(tmp_path):
    mapped = ["#720=REPRESENTATION_MAP(#703,#3);", "#721=MAPPED_ITEM('copy',#720,#702);"]
    model = cube_model(tmp_path, *ASSEMBLY, *mapped, "#704=SHAPE_REPRESENTATION('',(#702,#721),#710);")
    assert list(model.solids) == ["copy"]
    assert_is_turned_about_its_far_corner(model.solids["copy"])


def test_a_cyclic_assembly_is_skipped(tmp_path):
    cycle = [*usage(620, "in", (610, 600), (3, 704), (703, 702)), *usage(630, "out", (600, 610), (704, 3), (702, 703))]
    model = cube_model(tmp_path, *ASSEMBLY, *cycle)
    assert not model.solids
    assert [(each.name, "cyclic" in each.reason) for each in model.skipped if each.is_solid] == [("1", True)]


def test_an_assembly_that_doubles_at_every_level_is_not_expanded(tmp_path):
    entities, below = list(ASSEMBLY), (600, 3)
    for base in range(1000, 2200, 20):
        entities += [f"#{base + 19}=SHAPE_REPRESENTATION('',(#702),#4);", *product(base, "level", base + 19)]
        for number in (base + 5, base + 10):
            entities += usage(number, "", (base, below[0]), (below[1], base + 19), (703, 702))
        below = base, base + 19
    model = cube_model(tmp_path, *entities)
    assert not model.solids and any("ASSEMBLY_SOLIDS" in each.reason for each in model.skipped)


def test_damage_never_crashes_the_reader(tmp_path):
    text = changed(cube_text(), *ASSEMBLY, *usage(620, "in", (610, 600), (3, 704), (703, 702)))
    fuzz(tmp_path, "cube.step", step_text(text), 1, int(os.environ.get("EXACTGEO_EXAMPLES", 60)))


def test_transforms_compose_exactly_and_share_the_part(tmp_path):
    cube = cube_model(tmp_path, BREAKS["vertex moved"]).solids["cube"]
    moved = cube.transform([[0, -3, 0], [3, 0, 0], [0, 0, 3]]).transform(offset=("1/3", 0, 0))
    assert moved.part is cube.part and moved.placement.scale == 3
    assert corners(moved) == sorted((Fraction(1, 3) - 3 * y, 3 * x, 3 * z) for x, y, z in corners(cube))
    assert [edge.gap.upper for edge in moved.edges] == [3 * edge.gap.upper for edge in cube.edges]
    c, s = math.cos(1), math.sin(1)
    least, greatest = cube.transform([[c, -s, 0], [s, c, 0], [0, 0, 1]]).placement.stretch
    assert least**2 <= min(1, square := Fraction(c) ** 2 + Fraction(s) ** 2) and max(1, square) <= greatest**2
    assert greatest - least < 1e-15
    for matrix, words in ([[1, 0, 0], [0, 1, 0]], "stays in space"), ([[1, 2, 3]] * 3, "singular"):
        with pytest.raises(eg.InputError, match=words):
            cube.transform(matrix)


@pytest.mark.parametrize("name", KERNEL_PARTS)
def test_a_kernels_solid_is_the_one_that_it_writes(tmp_path, name):
    (written,) = eg.read(write_step(kernel_shape(name), tmp_path / "part.step")).solids.values()
    ours = kernel_solid(name)
    assert not ours.faults and not written.faults
    assert [(len(shell.faces), shell.is_void) for shell in ours.shells] == [
        (len(shell.faces), shell.is_void) for shell in written.shells
    ]
    for solid in (ours, written):
        assert eg.from_json(json.dumps(solid.to_json())) == solid == pickle.loads(pickle.dumps(solid))


def test_a_shape_of_two_solids_is_refused():
    both = cascade("TopoDS").TopoDS_Compound()
    (builder := cascade("BRep").BRep_Builder()).MakeCompound(both)
    for name in ("drilled", "hollow"):
        builder.Add(both, kernel_shape(name))
    with pytest.raises(eg.InputError, match="holds 2 solids"):
        eg.from_library(both)


def test_damaged_json_is_refused_or_is_another_solid():
    solid = eg.from_library(cascade("BRepPrimAPI").BRepPrimAPI_MakeCone(1, 0, 1).Shape()).transform(offset=(1, 2, 3))
    for path, copy in damaged_copies(solid.to_json()):
        try:
            assert eg.from_json(copy) != solid or "point" in path or "vertices" in path, path
        except eg.InputError:
            continue


def test_only_json_holds_a_solid(tmp_path):
    with pytest.raises(eg.InputError, match="cannot hold the solid '0'"):
        eg.write(tmp_path / "out.step", cube_model(tmp_path).solids["cube"])
