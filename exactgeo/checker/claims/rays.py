"""The kind "ray": every hit of a ray on a hypersurface."""

from __future__ import annotations

from functools import reduce
from typing import Any

from ..arithmetic.roots import Line, plus, product, read_root, real_roots, slope, trimmed
from ..fields import items, record, require, vector
from .implicit import hypersurface


def check_ray(claim: Any, evidence: Any) -> str:
    record(claim, "claim", ("inputs", "polynomial", "origin", "direction", "hits"))
    polynomial, dimension, words = hypersurface(claim, evidence)
    origin, direction = (vector(claim[key], key, dimension) for key in ("origin", "direction"))
    require(any(direction), "direction is zero")
    powers = [[trimmed([1])] for _ in origin]
    on_ray: Line = []
    for exponents, coefficient in polynomial.items():
        for table, exponent, line in zip(powers, exponents, zip(origin, direction)):
            while len(table) <= exponent:
                table.append(product(trimmed(line), table[-1]))
        on_ray = plus(on_ray, reduce(product, map(list.__getitem__, powers, exponents)), coefficient)
    if not on_ray:
        require(claim["hits"] == "everywhere", "the ray lies in the hypersurface")
        return f"{words}, and the ray lies in its zeros"
    roots = [root for root in real_roots(on_ray) if root.sign([0, 1]) >= 0]
    for root, hit in zip(roots, items(claim["hits"], "hits", len(roots))):
        record(hit, "a hit", ("t", "multiplicity"))
        require(read_root(hit["t"], "a hit").equals(root), "a hit is not the next root along the ray")
        multiplicity, derivative = 0, on_ray
        while not root.sign(derivative):
            multiplicity, derivative = multiplicity + 1, slope(derivative)
        require(type(hit["multiplicity"]) is int and hit["multiplicity"] == multiplicity, "a multiplicity is wrong")
    return f"{words}, and the ray meets its zeros at the {len(roots)} listed place(s) and nowhere else"
