"""One rational point in each open cell of a cylindrical decomposition of a polytope.

A polynomial is negative somewhere on a solid polytope only if it is on an open set, so such points decide its sign.

To eliminate the last variable, keep discriminants, resultants of pairs, and resultants with the facets. Over a
connected open set of the polytope's shadow where none of these vanishes, the roots are simple, distinct, and never on a
facet. So those inside the polytope are continuous functions, and cut it into cylinders. Roots that go to infinity are
outside it, which is why leading coefficients are not needed.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations, count, pairwise, repeat
from operator import mul

from flint import fmpq, fmpq_mpoly, fmpq_poly, fmpz, fmpz_mpoly

from exactgeo.algebra.numbers import from_fmpq
from exactgeo.algebra.polynomial import univariate
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.isolation import may_vanish_in_unit_interval
from exactgeo.algebra.reals.algebraic import Algebraic, brackets, real_roots
from exactgeo.polytopes.polytope import Polytope, hull_of
from exactgeo.polytopes.vectors import Point
from exactgeo.queries.inequalities.bisection import Bisection, settle_sign
from exactgeo.queries.inequalities.restriction import on_axes, shadow, value_at
from exactgeo.queries.inequalities.searches import Exhausted, Search, run

_STEPS_TO_RULE_OUT = 200
_STEPS_IN_ONE_CALL = 3_000
_SPARSE = 6  # Below one in this many of the possible terms, interpolation is far slower than one call.


def negative_point(polynomial: fmpq_mpoly, region: Polytope) -> Search[Point | None]:
    """Find an interior point of a solid polytope at which an irreducible polynomial is negative, if there is one."""
    dimension = region.dimension
    yield 8 * dimension**2
    order = easiest_last([polynomial], range(dimension))
    (integral,) = rings.clear_denominators([on_axes(polynomial, order)])
    shadows = [shadow(region, order[: level + 1]) for level in range(dimension)]
    levels: list[list[fmpz_mpoly]] = [[] for _ in range(dimension)]
    levels[-1].append(integral)
    variables = (integral.context().constant(1), *integral.context().gens())
    for level in range(dimension - 1, 0, -1):
        facets = [
            rings.pairwise_sum(list(map(mul, row, variables))) for row in hull_of(shadows[level]).facets if row[-1]
        ]
        if level < dimension - 1:
            levels[level] = yield from _that_may_vanish(levels[level], shadows[level])
        pairs = [(p, q) for p in levels[level] for q in (p, *facets)] + list(combinations(levels[level], 2))
        for p, q in pairs:
            file_factors((yield from eliminate(p, q, level)), levels)
    rational = [[rings.over_rationals(p) for p in level] for level in levels]
    found = yield from _lift((), rational, shadows)
    return tuple(from_fmpq(found[order.index(axis)]) for axis in range(dimension)) if found else None


def easiest_last(polynomials: Iterable[fmpq_mpoly], axes: Iterable[int]) -> list[int]:
    """Order variables by Brown's rule: degree, then the highest degree and the number of the terms that have them."""
    exponents = [e for polynomial in polynomials for e in rings.monomials(polynomial)]

    def difficulty(axis: int) -> tuple[int, int, int]:
        terms = [e for e in exponents if e[axis]]
        return max((e[axis] for e in terms), default=0), max(map(sum, terms), default=0), len(terms)

    return sorted(axes, key=difficulty, reverse=True)


def lazard_projection(polynomials: Iterable[fmpq_mpoly], order: Sequence[int]) -> Search[list[fmpq_poly]]:
    """Return polynomials whose roots cut the first axis of `order` into the base of a sign-invariant decomposition.

    Lazard's projection keeps leading and trailing coefficients, discriminants and resultants (McCallum, Parusiński and
    Paunescu, "Validity proof of Lazard's method for CAD construction").
    """
    levels: list[list[fmpz_mpoly]] = [[] for _ in order]
    for polynomial in polynomials:
        file_factors(rings.clear_denominators([on_axes(polynomial, order)])[0], levels)
    for level in range(len(order) - 1, 0, -1):
        for p in levels[level]:
            variable, degree = p.context().gen(level), int(p.degrees()[level])
            for coefficient in (p // variable**degree, p % variable):
                file_factors(coefficient, levels)
        for p, q in chain(zip(levels[level], levels[level]), combinations(levels[level], 2)):
            resultant = yield from eliminate(p, q, level)
            yield len(resultant) * int(resultant.total_degree()) * rings.coefficient_bits(resultant) // 2_000
            file_factors(resultant, levels)
    return [univariate(rings.over_rationals(p)) for p in levels[0]]


def eliminate(p: fmpz_mpoly, q: fmpz_mpoly, variable: int) -> Search[fmpz_mpoly]:
    """Return the resultant or, of a polynomial with itself, the discriminant."""
    if q.degrees()[variable] == (p is q):
        return p.context().constant(1)
    cost, *size = _size(p, q, variable)
    yield cost
    rings.require_size(*size)  # type: ignore[arg-type]
    return _resultant(p, q, variable)


def _size(p: fmpz_mpoly, q: fmpz_mpoly, variable: int) -> tuple[int, int, list[int], int, int]:
    """Return a resultant's cost in steps, and bounds on its degree, its degree in each variable, its terms and bits."""
    (*first, a), (*second, b) = (rings.degrees(each)[: variable + 1] for each in (p, q))
    b -= p is q
    degree = int(a * (q.total_degree() - (p is q)) + b * p.total_degree()) - a * b
    each = [a * j + b * i for i, j in zip(first, second)]
    # Each term of a determinant takes b coefficients of p and a of q.
    sparse = math.comb(len(p) + b - 1, b) * math.comb(len(q) + a - 1, a)
    terms, bits = (
        min(rings.dense_terms(degree, each), sparse),
        a * rings.coefficient_bits(q) + b * rings.coefficient_bits(p),
    )
    return 4 + terms // 4 + a * b * terms * math.isqrt(terms) * (128 + bits) // 1_000_000, degree, each, terms, bits


def _resultant(p: fmpz_mpoly, q: fmpz_mpoly, variable: int) -> fmpz_mpoly:
    """Ctrl-C cannot interrupt a call into FLINT, so a long one is replaced by many, at values of another variable."""
    cost, degree, each, _, _ = _size(p, q, variable)
    is_sparse = all(_SPARSE * len(f) < rings.dense_terms(int(f.total_degree()), rings.degrees(f)) for f in (p, q))
    if (
        cost <= _STEPS_IN_ONE_CALL
        or is_sparse
        or not any(each)
        or min(p.degrees()[variable], q.degrees()[variable]) < 2
    ):
        return p.discriminant(variable) if p is q else p.resultant(q, variable)
    axis, nodes, differences = each.index(max(each)), list[int](), list[fmpz_mpoly]()
    candidates = (k // 2 if k % 2 else -k // 2 for k in count(1))
    while len(nodes) <= min(degree, each[axis]):
        first = p.subs({axis: (node := next(candidates))})
        second = first if p is q else q.subs({axis: node})
        if all(part.degrees()[variable] == whole.degrees()[variable] for part, whole in ((first, p), (second, q))):
            value = _resultant(first, second, variable)
            for earlier, difference in zip(nodes, differences):  # Newton's divided differences, which are integral.
                value = (value - difference) / (node - earlier)
            nodes.append(node)
            differences.append(value)
    result = differences.pop()
    for node, difference in zip(nodes[-2::-1], reversed(differences)):
        result = result * (p.context().gen(axis) - node) + difference
    return result


def file_factors(polynomial: fmpz_mpoly, levels: Sequence[list[fmpz_mpoly]]) -> None:
    """Add each irreducible factor to the level of its last variable, unless it is there."""
    for factor, _ in rings.factors(polynomial):
        level = levels[max(axis for axis, degree in enumerate(factor.degrees()) if degree)]
        if factor not in level:
            level.append(factor)


def roots_between(polynomials: Iterable[fmpq_poly], lower: fmpq, upper: fmpq) -> list[Algebraic]:
    """Return the distinct roots strictly between the ends, ascending."""
    ends, roots = (from_fmpq(lower), from_fmpq(upper)), list[Algebraic]()
    for polynomial in polynomials:
        if may_vanish_in_unit_interval(polynomial(fmpq_poly([lower, upper - lower])).numer()):
            roots += [root for root, _ in real_roots(polynomial.numer()) if ends[0] < root < ends[1]]
    roots.sort()
    return roots[:1] + [b for a, b in pairwise(roots) if a != b]


def samples(roots: Sequence[Algebraic], lower: fmpq, upper: fmpq) -> Iterator[fmpq]:
    """Yield a simple rational number from each of the open intervals into which the roots cut the range."""
    marks: list[Iterator[tuple[fmpq, fmpq]]] = [
        repeat((lower, lower)),
        *(brackets(root) for root in roots),
        repeat((upper, upper)),
    ]
    for left, right in pairwise(marks):
        yield next(simplest_between(a, b) for (_, a), (b, _) in zip(left, right) if a < b)


def simplest_between(lower: fmpq, upper: fmpq) -> fmpq:
    """Return the fraction with the least denominator in an open interval, by continued fractions."""
    if upper <= 0:
        return -simplest_between(-upper, -lower)
    if lower < 0:
        return fmpq(0)
    a, b, c, d = (int(n) for n in (lower.numerator, lower.denominator, upper.numerator, upper.denominator))
    p, q, old_p, old_q = 1, 0, 0, 1
    while ((whole := a // b) + 1) * d >= c:
        p, q, old_p, old_q = whole * p + old_p, whole * q + old_q, p, q
        a, b, c, d = d, c - whole * d, b, a - whole * b
    return fmpq((whole + 1) * p + old_p, (whole + 1) * q + old_q)


def _that_may_vanish(polynomials: list[fmpz_mpoly], region: Polytope) -> Search[list[fmpz_mpoly]]:
    """Drop those that a little subdivision shows to have no zero in the interior."""
    kept = []
    for integral in polynomials:
        polynomial = rings.over_rationals(on_axes(integral, range(region.dimension)))
        values = [value_at(polynomial, vertex) for vertex in region.vertices]
        if polynomial.total_degree() == 1:
            if not min(values) < 0 < max(values):
                continue
        elif min(values) > 0 or max(values) < 0:
            yield _STEPS_TO_RULE_OUT // 2
            try:
                bisection = Bisection(polynomial / values[0], region, 0)
                if run(settle_sign(bisection, strict=True), _STEPS_TO_RULE_OUT)[0] is None:
                    continue
            except Exhausted:
                pass
        kept.append(integral)
    return kept


def _lift(
    base: tuple[fmpq, ...], levels: list[list[fmpq_mpoly]], shadows: list[Polytope]
) -> Search[tuple[fmpq, ...] | None]:
    level = len(base)
    yield 3 + sum(2 + len(p) // 8 + int(p.degrees()[level]) ** 2 // 4 for p in levels[level])
    rows = [row for row in hull_of(shadows[level]).facets if row[-1]]
    ends = [(row[-1] > 0, sum(map(mul, row[1:], base), fmpq(row[0])) / -row[-1]) for row in rows]
    lower, upper = max(end for below, end in ends if below), min(end for below, end in ends if not below)
    fixed: dict[str | int, fmpq | fmpz | int] = dict(enumerate(base))
    fibres = [univariate(p.subs(fixed)) for p in levels[level]]
    for sample in samples(roots_between(fibres, lower, upper), lower, upper):
        if level == len(levels) - 1:
            if fibres[0](sample) < 0:
                return (*base, sample)
        elif found := (yield from _lift((*base, sample), levels, shadows)):
            return found
    return None
