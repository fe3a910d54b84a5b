"""The kinds "inequality" and "extremum": statements about a polynomial on an interval or a polytope.

The inputs are a polynomial and a region, or one simplex. The kind `inequality` claims a `statement` and whether it
`holds`. The kind `extremum` claims `lower` and `upper`, `of` a minimum or maximum. Vertices are numbered from 0, as
listed.

- Non-negative, or positive: `signs`: one sign proof.
- Convex: A `polynomial` with the same values on the region, and `signs` for the pivots of Bareiss's elimination on its
  Hessian.
- Strongly convex: `signs`: one for each i < j.
- Any of these is false: `points`: one, or the two ends of a chord. For strong convexity, `i` and `j` too.
- Not positive, at an irrational point: `zero`: a `polynomial` in t with a root in an `interval`, and positive `weights`
  that are polynomials in t. Each lists its coefficients, constant first.
- An extremum: A `point`, and a `sign` proof for the polynomial's distance from the outer bound.

A point has `coordinates`, and `weights` that put it in the region: pairs of a vertex's number and its share. A sign
proof has a `constant` and `factors`, whose product equals the polynomial on the region. Each factor has a `polynomial`,
a `power` and a `method`:

- `square`: Sees that the power is even.
- `sturm`: Isolates the roots of a factor in one variable, to see that it keeps its sign.
- `subdivision`: Proves that `simplices` cover the region's shadow on the factor's variables, replays `cuts`, and finds
  no negative Bézier coefficient. Cells are numbered as they are made. The cut `[cell, i, j]` makes two, with first
  vertex i and then vertex j moved to the middle of their edge.
- `assumed`: Requires the matching sentence under `assumptions`.
"""

from __future__ import annotations

from itertools import combinations

from ..arithmetic import expressions
from ..arithmetic.polynomials import (
    Poly,
    compose,
    constant,
    derivative,
    divide,
    evaluate,
    homogeneous,
    integral,
    scaled,
    times,
    total,
)
from ..fields import index, integer, items, number, record, require, vector
from ..geometry import simplices
from ..geometry.simplices import Point
from .signs import Region

STATEMENTS = ("nonnegative", "positive", "convex", "strongly convex")


def check_inequality(claim: object, evidence: object) -> tuple[str, list[str]]:
    claim = record(claim, "claim", ("inputs", "statement", "holds"))
    p, region, subject = _subject(claim["inputs"])
    statement, holds = claim["statement"], claim["holds"]
    require(statement in STATEMENTS, f"statement is none of {', '.join(STATEMENTS)}")
    require(type(holds) is bool, "holds is neither true nor false")
    if statement == "strongly convex":
        require(len(region.vertices) > 1, "strong convexity needs a simplex")
        simplices.barycentric_forms(region.vertices)
    if not region.vertices:
        evidence = record(evidence, "evidence", ())
        require(holds, "every statement holds on an empty region")
    elif not holds:
        return f"{subject} is not {statement}: {_refute(p, region, statement, evidence)}", []
    else:
        evidence = record(evidence, "evidence", ("signs", "polynomial") if statement == "convex" else ("signs",))
        conditions = [p]
        if statement == "convex":  # On a flat region, another polynomial with the same values may serve better.
            region.require_equal(p, same := region.polynomial(evidence["polynomial"]))
            conditions = _pivots(same, region)
        elif statement == "strongly convex":
            conditions = [_mixed(p, region, i, j) for i, j in combinations(range(len(region.vertices)), 2)]
        for condition, sign in zip(conditions, items(evidence["signs"], "signs", len(conditions))):
            region.require_sign(condition, sign, statement == "positive")
    return f"{subject} is {statement}", region.assumed


def check_extremum(claim: object, evidence: object) -> tuple[str, list[str]]:
    claim = record(claim, "claim", ("inputs", "of", "lower", "upper"))
    evidence = record(evidence, "evidence", ("point", "sign"))
    p, region, subject = _subject(claim["inputs"])
    require(claim["of"] in ("minimum", "maximum"), "of is neither minimum nor maximum")
    lower, upper = number(claim["lower"], "lower"), number(claim["upper"], "upper")
    require(
        lower <= evaluate(p, _point(evidence["point"], region)) <= upper, "the point's value is not within the bounds"
    )
    sign, bound = (1, lower) if claim["of"] == "minimum" else (-1, upper)
    region.require_sign(scaled(total([p, constant(-bound, len(region.names))]), sign), evidence["sign"], False)
    return f"{subject} has a {claim['of']} from {claim['lower']} to {claim['upper']}", region.assumed


def _subject(inputs: object) -> tuple[Poly, Region, str]:
    """Read a Bézier simplex, or a polynomial and a region."""
    if len(inputs := items(inputs, "inputs")) == 1:
        vertices, coordinates = simplices.power_form(inputs[0])
        require(len(coordinates) == 1, "the coefficients are not scalar")
        count = len(vertices[0])
        names = list("xyzw"[:count]) if count <= 4 else [f"x{i}" for i in range(count)]
        return coordinates[0], Region(vertices, names), "on its simplex, the Bézier polynomial"
    polynomial, shape = items(inputs, "inputs", 2)
    record(polynomial, "the polynomial", ("type", "expression", "variables"))
    names = items(polynomial["variables"], "variables")
    are_names = all(isinstance(n, str) and expressions.NAME.fullmatch(n) and names.count(n) == 1 for n in names)
    require(polynomial["type"] == "polynomial" and names and are_names, "that is no polynomial in distinct variables")
    if isinstance(shape, dict) and shape.get("type") == "interval":
        record(shape, "the interval", ("type", "lower", "upper"))
        vertices = [[number(shape[end], end)] for end in ("lower", "upper")]
        require(vertices[0] <= vertices[1], "the interval's ends are not in order")
        place = f"from {shape['lower']} to {shape['upper']}"
    else:
        record(shape, "the region", ("type", "vertices"), ("dimension",))
        require(shape["type"] == "polytope", "the region is neither an interval nor a polytope")
        require(integer(shape.get("dimension", len(names)), "dimension") == len(names), "the dimension is wrong")
        vertices = simplices.points(shape["vertices"], "vertices")
        place = f"on the hull of the {len(vertices)} vertices"
    require(all(len(vertex) == len(names) for vertex in vertices), "the region does not have one axis a variable")
    region, text = Region(vertices, names), polynomial["expression"]
    return (
        region.polynomial(text),
        region,
        f"{place}, {' '.join(text.split()) if len(text) <= 80 else 'the polynomial'}",
    )


def _pivots(p: Poly, region: Region) -> list[Poly]:
    """Return the pivots of Bareiss's elimination on the Hessian: nested principal minors, up to its rank.

    None is the zero polynomial, and the region is solid in p's variables. So if they are not negative on it, they are
    positive almost everywhere, the Hessian is semidefinite there, and by continuity everywhere.
    """
    axes = [axis for axis in range(len(region.names)) if derivative(p, axis)]
    require(len(region.directions(axes)) == len(axes), "the region is flat in the polynomial's variables")
    matrix = [[derivative(derivative(p, i), j) for j in axes] for i in axes]
    found = [constant(1, len(region.names))]
    while any(map(any, matrix)):
        diagonal = [i for i, row in enumerate(matrix) if row[i]]
        require(diagonal, "the Hessian is indefinite")
        top = matrix.pop(at := diagonal[0])
        crosses = (
            [total([times(top[at], a), times(scaled(row[at], -1), b)]) for a, b in zip(row, top)] for row in matrix
        )
        matrix = [[divide(entry, found[-1])[0] for j, entry in enumerate(row) if j != at] for row in crosses]
        found.append(top[at])
    return found[1:]


def _mixed(p: Poly, region: Region, i: int, j: int) -> Poly:
    """Strong convexity says that these are not negative (Goodman and Peters, Lemma 3.2)."""
    for end in (i, j):
        edge = enumerate(zip(region.vertices[end - 1], region.vertices[end]))
        p = total([scaled(derivative(p, axis), b - a) for axis, (a, b) in edge])
    return scaled(p, -1)


def _refute(p: Poly, region: Region, statement: str, evidence: object) -> str:
    if statement == "positive" and isinstance(evidence, dict) and "zero" in evidence:
        _zero(p, region, record(evidence, "evidence", ("zero",))["zero"])
        return "it is zero at the algebraic point that the evidence gives"
    evidence = record(evidence, "evidence", ("points", "i", "j") if statement == "strongly convex" else ("points",))
    listed = items(evidence["points"], "points", 2 if statement == "convex" else 1)
    points = [_point(each, region) for each in listed]
    where = " and ".join(f"({', '.join(map(str, each['coordinates']))})" for each in listed)
    if statement == "convex":
        middle = [(a + b) / 2 for a, b in zip(*points)]
        require(
            2 * evaluate(p, middle) > evaluate(p, points[0]) + evaluate(p, points[1]),
            "the chord is not below the graph",
        )
        return f"it is above its chord between {where}"
    if statement == "strongly convex":
        j = index(evidence["j"], "j", len(region.vertices))
        p = _mixed(p, region, index(evidence["i"], "i", j), j)
    found = evaluate(p, points[0])
    require(found < 0 or (found == 0 and statement == "positive"), "the point is no counterexample")
    return f"it fails at {where}"


def _weighted(pairs: object, region: Region) -> list[tuple[Point, object]]:
    listed = (items(pair, "a weight", 2) for pair in items(pairs, "weights"))
    return [(region.vertices[index(n, "a vertex's number", len(region.vertices))], weight) for n, weight in listed]


def _point(evidence: object, region: Region) -> Point:
    """Return a point that its weights on the vertices show to be in the region."""
    evidence = record(evidence, "a point", ("coordinates", "weights"))
    point = vector(evidence["coordinates"], "coordinates", len(region.names))
    pairs = [(vertex, number(weight, "a weight")) for vertex, weight in _weighted(evidence["weights"], region)]
    require(sum(w for _, w in pairs) == 1 and min(w for _, w in pairs) >= 0, "the weights are not convex")
    require(point == [sum(w * v[axis] for v, w in pairs) for axis in range(len(point))], "the weights miss the point")
    return point


def _zero(p: Poly, region: Region, evidence: object) -> None:
    """The point is a weighted mean of vertices. The weights are polynomials in a root of another polynomial."""

    def in_t(coefficients: object) -> Poly:
        return {(k,): c for k, c in enumerate(vector(coefficients, "coefficients")) if c}

    evidence = record(evidence, "zero", ("polynomial", "interval", "weights"))
    modulus, (lower, upper) = in_t(evidence["polynomial"]), vector(evidence["interval"], "interval", 2)
    require(lower < upper and evaluate(modulus, [lower]) * evaluate(modulus, [upper]) < 0, "the interval shows no root")
    pairs = [(vertex, in_t(weight)) for vertex, weight in _weighted(evidence["weights"], region)]
    require(pairs, "there are no weights")
    for _, weight in pairs:  # By the mean value theorem.
        slope = evaluate({e: abs(c) for e, c in derivative(weight, 0).items()}, [max(abs(lower), abs(upper))])
        require(evaluate(weight, [lower]) > slope * (upper - lower), "a weight may not be positive")
    columns = zip(*([1, *vertex] for vertex, _ in pairs))
    point = integral([total(scaled(w, x) for x, (_, w) in zip(column, pairs)) for column in columns])
    require(not divide(compose(homogeneous(p), point, 1), modulus)[1], "the polynomial is not zero at the point")
