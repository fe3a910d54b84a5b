"""A file's planes, cylinders, cones, spheres and tori. Each is also a `Hypersurface`, or if a cone, a `Parametric`.

Where both classes have a member, as they have `side`, `to_json` and equality, it is the latter's. `framed` is the plain
surface.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exactgeo.algebra.expressions.trees import add, multiply
from exactgeo.algebra.numbers import Entry
from exactgeo.algebra.reals.angles import TURN
from exactgeo.algebra.reals.lazy_arithmetic import Value
from exactgeo.queries.implicit.elementary import equation_of
from exactgeo.queries.implicit.hypersurface import Hypersurface
from exactgeo.shapes.conics import Formula
from exactgeo.shapes.elementary.framed import FramedSurface
from exactgeo.shapes.elementary.surfaces import Cone, Cylinder, ElementarySurface, Plane, Sphere, Torus
from exactgeo.shapes.geometry import RangeLike
from exactgeo.shapes.parametric import Parametric
from exactgeo.shapes.shape import Shape


class _WithFrame(FramedSurface):
    def __init_subclass__(cls, **options: object) -> None:
        """Reports name a shape by its class, and should give the public one. Pickles use the qualified name."""
        super().__init_subclass__(**options)
        cls.__name__ = "Parametric" if issubclass(cls, Parametric) else "Hypersurface"

    def _adopt(self, surface: FramedSurface) -> None:
        vars(self).update(vars(surface), _plain=surface)

    @property
    def framed(self) -> FramedSurface:
        return vars(self)["_plain"]  # type: ignore[no-any-return]


class _Implicit(Hypersurface, _WithFrame):
    def __init__(self, surface: ElementarySurface) -> None:
        self._adopt(surface)
        self._hold(equation_of(surface), None)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.framed,)


class ImplicitPlane(_Implicit, Plane):
    """A `Hypersurface` that is a `Plane`."""


class ImplicitCylinder(_Implicit, Cylinder):
    """A `Hypersurface` that is a `Cylinder`."""


class ImplicitCone(_Implicit, Cone):
    """A `Hypersurface`, of two nappes, that is the `Cone` of one."""


class ImplicitSphere(_Implicit, Sphere):
    """A `Hypersurface` that is a `Sphere`."""


class ImplicitTorus(_Implicit, Torus):
    """A `Hypersurface`, of both sheets if there are two, that is the `Torus` of those which the file means."""


class ParametricCone(Parametric, _WithFrame, Cone):  # type: ignore[misc]
    """A `Parametric`, of two nappes, that is the `Cone` of one."""

    def __init__(self, coordinates: Sequence[Entry], surface: Cone) -> None:
        Parametric.__init__(self, coordinates, ("u", "v"))
        self._adopt(surface)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Shape):
            return NotImplemented
        return isinstance(other, Parametric) and self.to_json() == other.to_json()

    __hash__ = Parametric.__hash__

    def restrict(self, u: RangeLike | None = None, v: RangeLike | None = None) -> FramedSurface:  # type: ignore[override]
        return self.framed.restrict(u, v)

    def __reduce__(self) -> tuple[object, ...]:
        return ParametricCone, (self.coordinates, self.framed)


_CLASSES: dict[type, type[_Implicit]] = {
    Plane: ImplicitPlane,
    Cylinder: ImplicitCylinder,
    Cone: ImplicitCone,
    Sphere: ImplicitSphere,
    Torus: ImplicitTorus,
}


def with_equation(surface: ElementarySurface) -> Hypersurface:
    return _CLASSES[type(surface)](surface)


def line(point: Sequence[Fraction], step: Sequence[Fraction]) -> Parametric:
    """Return the whole line point + t step."""
    return Parametric([Formula(add(p, multiply(d, "t"))) for p, d in zip(point, step)])


def bounded(
    surface: FramedSurface,
    u: Sequence[Value | None] | None,
    v: Sequence[Value | None] | None,
    rounding: Fraction = Fraction(1, 10**6),
) -> FramedSurface:
    """Return the part over a file's ranges, whose ends may stand for irrational ones that were rounded.

    An arc that is within `rounding` of a turn, or more, is the whole. An end that is as near to an irrational end of
    the surface, such as a pole, is that end; so is one that is as near to any other, but beyond it.
    """
    box: list[Any] = []
    for axis, given in enumerate((u, v)):
        ends = list(given or (None, None))
        if surface.wraps(axis) and ends[0] is not None and ends[1] is not None:
            upper = ends[1] if ends[1] > ends[0] else ends[1] + TURN
            ends = [None, None] if upper - ends[0] > TURN - rounding else [ends[0], upper]
        elif not surface.wraps(axis):
            for k, (end, own) in enumerate(zip(ends, surface.ranges[axis])):
                if end is not None and own is not None and abs(float(end) - float(own)) <= rounding:
                    ends[k] = end if isinstance(own, Fraction) and (end < own if k else end > own) else None
        box.append(ends)
    return surface.restrict(*box)
