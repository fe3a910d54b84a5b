"""What the elementary and the swept surfaces share: a frame, ranges of parameters, and the verbs of a surface."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, ClassVar, TypeAlias

from exactgeo.algebra.expressions.trees import Tree, write
from exactgeo.algebra.numbers import Coordinates, RationalLike, Rows, rational, to_literal, to_text
from exactgeo.algebra.rational_function import has_symbols, simplest
from exactgeo.algebra.reals.algebraic import Algebraic, simplest_type
from exactgeo.algebra.reals.angles import TURN, Angle, closed_form, compare_angles, first_from, turned
from exactgeo.algebra.reals.constants import tree_of
from exactgeo.algebra.reals.lazy_arithmetic import LazyReal, Value, exact_value, lazy, read_value, sign, sqrt, value
from exactgeo.algebra.reals.real import Real, closed_form_of
from exactgeo.algebra.vectors import cross, dot
from exactgeo.errors import InputError, blame
from exactgeo.results import Json
from exactgeo.shapes.conics import Formula
from exactgeo.shapes.elementary.frames import Frame, Point, Vector
from exactgeo.shapes.geometry import RangeLike, Surface, read_affine, read_range
from exactgeo.shapes.parametric import KnownParameter, Parametric
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.pieces import Piece, all_pieces
from exactgeo.shapes.rational_map import RationalMap
from exactgeo.shapes.shape import Shape, require_parameter_count

# The ends of a parameter's range. `None` stands for no end.
Ends: TypeAlias = tuple[Value | None, Value | None]
DomainLike: TypeAlias = Sequence[RangeLike | None] | None

ENDLESS: Ends = (None, None)
WHOLE_TURN: Ends = (Fraction(0), TURN)
NAMES = ("u", "v")


class Similarity:
    """The map x -> rows x + shift, which multiplies every length by `scale`."""

    def __init__(self, rows: Sequence[Point], shift: Point, scale: Fraction) -> None:
        self.rows, self.shift, self.scale = rows, shift, scale
        self.reflects = dot(cross(rows[0], rows[1]), rows[2]) < 0

    def vector(self, vector: Sequence[Fraction | int]) -> Point:
        return tuple(dot(row, vector) for row in self.rows)

    def direction(self, vector: Sequence[Fraction | int]) -> Point:
        return tuple(x / self.scale for x in self.vector(vector))

    def point(self, place: Point) -> Point:
        return tuple(x + step for x, step in zip(self.vector(place), self.shift))


class FramedSurface(Surface):
    """An elementary or a swept surface in space, with STEP's parameters, in radians, and STEP's normal.

    `domain=` bounds it, as `restrict` does. Its points are exact: a coordinate is a `Fraction`, an `Algebraic`, or a
    `Real` where it is transcendental.
    """

    _KIND: ClassVar[str]
    # Which parameters are angles, and which are lengths, that scale with the surface.
    _ANGLES: ClassVar[tuple[bool, bool]] = (False, False)
    _LENGTHS: ClassVar[tuple[bool, bool]] = (False, False)
    _placement: Frame
    _cuts: tuple[Ends, Ends] = (ENDLESS, ENDLESS)

    @property
    def frame(self) -> Frame:
        return self._placement

    @property
    def reference(self) -> Point:
        """The direction across the axis from which u is counted."""
        return tuple(map(Fraction, self._placement.directions[0]))

    @property
    def framed(self) -> FramedSurface:
        """The surface itself. One from a file, which may also be a `Hypersurface`, gives its plain self."""
        return self

    @property
    def dimension(self) -> int:
        return 3

    @property
    def symbols(self) -> tuple[str, ...]:
        return ()

    @cached_property
    def ranges(self) -> tuple[Ends, ...]:
        """A pair (lower, upper) for u and one for v, with `None` for a missing end."""
        return tuple(
            (whole[0] if cut[0] is None else cut[0], whole[1] if cut[1] is None else cut[1])
            for cut, whole in zip(self._cuts, self._whole_ranges())
        )

    @property
    def is_bounded(self) -> bool:
        return all(end is not None for ends in self.ranges for end in ends)

    @property
    def domain(self) -> Any:
        """`ranges`, or `None` if the surface is unbounded."""
        return self.ranges if self.is_bounded else None

    def ends(self, axis: int) -> tuple[Value, Value]:
        """Return the range of u (axis 0) or of v (axis 1), which must be bounded."""
        lower, upper = self.ranges[axis]
        if lower is None or upper is None:
            self._require_bounds()
        return lower, upper  # type: ignore[return-value]

    def is_angle(self, axis: int) -> bool:
        return self._ANGLES[axis]

    def is_cut(self, axis: int) -> bool:
        """Whether `restrict` has narrowed the range of u (axis 0) or of v (axis 1)."""
        return any(end is not None for end in self._cuts[axis])

    def wraps(self, axis: int) -> bool:
        """Whether a parameter is an angle that goes all the way round, so that its ends are a seam and no border."""
        return self._is_periodic(axis) and (not self.is_cut(axis) or self._is_a_turn(*self.ranges[axis]))

    def fitted(self, axis: int, parameter: Value) -> Value | None:
        """Return a parameter if it is in its range, after whole turns if it is an angle; and else `None`."""
        lower, upper = self.ranges[axis]
        if any(parameter is end for end in (lower, upper)) and not self.wraps(axis):
            return parameter
        if self._ANGLES[axis] and lower is not None:
            parameter, lower = first_from(parameter, lower), None
            if self.wraps(axis):
                return parameter
        return parameter if self._is_between(axis, lower, parameter, upper) else None

    def __call__(self, *parameters: RationalLike) -> tuple[Value, ...]:
        """Return the point at (u, v). An angle that goes all the way round may have any value."""
        return _values(self.point_at, self._exact_parameters(parameters))

    def unit_normal(self, u: RationalLike, v: RationalLike) -> tuple[Value, ...]:
        """Return the unit normal. At an apex or a pole it is the limit along the line of constant u."""
        return _values(self.normal_at, self._exact_parameters((u, v)))

    @abstractmethod
    def point_at(self, u: Value, v: Value) -> Vector:
        """Return the point, in lazy numbers, at parameters that are known to be in range."""

    @abstractmethod
    def normal_at(self, u: Value, v: Value) -> Vector:
        """Return the unit normal, in lazy numbers, at parameters that are known to be in range."""

    def restrict(self, u: RangeLike | None = None, v: RangeLike | None = None) -> FramedSurface:
        """Return the part over a pair (lower, upper) for u, for v or for both. It keeps the parameters.

        An end may be any real number, such as "pi/2", or `None` to leave it. An arc may cross the seam.
        """
        plain = self.framed
        return type(plain)(**{**plain._fields(), "domain": plain._narrowed((u, v))})

    def unrestricted(self) -> FramedSurface:
        """Return the whole surface."""
        plain = self.framed
        return type(plain)(**{**plain._fields(), "domain": None}) if self.is_cut(0) or self.is_cut(1) else plain

    def split(self, u: RationalLike | None = None, v: RationalLike | None = None) -> tuple[Surface, ...]:
        """Cut at `u`, at `v` or at both. The parts keep their parameters, and come in order of u, then of v."""
        if u is None and v is None:
            raise InputError("give u, v or both, to say where to split")
        return self._split_by_restricting(u, v)

    def transform(self, matrix: Rows | None = None, offset: Coordinates | None = None) -> Any:
        """Return the image under x -> matrix x + offset. The matrix has one row for each new coordinate.

        A similarity gives a surface of the same class, whose parameters scale with it where they are lengths. Any
        other map gives a `Parametric`.
        """
        plain = self.framed
        if (similarity := _similarity(matrix, offset)) is None:
            return plain.to_parametric().transform(matrix, offset)
        cuts = [
            [end * similarity.scale if is_length and end is not None else end for end in ends]
            for ends, is_length in zip(plain._cuts, self._LENGTHS)
        ]
        return type(plain)(**plain._moved(similarity), domain=cuts)  # type: ignore[call-arg]

    def to_parametric(self) -> Parametric:
        """Return the surface's formula in u and v. It has a domain if the surface is bounded."""
        if len(formulas := self._formulas()) > 1:
            raise InputError(f"one formula is needed, but the surface has {len(formulas)} pieces; use pieces()")
        ((trees, ranges),) = formulas
        if not self.is_bounded and (self.is_cut(0) or self.is_cut(1)):
            raise InputError("a formula's domain needs every end; give the others with restrict")
        if self.is_bounded and _closed_ends(ranges) is None:
            raise InputError("a formula's domain needs ends in closed form, and this surface's have none")
        return _parametric(trees, ranges if self.is_bounded else None)

    def derivative(self, *orders: int) -> Parametric:
        """Differentiate. Give one order for u, and one for v."""
        return self.to_parametric().derivative(*orders)

    def pieces(self) -> tuple[Shape, ...]:
        return (self,)

    def to_json(self) -> Json:
        return {"type": self._KIND, **{name: _json(field) for name, field in self._fields().items()}}

    def __repr__(self) -> str:
        given, options = self._given(), self._options()
        parts = [*map(_literal, given.values()), *(f"{name}={_literal(field)}" for name, field in options.items())]
        return f"{type(self).__name__}({', '.join(parts)})"

    def __reduce__(self) -> tuple[object, ...]:
        return partial(type(self), **self._fields()), ()

    @abstractmethod
    def _given(self) -> dict[str, Any]:
        """Return the constructor's positional arguments by name."""

    @abstractmethod
    def _whole_ranges(self) -> Sequence[Ends]: ...

    @abstractmethod
    def _formulas(self) -> list[tuple[list[Tree], Sequence[Ends]]]:
        """Return the coordinates in u and v of each piece, and its ranges."""

    @abstractmethod
    def _moved(self, similarity: Similarity) -> dict[str, object]:
        """Return the arguments of the image, but for its domain."""

    def _options(self) -> dict[str, Any]:
        """Return the constructor's keyword arguments that do not have their defaults."""
        options: dict[str, object] = {} if self._placement.has_default_reference else {"reference": self.reference}
        if self._placement.left_handed:
            options["left_handed"] = True
        if self.is_cut(0) or self.is_cut(1):
            options["domain"] = tuple(ends if self.is_cut(axis) else None for axis, ends in enumerate(self._cuts))
        return options

    def _fields(self) -> dict[str, Any]:
        return {**self._given(), **self._options()}

    def _arguments(self) -> tuple[object, ...]:
        return tuple(self._fields().items())

    def _bound(self, domain: DomainLike) -> None:
        """End a constructor."""
        if domain is not None:
            self._cuts = self._narrowed(read_range(domain, "domain"))  # type: ignore[arg-type]
            del self.ranges

    def _narrowed(self, box: Sequence[RangeLike | None]) -> tuple[Ends, Ends]:
        """Return the cuts that leave a box, having checked that it is a part of the surface."""
        cuts = []
        for axis, (name, given) in enumerate(zip(NAMES, box)):
            with blame(name):
                ends = [None if end is None else _settled(read_value(end)) for end in read_range(given, name)]
            lower, upper = (old if end is None else end for end, old in zip(ends, self.ranges[axis]))
            if lower is not None and upper is not None:
                if self._compare(axis, lower, upper) >= 0:
                    raise InputError(f"{name}[0] ({lower}) must be below {name}[1] ({upper})")
                if self.wraps(axis) and compare_angles(upper, turned(lower, 1)) > 0:
                    raise InputError(f"the range of {name} is more than a turn; the whole is (0, '2*pi')")
            for end in () if self.wraps(axis) else ends:
                if end is not None:
                    self._require_in_range(axis, end)
            kept = [old if end is None else end for end, old in zip(ends, self._cuts[axis])]
            is_arc = self._is_periodic(axis) and any(end is not None for end in kept)
            cuts.append((lower, upper) if is_arc else (kept[0], kept[1]))
        return cuts[0], cuts[1]

    def _is_periodic(self, axis: int) -> bool:
        return self._whole_ranges()[axis] is WHOLE_TURN

    def _is_a_turn(self, lower: Any, upper: Any) -> bool:
        return compare_angles(upper, turned(lower, 1)) == 0

    def _compare(self, axis: int, a: Value, b: Value) -> int:
        return compare_angles(a, b) if self._ANGLES[axis] else 0 if a is b else sign(lazy(a) - lazy(b))

    def _is_between(self, axis: int, lower: Value | None, parameter: Value, upper: Value | None) -> bool:
        return (lower is None or self._compare(axis, lower, parameter) <= 0) and (
            upper is None or self._compare(axis, parameter, upper) <= 0
        )

    def _require_in_range(self, axis: int, parameter: Value) -> None:
        lower, upper = self.ranges[axis]
        if not self._is_between(axis, lower, parameter, upper):
            ends = f"[{'-inf' if lower is None else lower}, {'inf' if upper is None else upper}]"
            raise InputError(f"{NAMES[axis]} is {parameter}, outside the domain {ends}")

    def _exact_parameters(self, parameters: Sequence[Any], *, symbolic: bool = False) -> list[Value]:
        require_parameter_count(len(parameters), 2)
        exact: list[Any] = []
        for axis, given in enumerate(parameters):
            if symbolic and has_symbols(given):
                if len(self._formulas()) > 1:
                    raise InputError(f"{NAMES[axis]} is a symbol, but the surface's curve has several pieces; take one")
                exact.append(simplest(given))
                continue
            with blame(NAMES[axis]):
                exact.append(read_value(given))
            if not self.wraps(axis):
                self._require_in_range(axis, exact[-1])
        return exact

    def _check_parameters(self, parameters: Sequence[Any]) -> list[Any]:
        return self._exact_parameters(parameters)

    def _check_symbolic_parameters(self, parameters: Sequence[Any]) -> list[Any]:
        return self._exact_parameters(parameters, symbolic=True)

    def _pieces_at(self, parameters: Sequence[Any]) -> list[tuple[Shape, list[Any]]]:
        formulas = self._formulas()
        return [
            (_parametric(trees, None), [t if has_symbols(t) else KnownParameter(tree_or_leaf(t)) for t in parameters])
            for trees, ranges in formulas
            if len(formulas) == 1
            or all(
                self.wraps(axis) or self._is_between(axis, lower, t, upper)
                for axis, (t, (lower, upper)) in enumerate(zip(parameters, ranges))
            )
        ]

    def _require_bounds(self) -> None:
        if not self.is_bounded:
            free = [f"{name}=(lower, upper)" for name, ends in zip(NAMES, self.ranges) if any(x is None for x in ends)]
            raise InputError(f"the {self._KIND} is unbounded; bound it with restrict({', '.join(free)})")

    def _pieces(self) -> list[Piece]:
        self._require_bounds()
        pieces: list[Piece] = []
        for trees, ranges in self._formulas():
            if _closed_ends(ranges) is not None:
                pieces += all_pieces(_parametric(trees, ranges))
            else:
                ends = [(tree_or_leaf(lower), tree_or_leaf(upper)) for lower, upper in ranges]  # type: ignore[arg-type]
                pieces.append(AnalyticPiece(_parametric(trees, None), ends))
        return pieces

    def _rational_map(self) -> RationalMap:
        if len(formulas := self._formulas()) > 1:
            raise InputError(f"one formula is needed, but the shape has {len(formulas)} pieces; use pieces()")
        return _parametric(formulas[0][0], None)._rational_map()

    def _inner_box(self) -> list[tuple[Fraction, Fraction]]:
        self._require_bounds()
        width = Fraction(1, 2**64)
        return [(Real(a).enclose(width).upper, Real(b).enclose(width).lower) for a, b in self.ranges]  # type: ignore[arg-type]


def positive_length(given: RationalLike, name: str) -> Fraction:
    with blame(name):
        length = rational(given)
    if length <= 0:
        raise InputError(f"{name} must be positive, not {to_text(length)}")
    return length


def tree_or_leaf(number: Value) -> Tree:
    """Return a number's closed form, or else the number, as the leaf of a tree that is only evaluated."""
    form = closed_form(number)
    return number if form is None else tree_of(form)  # type: ignore[return-value]


def _values(function: Callable[[Value, Value], Vector], parameters: Sequence[Value]) -> tuple[Value, ...]:
    """Simplify the coordinates at once only if the parameters are plain; at those of a hit that would take long."""
    is_plain = all(
        isinstance(t, Fraction) or (not isinstance(t, Angle | LazyReal) and closed_form_of(t) is not None)
        for t in parameters
    )
    return tuple(map(exact_value if is_plain else value, function(*parameters)))


def _settled(number: Value) -> Value:
    return simplest_type(number) if isinstance(number, Algebraic) else number


def _closed_ends(ranges: Sequence[Ends]) -> list[list[Formula]] | None:
    forms = [[None if end is None else closed_form(end) for end in ends] for ends in ranges]
    if any(form is None for ends in forms for form in ends):
        return None
    return [[Formula(tree_of(form)) for form in ends] for ends in forms]  # type: ignore[arg-type]


def _parametric(trees: Sequence[Tree], ranges: Sequence[Ends] | None) -> Parametric:
    return Parametric(list(map(Formula, trees)), NAMES, _closed_ends(ranges) if ranges else None)


def _similarity(matrix: Rows | None, offset: Coordinates | None) -> Similarity | None:
    given, shift = read_affine(matrix, offset, 3)
    rows = given or [[Fraction(i == j) for j in range(3)] for i in range(3)]
    if len(rows) != 3 or not all(isinstance(x, Fraction) for row in (*rows, shift) for x in row):
        return None
    square = dot(rows[0], rows[0])
    if not square or any(dot(rows[i], rows[j]) != square * (i == j) for i in range(3) for j in range(i + 1)):
        return None
    # The scale's square and its cube, the determinant, are both rational, and so it is too.
    return Similarity(rows, tuple(shift), sqrt(square))  # type: ignore[arg-type]


def _json(field: object) -> Any:
    if isinstance(field, tuple):
        return list(map(_json, field))
    if isinstance(field, Fraction):
        return to_text(field)
    if isinstance(field, Real) and not isinstance(field, Algebraic):
        if (form := closed_form(field)) is None:
            raise InputError(f"the surface has no exact JSON, because {field} has no closed form")
        return write(tree_of(form))
    return field.to_json() if isinstance(field, Shape | Algebraic) else field


def _literal(field: object) -> str:
    if isinstance(field, tuple):
        return f"({', '.join(map(_literal, field))})"
    if isinstance(field, Real) and (form := closed_form(field)) is not None:
        return repr(write(tree_of(form)))
    return to_literal(field) if isinstance(field, Fraction) else repr(field)
