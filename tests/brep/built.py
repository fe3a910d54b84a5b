"""Solids for the tests: some that OpenCascade builds and turns askew, and a STEP cube that is easy to break."""

import json
import math
import re
from functools import cache
from itertools import product

import exactgeo as eg
from tests.io.cad import cascade, read_text, step_text
from tests.support import SHARED, shared_file

_LIST = SHARED / "files/solids.json"
FACTS = json.loads(_LIST.read_text()) if _LIST.exists() else {}
# Quick to read, and between them they have every trap but size.
SMALL_FILES = [
    "catia_HEAD_BACK.stp",
    "dm1-id-214.stp",
    "rhino_sliced_cylinder.step",
    "solids/abstract_pca.step",
    "solids/nist_ftc_11_asme1_rb.stp",
    "solids/oblate_ellipsoids.step",
    "solids/revolved_sphere.step",
    "solids/toroids.step",
]


@cache
def real_model(name):
    return eg.read(shared_file(f"files/{name}"))


def members(shape, kind):
    explorer = cascade("TopExp").TopExp_Explorer(shape, getattr(cascade("TopAbs"), f"TopAbs_{kind.upper()}"))
    while explorer.More():
        yield getattr(cascade("TopoDS").TopoDS, kind)(explorer.Current())
        explorer.Next()


def profile_face(*points):
    """A face in the plane y = 0, of a Bézier curve and its chord."""
    build, gp = cascade("BRepBuilderAPI"), cascade("gp")
    curve = eg.to_library(eg.Bezier([(x, 0, z) for x, z in points]), "OCP")
    chord = build.BRepBuilderAPI_MakeEdge(*(gp.gp_Pnt(x, 0, z) for x, z in (points[-1], points[0]))).Edge()
    wire = build.BRepBuilderAPI_MakeWire(build.BRepBuilderAPI_MakeEdge(curve).Edge(), chord).Wire()
    return build.BRepBuilderAPI_MakeFace(wire).Face()


def _filleted():
    box = cascade("BRepPrimAPI").BRepPrimAPI_MakeBox(3, 4, 5).Shape()
    maker = cascade("BRepFilletAPI").BRepFilletAPI_MakeFillet(box)
    for edge in members(box, "Edge"):
        maker.Add(0.5, edge)
    return maker.Shape()


def _disc(gp):
    build = cascade("BRepBuilderAPI")
    edge = build.BRepBuilderAPI_MakeEdge(gp.gp_Elips(gp.gp_Ax2(gp.gp_Pnt(4, 0, 0), gp.gp_Dir(0, 1, 0)), 2, 1)).Edge()
    return build.BRepBuilderAPI_MakeFace(build.BRepBuilderAPI_MakeWire(edge).Wire()).Face()


def _makers():
    make, gp, cut = cascade("BRepPrimAPI"), cascade("gp"), cascade("BRepAlgoAPI").BRepAlgoAPI_Cut
    up, across = gp.gp_Ax1(gp.gp_Pnt(), gp.gp_Dir(0, 0, 1)), gp.gp_Ax2(gp.gp_Pnt(-5, 0.25, 2), gp.gp_Dir(1, 0, 0))
    slab = make.BRepPrimAPI_MakeBox(gp.gp_Pnt(0.5, -5, -1), 5, 10, 9).Shape()
    return {
        "fillets": _filleted,
        "drilled": lambda: cut(
            make.BRepPrimAPI_MakeCylinder(2, 4).Shape(), make.BRepPrimAPI_MakeCylinder(across, 1, 10).Shape()
        ).Shape(),
        "cut cone": lambda: cut(make.BRepPrimAPI_MakeCone(2, 0, 3).Shape(), slab).Shape(),
        "cut torus": lambda: cut(make.BRepPrimAPI_MakeTorus(2, 0.5).Shape(), slab).Shape(),
        "hollow": lambda: cut(
            make.BRepPrimAPI_MakeSphere(2).Shape(), make.BRepPrimAPI_MakeBox(1, 1, 1).Shape()
        ).Shape(),
        "revolved": lambda: make.BRepPrimAPI_MakeRevol(profile_face((0, 0), (4, 1), (1, 2), (0, 3)), up, 4.0).Shape(),
        "revolved ellipse": lambda: make.BRepPrimAPI_MakeRevol(_disc(gp), up, 2.0).Shape(),
        "extruded": lambda: make.BRepPrimAPI_MakePrism(
            profile_face((0, 0), (4, 1), (1, 2), (0, 3)), gp.gp_Vec(1, 2, 0)
        ).Shape(),
        "splines": lambda: (
            cascade("BRepBuilderAPI").BRepBuilderAPI_NurbsConvert(make.BRepPrimAPI_MakeSphere(2, 2.5).Shape()).Shape()
        ),
    }


KERNEL_PARTS = [
    "fillets",
    "drilled",
    "cut cone",
    "cut torus",
    "hollow",
    "revolved",
    "revolved ellipse",
    "extruded",
    "splines",
]


@cache
def kernel_shape(name, mirrored=False):
    gp = cascade("gp")
    motion = gp.gp_Trsf()
    if mirrored:
        motion.SetMirror(gp.gp_Ax2(gp.gp_Pnt(0.3, 0.2, 0.1), gp.gp_Dir(1, 2, 3)))
    else:
        motion.SetRotation(gp.gp_Ax1(gp.gp_Pnt(0.3, -1.2, 0.7), gp.gp_Dir(1, 2, 3)), 0.7)
    return cascade("BRepBuilderAPI").BRepBuilderAPI_Transform(_makers()[name](), motion, True).Shape()


@cache
def kernel_solid(name):
    return eg.from_library(kernel_shape(name))


def perforated_plate(holes):
    """A plate of height 1 with holes of radius 0.3, at the first so many whole points of a square, row by row."""
    build, gp, side = cascade("BRepBuilderAPI"), cascade("gp"), math.ceil(holes**0.5)
    base = build.BRepBuilderAPI_MakeFace(build.BRepBuilderAPI_MakeFace(gp.gp_Pln(), -1, side, -1, side).Face())
    for k in range(holes):
        circle = gp.gp_Circ(gp.gp_Ax2(gp.gp_Pnt(*divmod(k, side), 0), gp.gp_Dir(0, 0, -1)), 0.3)
        base.Add(build.BRepBuilderAPI_MakeWire(build.BRepBuilderAPI_MakeEdge(circle).Edge()).Wire())
    return eg.from_library(cascade("BRepPrimAPI").BRepPrimAPI_MakePrism(base.Face(), gp.gp_Vec(0, 0, 1)).Shape())


def write_step(shape, path):
    control = cascade("STEPControl")
    writer = control.STEPControl_Writer()
    writer.Transfer(shape, control.STEPControl_AsIs)
    writer.Write(str(path))
    return path


def context(number, unit="SI_UNIT(.MILLI.,.METRE.)", uncertainty="1.E-6"):
    """Return a representation's context, which takes that number and the next three."""
    declared = f"GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT((#{number + 2}))" if uncertainty else ""
    declared += f"GLOBAL_UNIT_ASSIGNED_CONTEXT((#{number + 1}))REPRESENTATION_CONTEXT('','')"
    measure = f"#{number + 2}=UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({uncertainty}),#{number + 1},'','');\n"
    return (
        f"#{number}=(GEOMETRIC_REPRESENTATION_CONTEXT(3){declared});\n"
        f"#{number + 1}=(LENGTH_UNIT()NAMED_UNIT(*){unit});\n{measure * bool(uncertainty)}"
    )


def cube_text(**options):
    """The cube [0, 2]³: solid #1 in representation #3; vertices from #110, edges from #220, faces from #300."""
    corners, lines = list(product((0, 2), repeat=3)), []
    for k, corner in enumerate(corners):
        lines += [f"#{100 + k}=CARTESIAN_POINT('',({corner[0]}.,{corner[1]}.,{corner[2]}.));"]
        lines += [f"#{120 + k}=CARTESIAN_POINT('',({corner[0]}.,{corner[1]}.,{corner[2]}.));"]
        lines += [f"#{110 + k}=VERTEX_POINT('',#{120 + k});"]
    for k in range(3):
        lines += [f"#{10 + k}=DIRECTION('',({','.join(f'{int(i == k)}.' for i in range(3))}));"]
        lines += [f"#{20 + k}=VECTOR('',#{10 + k},1.);"]
    edges = [(a, a + (4 >> k), k) for k in range(3) for a in range(8) if not a & (4 >> k)]
    for k, (a, b, axis) in enumerate(edges):
        lines += [f"#{200 + k}=LINE('',#{100 + a},#{20 + axis});"]
        lines += [f"#{220 + k}=EDGE_CURVE('',#{110 + a},#{110 + b},#{200 + k},.T.);"]
    numbers = {(a, b): 220 + k for k, (a, b, _) in enumerate(edges)}
    for k, (axis, side) in enumerate(product(range(3), (0, 1))):
        base, u, v = side * (4 >> axis), 4 >> (axis + 1) % 3, 4 >> (axis + 2) % 3
        ring, flag = [base, base + u, base + u + v, base + v], ".T." if side else ".F."
        for i, (a, b) in enumerate(zip(ring, ring[1:] + ring[:1])):
            lines += [f"#{400 + 4 * k + i}=ORIENTED_EDGE('',*,*,#{numbers[min(a, b), max(a, b)]},.{'FT'[a < b]}.);"]
        lines += [
            f"#{310 + k}=EDGE_LOOP('',({','.join(f'#{400 + 4 * k + i}' for i in range(4))}));",
            f"#{320 + k}=FACE_BOUND('',#{310 + k},{flag});",
            f"#{330 + k}=AXIS2_PLACEMENT_3D('',#{100 + base},#{10 + axis},$);",
            f"#{340 + k}=PLANE('',#{330 + k});",
            f"#{300 + k}=ADVANCED_FACE('',(#{320 + k}),#{340 + k},{flag});",
        ]
    lines += [
        f"#2=CLOSED_SHELL('',({','.join(f'#{300 + k}' for k in range(6))}));",
        "#1=MANIFOLD_SOLID_BREP('cube',#2);",
        "#3=ADVANCED_BREP_SHAPE_REPRESENTATION('',(#1),#4);",
    ]
    return "\n".join(lines) + "\n" + context(4, **options)


def changed(text, *changes):
    """Replace whole entities, each given as `#12=...;`, or add them."""
    for change in changes:
        text, count = re.subn(rf"(?m)^{change.partition('=')[0]}=.*$", lambda _, new=change: new, text)
        text += "" if count else f"{change}\n"
    return text


def cube_model(folder, *changes, **options):
    return read_text(folder, "cube.step", step_text(changed(cube_text(**options), *changes)))


BREAKS = {
    "face removed": "#2=CLOSED_SHELL('',(#300,#301,#302,#303,#304));",
    "edge reversed": "#400=ORIENTED_EDGE('',*,*,#224,.F.);",
    "loop reversed": "#321=FACE_BOUND('',#311,.F.);",
    "vertex moved": "#127=CARTESIAN_POINT('',(2.,2.003,2.004));",
}


def cascade_gauge(shapes):
    """Return a function that gives OpenCascade's distance of a point from some faces or shells."""
    builder, compound = cascade("BRep").BRep_Builder(), cascade("TopoDS").TopoDS_Compound()
    builder.MakeCompound(compound)
    for shape in shapes:
        builder.Add(compound, shape)
    kernel, make = (
        cascade("BRepExtrema").BRepExtrema_DistShapeShape(),
        cascade("BRepBuilderAPI").BRepBuilderAPI_MakeVertex,
    )
    kernel.SetFlag(cascade("Extrema").Extrema_ExtFlag_MIN)
    kernel.LoadS1(compound)

    def measure(point):
        kernel.LoadS2(make(cascade("gp").gp_Pnt(*point)).Vertex())
        kernel.Perform()
        return kernel.Value()

    return measure
