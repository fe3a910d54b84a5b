"""`join`: loose curves, chained end to end into a path."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, cast

from exactgeo.algebra.expressions.trees import ZERO
from exactgeo.algebra.numbers import RationalLike, argument, sequence, to_double
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.angles import closed_form
from exactgeo.algebra.reals.constants import Constant, rounded
from exactgeo.algebra.reals.lazy_arithmetic import Number, lazy, sign
from exactgeo.algebra.reals.real import Real, of_closed_form
from exactgeo.errors import InputError, UndecidedError, blame, quote
from exactgeo.shapes.arcs import bezier
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.geometry import Curve, require_curve
from exactgeo.shapes.path import Path, Segment, _ends, _meet, _reversed, _with_bridges, joined_path
from exactgeo.shapes.shape import require_numbers

Coordinate = Fraction | Constant | Real
Point = tuple[Coordinate, ...]


class _Link(NamedTuple):
    """A curve, or one contour of a path. Link k has the ends 2k and 2k + 1."""

    name: str
    segments: Sequence[Segment]


def join(curves: Iterable[Curve] | Mapping[str, Curve], *, tol: RationalLike = 0, rule: str | None = None) -> Path:
    """Chain curves whose ends meet, turning them as needed. Each chain is a contour, and runs as its first curve does.

    Ends that are at most `tol` apart are joined by a straight segment, which the path lists in `bridges`. Three ends in
    one place are an `InputError`. A curve that is closed already is a contour of its own.

    >>> sides = [Bezier([(0, 0), (4, 0)]), Bezier([(0, "0.001"), (0, 3)]), Bezier([(0, 3), (4, 0)])]
    >>> join(sides).is_closed, join(sides, tol="0.01").is_closed
    (False, True)
    >>> join(sides, tol="0.01").bridges
    (Bezier([[0, '1/1000'], [0, 0]]),)
    """
    if (reach := argument(tol, "tol")) < 0:
        raise InputError("tol must not be negative")
    ends = _Ends(list(_links(curves)), reach)
    segments: list[Segment] = []
    starts, bridges, used, is_closed = [], [], set[int](), True
    for link in range(len(ends.links)):
        if link not in used:
            starts.append(len(segments))
            for entry in ends.chain(2 * link):
                used.add(entry // 2)
                own = ends.links[entry // 2].segments
                segments += map(_reversed, reversed(own)) if entry % 2 else own
                if entry ^ 1 in ends.gaps:
                    bridges.append(ends.bridge(entry ^ 1))
                    segments.append(bridges[-1])
            is_closed &= entry ^ 1 in ends.partners
    return _with_bridges(joined_path(segments, starts, rule, is_closed=is_closed), tuple(bridges))


def _links(curves: Iterable[Curve] | Mapping[str, Curve]) -> Iterator[_Link]:
    if isinstance(curves, Mapping):
        named = [(quote(name), curve) for name, curve in curves.items()]
    else:
        given = [curves] if isinstance(curves, Curve) else sequence(curves, "curves")
        named = [(f"curves[{k}]", curve) for k, curve in enumerate(given)]
    if not named:
        raise InputError("curves is empty")
    for name, curve in named:
        if require_curve(curve, name).dimension != (size := named[0][1].dimension):
            raise InputError(f"{name} has {curve.dimension} coordinates, but {named[0][0]} has {size}")
        with blame(name):
            require_numbers(curve)
        for part in curve.contours() if isinstance(curve, Path) else [curve]:
            yield _Link(name, part.segments if isinstance(part, Path) else [part])  # type: ignore[list-item]


class _Ends:
    """`partners` pairs the ends that are joined. Those in `gaps` need a bridge."""

    def __init__(self, links: Sequence[_Link], reach: Fraction) -> None:
        self.links, self.points = links, list[Point]()
        for name, segments in links:
            with blame(name):
                self.points += cast("list[Point]", [_ends(segments[0])[0], _ends(segments[-1])[1]])  # No symbols.
        self.partners: dict[int, int] = {}
        for start in range(0, len(self.points), 2):
            if self._are_within(start, start + 1, ZERO):
                self.partners |= {start: start + 1, start + 1: start}
        near = self._neighbours(reach)
        self._pair({end: [k for k in others if self._are_within(end, k, ZERO)] for end, others in near.items()})
        loose = {
            end: [k for k in others if self._are_within(end, k, reach) and not self._is_own_side(end, k)]
            for end, others in near.items()
            if reach and end not in self.partners
        }
        free = {end: [k for k in others if k in loose] for end, others in loose.items()}
        self._pair(free)
        self.gaps = {end for end, others in free.items() if others}
        for end, others in loose.items():  # A joint within reach is a branch, unless only short curves lead to it.
            reached = {k for each in (end, *free[end]) for k in self._behind(each, {end, *others})}
            if joints := [k for k in others if k not in loose and k not in reached]:
                raise self._branching([end, *joints])

    def chain(self, entry: int) -> Iterator[int]:
        """Yield the end by which each link is entered, along the chain that enters one link by this end."""
        first = entry
        while first in self.partners and (first := self.partners[first] ^ 1) != entry:
            pass
        yield (entry := first)
        while (entry := self.partners.get(entry ^ 1, first)) != first:
            yield entry

    def bridge(self, end: int) -> Segment:
        points = [self.points[k] for k in (end, self.partners[end])]
        if all(isinstance(x, Fraction | Algebraic) for point in points for x in point):
            return Bezier(points)
        forms = [tuple(closed_form(x) if isinstance(x, Real) else x for x in point) for point in points]
        if not all(isinstance(x, Fraction | Constant) for point in forms for x in point):
            raise InputError(f"cannot bridge the gap at {self._named(end)}: its ends have no closed form")
        return bezier(forms).curves[0]  # type: ignore[arg-type]

    def _neighbours(self, reach: Fraction) -> dict[int, list[int]]:
        """Return, for each end of an open link, some others, among which are all that are within reach."""
        from exactgeo.kernels.box_tree import BoxTree

        near: dict[int, list[int]] = {end: [] for end in range(len(self.points)) if end not in self.partners}
        ends = list(near)
        boxes = [list(zip(*(_around(x, reach / 2) for x in self.points[end]))) for end in ends]
        for i, j in BoxTree(boxes).own_pairs():
            near[ends[i]].append(ends[j])
            near[ends[j]].append(ends[i])
        return near

    def _pair(self, matches: Mapping[int, Sequence[int]]) -> None:
        for end, others in matches.items():
            if len(others) > 1:
                raise self._branching([end, *others])
            if others:
                self.partners[end] = others[0]

    def _is_own_side(self, end: int, other: int) -> bool:
        """Whether they are the ends of one straight segment, which a bridge would only retrace."""
        first, *rest = self.links[end // 2].segments
        return other == end ^ 1 and not rest and isinstance(first, Bezier) and first.degree == 1

    def _behind(self, end: int, within: set[int]) -> Iterator[int]:
        """Yield the ends along a chain from its loose end, for as long as they are among some."""
        while (joined := self.partners.get(end ^ 1)) in within and end ^ 1 not in self.gaps:
            yield from (end ^ 1, end := joined)

    def _are_within(self, first: int, second: int, reach: Fraction) -> bool:
        a, b = self.points[first], self.points[second]
        try:
            if not reach and (meets := _meet(a, b)) is not None:
                return meets
            steps = [_step(x, y) for x, y in zip(a, b)]
            return sign(sum(x * x for x in steps) - reach * reach) <= 0 if reach else not any(map(sign, steps))
        except UndecidedError:
            pass
        question = "are within tol" if reach else "are one point"
        raise UndecidedError(f"cannot tell whether {self._named(first)} and {self._named(second)} {question}")

    def _named(self, end: int) -> str:
        return f"the {'end' if end % 2 else 'start'} of {self.links[end // 2].name}"

    def _branching(self, ends: Sequence[int]) -> InputError:
        place = ", ".join(f"{to_double(_middle(x)):.12g}" for x in self.points[ends[0]])
        *most, last = map(self._named, sorted(ends)[:6])
        are_apart = any(self.points[k] != self.points[ends[0]] for k in ends)
        mend = "leave a curve out" + ", or give a smaller tol" * are_apart
        return InputError(f"the curves branch at ({place}), where {', '.join(most)} and {last} meet; {mend}")


def _step(x: Coordinate, y: Coordinate) -> Number:
    if isinstance(x, Fraction | Constant) and isinstance(y, Fraction | Constant):
        x, y = x - y, ZERO  # What cancels in form is spared its polynomial.
    a, b = (lazy(of_closed_form(each) if isinstance(each, Constant) else each) for each in (x, y))
    return a - b


def _middle(x: Coordinate) -> Fraction:
    return Fraction(float(x)) if isinstance(x, Real) else rounded(x)


def _around(x: Coordinate, reach: Fraction) -> tuple[float, float]:
    """Return doubles that hold all within reach of a number, but for a rounding that keeps order."""
    middle = _middle(x)
    if not isinstance(x, Fraction):
        reach += abs(middle) / 2**50 + Fraction(1, 2**1000)
    return to_double(middle - reach), to_double(middle + reach)
