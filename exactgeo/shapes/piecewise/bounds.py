"""Bounding boxes. For each end, the cell with the lowest bound is halved until the shape comes near that bound."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import count, product
from typing import NamedTuple, Protocol

import numpy as np
from flint import arb

from exactgeo.algebra.numbers import floor_log2
from exactgeo.algebra.polynomials import tensors
from exactgeo.algebra.reals.balls import ball
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy import rationals_around
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.series import exact, is_in_range
from exactgeo.errors import InputError, UndecidedError
from exactgeo.shapes.geometry import Mapped
from exactgeo.shapes.piecewise.analytic import AnalyticPiece
from exactgeo.shapes.piecewise.extrema import critical_places
from exactgeo.shapes.piecewise.pieces import UNIT, Piece, pieces_of
from exactgeo.shapes.piecewise.rational import RationalPiece

# A piece that takes more halvings has a ridge across its parameter lines, or a tiny tol. Algebra ends either.
_HALVINGS_BEFORE_ALGEBRA = 150
_MOST_HALVINGS = 50_000
_DEEPEST = 600


class _Cell(Protocol):
    """A part of a piece where a coordinate, or its negative, is at least `lower`, and somewhere at most `upper`."""

    @property
    def lower(self) -> Fraction | float: ...

    @property
    def upper(self) -> Fraction | float: ...

    def halves(self) -> Iterator[_Cell]: ...


def bounding_box(shape: Mapped, tol: Fraction) -> tuple[Interval, ...]:
    pieces = pieces_of(shape)
    return tuple(Interval(_least(pieces, k, 1, tol), -_least(pieces, k, -1, tol)) for k in range(shape.dimension))


def _least(pieces: tuple[Piece, ...], axis: int, sense: int, tol: Fraction) -> Fraction:
    """Return a lower bound, within `tol` of the truth, on a coordinate times `sense`."""
    bits, order, visits = max(4 - floor_log2(tol), 0), count(), Counter[int]()
    queue: list[tuple[Fraction | float, int, int, _Cell]] = []
    upper: Fraction | float = np.inf

    def push(index: int, cell: _Cell) -> None:
        nonlocal upper
        upper = min(upper, cell.upper)
        heapq.heappush(queue, (cell.lower, -next(order), index, cell))

    for index, piece in enumerate(pieces):
        if isinstance(piece, AnalyticPiece):
            push(index, _OnBalls.over(piece, axis, sense, bits, (UNIT,) * len(piece.ends)))
        elif isinstance(piece, RationalPiece):
            push(index, _Solved.of(piece, axis, sense, bits) if piece.is_trimmed else _OnNet.of(piece, axis, sense))
    for _ in range(_MOST_HALVINGS + _HALVINGS_BEFORE_ALGEBRA * len(pieces)):
        lower, _, index, cell = heapq.heappop(queue)
        if visits[index] < 0 and not isinstance(cell, _Solved):
            continue
        if isinstance(lower, Fraction) and upper <= lower + tol:
            return lower
        visits[index] += 1
        if visits[index] > _HALVINGS_BEFORE_ALGEBRA and isinstance(piece := pieces[index], RationalPiece):
            visits[index] = -1
            push(index, _Solved.of(piece, axis, sense, bits))
        else:
            for half in cell.halves():
                push(index, half)
    raise UndecidedError(f"cannot bound coordinate {axis} to tol in {_MOST_HALVINGS:,} halvings; give a wider tol")


class _OnNet(NamedTuple):
    """The Bernstein coefficients of a numerator and of its positive denominator."""

    lower: Fraction
    upper: Fraction
    tensor: tensors.Tensor

    @classmethod
    def of(cls, piece: RationalPiece, axis: int, sense: int) -> _OnNet:
        tensor = tensors.of_nets([piece.nets[axis], piece.nets[-1]])
        tensor[0] *= sense
        return cls.on(tensor)

    @classmethod
    def on(cls, tensor: tensors.Tensor) -> _OnNet:
        corners = (Fraction(tensor[0][at], tensor[1][at]) for at in product((0, -1), repeat=tensor.ndim - 1))
        return cls(tensors.least_ratio(tensor[0], tensor[1]), min(corners), tensor)

    def halves(self) -> Iterator[_OnNet]:
        excess = self.tensor[0] * self.lower.denominator - self.tensor[1] * self.lower.numerator
        axis = tensors.most_bent_axis(excess)
        return map(self.on, tensors.halves(self.tensor, axis))


class _Solved(NamedTuple):
    """Bounds on the least value over a whole piece, from its critical places."""

    lower: Fraction
    upper: Fraction

    @classmethod
    def of(cls, piece: RationalPiece, axis: int, sense: int, bits: int) -> _Solved:
        numerator, denominator = piece.polynomials[axis] * sense, piece.polynomials[-1]
        values = (each.at.value(numerator, denominator) for each in critical_places(piece, numerator, denominator))
        lowers, uppers = zip(*(rationals_around(value, bits) for value in values))
        return cls(min(lowers), min(uppers))

    def halves(self) -> Iterator[_Solved]:
        raise AssertionError("its bounds are within tol")


class _OnBalls(NamedTuple):
    """Bounds by the mean value theorem, or by plain balls where the derivative has none."""

    lower: Fraction | float
    upper: Fraction | float
    arguments: tuple[AnalyticPiece, int, int, int]
    box: tuple[tuple[Fraction, Fraction], ...]
    axis: int

    @classmethod
    def over(
        cls, piece: AnalyticPiece, axis: int, sense: int, bits: int, box: tuple[tuple[Fraction, Fraction], ...]
    ) -> _OnBalls:
        depth = -floor_log2(min(b - a for a, b in box))
        with working(2 * (bits + depth) + 128):
            balls = [ball(a).union(ball(b)) for a, b in box]
            whole, middle = piece.values(*balls), piece.values(*(ball((a + b) / 2) for a, b in box))
            slopes = [piece.slopes(k, *balls) for k in range(len(box))] if whole else []
            terms = [slope[axis] * arb(0, x.rad()) for slope, x in zip(slopes, balls) if slope]
            bounds = [whole[axis]] if whole else []
            is_smooth = middle is not None and len(terms) == len(box)
            bounds += [sum(terms, middle[axis])] if is_smooth and middle else []
            lower = max((exact((x * sense).lower()) for x in bounds if is_in_range(x)), default=-np.inf)
            upper = exact((middle[axis] * sense).upper()) if middle and is_in_range(middle[axis]) else np.inf
            sizes = [float(term.rad()) for term in terms] if is_smooth else [float(b - a) for a, b in box]
        if depth > _DEEPEST + 2 * bits and lower == -np.inf:
            raise InputError(
                "the shape has a pole or an undefined value, so it has no box; leave that out of the domain"
            )
        return cls(lower, upper, (piece, axis, sense, bits), box, sizes.index(max(sizes)))

    def halves(self) -> Iterator[_OnBalls]:
        lower, upper = self.box[self.axis]
        for half in ((lower, (lower + upper) / 2), ((lower + upper) / 2, upper)):
            yield self.over(*self.arguments, (*self.box[: self.axis], half, *self.box[self.axis + 1 :]))
