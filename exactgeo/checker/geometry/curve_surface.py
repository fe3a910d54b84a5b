"""The equations patch(u, v) = curve(s) for two Bézier pieces, and what their Bernstein coefficients prove."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from ..arithmetic.fibres import common_zeros, fibre, vanishes_at
from ..arithmetic.polynomials import Poly, integral
from ..arithmetic.roots import Root
from ..arithmetic.univariate import height
from ..fields import require
from ..work import multiplication, spend
from .nets import Ends, Net
from .pieces import Piece


def _cross(a: Sequence[int], b: Sequence[int]) -> list[int]:
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def _dot(a: Sequence[int], b: Sequence[int]) -> int:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _has_one_sign(net: Net) -> bool:
    return any(min(column) > 0 or max(column) < 0 for column in zip(*net.values()))


class Gap:
    """The numerators of patch(u, v) - curve(s), as a `net` over a `box` of (s, u, v). The weights are positive."""

    def __init__(self, curve: Piece, patch: Piece) -> None:
        self.curve, self.patch = curve, patch
        self.box, self.degrees = (*curve.box, *patch.box), (*curve.degrees, *patch.degrees)
        bits = height(curve.net[curve.degrees]), height(patch.net[patch.degrees])
        spend(len(curve.net) * len(patch.net) * (6000 + 15 * multiplication(*bits)), "a curve against a patch")
        self.net = {
            (*i, *at): [x * c[-1] - y * p[-1] for x, y in zip(p[:3], c)]
            for i, c in curve.net.items()
            for at, p in patch.net.items()
        }

    def restricted(self, box: Sequence[Ends]) -> Gap:
        return Gap(self.curve.restricted(box[:1]), self.patch.restricted(box[1:]))

    def halves(self) -> list[Gap]:
        """Halve the parameter along which the equations change most."""
        changes = [max(abs(x) for slope in self._slopes(self.net, axis) for x in slope) for axis in range(3)]
        if not (axis := changes.index(max(changes))):
            return [Gap(half, self.patch) for half in self.curve.halves(0)]
        return [Gap(self.curve, half) for half in self.patch.halves(axis - 1)]

    def has_no_zero(self) -> bool:
        return _has_one_sign(self.net) or _has_one_sign(self._combined())

    def has_one_zero_at_most(self) -> bool:
        """Whether every mean of the Jacobian has a dominant diagonal, so that no two places have one value."""
        rows = self._combined()
        slopes = [self._slopes(rows, axis) for axis in range(3)]
        return all(
            min(slope[k] for slope in slopes[k])
            > sum(max(abs(slope[k]) for slope in slopes[axis]) for axis in range(3) if axis != k)
            for k in range(3)
        )

    def has_just_one_zero(self) -> bool:
        """By Poincaré and Miranda, there is a zero if row k changes sign between the two faces across axis k."""
        return self.has_one_zero_at_most() and all(
            (at[k] > 0 or row[k] < 0) and (at[k] < n or row[k] > 0)
            for at, row in self._combined().items()
            for k, n in enumerate(self.degrees)
        )

    def vanishes(self, at: Sequence[Root]) -> bool:
        """Whether a place, of which one coordinate must be rational, is a zero."""
        axis = next((k for k, x in enumerate(at) if x.is_rational), None)
        require(axis is not None, "a meeting that is given exactly has no rational parameter")
        assert axis is not None
        system = []
        for polynomial in Piece(self.box, self.net).polynomials():
            on_plane: Poly = {}
            for exponents, c in polynomial.items():
                rest = (*exponents[:axis], *exponents[axis + 1 :])
                on_plane[rest] = on_plane.get(rest, 0) + c * at[axis].lower ** exponents[axis]
            system += [fibre(p) for p in integral([{e: c for e, c in on_plane.items() if c}]) if p]
        return vanishes_at(system, *at[:axis], *at[axis + 1 :])

    def most_zeros_of_segment(self) -> int:
        """For a curve of degree 1, count the patch's places on its line, less those that are shown to be beyond it."""
        start, end = self.curve.net.values()
        step = [b * start[-1] - a * end[-1] for a, b in zip(start[:3], end)]
        off_line = {at[1:]: _cross(row, step) for at, row in self.net.items() if not at[0]}
        system = [fibre(p) for p in Piece(self.patch.box, off_line).polynomials() if p]
        count = 0
        for zero in common_zeros(system, *self.patch.box):
            around = [self._around(x, *ends) for x, ends in zip(zero, self.patch.box)]
            along = (_dot(row, step) for row in Gap(self.curve, self.patch.restricted(around)).net.values())
            count += not _has_one_sign({(k,): [x] for k, x in enumerate(along)})
        return count

    @staticmethod
    def _around(x: Root, first: Fraction, last: Fraction) -> Ends:
        lower, upper = x.narrowed(256)
        return max(lower - Fraction(1, 2**256), first), min(upper + Fraction(1, 2**256), last)

    def _slopes(self, net: Net, axis: int) -> list[list[int]]:
        """Return the coefficients of the derivative along an axis."""
        n = self.degrees[axis]
        later = ((row, net[(*at[:axis], at[axis] + 1, *at[axis + 1 :])]) for at, row in net.items() if at[axis] < n)
        return [[n * (y - x) for x, y in zip(*pair)] for pair in later] or [[0, 0, 0]]

    def _combined(self) -> Net:
        """Combine the equations so that the Jacobian is about diagonal. Any combinations would be sound."""
        corners = [(at, self.net[at]) for at in product(*((0, n) for n in self.degrees))]
        columns = [
            [sum(row[k] * (2 * at[axis] - n) for at, row in corners) for k in range(3)]
            for axis, n in enumerate(self.degrees)
        ]
        factors = []
        for axis, column in enumerate(columns):
            normal = _cross(columns[axis - 2], columns[axis - 1])
            shift, sense = max(height(normal) - 500, 0), 1 if _dot(normal, column) > 0 else -1
            factors.append([sense * (x >> shift) for x in normal])
        spend(len(self.net) * 9 * multiplication(500, height(columns[0])), "a curve against a patch")
        return {at: [_dot(factor, row) for factor in factors] for at, row in self.net.items()}
