"""`offset`: the curve at a constant distance along a plane curve's normal, as formulas with a square root."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from flint import fmpq_poly, fmpz_poly

from exactgeo.algebra.expressions.trees import (
    ONE,
    TWO,
    ZERO,
    Tree,
    add,
    differentiate,
    has_leaf,
    multiply,
    names_in,
    negate,
    power,
    substitute,
    write,
)
from exactgeo.algebra.numbers import RationalLike, from_fmpq, to_fmpq
from exactgeo.algebra.rational_function import Value
from exactgeo.algebra.reals import constants
from exactgeo.algebra.reals.algebraic import Algebraic, simplest_type
from exactgeo.algebra.reals.angles import closed_form
from exactgeo.algebra.reals.constants import constant, tree_of
from exactgeo.algebra.reals.field_numbers import field_of, tree_or_leaf
from exactgeo.algebra.reals.lazy_arithmetic import Number, read_value
from exactgeo.algebra.reals.separation import rational_between
from exactgeo.algebra.solvers.field_polynomials import FieldPolynomial
from exactgeo.errors import InputError, blame
from exactgeo.shapes.control_points import Points
from exactgeo.shapes.geometry import Curve, require_curve
from exactgeo.shapes.offset_curve import OffsetCurve
from exactgeo.shapes.parametric import Parametric, bounded_domain, curve_of_trees
from exactgeo.shapes.path import Path, joined_path
from exactgeo.shapes.piecewise.algebraic_pieces import AlgebraicPiece
from exactgeo.shapes.piecewise.algebraic_spans import ground_of, polynomial_tree
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.charts import number_of
from exactgeo.shapes.piecewise.ellipses import ellipse_trees
from exactgeo.shapes.piecewise.general import GeneralSpan, are_parallel, dot_sign
from exactgeo.shapes.piecewise.general_curve import general_curve, general_spans_of
from exactgeo.shapes.piecewise.pieces import UNIT, Piece, all_pieces, pieces_of
from exactgeo.shapes.piecewise.rational import Span
from exactgeo.shapes.shape import derived


def offset(curve: Curve, distance: RationalLike) -> Curve:
    """Return the curve whose point at t is `distance` from `curve(t)` along the unit normal, which is (y', -x') scaled.

    So a positive distance is to the right, and outside a counter-clockwise contour. Nothing is trimmed where the offset
    crosses itself. A corner or a cusp is an `InputError`. A `Path` gives a `Path`, a `Parametric` a `Parametric`, and
    any other curve an `OffsetCurve`.

    The distance is a rational, or a constant such as "sqrt(2)". Offsets of lines and circles are again such, so their
    tangencies are exact too. Where the distance exceeds the radius of curvature the offset has cusps, at which
    `self_intersections`, `area` and `extrema` may be undecided. A repeated control point is no corner if the curve goes
    on in the same direction.

    >>> from exactgeo import Bezier
    >>> offset(Bezier([(0, 0), (1, 2), (2, 0)]), "1/4")("1/2")
    (Fraction(1, 1), Fraction(3, 4))
    """
    require_normals(curve, "curve")
    size = read_distance(distance)
    if isinstance(curve, Path):
        segments: list[Any] = [offset(segment, write(size)) for segment in curve.segments]
        general = general_curve(curve, "curve")
        is_closed = all(general.following[contour[-1]] is not None for contour in general.contours)
        return joined_path(segments, curve.starts, curve.rule, is_closed=is_closed)
    if not isinstance(curve, Parametric):
        return OffsetCurve(curve, write(size))
    (name,), piece = curve.parameters, pieces_of(curve)[0]
    if isinstance(piece, Span):  # Its own form has lost any factor that makes the derivative vanish.
        lower, upper = piece.ranges[0]
        local = multiply(add(name, -lower), 1 / (upper - lower))  # type: ignore[arg-type]
        trees = [substitute(tree, {"u": local}) for tree in _of_span(piece, size)]
    else:
        trees = _of_formula(curve._trees, name, size)
    return Parametric(list(map(write, trees)), [name], curve.domain)


def read_distance(distance: RationalLike) -> Tree:
    with blame("distance"):
        form = constant(distance) if isinstance(distance, str) else closed_form(read_value(distance))
        if form is None:
            raise InputError('it has no closed form; give a rational, or a constant such as "2^(1/3)"')
    return tree_of(form)


def require_normals(curve: Curve, name: str) -> None:
    """Raise unless the curve is plane, and its unit normal is continuous along each contour.

    A rational span may stop, as it does at a repeated control point, if it goes on in the same direction.
    """
    if require_curve(curve, name).dimension != 2:
        raise InputError(f"{name} must be in the plane to have an offset, but it has {curve.dimension} coordinates")
    general_curve(curve, name)
    if (fault := derived(curve, require_normals, lambda: next(_faults(curve), None))) is not None:
        raise InputError(f"{name} {fault}, and so no normal there; split it, and offset the parts")


def _faults(curve: Curve) -> Iterator[str]:
    for span in general_spans_of(curve):
        if span.is_point:
            yield f"has no length from t = {span.lower} to {span.upper}"
        elif not (span.rational.stationary.degree() == 0 if span.rational else span.always_moves):
            for u, order in span.zeros(span.velocity) or ():
                if not span.rational or (order % 2 and u is not span.start and u is not span.end):
                    yield f"has a cusp at t = {span.parameter(u)}"
    general = general_curve(curve, "curve")
    for before, index in zip(general.spans, general.following):
        if index is not None and general.has_corner((index, general.spans[index].start)):
            arriving, leaving = _heading(before, -1), _heading(general.spans[index], 1)
            if not are_parallel(arriving, leaving):
                yield f"has a corner at t = {general.spans[index].lower}"
            elif dot_sign(arriving, leaving) < 0:
                yield f"has a cusp at t = {general.spans[index].lower}"


def _heading(span: GeneralSpan, side: int) -> Sequence[Number]:
    return span.heading(span.velocity, side)


def offset_pieces(piece: Piece, distance: Tree, matrix: Points | None, shift: Sequence[Value]) -> list[Piece]:
    """Return an affine image of a piece's offset, over the same parameters."""
    found: Piece | None
    if isinstance(piece, AnalyticPiece):
        (name,), (first, last) = piece.names, map(number_of, piece.ends[0])
        trees = _of_circle(piece, distance) if isinstance(piece, AlgebraicPiece) else None
        trees = trees or _of_formula(piece.trees, name, distance if first < last else negate(distance))
        domain = UNIT if isinstance(piece, AlgebraicPiece) else bounded_domain(piece.shape)[0]
        found = AnalyticPiece(_formula(_mapped(trees, matrix, shift), name, domain), piece.ends)
    else:
        assert isinstance(piece, Span)
        (found,) = all_pieces(_formula(_mapped(_of_span(piece, distance), matrix, shift), "u", UNIT))
        found = found.clipped(piece.trim) if piece.is_trimmed else found
    assert found is not None
    return [found.placed(*piece.ranges[0], starts_contour=piece.starts_contour)]


def _mapped(trees: Sequence[Tree], matrix: Points | None, shift: Sequence[Value]) -> list[Tree]:
    images = trees if matrix is None else [add(*map(multiply, map(tree_or_leaf, row), trees)) for row in matrix]
    return list(map(add, images, map(tree_or_leaf, shift)))


def _formula(trees: Sequence[Tree], name: str, domain: tuple[Tree, Tree]) -> Parametric:
    """Text cannot hold a number that has no closed form, so trees with one are taken as they are."""
    trees = [substitute(tree, {name: "t"}) for tree in trees]
    if has_leaf(Algebraic, *trees):
        return curve_of_trees(trees, *domain)
    return Parametric(list(map(write, trees)), domain=list(map(write, domain)))


def _of_span(span: Span, distance: Tree) -> list[Tree]:
    """Return the offset in the local parameter u. It is rational where the speed is, as on a circle."""
    factor, weight = span.stationary, fmpq_poly(span.components[-1])
    dx, dy = (rate / factor for rate in span.derivative_numerators)
    inside = rational_between(span.start, span.end)
    while not factor(to_fmpq(inside)):
        inside = rational_between(span.start, Algebraic(inside))
    size = max(abs(c) for c in (*dx.coeffs(), *dy.coeffs())) * (1 if factor(to_fmpq(inside)) > 0 else -1)
    normal = [polynomial_tree(fmpq_poly(p) / size) for p in (dy, -dx)]
    scale, parts = (dx * dx + dy * dy).factor_squarefree()
    if any(times % 2 for _, times in parts):
        length: Tree = ("sqrt", add(*(power(each, TWO) for each in normal)))
    else:
        root = fmpz_poly([1])
        for part, times in parts:
            root *= part ** (times // 2)
        root *= 1 if root(to_fmpq(inside)) > 0 else -1
        length = multiply(tree_of(constants.sqrt(from_fmpq(scale)) / int(abs(size))), polynomial_tree(root))
    below = ONE if weight.degree() == 0 else ("/", polynomial_tree(weight / weight[0]))
    point = [multiply(polynomial_tree(fmpq_poly(p) / weight[0]), below) for p in span.components[:-1]]
    return [add(x, multiply(distance, each, ("/", length))) for x, each in zip(point, normal)]


def _of_circle(piece: AlgebraicPiece, distance: Tree) -> list[Tree] | None:
    """Return the offset without a root, if the speed is a constant over the weight, as on a circular arc."""
    ground = ground_of(field_of(c for net in piece.powers for c in net.values))
    *numerators, weight = (
        FieldPolynomial.of(ground, [(c, fmpq_poly([0, 1]) ** k) for k, c in enumerate(net.values)])
        for net in piece.powers
    )
    dx, dy = (p.derivative() * weight - p * weight.derivative() for p in numerators)
    square, below = dx * dx + dy * dy, weight * weight
    if square.derivative() * below - square * below.derivative():
        return None
    speed = tree_or_leaf(simplest_type(square(ZERO) / below(ZERO)))
    (name,), scale = piece.names, multiply(distance, ("/", ("sqrt", speed)))
    x, y, w = piece.homogeneous_trees
    rates = [add(multiply(differentiate(p, name), w), negate(multiply(p, differentiate(w, name)))) for p in (x, y)]
    return [multiply(add(p, multiply(scale, rate)), ("/", w)) for p, rate in ((x, rates[1]), (y, negate(rates[0])))]


def _of_formula(trees: Sequence[Tree], name: str, distance: Tree) -> list[Tree]:
    dx, dy = (differentiate(tree, name) for tree in trees)
    square = add(power(dx, TWO), power(dy, TWO))
    is_plain = not has_leaf(Algebraic, *trees)
    if is_plain and not names_in(square):
        square = tree_of(constant(("+", square, ZERO)))
    elif is_plain and (waves := ellipse_trees(trees, name)):  # The offset of a circle is to be seen as one.
        (ux, vx), (uy, vy) = (map(constant, row[1:]) for row in waves)
        if ux * ux + uy * uy == vx * vx + vy * vy and ux * vx + uy * vy == 0:
            square = tree_of(ux * ux + uy * uy)
    scale = multiply(distance, ("/", ("sqrt", square)))
    scale = tree_of(constant(scale)) if is_plain and not names_in(scale) else scale
    return [add(x, multiply(scale, rate)) for x, rate in zip(trees, (dy, negate(dx)))]
