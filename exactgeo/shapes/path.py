"""Curves laid end to end, in one contour or several."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, TypeAlias

from exactgeo.algebra.expressions.trees import in_order, substitute, write
from exactgeo.algebra.numbers import RationalLike, argument, count, sequence, to_text
from exactgeo.algebra.reals.algebraic import real, simplest_type
from exactgeo.algebra.reals.balls import enclose
from exactgeo.algebra.reals.constants import Constant, constant, tree_of
from exactgeo.errors import InputError, UndecidedError, blame, quote
from exactgeo.results import Json
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.nurbs import NURBS
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.rational_map import RationalMap
from exactgeo.shapes.shape import Shape, require_parameter_count

Segment: TypeAlias = Bezier | NURBS | Parametric


class Path(Shape):
    """Segments in a row. Segment i covers the parameters [i, i + 1], whatever its own domain.

    A new contour begins at each index in `starts`. By default one begins after a contour has closed, and wherever a
    segment does not start exactly at the last one's end.

    >>> cap = Path([Bezier([(8, 0), (4, 8), (0, 0)]), Bezier([(0, 0), (8, 0)])])
    >>> cap("3/2"), cap.is_closed, cap.signed_area()
    ((Fraction(4, 1), Fraction(0, 1)), True, Fraction(64, 3))
    """

    __slots__ = ("_prepared", "_segments", "_starts", "_symbols")

    def __init__(self, segments: Iterable[Segment], starts: Iterable[int] | None = None) -> None:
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
        self._prepared: Any = None  # What the queries derive from the segments, kept for the next one.

    @classmethod
    def _joined(cls, segments: Iterable[Segment], starts: Iterable[int]) -> Path:
        """Spare the checks, for curves without symbols that join by construction. `starts` begins with 0."""
        path = cls.__new__(cls)
        path._segments, path._starts, path._symbols, path._prepared = tuple(segments), tuple(starts), (), None
        return path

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
        closed = [_meet(_ends(self._segments[a])[0], _ends(self._segments[b - 1])[1]) for a, b in self._ranges()]
        if None in closed and False not in closed:
            raise UndecidedError("cannot tell whether a contour with irrational ends closes")
        return all(closed)

    def contours(self) -> tuple[Path, ...]:
        return tuple(Path(self._segments[a:b], [0]) for a, b in self._ranges())

    def __call__(self, *parameters: Any) -> tuple[Any, ...]:
        """Return the point at a parameter. Between two contours it is the start of the later one."""
        (t,) = self._check_parameters(parameters)
        index = min(math.floor(t), len(self._segments) - 1)
        return self._segments[index](_own_parameter(self._segments[index], t - index))

    def pieces(self) -> tuple[Shape, ...]:
        return tuple(piece for segment in self._segments for piece in segment.pieces())

    def reverse(self) -> Path:
        """Return the path run backwards over the same domain."""
        size = len(self._segments)
        starts = self._starts and [size - end for _, end in reversed(self._ranges())]
        return Path([_reversed(segment) for segment in reversed(self._segments)], starts)

    def split(self, t: RationalLike) -> tuple[Path, Path]:
        """Return the paths before and after `t`. Each numbers its segments from 0."""
        at = argument(t, "t")
        if not 0 < at < len(self._segments):
            raise InputError(f"t must be strictly inside the domain [0, {len(self._segments)}]")
        index = math.floor(at)
        before, after = list(self._segments[:index]), list(self._segments[index:])
        if at != index:
            last, after[0] = after[0].split(_own_parameter(after[0], at - index))
            before.append(last)
        if self._starts is None:
            return Path(before), Path(after)
        later = [start - index for start in self._starts if start > at]
        return Path(before, [start for start in self._starts if start < at]), Path(after, later)

    def subs(self, /, **values: object) -> Path:
        """Replace symbols by numbers or polynomials."""
        self._require_symbols(values)
        segments = [s.subs(**{k: v for k, v in values.items() if k in s.symbols}) for s in self._segments]
        return Path(segments, self._starts)

    def signed_area(self) -> Any:
        """Return the integral of the winding number over the plane, for a closed, polynomial path.

        It is positive inside a counter-clockwise contour. `exactgeo.area` measures what a fill rule covers.
        """
        if self.dimension != 2:
            raise InputError(f"an area needs a path in the plane, not in {self.dimension} dimensions")
        pieces: list[Any] = [p.to_bezier() if isinstance(p, Parametric) else p for p in self.pieces()]
        breaks = (pair for segment in self._segments for pair in pairwise(segment.pieces()))
        if not self.is_closed or any(_ends(a)[1] != _ends(b)[0] for a, b in breaks):
            raise InputError("the path is open, so it has no area; close each contour")
        if any(piece.weights and len(set(piece.weights)) > 1 for piece in pieces):
            raise InputError("an exact area needs polynomial segments; under weights it is seldom algebraic")
        return sum(map(_swept_area, pieces))

    def to_json(self) -> Json:
        starts = {} if self._starts is None else {"starts": list(self._starts)}
        return {"type": "path", "segments": [segment.to_json() for segment in self._segments], **starts}

    def __repr__(self) -> str:
        is_natural = self._starts == _natural_starts([_ends(segment) for segment in self._segments])
        return f"Path({list(self._segments)!r}{'' if is_natural else f', starts={list(self.starts)}'})"

    def _ranges(self) -> list[tuple[int, int]]:
        return list(pairwise((*self.starts, len(self._segments))))

    def _arguments(self) -> tuple[Any, ...]:
        return self._segments, self._starts

    def _spans(self) -> list[tuple[Shape, list[tuple[Fraction, Fraction]]]]:
        spans: list[tuple[Shape, list[tuple[Fraction, Fraction]]]] = []
        for index, segment in enumerate(self._segments):
            if isinstance(segment, Bezier):
                spans.append((segment, [(Fraction(index), Fraction(index + 1))]))
                continue
            with blame(f"segments[{index}]"):
                own = segment._spans()
            first, length = own[0][1][0][0], own[-1][1][0][1] - own[0][1][0][0]
            spans += [(p, [(index + (a - first) / length, index + (b - first) / length)]) for p, ((a, b),) in own]
        return spans

    def _pieces_at(self, parameters: Sequence[Any]) -> list[tuple[Shape, list[Any]]]:
        (t,) = parameters
        around = sorted({max(math.ceil(t) - 1, 0), min(math.floor(t), len(self._segments) - 1)})
        places = ((self._segments[i], _own_parameter(self._segments[i], t - i)) for i in around)
        return [each for segment, at in places for each in segment._pieces_at(segment._check_parameters([at]))]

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


Ends = tuple[tuple[Any, ...], tuple[Any, ...]]


def _checked_ends(segment: object, place: str) -> Ends:
    if not isinstance(segment, Segment) or (isinstance(segment, Parametric) and len(segment.parameters) > 1):
        raise InputError(f"{place} must be a Bezier, a NURBS or a Parametric curve, not {quote(segment)}")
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
    return segment(segment.domain[0]), segment(segment.domain[1])


def _meet(a: tuple[Any, ...], b: tuple[Any, ...]) -> bool | None:
    """Whether two ends are one point, or `None` where their enclosures cannot tell."""
    if a == b or Constant not in map(type, a + b):
        return a == b
    gaps = [enclose(tree_of(constant(x) - constant(y)), Fraction(1, 2**256)) for x, y in zip(a, b)]
    if any(0 not in gap for gap in gaps):
        return False
    return None if any(gap.width for gap in gaps) else True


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


def _given_starts(given: Any, ends: Sequence[Ends]) -> tuple[int, ...]:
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
    if isinstance(lower, Fraction) and isinstance(upper, Fraction):
        return lower + share * (upper - lower)
    if share in (0, 1):
        return upper if share else lower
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
