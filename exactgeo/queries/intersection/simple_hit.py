"""A transversal hit of a ray or a span on a patch, known by a small box. Balls narrow that; algebra runs if it must."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

from flint import arb, arb_mat, arb_poly, ctx, fmpz_mat, fmpz_poly

from exactgeo.algebra.numbers import over_common_denominator
from exactgeo.algebra.reals.algebraic import BALL_BITS, Algebraic, real_roots, unit_roots
from exactgeo.algebra.reals.lazy import deferred
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import ball_of
from exactgeo.algebra.solvers import Zero, narrowed, simple_zero, solve
from exactgeo.queries.intersection.curve_curve_exact import contacts
from exactgeo.queries.intersection.curve_surface_exact import eliminated_zeros, meeting_equations
from exactgeo.queries.intersection.eliminant import eliminant_along
from exactgeo.queries.intersection.ray_exact import LineEquations, line_equations
from exactgeo.shapes.piecewise.rational import Patch, Span
from exactgeo.shapes.shape import derived

if TYPE_CHECKING:
    from exactgeo.algebra.solvers import SimpleZero

_ONE, _RATIO = arb(1), Fraction.as_integer_ratio


class Ray(NamedTuple):
    origin: tuple[Fraction, ...]
    direction: tuple[Fraction, ...]


class SimpleHit:
    """The only solution of patch(u, v) = path(s) in a box, which has the two ends of u, of v and of s.

    The formulas hold beyond the patch's edges and the path's ends, so the solution may lie just off them.
    """

    def __init__(self, patch: Patch, path: Ray | Span, box: Sequence[float]) -> None:
        self.patch, self.path, self.box = patch, path, box
        self._known: dict[int, Sequence[arb]] = {}

    def coordinates(self) -> list[Algebraic]:
        """Return u, v and s, deferred, of a hit that is known to be on both shapes."""
        return [deferred(partial(self._ball, k), partial(self._coordinate, k)) for k in range(3)]

    def coordinates_if_kept(self) -> list[Algebraic] | None:
        """Return u, v and s, unless the hit is off the part that either shape keeps."""
        for bits in BALL_BITS:
            with working(bits):
                *at, s = self.balls()
                margins = [x for t in (at if isinstance(self.path, Ray) else (*at, s)) for x in (t, 1 - t)]
                if s < 0 or any(x < 0 for x in margins):
                    return None
                if all(x > 0 for x in margins):
                    found = self.coordinates()
                    break
        else:
            if self._zero is None:
                return None
            found = list(map(self._coordinate, range(3)))
        is_ahead = found[2] >= 0 if isinstance(self.path, Ray) else self.path.keeps(found[2:])
        return found if is_ahead and self.patch.keeps(found[:2]) else None

    def _ball(self, k: int) -> arb:
        return self.balls()[k]

    def balls(self) -> Sequence[arb]:
        """Enclose u, v and s at Arb's working precision."""
        if (known := self._known.get(ctx.prec)) is None:
            a, b, c, d, e, f = self.box
            box = [arb(a).union(b), arb(c).union(d), arb(e).union(f)]
            bits = min(max(6 - math.frexp(max(b - a, d - c))[1], 8), 44)
            known = self._known[ctx.prec] = narrowed(self._jet, box, bits)
        return known

    def _jet(self, box: Sequence[arb]) -> tuple[list[arb], list[list[arb]]]:
        """Return X(u, v) - W(u, v) C(s) at the box's middle, and its Jacobian on the whole box."""
        net, m, n = _centred_net(self.patch)
        rows = (_powers(box[0], m) * net).entries()
        values = (arb_mat(12, n + 1, rows) * _powers(box[1], n).transpose()).entries()
        # Each has x, y, z and w: at the middle, on the box, and the two derivatives there.
        middle, weight, along_u, along_v = values[0:12:3], values[22], values[25:36:3], values[14:24:3]
        near, around, velocity = self._path_jet(box[2])
        gap = [x - middle[3] * c for x, c in zip(middle, near)]
        return gap, [
            [a - along_u[3] * c, b - along_v[3] * c, -weight * rate]
            for a, b, c, rate in zip(along_u, along_v, around, velocity)
        ]

    def _path_jet(self, s: arb) -> tuple[list[arb], list[arb], list[arb]]:
        """Return the point at the ball's middle, and the point and the derivative all over it."""
        middle = s.mid()
        if isinstance(self.path, Ray):
            origin, direction = ([arb(top) / bottom for top, bottom in map(_RATIO, each)] for each in self.path)
            near = [a + middle * b for a, b in zip(origin, direction)]
            return near, [a + s * b for a, b in zip(origin, direction)], direction
        shift, offset = arb_poly([middle, 1]), arb(0, s.rad())  # In powers of s itself, a high degree cancels.
        *numerators, denominator = (arb_poly(p)(shift) for p in self.path.components)
        weight, slope = denominator(offset), denominator.derivative()(offset)
        around = [p(offset) / weight for p in numerators]
        velocity = [(p.derivative()(offset) - x * slope) / weight for p, x in zip(numerators, around)]
        return [p[0] / denominator[0] for p in numerators], around, velocity

    def _coordinate(self, k: int) -> Algebraic:
        if k == 2 and "_zero" not in vars(self) and self._root.guess is None and (s := self._root_of_eliminant()):
            return s[0]
        zero = self._zero
        assert zero is not None  # Coordinates are handed out only for a hit in the unit box.
        if not isinstance(self.path, Ray):
            return zero.coordinates[(k + 1) % 3]
        return zero.coordinates[k] if k < 2 else zero.value(self._line.along, self._line.below)

    @cached_property
    def _line(self) -> LineEquations:
        assert isinstance(self.path, Ray)
        return line_equations(self.patch, *self.path)

    @cached_property
    def _root(self) -> SimpleZero:
        """The solution in (u, v) for a ray, and in (s, u, v) for a span."""
        order = (0, 1) if isinstance(self.path, Ray) else (2, 0, 1)
        box = [(Fraction(self.box[2 * k]), Fraction(self.box[2 * k + 1])) for k in order]
        equations = self._line.on_line if isinstance(self.path, Ray) else meeting_equations(self.path, self.patch)
        return simple_zero(equations, box, self._eliminate, lambda: [self._ball(k) for k in order])

    @cached_property
    def _zero(self) -> Zero | None:
        return self._root.zero_in_unit_box()

    def _eliminate(self) -> Sequence[Zero]:
        """Return zeros in the unit box, among which this one is if it is there."""
        if isinstance(self.path, Ray):
            return solve(self._line.on_line).points
        return self._on_edges(self.path) or eliminated_zeros(self.path, self.patch)

    def _on_edges(self, span: Span) -> list[Zero]:
        """Find the hit as a crossing of two curves, if it is on one of the patch's edges."""
        found = []
        for axis, end in ((axis, end) for axis in (0, 1) for end in (0, 1)):
            if self.box[2 * axis] <= end <= self.box[2 * axis + 1]:
                for s, t, _ in contacts(Span(span.shape), self.patch.edge(axis, end)).points:
                    at = (t, Algebraic(end), s) if axis else (Algebraic(end), t, s)
                    if all(self.box[2 * k] <= x <= self.box[2 * k + 1] for k, x in enumerate(at)):
                        found.append(Zero((s, *at[:2]), 1))
        return found

    def _root_of_eliminant(self) -> list[Algebraic]:
        """Return s, with no work on u and v, or nothing if the patch has no eliminant at hand."""
        if isinstance(self.path, Ray):
            values, scale = over_common_denominator((*self.path.origin, *self.path.direction))
            components = [*(fmpz_poly([a, b]) for a, b in zip(values, values[3:])), fmpz_poly([scale])]
        else:
            components = self.path.components
        if not (eliminant := eliminant_along(self.patch, components)):
            return []
        near = [root for root, _ in (real_roots if isinstance(self.path, Ray) else unit_roots)(eliminant)]
        for bits in (*BALL_BITS, 8 * BALL_BITS[-1]):
            with working(bits):
                if len(near := [root for root in near if not abs(ball_of(root) - self._ball(2)) > 0]) == 1:
                    return near
        return []


def _powers(t: arb, degree: int) -> arb_mat:
    """Return the powers of 2t - 1 at the ball's middle, those on the ball, and their derivatives there."""
    x = 2 * t - 1
    middle = 2 * t.mid() - 1
    near, around = [_ONE, middle], [_ONE, x]
    for _ in range(degree - 1):
        near.append(near[-1] * middle)
        around.append(around[-1] * x)
    slopes = [2 * k * power for k, power in enumerate(around[:degree], 1)]
    return arb_mat(3, degree + 1, [*near[: degree + 1], *around[: degree + 1], 0, *slopes])


def _centred_net(patch: Patch) -> tuple[arb_mat, int, int]:
    """Return the coefficients of x, y, z and w, side by side, in powers of 2u - 1 and 2v - 1; and the degrees.

    Those powers cancel far less than the powers of u and v. The entries are exact.
    """

    def build() -> tuple[arb_mat, int, int]:
        m, n = patch.degrees
        blocks = [(_centring(m).transpose() * fmpz_mat(m + 1, n + 1, net.values) * _centring(n)) for net in patch.nets]
        rows = [[x for row in parts for x in row] for parts in zip(*(block.tolist() for block in blocks))]
        return arb_mat(fmpz_mat(rows)), m, n

    return derived(patch.shape, _centred_net, build)


@cache
def _centring(n: int) -> fmpz_mat:
    """Row i is 2**n times the Bernstein polynomial i, in powers of 2t - 1."""
    rows = (math.comb(n, i) * fmpz_poly([1, 1]) ** i * fmpz_poly([1, -1]) ** (n - i) for i in range(n + 1))
    return fmpz_mat([row.coeffs() for row in rows])
