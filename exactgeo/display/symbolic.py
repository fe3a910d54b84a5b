"""Exact SymPy objects. A curve or surface is a `Tuple` of expressions in t, or in u and v."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import sympy

from exactgeo.algebra.expressions.assumptions import assumptions_of
from exactgeo.algebra.expressions.parser import to_tree
from exactgeo.algebra.expressions.trees import PI, Tree, substitute
from exactgeo.algebra.reals.algebraic import minimal_polynomial, root_index
from exactgeo.algebra.reals.constants import tree_of
from exactgeo.algebra.reals.real import Real, closed_form_of
from exactgeo.display import look_up
from exactgeo.shapes.axes import default_axes
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.parametric import Parametric, bounded_domain, expression_trees
from exactgeo.shapes.piecewise.pieces import rational_pieces

if TYPE_CHECKING:
    from exactgeo import Algebraic, BezierSimplex, Distance, Extremum, Interval, Path
    from exactgeo.algebra.polynomials.bernstein import Net
    from exactgeo.queries.inequalities.parameter_sets import ParameterRange
    from exactgeo.shapes.geometry import Mapped
    from exactgeo.shapes.piecewise.rational import RationalPiece


def to_sympy(thing: object) -> sympy.Basic:
    convert = look_up(_CONVERTERS, thing)
    if convert is None:
        raise sympy.SympifyError(f"a {type(thing).__name__}", TypeError("it has no form in SymPy"))
    return convert(thing)


def _tuple(items: Iterable[object]) -> sympy.Basic:
    return sympy.Tuple(*map(to_sympy, items))


def _range(part: ParameterRange) -> sympy.Basic:
    lower = -sympy.oo if part.lower is None else to_sympy(part.lower)
    upper = sympy.oo if part.upper is None else to_sympy(part.upper)
    return sympy.Interval(lower, upper, not part.includes_lower, not part.includes_upper)


def _symbol(name: str) -> sympy.Basic:
    stem, _, indices = name.partition("[")
    if indices:
        return sympy.IndexedBase(stem, **assumptions_of(name))[tuple(map(int, indices[:-1].split(",")))]
    return sympy.Symbol(str(name), **assumptions_of(name))


def _parametric(shape: Parametric) -> sympy.Basic:
    """A name that came both as text and as a SymPy symbol is that symbol everywhere."""
    names = {name: name for name in (*shape.parameters, *shape.symbols)}
    return sympy.Tuple(*(_from_tree(substitute(tree, names)) for tree in expression_trees(shape)))


def _from_tree(tree: Tree) -> sympy.Basic:
    if not isinstance(tree, tuple):
        return sympy.pi if tree == PI else _symbol(tree) if isinstance(tree, str) else to_sympy(tree)
    return (_OPERATORS.get(tree[0]) or getattr(sympy, tree[0]))(*map(_from_tree, tree[1:]))


_OPERATORS: dict[str, Callable[..., sympy.Expr]] = {
    "+": sympy.Add,
    "*": sympy.Mul,
    "^": sympy.Pow,
    "-": lambda x: -x,
    "/": lambda x: 1 / x,
}


def _parameters(shape: Mapped, count: int) -> list[sympy.Symbol]:
    return list(map(sympy.Symbol, _unused(["t"] if count == 1 else ["u", "v"], shape)))


def _unused(names: Sequence[str], shape: Mapped | BezierSimplex) -> Sequence[str]:
    """Add underscores while the shape has a symbol of one of these names."""
    while set(names) & set(shape.symbols):
        names = [name + "_" for name in names]
    return names


def _formulas(piece: RationalPiece, at: Sequence[sympy.Expr]) -> list[sympy.Expr]:
    """Return a Bézier piece's coordinates at expressions for its parameters."""

    def expanded(net: Net) -> sympy.Basic:
        powers = net.to_power()
        terms = (to_sympy(c) * math.prod(map(pow, at, e)) for e, c in zip(powers.indices(), powers.values))
        return sympy.expand(sympy.Add(*terms))

    coordinates, weights = piece.homogeneous
    return [expanded(net) / (expanded(weights) if weights else 1) for net in coordinates]


def _piecewise(cases: list[tuple[Sequence[sympy.Expr], sympy.Basic]]) -> sympy.Basic:
    """Join pieces with closed conditions. The later one has a shared end, as in evaluation."""
    if len(cases) == 1:
        return sympy.Tuple(*cases[0][0])
    columns = zip(*([(x, condition) for x in point] for point, condition in reversed(cases)))
    return sympy.Tuple(*(sympy.Piecewise(*column, evaluate=False) for column in columns))


def _spline(shape: Mapped, at: Sequence[sympy.Expr] = ()) -> list[tuple[Sequence[sympy.Expr], sympy.Basic]]:
    cases: list[tuple[Sequence[sympy.Expr], sympy.Basic]] = []
    for piece in rational_pieces(shape, whole=True):
        ranges = piece.ranges
        ends = list(zip(at or _parameters(shape, len(ranges)), map(_tuple, ranges)))
        local = [c + (t - a) / (b - a) * (d - c) for (t, (a, b)), (c, d) in zip(ends, map(_tuple, piece.trim))]
        condition = sympy.And(*(each for t, (a, b) in ends for each in (t >= a, t <= b)))
        cases.append((_formulas(piece, local), condition))
    return cases


def _path(path: Path) -> sympy.Basic:
    (t,), cases = _parameters(path, 1), []
    for index, segment in enumerate(path.segments):
        lower, upper = map(
            _from_tree, bounded_domain(segment)[0] if isinstance(segment, Parametric) else segment.domain
        )
        own = lower + (t - index) * (upper - lower)
        if isinstance(segment, Parametric):
            point = to_sympy(segment).subs(_symbol(segment.parameters[0]), own)
            cases.append((point, (t >= index) & (t <= index + 1)))
        else:
            cases += _spline(segment, [own])
    return _piecewise(cases)


def _algebraic(number: Algebraic) -> sympy.Basic:
    coefficients = [int(c) for c in reversed(minimal_polynomial(number).coeffs())]
    return sympy.CRootOf(sympy.Poly(coefficients, sympy.Dummy("x")), root_index(number))


def _real(number: Real) -> sympy.Basic:
    if (form := closed_form_of(number)) is None:
        raise sympy.SympifyError("a Real", TypeError("it has no closed form; use enclose"))
    return _from_tree(tree_of(form))


def _interval(bounds: Interval | Extremum | Distance) -> sympy.Basic:
    return sympy.Interval(to_sympy(bounds.lower), to_sympy(bounds.upper))


def _rational(number: Fraction | int) -> sympy.Basic:
    return sympy.Rational(number.numerator, number.denominator)


_CONVERTERS: dict[str, Callable[[Any], sympy.Basic]] = {
    "NoneType": lambda _: sympy.nan,
    "int": _rational,
    "Fraction": _rational,
    "tuple": _tuple,
    "Answers": _tuple,
    "Algebraic": _algebraic,
    "Real": _real,
    "Polynomial": lambda polynomial: _from_tree(to_tree(polynomial)),
    "RationalFunction": lambda f: to_sympy(f.numerator) / to_sympy(f.denominator),
    "Hypersurface": lambda surface: to_sympy(surface.polynomial),
    "GenericEquation": lambda equation: to_sympy(equation.polynomial),
    "Interval": _interval,
    "Extremum": _interval,
    "Distance": _interval,
    "ParameterSet": lambda values: sympy.Union(*map(_range, values.intervals)),
    "Verdict": lambda verdict: sympy.true if verdict else sympy.false,
    "Parametric": _parametric,
    "TensorBezier": lambda shape: _piecewise(_spline(shape)),
    "TensorSpline": lambda shape: _piecewise(_spline(shape)),
    "_Trimmed": lambda shape: _piecewise(_spline(shape)),
    "Spline": lambda s: to_sympy(NURBS(s.degree, s.knots, [(c,) for c in s.coefficients]))[0],
    "Path": _path,
    "BezierSimplex": lambda p: to_sympy(p.to_polynomial(_unused(default_axes(p.domain.dimension), p))),
    "Polytope": lambda polytope: _tuple(polytope.vertices),
    "Basis": lambda basis: _tuple(basis.polynomials),
    "ConvexDomain": lambda domain: _tuple((domain.inner, domain.outer)),
    "Crossing": lambda crossing: _tuple((crossing.s, crossing.t)),
    "Intersection": lambda found: _tuple((found.crossings, tuple((o.s, o.t) for o in found.overlaps))),
    "Nearest": lambda found: _tuple((found.squared_distance, found.parameters, found.intervals)),
    "Classification": lambda found: to_sympy(found.winding),
}
