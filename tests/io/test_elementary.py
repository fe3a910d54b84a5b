"""Elementary and swept surfaces, parabolas and hyperbolas from STEP, IGES and OpenCascade."""

import math
import pickle
from fractions import Fraction

import pytest

import exactgeo as eg
from tests.io import cad
from tests.io.cad import FRAME, floats, iges_text, step_text
from tests.support import ROOT

DATA = ROOT / "tests" / "data" / "files"
FLAT = "#1=CARTESIAN_POINT('',(0.,0.,0.));#2=AXIS2_PLACEMENT_3D('',#1,$,$);"
QUARTER_TURN = "124,0.,-1.,0.,10.,1.,0.,0.,0.,0.,0.,1.,0."


@pytest.fixture
def step(tmp_path):
    return lambda data, **options: cad.read_text(tmp_path, "part.step", step_text(data), **options).shapes


@pytest.fixture
def iges(tmp_path):
    return lambda *entities: cad.read_text(tmp_path, "part.igs", iges_text(*entities))


def test_swept_surfaces_hold_their_known_points():
    shapes = eg.read(DATA / "swept_surfaces.step").shapes
    assert eg.locate(shapes["8"], (0, 3, 1)) == [(eg.Real("pi/2"), 0.5)]
    assert eg.locate(shapes["11"], (3, 7, 1)) == [(0.5, 7)]


def test_a_torus_is_the_sheet_that_the_file_means():
    shapes = eg.read(DATA / "degenerate_torus.step").shapes
    hits = [[hit.t for hit in eg.hits(shape, (0, 0, 0), (1, 0, 0))] for shape in shapes.values()]
    assert hits == [[8], [2], [2], [2, 8]] and len(set(shapes.values())) == 1


@pytest.mark.parametrize("approximate", [False, True])
def test_a_surface_is_still_an_equation_or_a_formula(step, approximate):
    data = "#6=PLANE('',#4);#7=CYLINDRICAL_SURFACE('',#4,2.);#8=CONICAL_SURFACE('',#4,2.,0.5);"
    shapes = step(f"{FRAME}{data}#9=CONICAL_SURFACE('',#4,2.,-0.5);", approximate=approximate).values()
    for shape, kind in zip(shapes, (eg.Plane, eg.Cylinder, eg.Cone, eg.Cone), strict=True):
        plain, copy = eg.from_json(shape.to_json()), pickle.loads(pickle.dumps(shape))
        assert type(plain) in (eg.Hypersurface, eg.Parametric) and isinstance(shape, type(plain))
        assert plain == shape == plain == copy and hash(plain) == hash(shape) and repr(plain) == repr(shape)
        assert type(shape.framed) is kind and isinstance(shape, kind) and copy.framed == shape.framed
        point = eg.first_hit(shape, (2, 2, 3), (-2, 1, "-0.1")).point
        if isinstance(plain, eg.Hypersurface):
            assert plain.contains(point)
        else:
            assert eg.distance(shape, floats(shape(1, 2))).upper < 1e-10


def test_parabolas_and_hyperbolas_of_step(step):
    shapes = step(f"""{FLAT}#3=PARABOLA('',#2,2.);#4=HYPERBOLA('',#2,4.,8.);#9=CARTESIAN_POINT('',(5.,6.,0.));
#10=CARTESIAN_POINT('',(5.,-6.,0.));#5=TRIMMED_CURVE('',#3,(PARAMETER_VALUE(1.)),(PARAMETER_VALUE(-1.)),.F.,$);
#6=TRIMMED_CURVE('',#4,(#10),(#9),.T.,$);#7=TRIMMED_CURVE('',#4,(PARAMETER_VALUE(0.)),(PARAMETER_VALUE(1.)),.T.,$);
#11=PARABOLA('',#2,1.);#12=VERTEX_POINT('',#9);#13=VERTEX_POINT('',#10);#14=EDGE_CURVE('',#12,#13,#11,.T.);""")
    assert shapes["3"](3) == (18, 12, 0) and floats(shapes["4"](1)) == pytest.approx(
        [4 * math.cosh(1), 8 * math.sinh(1), 0]
    )
    assert shapes["5"] == eg.Bezier([(2, 4, 0), (-2, 0, 0), (2, -4, 0)])
    assert eg.implicitize(shapes["6"].transform([(1, 0, 0), (0, 1, 0)])) == eg.Hypersurface("4*x^2 - y^2 - 64")
    assert floats(shapes["7"].end) == pytest.approx(floats(shapes["4"](1)))
    assert (shapes["11"].start, shapes["11"].end) == ((9, -6, 0), (9, 6, 0))


def test_trimmed_and_swept_surfaces_of_step(step):
    shapes = step(f"""{FLAT}#3=SPHERICAL_SURFACE('',#2,2.);#4=DIRECTION('',(0.,1.,1.));#5=VECTOR('',#4,2.);
#6=RECTANGULAR_TRIMMED_SURFACE('',#3,0.,6.2831853072,0.5,1.5707963268,.T.,.T.);#7=CIRCLE('',#2,1.);
#8=SURFACE_OF_LINEAR_EXTRUSION('',#7,#5);#9=CARTESIAN_POINT('',(1.,0.,0.));#10=LINE('',#9,#5);
#11=AXIS1_PLACEMENT('',#1,$);#12=SURFACE_OF_REVOLUTION('',#10,#11);
#13=RECTANGULAR_TRIMMED_SURFACE('',#8,0.,1.,0.,1.,.T.,.T.);""")
    assert shapes["6"] == eg.Sphere((0, 0, 0), 2).restrict(v=("1/2", None))
    assert shapes["8"](0, 1) == (1, eg.Algebraic("sqrt(2)"), eg.Algebraic("sqrt(2)")) and "13" not in shapes
    assert eg.first_hit(shapes["12"].restrict(v=(-9, 9)), (0, 0, 3), (1, 0, 0)).t == eg.Algebraic("sqrt(10)")


def test_elementary_surfaces_of_iges(iges):
    model = iges(
        "116,1.,2.,3.", "123,0.,0.,2.", "123,0.,1.,0.", QUARTER_TURN, "190,1,3", ("192,1,3,2.,5", 7, 1),
        "194,1,3,0.,30.", "196,1,2.", ("196,1,2.,5,3", 0, 1), "198,1,3,5.,1.", "192,1,99,2.", "192,1,3,0.",
    )  # fmt: skip
    at, up = (1, 2, 3), (0, 0, 2)
    assert list(model.shapes.values())[1:] == [
        eg.Plane(at, up),
        eg.Cylinder((8, 1, 3), up, 2, reference=(-1, 0, 0)),
        eg.Cone(at, up, 0, "pi/6"),
        eg.Sphere(at, 2),
        eg.Sphere(at, 2, axis=(0, 1, 0), reference=up),
        eg.Torus(at, up, 5, 1),
    ]
    assert [each.is_fault for each in model.skipped] == [True, False]


def test_swept_and_ruled_surfaces_of_iges(iges):
    spline = "126,3,2,1,0,0,0,0.,0.,0.,1.,2.,2.,2.,1.,2.,1.,1.,0.,0.,4.,1.,2.,4.,2.,0.,4.,3.,0.,5.,0.,2."
    shapes = iges(
        "110,0.,0.,0.,0.,0.,1.", "110,1.,0.,0.,2.,0.,1.", "120,1,3,0.,6.283185307", "100,0.,0.,0.,1.,0.,0.,1.",
        "122,7,1.,1.,3.", spline, ("118,3,11,1,0", 0, 1), "118,7,1,0,0", "102,2,7,3", "120,1,17,1.,2.",
    ).shapes  # fmt: skip
    assert shapes["5"] == eg.Revolution(shapes["3"], (0, 0, 0), (0, 0, 1))
    assert shapes["9"] == eg.Extrusion(shapes["7"], (0, 1, 3)).restrict(v=(0, 1))
    for u in (Fraction(1, 5), Fraction(2, 3)):
        rails = zip(shapes["3"](u), shapes["11"](2 - 2 * u))
        assert shapes["13"](u, "1/4") == tuple((3 * a + b) / 4 for a, b in rails)
    assert floats(shapes["15"]("1/3", "1/2")) == pytest.approx([math.cos(math.pi / 6) / 2, 1 / 4, 1 / 6])
    assert shapes["19"].domain == ((1, 2), (0, 2))


def test_a_bicubic_of_iges(iges):
    def patch(*coordinates):
        return [str(terms.get(k, 0)) for terms in coordinates for k in range(16)]

    first, second = patch({1: 1}, {4: 1}, {6: 1}), patch({0: 2, 1: 1}, {4: 1}, {4: 4, 5: 4, 6: 1})
    (surface,) = iges(",".join(["114,3,1,2,1,0,2,3,0,4", *first, *["0"] * 48, *second])).shapes.values()
    assert all(surface(u, v) == (u, v, u * u * v) for u in (1, Fraction(5, 2)) for v in (1, 3))


@pytest.mark.parametrize(
    ("equation", "ends"),
    [
        ((1, 0, 0, 0, -2, 3), (1, 2, -3, 6)),
        ((0, 0, 1, -1, 2, 0), (3, 1, 0, -2)),
        ((1, 2, 1, 1, -1, 0), (-1, 0, -3, 1)),
        ((1, 0, -2, 0, 0, -1), (-3, 2, -1, 0)),
        ((2, 0, -1, 0, 0, 1), (2, 3, -2, 3)),
        ((0, 1, 0, -1, 0, -2), (1, 3, 2, 2)),
    ],
)
def test_parabolas_and_hyperbolas_of_iges(iges, equation, ends):
    (arc,) = iges(",".join(map(str, (104, *equation, 0, *ends)))).shapes.values()
    x, y, _ = arc("1/3")
    assert (*arc.start[:2], *arc.end[:2]) == ends
    assert sum(c * term for c, term in zip(equation, (x * x, x * y, y * y, x, y, 1))) == 0


def test_geometry_of_opencascade():
    geom, gp = cad.cascade("Geom"), cad.cascade("gp")
    place, up = gp.gp_Pnt(1, 2, 3), gp.gp_Dir(1, 2, 2)
    axes, line = gp.gp_Ax2(place, up, gp.gp_Dir(0, 1, 0)), geom.Geom_Line(place, gp.gp_Dir(3, 0, 1))
    ellipse = geom.Geom_Ellipse(axes, 3, 2)
    curves = [line, geom.Geom_Parabola(axes, 2), geom.Geom_Hyperbola(axes, 2, 3)]
    for curve in (*curves, *(geom.Geom_TrimmedCurve(each, 0.25, 2) for each in (*curves, ellipse))):
        assert floats(eg.from_library(curve)(1)) == pytest.approx(curve.Value(1).Coord())
    assert eg.distance(eg.from_library(ellipse), ellipse.Value(1).Coord()).upper < 1e-9
    flat = cad.cascade("Geom2d").Geom2d_Circle(gp.gp_Ax2d(), 2)
    assert eg.locate(eg.from_library(flat), ("1.2", "1.6"))
    mirrored = gp.gp_Ax3(axes)
    mirrored.YReverse()
    surfaces = [
        geom.Geom_SurfaceOfRevolution(line, gp.gp_Ax1(gp.gp_Pnt(), up)),
        geom.Geom_SurfaceOfLinearExtrusion(ellipse, up),
    ]
    for frame in (gp.gp_Ax3(axes), mirrored):
        surfaces += [
            geom.Geom_Plane(frame),
            geom.Geom_CylindricalSurface(frame, 2),
            geom.Geom_SphericalSurface(frame, 2),
        ]
        surfaces += [
            geom.Geom_ToroidalSurface(frame, 3, 1),
            *(geom.Geom_ConicalSurface(frame, a, 2) for a in (0.5, -0.5)),
        ]
    for surface in surfaces:
        part = eg.from_library(geom.Geom_RectangularTrimmedSurface(surface, 0.25, 2.0, 0.5, 1.0))
        corners = [(u, v) for u in part.domain[0] for v in part.domain[1]]
        point, su, sv = gp.gp_Pnt(), gp.gp_Vec(), gp.gp_Vec()
        surface.D1(2, 1, point, su, sv)
        (at,) = [corner for corner in corners if floats(part(*corner)) == pytest.approx(point.Coord())]
        assert floats(part.unit_normal(*at)) == pytest.approx(su.Crossed(sv).Normalized().Coord())
