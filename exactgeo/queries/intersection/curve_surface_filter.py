"""Proving the ordinary meetings of a span and a patch by subdivision, which is far quicker than elimination.

The three equations in (s, u, v) are kept as integer Bernstein coefficients, so every test is exact. Floats only
propose a box for each zero. With the equations combined so that their Jacobian is nearly diagonal, a box has:
- no zero, if the coefficients of one row have one sign;
- at most one, and that transversal, if the bounds on the Jacobian make it diagonally dominant;
- at least one, if row k changes sign between the two faces across axis k (Poincaré and Miranda).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx, fmpz_mpoly, fmpz_poly

from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.reals.algebraic import Algebraic
from exactgeo.algebra.reals.lazy import deferred
from exactgeo.algebra.solvers.multiplicity import ball_at

Box = Sequence[tuple[Fraction, Fraction]]
Place = tuple[Algebraic, ...]

_CELLS = 2_000
_NARROWEST = Fraction(1, 2**20)
_RADIUS = Fraction(1, 2**36)


def transversal_zeros(equations: Sequence[fmpz_mpoly], solve: Callable[[], Sequence[Place]]) -> list[Place] | None:
    """Return every zero in the unit cube, if all are transversal and inside it. They defer to `solve`."""
    boxes = _boxes(_bernstein(equations))
    if boxes is None:
        return None

    def find(box: Box, axis: int) -> Algebraic:
        (place,) = (each for each in solve() if all(a <= x <= b for x, (a, b) in zip(each, box)))
        return place[axis]

    roots = [(box, _Root(equations, box)) for box in boxes]
    return [tuple(deferred(partial(root.ball, k), partial(find, box, k)) for k in range(3)) for box, root in roots]


def _boxes(tensor: Any) -> list[Box] | None:
    found: list[Box] = []
    pending = [[(Fraction(0), Fraction(1))] * 3]
    for _ in range(_CELLS):
        if not pending:
            return found
        core = pending.pop()
        # Neighbours overlap, so that a zero on a cut is well inside one of them.
        cell = [(max(a - (b - a) / 16, Fraction(0)), min(b + (b - a) / 16, Fraction(1))) for a, b in core]
        part = _restricted(tensor, cell)
        if _excludes(part) or _excludes(rows := _straightened(part)):
            continue
        if _is_dominant(rows):
            if any(_is_inside(box, cell) for box in found):
                continue
            box = _around_zero(rows, cell)
            is_new = all(any(b < c or d < a for (a, b), (c, d) in zip(box, other)) for other in found)
            if is_new and _is_inside(box, cell) and _changes_sign(_straightened(_restricted(tensor, box))):
                found.append(box)
                continue
        axis = max(range(3), key=lambda k: abs(np.diff(part, axis=k + 1)).max() * (part.shape[k + 1] - 1))
        lower, upper = core[axis]
        if upper - lower <= _NARROWEST:
            break
        middle = (lower + upper) / 2
        pending += [[*core[:axis], half, *core[axis + 1 :]] for half in ((middle, upper), (lower, middle))]
    return None


def _bernstein(equations: Sequence[fmpz_mpoly]) -> Any:
    """Return a positive multiple of the coefficients, as an array of Python's integers."""
    degrees = [int(max(1, *column)) for column in zip(*(p.degrees() for p in equations))]
    tensor = np.zeros([3, *(n + 1 for n in degrees)], object)
    for row, equation in zip(tensor, equations):
        for exponents, coefficient in equation.terms():
            row[tuple(map(int, exponents))] = int(coefficient)
    factors = ([[math.perm(i, k) * math.factorial(n - k) for k in range(n + 1)] for i in range(n + 1)] for n in degrees)
    return _transformed(tensor, [np.array(matrix, object) for matrix in factors])


def _transformed(tensor: Any, matrices: Sequence[Any]) -> Any:
    for matrix in matrices:  # Each product moves its axis to the end, so three restore the order.
        tensor = np.tensordot(tensor, matrix, (1, 1))
    return tensor


def _restricted(tensor: Any, box: Box) -> Any:
    return _transformed(tensor, [_restriction(size - 1, *ends) for size, ends in zip(tensor.shape[1:], box)])


@lru_cache(maxsize=1024)
def _restriction(degree: int, lower: Fraction, upper: Fraction) -> Any:
    """Row i holds the blossom's weights at `lower`, degree - i times, and `upper`, i times."""
    scale = math.lcm(lower.denominator, upper.denominator)
    first, last = (fmpz_poly([int((1 - end) * scale), int(end * scale)]) for end in (lower, upper))
    rows = (first ** (degree - i) * last**i for i in range(degree + 1))
    return np.array([[int(row[k]) for k in range(degree + 1)] for row in rows], object)


def _excludes(tensor: Any) -> bool:
    return any(row.min() > 0 or row.max() < 0 for row in tensor)


def _straightened(tensor: Any) -> Any:
    """Multiply by the leading bits of the mean Jacobian's adjugate, signed so that the diagonal is positive."""
    columns = [(tensor.take(-1, k) - tensor.take(0, k)).sum(axis=(1, 2)) for k in (1, 2, 3)]
    rows = []
    for k, column in enumerate(columns):
        a, b = columns[k - 2], columns[k - 1]
        row = [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]
        shift, sense = max(max(map(abs, row)).bit_length() - 64, 0), 1 if column.dot(row) > 0 else -1
        rows.append([sense * (entry >> shift) for entry in row])
    return np.tensordot(np.array(rows, object), tensor, (1, 0))


def _is_dominant(tensor: Any) -> bool:
    for k, row in enumerate(tensor):
        slopes = [np.diff(row, axis=j) * (row.shape[j] - 1) for j in range(3)]
        if slopes.pop(k).min() <= sum(abs(slope).max() for slope in slopes):
            return False
    return True


def _changes_sign(tensor: Any) -> bool:
    return all(row.take(0, k).max() < 0 < row.take(-1, k).min() for k, row in enumerate(tensor))


def _is_inside(box: Box, cell: Box) -> bool:
    return all(c < a and b < d for (a, b), (c, d) in zip(box, cell))


def _around_zero(tensor: Any, cell: Box) -> Box:
    """Propose a small box by Newton's method, for equations with a dominant diagonal."""
    scaled, at = np.array([row / abs(row).max() for row in tensor], float), np.full(3, 0.5)

    def value(coefficients: Any) -> Any:
        for x, size in zip(at, coefficients.shape[1:]):
            basis = [math.comb(size - 1, i) * x**i * (1 - x) ** (size - 1 - i) for i in range(size)]
            coefficients = np.tensordot(coefficients, basis, (1, 0))
        return coefficients

    slopes = [np.diff(scaled, axis=k) * (scaled.shape[k] - 1) for k in (1, 2, 3)]
    for _ in range(8):
        step = np.linalg.lstsq(np.transpose(list(map(value, slopes))), value(scaled))[0]
        at = np.clip(at - step, 0, 1)
        if abs(step).max() < 1e-9:
            break
    centres = (Fraction(float(a + (b - a) * Fraction(x))) for (a, b), x in zip(cell, at))
    return [(x - _RADIUS, x + _RADIUS) for x in centres]


class _Root:
    """The one zero in a box, narrowed by interval Newton steps."""

    def __init__(self, equations: Sequence[fmpz_mpoly], box: Box) -> None:
        self._equations, self._box = equations, box
        self._known: dict[int, list[arb]] = {}

    def ball(self, axis: int) -> arb:
        if ctx.prec not in self._known:
            self._known[ctx.prec] = self._narrowed()
        return self._known[ctx.prec][axis]

    def _narrowed(self) -> list[arb]:
        balls = [arb(to_fmpq(a)).union(arb(to_fmpq(b))) for a, b in self._box]
        for _ in range(ctx.prec.bit_length() - 5):
            middles = [ball.mid() for ball in balls]
            jacobian: Any = arb_mat([[ball_at(p.derivative(k), balls) for k in range(3)] for p in self._equations])
            step = jacobian.solve(arb_mat([[ball_at(p, middles)] for p in self._equations]), nonstop=True)
            new = [middle - step[k, 0] for k, middle in enumerate(middles)]
            if not all(a.rad() < b.rad() for a, b in zip(new, balls)):
                break
            balls = new
        return balls
