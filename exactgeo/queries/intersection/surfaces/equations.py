"""A surface that has an equation of low degree: an elementary one, or a patch that lies in a plane."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

from flint import arb, fmpz_mpoly

from exactgeo.algebra.polynomials import rings
from exactgeo.algebra.reals.algebraic import Algebraic, simplest_type
from exactgeo.algebra.reals.lazy_arithmetic import Value, ball, lazy
from exactgeo.algebra.reals.number_field import AlgebraicPoint, ball_at
from exactgeo.algebra.reals.precision import working
from exactgeo.algebra.reals.real import ball_of
from exactgeo.algebra.vectors import cross, dot
from exactgeo.errors import InputError
from exactgeo.queries.framed.meetings import span_meetings
from exactgeo.queries.framed.places import places_on_equation
from exactgeo.queries.implicit.elementary import equation_of
from exactgeo.queries.implicit.proof import homogeneous
from exactgeo.queries.intersection.curve_surface_exact import patch_contacts
from exactgeo.queries.intersection.surfaces.charts import Chart
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.surfaces import Cone, ElementarySurface, Plane, Torus
from exactgeo.shapes.geometry import Surface
from exactgeo.shapes.piecewise.rational import Patch, Span

Pair: TypeAlias = tuple[Value, ...]
# A curve's parameter, and the surface's there.
Stop: TypeAlias = tuple[Value, Pair]


class Implicit(ABC):
    """The points that these methods take are known to satisfy the equation."""

    @property
    @abstractmethod
    def equation(self) -> fmpz_mpoly: ...

    @abstractmethod
    def places(self, point: Sequence[Value]) -> list[Pair]: ...

    @abstractmethod
    def surrounds(self, point: Sequence[Value], reach: Fraction) -> bool:
        """Whether it is proved that no border comes within `reach` of a point of the surface, in each coordinate."""

    @abstractmethod
    def stretches(self, span: Span) -> list[tuple[Stop, Stop]]:
        """Return where a span is on the surface. A single point is a stretch whose ends are the same object."""

    @abstractmethod
    def has_inside(self, point: Sequence[Value]) -> bool:
        """Whether it is proved that the surface holds all the equation's points near one."""

    def covers(self, points: Sequence[Sequence[Fraction]]) -> bool:
        """Whether it is proved that the surface holds all the equation's points in the convex hull of some points."""
        return False

    def parameters(self, t: Value, point: Sequence[Value]) -> Pair:
        return self.places(point)[0]

    def on(self, patch: Patch) -> fmpz_mpoly:
        """Return the equation's numerator on a patch."""
        return homogeneous(self.equation).compose(*patch.powers, ctx=rings.integer_ring(2))


class Elementary(Implicit):
    def __init__(self, surface: ElementarySurface) -> None:
        self._surface = surface

    @property
    def equation(self) -> fmpz_mpoly:
        return equation_of(self._surface)

    def places(self, point: Sequence[Value]) -> list[Pair]:
        frame = self._surface.frame
        return list(places_on_equation(self._surface, frame.components(frame.offset(list(map(lazy, point))))).pairs)

    def surrounds(self, point: Sequence[Value], reach: Fraction) -> bool:
        """A curve can leave a nappe or a sheet only at a singular point of the equation, which is no border."""
        surface, frame = self._surface, self._surface.frame
        cuts = [axis for axis in (0, 1) if surface.is_cut(axis) and not surface.wraps(axis)]
        if cuts and isinstance(surface, Torus) and surface.minor >= surface.major:
            return False
        with working(128):
            x, y, z = (
                ball(t) + arb(0, 2 * ball_of(reach)) for t in frame.components(frame.offset(list(map(lazy, point))))
            )
            for axis in cuts:
                lower, upper = (None if end is None else ball_of(end) for end in surface.ranges[axis])
                if not surface.is_angle(axis):
                    length = (x, y)[axis] if isinstance(surface, Plane) else z
                    lower = None if isinstance(surface, Cone) and surface.ranges[1][0] is surface.apex_height else lower
                    if not ((lower is None or lower < length) and (upper is None or length < upper)):
                        return False
                    continue
                assert lower is not None and upper is not None
                major = ball_of(surface.major) if isinstance(surface, Torus) else 0
                (p, q), middle = ((x * x + y * y).sqrt() - major, z) if axis else (x, y), (lower + upper) / 2
                turn = arb.atan2(q * middle.cos() - p * middle.sin(), p * middle.cos() + q * middle.sin())
                if not abs(turn) < (upper - lower) / 2:
                    return False
        return True

    def has_inside(self, point: Sequence[Value]) -> bool:
        with working(128):
            around = list(map(ball_of, point))
            is_smooth = any(abs(ball_at(self.equation.derivative(k), around)) > 0 for k in range(3))
        return is_smooth and self.surrounds(point, Fraction(0)) and bool(self.places(point))

    def stretches(self, span: Span) -> list[tuple[Stop, Stop]]:
        points, stretches = span_meetings(self._surface, span)
        stops = [(each.t, each.places.pairs[0]) for each in points]
        found: list[tuple[Stop, Stop]] = [(stop, stop) for stop in stops]
        return found + [((a.t, a.places.pairs[0]), (b.t, b.places.pairs[0])) for a, b in stretches if b is not None]


class FlatPatch(Implicit):
    def __init__(self, chart: Chart, normal: Sequence[Fraction]) -> None:
        self._chart, self._normal = chart, normal

    @property
    def _patch(self) -> Patch:
        return self._chart.patch((0, 0))

    @property
    def equation(self) -> fmpz_mpoly:
        return equation_of(Plane(self._patch.points[0], self._normal))

    def places(self, point: Sequence[Value]) -> list[Pair]:
        return [self._own(at) for at in self._patch.parameters_at(point)]  # type: ignore[arg-type]

    def surrounds(self, point: Sequence[Value], reach: Fraction) -> bool:
        with working(128):
            around = [ball_of(x) + arb(0, ball_of(reach)) for x in point]
            sides = [dot(around, list(map(ball_of, across))) - ball_of(level) for across, level in self._edges]
            return bool(sides) and (all(side > 0 for side in sides) or all(side < 0 for side in sides))

    def covers(self, points: Sequence[Sequence[Fraction]]) -> bool:
        sides = [dot(point, across) - level for across, level in self._edges for point in points]
        return any(sides) and (min(sides) >= 0 or max(sides) <= 0)

    @cached_property
    def _edges(self) -> list[tuple[Sequence[Fraction], Fraction]]:
        """The planes across a bilinear patch's edges. It covers what is on the same side of them all."""
        corners = [self._patch.shape(*at) for at in ((0, 0), (1, 0), (1, 1), (0, 1))]
        if max(rings.degrees(*self._patch.polynomials)) > 1 or len(set(corners)) < 4:
            return []
        steps = ([b - a for a, b in zip(*pair)] for pair in pairwise([*corners, corners[0]]))
        return [(across := cross(self._normal, step), dot(across, corner)) for step, corner in zip(steps, corners)]

    def has_inside(self, point: Sequence[Value]) -> bool:
        if self.surrounds(point, Fraction(0)):
            return True
        return all(isinstance(x, Fraction) for x in point) and any(
            all(0 < x < 1 for x in at) and not AlgebraicPoint(at).vanishes(*self._patch.normal)
            for at in self._patch.parameters_at(point)  # type: ignore[arg-type]
        )

    def stretches(self, span: Span) -> list[tuple[Stop, Stop]]:
        hits, lying = patch_contacts(span, self._patch)
        stops = [(simplest_type(hit.s), self._own(hit.at)) for hit in hits]
        found: list[tuple[Stop, Stop]] = [(stop, stop) for stop in stops]
        return found + [
            ((simplest_type(s), self._own(p)), (simplest_type(t), self._own(q))) for (s, p), (t, q) in lying
        ]

    def _own(self, at: Sequence[Algebraic]) -> Pair:
        return self._chart.parameters([simplest_type(x) for x in at], ())


def implicit_of(surface: Surface, chart: Chart) -> Implicit | None:
    if isinstance(surface, FramedSurface) and isinstance(surface.framed, ElementarySurface):
        with suppress(InputError):
            equation_of(surface.framed)
            return Elementary(surface.framed)
    elif chart.is_rational and len(chart.indices) == 1:
        first, *others = chart.patch((0, 0)).points
        steps = [step for point in others if any(step := [x - c for x, c in zip(point, first)])]
        normal = next((normal for step in steps if any(normal := cross(steps[0], step))), None)
        if normal is not None and not any(dot(normal, step) for step in steps):
            return FlatPatch(chart, normal)
    return None
