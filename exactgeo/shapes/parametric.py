"""Curves, surfaces and hypersurfaces given by formulas."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

from exactgeo import limits
from exactgeo.algebra.expressions import trees as expressions
from exactgeo.algebra.expressions.assumptions import adopting
from exactgeo.algebra.expressions.parser import parse, substitutions, to_tree, variable_name, variable_names
from exactgeo.algebra.expressions.trees import Tree, constant_value, in_order, names_in, substitute, write
from exactgeo.algebra.numbers import (
    Coordinates,
    Entries,
    Entry,
    RationalLike,
    Rows,
    Sign,
    positive,
    sequence,
    to_fmpq,
    to_literal,
)
from exactgeo.algebra.polynomial import Polynomial, algebraic_value, wrap
from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.polynomials.bernstein import Net
from exactgeo.algebra.polynomials.quotients import NotRationalError, Quotient, expand, homogenize
from exactgeo.algebra.rational_function import (
    Symbolic,
    Value,
    simplest,
    value_at,
)
from exactgeo.algebra.reals import balls
from exactgeo.algebra.reals.algebraic import Algebraic, real
from exactgeo.algebra.reals.constants import constant, tree_of
from exactgeo.algebra.reals.field_numbers import closed_tree
from exactgeo.algebra.reals.interval import Interval, ends_of, is_interval
from exactgeo.algebra.reals.lazy import rationals_around
from exactgeo.algebra.reals.real import Real, closed_form_of
from exactgeo.algebra.solvers.towers import coefficients
from exactgeo.errors import ExactGeoError, InputError, UndecidedError, blame, quote
from exactgeo.results import Json
from exactgeo.shapes.bezier import Bezier, BezierPatch
from exactgeo.shapes.control_points import symbols_in
from exactgeo.shapes.geometry import (
    Curve,
    Mapped,
    RangeLike,
    Surface,
    is_transcendental,
    listed_affine,
    read_affine,
    read_range,
)
from exactgeo.shapes.half_angle import half_angle_domain, rationalize
from exactgeo.shapes.rational_map import RationalMap
from exactgeo.shapes.shape import derivative_orders, require_parameter_count

Ends = tuple[Tree, Tree]


if TYPE_CHECKING:
    from exactgeo.shapes.piecewise.pieces import Piece


class KnownParameter(NamedTuple):
    """A parameter that a piece has worked out, and that is known to be in the domain."""

    tree: Tree


class Parametric(Curve, Surface):  # type: ignore[misc]
    """A shape with one expression a coordinate. Names other than the `parameters` are symbols.

    `domain` is `(lower, upper)`, or one such pair a parameter; the ends may be constants such as "2*pi".
    Without one the shape is unbounded. A rational shape evaluates exactly, and any other to `Interval`s.
    It is a `Curve` if it has one parameter, and a `Surface` if it has two.

    `half_angle` and `implicitize` take shapes that are rational in the sines, cosines and tangents of sums of rational
    multiples of parameters, provided that those parameters appear nowhere else.

    >>> folium = Parametric(["3*t/(1 + t^3)", "3*t^2/(1 + t^3)"])
    >>> folium(2)
    (Fraction(2, 3), Fraction(4, 3))
    >>> x, y = Parametric(["cos(t)", "sin(t)"], domain=(0, "2*pi"))("pi/3")
    >>> "1/2" in x, x.width < 1e-30
    (True, True)
    """

    __slots__ = ("_domain", "_parameters", "_quotients", "_symbols", "_trees")

    def __init__(
        self,
        coordinates: Entries,
        parameters: Entry | Entries = ("t",),
        domain: Entries | Interval | Iterable[Entries | Interval] | None = None,
    ) -> None:
        self._parameters = variable_names(parameters, "parameters")
        items = sequence(coordinates, "coordinates")
        if not items or not self._parameters:
            raise InputError(f"{'parameters' if items else 'coordinates'} is empty")
        self._trees = tuple(_read(item, f"coordinates[{i}]") for i, item in enumerate(items))
        used = names_in(("+", *self._trees))
        self._parameters, self._symbols = adopting(self._parameters, used), in_order(used - set(self._parameters))
        self._domain = None if domain is None else _read_domain(domain, self._parameters)
        ring = rings.rational_ring(len(self._names))
        variables = dict(zip(self._names, ring.gens()))
        self._quotients: list[Quotient] | None = None
        with blame("coordinates"), suppress(NotRationalError):
            self._quotients = [expand(tree, ring, variables) for tree in self._trees]

    @property
    def coordinates(self) -> tuple[str, ...]:
        return tuple(map(write, self._trees))

    @property
    def parameters(self) -> tuple[str, ...]:
        return self._parameters

    @property
    def domain(self) -> Any:
        """A pair, or one pair a parameter. An end is a `Fraction`, or text if it is not rational."""
        return self._shown_domain(lambda end: end if isinstance(end, Fraction) else write(end), tuple)

    @property
    def dimension(self) -> int:
        return len(self._trees)

    @property
    def symbols(self) -> tuple[str, ...]:
        return self._symbols

    @property
    def is_rational(self) -> bool:
        """Whether every coordinate is written as a quotient of polynomials."""
        return self._quotients is not None

    def __call__(self, *parameters: Any, tol: RationalLike = "1e-30") -> tuple[Any, ...]:
        """Return the point at the parameters. `tol` bounds the width of any `Interval`."""
        values, width = self._check_parameters(parameters), positive(tol, "tol")
        if self._quotients is None or any(
            isinstance(value, tuple | str) or is_transcendental(value) for value in values
        ):
            self._require_numbers()
            if any(isinstance(value, Symbolic) for value in values):
                raise InputError("a shape that is not rational takes numbers as parameters, or constants like pi")
            named = dict(zip(self._parameters, values))
            return tuple(balls.enclose(substitute(tree, named), width) for tree in self._trees)
        try:
            return tuple(self._exact_value(quotient, values) for quotient in self._quotients)
        except ZeroDivisionError:
            raise InputError("the shape is not defined at these parameters: a denominator is zero") from None

    def derivative(self, *orders: int) -> Parametric:
        """Differentiate. Give one order a parameter; a curve's is 1 by default."""
        wanted = derivative_orders(orders, len(self._parameters))
        limits.require("SHAPE_DEGREE", sum(wanted), "the order of a derivative")
        trees, quotients = list(self._trees), self._quotients
        for axis in (axis for axis, order in enumerate(wanted) for _ in range(order)):
            if quotients is not None:
                quotients = [quotient.derivative(axis) for quotient in quotients]
            else:  # Reading the text back holds the tree to the limits on size and depth.
                trees = [parse(write(expressions.differentiate(t, self._parameters[axis]))) for t in trees]
        texts = map(write, trees) if quotients is None else (_text(q, self._names) for q in quotients)
        return Parametric(list(texts), self._parameters, self.domain)

    def transform(self, matrix: Rows | None = None, offset: Coordinates | None = None) -> Parametric:
        matrix, offset = listed_affine(matrix, offset)
        rows, shift = read_affine(matrix, offset, self.dimension, algebraic=True)
        if clash := set(self._parameters) & set(symbols_in([*(rows or ()), shift])):
            raise InputError(f"the map has the symbol {min(clash)}, which is a parameter of the shape")
        images = (
            self._trees
            if rows is None or matrix is None
            else [
                expressions.add(*map(expressions.multiply, map(_entry_tree, *row), self._trees))
                for row in zip(rows, matrix)
            ]
        )
        moved = [
            write(expressions.add(tree, step)) for tree, step in zip(images, map(_entry_tree, shift, offset or shift))
        ]
        return Parametric(moved, self._parameters, self.domain)

    def reverse(self) -> Parametric:
        """Return a curve run backwards over the same domain."""
        self._ends()
        ((lower, upper),), (name,) = self._bounded_domain(), self._parameters
        mirrored = expressions.add(lower, upper, expressions.negate(name))
        return Parametric([write(substitute(tree, {name: mirrored})) for tree in self._trees], [name], self.domain)

    def restrict(  # type: ignore[override]
        self,
        lower: RationalLike | RangeLike | None = None,
        upper: RationalLike | RangeLike | None = None,
        *,
        u: RangeLike | None = None,
        v: RangeLike | None = None,
    ) -> Parametric:
        """Return a curve's part from `lower` to `upper`, or a surface's over the pairs `u` and `v`, in that order.

        The ends may be constants such as "pi/2", and need no domain to be inside. An irrational `Algebraic` end gives a
        `TrimmedCurve` or a `TrimmedSurface`.
        """
        if len(self._parameters) > 2 or (len(self._parameters) == 1 and (u, v) != (None, None)):
            raise InputError("restrict takes lower and upper for a curve, and the pairs u and v for a surface")
        given: list[Any] = [(lower, upper)] if len(self._parameters) == 1 else [u or lower, v or upper]
        box = []
        for axis, (name, ends) in enumerate(zip(self._parameters, given)):
            pair = read_range(ends, name)
            pair = [self._bounded_domain()[axis][k] if end is None else _end(end, name) for k, end in enumerate(pair)]
            if not all(self._holds(axis, end) for end in pair):
                raise InputError(
                    f"an end for {name} is outside the domain [{', '.join(map(write, self._bounded_domain()[axis]))}]"
                )
            box.append((pair[0], pair[1]))
        return self._restricted(box)  # type: ignore[return-value]

    def split(self, t: RationalLike, parameter: object = None) -> tuple[Parametric, Parametric]:
        """Cut the domain where `parameter` is `t`. The halves keep their parameters."""
        name = self._parameters[0] if parameter is None else variable_name(parameter)
        if name not in self._parameters or (parameter is None and len(self._parameters) > 1):
            raise InputError(f"parameter must name the one to split: {' or '.join(self._parameters)}")
        axis, cut = self._parameters.index(name), _end(t, "t")
        if isinstance(cut, Algebraic) and len(self._parameters) == 1:
            return self._split_by_restricting(t)  # type: ignore[return-value]
        if isinstance(cut, Algebraic):
            return Surface._split_by_restricting(self, *[(t, None), (None, t)][axis])  # type: ignore[return-value]
        domain = [(write(lower), write(upper)) for lower, upper in self._bounded_domain()]
        lower, upper = self._bounded_domain()[axis]
        if _order(lower, cut) >= 0 or _order(cut, upper) >= 0:
            raise InputError(f"t must be strictly inside the domain [{write(lower)}, {write(upper)}]")
        first, second = (
            Parametric(self.coordinates, self._parameters, [*domain[:axis], half, *domain[axis + 1 :]])
            for half in ((write(lower), write(cut)), (write(cut), write(upper)))
        )
        return first, second

    def subs(self, /, *pairs: object, **values: object) -> Parametric:
        """Replace symbols by numbers or expressions. It also takes a dict."""
        trees = {name: _read(value, name) for name, value in substitutions(pairs, values, self.symbols).items()}
        return Parametric([write(substitute(t, trees)) for t in self._trees], self._parameters, self.domain)

    def half_angle(self) -> Parametric:
        """Return the rational shape in which t stands for tan(t/2).

        Where all multiples of t in the sines and cosines are multiples of some g, it stands for tan(g*t/2).
        The domain is mapped, and whole turns give an unbounded shape. So does a domain whose image is no box, with a
        warning.

        >>> Parametric(["cos(t)", "sin(t)"]).half_angle()
        Parametric(['(-t**2 + 1)/(t**2 + 1)', '2*t/(t**2 + 1)'])
        """
        coordinates, angles = self._half_angle_form()
        domain = half_angle_domain(self._domain, angles) if self._domain else None
        return Parametric(coordinates, self._parameters, domain)

    def to_bezier(self) -> Bezier | BezierPatch:
        """Return a rational curve or surface in the Bernstein basis, with its domain mapped onto [0, 1].

        >>> Parametric(["t", "t^2"], domain=(-1, 1)).to_bezier()
        Bezier([[-1, 1], [0, -1], [1, 1]])
        """
        nets, weights = self._bernstein_nets()
        if weights and min(weights.values) <= 0:
            raise InputError("the denominator's Bernstein coefficients are not of one sign; split the domain")
        return (Bezier if len(self._parameters) == 1 else BezierPatch)._from_nets(nets, weights)

    def _half_angle_form(self) -> tuple[list[str], list[Fraction | None]]:
        quotients, angles = rationalize(self._trees, self._names)
        if any(angles[len(self._parameters) :]):
            self._require_numbers()
        return [_text(quotient, self._names) for quotient in quotients], angles

    def _bernstein_nets(self) -> tuple[list[Net], Net | None]:
        """Return the homogeneous coordinates, and any weights. The first weight is not negative; others may be."""
        self._require_numbers()
        ends: list[Any] = [end for pair in self._bounded_domain() for end in pair]
        if self._quotients is None or len(ends) > 4 or not all(isinstance(end, Fraction) for end in ends):
            raise InputError("only a rational curve or surface, on a domain with rational ends, is a Bézier")
        generators = rings.rational_ring(len(self._parameters)).gens()
        stretch = [to_fmpq(a) + to_fmpq(b - a) * t for a, b, t in zip(ends[::2], ends[1::2], generators)]
        grid = Net.ones(rings.degrees(*(components := homogenize(self._quotients))))
        terms = (wrap(rings.composed(component, stretch), self._parameters).terms for component in components)
        *nets, weights = (
            Net(grid.degrees, [each.get(i, Fraction(0)) for i in grid.indices()]).from_power() for each in terms
        )
        if weights.values[0] < 0:
            *nets, weights = (Net(net.degrees, [-value for value in net.values]) for net in (*nets, weights))
        return nets, None if components[-1].is_one() else weights

    def to_json(self) -> Json:
        domain = {"domain": self._shown_domain(write, list)} if self._domain else {}
        return {
            "type": "parametric",
            "coordinates": list(self.coordinates),
            "parameters": list(self._parameters),
            **domain,
        }

    def __repr__(self) -> str:
        def literal(end: Tree) -> str:
            return to_literal(end) if isinstance(end, Fraction) else repr(write(end))

        parts = [repr(list(self.coordinates))]
        if self._parameters != ("t",):
            parts.append(f"parameters={self._parameters!r}")
        if self._domain:
            parts.append("domain=" + self._shown_domain(literal, lambda items: f"({', '.join(items)})"))
        return f"Parametric({', '.join(parts)})"

    @property
    def _parameter_count(self) -> int:
        return len(self._parameters)

    def _ends(self) -> Sequence[Any]:
        if len(self._parameters) != 1:
            raise InputError(f"only a curve has ends, and this shape has {len(self._parameters)} parameters")
        return super()._ends()

    def _ranges(self) -> Sequence[Any]:
        return self._domain or [(None, None)] * len(self._parameters)

    def _holds(self, axis: int, value: Tree | Algebraic) -> bool:
        return self._domain is None or (
            _order(value, self._domain[axis][0]) >= 0 >= _order(value, self._domain[axis][1])
        )

    def _restricted(self, box: Sequence[Any]) -> Mapped:
        if not any(isinstance(end, Algebraic) for ends in box for end in ends):
            return Parametric(self.coordinates, self._parameters, [list(map(write, ends)) for ends in box])
        if any(isinstance(end, tuple | str) for ends in box for end in ends):
            forms = [[closed_tree(end) if isinstance(end, Algebraic) else end for end in ends] for ends in box]
            if any(form is None for ends in forms for form in ends):
                raise InputError(
                    "a domain cannot have both an end like 2*pi and an Algebraic that has no closed form; "
                    "give both ends as Algebraic"
                )
            return self._restricted(forms)
        if self._domain is not None and all(isinstance(end, Fraction) for ends in self._domain for end in ends):
            return super()._restricted(box)
        if self._quotients is None and self._domain is not None:
            return super()._restricted(box)
        around = [(rationals_around(a, 32)[0], rationals_around(b, 32)[1]) for a, b in box]
        return Parametric(self.coordinates, self._parameters, around)._restricted(box)

    def _pieces(self) -> list[Piece]:
        from exactgeo.shapes.piecewise.analytic import AnalyticPiece
        from exactgeo.shapes.piecewise.pieces import UNIT
        from exactgeo.shapes.piecewise.rational import make_piece

        box: Any = self._bounded_domain()
        if len(box) > 2:
            raise InputError(f"this query needs a curve or a surface, not a shape with {len(box)} parameters")
        if self._quotients is None or not all(isinstance(end, Fraction) for ends in box for end in ends):
            return [AnalyticPiece(self, box)]
        return [
            make_piece(self._symbolic_bezier() if self._symbols else self._bernstein_nets(), box, [UNIT] * len(box))
        ]

    def _symbolic_bezier(self) -> Bezier:
        """Convert a bounded rational curve whose denominators have no symbol."""
        if len(self._parameters) > 1:
            self._require_numbers()
        ((lower, upper),) = self._inner_box()
        t, *symbols = rings.rational_ring(len(self._names)).gens()
        stretch = to_fmpq(lower) + to_fmpq(upper - lower) * t
        parts = [p.compose(stretch, *symbols) for p in homogenize(self._quotients or [])]
        if any(rings.degrees(parts[-1])[1:]):
            raise InputError("a symbol may not be in a denominator")
        scale, size = parts[-1](*[0] * len(self._names)) or 1, rings.degrees(*parts)[0] + 1
        rows = ([wrap(c / scale, self._names) for c in coefficients(p, 0)] for p in parts)
        *numerators, denominator = ([*row, *[0] * (size - len(row))] for row in rows)
        return Bezier.from_power(list(zip(*numerators)), None if parts[-1].is_constant() else denominator)

    @property
    def _names(self) -> tuple[str, ...]:
        return self._parameters + self._symbols

    def _shown_domain(self, show: Any, group: Any) -> Any:
        if self._domain is None:
            return None
        pairs = [group(map(show, ends)) for ends in self._domain]
        return pairs[0] if len(pairs) == 1 else group(pairs)

    def _bounded_domain(self) -> tuple[Ends, ...]:
        if self._domain is None:
            raise InputError("the shape is unbounded; give it a domain")
        return self._domain

    def _exact_value(self, quotient: Quotient, values: list[Any]) -> Any:
        if any(isinstance(value, Algebraic) for value in values):
            self._require_numbers()
            return algebraic_value(quotient.numerator, quotient.denominator, [real(v) for v in values])
        arguments = [*values, *map(Polynomial, self._symbols)]
        numerator, denominator = (
            value_at(wrap(part, self._names), arguments) for part in (quotient.numerator, quotient.denominator)
        )
        return simplest(numerator / denominator)

    def _arguments(self) -> tuple[object, ...]:
        return self.coordinates, self._parameters, self.domain

    def _rational_map(self) -> RationalMap:
        with blame(f"with the parameters {', '.join(self._parameters)}"):
            self._require_numbers()
        if self._quotients is not None:
            return RationalMap.reduce(homogenize(self._quotients))
        try:
            quotients, angles = rationalize(self._trees, self._parameters)
        except NotRationalError as error:
            raise InputError(f"the shape has no rational form: {error}") from None
        return RationalMap.reduce(homogenize(quotients), angles)

    def _inner_box(self) -> list[tuple[Fraction, Fraction]]:
        tol = Fraction(1, 2**64)
        return [(balls.enclose(a, tol).upper, balls.enclose(b, tol).lower) for a, b in self._bounded_domain()]

    def _landmarks(self) -> Sequence[Sequence[Fraction]]:
        points = []
        with suppress(ExactGeoError):
            for parameters in product(*([a + (b - a) * k / 7 for k in (1, 3, 6)] for a, b in self._inner_box()[:3])):
                points.append([c.lower if isinstance(c, Interval) else c for c in self(*parameters)])
        return points

    def _check_parameters(self, parameters: Sequence[Any]) -> list[Any]:
        """Return each as a `Fraction`, an `Algebraic`, a `Polynomial` or the tree of a constant."""
        require_parameter_count(len(parameters), len(self._parameters))
        values = [_parameter(*pair) for pair in zip(parameters, self._parameters)]
        for name, given, value, (lower, upper) in zip(self._parameters, parameters, values, self._domain or ()):
            if (
                not isinstance(value, Symbolic)
                and not isinstance(given, KnownParameter)
                and (_order(value, lower) < 0 or _order(value, upper) > 0)
            ):
                raise InputError(f"{name} is outside the domain [{write(lower)}, {write(upper)}]")
        return values


def curve_of_trees(trees: Sequence[Tree], lower: Tree, upper: Tree) -> Parametric:
    """Spare the checks, for a curve in t that has no symbols and is not rational, between constants that ascend."""
    curve = Parametric.__new__(Parametric)
    curve._trees, curve._parameters, curve._symbols = tuple(trees), ("t",), ()
    curve._domain, curve._quotients = ((lower, upper),), None
    return curve


def expression_trees(shape: Parametric) -> tuple[Tree, ...]:
    return shape._trees


def without_angles(shape: Parametric) -> Parametric:
    """Return `half_angle()` with no domain."""
    return Parametric(shape._half_angle_form()[0], shape.parameters)


def bounded_domain(shape: Parametric) -> tuple[Ends, ...]:
    """Return the ends of each parameter's range as trees, or raise `InputError` if the shape is unbounded."""
    return shape._bounded_domain()


def _read(value: Any, place: str) -> Tree:
    with blame(place):
        return to_tree(value)


def _entry_tree(entry: Value | Algebraic, given: object) -> Tree:
    if not isinstance(entry, Algebraic):
        return to_tree(entry)
    with suppress(InputError):
        return tree_of(constant(given))
    if (tree := closed_tree(entry)) is None:
        raise InputError(f"a formula cannot hold {entry}, whose closed form is not known; give the map as text")
    return tree


def _constant(value: object, place: str) -> Tree:
    """Read a constant: a `Fraction` if it is plainly rational."""
    tree = _read(value, place)
    with blame(place):
        if names_in(tree):
            raise InputError(f"{quote(write(tree))} is not a number, or a constant such as 2*pi")
        exact = constant_value(tree)
    return tree if exact is None else exact


def _end(value: Any, name: str) -> Any:
    """Read an end of a range: an irrational `Algebraic` as it is, and anything else as a constant."""
    if is_transcendental(value):
        if (form := closed_form_of(value)) is None:
            raise InputError(f"{name} has no closed form, so it cannot end a domain; give a rational near it")
        return tree_of(form)
    return value if isinstance(value, Algebraic) and not value.is_rational else _constant(value, name)


def _parameter(value: Any, name: str) -> Any:
    if is_transcendental(value) or (isinstance(value, Algebraic) and not value.is_rational):
        return value
    if isinstance(value, KnownParameter):
        return value.tree
    if not isinstance(value, str) and names_in(_read(value, name)):
        return simplest(value)
    return _constant(value, name)


def _order(a: Tree | Algebraic, b: Tree) -> Sign:
    """Compare a number or a constant with a constant."""
    if is_transcendental(a):
        end = Real(write(b))
        return Sign.ZERO if a == end else Sign.POSITIVE if a > end else Sign.NEGATIVE
    if isinstance(a, Algebraic):
        for precision in balls.precisions():
            around = balls.enclose(b, Fraction(1, 2 ** (precision // 2)))
            if a not in around:
                return Sign.of(a - around.lower)
        raise UndecidedError(f"cannot tell the parameter from the domain's end {write(b)}")
    if isinstance(a, Fraction) and isinstance(b, Fraction):
        return Sign.of(a - b)
    return Sign.ZERO if write(a) == write(b) else balls.sign(("+", a, ("-", b)))


def _read_domain(domain: object, parameters: tuple[str, ...]) -> tuple[Ends, ...]:
    pairs = [domain] if is_interval(domain) else sequence(domain, "domain")
    if len(parameters) == 1 and len(pairs) == 2:
        pairs = [pairs]
    if len(pairs) != len(parameters):
        raise InputError(f"domain must hold one (lower, upper) pair for each of {', '.join(parameters)}")
    result = []
    for name, pair in zip(parameters, pairs):
        place = f"the domain of {name}"
        ends = ends_of(pair, place)
        if len(ends) != 2 or any(end is None for end in ends):
            raise InputError(f"{place} must be a (lower, upper) pair, with finite ends")
        lower, upper = (_constant(end, place) for end in ends)
        with blame(place):
            if _order(lower, upper) >= 0:
                raise InputError(f"lower ({quote(write(lower))}) must be below upper ({quote(write(upper))})")
        result.append((lower, upper))
    return tuple(result)


def _text(quotient: Quotient, names: tuple[str, ...]) -> str:
    numerator, denominator = (to_tree(wrap(part, names)) for part in (quotient.numerator, quotient.denominator))
    return write(numerator if quotient.denominator.is_one() else ("*", numerator, ("/", denominator)))
