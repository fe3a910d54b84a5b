import math
import pickle
import re
from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import exactgeo as eg
from tests.io import cad
from tests.io.cad import FRAME, assert_near, labels, samples, step_points, step_text
from tests.support import fractions, shared_file, vectors

FILES = {
    "as1-oc-214.stp": "millimetre",
    "catia_HEAD_BACK.stp": "inch",
    "dm1-id-214.stp": "inch",
    "rhino_boxed_sphere.step": "centimetre",
    "rhino_sliced_cylinder.step": "centimetre",
    "solidworks_featuretype.step": "inch",
}
POINTS = step_points(11, [(0, 0), ("0.1", 2), (3, 1), (4, 4), (6, 0)])
UNITS = """
#80=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));
#81=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#80);
#82=(CONVERSION_BASED_UNIT('Zoll',#81)LENGTH_UNIT()NAMED_UNIT(*));
#83=(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.));
#84=PLANE_ANGLE_MEASURE_WITH_UNIT(PLANE_ANGLE_MEASURE(0.01745329252),#83);
#85=(CONVERSION_BASED_UNIT('DEGREE',#84)NAMED_UNIT(*)PLANE_ANGLE_UNIT());
#86=UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(0.254),#80,'','');
#87=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT((#86))
  GLOBAL_UNIT_ASSIGNED_CONTEXT((#82,#85))REPRESENTATION_CONTEXT('',''));
"""
EVERYTHING = f"""{FRAME}{POINTS}{UNITS}{step_points(21, [(5, 2, 3), (1, 7, 3), (0, 0, 1), (2, 2, 9)])}
#30=CIRCLE('',#4,2.);#31=ELLIPSE('',#5,2.,3.);#32=VECTOR('',#2,6.);#33=LINE('',#1,#32);
#34=TRIMMED_CURVE('',#30,(#21),(#22),.F.,.CARTESIAN.);
#35=TRIMMED_CURVE('',#33,(PARAMETER_VALUE(1.)),(PARAMETER_VALUE(2.)),.T.,.PARAMETER.);
#36=(BOUNDED_CURVE()B_SPLINE_CURVE(2,(#11,#12,#13),.UNSPECIFIED.,.F.,.F.)B_SPLINE_CURVE_WITH_KNOTS((3,3),(0.,1.),$)
  CURVE()RATIONAL_B_SPLINE_CURVE((1.,0.5,1.))REPRESENTATION_ITEM(''));
#37=TRIMMED_CURVE('',#36,(PARAMETER_VALUE(0.5)),(PARAMETER_VALUE(0.25)),.F.,.PARAMETER.);
#38=B_SPLINE_SURFACE_WITH_KNOTS('',1,1,((#21,#22),(#23,#24)),$,.F.,.F.,.F.,(2,2),(2,2),(0.,1.),(0.,2.),$);
#39=RECTANGULAR_TRIMMED_SURFACE('',#38,0.,0.5,2.,1.,.T.,.F.);
#40=PLANE('',#4);#41=TOROIDAL_SURFACE('',#4,5.,1.);#42=CONICAL_SURFACE('',#4,2.,30.);#43=POLYLINE('',(#21,#22,#23));
#44=VERTEX_POINT('',#21);#45=VERTEX_POINT('',#22);#46=SURFACE_CURVE('',#33,(#40),.CURVE_3D.);
#47=EDGE_CURVE('',#44,#45,#46,.T.);#48=GEOMETRIC_SET('',(#47,#34,#42,#24));#49=SHAPE_REPRESENTATION('',(#48),#87);
"""


@pytest.fixture
def read(tmp_path):
    return lambda data, **options: cad.read_text(tmp_path, "part.STP", step_text(data), **options)


@pytest.fixture(scope="module", params=FILES)
def real(request):
    path = shared_file(f"files/{request.param}")
    return path, eg.read(path)


def test_real_files_have_their_known_counts(real):
    path, model = real
    known = cad.expected(path.name)
    curves, surfaces = ([s for s in model.shapes.values() if type(s) is kind] for kind in (eg.NURBS, eg.NURBSSurface))
    ends = [(vertex, model.shapes[edge.curve]) for edge in model.edges for vertex in edge.vertices]
    ends = [(vertex, curve) for vertex, curve in ends if isinstance(curve, eg.NURBS)]
    found = {
        "bspline_curves": len(curves),
        "rational_curves": sum(curve.weights is not None for curve in curves),
        "curves_2d": sum(curve.dimension == 2 for curve in curves),
        "bspline_surfaces": len(surfaces),
        "rational_surfaces": sum(surface.weights is not None for surface in surfaces),
        "spline_edge_vertices": len(ends),
        "vertices_equal_to_a_curve_end": sum(vertex in map(curve, curve.domain) for vertex, curve in ends),
    }
    assert found == {key: known[key] for key in found}
    assert (model.units, model.skipped, model.rounded) == (FILES[path.name], (), ())
    assert model.uncertainty == max(map(Fraction, known["uncertainty"]))
    assert {edge.uncertainty for edge in model.edges} <= set(map(Fraction, known["uncertainty"]))
    in_space = [name for name in model.shapes if "parameter space" not in labels(model, name)]
    assert all(model.shapes[name].dimension == 3 for name in in_space)
    assert {"not placed" in labels(model, name) for name in in_space} == {known["assembly_links"] > 0}
    for name, shape in model.shapes.items():
        assert "untrimmed" in labels(model, name) or not isinstance(shape, eg.Hypersurface | eg.NURBSSurface)


def test_real_files_have_their_conics_analytic_surfaces_and_gaps(real):
    path, model = real
    known, text = cad.expected(path.name), path.read_text()
    conics = [name for name, shape in model.shapes.items() if isinstance(shape, eg.Path | eg.Parametric)]
    assert len(set(conics) - set(re.findall(r"#(\d+)=TRIMMED_CURVE", text))) == known["circles_and_ellipses"]
    surfaces = [name for name, shape in model.shapes.items() if isinstance(shape, eg.Hypersurface)]
    assert surfaces == re.findall(r"#(\d+) *= *(?:PLANE|(?:CYLINDRICAL|SPHERICAL|TOROIDAL)_SURFACE) *\(", text)
    ends = [(vertex, model.shapes[edge.curve]) for edge in model.edges for vertex in edge.vertices]
    gaps = (
        min(math.hypot(*(a - b for a, b in zip(vertex, curve(t)))) for t in curve.domain)
        for vertex, curve in ends
        if isinstance(curve, eg.NURBS)
    )
    assert max(gaps) == pytest.approx(known["largest_vertex_to_curve_end_gap"], rel=1e-9, abs=0)


def test_real_files_survive_json(real, tmp_path):
    eg.write(tmp_path / "model.json", real[1])
    assert eg.read(tmp_path / "model.json").shapes == real[1].shapes


def test_real_files_agree_with_opencascade(real):
    path, model = real
    make, geometry = cad.cascade("StepToGeom").StepToGeom, cad.cascade("StepGeom")
    factors = cad.cascade("StepData").StepData_Factors()
    _, entities = cad.cascade_step(path)
    for name, entity in entities.items():
        if isinstance(entity, geometry.StepGeom_Surface):
            ours, theirs = model.shapes[name], make.MakeSurface_s(entity, factors)
            if isinstance(ours, eg.Hypersurface):
                assert_passes_through(ours, [theirs.Value(u, v).Coord() for u, v in ((0.3, 0.5), (2, -1), (4, 1))])
            else:
                cad.assert_same_spline(ours, theirs)
        elif isinstance(entity, geometry.StepGeom_Curve) and name in model.shapes:
            ours = model.shapes[name]
            theirs = (make.MakeCurve_s if ours.dimension == 3 else make.MakeCurve2d_s)(entity, factors)
            if isinstance(ours, eg.NURBS):
                cad.assert_same_spline(ours, theirs)
            elif isinstance(entity, geometry.StepGeom_Line):
                origin = theirs.Value(0).Coord()
                step = [b - a for a, b in zip(origin, theirs.Value(1).Coord())]
                ends = [sum((x - a) * d for x, a, d in zip(end, origin, step)) for end in samples(ours, 2)]
                assert_near(samples(ours, 2), [theirs.Value(t).Coord() for t in ends])
                assert ends[0] < ends[1]
            else:
                first, last = theirs.FirstParameter(), theirs.LastParameter()
                count = 3 if type(ours) is eg.Parametric else 2
                if isinstance(entity, geometry.StepGeom_Conic):
                    # With no reference direction, OpenCascade starts a circle elsewhere than the standard does.
                    first = cad.cascade("ElCLib").ElCLib.Parameter_s(theirs.Circ(), point_of(samples(ours)[0]))
                    last, count = first + math.tau, 5
                steps = [first + (last - first) * i / (count - 1) for i in range(count)]
                assert_near(samples(ours, count), [theirs.Value(t).Coord() for t in steps], 1e-7)
        elif isinstance(entity, geometry.StepGeom_Curve):
            assert isinstance(entity, geometry.StepGeom_SurfaceCurve | geometry.StepGeom_Pcurve)


def point_of(coordinates):
    return cad.cascade("gp").gp_Pnt(*map(float, coordinates))


def assert_passes_through(surface, points):
    """The sign changes within 1e-9 of each point."""
    for point in points:
        moved = ([x + step * (i == j) for j, x in enumerate(point)] for i in range(3) for step in (-1e-9, 1e-9))
        assert {-1, 1} <= set(map(surface.side, moved))


def test_decimals_are_kept_unless_doubles_are_asked_for():
    path = shared_file("files/solidworks_featuretype.step")
    exact, doubles = eg.read(path), eg.read(path, numbers="double")
    written = set(map(Fraction, re.findall(r"-?\d+\.\d*(?:E[+-]?\d+)?", path.read_text())))
    name, curve = next(item for item in exact.shapes.items() if isinstance(item[1], eg.NURBS))
    assert {x for point in curve.points for x in point} <= written
    assert doubles.shapes[name].points == tuple(tuple(map(float, point)) for point in curve.points) != curve.points


@pytest.mark.parametrize(
    ("keyword", "knots"),
    [
        ("UNIFORM_CURVE", [-2, -1, 0, 1, 2, 3, 4, 5]),
        ("QUASI_UNIFORM_CURVE", [0, 0, 0, 1, 2, 3, 3, 3]),
        ("BEZIER_CURVE", [0, 0, 0, 1, 1, 2, 2, 2]),
    ],
)
def test_implied_knots_in_simple_and_complex_entities(read, keyword, knots):
    net, points = "2,(#11,#12,#13,#14,#15),.UNSPECIFIED.,.F.,.F.", [(0, 0), ("0.1", 2), (3, 1), (4, 4), (6, 0)]
    rational = f"(B_SPLINE_CURVE({net})CURVE(){keyword}()RATIONAL_B_SPLINE_CURVE((1.,2.,3.,4.,5.)))"
    assert read(f"{POINTS}#1={keyword}('',{net});#2={rational};").shapes == {
        "1": eg.NURBS(2, knots, points),
        "2": eg.NURBS(2, knots, points, [1, 2, 3, 4, 5]),
    }


def test_comments_strings_blanks_and_line_breaks_mean_nothing(read):
    data = """/* it's #9=X(); */ #001 = cartesian_point ( 'a;b''/*#7' , ( 1.5E-001 , /* ; */ +2. ) ) ;
#2=CARTESIAN_PO\nINT('END-ISO-10303-21;',(3.2\n5,-4.));\t#3=POLYLINE('é',(#1,#02));"""
    assert read(data).shapes == {"3": eg.NURBS(1, [0, 0, 1, 1], [("0.15", 2), ("3.25", -4)])}


def test_analytic_surfaces_are_exact_for_a_direction_of_any_length(read):
    data = "#6=PLANE('',#4);#7=CYLINDRICAL_SURFACE('',#4,0.1);#8=SPHERICAL_SURFACE('',#4,3.);"
    data += "#9=TOROIDAL_SURFACE('',#4,5.,2.);#10=DEGENERATE_TOROIDAL_SURFACE('',#4,1.,2.,.T.);"
    height, squared = "(x - 1 + (y - 2) + 0.5*(z - 3))", "((x - 1)^2 + (y - 2)^2 + (z - 3)^2)"
    around = f"({squared} - {height}^2/2.25)"
    equations = [height, f"{around} - 0.01", f"{squared} - 9", f"({squared} + 21)^2 - 100*{around}"]
    equations.append(f"({squared} - 3)^2 - 4*{around}")
    shapes = read(FRAME.replace("(1.,2.,2.)", "(1.,1.,0.5)") + data).shapes
    assert list(shapes.values()) == list(map(eg.Hypersurface, equations))


@given(vectors(3, fractions), vectors(3), *[st.fractions(1, 4, max_denominator=3)] * 2)
def test_analytic_equations_are_irreducible(point, axis, a, b):
    assume(any(axis))
    for surface in (
        eg.Cylinder(point, axis, a),
        eg.Torus(point, axis, a, b),
        eg.Cone(point, axis, a - 1, f"atan({b} * sqrt({sum(x * x for x in axis)}))"),
    ):
        assert eg.Hypersurface((found := eg.implicitize(surface)).polynomial) == found


def test_a_cone_is_an_exact_formula_or_a_rounded_equation(read):
    exact, rounded = read(EVERYTHING), read(EVERYTHING, approximate=True)
    points = [cad.floats(exact.shapes["42"](u, v)) for u, v in ((0, 0), (1, 3), (4, -1))]
    for point, height in zip(points, (0, 3, -1)):
        assert sum((x - c) * a for x, c, a in zip(point, (1, 2, 3), (1, 2, 2))) == pytest.approx(3 * height)
        assert math.dist(point, (1, 2, 3)) == pytest.approx(math.hypot(height, 2 + height / math.sqrt(3)))
    assert_passes_through(rounded.shapes["42"], points)
    assert [item[:2] for item in rounded.rounded] == [
        ("30", "CIRCLE"),
        ("34", "TRIMMED_CURVE"),
        ("42", "CONICAL_SURFACE"),
    ]
    assert not any(isinstance(shape, eg.Parametric) for shape in rounded.shapes.values())


@pytest.mark.parametrize("approximate", [False, True])
@pytest.mark.parametrize("sense", [".T.", ".F."])
@pytest.mark.parametrize("ends", [(10, 100), (100, 10), (350, 200), (90, 270), (180, 0), (265, 275)])
def test_trimmed_ellipses_run_the_right_way_by_angles_and_by_points(read, ends, sense, approximate):
    def at(degrees):
        return 1 + 2 * math.cos(math.radians(degrees)), 2 + 3 * math.sin(math.radians(degrees)), 3

    data = f"{FRAME}{UNITS}#6=ELLIPSE('',#5,2.,3.);{step_points(7, [[f'{x:.12f}' for x in at(a)] for a in ends])}"
    data += f"#9=TRIMMED_CURVE('',#6,(#7),(#8),{sense},.CARTESIAN.);"
    data += "#10=TRIMMED_CURVE('',#6,(#1,PARAMETER_VALUE({}.)),(PARAMETER_VALUE({}.),#1),".format(*ends)
    shapes = read(f"{data}{sense},.PARAMETER.);", approximate=approximate).shapes
    sweep = (ends[1] - ends[0]) % (360 if sense == ".T." else -360)
    for name in ("9", "10"):
        assert_near(samples(shapes[name], 3), [at(ends[0] + sweep * i / 2) for i in range(3)], 1e-8)


def test_a_rational_circle_is_exact_and_a_rounded_turn_is_whole(read):
    trimmed = "#7=TRIMMED_CURVE('',#6,(PARAMETER_VALUE(0.)),(PARAMETER_VALUE(360.)),.T.,.PARAMETER.);"
    shapes = read(f"{FRAME}{UNITS}#6=CIRCLE('',#5,0.1);{trimmed}").shapes
    assert shapes["6"] == shapes["7"]
    assert shapes["6"].is_closed
    for x, y, z in (shapes["6"](Fraction(i, 3)) for i in range(13)):
        assert ((x - 1) ** 2 + (y - 2) ** 2, z) == (Fraction(1, 100), 3)


def test_trims_lines_and_edges(read):
    model = read(EVERYTHING)
    shapes, third = model.shapes, Fraction(1, 3)
    assert shapes["35"] == eg.Bezier([(3, 6, 7), (5, 10, 11)])
    assert shapes["33"] == eg.Bezier([[c + Fraction(k, 9) * d for c, d in ((1, 1), (2, 2), (3, 2))] for k in (4, 10)])
    assert [shapes["37"](t) for t in ("1/4", third)] == [shapes["36"](t) for t in ("1/2", "5/12")]
    assert (shapes["39"].domain, shapes["39"](third, 1)) == (((0, 0.5), (1, 2)), shapes["38"](third, 2))
    assert shapes["24"] == (2, 2, 9)
    assert model.edges == (("47", "33", ((5, 2, 3), (1, 7, 3)), Fraction(1, 100)),)
    assert (model.units, model.uncertainty, model.skipped) == ("inch", Fraction(1, 100), ())
    assert [name for name in shapes if "untrimmed" in labels(model, name)] == ["30", "36", "38", "40", "41", "42"]
    assert hash(pickle.loads(pickle.dumps(model))) == hash(model)


@pytest.mark.parametrize("order", ["#62,#61", "#61,#62"])
def test_only_an_assembly_s_components_are_not_placed_and_other_units_are_named(read, order):
    model = read(f"""{FRAME}{UNITS}#50=PLANE('',#4);#51=PLANE('',#5);#52=PLANE('',#4);#53=PLANE('',#5);
#60=(GLOBAL_UNIT_ASSIGNED_CONTEXT((#80))REPRESENTATION_CONTEXT('',''));
#61=SHAPE_REPRESENTATION('',(#4,#50,#53),#87);#62=SHAPE_REPRESENTATION('',(#5),#87);
#63=MANIFOLD_SURFACE_SHAPE_REPRESENTATION('',(#51),#87);#64=SHAPE_REPRESENTATION_RELATIONSHIP('','',#62,#63);
#65=ITEM_DEFINED_TRANSFORMATION('','',#5,#4);
#66=(REPRESENTATION_RELATIONSHIP('','',{order})REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#65));
#67=PRODUCT_DEFINITION('','',$,$);#68=PRODUCT_DEFINITION('','',$,$);
#69=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#67,#68,$);#70=PRODUCT_DEFINITION_SHAPE('','',#68);
#71=SHAPE_DEFINITION_REPRESENTATION(#70,#62);#72=SHAPE_REPRESENTATION('',(#52),#60);#73=REPRESENTATION_MAP(#5,#72);""")
    assert [labels(model, name)[1:] for name in model.shapes] == [[], ["not placed"], ["not placed", "other units"], []]


def test_what_gives_no_shape_is_listed(read):
    model = read(f"""{FRAME}#6=CLOTHOID('',#4,1.);#7=SURFACE_OF_REVOLUTION('',#6,#4);#8=SPHERICAL_SURFACE('',#4,0.);
#9=TRIMMED_CURVE('',#6,(#1),(#1),.T.,$);#10=NOVELTY('',#4);#11=ADVANCED_FACE('',(),#10,.T.);#12=COLOUR_RGB('',1.,1.,1.);
#13=TRIANGULATED_FACE('',$);#14=DOCUMENT_FILE('other.stp');#15=AXIS2_PLACEMENT_3D('',#1,#3,#3);#16=CIRCLE('',#15,1.);""")
    assert not model.shapes
    assert [item.name for item in model.skipped] == ["6", "7", "8", "9", "10", "13", "14", "16"]
    assert model.skipped[2] == ("8", "SPHERICAL_SURFACE", "a radius is not positive")


CHAIN = "".join(f"#{i}=SURFACE_CURVE('',#{i + 1},(),$);" for i in range(10, 3000))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("/*\n;*/#1=A('\n;');\n#2=LINE('',#1,#3);", "line 8: #2 has a dangling reference: there is no entity #3"),
        ("#1=A(#2);\n#2=TRIMMED_CURVE('',#3);\n#3=B(#2);", "line 6: #2 has a circular reference: #2 -> #3 -> #2"),
        ("#1=POLYLINE('',(#1,#1));", "line 5: #1 has a circular"),
        (f"{CHAIN}#3000=A(#10);", "line 5: #10 has a circular"),
        ("#1=A();\n#2=B('never closed);", "line 8: the file is truncated.*line 6"),
    ],
    ids=lambda value: value[:30],
)
def test_what_refuses_a_file_is_named_with_its_line(read, data, cause):
    with pytest.raises(eg.InputError, match=f"part.STP: {cause}"):
        read(data)


@pytest.mark.parametrize(
    "data",
    [f"{CHAIN}#3000=A();#9=TRIMMED_CURVE('',#10,(),(),.T.,$);", f"#9=PLANE({'(' * 5000}{')' * 5000});"],
    ids=["chain", "brackets"],
)
def test_a_limit_costs_only_its_entity(read, data):
    model = read(f"{FRAME}#8=CIRCLE('',#4,1.);{data}")
    assert list(model.shapes) == ["8"]
    assert any(each.name == "9" and each.is_fault and "NESTING" in each.reason for each in model.skipped)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("#1=A();\n#1=B();", "line 5: #1: it is defined twice, the second time on line 6"),
        ("#1=A()\n#2=B();", "line 5: #1: a semicolon is missing"),
        ("#1=POLYLINE('',(#2,#2));\n#2=CARTESIAN_POINT('',(1.,1/3));", "line 6: #2: expected a number, found '1/3'"),
        ("#1=CARTESIAN_POINT('',(1. 2.));", "line 5: #1: a blank splits a token"),
        ("#1=PLANE('',#2);#2=DIRECTION('',(1.,0.));", "line 5: #1: #2 should be AXIS2_PLACEMENT_3D, but is DIRECTION"),
        ("#1=PLANE('');", "line 5: #1: PLANE needs 2 attributes, but has 1"),
        ("#1=PLANE('',(#2);#2=A();", "line 5: #1: the brackets do not match"),
        (f"{POINTS}#1=B_SPLINE_CURVE_WITH_KNOTS('',1,(#11,#12),$,$,$,(2,9999999999),(0.,1.),$);", "line 10.*need 4"),
        (f"{POINTS}#1=B_SPLINE_CURVE_WITH_KNOTS('',1,(#11,#12),$,$,$,(2,2),(1.,0.),$);", "line 10.*must not decrease"),
        ("\n#1=PLANE('',#2;", "line 6: #1: expected an entity"),
        ("#1=GEOMETRIC_SET('',(#102,());", "line 5: #1: the brackets do not match"),
        ("#1=('',#100,(A(1.)));", "line 5: #1: its keyword is missing"),
        ("\nnonsense;", "line 6: expected an entity"),
        (FRAME.strip() + "#6=CIRCLE('',#4,-1.);", "line 9: #6: a radius is not positive"),
        ("#1=PROPERTY_DEFINITION('','',#2);", "line 5: #1: it has a dangling reference: there is no entity #2"),
        ("#1=STYLED_ITEM('',(#2),#102);", "line 5: #1: it has a dangling reference"),
        (UNITS.strip().replace("25.4", "'a'"), "line 6: #81: expected a number"),
        (UNITS.strip().replace("0.254", "$"), "line 11: #86: expected a number"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_costs_only_its_entity(read, data, cause):
    model = read(step_points(100, [(0, 0), (1, 2)]).replace("\n", "") + f"#102=POLYLINE('',(#100,#101));{data}")
    assert model.shapes["102"](1) == (1, 2)
    cad.assert_one_fault(model, cause)


def test_what_depends_on_a_fault_goes_with_it(read):
    model = read(EVERYTHING.replace("(5.,2.,3.)", "(5.,2. 3.)"))
    assert {item.name for item in model.skipped if item.is_fault} == {"21", "34", "38", "39", "43", "47"}
    assert model.shapes["36"] == read(EVERYTHING).shapes["36"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.01745329252", "'a'"),
        ("PLANE_ANGLE_UNIT());", "PLANE_ANGLE_UNIT() X;"),
        ("'DEGREE',#84", "'DEGREE',#8 4"),
        ("(#82,#85)", "(#82,()"),
        ("((#86))", "((;))"),
    ],
)
def test_a_malformed_unit_of_angle_is_never_taken_for_the_radian(read, old, new):
    model = read(EVERYTHING.replace(old, new).replace("2.,30.", "2.,1."))
    assert ("30" in model.shapes, "42" in model.shapes) == (True, False)


def test_a_circle_of_references_that_no_geometry_needs_costs_only_itself():
    model = cad.sample("self_reference_in_property.step")
    assert [shape.points for shape in model.shapes.values()] == [((0, 0, 0), (4, 2, 0))]
    cad.assert_one_fault(model, "line 12: #5: it has a circular reference")


@pytest.mark.parametrize("label", [r"'a\S\' b'", r"'\S\''", r"'\S\', 5'", r"'C:\S\'", r"'a\S\''b'", r"'\\S\\'"])
def test_an_apostrophe_after_the_escape_for_a_code_page(read, label):
    model = read(f"#1=PRODUCT({label},'p');{POINTS}#2=POLYLINE('',(#11,#13));")
    assert (list(model.shapes), model.skipped) == (["2"], ())
    assert cad.sample("apostrophe_page.step").shapes["11"].points[1] == (Fraction(12, 5), Fraction(16, 5), 0)


@pytest.mark.parametrize("approximate", [False, True])
@pytest.mark.parametrize(("name", "turn"), [("circle_points_and_0_2pi", 1), ("circle_reversed_0_360", -1)])
def test_ends_that_agree_within_the_resolution_close_a_circle(name, turn, approximate):
    model = cad.sample(f"{name}.step", approximate=approximate)
    assert [model.shapes["11"](i)[:2] for i in range(5)] == [
        (10, 0),
        (0, 10 * turn),
        (-10, 0),
        (0, -10 * turn),
        (10, 0),
    ]
    assert labels(model, "11") == ["closed"]


@pytest.mark.parametrize("sense", [".T.", ".F."])
@pytest.mark.parametrize("by_points", [False, True])
@pytest.mark.parametrize(("start", "turns"), [(0, 0), (0, 1), (70, -1), (200, 0)])
@pytest.mark.parametrize("gap", [0.009, -0.009, 0.011, -0.011])
def test_an_ellipse_closes_just_as_far_as_the_resolution(read, sense, by_points, start, turns, gap):
    """The file's uncertainty is 0.01."""
    t = math.radians(start)
    end = start + 360 * turns + math.degrees(gap / math.hypot(2 * math.sin(t), 3 * math.cos(t)))
    ends = [(1 + 2 * math.cos(math.radians(a)), 2 + 3 * math.sin(math.radians(a)), 3) for a in (start, end)]
    trims = "(#7),(#8)" if by_points else f"(PARAMETER_VALUE({start}.)),(PARAMETER_VALUE({end:.12f}))"
    data = f"{FRAME}{UNITS}#6=ELLIPSE('',#5,2.,3.);{step_points(7, [[f'{x:.12f}' for x in p] for p in ends])}"
    model = read(f"{data}#9=TRIMMED_CURVE('',#6,{trims},{sense},$);")
    assert labels(model, "9") == ["closed"] * (abs(gap) < 0.01)
    if abs(gap) < 0.01:
        first, middle, last = samples(model.shapes["9"], 3)
        assert math.dist(first, last) < 1e-12 and math.dist(first, middle) > 3.9


def test_an_arc_of_a_circle_smaller_than_the_resolution_stays_an_arc(read):
    data = f"{FRAME}{UNITS}#6=CIRCLE('',#5,0.001);{step_points(7, [('1.001', 2, 3), (1, '2.001', 3)])}"
    assert read(f"{data}#9=TRIMMED_CURVE('',#6,(#7),(#8),.T.,$);").shapes["9"].degree == 2


def test_360_coarse_degrees_are_a_turn(read):
    data = f"{FRAME}{UNITS.replace('0.01745329252', '0.01745')}#6=CIRCLE('',#5,1000.);"
    model = read(f"{data}#9=TRIMMED_CURVE('',#6,(PARAMETER_VALUE(360.)),(PARAMETER_VALUE(0.)),.T.,$);")
    assert math.dist(*samples(model.shapes["9"], 3)[:2]) > 1999


def test_the_sheet_of_a_torus_is_named():
    model = cad.sample("degenerate_torus.step")
    assert [labels(model, name)[1:] for name in "5678"] == [["outer sheet"], ["inner sheet"], ["inner sheet"], []]


def test_hidden_construction_and_annotation_curves_are_noted(read):
    curves = "".join(f"#{n}=POLYLINE('',(#11,#12));" for n in range(1, 5))
    model = read(f"""{POINTS}{UNITS}{curves}#20=GEOMETRIC_SET('',(#1,#2));#21=SHAPE_REPRESENTATION('',(#20),#87);
#22=STYLED_ITEM('',(#23),#2);#23=PRESENTATION_STYLE_BY_CONTEXT((),#21);#24=INVISIBILITY((#22));
#25=CONSTRUCTIVE_GEOMETRY_REPRESENTATION('',(#1,#3),#87);#26=ANNOTATION_CURVE_OCCURRENCE('',(#23),#4);""")
    assert [labels(model, name) for name in "1234"] == [[], ["hidden"], ["construction"], ["annotation"]]


def test_every_truncation_is_refused(tmp_path):
    text = step_text(EVERYTHING)
    for end in range(13, len(text) - 3, 37):
        last = text[:end].rstrip().count("\n") + 1
        with pytest.raises(eg.InputError, match=f"cut.step: line {last}: the file is truncated"):
            cad.read_text(tmp_path, "cut.step", text[:end])


def test_damaged_files_are_read_or_refused(tmp_path):
    cad.fuzz(tmp_path, "damaged.step", step_text(EVERYTHING), seed=21, rounds=400)


RING = POINTS + "#20=QUASI_UNIFORM_CURVE('',1,(#11,#12,#13,#11),$,.T.,.F.);"


def trimmed(basis, first, last, master="PARAMETER"):
    return f"#30=TRIMMED_CURVE('',{basis},({first}),({last}),.T.,.{master}.);"


@pytest.mark.parametrize(("first", "last"), [("2.", "4."), ("-1.", "1.")])
def test_a_trim_across_a_closed_spline_s_seam_is_not_cut_short(read, first, last):
    model = read(RING + trimmed("#20", f"PARAMETER_VALUE({first})", f"PARAMETER_VALUE({last})"))
    assert (list(model.shapes), model.skipped[0].name) == (["20"], "30")
    model = read(EVERYTHING.replace("#38,0.,0.5", f"#38,{first[:-2]}0.5,1.5"))
    assert "across the edge" in model.skipped[0].reason


def test_a_trim_that_is_only_rounded_ends_with_its_spline(read):
    model = read(RING + trimmed("#20", "PARAMETER_VALUE(2.)", "PARAMETER_VALUE(3.0000000001)"))
    assert model.shapes["30"].domain == (2, 3)


@pytest.mark.parametrize(("point", "is_read"), [("#13", True), ("#11", False)])
def test_parameters_stand_in_for_the_points_that_rule_only_if_they_agree(read, point, is_read):
    model = read(RING + trimmed("#20", "#12,PARAMETER_VALUE(1.)", f"{point},PARAMETER_VALUE(2.)", "CARTESIAN"))
    assert ("30" in model.shapes, not model.skipped) == (is_read, is_read)


@pytest.mark.parametrize(("end", "said"), [("#22", []), ("#23", ["untrimmed"])])
def test_an_edge_on_part_of_a_trimmed_arc_is_noted(read, end, said):
    points = step_points(21, [(6, 2, 3), (1, 7, 3), (4, 6, 3)]) + "#20=CIRCLE('',#5,5.);#25=SURFACE_CURVE('',#20,(),$);"
    edge = f"#44=VERTEX_POINT('',#21);#45=VERTEX_POINT('',{end});#47=EDGE_CURVE('',#44,#45,#30,.T.);"
    model = read(FRAME + points + trimmed("#25", "#21", "#22", "CARTESIAN") + edge)
    assert (labels(model, "30"), labels(model, "20")) == (said, ["untrimmed"])


def test_a_circle_in_a_surface_s_parameters_is_trimmed_in_the_file_s_degrees(read):
    circle = "#19=AXIS2_PLACEMENT_2D('',#11,$);#20=CIRCLE('',#19,1.);#31=DEFINITIONAL_REPRESENTATION('',(#30),#32);"
    context = (
        "#32=(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('',''));"
    )
    model = read(POINTS + UNITS + circle + context + trimmed("#20", "PARAMETER_VALUE(0.)", "PARAMETER_VALUE(90.)"))
    assert_near(samples(model.shapes["30"], 2), [(1, 0), (0, 1)])


def test_construction_points_and_edges_with_no_curve_in_space_are_not_dropped(read):
    edge = "#50=PCURVE('',#40,#51);#51=DEFINITIONAL_REPRESENTATION('',(),#87);#52=EDGE_CURVE('',#44,#45,#50,.T.);"
    model = read(EVERYTHING + edge + "#53=CONSTRUCTIVE_GEOMETRY_REPRESENTATION('',(#23),#87);")
    assert (model.shapes.get("23"), [item.name for item in model.skipped]) == ((0, 0, 1), ["50"])


@pytest.mark.parametrize(("factor", "numbers"), [("25.4", "double"), ("25.399999999999999", "decimal")])
def test_a_unit_is_named_by_its_size_though_that_came_from_a_double(read, factor, numbers):
    assert read(UNITS.replace("25.4", factor), numbers=numbers).units == "inch"


def test_a_second_file_after_the_first_is_not_ignored(tmp_path):
    with pytest.raises(eg.InputError, match=r"a\.stp: line 8: a second file"):
        cad.read_text(tmp_path, "a.stp", step_text(POINTS.replace("\n", "")) * 2)


def test_an_angle_that_cannot_be_reduced_costs_only_its_curve(read):
    model = read(FRAME + "#20=CIRCLE('',#4,1.);" + trimmed("#20", "PARAMETER_VALUE(1.E99999)", "PARAMETER_VALUE(1.)"))
    assert (list(model.shapes), model.skipped[0].name) == (["20"], "30")
