"""`distance`, `separated` and `collide` between a point and solids or faces, on the bounds of `point_distances`."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction

from exactgeo.algebra.reals.lazy_arithmetic import sign
from exactgeo.algebra.vectors import dot
from exactgeo.brep.classification import classifier_of
from exactgeo.brep.face_points import read_point
from exactgeo.brep.overlaps import holds, shortened
from exactgeo.brep.pair_results import Argument, Finding, Place, members, question_of, undecided
from exactgeo.brep.point_distances import Gauge
from exactgeo.brep.solid import Solid, SolidFace
from exactgeo.errors import InputError, UndecidedError
from exactgeo.shapes.elementary.frames import Vector
from exactgeo.shapes.shape import Shape

_ZERO = Fraction(0)
# A threshold is tried with tolerances of so many bits of the solid's size.
_BITS = (30, 120, 480)


def has_point(a: Argument, b: Argument) -> bool:
    return _is_point(a) or _is_point(b)


def nearest(a: Argument, b: Argument, tol: Fraction, budget: int) -> Finding:
    shapes, point = _read(a, b)
    every = [_measured(index, shape, point, tol, budget) for index, shape in shapes]
    found = min(every, key=lambda each: (each.upper, not each.overlaps))
    return _in_order(found._replace(lower=min(each.lower for each in every)), a)


def witness(a: Argument, b: Argument, by: Fraction, budget: int) -> Finding | None:
    """Return a point of the shapes that is within a distance of the point, or `None` if there is none."""
    (shapes, point), doubt = _read(a, b), None
    for index, shape in shapes:
        if not by and isinstance(shape, Solid) and classifier_of(shape).place(point).location == "outside":
            continue
        gauge = Gauge(shape)
        size = Fraction(gauge.boundary.extent) * gauge.solid.placement.stretch[1]
        for bits in _BITS:
            found = _measured(index, shape, point, size / 2**bits, budget)
            if found.lower > by:
                break
            if found.upper <= by:
                return _in_order(found, a)
            foot = shortened(found.places[0].point, float(size))
            step = [x - y for x, y in zip(foot, point)]
            if sign(dot(step, step) - by * by) <= 0 and holds(shape, foot):
                return _in_order(found._replace(upper=by, places=(Place(foot), Place(point))), a)
            if bits == _BITS[-1] or found.upper - found.lower > 2 * size / 2**bits:
                question = question_of(f"{shape.name} and the point", by)
                doubt = undecided(question, found.lower, found.upper, "a gap, or a tie, leaves that open")
                break
    if doubt is not None:
        raise doubt
    return None


def _is_point(given: object) -> bool:
    if isinstance(given, Shape | str) or not hasattr(given, "__len__") or not hasattr(given, "__iter__"):
        return False
    items = list(given)
    return bool(items) and all(isinstance(x, str) or hasattr(x, "__float__") for x in items)


def _read(a: Argument, b: Argument) -> tuple[list[tuple[int | None, Solid | SolidFace]], Vector]:
    shapes, point = (members(b, "b"), a) if _is_point(a) else (members(a, "a"), b)
    if not shapes:
        raise InputError("the list is empty, so there is no distance")
    return shapes, read_point(point)  # type: ignore[arg-type]


def _measured(index: int | None, shape: Solid | SolidFace, point: Vector, tol: Fraction, budget: int) -> Finding:
    """Return the distance, with the shape first."""
    place = classifier_of(shape).place(point) if isinstance(shape, Solid) else None
    if place is not None and place.location in ("inside", "boundary"):
        places = Place(point, place.face, place.edge), Place(point)
        return Finding(_ZERO, _ZERO, places, (index, None), place.location == "inside")
    found = Gauge(shape).measure(point, tol, budget)
    with suppress(UndecidedError):
        if place is None and not found.lower and holds(shape, point):
            return Finding(_ZERO, _ZERO, (Place(point, shape.name), Place(point)), (index, None))
    lower = _ZERO if place is not None and place.location == "gap" else found.lower
    return Finding(lower, found.upper, (Place(found.point, found.face, found.edge), Place(point)), (index, None))


def _in_order(found: Finding, a: Argument) -> Finding:
    return found._replace(places=found.places[::-1], indices=found.indices[::-1]) if _is_point(a) else found
