"""The gaps of a part: how far each edge strays from its faces' surfaces, and its ends from its vertices.

    gaps = gaps_of(part)
    gaps.edges[k]        # a proved upper bound for part.edges[k]: a double of 8 bits, and 0.0 only if the edge is exact
    gaps.interval(k)     # with a proved lower bound, which is dearer
    gaps.vertices[k]     # the greatest of `edges` at part.vertices[k]; or a vertex loop's distance from its face
    gaps.closures        # the seams and poles of spline and swept surfaces, with their own gaps

Lengths are in the part's own units. An upper bound is within 5/4 of a distance that was seen on the edge, or else below
2^-34 of the part's diagonal; unless rounding forbids that, at about 2^-41 of a surface's radius or its distance from
the part. The declared uncertainty plays no part. If an edge's curve jumps, as at the seam of a spline that is not quite
closed, the jump counts as a gap too.

The edges and the patches that were measured are there for others to use, in `part_nets`.

For a user, the bounds are in each edge's `gap`:

- **Feet.** An edge is its curve between the feet of its vertices. On a line a foot is the nearest point. On a circle or
  an ellipse it is on the ray from the centre, and on a parabola or a hyperbola it is level with the vertex. On a spline
  it is a rational parameter, within about 2⁻⁴⁴ of the domain from the nearest point.
- **Zero.** The gap is exactly zero if the edge is proved exact. That is decided on planes, cylinders, spheres, tori,
  and cones of algebraic slope, for every edge but a parabola or a hyperbola with irrational axes. On a spline, an edge
  is seen to be exact if it follows a straight line of parameters at a steady rate, as a border does; on a swept
  surface, if it is the profile, a copy of it, or the sweep of one of its ends. Any other exact edge gets a bound at the
  level of rounding.
- **Cost.** `read` finds no gap. The first that is needed brings the upper bounds of the whole part.

A spline or a swept surface may also close on itself, at a seam or a pole that is no edge. Opposite sides that are apart
by less than a thousandth of the way between them are a seam, and a side that is shorter than a thousandth of the widest
is a pole. Their gaps are bounded too, and get tubes as edges do.

**Method.** Every edge is cut into rational Bézier spans, whose control points are balls of doubles. An elementary
surface has the form a = b, where b is a multiple of the distance from its axis; Bernstein coefficients bound a² − b²
along a span, and that bounds the distance. On any other surface a span C is matched with a polynomial path q in one
patch S. The path interpolates the feet that Newton's method finds, but nothing is assumed of it: its coefficients are
clamped to the patch, so |C − S(q)| is at least the distance, and the control points of that rational curve bound it. A
span is cut where its feet cross a knot line, and further until the bound is within 5/4 of a distance that was seen. The
lower bound is the distance from that one point to the whole surface.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from exactgeo.algebra.numbers import to_double
from exactgeo.algebra.reals.ball_arrays import Balls, Doubles
from exactgeo.algebra.reals.interval import Interval
from exactgeo.brep.ball_nets import cartesian, homogeneous, length, rounded_points, span_points
from exactgeo.brep.closures import Closure, closures_of, is_bordered
from exactgeo.brep.deviations import ROUNDING, Deviations
from exactgeo.brep.exact_edges import exact_among
from exactgeo.brep.part_nets import Spans, edge_spans, face_patches, origin_of, profile_range
from exactgeo.brep.topology import Face, Part
from exactgeo.errors import InputError, UndecidedError
from exactgeo.queries.distance.queries import distance
from exactgeo.shapes.bezier import BezierPatch
from exactgeo.shapes.elementary.swept import SweptSurface
from exactgeo.shapes.geometry import Surface
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.splines.tensor import grid_of

_BITS, _SLACK, _FLOOR = 8, 1.24, 2.0**-34 / 1.01


def gaps_of(part: Part) -> Gaps:
    """Return a part's gaps. They are found once, and need no sound topology."""
    return part.derived(gaps_of, lambda: Gaps(part))


class Gap(NamedTuple):
    """The bounds on a gap; about where it is widest; and the index of the face that it is from, if it is from one."""

    bounds: Interval
    point: tuple[float, ...]
    face: int | None


class Gaps:
    def __init__(self, part: Part) -> None:
        self._part, self._spans = part, edge_spans(part)
        self._points = rounded_points((vertex.point for vertex in part.vertices), origin_of(part))
        with np.errstate(all="ignore"):
            self._ends, self._end_points = self._end_gaps()
            samples = [span_points(nets.middle, np.array([0, 0.5])).reshape(3, -1) for nets, _ in self._spans]
            on_edges = np.concatenate([np.zeros((3, 0)), *samples], axis=1)
            sides = np.ptp(on_edges, axis=1) if part.edges else np.zeros(3)
        self.floor = _FLOOR * float(np.sqrt((sides * sides).sum()))
        self._found = Deviations(part, self._spans, part.edge_faces, self._ends[0], self.floor, _SLACK)
        upper = np.maximum(self._found.upper, self._ends[1])
        noise = ROUNDING * abs(on_edges).max(initial=0)
        upper[exact_among(part, np.flatnonzero((self._found.estimates <= noise) & (self._ends[0] == 0)).tolist())] = 0
        self.edges: Doubles = np.array([_above(x, f"edge {edge.name}") for x, edge in zip(upper.tolist(), part.edges)])
        self._details: dict[int, Gap] = {}

    @cached_property
    def closures(self) -> tuple[Closure, ...]:
        part = self._part

        def widest(face: Face) -> float:
            return max((float(self.edges[part.edge_index[use.edge.name]]) for use in face.uses), default=0.0)

        return tuple(each for each in closures_of(part) if not is_bordered(part, each, widest(part.faces[each.face])))

    @cached_property
    def vertices(self) -> Doubles:
        part, found = self._part, np.zeros(len(self._part.vertices))
        for edge, gap in zip(part.edges, self.edges.tolist()):
            for index in (part.vertex_index[edge.start.name], part.vertex_index[edge.end.name]):
                found[index] = max(found[index], gap)
        faces: list[list[int]] = [[] for _ in found]
        for index, face in enumerate(part.faces):
            for vertex in (loop.vertex for loop in face.loops if loop.vertex):
                faces[part.vertex_index[vertex.name]].append(index)
        if any(faces):
            lone = self._from_faces(faces, self.floor, _SLACK).upper.tolist()
            found = np.maximum(found, [_above(x, f"vertex {vertex.name}") for x, vertex in zip(lone, part.vertices)])
        return found

    def interval(self, edge: int) -> Interval:
        return self.detail(edge).bounds

    def detail(self, edge: int) -> Gap:
        if edge not in self._details:
            self._details[edge] = self._edge_gap(self._found, edge, float(self.edges[edge]), _SLACK)
        return self._details[edge]

    def of_closure(self, closure: Closure) -> Gap:
        point = cartesian(closure.spans[0]).middle[:, closure.spans.middle.shape[-1] // 2]
        return Gap(Interval(closure.lower, _above(closure.upper, "a seam")), self._in_part(point), closure.face)

    def narrowed(self, edges: Sequence[int], share: float, floor: float) -> list[Gap]:
        """Measure some edges again, until the bounds are within a share of each other or the upper is below `floor`."""
        wanted = set(edges)
        faces = [each if index in wanted else () for index, each in enumerate(self._part.edge_faces)]
        found = Deviations(self._part, self._spans, faces, self._ends[0], floor, 1 + share)
        upper = np.minimum(np.maximum(found.upper, self._ends[1]), self.edges).tolist()
        return [self._edge_gap(found, edge, upper[edge], 1 + share) for edge in edges]

    def vertex_gaps(self, above: float, share: float, floor: float) -> dict[int, Gap]:
        """Return the distances of vertices from their faces' surfaces, for those that may be above a length."""
        part = self._part
        faces: list[dict[int, None]] = [{} for _ in part.vertices]
        for index, face in enumerate(part.faces):
            ends = [vertex for use in face.uses for vertex in (use.first, use.last)]
            for vertex in (*ends, *(loop.vertex for loop in face.loops if loop.vertex)):
                # A vertex is no farther than an edge's end is from it and from the surface.
                if 2 * self.vertices[at := part.vertex_index[vertex.name]] > above:
                    faces[at][index] = None
        if not any(faces):
            return {}
        found = self._from_faces(list(map(list, faces)), floor, 1 + share)
        return {
            index: self._gap(found, index, 0.0, self._points.middle[:, index], upper, 1 + share)
            for index, upper in enumerate(found.upper.tolist())
            if upper > above
        }

    def _from_faces(self, faces: Sequence[Sequence[int]], floor: float, slack: float) -> Deviations:
        points = Spans(homogeneous(self._points)[None], np.arange(len(faces)))
        return Deviations(self._part, [points], faces, np.zeros(len(faces)), floor, slack)

    def _end_gaps(self) -> tuple[Doubles, Doubles]:
        """Return both bounds on each edge's greatest jump or distance from a vertex, and the point where that is."""
        part = self._part
        bounds, points = np.zeros((2, len(part.edges))), np.zeros((3, len(part.edges)))
        ends = [[part.vertex_index[x.name] for x in (e.start, e.end)[:: 1 if e.sense else -1]] for e in part.edges]
        for nets, owners in self._spans:
            first, last, vertices = cartesian(nets[0]), cartesian(nets[-1]), np.array(ends)[owners]
            is_first = np.diff(owners, prepend=-1) != 0
            before = self._points[:, vertices[:, 0]].where(is_first, last[:, np.roll(np.arange(len(owners)), 1)])
            after = self._points[:, vertices[:, 1]].where(np.roll(is_first, -1), last)
            for own, other in ((first, before), (last, after)):
                gap = length(own - other)
                np.maximum.at(bounds[1], owners, gap.upper)
                np.fmax.at(bounds[0], owners, gap.lower)
                is_widest = gap.upper == bounds[1, owners]
                points[:, owners[is_widest]] = own.middle[:, is_widest]
        return bounds, points

    def _edge_gap(self, found: Deviations, edge: int, upper: float, slack: float) -> Gap:
        return self._gap(found, edge, float(self._ends[0, edge]), self._end_points[:, edge], upper, slack)

    def _gap(self, found: Deviations, curve: int, lower: float, point: Doubles, upper: float, slack: float) -> Gap:
        face = None if found.faces[curve] < 0 or not upper else int(found.faces[curve])
        if face is not None:
            point, proved = found.points[:, curve], found.proved_lower(curve)
            if proved is None and upper > min(self.floor, found.floor):
                proved = self._least_distance(
                    found.witness(curve), self._part.faces[face], upper, (slack - 1) * upper / 16
                )
            lower = max(lower, proved or 0.0)
        return Gap(Interval(_rounded(lower, math.floor, 32), upper), self._in_part(point), face)

    def _in_part(self, point: Doubles) -> tuple[float, ...]:
        return tuple(x + to_double(c) for x, c in zip(point.tolist(), origin_of(self._part)))

    def _least_distance(self, witness: Balls, face: Face, upper: float, tol: float) -> float:
        """Bound a ball's distance from the whole of a surface, of which Newton's method saw only a part."""
        point = [Fraction(x) + c for x, c in zip(witness.middle[:, 0].tolist(), origin_of(self._part))]
        try:
            near = _within(self._part, face, witness.middle, upper)
            lower = min((distance(each, point, tol=Fraction(tol)).lower for each in near), default=Fraction(upper))
        except UndecidedError:
            return 0.0
        return float((Balls(min(to_double(lower), upper)) - Balls(0.0, 2 * witness.radius.max())).lower)


def _within(part: Part, face: Face, point: Doubles, reach: float) -> list[Surface]:
    """Return parts of a face's surface that hold all of it that is within reach of a point."""
    if isinstance(swept := face.surface, SweptSurface) and swept.curve.domain is None:
        return [swept.restrict(**{"uv"[swept.CURVE_AXIS]: profile_range(part, swept)})]
    if not isinstance(face.surface, NURBSSurface):
        return [face.surface]
    nets, grid = face_patches(part, face), grid_of(face.surface)
    offsets = nets[:, :, :3] / nets[:, :, 3:] - Balls.around(point[..., None], 0.0)
    is_far = ((offsets.lower.min(axis=(0, 1)) > reach) | (offsets.upper.max(axis=(0, 1)) < -reach)).any(axis=0)
    us, vs = (basis.spans() for basis in grid.bases)

    def patch(i: int, j: int) -> Surface:
        cell, columns = grid.cell([us[i], vs[j]]), grid.bases[1].degree + 1
        starts = range(0, len(cell.points), columns)
        weights = [cell.weights[k : k + columns] for k in starts] if cell.weights else None
        return BezierPatch([cell.points[k : k + columns] for k in starts], weights)

    return [part.derived((_within, face.name, i, j), partial(patch, i, j)) for i, j in np.argwhere(~is_far).tolist()]


def _above(bound: float, what: str) -> float:
    if not bound < 1e300:
        raise InputError(f"the gap of {what} is beyond the range of doubles; its coordinates or degrees are too large")
    return _rounded(bound, math.ceil, _BITS)


def _rounded(bound: float, direction: Callable[[float], int], bits: int) -> float:
    mantissa, exponent = math.frexp(bound)
    return math.ldexp(direction(mantissa * 2**bits), exponent - bits)
