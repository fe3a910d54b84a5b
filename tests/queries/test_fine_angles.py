"""Arcs as real drawings have them: turned by, or ending at, angles whose cosines have degrees in the thousands."""

import json
import math
import pickle
from fractions import Fraction

import pytest

import exactgeo as eg

TURN = [["cos(pi/9)", "-sin(pi/9)"], ["sin(pi/9)", "cos(pi/9)"]]


def tilted(degrees):
    return eg.Path.from_svg(f"M 1.25 0.37 A 3.17 1.73 {degrees} 1 0 2.41 2.29 z")


def arc(first, last):
    return eg.Parametric(["2*cos(t)", "2*sin(t)"], domain=(f"{first}*pi/180", f"{last}*pi/180"))


def through_json(shape):
    return eg.from_json(json.loads(json.dumps(shape.to_json())))


def samples(degrees):
    svgpathtools = pytest.importorskip("svgpathtools")
    curve = svgpathtools.Arc(1.25 + 0.37j, 3.17 + 1.73j, float(degrees), True, False, 2.41 + 2.29j)
    return [curve.point(k / 2000) for k in range(2001)]


@pytest.mark.parametrize("degrees", ["20", "17.321"])
def test_a_tilted_arc_still_closes_after_json(degrees):
    path = tilted(degrees)
    assert eg.classify(through_json(path.reverse()), (0, 1)).winding == -eg.classify(path, (0, 1)).winding != 0
    assert eg.classify(path, ("1.25", "0.37")).location == "boundary"
    assert float(eg.area(through_json(path.transform(TURN)))) == float(eg.area(path))


def test_places_on_an_arc_whose_field_is_past_the_limit():
    path, points = tilted("17.321"), samples("17.321")
    found = eg.nearest(path, (-1, 3))
    assert float(found.squared_distance) == pytest.approx(min(abs(z - (-1 + 3j)) for z in points) ** 2, abs=1e-4)
    assert json.dumps(found.to_json())
    assert eg.nearest(path, (9, 1)).squared_distance == Fraction(225461, 5000)
    turns = [min(range(2001), key=lambda k: f(points[k])) for f in (lambda z: z.imag, lambda z: z.real)]
    assert [float(t) for t in eg.extrema(path)[:2]] == pytest.approx([k / 2000 for k in turns], abs=1e-3)
    (at_end,) = eg.intersect(path, eg.Bezier([("1.25", "0.37"), (9, 2)])).crossings
    assert (at_end.s, at_end.t) == (0, 0)


def test_crossings_of_such_arcs_can_be_written():
    found = eg.intersect(tilted("17.321"), tilted("23").transform(None, (1, 0)))
    assert len(found.to_json()["crossings"]) == len(pickle.loads(pickle.dumps(found)).crossings) == 2


def test_arcs_that_end_at_any_decimal_angle_join_and_overlap():
    sides = [eg.Bezier([("1.909", "0.595"), (0, 0)]), eg.Bezier([(0, 0), ("-0.3515", "1.969")])]
    sector = eg.join([arc("17.321", "100.123"), *sides], tol="0.01")
    assert len(sector.bridges) == 2
    assert float(eg.area(through_json(sector))) == pytest.approx(2 * math.radians(100.123 - 17.321), abs=2e-3)
    (overlap,) = eg.intersect(arc("17.321", "100.123"), arc("50.5001", "200.77")).overlaps
    assert overlap.s == (eg.Real("50.5001*pi/180"), eg.Real("100.123*pi/180"))


def test_a_gap_is_seen_at_any_scale():
    parts = [eg.Parametric(["1e-100*cos(t)", "1e-100*sin(t)"], domain=(0, 3)), eg.Bezier([(0, 0), ("1e-100", 0)])]
    with pytest.raises(eg.InputError, match="does not start where"):
        eg.Path(parts, [0])
    trimmed = eg.Parametric(["t", "exp(t)"], domain=(0, 2)).restrict(0, root := eg.Algebraic(2).sqrt())
    near = eg.Real("exp(sqrt(2))").enclose("1e-50").lower
    with pytest.raises(eg.InputError, match="does not start where"):
        eg.Path([trimmed, eg.Bezier([(root, near), (0, 1)])], [0])


def test_a_crossing_in_the_middle_of_a_turned_arc(tmp_path):
    """The tie with the middle needs a norm from a field of degree 24."""
    data = "M 2 0 A 2 2 0 0 1 1 1 A 2 2 0 0 1 3 1 A 2 2 0 1 1 2 0"
    (file := tmp_path / "turned.svg").write_text(
        f'<svg xmlns="http://www.w3.org/2000/svg"><path transform="rotate(20)" d="{data}"/></svg>'
    )
    (turned,) = eg.read(file).shapes.values()
    ours, theirs = (eg.self_intersections(path).crossings for path in (turned, eg.Path.from_svg(data)))
    assert [(float(c.s), float(c.t)) for c in ours] == [(float(c.s), float(c.t)) for c in theirs] != []
