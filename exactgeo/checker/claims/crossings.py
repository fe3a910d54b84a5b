"""The kind "crossings": every pair of parameters at which two curves are at one point."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import reduce
from itertools import combinations, count, permutations
from typing import Any, NamedTuple

from ..arithmetic import fibres, univariate
from ..arithmetic.fibres import Fibre, at_height, common_factor, count_roots, vanishes_at
from ..arithmetic.roots import Line, Root, plus, primitive, product, rational_root, read_root, slope, trimmed
from ..fields import items, record, require
from ..geometry.pieces import Track, tracks


class Listed(NamedTuple):
    """A rectangle of parameters, with its corners at (s0, t0) and (s1, t1). A crossing's is a point."""

    s0: Root
    s1: Root
    t0: Root
    t1: Root

    def sense(self) -> int:
        return _order(self.t1, self.t0)

    def swapped(self) -> Listed:
        is_rising = self.sense() >= 0
        return Listed(self.t0, self.t1, self.s0, self.s1) if is_rising else Listed(self.t1, self.t0, self.s1, self.s0)


class Pair:
    """The equations of two pieces, as `common` times `rest`."""

    def __init__(self, a: Track, b: Track) -> None:
        self.a, self.b = a, b
        self.system = [
            f for x, y in zip(a.numerators, b.numerators) if (f := _determinant(x, a.denominator, y, b.denominator))
        ]
        self.common, self.rest = fibres.split_off_gcd(self.system)

    def meets(self, s: Root, t: Root, *more: Fibre) -> bool:
        return self.a.holds(s) and self.b.holds(t) and vanishes_at([*self.system, *more], s, t)

    def runs_through(self, s: Root, t: Root) -> bool:
        """Whether the pieces certainly share an arc on both sides of this place."""
        places = (self.a, s), (self.b, t)
        is_inner = all(
            x.sign([-p.lower, 1]) > 0 > x.sign([-p.upper, 1]) and any(map(x.sign, p.rates())) for p, x in places
        )
        return is_inner and self.meets(s, t, self.common)

    def minors(self) -> list[Fibre]:
        return [_determinant(a, c, b, d) for (a, b), (c, d) in combinations(zip(self.a.rates(), self.b.rates()), 2)]

    def senses(self, s: Fraction) -> list[int]:
        """Return, for each solution above a sample from the lowest up, whether t rises with s, falls or stays."""
        columns = fibres.transposed(self.common)
        here, along_s = at_height(columns, s), at_height(fibres.rate(columns), s)
        return [-t.sign(along_s) * t.sign(slope(here)) for t in self.b.roots(here)]


def check_crossings(claim: Any, evidence: Any) -> str:
    record(claim, "claim", ("inputs", "crossings", "overlaps"))
    record(evidence, "evidence", ())
    inputs = items(claim["inputs"], "inputs")
    require(len(inputs) in (1, 2), "inputs are neither one curve nor two")
    a, b = tracks(inputs[0]), tracks(inputs[-1])
    require(len(a[0].numerators) == len(b[0].numerators), "the curves are in different spaces")
    near = [(p, q) for p in a for q in b if all(u[0] <= v[1] and v[0] <= u[1] for u, v in zip(p.box, q.box))]
    pairs, points, overlaps = [Pair(p, q) for p, q in near], list[Listed](), list[Listed]()
    for given in items(claim["crossings"], "crossings"):
        record(given, "a crossing", ("s", "t", "tangent"))
        s, t, tangent = read_root(given["s"], "s"), read_root(given["t"], "t"), given["tangent"]
        require(here := [pair for pair in pairs if pair.meets(s, t)], "the curves do not meet at a listed crossing")
        require(not any(pair.runs_through(s, t) for pair in here), "a listed crossing is inside a shared arc")
        is_smooth = _is_smooth([pair.a for pair in here], s) and _is_smooth([pair.b for pair in here], t)
        is_right = tangent is None or (is_smooth and all(pair.meets(s, t, *pair.minors()) is tangent for pair in here))
        require(is_right, "a crossing's tangents are not as listed")
        require(not any(s.equals(each.s0) and t.equals(each.t0) for each in points), "a crossing is repeated")
        points.append(Listed(s, s, t, t))
    for given in items(claim["overlaps"], "overlaps"):
        record(given, "an overlap", ("s", "t"))
        each = Listed(*(read_root(end, name) for name in "st" for end in items(given[name], name, 2)))
        require(
            _order(each.s0, each.s1) < 0 or (each.s0.equals(each.s1) and not each.t0.equals(each.t1)),
            "an overlap is empty",
        )
        ends = (each.s0, each.t0), (each.s1, each.t1)
        require(all(any(pair.meets(*end) for pair in pairs) for end in ends), "an overlap's ends do not correspond")
        require(not any(all(map(Root.equals, each, other)) for other in overlaps), "an overlap is repeated")
        overlaps.append(each)
    for first, second in permutations(overlaps, 2):
        if first.s1.equals(second.s0) and first.t1.equals(second.t0) and first.sense() == second.sense() != 0:
            require(not any(pair.runs_through(first.s1, first.t1) for pair in pairs), "an overlap is cut in two")
    _check_columns(pairs, points, overlaps)
    if overlaps:
        _check_columns(
            [Pair(q, p) for p, q in near], *([each.swapped() for each in kind] for kind in (points, overlaps))
        )
    subject = "the curves meet" if len(inputs) == 2 else "the curve and its copy meet"
    places = f"at the {len(points)} listed pair(s) of parameters and along {len(overlaps)} overlap(s)"
    return f"{subject} {places}, and nowhere else"


def _is_smooth(pieces: list[Track], t: Root) -> bool:
    """Whether the pieces all move there, and in one direction. If they are several, t is a rational end."""
    if not all(any(map(t.sign, piece.rates())) for piece in pieces):
        return False
    joints = ((p, q) for p in pieces for q in pieces if p.upper == q.lower)
    headings = ([[univariate.value(rate, p.upper) for rate in each.rates()] for each in (p, q)] for p, q in joints)
    return all(primitive(before) == primitive(after) for before, after in headings)


def _check_columns(pairs: list[Pair], points: list[Listed], overlaps: list[Listed]) -> None:
    """Every solution above a critical s, or a sample between two, is listed. And no overlap has a gap in s."""
    filled: list[list[tuple[Root, Root]]] = [[] for _ in overlaps]
    for pair in pairs:
        lower, upper = pair.a.lower, pair.a.upper
        mine = [k for k, o in enumerate(overlaps) if o.s0.sign([-upper, 1]) <= 0 <= o.s1.sign([-lower, 1])]
        lines = [[-lower, 1], [-upper, 1], *_critical(pair, [overlaps[k] for k in mine])]
        require(all(lines), "the meetings are not shown to be finitely many")
        roots = pair.a.roots(reduce(product, lines))
        for root, later in zip(roots, [*roots[1:], None]):
            _check_column(pair, root, [*points, *(overlaps[k] for k in mine)])
            _check_isolated(pair, root, points, pairs if overlaps else [])
            if later is not None:
                number, held = _check_column(pair, rational_root(root.upper), [overlaps[k] for k in mine])
                senses = pair.senses(root.upper) if number and pair.system else [0]
                hit = {k: [i for i in held[k] if senses[i] in (0, overlaps[mine[k]].sense())] for k in held}
                is_listed = len(set().union(*hit.values())) == number <= sum(map(bool, hit.values()))
                require(is_listed, "an overlap is not listed")
                for k in filter(hit.get, hit):
                    filled[mine[k]].append((root, later))
    for overlap, parts in zip(overlaps, filled):
        reach: Root | None = overlap.s0
        while reach and _order(reach, overlap.s1) < 0:
            reach = next((end for start, end in parts if _order(start, reach) <= 0 < _order(end, reach)), None)
        require(reach, "the curves part inside a listed overlap")


def _critical(pair: Pair, overlaps: list[Listed]) -> Iterator[Line]:
    """Yield polynomials in s, away from whose roots no solution appears, or enters or leaves a rectangle."""
    yield from (end.polynomial for each in overlaps for end in each[:2])
    if not pair.system:
        return
    yield fibres.eliminant(pair.rest)
    if len(pair.common) == 1:
        yield pair.common[0]
    elif max(map(len, pair.common)) > 1:
        yield from fibres.turns(pair.common, (pair.b.lower, pair.b.upper))
        heights = ([trimmed([c]) for c in end.polynomial] for each in overlaps for end in each[2:])
        yield from (fibres.resultant(pair.common, height) for height in heights)


def _check_column(pair: Pair, s: Root, listed: list[Listed]) -> tuple[int, dict[int, range]]:
    """Return the number of solutions above s, and those in each rectangle, having checked that they hold all."""
    lower, upper = pair.b.lower, pair.b.upper
    through = {k: each.swapped()[:2] for k, each in enumerate(listed) if _order(each.s0, s) <= 0 <= _order(each.s1, s)}
    if not (f := common_factor(pair.system, s)):
        hit = [k for k, (low, high) in through.items() if low.sign([-lower, 1]) <= 0 <= high.sign([-upper, 1])]
        require(hit, "an overlap is not listed")
        return 1, dict.fromkeys(hit, range(1))
    number = count_roots(f, s, lower, upper)
    held = {
        k: range(_rank(f, s, low, pair.b)[0], _rank(f, s, high, pair.b)[1])
        for k, (low, high) in through.items()
        if number
    }
    require(len(set().union(*held.values())) == number, "the curves meet at other parameters too")
    return number, held


def _check_isolated(pair: Pair, s: Root, points: list[Listed], pairs: list[Pair]) -> None:
    """A solution at which no pieces' common factor vanishes is a crossing, even inside an overlap's rectangle."""
    if not pairs or not pair.system or len(f := common_factor(pair.rest, s)) < 2:
        return
    for t in pair.b.roots(fibres.eliminant([fibres.transposed(each) for each in pair.rest])):
        if vanishes_at([f], s, t) and not any(s.equals(each.s0) and t.equals(each.t0) for each in points):
            require(any(other.meets(s, t, other.common) for other in pairs), "a crossing is not listed")


def _rank(f: Fibre, s: Root, t: Root, piece: Track) -> tuple[int, int]:
    """Count the roots on the piece that are below t, and those that are not above it."""
    if not piece.holds(t):
        return (0 if t.sign([-piece.lower, 1]) < 0 else count_roots(f, s, piece.lower, piece.upper),) * 2
    is_root = int(vanishes_at([f], s, t))
    for bits in (8 << k for k in count()):
        lower, upper = max(t.narrowed(bits)[0], piece.lower), min(t.narrowed(bits)[1], piece.upper)
        if count_roots(f, s, lower, upper) == is_root:
            break
    return (through := count_roots(f, s, piece.lower, upper)) - is_root, through


def _order(a: Root, b: Root) -> int:
    for bits in (8 << k for k in count()):
        (p, q), (u, v) = a.narrowed(bits), b.narrowed(bits)
        if q < u or v < p:
            return -1 if q < u else 1
        if a is b or (bits == 64 and a.equals(b)):
            break
    return 0


def _determinant(a: Line, b: Line, c: Line, d: Line) -> Fibre:
    """Return a(s) d(t) - b(s) c(t)."""
    size = max(len(c), len(d))
    return trimmed(plus(plus([], a, y), b, -x) for x, y in zip(c + [0] * (size - len(c)), d + [0] * (size - len(d))))
