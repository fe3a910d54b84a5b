"""A formula's first derivatives at one place."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from exactgeo.algebra.atoms import Atoms
from exactgeo.algebra.expressions import trees
from exactgeo.algebra.expressions.parser import to_tree
from exactgeo.algebra.expressions.trees import Tree
from exactgeo.algebra.rational_function import (
    RationalFunction,
    Symbolic,
    Value,
    simplest,
    substituted,
)
from exactgeo.errors import InputError, blame
from exactgeo.shapes.parametric import KnownParameter, Parametric, expression_trees
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.pieces import all_pieces
from exactgeo.shapes.shape import Shape, derived
from exactgeo.shapes.symbolic_map import homogeneous_polynomials, unused_names
from exactgeo.shapes.tensor import TensorBezier

Vector = Sequence[Any]


class Jet(NamedTuple):
    """`rates[i]` is the derivative along parameter i, times `weight` squared. `bends[i][j]` is that product's along j.

    A curve's `twist` is that of its bend.
    """

    point: Vector
    weight: Any
    rates: Sequence[Vector]
    bends: Sequence[Sequence[Vector]]
    twist: Vector


def jet_of(formula: Shape, parameters: Sequence[Any], atoms: Atoms, *, with_twist: bool) -> Jet:
    """Return the jet of a Bézier shape or a `Parametric`, at checked parameters."""
    parameters = [t.tree if isinstance(t, KnownParameter) else t for t in parameters]
    if isinstance(formula, Parametric) and not formula.is_rational:
        return _jet_of_trees(expression_trees(formula), formula.parameters, parameters, atoms, with_twist)
    if isinstance(formula, TensorBezier) and isinstance(piece := all_pieces(formula)[0], AnalyticPiece):
        return _jet_of_trees(piece.trees, piece.names, parameters, atoms, with_twist)
    names = unused_names(formula.symbols, len(parameters))
    point, weight, rates, bends, twist = derived(formula, "jet", partial(_polynomial_jet, formula, names))
    at = {name: simplest(t) if isinstance(t, Value) else atoms.defined(t) for name, t in zip(names, parameters)}

    def there(vector: Vector) -> list[Value]:
        return [substituted(x, at) for x in vector]

    if atoms.vanishes(weight := substituted(weight, at)):
        raise InputError("the shape is not defined at these parameters: a denominator is zero")
    # Positive weights keep a Bézier shape's denominator so throughout its domain.
    (atoms.divides_by if isinstance(formula, Parametric) else atoms.is_never_zero)(weight)
    second = [list(map(there, row)) for row in bends]
    return Jet(
        [x / weight for x in there(point)], weight, list(map(there, rates)), second, there(twist if with_twist else [])
    )


def _polynomial_jet(formula: Shape, names: Sequence[str]) -> Jet:
    *numerators, weight = homogeneous_polynomials(formula, names)
    rates = [[p.derivative(t) * weight - p * weight.derivative(t) for p in numerators] for t in names]
    bends = [[[p.derivative(t) for p in rate] for t in names] for rate in rates]
    return Jet(numerators, weight, rates, bends, [p.derivative(names[0]) for p in bends[0][0]])


def _jet_of_trees(
    coordinates: Sequence[Tree], names: Sequence[str], parameters: Sequence[Any], atoms: Atoms, with_twist: bool
) -> Jet:
    at = {name: to_tree(t) if isinstance(t, Symbolic) else t for name, t in zip(names, parameters)}

    def along(vector: Sequence[Tree], name: str) -> list[Tree]:
        return [trees.differentiate(tree, name) for tree in vector]

    def there(vector: Sequence[Tree]) -> list[Value]:
        with blame("the shape or a derivative of it is not defined at these parameters"):
            values = [atoms.defined(trees.substitute(tree, at)) for tree in vector]
        for value in values:
            if isinstance(value, RationalFunction):
                atoms.divides_by(value.denominator)
        return values

    point = there(coordinates)
    rates = [along(coordinates, name) for name in at]
    bends = [[along(rate, name) for name in at] for rate in rates]
    twist = there(along(bends[0][0], names[0])) if with_twist else []
    return Jet(point, Fraction(1), list(map(there, rates)), [list(map(there, row)) for row in bends], twist)
