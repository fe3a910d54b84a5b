"""Identities between rational functions, lists of them and shapes, for all values of their symbols."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count, pairwise
from typing import TYPE_CHECKING, Any

from exactgeo.algebra.atoms import Atoms
from exactgeo.algebra.expressions.parser import from_sympy, is_sympy, to_tree
from exactgeo.algebra.expressions.trees import PI, constant_value, in_order, is_arithmetic, names_in, walk, write
from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.polynomial import Polynomial, to_flint, wrap
from exactgeo.algebra.rational_function import (
    RationalFunction,
    Symbolic,
    Value,
    simplest,
)
from exactgeo.algebra.reals.algebraic import Algebraic, simplest_type
from exactgeo.algebra.reals.radicals import algebraic_or_none
from exactgeo.errors import InputError, blame, quote
from exactgeo.queries.inequalities.decision import prove
from exactgeo.shapes.comparison import same_curve
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.path import Path
from exactgeo.shapes.shape import Shape, inner_box
from exactgeo.shapes.simplex import BezierSimplex, frame_of
from exactgeo.shapes.spline import Spline
from exactgeo.shapes.splines.tensor import grid_of
from exactgeo.shapes.splines.univariate import GridHolder
from exactgeo.shapes.tensor import TensorBezier
from exactgeo.theorems.outcome import Outcome, refuted, upheld

if TYPE_CHECKING:
    from sympy import Expr

    from exactgeo.shapes.path import Segment

Witness = dict[str, Any]
Ranges = dict[str, tuple[Fraction, Fraction]]


def identity(left: object, right: object) -> Outcome:
    """Decide whether two sides are equal for all values of their symbols. If not, the witness gives values.

    A side is a number, text, a `Polynomial`, a quotient, a SymPy expression, a list of those, or a shape. Constants may
    be algebraic. Quotients are compared as rational functions, and shapes as maps.

    It is always decided, unless two shapes have symbolic knots whose common order is unknown.

    >>> identity("1/(1 - x) - 1", "x/(1 - x)")
    <proved for all values of the symbols>
    >>> identity(["a + b", "a*b"], ["b + a", "a + b"])
    <refuted by item = 1, a = 1, b = 1>
    """
    witness = difference(left, right)
    return upheld("proved", "for all values of the symbols") if witness is None else refuted(witness)


def difference(left: object, right: object, **place: object) -> Witness | None:
    """Return where the sides differ, after the facts in `place`; or `None` if they never do."""
    return next((place | witness for witness in _differences(left, right)), None)


def _differences(left: Any, right: Any, positive: Sequence[Value] = ()) -> Iterator[Witness]:
    """A witness makes the expressions in `positive` so."""
    left, right = (
        list(side) if getattr(side, "is_Matrix", False) or type(side).__name__ == "Tuple" else side
        for side in (left, right)
    )
    if isinstance(left, Shape | Spline) or isinstance(right, Shape | Spline):
        yield from _shape_differences(left, right)
    elif isinstance(left, list | tuple) or isinstance(right, list | tuple):
        if not (isinstance(left, list | tuple) and isinstance(right, list | tuple) and len(left) == len(right)):
            raise InputError("the sides must be lists of one length, or neither be a list")
        for item, pair in enumerate(zip(left, right)):
            yield from (_within("item", item, witness) for witness in _differences(*pair, positive))
    else:
        yield from _scalar_differences(left, right, {}, positive)


def _scalar_differences(left: Any, right: Any, ranges: Ranges, positive: Sequence[Value] = ()) -> Iterator[Witness]:
    sides = [_read(left, "left"), _read(right, "right")]
    atoms = Atoms(
        {name for side in sides for name in (side.variables if isinstance(side, Symbolic) else names_in(side))}
    )
    (a, b), (c, d) = (_quotient(side, name, atoms) for side, name in zip(sides, ("left", "right")))
    if atoms.vanishes(gap := a * d - c * b):
        return
    if any(isinstance(value, Symbolic) for value in positive):
        # The witness must keep symbolic knots in their order, and weights above zero.
        given = [f"{value} > 0" for value in positive if isinstance(value, Symbolic)]
        if not (verdict := prove(f"{gap} == 0", [*given, f"{b} != 0", f"{d} != 0"])):
            yield dict(verdict.witness)
    else:
        yield _nonzero_at(gap * b * d, ranges, atoms)


def _within(key: str, value: object, witness: Witness) -> Witness:
    """Put a place in front of a witness, under a key that is no symbol's name nor an inner place's."""
    while key in witness:
        key = f"outer {key}"
    return {key: value} | witness


def _shape_differences(left: Any, right: Any) -> Iterator[Witness]:
    if isinstance(left, Path) and isinstance(right, Path):
        if left.domain != right.domain:
            yield {"parameter": max(left.domain[1], right.domain[1])}
        else:
            ours, theirs = (list(map(_on_unit_interval, path.segments)) for path in (left, right))
            yield from _differences(ours, theirs)
    elif isinstance(left, BezierSimplex) and isinstance(right, BezierSimplex):
        if left.domain != right.domain:
            raise InputError("the polynomials are on different simplices; bring one over with on(vertices)")
        # The values at the net's points determine a polynomial.
        net = left.elevate(max(right.degree - left.degree, 0)).graph().coefficients.values()
        for point in (corner[: frame_of(left).space] for corner in net):
            yield from (_within("point", point, witness) for witness in _differences(left(*point), right(*point)))
    elif isinstance(left, Parametric) and isinstance(right, Parametric):
        if (left.parameters, left.domain) != (right.parameters, right.domain):
            raise InputError("the formulas must have the same parameters and domain")
        ranges = dict(zip(left.parameters, inner_box(left))) if left.domain else {}
        if left.dimension != right.dimension:
            raise InputError(f"left has {left.dimension} coordinates, but right has {right.dimension}")
        for item, pair in enumerate(zip(left.coordinates, right.coordinates)):
            yield from (_within("item", item, witness) for witness in _scalar_differences(*pair, ranges))
    elif not (verdict := same_curve(left, right)):
        at = verdict.witness if isinstance(verdict.witness, tuple) else (verdict.witness,)
        try:
            values = [value if isinstance(value := side(*at), tuple) else (value,) for side in (left, right)]
        except InputError:  # Only one of them is defined there.
            yield {"parameter": verdict.witness}
        else:
            found = _differences(values[0], values[1], [*_positive_in(left), *_positive_in(right)])
            yield from (_within("parameter", verdict.witness, witness) for witness in found)


def _positive_in(shape: object) -> list[Value]:
    """Return a shape's weights, and the steps between its distinct knots."""
    if not isinstance(shape, TensorBezier | GridHolder):
        return []
    grid = grid_of(shape)
    steps = (simplest(b - a) for basis in grid.bases for a, b in pairwise(basis.knots))
    return [*(grid.weights or ()), *filter(None, steps)]


def _on_unit_interval(segment: Segment) -> Segment:
    """Return a segment as its path runs along it."""
    if isinstance(segment, NURBS):
        lower, upper = segment.domain
        knots = [(knot - lower) / (upper - lower) for knot in segment.knots]
        return NURBS(segment.degree, knots, segment.points, segment.weights)
    return segment


def _read(side: Any, name: str) -> Any:
    """Return a polynomial or a quotient as it is, and else a tree whose irrational constants are `Algebraic`s."""

    def algebraic(value: Expr) -> Any:
        if value.free_symbols or (number := algebraic_or_none(value)) is None:
            raise InputError(f"SymPy's {type(value).__name__} is not a rational function with algebraic coefficients")
        return number

    def with_numbers(node: Any) -> Any:
        if node != PI and not isinstance(node, tuple):
            return node
        if is_arithmetic(node):
            return (node[0], *map(with_numbers, node[1:]))
        is_constant = not names_in(node) and not any(isinstance(each, Algebraic) for each in walk(node))
        if not is_constant or (number := algebraic_or_none(write(node))) is None:
            raise InputError(
                f"{quote(write(node))} is not a rational function with algebraic coefficients; for roots, use prove"
            )
        return simplest_type(number)

    if isinstance(side, Symbolic | Algebraic):
        return side
    with blame(name):
        if getattr(side, "is_commutative", True) is False:
            raise InputError("its symbols do not commute, and here all are numbers")
        return with_numbers(from_sympy(side, algebraic) if is_sympy(side) else to_tree(side))


def _quotient(side: Any, name: str, atoms: Atoms) -> tuple[Polynomial, Polynomial]:
    if isinstance(side, Polynomial):
        return side, Polynomial(1)
    if isinstance(side, RationalFunction):
        return side.numerator, side.denominator
    with blame(name):
        function = RationalFunction(atoms.expanded(side))
        divisors = (
            node[1]
            for node in walk(side)
            if isinstance(node, tuple) and (node[0] == "/" or (node[0] == "^" and (constant_value(node[2]) or 0) < 0))
        )
        if atoms.values and any(atoms.vanishes(atoms.expanded(divisor)) for divisor in divisors):
            raise InputError("division by zero")
    # A symbol that cancels keeps its place in the witness.
    names = in_order({*names_in(side), *function.variables})
    return Polynomial(function.numerator, names), Polynomial(function.denominator, names)


def _nonzero_at(polynomial: Polynomial, ranges: Ranges, atoms: Atoms) -> Witness:
    """Return values at which a polynomial is not zero: positive integers, or fractions of a variable's range."""
    witness, flint, names = {}, to_flint(polynomial), polynomial.variables
    for axis, name in enumerate(names):
        if name in atoms.values:
            continue
        values: Iterator[Fraction] = map(Fraction, count(1))
        if name in ranges:
            lower, upper = ranges[name]
            values = (lower + (upper - lower) / k for k in count(1))
        rests = ((x, flint.subs({axis: to_fmpq(x)})) for x in values)
        witness[name], flint = next((x, rest) for x, rest in rests if not atoms.vanishes(wrap(rest, names)))
    return witness
