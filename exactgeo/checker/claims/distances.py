"""The kinds "distance" and "clearance".

The kind `distance` claims `lower` and `upper`. The kind `clearance` claims that `separated` is true or false for `by`.
An input that is a list is a list of shapes. The checker cuts each input into *parts*: hulls, and Bézier pieces on [0,
1], with a rational `Parametric` in lowest terms, and halved until its weights are positive: a surface in each parameter
in turn.

The evidence of a lower bound is a `subdivision` of all pairs of parts. Each step comes before those of its two halves.

- `"a"`, `"b"`: Halve that side's run of parts.
- `"a0"`, `"a1"`, `"b0"`, `"b1"`: Halve that side's one part, in its first or second parameter.
- `{"direction"}`: Along it, a's control points are beyond b's by more than the bound.
- `{"factors"}`: They multiply to the numerator of the squared distance less the squared bound, and by Sturm's theorem
  none has a zero. This serves where curves run parallel.
- `{"vertex", "factors"}`: The same, for a curve and that vertex of a polytope, which is the polytope's nearest point to
  each control point.
- `{"origin", "axis", "slope" or "ring", "inner", "levels", "halvings"}`: With z = axis · (x − origin) and r = |axis ×
  (x − origin)|, let F be αr + βz for the `slope` (α, β), or the distance from (r, z) to (`ring`, 0). F is at most the
  first level on the side `inner` and at least the second on the other, and cannot change that much within the bound.
  Bernstein coefficients show both, on the cells of each side's `halvings`: a parameter to halve, or `null`.

The evidence of an upper bound is two `points`. Each names its `part`, and gives `parameters`, or `vertices` with
`weights` that are polynomials in the other point's parameter. For two plane curves it may be `{"cross"}` instead:
ranges over which each curve passes from one side to the other of the strip that holds the other. For a patch and a
curve or a patch it may be `{"parts", "boxes", "directions"}`: as many of the boxes' ranges as there are coordinates are
more than one value, and along each one's direction a is below b at its lower end, and above b at its upper one. They
then meet, by Poincaré and Miranda's theorem.

The checker cannot evaluate a curve that is not rational. For one, a step gives its `least` or `most` height and a point
is `near` a place `within` a radius, or either is `"assumed"`. So is a step where a curve circles a polytope's edge at a
constant distance. The certificate then lists Arb's bounds as an assumption. For what is `"assumed"` it gives no bound
at all, so the checker prints that as a further assumption.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from operator import mul

from ..arithmetic import expressions, fibres
from ..arithmetic.polynomials import Poly, compose, constant, degree, power, scaled, times, total, variable
from ..arithmetic.roots import Root, rational_root, read_root, real_roots
from ..fields import Json, index, items, number, record, require, vector
from ..geometry.parts import Part, parts_of
from .surface_pairs import require_level_sets, require_passage

ASSUMPTION = "the bounds that Arb found, where the evidence gives them, are right"
ZERO, ONE = Fraction(0), Fraction(1)

Proved = tuple[str, list[str], list[str]]


def check_distance(claim: object, evidence: object) -> Proved:
    claim = record(claim, "the claim", ("inputs", "lower", "upper"))
    evidence = record(evidence, "the evidence", ("subdivision", "points"))
    inputs, lower, upper = Inputs(claim["inputs"]), number(claim["lower"], "lower"), number(claim["upper"], "upper")
    require(0 <= lower <= upper, "the bounds are negative, or out of order")
    if lower or evidence["subdivision"] != []:
        inputs.require_above(lower, evidence["subdivision"])
    inputs.require_within(upper, evidence["points"])
    return f"the distance between the two inputs is from {claim['lower']} to {claim['upper']}", *inputs.assumptions()


def check_clearance(claim: object, evidence: object) -> Proved:
    claim = record(claim, "the claim", ("inputs", "by", "separated"))
    inputs, by, is_separated = Inputs(claim["inputs"]), number(claim["by"], "by"), claim["separated"]
    require(by >= 0 and isinstance(is_separated, bool), "by is negative, or separated is neither true nor false")
    if is_separated:
        inputs.require_above(by, record(evidence, "the evidence", ("subdivision",))["subdivision"])
    else:
        inputs.require_within(by, record(evidence, "the evidence", ("points",))["points"])
    relation = "more than" if is_separated else "at most"
    return f"the distance between the two inputs is {relation} {claim['by']}", *inputs.assumptions()


class Inputs:
    def __init__(self, inputs: object) -> None:
        self.sides = [parts_of(each) for each in items(inputs, "inputs", 2)]
        dimensions = {part.dimension for side in self.sides for part in side}
        require(len(dimensions) < 2, "the inputs are in different spaces")
        self.dimension = max(dimensions, default=0)
        self.assumed: list[str] = []
        self.unproved_pairs, self.is_upper_unproved = 0, False

    def assumptions(self) -> tuple[list[str], list[str]]:
        """Return what the certificate must list, and what it assumes without even giving a bound."""
        pairs = f"{self.unproved_pairs} pair(s) of parts, for which there is no evidence, are as far apart as claimed"
        upper = "the inputs come as near as claimed, for which there is no evidence"
        return self.assumed, [pairs] * bool(self.unproved_pairs) + [upper] * self.is_upper_unproved

    def require_above(self, bound: Fraction, subdivision: object) -> None:
        """Walk the subdivision, which is listed with each step before those of its first half and then its second."""
        pending = [self.sides] * all(self.sides)
        for step in items(subdivision, "subdivision"):
            require(pending, "the subdivision has steps left over")
            pair = pending.pop()
            if step in ("a", "b", "a0", "a1", "b0", "b1"):
                run = pair[side := "ab".index(step[0])]
                require((len(run) > 1) == (len(step) == 1), "a step halves what is not there")
                middle = len(run) // 2
                split = [run[:middle], run[middle:]] if middle else [[half] for half in run[0].halves(int(step[1]))]
                pending += [[pair[0], half] if side else [half, pair[1]] for half in reversed(split)]
            elif step == "assumed":
                require(len(pair[0]) == len(pair[1]) == 1, "more than one pair of parts is assumed")
                require(_may_be_assumed(pair[0][0], pair[1][0]), "a pair is assumed that the evidence could prove")
                self.assumed = [ASSUMPTION]
                self.unproved_pairs += 1
            elif isinstance(step, dict) and "factors" in step:
                require(len(pair[0]) == len(pair[1]) == 1, "factors are given for more than one pair of parts")
                (first,), (second,) = pair
                if "vertex" in record(step, "a step", ("factors",), ("vertex",)):
                    first, second = (
                        _nearest_vertex(first, second, step["vertex"]),
                        _nearest_vertex(second, first, step["vertex"]),
                    )
                _require_positive(_excess(first, second, bound), step["factors"])
            elif isinstance(step, dict) and "levels" in step:
                require(len(pair[0]) == len(pair[1]) == 1, "levels are given for more than one pair of parts")
                require_level_sets(pair[0][0], pair[1][0], bound, step)
            else:
                self._require_separated(pair, bound, record(step, "a step", ("direction",), ("least", "most")))
        require(not pending, "the subdivision does not cover every pair")

    def _require_separated(self, pair: Sequence[list[Part]], bound: Fraction, step: Json) -> None:
        """A piece is in the hull of its control points, as their weights are positive."""
        direction, heights = vector(step["direction"], "a direction", self.dimension), []
        for run, name, extreme in zip(pair, ("least", "most"), (min, max)):
            if name in step:
                require(not all(part.net for part in run), f"{name} is given for a rational shape")
                self.assumed = [ASSUMPTION]
                heights.append(number(step[name], name))
            else:
                require(all(part.net for part in run), f"a curve that is not rational has no {name}")
                rows = (row for part in run for row in part.net.values())
                heights.append(extreme(sum(map(mul, direction, row), ZERO) / row[-1] for row in rows))
        gap = heights[0] - heights[1]
        require(gap > 0 and gap**2 > bound**2 * sum(x * x for x in direction), "a direction does not separate its pair")

    def require_within(self, bound: Fraction, points: object) -> None:
        if points == "assumed":
            require(any(not part.net for side in self.sides for part in side), "points of rational shapes are assumed")
            self.assumed, self.is_upper_unproved = [ASSUMPTION], True
            return
        if isinstance(points, dict) and "boxes" in points:
            numbers = items(record(points, "points", ("parts", "boxes", "directions"))["parts"], "parts", 2)
            parts = [side[index(k, "part", len(side))] for side, k in zip(self.sides, numbers)]
            require_passage(parts, points["boxes"], points["directions"])
            return
        if isinstance(points, dict):
            stretches = items(record(points, "points", ("cross",))["cross"], "cross", 2)
            first, second = (_control_points(side, each) for side, each in zip(self.sides, stretches))
            require(_straddles(first, second) and _straddles(second, first), "the curves are not shown to cross")
            return
        roots: list[Root] = []
        conditions: list[tuple[Poly, int]] = []  # Each has at least that sign.
        located = []
        for side, place in zip(self.sides, items(points, "points", 2)):
            require(isinstance(place, dict), "a point is not an object")
            part = side[index(place.get("part"), "part", len(side))]
            if not part.net:
                record(place, "a point", ("part", "near", "within"))
                self.assumed, within = [ASSUMPTION], number(place["within"], "within")
                require(0 <= within <= bound, "a point is not known nearly enough")
                located.append([constant(x, 2) for x in (*vector(place["near"], "near", self.dimension), ONE)])
                bound -= within
            else:
                located.append(_on_net(part, place, roots) if part.parameters else _in_hull(part, place, conditions))
        require(len(roots) <= 2, "the points have more than two irrational parameters")
        *differences, denominator = _difference(*located)
        excess = total(
            [*(times(each, each) for each in differences), scaled(times(denominator, denominator), -(bound**2))]
        )
        if len(roots) == 2:
            is_exact = _vanish(differences, *roots) or (bound and _vanish([excess], *roots))
            require(is_exact, "the points neither coincide nor are exactly that far apart")
        else:
            conditions.append((scaled(excess, -1), 0))
        s = roots[0] if roots else rational_root(ZERO)
        for polynomial, least in conditions:
            line = fibres.at_height(fibres.fibre(polynomial), ZERO)
            require(s.sign(line) >= least, "the points are too far apart, or one is outside its polytope")


def _may_be_assumed(first: Part, second: Part) -> bool:
    """Arb's word counts for a curve that is not rational, and for a curve that runs round a polytope."""
    orders = (first, second), (second, first)
    return any(not a.net or (a.parameters == 1 and not b.parameters and len(b.net) > 1) for a, b in orders)


def _nearest_vertex(part: Part, other: Part, vertex: int) -> Part:
    """Replace a hull by a vertex v that is its nearest point to all of the other part, as (x - v) · (y - v) <= 0."""
    if part.parameters:
        return part
    row = part.net[index(vertex, "vertex", len(part.net)),]
    ours, theirs = (
        [[x * row[-1] - v * each[-1] for x, v in zip(each, row)] for each in side.net.values()]
        for side in (part, other)
    )
    require(other.parameters and all(sum(map(mul, x, y)) <= 0 for x in ours for y in theirs), "a vertex is not nearest")
    return part._replace(net={(0,): row})


def _control_points(side: list[Part], given: object) -> list[list[Fraction]]:
    """Return the control points of a plane curve over a range."""
    given = record(given, "a stretch", ("part", "range"))
    part = side[index(given["part"], "part", len(side))]
    lower, upper = vector(given["range"], "range", 2)
    require(part.net and part.parameters == 1 and part.dimension == 2, "a stretch is of no rational plane curve")
    require(0 <= lower < upper <= 1, "a range is outside its piece")
    net = part.restricted([(lower, upper)]).net
    return [[Fraction(x, row[-1]) for x in row[:-1]] for _, row in sorted(net.items())]


def _straddles(strip: list[list[Fraction]], curve: list[list[Fraction]]) -> bool:
    """Whether a curve ends on both sides of the other's strip. If both do, they meet (Poincaré and Miranda)."""
    x, y = strip[0][1] - strip[-1][1], strip[-1][0] - strip[0][0]
    inside, ends = ([x * p[0] + y * p[1] for p in points] for points in (strip, (curve[0], curve[-1])))
    return min(ends) < min(inside) and max(inside) < max(ends)


def _on_net(part: Part, place: object, roots: list[Root]) -> list[Poly]:
    """Return the homogeneous point, in which each irrational parameter is the next variable."""
    values = []
    for given in items(record(place, "a point", ("part", "parameters"))["parameters"], "parameters", part.parameters):
        root = read_root(given, "a parameter")
        require(root.is_within(ZERO, ONE), "a parameter is outside its piece")
        values.append(variable(len(roots), 2) if isinstance(given, dict) else constant(number(given, "a parameter"), 2))
        roots += [root] * isinstance(given, dict)
    return [compose(each, values, 2) for each in part.polynomials()]


def _in_hull(part: Part, place: Json, conditions: list[tuple[Poly, int]]) -> list[Poly]:
    """Return the blend of vertices, whose weights are polynomials in the first variable."""
    vertices = items(record(place, "a point", ("part", "vertices", "weights"))["vertices"], "vertices")
    rows = [part.net[index(k, "a vertex", len(part.net)),] for k in vertices]
    lines = (vector(each, "a weight") for each in items(place["weights"], "weights", len(rows)))
    weights: list[Poly] = [{(k, 0): c for k, c in enumerate(line) if c} for line in lines]
    conditions += [*((weight, 0) for weight in weights), (total(weights), 1)]
    return [
        total(scaled(weight, Fraction(row[k], row[-1])) for weight, row in zip(weights, rows))
        for k in range(part.dimension + 1)
    ]


def _difference(first: Sequence[Poly], second: Sequence[Poly]) -> list[Poly]:
    numerators = (total([times(a, second[-1]), scaled(times(b, first[-1]), -1)]) for a, b in zip(first[:-1], second))
    return [*numerators, times(first[-1], second[-1])]


def _vanish(system: Sequence[Poly], s: Root, t: Root) -> bool:
    return fibres.vanishes_at(list(map(fibres.fibre, system)), s, t)


def _excess(first: Part, second: Part, bound: Fraction) -> Poly:
    """Return the numerator of the squared distance less bound², in s for the first part and t for the second."""
    located = []
    for side, part in enumerate((first, second)):
        require(part.net and (part.parameters or len(part.net) == 1), "factors need curves, patches or points")
        names = [variable(axis, 2) for axis in ((0, 1) if part.parameters == 2 else (side,) * part.parameters)]
        located.append([compose(each, names, 2) for each in part.polynomials()])
    require(first.parameters + second.parameters <= 2, "factors need two parameters at most")
    *differences, denominator = _difference(*located)
    return total([*(times(each, each) for each in differences), scaled(times(denominator, denominator), -(bound**2))])


def _require_positive(excess: Poly, listed: object) -> None:
    """It is positive on the unit square if it is at a corner, and no factor has a zero there."""
    pairs = [items(each, "a factor", 2) for each in items(listed, "factors")]
    factors = [
        (expressions.polynomial(expressions.parse(text), ["s", "t"]), index(k, "a power", 10**4)) for text, k in pairs
    ]
    whole = reduce(times, (power(factor, k, 2) for factor, k in factors), constant(1, 2))
    corner = excess.get((0, 0), 0)
    require(corner > 0 and (0, 0) in whole, "a pair is not far enough apart at its start")
    require(scaled(whole, corner) == scaled(excess, whole[0, 0]), "the factors do not give the squared distance")
    for factor, _ in factors:
        require(factor and not _has_zero(factor), "the distance reaches the bound")


def _has_zero(factor: Poly) -> bool:
    """The least s of any zero in the square is 0, or is on an edge, or is where the factor has a double root in t."""
    rows = fibres.fibre(factor)
    edges = (fibres.at_height(rows, end) for end in (ZERO, ONE))
    if any(not edge or real_roots(edge, ZERO, ONE) for edge in edges):
        return True
    if not degree(factor, 1):
        return False
    turns = fibres.resultant(rows, fibres.derivative_in_t(rows))
    require(turns, "a factor has a repeated factor")
    places = [rational_root(ZERO), *real_roots(turns, ZERO, ONE)]
    return any(fibres.count_roots(fibres.common_factor([rows], s), s, ZERO, ONE) for s in places)
