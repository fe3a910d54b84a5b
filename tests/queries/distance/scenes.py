"""Shapes whose distances are known by construction, and what every answer must satisfy."""

from fractions import Fraction

from hypothesis import strategies as st

import exactgeo as eg
from tests.support import curves, small, vectors

TINY = Fraction(1, 10**300)
FLOOR = eg.Polytope([(-3, -1), (3, -1), (3, 0), (-3, 0)])
CAP = eg.Bezier([(-2, -4), ("1/2", 6), (3, -9)])  # y = -x²
WAVE = eg.Bezier([(0, 0), (1, 2), (2, -1), (3, 1)])


def formula(text, domain):
    return eg.Parametric(text.split(","), domain=domain)


CIRCLE = formula("cos(t), sin(t)", (0, "2*pi"))


def cup(height):
    """y = x² + height, whose lowest point is at t = 1/3."""
    return eg.Bezier([(-1, 1 + height), ("1/2", -2 + height), (2, 4 + height)])


def quarter(radius, shift=0):
    return eg.Bezier([(shift + radius, 0), (shift + radius, radius), (shift, radius)], [1, 1, 2])


def moved(curve, scale=1, shift=0):
    return eg.Bezier([[x * scale + shift for x in point] for point in curve.points], curve.weights)


def lifted(curve, height):
    return eg.Bezier([(*point, height) for point in curve.points], curve.weights)


def things(dimension):
    points = vectors(dimension, small)
    single = curves(dimension, (0, 4)) | points | st.lists(points, min_size=1, max_size=6).map(eg.Polytope)
    return single | st.lists(single, min_size=1, max_size=3)


pairs = st.integers(1, 4).flatmap(lambda dimension: st.tuples(things(dimension), things(dimension)))


def square(p, q):
    return sum((x - y) ** 2 for x, y in zip(p, q))


def assert_is_on(thing, point, parameter, index):
    thing = thing if index is None else thing[index]
    if isinstance(thing, eg.Polytope):
        assert point in thing
    elif callable(thing):
        assert point == (thing(*parameter) if isinstance(parameter, tuple) else thing(parameter))
    else:
        assert point == tuple(map(eg.rational, thing))


def assert_holds(found, value, tol="1e-10", slack=0):
    assert found.lower - slack <= value <= found.upper + slack
    assert found.upper - found.lower <= eg.rational(tol)
    assert square(*found.points) <= found.upper**2


TURN = [["3/5", "4/5", 0], ["-4/5", "3/5", 0], [0, 0, 1]]
TILT = [["1/3", "2/3", "2/3"], ["2/3", "1/3", "-2/3"], ["2/3", "-2/3", "1/3"]]
DOME = eg.BezierPatch([[(i, j, 4 * (i == j == 1)) for j in range(3)] for i in range(3)])  # Its top is (1, 1, 1).


def revolved(profile, weights=None, middle=None):
    """A quarter turn about the z axis of a Bézier curve in (r, z). `middle` is a rounded weight for the circle."""
    around = [1, 1, 2] if middle is None else [1, middle, 1]
    points = [[(r * x, r * y, z) for r, z in profile] for x, y in ((1, 0), (1, 1), (0, 1))]
    return eg.BezierPatch(points, [[a * b for b in weights or [1] * len(profile)] for a in around])


def tube(radius, lower=0, upper=3, middle=None):
    return revolved([(radius, lower), (radius, upper)], middle=middle)


def bent_tube(radius, ring):
    """Part of a torus, or of a sphere if `ring` is zero."""
    return revolved([(ring + radius, 0), (ring + radius, radius), (ring, radius)], [1, 1, 2])


def sheet(height):
    """A flat quadrilateral that is no parallelogram, over all of `DOME`."""
    return eg.BezierPatch([[(-5, -5, height), (9, 0, height)], [(0, 9, height), (7, 7, height)]])


def askew(first, second):
    """Turn the second about the z axis, so that no borders line up, and then tilt and move both."""
    return first.transform(TILT, (5, 7, 1)), second.transform(TURN).transform(TILT, (5, 7, 1))


# It is exactly 4 above the floor, at a parameter that has no closed form.
TIED = formula("t, 4 + (t + exp(t) - 2)^2", (0, 1))
