"""Exact points on the intersection: by Newton's method in balls, and by a curve against a patch where that ties."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property, partial
from itertools import product
from typing import NamedTuple, TypeAlias

from flint import arb, arb_mat, ctx

from exactgeo.algebra.reals.algebraic import Algebraic, is_deferred, simplest_type
from exactgeo.algebra.reals.lazy import deferred, stretched
from exactgeo.algebra.reals.lazy_arithmetic import Value
from exactgeo.algebra.reals.number_field import ball_at
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import ball_of, enclosed
from exactgeo.algebra.reals.series import exact
from exactgeo.errors import UndecidedError
from exactgeo.queries.intersection.curve_surface_exact import Hit, Lying, contacts_on_all_sheets
from exactgeo.queries.intersection.surfaces.charts import LOST_BITS, Chart, Ends, Scale
from exactgeo.queries.intersection.surfaces.windows import Charts
from exactgeo.shapes.piecewise.rational import Patch, Span
from exactgeo.shapes.shape import derived

Exact: TypeAlias = Fraction | Algebraic
# An axis and a level on it.
Face: TypeAlias = tuple[int, Fraction]
Parameters: TypeAlias = tuple[tuple[Value, ...], ...]

_NEWTON_STEPS = 24


def point_balls(chart: Chart, at: Sequence[arb]) -> list[arb]:
    """Enclose the points over a narrow box of grid coordinates."""
    found = None
    for (i, u), (j, v) in product(*(scale.parts(x) for scale, x in zip(chart.scales, at))):
        *numerators, weight = (ball_at(p, (u, v)) for p in chart.patch((i, j), ctx.prec + LOST_BITS).powers)
        error = arb(0) if chart.is_rational else arb(0, arb(2) ** -ctx.prec)
        point = [x / weight + error for x in numerators]
        found = point if found is None else [a.union(b) for a, b in zip(found, point)]
    return found or []


def _derivatives(chart: Chart, at: Sequence[arb], point: Sequence[arb]) -> list[list[arb]]:
    (i, u), (j, v) = (next(iter(scale.parts(x))) for scale, x in zip(chart.scales, at))
    powers = chart.patch((i, j), ctx.prec + LOST_BITS).powers
    weight, rates = ball_at(powers[-1], (u, v)), [[ball_at(p.derivative(k), (u, v)) for p in powers] for k in (0, 1)]
    return [[(rate[k] - point[k] * rate[-1]) / weight for k in range(3)] for rate in rates]


class Tube(NamedTuple):
    """A box with at most one zero on each level of a regular axis. It is within `gain` |F(x)| of any x there."""

    charts: Charts
    box: Sequence[Ends]
    gain: Fraction

    @property
    def scales(self) -> tuple[Scale, ...]:
        return *self.charts[0].scales, *self.charts[1].scales

    def zero(self, face: Face, guess: Sequence[Fraction]) -> list[arb]:
        """Enclose the zero that is known to be on a level, about as tightly as Arb's precision."""
        (axis, level), wanted = face, arb(2) ** -ctx.prec
        longest = max(x.denominator for x in (level, *self.box[0], *self.box[2])).bit_length()
        with working(ctx.prec + longest + int(self.gain).bit_length() + 64):
            x, free = (
                [ball_of(level if j == axis else t) for j, t in enumerate(guess)],
                [j for j in range(4) if j != axis],
            )
            for step in range(_NEWTON_STEPS):
                ours, theirs = point_balls(self.charts[0], x[:2]), point_balls(self.charts[1], x[2:])
                radius = sum((abs(a - b) for a, b in zip(ours, theirs)), arb(0)) * ball_of(self.gain)
                if radius < wanted or step == _NEWTON_STEPS - 1:
                    break
                columns = _derivatives(self.charts[0], x[:2], ours)
                columns += [[-t for t in column] for column in _derivatives(self.charts[1], x[2:], theirs)]
                matrix = arb_mat([columns[j] for j in free]).transpose().mid()
                change = matrix.solve(arb_mat([[a - b] for a, b in zip(ours, theirs)]).mid(), nonstop=True)
                for row, j in enumerate(free):
                    if change[row, 0].is_finite():
                        x[j] = ball_of(min(max(exact(x[j] - change[row, 0]), self.box[j][0]), self.box[j][1]))
            return [t if j == axis else t + arb(0, radius.upper()) for j, t in enumerate(x)]

    def holds(self, at: Sequence[Exact]) -> bool:
        return all(lower <= x <= upper for x, (lower, upper) in zip(at, self.box))

    def _pieces(self, axis: int) -> range:
        (lower, upper), scale = self.box[axis], self.scales[axis]
        first, last = math.floor(lower), math.ceil(upper)
        return range(first, last) if scale.repeats else range(max(first, 0), min(last, scale.count))

    def sections(self, face: Face) -> Iterator[Section]:
        """Yield each span of the curve on a level of one surface, with each patch of the other, that the box meets."""
        (axis, level), scales = face, self.scales
        own, other, far = self.charts[axis // 2], self.charts[1 - axis // 2], 2 - axis // 2 * 2
        for piece, i, j in product(*map(self._pieces, (axis ^ 1, far, far + 1))):
            span = own.curve(axis % 2, level, piece % scales[axis ^ 1].count)
            yield Section(face, span, other.patch((i % scales[far].count, j % scales[far + 1].count)), (piece, i, j))


class Section(NamedTuple):
    """One span on a level of one surface, and one patch of the other. `starts` are their first grid coordinates."""

    face: Face
    span: Span
    patch: Patch
    starts: tuple[int, int, int]

    @property
    def key(self) -> tuple[object, ...]:
        return Section, self.span.shape

    def contacts(self) -> tuple[list[Hit], list[Lying]]:
        return derived(self.patch.shape, self.key, lambda: contacts_on_all_sheets(self.span, self.patch))

    def coordinates(self, s: Algebraic, at: Sequence[Algebraic]) -> list[Exact]:
        along, u, v = (_plain(stretched(x, Fraction(i), Fraction(i + 1))) for x, i in zip((s, *at), self.starts))
        axis, level = self.face
        own = [along, level] if axis % 2 else [level, along]
        return [*own, u, v] if axis < 2 else [u, v, *own]


def _plain(x: Algebraic) -> Exact:
    return x if is_deferred(x) else simplest_type(x)


class Place:
    """A point of the intersection, at exact grid coordinates on both charts."""

    def __init__(self, charts: Charts, coordinates: Sequence[Value]) -> None:
        self.charts, self.coordinates = charts, coordinates

    @cached_property
    def point(self) -> tuple[Value, ...]:
        at = self.coordinates
        if not all(isinstance(x, Fraction | Algebraic) for x in at):
            return tuple(enclosed(partial(self._ball, k)) for k in range(3))
        for axis in (j for j in range(4) if isinstance(at[j], Fraction)):
            chart = self.charts[axis // 2]
            piece, local = chart.scales[1 - axis % 2].split(at[axis ^ 1])  # type: ignore[arg-type]
            span = chart.curve(axis % 2, at[axis], piece)  # type: ignore[arg-type]
            return self._with_constants(span.point(Algebraic(local)), span.bounds)
        return tuple(deferred(partial(self._ball, k), partial(self._exact, k)) for k in range(3))

    def _with_constants(self, point: Sequence[Algebraic], box: Sequence[Ends]) -> tuple[Value, ...]:
        """A coordinate that is the same all over a span, or a surface, needs no algebra."""
        known = {k: lower for k, (lower, upper) in enumerate(box) if lower == upper}
        for chart in self.charts:
            if len(chart.indices) == 1:
                known |= {k: lower for k, (lower, upper) in enumerate(chart.patch((0, 0)).bounds) if lower == upper}
        return tuple(known[k] if k in known else _plain(x) for k, x in enumerate(point))

    @cached_property
    def parameters(self) -> Parameters:
        return tuple(
            chart.parameters(self.coordinates[2 * k : 2 * k + 2], self.point) for k, chart in enumerate(self.charts)
        )

    @property
    def doubles(self) -> Sequence[float]:
        """The point, roughly."""
        with working(64):
            return [float(self._ball(k)) for k in range(3)]

    def _ball(self, k: int) -> arb:
        return point_balls(self.charts[0], list(map(ball_of, self.coordinates[:2])))[k]

    def _exact(self, k: int) -> Algebraic:
        (i, u), (j, v) = (scale.split(x) for scale, x in zip(self.charts[0].scales, self.coordinates))  # type: ignore[arg-type]
        return Algebraic(self.charts[0].patch((i, j)).shape(u, v)[k])


class Passage(Place):
    """Where an arc enters or leaves its cell. Of faces that tie, it is on the one that keeps it in the domain."""

    def __init__(self, tube: Tube, faces: Sequence[Face], guess: Sequence[Fraction], doubles: Sequence[float]) -> None:
        self.charts, self._tube, self._faces, self._guess, self._doubles = tube.charts, tube, faces, guess, doubles
        self._known: dict[int, list[arb]] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return Passage, (self._tube, self._faces, self._guess, self._doubles)

    @property
    def doubles(self) -> Sequence[float]:
        return self._doubles

    @cached_property
    def coordinates(self) -> Sequence[Value]:  # type: ignore[override]
        is_rational, levels = all(chart.is_rational for chart in self.charts), dict(self._faces)
        if len(levels) > 1:
            with working(256):
                levels = dict(face for face, _ in self._candidates())
        if is_rational and len(levels) > 1:
            return self._solved
        balls = [partial(self._coordinate_ball, j) for j in range(4)]
        found = [
            deferred(ball, partial(self._coordinate, j)) if is_rational else enclosed(ball)
            for j, ball in enumerate(balls)
        ]
        return [levels[j] if list(levels) == [j] else x for j, x in enumerate(found)]

    @property
    def sections(self) -> list[Section]:
        """What must be eliminated to find the coordinates' polynomials."""
        return [each for face in self._faces for each in self._tube.sections(face)]

    def _candidates(self) -> list[tuple[Face, list[arb]]]:
        zeros = [(face, self._tube.zero(face, self._guess)) for face in self._faces]
        return [
            (face, at)
            for face, at in zeros
            if not any(at[j] > ball_of(level) if level else at[j] < 0 for j, level in self._faces if j != face[0])
        ]

    def _coordinate_ball(self, axis: int) -> arb:
        if ctx.prec not in self._known:
            (_, found), *rest = self._candidates()
            for _, at in rest:
                found = [a.union(b) for a, b in zip(found, at)]
            self._known[ctx.prec] = found
        return self._known[ctx.prec][axis]

    @cached_property
    def _solved(self) -> list[Exact]:
        """Sections have only points of the domain, so the first that is in the tube is the one."""
        for section in self.sections:
            hits, lying = section.contacts()
            for s, at in [*((hit.s, hit.at) for hit in hits), *(end for each in lying for end in each)]:
                if self._tube.holds(found := section.coordinates(s, at)):
                    return found
        raise UndecidedError("the end of a branch is on a curve that also lies along another sheet of the surface")

    def _coordinate(self, axis: int) -> Algebraic:
        return Algebraic(self._solved[axis])
