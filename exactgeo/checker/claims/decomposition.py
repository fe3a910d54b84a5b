"""Check that lattice polytopes add up to the input, and that none of them splits.

If A + B = P, the face of P that a linear function picks out is the sum of the faces that it picks out of A
and B. So each vertex of P has its own vertex of A, and if an edge of P takes ℓ steps along a primitive
vector, the vertices of a lattice polytope A at its ends are a steps apart along it, for a whole a from 0 to
ℓ. These steps close around every cycle of edges. If that forces one ratio a/ℓ on edges that connect all the
vertices, then A is a point or a scaled copy of P.

The kind is `decomposition`. Its claim holds the input and the `summands`, and its evidence is:

- `additions`: One for each summand after the first. It lists all sums of a point so far and a vertex of the summand,
  the vertex varying fastest.
- `kept`: Indices of the sums that go on to the next addition. After the last they must be the input's vertices.
- `mixtures`: Each other distinct sum, in lexicographic order, as a mean of kept points: a `vertex` and a positive
  `weight` a term.
- `indecomposable`: One proof for each summand: `edges` and `search`.
- `edges`: Each `normal` must be highest at its two `ends` alone. The edges must connect the vertices. The checker
  derives their lattice lengths ℓ, and the equations that close their cycles.
- `search`: `null` if the equations force a summand's lengths a to be a multiple of ℓ. Otherwise a step with the fields
  below.
- `form`: Integer factors, one an edge, so that form · a is an integer.
- `floor`, `ceiling`: Factors that differ from `form` by a constant under the equations. With 0 ≤ a ≤ ℓ they bound form
  · a.
- `cases`: A `search` for each integer between those bounds, ascending, with that value as one more equation.
"""

from __future__ import annotations

import math
from fractions import Fraction

from ..fields import index, integer, items, record, require, vector

Point = tuple[int, ...]
# An affine function of the edges' steps: the factor of each edge that has one, and of the key CONSTANT.
Form = dict[int, Fraction]
# Forms that are known to be zero, each under its highest edge, whose factor is 1.
Equations = dict[int, Form]
CONSTANT = -1


def check_decomposition(claim: object, evidence: object) -> str:
    claim = record(claim, "the claim", ("inputs", "summands"))
    evidence = record(evidence, "the evidence", ("additions", "indecomposable"))
    whole = _polytope(items(claim["inputs"], "inputs", 1)[0], "the input", None)
    summands = [_polytope(each, "a summand", len(whole[0])) for each in items(claim["summands"], "summands")]
    require(summands, "there are no summands")

    total = summands[0]
    for summand, addition in zip(summands[1:], items(evidence["additions"], "additions", len(summands) - 1)):
        total = _add(total, summand, addition)
    require(set(total) == set(whole), "the summands do not add up to the input")

    for summand, proof in zip(summands, items(evidence["indecomposable"], "indecomposable", len(summands))):
        record(proof, "a summand's proof", ("edges", "search"))
        edges = [_edge(summand, edge) for edge in items(proof["edges"], "edges")]
        lengths = [math.gcd(*(y - x for x, y in zip(summand[i], summand[j]))) for i, j in edges]
        _search(proof["search"], _closure(summand, edges, lengths), lengths)

    subject = f"The lattice polytope with {len(set(whole))} listed vertices in dimension {len(whole[0])}"
    rigid = "lattice summand other than a point or a scaled copy of itself"
    if len(summands) == 1:
        return f"{subject} has no {rigid}."
    return f"{subject} is the Minkowski sum of the {len(summands)} listed, and none of them has a {rigid}."


def _integers(value: object, name: str, length: int | None) -> Point:
    return tuple(integer(each, f"an item of {name}") for each in items(value, name, length))


def _polytope(value: object, name: str, dimension: int | None) -> list[Point]:
    value = record(value, name, ("type", "vertices"))
    require(value["type"] == "polytope", f"{name} is not a polytope")
    vertices = items(value["vertices"], "vertices")
    require(vertices and items(vertices[0], "a vertex"), f"{name} is empty")
    return [_integers(each, f"a vertex of {name}", dimension or len(vertices[0])) for each in vertices]


def _add(first: list[Point], second: list[Point], addition: object) -> list[Point]:
    """Return points whose hull is the sum: some sums of two vertices, of which all the others are means."""
    addition = record(addition, "an addition", ("kept", "mixtures"))
    sums = [tuple(x + y for x, y in zip(p, q)) for p in first for q in second]
    kept = [sums[index(each, "an item of kept", len(sums))] for each in items(addition["kept"], "kept")]
    others = sorted(set(sums) - set(kept))
    for point, mixture in zip(others, items(addition["mixtures"], "mixtures", len(others))):
        terms = [record(term, "a term", ("vertex", "weight")) for term in items(mixture, "a mixture")]
        weights = [integer(term["weight"], "a weight") for term in terms]
        corners = [kept[index(term["vertex"], "a term's vertex", len(kept))] for term in terms]
        require(weights and min(weights) > 0, "a mixture needs positive weights")
        moments = [sum(w * (c - x) for w, c in zip(weights, axis)) for x, *axis in zip(point, *corners)]
        require(not any(moments), "a mixture is not the sum of vertices that it stands for")
    return kept


def _edge(points: list[Point], edge: object) -> tuple[int, int]:
    """Return the ends of an edge, which must be the only two points where its normal is highest."""
    edge = record(edge, "an edge", ("ends", "normal"))
    i, j = (index(end, "an edge's end", len(points)) for end in items(edge["ends"], "ends", 2))
    normal = _integers(edge["normal"], "a normal", len(points[0]))
    heights = [sum(n * x for n, x in zip(normal, point)) for point in points]
    top = max(heights)
    highest = [k for k, height in enumerate(heights) if height == top]
    require(highest == [i, j] and points[i] != points[j], "a normal does not pick out its edge")
    return i, j


def _closure(points: list[Point], edges: list[tuple[int, int]], lengths: list[int]) -> Equations:
    """Place the summand's vertices by walking the edges. Two ways to one vertex must end in one place."""
    leaving: list[list[tuple[int, int]]] = [[] for _ in points]
    for edge, (i, j) in enumerate(edges):
        leaving[i].append((edge, j))
        leaving[j].append((edge, i))
    places: dict[int, list[Form]] = {0: [{} for _ in points[0]]}
    equations: Equations = {}
    reached = [0]
    for i in reached:
        for edge, j in leaving[i]:
            steps = [Fraction(y - x, lengths[edge]) for x, y in zip(points[i], points[j])]
            place = [_plus(form, step, {edge: Fraction(1)}) for form, step in zip(places[i], steps)]
            if j not in places:
                places[j] = place
                reached.append(j)
            elif i < j:
                for here, there in zip(place, places[j]):
                    _assume(equations, _plus(here, Fraction(-1), there))
    require(len(reached) == len(points), "the edges do not connect all the vertices")
    return equations


def _search(node: object, equations: Equations, lengths: list[int]) -> None:
    """Require that whole steps within the lengths meet the equations only in proportion to the lengths."""
    if node is None:
        for edge in range(1, len(lengths)):
            difference = {edge: Fraction(1, lengths[edge]), edge - 1: Fraction(-1, lengths[edge - 1])}
            require(not _reduce(difference, equations), "the search stops while a summand could be left")
        return
    node = record(node, "a step of the search", ("form", "floor", "ceiling", "cases"))
    form = {e: Fraction(x) for e, x in enumerate(_integers(node["form"], "a form", len(lengths))) if x}
    require(max(_reduce(form, equations), default=CONSTANT) != CONSTANT, "a form has only one value")
    lowest = math.ceil(_range(form, node["floor"], equations, lengths)[0])
    highest = math.floor(_range(form, node["ceiling"], equations, lengths)[1])
    cases = items(node["cases"], "cases")
    require(len(cases) == max(highest - lowest + 1, 0), "the cases are not one for each value of the form")
    for value, case in enumerate(cases, lowest):
        narrower = dict(equations)
        _assume(narrower, _plus(form, Fraction(-value), {CONSTANT: Fraction(1)}))
        _search(case, narrower, lengths)


def _range(form: Form, bound: object, equations: Equations, lengths: list[int]) -> tuple[Fraction, Fraction]:
    """Bound a form by another that differs from it by a constant, taking each step from 0 to its length."""
    factors = vector(bound, "a bound", len(lengths))
    rest = _reduce(_plus(form, Fraction(-1), dict(enumerate(factors))), equations)
    require(set(rest) <= {CONSTANT}, "a bound does not differ from its form by a constant")
    constant = rest.get(CONSTANT, Fraction(0))
    ends = [factor * length for factor, length in zip(factors, lengths)]
    return constant + sum(end for end in ends if end < 0), constant + sum(end for end in ends if end > 0)


def _plus(form: Form, factor: Fraction, other: Form) -> Form:
    total = dict(form)
    for key, value in other.items():
        total[key] = total.get(key, 0) + factor * value
    return {key: value for key, value in total.items() if value}


def _reduce(form: Form, equations: Equations) -> Form:
    """Subtract equations until the highest edge has none. A form that they make constant ends as that."""
    while form and (edge := max(form)) in equations:
        form = _plus(form, -form[edge], equations[edge])
    return form


def _assume(equations: Equations, form: Form) -> None:
    if rest := _reduce(form, equations):
        edge = max(rest)
        equations[edge] = _plus({}, 1 / rest[edge], rest)
