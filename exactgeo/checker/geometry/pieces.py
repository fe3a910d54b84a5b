"""Any bounded, rational curve or surface in JSON, as Bézier pieces."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ..arithmetic import fibres
from ..arithmetic.polynomials import Poly, compose, degree, integral, linear
from ..arithmetic.univariate import substituted, trimmed
from ..fields import Json, Rejected, require
from ..work import foresee
from . import nets, shapes, splines
from .nets import Ends, Net

MOST_HALVINGS = 10_000


class Piece(NamedTuple):
    """The part of a shape over a closed `box` of its parameters, as an integer homogeneous control `net`.

    The net's own parameters run from 0 to 1 across the box. `starts_contour` marks the first piece of a path's contour.
    """

    box: tuple[Ends, ...]
    net: Net
    starts_contour: bool = False

    @property
    def degrees(self) -> tuple[int, ...]:
        return nets.degrees_of(self.net)

    @property
    def dimension(self) -> int:
        return len(next(iter(self.net.values()))) - 1

    def local_polynomials(self) -> list[Poly]:
        """Return the numerators and then the denominator, in the net's parameters."""
        return nets.as_polynomials(nets.in_power_basis(self.net))

    def polynomials(self) -> list[Poly]:
        """Return the numerators and then the denominator, in the shape's parameters."""
        coefficients = nets.in_power_basis(self.net)
        for axis, ((lower, upper), n) in enumerate(zip(self.box, self.degrees)):
            if lower != 0 or upper != 1:
                change = partial(substituted, start=lower / (lower - upper), length=1 / (upper - lower), top=n)
                coefficients = nets.along(coefficients, axis, change)
        return nets.as_polynomials(nets.integral(coefficients))

    def homogeneous_point(self, parameters: Sequence[Fraction]) -> list[int]:
        return nets.point_at(self.net, [(t - a) / (b - a) for t, (a, b) in zip(parameters, self.box)])

    def restricted(self, box: Sequence[Ends]) -> Piece:
        knots = [[lower] * n + [upper] * n for n, (lower, upper) in zip(self.degrees, self.box)]
        return Piece(tuple(box), nets.restricted(self.net, knots, box))

    def halves(self, axis: int) -> list[Piece]:
        (lower, upper), (first, second) = self.box[axis], nets.halves(self.net, axis)
        sides = (lower, (lower + upper) / 2), ((lower + upper) / 2, upper)
        boxes = [(*self.box[:axis], side, *self.box[axis + 1 :]) for side in sides]
        return [Piece(boxes[0], first, self.starts_contour), Piece(boxes[1], second)]


class PieceGrid:
    """A shape's `span_pieces`, found by their parameters. `breaks` has the pieces' ends for each one, ascending."""

    def __init__(self, pieces: list[Piece]) -> None:
        self.pieces, self.dimension = pieces, pieces[0].dimension
        self.breaks = [sorted({t for ends in sides for t in ends}) for sides in zip(*(each.box for each in pieces))]

    def piece_at(self, parameters: Sequence[Fraction]) -> Piece | None:
        """Return `None` outside the domain. A break belongs to the piece after it, if there is one."""
        index = 0
        for t, breaks in zip(parameters, self.breaks):
            if not breaks[0] <= t <= breaks[-1]:
                return None
            index = index * (len(breaks) - 1) + bisect_right(breaks, t, hi=len(breaks) - 1) - 1
        return self.pieces[index]

    def piece_over(self, box: Sequence[Sequence[Fraction]]) -> Piece:
        piece = self.piece_at([lower for lower, _ in box])
        if piece is None or not all(lower < upper <= end for (lower, upper), (_, end) in zip(box, piece.box)):
            raise Rejected("a box is not within one span")
        return piece


def bezier_pieces(shape: object) -> list[Piece]:
    """Return pieces with positive weights, so that each lies in the hull of its control points.

    They are those of `span_pieces`, with a parametric shape halved as needed, in each parameter in turn.
    """
    return [part for piece in span_pieces(shape) for part in with_positive_weights(piece)]


def with_positive_weights(piece: Piece) -> list[Piece]:
    pending, found = [(piece, 0)], []
    for _ in range(MOST_HALVINGS):
        piece, depth = pending.pop()
        if nets.has_positive_weights(piece.net):
            found.append(piece)
        else:
            corners = (row for at, row in piece.net.items() if all(i in (0, n) for i, n in zip(at, piece.degrees)))
            require(all(row[-1] > 0 for row in corners), "a shape has a pole")
            pending += [(half, depth + 1) for half in reversed(piece.halves(depth % len(piece.box)))]
        if not pending:
            return found
    raise Rejected("a shape is not shown to have no pole")


def span_pieces(shape: object) -> list[Piece]:
    """Return one piece for each span between knots and joints, with the last parameter varying fastest.

    A parametric shape is one piece, in lowest terms. Its weights may have any sign, and it may have poles.
    """
    if shapes.type_of(shape) == "path":
        return list(_path_pieces(*shapes.read_path(shape)))
    if shapes.type_of(shape) == "parametric":
        return [_parametric_piece(*shapes.read_rational_parametric(shape))]
    return spline_pieces(splines.read(shape))


def spline_pieces(spline: splines.Spline) -> list[Piece]:
    return [Piece(box, spline.bezier_net(box)) for box in spline.boxes()]


def _parametric_piece(polynomials: list[Poly], box: tuple[Ends, ...]) -> Piece:
    count = len(box)
    if count <= 2 and degree(polynomials[-1]):
        polynomials = _in_lowest_terms(polynomials, count)
    degrees = tuple(max(degree(p, axis) for p in polynomials) for axis in range(count))
    foresee(100 * max(degrees) ** 3 / 30, "a control net")
    sides = [linear([(b - a) * (i == axis) for i in range(count)], a) for axis, (a, b) in enumerate(box)]
    net = nets.from_polynomials(integral([compose(p, sides, count) for p in polynomials]), degrees)
    sign = -1 if net[min(net)][-1] < 0 else 1
    return Piece(box, {at: [sign * x for x in row] for at, row in net.items()})


def _in_lowest_terms(polynomials: list[Poly], count: int) -> list[Poly]:
    columns, rows = (range(max(degree(p, axis) for p in polynomials) + 1 if axis < count else 1) for axis in (0, 1))
    foresee(1000 * len(columns) * len(rows), "a control net")
    system = [trimmed(trimmed(p.get((i, j)[:count], 0) for i in columns) for j in rows) for p in polynomials]
    reduced = fibres.split_off_gcd(system)[1]
    return [{(i, j)[:count]: c for j, row in enumerate(f) for i, c in enumerate(row) if c} for f in reduced]


def _path_pieces(segments: list[Json], starts: set[int] | None) -> Iterator[Piece]:
    """Move segment i onto [i, i + 1]. Without `starts`, a contour starts after a gap, and after one has closed."""
    origin: list[int] = []
    end: list[int] = []
    for i, own in enumerate(map(span_pieces, segments)):
        start = own[0].net[min(own[0].net)]
        require(len(own[0].box) == 1 and len(start) == len(end or start), "the segments are not curves in one space")
        is_joined = bool(i) and _is_one_point(end, start)
        is_new = i in starts if starts else not is_joined or _is_one_point(end, origin)
        require(is_new or is_joined, "a segment does not start where the last one ends")
        origin, end = start if is_new else origin, own[-1].net[own[-1].degrees]
        first, last = own[0].box[0][0], own[-1].box[0][1]
        for k, piece in enumerate(own):
            lower, upper = (i + (t - first) / (last - first) for t in piece.box[0])
            yield Piece(((lower, upper),), piece.net, is_new and not k)


def _is_one_point(a: list[int], b: list[int]) -> bool:
    return all(x * b[-1] == y * a[-1] for x, y in zip(a, b))
