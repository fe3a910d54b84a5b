"""Evidence about two parts with too many parameters for algebra: level sets between them, or a crossing."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from operator import mul

from ..arithmetic.polynomials import Poly, integral, scaled, times, total
from ..fields import Json, index, items, number, record, require, vector
from ..geometry import nets
from ..geometry.parts import Part
from ..work import spend


def require_level_sets(first: Part, second: Part, bound: Fraction, step: Json) -> None:
    """Require that F is at most one level on a part and at least another on the other, too far apart for `bound`.

    With z = w · (x - o) and r = |w × (x - o)|, F is αr + βz, or else the distance from (r, z) to (R, 0). It changes by
    at most |w| |(α, β)|, or |w|, a unit of length.
    """
    record(step, "a step", ("origin", "axis", "inner", "levels", "halvings", "slope" if "slope" in step else "ring"))
    require(
        first.net and second.net and step["inner"] in ("a", "b"), "levels need rational parts, of which one is inner"
    )
    origin, axis = (vector(step[name], name, first.dimension) for name in ("origin", "axis"))
    slope = vector(step["slope"], "slope", 2) if "slope" in step else None
    radial = slope[0] if slope else number(step["ring"], "ring")
    low, high = vector(step["levels"], "levels", 2)
    steepness = sum(x * x for x in axis) * (sum(x * x for x in slope) if slope else 1)
    require(radial >= 0 if slope else low >= 0, "a slope or a distance from a ring is negative")
    require(high > low and (high - low) ** 2 > bound**2 * steepness, "the levels are not far enough apart")
    for name, part, halvings in zip("ab", (first, second), items(step["halvings"], "halvings", 2)):
        is_inner = name == step["inner"]
        pieces = [part]
        if not part.parameters:
            is_convex = (slope and not radial) or (is_inner and (slope or radial <= 0))
            require(halvings == [] and (is_convex or len(part.net) == 1), "vertices do not speak for their polytope")
            pieces, halvings = [part._replace(net={(0,): row}) for row in part.net.values()], [None]
        for piece in pieces:
            conditions = _conditions(piece, origin, axis, slope, radial, low if is_inner else high)
            require_side(conditions, is_inner == (bool(slope) or radial < 0), halvings)


def _conditions(
    part: Part,
    origin: list[Fraction],
    axis: list[Fraction],
    slope: Sequence[Fraction] | None,
    radial: Fraction,
    level: Fraction,
) -> list[nets.Net]:
    """F against the level is c r against h, with c >= 0. Return the nets of h and, unless c is zero, of h² - c²r²."""
    *numerators, weight = part.polynomials()
    offset = [total([x, scaled(weight, -o)]) for x, o in zip(numerators, origin)]
    z = total(map(scaled, offset, axis))
    square: Poly = {}
    if radial or not slope:
        square = scaled(total(times(x, x) for x in offset), sum(x * x for x in axis))
    if slope:
        h = total([scaled(weight, level), scaled(z, -slope[1])])
    else:
        h = total([square, scaled(times(weight, weight), radial**2 - level**2)])
    found = [scaled(h, -1) if radial < 0 else h]
    if radial:
        around = total([square, scaled(times(z, z), -1)])
        around = around if slope else scaled(times(around, times(weight, weight)), 4)
        found.append(total([times(h, h), scaled(around, -(radial**2))]))
    degrees = [n * (1 if slope else 2) for n in nets.degrees_of(part.net)[: part.parameters]]
    return [nets.from_polynomials(integral([p]), tuple(k * n for n in degrees)) for k, p in enumerate(found, 1)]


def require_side(conditions: list[nets.Net], is_above: bool, halvings: object) -> None:
    """h >= c r where both conditions are at least zero, and h <= c r where either is at most zero."""
    pending = [conditions]
    for step in items(halvings, "halvings"):
        require(pending, "the halvings have steps left over")
        cell = pending.pop()
        if step is not None:
            axis = index(step, "a halving", len(nets.degrees_of(cell[0])))
            pending += reversed(list(map(list, zip(*(nets.halves(net, axis) for net in cell)))))
        elif is_above:
            require(all(x >= 0 for net in cell for (x,) in net.values()), "a part is not on its side of a level")
        else:
            require(any(all(x <= 0 for (x,) in net.values()) for net in cell), "a part is not on its side of a level")
    require(not pending, "the halvings do not cover a part")


def require_passage(parts: Sequence[Part], boxes: object, directions: object) -> None:
    """Require that two pieces meet, by the theorem of Poincaré and Miranda.

    As many ranges as there are coordinates are more than one value. Along each one's direction, the first piece is
    below the second at that range's lower end, and above it at the upper one. The directions are independent.
    """
    require(all(part.net and part.parameters for part in parts), "boxes are given for what is no rational piece")
    dimension, count = parts[0].dimension, parts[0].parameters
    given = (
        ends for part, box in zip(parts, items(boxes, "boxes", 2)) for ends in items(box, "a box", part.parameters)
    )
    ranges = [(lower, upper) for lower, upper in (vector(ends, "a range", 2) for ends in given)]
    require(all(0 <= lower <= upper <= 1 for lower, upper in ranges), "a range is outside its piece")
    free = [k for k, (lower, upper) in enumerate(ranges) if lower < upper]
    rows = [vector(each, "a direction", dimension) for each in items(directions, "directions", dimension)]
    require(len(free) == dimension and _are_independent(rows), "the ranges or the directions do not span the space")
    for k, direction in zip(free, rows):
        for end, sign in zip(ranges[k], (-1, 1)):
            face = [*ranges[:k], (end, end), *ranges[k + 1 :]]
            ours, theirs = (
                [sign * sum(map(mul, direction, row)) / Fraction(row[-1]) for row in part.restricted(box).net.values()]
                for part, box in zip(parts, (face[:count], face[count:]))
            )
            require(min(ours) > max(theirs), "the pieces are not shown to cross")


def _are_independent(rows: list[list[Fraction]]) -> bool:
    while rows:
        spend(5000 * len(rows) * len(rows[0]), "an elimination")
        first, *rest = rows
        if (k := next((k for k, x in enumerate(first) if x), None)) is None:
            return False
        rows = [[y - x * row[k] / first[k] for x, y in zip(first, row)] for row in rest]
    return True
