"""The verbs of elementary and swept surfaces."""

import json
import math
import pickle
from fractions import Fraction

import pytest

import exactgeo as eg
from exactgeo.shapes.piecewise.pieces import pieces_of

PROFILE = eg.NURBS(2, [0, 0, 0, 1, 2, 2, 2], [(2, 0, 0), (4, 0, 1), (3, 1, 2), (2, 0, 3)], [1, 2, 1, 1])
ORIGIN, AXIS = (1, "-0.5", 2), (1, 2, 3)
SURFACES = [
    eg.Plane(ORIGIN, AXIS),
    eg.Cylinder(ORIGIN, AXIS, "1.5", reference=(0, 1, 0)),
    eg.Cone(ORIGIN, AXIS, 1, "0.3"),
    eg.Cone(ORIGIN, AXIS, 0, "pi/6"),
    eg.Sphere(ORIGIN, 2, axis=AXIS),
    eg.Torus(ORIGIN, AXIS, 3, 1),
    eg.Torus(ORIGIN, AXIS, 3, 5, sheet="outer"),
    eg.Revolution(PROFILE, ORIGIN, AXIS),
    eg.Revolution(eg.Parametric(["3 + cos(t)", 0, "sin(t)"], domain=(0, "pi")), (0, 0, 0), (0, 0, 1)),
    eg.Extrusion(PROFILE, AXIS),
    eg.Extrusion(PROFILE, AXIS, magnitude=2),
]
every = pytest.mark.parametrize("surface", SURFACES, ids=lambda surface: type(surface).__name__)


def floats(point):
    return [float(x) for x in point]


@every
def test_copies_are_equal(surface):
    for shape in (surface, surface.restrict((0, "pi/3"), ("1/4", eg.Algebraic("sqrt(2)")))):
        copies = (
            eg.from_json(json.dumps(shape.to_json())),
            pickle.loads(pickle.dumps(shape)),
            eval(repr(shape), {name: getattr(eg, name) for name in eg.__all__}),
        )
        assert all(copy == shape and hash(copy) == hash(shape) for copy in copies)
        assert isinstance(shape, eg.Surface) and not isinstance(shape, eg.Curve)


@every
def test_the_normal_is_that_of_the_parameters(surface):
    u, v, step = Fraction(1, 2), Fraction(3, 4), Fraction(1, 10**6)
    here = floats(surface(u, v))
    a, b = ([x - y for x, y in zip(floats(there), here)] for there in (surface(u + step, v), surface(u, v + step)))
    normal = [a[i] * b[j] - a[j] * b[i] for i, j in ((1, 2), (2, 0), (0, 1))]
    assert floats(surface.unit_normal(u, v)) == pytest.approx([x / math.hypot(*normal) for x in normal], abs=1e-5)


@every
def test_a_bounded_part_has_pieces_and_a_box(surface):
    part = surface.restrict(("1/4", "3/4"), ("1/2", "3/4"))
    (piece,) = pieces_of(part)
    corner = piece.as_shape()(*([0, 0] if hasattr(piece, "points") else ["1/4", "1/2"]))
    assert floats(getattr(x, "midpoint", x) for x in corner) == pytest.approx(floats(surface("1/4", "1/2")))
    assert all(side.lower <= x <= side.upper for side, x in zip(part.bounding_box("1e-3"), surface("1/2", "0.6")))
    assert len(part.split("1/2", "0.6")) == 4


@every
@pytest.mark.parametrize(
    "matrix", [[(0, 1, 0), (0, 0, 1), (1, 0, 0)], [("0.6", "0.8", 0), ("0.8", "-0.6", 0), (0, 0, 1)]]
)
def test_a_motion_or_a_reflection_keeps_the_parameters(surface, matrix):
    moved, point = surface.transform(matrix, (1, 0, 0)), floats(surface(1, "1/2"))
    image = [sum(float(Fraction(a)) * x for a, x in zip(row, point)) + shift for row, shift in zip(matrix, (1, 0, 0))]
    assert type(moved) is type(surface) and floats(moved(1, "1/2")) == pytest.approx(image)


def test_other_maps():
    tube = eg.Cylinder((0, 0, 0), (0, 0, 1), 1).restrict(v=(0, 1))
    assert tube.transform([(2, 0, 0), (0, 2, 0), (0, 0, 2)]) == eg.Cylinder((0, 0, 0), (0, 0, 1), 2).restrict(v=(0, 2))
    assert 3 in tube.transform([(3, 0, 0), (0, 1, 0), (0, 0, 1)])(0, 1)[0]


def test_a_direction_is_not_rounded():
    x, y, z = eg.Cylinder((0, 0, 0), (1, 1, 1), 1)("pi/4", 0)
    assert x + y + z == 0 and x * x + y * y + z * z == 1


def test_sheets():
    both, outer, inner = (eg.Torus((0, 0, 0), (0, 0, 1), 3, 5, sheet=sheet) for sheet in (None, "outer", "inner"))
    sides = [[int(torus.side((x, 0, 0))) for x in (1, 2, 3, 8, 9)] for torus in (both, outer, inner)]
    assert sides == [[1, 0, -1, 0, 1], [-1, -1, -1, 0, 1], [-1, 0, 1, 1, 1]]
    assert outer(1, outer.domain[1][1]) == inner(0, inner.domain[1][0]) == (0, 0, 4)
    assert inner.unit_normal(0, "pi") == (-1, 0, 0)


def test_the_normal_at_a_pole_is_its_limit():
    dome = eg.Revolution(eg.Bezier([(1, 0, 0), (1, 0, 1), (0, 0, 1)]), (0, 0, 0), (0, 0, 1))
    assert dome.unit_normal(0, 1) == (0, 0, 1)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: eg.Plane(ORIGIN, (0, 0, 0)), "normal is zero"),
        (lambda: eg.Cylinder(ORIGIN, (0, 0, 0), 1), "axis is zero"),
        (lambda: eg.Extrusion(PROFILE, (0, 0, 0)), "direction is zero"),
        (lambda: eg.Sphere(ORIGIN, 0), "radius must be positive"),
        (lambda: eg.Torus(ORIGIN, AXIS, 2, -1), "minor radius must be positive"),
        (lambda: eg.Torus(ORIGIN, AXIS, 2, 1, sheet="inner"), "inner sheet"),
        (lambda: eg.Cone(ORIGIN, AXIS, -1, 1), "radius must be positive"),
        (lambda: eg.Cone(ORIGIN, AXIS, 1, 30), "radians"),
        (lambda: eg.Plane(ORIGIN, AXIS, reference=(2, 4, 6)), "parallel"),
        (lambda: eg.Revolution(eg.Bezier([(0, 0), (1, 1)]), ORIGIN, AXIS), "in space"),
        (lambda: SURFACES[1].bounding_box(), r"unbounded; bound it with restrict\(v="),
        (lambda: SURFACES[1].restrict(u=(0, 7)), "more than a turn"),
        (lambda: SURFACES[3](0, -1), "outside the domain"),
        (lambda: SURFACES[4].restrict(v=(0, 2)), "outside the domain"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(eg.InputError, match=message):
        build()


@every
def test_a_picture(surface):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    assert len(eg.plot(surface, figure).lines) >= 18
