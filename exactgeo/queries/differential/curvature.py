"""Curvature, torsion and unit normals, exactly.

At numbers a value is a `Fraction` or an `Algebraic`, or a `Real` where the shape is not rational. If symbols are left,
in the shape or among the parameters, it is a SymPy expression in quotients and square roots, which `prove` takes.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import chain, product
from operator import mul
from typing import Any, cast

from exactgeo.algebra.atoms import Atoms, Surd
from exactgeo.algebra.expressions.parser import to_tree
from exactgeo.algebra.expressions.trees import names_in
from exactgeo.algebra.numbers import RationalLike
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.rational_function import Symbolic, Value, has_symbols, simplest
from exactgeo.errors import InputError, quote
from exactgeo.queries.differential.jets import Jet, Vector, jet_of
from exactgeo.shapes.elementary.surfaces import ElementarySurface
from exactgeo.shapes.geometry import Curve, Surface, require_curve
from exactgeo.shapes.shape import formulas_at

Parameter = RationalLike | Symbolic
Quantity = Callable[[Jet, Atoms], Sequence[Surd]]


def curvature(curve: Curve, t: Parameter) -> Any:
    """Return the curvature. In the plane it is positive in a left turn, and in more dimensions never negative.

    It raises `InputError` where the derivative is zero, and at a knot whose two sides differ.

    `torsion` and a space curve's `normal` do so too, and also where the curvature is zero. At a knot, `restrict` gives
    one side.

    With symbols, the value is a SymPy expression. A symbolic parameter needs a single piece along it; `pieces()` gives
    them. The expression is the value wherever there is one, and is undefined at a cusp or a pole. If the factor that
    vanishes there cancels, it is kept as `where_nonzero(factor, value)`, which `diff`, `subs`, `lambdify` and `prove`
    respect. A transcendental factor is dropped, so a `Sphere`'s curvatures are constants.

    >>> from exactgeo import Bezier, symbols
    >>> parabola = Bezier([(0, 0), (1, 2), (2, 0)])
    >>> curvature(parabola, "1/2"), curvature(parabola, symbols("t"))
    (Fraction(-2, 1), -16/(64*t**2 - 64*t + 20)**(3/2))
    """
    _require_dimension(require_curve(curve), "curvature", curve.dimension >= 2, "2 or more")
    return _at(curve, [t], "curvature", _curvature, [_tangent])[0]


def torsion(curve: Curve, t: Parameter) -> Any:
    """Return a space curve's torsion, positive on a right-handed helix. It is undefined where the curvature is zero.

    >>> from exactgeo import Parametric
    >>> torsion(Parametric(["3*cos(t)", "3*sin(t)", "4*t"]), 1)
    Fraction(4, 25)
    """
    _require_dimension(require_curve(curve), "torsion", curve.dimension == 3, "3")
    return _at(curve, [t], "torsion", _torsion, [_tangent, _principal_normal])[0]


def normal(shape: Curve | Surface, *parameters: Parameter) -> tuple[Any, ...]:
    """Return the unit normal: along (y', -x') in the plane, Su × Sv on a surface, and a space curve's principal one.

    >>> from exactgeo import Bezier
    >>> normal(Bezier([(0, 0), (3, 4)]), 0)
    (Fraction(4, 5), Fraction(-3, 5))
    """
    if isinstance(shape, ElementarySurface) and len(parameters) == 2 and not any(map(has_symbols, parameters)):
        return shape.framed.unit_normal(*cast("Sequence[RationalLike]", parameters))  # Outward, at a pole too.
    if not isinstance(shape, Curve):
        return _at(
            _require_surface(shape, "normal", "shape must be a curve or a surface"),
            parameters,
            "normal",
            _surface_normal,
            [],
        )
    _require_dimension(shape, "normal", shape.dimension >= 2, "2 or more")
    return _at(shape, parameters, "normal", _right_normal if shape.dimension == 2 else _principal_normal, [_tangent])


def gaussian_curvature(surface: Surface, u: Parameter, v: Parameter) -> Any:
    """Return the product of the principal curvatures, which is negative at a saddle.

    >>> from exactgeo import Parametric
    >>> gaussian_curvature(Parametric(["u", "v", "u*v"], "u v"), 1, 0)
    Fraction(-1, 4)
    """
    return _at(_require_surface(surface, "gaussian_curvature"), [u, v], "curvature", _gaussian, [_surface_normal])[0]


def mean_curvature(surface: Surface, u: Parameter, v: Parameter) -> Any:
    """Return the mean of the principal curvatures, which is positive where the surface bends towards Su × Sv.

    >>> from exactgeo import Parametric
    >>> mean_curvature(Parametric(["u", "v", "u^2 + v^2"], "u v"), 0, 0)
    Fraction(2, 1)
    """
    return _at(_require_surface(surface, "mean_curvature"), [u, v], "curvature", _mean, [_surface_normal])[0]


def _require_dimension(shape: Curve | Surface, query: str, holds: bool, wanted: str) -> None:
    if not holds:
        raise InputError(f"{query} needs a shape with {wanted} coordinates, not {shape.dimension}")


def _require_surface(surface: object, query: str, demand: str = "surface must have two parameters") -> Surface:
    if not isinstance(surface, Surface):
        raise InputError(f"{demand}, not {quote(surface)}")
    _require_dimension(surface, query, surface.dimension == 3, "3")
    return surface


def _at(
    shape: Curve | Surface, parameters: Sequence[Any], name: str, quantity: Quantity, frame: Sequence[Quantity]
) -> tuple[Any, ...]:
    """Return a quantity, on which all the pieces that hold the parameters agree, as they do on point and `frame`."""
    pieces = formulas_at(shape, parameters, symbolic=True)
    symbols = {*shape.symbols, *(name for t in parameters if has_symbols(t) for name in names_in(to_tree(t)))}
    atoms = Atoms(symbols, _known_positive(getattr(shape, "basis", shape), len(pieces) > 1) if shape.symbols else ())
    first, *others = (jet_of(piece, own, atoms, with_twist=quantity is _torsion) for piece, own in pieces)
    for other in others:
        for check, what in ((_point, "place"), *((each, "direction") for each in frame), (quantity, name)):
            if not all(map(atoms.are_equal, check(first, atoms), check(other, atoms))):
                certainty = "differ" if not shape.symbols else "are not known to agree"
                raise InputError(
                    f"the {name} is not defined at this knot, whose sides {certainty} in {what}; "
                    "for one side, use restrict or pieces()"
                )
    return tuple(map(atoms.value, quantity(first, atoms)))


def _known_positive(shape: Curve | Surface, is_at_knot: bool) -> list[Any]:
    """Return the weights; and at a knot the products of neighbouring spans' lengths, which scale the derivatives."""
    weights, breaks = getattr(shape, "weights", None) or (), getattr(shape, "breaks", ()) if is_at_knot else ()
    rows, axes = ([weights], [breaks]) if isinstance(shape, Curve) else (weights, breaks)
    products = [[(b - a) * (c - b) for a, b, c in zip(each, each[1:], each[2:])] for each in axes]
    return [*chain(*rows), *map(math.prod, product(*([1, *each] for each in products)))]


def _dot(a: Vector, b: Vector) -> Value:
    return simplest(sum(map(mul, a, b)))


def _point(jet: Jet, atoms: Atoms) -> list[Surd]:
    return list(map(Surd, jet.point))


def _squared_length(vector: Vector, atoms: Atoms, cause: str) -> Value:
    if all(map(atoms.vanishes, vector)):
        raise InputError(f"{cause} at these parameters")
    atoms.divides_by(square := _dot(vector, vector))
    return square


def _squared_speed(jet: Jet, atoms: Atoms) -> Value:
    return _squared_length(jet.rates[0], atoms, "the curve has no tangent: its derivative is zero, as at a cusp,")


def _binormal(jet: Jet) -> list[Value]:
    return list(rings.maximal_minors([jet.rates[0], jet.bends[0][0]]).values())


def _squared_binormal(jet: Jet, atoms: Atoms) -> Value:
    _squared_speed(jet, atoms)
    return _squared_length(_binormal(jet), atoms, "the curve has no osculating plane: its curvature is zero")


def _tangent(jet: Jet, atoms: Atoms) -> list[Surd]:
    square = _squared_speed(jet, atoms)
    return [Surd(x, square, square) for x in jet.rates[0]]


def _right_normal(jet: Jet, atoms: Atoms) -> list[Surd]:
    x, y = _tangent(jet, atoms)
    return [y, x._replace(numerator=-x.numerator)]


def _principal_normal(jet: Jet, atoms: Atoms) -> list[Surd]:
    (rate,), bend, speed = jet.rates, jet.bends[0][0], _squared_speed(jet, atoms)
    square, along = speed * _squared_binormal(jet, atoms), _dot(rate, bend)
    return [Surd(b * speed - r * along, square, square) for r, b in zip(rate, bend)]


def _curvature(jet: Jet, atoms: Atoms) -> list[Surd]:
    """With V = W² C', the product C' ∧ C'' is V ∧ V' / W⁴."""
    square, binormal = _squared_speed(jet, atoms), _binormal(jet)
    if len(jet.point) == 2:
        return [Surd(jet.weight**2 * binormal[0], square**2, square)]
    return [Surd(jet.weight**2, square**2, square * _dot(binormal, binormal))]


def _torsion(jet: Jet, atoms: Atoms) -> list[Surd]:
    volume = _dot(rings.cross_product([jet.rates[0], jet.bends[0][0]]), jet.twist)
    return [Surd(jet.weight**2 * volume, _squared_binormal(jet, atoms))]


def _normal_and_square(jet: Jet, atoms: Atoms) -> tuple[Vector, Value]:
    vector = rings.cross_product(jet.rates)
    return vector, _squared_length(vector, atoms, "the surface has no normal: Su × Sv is zero, as at a pole,")


def _surface_normal(jet: Jet, atoms: Atoms) -> list[Surd]:
    vector, square = _normal_and_square(jet, atoms)
    return [Surd(x, square, square) for x in vector]


def _second_form(jet: Jet, vector: Vector) -> list[Value]:
    """Return L, M and N, times W² and the vector's length. The weight's derivatives add only tangents."""
    return [_dot(jet.bends[i][j], vector) for i, j in ((0, 0), (0, 1), (1, 1))]


def _gaussian(jet: Jet, atoms: Atoms) -> list[Surd]:
    vector, square = _normal_and_square(jet, atoms)
    uu, uv, vv = _second_form(jet, vector)
    return [Surd(jet.weight**4 * (uu * vv - uv * uv), square**2)]


def _mean(jet: Jet, atoms: Atoms) -> list[Surd]:
    (vector, square), (u, v) = _normal_and_square(jet, atoms), jet.rates
    uu, uv, vv = _second_form(jet, vector)
    return [Surd(jet.weight**2 * (_dot(u, u) * vv - 2 * _dot(u, v) * uv + _dot(v, v) * uu), 2 * square**2, square)]
