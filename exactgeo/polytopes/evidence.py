"""The evidence in a decomposition's certificate. `checker.claims.decomposition` describes its format."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count

from exactgeo import limits
from exactgeo.algebra.numbers import over_common_denominator, to_text
from exactgeo.polytopes.hull import Hull
from exactgeo.polytopes.integer_search import Region, branch, last_coordinate, lies_on
from exactgeo.polytopes.polytope import Polytope, hull_of
from exactgeo.polytopes.simplex import Tableau
from exactgeo.polytopes.skeleton import Skeleton
from exactgeo.polytopes.summands import Summands
from exactgeo.polytopes.vectors import Vector, dot, primitive
from exactgeo.results import Json


def of_sum(summands: Sequence[Polytope]) -> list[Json]:
    """Add the summands one at a time. Show that every sum of two vertices lies in the hull of those kept."""
    additions, total, size = [], summands[0], 0
    for summand in summands[1:]:
        size += len(total.vertices) * len(summand.vertices)
        limits.require("CERTIFICATE_POINTS", size, "the number of points in the certificate")
        sums = [
            (1, *(x + y for x, y in zip(p[1:], q[1:])))
            for p in hull_of(total).vertices
            for q in hull_of(summand).vertices
        ]
        total += summand
        hull, place = hull_of(total), {each: index for index, each in enumerate(sums)}
        mixtures = [_mixture(hull, each) for each in sorted(set(sums) - set(hull.vertices))]
        additions.append({"kept": [place[vertex] for vertex in hull.vertices], "mixtures": mixtures})
    return additions


def _mixture(hull: Hull, point: Vector) -> list[Json]:
    """Write a point of a lattice polytope as a mean of vertices, with whole weights (Carathéodory).

    Take away as much of a vertex of the point's face as leaves it inside. It is then on a smaller face.
    """
    weights, rest = {}, [Fraction(x) for x in point]
    while rest[0]:
        scaled, denominator = over_common_denominator(rest)
        heights = [dot(row, scaled) for row in hull.facets]
        on = [face for face, height in zip(hull.incidence, heights) if not height]
        index = min(set(on[0]).intersection(*on)) if on else 0
        vertex = hull.vertices[index]
        rates = [dot(row, vertex) for row in hull.facets]
        share = min((Fraction(h, rate * denominator) for h, rate in zip(heights, rates) if rate), default=rest[0])
        weights[index], rest = share, [x - share * y for x, y in zip(rest, vertex)]
    whole, _ = over_common_denominator(weights.values())
    return [{"vertex": index, "weight": to_text(weight)} for index, weight in zip(weights, whole)]


def of_indecomposability(polytope: Polytope) -> Json:
    """Exhibit the edges, and a search through their lengths that meets only homothetic summands."""
    skeleton, hull = Skeleton(polytope), hull_of(polytope)
    edges = []
    for i, j in skeleton.edges:
        # The outer normals of the facets around an edge add up to one that exposes it alone.
        around = [hull.facets[facet] for facet in skeleton.faces.facets_at[i] & skeleton.faces.facets_at[j]]
        normal = primitive([-sum(row[axis] for row in around) for axis in range(1, hull.dimension + 1)])
        edges.append({"ends": [i, j], "normal": list(map(to_text, normal))})
    summands = Summands(skeleton)
    region = summands.region.reduced()
    tableau = region.tableau() if len(region.basis) > 1 else None
    return {"edges": edges, "search": tableau and _search(summands, region, tableau, count(1))}


def _search(summands: Summands, region: Region, tableau: Tableau, nodes: Iterator[int]) -> Json | None:
    if lies_on(region, summands.parts):
        return None
    limits.require("CERTIFICATE_POINTS", next(nodes) * len(summands.groups), "the size of the search")
    step = branch(region, tableau)
    return {
        "form": _whole_form(summands, last_coordinate(step.region.basis)),
        "floor": _bound(summands, step.floor, -1),
        "ceiling": _bound(summands, step.ceiling, 1),
        "cases": [_search(summands, *step.layer(v), nodes) for v in range(step.lowest, step.highest + 1)],
    }


def _whole_form(summands: Summands, form: Vector) -> list[str]:
    """Rewrite an integer form in the groups' variables as an integer form in the edges' lengths."""
    factors = [0] * len(summands.skeleton.edges)
    for group, factor in zip(summands.groups, form):
        # The edges' lengths are coprime multiples of the variable, so some whole combination is the variable.
        for edge, share in zip(group, last_coordinate([primitive([summands.skeleton.lengths[e] for e in group])])):
            factors[edge] = factor * share
    return list(map(to_text, factors))


def _bound(summands: Summands, multipliers: dict[int, Fraction], sign: int) -> list[str]:
    """Move the multiplier of each group's variable to the group's first edge."""
    factors = [Fraction(0)] * len(summands.skeleton.edges)
    for group, multiplier in multipliers.items():
        edge = summands.groups[group][0]
        factors[edge] = sign * multiplier * summands.parts[group] / summands.skeleton.lengths[edge]
    return list(map(to_text, factors))
