"""The kind "location": the parameters at which a bounded shape meets a point.

The inputs are a shape and a point. The claim is that they meet at each of `parameters` and, if `complete`, nowhere
else. For each of the shape's `pieces`, the evidence has polynomials in s and t that the checker verifies by
multiplying:

- `components`: The numerators and the denominator, in lowest terms.
- `factors`, `cofactors`: The common factors of the equations shape = point, and what is left of each. A curve has t = 0
  as one more.

The checker tests each listed pair by Sturm's theorem over the field of its s. For completeness it takes resultants to
find every s above which a solution could lie or an arc could end, counts the solutions above each, and finds none above
a sample between each two.
"""

from __future__ import annotations

from fractions import Fraction
from functools import reduce
from itertools import combinations, pairwise

from ..arithmetic import expressions
from ..arithmetic.fibres import Fibre, common_factor, count_roots, eliminant, fibre, turns, vanishes_at
from ..arithmetic.polynomials import Poly, constant, scaled, times, total, variable
from ..arithmetic.roots import Numbers, Root, between, rational_root, read_root, real_roots
from ..arithmetic.univariate import Dense
from ..fields import items, record, require
from ..geometry import shapes
from ..geometry.pieces import span_pieces

Box = list[tuple[Fraction, Fraction]]


def check_location(claim: object, evidence: object) -> str:
    claim = record(claim, "claim", ("inputs", "parameters", "complete"))
    shape, point = items(claim["inputs"], "inputs", 2)
    require(isinstance(claim["complete"], bool), "complete is neither true nor false")
    pieces = span_pieces(shape)
    count, target = len(pieces[0].box), shapes.read_point(point, pieces[0].dimension)
    require(count <= 2, "the shape is neither a curve nor a surface")
    # A curve gets a second parameter, and the equation that it is zero.
    listed = [
        [
            *(read_root(each, "a parameter") for each in items(parameters, "parameters", count)),
            rational_root(Fraction(0)),
        ]
        for parameters in items(claim["parameters"], "parameters")
    ]
    require(not any(all(map(Root.equals, a, b)) for a, b in combinations(listed, 2)), "parameters are repeated")
    require(listed or claim["complete"], "the claim is empty")
    met = set()
    for piece, given in zip(pieces, items(record(evidence, "evidence", ("pieces",))["pieces"], "pieces", len(pieces))):
        record(given, "a piece", ("components", "factors", "cofactors"))
        *numerators, denominator = _same_map(_read(given["components"], piece.dimension + 1), piece.polynomials())
        equations = [
            total([scaled(numerator, x.denominator), scaled(denominator, -x.numerator)])
            for numerator, x in zip(numerators, target)
        ]
        equations += [variable(1, 2)] * (2 - count)
        factors, cofactors = _read(given["factors"], None), _read(given["cofactors"], len(equations))
        common = reduce(times, factors, constant(1, 2))
        require([times(common, each) for each in cofactors] == equations, "the factors do not give the equations")
        system, box = list(map(fibre, equations)), [*piece.box, (Fraction(0), Fraction(1))][:2]
        here = [
            index
            for index, (s, t, *_) in enumerate(listed)
            if s.is_within(*box[0])
            and t.is_within(*box[1])
            and vanishes_at(system, s, t)
            and not vanishes_at([fibre(denominator)], s, t)
        ]
        met.update(here)
        if claim["complete"]:
            critical = [eliminant(list(map(fibre, cofactors))), *(p for f in factors for p in turns(fibre(f), box[1]))]
            require(_count(system, critical, box) == len(here), "the shape meets the point at other parameters too")
    require(len(met) == len(listed), "the shape does not meet the point at listed parameters")
    if not listed:
        return f"the point is not on the bounded {shape['type']} shape"
    others = "and nowhere else" if claim["complete"] else "and perhaps elsewhere"
    return f"the {shape['type']} shape meets the point at the {len(listed)} listed place(s) in its domain, {others}"


def _read(texts: object, length: int | None) -> list[Poly]:
    return [expressions.polynomial(expressions.parse(text), ["s", "t"]) for text in items(texts, "polynomials", length)]


def _same_map(components: list[Poly], given: list[Poly]) -> list[Poly]:
    """The evidence may cancel a common factor. It gains nothing by adding one, whose zeros would be counted."""
    given = [{(*exponents, 0)[:2]: c for exponents, c in each.items()} for each in given]
    same = all(times(a, given[-1]) == times(b, components[-1]) for a, b in zip(components, given))
    require(components[-1] and same, "the components are not the shape's")
    return components


def _count(system: list[Fibre], critical: list[Dense], box: Box) -> int:
    """Count the zeros above the critical s, having checked that there is none above a sample between each two."""
    require(all(critical), "the meetings are not shown to be finitely many")
    numbers, found = Numbers(), 0
    roots = [*map(rational_root, box[0]), *(root for p in critical for root in real_roots(p, *box[0]))]
    ascending = sorted(set(map(numbers.add, roots)))
    samples = [rational_root(between(*pair)) for pair in pairwise(ascending)]
    for s in ascending + samples:
        common = common_factor(system, s)
        require(common, "the meetings are infinitely many")
        here = count_roots(common, s, *box[1])
        require(s in ascending or not here, "the meetings are infinitely many")
        found += here
    return found
