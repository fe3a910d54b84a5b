"""Many points or rays against an elementary or a swept surface: balls in doubles first, and then exact numbers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactgeo.algebra.numbers import double_above, double_below
from exactgeo.algebra.reals.angles import cos_sin
from exactgeo.algebra.reals.ball_arrays import Balls, Mask, hypot, quartic_roots
from exactgeo.algebra.reals.lazy_arithmetic import lazy, sign, value
from exactgeo.algebra.vectors import dot
from exactgeo.batch.arrays import NONE, UNDECIDED, Doubles, Points, Signs, in_blocks
from exactgeo.errors import UndecidedError
from exactgeo.kernels.threads import over_ranges
from exactgeo.progress import counted
from exactgeo.queries.framed.feet import distance_bounds, possible_feet, side_at_feet
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.surfaces import Cone, Cylinder, ElementarySurface, Plane, Sphere, Torus
from exactgeo.shapes.shape import derived

# One for each row, or one for all.
Flag = Mask | np.bool_ | bool
# For each row, whether a statement is proved, and whether it is refuted.
Truth = tuple[Flag, Flag]

_ROWS_A_SLICE = 8_192
_ZERO = Fraction(0)


class _Filter:
    """An elementary surface's numbers as balls. Points are given in its frame."""

    def __init__(self, surface: ElementarySurface) -> None:
        self.surface, frame = surface, surface.frame
        self._origin = list(map(Balls.of, frame.origin))
        self._axes = [[Balls.of(Fraction(x) / size) for x in row] for row, size in zip(frame.directions, frame.lengths)]
        self.handedness = -1 if frame.left_handed else 1
        self._radius = Balls.of(surface.minor if isinstance(surface, Torus) else getattr(surface, "radius", _ZERO))
        self._major, self._slope = (Balls.of(getattr(surface, name, _ZERO)) for name in ("major", "slope"))
        self._secant = hypot(Balls.of(1), self._slope)
        self._has_two_sheets = isinstance(surface, Torus) and surface.minor > surface.major
        self._is_blunt = isinstance(surface, Cone) and bool(sign(surface.meridian(surface.ranges[1][0])[0]))  # type: ignore[arg-type]
        self._limits = [self._limits_of(axis) for axis in (0, 1)]

    def components(self, vector: Sequence[Balls]) -> list[Balls]:
        return [a * vector[0] + b * vector[1] + c * vector[2] for a, b, c in self._axes]

    def local(self, point: Sequence[Balls]) -> list[Balls]:
        return self.components([x - c for x, c in zip(point, self._origin)])

    def distance(self, x: Balls, y: Balls, z: Balls) -> tuple[Balls, Balls, Flag, Flag]:
        """Return the outward height over the surface, the distance, whether those hold, and whether they are one."""
        if isinstance(self.surface, Plane):
            (across, is_in), (up, is_also_in) = self._excess(0, x), self._excess(1, y)
            return z, hypot(z, hypot(across, up)), True, is_in & is_also_in
        radius, is_known = hypot(x, y), self._has_angle(0, x, y)[0]
        if isinstance(self.surface, Cylinder | Cone):
            height = (radius - self._radius - self._slope * z) / self._secant
            beyond, is_in = self._excess(1, z + self._slope * height / self._secant)
            if isinstance(self.surface, Cone) and self._limits[0] is not None:  # A sector's apex has its own normal.
                is_known = is_known & (is_in | self._is_blunt)
            return height, hypot(height, beyond * self._secant), is_known, is_in
        gap = radius - self._major
        height = hypot(gap, z) - self._radius
        if not isinstance(self.surface, Torus) or not self._has_two_sheets or self.surface.sheet == "outer":
            return height, height, is_known & self._has_angle(1, gap, z)[0], True
        far = -(radius + self._major)
        inner = hypot(far, z) - self._radius
        is_inner_known = self._has_angle(0, -x, -y)[0] & self._has_angle(1, far, z)[0]
        if self.surface.sheet == "inner":
            return inner, inner, is_inner_known, True
        order = inner * inner - height * height
        is_known = (order.is_positive & is_known & self._has_angle(1, gap, z)[0]) | (order.is_negative & is_inner_known)
        nearer = inner.where(order.is_negative, height)
        return nearer, nearer, is_known, False

    def first_hit(self, start: Sequence[Balls], step: Sequence[Balls]) -> tuple[Doubles, Doubles]:
        """Return bounds on t: infinite for a miss, and NaN where nothing is proved."""
        roots, are_real, is_open = self._roots(start, step)
        lower, upper = np.full((2, len(start[0].middle)), np.nan)
        for t, is_real in zip(roots, are_real):
            rows = np.flatnonzero(is_open & is_real & ~t.is_negative)
            t = t[rows]
            holds, is_open[rows] = self._holds(*(p[rows] + t * d[rows] for p, d in zip(start, step)))
            is_hit = t.is_positive & holds
            lower[rows[is_hit]], upper[rows[is_hit]] = t[is_hit].lower, t[is_hit].upper
        lower[is_open] = upper[is_open] = np.inf
        return lower, upper

    def _roots(self, start: Sequence[Balls], step: Sequence[Balls]) -> tuple[list[Balls], list[Mask], Mask]:
        """Return the equation's roots on a line, as `quartic_roots` does."""
        if isinstance(self.surface, Plane):
            always = np.ones(len(start[0].middle), bool)
            return [-start[2] / step[2]], [always], always.copy()
        # Counting t from the point nearest to the origin, or to a cylinder's axis, keeps the coefficients small.
        size = 2 if isinstance(self.surface, Cylinder) else 3
        shift = Balls(-dot(start[:size], step[:size]).middle / dot(step[:size], step[:size]).middle)
        start = [p + shift * d for p, d in zip(start, step)]
        size = 3 if isinstance(self.surface, Sphere | Torus) else 2
        a, b, c = (dot(p[:size], q[:size]) for p, q in ((step, step), (start, step), (start, start)))
        if isinstance(self.surface, Torus):
            roots, are_real, is_proved = quartic_roots(self._quartic(start, step, a, b, c))
            if not self._has_two_sheets:
                for t, is_real in zip(roots, are_real):
                    rows = np.flatnonzero(is_real & is_proved)
                    t[rows] = self._narrowed(t[rows], *([x[rows] for x in each] for each in (start, step)))
            return [t + shift for t in roots], are_real, is_proved
        radius, rate = self._radius + self._slope * start[2], self._slope * step[2]
        a, b, c = a - rate * rate, b - radius * rate, c - radius * radius
        discriminant = b * b - a * c
        root = discriminant.sqrt()
        root = root.where(a.middle > 0, -root)
        is_proved = (a.is_positive | a.is_negative) & (discriminant.is_positive | discriminant.is_negative)
        # Each root has two forms, of which one may cancel.
        roots = [((each - b) / a).narrower(-c / (each + b)) for each in (-root, root)]
        return [shift + t for t in roots], [discriminant.is_positive] * 2, is_proved

    def _narrowed(self, t: Balls, start: Sequence[Balls], step: Sequence[Balls]) -> Balls:
        """Take a step of Newton's method in balls, on the height over a ring: the quartic cancels if that is thin."""
        middle = Balls.around(t.middle, np.zeros_like(t.middle))
        x, y, z = (p + middle * d for p, d in zip(start, step))
        height = hypot(hypot(x, y) - self._major, z) - self._radius
        x, y, z = (p + t * d for p, d in zip(start, step))
        radius = hypot(x, y)
        gap = radius - self._major
        slope = (gap * (x * step[0] + y * step[1]) / radius + z * step[2]) / hypot(gap, z)
        return t.narrower(middle - height / slope)

    def _quartic(self, start: Sequence[Balls], step: Sequence[Balls], a: Balls, b: Balls, c: Balls) -> list[Balls]:
        """Expand (|p|^2 + major^2 - minor^2)^2 - 4 major^2 (x^2 + y^2) over a^2, where |p|^2 = a t^2 + 2 b t + c."""
        diameter = (self._major + self._major) / a
        b, c = (b + b) / a, (c + self._major * self._major - self._radius * self._radius) / a
        d, e, f = (diameter * diameter * dot(p[:2], q[:2]) for p, q in ((step, step), (start, step), (start, start)))
        linear = b * c - e
        return [c * c - f, linear + linear, b * b + c + c - d, b + b]

    def _holds(self, x: Balls, y: Balls, z: Balls) -> Truth:
        """Whether a point that satisfies the equation is in the domain."""
        if isinstance(self.surface, Plane):
            return _both(self._has_length(0, x), self._has_length(1, y))
        if isinstance(self.surface, Cylinder | Cone):
            return _both(self._has_angle(0, x, y), self._has_length(1, z))
        radius = hypot(x, y)
        outer = _both(self._has_angle(0, x, y), self._has_angle(1, radius - self._major, z))
        if not self._has_two_sheets:
            return outer
        inner = _both(self._has_angle(0, -x, -y), self._has_angle(1, -(radius + self._major), z))
        sheet = radius * radius + z * z + self._major * self._major - self._radius * self._radius
        holds, fails = ((sheet.is_positive & a) | (sheet.is_negative & b) for a, b in zip(outer, inner))
        return holds, fails

    def _limits_of(self, axis: int) -> list[Any] | None:
        """Return a length's ends; or the cosine and sine of an arc's middle, and the cosine of half its width."""
        surface = self.surface
        if not surface.is_angle(axis):
            return [None if end is None else Balls.of(lazy(end)) for end in surface.ranges[axis]]
        if surface.wraps(axis) or (isinstance(surface, Sphere) and not surface.is_cut(axis)):
            return None
        lower, upper = map(lazy, surface.ends(axis))
        return list(map(Balls.of, (*cos_sin(value((lower + upper) / 2)), cos_sin(value((upper - lower) / 2))[0])))

    def _has_angle(self, axis: int, x: Balls, y: Balls) -> Truth:
        if (limits := self._limits[axis]) is None:
            return np.True_, np.False_
        margin = x * limits[0] + y * limits[1] - hypot(x, y) * limits[2]
        return margin.is_positive, margin.is_negative

    def _overshoots(self, axis: int, length: Balls) -> list[Balls]:
        lower, upper = self._limits[axis] or (None, None)
        return [*([] if lower is None else [lower - length]), *([] if upper is None else [length - upper])]

    def _has_length(self, axis: int, length: Balls) -> Truth:
        found: Truth = np.True_, np.False_
        for beyond in self._overshoots(axis, length):
            found = _both(found, (beyond.is_negative, beyond.is_positive))
        return found

    def _excess(self, axis: int, length: Balls) -> tuple[Balls, Flag]:
        """Return how far a length is outside its range, and whether it is proved to be inside."""
        excess = sum((beyond.positive_part() for beyond in self._overshoots(axis, length)), Balls(np.float64(0)))
        return excess, self._has_length(axis, length)[0]


def sides(surface: ElementarySurface, points: Points) -> Signs:
    """Return `surface.side` of each point."""
    parts, whole = [np.zeros(0, np.int8)], surface.framed.unrestricted()
    assert isinstance(whole, ElementarySurface)
    for high, low, exact in in_blocks(points, 3):
        signs = _filtered(whole, high, low, np.inf)[0]
        is_plain = not isinstance(whole, Torus) or whole.minor <= whole.major or whole.sheet
        for row in counted(np.flatnonzero((signs == 0) | (not is_plain)).tolist(), "exact signs"):
            signs[row] = whole.side_of(exact(row))
        parts.append(signs)
    return np.concatenate(parts)


def measure(
    surface: FramedSurface,
    points: Points,
    tol: Fraction,
    on_undecided: Callable[[int, UndecidedError], None] | None = None,
) -> tuple[Signs, Doubles, Doubles]:
    """Return signs, and bounds on the distances. Without `on_undecided` only the bounds mean anything."""
    surface, parts, done = surface.framed, [(np.zeros(0, np.int8), np.zeros(0), np.zeros(0))], 0
    for high, low, exact in in_blocks(points, 3):
        signs, lowers, uppers, is_side = _filtered(surface, high, low, double_below(tol))
        is_open = np.isnan(uppers) | ((signs == 0) & (on_undecided is not None))
        for row in counted(np.flatnonzero(is_open).tolist(), "exact distances"):
            point = exact(row)
            try:
                if is_side[row] and isinstance(surface, ElementarySurface):
                    signs[row] = surface.side_of(point)
                    continue
                feet = possible_feet(surface, point)
                lower, upper, _ = distance_bounds(feet, tol)
                lowers[row], uppers[row] = double_below(lower), double_above(upper)
                if on_undecided is not None:
                    signs[row] = NONE if (side := side_at_feet(surface, point, feet)) is None else side
            except UndecidedError as error:
                if on_undecided is None:
                    raise UndecidedError(f"points[{done + row}]: {error}", error.bounds) from None
                on_undecided(done + row, error)
                signs[row], lowers[row], uppers[row] = UNDECIDED, 0, np.inf
        parts.append((signs, lowers, uppers))
        done += len(high)
    signs, lowers, uppers = map(np.concatenate, zip(*parts))
    return signs, lowers, uppers


def first_bounds(surface: FramedSurface, origins: Doubles, directions: Doubles) -> Doubles:
    """Return two bounds on each ray's first t: both infinite for a miss, and 0 and infinity if nothing is proved.

    The rays are the nearest doubles to the exact ones, or NaN.
    """
    found = np.tile([0.0, np.inf], (len(origins), 1))
    if (screen := _filter_of(surface.framed)) is not None:

        def work(rows: slice) -> None:
            with np.errstate(all="ignore"):
                start, step = (_columns(each, None, rows) for each in (origins, directions))
                lower, upper = screen.first_hit(screen.local(start), screen.components(step))
                found[rows] = np.where(np.isnan(upper), [[0.0], [np.inf]], [np.maximum(lower, 0), upper]).T

        over_ranges(work, len(origins), _ROWS_A_SLICE)
    return found


def _filter_of(surface: FramedSurface) -> _Filter | None:
    if not isinstance(surface, ElementarySurface):
        return None
    with np.errstate(all="ignore"):
        return derived(surface, _Filter, lambda: _Filter(surface))


def _filtered(
    surface: FramedSurface, high: Doubles, low: Doubles | None, width: float
) -> tuple[Signs, Doubles, Doubles, NDArray[np.bool_]]:
    """Return signs, with 0 for none; bounds, with NaN for none; and where the sign is known to be `side`."""
    signs, is_side = np.zeros(len(high), np.int8), np.zeros(len(high), bool)
    lowers, uppers = np.full((2, len(high)), np.nan)
    if (screen := _filter_of(surface)) is not None:

        def work(rows: slice) -> None:
            with np.errstate(all="ignore"):
                height, distance, is_known, is_inner = screen.distance(*screen.local(_columns(high, low, rows)))
                size = Balls(abs(distance.middle), distance.radius)
                lower, upper = np.maximum(size.lower, 0), size.upper
                is_known = is_known & np.isfinite(upper) & (upper - lower < width)
                side = height.is_positive.astype(np.int8) - height.is_negative
                signs[rows], is_side[rows] = side * is_known * screen.handedness, is_known & is_inner
                lowers[rows], uppers[rows] = np.where(is_known, [lower, upper], np.nan)

        over_ranges(work, len(high), _ROWS_A_SLICE)
    return signs, lowers, uppers, is_side


def _columns(high: Doubles, low: Doubles | None, rows: slice) -> list[Balls]:
    return Balls.columns(high[rows], None if low is None else low[rows])


def _both(a: Truth, b: Truth) -> Truth:
    return a[0] & b[0], a[1] | b[1]
