"""The kind "ray": every hit of a ray on a hypersurface.

It is as `sides`, but with `origin`, `direction` and `hits`: a list of `t` and `multiplicity`, or `"everywhere"`. The
checker restricts the polynomial to the ray and isolates its roots. An irrational number is written as `{"polynomial",
"lower", "upper"}`, the only root in that interval.
"""

from __future__ import annotations

from fractions import Fraction
from functools import reduce

from ..arithmetic.polynomials import degree, homogeneous
from ..arithmetic.roots import read_root, real_roots, root_bound
from ..arithmetic.univariate import Dense, height, plus, primitive, product, slope
from ..fields import items, record, require, vector
from ..work import foresee
from .implicit import hypersurface


def check_ray(claim: object, evidence: object) -> str:
    claim = record(claim, "claim", ("inputs", "polynomial", "origin", "direction", "hits"))
    polynomial, dimension, words = hypersurface(claim, evidence)
    origin, direction = (vector(claim[key], key, dimension) for key in ("origin", "direction"))
    require(any(direction), "direction is zero")
    lines = primitive([1], *(plus([x], [0, step]) for x, step in zip(origin, direction)))
    foresee(degree(polynomial) ** 3 * max(map(height, lines)) / 30, "restricting the polynomial to the ray")
    powers: list[list[Dense]] = [[[1]] for _ in lines]
    on_ray: Dense = []
    for exponents, coefficient in homogeneous(polynomial).items():
        for table, exponent, line in zip(powers, exponents, lines):
            while len(table) <= exponent:
                table.append(product(line, table[-1]))
        on_ray = plus(on_ray, reduce(product, map(list.__getitem__, powers, exponents)), coefficient)
    if not on_ray:
        require(claim["hits"] == "everywhere", "the ray lies in the hypersurface")
        return f"{words}, and the ray lies in its zeros"
    roots = real_roots(on_ray, Fraction(0), root_bound(on_ray))
    for root, hit in zip(roots, items(claim["hits"], "hits", len(roots))):
        record(hit, "a hit", ("t", "multiplicity"))
        require(read_root(hit["t"], "a hit").equals(root), "a hit is not the next root along the ray")
        multiplicity, derivative = 0, on_ray
        while not root.sign(derivative):
            multiplicity, derivative = multiplicity + 1, slope(derivative)
        require(type(hit["multiplicity"]) is int and hit["multiplicity"] == multiplicity, "a multiplicity is wrong")
    return f"{words}, and the ray meets its zeros at the {len(roots)} listed place(s) and nowhere else"
