"""NURBS surfaces."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from exactgeo.algebra.numbers import Entries, Entry, EntryRows, count, sequence
from exactgeo.errors import InputError
from exactgeo.results import Json
from exactgeo.shapes.bezier import BezierPatch
from exactgeo.shapes.control_points import encode, read_points, show
from exactgeo.shapes.geometry import Surface, is_irrational
from exactgeo.shapes.splines.grid import Grid
from exactgeo.shapes.splines.interpolation import interpolated, read_sites
from exactgeo.shapes.splines.knot_removal import without_knot
from exactgeo.shapes.splines.tensor import TensorSpline
from exactgeo.shapes.splines.univariate import added_knots, inner_parameter, removed_knot, repeated_knot


class NURBSSurface(TensorSpline, Surface):
    """A B-spline surface, with control points `points[i][j]`, i along u. `degrees` and `knots` are pairs.

    >>> roof = NURBSSurface((1, 1), ([0, 0, 1, 2, 2], [0, 0, 1, 1]),
    ...                     [[(x, y, z) for y in (0, 1)] for x, z in ((0, 0), (1, 1), (2, 0))])
    >>> roof("3/2", "1/3")
    (Fraction(3, 2), Fraction(1, 3), Fraction(1, 2))
    >>> len(roof.pieces()), len(roof.insert_knot(v="1/2").pieces())
    (2, 4)
    """

    __slots__ = ()
    _PIECE = BezierPatch

    def __init__(
        self, degrees: Sequence[int], knots: EntryRows, points: Iterable[EntryRows], weights: EntryRows | None = None
    ) -> None:
        self._read(_pair(degrees, "degrees"), _pair(knots, "knots"), points, weights)

    @classmethod
    def interpolate(
        cls, parameters: Any, points: object, *, degrees: Sequence[int] = (3, 3), knots: Any = (None, None)
    ) -> NURBSSurface:
        """Return the surface through a grid of points, at a pair of lists of increasing parameters."""
        lasts, rows = read_points(points, "points", 2, algebraic=True)
        axes = zip(_pair(parameters, "parameters"), lasts, _pair(degrees, "degrees"), _pair(knots, "knots"))
        bases, sites = zip(*(read_sites(p, last + 1, d, k, f"[{i}]") for i, (p, last, d, k) in enumerate(axes)))
        return cls._of(interpolated(Grid(bases, rows, None, True).as_given(), sites))

    @property
    def degrees(self) -> tuple[int, ...]:
        return tuple(basis.degree for basis in self._grid.bases)

    @property
    def knots(self) -> tuple[tuple[Fraction, ...], ...]:
        return tuple(self._plain(basis.knots) for basis in self._grid.bases)

    @property
    def domain(self) -> tuple[tuple[Fraction, Fraction], ...]:
        return tuple(self._inner_box())

    @property
    def breaks(self) -> tuple[tuple[Fraction, ...], ...]:
        """The distinct knots of the domain, in u and in v."""
        return tuple(self._plain(basis.breaks()) for basis in self._grid.bases)

    def greville(self) -> tuple[tuple[Fraction, ...], ...]:
        """Return the parameters that belong to the rows of control points, and those of the columns."""
        return tuple(basis.greville() for basis in self._grid.bases)

    def insert_knot(self, u: Entry | None = None, v: Entry | None = None, times: int = 1) -> NURBSSurface:
        """Return the same surface with a knot in u, in v or in both, so many more times."""
        grid = self._grid
        for axis, name, t in _given(u, v):
            grid = grid.refined(axis, repeated_knot(grid.bases[axis], t, name, times))
        return self._of(grid)

    def refine(self, u: Entries | None = None, v: Entries | None = None) -> NURBSSurface:
        """Insert lists of knots at once; with neither, the middle of every span of both parameters."""
        grid = self._grid
        for axis, name, knots in [(0, "u", u), (1, "v", v)] if u is v is None else _given(u, v):
            grid = grid.refined(axis, added_knots(grid.bases[axis], knots, name))
        return self._of(grid)

    def remove_knot(self, u: Entry | None = None, v: Entry | None = None) -> NURBSSurface:
        """Return the same surface with one copy fewer of a knot in u, in v or in both, or raise `InputError`."""
        grid = self._grid
        for axis, name, t in _given(u, v):
            grid = without_knot(grid, axis, removed_knot(grid.bases[axis], t, name))
        return self._of(grid)

    def elevate(self, by: int | Sequence[int] = 1) -> NURBSSurface:
        """Return the same surface at higher degrees. `by` is one number for both, or a pair."""
        pair = _pair(by, "by") if isinstance(by, Sequence) else (by, by)
        return self._of(self._grid.elevated([count(more, "by") for more in pair]))

    def split(self, u: Any = None, v: Any = None) -> tuple[NURBSSurface, ...]:
        """Cut at `u`, at `v` or at both. The parts keep their parameters, and come in order of u, then of v."""
        if is_irrational(u) or is_irrational(v):
            return self._split_by_restricting(u, v)  # type: ignore[return-value]
        parts = [self._grid]
        for axis, name, value in _given(u, v):
            t = inner_parameter(self._grid.bases[axis], value, name)
            parts = [half for part in parts for half in part.split(axis, t)]
        return tuple(map(self._of, parts))

    def reverse(self, *, u: bool = False, v: bool = False) -> NURBSSurface:
        """Return the surface with the chosen parameters run backwards over the same domain."""
        grid = self._grid
        for axis, _, _ in _given(u or None, v or None):
            grid = grid.reversed(axis)
        return self._of(grid)

    def to_json(self) -> Json:
        weights = {"weights": encode(self.weights)} if self._grid.weights else {}
        fields = {"degrees": list(self.degrees), "knots": encode(self.knots), "points": encode(self.points)}
        return {"type": "surface", **fields, **weights}

    def __repr__(self) -> str:
        weights = f", weights={show(self.weights)}" if self._grid.weights else ""
        return f"NURBSSurface({self.degrees}, {show(self.knots)}, {show(self.points)}{weights})"

    def _arguments(self) -> tuple[object, ...]:
        return self.degrees, self.knots, self.points, self.weights


def _pair(values: Iterable[object], name: str) -> Sequence[object]:
    if len(items := sequence(values, name)) != 2:
        raise InputError(f"{name} must be a pair, for u and for v, but has {len(items)} items")
    return items


def _given(u: object, v: object) -> list[tuple[int, str, Any]]:
    if u is None and v is None:
        raise InputError("give u, v or both")
    return [(axis, name, value) for axis, (name, value) in enumerate((("u", u), ("v", v))) if value is not None]
