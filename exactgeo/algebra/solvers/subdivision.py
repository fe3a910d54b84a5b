"""The simple zeros of a polynomial system in the unit box, by subdivision, in any number of variables.

The equations are kept as integer Bernstein coefficients, so every test is exact. Floats only propose a small box for
each zero. With the equations combined so that their Jacobian is nearly diagonal, a cell has:

- no zero, if the coefficients of one row have one sign;
- at most one, and that simple, if the bounds on the Jacobian make it diagonally dominant;
- at least one, if row k changes sign between the two faces across axis k (Poincaré and Miranda).

Cells overlap and reach a little outside the unit box, so that a zero on a cut or a border is well inside one of them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property, partial, reduce

import numpy as np
from flint import arb, ctx, fmpq, fmpq_poly, fmpz_mpoly, fmpz_poly
from numpy.typing import NDArray

from exactgeo.algebra.numbers import to_fmpq
from exactgeo.algebra.polynomials import rings, tensors
from exactgeo.algebra.polynomials.subresultants import rows_of
from exactgeo.algebra.polynomials.tensors import Tensor
from exactgeo.algebra.reals.algebraic import Algebraic, real_roots
from exactgeo.algebra.reals.lazy import deferred, rationals_around
from exactgeo.algebra.reals.number_field import Embedding, ball_at
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import ball_of
from exactgeo.algebra.reals.series import exact
from exactgeo.algebra.solvers.elimination import Zero
from exactgeo.algebra.solvers.newton import narrowed

_Box = Sequence[tuple[Fraction, Fraction]]

_MOST_CELLS = 2_000
_NARROWEST = Fraction(1, 2**20)
_RADIUS_BITS = 36
_GUESS_BITS = 800
_CONSTANT_BITS = 96


def simple_zeros(
    equations: Sequence[fmpz_mpoly],
    constants: Sequence[Algebraic],
    eliminate: Callable[[], Sequence[Zero]],
    unwanted: fmpz_mpoly | None,
) -> list[Zero] | None:
    """Return every zero in the closed unit box if all are simple, and else `None`. They defer to `eliminate`.

    Zeros at which `unwanted` is positive may be left out. With more equations than variables, the spare ones are mixed
    into the others, and then tested at each zero of that square system.
    """
    size = equations[0].context().nvars() - len(constants)
    if len(equations) < size:
        return None
    spare = equations[size:]
    square = [
        sum((p * (3 + 2 * k) ** (j + 1) for j, p in enumerate(spare)), equation * (17 if spare else 1))
        for k, equation in enumerate(equations[:size])
    ]
    # The constants are further variables in a tiny box, all over which the tests then hold.
    around = [*[(Fraction(0), Fraction(1))] * size, *(rationals_around(x, _CONSTANT_BITS) for x in constants)]
    limit = None if unwanted is None else tensors.restricted(tensors.of_polynomials([unwanted]), around)
    if (
        boxes := _isolating_boxes(tensors.restricted(tensors.of_polynomials([*square, *spare]), around), size, limit)
    ) is None:
        return None
    zeros = []
    for root in (SimpleZero(square, box, constants, eliminate) for box in boxes):
        if spare and root.misses(spare):
            continue
        if spare and root.guess is None:  # Only elimination can tell whether it is a zero of the spare ones.
            return None
        if (zero := root.zero_in_unit_box()) is not None and zero.vanishes(*spare):
            zeros.append(zero)
    return zeros


def _isolating_boxes(tensor: Tensor, size: int, limit: Tensor | None) -> list[_Box] | None:
    found: list[_Box] = []
    pending = [[(Fraction(0), Fraction(1))] * size]
    for _ in range(_MOST_CELLS):
        if not pending:
            return found
        core = pending.pop()
        if limit is not None and tensors.restricted(limit, core).min() > 0:
            continue
        cell = [(a - (b - a) / 16, b + (b - a) / 16) for a, b in core]
        part = tensors.restricted(tensor, cell)
        if any(map(tensors.sign_of, part)) or any(map(tensors.sign_of, rows := _preconditioned(part[:size]))):
            continue
        if _is_dominant(rows):
            if any(_is_inside(box, cell) for box in found):
                continue
            box = _around_zero(rows, cell)
            is_new = all(any(b < c or d < a for (a, b), (c, d) in zip(box, other)) for other in found)
            if (
                is_new
                and _is_inside(box, cell)
                and _changes_sign(_preconditioned(tensors.restricted(tensor[:size], box)))
            ):
                found.append(box)
                continue
        axis = _steepest_axis(part, core)
        lower, upper = core[axis]
        if upper - lower <= _NARROWEST:
            break
        middle = (lower + upper) / 2
        pending += [[*core[:axis], half, *core[axis + 1 :]] for half in ((middle, upper), (lower, middle))]
    return None


def _steepest_axis(tensor: Tensor, box: _Box) -> int:
    """Return the variable along which the equations change most, unless another is far longer."""
    widths = [upper - lower for lower, upper in box]
    axis = max(range(len(box)), key=lambda k: abs(np.diff(tensor, axis=k + 1)).max() * (tensor.shape[k + 1] - 1))
    return axis if widths[axis] * 1024 > max(widths) else widths.index(max(widths))


def _preconditioned(tensor: Tensor) -> Tensor:
    """Multiply by the leading bits of the mean Jacobian's adjugate, signed so that the diagonal is positive."""
    size = len(tensor)
    columns = [(tensor.take([-1], k) - tensor.take([0], k)).reshape(size, -1).sum(axis=1) for k in range(1, size + 1)]
    rows = []
    for k, column in enumerate(columns):
        row = rings.cross_product([list(other) for other in (*columns[:k], *columns[k + 1 :])]) if size > 1 else [1]
        shift, sense = max(max(map(abs, row)).bit_length() - 64, 0), 1 if column.dot(row) > 0 else -1
        rows.append([sense * (entry >> shift) for entry in row])
    return np.tensordot(np.array(rows, object), tensor, (1, 0))


def _is_dominant(tensor: Tensor) -> bool:
    for k, row in enumerate(tensor):
        slopes = [np.diff(row, axis=j) * (row.shape[j] - 1) for j in range(len(tensor))]
        if slopes.pop(k).min() <= sum(abs(slope).max() for slope in slopes):
            return False
    return True


def _changes_sign(tensor: Tensor) -> bool:
    return all(np.max(row.take(0, k)) < 0 < np.min(row.take(-1, k)) for k, row in enumerate(tensor))


def _is_inside(box: _Box, cell: _Box) -> bool:
    return all(c < a and b < d for (a, b), (c, d) in zip(box, cell))


def _around_zero(tensor: Tensor, cell: _Box) -> _Box:
    """Propose a small box by Newton's method, for equations with a dominant diagonal."""
    tensor = tensor[(..., *[0] * (tensor.ndim - 1 - len(cell)))]  # type: ignore[arg-type]
    scaled, at = np.array([row / abs(row).max() for row in tensor], float), np.full(len(cell), 0.5)

    def value(coefficients: NDArray[np.float64]) -> NDArray[np.float64]:
        for x, size in zip(at, coefficients.shape[1:]):
            basis = [math.comb(size - 1, i) * x**i * (1 - x) ** (size - 1 - i) for i in range(size)]
            coefficients = np.tensordot(coefficients, basis, (1, 0))
        return coefficients

    slopes = [np.diff(scaled, axis=k) * (scaled.shape[k] - 1) for k in range(1, scaled.ndim)]
    for _ in range(8):
        step = np.linalg.lstsq(np.transpose(list(map(value, slopes))), value(scaled))[0]
        at = np.clip(at - step, 0, 1)
        if abs(step).max() < 1e-9:
            break
    centres, radius = (
        (Fraction(float(a + (b - a) * Fraction(x))) for (a, b), x in zip(cell, at)),
        Fraction(1, 2**_RADIUS_BITS),
    )
    return [(x - radius, x + radius) for x in centres]


class SimpleZero:
    """The one zero of a square system in a box. Newton's method narrows it, and algebra runs only when it must.

    `eliminate` returns zeros in the unit box, with this one if it is there. `balls` may be a quicker way to enclose it
    at Arb's precision.
    """

    def __init__(
        self,
        equations: Sequence[fmpz_mpoly],
        box: _Box,
        constants: Sequence[Algebraic],
        eliminate: Callable[[], Sequence[Zero]],
        balls: Callable[[], Sequence[arb]] | None = None,
    ) -> None:
        self._balls = balls or self._narrowed
        self._equations, self._box, self._constants, self._eliminate = equations, box, constants, eliminate
        self._known: dict[int, Sequence[arb]] = {}

    def zero_in_unit_box(self) -> Zero | None:
        """Return the zero, unless it is outside the unit box."""
        for bits in (128, _GUESS_BITS):
            with working(bits):
                if any(x < 0 or x > 1 for x in self._balls()):
                    return None
                if all(0 < x < 1 for x in self._balls()):
                    break
        else:
            found = self.guess or self._inside(self._eliminate())
            is_inside = found is not None and all(0 <= x <= 1 for x in found.coordinates[: len(self._box)])
            return found if is_inside else None
        coordinates = (deferred(partial(self._ball, k), partial(self._coordinate, k)) for k in range(len(self._box)))
        return Zero((*coordinates, *self._constants), 1, self._embedding)

    def misses(self, polynomials: Sequence[fmpz_mpoly]) -> bool:
        """Whether balls show that one of the polynomials does not vanish here."""
        for bits in (128, _GUESS_BITS):
            with working(bits):
                if any(abs(ball_at(p, self._with_constants(self._balls()))) > 0 for p in polynomials):
                    return True
        return False

    @cached_property
    def guess(self) -> Zero | None:
        """The zero, if it is a short rational point or, in two variables, has one short rational coordinate."""
        if self._constants:
            return None
        with working(_GUESS_BITS):
            balls = self._balls()
            near = [to_fmpq(exact(ball).limit_denominator(1 << _GUESS_BITS // 4)) for ball in balls]
            fits = [ball.overlaps(arb(x)) for ball, x in zip(balls, near)]
        if all(fits) and not any(rings.over_rationals(p)(*near) for p in self._equations):
            return self._inside([Zero(map(Algebraic, near), 1)])
        on_lines = (self._on_line(axis, near[axis]) for axis in range(2) if len(near) == 2 and fits[axis])
        return next(filter(None, on_lines), None)

    def _on_line(self, axis: int, value: fmpq) -> Zero | None:
        lines = (fmpq_poly([row(value) for row in rows_of(p, 1 - axis)]).numer() for p in self._equations)
        common = reduce(fmpz_poly.gcd, lines)
        pairs = ((Algebraic(value), root) for root, _ in (real_roots(common) if common else ()))
        return self._inside([Zero(pair[::-1] if axis else pair, 1) for pair in pairs])

    def _inside(self, zeros: Sequence[Zero]) -> Zero | None:
        return next((zero for zero in zeros if all(a <= x <= b for x, (a, b) in zip(zero, self._box))), None)

    @cached_property
    def _exact(self) -> Zero:
        found = self.guess or self._inside(self._eliminate())
        assert found is not None  # A zero is handed out only once it is known to be in the unit box.
        return found

    def _coordinate(self, axis: int) -> Algebraic:
        return self._exact.coordinates[axis]

    def _embedding(self) -> Embedding:
        return self._exact.embedding

    def _ball(self, axis: int) -> arb:
        return self._balls()[axis]

    def _narrowed(self) -> Sequence[arb]:
        if ctx.prec not in self._known:
            box = [arb(to_fmpq(a)).union(arb(to_fmpq(b))) for a, b in self._box]
            self._known[ctx.prec] = narrowed(self._jet, box, _RADIUS_BITS // 3)
        return self._known[ctx.prec]

    def _jet(self, box: Sequence[arb]) -> tuple[list[arb], list[list[arb]]]:
        middle, whole = self._with_constants([ball.mid() for ball in box]), self._with_constants(box)
        jacobian = [[ball_at(p.derivative(k), whole) for k in range(len(box))] for p in self._equations]
        return [ball_at(p, middle) for p in self._equations], jacobian

    def _with_constants(self, box: Sequence[arb]) -> list[arb]:
        return [*box, *map(ball_of, self._constants)]
