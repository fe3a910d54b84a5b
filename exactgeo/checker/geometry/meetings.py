"""Where two pieces of curves meet: all pairs of parameters (s, t) with a(s) = b(t).

The gcd of those equations vanishes along the arcs that the pieces share. What is left has finitely many zeros.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, pairwise, product, zip_longest

from ..arithmetic import fibres
from ..arithmetic.fibres import Fibre, at_height, common_zeros, transposed
from ..arithmetic.roots import Numbers, Root, between, rational_root
from ..arithmetic.univariate import Dense, common_factor, distinct, plus, primitive, trimmed
from ..work import spend
from . import nets
from .curves import CurvePiece
from .nets import Ends

Meeting = tuple[Root, Root]
# The ends of a curve of meetings, along which s rises strictly, and t rises or falls strictly.
Arc = tuple[Meeting, Meeting]

# Above this product of two pieces' numbers of control points, so many box tests cost less than their resultant.
HALVING_PAYS_ABOVE, BOX_TESTS = 16, 200


def near_pairs(first: Sequence[CurvePiece], second: Sequence[CurvePiece]) -> Iterator[tuple[int, int]]:
    """Yield the indices of the pairs of pieces whose boxes touch, by a sweep along the first axis."""
    values = sorted({x for piece in (*first, *second) for ends in piece.bounds for x in ends})
    rank = {x: k for k, x in enumerate(values)}  # Integers compare far more quickly than fractions.
    boxes = [[[(rank[a], rank[b]) for a, b in piece.bounds] for piece in side] for side in (first, second)]
    active: list[list[int]] = [[], []]
    for start, side, i in sorted((box[0][0], k, i) for k in (0, 1) for i, box in enumerate(boxes[k])):
        others = boxes[1 - side]
        active[1 - side] = [j for j in active[1 - side] if others[j][0][1] >= start]
        yield from ((j, i) if side else (i, j) for j in active[1 - side] if _touch(boxes[side][i], others[j]))
        active[side].append(i)


def _touch(a: Sequence[Ends | tuple[int, int]], b: Sequence[Ends | tuple[int, int]]) -> bool:
    return all(u[0] <= v[1] and v[0] <= u[1] for u, v in zip(a, b))


def meetings(a: CurvePiece, b: CurvePiece) -> tuple[list[Meeting], list[Arc]]:
    """Return points and arcs that together are all the meetings. A constant piece counts as its first parameter."""
    spend(200_000, "the number of pairs of pieces")
    if a.is_constant:
        return [(rational_root(a.lower), t) for t in b.parameters_at(a.at(a.lower))], []
    if b.is_constant:
        return [(s, rational_root(b.lower)) for s in a.parameters_at(b.at(b.lower))], []
    if len(a.nets[0]) * len(b.nets[0]) > HALVING_PAYS_ABOVE and _are_apart(a, b):
        return [], []
    common, rest = fibres.split_off_gcd(_equations(a, b))
    # The gcd has no factor in one parameter alone, since the pieces move and are in lowest terms.
    points, arcs = _shared_arcs(common, a, b) if len(common) > 1 else ([], [])
    isolated = common_zeros([primitive(*f) for f in rest if f], a.ends, b.ends)
    # Where either piece moves, the gcd and the rest share no zero. So none of these is inside an arc.
    return points + isolated, arcs


def are_tangent(a: CurvePiece, b: CurvePiece, s: Root, t: Root) -> bool:
    """Whether the derivatives are parallel at a meeting."""
    pairs = combinations(zip(a.velocity(), b.velocity()), 2)
    minors = [_determinant(x, y, u, v) for (x, u), (y, v) in pairs]
    return fibres.vanishes_at([*_equations(a, b), *minors], s, t)


def _equations(a: CurvePiece, b: CurvePiece) -> list[Fibre]:
    return [primitive(*_determinant(x, a.denominator, y, b.denominator)) for x, y in zip(a.numerators, b.numerators)]


def _determinant(a: Dense, b: Dense, c: Dense, d: Dense) -> Fibre:
    """Return a(s) d(t) - b(s) c(t)."""
    return trimmed(plus(plus([], a, y), b, -x) for x, y in zip_longest(c, d, fillvalue=0))


def _are_apart(a: CurvePiece, b: CurvePiece) -> bool:
    """Whether a few halvings leave no two parts whose boxes touch."""
    if any(a.at(s) == b.at(t) for s in a.ends for t in b.ends):
        return False
    pending = list(product(a.nets, b.nets))
    for _ in range(BOX_TESTS):
        first, second = pending.pop()
        if _touch(nets.bounds(first), nets.bounds(second)):
            pending += product(nets.halves(first, 0), nets.halves(second, 0))
        if not pending:
            return True
    return False


def _shared_arcs(common: Fibre, a: CurvePiece, b: CurvePiece) -> tuple[list[Meeting], list[Arc]]:
    """Return the zeros of the gcd above each critical s, and the arcs that link them.

    An s is critical if a piece ends or has a zero derivative at a zero above it. Near any other zero, one smooth curve
    holds all the meetings, and t is strictly monotone along it. So between two critical s the zeros are disjoint arcs.
    """
    events = [[[-end.numerator, end.denominator] for end in p.ends] + [distinct(_stops(p))] for p in (a, b)]
    critical = events[0] + [fibres.resultant(common, [trimmed([c]) for c in p]) for p in events[1]]
    numbers, columns = Numbers(), dict[Root, list[Root]]()
    for p in critical:
        found: dict[Root, list[Root]] = {}
        for s, t in common_zeros([common, [distinct(p)]], a.ends, b.ends):
            found.setdefault(numbers.add(s), []).append(t)
        columns = found | columns
    arcs: list[Arc] = []
    for left, right in pairwise(sorted(columns)):
        starts = _limits(common, a, b, left, right, columns[left])
        ends = _limits(common, a, b, right, left, columns[right])
        arcs += [((left, first), (right, last)) for first, last in zip(starts, ends, strict=True)]
    return [(s, t) for s, column in columns.items() for t in column], arcs


def _stops(piece: CurvePiece) -> Dense:
    return common_factor(*piece.velocity())


def _limits(common: Fibre, a: CurvePiece, b: CurvePiece, s: Root, neighbour: Root, column: list[Root]) -> list[Root]:
    """Return for each arc between two critical s, from the lowest up, the t in the first one's column that it tends to.

    Levels of t part the zeros in that column. Until an arc crosses a level, it stays beside its own limit.
    """
    levels: list[Fraction] = [between(low, high) for low, high in pairwise(column)]
    lower, upper = sorted((s, neighbour))
    crossings = [x for level in levels for x in a.roots(at_height(common, level)) if lower < x < upper]
    nearest = (min if s is lower else max)([neighbour, *crossings])
    sample = between(*sorted((s, nearest)))
    heights = b.roots(at_height(transposed(common), sample))
    return [column[bisect(list(map(rational_root, levels)), t)] for t in heights]
