"""Evidence that a polynomial is non-negative, or positive, on the convex hull of some points."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from math import comb, lcm
from operator import mul

from ..arithmetic import expressions
from ..arithmetic.polynomials import Poly, compose, constant, degree, homogeneous, linear, power, scaled, times, total
from ..arithmetic.roots import is_nonnegative, is_positive
from ..arithmetic.univariate import Dense, dense, primitive, sign_at
from ..fields import Json, index, items, number, record, require
from ..geometry.simplices import Point, barycentric_forms
from ..work import multiplication, spend


class Region:
    """The hull of `vertices`, whose axes have `names`. `assumed` collects what the evidence leaves unproved."""

    def __init__(self, vertices: list[Point], names: list[str]) -> None:
        self.vertices, self.names = vertices, names
        self.assumed: list[str] = []

    def polynomial(self, text: object) -> Poly:
        return expressions.polynomial(expressions.parse(text), self.names)

    def directions(self, axes: Sequence[int]) -> list[Point]:
        """Return a basis of the directions in the region's projection onto some axes, by elimination."""
        rows, basis = [[vertex[axis] - self.vertices[0][axis] for axis in axes] for vertex in self.vertices], []
        while rows := [row for row in rows if any(row)]:
            basis.append(first := rows[0])
            j = next(j for j, entry in enumerate(first) if entry)
            rows = [[a - row[j] / first[j] * b for a, b in zip(row, first)] for row in rows]
        return basis

    def require_equal(self, p: Poly, q: Poly) -> None:
        """Check that two polynomials agree on the region's affine hull."""
        if difference := total([p, scaled(q, -1)]):
            basis = self.directions(range(len(self.names)))
            hull = [linear(column, x) for x, *column in zip(self.vertices[0], *basis)]
            require(not compose(difference, hull, len(basis)), "two polynomials differ on the region")

    def require_sign(self, p: Poly, evidence: object, strict: bool) -> None:
        evidence = record(evidence, "a sign's evidence", ("constant", "factors"))
        scale, count = number(evidence["constant"], "constant"), len(self.names)
        require(scale > 0 if strict else scale >= 0, "the constant has the wrong sign")
        factors = items(evidence["factors"], "factors")
        for factor in factors:
            extra = ("simplices", "cuts") if isinstance(factor, dict) and factor.get("method") == "subdivision" else ()
            record(factor, "a factor", ("polynomial", "power", "method", *extra))
        parts = [(self.polynomial(f["polynomial"]), index(f["power"], "power", 10**5)) for f in factors]
        self.require_equal(p, reduce(times, (power(q, n, count) for q, n in parts), constant(scale, count)))
        for factor, (q, exponent) in zip(factors, parts):
            if factor["method"] == "square":
                require(exponent % 2 == 0 and not strict, "a square does not prove this")
            elif factor["method"] == "assumed":
                word = "positive" if strict else "nonnegative"
                self.assumed.append(f"{factor['polynomial']} is {word} on the region")
            else:  # Only the region's projection onto the factor's own variables matters.
                axes = [axis for axis in range(count) if degree(q, axis)]
                local = {tuple(e[axis] for axis in axes): c for e, c in q.items()}
                projected = [[vertex[axis] for axis in axes] for vertex in self.vertices]
                if factor["method"] == "sturm":
                    require(len(axes) == 1, "the method sturm needs one variable")
                    _require_sign_on_interval(primitive(dense(local))[0], min(projected)[0], max(projected)[0], strict)
                else:
                    require(factor["method"] == "subdivision", "method is none of square, sturm, subdivision, assumed")
                    _subdivision(local, projected, factor, strict)


def _require_sign_on_interval(p: Dense, lower: Fraction, upper: Fraction, strict: bool) -> None:
    if strict:
        require(is_positive(p, lower, upper), "a factor is not positive on the interval")
    else:
        holds = is_nonnegative(p, lower, upper) if lower < upper else sign_at(p, lower) >= 0
        require(holds, "a factor is negative on the interval")


def _subdivision(p: Poly, vertices: list[Point], evidence: Json, strict: bool) -> None:
    """On a cell, p is a form in barycentric coordinates. If no coefficient of that is negative, neither is p."""
    count, top = len(vertices[0]) + 1, degree(p)
    simplices = [
        [index(n, "a vertex's number", len(vertices)) for n in items(simplex, "a simplex", count)]
        for simplex in items(evidence["simplices"], "simplices")
    ]
    _require_cover(vertices, simplices)
    corners = [tuple(top * (i == j) for j in range(count)) for i in range(count)]
    unproved: dict[int, Poly] = {}

    def add(cell: int, form: Poly) -> None:
        require(not strict or all(form.get(e, 0) > 0 for e in corners), "a factor is not positive at a vertex")
        if min(form.values(), default=0) < 0:
            unproved[cell] = form

    scale = lcm(*(x.denominator for vertex in vertices for x in vertex))
    for cell, simplex in enumerate(simplices):
        columns = zip(*([scale, *(int(x * scale) for x in vertices[n])] for n in simplex))
        add(cell, compose(homogeneous(p), [linear(column, 0) for column in columns], count))
    for done, cut in enumerate(items(evidence["cuts"], "cuts")):
        made = len(simplices) + 2 * done
        cell, i, j = (index(n, "an item of a cut", end) for n, end in zip(items(cut, "a cut", 3), (made, count, count)))
        require(cell in unproved and i != j, "a cut is not across an edge of an unproved cell")
        form = unproved.pop(cell)
        add(made, _halved(form, i, j))
        add(made + 1, _halved(form, j, i))
    require(not unproved, "a cell has a negative coefficient")


def _halved(form: Poly, i: int, j: int) -> Poly:
    """Move vertex i halfway to vertex j. Doubled, the old coordinates are u_i, u_i + 2 u_j, and 2 u_k for the rest."""
    bits = max(map(abs, form.values())).bit_length()
    spend(sum(e[j] + 1 for e in form) * (800 + multiplication(bits, degree(form))), "a subdivision")
    result: Poly = defaultdict(int)
    for exponents, coefficient in form.items():
        moved = list(exponents)
        for k in range(exponents[j] + 1):
            moved[i], moved[j] = exponents[i] + k, exponents[j] - k
            result[tuple(moved)] += coefficient * comb(exponents[j], k) << (sum(exponents) - moved[i])
    return result


def _require_cover(vertices: list[Point], simplices: Sequence[list[int]]) -> None:
    """Solid simplices cover the hull if each facet with a vertex beyond it has another simplex on that side.

    For then a general segment, from inside one simplex to a point of the hull, can never leave them.
    """
    require(simplices, "there are no simplices")
    apexes = defaultdict(list)
    for simplex in simplices:
        for apex in simplex:
            apexes[frozenset(simplex) - {apex}].append(apex)
    for simplex in simplices:
        for apex, (offset, *normal) in zip(simplex, barycentric_forms([vertices[n] for n in simplex])):

            def is_beyond(n: int, offset: Fraction = offset, normal: Point = normal) -> bool:
                return bool(offset + sum(map(mul, normal, vertices[n])) < 0)

            is_closed = any(map(is_beyond, apexes[frozenset(simplex) - {apex}]))
            require(is_closed or not any(map(is_beyond, range(len(vertices)))), "the simplices do not cover the region")
