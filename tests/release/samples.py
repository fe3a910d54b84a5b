"""One of each kind of shape, number and result, and every query as a function of a shape."""

from fractions import Fraction

import numpy as np

import exactgeo as eg

ARCH = eg.Bezier([(0, 0), (1, 2), (2, 0)])
WAVE = eg.Bezier([(0, 0), (10, 12), (2, 12), (12, 0)])
SADDLE = eg.BezierPatch([[(0, 0, 0), (0, 2, 0)], [(2, 0, 0), (2, 2, 1)]])
CAP = eg.Path([ARCH, eg.Bezier([(2, 0), (0, 0)])])

SHAPES = {
    "bezier": WAVE,
    "closed bezier": eg.Bezier([(0, 0), (3, 2), (-1, 2), (0, 0)]),
    "weighted bezier": eg.Bezier([(1, 0), (1, 1), (0, 1)], weights=[1, 1, 2]),
    "space bezier": eg.Bezier([(0, 0, 0), (1, 1, 0), (2, 1, 1), (3, 1, 0), (4, 0, 0)]),
    "nurbs": eg.NURBS(2, [0, 0, 0, 1, 3, 3, 3], [(0, 0), (2, 4), (4, 0), (6, 2)], [1, 2, 1, 1]),
    "closed nurbs": eg.NURBS.periodic(2, range(5), [(0, 0), (2, 0), (2, 2), (0, 2)]),
    "path": CAP,
    "space path": eg.Path([eg.Bezier([(0, 0, 0), (1, 1, 0), (2, 1, 1), (3, 0, 0)]), eg.Bezier([(3, 0, 0), (4, 4, 4)])]),
    "rational formula": eg.Parametric(["t", "t^3/(1 + t^2)"], domain=(-1, 2)),
    "unbounded formula": eg.Parametric(["t", "t^2"]),
    "circle formula": eg.Parametric(["cos(t)", "sin(t)"], domain=(0, "2*pi")),
    "patch": SADDLE,
    "nurbs surface": eg.NURBSSurface(
        (1, 1), ([0, 0, 1, 2, 2], [0, 0, 1, 1]), [[(x, y, z) for y in (0, 2)] for x, z in ((0, 0), (1, 1), (2, 0))]
    ),
    "surface formula": eg.Parametric(["u", "v", "u*v/(2 + u)"], ["u", "v"], [(0, 2), (0, 2)]),
}


def point(shape):
    return (1, "1/2", 2)[: shape.dimension]


def segment(shape):
    return eg.Bezier([("1/2", "1/4", -3)[: shape.dimension], ("3/4", "3/2", 3)[: shape.dimension]])


def on(shape):
    point = shape(*["1/3"] * (2 if isinstance(shape, eg.Surface) else 1))
    return [x.lower if isinstance(x, eg.Interval) else x for x in point]


def bounds(found):
    return round(float(found.lower), 8)


# Each returns something whose repr is the answer.
QUERIES = {
    "implicitize": eg.implicitize,
    "locate": lambda s: eg.locate(s, on(s)),
    "first_hit": lambda s: eg.first_hit(s, segment(s)(0), [b - a for a, b in zip(*segment(s).points)]),
    "intersect": lambda s: eg.intersect(segment(s), s),
    "self_intersections": eg.self_intersections,
    "nearest": lambda s: eg.nearest(s, point(s)),
    "distance": lambda s: bounds(eg.distance(s, point(s))),
    "separated": lambda s: bool(eg.separated(s, point(s), "1/4")),
    "collide": lambda s: bool(eg.collide(s, point(s))),
    "classify": lambda s: eg.classify(s, point(s)),
    "area": eg.area,
    "inflections": eg.inflections,
    "cusps": eg.cusps,
    "torsion_zeros": eg.torsion_zeros,
    "curvature_keeps_sign": eg.curvature_keeps_sign,
    "torsion_keeps_sign": eg.torsion_keeps_sign,
    "same_curve": lambda s: eg.same_curve(s, s),
    "enclose": lambda s: eg.enclose(s, basis="bernstein").points,
    "arc_length_bound": lambda s: bounds(eg.arc_length_bound(s)),
    "batch.distances": lambda s: eg.batch.distances(s, np.ones((1, s.dimension)))[0].round(8).tolist(),
    "batch.classify": lambda s: eg.batch.classify(s, np.full((1, 2), 0.5)).locations.tolist(),
}


def answer(query, shape):
    """Return the answer as text, or None if the query refuses the shape."""
    try:
        return repr(QUERIES[query](SHAPES[shape]))
    except eg.InputError:
        return None


def values():
    """Shapes and numbers, whose pickles must always open."""
    root = eg.Algebraic(2).sqrt()
    corners = [(0, 0), (9, 7), (-3, 8), (7, 1), (-2, 5), (8, 6), (1, -2), (0, 0)]
    return {
        **SHAPES,
        "symbolic bezier": eg.Bezier([(0, 0), (eg.symbols("a"), 1)]),
        "spline": eg.Spline(1, [0, 0, 1, 2, 2], [0, 1, 0]),
        "simplex": eg.BezierSimplex([(0, 0), (1, 0), (0, 1)], {(1, 0, 0): 1, (0, 1, 0): 2, (0, 0, 1): 5}),
        "triangulation": eg.StandardTriangulation(2, 3),
        "polytope": eg.Polytope([(0, 0), (2, 0), (0, "1/3")]),
        "hypersurface": eg.implicitize(ARCH),
        "ellipsoid": eg.Ellipsoid(((Fraction(0), Fraction(0)), (Fraction(1), Fraction(0))), Fraction(2)),
        "basis": eg.polynomial_basis("bernstein", 2),
        "minvo basis": eg.minvo_basis(2),
        "algebraic": root,
        "rational algebraic": eg.Algebraic("1/3"),
        "long sum": eg.area(eg.Bezier(corners)),
        "interval": eg.Interval("0.1", 2),
        "polynomial": eg.Polynomial("x^2*y - 1/3"),
        "sign": eg.Sign.NEGATIVE,
    }


def results():
    """What the queries return, by the query's name."""
    crossings = eg.intersect(ARCH, eg.Bezier([(0, 1), (3, 1)]))
    square = eg.Polytope([(0, 0), (2, 0), (0, 1), (2, 1)])
    return {
        "intersect": crossings,
        "crossing": crossings.crossings[0],
        "overlap": eg.intersect(ARCH, ARCH).overlaps[0],
        "nearest": eg.nearest(ARCH, (1, 3)),
        "classify": eg.classify(CAP, (1, "1/2")),
        "locate": eg.locate(ARCH, (1, 1)),
        "first_hit": eg.first_hit(ARCH, (1, 3), (0, -1)),
        "ray": eg.implicitize(ARCH).ray((1, 3), (0, -1)),
        "inflections": eg.inflections(WAVE),
        "critical_values": eg.critical_values(eg.Bezier([(0, 0), (eg.symbols("a"), 12), (0, 12), (12, 0)]), of="cusps"),
        "distance": eg.distance(ARCH, (1, 3)),
        "separated": eg.separated(ARCH, (1, 3), 2),
        "witness": eg.separated(ARCH, (1, 3), 2).witness,
        "same_curve": eg.same_curve(ARCH, ARCH),
        "enclose": eg.enclose(ARCH),
        "minimum": eg.minimum("x^2 - x", eg.Interval(0, 1)),
        "prove_positive": eg.prove_positive("x^2 + 1", eg.Interval(0, 1)),
        "minkowski_decompose": eg.minkowski_decompose(square),
        "linear_program": eg.linear_program([1], [[1]], [2], maximize=True),
        "convex_domain": eg.convex_domain(ARCH, 1, box=[(-3, 3), (-3, 3)]),
        "fit_points": eg.fit_points([(0, 0), (1, 1), (2, 2.1), (3, 3)], 1),
        "batch.classify": eg.batch.classify(CAP, np.zeros((1, 2))),
    }
