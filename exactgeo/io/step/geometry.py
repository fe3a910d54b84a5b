"""The shape that each of STEP's curves and surfaces becomes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from operator import sub
from typing import Any, NamedTuple

from exactgeo.algebra.expressions.trees import ONE, ZERO, add, multiply
from exactgeo.algebra.numbers import over_common_denominator, ratio
from exactgeo.algebra.reals.angles import angle_of
from exactgeo.algebra.reals.constants import PI, RealForm, constant, rounded, sign
from exactgeo.algebra.reals.interval import Interval
from exactgeo.algebra.reals.lazy_arithmetic import sqrt
from exactgeo.algebra.vectors import dot
from exactgeo.brep.edge_curves import Basis, Line
from exactgeo.brep.topology import FaceSurface
from exactgeo.errors import InputError, UnreadError
from exactgeo.io import notes
from exactgeo.io.closure import angles_agree, rays_agree
from exactgeo.io.elementary import ParametricCone, bounded, line, with_equation
from exactgeo.io.model import Storable
from exactgeo.io.splines import overshoots, polyline, restricted
from exactgeo.io.step import splines as step_splines
from exactgeo.io.step.contexts import Spaces
from exactgeo.io.step.entities import Entities, Point, flattened, items
from exactgeo.io.step.syntax import Attribute
from exactgeo.shapes import arcs
from exactgeo.shapes.bezier import Bezier
from exactgeo.shapes.conics import ROUNDED, Conic, Curve, Formula, one_curve, over_root
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.surfaces import Cone, Cylinder, Plane, Sphere, Torus
from exactgeo.shapes.elementary.swept import Extrusion, Revolution, SweptSurface
from exactgeo.shapes.nurbs import NURBS, as_nurbs
from exactgeo.shapes.nurbs_surface import NURBSSurface
from exactgeo.shapes.open_conics import OpenConic
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.splines.tensor import grid_of

# Each of these is its first attribute, a curve in space, together with the surfaces that the curve lies on.
ON_SURFACES = frozenset({"SURFACE_CURVE", "SEAM_CURVE", "INTERSECTION_CURVE", "BOUNDED_SURFACE_CURVE"})
_CONICS = ("CIRCLE", "ELLIPSE")
_OPEN_CONICS = ("PARABOLA", "HYPERBOLA")


class Built(NamedTuple):
    """A shape, the reason if it was rounded, and what qualifies it."""

    shape: Storable
    rounding: str | None = None
    notes: tuple[str, ...] = ()


class Geometry:
    """Builds shapes, each once. `vertices` holds the ends of the edges on each curve, which bound a line."""

    def __init__(self, entities: Entities, spaces: Spaces, vertices: dict[str, list[Point]], approximate: bool) -> None:
        self._entities, self._spaces, self._vertices, self._approximate = entities, spaces, vertices, approximate
        self._built: dict[str, Built] = {}
        self._conics: dict[str, Conic] = {}
        self._inside_out: set[str] = set()  # The tori whose normal a negative major radius turns inward.
        makers: dict[str, Callable[[str, str], Built]] = {
            **dict.fromkeys(step_splines.CURVES, lambda *each: Built(step_splines.read_curve(entities, *each))),
            **dict.fromkeys(step_splines.SURFACES, lambda *each: Built(step_splines.read_surface(entities, *each))),
            **dict.fromkeys(_CONICS, lambda name, _: _curve(self._conic(name).whole(approximate))),
            **dict.fromkeys(("PLANE", "CYLINDRICAL_SURFACE", "SPHERICAL_SURFACE"), self._quadric),
            **dict.fromkeys(("TOROIDAL_SURFACE", "DEGENERATE_TOROIDAL_SURFACE"), self._torus),
            **dict.fromkeys(_OPEN_CONICS, self._open_conic),
            **dict.fromkeys(("SURFACE_OF_REVOLUTION", "SURFACE_OF_LINEAR_EXTRUSION"), self._swept),
            "CONICAL_SURFACE": self._cone,
            "LINE": self._line,
            "POLYLINE": self._polyline,
            "TRIMMED_CURVE": self._trimmed_curve,
            "RECTANGULAR_TRIMMED_SURFACE": self._trimmed_surface,
        }
        self._makers = makers
        self.cut_at: dict[str, list[Point]] = {}  # The lines and conics that are trimmed at points.
        # The keyword by which each kind is read.
        self.keywords = {kind: word for kind in entities.by_kind for word in kind.split() if word in makers}

    def __getitem__(self, name: str) -> Built:
        if name not in self._built:
            self._entities.build(name, self._entities.source)
            if (keyword := self._keyword(name)) is None:
                raise UnreadError(f"it is made from {name}, a {self._entities.kinds[name]}, which is not read")
            self._built[name] = self._entities.build(name, lambda name: self._makers[keyword](name, keyword))
        return self._built[name]

    def edge_curve(self, name: str) -> tuple[Basis, bool]:
        """Return the whole curve in space that an edge lies on, and whether it runs against the entity."""
        entities = self._entities
        keyword, basis = self._keyword(name := in_space(entities, name)), object()
        if keyword == "TRIMMED_CURVE":
            curve, _, _, sense, _ = entities.attributes(name, keyword, 5)
            whole, is_reversed = entities.build(entities.reference(curve), self.edge_curve)
            return whole, is_reversed == is_true(sense)
        if keyword == "LINE":
            basis = Line(*self._ray(name)[:2])
        elif keyword in _CONICS or keyword in _OPEN_CONICS:
            basis = self._conic(name) if keyword in _CONICS else self._axes_of(name)
        elif keyword is None:
            raise UnreadError(f"it is a {entities.kinds[name]}")
        elif isinstance(basis := self[name].shape, Bezier):
            basis = as_nurbs(basis)
        if not isinstance(basis, Basis) or (basis.dimension if isinstance(basis, NURBS) else len(basis[0])) != 3:
            raise InputError("an edge needs a curve in space")
        return basis, False

    def face_surface(self, name: str) -> tuple[FaceSurface, bool]:
        """Return the whole surface that a face lies on, and whether its normal is against the entity's."""
        entities, keyword = self._entities, self._keyword(name)
        if keyword == "RECTANGULAR_TRIMMED_SURFACE":
            surface, *_, u_sense, v_sense = entities.attributes(name, keyword, 7)
            whole, is_reversed = entities.build(entities.reference(surface), self.face_surface)
            return whole, is_reversed != (is_true(u_sense) != is_true(v_sense))
        if keyword is None:
            raise UnreadError(f"it is a {entities.kinds[name]}")
        if isinstance(shape := self[name].shape, FramedSurface):
            return shape.framed, name in self._inside_out
        if keyword == "CONICAL_SURFACE":
            raise UnreadError("its radius is negative")
        if not isinstance(shape, NURBSSurface) or shape.dimension != 3:
            raise InputError("a face needs a surface in space")
        return shape, False

    def _keyword(self, name: str) -> str | None:
        return self.keywords.get(self._entities.kinds[name])

    def _positive(self, token: Attribute) -> Fraction:
        if (value := self._entities.number(token)).numerator <= 0:
            raise (InputError if value else UnreadError)("a radius is not positive")
        return value

    def _radians(self, name: str) -> Fraction:
        if (unit := self._spaces[name].radians) is None:
            raise InputError("it needs the file's unit of angle, which is malformed")
        return unit

    def _quadric(self, name: str, keyword: str) -> Built:
        position, *radius = self._entities.attributes(name, keyword, 1 if keyword == "PLANE" else 2)
        origin, axis, reference = self._entities.axes(position)
        if keyword == "PLANE":
            return Built(with_equation(Plane(origin, axis, reference=reference)))
        if keyword == "SPHERICAL_SURFACE":
            return Built(with_equation(Sphere(origin, self._positive(*radius), axis=axis, reference=reference)))
        return Built(with_equation(Cylinder(origin, axis, self._positive(*radius), reference=reference)))

    def _torus(self, name: str, keyword: str) -> Built:
        parts = self._entities.parts(name)
        simple = len(parts) == 1 and keyword.startswith("DEGENERATE")
        position, major, minor, *outer = flattened(parts, keyword if simple else "TOROIDAL_SURFACE", 3 + simple)
        if not (big := self._entities.number(major)):
            raise UnreadError("its major radius is zero")
        small, sheet = self._positive(minor), None
        if outer := outer or parts.get("DEGENERATE_TOROIDAL_SURFACE", []):
            sheet = notes.OUTER_SHEET if is_true(outer[0]) else notes.INNER_SHEET
        elif big < 0:  # As some systems mark the inner sheet.
            sheet = notes.INNER_SHEET
        if big <= -small:
            self._inside_out.add(name)
        said = (sheet,) if sheet and abs(big) < small else ()
        origin, axis, reference = self._entities.axes(position)
        kept = None if not said else "outer" if sheet == notes.OUTER_SHEET else "inner"
        return Built(with_equation(Torus(origin, axis, abs(big), small, sheet=kept, reference=reference)), notes=said)

    def _cone(self, name: str, keyword: str) -> Built:
        position, size, opening = self._entities.attributes(name, keyword, 3)
        origin, x, y, z = self._entities.frame(self._entities.reference(position, "AXIS2_PLACEMENT_3D"))
        radius, angle = self._entities.number(size), self._entities.number(opening) * self._radians(name)
        if not angle or sign(PI / 2 - abs(angle)) <= 0:
            raise UnreadError("its half-angle is zero, or is not less than a right angle")
        rise = over_root(Fraction(dot(z, z)))
        # One that narrows along its axis is turned over, which negates u and v, and keeps the normal.
        axis = [each if angle > 0 else -each for each in self._entities.axes(position)[1]]
        if self._approximate and (slope := rounded(multiply(("tan", angle), rise))):
            reason = "the tangent of its half-angle is irrational, and was rounded to a double"
            if radius < 0:  # Its nappe is the one on which that grows to be positive.
                origin, radius = tuple(p - radius / slope * d / dot(z, z) for p, d in zip(origin, z)), ZERO
            tilt = angle_of(ONE, abs(slope) * sqrt(Fraction(dot(z, z))))
            return Built(with_equation(Cone(origin, axis, radius, tilt, reference=x)), reason)
        around = Conic.on_axes(origin, x, y, ONE, ONE).coordinates("u", add(radius, multiply("v", ("tan", angle))))
        trees = [add(each, multiply(Fraction(step), "v", rise)) for each, step in zip(around, z)]
        if radius < 0:
            return Built(Parametric(list(map(Formula, trees)), ("u", "v")))
        return Built(ParametricCone(list(map(Formula, trees)), Cone(origin, axis, radius, abs(angle), reference=x)))

    def _swept(self, name: str, keyword: str) -> Built:
        entities = self._entities
        given, sweep = entities.attributes(name, keyword, 2)
        basis = in_space(entities, entities.reference(given))
        if (kind := self._keyword(basis)) == "LINE":  # All of it is swept, whatever edges lie on it.
            point, ratios, speed = entities.build(basis, self._ray)
            built = Built(line(point, _with_length(ratios, speed) or [r * speed for r in ratios]))
        else:
            built = Built(entities.build(basis, self._axes_of).whole()) if kind in _OPEN_CONICS else self[basis]
        curve: Any = built.shape
        if keyword == "SURFACE_OF_REVOLUTION":
            return Built(Revolution(curve, *entities.line_axis(sweep)), built.rounding)
        ratios, speed = self._vector(sweep, 3)
        step = _with_length(ratios, speed)
        return Built(Extrusion(curve, step or ratios, magnitude=None if step else speed), built.rounding)

    def _axes_of(self, name: str) -> OpenConic:
        is_hyperbola = self._keyword(name) == "HYPERBOLA"
        position, *sizes = self._entities.attributes(name, _OPEN_CONICS[is_hyperbola], 2 + is_hyperbola)
        origin, x, y, _ = self._entities.frame(position)
        if not (lengths := list(map(self._positive if is_hyperbola else self._entities.number, sizes)))[0]:
            raise UnreadError("its focal distance is zero")
        scales = [
            constant(over_root(Fraction(dot(axis, axis)))) * size for axis, size in ((x, lengths[0]), (y, lengths[-1]))
        ]
        return OpenConic(origin, tuple(scales[0] * c for c in x), tuple(scales[1] * c for c in y), is_hyperbola)

    def _open_conic(self, name: str, _: str) -> Built:
        """Return the whole, or if edges lie on it, the arc between their outermost vertices."""
        conic = self._axes_of(name)
        if name not in self._vertices:
            return Built(conic.whole())
        levels = sorted(_levels(conic, self._vertices[name]), key=rounded)
        return _open_arc(conic, levels[0], levels[-1], self._approximate)

    def _conic(self, name: str) -> Conic:
        if name not in self._conics:
            circle = self._keyword(name) == "CIRCLE"
            position, *radii = self._entities.attributes(name, _CONICS[not circle], 3 - circle)
            origin, x, y, _ = self._entities.frame(position)
            self._conics[name] = Conic.on_axes(origin, x, y, self._positive(radii[0]), self._positive(radii[-1]))
        return self._conics[name]

    def _polyline(self, name: str, keyword: str) -> Built:
        (points,) = self._entities.attributes(name, keyword, 1)
        return Built(polyline(list(map(self._entities.point, items(points)))))

    def _ray(self, name: str) -> tuple[Point, Point, Fraction]:
        """Return a line's point, its direction's ratios, and its speed."""
        entities = self._entities
        start, vector = entities.attributes(name, "LINE", 2)
        point = entities.point(start)
        return point, *self._vector(vector, len(point))

    def _vector(self, token: Attribute, dimension: int) -> tuple[Point, Fraction]:
        """Return a vector's ratios and its magnitude."""
        entities = self._entities

        def read(name: str) -> tuple[Point, Fraction]:
            direction, magnitude = entities.attributes(name, "VECTOR", 2)
            return entities.ratios(direction, dimension), entities.number(magnitude)

        ratios, speed = entities.build(entities.reference(token, "VECTOR"), read)
        if speed.numerator <= 0:
            raise UnreadError(f"the magnitude of {token} is not positive")
        return ratios, speed

    def _line(self, name: str, _: str) -> Built:
        point, ratios, speed = self._ray(name)
        if name in self._vertices:
            feet = sorted(_feet(point, ratios, self._vertices[name]))
            if feet[0][0] != feet[-1][0]:
                return Built(Bezier([feet[0][1], feet[-1][1]]))
            point, speed = feet[0][1], ZERO
        return Built(Bezier([point, [p + speed * r if r else p for p, r in zip(point, ratios)]]))

    def _trimmed_curve(self, name: str, keyword: str) -> Built:
        entities = self._entities
        curve, *trims, sense, master = entities.attributes(name, keyword, 5)
        basis, forward = in_space(entities, entities.reference(curve)), is_true(sense)
        points = [entities.point(each) for trim in trims for each in items(trim)[:2] if _is_reference(each)]
        values = [entities.number(each) for trim in trims for each in trim[:2] if not _is_reference(each)]
        by_points, by_values = (
            all(sum(_is_reference(each) == wanted for each in trim) == 1 for trim in trims) for wanted in (True, False)
        )
        if not (by_points or by_values):
            raise UnreadError("its two ends are not both points, or both parameters")
        if (kind := self._keyword(basis)) == "LINE" or kind in _CONICS or kind in _OPEN_CONICS:
            use_values = by_values and (master == ".PARAMETER." or not by_points)
            if not use_values:
                self.cut_at[name] = points
            if kind == "LINE":
                return self._trimmed_line(basis, [] if use_values else points, values)
            if kind in _OPEN_CONICS:
                conic = entities.build(basis, self._axes_of)
                first, last = map(conic.level, values) if use_values else _levels(conic, points)
                return _open_arc(conic, first, last, self._approximate)
            return self._trimmed_conic(basis, [] if use_values else points, values, forward)
        if not isinstance(shape := self[basis].shape, NURBS) or kind == "TRIMMED_CURVE":
            raise UnreadError(f"trims of {basis}, a {entities.kinds[basis]}, are not read")
        if not by_values:
            values = list(shape.domain if forward else shape.domain[::-1])
            if list(map(shape, values)) != points:
                raise UnreadError(f"it is cut at points, with no parameters; the whole curve is {basis}")
        start, end = values if forward else values[::-1]
        if start >= end or overshoots(shape, [(start, end)]):
            raise UnreadError(f"it runs across the ends of its curve; the whole curve is {basis}")
        part = restricted(shape, [(start, end)])
        part = part if forward else part.reverse()
        if by_points and master == ".CARTESIAN." and not ends_at(part, points, self._spaces[name].uncertainty):
            raise UnreadError(f"it is cut at points that its parameters do not give; the whole curve is {basis}")
        return Built(part)

    def _trimmed_line(self, name: str, points: list[Point], values: list[Fraction]) -> Built:
        point, ratios, speed = self._entities.build(name, self._ray)
        if points:
            return Built(Bezier([foot for _, foot in _feet(point, ratios, points)]))
        step = constant(over_root(dot(ratios, ratios))) * speed
        ends = [tuple(p + step * (t * r) for p, r in zip(point, ratios)) for t in values]
        return _curve(one_curve(arcs.bezier(ends, approximate=self._approximate)))

    def _trimmed_conic(self, name: str, points: list[Point], values: list[Fraction], forward: bool) -> Built:
        conic = self._entities.build(name, self._conic)
        conic = conic if forward else conic.reversed()
        resolution = self._spaces[name].uncertainty
        if points:
            _require_dimension(points, len(conic.centre))
            offsets = (list(map(sub, point, conic.centre)) for point in points)
            first, last = ([_along(offset, axis) for axis in (conic.x, conic.y)] for offset in offsets)
            closes = rays_agree(conic, first, last, resolution)
            curve = conic.between_rays(first, first if closes else last, self._approximate)
        else:
            unit = self._radians(name)
            closes = angles_agree(conic, values[0], values[1], unit, resolution)
            start, end = (value * unit * (1 if forward else -1) for value in values)
            if closes and sign(arcs.TURN - (end - start)) > 0:
                end = start
            curve = conic.between_angles(start, end, self._approximate)
        return _curve(curve)._replace(notes=(notes.CLOSED,) * closes)

    def _trimmed_surface(self, name: str, keyword: str) -> Built:
        surface, *ends, u_sense, v_sense = self._entities.attributes(name, keyword, 7)
        basis, (u1, u2, v1, v2) = self._entities.reference(surface), map(self._entities.number, ends)
        shape, senses = self[basis].shape, (is_true(u_sense), is_true(v_sense))
        if isinstance(shape, FramedSurface) and all(senses) and self._keeps_parameters(basis):
            units = [self._radians(name) if shape.is_angle(axis) else ONE for axis in (0, 1)]
            u, v = ([end * unit for end in ends] for ends, unit in zip(((u1, u2), (v1, v2)), units))
            return Built(bounded(shape.framed, u, v), self[basis].rounding)
        if not isinstance(shape, NURBSSurface) or self._keyword(basis) == keyword or senses != (u1 < u2, v1 < v2):
            raise UnreadError(f"these trims are not read; the untrimmed surface is {basis}")
        if overshoots(shape, ranges := [sorted((u1, u2)), sorted((v1, v2))]):
            raise UnreadError(f"it runs across the edge of its surface; the untrimmed surface is {basis}")
        part = restricted(shape, ranges)
        return Built(part if all(senses) else part.reverse(u=not senses[0], v=not senses[1]))

    def _keeps_parameters(self, name: str) -> bool:
        """Whether an elementary or a swept surface has the parameters that the file gives it."""
        entities, keyword = self._entities, self._keyword(name) or ""
        if isinstance(self[name].shape, SweptSurface) and keyword.startswith("SURFACE_OF"):
            curve = in_space(entities, entities.reference(entities.attributes(name, keyword, 2)[0]))
            return self._keyword(curve) in ("LINE", *_OPEN_CONICS, *step_splines.CURVES)
        if keyword in ("CONICAL_SURFACE", "TOROIDAL_SURFACE"):  # A negative half-angle or major radius changes them.
            values = next(iter(entities.parts(name).values()))[2:] if " " not in entities.kinds[name] else []
            return bool(values) and min(map(entities.number, values)) >= 0
        return keyword != "RECTANGULAR_TRIMMED_SURFACE"


def in_space(entities: Entities, name: str) -> str:
    """Return the curve in space that a curve on surfaces stands for."""
    if ON_SURFACES.isdisjoint(entities.kinds[name].split()):
        return name
    return entities.build(
        name, lambda name: in_space(entities, entities.reference(entities.attributes(name, "SURFACE_CURVE", 3)[0]))
    )


def ends_at(curve: Any, points: list[Point], uncertainty: Fraction | None) -> bool:
    """Whether a curve runs from one point to another, as far as the file can tell points apart."""
    if (
        isinstance(curve, NURBS)
        and (knots := curve.knots)[0] is knots[curve.degree]
        and knots[-1] is knots[~curve.degree]
    ):
        ends = [grid_of(curve).points[0], grid_of(curve).points[-1]]
    else:
        ends = list(map(curve, (0, 1) if isinstance(curve, Bezier) else curve.domain))
    if ends == points:
        return True
    reach = (uncertainty or 0) ** 2
    return all(sum(_farthest(a, b) ** 2 for a, b in zip(p, q)) <= reach for p, q in zip(points, ends))


def _farthest(value: Fraction, other: Fraction | Interval) -> Fraction:
    return max(value - other.lower, other.upper - value) if isinstance(other, Interval) else value - other


def _curve(curve: Curve) -> Built:
    return Built(curve[0], ROUNDED if curve[1] else None)


def _with_length(ratios: Point, length: Fraction) -> list[Fraction] | None:
    """Return the vector of that direction and length, if it is rational."""
    scale = over_root(dot(ratios, ratios))
    return [r * scale * length for r in ratios] if isinstance(scale, Fraction) else None


def _levels(conic: OpenConic, points: list[Point]) -> list[RealForm]:
    _require_dimension(points, len(conic.centre))
    return [dot(list(map(sub, point, conic.centre)), conic.y) / dot(conic.y, conic.y) for point in points]


def _open_arc(conic: OpenConic, first: RealForm, last: RealForm, approximate: bool) -> Built:
    if first == last:
        raise UnreadError("its ends are the same")
    return _curve(conic.between_levels(first, last, approximate))


def _along(offset: Sequence[Fraction], axis: Point) -> Fraction:
    integers, _ = over_common_denominator([*offset, *axis])
    scaled = integers[len(axis) :]
    return ratio(dot(integers, scaled), dot(scaled, scaled))


def _feet(origin: Point, direction: Point, points: list[Point]) -> list[tuple[int, Point]]:
    """Return the foot of each point on a line, after a number that grows along the line."""
    _require_dimension(points, size := len(origin))
    integers, scale = over_common_denominator([x for point in (origin, *points) for x in point])
    start, (step, _) = integers[:size], over_common_denominator(direction)
    norm, feet = dot(step, step), []
    for at, point in enumerate(points, 1):
        offset = list(map(sub, integers[at * size : (at + 1) * size], start))
        along = dot(offset, step)
        if along * along != norm * dot(offset, offset):
            point = tuple([ratio(p * norm + along * d, norm * scale) for p, d in zip(start, step)])
        feet.append((along, point))
    return feet


def _require_dimension(points: list[Point], dimension: int) -> None:
    if any(len(point) != dimension for point in points):
        raise InputError(f"the curve has {dimension} coordinates, and a point that bounds it does not")


def _is_reference(token: Attribute) -> bool:
    return isinstance(token, str) and token.startswith("#")


def is_true(token: Attribute) -> bool:
    if token not in (".T.", ".F."):
        raise InputError("a sense must be .T. or .F.")
    return bool(token == ".T.")
