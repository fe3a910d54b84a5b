from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactgeo as eg
from exactgeo.audit.continuity import label
from tests.audit.support import ARCH, only, parameters
from tests.support import exactly, vectors


def labels(shape):
    return [label(knot) for knot in only(shape, "continuity").knots]


def order_by_derivatives(curve):
    (left, right), (a, t, b) = curve.pieces(), curve.breaks
    for k in range(2 * curve.degree + 1):
        ours, theirs = left.derivative(k)(1), right.derivative(k)(0)
        if [x / (t - a) ** k for x in ours] != [x / (b - t) ** k for x in theirs]:
            return k - 1
    return "infinite"


@st.composite
def splines(draw):
    """Their one inner knot is often repeated more than it need be."""
    degree = draw(st.integers(1, 3))
    times = draw(st.integers(0, degree + 1))
    size = degree + 1 + times
    points, weights = draw(exactly(size, vectors(2))), draw(st.none() | exactly(size, st.integers(1, 3)))
    curve = eg.NURBS(degree, [0] * (degree + 1) + [1] * times + [3] * (degree + 1), points, weights)
    return curve.insert_knot(1, draw(st.integers(int(not times), degree + 1 - times)))


@given(splines())
def test_the_parametric_order_is_that_of_the_derivatives(curve):
    finding, expected = only(curve, "continuity"), order_by_derivatives(curve)
    assert finding.knots[0]["parametric"] == expected
    assert finding.knots[0]["promised"] == curve.degree - curve.knots.count(1)
    assert finding.status == ("refuted" if expected == -1 else "proved")


@given(splines(), st.booleans())
def test_an_extruded_curve_keeps_its_continuity(curve, transposed):
    points = [[(x, y, z) for z in (0, 1, 3)] for x, y in curve.points]
    weights = [[w, 2 * w, w] for w in curve.weights or [1] * len(points)]
    data = [curve.degree, 1], [curve.knots, [0, 0, 1, 2, 2]]
    if transposed:
        surface = eg.NURBSSurface(data[0][::-1], data[1][::-1], list(zip(*points)), list(zip(*weights)))
    else:
        surface = eg.NURBSSurface(*data, points, weights)
    (line,) = (knot for knot in only(surface, "continuity").knots if knot["parameter"] == "uv"[transposed])
    knot = only(curve, "continuity").knots[0]
    assert (line["parametric"], line["geometric"]) == (knot["parametric"], min(knot["geometric"], 1))


def test_geometric_continuity():
    assert labels(eg.Path(ARCH.split("1/3"))) == ["C0 G2"]
    assert labels(eg.Path(ARCH.split("1/2"))) == ["C∞ G2"]
    assert labels(eg.Path([ARCH, eg.Bezier([(2, 0), (4, -4)])])) == ["C1 G1"]
    assert labels(eg.Path([ARCH, eg.Bezier([(2, 0), (1, 2)])])) == ["C0 G0"]
    # The derivative is zero at the joint. Only on the first curve is the curvature bounded there.
    line = eg.Bezier([(-1, 0), (0, 0)])
    assert labels(eg.Path([line, eg.Bezier([(0, 0), (0, 0), (1, 0)])])) == ["C0 G2"]
    assert labels(eg.Path([line, eg.Bezier([(0, 0), (0, 0), (1, 0), (2, 1)])])) == ["C0 G1"]


def test_a_circle_is_smoother_than_its_homogeneous_form():
    points = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0)]
    assert labels(eg.NURBS(2, [0, 0, 0, 1, 1, 2, 2, 2], points, [2, 1, 1, "1/2", "1/2"])) == ["C0 G2"]
    assert labels(eg.NURBS(2, [0, 0, 0, 1, 1, 2, 2, 2], points, [2, 1, 1, 1, 2])) == ["C∞ G2"]


def test_the_smallest_corner_and_gap_are_measured():
    (knot,) = only(eg.NURBS(1, [0, 0, 1, 2, 2], [(0, 0), (1, 0), (2, "1e-200")]), "continuity").knots
    assert knot["degrees"] == pytest.approx(57.29577951308232e-200, rel=1e-12, abs=0)
    (gap,) = only(eg.NURBS(1, [0, 0, 1, 1, 2, 2], [(0, 0), (1, 0), (1, "1e-200"), (2, 0)]), "continuity").witnesses
    assert (parameters(gap), gap["distance"]) == ([1], 1e-200)


def test_a_gap_in_a_surface_has_a_witness_where_it_is_open():
    rows = [[(0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 0)], [(1, 0, -1), (1, 1, 1)], [(2, 0, 0), (2, 1, 0)]]
    (gap,) = only(eg.NURBSSurface((1, 1), ([0, 0, 1, 1, 2, 2], [0, 0, 1, 1]), rows), "continuity").witnesses
    u, v = parameters(gap)
    assert (u, gap["distance"]) == (1, float(abs(2 * v - 1)))
    assert v != Fraction(1, 2)


def test_irrational_joints():
    arc = eg.Parametric(["cos(t)", "sin(t)"], domain=(0, "pi/2"))
    closed = eg.Path([arc, eg.Bezier([(0, 1), (-1, 1)]), eg.Bezier([(-1, 1), (1, 0)])], [0])
    assert labels(closed) == ["C0 G1", "C0 G0", "C0 G0"]
    assert labels(eg.Path([arc, eg.Bezier([(0, 1), (-1, 1), (-1, 0)], [1, 1, 2])], [0])) == ["C0 G2"]
    assert labels(eg.Parametric(["cos(t)", "sin(t)"], domain=(0, "2*pi"))) == ["C∞ G2"]
    assert labels(eg.Parametric(["cos(2*t)", "sin(2*t)"], domain=(0, "pi"))) == ["at least C3 G2"]
    assert labels(eg.Parametric(["sin(t/2)", "sin(t)"], domain=(0, "2*pi"))) == ["C0 G0"]
    for start, status in (("log(6) - log(2) - log(3)", "undecided"), ("sqrt(2)/10^60", "refuted")):
        after = eg.Parametric([f"{start} - t", "1 + sqrt(3) - sqrt(3)*exp(t)"], domain=(0, 1))
        try:
            path = eg.Path([arc, after], [0])
        except eg.InputError:
            assert status == "refuted"
        else:
            assert only(path, "continuity").status == status


@pytest.mark.parametrize("height", ["acos(cos(t))", "asin(cos(t))"])
def test_a_periodic_formula_with_a_corner_where_it_closes_is_not_called_smooth(height):
    assert only(eg.Parametric(["sin(t)", height], ["t"], (0, "2*pi")), "continuity").status == "undecided"


@pytest.mark.parametrize("dimension", [2, 3, 4])
@pytest.mark.parametrize(("last", "expected"), [(2, "C∞"), (3, "C0 G1"), (0, "C0 G0")])
def test_a_flat_surface_keeps_its_plane_in_any_dimension_unless_it_folds(dimension, last, expected):
    net = [[(x, y, x + y, x - y)[:dimension] for y in (0, 1)] for x in (0, 1, last)]
    assert labels(eg.NURBSSurface((1, 1), [[0, 0, 1, 2, 2], [0, 0, 1, 1]], net)) == [expected]


def test_a_crease_in_the_fourth_dimension_is_seen():
    net = [[(x, y, 0, x // 2) for y in (0, 1)] for x in range(3)]
    assert labels(eg.NURBSSurface((1, 1), [[0, 0, 1, 2, 2], [0, 0, 1, 1]], net)) == ["C0 G0"]


def test_the_joints_of_curves_with_algebraic_weights():
    quarter = eg.Bezier([(1, 0), (1, 1), (0, 1)], [1, "sqrt(2)/2", 1])
    half = eg.Path([quarter, quarter.transform([[0, -1], [1, 0]]), eg.Bezier([(-1, 0), (1, 0)])])
    assert labels(half) == ["C1 G2", "C0 G0", "C0 G0"]
    assert labels(eg.Bezier([(0, 0), ("sqrt(2)", 1), (-1, 1), (0, 0)])) == ["C0 G0"]
