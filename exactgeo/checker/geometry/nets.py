"""Shapes in JSON as lists of parts: hulls of points, and Bézier pieces on [0, 1] with positive weights."""

from __future__ import annotations

from fractions import Fraction
from functools import reduce
from itertools import pairwise, product
from math import comb, lcm, prod
from typing import Any, NamedTuple

from ..arithmetic.polynomials import Poly, compose, degree, linear, total
from ..arithmetic.roots import chain, quotient, trimmed
from ..fields import Rejected, index, items, record, require, vector
from . import shapes, splines

Index = tuple[int, ...]


class Part(NamedTuple):
    """`net` has homogeneous integer points, weight last. A hull has no `degrees`, and an irrational curve no net."""

    dimension: int
    degrees: tuple[int, ...]
    net: dict[Index, list[int]]


def parts_of(shape: Any, *, is_inner: bool = False) -> list[Part]:
    if isinstance(shape, list) and not is_inner:
        return [part for each in shape for part in parts_of(each, is_inner=True)]
    kind = shape.get("type") if isinstance(shape, dict) else None
    if kind == "point":
        return [_hull([record(shape, "a point", ("type", "coordinates"))["coordinates"]])]
    if kind == "polytope":
        vertices = items(record(shape, "a polytope", ("type", "vertices"), ("dimension",))["vertices"], "vertices")
        return [_hull(vertices)] if vertices else []
    if kind == "path":
        segments = items(record(shape, "a path", ("type", "segments"), ("starts",))["segments"], "segments")
        starts = [index(each, "a start", len(segments)) for each in items(shape.get("starts", []), "starts")]
        require(segments and starts == sorted(set(starts)), "a path has no segments, or its starts do not ascend")
        return [part for each in segments for part in parts_of(each, is_inner=True)]
    if kind == "parametric":
        return _parametric(record(shape, "a curve", ("type", "coordinates", "domain"), ("parameters",)))
    require(kind in ("bezier", "patch", "nurbs", "surface"), "an input is no point, polytope, curve, surface or list")
    spline = splines.read(shape)
    return [from_power(spline.piece(box), tuple(spline.degrees)) for box in spline.boxes()]


def _hull(points: list[Any]) -> Part:
    dimension = len(items(points[0], "a point"))
    require(dimension, "a point has no coordinates")
    return _part((), {(k,): [*vector(point, "a point", dimension), Fraction(1)] for k, point in enumerate(points)})


def _part(degrees: tuple[int, ...], net: dict[Index, list[Fraction]]) -> Part:
    scale = lcm(*(x.denominator for row in net.values() for x in row))
    return Part(len(net[min(net)]) - 1, degrees, {at: [int(x * scale) for x in row] for at, row in net.items()})


def from_power(components: list[Poly], degrees: tuple[int, ...]) -> Part:
    def coefficient(p: Poly, at: Index) -> Fraction:
        terms = (c * Fraction(prod(map(comb, at, e)), prod(map(comb, degrees, e))) for e, c in p.items())
        return sum(terms, Fraction(0))

    return _part(
        degrees, {at: [coefficient(p, at) for p in components] for at in product(*(range(n + 1) for n in degrees))}
    )


def _parametric(shape: dict[str, Any]) -> list[Part]:
    """Put a rational curve in lowest terms, and halve it until its weights are positive."""
    texts = [*items(shape["coordinates"], "coordinates"), *items(shape["domain"], "domain", 2)]
    require(len(texts) > 2 and all(isinstance(text, str | int) for text in texts), "a parametric shape is no curve")
    try:
        ((components, ((lower, upper),)),) = shapes.spans(shape)
    except Rejected:
        return [Part(len(texts) - 2, (1,), {})]
    moved = (compose(p, [linear([upper - lower], lower)], 1) for p in components)
    lines = [trimmed(p.get((k,), 0) for k in range(degree(p) + 1)) for p in moved]
    common, scale = (
        reduce(lambda p, q: chain(p, q)[-1], reversed(lines)),
        lcm(*(c.denominator for p in lines for c in p)),
    )
    lines = [quotient([int(c * scale) for c in line], common) for line in lines]
    sign = 1 if lines[-1][0] > 0 else -1
    whole: list[Poly] = [{(k,): sign * c for k, c in enumerate(line) if c} for line in lines]
    pending, found = [from_power(whole, (max(map(len, lines)) - 1,))], []
    for _ in range(2000):
        part = pending.pop()
        if all(row[-1] > 0 for row in part.net.values()):
            found.append(part)
        else:
            pending += reversed(halves(part, 0))
        if not pending:
            return found
    raise Rejected("a curve has a pole")


def halves(part: Part, axis: int) -> list[Part]:
    """Run de Casteljau's algorithm with sums for averages, and scale each point to make up for that."""
    require(axis < len(part.degrees), "a step halves a parameter that is not there")
    n, first, second = part.degrees[axis], {}, {}
    for start in (at for at in part.net if not at[axis]):
        places = [(*start[:axis], k, *start[axis + 1 :]) for k in range(n + 1)]
        rows = [part.net[at] for at in places]
        for k in range(n + 1):
            first[places[k]], second[places[n - k]] = ([x << (n - k) for x in row] for row in (rows[0], rows[-1]))
            rows = [[x + y for x, y in zip(a, b)] for a, b in pairwise(rows)]
    return [part._replace(net=first), part._replace(net=second)]


def polynomials(part: Part) -> list[Poly]:
    """Return a piece's or a lone point's homogeneous coordinates, in one variable a parameter."""

    def term(at: Index, value: int) -> Poly:
        exponents = product(*(range(i, n + 1) for i, n in zip(at, part.degrees)))
        return {
            e: value * prod((-1) ** (k - i) * comb(n, k) * comb(k, i) for i, k, n in zip(at, e, part.degrees))
            for e in exponents
        }

    return [total(term(at, row[k]) for at, row in part.net.items()) for k in range(part.dimension + 1)]
