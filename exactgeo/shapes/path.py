"""Curves laid end to end, in one contour or several."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any, TypeAlias

from exactgeo.algebra.expressions.parser import substitutions
from exactgeo.algebra.expressions.trees import in_order, substitute, write
from exactgeo.algebra.numbers import Coordinates, RationalLike, Rows, argument, count, sequence, to_text
from exactgeo.algebra.rational_function import (
    Symbolic,
    Value,
    has_symbols,
)
from exactgeo.algebra.reals.algebraic import Algebraic, real, simplest_type
from exactgeo.algebra.reals.balls import tree_ball
from exactgeo.algebra.reals.constants import Constant, constant, tree_of
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy import along, share_of
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import Real, of_closed_form
from exactgeo.errors import InputError, UndecidedError, blame, quote
from exactgeo.results import Json
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.geometry import Curve, is_irrational, is_transcendental, listed_affine, point_at_real, read_affine
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.offset_curve import OffsetCurve
from exactgeo.shapes.parametric import KnownParameter, Parametric
from exactgeo.shapes.piecewise.pieces import Piece, all_pieces
from exactgeo.shapes.rational_map import RationalMap
from exactgeo.shapes.shape import Shape, derived, require_parameter_count
from exactgeo.shapes.trimmed import TrimmedCurve

Segment: TypeAlias = Bezier | NURBS | Parametric | TrimmedCurve | OffsetCurve
RULES = ("nonzero", "evenodd")

_END_BITS = (256, 4096)


class Path(Curve):
    """Segments in a row. Segment i covers the parameters [i, i + 1], whatever its own domain.

    A new contour begins at each index in `starts`. By default one begins after a contour has closed, and wherever a
    segment does not start exactly at the last one's end. `rule` is the default for `classify` and `area`.

    A gap inside a contour is refused. Where one contour ends and the next starts, both have the same parameter:
    `path(t)` is then the later one's point, so take an answer's own `point`. Where irrational ends cannot be told apart
    or shown equal, `starts` raises `UndecidedError` unless it was given.

    >>> cap = Path([Bezier([(8, 0), (4, 8), (0, 0)]), Bezier([(0, 0), (8, 0)])])
    >>> cap("3/2"), cap.is_closed, cap.signed_area()
    ((Fraction(4, 1), Fraction(0, 1)), True, Fraction(64, 3))
    """

    __slots__ = ("_bridges", "_rule", "_segments", "_starts", "_symbols")

    _bridges: tuple[Segment, ...]

    def __init__(
        self, segments: Iterable[Curve], starts: Iterable[int] | None = None, *, rule: str | None = None
    ) -> None:
        self._rule = RULES[0] if rule is None else rule_name(rule)
        self._segments: tuple[Segment, ...] = tuple(sequence(segments, "segments"))
        if not self._segments:
            raise InputError("segments is empty")
        ends = []
        for index, segment in enumerate(self._segments):
            ends.append(_checked_ends(segment, f"segments[{index}]"))
            if segment.dimension != self.dimension:
                raise InputError(
                    f"segments[{index}] has {segment.dimension} coordinates, but segments[0] has {self.dimension}"
                )
        self._starts = _natural_starts(ends) if starts is None else _given_starts(starts, ends)
        self._symbols = in_order({name for segment in self._segments for name in segment.symbols})

    @staticmethod
    def from_svg(data: str, *, rule: str | None = None, approximate: bool = False) -> Path:
        """Return the path of SVG's path data, with a contour for each subpath. Its decimals are read exactly.

        >>> Path.from_svg("M 0 0 h 4 v 3 z").signed_area()
        Fraction(6, 1)
        """
        from exactgeo.shapes.path_data import path_of

        return path_of(data, rule, approximate)

    @property
    def rule(self) -> str:
        """The fill rule: "nonzero" or "evenodd"."""
        return self._rule

    @property
    def segments(self) -> tuple[Segment, ...]:
        return self._segments

    @property
    def starts(self) -> tuple[int, ...]:
        """The index of each contour's first segment."""
        if self._starts is None:
            raise UndecidedError("cannot tell whether segments with irrational ends join; give the path its starts")
        return self._starts

    @property
    def bridges(self) -> tuple[Segment, ...]:
        """The straight segments that `join` put across gaps. Equality and JSON take them as any others."""
        return getattr(self, "_bridges", ())

    @property
    def domain(self) -> tuple[Fraction, Fraction]:
        return Fraction(0), Fraction(len(self._segments))

    @property
    def dimension(self) -> int:
        return self._segments[0].dimension

    @property
    def symbols(self) -> tuple[str, ...]:
        return self._symbols

    @property
    def is_closed(self) -> bool:
        """Whether every contour ends exactly where it starts."""
        if closes_by_construction(self):
            return True
        closed = [
            _meet(_ends(self._segments[a])[0], _ends(self._segments[b - 1])[1]) for a, b in self._contour_ranges()
        ]
        if None in closed and False not in closed:
            raise UndecidedError("cannot tell whether a contour with irrational ends closes")
        return all(closed)

    def contours(self) -> tuple[Path, ...]:
        parts = (self._segments[a:b] for a, b in self._contour_ranges())
        if self._symbols:
            return tuple(self._with(part, [0]) for part in parts)
        return tuple(joined_path(part, [0], self._rule, is_closed=closes_by_construction(self)) for part in parts)

    def __call__(self, *parameters: Any) -> tuple[Any, ...]:
        """Return the point at a parameter. Between two contours it is the start of the later one."""
        if len(parameters) == 1 and is_transcendental(parameters[0]):
            return self._at_real(parameters[0])
        (t,) = self._check_parameters(parameters)
        index = min(math.floor(t), len(self._segments) - 1)
        return self._segments[index](_own_parameter(self._segments[index], t - index))

    def pieces(self) -> tuple[Shape, ...]:
        return tuple(piece for segment in self._segments for piece in segment.pieces())

    def reverse(self) -> Path:
        """Return the path run backwards over the same domain."""
        size = len(self._segments)
        starts = self._starts and [size - end for _, end in reversed(self._contour_ranges())]
        segments = [_reversed(segment) for segment in reversed(self._segments)]
        if starts is None or self._symbols:
            return self._with(segments, starts)
        return joined_path(segments, starts, self._rule, is_closed=closes_by_construction(self))

    def split(self, t: RationalLike) -> tuple[Path, Path]:
        """Return the paths before and after `t`. Each numbers its segments from 0.

        At an irrational `t` they are those of `restrict`.
        """
        if is_irrational(t):
            return self._split_by_restricting(t)  # type: ignore[return-value]
        at = argument(t, "t")
        if not 0 < at < len(self._segments):
            raise InputError(f"t must be strictly inside the domain [0, {len(self._segments)}]")
        index = math.floor(at)
        before, after = list(self._segments[:index]), list(self._segments[index:])
        if at != index:
            halves = after[0].split(_own_parameter(after[0], at - index))
            before, after[0] = [*before, halves[0]], halves[1]
        if self._starts is None:
            return self._with(before, None), self._with(after, None)
        later = [start - index for start in self._starts if start > at]
        return self._with(before, [start for start in self._starts if start < at]), self._with(after, later)

    def transform(self, matrix: Rows | None = None, offset: Coordinates | None = None) -> Path:
        given = listed_affine(matrix, offset)  # A formula keeps the text of an irrational entry.
        exact = read_affine(*given, self.dimension, algebraic=True)
        images = [s.transform(*exact if isinstance(s, Bezier | NURBS) else given) for s in self._segments]
        if self._starts is None or any(image.symbols for image in images):
            return self._with(images, self._starts)
        return joined_path(images, self._starts, self._rule, is_closed=closes_by_construction(self))

    def subs(self, /, *pairs: object, **values: object) -> Path:
        """Replace symbols by numbers, polynomials or quotients. It also takes a dict."""
        given = substitutions(pairs, values, self.symbols)
        segments = [s.subs({k: v for k, v in given.items() if k in s.symbols}) for s in self._segments]
        return self._with(segments, self._starts)

    def signed_area(self) -> Any:
        """Return the integral of the winding number over the plane, for a closed, polynomial path.

        It is positive inside a counter-clockwise contour. `exactgeo.area` measures what a fill rule covers.
        """
        if self.dimension != 2:
            raise InputError(f"an area needs a path in the plane, not in {self.dimension} dimensions")
        if any(isinstance(segment, TrimmedCurve) for segment in self._segments):
            raise InputError("signed_area needs segments with rational ends; exactgeo.area takes a TrimmedCurve")
        pieces: list[Any] = [p.to_bezier() if isinstance(p, Parametric) else p for p in self.pieces()]
        breaks = (pair for segment in self._segments for pair in pairwise(segment.pieces()))
        if not self.is_closed or any(_ends(a)[1] != _ends(b)[0] for a, b in breaks):
            raise InputError("the path is open, so it has no area; close each contour")
        if any(piece.weights and len(set(piece.weights)) > 1 for piece in pieces):
            raise InputError("an exact area needs polynomial segments; under weights it is seldom algebraic")
        return sum(map(_swept_area, pieces))

    def to_json(self) -> Json:
        starts = {} if self._starts is None else {"starts": list(self._starts)}
        rule = {} if self._rule == RULES[0] else {"rule": self._rule}
        return {"type": "path", "segments": [segment.to_json() for segment in self._segments], **starts, **rule}

    def __repr__(self) -> str:
        is_natural = self._starts == _natural_starts([_ends(segment) for segment in self._segments])
        rule = "" if self._rule == RULES[0] else f", rule={self._rule!r}"
        return f"Path({list(self._segments)!r}{'' if is_natural else f', starts={list(self.starts)}'}{rule})"

    def __reduce__(self) -> tuple[object, ...]:
        if self.bridges:
            plain = joined_path(self._segments, self.starts, self._rule, is_closed=closes_by_construction(self))
            return _with_bridges, (plain, self.bridges)
        if closes_by_construction(self):
            return partial(joined_path, is_closed=True), (self._segments, self._starts, self._rule)
        return partial(Path, rule=self._rule), (self._segments, self._starts)

    def _at_real(self, t: Real) -> tuple[Any, ...]:
        if not 0 <= t <= len(self._segments):
            raise InputError(f"t is outside the domain [0, {len(self._segments)}]")
        segment = self._segments[index := min(math.floor(t), len(self._segments) - 1)]
        if not isinstance(segment, Parametric):
            return point_at_real(self, t)
        ((lower, upper),), share = segment._bounded_domain(), t - index
        return segment(KnownParameter(("+", ("*", lower, 1 - share), ("*", upper, share))))

    def _with(self, segments: Iterable[Curve], starts: Iterable[int] | None) -> Path:
        return Path(segments, starts, rule=self._rule)

    def _pieces(self) -> list[Piece]:
        pieces, starts = [], set(self._starts or ())
        for index, segment in enumerate(self._segments):
            with blame(f"segments[{index}]"):
                own = segment._pieces() if type(segment) is Bezier else all_pieces(segment)
            ends, breaks = (Fraction(index), Fraction(index + 1)), []
            for piece in own[1:]:
                t, first, last = piece.ranges[0][0], own[0].ranges[0][0], own[-1].ranges[0][1]
                if any(isinstance(x, Symbolic) for x in (t, first, last)):
                    symbols = ", ".join(segment.symbols)
                    raise InputError(f"segments[{index}] has symbolic knots; use subs on the symbols {symbols}")
                breaks.append(simplest_type(along(share_of(t, first, last), *ends)))
            for k, (piece, (lower, upper)) in enumerate(zip(own, pairwise([ends[0], *breaks, ends[1]]))):
                pieces.append(piece.placed(lower, upper, starts_contour=piece.starts_contour if k else index in starts))
        return pieces

    def _contour_ranges(self) -> list[tuple[int, int]]:
        return list(pairwise((*self.starts, len(self._segments))))

    def _arguments(self) -> tuple[object, ...]:
        return self._segments, self._starts, self._rule

    def _pieces_at(self, parameters: Sequence[Any]) -> list[tuple[Shape, list[Any]]]:
        (t,) = parameters
        around = sorted({max(math.ceil(t) - 1, 0), min(math.floor(t), len(self._segments) - 1)})
        places = ((self._segments[i], _own_parameter(self._segments[i], t - i)) for i in around)
        return [each for segment, at in places for each in segment._pieces_at(segment._check_symbolic_parameters([at]))]

    def _check_symbolic_parameters(self, parameters: Sequence[object]) -> list[Any]:
        if any(map(has_symbols, parameters)):
            raise InputError("t is a symbol, but a path has a formula for each piece; use pieces()")
        return self._check_parameters(parameters)

    def _rational_map(self) -> RationalMap:
        raise InputError("one formula is needed, but the shape is a path; use pieces() or --piece")

    def _inner_box(self) -> list[tuple[Fraction, Fraction]]:
        return [self.domain]

    def _landmarks(self) -> Sequence[Any]:
        return [point for segment in self._segments for point in segment._landmarks()]

    def _check_parameters(self, parameters: Sequence[Any]) -> list[Any]:
        require_parameter_count(len(parameters), 1)
        with blame("t"):
            t = real(parameters[0])
        if not 0 <= t <= len(self._segments):
            raise InputError(f"t is outside the domain [0, {len(self._segments)}]")
        return [simplest_type(t)]


def joined_path(
    segments: Iterable[Segment], starts: Iterable[int], rule: str | None = None, *, is_closed: bool = False
) -> Path:
    """Spare the checks, for curves without symbols that join by construction. `starts` begins with 0.

    With `is_closed`, each contour is known to end where it starts.
    """
    path = Path.__new__(Path)
    path._segments, path._starts, path._symbols = tuple(segments), tuple(starts), ()
    path._rule = RULES[0] if rule is None else rule_name(rule)
    if is_closed:
        derived(path, closes_by_construction, lambda: True)
    return path


def _with_bridges(new: Path, bridges: tuple[Segment, ...]) -> Path:
    new._bridges = bridges
    return new


def closes_by_construction(curve: Curve) -> bool:
    """Whether whoever built a path knew that each of its contours ends where it starts."""
    return derived(curve, closes_by_construction, lambda: False)


def rule_name(rule: object) -> str:
    """Return a fill rule as it is spelt here, from any usual spelling."""
    name = rule.replace("-", "").replace("_", "") if isinstance(rule, str) else ""
    if name not in RULES:
        raise InputError(f'rule must be "nonzero" or "evenodd", not {quote(rule)}')
    return name


Coordinate: TypeAlias = Fraction | Constant | Real | Symbolic
End: TypeAlias = tuple[Coordinate, ...]
Ends: TypeAlias = tuple[End, End]


def _checked_ends(segment: object, place: str) -> Ends:
    if not isinstance(segment, Segment) or (isinstance(segment, Parametric) and len(segment.parameters) > 1):
        raise InputError(
            f"{place} must be a Bezier, a NURBS, a Parametric curve or a TrimmedCurve, not {quote(segment)}"
        )
    with blame(place):
        return _ends(segment)


def _ends(segment: Any) -> Ends:
    if isinstance(segment, Bezier):
        return segment._points[0], segment._points[-1]
    if isinstance(segment, Parametric):
        (name,), (ends,) = segment.parameters, segment._bounded_domain()
        if not segment.symbols:
            first, last = (tuple(constant(substitute(tree, {name: end})) for tree in segment._trees) for end in ends)
            return first, last
    first, last = segment(segment.domain[0]), segment(segment.domain[1])
    if Interval in map(type, first + last):  # A trimmed formula's.
        return point_at_real(segment, Algebraic(segment.domain[0])), point_at_real(
            segment, Algebraic(segment.domain[1])
        )
    return first, last


def _meet(a: End, b: End) -> bool | None:
    """Whether two ends are one point, or `None` where neither their forms nor their balls tell."""
    if all(type(x) is Fraction or isinstance(x, Symbolic) for x in a + b):
        return a == b
    same = list(map(_are_equal, a, b))
    return False if False in same else None if None in same else True


def _are_equal(x: Coordinate, y: Coordinate) -> bool | None:
    if isinstance(x, Symbolic) or isinstance(y, Symbolic):
        return type(x) is type(y) and x == y
    if isinstance(x, Real) or isinstance(y, Real):
        try:
            return (of_closed_form(x) if isinstance(x, Constant) else x) == (
                of_closed_form(y) if isinstance(y, Constant) else y
            )
        except UndecidedError:
            return None
    if isinstance(gap := x - y, Fraction):
        return not gap
    for bits in _END_BITS:
        with working(bits):
            if (around := tree_ball(tree_of(gap))) > 0 or around < 0:
                return False
    return None


def _natural_starts(ends: Sequence[Ends]) -> tuple[int, ...] | None:
    starts = [0]
    for index, ((_, last), (first, _)) in enumerate(pairwise(ends), 1):
        joins = _meet(last, first)
        closes = joins is not False and _meet(last, ends[starts[-1]][0])
        if joins is False or closes:
            starts.append(index)
        elif joins is None or closes is None:
            return None
    return tuple(starts)


def _given_starts(given: object, ends: Sequence[Ends]) -> tuple[int, ...]:
    starts = [count(start, "each of starts") for start in sequence(given, "starts")]
    if starts != sorted(set(starts)) or any(start >= len(ends) for start in starts):
        raise InputError(f"starts must ascend, and be indices of the {len(ends)} segments")
    listed = {0, *starts}
    for index, ((_, last), (first, _)) in enumerate(pairwise(ends), 1):
        if index not in listed and _meet(last, first) is False:
            raise InputError(f"segments[{index}] does not start where the last one ends; add {index} to starts")
    return tuple(sorted(listed))


def _own_parameter(segment: Segment, share: Any) -> Any:
    """Return the parameter that is `share` of the way along the segment's domain."""
    if isinstance(segment, Bezier):
        return share
    lower, upper = segment.domain
    if isinstance(lower, Value) and isinstance(upper, Value):
        return lower + share * (upper - lower)
    if share in (0, 1):
        return upper if share else lower
    if isinstance(segment, TrimmedCurve | OffsetCurve):
        return along(share, lower, upper)
    if isinstance(share, Algebraic):
        (piece,) = all_pieces(segment)
        return piece.placed(Fraction(0), Fraction(1)).on_formula([share])[0]
    first, last = (to_text(end) if isinstance(end, Fraction) else end for end in (lower, upper))
    part = argument(share, "a parameter on a segment with irrational ends")
    return f"({first}) * ({to_text(1 - part)}) + ({last}) * ({to_text(part)})"


def _reversed(segment: Segment) -> Segment:
    if not isinstance(segment, Parametric):
        return segment.reverse()
    (name,), ((lower, upper),) = segment.parameters, segment._bounded_domain()
    mirrored = [write(substitute(tree, {name: ("-", name)})) for tree in segment._trees]
    return Parametric(mirrored, [name], (write(("-", upper)), write(("-", lower))))


def _swept_area(piece: Bezier) -> Any:
    """Return the integral of x dy, from the integrals of products of Bernstein polynomials."""
    n, points = piece.degree, piece.points
    return sum(
        (
            x * (b[1] - a[1]) * Fraction(math.comb(n, i) * math.comb(n - 1, j), 2 * math.comb(2 * n - 1, i + j))
            for i, (x, _) in enumerate(points)
            for j, (a, b) in enumerate(pairwise(points))
        ),
        Fraction(0),
    )
