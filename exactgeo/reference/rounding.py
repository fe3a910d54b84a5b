"""A user's curve with irrational constants, as the Bézier curves that a file's reader would round it to."""

from __future__ import annotations

import math
from fractions import Fraction

from exactgeo.algebra.expressions.trees import ZERO, Tree, differentiate, names_in, substitute
from exactgeo.algebra.reals.constants import Real, constant, rounded
from exactgeo.shapes import arcs
from exactgeo.shapes.arcs import TURN, Ellipse, Segments
from exactgeo.shapes.parametric import Parametric, bounded_domain, expression_trees

_HIGHEST_DEGREE = 5
_COSINE, _SINE = "cos t", "sin t"  # No variable has such a name.


def rounded_segments(curve: Parametric) -> Segments | None:
    """Return an arc of an ellipse, or a polynomial curve of low degree; or `None` if the formula shows neither.

    >>> rounded_segments(Parametric(["t", "sqrt(2)*t"], domain=(0, 1))).curves[0].points[1][1] == 2**0.5
    True
    """
    if len(curve.parameters) != 1 or curve.symbols:
        return None
    (name,), trees, (ends,) = curve.parameters, expression_trees(curve), bounded_domain(curve)
    start, end = map(constant, ends)
    waves = [_waves(tree, name) for tree in trees]
    if all(waves) and rounded((end - start) / TURN) <= 1:
        return Ellipse.of(*zip(*waves)).arc(start, end, approximate=True)
    series = [_taylor(tree, name, ends[0], end - start) for tree in trees]
    if not all(series):
        return None
    degree = max(1, max(map(len, series)) - 1)

    def coefficient(terms: list[Real], index: int) -> Real:
        shares = (Fraction(math.comb(index, k), math.comb(degree, k)) for k in range(index + 1))
        return sum((term * share for term, share in zip(terms, shares)), ZERO)

    points = [tuple(coefficient(terms, index) for terms in series) for index in range(degree + 1)]
    return arcs.bezier(points, approximate=True)


def _waves(tree: Tree, name: str) -> list[Tree]:
    """Return c, a and b of c + a cos(t) + b sin(t), or nothing."""

    def named(node: Tree) -> Tree:
        if node in (("cos", name), ("sin", name)):
            return _COSINE if node == ("cos", name) else _SINE
        return (node[0], *map(named, node[1:])) if isinstance(node, tuple) else node

    tree = named(tree)
    found = [substitute(tree, {_COSINE: ZERO, _SINE: ZERO}), differentiate(tree, _COSINE), differentiate(tree, _SINE)]
    return [] if any(map(names_in, found)) else found


def _taylor(tree: Tree, name: str, start: Tree, length: Real) -> list[Real]:
    """Return a polynomial's coefficients once its domain is [0, 1], or nothing."""
    derivatives = [tree]
    while names_in(derivatives[-1]):
        if len(derivatives) > _HIGHEST_DEGREE:
            return []
        derivatives.append(differentiate(derivatives[-1], name))
    terms: list[Real] = []
    factor: Real = Fraction(1)
    for order, each in enumerate(derivatives, 1):
        terms.append(constant(substitute(each, {name: start})) * factor)
        factor = factor * length / order
    return terms
