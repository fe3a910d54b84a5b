"""Check that a shape lies in a union of convex hulls.

Cells cover the shape's domain. On each, the shape is the projection of a net of homogeneous points, blended by
polynomials. If those are a non-negative partition of one and the weights are positive, the shape is in the hull of
the projected points. For a SLEFE they are Bernstein's, and the net gives boxes at breakpoints instead: between two
breakpoints, the homogeneous point lies in a blend of their boxes.

For the kind `enclosure`, the claim is that the input lies in the union of the convex hulls of `hulls`, which are lists
of points. The evidence has `cells`, and either `bases` or `tables`, one for each degree:

- `cells`: `box` of parameters, `degrees`, and a `net` of homogeneous points, last index fastest. The boxes cover the
  domain, and each net, blended, is the shape over its box.
- `bases`: `interval`, `polynomials`, `double_roots`. They are non-negative and add up to one. Each hull is its cell's
  net, whose weights are positive.
- `tables`: `degree`, `breakpoints`, and for each convex function of a SLEFE its `lower` values and `tangents`. Each
  lower segment is under its tangent. Nets are in Bernstein form, and the hulls are the boxes that follow.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise, product
from math import comb, prod
from operator import mul
from typing import NamedTuple, TypeVar

from ..arithmetic.univariate import primitive
from ..fields import integer, items, record, require, vector
from ..geometry.nets import Index
from ..geometry.pieces import Piece, PieceGrid, span_pieces
from ..work import spend
from . import bases

Row = list[Fraction]
Entry = TypeVar("Entry")


class Slefe(NamedTuple):
    """At each breakpoint, values of broken lines below and above each convex function aⱼ."""

    breakpoints: int
    lower: list[Row]
    upper: list[Row]


def check_enclosure(claim: object, evidence: object) -> str:
    claim = record(claim, "the claim", ("inputs", "hulls"))
    is_slefe = isinstance(evidence, dict) and "tables" in evidence
    evidence = record(evidence, "the evidence", ("cells", "tables" if is_slefe else "bases"))
    source = items(claim["inputs"], "inputs", 1)[0]
    shape = PieceGrid(span_pieces(source))
    tables = _by_degree(list(map(_slefe, items(evidence["tables"], "tables")))) if is_slefe else {}
    bernstein = {n: partial(_bernstein, n) for n in tables}
    plain = bernstein if is_slefe else _by_degree(list(map(_partition, items(evidence["bases"], "bases"))))
    blenders = {n: cache(function) for n, function in plain.items()}

    hulls, boxes = items(claim["hulls"], "hulls"), []
    found: list[list[Row]] = []
    for cell in items(evidence["cells"], "cells"):
        record(cell, "a cell", ("box", "degrees", "net"))
        boxes.append([vector(ends, "a box's side", 2) for ends in items(cell["box"], "box", len(shape.breaks))])
        degrees = [integer(n, "a degree") for n in items(cell["degrees"], "degrees", len(shape.breaks))]
        require(all(n in blenders for n in degrees), "a cell's degree has no basis or table")
        rows = [vector(row, "a point of a net") for row in items(cell["net"], "net", prod(n + 1 for n in degrees))]
        _require_shape(shape.piece_over(boxes[-1]), boxes[-1], degrees, [blenders[n] for n in degrees], rows)
        parts = prod(tables[n].breakpoints - 1 for n in degrees) if is_slefe else 1
        require(len(found) + parts <= len(hulls), "the cells have more parts than there are hulls")
        net = dict(zip(product(*(range(n + 1) for n in degrees)), rows))
        found += list(_between_breakpoints(net, [tables[n] for n in degrees])) if is_slefe else [rows]
    _require_cover(shape.breaks, boxes)

    for rows, hull in zip(found, items(hulls, "hulls", len(found))):
        require(all(row[-1] > 0 for row in rows), "a weight is not positive")
        claimed = {tuple(vector(point, "a point of a hull")) for point in items(hull, "a hull")}
        require(claimed == {tuple(x / row[-1] for x in row[:-1]) for row in rows}, "a hull is not of its cell's points")
    return (
        f"the {source['type']} shape lies in the union of the convex hulls of the listed sets of points ({len(found)})"
    )


def _blend(terms: Sequence[tuple[Fraction | int, Row]]) -> Row:
    return [sum((factor * point[k] for factor, point in terms), Fraction(0)) for k in range(len(terms[0][1]))]


def _by_degree(pairs: list[tuple[int, Entry]]) -> dict[int, Entry]:
    require(len(dict(pairs)) == len(pairs), "a degree has two bases or tables")
    return dict(pairs)


def _partition(fields: object) -> tuple[int, Callable[[Fraction], Row]]:
    basis = bases.partition(record(fields, "a basis", ("interval", "polynomials", "double_roots")))
    return len(basis.rows) - 1, basis.at


def _bernstein(n: int, u: Fraction) -> Row:
    return [comb(n, k) * u**k * (1 - u) ** (n - k) for k in range(n + 1)]


def _require_shape(
    piece: Piece, box: list[Row], degrees: list[int], blenders: Sequence[Callable[[Fraction], Row]], net: list[Row]
) -> None:
    """Require that the blended net is proportional to the shape, at more points than the cross products' degrees."""
    samples = [[Fraction(i + 1, m + n + 2) for i in range(m + n + 1)] for m, n in zip(degrees, piece.degrees)]
    spend(prod(map(len, samples)) * len(net) * (piece.dimension + 1) * 300, "comparing a net with the shape")
    require(all(len(row) == piece.dimension + 1 for row in net), "a net is not in the shape's space")
    columns = list(zip(*primitive(*net)))  # Only ratios matter, and integers are far quicker than fractions.
    values = [{u: primitive(f(u))[0] for u in us} for f, us in zip(blenders, samples)]
    for us in product(*samples):
        true = piece.homogeneous_point([lower + u * (upper - lower) for u, (lower, upper) in zip(us, box)])
        factors = list(map(prod, product(*(own[u] for own, u in zip(values, us)))))
        ours = [sum(map(mul, factors, column)) for column in columns]
        require(all(a * true[-1] == b * ours[-1] for a, b in zip(ours, true)), "a net is not the shape over its box")


def _require_cover(breaks: list[Row], boxes: list[list[Row]]) -> None:
    """Cut the domain at the sides of all the boxes, and require that each part is in one."""
    cuts = [sorted({*own, *(end for box in boxes for end in box[axis])}) for axis, own in enumerate(breaks)]
    covered: set[Index] = set()
    for box in boxes:
        covered.update(product(*(range(bisect_left(c, a), bisect_left(c, b)) for c, (a, b) in zip(cuts, box))))
    require(len(covered) == prod(len(each) - 1 for each in cuts), "the cells do not cover the domain")


def _slefe(fields: object) -> tuple[int, Slefe]:
    """The second differences of aⱼ's coefficients are 1 at j and else 0. So it is convex, and above its tangents."""
    fields = record(fields, "a table", ("degree", "breakpoints", "lower", "tangents"))
    n, count = integer(fields["degree"], "a degree"), integer(fields["breakpoints"], "breakpoints")
    require(0 <= n <= 1000 and 2 <= count <= 10**4, "a table's degree or breakpoints are out of range")
    xs = [Fraction(i, count - 1) for i in range(count)]
    lower = [vector(row, "a lower table", count) for row in items(fields["lower"], "lower", max(n - 1, 0))]
    upper = []
    for j, (below, touches) in enumerate(zip(lower, items(fields["tangents"], "tangents", len(lower))), 1):
        coefficients = [Fraction(-min(j, k) * (n - max(j, k)), n) for k in range(n + 1)]
        slopes = [n * (b - a) for a, b in pairwise(coefficients)]
        upper.append([_value(coefficients, x) for x in xs])
        for i, touch in enumerate(vector(touches, "a table's tangents", count - 1)):
            height, slope = _value(coefficients, touch), _value(slopes, touch)
            is_under = all(below[k] <= height + slope * (xs[k] - touch) for k in (i, i + 1))
            require(0 <= touch <= 1 and is_under, "a lower table is not under its tangent")
    return n, Slefe(count, lower, upper)


def _value(coefficients: Row, u: Fraction) -> Fraction:
    return sum((c * b for c, b in zip(coefficients, _bernstein(len(coefficients) - 1, u))), Fraction(0))


def _between_breakpoints(net: dict[Index, Row], tables: list[Slefe]) -> Iterator[list[Row]]:
    """Yield, for each part of the grid of breakpoints, the corners of the boxes at its corners."""
    corners = prod(table.breakpoints for table in tables) << len(net[min(net)])
    require(corners <= 10**7, "the boxes have too many corners to check")
    lower = upper = net
    for axis, table in enumerate(tables):
        lower, upper = _bound(lower, axis, table, min), _bound(upper, axis, table, max)
    for steps in product(*(pairwise(range(table.breakpoints)) for table in tables)):
        yield [list(corner) for at in product(*steps) for corner in product(*map(set, zip(lower[at], upper[at])))]


def _bound(net: dict[Index, Row], axis: int, table: Slefe, extreme: Callable[..., Fraction]) -> dict[Index, Row]:
    """Along one axis a polynomial is its chord plus Σ δⱼ aⱼ, where δⱼ is its second difference at j."""
    result, n = {}, max(net)[axis]
    for start in (index for index in net if not index[axis]):
        line = [net[(*start[:axis], k, *start[axis + 1 :])] for k in range(n + 1)]
        bends = [_blend([(1, a), (-2, b), (1, c)]) for a, b, c in zip(line, line[1:], line[2:])]
        for i in range(table.breakpoints):
            x = Fraction(i, table.breakpoints - 1)
            value = _blend([(1 - x, line[0]), (x, line[-1])])
            for bend, below, above in zip(bends, table.lower, table.upper):
                value = [y + extreme(d * below[i], d * above[i]) for y, d in zip(value, bend)]
            result[(*start[:axis], i, *start[axis + 1 :])] = value
    return result
