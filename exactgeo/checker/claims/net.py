"""The kind "net": whether the control net of a Bézier simplex, on the standard triangulation, is convex.

The input is a simplex, and the claim is `convex`: true or false. If true, the evidence is empty and the checker tests
every inequality. If false, the evidence is the `gamma`, `i` and `j` of one that fails.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import combinations

from ..fields import index, integer, items, record, require
from ..geometry import simplices


def check_net(claim: object, evidence: object) -> str:
    """By Theorem 3.1 of Goodman and Peters, the net is convex exactly if no mixed second difference is positive."""
    claim = record(claim, "claim", ("inputs", "convex"))
    vertices, coefficients = simplices.read(items(claim["inputs"], "inputs", 1)[0])
    require(type(claim["convex"]) is bool, "convex is neither true nor false")
    require(all(len(value) == 1 for value in coefficients.values()), "the coefficients are not scalar")
    count = len(vertices)

    def difference(gamma: tuple[int, ...], i: int, j: int) -> Fraction:
        def b(first: int, second: int) -> Fraction:
            return coefficients[tuple(n + (v == first % count) + (v == second) for v, n in enumerate(gamma))][0]

        return b(i - 1, j - 1) + b(i, j) - b(i, j - 1) - b(i - 1, j)

    gammas = [(at[0] - 2, *at[1:]) for at in coefficients if at[0] >= 2]
    words = f"the Bézier net of degree {sum(next(iter(coefficients)))} on the {count} vertices, in their order, is"
    if claim["convex"]:
        evidence = record(evidence, "evidence", ())
        pairs = combinations(range(count), 2)
        require(all(difference(gamma, i, j) <= 0 for i, j in pairs for gamma in gammas), "an inequality fails")
        return f"{words} convex"
    evidence = record(evidence, "evidence", ("gamma", "i", "j"))
    gamma = tuple(integer(n, "an item of gamma") for n in items(evidence["gamma"], "gamma"))
    j = index(evidence["j"], "j", count)
    require(gamma in gammas and difference(gamma, index(evidence["i"], "i", j), j) > 0, "that inequality does not fail")
    return f"{words} not convex"
