"""Goodman and Peters, "Bézier nets, convexity and subdivision on higher dimensional simplices".

The statements are affine invariant, so that one simplex stands for all.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement
from typing import Any

from exactgeo.algebra.polynomial import Polynomial
from exactgeo.algebra.polynomials import rings
from exactgeo.polytopes.linear_programs import linear_program
from exactgeo.queries.inequalities.decision import prove
from exactgeo.shapes.simplex import BezierSimplex
from exactgeo.shapes.simplices.barycentric import Frame
from exactgeo.shapes.triangulation import StandardTriangulation
from exactgeo.theorems.identities import difference
from exactgeo.theorems.theorem import Chapter, Operand, Steps, determinant, letters, unless

chapter = Chapter("Goodman and Peters")

Index = tuple[int, ...]
Cell = tuple[Index, ...]
Net = Mapping[Index, Operand]

_EVERY_CELL = "proved for every simplex, by going through all cells"
_ALL = "proved for all coefficients and every simplex"


def _vertices(m: int) -> list[Index]:
    return [tuple(int(i == j) for j in range(1, m + 1)) for i in range(m + 1)]


def _indices(m: int, degree: int) -> list[Index]:
    return [(degree - sum(rest), *rest) for rest in rings.simplex(m, degree)]


def _general(m: int, degree: int) -> BezierSimplex:
    """Return the polynomial whose coefficients are symbols, named after their multi-indices."""
    return BezierSimplex(_vertices(m), {g: Polynomial("b_" + "_".join(map(str, g))) for g in _indices(m, degree)})


def _raised(index: Index, *vertices: int) -> Index:
    return tuple(entry + sum(v % len(index) == k for v in vertices) for k, entry in enumerate(index))


def _uses(point: Index, m: int) -> Index:
    return tuple(map(point.count, range(m + 1)))


def _edge(m: int, i: int) -> list[int]:
    return [a - b for a, b in zip(_vertices(m)[i], _vertices(m)[i - 1])]


def _value(net: Net, u: Sequence[Operand]) -> Any:
    """Evaluate (3.1)."""
    terms = (b * math.prod(map(pow, u, g)) * Fraction(1, math.prod(map(math.factorial, g))) for g, b in net.items())
    return sum(terms) * math.factorial(sum(next(iter(net))))


def _excess(net: Net, gamma: Index, i: int, j: int) -> Operand:
    """Return the left side of (3.3) less the right."""
    b = [net[_raised(gamma, p, q)] for p, q in ((i, j - 1), (i - 1, j), (i - 1, j - 1), (i, j))]
    return b[0] + b[1] - b[2] - b[3]


def _excesses(net: Net, excess: Callable[[Net, Index, int, int], Operand] = _excess) -> list[Operand]:
    m, degree = len(first := next(iter(net))) - 1, sum(first)
    return [excess(net, gamma, i, j) for gamma in _indices(m, degree - 2) for i, j in combinations(range(m + 1), 2)]


def _defined_cells(k: int, m: int) -> Iterator[Cell]:
    """Yield every chain of points that meets (S1) and (S2)."""
    for start in combinations_with_replacement(range(m + 1), k - 1):
        chains, end = [[(0, *start)]], (*start, m)
        for _ in range(m):
            chains = [[*c, _raised(c[-1], r)] for c in chains for r in range(k) if c[-1][r] < end[r]]
        yield from map(tuple, chains)


def _facets(cells: Iterable[Cell]) -> dict[frozenset[Index], list[Cell]]:
    facets = defaultdict(list)
    for cell in cells:
        for point in cell:
            facets[frozenset(cell) - {point}].append(cell)
    return facets


@chapter.theorem("Section 2", _EVERY_CELL, lambda k, m: k**m, k=(3, 1, 6), dimension=(3, 1, 5))
def triangulation_cells(number: Callable[[int, int], int], k: int, dimension: int) -> Steps:
    """The standard triangulation T(k, m) has k^m cells, each with k^-m of the volume."""
    cells = set(_defined_cells(k, dimension))
    yield unless(len(cells) == number(k, dimension), cells=len(cells))
    yield unless(cells == set(StandardTriangulation(k, dimension)), cells=sorted(cells))
    for cell in sorted(cells):
        share = Fraction(abs(determinant([_uses(point, dimension) for point in cell])), k ** (dimension + 1))
        yield unless(share * number(k, dimension) == 1, cell=cell, share=share)


@chapter.theorem("Section 2", _EVERY_CELL, lambda k, m: k, k=(3, 1, 6), dimension=(2, 1, 5))
def triangulation_adjacency(boundary: Callable[[int, int], int], k: int, dimension: int) -> Steps:
    """A cell U of T(k, m) has a neighbour opposite its last vertex exactly if F_U(m) is not k. The neighbour's map
    is F_U(m) + 1, F_U(1), ..., F_U(m - 1)."""
    cells = StandardTriangulation(k, dimension)
    facets = _facets(cells)
    for cell in cells:
        *rest, last = cells.map(cell)
        found = [cells.map(other) for other in facets[frozenset(cell[:-1])] if other != cell]
        expected = [] if last == boundary(k, dimension) else [(last + 1, *rest)]
        yield unless(found == expected, cell=cell, map=(*rest, last), neighbours=len(found))


chapter.as_printed(
    triangulation_adjacency,
    "A cell U of T(k, m) has a neighbour opposite its last vertex exactly if F_U(m) is not m.",
    lambda k, m: m,
)


@chapter.theorem("Lemma 2.1", _EVERY_CELL, lambda cell: cell, k=(2, 2, 4), parts=(2, 2, 4), dimension=(3, 1, 4))
def triangulation_refinement(order: Callable[[Cell], Cell], k: int, parts: int, dimension: int) -> Steps:
    """The standard triangulations T(l) of the cells of T(k), with their vertices in order, make up T(k l)."""
    fine = set(map(frozenset, _defined_cells(k * parts, dimension)))
    for cell in map(order, _defined_cells(k, dimension)):
        for part in _defined_cells(parts, dimension):
            points = frozenset(tuple(sorted(v for corner in point for v in cell[corner])) for point in part)
            yield unless(points in fine, cell=cell, part=part)
            fine.discard(points)
    yield unless(not fine, uncovered=len(fine))


@chapter.theorem("Lemma 2.2", _EVERY_CELL, lambda k: k, k=(3, 1, 6), dimension=(3, 2, 5))
def triangulation_restriction(parts: Callable[[int], int], k: int, dimension: int) -> Steps:
    """On the face of the first r + 1 vertices, T(k, m) is T(k, r)."""
    for r in range(1, dimension):
        traces = {frozenset(p for p in cell if max(p) <= r) for cell in _defined_cells(k, dimension)}
        expected = set(map(frozenset, _defined_cells(parts(k), r)))
        yield unless({trace for trace in traces if len(trace) == r + 1} == expected, r=r)


@chapter.theorem("Theorem 3.1, a and b", _ALL, _excess, degree=(3, 2, 6), dimension=(3, 1, 4))
def net_convexity(excess: Callable[[Net, Index, int, int], Operand], degree: int, dimension: int) -> Steps:
    """A Bézier net is convex exactly if b(g + e[i] + e[j-1]) + b(g + e[i-1] + e[j]) is at least
    b(g + e[i-1] + e[j-1]) + b(g + e[i] + e[j]), for all i < j and |g| = d - 2."""
    net, folds = _general(dimension, degree).coefficients, set()
    # It is convex if, across each inner facet, the far vertex is on or above the near cell's plane.
    for facet, cells in _facets(_defined_cells(degree, dimension)).items():
        if len(cells) == 2:
            near, (far,) = [_uses(p, dimension) for p in cells[0]], (_uses(p, dimension) for p in set(cells[1]) - facet)
            weights = Frame([tuple(map(Fraction, p[1:])) for p in near]).coordinates((1, *far[1:]))
            folds.add(net[far] - sum(w * net[p] for w, p in zip(weights, near)))
    odd = sorted(folds ^ set(_excesses(net, excess)), key=str)
    yield {"on one side only": odd[0]} if odd else None


@chapter.theorem("Theorem 3.1, b and c", _ALL, lambda i, j: (i, j), degree=(3, 2, 6), dimension=(2, 1, 4))
def net_derivatives(edges: Callable[[int, int], Iterable[int]], degree: int, dimension: int) -> Steps:
    """The derivative along V[i] - V[i-1] and V[j] - V[j-1] has the Bézier coefficients d (d - 1) times the right
    side of (3.3) less the left."""
    p = _general(dimension, degree)
    axes, net = letters("x", dimension), p.coefficients
    for i, j in combinations(range(dimension + 1), 2):
        derivative = _value(net, [1 - sum(axes), *axes])
        for edge in edges(i, j):
            derivative = sum(step * derivative.derivative(x) for step, x in zip(_edge(dimension, edge), axes))
        claimed = {g: -degree * (degree - 1) * _excess(net, g, i, j) for g in _indices(dimension, degree - 2)}
        yield difference(derivative, _value(claimed, [1 - sum(axes), *axes]), i=i, j=j)


chapter.as_printed(
    net_derivatives,
    "The derivative along V[i] - V[i-1], taken twice, has the Bézier coefficients d (d - 1) times the right side of "
    "(3.3) less the left.",
    lambda i, j: (i, i),
)


@chapter.theorem("Lemma 3.2", "proved for all quadratics in the plane", lambda i, j: (i, j), was_sampled=True)
def strong_convexity(edges: Callable[[int, int], Iterable[int]]) -> Steps:
    """A smooth f is strongly convex exactly if its derivative along V[i] - V[i-1] and V[j] - V[j-1] is never
    positive, for i < j."""
    p = _general(2, 2)
    # For a quadratic, (3.4) at one place and step is (3.4) at all.
    values = {g: p(Fraction(g[1], 2), Fraction(g[2], 2)) for g in _indices(2, 2)}
    holds = " and ".join(f"{excess} >= 0" for excess in _excesses(values))
    derivatives = (p.derivative(*(_edge(2, edge) for edge in edges(*pair))) for pair in combinations(range(3), 2))
    claimed = " and ".join(f"{derivative(0, 0)} <= 0" for derivative in derivatives)
    yield prove(claimed, holds)
    yield prove(holds, claimed)


chapter.as_printed(
    strong_convexity,
    "A smooth f is strongly convex exactly if its second derivative along each V[i] - V[i-1] is never positive.",
    lambda i, j: (i, i),
)


@chapter.theorem("Corollary 3.5", _ALL, lambda a, b: (a - b) ** 2, degree=(3, 2, 5), dimension=(3, 1, 4))
def strong_convexity_implies_convexity(
    square: Callable[[Polynomial, Polynomial], Polynomial], degree: int, dimension: int
) -> Steps:
    """With E[i] = V[i] - V[i-1], the second derivative along the sum of a[i] E[i] is the sum over i < j of
    -(a[i] - a[j])^2 times the derivative along E[i] and E[j]. So a convex net makes a convex polynomial."""
    p, a, edges = (
        _general(dimension, degree),
        letters("a", dimension + 1),
        [_edge(dimension, i) for i in range(dimension + 1)],
    )
    direction = [sum(x * edge[axis] for x, edge in zip(a, edges)) for axis in range(dimension)]
    mixed = (p.derivative(edges[i], edges[j]) * -square(a[i], a[j]) for i, j in combinations(range(dimension + 1), 2))
    yield difference(p.derivative(direction, direction), sum(mixed))


@chapter.theorem("Theorem 4.1", f"{_ALL}, old and new", lambda u, i, j: u[i][j], degree=(2, 1, 4), dimension=(2, 1, 3))
def change_of_simplex(
    weight: Callable[[Sequence[Sequence[Polynomial]], int, int], Polynomial], degree: int, dimension: int
) -> Steps:
    """On a simplex whose vertex i has the barycentric coordinates u[i], the coefficient g is the product over i of
    (sum of u[i][j] E[j])^g[i], applied to b(0). E[j] raises index j."""
    net, corners = _general(dimension, degree).coefficients, range(dimension + 1)
    u, w = [letters(f"u{i}_", dimension + 1) for i in corners], letters("w", dimension + 1)

    def applied(steps: list[int], index: Index) -> Any:
        if not steps:
            return net[index]
        return sum(weight(u, steps[0], j) * applied(steps[1:], _raised(index, j)) for j in corners)

    new = {g: applied([i for i in corners for _ in range(g[i])], (0,) * len(g)) for g in net}
    yield difference(_value(new, w), _value(net, [sum(w[i] * u[i][j] for i in corners) for j in corners]))


@chapter.theorem("Theorem 4.2", _ALL, Fraction(1, 2), degree=(3, 1, 5), dimension=(2, 1, 3))
def subdivision_by_averaging(half: Fraction, degree: int, dimension: int) -> Steps:
    """On the cell <i[0] j[0], ..., i[m] j[m]> of T(2, m), coefficient g is the product of the averages
    A(i[l], j[l])^g[l] of b, at the sum of g[l] (e[i[l]] + e[j[l]]) / 2, however b is extended to half-integers."""
    p = _general(dimension, degree)
    net = p.coefficients

    @cache
    def averaged(edges: tuple[Index, ...], doubled: Index) -> Operand:
        if not edges:
            is_whole = not any(x % 2 for x in doubled)
            return net[tuple(x // 2 for x in doubled)] if is_whole else Polynomial("h_" + "_".join(map(str, doubled)))
        (i, j), rest = edges[0], edges[1:]
        moved = (tuple(x + s * ((k == i) - (k == j)) for k, x in enumerate(doubled)) for s in (1, -1))
        return half * sum(averaged(rest, index) for index in moved)

    for cell, part in zip(StandardTriangulation(2, dimension), p.subdivide(2)):
        for gamma, coefficient in part.coefficients.items():
            edges = tuple(edge for edge, times in zip(cell, gamma) for _ in range(times))
            yield difference(averaged(edges, _uses(sum(edges, ()), dimension)), coefficient, cell=cell, index=gamma)


@chapter.theorem(
    "Theorem 5.1",
    f"{_ALL}, by exact linear programs",
    lambda p, k: [p.net(k).simplex],
    degree=(3, 2, 4),
    dimension=(2, 1, 3),
    k=(2, 2, 3),
)
def subdivision_keeps_convexity(
    refined: Callable[[BezierSimplex, int], Iterable[BezierSimplex]], degree: int, dimension: int, k: int
) -> Steps:
    """If a Bézier net is convex, so is the composite net on T(k, m)."""
    p = _general(dimension, degree)

    def row(form: object) -> list[Fraction]:
        terms = Polynomial(form, p.symbols).terms
        return [terms.get(unit, Fraction(0)) for unit in _vertices(len(p.symbols))[1:]]

    given = [row(-form) for form in _excesses(p.coefficients)]
    for form in dict.fromkeys(form for part in refined(p, k) for form in _excesses(part.coefficients)):
        # On the cone of convex nets, cut off where the form is -1, its least value is 0 or -1.
        least: Any = linear_program(row(form), [*given, row(-form)], [0] * len(given) + [1])
        yield None if least.value == 0 else dict(zip(p.symbols, least.point))
