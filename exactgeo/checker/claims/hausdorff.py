"""The kind "hausdorff".

The lower bound is one point, with a proof of its distance from the other input. The upper bound matches every point of
an input with a point of the other: over each stretch of a curve, by a polynomial path in a part's parameters.

It claims `lower`, `upper` and `directed`. `farthest` gives a point by its `input`, `part` and `parameters`, and
`subdivision` proves its distance from the other input. `covers` has, for each direction and each part, stretches that
run `to` a parameter. Each is matched `onto` a part by a `path`: Bernstein coefficients in [0, 1] for each of that
part's parameters. On the cells of its `halvings`, the squared bound less the squared distance between matched points
has no negative coefficient.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import comb, lcm

from ..arithmetic.univariate import Dense, plus, product, raised
from ..fields import index, items, number, record, require, vector
from ..geometry import nets
from ..geometry.parts import Part
from ..work import spend
from .distances import Inputs
from .surface_pairs import require_side


def check_hausdorff(claim: object, evidence: object) -> str:
    claim = record(claim, "the claim", ("inputs", "directed", "lower", "upper"))
    evidence = record(evidence, "the evidence", ("farthest", "subdivision", "covers"))
    inputs, lower, upper = Inputs(claim["inputs"]), number(claim["lower"], "lower"), number(claim["upper"], "upper")
    require(0 <= lower <= upper, "the bounds are negative, or out of order")
    require(isinstance(directed := claim["directed"], bool), "directed is neither true nor false")
    for side in inputs.sides:
        require(side and all(part.net for part in side), "an input is empty, or is not rational")
        require(all(part.parameters or len(part.net) == 1 for part in side), "an input holds a polytope")
    pairs = [inputs.sides, inputs.sides[::-1]][: 2 - directed]
    for (source, target), cover in zip(pairs, items(evidence["covers"], "covers", len(pairs))):
        for part, stretches in zip(source, items(cover, "a cover", len(source))):
            _require_covered(part, stretches, target, upper)
    farthest = record(evidence["farthest"], "farthest", ("input", "part", "parameters"))
    source, target = pairs[index(farthest["input"], "input", len(pairs))]
    part = source[index(farthest["part"], "part", len(source))]
    parameters = vector(farthest["parameters"], "parameters", part.parameters)
    require(all(0 <= t <= 1 for t in parameters), "a parameter is outside its piece")
    if lower or evidence["subdivision"] != []:
        point = Part(part.dimension, 0, {(0,): nets.point_at(part.net, parameters)} if parameters else part.net)
        inputs.sides = [[point], target]
        inputs.require_above(lower, evidence["subdivision"])
    what = "directed Hausdorff distance from the first input to the second" if directed else "Hausdorff distance"
    return f"the {what}{'' if directed else ' between the two inputs'} is from {claim['lower']} to {claim['upper']}"


def _require_covered(part: Part, stretches: object, target: list[Part], bound: Fraction) -> None:
    """The stretches follow each other from 0 to 1. A point counts as a constant curve."""
    require(part.parameters < 2, "a surface is said to stray")
    start = Fraction(0)
    for stretch in items(stretches, "stretches"):
        end = number(record(stretch, "a stretch", ("to", "onto", "path", "halvings"))["to"], "to")
        require(start < end <= 1, "a stretch does not follow the one before it")
        other = target[index(stretch["onto"], "onto", len(target))]
        path = [vector(row, "a path") for row in items(stretch["path"], "a path", other.parameters)]
        require(all(row and min(row) >= 0 and max(row) <= 1 for row in path), "a path leaves its part")
        require_side(
            [_margin(nets.on_box(part.net, [(start, end)]), other.net, path, bound)], True, stretch["halvings"]
        )
        start = end
    require(start == 1, "the stretches do not cover a curve")


def _margin(curve: nets.Net, other: nets.Net, path: list[list[Fraction]], bound: Fraction) -> nets.Net:
    """Return the net of the numerator of bound² less the squared distance between matched points.

    With x = t / (1 - t), Bernstein coefficients times their binomials multiply as polynomials in x do.
    """
    *ours, below = (_scaled(column) for column in zip(*(curve[at] for at in sorted(curve))))
    degree = len(curve) - 1 + sum(n * (len(row) - 1) for n, row in zip(nets.degrees_of(other), path))
    spend(degree**3 * 100, "a path")
    rows: dict[nets.Index, list[Dense]] = {at[: len(path)]: [[x] for x in row] for at, row in other.items()}
    for n, row in reversed(list(zip(nets.degrees_of(other), path))):
        scale = lcm(*(x.denominator for x in row))
        u, rest = _scaled([int(x * scale) for x in row]), _scaled([int((1 - x) * scale) for x in row])
        basis = [product([comb(n, i)], product(raised(u, i), raised(rest, n - i))) for i in range(n + 1)]
        sums: dict[nets.Index, list[Dense]] = {}
        for at, lines in rows.items():
            known = sums.get(at[:-1], [[]] * len(lines))
            sums[at[:-1]] = [plus(total, product(line, basis[at[-1]])) for total, line in zip(known, lines)]
        rows = sums
    *theirs, under = rows[()]
    margin = product([bound.numerator**2], raised(product(below, under), 2))
    for a, b in zip(ours, theirs):
        margin = plus(margin, raised(plus(product(a, under), product(b, below), -1), 2), -(bound.denominator**2))
    binomials = [comb(2 * degree, k) for k in range(2 * degree + 1)]
    common, padded = lcm(*binomials), margin + [0] * len(binomials)
    return {(k,): [padded[k] * (common // b)] for k, b in enumerate(binomials)}


def _scaled(coefficients: Sequence[int]) -> Dense:
    return [comb(len(coefficients) - 1, k) * c for k, c in enumerate(coefficients)]
